//! What native code calls for the arithmetic of other machines, and for the strings of ALGOL W.

use saguaro_ir::operator::Operator;

use super::{EXITED, machine};
use crate::Machine;
use crate::cell::Cell;
use crate::guest::reals_quickly;
pub use crate::guest::univac;
pub use crate::guest::{PACKED_EXPONENTS, PACKING};
use crate::memory::Registers;
use crate::services::algolw::operators::{BLANK, compare_strings};

/// An operator and its syllables, as [`evaluate`] takes them.
pub fn operation(operator: Operator, [first, second]: [u8; 2]) -> u64 {
    (operator as u64) << 16 | u64::from(u16::from_le_bytes([first, second]))
}

/// An operator on a guest's reals. Gives a cell, or [`EXITED`] if the interpreter must do it.
///
/// # Safety
/// As for [`machine`].
pub unsafe extern "C" fn evaluate(registers: *const Registers, operation: u64, a: u64, b: u64) -> u64 {
    // SAFETY: the caller's promise.
    let machine = unsafe { machine(registers) };
    let Some(&operator) = Operator::ALL.get((operation >> 16) as usize) else { return EXITED };
    let syllables = (operation as u16).to_le_bytes();
    let work = |machine: &mut Machine| {
        reals_quickly(machine.arithmetic, operator, syllables, Cell(a), Cell(b)).map_or(EXITED, |cell| cell.0)
    };
    // In exact arithmetic only the functions compute with the host's floats.
    if operator == Operator::Ffun { machine.for_native_code(work) } else { work(machine) }
}

/// SMOV.
///
/// # Safety
/// Each address has that many cells of a plain row, and nothing else borrows them.
pub unsafe extern "C" fn move_string(to: *mut Cell, room: usize, from: *const Cell, length: usize) -> u64 {
    let length = length.min(room);
    // SAFETY: the caller's promise. The strings may overlap, so the slice is made after the copy.
    unsafe {
        std::ptr::copy(from, to, length);
        std::slice::from_raw_parts_mut(to, room)[length..].fill(Cell(BLANK.into()));
    }
    0
}

/// SCMP.
///
/// # Safety
/// As for [`move_string`].
pub unsafe extern "C" fn order_strings(
    left: *const Cell,
    first: usize,
    right: *const Cell,
    second: usize,
) -> i64 {
    // SAFETY: the caller's promise.
    unsafe {
        compare_strings(std::slice::from_raw_parts(left, first), std::slice::from_raw_parts(right, second))
            as i64
    }
}
