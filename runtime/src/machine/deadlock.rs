//! What is done and said when no process can run.

use std::fmt::Write;

use super::{Awaited, Failure, Machine, Spot, Supervisor};
use crate::code::FINISH;

/// The most waits that the report of a deadlock lists.
const WAITS_SHOWN: usize = 20;

impl Machine {
    /// Nothing can run. Says whether that has been changed, by telling some processes to end.
    pub(super) fn break_deadlock(&mut self) -> bool {
        if self.processes.is_empty() {
            return false;
        }
        // A clean-up procedure that cannot go on must not hide the fault that it runs for.
        let earlier =
            self.processes.ids().into_iter().find_map(|id| self.processes[id].context.failure.clone());
        let failure = earlier.unwrap_or_else(|| self.describe_deadlock());
        match self.processes.watched {
            Some(id) if !self.processes.is_stopping => {
                self.processes.verdict = Some(failure);
                self.doom(id);
                if self.processes.ready.is_empty() {
                    self.stop_programs(None);
                }
            }
            _ => self.stop_programs(Some(failure)),
        }
        !self.processes.ready.is_empty()
    }

    fn describe_deadlock(&self) -> Failure {
        let (mut detail, ids) = ("every task is waiting".to_owned(), self.processes.ids());
        for &id in ids.iter().take(WAITS_SHOWN) {
            let process = &self.processes[id];
            let awaited = process.wait.iter().flat_map(|wait| &wait.awaited);
            let awaited: Vec<_> = awaited.map(|&awaited| self.describe_awaited(awaited)).collect();
            let what =
                if awaited.is_empty() { "its STATUS to be ACTIVE".into() } else { awaited.join(" or ") };
            write!(detail, "\n  {} waits for {what}", self.process_name(id)).ok();
            if process.context.at.step != FINISH {
                write!(detail, ", in {}", self.code.position(process.context.at.step)).ok();
            }
        }
        if ids.len() > WAITS_SHOWN {
            write!(detail, "\n  ... {} more tasks", ids.len() - WAITS_SHOWN).ok();
        }
        Failure { name: "DEADLOCK".into(), detail, calls: Vec::new(), omitted: 0, dump: String::new() }
    }

    fn describe_awaited(&self, awaited: Awaited) -> String {
        match awaited {
            Awaited::Event(spot) => self.describe_spot(spot, "event"),
            Awaited::Available(spot) => self.describe_spot(spot, "event") + " to be liberated",
            Awaited::Interlock(spot) => self.describe_spot(spot, "interlock"),
            Awaited::Interrupt(_) => "an interrupt".into(),
            Awaited::Continue(_) => "a CONTINUE".into(),
            Awaited::Move(_) => "a MOVESTACK".into(),
            Awaited::Dependents(_) => "its own tasks to end".into(),
            Awaited::Freeze(_) => "a library to freeze".into(),
            Awaited::Thaw(_) => "clients, as a frozen library".into(),
        }
    }

    fn describe_spot(&self, spot: Spot, noun: &str) -> String {
        match spot {
            Spot::Cell { frame, offset } => match self.name_of(frame, offset) {
                Some(variable) => format!("the {noun} {}", variable.name),
                None => format!("an {noun}"),
            },
            Spot::Element(_, index) => format!("the {noun} at offset {index} of an array"),
            Spot::Attribute(task, which) => {
                let name = ["EXCEPTIONEVENT", "ACCEPTEVENT"][usize::from(which)];
                format!("the {name} of {}", self.task_name(task))
            }
        }
    }
}
