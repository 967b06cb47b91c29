//! The machine as the systems languages see it: tagged words, addresses, memory, registers and bare operators.
//!
//! A dialect names these routines in its own tables and rules. As there, a
//! routine starts after the word that selects it.

pub mod address;
pub mod field;
pub mod memory;
pub mod processor;
pub mod search;
pub mod vector;
pub mod word;

use crate::algol::dialect::Function;
use crate::algol::prelude::*;
use crate::algol::rules::MachineLevel;

pub static MACHINE_LEVEL: MachineLevel = MachineLevel {
    at_named_field: field::at_named,
    field_assignment: field::assignment,
    place_procedure: address::place_procedure,
};

/// The statement that assigns to what `target` reads, or to a field of it.
pub fn assignment_to(p: &mut Parser, target: Function) -> Parsed<Stmt> {
    let (start, target) = (p.scanner.previous(), target(p)?);
    p.assignment_statement(target, start)
}

/// A function as a statement, which drops its value.
pub fn discarded(p: &mut Parser, function: Function) -> Parsed<Stmt> {
    let (start, value) = (p.scanner.previous(), function(p)?);
    Ok(p.word_of(value, start)?.into())
}

/// Operators with no operands of their own, as an expression of this type.
pub fn bare(operators: &[Operator], ty: Type) -> Expr {
    Expr::code(operators.iter().map(|&operator| operator.into()).collect(), ty)
}

/// `next`, which is stacked straight after `first`. The same variable twice is fetched once.
pub fn following(first: &Expr, next: Expr) -> Expr {
    let cell = |expr: &Expr| expr.as_place().filter(|place| place.ty.is_operand()).and_then(Place::cell);
    if cell(first).is_some() && cell(first) == cell(&next) { bare(&[Operator::Dupl], next.ty) } else { next }
}
