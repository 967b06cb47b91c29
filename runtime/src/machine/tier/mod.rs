//! The contract between the interpreter and native code.
//!
//! Native code is a function of the arena and of a frame's host address. It returns the procedure's result,
//! or [`EXITED`] once the processor's registers say where the machine stands. Whenever it calls anything,
//! the machine's stack is whole in memory. So any native frame can be abandoned by returning, and that is
//! all that faults, jumps out of procedures and task switches need.

mod rounding;

use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use rustc_hash::FxHashMap;
use saguaro_ir::{Double, Word};

use super::Machine;
use crate::Trap;
use crate::cell::control::KIND_SHIFT;
use crate::cell::{Cell, Control, Item};
use crate::code::Action;
use crate::memory::{Registers, layout};

/// Results that are not cells. The halves of a [`DOUBLE`] are in [`Registers::spare`].
pub const NOTHING: u64 = 14 << KIND_SHIFT;
pub const DOUBLE: u64 = NOTHING + 1;
pub const EXITED: u64 = NOTHING + 2;

/// The host stack that a thread needs to run native code.
pub const HOST_STACK_BYTES: usize = 256 << 20;

/// The most host stack that a native function may use for each cell of its frame.
pub const HOST_BYTES_PER_CELL: usize = 2048;

/// How far the machine's stack may grow under native frames, before they are abandoned to free the host's.
const NATIVE_CELLS: u32 = (HOST_STACK_BYTES / (2 * HOST_BYTES_PER_CELL)) as u32;

pub type Entry = unsafe extern "C" fn(registers: *const Registers, frame: *mut Cell) -> u64;

/// A compiler of native code.
pub trait Tier {
    /// The runs of a prologue or a loop before [`hot`](Self::hot) is first called for it.
    fn first_countdown(&self) -> u32;

    /// The machine stands at `step`, whose countdown has run out. Gives the next countdown.
    fn hot(&mut self, machine: &mut Machine, step: u32) -> u32;

    /// Native code has given up, for the reason that the tier numbered so. The machine's state is whole.
    fn exited(&mut self, machine: &mut Machine, reason: u32);

    /// Every entry has been withdrawn, because something that native code took as constant has changed.
    fn discarded(&mut self);
}

/// A place in native code. Addresses count cells from the frame that the code was entered with.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    pub step: u32,
    pub frame: u32,
    pub mark: u32,
    pub top: u32,
    /// Of a step that is handed to the interpreter, or of a call: the top of the stack afterwards.
    pub top_after: u32,
    /// The tier's number for the reason of an exit here.
    pub reason: u32,
}

#[derive(Default)]
pub(crate) struct Native {
    tier: Option<Box<dyn Tier>>,
    entries: FxHashMap<u32, (Entry, u32)>,
    pub sites: Vec<Site>,
    pub first_countdown: u32,
    pub interpreted_turns: u64,
    /// Native code must count loop turns and calls as the interpreter does.
    pub is_counted: bool,
    /// Program words and constant rows may change, and any cell may be reached.
    is_wary: bool,
    /// Native code runs with the host rounding toward zero.
    chops: bool,
    /// How many native calls from the interpreter are under way.
    depth: u32,
    /// The address that native frames must stay below.
    pub limit: u32,
    /// The step at which native code last gave up, if the interpreter has yet to carry it out.
    pub refused: Option<u32>,
}

impl Machine {
    /// Must come before a program is loaded. The thread needs [`HOST_STACK_BYTES`] of stack.
    pub fn attach(&mut self, tier: Box<dyn Tier>) {
        self.native.first_countdown = tier.first_countdown();
        self.native.tier = Some(tier);
    }

    pub fn is_counted(&self) -> bool {
        self.native.is_counted
    }

    pub fn is_wary(&self) -> bool {
        self.native.is_wary
    }

    /// The loop turns and calls that native code has counted.
    pub fn native_turns(&self) -> u64 {
        self.turns().saturating_sub(self.native.interpreted_turns)
    }

    /// Watches the next steps closely, to freshen their profiles.
    pub fn watch(&mut self, steps: u32) {
        self.careful = self.careful.max(steps);
    }

    /// From now on, native code runs with the host's floats rounded toward zero.
    pub fn chop_natively(&mut self) {
        self.native.chops = true;
    }

    /// Does something for native code, with the host's usual rounding.
    #[inline(always)]
    pub(crate) fn for_native_code(&mut self, work: impl FnOnce(&mut Self) -> u64) -> u64 {
        /// The compiler knows nothing of rounding modes, but moves no arithmetic out of a call.
        #[inline(never)]
        fn apart(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> u64) -> u64 {
            work(machine)
        }
        rounding::leave(self.native.chops);
        let result = apart(self, work);
        rounding::enter(self.native.chops);
        result
    }

    /// The number that the next site added will have.
    pub fn next_site(&self) -> u32 {
        self.native.sites.len() as u32
    }

    pub fn add_sites(&mut self, sites: &[Site]) {
        self.native.sites.extend(sites);
    }

    /// Fills a word of the tier's constant tables.
    pub fn set_table_word(&mut self, index: usize, value: u64) {
        assert!(8 * index < layout::TABLES_BYTES);
        self.arena.set_table_word(layout::TABLES + 8 * index, value);
    }

    /// Makes native code the way to run a prologue or a loop, when the frame is `cells` deep there.
    ///
    /// # Safety
    /// The code must keep this module's contract, and stay executable as long as the machine has its tier.
    pub unsafe fn install(&mut self, step: u32, cells: u32, entry: Entry) {
        self.native.entries.insert(step, (entry, cells));
        self.set_entry(step, entry);
    }

    pub fn withdraw(&mut self, step: u32) {
        self.native.entries.remove(&step);
        self.set_entry(step, interpret);
    }

    pub fn has_entry(&self, step: u32) -> bool {
        self.code.profiles[step as usize].has_entry
    }

    #[inline(always)]
    pub(crate) fn has_tier(&self) -> bool {
        self.native.tier.is_some()
    }

    fn set_entry(&mut self, step: u32, entry: Entry) {
        self.code.profiles[step as usize].has_entry = self.native.entries.contains_key(&step);
        let step = self.code.steps[step as usize];
        if step.action == Action::Prologue {
            self.arena.set_table_word(layout::ENTRIES + 8 * step.procedure as usize, entry as usize as u64);
        }
    }

    pub(crate) fn cover_procedures(&mut self, first: usize) {
        if self.native.tier.is_none() {
            let new = self.code.procedures[first].steps.start as usize;
            self.code.profiles[new..].iter_mut().for_each(|profile| profile.countdown = u32::MAX);
            return;
        }
        for procedure in first..self.code.procedures.len() {
            self.set_entry(self.code.procedures[procedure].steps.start, interpret);
        }
    }

    #[cold]
    pub(crate) fn distrust_constants(&mut self) {
        if !std::mem::replace(&mut self.native.is_wary, true) {
            self.discard_native_code();
        }
    }

    pub(crate) fn discard_native_code(&mut self) {
        self.unwinding = true;
        for step in self.native.entries.keys().copied().collect::<Vec<_>>() {
            self.withdraw(step);
            self.code.profiles[step as usize].countdown = self.native.first_countdown;
        }
        self.native.tier.iter_mut().for_each(|tier| tier.discarded());
    }

    pub(crate) fn tell_tier<T>(&mut self, tell: impl FnOnce(&mut dyn Tier, &mut Self) -> T) -> Option<T> {
        let mut tier = self.native.tier.take()?;
        let answer = tell(&mut *tier, self);
        self.native.tier = Some(tier);
        Some(answer)
    }

    /// Counts a run of a prologue or a loop, and says whether native code might take it.
    pub(crate) fn warm(&mut self, step: u32) -> bool {
        self.native.interpreted_turns += 1;
        if self.native.refused.take() == Some(step) {
            return false;
        }
        if !self.has_entry(step) {
            let countdown = match self.code.profiles[step as usize].countdown.checked_sub(1) {
                Some(left) => left,
                None => self.tell_tier(|tier, machine| tier.hot(machine, step)).unwrap_or(u32::MAX),
            };
            self.code.profiles[step as usize].countdown = countdown;
        }
        self.native.tier.is_some()
    }

    /// Lets native code run up to its limit again, unless a request has come in the meantime.
    pub(crate) fn restore_limit(&mut self) {
        let registers = self.arena.registers();
        registers.limit.store(self.arena.pointer(self.native.limit).addr() as u64, SeqCst);
        if registers.requests.load(SeqCst) != 0 {
            registers.limit.store(0, SeqCst);
        }
    }

    /// Runs the native code of the step that the machine stands at, if there is some that fits.
    pub(crate) fn run_native(&mut self, step: u32) -> Result<bool, Trap> {
        let frame = self.at.frame;
        let fits = |&&(_, cells): &&(Entry, u32)| self.at.top == frame + cells && self.at.mark == frame;
        let Some(&(entry, _)) = self.native.entries.get(&step).filter(fits) else { return Ok(false) };
        if self.native.depth == 0 {
            let limit = self.stack.end.min(frame.saturating_add(NATIVE_CELLS));
            if std::mem::replace(&mut self.native.limit, limit) != limit {
                self.restore_limit();
            }
        } else if frame >= self.native.limit && self.native.limit < self.stack.end {
            self.unwinding = true;
            return Ok(true);
        }
        self.native.depth += 1;
        self.leave_interpreter();
        self.native.interpreted_turns -= 1;
        let (registers, pointer) = (std::ptr::from_ref(self.arena.registers()), self.arena.pointer(frame));
        rounding::enter(self.native.chops);
        let machine = std::ptr::from_mut(self);
        // SAFETY: the promise made to `install`. The machine is reached only through this pointer until the
        // code returns, and the pointer that outer native frames use is then put back.
        let result = unsafe {
            let outer = (*registers).machine.load(Relaxed);
            (*registers).machine.store(machine.expose_provenance() as u64, Relaxed);
            let result = entry(registers, pointer);
            (*registers).machine.store(outer, Relaxed);
            result
        };
        rounding::leave(self.native.chops);
        self.native.depth -= 1;
        if result != EXITED {
            self.return_natively(frame, result)?;
        }
        Ok(true)
    }

    /// Completes the return of a frame whose native code has given `result`, and has restored the flip-flops.
    pub(crate) fn return_natively(&mut self, frame: u32, result: u64) -> Result<(), Trap> {
        let result = match result {
            NOTHING => None,
            DOUBLE => {
                let [high, low] =
                    self.arena.registers().spare.each_ref().map(|half| Word::new(half.load(Relaxed)));
                Some(Item::Double(Double { high, low }))
            }
            cell => Some(Item::One(Cell(cell))),
        };
        self.at.frame = frame;
        match (Control::of(self.arena.get(frame)), Control::of(self.arena.get(frame + 1))) {
            (Some(Control::Mark { resume, .. }), Some(Control::Return { step, .. })) => {
                self.come_back(step, resume, result)
            }
            _ => self.leave(result),
        }
    }

    #[inline(always)]
    pub(crate) fn address_of(&self, pointer: *mut Cell) -> u32 {
        ((pointer.addr() - self.arena.pointer(0).addr()) / size_of::<Cell>()) as u32
    }

    /// Tells a sampler that the interpreter is at no step.
    #[inline]
    pub(crate) fn leave_interpreter(&self) {
        self.arena.registers().step.store(crate::code::FINISH.into(), Relaxed);
    }
}

/// # Safety
/// Native code of a machine must be the caller, passing the registers that it was given.
#[inline]
pub(crate) unsafe fn machine<'a>(registers: *const Registers) -> &'a mut Machine {
    // SAFETY: `run_native` stored the pointer, and makes no use of the machine until the code returns.
    unsafe { &mut *std::ptr::with_exposed_provenance_mut((*registers).machine.load(Relaxed) as usize) }
}

/// The entry of a procedure that has no native code.
unsafe extern "C" fn interpret(registers: *const Registers, frame: *mut Cell) -> u64 {
    // SAFETY: only native code calls an entry from the table.
    let machine = unsafe { machine(registers) };
    let frame = machine.address_of(frame);
    let procedure = &machine.code.procedures[machine.procedure_of(frame).unwrap_or(0) as usize];
    machine.stand(procedure.steps.start, frame, frame, frame + 2 + procedure.parameters);
    EXITED
}
