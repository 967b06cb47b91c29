//! All of a running program's contact with the world outside the machine.
//!
//! Nothing else in the runtime touches a standard stream, a clock or a path. So a run can be given other
//! streams ([`SystemHost::with_streams`]), or be made twice on the same facts ([`Rehearsal`]).

mod disk;
mod rehearsal;
mod system;
#[cfg(test)]
mod tests;

use std::io;
use std::time::Duration;

pub use disk::Disk;
pub(crate) use disk::Place;
pub use rehearsal::Rehearsal;
pub use saguaro_ir::clock::Moment;
pub use system::{Capture, SystemHost, local_time};

/// The world outside the machine.
pub trait Host: Send {
    /// Writes to standard output. An error of kind `BrokenPipe` means that nobody reads it any more.
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// Writes to standard error, after all the output so far.
    fn write_error(&mut self, bytes: &[u8]);
    /// Sends on whatever output is buffered.
    fn flush(&mut self) -> io::Result<()>;
    /// Adds some more of standard input to `bytes`, waiting if need be. Adding nothing means that it has ended.
    fn read_input(&mut self, bytes: &mut Vec<u8>) -> io::Result<()>;
    /// Whether `read_input` would return without waiting.
    fn input_ready(&mut self) -> bool;
    fn now(&mut self) -> Moment;
    /// The time since the run began. It never goes back.
    fn elapsed(&mut self) -> Duration;
    /// The processor time that the run has used.
    fn processor_time(&mut self) -> Duration;
    fn sleep(&mut self, duration: Duration);
    fn disk(&mut self) -> &mut Disk;
}
