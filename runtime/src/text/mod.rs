//! Characters: the string and edit operators, and the heap of strings.

pub mod characters;
pub(crate) mod digits;
pub(crate) mod edit;
pub(crate) mod heap;
pub(crate) mod numeral;
pub(crate) mod operands;
mod operators;
pub(crate) mod scan;
#[cfg(test)]
mod tests;
pub(crate) mod transfer;
mod words;

pub(crate) use operators::{Unit, relation_test, set_test};
