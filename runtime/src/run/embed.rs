//! A library whose client is the host: it runs only while the host is calling it.

use std::sync::Arc;

use saguaro_ir::code_file::{CodeFile, Size};

use crate::cell::{Cell, Descriptor, Item};
use crate::machine::{MAIN, MAIN_TASK, Role};
use crate::services::library::Heading;
use crate::{Failure, Machine, Trap};

/// What passes between the host and an entry point.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Integer(i64),
    Real(f64),
    Boolean(bool),
    Bytes(Vec<u8>),
}

fn mismatch(detail: String) -> Trap {
    Trap::error("LIBRARY PARAMETER MISMATCH", detail)
}

impl Machine {
    /// Runs a verified code file until it freezes.
    pub fn open_library(&mut self, file: Arc<CodeFile>) -> Result<(), Failure> {
        self.start(file).map_err(|trap| self.describe(&trap))?;
        self.processes.watched = Some(MAIN);
        self.run_to_end();
        self.outcome_of_watched()?;
        self.frozen_main().map_err(|trap| self.describe_outside(&trap))?;
        self.processes[MAIN].kept.server.users += 1;
        Ok(())
    }

    /// Calls an entry point, and puts back in `arguments` what it leaves in arrays and name parameters.
    pub fn call_export(&mut self, name: &str, arguments: &mut [Datum]) -> Result<Option<Datum>, Failure> {
        let mut rows = Vec::new();
        let outcome = match self.start_export(name, arguments, &mut rows) {
            Err(trap) => Err(self.describe_outside(&trap)),
            Ok(result) => {
                self.run_on();
                let returned = self.processes.returned.take().filter(|_| !result.is_empty());
                self.outcome_of_watched().map(|()| returned.map(|item| datum(item.first(), &result)))
            }
        };
        for (index, row, kind) in rows {
            match &mut arguments[index] {
                Datum::Bytes(bytes) => drop(self.rows.read_bytes(row.row(), 0, bytes)),
                number => *number = datum(self.rows.peek(row.row(), 0).unwrap_or(Cell::ZERO), &kind),
            }
            self.rows.release(row.row());
        }
        outcome
    }

    /// Thaws the library, and runs it to its end.
    pub fn close_library(&mut self) -> Result<(), Failure> {
        if self.frozen_main().is_ok() {
            self.processes[MAIN].kept.server.users -= 1;
            self.send_library_away(MAIN);
        }
        self.run_on();
        self.conclude()
    }

    fn run_on(&mut self) {
        self.has_ended = false;
        if let Err(trap) = self.run_next() {
            self.raise(trap);
        }
        self.run_to_end();
    }

    fn describe_outside(&mut self, trap: &Trap) -> Failure {
        self.current = crate::code::FINISH;
        self.describe(trap)
    }

    fn outcome_of_watched(&mut self) -> Result<(), Failure> {
        self.processes.watched = None;
        self.files.show_output(&mut *self.host).ok();
        self.host.flush().ok();
        let verdict = self.processes.verdict.take();
        self.processes.watched_failure.take().or(verdict).map_or(Ok(()), Err)
    }

    fn frozen_main(&self) -> Result<(), Trap> {
        let process = self.services.tasks.find(MAIN_TASK).and_then(|main| main.process);
        if process.is_some_and(|id| self.processes[id].kept.server.is_frozen()) && !self.processes.is_stopping
        {
            return Ok(());
        }
        Err(Trap::error("LIBRARY WAS NOT INITIATED", "the program has ended, so it is not a frozen library"))
    }

    /// Makes the process of a call, and gives the type of its result.
    fn start_export(
        &mut self,
        name: &str,
        arguments: &[Datum],
        rows: &mut Vec<(usize, Descriptor, String)>,
    ) -> Result<String, Trap> {
        self.frozen_main()?;
        let export =
            self.processes[MAIN].kept.server.export(name).filter(|export| !export.is_dynamic).cloned();
        let export = export.ok_or_else(|| {
            Trap::error("MISSING ENTRY POINT", format!("the library does not export {name}"))
        })?;
        let signature = &export.signature;
        let heading = Heading::of(signature)
            .filter(|heading| matches!(heading.result, "" | "INTEGER" | "REAL" | "BOOLEAN"))
            .ok_or_else(|| mismatch(format!("{name} is {signature}, which the host cannot call")))?;
        if heading.parameters.len() != arguments.len() {
            return Err(mismatch(format!(
                "{name} is {signature}, but was given {} arguments",
                arguments.len()
            )));
        }
        let mut items = Vec::new();
        for (index, (argument, &(is_value, kind))) in arguments.iter().zip(&heading.parameters).enumerate() {
            let unfit =
                || mismatch(format!("argument {} does not fit {name}, which is {signature}", index + 1));
            let cell = match (argument, kind) {
                (
                    Datum::Bytes(bytes),
                    "EBCDIC ARRAY [0]" | "EBCDIC ARRAY [*]" | "ASCII ARRAY [0]" | "ASCII ARRAY [*]",
                ) => {
                    let row = self.rows.allocate(Size::Byte, bytes.len() as u64)?;
                    rows.push((index, row, String::new()));
                    self.rows.write_bytes(row.row(), 0, bytes)?;
                    items.push(row.with_copy(true).into());
                    items.extend(kind.ends_with("[*]").then_some(Item::One(Cell::ZERO)));
                    continue;
                }
                (&Datum::Integer(value), "INTEGER" | "REAL") => {
                    Cell::checked_integer(value).ok_or_else(unfit)?
                }
                (&Datum::Real(value), "REAL") if value.is_finite() => {
                    self.arithmetic.real(value).map_err(|_| unfit())?
                }
                (&Datum::Boolean(value), "BOOLEAN") => Cell::boolean(value),
                _ => return Err(unfit()),
            };
            items.push(Item::One(if is_value {
                cell
            } else {
                let row = self.rows.allocate(Size::Single, 1)?;
                rows.push((index, row, kind.to_owned()));
                self.rows.set(row.row(), 0, cell)?;
                row.indexed(0).cell()
            }));
        }
        let (entry, stack) =
            (self.procedure_behind(export.reference)?, self.new_stack(self.settings.stack_cells)?);
        let task = self.services.tasks.own(name, MAIN_TASK);
        self.processes.watched = Some(self.start_process(stack, entry, &items, task, Role::Program)?);
        Ok(heading.result.to_owned())
    }
}

fn datum(cell: Cell, kind: &str) -> Datum {
    match (kind, cell.as_integer()) {
        ("BOOLEAN", _) => Datum::Boolean(cell.is_true()),
        ("INTEGER", Some(value)) => Datum::Integer(value),
        _ => Datum::Real(cell.to_f64()),
    }
}
