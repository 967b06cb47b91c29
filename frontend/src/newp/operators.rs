//! The operators that know of scalar types and sets, and the conditional ones.

use super::prelude::*;
use super::{scalar, set};
use crate::algol::expression::Infix;
use crate::algol::{operators, text};
use Precedence::{And, Equivalence, Implication, Or, Product, Relation, Sum};

pub static MODULE: Module = Module {
    operators: &[
        ("+", Sum, Operator::Add, arithmetic),
        ("-", Sum, Operator::Subt, arithmetic),
        ("*", Product, Operator::Mult, arithmetic),
        ("MOD", Product, Operator::Rdiv, arithmetic),
        ("TIMES", Product, Operator::Mult, |p, _, _| {
            Err(p.error(p.scanner.previous(), "NEWP has no TIMES; write `*`"))
        }),
        ("IN", Relation, Operator::Noop, membership),
        ("AND", And, Operator::Land, |p, left, infix| {
            logical(p, left, infix, |left, right| left.test(Operator::Land, right))
        }),
        ("OR", Or, Operator::Lor, or),
        ("!", Or, Operator::Lor, or),
        ("IMP", Implication, Operator::Lor, |p, left, infix| {
            logical(p, left, infix, |left, right| {
                left.then(Operator::Lnot, Type::Boolean).test(Operator::Lor, right)
            })
        }),
        ("EQV", Equivalence, Operator::Leqv, |p, left, infix| {
            logical(p, left, infix, |left, right| left.test(Operator::Leqv, right))
        }),
        ("CAND", And, Operator::Land, |p, left, infix| {
            logical(p, left, infix, |left, right| Expr::choose(left, right, Expr::boolean(false)))
        }),
        ("COR", Or, Operator::Lor, |p, left, infix| {
            logical(p, left, infix, |left, right| Expr::choose(left, Expr::boolean(true), right))
        }),
        ("CIMP", Implication, Operator::Lor, |p, left, infix| {
            logical(p, left, infix, |left, right| Expr::choose(left, right, Expr::boolean(true)))
        }),
    ],
    relation: Some(relation),
    ..Module::EMPTY
};

fn typed(expr: Expr, named: Option<Named>) -> Value {
    let class = Class { named, ..Class::of(expr.ty) };
    Value::of(expr, class)
}

fn arithmetic(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    if left.is_pointer() && infix.precedence == Sum {
        return text::skip(p, left, infix.operator == Operator::Add, infix.start);
    }
    if let Some(left) = set::of(&left).filter(|_| infix.operator != Operator::Rdiv) {
        return set::combine(p, left, infix);
    }
    let (right, start) = p.right_operand(infix)?;
    let named = scalar::common(p, &[&left, &right]);
    Ok(typed(p.number(left, infix.start)?.arithmetic(infix.operator, p.number(right, start)?), named))
}

fn logical(p: &mut Parser, left: Value, infix: Infix, build: fn(Expr, Expr) -> Expr) -> Parsed<Value> {
    let (right, start) = p.right_operand(infix)?;
    let named = scalar::common(p, &[&left, &right]);
    Ok(typed(build(p.truth(left, infix.start)?, p.truth(right, start)?), named))
}

fn or(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    logical(p, left, infix, |left, right| left.test(Operator::Lor, right))
}

fn relation(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let is_equality = matches!(infix.operator, Operator::Equl | Operator::Neql);
    if let Some(left) = set::of(&left).filter(|_| is_equality) {
        return set::equality(p, left, infix);
    }
    let Some(named) = scalar::named_of(&left).filter(|&named| scalar::is_enumerated(p, Some(named))) else {
        return operators::relation(p, left, infix);
    };
    let (root, (right, start)) = (scalar::root(p, named), p.right_operand(infix)?);
    let (left, right) =
        (scalar::unchecked(p, &left, root, infix.start)?, scalar::unchecked(p, &right, root, start)?);
    if !is_equality && !scalar::of(p, root).is_ordered {
        let name = &scalar::of(p, root).name;
        p.report(
            p.since(infix.start),
            format!("{name} has only `=` and `NEQ`; to order it, declare it ORDERED"),
        );
    }
    Ok(left.test(infix.operator, right).into())
}

fn membership(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    if !left.is_pointer() && set::is_next(p) {
        return set::membership(p, left, infix);
    }
    let (is_pointer, mark) = (left.is_pointer(), p.scanner.mark());
    let result = text::membership(p, left, infix.start)?;
    if is_pointer && ["AND", "OR", "IMP", "EQV", "CAND", "COR", "CIMP"].iter().any(|word| p.at(word)) {
        let (span, end) = (p.since(infix.start), p.scanner.mark());
        p.scanner.reset(mark);
        p.advance();
        let is_counted = p.at("FOR");
        p.scanner.reset(end);
        if is_counted {
            p.report(span, "put this membership in parentheses, since a Boolean operator follows it");
        }
    }
    Ok(result)
}
