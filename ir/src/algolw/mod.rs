//! What the ALGOL W compiler and the runtime agree on: types, characters, the heap and the codes of requests.

pub mod heap;
mod text;

use std::fmt;

pub use self::text::{Numeral, TO_EBCDIC, TO_LATIN1, keyword, parameters};
use crate::coded::coded;
use crate::guest::RealFormat;

/// The properties of a code file: the names of its record classes, each list of run-time parameters, and the
/// data that followed the source.
pub const CLASSES: &str = "algolw.classes";
pub const PARAMETERS: &str = "algolw.parameters";
pub const DATA: &str = "algolw.data";

pub const LONGEST_STRING: u16 = 256;

/// A simple type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Integer,
    Real,
    LongReal,
    Complex,
    LongComplex,
    Logical,
    Bits,
    String(u16),
    /// Bit `n - 1` allows class `n`. `null` allows none.
    Reference(u16),
}

impl Type {
    const PLAIN: [Self; 7] = [
        Self::Integer,
        Self::Real,
        Self::LongReal,
        Self::Complex,
        Self::LongComplex,
        Self::Logical,
        Self::Bits,
    ];

    /// As a service's argument.
    pub fn code(self) -> i64 {
        match self {
            Self::String(length) => 7 + 16 * i64::from(length),
            Self::Reference(classes) => 8 + 16 * i64::from(classes),
            plain => Self::PLAIN.iter().take_while(|&&other| other != plain).count() as i64,
        }
    }

    pub fn from_code(code: i64) -> Option<Self> {
        match (code & 15, u16::try_from(code >> 4).ok()?) {
            (7, length @ 1..=LONGEST_STRING) => Some(Self::String(length)),
            (8, classes) => Some(Self::Reference(classes)),
            (plain, _) => Self::PLAIN.get(plain as usize).copied(),
        }
    }

    /// Of a real, or of each part of a complex number.
    pub fn format(self) -> Option<RealFormat> {
        match self {
            Self::Real | Self::Complex => Some(RealFormat::HexShort),
            Self::LongReal | Self::LongComplex => Some(RealFormat::HexLong),
            _ => None,
        }
    }

    pub fn floating(format: RealFormat, is_complex: bool) -> Self {
        match (format == RealFormat::HexLong, is_complex) {
            (false, false) => Self::Real,
            (true, false) => Self::LongReal,
            (false, true) => Self::Complex,
            (true, true) => Self::LongComplex,
        }
    }

    pub fn is_complex(self) -> bool {
        matches!(self, Self::Complex | Self::LongComplex)
    }

    pub fn is_arithmetic(self) -> bool {
        self == Self::Integer || self.format().is_some()
    }

    /// The length of a string that lies in the heap. One of a single character is its own code.
    pub fn block(self) -> Option<u16> {
        if let Self::String(length @ 2..) = self { Some(length) } else { None }
    }

    /// The bytes that a value takes on System/370.
    pub fn bytes(self) -> usize {
        match self {
            Self::Logical => 1,
            Self::LongReal | Self::Complex => 8,
            Self::LongComplex => 16,
            Self::String(length) => length.into(),
            _ => 4,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 7] =
            ["integer", "real", "long real", "complex", "long complex", "logical", "bits"];
        match self {
            Self::String(length) => write!(f, "string({length})"),
            Self::Reference(_) => f.write_str("reference"),
            plain => f.write_str(NAMES[plain.code() as usize]),
        }
    }
}

/// What the post-mortem dump knows of a variable. A code file has it as the variable's kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declared {
    pub ty: Type,
    /// An array's cell is followed by its origin, then the lower bound, length and stride of each dimension.
    pub dimensions: usize,
    /// The first and last line of the inner block that declares it.
    pub block: Option<(u32, u32)>,
}

impl fmt::Display for Declared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.ty)?;
        if self.dimensions > 0 {
            write!(f, " array({})", vec!["*"; self.dimensions].join(","))?;
        }
        self.block.iter().try_for_each(|(first, last)| write!(f, " in lines {first}-{last}"))
    }
}

impl Declared {
    pub fn parse(kind: &str) -> Option<Self> {
        let (kind, lines) = kind.split_once(" in lines ").unwrap_or((kind, ""));
        let (name, stars) = kind.split_once(" array").unwrap_or((kind, ""));
        let length = name.strip_prefix("string(").and_then(|rest| rest.strip_suffix(')')?.parse().ok());
        let ty = match length {
            Some(length @ 1..=LONGEST_STRING) => Type::String(length),
            _ => Type::PLAIN.into_iter().chain([Type::Reference(0)]).find(|ty| ty.to_string() == name)?,
        };
        let block = lines.split_once('-').and_then(|(first, last)| first.parse().ok().zip(last.parse().ok()));
        Some(Self { ty, dimensions: stars.matches('*').count(), block })
    }
}

coded! {
    /// What RANG checks.
    Selection { Subscript, Substring, Case, }
}

coded! {
    /// The predeclared procedures that take a list of items.
    Transfer {
        Read, Readon, Readcard, Write, Writeon, Writecard, Get, Geton, Put, Puton, Getcard, Putcard, Xgetcard,
        Xputcard, Getstring, Putstring, Sense,
    }
}

impl Transfer {
    pub fn is_output(self) -> bool {
        use Transfer::*;
        matches!(self, Write | Writeon | Writecard | Put | Puton | Putcard | Xputcard | Putstring)
    }

    /// Whether each item is a whole record.
    pub fn is_by_record(self) -> bool {
        use Transfer::*;
        matches!(self, Readcard | Writecard | Getcard | Putcard | Xgetcard | Xputcard)
    }
}

coded! {
    /// The predeclared procedures that take one value or two.
    Command {
        Iocontrol, Newline, Reader, Writer, Assign, Release, Rewind, Empty, Flush, Protect, Qualify, Xdelete,
        Stop, Attntrap,
    }
}

coded! {
    /// The predeclared functions that the runtime computes, other than those of one real.
    Routine { Base10, Base16, Date, Time, Cxsqrt, Cxexp, Cxln, Cxsin, Cxcos, Power, Quotient, Magnitude, }
}
