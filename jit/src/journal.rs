//! The story of a run's native code, for statistics and the profiler.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::build::Origin;

/// One piece of native code: a procedure or a loop, with what was inlined in it.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    /// The prologue or the loop's head where it is entered.
    pub step: u32,
    /// When it was asked for, and how long it took to make.
    pub at: Duration,
    pub took: Duration,
    /// Its host addresses.
    pub code: Range<usize>,
    pub inlined: Vec<u32>,
    /// The steps that it leaves to the interpreter.
    pub fallbacks: Vec<u32>,
    pub listing: String,
    pub(crate) origins: Vec<Origin>,
    /// In order of offset in the code: where each origin's instructions start.
    pub(crate) map: Vec<(u32, u32)>,
}

impl Unit {
    /// The step that the code at a host address was made for, then the calls that it was inlined through.
    pub fn steps_at(&self, address: usize) -> Vec<u32> {
        let after = self.map.partition_point(|&(start, _)| self.code.start + start as usize <= address);
        let origin = after.checked_sub(1).map_or(0, |index| self.map[index].1);
        let chain = std::iter::successors(self.origins.get(origin as usize), |origin| {
            self.origins.get(origin.caller? as usize)
        });
        chain.map(|origin| origin.step).collect()
    }
}

/// A place where native code has handed over to the interpreter.
#[derive(Clone, Debug)]
pub struct Deoptimization {
    pub step: u32,
    pub count: u64,
    /// In the program's own terms.
    pub reason: String,
}

#[derive(Debug, Default)]
pub struct Record {
    pub units: Vec<Unit>,
    pub exits: Vec<Deoptimization>,
    /// The time spent on the machine's thread in making graphs, and in Cranelift.
    pub building: Duration,
    pub compiling: Duration,
}

#[derive(Clone, Debug, Default)]
pub struct Journal(Arc<Mutex<Record>>);

impl Journal {
    pub fn read(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
