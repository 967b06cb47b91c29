//! Decodes a verified code file into steps.

use std::sync::Arc;

use saguaro_ir::code_file::{CodeFile, FIRST_CELL, Segment};
use saguaro_ir::instruction::{Inline, Instruction, ProgramWord};
use saguaro_ir::operator::{Family, Operator};
use saguaro_ir::service::Service;
use saguaro_ir::{Tag, Word};

use super::{Action, Code, Procedure, Profile, Program, Step, Usage, loops};
use crate::cell::{Cell, Control};

/// A program control word whose step is not known until every segment is decoded.
enum Pending {
    Template { procedure: usize, index: usize },
    Step(usize),
}

impl Code {
    /// Adds a program whose dictionary and outermost frame lie at these addresses, and gives its number.
    pub(crate) fn load(&mut self, file: Arc<CodeFile>, dictionary: u32, outer: u32, countdown: u32) -> usize {
        let (program, first_procedure) = (self.programs.len(), self.procedures.len() as u32);
        let first_step = self.steps.len();
        self.procedures.extend(file.segments.iter().zip(0..).map(|(segment, index)| Procedure {
            program: program as u32,
            segment: index,
            parent: segment.parent.map(|parent| first_procedure + parent),
            level: segment.level,
            parameters: segment.parameters,
            cells: segment.cells,
            usage: vec![Usage::default(); segment.cells as usize],
            ..Procedure::default()
        }));
        let usage = vec![Usage::default(); FIRST_CELL as usize + file.dictionary.len()];
        let lines = vec![Default::default(); file.sources.len()];
        self.programs.push(Program { file: file.clone(), dictionary, outer, first_procedure, usage, lines });
        let mut words = Vec::new();
        for (segment, procedure) in file.segments.iter().zip(first_procedure..) {
            self.decode(segment, procedure, &mut words);
        }
        for (place, word) in words {
            let cell = self.program_word(first_procedure, ProgramWord::from_word(word));
            match place {
                Pending::Template { procedure, index } => self.procedures[procedure].template[index] = cell,
                Pending::Step(step) => self.steps[step].action = Action::Literal(cell),
            }
        }
        self.profiles.resize(self.steps.len(), Profile { countdown, ..Profile::default() });
        self.find_sharing(first_step);
        program
    }

    /// The cell for a program control word of the program that starts with `first_procedure`.
    pub(crate) fn program_word(&self, first_procedure: u32, word: ProgramWord) -> Cell {
        let procedure = first_procedure + word.segment;
        let step = self.procedures.get(procedure as usize).and_then(|found| match word.syllable {
            0 => Some(found.steps.start),
            syllable => self.step_at(procedure, syllable),
        });
        step.map_or(Cell::tagged(Tag::Program, word.to_word()), |step| {
            Control::Program { step, procedure }.cell()
        })
    }

    /// The number of a service in this run.
    pub(crate) fn service_number(&mut self, service: Service) -> u32 {
        self.services.iter().position(|&known| known == service).unwrap_or_else(|| {
            self.services.push(service);
            self.services.len() - 1
        }) as u32
    }

    fn decode(&mut self, segment: &Segment, procedure: u32, words: &mut Vec<(Pending, Word)>) {
        let all: Vec<_> =
            segment.instructions().filter_map(|(at, decoded)| Some((at, decoded.ok()?))).collect();
        let mut body = all[self.absorb_prologue(&all, procedure as usize, words)..].to_vec();
        body.push((segment.code.len() as u32, Operator::Nvld.into()));
        let index_of = |syllable| body.partition_point(|&(at, _)| at < syllable) as u32;
        let actions: Vec<_> =
            body.iter().map(|&(_, found)| self.action(procedure, found, index_of)).collect();
        let heads = loops::heads(&actions);

        let start = self.steps.len() as u32;
        let mut next = start + 1;
        let numbers: Vec<_> = heads
            .iter()
            .map(|&is_head| {
                let number = next;
                next += 1 + u32::from(is_head);
                number
            })
            .collect();
        self.steps.push(Step { action: Action::Prologue, procedure, syllable: 0 });
        for ((mut action, is_head), &(syllable, instruction)) in actions.into_iter().zip(heads).zip(&body) {
            if is_head {
                self.steps.push(Step { action: Action::Loop, procedure, syllable });
            }
            if let Action::Branch { target, .. } | Action::StepAndBranch(target) = &mut action {
                *target = numbers[*target as usize];
            }
            if let (Operator::Mpcw, Inline::Word(word)) = (instruction.operator, instruction.inline) {
                words.push((Pending::Step(self.steps.len()), word));
            }
            self.steps.push(Step { action, procedure, syllable });
        }
        let loaded = &mut self.procedures[procedure as usize];
        loaded.steps = start..next;
        loaded.sets_flags = body.iter().any(|&(_, instruction)| sets_flags(instruction.operator));
    }

    /// Turns the pushes that open a segment into its template, and says how many instructions they were.
    fn absorb_prologue(
        &mut self,
        all: &[(u32, Instruction)],
        procedure: usize,
        words: &mut Vec<(Pending, Word)>,
    ) -> usize {
        let Procedure { cells, parameters, template, .. } = &mut self.procedures[procedure];
        let (wanted, mut taken) = ((*cells - FIRST_CELL - *parameters) as usize, 0);
        while let Some(&(_, instruction)) = all.get(taken).filter(|_| template.len() < wanted) {
            let is_extended = all.get(taken + 1).is_some_and(|(_, next)| next.operator == Operator::Xtnd);
            match (instruction.operator, instruction.inline) {
                (Operator::Zero, _) if is_extended && template.len() + 1 < wanted => {
                    template.extend([Cell::tagged(Tag::Double, Word::ZERO); 2]);
                    taken += 1;
                }
                (Operator::Zero, _) => template.push(Cell::ZERO),
                (Operator::Mpcw, Inline::Word(word)) => {
                    words.push((Pending::Template { procedure, index: template.len() }, word));
                    template.push(Cell::ZERO);
                }
                _ => break,
            }
            taken += 1;
        }
        template.resize(wanted, Cell::ZERO);
        taken
    }

    fn action(&self, procedure: u32, instruction: Instruction, index_of: impl Fn(u32) -> u32) -> Action {
        use Operator::*;
        let branch = |when, target| Action::Branch { when, target: index_of(target) };
        match (instruction.operator, instruction.inline) {
            (Valc | Lvlc, Inline::Couple(couple)) => Action::Value(couple, self.address(procedure, couple)),
            (_, Inline::Couple(couple)) => Action::Name(couple, self.address(procedure, couple)),
            (Zero, _) => Action::Literal(Cell::ZERO),
            (One, _) => Action::Literal(Cell::integer(1)),
            (Lt8, Inline::Bytes([byte, ..])) => Action::Literal(Cell::integer(byte.into())),
            (Lt16, Inline::Bytes([high, low, _])) => {
                Action::Literal(Cell(u16::from_be_bytes([high, low]).into()))
            }
            (_, Inline::Word(word)) => Action::Literal(Cell::from_word(word)),
            (Brfl | Lbrf, Inline::Target(target)) => branch(Some(false), target),
            (Brtr | Lbrt, Inline::Target(target)) => branch(Some(true), target),
            (Stbr | Lstb, Inline::Target(target)) => Action::StepAndBranch(index_of(target)),
            (_, Inline::Target(target)) => branch(None, target),
            _ => Action::Operate(instruction),
        }
    }
}

fn sets_flags(operator: Operator) -> bool {
    use Operator::*;
    match operator.info().family {
        Family::Text => !matches!(operator, Siso | Tund | Tunu | Twsd | Twsu | Twod | Twou | Trns | Expu),
        _ => matches!(operator, Scrf | Dsrf | Sxsn | Roff),
    }
}
