//! What native code calls without handing the machine over: routines that cannot fault or run the program.
//!
//! One that computes with floats must do so in [`Machine::for_native_code`].

mod characters;

use std::sync::atomic::Ordering::Relaxed;

use saguaro_ir::Tag;
use saguaro_ir::operator::Operator;
use saguaro_ir::service::{Block, Effect, Service};

pub use self::characters::*;
use super::{DOUBLE, EXITED, NOTHING, machine};
use crate::Machine;
use crate::cell::{Cell, Descriptor, Item};
use crate::memory::Registers;

/// In the code given to [`compute`]: the service with number 0. Operators come before.
pub const FIRST_SERVICE: u32 = 1 << 10;

/// In that code: a guest operator of the Univac 1108, with its two syllables.
const UNIVAC: u32 = 1 << 31;

pub fn univac_code(operator: Operator, [first, second]: [u8; 2]) -> u32 {
    UNIVAC | u32::from_le_bytes([first, second, operator as u8, 0])
}

/// Whether a service only computes its result.
pub fn is_pure(service: Service) -> bool {
    matches!(service, Service::Math(_) | Service::Text(_) | Service::Block(Block::Length))
        && service.effect() == Effect::None
}

#[inline]
fn item(first: u64, second: u64) -> Item {
    if Cell(first).is_half() { Item::pair(Cell(first), Cell(second)) } else { Item::One(Cell(first)) }
}

/// An arithmetic operator or a pure service, on one item or two. Gives a cell, [`DOUBLE`], or [`EXITED`] if
/// the interpreter must do it.
///
/// # Safety
/// As for [`machine`].
pub unsafe extern "C" fn compute(
    registers: *const Registers,
    code: u32,
    a: u64,
    a_low: u64,
    b: u64,
    b_low: u64,
) -> u64 {
    // SAFETY: the caller's promise.
    let machine = unsafe { machine(registers) };
    let items = [item(a, a_low), item(b, b_low)];
    machine.for_native_code(|machine| computed(machine, code, &items[..1 + usize::from(b != NOTHING)]))
}

#[inline]
fn computed(machine: &mut Machine, code: u32, items: &[Item]) -> u64 {
    let mode = machine.arithmetic;
    let result = match (Operator::ALL.get(code as usize), items) {
        (Some(&operator), &[only]) => mode.operate(operator, None, only).ok(),
        (Some(&operator), &[left, right]) => mode.operate(operator, Some(left), right).ok(),
        (_, &[first, ..]) if code & UNIVAC != 0 => {
            let ([format, detail, operator, _], last) = (code.to_le_bytes(), items[items.len() - 1]);
            crate::guest::univac::quickly(
                mode,
                Operator::ALL[usize::from(operator)],
                [format, detail],
                first,
                last,
            )
        }
        (_, arguments) => machine.serve_purely(code - FIRST_SERVICE, arguments),
    };
    match result {
        Some(Item::One(cell)) => cell.0,
        Some(Item::Double(double)) => {
            for (register, half) in machine.arena.registers().spare.iter().zip([double.high, double.low]) {
                register.store(Cell::tagged(Tag::Double, half).0, Relaxed);
            }
            DOUBLE
        }
        None => EXITED,
    }
}

/// The 48 bits of a single operand.
pub extern "C" fn word(cell: u64) -> u64 {
    Cell(cell).word().bits()
}

/// Gives a row its storage, if it has none and can have it.
///
/// # Safety
/// As for [`machine`].
pub unsafe extern "C" fn touch(registers: *const Registers, descriptor: u64) -> u64 {
    // SAFETY: the caller's promise.
    let rows = &mut unsafe { machine(registers) }.rows;
    // Touching a row of rows numbers the inner ones, which only the interpreter may do.
    let leaf = Descriptor::of(Cell(descriptor))
        .map(Descriptor::row)
        .filter(|&row| rows.declared_length(row, 0).is_none());
    leaf.is_some_and(|row| rows.touch_lightly(row).is_ok()).into()
}
