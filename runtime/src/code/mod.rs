//! Code as the machine runs it: each operator decoded once into a numbered step.

mod lines;
mod load;
mod loops;
mod profile;
mod sharing;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use saguaro_ir::code_file::{CodeFile, DICTIONARY_LEVEL, FIRST_CELL, Segment};
use saguaro_ir::instruction::{Couple, Instruction};
use saguaro_ir::operator::Operator;
use saguaro_ir::service::Service;

pub use self::profile::{Callee, Forms, Paths, Profile};
pub use self::sharing::{Sharing, Usage};
use crate::cell::Cell;

/// The step that an outermost frame returns to.
pub const FINISH: u32 = 0;

/// Where a couple leads, from the procedure that it was decoded in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address {
    /// A cell of the running frame.
    Local(u32),
    /// A cell of a dictionary or an outermost frame, which never move.
    Fixed { frame: u32, offset: u32 },
    /// A cell of the frame so many static links away.
    Outer { hops: u8, offset: u32 },
    /// A control word, a cell beyond its frame's own, or a level that has no frame.
    Wild,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// An outermost frame has returned.
    Finish,
    /// The start of a procedure: checks the parameters and the room, and pushes the other cells.
    Prologue,
    /// The head of a loop. Every cycle of branches passes one.
    Loop,
    Value(Couple, Address),
    Name(Couple, Address),
    Literal(Cell),
    /// Branches if the truth of the top item is `when`; or always.
    Branch {
        when: Option<bool>,
        target: u32,
    },
    StepAndBranch(u32),
    Operate(Instruction),
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub action: Action,
    pub procedure: u32,
    pub syllable: u32,
}

impl Step {
    /// The operator, unless the step has an action of its own.
    #[inline]
    pub fn operator(&self) -> Option<Operator> {
        if let Action::Operate(instruction) = self.action { Some(instruction.operator) } else { None }
    }
}

/// A loaded segment.
#[derive(Debug, Default)]
pub struct Procedure {
    pub program: u32,
    pub(crate) segment: u32,
    pub parent: Option<u32>,
    pub(crate) level: u8,
    pub parameters: u32,
    /// The size of the frame between statements.
    pub cells: u32,
    /// The first is the prologue.
    pub steps: Range<u32>,
    /// The cells that follow the parameters, as they start.
    pub template: Vec<Cell>,
    /// Who may change each cell of the frame, by offset.
    pub usage: Vec<Usage>,
    /// Whether any operator here changes a flip-flop. Only then need the return word keep them.
    pub sets_flags: bool,
}

/// A loaded code file.
pub struct Program {
    pub file: Arc<CodeFile>,
    /// The addresses of the frames of levels 1 and of the outermost segment.
    pub(crate) dictionary: u32,
    pub outer: u32,
    /// The number of segment 0; the others follow.
    pub first_procedure: u32,
    /// Who may change each cell of the dictionary, by offset.
    pub usage: Vec<Usage>,
    /// For each of the file's sources.
    pub(crate) lines: Vec<lines::Lines>,
}

/// All the code of a run.
pub struct Code {
    pub steps: Vec<Step>,
    /// What the interpreter has seen at each step.
    pub profiles: Vec<Profile>,
    pub procedures: Vec<Procedure>,
    pub programs: Vec<Program>,
    pub services: Vec<Service>,
    /// The program last loaded from each code file, by that file's address and the start of the stack.
    pub(crate) placed: FxHashMap<(usize, u32), usize>,
}

impl Default for Code {
    fn default() -> Self {
        let finish = Step { action: Action::Finish, procedure: 0, syllable: 0 };
        Self {
            steps: vec![finish],
            profiles: vec![Profile::default()],
            procedures: Vec::new(),
            programs: Vec::new(),
            services: Vec::new(),
            placed: FxHashMap::default(),
        }
    }
}

impl Code {
    /// The procedure that a step belongs to.
    #[inline]
    pub fn procedure_at(&self, step: u32) -> &Procedure {
        &self.procedures[self.steps[step as usize].procedure as usize]
    }

    pub fn program_of(&self, procedure: u32) -> &Program {
        &self.programs[self.procedures[procedure as usize].program as usize]
    }

    pub fn segment(&self, procedure: u32) -> &Segment {
        &self.program_of(procedure).file.segments[self.procedures[procedure as usize].segment as usize]
    }

    /// The procedure whose frame holds the cells of `level`, and how many static links away it is.
    pub fn owner(&self, mut procedure: u32, level: u8) -> Option<(u32, u8)> {
        let mut hops = 0;
        while self.procedures[procedure as usize].level != level {
            procedure = self.procedures[procedure as usize].parent?;
            hops += 1;
        }
        Some((procedure, hops))
    }

    /// What a couple means in a procedure.
    pub fn address(&self, procedure: u32, Couple { level, offset }: Couple) -> Address {
        let program = self.program_of(procedure);
        if level == DICTIONARY_LEVEL {
            let is_entry = (FIRST_CELL..program.usage.len() as u32).contains(&offset);
            return if is_entry {
                Address::Fixed { frame: program.dictionary, offset }
            } else {
                Address::Wild
            };
        }
        match self.owner(procedure, level) {
            Some((owner, hops)) if (FIRST_CELL..self.procedures[owner as usize].cells).contains(&offset) => {
                match hops {
                    _ if owner == program.first_procedure => Address::Fixed { frame: program.outer, offset },
                    0 => Address::Local(offset),
                    _ => Address::Outer { hops, offset },
                }
            }
            _ => Address::Wild,
        }
    }

    /// The first step at a syllable of a procedure, after its prologue.
    pub(crate) fn step_at(&self, procedure: u32, syllable: u32) -> Option<u32> {
        let Range { start, end } = self.procedures[procedure as usize].steps;
        let body = &self.steps[start as usize + 1..end as usize];
        let index = body.partition_point(|step| step.syllable < syllable);
        (body.get(index)?.syllable == syllable).then_some(start + 1 + index as u32)
    }

    /// The steps that a dynamic branch is expected to reach: the table of branches that follows it.
    pub fn table(&self, branch: u32) -> Range<u32> {
        let following = &self.steps[branch as usize + 1..self.procedure_at(branch).steps.end as usize];
        let length = following.iter().take_while(|step| loops::is_table_entry(step.action)).count();
        branch + 1..branch + 1 + length as u32
    }

    /// The steps that can follow one, within its procedure.
    pub fn successors(&self, step: u32) -> impl Iterator<Item = u32> + use<> {
        let is_dynamic = self.steps[step as usize].operator().is_some_and(loops::is_dynamic_branch);
        let table = if is_dynamic { self.table(step) } else { 0..0 };
        loops::successors(self.steps[step as usize].action, step).into_iter().flatten().chain(table)
    }
}
