//! What becomes of a trap: a handler takes it, or it ends the process.

use saguaro_ir::Fault;
use saguaro_ir::service::control::{ERRORS, LIBRARY_LINKAGE};

use super::{Failure, Location, Machine, Owned, Possession, Supervisor};
use crate::cell::control::Resume;
use crate::{Cause, Trap};

const LINKAGE_ERRORS: [&str; 5] = [
    "LIBRARY NOT LINKED",
    "MISSING LIBRARY",
    "LIBRARY PARAMETER MISMATCH",
    "LIBRARY WAS NOT INITIATED",
    "MISSING ENTRY POINT",
];

impl Machine {
    /// The newest handler of one of these faults: its index among the possessions, and its action.
    pub(super) fn handler(&self, wanted: i64) -> Option<(usize, Location)> {
        let mut index = self.owned.len();
        while let Some(next) = index.checked_sub(1) {
            index = match self.owned[next].what {
                Possession::Handler { faults, action } if faults & wanted != 0 => {
                    return Some((next, action));
                }
                Possession::Handling { skip_to, .. } => skip_to.min(next),
                _ => next,
            };
        }
        None
    }

    pub(crate) fn would_catch(&self, fault: Fault) -> bool {
        self.handler(1 << fault as u8).is_some()
    }

    /// Whether a TRY would catch an error.
    pub(crate) fn is_trying(&self) -> bool {
        self.handler(ERRORS).is_some()
    }

    /// Deals with a trap of the current step.
    #[cold]
    pub(crate) fn raise(&mut self, mut trap: Trap) {
        let mut failure = self.standing.take();
        loop {
            let described = failure.take().unwrap_or_else(|| self.describe(&trap));
            match self.dispatch(trap, described) {
                Ok(()) => return,
                Err(next) => trap = next,
            }
        }
    }

    /// Each error is the fault of a possession that is then gone or passed over, so errors come to an end.
    fn dispatch(&mut self, trap: Trap, mut failure: Failure) -> Result<(), Trap> {
        let number = match trap.cause() {
            Cause::Fault(fault) => *fault as i64,
            Cause::Error(name) if LINKAGE_ERRORS.contains(&&**name) => LIBRARY_LINKAGE,
            _ => 0,
        };
        let wanted = match trap.cause() {
            _ if self.failure.is_some() || self.is_quitting => 0,
            Cause::Fault(_) => 1 << number,
            Cause::Error(_) => ERRORS | 1 << number,
            Cause::Stop(_) | Cause::Quit => 0,
        };
        self.unwinding = true;
        let Some((index, action)) = self.handler(wanted) else {
            if *trap.cause() == Cause::Quit {
                self.is_quitting = true;
            } else if self.failure.is_none() {
                self.explain(&trap, &mut failure);
                self.failure = Some(failure);
            }
            if matches!(trap.cause(), Cause::Stop(_) | Cause::Quit) {
                self.stop_programs(self.failure.clone());
            }
            if matches!(trap.cause(), Cause::Stop(_)) && std::mem::replace(&mut self.was_stopped, true) {
                self.owned.retain(|owned| !matches!(owned.what, Possession::CleanUp { .. }));
            }
            return self.unwind(None);
        };
        self.caught = (number, self.activations(self.current).take(1000).map(|found| found.step).collect());
        let what = Possession::Handling { trap, failure: Box::new(failure), skip_to: index };
        self.owned.push(Owned { frame: self.at.top.max(self.at.frame + 1), what });
        match self.label_at(action) {
            Some(_) => self.unwind(Some(action)),
            None => self.call(action, &[], Resume::Push, self.current + 1),
        }
    }
}
