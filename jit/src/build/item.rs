//! What the builder knows of a cell's contents.

use saguaro_ir::Word;
use saguaro_ir::code_file::Size;
use saguaro_ir::instruction::Couple;
use saguaro_runtime::cell::control::Resume;

use crate::graph::{Binary, Value};

/// Bounds on a cell read as a signed integer, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range(pub i64, pub i64);

impl Range {
    pub const ANY: Self = Self(i64::MIN, i64::MAX);
    pub const INTEGER: Self = Self(-Word::MAX_INTEGER, Word::MAX_INTEGER);
    pub const NATURAL: Self = Self(0, Word::MAX_INTEGER);
    pub const SMALL: Self = Self(0, i32::MAX as i64);
    pub const SMALL_SIGNED: Self = Self(i32::MIN as i64, i32::MAX as i64);
    /// An operand that rests as its own 48 bits.
    pub const BITS: Self = Self(0, Word::MASK as i64);
    /// Any single operand but a real.
    pub const NOT_REAL: Self = Self(-Word::MAX_INTEGER, Word::MASK as i64);
    pub const INDEX: Self = Self(0, u32::MAX as i64);
    pub const BYTE: Self = Self(0, 255);
    pub const TRUTH: Self = Self(0, 1);

    pub fn within(self, other: Self) -> bool {
        other.0 <= self.0 && self.1 <= other.1
    }

    pub fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    /// What is in both. If nothing is, the code that follows is never reached, and `other` will do.
    pub fn meet(self, other: Self) -> Self {
        Some(Self(self.0.max(other.0), self.1.min(other.1))).filter(|both| both.0 <= both.1).unwrap_or(other)
    }

    /// The bounds of an operation that is monotonic in each operand, if it cannot wrap round.
    pub fn corners(self, other: Self, operation: fn(i64, i64) -> Option<i64>) -> Option<Self> {
        let corners = [(self.0, other.0), (self.0, other.1), (self.1, other.0), (self.1, other.1)];
        corners
            .into_iter()
            .map(|(a, b)| operation(a, b).map(|corner| Self(corner, corner)))
            .reduce(|a, b| Some(a?.join(b?)))?
    }

    pub fn magnitude(self) -> i64 {
        self.0.saturating_abs().max(self.1.saturating_abs())
    }

    /// The next of a few ranges that holds this one, so that a loop's ranges settle quickly.
    pub fn widened(self) -> Self {
        let low = [1, 0, -(1 << 32), -Word::MAX_INTEGER].into_iter().find(|&low| low <= self.0);
        let high = [1 << 32, Word::MAX_INTEGER, Word::MASK as i64].into_iter().find(|&high| high >= self.1);
        low.zip(high).map_or(Self::ANY, |(low, high)| Self(low, high))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Anything. On the operand stack: anything but a half.
    Any,
    Single,
    /// Either word of a double.
    Half,
}

/// A cell as its 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits {
    pub value: Value,
    pub range: Range,
    pub class: Class,
}

impl Bits {
    pub fn new(value: Value, range: Range) -> Self {
        Self { value, range, class: if range.within(Range::NOT_REAL) { Class::Single } else { Class::Any } }
    }

    pub fn of_class(value: Value, class: Class) -> Self {
        Self { value, range: Range::ANY, class }
    }
}

/// When a number that is held as a float is in integer form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Never,
    IfZero,
    If(Value),
}

/// Bounds on the power of two of a real that is not zero. They spare native arithmetic most of its checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale(pub i32, pub i32);

impl Scale {
    /// Every real of native arithmetic.
    pub const ANY: Self = Self(-511, 227);
    /// The reals that are certain to be no greater than the greatest.
    pub const SAFE: Self = Self(-511, 226);
    /// Where programs mostly stay. Three such factors cannot leave the safe range.
    pub const USUAL: Self = Self(-128, 63);
    pub const INTEGER: Self = Self(0, 38);

    pub fn within(self, other: Self) -> bool {
        other.0 <= self.0 && self.1 <= other.1
    }

    pub fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }
}

/// An integer or a normalized real, as a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Real {
    pub value: Value,
    pub form: Form,
    pub scale: Scale,
}

impl Real {
    /// The scale of the host's result. A divisor that may be zero gives none that is safe.
    pub fn scale_with(self, operation: Binary, other: Self) -> Scale {
        let (Scale(a_low, a_high), Scale(b_low, b_high)) = (self.scale, other.scale);
        match operation {
            Binary::FloatMultiply => Scale(a_low + b_low, a_high + b_high + 1),
            Binary::FloatDivide if other.form != Form::Never => Scale::ANY,
            Binary::FloatDivide => Scale(a_low - b_high - 1, a_high - b_low),
            _ => Scale(a_low.min(b_low) - 52, a_high.max(b_high) + 1),
        }
    }
}

/// An indexed copy of a descriptor, in two parts so that its row is seen to stay the same as it moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointer {
    /// The upper half of the cell, with or without the bits for "indexed" and "copy".
    pub array: Value,
    pub index: Value,
    pub size: Size,
}

/// Where a frame is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// So many cells above the frame that the code was entered with.
    Own(u32),
    Fixed(u32),
    /// So many static links from that frame.
    Outer(u8),
    /// At a host address that is found at run time. Nothing is remembered of such a frame's cells.
    Found(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Procedure(u32),
    Dictionary(u32),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub place: Place,
    pub owner: Owner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Bits(Bits),
    Real(Real),
    Pointer(Pointer),
    Name(Couple),
    Stuffed(Frame, u32),
    /// With a static link once it has been entered.
    Mark {
        below: u32,
        link: Option<Frame>,
        resume: Resume,
    },
}

impl Item {
    pub fn is_half(self) -> bool {
        matches!(self, Self::Bits(Bits { class: Class::Half, .. }))
    }

    pub fn is_single(self) -> bool {
        matches!(self, Self::Real(_) | Self::Bits(Bits { class: Class::Single, .. }))
    }

    pub fn shape(self) -> Shape {
        match self {
            Self::Bits(Bits { range, class, .. }) => Shape::Bits(range, class),
            Self::Real(Real { form, scale, .. }) => {
                Shape::Real { may_be_zero: form != Form::Never, is_mixed: matches!(form, Form::If(_)), scale }
            }
            Self::Pointer(Pointer { size, .. }) => Shape::Pointer(size),
            _ => Shape::ANY,
        }
    }
}

impl From<Bits> for Item {
    fn from(bits: Bits) -> Self {
        Self::Bits(bits)
    }
}

/// An item without its values: what the paths into a merge have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Bits(Range, Class),
    Real { may_be_zero: bool, is_mixed: bool, scale: Scale },
    Pointer(Size),
}

impl Shape {
    pub const ANY: Self = Self::Bits(Range::ANY, Class::Any);
    pub const SINGLE: Self = Self::Bits(Range::ANY, Class::Single);

    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Bits(a, first), Self::Bits(b, second)) => {
                Self::Bits(a.join(b), if first == second { first } else { Class::Any })
            }
            (
                Self::Real { may_be_zero: a, is_mixed: b, scale: c },
                Self::Real { may_be_zero, is_mixed, scale },
            ) => Self::Real { may_be_zero: may_be_zero || a, is_mixed: is_mixed || b, scale: scale.join(c) },
            (Self::Real { is_mixed, scale, .. }, Self::Bits(range, class))
            | (Self::Bits(range, class), Self::Real { is_mixed, scale, .. }) => match range {
                Range(0, 0) => Self::Real { may_be_zero: true, is_mixed, scale },
                _ if range.within(Range::INTEGER) => {
                    Self::Real { may_be_zero: true, is_mixed: true, scale: scale.join(Scale::INTEGER) }
                }
                _ if class == Class::Single => Self::SINGLE,
                _ => Self::ANY,
            },
            _ => Self::ANY,
        }
    }
}
