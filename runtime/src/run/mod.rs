//! A run from its start to its end.

mod embed;

use std::sync::Arc;

use saguaro_ir::code_file::{CodeFile, ConstantRow, Parameter};
use saguaro_ir::{Operand, Word, charset};

pub use self::embed::Datum;
use crate::cell::{Cell, Item};
use crate::code::FINISH;
use crate::machine::no_room;
use crate::{Failure, Machine, Trap};

impl Machine {
    /// Runs a verified code file to its end.
    pub fn run(&mut self, file: Arc<CodeFile>) -> Result<(), Failure> {
        if let Err(trap) = self.start(file) {
            return Err(self.describe(&trap));
        }
        self.run_to_end();
        self.conclude()
    }

    fn conclude(&mut self) -> Result<(), Failure> {
        self.failure = self.processes.verdict.take();
        self.finish();
        self.show_task_value();
        self.failure.take().map_or(Ok(()), Err)
    }

    fn start(&mut self, file: Arc<CodeFile>) -> Result<(), Trap> {
        self.stack = self.stacks.allocate(self.settings.stack_cells).ok_or_else(|| no_room("the stack"))?;
        let mut arguments = Vec::new();
        for &parameter in &file.parameters {
            arguments.push(self.program_argument(parameter)?);
        }
        let program = self.load(file, self.stack)?;
        self.services.tasks.begin(&self.code.segment(self.code.programs[program].first_procedure).name);
        self.adopt_main();
        self.refill_budget();
        let program = &self.code.programs[program];
        let at =
            self.first_frame(self.stack.start, (program.first_procedure, program.dictionary), &arguments);
        self.at = at.ok_or_else(|| {
            Trap::stop("PARAMETER MISMATCH", "the program's parameters do not fit its outermost frame")
        })?;
        Ok(())
    }

    fn program_argument(&mut self, parameter: Parameter) -> Result<Item, Trap> {
        let text = self.settings.parameter.trim();
        let number = |double| {
            let parsed =
                if text.is_empty() { Some(Operand::Single(Word::ZERO)) } else { parse_number(text, double) };
            parsed.ok_or_else(|| {
                Trap::stop("PARAMETER MISMATCH", format!("the program takes a number, not {text:?}"))
            })
        };
        Ok(match parameter {
            Parameter::Zero => Cell::ZERO.into(),
            Parameter::Single => number(false)?.into(),
            Parameter::Double => number(true)?.extended().into(),
            Parameter::Text(size) => {
                let mut bytes = charset::from_text(&self.settings.parameter);
                bytes.resize((bytes.len() + 1).next_multiple_of(size.words(1) as usize * 6), 0);
                let length = (bytes.len() as u64 * 8 / size.bits()) as u32;
                let row = ConstantRow { size, length, bytes, read_only: false };
                self.constant_row(&row)?.with_copy(true).into()
            }
        })
    }

    /// Closes what is still open, and sends on the output.
    fn finish(&mut self) {
        let kept = self.finish_algolw();
        let closed = self.files.finish(&mut *self.host, self.failure.is_some()).map_err(Trap::from);
        if let Err(trap) = kept.and(closed)
            && self.failure.is_none()
            && *trap.cause() != crate::Cause::Quit
        {
            self.current = FINISH;
            self.failure = Some(self.describe(&trap));
        }
    }
}

fn parse_number(text: &str, double: bool) -> Option<Operand> {
    if let Some(word) = text.parse().ok().and_then(Word::from_integer) {
        return Some(Operand::Single(word));
    }
    let value = Operand::Double(crate::text::numeral::parse(text.as_bytes())?.ok()?);
    if double {
        Some(value)
    } else {
        saguaro_ir::arithmetic::round_to_single(value).ok().map(Operand::Single)
    }
}
