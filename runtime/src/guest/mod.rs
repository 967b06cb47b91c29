//! The arithmetic of other machines, as pure functions of cells.
//!
//! Whatever is exceptional is given back with the result that the hardware would leave. The language's own
//! runtime decides what becomes of it.

mod functions;
mod real;
pub mod univac;

use saguaro_ir::Fault;
use saguaro_ir::algolw::heap::UNDEFINED;
use saguaro_ir::guest::{Fixing, Function, IntegerFormat, RealFormat};
use saguaro_ir::operator::Operator;

pub(crate) use self::functions::{EXP_LIMIT, angle_limit, function};
pub(crate) use self::real::{Outcome, Real};
pub use self::real::{PACKED_EXPONENTS, PACKING};
use crate::Arithmetic;
use crate::cell::Cell;
use crate::cell::number::admits;

/// An operand or a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(i64),
    Real(Real),
}

/// Why an operator has no ordinary result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Exceptional {
    /// Overflow, underflow or division by zero, and what the hardware leaves.
    Interruption(Fault, Number),
    /// An argument outside a function's domain, and the default value.
    Domain(Function, Real),
    /// A real too large for an integer.
    Unfixable,
    /// An operand or a syllable is of the wrong kind.
    Invalid,
}

/// The value of an integer, or of a variable that has none yet.
#[inline(always)]
pub(crate) fn integer(cell: Cell) -> Option<i64> {
    cell.as_integer().or((cell == Cell::raw(UNDEFINED)).then_some(0))
}

#[inline(always)]
pub(crate) fn is_integer_operator(operator: Operator) -> bool {
    (Operator::Iadd..=Operator::Ishr).contains(&operator)
}

/// An operator on integers. One that has a single operand ignores `b`.
#[inline(always)]
pub(crate) fn on_integers(operator: Operator, format: u8, a: i64, b: i64) -> Result<i64, Exceptional> {
    let format = IntegerFormat::from_code(format).ok_or(Exceptional::Invalid)?;
    let count = b.abs().min(format.bits().into());
    let by_zero = Exceptional::Interruption(Fault::ZeroDivide, Number::Integer(a));
    let result = match operator {
        Operator::Iadd => a + b,
        Operator::Isub => a - b,
        Operator::Imul => a.checked_mul(b).unwrap_or(a.wrapping_mul(b) | i64::MIN >> 1),
        Operator::Iquo => a.checked_div(b).ok_or(by_zero)?,
        Operator::Irem => a.checked_rem(b).ok_or(by_zero)?,
        Operator::Iabs => a.abs(),
        Operator::Inum => format.wrapped(a),
        Operator::Ibit => return Ok(format.image(a)),
        Operator::Ishl => return Ok(format.image(a << count)),
        _ => return Ok(format.image(a) >> count),
    };
    if format.holds(result) {
        Ok(result)
    } else {
        Err(Exceptional::Interruption(Fault::IntegerOverflow, Number::Integer(format.wrapped(result))))
    }
}

/// An operator on reals. `read` gives the real in a cell.
#[inline(always)]
pub(crate) fn on_reals(
    operator: Operator,
    [format, detail]: [u8; 2],
    [left, right]: [Cell; 2],
    read: impl Fn(Cell) -> Option<Real>,
) -> Result<Number, Exceptional> {
    let format = RealFormat::from_code(format).ok_or(Exceptional::Invalid)?;
    let (a, b) = (read(left).ok_or(Exceptional::Invalid)?, || read(right).ok_or(Exceptional::Invalid));
    let outcome = match operator {
        Operator::Fadd => a.sum(b()?, format),
        Operator::Fsub => a.sum(b()?.negated(), format),
        Operator::Fmul => a.product(b()?),
        Operator::Fdiv => a.quotient(b()?, format),
        Operator::Fpow => a.power(integer(right).ok_or(Exceptional::Invalid)?),
        Operator::Frel => return Ok(Number::Integer(admits(detail, a.compare(b()?)).into())),
        Operator::Fneg => Ok(a.negated()),
        Operator::Fabs => Ok(a.with_sign(false)),
        Operator::Fcut => Ok(a.truncated(format)),
        Operator::Ffun => {
            return function(Function::from_code(detail).ok_or(Exceptional::Invalid)?, a, format)
                .map(Number::Real);
        }
        _ => return fixed(Fixing::from_code(detail).ok_or(Exceptional::Invalid)?, a).map(Number::Integer),
    };
    outcome.map(Number::Real).map_err(|(fault, left)| Exceptional::Interruption(fault, Number::Real(left)))
}

fn fixed(fixing: Fixing, real: Real) -> Result<i64, Exceptional> {
    // Cutting a long real to a host double moves it toward zero, and never past a multiple of one half.
    let (value, hex) = (real.to_f64(), real.to_hex());
    let whole = match fixing {
        Fixing::Exponent => return Ok(hex.exponent().into()),
        Fixing::Truncate => value,
        Fixing::Floor if hex.is_negative() && !hex.fits_f64() => libm::trunc(value) - 1.0,
        Fixing::Floor => libm::floor(value),
        Fixing::Round => libm::round(value),
    } as i64;
    if IntegerFormat::TwosComplement32.holds(whole) { Ok(whole) } else { Err(Exceptional::Unfixable) }
}

/// The result of a guest operator, if it is ordinary and a cell can hold it.
#[inline(always)]
pub(crate) fn quickly(
    mode: Arithmetic,
    operator: Operator,
    syllables: [u8; 2],
    a: Cell,
    b: Cell,
) -> Option<Cell> {
    if saguaro_ir::univac::Kind::from_code(syllables[0]).is_some() {
        return univac::on_cells(mode, operator, syllables, a, b);
    }
    if is_integer_operator(operator) {
        return on_integers(operator, syllables[0], integer(a)?, integer(b)?).ok().map(Cell::integer);
    }
    reals_quickly(mode, operator, syllables, a, b)
}

pub(crate) fn reals_quickly(
    mode: Arithmetic,
    operator: Operator,
    syllables: [u8; 2],
    a: Cell,
    b: Cell,
) -> Option<Cell> {
    match on_reals(operator, syllables, [a, b], |cell| Real::of(mode, cell)).ok()? {
        Number::Integer(integer) => Some(Cell::integer(integer)),
        Number::Real(real) => {
            let is_long = syllables[0] == RealFormat::HexLong as u8;
            let rests_packed = match operator {
                Operator::Fadd | Operator::Fsub | Operator::Fmul | Operator::Fdiv => is_long,
                Operator::Fcut => is_long && real::is_packed(a),
                Operator::Fneg | Operator::Fabs => real::is_packed(a),
                _ => false,
            };
            real.packed().filter(|_| rests_packed).or_else(|| real.cell())
        }
    }
}
