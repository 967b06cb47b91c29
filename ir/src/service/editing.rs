//! Services for READ and WRITE.
//!
//! A transfer with a list is `Begin`, one service for each list element, then `End`. All but `End` give
//! TRUE once the transfer has stopped (at the end of the file, say), and the program then skips the rest of
//! the list. The element services work in both directions, so one declared LIST serves READ and WRITE.
//!
//! A transfer's *target* is three cells: a file, the amount of its carriage control and zero; or, core to
//! core, a descriptor, the record size (negative for all of the row) and the number of records.

use super::file::Carriage;

family! {
    Editing {
        /// `(options, target, format or columns, column width)`: starts a transfer. See [`Options`].
        Begin -> 1, Rows;
        /// `(kind, value)`: an element that is not a variable. See [`Kind`].
        Value -> 1, Rows;
        /// `(kind, reference)`: a variable. A value in place of the reference acts as with `Value`.
        Variable -> 1, Any;
        /// `(kind, descriptor)`: each element of a row.
        Row -> 1, Rows;
        /// `(pointer)` or `(pointer, count)`: the characters at a pointer.
        Characters -> 1, Rows;
        /// `(text)` or `(text, value)`: a string literal, with its value if it fits a word.
        Literal -> 1, Rows;
        /// `(text, always)`: the name that free-field output gives to the next element.
        Name -> 0, None;
        /// `()`: ends the transfer and gives its result word.
        End -> 1, Rows;
        /// `(options, target, count, descriptor)`: one record, unedited. Gives the result word.
        /// Without the last two, the record is skipped or blank.
        Record -> 1, Rows;
        /// `(options, target, count, string)`: as `Record`, for a string or a reference to one.
        StringRecord -> 1, Any;
    }
}

/// The declared type of a list element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Real,
    Double,
    Complex,
    Boolean,
    String,
}

impl Kind {
    pub fn from_code(code: i64) -> Option<Self> {
        let all = [Self::Integer, Self::Real, Self::Double, Self::Complex, Self::Boolean, Self::String];
        all.into_iter().find(|&kind| kind as i64 == code)
    }
}

/// How a list is edited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Formatted,
    /// Free field, `/`.
    Commas,
    /// Free field, `//`.
    Blanks,
    Binary,
    /// Free field in the manner of a DUMP declaration.
    Dump,
}

/// What is known of a transfer when it is compiled, packed into one integer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub reads: bool,
    pub style: Style,
    pub carriage: Carriage,
    /// The paper moves before the record is printed.
    pub before: bool,
    pub synchronize: bool,
    /// Free-field output names every element.
    pub names: bool,
    /// The count of a direct transfer, with words in `[16:17]` and further characters in `[19:3]`.
    pub direct: bool,
    /// The failures that the program deals with, as bits of the result word. Any other ends it.
    pub handled: u16,
}

impl Options {
    pub fn encode(self) -> i64 {
        let flags = [self.reads, self.before, self.synchronize, self.names, self.direct];
        let flags = flags.into_iter().rev().fold(0, |bits, flag| bits << 1 | i64::from(flag));
        flags | (self.style as i64) << 5 | (self.carriage as i64) << 8 | i64::from(self.handled) << 12
    }

    #[inline]
    pub fn decode(code: i64) -> Option<Self> {
        const STYLES: [Style; 5] =
            [Style::Formatted, Style::Commas, Style::Blanks, Style::Binary, Style::Dump];
        let flag = |bit: u32| code >> bit & 1 == 1;
        let (reads, before, synchronize, names, direct) = (flag(0), flag(1), flag(2), flag(3), flag(4));
        let style = *STYLES.get((code >> 5 & 7) as usize)?;
        let carriage = Carriage::from_code(code >> 8 & 15)?;
        let handled = u16::try_from(code >> 12).ok()?;
        Some(Self { reads, style, carriage, before, synchronize, names, direct, handled })
    }
}
