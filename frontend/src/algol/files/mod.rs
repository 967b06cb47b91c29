//! Files and their attributes.

use super::prelude::*;

pub static MODULE: Module = Module::EMPTY;

pub fn array_attribute(p: &mut Parser, _: Array) -> Parsed<Value> {
    Err(p.expected("an attribute of a direct array"))
}
