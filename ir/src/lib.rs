//! The B6700 on paper: words, arithmetic, character sets, the operator table, the code file and the
//! list of runtime services. Nothing here runs a program or reads source text.

pub mod algolw;
pub mod arithmetic;
pub mod attribute;
pub mod central;
pub mod charset;
pub mod clock;
pub mod code_file;
mod coded;
pub mod decimal;
mod fault;
pub mod format;
pub mod guest;
pub mod instruction;
pub mod message;
pub mod operator;
pub mod service;
pub mod task;
pub mod univac;
mod word;

pub use fault::Fault;
pub use word::{Double, Operand, Tag, Word};
