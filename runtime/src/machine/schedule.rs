//! Which process runs next, and the waits of those that cannot.
//!
//! Processes take turns in a fixed order, and a turn is counted in loop turns and calls. Time limits fall due
//! by a clock that counts the same, so a run's schedule depends on neither its tier nor the host's speed.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use smallvec::SmallVec;

use super::process::{ProcessId, Processes, TaskId};
use super::tick::SLICE;
use super::{Machine, Supervisor};
use crate::Trap;
use crate::cell::Cell;
use crate::memory::RowId;

/// What a whole turn and a switch add to the scheduler's clock.
const SLICE_TIME: Duration = Duration::from_nanos(8 * SLICE);
const SWITCH_TIME: Duration = Duration::from_nanos(250);
/// The longest sleep between looks at the requests.
const NAP: Duration = Duration::from_millis(50);
/// How many may pass a process in the ready queue. The limit lets every one run in the end.
const MOST_OVERTAKEN: u32 = 1000;

/// Which event or interlock is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Spot {
    Cell { frame: u32, offset: u32 },
    Element(RowId, u32),
    Attribute(TaskId, u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Awaited {
    Event(Spot),
    Available(Spot),
    Interlock(Spot),
    Interrupt(ProcessId),
    Continue(ProcessId),
    Dependents(ProcessId),
    Freeze(ProcessId),
    Thaw(ProcessId),
    Move(ProcessId),
}

/// When a wait runs out: by the scheduler's clock, and no sooner than this by the host's.
#[derive(Clone, Copy)]
pub(crate) struct Deadline {
    pub due: Duration,
    pub real: Duration,
}

#[derive(Default)]
pub(crate) struct Wait {
    pub awaited: SmallVec<[Awaited; 2]>,
    /// The result if the first of them ends the wait. Each later one gives one more.
    pub first_result: i64,
    /// With the result that it gives.
    pub deadline: Option<(Deadline, i64)>,
    /// The event that ends the wait is to be reset.
    pub resets: bool,
    /// The service that waits gives no result.
    pub is_silent: bool,
    /// It is that of an outer block for its runners, or a runner's that can then be broken off.
    pub is_join: bool,
    pub is_dismissible: bool,
    pub ticket: u64,
}

impl Wait {
    pub fn on(awaited: Awaited) -> Self {
        Self { awaited: [awaited].into_iter().collect(), ..Self::default() }
    }

    pub fn takes_interrupts(&self) -> bool {
        use Awaited::*;
        !matches!(self.awaited.first(), Some(Continue(_) | Dependents(_) | Freeze(_) | Move(_)))
    }
}

/// What a process does when it next runs.
#[derive(Clone, Copy, Default)]
pub(crate) enum Resumption {
    /// It carries out the step that it stands at. After a wait, that calls the service again.
    #[default]
    Again,
    /// The service that it waited in returns this.
    Return(Option<Cell>),
}

impl Processes {
    /// Puts a process in the ready queue, ahead of those at the back that have a lower priority.
    pub(super) fn make_ready(&mut self, id: ProcessId) {
        let (urgency, mut place) = (self[id].urgency, self.ready.len());
        while let Some(ahead) = place.checked_sub(1).map(|place| self.ready[place])
            && self[ahead].urgency < urgency
            && self[ahead].overtaken < MOST_OVERTAKEN
        {
            self[ahead].overtaken += 1;
            place -= 1;
        }
        self.ready.insert(place, id);
    }
}

impl Machine {
    pub(crate) fn deadline_after(&mut self, time: Duration) -> Deadline {
        Deadline { due: self.processes.now + time, real: self.host.elapsed() + time }
    }

    /// The running process waits at the current step, and another runs.
    pub(crate) fn block(&mut self, wait: Wait) -> Result<(), Trap> {
        self.rest(wait);
        self.run_next()
    }

    /// As `block`, but leaves no process running.
    pub(crate) fn rest(&mut self, mut wait: Wait) {
        let (id, processes) = (self.processes.running, &mut self.processes);
        processes.tickets += 1;
        wait.ticket = processes.tickets;
        processes.waiting.extend(wait.awaited.iter().map(|&awaited| (awaited, wait.ticket, id)));
        processes.timers.extend(wait.deadline.map(|(deadline, _)| (deadline.due, wait.ticket, id)));
        processes[id].wait = Some(wait);
        self.at.step = self.current;
        self.swap_context(id);
    }

    /// Ends a process's wait, if it is in one.
    pub(crate) fn wake(&mut self, id: ProcessId, resumption: Resumption) {
        let processes = &mut self.processes;
        let Some(wait) = processes[id].wait.take() else { return };
        for &awaited in &wait.awaited {
            processes.waiting.remove(&(awaited, wait.ticket, id));
        }
        if let Some((deadline, _)) = wait.deadline {
            processes.timers.remove(&(deadline.due, wait.ticket, id));
        }
        processes[id].resumption = match resumption {
            Resumption::Return(_) if wait.is_silent => Resumption::Return(None),
            _ => resumption,
        };
        processes.make_ready(id);
    }

    /// The process that has waited longest for something.
    pub(crate) fn first_waiting(&self, awaited: Awaited) -> Option<ProcessId> {
        self.processes
            .waiting
            .range((awaited, 0, 0)..)
            .next()
            .filter(|found| found.0 == awaited)
            .map(|found| found.2)
    }

    /// The process that has waited least long for something.
    pub(crate) fn last_waiting(&self, awaited: Awaited) -> Option<ProcessId> {
        self.processes.waiting.range((awaited, 0, 0)..(awaited, u64::MAX, 0)).next_back().map(|found| found.2)
    }

    /// Lets every process that waits for something look again.
    pub(crate) fn wake_all(&mut self, awaited: Awaited) {
        while let Some(id) = self.first_waiting(awaited) {
            self.wake(id, Resumption::Again);
        }
    }

    pub(crate) fn suspend(&mut self, id: ProcessId, is_suspended: bool) {
        let process = &mut self.processes[id];
        process.is_suspended = is_suspended;
        if !is_suspended && std::mem::take(&mut process.is_parked) {
            self.processes.make_ready(id);
        }
    }

    /// Ends the call of a service as its return would.
    pub(crate) fn finish_call(&mut self, result: Option<Cell>) -> Result<(), Trap> {
        self.drop_call()?;
        result.into_iter().for_each(|cell| self.push_cell(cell));
        Ok(())
    }

    /// Lets the processes that are ready run before this one goes on.
    pub(crate) fn give_way(&mut self) -> Result<(), Trap> {
        self.stand_by();
        self.run_next()
    }

    /// Puts the running process at the back of the ready queue, and leaves none running.
    pub(crate) fn stand_by(&mut self) {
        self.processes.ready.push_back(self.processes.running);
        self.swap_context(self.processes.running);
    }

    /// MVST: the process of that stack runs next, and this one not until another moves to it.
    pub(crate) fn move_stack(&mut self, number: i64) -> Result<(), Trap> {
        let (id, running) = (self.numbered_process(number)?, self.processes.running);
        if id == running {
            return Ok(());
        }
        self.wake_all(Awaited::Move(id));
        let Some(place) = self.processes.ready.iter().position(|&ready| ready == id) else {
            return Err(Trap::invalid(format!("stack {number} is waiting for something else")));
        };
        self.processes.ready.remove(place);
        self.processes.ready.push_front(id);
        self.current = self.at.step;
        self.block(Wait::on(Awaited::Move(running)))
    }

    /// The running process has had its turn. Says whether the machine has moved.
    pub(super) fn preempt(&mut self) -> Result<bool, Trap> {
        self.processes.now += SLICE_TIME;
        self.between_turns();
        if self.timer_interrupt()? {
            return Ok(true);
        }
        if self.processes.ready.is_empty() && self.due_timer().is_none() {
            return if self.meet_doom() { Ok(true) } else { self.interrupt() };
        }
        self.give_way().map(|()| true)
    }

    fn due_timer(&self) -> Option<ProcessId> {
        self.processes.timers.first().filter(|timer| timer.0 <= self.processes.now).map(|timer| timer.2)
    }

    /// No process is running. Finds one that can, or ends the run.
    pub(crate) fn run_next(&mut self) -> Result<(), Trap> {
        self.processes.now += SWITCH_TIME;
        self.between_turns();
        loop {
            while let Some(id) = self.due_timer() {
                self.time_out(id);
            }
            match self.processes.ready.pop_front() {
                Some(id) if self.processes[id].is_suspended => self.processes[id].is_parked = true,
                Some(id) => return self.resume(id),
                None if let Some(&(due, ..)) = self.processes.timers.first() => self.processes.now = due,
                None if self.when_idle() || self.break_deadlock() => {}
                None => {
                    (self.has_ended, self.unwinding) = (true, true);
                    return Ok(());
                }
            }
        }
    }

    fn resume(&mut self, id: ProcessId) -> Result<(), Trap> {
        self.processes.running = id;
        self.processes[id].overtaken = 0;
        self.swap_context(id);
        self.current = self.at.step;
        let resumption = std::mem::take(&mut self.processes[id].resumption);
        if self.meet_doom() {
            return Ok(());
        }
        if let Resumption::Return(result) = resumption {
            self.at.step += 1;
            self.finish_call(result)?;
        }
        self.interrupt().map(drop)
    }

    /// Ends a wait that has fallen due, once the host's clock agrees.
    fn time_out(&mut self, id: ProcessId) {
        let Some((deadline, result)) = self.processes[id].wait.as_ref().and_then(|wait| wait.deadline) else {
            return;
        };
        let mut left = deadline.real.saturating_sub(self.host.elapsed());
        if !left.is_zero() {
            self.files.show_output(&mut *self.host).ok();
            self.host.flush().ok();
        }
        while !left.is_zero() {
            self.host.sleep(left.min(NAP));
            left = left.saturating_sub(NAP);
            if self.arena.registers().requests.load(Relaxed) != 0 && self.stops_in_sleep(id) {
                break;
            }
        }
        self.wake(id, Resumption::Return(Some(Cell::integer(result))));
    }

    /// Answers the requests as the sleeping process, and says whether one has stopped the run.
    fn stops_in_sleep(&mut self, id: ProcessId) -> bool {
        self.swap_context(id);
        self.current = self.at.step;
        let failure = self.answer_requests().err().map(|trap| self.describe(&trap));
        self.swap_context(id);
        failure.map(|failure| self.stop_programs(Some(failure))).is_some()
    }
}
