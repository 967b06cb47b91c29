//! READ, WRITE, formats, lists, MONITOR and DUMP.

use super::prelude::*;

pub static MODULE: Module = Module::EMPTY;

pub fn store(_: &mut Parser, variable: &Variable, value: Expr) -> Expr {
    variable.place.clone().assign(value)
}

pub fn at_label(_: &mut Parser, _: LabelId) -> Stmt {
    Stmt::EMPTY
}

pub fn action_labels(_: &mut Parser, result: Expr) -> Parsed<Stmt> {
    Ok(result.into())
}
