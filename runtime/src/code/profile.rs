//! What the interpreter has seen at a step. These are hints: nothing is right or wrong because of them.

use std::ops::{BitOr, BitOrAssign};

use crate::cell::{Cell, Descriptor};

macro_rules! set {
    ($(#[$about:meta])* $set:ident: $bits_type:ty { $($(#[$doc:meta])* $member:ident = $bits:expr,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $set($bits_type);

        impl $set {
            pub const NONE: Self = Self(0);
            $($(#[$doc])* pub const $member: Self = Self($bits);)*

            /// Whether the two have a member in common.
            #[inline]
            pub const fn meets(self, other: Self) -> bool {
                self.0 & other.0 != 0
            }

            #[inline]
            pub const fn without(self, other: Self) -> Self {
                Self(self.0 & !other.0)
            }

            #[inline]
            pub const fn within(self, other: Self) -> bool {
                self.0 & !other.0 == 0
            }
        }

        impl BitOr for $set {
            type Output = Self;

            #[inline]
            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }

        impl BitOrAssign for $set {
            #[inline]
            fn bitor_assign(&mut self, other: Self) {
                self.0 |= other.0;
            }
        }
    };
}

set! {
    /// The forms that a stack item has had.
    Forms: u16 {
        ZERO = 1,
        /// An integer above zero and below 2^31.
        SMALL = 2,
        LARGE = 4,
        NEGATIVE = 8,
        /// A single operand that rests as bits.
        RAW = 16,
        REAL = 32,
        DOUBLE = 64,
        DESCRIPTOR = 128,
        OTHER = 256,
        /// An operator or procedure left no result.
        NOTHING = 512,
        INTEGER = 15,
        /// What rests as its own 48 bits.
        BITS = 23,
        SINGLE = 63,
    }
}

set! {
    /// The ways that references have led.
    Paths: u32 {
        /// The cell named was the one wanted.
        DIRECT = 1,
        /// Through a reference to a stack cell.
        STUFFED = 2,
        /// Through an indexed descriptor.
        ELEMENT = 4,
        THUNK = 8,
        /// Through more than one reference.
        CHAIN = 16,
        /// The storage of the row reached.
        PLAIN = 32,
        PACKED = 64,
        TAGGED = 128,
        /// The row had no storage, or storage of another kind.
        TOUCHED = 256,
        /// The size of the elements reached, other than single.
        DOUBLES = 512,
        BYTES = 1024,
        NARROW = 2048,
        READ_ONLY = 4096,
        /// The descriptor lay below the index.
        SWAPPED = 8192,
        /// LOAD found something other than a pointer to 8-bit characters, or NXLN a row of other than singles.
        WHOLE = 16384,
        /// The row reached had a byte for each word.
        TINY = 1 << 15,
        /// When NXLN was last watched, its row of rows was a grid.
        GRID = 1 << 16,
        /// VALC found a step index word.
        STEP_INDEX = 1 << 20,
        ROUTES = 31,
        /// The kinds of storage that hold only operands.
        OPERANDS = 32 | 64 | 1 << 15,
    }
}

impl Forms {
    #[inline]
    pub fn of(cell: Cell) -> Self {
        match cell.as_integer() {
            Some(0) => Self::ZERO,
            Some(..0) => Self::NEGATIVE,
            Some(..0x8000_0000) => Self::SMALL,
            Some(_) => Self::LARGE,
            None if cell.is_real() => Self::REAL,
            None if cell.is_single() => Self::RAW,
            None if cell.is_half() => Self::DOUBLE,
            None if Descriptor::of(cell).is_some() => Self::DESCRIPTOR,
            None => Self::OTHER,
        }
    }
}

/// The procedures that a step has entered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Callee {
    #[default]
    None,
    One(u32),
    Many,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    /// How often the step was watched. Its first run always is, so zero means that it has never run.
    pub runs: u16,
    /// The top item before the step, and the one below.
    pub top: Forms,
    pub second: Forms,
    /// The top item after it.
    pub result: Forms,
    pub paths: Paths,
    /// How often native code has given up here.
    pub misses: u8,
    /// Of a prologue or a loop: native code starts here.
    pub(crate) has_entry: bool,
    pub callee: Callee,
    /// Of a prologue or a loop: the runs left until the tier is told.
    pub countdown: u32,
}

impl Profile {
    /// How many different things have been seen.
    pub fn knowledge(&self) -> u32 {
        let sets = [
            self.top.0.into(),
            self.second.0.into(),
            self.result.0.into(),
            self.paths.without(Paths::GRID).0,
        ];
        sets.into_iter().map(u32::count_ones).sum::<u32>() + u32::from(self.callee == Callee::Many)
    }

    #[inline]
    pub(crate) fn note_callee(&mut self, procedure: u32) {
        self.callee = match self.callee {
            Callee::None => Callee::One(procedure),
            Callee::One(known) if known == procedure => return,
            _ => Callee::Many,
        };
    }
}
