//! What steps call, and the chain of calls that a sample was taken in.

use std::collections::{HashMap, HashSet, VecDeque};

use saguaro_ir::code_file::{DICTIONARY_LEVEL, Entry, FIRST_CELL};
use saguaro_ir::operator::Operator;
use saguaro_ir::service::Service;
use saguaro_runtime::code::{Action, Callee, Code};

use super::sampler::Sample;

/// The service that a step enters.
pub fn service_at(code: &Code, step: u32) -> Option<Service> {
    if code.steps[step as usize].operator() != Some(Operator::Entr) {
        return None;
    }
    let mut open = 0;
    let mark = (code.procedure_at(step).steps.start..=step).rev().find(|&earlier| {
        match code.steps[earlier as usize].operator() {
            Some(Operator::Entr) => open += 1,
            Some(Operator::Mkst | Operator::Imks) => open -= 1,
            _ => {}
        }
        open == 0
    })?;
    let Action::Name(couple, _) = code.steps[mark as usize + 1].action else { return None };
    let dictionary = &code.program_of(code.steps[step as usize].procedure).file.dictionary;
    match dictionary.get(couple.offset.checked_sub(FIRST_CELL)? as usize)? {
        Entry::Service(name) if couple.level == DICTIONARY_LEVEL => Service::from_name(name),
        _ => None,
    }
}

/// The calls that the interpreter has seen.
pub struct CallGraph<'a> {
    code: &'a Code,
    /// For a procedure, the steps that have entered it and nothing else.
    callers: HashMap<u32, Vec<u32>>,
}

impl<'a> CallGraph<'a> {
    pub fn new(code: &'a Code) -> Self {
        let mut callers = HashMap::<_, Vec<_>>::new();
        for (step, profile) in (0..).zip(&code.profiles) {
            if let Callee::One(procedure) = profile.callee {
                callers.entry(procedure).or_default().push(step);
            }
        }
        Self { code, callers }
    }

    fn procedure(&self, step: u32) -> u32 {
        self.code.steps[step as usize].procedure
    }

    /// The shortest chain of calls to `callee`, newest first, from the procedure that now stands at `step`.
    /// Of several calls there, the one just passed is the likeliest.
    fn bridge(&self, callee: u32, step: u32) -> Option<Vec<u32>> {
        let (mut queue, mut seen) = (VecDeque::from([(callee, Vec::new())]), HashSet::from([callee]));
        while let Some((procedure, chain)) = queue.pop_front() {
            let calls = self.callers.get(&procedure).into_iter().flatten().copied();
            let own = calls.clone().filter(|&call| self.procedure(call) == self.procedure(step));
            if let Some(call) = own.min_by_key(|&call| step.wrapping_sub(call + 1)) {
                return Some([chain, vec![call]].concat());
            }
            let unseen = calls.filter(|&call| seen.insert(self.procedure(call)));
            queue.extend(unseen.map(|call| (self.procedure(call), [&chain[..], &[call]].concat())));
        }
        None
    }

    /// The step of each frame when a sample was taken, newest first.
    ///
    /// Between then and the reading of the stack, procedures may have returned, and one may have been
    /// called. Those that returned are found again from the calls that the interpreter has seen.
    pub fn stack(&self, Sample { steps, later, .. }: &Sample) -> Vec<u32> {
        let is_new = later.len() > 1 && self.code.steps[later[0] as usize].action == Action::Prologue;
        let Some(&oldest) = steps.last() else { return later[usize::from(is_new)..].to_vec() };
        let was_entering = is_new && later[0] == oldest;
        let standing = &later[usize::from(is_new && !was_entering)..];
        let own = standing.iter().position(|&step| self.procedure(step) == self.procedure(oldest));
        let bridge = || self.bridge(self.procedure(oldest), *standing.first()?);
        match own {
            Some(frame) => [steps, &standing[frame + 1..]].concat(),
            None if let Some(calls) = bridge() => [steps, &calls, &standing[1..]].concat(),
            None => [steps, standing].concat(),
        }
    }
}
