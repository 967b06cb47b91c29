//! List elements as the editors see them, and the values that input gives back.

use saguaro_ir::arithmetic;
use saguaro_ir::code_file::Size;
use saguaro_ir::decimal::{Decimal, Precision};
use saguaro_ir::service::editing::Kind;
use saguaro_ir::{Double, Operand, Word};

use super::error::FormatError;

/// The characters of one word.
pub(super) const WORD_BYTES: usize = 6;

/// An operand, in the form that is cheapest to edit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    /// A word in integer form.
    Integer(i64),
    /// A real of native arithmetic, which may have more digits than a word holds.
    Native(f64),
    Operand(Operand),
}

impl Number {
    /// The operand of `kind` whose low bits these are.
    pub fn from_bits(bits: u128, kind: Kind) -> Number {
        let low = Word::new(bits as u64);
        Number::Operand(match kind {
            Kind::Double => Operand::Double(Double { high: Word::new((bits >> 48) as u64), low }),
            _ => Operand::Single(low),
        })
    }

    /// The operand of `kind` whose last characters these are.
    pub fn from_bytes(bytes: &[u8], kind: Kind) -> Number {
        Number::from_bits(bytes.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte)), kind)
    }

    /// TRUE or FALSE, in the first word of an operand of `kind`.
    pub fn from_truth(truth: bool, kind: Kind) -> Number {
        Number::from_bits(u128::from(truth) << (8 * (bytes_of(kind) - WORD_BYTES)), kind)
    }

    pub fn operand(self) -> Operand {
        match self {
            Number::Integer(value) => Operand::Single(Word::from_integer(value).unwrap_or_default()),
            Number::Native(value) => Operand::Single(arithmetic::from_f64(value).unwrap_or_default()),
            Number::Operand(operand) => operand,
        }
    }

    pub fn is_double(self) -> bool {
        matches!(self, Number::Operand(Operand::Double(_)))
    }

    pub fn is_true(self) -> bool {
        self.operand().first_word().is_true()
    }

    /// The value, if it is a single in integer form.
    pub fn as_integer(self) -> Option<i64> {
        match self {
            Number::Integer(value) => Some(value),
            Number::Operand(Operand::Single(word)) => word.to_integer(),
            _ => None,
        }
    }

    /// The bits of one word or two, and how many there are.
    pub fn bits(self) -> (u128, usize) {
        match self.operand() {
            Operand::Single(word) => (word.bits().into(), 48),
            Operand::Double(Double { high, low }) => {
                (u128::from(high.bits()) << 48 | u128::from(low.bits()), 96)
            }
        }
    }

    /// The 6 or 12 characters.
    pub fn bytes(self) -> smallvec::SmallVec<[u8; 16]> {
        let (bits, count) = self.bits();
        bits.to_be_bytes()[16 - count / 8..].into()
    }

    pub fn decimal(self, precision: Precision) -> Decimal {
        match self {
            Number::Native(value) => Decimal::from_f64(value, precision),
            _ => Decimal::from_operand(self.operand(), precision),
        }
    }
}

/// How many characters a variable of `kind` holds.
pub(super) fn bytes_of(kind: Kind) -> usize {
    if kind == Kind::Double { 2 * WORD_BYTES } else { WORD_BYTES }
}

/// The characters at a pointer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Characters<'a> {
    /// In EBCDIC. Without a count: the rest of the row, or as much of it as a record could take.
    pub text: &'a [u8],
    /// The number after FOR.
    pub count: Option<usize>,
    /// The characters from the pointer to the end of its row.
    pub room: usize,
    pub size: Size,
}

impl Characters<'_> {
    /// How many characters the O phrase moves.
    pub fn unedited_width(&self) -> usize {
        (48 / self.size.bits() as usize).min(self.count.unwrap_or(usize::MAX))
    }
}

/// One element of a list. A complex number comes as two.
#[derive(Clone, Copy, Debug)]
pub(super) enum Element<'a> {
    Scalar(Kind, Number),
    /// A string literal, with its value if it fits a word.
    Literal(Option<Number>, &'a [u8]),
    String(&'a [u8]),
    Pointer(Characters<'a>),
}

impl Element<'_> {
    /// The element for a phrase that edits numbers.
    #[inline]
    pub fn scalar(&self) -> Result<(Kind, Number), FormatError> {
        match *self {
            Element::Scalar(kind, number) => Ok((kind, number)),
            Element::Literal(Some(number), _) => Ok((Kind::Real, number)),
            _ => Err(FormatError::WrongType),
        }
    }
}

/// What input has for an element.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Datum {
    Number(Number),
    /// EBCDIC characters for a string or a pointer.
    Text(Vec<u8>),
}
