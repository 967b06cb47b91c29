//! The intrinsic functions on numbers, words and word arrays.

use saguaro_ir::service::Math;

use super::operators::followed_by;
use super::prelude::*;
use super::text;
use Operator::{Dlet, Exch, Splt};
use Type::{Boolean, Complex, Double, Integer, Real};

pub static MODULE: Module = Module {
    functions: &[
        ("SQRT", |p| math(p, Math::Sqrt)),
        ("EXP", |p| math(p, Math::Exp)),
        ("LN", |p| math(p, Math::Ln)),
        ("LOG", |p| math(p, Math::Log)),
        ("SIN", |p| math(p, Math::Sin)),
        ("COS", |p| math(p, Math::Cos)),
        ("TAN", |p| math(p, Math::Tan)),
        ("COTAN", |p| math(p, Math::Cotan)),
        ("SINH", |p| math(p, Math::Sinh)),
        ("COSH", |p| math(p, Math::Cosh)),
        ("TANH", |p| math(p, Math::Tanh)),
        ("ARCSIN", |p| math(p, Math::Arcsin)),
        ("ARCCOS", |p| math(p, Math::Arccos)),
        ("ARCTAN", |p| math(p, Math::Arctan)),
        ("ATANH", |p| math(p, Math::Atanh)),
        ("ERF", |p| math(p, Math::Erf)),
        ("ERFC", |p| math(p, Math::Erfc)),
        ("GAMMA", |p| math(p, Math::Gamma)),
        ("LNGAMMA", |p| math(p, Math::LnGamma)),
        ("ARCTAN2", |p| binary(p, |y, x| Expr::service(Math::Arctan2, vec![y, x], Real))),
        ("DSQRT", |p| math(p, Math::DoubleSqrt)),
        ("DEXP", |p| math(p, Math::DoubleExp)),
        ("DLN", |p| math(p, Math::DoubleLn)),
        ("DLOG", |p| math(p, Math::DoubleLog)),
        ("DSIN", |p| math(p, Math::DoubleSin)),
        ("DCOS", |p| math(p, Math::DoubleCos)),
        ("DTAN", |p| math(p, Math::DoubleTan)),
        ("DSINH", |p| math(p, Math::DoubleSinh)),
        ("DCOSH", |p| math(p, Math::DoubleCosh)),
        ("DTANH", |p| math(p, Math::DoubleTanh)),
        ("DARCSIN", |p| math(p, Math::DoubleArcsin)),
        ("DARCCOS", |p| math(p, Math::DoubleArccos)),
        ("DARCTAN", |p| math(p, Math::DoubleArctan)),
        ("DERF", |p| math(p, Math::DoubleErf)),
        ("DERFC", |p| math(p, Math::DoubleErfc)),
        ("DGAMMA", |p| math(p, Math::DoubleGamma)),
        ("DLGAMMA", |p| math(p, Math::DoubleLnGamma)),
        ("DARCTAN2", |p| binary(p, |y, x| Expr::service(Math::DoubleArctan2, vec![y, x], Double))),
        ("POTL", |p| power_of_ten(p, Math::PowerOfTenLow)),
        ("POTC", |p| power_of_ten(p, Math::PowerOfTenCenter)),
        ("POTH", |p| power_of_ten(p, Math::PowerOfTenHigh)),
        ("RANDOM", random),
        ("COMPLEX", |p| {
            binary(p, |x, y| Expr::apply(Operator::Join, [x.converted(Real), y.converted(Real)], Complex))
        }),
        ("IMAG", |p| of_complex(p, second_word)),
        ("CONJUGATE", |p| {
            of_complex(p, |z| followed_by(z, &[Splt, Operator::Chsn, Operator::Join], Complex))
        }),
        ("CABS", |p| of_complex(p, |z| Expr::service(Math::ComplexAbs, vec![z], Real))),
        ("CSQRT", |p| complex_math(p, Math::ComplexSqrt)),
        ("CEXP", |p| complex_math(p, Math::ComplexExp)),
        ("CLN", |p| complex_math(p, Math::ComplexLn)),
        ("CSIN", |p| complex_math(p, Math::ComplexSin)),
        ("CCOS", |p| complex_math(p, Math::ComplexCos)),
        ("ABS", |p| unary(p, |x| x.converted(Real).magnitude())),
        ("DABS", |p| unary(p, |x| x.converted(Double).magnitude())),
        ("NABS", |p| unary(p, |x| x.converted(Real).then(with_bytes(Operator::Bset, &[46]), Real))),
        ("DNABS", |p| unary(p, |x| x.converted(Double).then(with_bytes(Operator::Bset, &[46]), Double))),
        ("SIGN", |p| unary(p, sign)),
        ("MAX", |p| extreme(p, Operator::Greq, Real)),
        ("MIN", |p| extreme(p, Operator::Lseq, Real)),
        ("DMAX", |p| extreme(p, Operator::Greq, Double)),
        ("DMIN", |p| extreme(p, Operator::Lseq, Double)),
        ("ENTIER", |p| {
            unary(p, |x| x.arithmetic(Operator::Subt, Expr::word(HALF, Real)).then(Operator::Ntgr, Integer))
        }),
        ("INTEGERT", |p| unary(p, |x| x.then(Operator::Ntia, Integer))),
        ("DINTEGERT", |p| unary(p, |x| x.converted(Double).arithmetic(Operator::Idiv, Expr::integer(1)))),
        ("SINGLE", |p| unary(p, |x| x.then(Operator::Sngt, Real))),
        ("NORMALIZE", |p| unary(p, |x| x.then(Operator::Sngl, Real))),
        ("DNORMALIZE", |p| unary(p, |x| x.converted(Double).then(Operator::Norm, Double))),
        ("INTEGER", |p| {
            transfer(p, "INTEGER", Integer, |p, x, start| {
                Ok(p.number(x, start)?.then(Operator::Ntgr, Integer))
            })
        }),
        ("DINTEGER", |p| {
            transfer(p, "DINTEGER", Double, |p, x, start| {
                Ok(p.number(x, start)?.then(Operator::Ntgd, Double))
            })
        }),
        ("REAL", |p| transfer(p, "REAL", Real, real)),
        ("DOUBLE", |p| transfer(p, "DOUBLE", Double, double)),
        ("BOOLEAN", |p| {
            transfer(p, "BOOLEAN", Boolean, |p, x, start| Ok(truncated(p.number(x, start)?).retyped(Boolean)))
        }),
        ("FIRSTWORD", first_word_function),
        ("SECONDWORD", |p| unary(p, |x| second_word(x.converted(Double)))),
        ("DAND", |p| double_logic(p, Operator::Land)),
        ("DOR", |p| double_logic(p, Operator::Lor)),
        ("DEQV", |p| double_logic(p, Operator::Leqv)),
        ("DNOT", |p| unary(p, double_not)),
        ("DIMP", |p| binary(p, |x, y| double_not(x).arithmetic(Operator::Lor, y.converted(Double)))),
        ("ONES", |p| unary(p, |x| x.then(Operator::Cbon, Integer))),
        ("FIRSTONE", |p| unary(p, |x| x.then(Operator::Log2, Integer))),
        ("SCALELEFT", |p| scale(p, [Operator::Sclf, Operator::Dslf], Integer)),
        ("SCALERIGHT", |p| scale(p, [Operator::Scrr, Operator::Dsrr], Integer)),
        ("SCALERIGHTT", |p| scale(p, [Operator::Scrt, Operator::Dsrt], Integer)),
        ("SCALERIGHTF", |p| scale(p, [Operator::Scrf, Operator::Dsrf], Real)),
        ("DSCALELEFT", |p| scale(p, [Operator::Sclf, Operator::Dslf], Double)),
        ("DSCALERIGHT", |p| scale(p, [Operator::Scrr, Operator::Dsrr], Double)),
        ("DSCALERIGHTT", |p| scale(p, [Operator::Scrt, Operator::Dsrt], Double)),
        ("READLOCK", |p| p.parenthesized(read_lock)),
        ("SIZE", |p| p.parenthesized(size)),
        ("ARRAYSEARCH", |p| p.parenthesized(search)),
        ("MASKSEARCH", |p| p.parenthesized(search)),
        ("LISTLOOKUP", |p| p.parenthesized(list_lookup)),
        ("CHECKSUM", |p| p.parenthesized(checksum)),
        ("LINENUMBER", line_number),
    ],
    ..Module::EMPTY
};

const HALF: Word = Word::new(0x26C0_0000_0000);

fn unary(p: &mut Parser, build: impl FnOnce(Expr) -> Expr) -> Parsed<Value> {
    Ok(build(p.parenthesized(Parser::arithmetic)?).into())
}

fn binary(p: &mut Parser, build: impl FnOnce(Expr, Expr) -> Expr) -> Parsed<Value> {
    p.parenthesized(|p| Ok(build(leading(p, Parser::arithmetic)?, p.arithmetic()?).into()))
}

/// An argument and the comma after it.
fn leading<T>(p: &mut Parser, argument: fn(&mut Parser) -> Parsed<T>) -> Parsed<T> {
    let argument = argument(p)?;
    p.expect_comma()?;
    Ok(argument)
}

fn math(p: &mut Parser, service: Math) -> Parsed<Value> {
    let is_double = saguaro_ir::service::Service::from(service).result_cells() == 2;
    unary(p, |x| Expr::service(service, vec![x], if is_double { Double } else { Real }))
}

fn of_complex(p: &mut Parser, build: impl FnOnce(Expr) -> Expr) -> Parsed<Value> {
    Ok(build(p.parenthesized(|p| p.expression_of(Class::of(Complex)))?).into())
}

fn complex_math(p: &mut Parser, service: Math) -> Parsed<Value> {
    of_complex(p, |z| Expr::service(service, vec![z], Complex))
}

fn power_of_ten(p: &mut Parser, service: Math) -> Parsed<Value> {
    Ok(Expr::service(service, vec![p.bracketed(Parser::integer)?], Double).into())
}

fn single_variable(p: &mut Parser) -> Parsed<Place> {
    let start = p.span();
    match p.arithmetic_variable()? {
        variable if variable.place.ty != Double => Ok(variable.place),
        variable => Err(p.mismatch("an INTEGER or REAL variable", &Value::Variable(variable), start)),
    }
}

fn random(p: &mut Parser) -> Parsed<Value> {
    let seed = p.parenthesized(single_variable)?;
    let (setup, seed) = p.stable(seed);
    let next = Expr::service(Math::RandomSeed, vec![seed.load()], Integer);
    Ok(Expr::after(setup, Expr::service(Math::RandomFraction, vec![seed.assign_unconverted(next)], Real))
        .into())
}

fn sign(x: Expr) -> Expr {
    use Operator::{Dupl, Grtr, Less, Subt, Zero};
    if x.is_simple() {
        let is = |relation| x.clone().test(relation, Expr::integer(0)).retyped(Integer);
        return is(Grtr).arithmetic(Subt, is(Less));
    }
    followed_by(x, &[Dupl, Zero, Grtr, Exch, Zero, Less, Subt], Integer)
}

/// MAX or MIN: the first argument that stands in `relation` to all the others.
fn extreme(p: &mut Parser, relation: Operator, ty: Type) -> Parsed<Value> {
    let arguments = p.parenthesized(|p| p.list(|p| p.expression_of(Class::of(ty))))?;
    Ok(extreme_of(p, arguments, relation, ty))
}

pub fn extreme_of(p: &mut Parser, arguments: Vec<Expr>, relation: Operator, ty: Type) -> Value {
    let pure = arguments.iter().all(Expr::is_pure);
    let (mut setup, mut best) = (Vec::new(), None);
    for argument in arguments {
        let mut keep =
            |value: Expr| if pure && value.is_simple() { value } else { p.saved(value, &mut setup) };
        best = Some(match best {
            None => argument,
            Some(best) => {
                let (best, next) = (keep(best), keep(argument));
                Expr::choose(best.clone().test(relation, next.clone()), best, next)
            }
        });
    }
    Expr::after(setup, best.unwrap_or(Expr::zero(ty))).into()
}

/// A function that takes a pointer as well as a value, and that can name a variable to store into.
fn transfer(
    p: &mut Parser,
    name: &str,
    ty: Type,
    rest: fn(&mut Parser, Value, Span) -> Parsed<Expr>,
) -> Parsed<Value> {
    p.expect("(")?;
    let start = p.span();
    let first = p.expression()?;
    let result = match p.rules.transferred(p, first, start)? {
        Value::Variable(target) if p.at(")") && p.second_is(":=") => {
            p.advance();
            return Ok(p.unconverted_assignment(target, ty, start)?.into());
        }
        first
            if ty != Boolean && (first.is_pointer() || (p.at(",") && is_element(&first) && ty != Double)) =>
        {
            text::convert(p, name, first, start)?
        }
        first => rest(p, first, start)?.into(),
    };
    p.expect(")")?;
    Ok(result)
}

fn is_element(value: &Value) -> bool {
    matches!(value, Value::Variable(Variable { place: Place { at: Location::Element(_), .. }, .. }))
}

fn real(p: &mut Parser, value: Value, start: Span) -> Parsed<Expr> {
    Ok(match value.ty() {
        Boolean => p.truth(value, start)?.retyped(Real),
        Complex => first_word(p.number_or_complex(value, start)?),
        _ => p.number(value, start)?.converted(Real),
    })
}

fn double(p: &mut Parser, value: Value, start: Span) -> Parsed<Expr> {
    let first = p.number(value, start)?;
    if !p.comma() {
        return Ok(first.converted(Double));
    }
    Ok(Expr::apply(Operator::Join, [first, p.arithmetic()?].map(truncated), Double))
}

fn truncated(x: Expr) -> Expr {
    if x.ty == Double { x.then(Operator::Sngt, Real) } else { x }
}

fn first_word(pair: Expr) -> Expr {
    match pair.kind {
        ExprKind::Pair(high, _) => Expr::word(high, Real),
        _ => followed_by(pair, &[Splt, Dlet], Real),
    }
}

fn second_word(pair: Expr) -> Expr {
    match pair.kind {
        ExprKind::Pair(_, low) => Expr::word(low, Real),
        _ => followed_by(pair, &[Splt, Exch, Dlet], Real),
    }
}

fn first_word_function(p: &mut Parser) -> Parsed<Value> {
    p.parenthesized(|p| {
        let pair = p.expression_of(Class::of(Double))?;
        if !p.comma() {
            return Ok(first_word(pair).into());
        }
        Ok(Expr::code(vec![pair.into(), Splt.into(), Step::Store(single_variable(p)?)], Real).into())
    })
}

fn double_not(x: Expr) -> Expr {
    x.converted(Double).then(Operator::Lnot, Double)
}

fn double_logic(p: &mut Parser, operator: Operator) -> Parsed<Value> {
    binary(p, |x, y| x.converted(Double).arithmetic(operator, y.converted(Double)))
}

fn scale(p: &mut Parser, [fixed, dynamic]: [Operator; 2], ty: Type) -> Parsed<Value> {
    binary(p, |x, places| {
        let x = if ty == Double { x.converted(ty) } else { x };
        let scaled = match places.as_integer() {
            Some(places @ 0..=12) => x.then(with_bytes(fixed, &[places as u8]), Real),
            _ => Expr::apply(dynamic, [x, places], Real),
        };
        // The operators choose the precision of their result by its size.
        scaled.converted(ty)
    })
}

fn read_lock(p: &mut Parser) -> Parsed<Value> {
    let start = p.span();
    let value = p.expression()?;
    if value.is_pointer() {
        return text::convert(p, "READLOCK", value, start);
    }
    if value.ty().is_machine() {
        let (ty, word) = (value.ty(), p.word_of(value, start)?);
        let place = p.expect_comma().and_then(|()| super::word::one_word(p))?;
        return Ok(Expr::apply(Operator::Rdlk, [word, place.reference()], ty).into());
    }
    let ty = if value.ty() == Boolean { Boolean } else { Real };
    let value = p.compatible(value, Class::of(ty), start)?;
    p.expect_comma()?;
    let place = if ty == Boolean { p.variable()?.place } else { single_variable(p)? };
    if value.ty == Double || (place.ty == Boolean) != (ty == Boolean) {
        return Err(
            p.error(p.since(start), "READLOCK takes a value and a variable of the same one-word type")
        );
    }
    Ok(Expr::apply(Operator::Rdlk, [value, place.reference()], ty).into())
}

fn size(p: &mut Parser) -> Parsed<Value> {
    let start = p.span();
    let value = match super::control::peek_item(p) {
        Some(Symbol::Object(object)) if object.array().is_some() => {
            Value::Array(super::control::any_array(p)?)
        }
        _ => p.expression()?,
    };
    match value {
        Value::Array(array) => Ok(array.length().into()),
        value if value.ty().is_machine() => {
            Ok(p.array_from(value, Class::of(Real), 1, start)?.length().into())
        }
        value if value.is_pointer() => text::convert(p, "SIZE", value, start),
        value => Err(p.mismatch("an array or a pointer", &value, start)),
    }
}

fn word_row(p: &mut Parser) -> Parsed<Array> {
    let start = p.span();
    match p.array_row()? {
        row if row.class.is_single() => Ok(row),
        _ => Err(p.error(p.since(start), "expected a row of an INTEGER, REAL or BOOLEAN array")),
    }
}

fn search(p: &mut Parser) -> Parsed<Value> {
    let (target, mask) = (leading(p, Parser::arithmetic)?, leading(p, Parser::arithmetic)?);
    let start = p.span();
    let is_words = |class: Class| class.is_single() || class.ty.is_two_words();
    let last = match p.operand()? {
        Value::Array(row) if row.lower_bounds.len() == 1 && is_words(row.class) => row.descriptor,
        Value::Variable(element)
            if matches!(element.place.at, Location::Element(_)) && is_words(element.class()) =>
        {
            element.place.reference()
        }
        value => return Err(p.mismatch("a row or an element of a word array", &value, start)),
    };
    Ok(Expr::apply(Operator::Srch, [target, mask, last], Integer).into())
}

fn list_lookup(p: &mut Parser) -> Parsed<Value> {
    let operands = [leading(p, Parser::integer)?, leading(p, word_row)?.descriptor, p.integer()?];
    Ok(Expr::apply(Operator::Lllu, operands, Integer).into())
}

/// The manual gives no algorithm. This one rotates the sum a bit and mixes in each word with EQV.
fn checksum(p: &mut Parser) -> Parsed<Value> {
    let mut setup = Vec::new();
    let mut row = leading(p, word_row)?;
    row.descriptor = p.saved(row.descriptor, &mut setup);
    let [index, end, sum] = [Integer, Integer, Real].map(|ty| p.temporary(ty));
    setup.push(index.set(leading(p, Parser::integer)?.minus(row.lower_bounds[0].clone())));
    setup.push(end.set(p.integer()?.minus(row.lower_bounds[0].clone())));
    let length = p.saved(row.length(), &mut setup);
    let outside = |bound: &Place| {
        let below = bound.load().test(Operator::Less, Expr::integer(0));
        below.test(Operator::Lor, bound.load().test(Operator::Grtr, length.clone()))
    };
    let word = Place::element(row.descriptor, index.load(), Real).into_load();
    let turn = vec![
        sum.set(sum.load().field(46, 48).arithmetic(Operator::Leqv, word)),
        index.set(index.load().plus(Expr::integer(1))),
    ];
    let each_word = Stmt::repeat_while(index.load().test(Operator::Less, end.load()), Stmt::Sequence(turn));
    let is_outside = outside(&index).test(Operator::Lor, outside(&end));
    let is_long_enough = end.load().minus(index.load()).test(Operator::Greq, Expr::integer(2));
    setup.push(sum.set(Expr::integer(0)));
    setup.push(Stmt::choose(is_outside, sum.set(Expr::integer(1)), Stmt::when(is_long_enough, each_word)));
    Ok(Expr::after(setup, sum.into_load()).into())
}

fn line_number(p: &mut Parser) -> Parsed<Value> {
    Ok(Expr::integer(p.line_number(p.scanner.previous()).into()).into())
}
