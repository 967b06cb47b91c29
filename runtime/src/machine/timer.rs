//! The interval timer and the interrupt that it causes.

use std::collections::BTreeMap;
use std::time::Duration;

use saguaro_ir::code_file::SegmentKind;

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
    masks: BTreeMap<u32, Option<u32>>,
}

impl Machine {
    /// The frame of the innermost procedure. Each procedure has its own state, which its blocks and thunks share.
    fn frame_of_state(&self) -> u32 {
        let is_procedure = |&frame: &u32| {
            self.procedure_of(frame).is_some_and(|procedure| {
                let segment = self.code.procedures[procedure as usize].segment;
                self.code.program_of(procedure).file.segments[segment as usize].kind == SegmentKind::Procedure
            })
        };
        let mut frames = self.activations(self.at.step).map(|activation| activation.frame);
        frames.find(is_procedure).unwrap_or(self.at.frame)
    }

    pub(crate) fn set_control_state(&mut self, is_on: bool) {
        let frame = self.frame_of_state();
        if is_on {
            self.system.masks.insert(frame, self.procedure_of(frame));
        } else {
            self.system.masks.remove(&frame);
        }
    }

    fn is_in_control_state(&self) -> bool {
        let frame = self.frame_of_state();
        self.system.masks.get(&frame) == Some(&self.procedure_of(frame))
    }

    /// Enters the interrupt procedure if the interval timer has run out. Says whether it has.
    pub(super) fn timer_interrupt(&mut self) -> Result<bool, Trap> {
        let is_due = self.system.timer.is_some_and(|due| due <= self.processes.time());
        if !is_due || self.at.step == FINISH || self.failure.is_some() || self.is_in_control_state() {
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
