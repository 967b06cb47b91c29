//! How processes end: by themselves, or because they are told to.

use saguaro_ir::task;

use super::{MAIN, MAIN_TASK, Process, ProcessId, Role};
use crate::Trap;
use crate::cell::Cell;
use crate::code::FINISH;
use crate::machine::{Awaited, Failure, Machine, Possession, Resumption, Supervisor};

impl Machine {
    /// Frames from `lowest` up are being left while processes depend on them. That is fatal, unless this
    /// process is ending already; then they are ended, and must be waited for.
    pub(crate) fn leave_critical_block(&mut self, lowest: u32) -> Result<(), Trap> {
        let outwaits =
            self.processes.has_activities && (self.failure.is_none() || self.processes.running != MAIN);
        if outwaits && !self.processes.is_stopping {
            return Ok(());
        }
        let doomed = self.processes.current().dependents.range((lowest, 0)..);
        let doomed: Vec<_> = doomed.map(|&(_, id)| id).collect();
        if self.failure.is_none() && !self.is_quitting {
            let name = doomed.first().map(|&id| self.process_name(id)).unwrap_or_default();
            let trap = Trap::error(
                "CRITICAL BLOCK EXIT",
                format!("the task {name} depends on this block, and has not ended"),
            );
            self.failure = Some(self.describe(&trap));
            return Err(trap);
        }
        doomed.into_iter().for_each(|id| self.doom(id));
        Ok(())
    }

    /// Tells a process that is not running to end. One that is ending already is left to it.
    pub(crate) fn doom(&mut self, id: ProcessId) {
        self.suspend(id, false);
        let process = &mut self.processes[id];
        if process.context.stack.end > 0 && !process.context.is_quitting && process.context.failure.is_none()
        {
            let was_doomed = std::mem::replace(&mut process.is_doomed, true);
            let resumption =
                if process.is_dsable { Resumption::Return(Some(Cell::ZERO)) } else { Resumption::Again };
            if !was_doomed || self.processes.is_stopping {
                self.wake(id, resumption);
            }
        }
    }

    /// Starts to end the running process, if it is doomed and nothing shields it. Says whether it has.
    pub(crate) fn meet_doom(&mut self) -> bool {
        let is_isolated =
            |machine: &Self| machine.owned.iter().any(|owned| matches!(owned.what, Possession::Isolation));
        if !self.processes.current().is_doomed || !self.processes.is_stopping && is_isolated(self) {
            return false;
        }
        self.processes.current().is_doomed = false;
        if self.processes.is_stopping && self.failure.is_none() {
            self.failure = self.processes.verdict.clone();
        }
        self.quit_process();
        true
    }

    /// Sets the running process to leave all its frames, as if by a fault.
    pub(crate) fn quit_process(&mut self) {
        (self.is_quitting, self.unwinding, self.at.step) = (true, true, FINISH);
        self.push_cell(Cell::ZERO);
    }

    /// Ends every program, and so the run.
    pub(in crate::machine) fn stop_programs(&mut self, failure: Option<Failure>) {
        self.processes.is_stopping = true;
        self.processes.verdict = self.processes.verdict.take().or(failure);
        for id in self.processes.ids() {
            if self.processes[id].role == Role::Program
                || self.processes[id].is_doomed
                || self.processes[id].is_activity
            {
                self.doom(id);
            }
        }
    }

    /// The running process has left its last frame.
    pub(in crate::machine) fn end_process(&mut self) -> Result<(), Trap> {
        let id = self.processes.running;
        let Process { task, role, .. } = self.processes[id];
        let cause = match (&self.failure, self.is_quitting) {
            (None, false) => None,
            (None, true) => Some((task::PROGRAMCAUSEV, 0)),
            (Some(failure), _) => Some((
                task::FAULTCAUSEV,
                saguaro_ir::Fault::from_name(&failure.name).map_or(0, |fault| fault as i64),
            )),
        };
        let is_watched = self.processes.watched == Some(id);
        match self.failure.take() {
            failure if is_watched => self.processes.watched_failure = failure,
            Some(failure) if task == MAIN_TASK => drop(self.processes.verdict.get_or_insert(failure)),
            Some(failure) if !self.processes.is_stopping => {
                let report = format!("fault in task {}: {failure}\n", self.process_name(id));
                self.files.show_output(&mut *self.host).ok();
                self.host.write_error(report.as_bytes());
            }
            _ => {}
        }
        self.process_ending(id);
        self.swap_context(id);
        let stack = self.processes[id].context.stack;
        self.processes.all[id] = None;
        self.processes.free.push(id);
        self.processes.by_stack.remove(&stack.start);
        self.stacks.release(stack);
        match role {
            Role::Program => self.processes.programs -= 1,
            Role::Library => {}
            Role::Dependent { parent, critical } => {
                self.processes[parent].dependents.remove(&(critical, id));
                if self.processes[parent].dependents.last().is_none_or(|last| last.0 < critical) {
                    self.wake_all(Awaited::Dependents(parent));
                }
            }
        }
        self.process_ended(task, role, cause);
        if is_watched {
            self.has_ended = true;
            return Ok(());
        }
        self.run_next()
    }
}
