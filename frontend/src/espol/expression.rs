//! The operators that differ from ALGOL's, and arrays as values.

use Precedence::{Power, Product, Relation, Sum};

use super::{array, text, unit};
use crate::algol::expression::{Infix, alternatives, case_arms, either};
use crate::algol::operators::{self, followed_by, same};
use crate::algol::prelude::*;
use crate::algol::text::Pointer;
use crate::algol::text::pointer::moved;
use crate::systems::{field, following};

pub static MODULE: Module = Module {
    operators: &[
        ("+", Sum, Operator::Add, sum),
        ("-", Sum, Operator::Subt, sum),
        ("*", Power, Operator::Mult, power),
        ("**", Power, Operator::Mult, power),
        ("IS", Relation, Operator::Equl, identity),
        ("ISNT", Relation, Operator::Neql, identity),
    ],
    relation: Some(relation),
    functions: &[("NULL", |p| Ok(unit::null(p).into())), ("IF", conditional), ("CASE", case)],
    ..Module::EMPTY
};

/// Reads a field, a concatenation, a layout or the assignment to an array, if one follows `value`.
pub fn suffix(p: &mut Parser, value: &Value, start: Span) -> Parsed<Option<Value>> {
    if let (Value::Array(target), true) = (value, p.at(":=")) {
        return array::assignment(p, target, start).map(|array| Some(Value::Array(array)));
    }
    // Only an array in parentheses can still have subscripts to come.
    if let (Value::Array(array), true) = (value, p.at("[")) {
        return p.subscripts(array.clone()).map(Some);
    }
    if !p.at(".") && !p.at("&") {
        return Ok(None);
    }
    if value.ty() == Type::Double && p.at(".") {
        return Err(p.error(p.since(start), "a DOUBLE has no fields; take its FIRSTWORD or its SECONDWORD"));
    }
    match field::suffix(p, &array::examined(value.clone()), start)? {
        None => Err(no_field(p)),
        found => Ok(found),
    }
}

/// Reports the period that comes next, which no field follows.
pub fn no_field(p: &mut Parser) -> Reported {
    p.advance();
    if matches!(p.peek_symbol(), Some(Symbol::Faulty)) { Reported } else { p.unknown("a field") }
}

fn sum(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let is_addition = infix.operator == Operator::Add;
    if left.is_pointer() {
        let pointer = p.pointer_from(left, infix.start)?;
        let (start, count) = (p.span(), p.operation(Product)?);
        let count = p.number(count, start)?.magnitude();
        return Ok(Value::Pointer(Pointer { expr: moved(pointer.expr, count, is_addition), ..pointer }));
    }
    let left = p.number(left, infix.start)?;
    let (right, start) = p.right_operand(infix)?;
    let right = p.number(right, start)?;
    let right = if is_addition { following(&left, right) } else { right };
    Ok(left.arithmetic(infix.operator, right).into())
}

/// The exponent is a constant, so a power is a row of multiplications.
fn power(p: &mut Parser, base: Value, infix: Infix) -> Parsed<Value> {
    let (base, mut setup) = (p.number(base, infix.start)?, Vec::new());
    let is_negated = p.accept_any(&[("-", true), ("+", false)]) == Some(true);
    let (start, exponent) = (p.span(), p.operand()?);
    let Some(exponent) = exponent.into_expr().and_then(|exponent| exponent.as_integer()) else {
        let message =
            "`*` raises to a power, which must be an integer constant; multiply with `×`, `|` or TIMES";
        return Err(p.error(p.since(start), message));
    };
    let (times, ty) = (exponent.unsigned_abs(), base.ty);
    let base = if times.is_power_of_two() { base } else { p.saved(base, &mut setup) };
    let mut product = if times == 0 { Expr::integer(1).converted(ty) } else { base.clone() };
    for bit in (0..times.checked_ilog2().unwrap_or(0)).rev() {
        product = match product.as_operand() {
            Some(_) => product.clone().arithmetic(Operator::Mult, product),
            None => followed_by(product, &[Operator::Dupl, Operator::Mult], ty),
        };
        if times >> bit & 1 == 1 {
            product = product.arithmetic(Operator::Mult, base.clone());
        }
    }
    if is_negated != (exponent < 0) {
        product = Expr::apply(Operator::Divd, [Expr::integer(1), product], ty.widest(Type::Real));
    }
    Ok(Expr::after(setup, product).into())
}

fn relation(p: &mut Parser, mut left: Value, infix: Infix) -> Parsed<Value> {
    if !left.ty().is_machine() {
        if left.is_pointer() {
            left = text::sized_for_literal(p, left, infix.start)?;
        }
        return operators::relation(p, left, infix);
    }
    let (right, start) = p.right_operand(infix)?;
    if left.ty() != Type::Reference && right.ty() != Type::Reference {
        return Ok(p.number(left, infix.start)?.test(infix.operator, p.number(right, start)?).into());
    }
    if !matches!(infix.operator, Operator::Equl | Operator::Neql) {
        return Err(p.error(p.since(infix.start), "references can only be compared for equality"));
    }
    let left = p.machine_value(left, Type::Reference, infix.start)?;
    Ok(same(left, infix.operator, p.machine_value(right, Type::Reference, start)?))
}

fn identity(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let bits = |p: &mut Parser, value: Value, start| match value.ty() {
        Type::Double => p.number(value, start),
        _ => p.word_of(array::examined(value), start),
    };
    let left = bits(p, left, infix.start)?;
    let (right, start) = p.right_operand(infix)?;
    Ok(same(left, infix.operator, bits(p, right, start)?))
}

/// As [`Parser::choice`], where arms that are arrays or words give an array.
fn choice(
    p: &mut Parser,
    arms: Vec<Value>,
    build: impl FnOnce(Vec<Expr>) -> Expr,
    start: Span,
) -> Parsed<Value> {
    let model =
        arms.iter().find_map(|arm| if let Value::Array(array) = arm { Some(array.clone()) } else { None });
    let Some(model) = model.filter(|_| arms.iter().all(|arm| arm.ty() != Type::Pointer)) else {
        return p.choice(arms, build, start);
    };
    let arms = arms.into_iter().map(|arm| array::descriptor(p, arm, start));
    Ok(Value::Array(Array { descriptor: build(arms.collect::<Parsed<_>>()?), ..model }))
}

fn conditional(p: &mut Parser) -> Parsed<Value> {
    let (start, (condition, arms)) = (p.scanner.previous(), alternatives(p)?);
    choice(p, arms, |arms| either(condition, arms), start)
}

fn case(p: &mut Parser) -> Parsed<Value> {
    let (start, (selector, arms)) = (p.scanner.previous(), case_arms(p)?);
    choice(p, arms, |arms| Expr::select(selector, arms), start)
}
