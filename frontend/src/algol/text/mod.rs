//! Pointers, strings, REPLACE and SCAN.

use super::prelude::*;

pub static MODULE: Module = Module::EMPTY;

#[derive(Clone)]
pub struct Pointer {
    pub expr: Expr,
}

impl Pointer {
    pub fn element(_: &Array, place: Place) -> Self {
        Self { expr: place.reference().retyped(Type::Pointer) }
    }
}

pub struct PointerKind;

impl Kind for PointerKind {
    fn describe(&self) -> String {
        "POINTER".to_owned()
    }

    fn declare(&self, p: &mut Parser, ident: Ident, _: Mode) -> Parsed<Symbol> {
        absent(p, ident.span)
    }

    fn actual(&self, p: &mut Parser, _: Mode, _: &mut Vec<Expr>) -> Parsed<()> {
        absent(p, p.scanner.previous())
    }
}

fn absent<T>(p: &mut Parser, span: Span) -> Parsed<T> {
    Err(p.error(span, "pointers and strings are not supported"))
}

pub fn pointer_declaration(p: &mut Parser, prefix: Prefix) -> Parsed<()> {
    absent(p, prefix.span)
}

pub fn assign(p: &mut Parser, _target: Variable, _value: Value, span: Span) -> Parsed<Value> {
    absent(p, span)
}

pub fn updating(p: &mut Parser, _variable: Variable) -> Parsed<Value> {
    absent(p, p.scanner.previous())
}

pub fn skip(p: &mut Parser, _left: Value, _forward: bool, span: Span) -> Parsed<Value> {
    absent(p, span)
}

pub fn relation(p: &mut Parser, _left: Value, _relation: Operator, span: Span) -> Parsed<Value> {
    absent(p, span)
}

pub fn string_relation(
    p: &mut Parser,
    _left: Value,
    _: Operator,
    _right: Value,
    span: Span,
) -> Parsed<Value> {
    absent(p, span)
}

pub fn membership(p: &mut Parser, _left: Value, span: Span) -> Parsed<Value> {
    absent(p, span)
}

pub fn concatenate(p: &mut Parser, _left: Value, span: Span) -> Parsed<Value> {
    absent(p, span)
}

pub fn string(p: &mut Parser, _value: Value, _: Characters, span: Span) -> Parsed<Expr> {
    absent(p, span)
}

pub fn choice(
    p: &mut Parser,
    _arms: Vec<Value>,
    _build: impl FnOnce(Vec<Expr>) -> Expr,
    span: Span,
) -> Parsed<Value> {
    absent(p, span)
}

pub fn convert(p: &mut Parser, _function: &str, _pointer: Value, span: Span) -> Parsed<Value> {
    absent(p, span)
}
