//! What the JIT did, in terms of the source.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use saguaro_jit::Record;
use saguaro_runtime::code::{Action, Code};
use saguaro_runtime::machine::Position;

use super::{calls, mnemonic, routine_name};

pub struct Compilation {
    pub position: Position,
    pub is_loop: bool,
    pub at: Duration,
    pub took: Duration,
    pub bytes: usize,
    pub inlined: Vec<String>,
}

pub struct Deoptimization {
    pub position: Position,
    pub count: u64,
    pub reason: String,
}

#[derive(Default)]
pub struct Story {
    pub compilations: Vec<Compilation>,
    /// The most frequent first.
    pub deoptimizations: Vec<Deoptimization>,
    /// The operators that native code hands to the interpreter, and in how many places.
    pub fallbacks: BTreeMap<String, usize>,
    pub compiling: Duration,
}

impl Story {
    pub fn new(code: &Code, record: &Record) -> Self {
        let compilations = record.units.iter().map(|unit| {
            let mut inlined: BTreeSet<_> =
                unit.inlined.iter().map(|&found| routine_name(code, found)).collect();
            inlined.remove(&routine_name(code, code.steps[unit.step as usize].procedure));
            Compilation {
                position: code.position(unit.step),
                is_loop: code.steps[unit.step as usize].action == Action::Loop,
                at: unit.at,
                took: unit.took,
                bytes: unit.code.len(),
                inlined: inlined.into_iter().collect(),
            }
        });
        let mut story = Self { compilations: compilations.collect(), ..Self::default() };
        story.compiling = record.building + record.compiling;
        for exit in &record.exits {
            let (position, all) = (code.position(exit.step), &mut story.deoptimizations);
            match all.iter_mut().find(|known| known.position == position && known.reason == exit.reason) {
                Some(known) => known.count += exit.count,
                None => all.push(Deoptimization { position, count: exit.count, reason: exit.reason.clone() }),
            }
        }
        story.deoptimizations.sort_by_key(|found| std::cmp::Reverse(found.count));
        let steps: BTreeSet<_> = record.units.iter().flat_map(|unit| &unit.fallbacks).collect();
        let operators = steps.into_iter().filter(|&&step| calls::service_at(code, step).is_none());
        for name in operators.filter_map(|&step| mnemonic(code, step)) {
            *story.fallbacks.entry(name).or_default() += 1;
        }
        story
    }

    /// The names of the procedures that have native code, their own or inlined.
    pub fn procedures(&self) -> BTreeSet<&str> {
        let names =
            self.compilations.iter().flat_map(|unit| unit.inlined.iter().chain([&unit.position.procedure]));
        names.map(String::as_str).collect()
    }
}
