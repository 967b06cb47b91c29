//! Fault handling, clean-up procedures, procedure references and structure blocks.

use super::prelude::*;

pub static MODULE: Module = Module::EMPTY;

pub fn procedure_actual(_: &mut Parser) -> Parsed<Option<Procedure>> {
    Ok(None)
}

pub fn other_declaration(_: &mut Parser, _: Prefix) -> Parsed<bool> {
    Ok(false)
}

pub fn other_specifier(_: &mut Parser, _: Prefix, _: &mut Specified) -> Parsed<bool> {
    Ok(false)
}

/// The value of a mnemonic, or the number of an attribute, of tasks or libraries.
pub fn mnemonic(_: &str) -> Option<i64> {
    None
}

/// Reads an event designator, and gives the statement that causes it.
pub fn cause_event(p: &mut Parser) -> Parsed<Stmt> {
    Err(p.expected("an event"))
}
