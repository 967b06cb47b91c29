//! The runtime of ALGOL W: its heap, its exceptions, and the input and output of MTS.

mod arithmetic;
mod bytes;
mod commands;
mod dump;
mod exceptions;
mod files;
mod format;
mod heap;
mod input;
mod numerals;
pub(crate) mod operators;
mod output;
mod routines;
mod start;
mod streams;
mod transfer;
mod value;

use std::fmt::Display;

use saguaro_ir::algolw::heap::Variable;
use saguaro_ir::algolw::{Command, Routine, Transfer, Type};
use saguaro_ir::guest::Hex;
use saguaro_ir::service::AlgolW;

use self::value::Value;
use super::message::filled;
use super::{Arguments, Reply};
use crate::cell::Cell;
use crate::guest::Real;
use crate::machine::Failure;
use crate::{Arithmetic, Machine, Request, Trap};

/// What a run keeps between calls.
pub(crate) struct State {
    heap: heap::Heap,
    streams: streams::Streams,
    transfer: Option<transfer::Active>,
    modes: commands::Modes,
    limits: start::Limits,
    /// The variables that share storage, as they last were.
    overlaid: [Vec<u8>; 5],
}

/// The machine with that state taken out of it, so that both can be changed.
struct Run<'a> {
    machine: &'a mut Machine,
    state: &'a mut State,
}

/// A fatal error, by its number in MTS.
#[cold]
fn error(number: i64, detail: impl Display) -> Trap {
    Trap::error(format!("Run error {number}"), detail.to_string())
}

/// Latin-1 characters as text.
fn text(characters: &[u8]) -> String {
    characters.iter().copied().map(char::from).collect()
}

/// Text as Latin-1 characters.
fn characters(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap_or(b'?')).collect()
}

/// Without its trailing blanks.
fn trimmed(characters: &[u8]) -> &[u8] {
    &characters[..characters.iter().rposition(|&character| character != b' ').map_or(0, |last| last + 1)]
}

impl Machine {
    fn in_algolw<T>(&mut self, work: impl FnOnce(&mut Run) -> Result<T, Trap>) -> Result<T, Trap> {
        let mut state =
            self.services.algolw.take().ok_or_else(|| Trap::invalid("there is no ALGOL W heap"))?;
        let outcome = work(&mut Run { machine: self, state: &mut state });
        self.services.algolw = Some(state);
        outcome
    }

    pub(super) fn algolw_service(&mut self, service: AlgolW, arguments: Arguments) -> Result<Reply, Trap> {
        if service == AlgolW::Start {
            return self.start_algolw(arguments.descriptor(0)?).map(Reply::from);
        }
        Ok(self.in_algolw(|run| run.serve(service, arguments))?.map_or(Reply::Nothing, Reply::from))
    }

    /// Puts a failure in the words of ALGOL W, and adds the post-mortem dump.
    pub(super) fn explain_for_algolw(&mut self, trap: &Trap, failure: &mut Failure) {
        self.in_algolw(|run| {
            run.explain(trap, failure);
            Ok(())
        })
        .ok();
    }

    /// A jump to a label of `frame` has left any list of items there or above. A label within a list has its own frame.
    pub(super) fn abandon_algolw_transfer(&mut self, frame: u32) {
        if self
            .services
            .algolw
            .as_ref()
            .is_some_and(|state| state.transfer.as_ref().is_some_and(|active| active.frame >= frame))
        {
            self.in_algolw(|run| run.abandon_transfer()).ok();
        }
    }

    /// Watches the time limit, and takes the break key if the program has asked for it. Gives the other requests.
    pub(super) fn heed_for_algolw(&mut self, requests: u64) -> Result<u64, Trap> {
        let Some(state) = &self.services.algolw else { return Ok(requests) };
        if let Some(limit) = state.limits.time.filter(|&limit| self.host.processor_time() > limit) {
            return Err(error(5018, format_args!("time estimate exceeded: {} s", limit.as_secs_f64())));
        }
        if !state.modes.traps_attention || requests & Request::Interrupt as u64 == 0 {
            return Ok(requests);
        }
        self.unwinding = true;
        self.in_algolw(|run| {
            run.set(Variable::Attnmark, Cell::boolean(true));
            Ok(requests & !(Request::Interrupt as u64))
        })
    }

    /// Sends on the last records, and keeps the files.
    pub(crate) fn finish_algolw(&mut self) -> Result<(), Trap> {
        if self.services.algolw.is_none() {
            return Ok(());
        }
        self.in_algolw(|run| run.close_streams().map(|()| run.show_times()))
    }
}

impl Run<'_> {
    /// The values from argument `first` on.
    fn values(&self, arguments: Arguments, first: usize) -> Result<Vec<Value>, Trap> {
        let value = |index| self.value(arguments.coded(index, Type::from_code)?, arguments.cell(index + 1)?);
        (first..arguments.0.len()).step_by(2).map(value).collect()
    }

    fn serve(&mut self, service: AlgolW, arguments: Arguments) -> Result<Option<Cell>, Trap> {
        self.limit_wide_reals();
        match service {
            AlgolW::Start => {}
            AlgolW::Constant => {
                let first = if self.machine.arithmetic == Arithmetic::Native { 2 } else { 0 };
                let bits = (arguments.integer(first)? << 32 | arguments.integer(first + 1)?) as u64;
                let real = if first == 0 {
                    Real::Hex(Hex::normalized(bits))
                } else {
                    Real::Host(f64::from_bits(bits))
                };
                return Ok(Some(self.real_cell(real)));
            }
            AlgolW::Refill => self.refill(arguments.coded(0, heap::block_size)?)?,
            AlgolW::Array => return self.array(arguments).map(Some),
            AlgolW::Error => {
                let values = arguments.0.iter().skip(2).map(|value| value.first().to_f64() + 0.0);
                let text = self.machine.text_of(arguments.descriptor(1)?);
                let text = filled(text, values);
                return Err(error(arguments.integer(0)?, text));
            }
            AlgolW::Begin => {
                self.begin(arguments.coded(0, Transfer::from_code)?, &self.values(arguments, 1)?)?
            }
            AlgolW::Output => {
                let value = self.value(arguments.coded(0, Type::from_code)?, arguments.cell(1)?)?;
                self.in_transfer(|run, active| run.output(active, value))?;
            }
            AlgolW::Input => {
                let ty = arguments.coded(0, Type::from_code)?;
                let item = self.in_transfer(|run, active| run.input(active, ty))?;
                item.iter().try_for_each(|value| self.assign(Variable::Item, value))?;
                return Ok(Some(Cell::boolean(item.is_some())));
            }
            AlgolW::End => return self.end().map(Some),
            AlgolW::Command => {
                self.command(arguments.coded(0, Command::from_code)?, &self.values(arguments, 1)?)?
            }
            AlgolW::Routine => {
                let result =
                    self.routine(arguments.coded(0, Routine::from_code)?, &self.values(arguments, 1)?)?;
                return self.cell(&result).map(Some);
            }
            AlgolW::Move => self.move_bytes(arguments)?,
            AlgolW::Translate => self.translate(arguments)?,
            AlgolW::Overlay => self.overlay()?,
        }
        Ok(None)
    }
}
