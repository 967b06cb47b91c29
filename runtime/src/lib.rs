//! The B6700 running.

pub mod file;
pub mod host;
pub mod text;
