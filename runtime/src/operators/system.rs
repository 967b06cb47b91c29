//! The operators that deal with the processor itself: its registers, its timer and the stack that it runs on.

use std::time::Duration;

use saguaro_ir::Fault;
use saguaro_ir::operator::Operator;

use crate::cell::Cell;
use crate::memory::Stacks;
use crate::{Machine, Trap};

const PROGRAM_INDEX: i64 = 32;
const STACK_LIMIT: i64 = 36;
const STACK_BASE: i64 = 37;
const MARK: i64 = 38;
const TOP: i64 = 52;
const STACK_NUMBER: i64 = 53;
const SEGMENT: i64 = 54;
const REGISTERS: i64 = 64;

const TIMER_UNIT: Duration = Duration::from_micros(512);
const TIMER_BITS: u32 = 11;

fn address(cell: u32) -> i64 {
    i64::from(cell) - i64::from(Stacks::FIXED)
}

impl Machine {
    pub(super) fn system_operator(&mut self, operator: Operator) -> Result<(), Trap> {
        match operator {
            // There is no other processor to hear it.
            Operator::Heyu => {}
            Operator::Whoi => self.push_cell(Cell::integer(1)),
            Operator::Dexi | Operator::Eexi => self.set_control_state(operator == Operator::Dexi),
            Operator::Sint => {
                let units = self.pop_integer()?.unsigned_abs() as u32 % (1 << TIMER_BITS);
                self.system.timer = Some(self.processes.time() + TIMER_UNIT * units);
                self.start_slicing();
            }
            Operator::Mvst => return self.pop_integer().and_then(|number| self.move_stack(number)),
            Operator::Rprr => {
                let number = self.pop_register()?;
                let spare = || self.system.spare.get(&number).copied().unwrap_or(0);
                self.push_cell(Cell::integer(self.register(number).unwrap_or_else(spare)));
            }
            Operator::Sprr => {
                let (value, number) = (self.pop_integer()?, self.pop_register()?);
                self.set_register(number, value)?;
            }
            Operator::Ptpa => return Err(Trap::stop("NEEDS THE MAINFRAME", "ZAP")),
            _ => return Err(Trap::stop("NEEDS THE MAINFRAME", format!("the {operator} operator"))),
        }
        Ok(())
    }

    fn pop_register(&mut self) -> Result<i64, Trap> {
        match self.pop_integer()? {
            number @ 0..REGISTERS => Ok(number),
            number => Err(Trap::invalid(format!("there is no register {number}"))),
        }
    }

    /// `None` for a spare register.
    fn register(&self, number: i64) -> Option<i64> {
        Some(match number {
            ..PROGRAM_INDEX => self.display(number as usize).map_or(0, address),
            PROGRAM_INDEX => (self.code.steps[self.current as usize].syllable / 6).into(),
            STACK_LIMIT => address(self.stack.end),
            STACK_BASE => address(self.stack.start),
            MARK => address(self.at.mark),
            TOP => address(self.at.top) - 1,
            STACK_NUMBER => self.processes.running as i64,
            SEGMENT => self.code.procedure_at(self.current).segment.into(),
            _ => return None,
        })
    }

    /// The frame of a level as the source counts them, from that of the outermost frame up without a gap.
    fn display(&self, level: usize) -> Option<u32> {
        let (mut frame, mut procedure) = (self.at.frame, self.code.procedure_at(self.current));
        let mut frames = vec![frame];
        while let Some(parent) = procedure.parent {
            (frame, procedure) = (self.link_of(frame), &self.code.procedures[parent as usize]);
            frames.push(frame);
        }
        frames.into_iter().rev().nth(level.checked_sub(procedure.level.into())?)
    }

    fn set_register(&mut self, number: i64, value: i64) -> Result<(), Trap> {
        match self.register(number) {
            None => drop(self.system.spare.insert(number, value)),
            Some(old) if old == value => {}
            Some(_) if number == TOP => {
                let top = u32::try_from(value + 1 + i64::from(Stacks::FIXED)).ok();
                let Some(top) = top.filter(|top| (self.at.floor..=self.stack.end).contains(top)) else {
                    let detail = format!("address {value} cannot be the top of the stack");
                    return Err(Trap::fault(Fault::InvalidAddress, detail));
                };
                (self.at.top..top).for_each(|cell| self.arena.set(cell, Cell::ZERO));
                (self.at.top, self.unwinding) = (top, true);
            }
            Some(_) => return Err(Trap::stop("NEEDS THE MAINFRAME", format!("changing register {number}"))),
        }
        Ok(())
    }
}
