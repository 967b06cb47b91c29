//! Finds the heads of a segment's loops.
//!
//! A head is the target of an edge that retreats in a depth-first search. Not every backward branch is
//! one, which matters in programs made of GO TO: only real cycles pay for a poll.

use saguaro_ir::operator::Operator;

use super::Action;

pub(crate) fn is_dynamic_branch(operator: Operator) -> bool {
    matches!(operator, Operator::Dbun | Operator::Dbtr | Operator::Dbfl)
}

/// A branch, or the padding between those of a table.
pub(crate) fn is_table_entry(action: Action) -> bool {
    match action {
        Action::Branch { when: None, .. } => true,
        Action::Operate(instruction) => matches!(instruction.operator, Operator::Noop | Operator::Nvld),
        _ => false,
    }
}

/// What follows the action at `step`, apart from the table of a dynamic branch.
pub(crate) fn successors(action: Action, step: u32) -> [Option<u32>; 2] {
    use Operator::{Dbun, Exit, Nvld, Retn};
    match action {
        Action::Finish => [None; 2],
        Action::Branch { when: None, target } => [Some(target), None],
        Action::Branch { target, .. } | Action::StepAndBranch(target) => [Some(step + 1), Some(target)],
        Action::Operate(instruction) if matches!(instruction.operator, Exit | Retn | Nvld | Dbun) => {
            [None; 2]
        }
        _ => [Some(step + 1), None],
    }
}

/// For each action, whether it heads a loop. Targets are indexes of `actions`, whose last cannot be passed.
pub(crate) fn heads(actions: &[Action]) -> Vec<bool> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Closed,
    }
    let edges = |index: u32| {
        let action = actions[index as usize];
        let table = match action {
            Action::Operate(instruction) if is_dynamic_branch(instruction.operator) => {
                actions[index as usize + 1..].iter().take_while(|&&entry| is_table_entry(entry)).count()
            }
            _ => 0,
        };
        (index, successors(action, index).into_iter().flatten().chain(index + 1..index + 1 + table as u32))
    };
    let (mut visits, mut heads) = (vec![Visit::New; actions.len()], vec![false; actions.len()]);
    let mut path = Vec::new();
    for root in 0..actions.len() {
        if visits[root] == Visit::New {
            visits[root] = Visit::Open;
            path.push(edges(root as u32));
        }
        while let Some((index, remaining)) = path.last_mut() {
            match remaining.next().map(|next| (next, visits[next as usize])) {
                Some((next, Visit::New)) => {
                    visits[next as usize] = Visit::Open;
                    path.push(edges(next));
                }
                Some((next, Visit::Open)) => heads[next as usize] = true,
                Some((_, Visit::Closed)) => {}
                None => {
                    visits[*index as usize] = Visit::Closed;
                    path.pop();
                }
            }
        }
    }
    heads
}
