//! Saguaro's compilers: source text to code file.

pub mod diagnostic;
mod listing;
pub mod scan;
pub mod source;
