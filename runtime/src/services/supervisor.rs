//! The one way by which the machine calls on the services.

use super::{Services, editing, library, task};
use crate::machine::{Held, Location, ProcessId, Role, Supervisor, TaskId};
use crate::{Failure, Machine, Trap};

#[derive(Default)]
pub(crate) struct ProcessState {
    /// While the process is not running.
    transfers: editing::Transfers,
    pub(super) interrupts: task::Queue,
    pub server: library::Server,
}

impl Supervisor for Machine {
    type State = Services;
    type ProcessState = ProcessState;

    #[inline]
    fn before_release(&mut self, first: usize, is_abnormal: bool) -> Option<Location> {
        self.notice_of_leaving(first, is_abnormal)
    }

    fn release(&mut self, held: Held) {
        match held {
            Held::Sort(sort) => self.end_sort(sort),
            Held::Instance(instance) => self.end_instance(instance),
            Held::Task(task) => self.release_task(task),
            Held::Library(library) => self.release_client(library),
            Held::Interrupt(interrupt) => self.release_interrupt(interrupt),
            Held::Interrupted => self.abandon_interrupt(),
        }
    }

    #[inline]
    fn abandon_from(&mut self, frame: u32) {
        self.services.transfers.abandon_from(frame);
        self.abandon_algolw_transfer(frame);
    }

    fn explain(&mut self, trap: &Trap, failure: &mut Failure) {
        failure.dump = if self.settings.dump_on_fault { self.dump() } else { String::new() };
        self.explain_for_algolw(trap, failure);
        self.explain_for_univac(trap, failure);
    }

    fn heed(&mut self, requests: u64) -> Result<u64, Trap> {
        self.heed_for_algolw(requests)
    }

    #[inline]
    fn swap_state(&mut self, id: ProcessId) {
        std::mem::swap(&mut self.services.transfers, &mut self.processes[id].kept.transfers);
    }

    #[inline]
    fn between_turns(&mut self) {
        self.resume_thawed();
    }

    #[inline]
    fn interrupt(&mut self) -> Result<bool, Trap> {
        self.deliver_interrupt()
    }

    fn when_idle(&mut self) -> bool {
        if !self.dismiss_runners() && !self.processes.has_programs() {
            self.retire_libraries(true);
        }
        self.processes.has_ready()
    }

    fn process_ending(&mut self, id: ProcessId) {
        self.withdraw_library(id);
    }

    fn process_ended(&mut self, task: TaskId, role: Role, cause: Option<(i64, i64)>) {
        self.task_ended(task, cause);
        self.activity_ended(task);
        if !self.processes.has_programs() && role == Role::Program {
            self.retire_libraries(false);
        }
    }

    fn task_name(&self, task: TaskId) -> String {
        self.services.tasks.name(task)
    }
}
