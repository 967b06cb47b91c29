//! What frames own, and the ways of leaving frames: by their end, by a jump, or by a fault.
//!
//! A clean-up procedure is never called from the host's stack. It is entered so that it comes back to the
//! step which is leaving, and that step then starts again with one possession fewer. For a jump or a fault
//! that step is [`FINISH`], which finds its destination on top of the stack.

use saguaro_ir::Fault;

use super::{Awaited, Failure, Location, Machine, Supervisor, Wait};
use crate::Trap;
use crate::cell::control::Resume;
use crate::cell::{Cell, Control};
use crate::code::{Action, FINISH};
use crate::file::FileId;
use crate::memory::RowId;

#[derive(Clone, Debug)]
pub(crate) enum Possession {
    Row(RowId),
    File(FileId),
    Held(Held),
    /// The frame is that of an ISOLATED procedure.
    Isolation,
    /// The frame is that of a CHANGE procedure's caller.
    Notice,
    CleanUp {
        procedure: Location,
        only_abnormal: bool,
    },
    /// `action` holds the program word of a label or of a procedure.
    Handler {
        faults: i64,
        action: Location,
    },
    /// A handler is running for this trap. It, and the possessions from `skip_to` on, catch nothing more.
    Handling {
        trap: Trap,
        failure: Box<Failure>,
        skip_to: usize,
    },
}

/// A possession that only its service can release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Held {
    Sort(usize),
    Instance(u32),
    Task(u64),
    Library(u64),
    Interrupt((u32, u32)),
    /// The frame is that of an interrupt.
    Interrupted,
}

#[derive(Clone, Debug)]
pub(crate) struct Owned {
    pub frame: u32,
    pub what: Possession,
}

/// What must happen before frames can be left.
enum Delay {
    CleanUp { frame: u32, procedure: Location },
    Dependents,
}

impl Machine {
    /// Gives something to the running frame.
    pub(crate) fn own(&mut self, what: Possession) {
        self.owned.push(Owned { frame: self.at.frame, what });
    }

    /// Releases what frames from `lowest` up own, newest first, until something must happen first.
    fn release_from(&mut self, lowest: u32, abnormal: bool) -> Result<Option<Delay>, Trap> {
        while let Some(frame) = self.owned.last().map(|owned| owned.frame).filter(|&frame| frame >= lowest) {
            let is_ending = self.failure.is_some() || self.is_quitting;
            if self.processes.is_critical_from(frame + u32::from(!is_ending)) {
                return self.leave_critical_block(frame).map(|()| Some(Delay::Dependents));
            }
            // A block's clean-up procedures run while all that it owns is still there.
            let own = self.owned.iter().rev().take_while(|owned| owned.frame == frame);
            let first = self.owned.len() - own.count();
            while let Some(index) =
                self.owned[first..].iter().rposition(|owned| matches!(owned.what, Possession::CleanUp { .. }))
            {
                if let Possession::CleanUp { procedure, only_abnormal } =
                    self.owned.remove(first + index).what
                    && (abnormal || !only_abnormal)
                {
                    return Ok(Some(Delay::CleanUp { frame, procedure }));
                }
            }
            if self.processes.is_critical_from(frame) {
                return self.leave_critical_block(frame).map(|()| Some(Delay::Dependents));
            }
            if let Some(procedure) = self.before_release(first, is_ending) {
                return Ok(Some(Delay::CleanUp { frame, procedure }));
            }
            while let Some(Owned { what, .. }) = self.owned.pop_if(|owned| owned.frame == frame) {
                match what {
                    Possession::Row(row) => self.rows.release(row),
                    Possession::File(file) => {
                        self.files.release(&mut *self.host, file, self.failure.is_some())?
                    }
                    Possession::Held(held) => self.release(held),
                    Possession::Isolation
                    | Possession::Notice
                    | Possession::CleanUp { .. }
                    | Possession::Handler { .. }
                    | Possession::Handling { .. } => {}
                }
            }
        }
        if self.processes.is_critical_from(lowest) {
            return self.leave_critical_block(lowest).map(|()| Some(Delay::Dependents));
        }
        Ok(None)
    }

    fn await_dependents(&mut self) -> Result<(), Trap> {
        self.block(Wait::on(Awaited::Dependents(self.processes.running)))
    }

    /// The end of a block. Says whether it is done; if not, a clean-up procedure is to be run first.
    pub(crate) fn exit_block(&mut self) -> Result<bool, Trap> {
        match self.release_from(self.at.frame, false)? {
            None => return Ok(true),
            Some(Delay::CleanUp { procedure, .. }) => {
                self.call(procedure, &[], Resume::Discard, self.current)?
            }
            Some(Delay::Dependents) => self.await_dependents()?,
        }
        Ok(false)
    }

    /// The frame and the step of the label whose program word lies at `place`.
    pub(super) fn label_at(&mut self, place: Location) -> Option<(u32, u32)> {
        let (Some(Control::Program { step, procedure }), Location::Stack { frame, .. }) =
            (Control::of(self.read(place).ok()?), place)
        else {
            return None;
        };
        let is_label = self.code.steps[step as usize].action != Action::Prologue;
        (is_label && self.procedure_of(frame) == Some(procedure)).then_some((frame, step))
    }

    /// Leaves every frame above that of the label whose program word lies at `place`, and goes there.
    pub(crate) fn go_to(&mut self, place: Location) -> Result<(), Trap> {
        let (frame, _) =
            self.label_at(place).ok_or_else(|| Trap::invalid("what is jumped to is not a label"))?;
        let is_clean_up = |frame| {
            matches!(Control::of(self.arena.get(frame)), Some(Control::Mark { resume: Resume::Discard, .. }))
                && !self.owned.iter().any(|owned| {
                    owned.frame == frame && matches!(owned.what, Possession::Held(Held::Interrupted))
                })
        };
        let stop =
            self.activations(self.current).find(|found| found.frame <= frame || is_clean_up(found.frame));
        if stop.is_none_or(|found| found.frame != frame) {
            if self.processes.current().is_activity {
                self.quit_process();
                return Ok(());
            }
            return Err(Trap::fault(
                Fault::Sequence,
                "the label's block is not under way, or a clean-up procedure is",
            ));
        }
        self.unwind(Some(place))
    }

    /// Goes on leaving frames, toward a label or to the end of the stack.
    pub(super) fn unwind(&mut self, destination: Option<Location>) -> Result<(), Trap> {
        let label = destination.and_then(|place| self.label_at(place));
        let abnormal = label.is_some() || self.failure.is_some() || self.is_quitting;
        match (self.release_from(label.map_or(0, |(frame, _)| frame + 1), abnormal)?, label) {
            (Some(Delay::Dependents), _) => {
                self.push_cell(destination.map_or(Cell::ZERO, Location::reference));
                self.current = FINISH;
                self.await_dependents()
            }
            (Some(Delay::CleanUp { frame, procedure }), _) => {
                self.cut_back(frame, FINISH);
                self.push_cell(destination.map_or(Cell::ZERO, Location::reference));
                self.call(procedure, &[], Resume::Discard, FINISH)
            }
            (None, Some((frame, step))) => {
                self.cut_back(frame, step);
                self.pass_jump()
            }
            (None, None) => self.end_process(),
        }
    }

    /// Goes to a step of a frame, past frames that have nothing to run or to wait for as they are left.
    pub(super) fn leave_for(&mut self, frame: u32, step: u32) -> Result<(), Trap> {
        if self.release_from(frame + 1, true)?.is_some() {
            return Err(Trap::fault(Fault::Sequence, "a block in between cannot be left at once"));
        }
        self.unwinding = true;
        self.cut_back(frame, step);
        self.pass_jump()
    }

    /// Drops all that lies above a frame's own cells.
    fn cut_back(&mut self, frame: u32, step: u32) {
        let cells =
            self.procedure_of(frame).map_or(0, |procedure| self.code.procedures[procedure as usize].cells);
        self.abandon_from(frame);
        self.stand(step, frame, frame, frame + cells);
    }

    /// The step that an outermost frame returns to, and that unwinding comes back to.
    pub(crate) fn finish_stack(&mut self) -> Result<(), Trap> {
        let destination = match Control::of(self.arena.get(self.at.top.wrapping_sub(1))) {
            Some(Control::Stuffed { frame, offset }) => Some(Location::Stack { frame, offset }),
            _ => None,
        };
        self.unwind(destination)
    }

    /// A computed jump may close a cycle that has no loop head, so it too must heed requests.
    pub(crate) fn pass_jump(&mut self) -> Result<(), Trap> {
        if !self.pass() {
            self.attend()?;
        }
        if self.at.top > self.stack.end { Err(self.stack_overflow()) } else { Ok(()) }
    }
}
