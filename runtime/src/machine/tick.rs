//! What happens at the head of a loop or the start of a procedure: the places where the machine can be
//! interrupted, and where it can pass into native code.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use super::{Machine, Supervisor};
use crate::Trap;
use crate::memory::Arena;

/// Loop turns and calls between ticks, unless an observer sets another number.
const TICK: u64 = 1 << 14;

/// Loop turns and calls in one process's turn.
pub(super) const SLICE: u64 = 1 << 14;

/// The loop turns and calls that were left until each thing that falls due, when the budget was `granted`.
pub(super) struct Pace {
    to_tick: u64,
    /// Without end until two processes can run at once, or there is an interrupt.
    to_switch: u64,
    granted: u64,
    /// The turns before that.
    spent: u64,
}

impl Default for Pace {
    fn default() -> Self {
        Self { to_tick: 0, to_switch: u64::MAX, granted: 0, spent: 0 }
    }
}

/// Why another thread, or a signal handler, wants the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// The user has asked the run to stop.
    Interrupt = 1,
    /// The limit on processor time may have passed.
    Clock = 2,
    /// The observer wants to look.
    Sample = 4,
}

/// Reaches a running machine from outside it.
#[derive(Clone)]
pub struct Remote(Arena);

impl Remote {
    /// Safe in a signal handler.
    pub fn request(&self, request: Request) {
        self.0.registers().requests.fetch_or(request as u64, SeqCst);
        self.0.registers().limit.store(0, SeqCst);
    }

    /// The step that the interpreter is at, or 0 while native code has the machine. Safe in a signal handler.
    pub fn step(&self) -> u32 {
        self.0.registers().step.load(Relaxed) as u32
    }
}

/// Looks at a machine as it runs. The machine's state is whole at each call.
pub trait Observer {
    /// If every tier must count loop turns and calls: how many until the next [`tick`](Self::tick).
    fn period(&mut self) -> Option<u64> {
        None
    }

    /// An error ends the run.
    fn tick(&mut self, _machine: &mut Machine) -> Result<(), Trap> {
        Ok(())
    }

    /// Follows [`Request::Sample`].
    fn sample(&mut self, _machine: &mut Machine) {}

    /// Comes before each step that is watched: all of them, after [`Machine::watch_every_step`].
    fn step(&mut self, _machine: &mut Machine) {}
}

impl Machine {
    pub fn remote(&self) -> Remote {
        Remote(self.arena.clone())
    }

    pub fn observe(&mut self, mut observer: Box<dyn Observer>) {
        self.native.is_counted |= observer.period().is_some();
        self.observer = Some(observer);
    }

    pub(crate) fn tell_observer<T: Default>(
        &mut self,
        tell: impl FnOnce(&mut dyn Observer, &mut Self) -> T,
    ) -> T {
        let Some(mut observer) = self.observer.take() else { return T::default() };
        let answer = tell(&mut *observer, self);
        self.observer = Some(observer);
        answer
    }

    /// The loop turns and calls that have been counted.
    pub fn turns(&self) -> u64 {
        self.pace.spent + self.pace.granted.saturating_sub(self.arena.registers().budget.load(Relaxed))
    }

    /// Starts the count toward the observer's next tick.
    pub(crate) fn refill_budget(&mut self) {
        let period = self.observer.as_mut().and_then(|observer| observer.period());
        self.repace(|pace| pace.to_tick = period.unwrap_or(TICK));
    }

    /// Brings the counts up to date, changes them, and grants a budget that lasts until the first is due.
    fn repace(&mut self, change: impl FnOnce(&mut Pace)) {
        let (budget, pace) = (&self.arena.registers().budget, &mut self.pace);
        let spent = pace.granted.saturating_sub(budget.load(Relaxed));
        (pace.to_tick, pace.to_switch) =
            (pace.to_tick.saturating_sub(spent), pace.to_switch.saturating_sub(spent));
        pace.spent += spent;
        change(pace);
        pace.granted = pace.to_tick.min(pace.to_switch);
        budget.store(pace.granted, Relaxed);
    }

    /// From now on processes take turns, and so every tier must count.
    pub(crate) fn start_slicing(&mut self) {
        if self.pace.to_switch > SLICE {
            self.repace(|pace| pace.to_switch = SLICE);
        }
        if !std::mem::replace(&mut self.native.is_counted, true) {
            self.discard_native_code();
        }
    }

    /// The running process's turn ends at its next loop turn or call.
    pub(crate) fn end_slice(&mut self) {
        self.unwinding = true;
        self.repace(|pace| pace.to_switch = 0);
    }

    /// Spends one of the budget, unless something is due.
    #[inline(always)]
    pub(crate) fn pass(&self) -> bool {
        let registers = self.arena.registers();
        let budget = registers.budget.load(Relaxed);
        let is_quiet = budget > 0 && registers.requests.load(Relaxed) == 0;
        if is_quiet {
            registers.budget.store(budget - 1, Relaxed);
        }
        is_quiet
    }

    /// Deals with whatever is due. Says whether the machine has moved.
    pub(crate) fn attend(&mut self) -> Result<bool, Trap> {
        let registers = self.arena.registers();
        let is_spent = registers.budget.load(Relaxed) == 0;
        if registers.requests.load(Relaxed) != 0 {
            self.answer_requests()?;
        }
        if !is_spent {
            return Ok(false);
        }
        self.repace(|_| {});
        if self.pace.to_tick == 0 {
            self.tell_observer(|observer, machine| Some(observer.tick(machine))).transpose()?;
            self.refill_budget();
        }
        if self.pace.to_switch > 0 {
            return Ok(false);
        }
        self.repace(|pace| pace.to_switch = SLICE);
        self.preempt()
    }

    #[cold]
    pub(super) fn answer_requests(&mut self) -> Result<(), Trap> {
        let requests = self.arena.registers().requests.swap(0, SeqCst);
        self.restore_limit();
        let requests = self.heed(requests)?;
        if requests & Request::Sample as u64 != 0 {
            self.tell_observer(|observer, machine| observer.sample(machine));
        }
        if requests & Request::Interrupt as u64 != 0 {
            return Err(Trap::stop("INTERRUPTED", ""));
        }
        match self.settings.processor_time {
            Some(limit) if requests & Request::Clock as u64 != 0 => {
                Err(Trap::stop("PROCESSOR TIME EXCEEDED", format!("the limit is {} s", limit.as_secs_f64())))
            }
            _ => Ok(()),
        }
    }
}
