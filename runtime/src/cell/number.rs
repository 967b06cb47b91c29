//! Arithmetic on cells, in both modes.
//!
//! `saguaro_ir::arithmetic` defines the exact mode. The short cuts here compute in host integers and
//! doubles, and decline whenever they cannot be sure of giving the same word.

use std::cmp::Ordering;

use saguaro_ir::operator::Operator;
use saguaro_ir::{Double, Fault, Operand, Word, arithmetic};

use super::{Cell, Item};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arithmetic {
    /// The original machine's, bit for bit.
    #[default]
    Exact,
    /// Single reals are IEEE doubles. Integers, doubles and every check are as in the exact mode.
    Native,
}

/// The greatest single.
pub(crate) const GREATEST: f64 = Word::from_parts(false, 63, Word::MANTISSA).to_f64();

/// The least real of the native mode, 2^-511: anything smaller would look like another kind of cell.
pub(crate) const LEAST_NATIVE: f64 = f64::from_bits(512 << 52);

/// How many low bits of an IEEE double with this biased exponent lie beyond thirteen octal digits, if
/// rounding it is sure to give a normalized single.
#[inline]
pub const fn spare_bits(biased_exponent: u32) -> Option<u32> {
    match biased_exponent {
        870..=1249 => Some(16 - biased_exponent % 3),
        _ => None,
    }
}

impl Arithmetic {
    /// The cell for a real result computed by the host.
    #[inline]
    pub(crate) fn real(self, value: f64) -> Result<Cell, Fault> {
        match self {
            Self::Exact => arithmetic::from_f64(value).map(Cell::from_word),
            Self::Native => match value.abs() {
                LEAST_NATIVE..=GREATEST => Ok(Cell(value.to_bits())),
                0.0 => Ok(Cell::ZERO),
                ..LEAST_NATIVE => Err(Fault::ExponentUnderflow),
                _ => Err(Fault::ExponentOverflow),
            },
        }
    }

    /// ADD, SUBT, MULT, DIVD, IDIV or RDIV, where that is quick and cannot fault.
    #[inline(always)]
    pub(crate) fn quickly(self, operator: Operator, left: Cell, right: Cell) -> Option<Cell> {
        if operator != Operator::Divd && left.is_integer() && right.is_integer() {
            let (left, right) = (left.0 as i64, right.0 as i64);
            return Cell::checked_integer(match operator {
                Operator::Add => left + right,
                Operator::Subt => left - right,
                Operator::Mult => left.checked_mul(right)?,
                Operator::Idiv => left.checked_div(right)?,
                Operator::Rdiv => left.checked_rem(right)?,
                _ => return None,
            });
        }
        let (a, b) = (quick_value(left)?, quick_value(right)?);
        let result = match operator {
            Operator::Add => a + b,
            Operator::Subt => a - b,
            Operator::Mult => a * b,
            Operator::Divd => a / b,
            _ => return None,
        };
        if self == Self::Native {
            return self.real(result).ok();
        }
        let bits = result.to_bits();
        let Some(spare) = spare_bits((bits >> 52) as u32 & 0x7FF) else {
            return (result == 0.0).then_some(Cell::ZERO);
        };
        let (low, raised) = ((1 << spare) - 1, bits + (1 << (spare - 1)));
        // What looks like a tie may be the host's own rounding of a value just short of one.
        let is_exact = || match operator {
            Operator::Add => result - a == b && result - b == a,
            Operator::Subt => a - result == b && result + b == a,
            Operator::Mult => {
                (a.to_bits() << 12).trailing_zeros() + (b.to_bits() << 12).trailing_zeros() > 76
            }
            _ => b.to_bits() << 12 == 0,
        };
        if raised & low == 0 && !is_exact() {
            return None;
        }
        let rounded = raised & !low;
        let has_exponent_zero = ((rounded >> 52) & 0x7FF).wrapping_sub(1023 + 36) < 3;
        Some(if has_exponent_zero { Cell::integer(f64::from_bits(rounded) as i64) } else { Cell(rounded) })
    }

    /// ADD, SUBT, MULT, DIVD, IDIV, RDIV or MULX.
    pub(crate) fn combine(self, operator: Operator, left: Item, right: Item) -> Result<Item, Fault> {
        let mut in_doubles = true;
        if let (Item::One(a), Item::One(b), false) = (left, right, operator == Operator::Mulx) {
            if let Some(result) = self.quickly(operator, a, b) {
                return Ok(result.into());
            }
            if self == Self::Native && a.is_single() && b.is_single() {
                return combine_natively(operator, a, b).map(Item::One);
            }
            in_doubles = false;
        }
        let (left, right) = if in_doubles {
            (self.widest(left), self.widest(right))
        } else {
            (operand(left), operand(right))
        };
        let routine = match operator {
            Operator::Add => arithmetic::add,
            Operator::Subt => arithmetic::subtract,
            Operator::Mult => arithmetic::multiply,
            Operator::Divd => arithmetic::divide,
            Operator::Idiv => arithmetic::integer_divide,
            Operator::Rdiv => arithmetic::remainder,
            Operator::Mulx => arithmetic::multiply_extended,
            _ => return Err(Fault::InvalidOperand),
        };
        routine(left?, right?).map(Item::from)
    }

    /// NTIA, NTGR, NTGD, CHSN, SNGT, SNGL, XTND or NORM.
    pub(crate) fn convert(self, operator: Operator, item: Item) -> Result<Item, Fault> {
        let native = self == Self::Native;
        Ok(match (operator, item) {
            (Operator::Ntgr, _) => Cell::integer(item.round()?).into(),
            (Operator::Ntia, _) => Cell::integer(arithmetic::truncate_to_integer(self.widest(item)?)?).into(),
            (Operator::Ntgd, _) => arithmetic::round_to_double_integer(self.widest(item)?)?.into(),
            (Operator::Xtnd, _) => self.widest(item)?.extended().into(),
            (Operator::Chsn, Item::Double(Double { high, low })) => {
                Double { high: Word::new(high.bits() ^ Word::SIGN), low }.into()
            }
            (Operator::Chsn, Item::One(cell)) => cell.negated().ok_or(Fault::InvalidOperand)?.into(),
            (Operator::Norm, Item::Double(double)) => {
                arithmetic::add(Operand::Double(double), Operand::Single(Word::ZERO))?.into()
            }
            (_, Item::One(cell)) if native && cell.is_single() => self.real(cell.to_f64())?.into(),
            (Operator::Sngl, Item::Double(double)) if native => {
                self.real(arithmetic::to_f64(Operand::Double(double)))?.into()
            }
            (Operator::Sngt, _) => Cell::from_word(arithmetic::truncate_to_single(operand(item)?)?).into(),
            _ => Cell::from_word(arithmetic::round_to_single(operand(item)?)?).into(),
        })
    }

    /// An operator of the arithmetic family, on one operand or two.
    #[inline(always)]
    pub(crate) fn operate(self, operator: Operator, left: Option<Item>, right: Item) -> Result<Item, Fault> {
        match (left, relation_mask(operator)) {
            (None, _) => self.convert(operator, right),
            (Some(left), None) => self.combine(operator, left, right),
            (Some(left), Some(mask)) => {
                self.compare(left, right).map(|order| Cell::boolean(admits(mask, order)).into())
            }
        }
    }

    /// Orders two operands by value.
    #[inline]
    pub(crate) fn compare(self, left: Item, right: Item) -> Result<Ordering, Fault> {
        match (left, right) {
            (Item::One(a), Item::One(b)) if a.is_single() && b.is_single() => {
                Ok(a.to_f64().partial_cmp(&b.to_f64()).unwrap_or(Ordering::Equal))
            }
            _ => Ok(arithmetic::compare(self.widest(left)?, self.widest(right)?)),
        }
    }

    /// The operand with all its digits: a native real needs a double for that.
    #[inline]
    pub(crate) fn widest(self, item: Item) -> Result<Operand, Fault> {
        match item {
            Item::One(cell) if self == Self::Native && cell.is_real() => {
                arithmetic::double_from_f64(cell.to_f64()).map(Operand::Double)
            }
            _ => operand(item),
        }
    }
}

#[inline]
fn operand(item: Item) -> Result<Operand, Fault> {
    item.operand().ok_or(Fault::InvalidOperand)
}

#[inline(always)]
fn quick_value(cell: Cell) -> Option<f64> {
    if cell.is_real() {
        Some(f64::from_bits(cell.0))
    } else {
        cell.as_integer().map(|integer| integer as f64)
    }
}

fn combine_natively(operator: Operator, left: Cell, right: Cell) -> Result<Cell, Fault> {
    let (a, b) = (left.to_f64(), right.to_f64());
    let has_exponent_zero = |cell: Cell| !cell.is_real() && cell.word().exponent() == 0;
    let fits = |value: f64| value.abs() <= Word::MAX_INTEGER as f64;
    let result = match operator {
        Operator::Add => a + b,
        Operator::Subt => a - b,
        Operator::Mult => a * b,
        _ if b == 0.0 => return Err(Fault::ZeroDivide),
        Operator::Divd => return Arithmetic::Native.real(a / b),
        _ => {
            let remainder = libm::fmod(a, b);
            let quotient = libm::round((a - remainder) / b);
            match (fits(quotient), operator) {
                (false, _) => return Err(Fault::IntegerOverflow),
                (true, Operator::Idiv) => return Ok(Cell::integer(quotient as i64)),
                (true, _) => remainder,
            }
        }
    };
    if has_exponent_zero(left) && has_exponent_zero(right) && fits(result) {
        Ok(Cell::integer(result as i64))
    } else {
        Arithmetic::Native.real(result)
    }
}

/// Whether a relation holds for each [`Ordering`], as bit `ordering + 1`.
#[inline]
pub(crate) const fn relation_mask(operator: Operator) -> Option<u8> {
    match operator {
        Operator::Less => Some(0b001),
        Operator::Equl => Some(0b010),
        Operator::Lseq => Some(0b011),
        Operator::Grtr => Some(0b100),
        Operator::Neql => Some(0b101),
        Operator::Greq => Some(0b110),
        _ => None,
    }
}

/// Whether the relation of such a mask holds.
#[inline(always)]
pub(crate) fn admits(mask: u8, order: Ordering) -> bool {
    mask >> (order as i8 + 1) & 1 == 1
}

impl Cell {
    /// A single operand with the other sign. A native real may be too small for a word, and still has one.
    #[inline]
    pub(crate) fn negated(self) -> Option<Self> {
        self.is_single().then(|| {
            self.with_sign(if self.is_real() { self.0 >> 63 == 0 } else { !self.word().is_negative() })
        })
    }

    /// A single operand with its sign bit replaced. A number keeps its form, and so all its digits.
    #[inline]
    pub(crate) fn with_sign(self, negative: bool) -> Self {
        if self.is_real() {
            Self(self.0 << 1 >> 1 | u64::from(negative) << 63)
        } else {
            Self::from_word(self.word().with_field(46, 1, negative.into()))
        }
    }
}

impl Item {
    /// The nearest integer, as NTGR gives it and as subscripts and counts are taken.
    #[inline]
    pub(crate) fn round(self) -> Result<i64, Fault> {
        match self {
            Self::One(cell) if cell.is_integer() => Ok(cell.0 as i64),
            Self::One(cell) if cell.is_single() => {
                let value = cell.to_f64();
                let below = libm::floor(value);
                let nearest = below as i64 as i128 + i128::from(value - below >= 0.5);
                if nearest.abs() <= Word::MAX_INTEGER.into() {
                    Ok(nearest as i64)
                } else {
                    Err(Fault::IntegerOverflow)
                }
            }
            _ => arithmetic::round_to_integer(operand(self)?),
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use proptest::prelude::*;

    use super::*;

    pub(crate) fn word() -> impl Strategy<Value = Word> {
        let exponent = prop_oneof![-63..=63, -16..=1];
        (any::<bool>(), exponent, 0..=Word::MANTISSA, 0u32..39, 0u32..3).prop_map(
            |(sign, power, digits, cut, kind)| {
                let mantissa = [digits, digits >> cut << cut, digits >> cut][kind as usize];
                Word::from_parts(sign, power, mantissa)
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 30_000, ..ProptestConfig::default() })]

        #[test]
        fn the_short_cuts_give_the_defined_word(left in word(), right in word()) {
            type Routine = fn(Operand, Operand) -> Result<Operand, Fault>;
            let routines: [(_, Routine); 6] = [
                (Operator::Add, arithmetic::add),
                (Operator::Subt, arithmetic::subtract),
                (Operator::Mult, arithmetic::multiply),
                (Operator::Divd, arithmetic::divide),
                (Operator::Idiv, arithmetic::integer_divide),
                (Operator::Rdiv, arithmetic::remainder),
            ];
            for (operator, routine) in routines {
                if let Some(cell) = Arithmetic::Exact.quickly(operator, Cell::from_word(left), Cell::from_word(right)) {
                    let defined = routine(Operand::Single(left), Operand::Single(right)).map(Item::from);
                    prop_assert_eq!(Ok(Item::One(cell)), defined, "{}", operator);
                }
            }
            let rounded = Item::One(Cell::from_word(left)).round();
            prop_assert_eq!(rounded, arithmetic::round_to_integer(Operand::Single(left)));
        }
    }
}
