//! The interval timer and the interrupt that it causes.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Location, Machine};
use crate::Trap;
use crate::cell::control::Resume;
use crate::cell::{Cell, Control, Item};
use crate::code::FINISH;

/// The cell of level 0 that holds the interrupt procedure.
const INTERRUPT_CELL: u32 = 3;

#[derive(Default)]
pub(crate) struct System {
    /// The registers that nothing here depends on.
    pub spare: BTreeMap<i64, i64>,
    pub timer: Option<Duration>,
    /// The frames that have held off interrupts, each with its procedure.
    pub masks: BTreeMap<u32, Option<u32>>,
}

impl Machine {
    /// Enters the interrupt procedure if the interval timer has run out. Says whether it has.
    pub(super) fn timer_interrupt(&mut self) -> Result<bool, Trap> {
        let is_due = self.system.timer.is_some_and(|due| due <= self.processes.time());
        let is_masked = |frame| self.system.masks.get(&frame) == Some(&self.procedure_of(frame));
        if !is_due
            || self.at.step == FINISH
            || self.failure.is_some()
            || self.activations(self.at.step).any(|activation| is_masked(activation.frame))
        {
            return Ok(false);
        }
        self.system.timer = None;
        let program = self.code.program_of(self.code.steps[self.at.step as usize].procedure);
        let (frame, outermost) = (program.outer, &self.code.procedures[program.first_procedure as usize]);
        let has_cell = outermost.level == 0 && outermost.cells > INTERRUPT_CELL;
        let Some(Control::Program { procedure, .. }) =
            Control::of(self.arena.get(frame + INTERRUPT_CELL)).filter(|_| has_cell)
        else {
            return Ok(false);
        };
        let arguments =
            vec![Item::One(Cell::ZERO); self.code.procedures[procedure as usize].parameters as usize];
        self.unwinding = true;
        self.call(
            Location::Stack { frame, offset: INTERRUPT_CELL },
            &arguments,
            Resume::Discard,
            self.at.step,
        )?;
        Ok(true)
    }
}
