//! The data of the Univac 1108, and what its compiler and its services agree on.
//!
//! A 36-bit word is held as its *image*: a number from 0 to [`MASK`]. Two words make an image of 72 bits.

pub mod fieldata;
mod float;
mod format;

pub use self::float::{Float, Layout};
pub use self::format::{Direction, Format};
use crate::coded::coded;
use crate::operator::Operator;

/// The name of the language, in a code file and on the command line.
pub const LANGUAGE: &str = "univac";

/// The operators, which do nothing, that start and end each statement of a program that has an ON statement.
pub const STATEMENT_MARKS: [Operator; 2] = [Operator::Halt, Operator::Push];

/// Every bit of a word, which is also minus zero.
pub const MASK: u64 = (1 << 36) - 1;
pub const MAX_INTEGER: i64 = (1 << 35) - 1;

/// The ones'-complement integer that an image stands for.
#[inline]
pub const fn integer(image: u64) -> i64 {
    if image as i64 > MAX_INTEGER { image as i64 - MASK as i64 } else { image as i64 }
}

/// The image of an integer of up to 36 bits of magnitude.
#[inline]
pub const fn image(integer: i64) -> u64 {
    (if integer < 0 { integer + MASK as i64 } else { integer }) as u64
}

/// The sum, with the carry out of the sign added back in.
#[inline]
pub const fn sum(a: i64, b: i64) -> i64 {
    let sum = a + b;
    if sum.abs() > MAX_INTEGER { sum - sum.signum() * MASK as i64 } else { sum }
}

/// The low word of the product.
#[inline]
pub const fn product(a: i64, b: i64) -> i64 {
    let low = integer(a.unsigned_abs().wrapping_mul(b.unsigned_abs()) & MASK);
    if (a < 0) != (b < 0) { -low } else { low }
}

/// A type. As the first syllable of a guest operator it selects the 1108's arithmetic; as the second syllable
/// of FFUN it is the type to convert to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer = 32,
    Real,
    Double,
    Complex,
    Boolean,
}

impl Kind {
    #[inline]
    pub fn from_code(code: impl TryInto<usize>) -> Option<Self> {
        let all = [Self::Integer, Self::Real, Self::Double, Self::Complex, Self::Boolean];
        all.get(code.try_into().ok()?.wrapping_sub(Self::Integer as usize)).copied()
    }

    #[inline]
    pub fn words(self) -> usize {
        if matches!(self, Self::Double | Self::Complex) { 2 } else { 1 }
    }
}

/// The syllables of RANG that say what is being checked.
pub mod checked {
    pub const SUBSCRIPT: u8 = 32;
    /// The subscripts of several dimensions, made into one.
    pub const ADDRESS: u8 = 33;
    pub const FIELD_START: u8 = 34;
    pub const FIELD_LENGTH: u8 = 35;
}

coded! {
    /// How a READ or a WRITE edits its list.
    Style {
        Formatted,
        /// By a format that is held as characters in an array.
        Computed,
        FreeField,
        Words,
        /// No list: a record is passed over, or written as it stands.
        Bare,
    }
}

coded! {
    /// What stands in brackets after the file, or REVERSE.
    Motion {
        Next,
        No,
        Page,
        Double,
        /// A channel on a printer, and otherwise a record.
        Numbered,
    }
}

coded! {
    /// How a transfer or a SPACE ends.
    Ending {
        Done,
        EndOfFile,
        BadData,
    }
}

coded! {
    Device {
        Cards,
        Printer,
        Punch,
        Tape,
        /// A tape if there is one of that name, and otherwise cards.
        TapeOrCards,
        /// Whatever the user binds it to.
        Designated,
        Drum,
        /// A drum file that is gone once it is closed, unless it is locked.
        TemporaryDrum,
    }
}

coded! {
    /// What is done to a file besides reading and writing.
    Action {
        Space,
        Rewind,
        Close,
        /// `CLOSE(file, *)`.
        Pause,
        Purge,
        /// Rewinds, and drops every record.
        Empty,
        Lock,
    }
}

/// The bits of a transfer's flags.
pub mod flag {
    pub const READS: i64 = 1;
    pub const REVERSE: i64 = 2;
    /// The statement has a label for that ending.
    pub const END_LABEL: i64 = 4;
    pub const PARITY_LABEL: i64 = 8;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overflow_carries_round_into_the_sign() {
        assert_eq!(sum(MAX_INTEGER, 1), -MAX_INTEGER);
        assert_eq!(sum(-MAX_INTEGER, -2), MAX_INTEGER - 1);
        assert_eq!(product(1 << 18, 1 << 17), -MAX_INTEGER);
        assert_eq!(product(-(1 << 30), (1 << 6) + 1), -(1 << 30));
        assert_eq!((image(-1), integer(MASK)), (0o777777777776, 0));
    }
}
