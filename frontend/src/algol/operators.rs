//! The arithmetic, relational and logical operators.

use saguaro_ir::arithmetic;
use saguaro_ir::service::Math;

use super::expression::{self, Infix};
use super::prelude::*;
use super::text;
use Precedence::{And, Equivalence, Implication, Or, Power, Product, Relation, Sum};

pub static MODULE: Module = Module {
    operators: &[
        ("+", Sum, Operator::Add, sum),
        ("-", Sum, Operator::Subt, sum),
        ("*", Product, Operator::Mult, product),
        ("×", Product, Operator::Mult, product),
        ("TIMES", Product, Operator::Mult, product),
        ("/", Product, Operator::Divd, product),
        ("DIV", Product, Operator::Idiv, product),
        ("MOD", Product, Operator::Rdiv, product),
        ("MUX", Product, Operator::Mulx, product),
        ("**", Power, Operator::Mult, power),
        ("IS", Relation, Operator::Equl, identity),
        ("ISNT", Relation, Operator::Neql, identity),
        ("IN", Relation, Operator::Noop, |p, left, infix| text::membership(p, left, infix.start)),
        ("CAT", Sum, Operator::Noop, |p, left, infix| text::concatenate(p, left, infix.start)),
        ("!!", Sum, Operator::Noop, |p, left, infix| text::concatenate(p, left, infix.start)),
        ("AND", And, Operator::Land, logical),
        ("OR", Or, Operator::Lor, logical),
        ("!", Or, Operator::Lor, logical),
        ("IMP", Implication, Operator::Lor, implication),
        ("EQV", Equivalence, Operator::Leqv, logical),
    ],
    relation: Some(relation),
    functions: &[
        ("TRUE", |_| Ok(Expr::boolean(true).into())),
        ("FALSE", |_| Ok(Expr::boolean(false).into())),
        ("NULL", |_| Ok(Value::Null)),
        ("IF", expression::conditional),
        ("CASE", expression::case),
    ],
    ..Module::EMPTY
};

fn sum(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    if left.is_pointer() {
        return text::skip(p, left, infix.operator == Operator::Add, infix.start);
    }
    product(p, left, infix)
}

fn product(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let left = p.number_or_complex(left, infix.start)?;
    let (right, start) = p.right_operand(infix)?;
    let right = p.number_or_complex(right, start)?;
    let ty = match (left.ty.widest(right.ty), infix.operator) {
        (Type::Complex, _) => return complex(p, left, right, infix),
        (Type::Double, _) | (_, Operator::Mulx) => Type::Double,
        (_, Operator::Divd) => Type::Real,
        (_, Operator::Idiv) => Type::Integer,
        (ty, _) => ty,
    };
    Ok(Expr::apply(infix.operator, [left, right], ty).into())
}

fn complex(p: &mut Parser, left: Expr, right: Expr, infix: Infix) -> Parsed<Value> {
    let service = match infix.operator {
        Operator::Add => Math::ComplexAdd,
        Operator::Subt => Math::ComplexSubtract,
        Operator::Mult => Math::ComplexMultiply,
        Operator::Divd => Math::ComplexDivide,
        _ => return Err(p.error(p.since(infix.start), "DIV, MOD and MUX do not take complex operands")),
    };
    let operands = [left, right].map(|operand| operand.converted(Type::Complex));
    if let (Math::ComplexAdd | Math::ComplexSubtract, [Some(left), Some(right)]) =
        (service, operands.each_ref().map(constant_parts))
    {
        let [real, imaginary] =
            [0, 1].map(|part| left[part].clone().arithmetic(infix.operator, right[part].clone()));
        return Ok(Expr::apply(Operator::Join, [real, imaginary], Type::Complex).into());
    }
    Ok(Expr::service(service, operands.into(), Type::Complex).into())
}

fn constant_parts(value: &Expr) -> Option<[Expr; 2]> {
    let ExprKind::Pair(real, imaginary) = value.kind else { return None };
    Some([real, imaginary].map(|part| Expr::word(part, Type::Real)))
}

/// `value`, then `operators`.
pub fn followed_by(value: Expr, operators: &[Operator], ty: Type) -> Expr {
    Expr::code(
        [value.into()].into_iter().chain(operators.iter().map(|&operator| operator.into())).collect(),
        ty,
    )
}

pub fn negated(value: Expr) -> Expr {
    use Operator::{Chsn, Exch, Join, Splt};
    match (value.ty, constant_parts(&value)) {
        (Type::Complex, Some(parts)) => Expr::apply(Join, parts.map(negated), Type::Complex),
        (Type::Complex, None) => followed_by(value, &[Splt, Exch, Chsn, Exch, Chsn, Join], Type::Complex),
        (ty, _) => value.then(Chsn, ty),
    }
}

fn power(p: &mut Parser, base: Value, infix: Infix) -> Parsed<Value> {
    use Operator::{Dupl, Mult};
    let base = p.number_or_complex(base, infix.start)?;
    let (exponent, start) = p.right_operand(infix)?;
    let exponent = p.number(exponent, start)?;
    let times = exponent.as_integer();
    let ty = match base.ty.widest(exponent.ty) {
        Type::Integer if times.is_some_and(|times| times < 0) => Type::Real,
        ty => ty,
    };
    Ok(match (ty, times) {
        (Type::Complex, _) => Expr::service(Math::ComplexPower, vec![base, exponent], ty),
        (_, Some(times)) if let Some(exact) = exact_power(&base, times) => exact,
        (_, Some(2)) if base.is_simple() => base.clone().arithmetic(Mult, base),
        (_, Some(2)) => followed_by(base, &[Dupl, Mult], ty),
        (Type::Double, _) => Expr::service(Math::DoublePower, vec![base, exponent], ty),
        _ => Expr::service(Math::Power, vec![base, exponent], ty),
    }
    .into())
}

/// A power of an integer constant, if no step of it rounds, so that every way to it gives one word.
fn exact_power(base: &Expr, times: i64) -> Option<Expr> {
    let times = u32::try_from(times).ok().filter(|&times| (1..78).contains(&times))?;
    let exact = i128::from(base.as_integer()?).checked_pow(times)?;
    let product =
        (1..times).fold(base.clone(), |product, _| product.arithmetic(Operator::Mult, base.clone()));
    (arithmetic::round_to_i128(product.as_operand()?) == Ok(exact)).then_some(product)
}

pub fn relation(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    use Operator::{Equl, Land, Neql, Rsdn, Rsup, Splt};
    if left.is_pointer() || left.ty() == Type::String {
        return text::relation(p, left, infix.operator, infix.start);
    }
    if !matches!(left, Value::Literal(_) | Value::Null)
        && !left.ty().is_arithmetic()
        && !matches!(left.ty(), Type::Complex | Type::Raw)
    {
        return Err(p.mismatch("an arithmetic expression before the relation", &left, infix.start));
    }
    let (right, start) = p.right_operand(infix)?;
    if matches!(left, Value::Literal(_)) && right.ty() == Type::String {
        return text::string_relation(p, left, infix.operator, right, infix.start);
    }
    let (left, right) = (p.number_or_complex(left, infix.start)?, p.number_or_complex(right, start)?);
    if left.ty.widest(right.ty) != Type::Complex {
        return Ok(left.test(infix.operator, right).into());
    }
    if !matches!(infix.operator, Equl | Neql) {
        return Err(p.error(p.since(infix.start), "complex values can only be compared for equality"));
    }
    let mut steps =
        vec![left.converted(Type::Complex).into(), Splt.into(), right.converted(Type::Complex).into()];
    steps.extend([Splt, Rsup, Equl, Rsdn, Equl, Land].map(Step::from));
    Ok(Expr::code(steps, Type::Integer).test(infix.operator, Expr::integer(1)).into())
}

fn identity(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    if left.is_pointer() {
        return text::relation(p, left, infix.operator, infix.start);
    }
    let is_machine = left.ty().is_machine();
    let left = if is_machine { p.word_of(left, infix.start) } else { p.number(left, infix.start) }?;
    let (right, start) = p.right_operand(infix)?;
    let right =
        if is_machine || right.ty().is_machine() { p.word_of(right, start) } else { p.number(right, start) }?;
    Ok(same(left, infix.operator, right))
}

/// IS if the relation is equality, and otherwise ISNT.
pub fn same(left: Expr, relation: Operator, right: Expr) -> Value {
    let same = left.test(Operator::Same, right);
    if relation == Operator::Equl { same } else { same.test(Operator::Equl, Expr::integer(0)) }.into()
}

fn logical(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let left = p.truth(left, infix.start)?;
    let (right, start) = p.right_operand(infix)?;
    Ok(left.test(infix.operator, p.truth(right, start)?).into())
}

fn implication(p: &mut Parser, left: Value, infix: Infix) -> Parsed<Value> {
    let left = p.truth(left, infix.start)?.then(Operator::Lnot, Type::Boolean);
    logical(p, left.into(), infix)
}
