//! All that the machine knows of the layers above it.
//!
//! Each trait has one implementation, for the machine itself, so a call through it is a direct call.

use super::{Failure, Held, Location, ProcessId, Role, TaskId};
use crate::Trap;

/// What the services do when the machine leaves frames or changes processes.
///
/// The recursion is inherent: a service may wait or fault, and the machine then runs another process or leaves
/// frames, which is of concern to other services.
pub(crate) trait Supervisor {
    /// What the services keep for the run, and for each process. The machine only holds them.
    type State: Default;
    type ProcessState: Default;

    /// A procedure to call before the possessions from `first` on can be released.
    fn before_release(&mut self, first: usize, is_abnormal: bool) -> Option<Location>;

    fn release(&mut self, held: Held);

    /// A jump has broken off whatever `frame` and those above it had under way.
    fn abandon_from(&mut self, frame: u32);

    /// Completes the report of a trap that nothing has caught, while its frames still stand.
    fn explain(&mut self, trap: &Trap, failure: &mut Failure);

    /// Has the first look at the requests from outside, and gives those that are left.
    fn heed(&mut self, requests: u64) -> Result<u64, Trap>;

    /// A process starts or stops running.
    fn swap_state(&mut self, id: ProcessId);

    /// The next process to run is about to be chosen.
    fn between_turns(&mut self);

    /// Enters an interrupt of the running process, if one is due. Says whether it has.
    fn interrupt(&mut self) -> Result<bool, Trap>;

    /// Nothing can run. Says whether that has been changed.
    fn when_idle(&mut self) -> bool;

    /// The running process has left its last frame.
    fn process_ending(&mut self, id: ProcessId);

    /// The process of a task is gone. `cause` is its HISTORYCAUSE and HISTORYREASON, if it did not end normally.
    fn process_ended(&mut self, task: TaskId, role: Role, cause: Option<(i64, i64)>);

    fn task_name(&self, task: TaskId) -> String;
}

/// What the quick interpreter keeps. The machine only holds it.
pub(crate) trait ShortCuts {
    type State: Default;
}
