//! The code file: all that passes from a compiler to the machine.

mod stored;
mod verify;
#[cfg(test)]
mod vocabulary;

use serde::{Deserialize, Serialize};

use crate::Word;
use crate::instruction::{DecodeError, Instruction};

pub use stored::LoadError;
pub use verify::VerifyError;

/// The lexical level whose cells are the dictionary.
pub const DICTIONARY_LEVEL: u8 = 1;

/// The offset of a frame's first own cell, after its mark-stack and return words.
pub const FIRST_CELL: u32 = 2;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CodeFile {
    /// The source language, as `--language` spells it.
    pub language: String,
    /// Segment 0 is the program.
    pub segments: Vec<Segment>,
    /// Entry `n` is the cell (1, n + 2).
    pub dictionary: Vec<Entry>,
    /// The parameters of a program that is a procedure.
    pub parameters: Vec<Parameter>,
    /// The main source first, then what it included.
    pub sources: Vec<Source>,
    /// Facts about the whole program, such as compiler options that act when it runs. A reader passes
    /// over names it does not know.
    pub properties: Vec<(String, String)>,
}

/// What the loader puts in one level-1 cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Entry {
    /// A program control word for the service of this name.
    Service(String),
    /// A descriptor of a constant row.
    Row(ConstantRow),
    /// A variable that lasts for the whole run, starting as this operand. A double is two entries.
    Cell { word: Word, double: bool },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ConstantRow {
    pub size: Size,
    /// In elements of `size`.
    pub length: u32,
    /// Six bytes a word, leftmost first. The loader pads the last word with zeros.
    pub bytes: Vec<u8>,
    pub read_only: bool,
}

/// The element size of a descriptor. The discriminant is the value of its size field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[repr(u8)]
pub enum Size {
    Single = 0,
    Double = 1,
    /// 4-bit characters.
    Hex = 2,
    /// 6-bit characters.
    Bcl = 3,
    /// 8-bit characters.
    Byte = 4,
}

impl Size {
    #[inline]
    pub const fn from_code(code: u64) -> Option<Self> {
        match code {
            0 => Some(Self::Single),
            1 => Some(Self::Double),
            2 => Some(Self::Hex),
            3 => Some(Self::Bcl),
            4 => Some(Self::Byte),
            _ => None,
        }
    }

    /// The width of one element.
    #[inline]
    pub const fn bits(self) -> u64 {
        match self {
            Self::Single => 48,
            Self::Double => 96,
            Self::Hex => 4,
            Self::Bcl => 6,
            Self::Byte => 8,
        }
    }

    #[inline]
    pub const fn is_character(self) -> bool {
        self as u8 >= Self::Hex as u8
    }

    /// The words that `elements` take.
    #[inline]
    pub const fn words(self, elements: u64) -> u64 {
        (elements * self.bits()).div_ceil(48)
    }
}

/// How the text given after `--` reaches one parameter of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Parameter {
    /// A row holding the text in EBCDIC, ended by NUL.
    Text(Size),
    /// A number, by value.
    Single,
    Double,
    /// A cell that the text does not fill, such as an array's hidden lower bound: zero.
    Zero,
}

/// The code of one procedure, entered block or thunk. It starts at syllable 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    pub name: String,
    pub kind: SegmentKind,
    /// The lexical level that the code runs at.
    pub level: u8,
    /// The segment whose frame is this one's static link.
    pub parent: Option<u32>,
    /// The cells that a caller must pass.
    pub parameters: u32,
    /// The size of the frame between statements, its two control words included. The code opens by
    /// pushing the cells after the parameters (ZERO, ZERO XTND or MPCW); those it leaves out are zero.
    pub cells: u32,
    pub code: Vec<u8>,
    /// In order of syllable; each holds until the next.
    pub lines: Vec<LineMark>,
    /// For listings, dumps and messages only. Nothing trusts them.
    pub variables: Vec<Variable>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum SegmentKind {
    #[default]
    Procedure,
    Block,
    Thunk,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineMark {
    pub syllable: u32,
    /// An index into [`CodeFile::sources`].
    pub source: u32,
    /// From 1.
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    /// The declared type, in the language's own words.
    pub kind: String,
    pub offset: u32,
    /// An array's lower bounds, where they are all constant.
    pub lower_bounds: Vec<i64>,
}

/// Source text, kept so that faults, listings and profiles can quote it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    /// One line of program text for each record, without its sequence number.
    pub text: String,
    /// One line for each record, holding its sequence number. Empty if the source has none.
    pub sequence_numbers: String,
}

impl CodeFile {
    pub fn property(&self, name: &str) -> Option<&str> {
        self.properties.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

impl Segment {
    /// Each instruction with the syllable it starts at. Ends after the first error.
    pub fn instructions(&self) -> impl Iterator<Item = (u32, Result<Instruction, DecodeError>)> + '_ {
        let mut at = 0;
        std::iter::from_fn(move || {
            let start = at;
            (start < self.code.len()).then(|| {
                let decoded = Instruction::decode(&self.code, start, self.level);
                at = decoded.map_or(usize::MAX, |(_, next)| next);
                (start as u32, decoded.map(|(instruction, _)| instruction))
            })
        })
    }

    /// The source line that `syllable` was compiled from.
    pub fn line_at(&self, syllable: u32) -> Option<LineMark> {
        let after = self.lines.partition_point(|mark| mark.syllable <= syllable);
        self.lines.get(after.saturating_sub(1)).copied()
    }

    /// The first variable declared at `offset` of this segment's frame.
    pub fn variable(&self, offset: u32) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.offset == offset)
    }
}
