//! The numbers of other machines, for the languages that were born on them.
//!
//! Each guest operator names a format in its first syllable. Another machine's arithmetic is another
//! member of [`IntegerFormat`] or [`RealFormat`]; the operators stay as they are. The Univac 1108, whose
//! words any type may read and whose DOUBLE takes two cells, has formats of its own: [`crate::univac::Kind`].

mod hexadecimal;

pub use hexadecimal::{Hex, Outcome};

use crate::coded::coded;

coded! {
    /// A guest's integers. They rest as the machine's own, so its relations and subscripts take them.
    IntegerFormat {
        TwosComplement32,
    }
}

impl IntegerFormat {
    #[inline]
    pub const fn bits(self) -> u32 {
        match self {
            Self::TwosComplement32 => 32,
        }
    }

    /// The least and the greatest.
    #[inline]
    pub const fn range(self) -> (i64, i64) {
        match self {
            Self::TwosComplement32 => (i32::MIN as i64, i32::MAX as i64),
        }
    }

    #[inline]
    pub const fn holds(self, value: i64) -> bool {
        self.range().0 <= value && value <= self.range().1
    }

    /// The integer that the low bits of `value` stand for.
    #[inline]
    pub const fn wrapped(self, value: i64) -> i64 {
        match self {
            Self::TwosComplement32 => value as i32 as i64,
        }
    }

    /// The bits that stand for an integer.
    #[inline]
    pub const fn image(self, value: i64) -> i64 {
        match self {
            Self::TwosComplement32 => value as u32 as i64,
        }
    }
}

coded! {
    /// A guest's reals. Under native arithmetic a format keeps its range, and has an IEEE double's digits.
    RealFormat {
        /// System/370, six hexadecimal digits. A product of two is long.
        HexShort,
        /// System/370, fourteen hexadecimal digits.
        HexLong,
    }
}

impl RealFormat {
    /// The digits of the fraction.
    #[inline]
    pub const fn digits(self) -> u32 {
        match self {
            Self::HexShort => 6,
            Self::HexLong => 14,
        }
    }

    /// The powers of two of the least and the greatest magnitude.
    #[inline]
    pub const fn powers(self) -> (i32, i32) {
        match self {
            Self::HexShort | Self::HexLong => (-260, 251),
        }
    }
}

coded! {
    /// What FFUN computes. The result is rounded to the format.
    Function {
        Identity, Sqrt, Exp, Ln, Log, Sin, Cos, Tan, Cot, Arcsin, Arccos, Arctan, Sinh, Cosh, Tanh, Erf, Erfc,
        Gamma, Lngamma,
    }
}

coded! {
    /// The integer that FFIX makes of a real.
    Fixing {
        Truncate,
        Floor,
        /// Halves go away from zero.
        Round,
        /// The unbiased exponent.
        Exponent,
    }
}
