//! Saguaro's conformance cases, and the generators of programs that look for more.

pub mod case;
