//! The machine's memory: one arena of registers, tables and stacks, and the rows on the host's heap.
//!
//! Every access here is checked or masked, so no word that a program can make reaches anything else.

mod arena;
mod rows;
mod stacks;

pub use arena::{Arena, Registers, layout};
pub use rows::{MAX_ROW_WORDS, RowEntry, Rows, Storage};
pub use stacks::Extent;
pub(crate) use stacks::Stacks;

pub use crate::cell::descriptor::RowId;
