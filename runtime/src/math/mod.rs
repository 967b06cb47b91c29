//! The mathematical services. Each is a pure function of its arguments and the arithmetic mode.

mod circular;
mod complex;
mod exponential;
mod functions;
mod power;
mod random;
mod special;
#[cfg(test)]
mod tests;
mod wide;

use saguaro_ir::decimal::{Decimal, Precision};
use saguaro_ir::operator::Operator;
use saguaro_ir::service::Math;
use saguaro_ir::{Double, Fault, Operand, Word, arithmetic};

use crate::cell::{Arithmetic, Cell, Item};
use crate::trap::Trap;
pub(crate) use complex::Complex;
pub use functions::real_function;
pub(crate) use functions::wide_function;
pub(crate) use power::wide_power;
pub(crate) use wide::Wide;

/// The result of a service.
pub fn evaluate(mode: Arithmetic, service: Math, arguments: &[Item]) -> Result<Item, Trap> {
    let result = match *arguments {
        [x] => of_one(mode, service, x),
        [x, y] => of_two(mode, service, x, y),
        _ => Err(Fault::InvalidOperand),
    };
    result.map_err(|fault| Trap::fault(fault, describe(service, arguments)))
}

fn of_one(mode: Arithmetic, service: Math, x: Item) -> Result<Item, Fault> {
    if let Some(function) = real_function(service) {
        let x = real(mode, x)?;
        let result = function(x);
        // A root that the host has rounded up onto a tie must not be rounded up again.
        let may_be_tie =
            service == Math::Sqrt && mode == Arithmetic::Exact && result.to_bits().trailing_zeros() >= 13;
        let is_high = may_be_tie && libm::fma(result, result, -x) > 0.0;
        return real_result(mode, if is_high { result.next_down() } else { result });
    }
    if let Some(function) = functions::wide_function(service) {
        return wide_result(function(wide(mode, x)?), true);
    }
    match service {
        Math::RandomSeed => Ok(Cell::integer(random::next_seed(x.round()?)).into()),
        Math::RandomFraction => real_result(mode, random::fraction(x.round()?)),
        Math::PowerOfTenLow => power::POTL.get(x.round()?).map(Item::from),
        Math::PowerOfTenCenter => power::POTC.get(x.round()?).map(Item::from),
        Math::PowerOfTenHigh => power::POTH.get(x.round()?).map(Item::from),
        Math::ComplexAbs => real_result(mode, complex(x)?.abs()),
        Math::ComplexSqrt => complex_result(complex(x)?.sqrt()),
        Math::ComplexExp => complex_result(complex(x)?.exp()),
        Math::ComplexLn => complex_result(complex(x)?.ln()),
        Math::ComplexSin => complex_result(complex(x)?.sin()),
        Math::ComplexCos => complex_result(complex(x)?.cos()),
        Math::ComplexTan => complex_result(complex(x)?.tan()),
        Math::ComplexSinh => complex_result(complex(x)?.sinh()),
        Math::ComplexCosh => complex_result(complex(x)?.cosh()),
        Math::ComplexTanh => complex_result(complex(x)?.tanh()),
        _ => Err(Fault::InvalidOperand),
    }
}

fn of_two(mode: Arithmetic, service: Math, x: Item, y: Item) -> Result<Item, Fault> {
    match service {
        Math::Arctan2 => real_result(mode, functions::arctan2(real(mode, x)?, real(mode, y)?)),
        Math::DoubleArctan2 => wide_result(Some(circular::arctan2(wide(mode, x)?, wide(mode, y)?)), true),
        Math::Power => single_power(mode, x, y),
        Math::DoublePower => wide_result(power::wide_power(wide(mode, x)?, wide(mode, y)?), true),
        Math::ComplexAdd => by_parts(x, y, |[a, b], [c, d]| [arithmetic::add(a, c), arithmetic::add(b, d)]),
        Math::ComplexSubtract => {
            by_parts(x, y, |[a, b], [c, d]| [arithmetic::subtract(a, c), arithmetic::subtract(b, d)])
        }
        Math::ComplexMultiply => by_parts(x, y, |[a, b], [c, d]| {
            let [ac, bd, ad, bc] =
                [(a, c), (b, d), (a, d), (b, c)].map(|(p, q)| arithmetic::multiply_extended(p, q));
            [ac.and_then(|ac| arithmetic::subtract(ac, bd?)), ad.and_then(|ad| arithmetic::add(ad, bc?))]
        }),
        Math::ComplexDivide if complex(y)?.is_zero() => Err(Fault::ZeroDivide),
        Math::ComplexDivide => complex_result(complex(x)? / complex(y)?),
        Math::ComplexPower => complex_result(complex(x)?.power(Complex { re: real(mode, y)?, im: 0.0 })),
        Math::ComplexPowerComplex => complex_result(complex(x)?.power(complex(y)?)),
        _ => Err(Fault::InvalidOperand),
    }
}

/// `base ** exponent`. Integers give an integer where one holds the result; so does an exponent of zero.
fn single_power(mode: Arithmetic, base: Item, exponent: Item) -> Result<Item, Fault> {
    let integer = |item: Item| match item {
        Item::One(cell) if cell.is_single() && !cell.is_real() => cell.word().to_integer(),
        _ => None,
    };
    if let Some(power) = integer(base).zip(integer(exponent)).and_then(|(a, b)| power::integer_power(a, b)) {
        return Ok(Cell::integer(power).into());
    }
    let (base, exponent) = (real(mode, base)?, real(mode, exponent)?);
    if exponent == 0.0 && base != 0.0 {
        Ok(Cell::integer(1).into())
    } else if mode == Arithmetic::Exact && exponent.fract() == 0.0 {
        // Rounding by way of a host double could make X ** 2 differ from X * X.
        wide_result(power::wide_power(Wide::from_f64(base), Wide::from_f64(exponent)), false)
    } else {
        real_result(mode, power::real_power(base, exponent))
    }
}

/// Complex arithmetic that the machine's own operators do, so that integer parts stay exact.
fn by_parts(
    x: Item,
    y: Item,
    operation: impl Fn([Operand; 2], [Operand; 2]) -> [Result<Operand, Fault>; 2],
) -> Result<Item, Fault> {
    let results = operation(parts(x)?.map(Operand::Single), parts(y)?.map(Operand::Single));
    joined(results.map(|result| match result? {
        Operand::Single(word) => Ok(word),
        double => arithmetic::round_to_single(double),
    }))
}

/// The value of an argument, rounded to a single.
fn real(mode: Arithmetic, item: Item) -> Result<f64, Fault> {
    match item {
        Item::One(cell) if cell.is_single() => Ok(cell.to_f64()),
        Item::One(_) => Err(Fault::InvalidOperand),
        Item::Double(_) => match mode.convert(Operator::Sngl, item) {
            Err(Fault::ExponentUnderflow) => Ok(0.0),
            single => Ok(single?.first().to_f64()),
        },
    }
}

fn wide(mode: Arithmetic, item: Item) -> Result<Wide, Fault> {
    mode.widest(item).map(Wide::from)
}

/// The real and imaginary parts of an argument. A single is a complex number with no imaginary part.
fn parts(item: Item) -> Result<[Word; 2], Fault> {
    let Double { high, low } = item.operand().ok_or(Fault::InvalidOperand)?.extended();
    Ok([high, low])
}

fn complex(item: Item) -> Result<Complex, Fault> {
    let [re, im] = parts(item)?.map(Word::to_f64);
    Ok(Complex { re, im })
}

fn real_result(mode: Arithmetic, value: f64) -> Result<Item, Fault> {
    if value.is_nan() { Err(Fault::InvalidOperand) } else { or_zero(mode.real(value)).map(Item::One) }
}

fn wide_result(value: Option<Wide>, double: bool) -> Result<Item, Fault> {
    value.ok_or(Fault::InvalidOperand)?.to_operand(double).map(Item::from)
}

fn complex_result(value: Complex) -> Result<Item, Fault> {
    joined([value.re, value.im].map(arithmetic::from_f64))
}

fn joined([re, im]: [Result<Word, Fault>; 2]) -> Result<Item, Fault> {
    Ok(Double { high: or_zero(re)?, low: or_zero(im)? }.into())
}

/// A result too small for the machine is zero.
fn or_zero<T: Default>(result: Result<T, Fault>) -> Result<T, Fault> {
    match result {
        Err(Fault::ExponentUnderflow) => Ok(T::default()),
        result => result,
    }
}

/// The call that faulted, such as `DOUBLE SQRT(-2)`.
#[cold]
fn describe(service: Math, arguments: &[Item]) -> String {
    let mut name = String::new();
    for letter in format!("{service:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push(' ');
        }
        name.push(letter.to_ascii_uppercase());
    }
    let shown = arguments.iter().enumerate().map(|(place, &item)| match (item, item.operand()) {
        (Item::Double(Double { high, low }), _)
            if name.starts_with("COMPLEX") && (service, place) != (Math::ComplexPower, 1) =>
        {
            format!("({}, {})", number(Operand::Single(high)), number(Operand::Single(low)))
        }
        (_, Some(operand)) => number(operand),
        (_, None) => "a word that is no operand".into(),
    });
    format!("in {name}({})", shown.collect::<Vec<_>>().join(", "))
}

/// An operand as a source program would write it.
pub(crate) fn number(operand: Operand) -> String {
    let decimal =
        Decimal::from_operand(operand, Precision::Significant(if operand.is_double() { 22 } else { 11 }));
    let exponent = if (-4..=12).contains(&decimal.point) { 0 } else { decimal.point - 1 };
    let digits = |powers: std::ops::Range<i32>| -> String {
        powers.rev().map(|power| char::from(decimal.digit(power))).collect()
    };
    let whole = digits(exponent..decimal.point.max(exponent + 1));
    let fraction = digits(decimal.point - decimal.digits.len() as i32..exponent);
    let sign = if decimal.negative { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    let scale = if exponent == 0 { String::new() } else { format!("@{exponent}") };
    format!("{sign}{whole}{point}{fraction}{scale}")
}

/// An operand as a message shows it.
pub(crate) fn shown(item: Item) -> String {
    match item {
        Item::One(cell) if cell.is_integer() => (cell.0 as i64).to_string(),
        Item::One(cell) if !cell.is_single() => format!("a word with tag {}", cell.tag() as u8),
        Item::One(cell) => number(Operand::Single(cell.word())),
        Item::Double(double) => number(Operand::Double(double)),
    }
}
