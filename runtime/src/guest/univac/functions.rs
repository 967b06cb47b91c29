//! The library's functions and powers. Each result is the number nearest to the true one.

use saguaro_ir::Fault;
use saguaro_ir::decimal::Precision;
use saguaro_ir::guest::Function;
use saguaro_ir::service::Math;
use saguaro_ir::univac::{Float, Kind, Layout};

use super::arithmetic::{Unit, complex};
use super::word;
use crate::Trap;
use crate::cell::{Arithmetic, Item};
use crate::math::{Complex, Wide, real_function, wide_function, wide_power};

#[cold]
pub(crate) fn undefined(detail: String) -> Trap {
    Trap::error("RESULT UNDEFINED", detail)
}

#[cold]
pub(crate) fn out_of_range(detail: String) -> Trap {
    Trap::error("ARGUMENT OUT OF RANGE", detail)
}

/// A number as a message gives it.
pub(crate) fn shown(value: Float) -> String {
    let decimal = value.to_decimal(Precision::Significant(8));
    let digits = String::from_utf8_lossy(&decimal.digits);
    let (first, rest) = digits.split_at_checked(1).unwrap_or(("0", ""));
    let (sign, point) = (if decimal.negative { "-" } else { "" }, if rest.is_empty() { "" } else { "." });
    let scale = if matches!(decimal.point, 1) || digits.is_empty() {
        String::new()
    } else {
        format!("@{}", decimal.point - 1)
    };
    format!("{sign}{first}{point}{rest}{scale}")
}

/// The services that have a function in single and in double precision, and its complex form.
type Forms = (Math, Math, Option<fn(Complex) -> Complex>);

fn forms(function: Function) -> Option<Forms> {
    Some(match function {
        Function::Sqrt => (Math::Sqrt, Math::DoubleSqrt, Some(Complex::sqrt)),
        Function::Exp => (Math::Exp, Math::DoubleExp, Some(Complex::exp)),
        Function::Sin => (Math::Sin, Math::DoubleSin, Some(Complex::sin)),
        Function::Cos => (Math::Cos, Math::DoubleCos, Some(Complex::cos)),
        Function::Tan => (Math::Tan, Math::DoubleTan, Some(Complex::tan)),
        Function::Sinh => (Math::Sinh, Math::DoubleSinh, Some(Complex::sinh)),
        Function::Cosh => (Math::Cosh, Math::DoubleCosh, Some(Complex::cosh)),
        Function::Tanh => (Math::Tanh, Math::DoubleTanh, Some(Complex::tanh)),
        Function::Ln => (Math::Ln, Math::DoubleLn, None),
        Function::Arcsin => (Math::Arcsin, Math::DoubleArcsin, None),
        Function::Arccos => (Math::Arccos, Math::DoubleArccos, None),
        Function::Arctan => (Math::Arctan, Math::DoubleArctan, None),
        _ => return None,
    })
}

fn wide(item: Item) -> Wide {
    let Float { negative, mantissa, power } = word::float(Kind::Double, item);
    Wide::new(negative, mantissa, power.into())
}

fn nearest_double(unit: &mut Unit, value: Wide) -> Result<Item, Trap> {
    let (mantissa, power) = value.parts();
    let value = Float { negative: value.is_negative(), mantissa, power: power.clamp(-9999, 9999) as i32 };
    unit.image(value.rounded(Layout::DOUBLE), Layout::DOUBLE).map(word::from_wide)
}

pub(crate) fn function(unit: &mut Unit, kind: Kind, function: Function, x: Item) -> Result<Item, Trap> {
    let outside = || {
        let name = format!("{function:?}").to_uppercase();
        out_of_range(format!("for {name}({})", shown(word::float(kind, x))))
    };
    let (single, double, of_complex) = forms(function).ok_or_else(outside)?;
    let result = match kind {
        Kind::Double => nearest_double(
            unit,
            wide_function(double).and_then(|function| function(wide(x))).ok_or_else(outside)?,
        ),
        Kind::Complex => unit.nearest_complex(of_complex.ok_or_else(outside)?(complex(x))),
        _ => {
            let x = word::real(x.first());
            let y = real_function(single)
                .map(|function| function(x))
                .filter(|y| !y.is_nan())
                .ok_or_else(outside)?;
            // A root that the host has rounded up onto a tie must not be rounded up again.
            let is_high =
                function == Function::Sqrt && unit.mode == Arithmetic::Exact && y.mul_add(y, -x) > 0.0;
            unit.nearest_real(if is_high { y.next_down() } else { y }).map(Item::from)
        }
    };
    // The library gives zero for a result that is too small, and says nothing.
    unit.has_underflowed = false;
    result
}

/// A power whose exponent is of the base's own type.
pub(crate) fn power(unit: &mut Unit, kind: Kind, base: Item, exponent: Item) -> Result<Item, Trap> {
    let (a, b) = (word::float(kind, base), word::float(kind, exponent));
    let refusal = || undefined(format!("{} to the power {}", shown(a), shown(b)));
    let is_zero = if kind == Kind::Complex { complex(base).is_zero() } else { a.mantissa == 0 };
    match kind {
        _ if is_zero && (b.negative || b.mantissa == 0) => Err(refusal()),
        _ if is_zero => Ok(word::item(kind, [0; 2])),
        Kind::Complex => unit.nearest_complex(complex(base).power(complex(exponent))),
        _ if a.negative => Err(refusal()),
        Kind::Double => {
            nearest_double(unit, wide_power(wide(base), wide(exponent)).ok_or(Fault::ExponentOverflow)?)
        }
        _ => unit.nearest_real(libm::pow(a.to_f64(), b.to_f64()).max(f64::MIN_POSITIVE)).map(Item::from),
    }
}
