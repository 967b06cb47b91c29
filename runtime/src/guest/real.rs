//! A guest's real in either arithmetic, and how it rests in a cell.
//!
//! A value that an IEEE double holds exactly may rest as that double, and every short real does. A long one may have
//! three bits more. One from 16^-17 to 16^14 may rest *packed*: as the System/370's own word, with its exponent moved
//! among those of the cells that no double in the guest's range has. The result of long arithmetic does, whatever
//! its bits. The rest fit no cell, and the language's runtime keeps them in a table.

use std::cmp::Ordering;
use std::ops::Range;

use saguaro_ir::Fault;
use saguaro_ir::algolw::heap::{KIND_SHIFT, WIDE_REAL};
use saguaro_ir::decimal::{Decimal, Precision};
use saguaro_ir::guest::{Hex, RealFormat};

use crate::Arithmetic;
use crate::cell::Cell;

/// The bits in which a packed real differs from the System/370's word.
pub const PACKING: u64 = 0x60 << 56;
/// The exponents that can be packed, in excess 64.
pub const PACKED_EXPONENTS: Range<u64> = 48..79;
/// The factor by which an exponent out of range is off.
const WRAP: f64 = f64::from_bits((1023 + 512) << 52);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Real {
    Hex(Hex),
    Host(f64),
}

pub(crate) type Outcome = Result<Real, (Fault, Real)>;

#[inline(always)]
fn exact(outcome: saguaro_ir::guest::Outcome) -> Outcome {
    outcome.map(Real::Hex).map_err(|(fault, left)| (fault, Real::Hex(left)))
}

#[inline(always)]
fn native(value: f64) -> Outcome {
    let (least, greatest) = RealFormat::HexLong.powers();
    match (value.to_bits() >> 52 & 0x7FF) as i32 - 1023 {
        _ if value == 0.0 => Ok(Real::Host(0.0)),
        power if power < least => Err((Fault::ExponentUnderflow, Real::Host(value * WRAP))),
        power if power > greatest => Err((Fault::ExponentOverflow, Real::Host(value / WRAP))),
        _ => Ok(Real::Host(value)),
    }
}

#[inline(always)]
pub(crate) fn is_packed(cell: Cell) -> bool {
    PACKED_EXPONENTS.contains(&((cell.0 ^ PACKING) >> 56 & 0x7F))
}

impl Real {
    pub fn new(mode: Arithmetic, hex: Hex) -> Self {
        if mode == Arithmetic::Native { Self::Host(hex.to_f64()) } else { Self::Hex(hex) }
    }

    /// The number in a cell, unless it is in the table.
    #[inline(always)]
    pub fn of(mode: Arithmetic, cell: Cell) -> Option<Self> {
        if mode == Arithmetic::Exact && is_packed(cell) {
            return (cell.0 >> 52 & 15 != 0).then_some(Self::Hex(Hex(cell.0 ^ PACKING)));
        }
        if !cell.is_single() || cell.0 >> KIND_SHIFT == WIDE_REAL.into() {
            return None;
        }
        if mode == Arithmetic::Native {
            return Some(Self::Host(cell.to_f64() + 0.0));
        }
        Hex::from_f64(cell.to_f64(), RealFormat::HexLong).ok().map(Self::Hex)
    }

    /// Its cell, which is a double if it can be.
    #[inline(always)]
    pub fn cell(self) -> Option<Cell> {
        match self {
            Self::Hex(hex) if !hex.fits_f64() => self.packed(),
            _ => {
                Some(Cell(self.to_f64().to_bits())).map(|cell| if cell.is_real() { cell } else { Cell::ZERO })
            }
        }
    }

    #[inline(always)]
    pub fn packed(self) -> Option<Cell> {
        let Self::Hex(hex) = self else { return None };
        Some(Cell(hex.0 ^ PACKING)).filter(|&cell| is_packed(cell))
    }

    /// A result that the host has computed, in the same arithmetic as this one.
    pub fn nearest(self, value: f64, format: RealFormat) -> Outcome {
        if let Self::Host(_) = self { native(value) } else { exact(Hex::from_f64(value, format)) }
    }

    /// A constant in the same arithmetic as this one.
    pub fn alike(self, hex: Hex) -> Self {
        if let Self::Host(_) = self { Self::Host(hex.to_f64()) } else { Self::Hex(hex) }
    }

    #[inline(always)]
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Hex(hex) => hex.to_f64(),
            Self::Host(value) => value,
        }
    }

    #[inline(always)]
    pub fn to_hex(self) -> Hex {
        match self {
            Self::Hex(hex) => hex,
            Self::Host(value) => Hex::from_f64(value, RealFormat::HexLong).unwrap_or_else(|(_, left)| left),
        }
    }

    pub fn to_decimal(self, precision: Precision) -> Decimal {
        self.to_hex().to_decimal(precision)
    }

    #[inline(always)]
    pub fn with_sign(self, negative: bool) -> Self {
        match self {
            Self::Hex(hex) => Self::Hex(hex.with_sign(negative)),
            Self::Host(value) => Self::Host(if negative { -value.abs() } else { value.abs() } + 0.0),
        }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        match self {
            Self::Hex(hex) => Self::Hex(hex.with_sign(!hex.is_negative())),
            Self::Host(value) => Self::Host(0.0 - value),
        }
    }

    #[inline(always)]
    pub fn truncated(self, format: RealFormat) -> Self {
        if let Self::Hex(hex) = self { Self::Hex(hex.truncated(format)) } else { self }
    }

    pub fn rounded(self, format: RealFormat) -> Outcome {
        if let Self::Hex(hex) = self { exact(hex.rounded(format)) } else { Ok(self) }
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Ordering {
        match self {
            Self::Hex(hex) => hex.compare(other.to_hex()),
            Self::Host(value) => value.total_cmp(&other.to_f64()),
        }
    }

    #[inline(always)]
    pub fn sum(self, other: Self, format: RealFormat) -> Outcome {
        match self {
            Self::Hex(hex) => exact(hex.sum(other.to_hex(), format)),
            Self::Host(value) => native(value + other.to_f64()),
        }
    }

    #[inline(always)]
    pub fn product(self, other: Self) -> Outcome {
        match self {
            Self::Hex(hex) => exact(hex.product(other.to_hex())),
            Self::Host(value) => native(value * other.to_f64()),
        }
    }

    #[inline(always)]
    pub fn quotient(self, other: Self, format: RealFormat) -> Outcome {
        match self {
            Self::Hex(hex) => exact(hex.quotient(other.to_hex(), format)),
            _ if other.to_f64() == 0.0 => Err((Fault::ZeroDivide, self)),
            Self::Host(value) => native(value / other.to_f64()),
        }
    }

    /// By repeated squaring, in long precision.
    pub fn power(self, exponent: i64) -> Outcome {
        let one = self.alike(Hex(0x41 << 56 | 1 << 52));
        let count = exponent.unsigned_abs();
        let raised = (0..u64::BITS - count.leading_zeros()).rev().try_fold(one, |result, bit| {
            let square = result.product(result)?;
            if count >> bit & 1 == 1 { square.product(self) } else { Ok(square) }
        });
        match raised {
            _ if exponent >= 0 => raised,
            Ok(raised) => one.quotient(raised, RealFormat::HexLong),
            Err((Fault::ExponentOverflow, left)) => Err((Fault::ExponentUnderflow, left)),
            Err((_, left)) => Err((Fault::ExponentOverflow, left)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_long_real_survives_its_cell(bits in any::<u64>(), cut in 0u32..8) {
            let hex = Hex::normalized(bits >> cut << cut);
            let (real, has_room) = (Real::Hex(hex), hex != Hex::ZERO && (-16..15).contains(&hex.exponent()));
            prop_assert_eq!(real.packed().is_some(), has_room);
            prop_assert_eq!(real.cell().is_some(), has_room || hex.fits_f64());
            for cell in [real.cell(), real.packed()].into_iter().flatten() {
                prop_assert!(cell.is_real() || hex == Hex::ZERO);
                prop_assert_eq!(Real::of(Arithmetic::Exact, cell), Some(real));
            }
        }
    }
}
