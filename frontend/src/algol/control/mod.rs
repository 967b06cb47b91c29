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
