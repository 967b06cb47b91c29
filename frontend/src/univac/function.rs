//! The library's functions, and those that change a type.

use saguaro_ir::guest::{Fixing, Function};

use super::number::{self, operate};
use super::parameter::Simple;
use super::prelude::*;

pub static MODULE: Module = Module {
    functions: &[
        ("ABS", |p| of_one(p, magnitude)),
        ("SIGN", sign),
        ("MAX", |p| extreme(p, Operator::Grtr)),
        ("MIN", |p| extreme(p, Operator::Less)),
        ("SIN", |p| generic(p, Function::Sin)),
        ("COS", |p| generic(p, Function::Cos)),
        ("TAN", |p| generic(p, Function::Tan)),
        ("SINH", |p| generic(p, Function::Sinh)),
        ("COSH", |p| generic(p, Function::Cosh)),
        ("TANH", |p| generic(p, Function::Tanh)),
        ("EXP", |p| generic(p, Function::Exp)),
        ("SQRT", |p| generic(p, Function::Sqrt)),
        ("ARCSIN", |p| generic(p, Function::Arcsin)),
        ("ARCCOS", |p| generic(p, Function::Arccos)),
        ("ARCTAN", |p| generic(p, Function::Arctan)),
        ("LN", |p| generic(p, Function::Ln)),
        ("RANDOM", |p| of_one(p, |x| call(Univac::Random, [x.to(Type::Real)], Type::Real))),
        ("TIME", |p| of_one(p, |x| call(Univac::Time, [x.to_count()], Type::Integer))),
        ("ENTIER", |p| of_one(p, |x| x.fixed(Fixing::Floor))),
        ("FIXED", |p| of_one(p, |x| x.to(Type::Integer))),
        ("REAL", |p| of_one(p, real)),
        ("DOUBLE", |p| of_one(p, |x| x.to(Type::Double))),
        ("COMPLEX", complex),
        ("IMAGINARY", |p| of_one(p, |x| x.to(Type::Complex).halves(true).read_as(Type::Real))),
        ("BOOLEAN", |p| of_one(p, boolean)),
        ("INTEGER", |p| Ok(p.parenthesized(Parser::boolean)?.read_as(Type::Integer).into())),
    ],
    ..Module::EMPTY
};

/// The functions whose result has the type of their argument.
const GENERIC: [Function; 12] = {
    use Function::*;
    [Sin, Cos, Tan, Sinh, Cosh, Tanh, Exp, Sqrt, Arcsin, Arccos, Arctan, Ln]
};

/// If the next word is a generic function, or ABS, that is only named: a procedure that applies it to this type.
pub fn named(p: &mut Parser, class: Class) -> Parsed<Option<Procedure>> {
    let is_alone = p.second_is(",") || p.second_is(")");
    let function = GENERIC.into_iter().find(|function| p.at_keyword(&format!("{function:?}").to_uppercase()));
    let is_apt = match (function, class.ty) {
        (None, ty) => p.at_keyword("ABS") && ty != Type::Complex && number::is_number(ty),
        (Some(function), Type::Complex) => takes_complex(function),
        (Some(_), ty) => matches!(ty, Type::Real | Type::Double),
    };
    if !is_alone || !is_apt {
        return Ok(None);
    }
    let (ident, ty) = (p.new_name()?, class.ty);
    let frame =
        p.program.add_frame(FrameKind::Procedure, p.scanner.text(ident.name), Some(p.frame), ident.span);
    p.fill_frame(frame, |p| {
        let x = p.hidden_parameter(ty).into_load();
        let result = match function {
            Some(function) => operate(Operator::Ffun, ty, function as u8, [x], ty),
            None => magnitude(x),
        };
        Ok(Stmt::Sequence(vec![Stmt::Line(ident.span), Stmt::Return(Some(result))]))
    })?;
    let formal = Formal { ident, mode: Mode::Value, kind: Rc::new(Simple(ty)) };
    let signature = Rc::new(Signature { result: Some(class), formals: Some(vec![formal]) });
    Ok(Some(Procedure::new(ident, signature, Expr::procedure(frame), p.frame)))
}

fn takes_complex(function: Function) -> bool {
    !matches!(function, Function::Arcsin | Function::Arccos | Function::Arctan | Function::Ln)
}

fn of_one(p: &mut Parser, function: impl FnOnce(Expr) -> Expr) -> Parsed<Value> {
    p.parenthesized(number::any).map(|x| function(x).into())
}

fn real(x: Expr) -> Expr {
    if x.ty == Type::Complex { x.halves(false).read_as(Type::Real) } else { x.to(Type::Real) }
}

fn boolean(x: Expr) -> Expr {
    match x.ty {
        Type::Double => x.fixed(Fixing::Truncate),
        Type::Complex => x.halves(false),
        _ => x,
    }
    .read_as(Type::Boolean)
}

fn magnitude(x: Expr) -> Expr {
    let (operator, ty) = (if x.ty == Type::Integer { Operator::Iabs } else { Operator::Fabs }, x.ty);
    operate(operator, ty, 0, [x], if ty == Type::Complex { Type::Real } else { ty })
}

fn generic(p: &mut Parser, function: Function) -> Parsed<Value> {
    let (start, x) = (p.scanner.previous(), p.parenthesized(number::any)?);
    let ty = x.ty.widest(Type::Real);
    if ty == Type::Complex && !takes_complex(function) {
        p.report(p.since(start), "this function takes a REAL or a DOUBLE, and no COMPLEX");
    }
    Ok(operate(Operator::Ffun, ty, function as u8, [x.to(ty)], ty).into())
}

fn sign(p: &mut Parser) -> Parsed<Value> {
    let (x, mut setup) = (p.parenthesized(number::any)?, Vec::new());
    let x = p.saved(if x.ty == Type::Complex { real(x) } else { x }, &mut setup);
    let is = |relation| x.clone().related(relation, Expr::integer(0)).retyped(Type::Integer);
    Ok(Expr::after(setup, is(Operator::Grtr).combined(Operator::Subt, is(Operator::Less))).into())
}

fn extreme(p: &mut Parser, relation: Operator) -> Parsed<Value> {
    let (values, mut setup) = (p.parenthesized(|p| p.list(number::any))?, Vec::new());
    let [best, next] = [(); 2].map(|()| p.temporary(Type::Real));
    for value in values {
        let is_first = setup.is_empty();
        setup.push(if is_first { &best } else { &next }.set(value.to(Type::Real)));
        setup.extend(
            (!is_first)
                .then(|| Stmt::when(next.load().related(relation, best.load()), best.set(next.load()))),
        );
    }
    Ok(Expr::after(setup, best.into_load()).into())
}

fn complex(p: &mut Parser) -> Parsed<Value> {
    let parts =
        p.parenthesized(|p| Ok([number::any(p)?, p.expect_comma().and_then(|()| number::any(p))?]))?;
    Ok(Expr::apply(Operator::Join, parts.map(|part| part.to(Type::Real).bits()), Type::Complex).into())
}
