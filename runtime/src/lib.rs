//! The B6700 running: memory, the meaning of each operator, the interpreter, and the services that the
//! operating system would give.
//!
//! [`Machine::step`](machine::Machine) defines the machine. The `quick` interpreter and any native
//! [`Tier`](native::Tier) are short cuts, which hand back to it whatever they are not sure of.

pub mod cell;
pub mod code;
mod file;
mod guest;
pub mod host;
mod interpreter;
pub mod machine;
mod math;
pub mod memory;
pub mod native;
mod operators;
mod quick;
mod run;
mod services;
mod text;
mod trap;

pub use cell::Arithmetic;
pub use file::Equation;
pub use machine::{Compiler, Failure, Machine, Remote, Request, Settings};
pub use run::Datum;
use trap::Cause;
pub use trap::Trap;
