//! Translates branches, loops, calls and returns. Each routine gives `None` to leave its step to the interpreter.

use saguaro_ir::code_file::FIRST_CELL;
use saguaro_ir::operator::Operator;

use super::Stance;
use super::calls::Call;
use super::operation::{FIRST, Kind, Operand, Operation, STORES, THIRD};
use super::translate::{Translator, Value};
use crate::cell::Control;
use crate::cell::control::Resume;
use crate::cell::number::relation_mask;
use crate::code::{Action, Address, Callee, Forms, Paths, Profile};

/// The test at the head of a loop: the loop goes on at `body` while the relation holds.
struct Test {
    operands: [Operand; 2],
    mask: u8,
    is_of_integers: bool,
    body: u32,
    exit: u32,
}

impl Translator<'_> {
    /// Makes the last operation branch to a step, with the stack as it now stands.
    fn aim(&mut self, mut target: u32) {
        let stance = self.stance.unwrap_or_default();
        if let Some((Action::Branch { when: None, target: onward }, _)) = self.seen(target)
            && onward > target
        {
            target = onward;
        }
        self.branches.push((self.operations.len() - 1, target, stance));
    }

    /// Emits a branch that pops everything from a slot upward.
    pub fn branch(&mut self, slot: u32, operation: Operation, target: u32) -> Option<()> {
        self.settle_below(slot);
        self.emit(operation);
        self.pop_to(slot);
        self.aim(target);
        Some(())
    }

    pub fn test(&mut self, when: bool, target: u32, profile: Profile) -> Option<()> {
        let slot = self.lowest(1).filter(|_| profile.top.within(Forms::SINGLE))?;
        let operation = Operation::new(Kind::IfTrue, &[self.operand(slot)]);
        self.branch(slot, Operation { detail: [when.into(), 0], ..operation }, target)
    }

    /// Branches if a relation holds between the top two cells.
    pub fn test_relation(&mut self, slot: u32, mask: u8, is_of_integers: bool, target: u32) -> Option<()> {
        let (left, right) = (self.operand(slot), self.operand(slot + 1));
        let (kind, operands, detail) = match mask {
            _ if !is_of_integers => (Kind::If, [left, right], mask),
            0b001 | 0b110 => (Kind::IfLess, [left, right], mask & 1),
            0b100 | 0b011 => (Kind::IfLess, [right, left], mask >> 2),
            _ => (Kind::IfEqual, [left, right], mask >> 1 & 1),
        };
        self.branch(slot, Operation { detail: [detail, 0], ..Operation::new(kind, &operands) }, target)
    }

    /// Whether a step is the head of a loop that is met between statements, where the stack has been checked.
    fn is_usual_head(&self, step: u32) -> bool {
        let between = Stance { top: self.machine.code.procedures[self.procedure as usize].cells, mark: 0 };
        matches!(self.seen(step), Some((Action::Loop, _)))
            && self.stance_at(step) == between
            && self.stance == Some(between)
    }

    fn leaf(&mut self, step: u32) -> Option<Operand> {
        match self.seen(step)? {
            (Action::Literal(cell), _) if cell.is_single() => Some(self.constant(cell)),
            (Action::Value(_, address), profile)
                if profile.paths == Paths::DIRECT && profile.result.within(Forms::SINGLE) =>
            {
                self.variable(address)
            }
            _ => None,
        }
    }

    fn test_at(&mut self, head: u32) -> Option<Test> {
        let operands = [self.leaf(head + 1)?, self.leaf(head + 2)?];
        let ((Action::Operate(relation), profile), (Action::Branch { when: Some(when), target }, _)) =
            (self.seen(head + 3)?, self.seen(head + 4)?)
        else {
            return None;
        };
        let mask = relation_mask(relation.operator)? ^ if when { 0b111 } else { 0 };
        let is_of_integers = (profile.top | profile.second).within(Forms::INTEGER);
        Some(Test { operands, mask, is_of_integers, body: head + 5, exit: target })
    }

    /// Emits an operation that stands for the head of a loop.
    fn turn(&mut self, head: u32, operation: Operation, target: u32) {
        self.operations.push(Operation { step: head, ..operation });
        self.aim(target);
    }

    pub fn head(&mut self) -> Option<()> {
        self.is_usual_head(self.step).then(|| self.jump(self.step))?
    }

    /// Takes back the last operation if it raises the counter of a loop with this test, to be fused with the turn.
    fn count(&mut self, test: &Test, turn: Operation) -> Option<Operation> {
        let last = *self.operations.last()?;
        let modes = if turn.modes & FIRST == 0 { STORES } else { FIRST | THIRD | STORES };
        let raises_counter = (last.kind, last.modes) == (Kind::Raise, modes)
            && [last.operands[0], last.operands[2]] == [turn.operands[0]; 2];
        let follows_at_once = !self.targets.contains(&self.step)
            && self
                .entries
                .iter()
                .rev()
                .take_while(|entry| entry.1 == self.operations.len())
                .map(|entry| entry.0)
                .eq([self.step]);
        (raises_counter
            && follows_at_once
            && test.mask == 0b011
            && test.is_of_integers
            && test.operands[0] != test.operands[1])
            .then(|| {
                self.entries.pop();
                self.operations.pop();
                Operation { kind: Kind::Count, constant: last.constant, restart: last.restart, ..turn }
            })
    }

    /// A branch to the head of a loop takes the turn itself, and the loop's test if that is simple.
    pub fn jump(&mut self, mut target: u32) -> Option<()> {
        self.settle_below(u32::MAX);
        if self.is_usual_head(target) {
            let Some(test) = self.test_at(target) else {
                self.turn(target, Operation::new(Kind::Turn, &[]), target + 1);
                self.stance = None;
                return Some(());
            };
            let turn = Operation { detail: [test.mask, 0], ..Operation::new(Kind::TurnIf, &test.operands) };
            let turn = self.count(&test, turn).unwrap_or(turn);
            self.turn(target, turn, test.body);
            target = test.exit;
        }
        if target != self.next {
            self.branch(self.top(), Operation::new(Kind::Jump, &[]), target);
            self.stance = None;
        }
        Some(())
    }

    /// DBUN, where a table of branches follows at one for each half-word.
    pub fn case(&mut self, profile: Profile) -> Option<()> {
        let slot = self.lowest(1).filter(|_| profile.top.within(Forms::INTEGER))?;
        let code = &self.machine.code;
        let table = code.table(self.step);
        let is_arm = |&(step, half_word): &(u32, u32)| {
            code.steps[step as usize].syllable == 3 * half_word
                && code.step_at(self.procedure, 3 * half_word) == Some(step)
        };
        // The table starts with as many fillers as bring it to a half-word.
        let start = table.clone().find(|&step| code.steps[step as usize].syllable.is_multiple_of(3))?;
        let first = code.steps[start as usize].syllable / 3;
        let arms = (start..table.end).zip(first..).take_while(is_arm).count() as u32;
        let (of, plus) = self.subscript(slot);
        self.settle_below(slot);
        let operation = Operation::new(Kind::Case, &[of, Operand::Number(arms), Operand::Number(start)]);
        self.end_with(Operation { constant: plus - first as i32, ..operation });
        Some(())
    }

    pub fn prologue(&mut self) -> Option<()> {
        let procedure = &self.machine.code.procedures[self.procedure as usize];
        let cells = procedure.cells;
        (self.stance? == Stance { top: FIRST_CELL + procedure.parameters, mark: 0 }).then(|| {
            self.emit(Operation { constant: self.procedure as i32, ..Operation::new(Kind::Prologue, &[]) });
            self.pop_to(cells);
        })
    }

    fn mark_word(Stance { top, mark }: Stance) -> Control {
        Control::Mark { link: 0, below: top - mark, entered: false, resume: Resume::Push }
    }

    /// MKST.
    pub fn mark(&mut self) -> Option<()> {
        let stance = self.stance?;
        self.defer(stance.top, Value::Constant(Self::mark_word(stance).cell()));
        self.stance = Some(Stance { top: stance.top + 1, mark: stance.top });
        Some(())
    }

    /// ENTR. Its MKST is the nearest that ran at the depth of the mark.
    pub fn call(&mut self, profile: Profile) -> Option<()> {
        /// How many steps the parameters may take.
        const REACH: usize = 400;
        let Stance { top, mark } = self.stance.filter(|_| profile.callee != Callee::None)?;
        let parameters = top.checked_sub(mark + FIRST_CELL).filter(|_| mark != 0)?;
        let steps = &self.machine.code.steps;
        let marking = (1..self.step).rev().take(REACH).find(|&step| {
            steps[step as usize].operator() == Some(Operator::Mkst) && self.stance_at(step).top == mark
        })?;
        let naming = steps[marking as usize + 1];
        let Action::Name(couple, address) = naming.action else { return None };
        let (fixed, hops, offset) = match address {
            Address::Fixed { frame, offset } => (Some(frame), 0, offset),
            Address::Local(offset) => (None, 0, offset),
            Address::Outer { hops, offset } => (None, hops, offset),
            Address::Wild => return None,
        };
        let before = Some(self.stance_at(marking)).filter(|_| naming.procedure == self.procedure)?;
        let words = [Self::mark_word(before).cell(), Control::Name(couple).cell()];

        self.settle_below(mark);
        (mark + FIRST_CELL..top).for_each(|slot| self.settle(slot));
        let is_put_off = self.pending(mark) == Some(Value::Constant(words[0]))
            && self.pending(mark + 1) == Some(Value::Name(words[1], address));
        if !is_put_off {
            self.settle_below(top);
        }
        let (pushed, below) = ((!is_put_off).then_some(words), mark - before.mark);
        let calls = &mut self.machine.quickened.calls;
        calls.push(Call { pushed, mark, below, parameters, fixed, hops, offset });
        let constant = calls.len() as i32 - 1;
        self.end_with(Operation { constant, ..Operation::new(Kind::Call, &[]) });
        Some(())
    }

    /// RETN.
    pub fn give(&mut self, profile: Profile) -> Option<()> {
        let slot = self.lowest(1).filter(|_| !profile.top.meets(Forms::DOUBLE))?;
        let result = self.operand(slot);
        self.settle_below(slot);
        let detail = [(result == Operand::Slot(slot)).into(), 0];
        self.end_with(Operation { detail, ..Operation::new(Kind::Return, &[result]) });
        Some(())
    }

    /// EXIT.
    pub fn exit(&mut self) -> Option<()> {
        self.settle_below(u32::MAX);
        self.end_with(Operation::new(Kind::Exit, &[]));
        Some(())
    }
}
