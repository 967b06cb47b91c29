//! Operators, and the operands that are this language's own.

use saguaro_ir::operator::Operator::*;

use super::number::{self, inverted, kind, operate, string_words};
use super::prelude::*;
use super::{assignment, field};
use crate::algol::expression::{self, Infix, Precedence::*};
use crate::algol::{files, tasks};

pub static MODULE: Module = Module {
    operators: &[
        ("+", Sum, Add, arithmetic),
        ("-", Sum, Subt, arithmetic),
        ("*", Product, Mult, arithmetic),
        ("/", Product, Divd, arithmetic),
        ("DIV", Product, Idiv, arithmetic),
        ("MOD", Product, Rdiv, arithmetic),
        ("**", Power, Mult, power),
        ("<=", Relation, Lseq, |p, _, _| misspelt(p, "LEQ")),
        ("^=", Relation, Neql, |p, _, _| misspelt(p, "NEQ")),
        (">=", Relation, Greq, |p, _, _| misspelt(p, "GEQ")),
        ("AND", And, Land, |p, left, infix| logical(p, left, infix, |a, b| a.test(Land, b))),
        ("OR", Or, Lor, |p, left, infix| logical(p, left, infix, |a, b| a.test(Lor, b))),
        ("XOR", Or, Leqv, |p, left, infix| logical(p, left, infix, |a, b| inverted(a.test(Leqv, b)))),
        ("IMP", Implication, Lor, |p, left, infix| logical(p, left, infix, |a, b| inverted(a).test(Lor, b))),
        ("EQV", Equivalence, Leqv, |p, left, infix| {
            logical(p, left, infix, |a, b| a.test(Leqv, b).field(35, 36).retyped(Type::Boolean))
        }),
    ],
    relation: Some(relation),
    functions: &[
        ("TRUE", |_| Ok(Expr::boolean(true).into())),
        ("FALSE", |_| Ok(Expr::boolean(false).into())),
        ("IF", expression::conditional),
    ],
    ..Module::EMPTY
};

fn misspelt(p: &mut Parser, word: &str) -> Parsed<Value> {
    Err(p.error(p.scanner.previous(), format!("this pair of characters is no operator here; write {word}")))
}

fn numbers(p: &mut Parser, left: Value, infix: Infix) -> Parsed<(Expr, Expr)> {
    let left = p.number_or_complex(left, infix.start)?;
    let (right, start) = p.right_operand(infix)?;
    Ok((left, p.number_or_complex(right, start)?))
}

fn arithmetic(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let (left, right) = numbers(p, left, infix)?;
    if infix.operator == Idiv && [left.ty, right.ty] != [Type::Integer; 2] {
        p.report(p.since(infix.start), "both operands of DIV must be INTEGER");
    }
    Ok(left.combined(infix.operator, right).into())
}

fn power(p: &mut Parser, base: Value, infix: Infix) -> Parsed<Value> {
    let (base, exponent) = numbers(p, base, infix)?;
    let (ty, times) = (base.ty.widest(exponent.ty), exponent.integer_constant());
    Ok(match (base.ty, exponent.ty) {
        (Type::Double, Type::Complex) | (Type::Complex, Type::Double) => {
            return Err(p.error(p.since(infix.start), "a power cannot join DOUBLE with COMPLEX"));
        }
        (_, Type::Integer) if matches!(times, Some(2..=4)) => {
            let mut setup = Vec::new();
            let base = if base.is_simple() { base } else { p.saved(base, &mut setup) };
            Expr::after(
                setup,
                (1..times.unwrap_or(1)).fold(base.clone(), |power, _| power.combined(Mult, base.clone())),
            )
        }
        (_, Type::Integer) => {
            let ty =
                if ty == Type::Integer && times.is_some_and(|times| times < 0) { Type::Real } else { ty };
            operate(Fpow, ty, 0, [base.to(ty), exponent], ty)
        }
        _ if ty == Type::Real => call(Univac::Power, [base.to(ty), exponent], ty),
        _ => call(Univac::WidePower, [kind(ty), base.to(ty), exponent.to(ty)], ty),
    }
    .into())
}

fn relation(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let (left, right) = numbers(p, left, infix)?;
    if left.ty.widest(right.ty) == Type::Complex && !matches!(infix.operator, Equl | Neql) {
        p.report(p.since(infix.start), "COMPLEX values can only be compared for equality");
    }
    Ok(left.related(infix.operator, right).into())
}

fn logical(p: &mut Parser, left: Value, infix: Infix, combine: fn(Expr, Expr) -> Expr) -> Parsed<Value> {
    let left = p.truth(left, infix.start)?.to(Type::Boolean);
    let (right, start) = p.right_operand(infix)?;
    Ok(combine(left, p.truth(right, start)?.to(Type::Boolean)).into())
}

/// A primary with any sign or NOT before it.
pub fn prefixed(p: &mut Parser, least: Precedence) -> Parsed<Value> {
    if let Some(negative) = p.accept_any(&[("-", true), ("+", false)]) {
        if least > Sum {
            p.report(p.scanner.previous(), "a sign cannot follow an operator; use parentheses");
        }
        let (start, value) = (p.span(), p.operation(least.max(Product))?);
        let value = p.number_or_complex(value, start)?;
        return Ok(if negative { value.complemented() } else { value }.into());
    }
    if p.accept("NOT") {
        let (start, value) = (p.span(), p.operation(Relation)?);
        return Ok(inverted(p.truth(value, start)?.to(Type::Boolean)).into());
    }
    field::primary(p)
}

/// An operand, unless ALGOL reads it the same way.
pub fn operand(p: &mut Parser) -> Parsed<Option<Value>> {
    let start = p.span();
    if let TokenKind::String(id) = p.peek().kind {
        p.advance();
        let [word] = string_words(&p.scanner.string(id))[..] else {
            return Err(p.error(start, "a string in an expression has at most six characters"));
        };
        return Ok(Some(Expr::integer(number::resting(word)).into()));
    }
    if p.accept("(") {
        let (start, value) = (p.span(), p.expression()?);
        let value = match value {
            target if p.at(":=") => assignment::assignment(p, target, start)?.into(),
            Value::Variable(variable) => variable.place.into_load().into(),
            value => value,
        };
        return p.expect(")").map(|()| Some(value));
    }
    if files::at_designator(p) {
        return Ok(Some(call(Univac::WordsRead, [files::designator(p)?], Type::Integer).into()));
    }
    if p.peek_object::<tasks::Declared>().is_some() {
        return Err(p.error(start, "a TASK or an EVENT has no value, and cannot be assigned"));
    }
    Ok(None)
}
