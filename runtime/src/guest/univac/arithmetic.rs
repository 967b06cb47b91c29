//! The guest operators in the 1108's formats, as pure functions.
//!
//! A floating-point result is the exact one, cut toward zero. Under native arithmetic a REAL keeps its range and has
//! an IEEE double's digits; DOUBLE and COMPLEX do not change.

use std::cmp::Ordering;

use saguaro_ir::Fault;
use saguaro_ir::guest::{Fixing, Function};
use saguaro_ir::operator::Operator::{self, *};
use saguaro_ir::univac::{self, Float, Kind, Layout, MASK};

use super::{functions, word};
use crate::Trap;
use crate::cell::number::admits;
use crate::cell::{Arithmetic, Cell, Item};
use crate::math::Complex;

/// The bits of an IEEE double that a REAL has.
pub const REAL_BITS: u64 = u64::MAX << 26;

/// The powers of two of the least and the greatest REAL.
pub const REAL_POWERS: (i32, i32) = (-129, 126);

/// A whole power up to this is worked out as the manual defines it, one factor at a time.
const MOST_FACTORS: u64 = 64;

pub(crate) struct Unit {
    pub mode: Arithmetic,
    /// A result has been too small, and has been replaced by zero.
    pub has_underflowed: bool,
}

/// The result of an operator, if nothing is exceptional about it.
#[inline]
pub fn quickly(mode: Arithmetic, operator: Operator, syllables: [u8; 2], a: Item, b: Item) -> Option<Item> {
    let mut unit = Unit { mode, has_underflowed: false };
    unit.operate(operator, syllables, a, b).ok().filter(|_| !unit.has_underflowed)
}

/// As [`quickly`], where the operands and the result are single words.
pub(crate) fn on_cells(
    mode: Arithmetic,
    operator: Operator,
    syllables: [u8; 2],
    a: Cell,
    b: Cell,
) -> Option<Cell> {
    let b = if operator.info().pops == 2 { b } else { a };
    let Item::One(result) = quickly(mode, operator, syllables, a.into(), b.into())? else { return None };
    Some(result)
}

/// As [`on_cells`], for FADD, FSUB, FMUL or FDIV of two cells that are reals.
#[inline(never)]
pub(crate) fn on_plain_reals(mode: Arithmetic, operator: Operator, a: Cell, b: Cell) -> Option<Cell> {
    let mut unit = Unit { mode, has_underflowed: false };
    unit.on_reals(operator, f64::from_bits(a.0), f64::from_bits(b.0), mode)
        .ok()
        .filter(|_| !unit.has_underflowed)
}

#[cold]
fn invalid() -> Trap {
    Trap::invalid("the operator does not suit its format or its operands")
}

/// `a operator b`, where `nearest` is what the host has given for it, moved toward zero if the host rounded away.
#[inline]
fn chopped(operator: Operator, a: f64, b: f64, nearest: f64) -> f64 {
    // Rounding can have changed the digits that are kept only if it left all the others zero.
    if nearest.to_bits() & !REAL_BITS != 0 || nearest == 0.0 {
        return nearest;
    }
    let shortfall = match operator {
        Fmul => a.mul_add(b, -nearest),
        Fdiv => (-nearest).mul_add(b, a) * b.signum(),
        _ if a.abs() >= b.abs() => b - (nearest - a),
        _ => a - (nearest - b),
    };
    if shortfall != 0.0 && (shortfall < 0.0) != (nearest < 0.0) {
        f64::from_bits(nearest.to_bits() - 1)
    } else {
        nearest
    }
}

impl Unit {
    #[inline]
    pub fn operate(
        &mut self,
        operator: Operator,
        [format, detail]: [u8; 2],
        a: Item,
        b: Item,
    ) -> Result<Item, Trap> {
        let kind =
            Kind::from_code(format).filter(|_| a.is_operand() && b.is_operand()).ok_or_else(invalid)?;
        let integers = || (word::integer(a.first()), word::integer(b.first()));
        let whole = |value: Option<i64>| Ok(Cell::integer(value.ok_or(Fault::ZeroDivide)?).into());
        match operator {
            Iadd => whole(Some(univac::sum(integers().0, integers().1))),
            Isub => whole(Some(univac::sum(integers().0, -integers().1))),
            Imul => whole(Some(univac::product(integers().0, integers().1))),
            Iquo => whole(integers().0.checked_div(integers().1)),
            Irem => whole(integers().0.checked_rem(integers().1)),
            Iabs => whole(Some(integers().0.abs())),
            Inum => whole(Some(integers().0)),
            Ibit => Ok(Cell(word::image(a.first())).into()),
            Frel => Ok(Cell::boolean(admits(detail, order(kind, a, b))).into()),
            Fadd | Fsub | Fmul | Fdiv => self.combined(operator, kind, a, b),
            Fcut if kind == Kind::Real && a.first().is_real() => Ok(a),
            Fcut => Ok(word::item(kind, word::halves(a))),
            Fneg => Ok(negated(kind, a)),
            Fabs if kind == Kind::Complex => self.nearest_real(complex(a).abs()).map(Item::from),
            Fabs => Ok(if word::halves(a)[0] >> 35 == 1 { negated(kind, a) } else { a }),
            Fpow => self.whole_power(kind, a, word::integer(b.first())),
            Ffix => fixed(word::float(kind, a), Fixing::from_code(detail).ok_or_else(invalid)?),
            Ffun if let Some(target) = Kind::from_code(detail) => {
                self.converted(word::float(kind, a), target)
            }
            Ffun => functions::function(self, kind, Function::from_code(detail).ok_or_else(invalid)?, a),
            _ => Err(invalid()),
        }
    }

    /// A host number as a REAL.
    #[inline(always)]
    fn real(&mut self, value: f64, mode: Arithmetic) -> Result<Cell, Trap> {
        match (value.to_bits() >> 52 & 0x7FF) as i32 - 1023 {
            power if power > REAL_POWERS.1 => Err(Fault::ExponentOverflow.into()),
            power if power < REAL_POWERS.0 => {
                self.has_underflowed |= value != 0.0;
                Ok(Cell::ZERO)
            }
            _ => Ok(Cell(value.to_bits() & if mode == Arithmetic::Exact { REAL_BITS } else { u64::MAX })),
        }
    }

    /// The REAL nearest to the value of a function.
    pub fn nearest_real(&mut self, value: f64) -> Result<Cell, Trap> {
        let half = if self.mode == Arithmetic::Exact && value.is_normal() { !REAL_BITS / 2 + 1 } else { 0 };
        self.real(f64::from_bits(value.to_bits() + half), self.mode)
    }

    pub fn nearest_complex(&mut self, value: Complex) -> Result<Item, Trap> {
        let mut part = |part: f64| match part.is_finite() {
            true => self.image(Float::from_f64(part).rounded(Layout::SINGLE), Layout::SINGLE),
            false => Err(Fault::ExponentOverflow.into()),
        };
        Ok(word::from_wide(part(value.re)? << 36 | part(value.im)?))
    }

    #[inline]
    pub fn image(&mut self, value: Float, layout: Layout) -> Result<u128, Trap> {
        match value.to_image(layout) {
            Err(Fault::ExponentUnderflow) => {
                self.has_underflowed = true;
                Ok(0)
            }
            image => Ok(image?),
        }
    }

    #[inline(always)]
    fn on_reals(&mut self, operator: Operator, a: f64, b: f64, mode: Arithmetic) -> Result<Cell, Trap> {
        let b = if operator == Fsub { -b } else { b };
        let nearest = match operator {
            Fmul => a * b,
            Fdiv if b == 0.0 => return Err(Fault::ZeroDivide.into()),
            Fdiv => a / b,
            _ => a + b,
        };
        self.real(if mode == Arithmetic::Exact { chopped(operator, a, b, nearest) } else { nearest }, mode)
    }

    #[inline]
    fn combined(&mut self, operator: Operator, kind: Kind, a: Item, b: Item) -> Result<Item, Trap> {
        match kind {
            Kind::Real => self
                .on_reals(operator, word::real(a.first()), word::real(b.first()), self.mode)
                .map(Item::from),
            Kind::Double => {
                let (a, b) = (word::float(kind, a), word::float(kind, b));
                let exact = match operator {
                    Fadd => a.sum(b),
                    Fsub => a.sum(b.negated()),
                    Fmul => a.product(b),
                    _ => a.quotient(b)?,
                };
                self.image(exact, Layout::DOUBLE).map(word::from_wide)
            }
            Kind::Complex => self.on_complex(operator, complex(a), complex(b)),
            _ if operator == Fmul => self.operate(Imul, [kind as u8, 0], a, b),
            _ => Err(invalid()),
        }
    }

    fn on_complex(&mut self, operator: Operator, a: Complex, b: Complex) -> Result<Item, Trap> {
        let mut step = |operator, a, b| self.on_reals(operator, a, b, Arithmetic::Exact).map(word::real);
        let (re, im) = match operator {
            Fdiv if b.is_zero() => return Err(Fault::ZeroDivide.into()),
            Fdiv => return self.nearest_complex(a / b),
            Fmul => {
                let (ac, bd) = (step(Fmul, a.re, b.re)?, step(Fmul, a.im, b.im)?);
                let (ad, bc) = (step(Fmul, a.re, b.im)?, step(Fmul, a.im, b.re)?);
                (step(Fsub, ac, bd)?, step(Fadd, ad, bc)?)
            }
            _ => (step(operator, a.re, b.re)?, step(operator, a.im, b.im)?),
        };
        self.nearest_complex(Complex { re, im })
    }

    pub fn converted(&mut self, value: Float, target: Kind) -> Result<Item, Trap> {
        match target {
            Kind::Integer | Kind::Boolean => fixed(value, Fixing::Round),
            Kind::Real => self.real(value.to_f64(), self.mode).map(Item::from),
            Kind::Double => self.image(value, Layout::DOUBLE).map(word::from_wide),
            Kind::Complex => self.image(value, Layout::SINGLE).map(|re| word::from_wide(re << 36)),
        }
    }

    fn whole_power(&mut self, kind: Kind, base: Item, exponent: i64) -> Result<Item, Trap> {
        let (one, zero) = (self.converted(Float::from_integer(1), kind)?, word::item(kind, [0; 2]));
        if exponent <= 0 && order(kind, base, zero).is_eq() {
            return Err(functions::undefined(format!("zero to the power {exponent}")));
        }
        if exponent < 0 && kind == Kind::Integer && word::integer(base.first()).abs() != 1 {
            let detail = format!("an INTEGER to the power {exponent} is no INTEGER: make the base REAL");
            return Err(functions::undefined(detail));
        }
        let (count, mut power) = (exponent.unsigned_abs(), one);
        if count <= MOST_FACTORS {
            power = (0..count).try_fold(one, |power, _| self.combined(Fmul, kind, power, base))?;
        } else {
            for bit in (0..=count.ilog2()).rev() {
                power = self.combined(Fmul, kind, power, power)?;
                power = if count >> bit & 1 == 1 { self.combined(Fmul, kind, power, base)? } else { power };
            }
        }
        match exponent < 0 && kind != Kind::Integer {
            true if order(kind, power, zero).is_eq() => Err(Fault::ExponentOverflow.into()),
            true => self.combined(Fdiv, kind, one, power),
            false => Ok(power),
        }
    }
}

pub(crate) fn complex(item: Item) -> Complex {
    let [re, im] = word::halves(item).map(|image| word::real(Cell(image)));
    Complex { re, im }
}

#[inline]
fn order(kind: Kind, a: Item, b: Item) -> Ordering {
    let reals = |a: f64, b: f64| a.partial_cmp(&b).unwrap_or(Ordering::Equal);
    match kind {
        Kind::Integer | Kind::Boolean => word::integer(a.first()).cmp(&word::integer(b.first())),
        Kind::Real => reals(word::real(a.first()), word::real(b.first())),
        Kind::Double => word::float(kind, a).compare(word::float(kind, b)),
        Kind::Complex => reals(complex(a).re, complex(b).re).then(reals(complex(a).im, complex(b).im)),
    }
}

/// Every bit complemented.
fn negated(kind: Kind, item: Item) -> Item {
    match item {
        Item::One(cell) if cell.is_real() && kind == Kind::Real => Cell(cell.0 ^ 1 << 63).into(),
        _ => word::item(kind, word::halves(item).map(|image| image ^ MASK)),
    }
}

fn fixed(value: Float, fixing: Fixing) -> Result<Item, Trap> {
    let whole = match fixing {
        Fixing::Round => value.nearest(),
        Fixing::Truncate if value.negative => value.negated().floor().map(|whole| -whole),
        _ => value.floor(),
    };
    let too_large =
        || functions::out_of_range(format!("{} is too large for an INTEGER", functions::shown(value)));
    whole.map(|whole| Cell::integer(whole).into()).ok_or_else(too_large)
}
