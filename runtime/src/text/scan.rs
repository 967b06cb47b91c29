//! Scanning and comparing characters.

use std::cmp::Ordering;

use saguaro_ir::Word;

use super::characters::{Origin, Overrun, Reader, mask};

/// After this many characters an operand has come round, whatever the character size.
const LONGEST_CIRCLE: usize = 24;

/// A relation, in the order of the low three bits of the operators' codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    GreaterOrEqual,
    Greater,
    LessOrEqual,
    Equal,
    NotEqual,
}

impl Relation {
    /// The relation that a conditional transfer, scan or compare with this code tests.
    #[inline]
    pub const fn from_code(code: u8) -> Self {
        match code & 7 {
            0 => Self::Less,
            1 => Self::GreaterOrEqual,
            2 => Self::Greater,
            3 => Self::LessOrEqual,
            4 => Self::Equal,
            _ => Self::NotEqual,
        }
    }

    #[inline]
    pub const fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Greater => order.is_gt(),
            Self::LessOrEqual => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
        }
    }
}

/// The characters that a test against a truth set lets pass.
#[derive(Clone, Copy, Debug)]
pub struct Passing {
    /// Laid out as the low 32 bits of the table's words. A character beyond the table does not pass.
    words: [u32; 8],
    /// How many words the table's row holds.
    known: usize,
}

impl Passing {
    /// The members of the truth set in `table`, or the characters outside it.
    #[inline]
    pub fn new(table: impl Iterator<Item = Word>, members: bool) -> Self {
        let mut passing = Self { words: [0; 8], known: 0 };
        for (slot, word) in passing.words.iter_mut().zip(table) {
            *slot = if members { word.bits() as u32 } else { !(word.bits() as u32) };
            passing.known += 1;
        }
        passing
    }

    #[inline]
    pub fn contains(&self, character: u8) -> bool {
        self.words[usize::from(character >> 5)] << (character & 31) >> 31 == 1
    }
}

/// What a conditional scan or transfer goes on while.
#[derive(Clone, Copy, Debug)]
pub enum Test {
    /// The character stands in the relation to this one.
    Relation(Relation, u8),
    Set(Passing),
}

impl Test {
    /// The same test, on characters of the reader's size.
    #[inline]
    pub fn sized_for(self, reader: &Reader) -> Self {
        match self {
            Self::Relation(relation, delimiter) => Self::Relation(relation, delimiter & mask(reader.size)),
            set => set,
        }
    }

    #[inline]
    pub fn passes(&self, character: u8) -> Result<bool, Overrun> {
        match self {
            Self::Relation(relation, delimiter) => Ok(relation.holds(character.cmp(delimiter))),
            Self::Set(set) if usize::from(character >> 5) >= set.known => Err(Overrun::Table(character)),
            Self::Set(set) => Ok(set.contains(character)),
        }
    }

    /// How many of the leading bytes pass.
    #[inline]
    pub fn span(&self, bytes: &[u8]) -> usize {
        match *self {
            Self::Relation(Relation::NotEqual, delimiter) => memchr::memchr(delimiter, bytes),
            Self::Relation(Relation::Equal, delimiter) => first_other(delimiter, bytes),
            Self::Relation(Relation::Less, delimiter) => bytes.iter().position(|&byte| byte >= delimiter),
            Self::Relation(Relation::GreaterOrEqual, delimiter) => {
                bytes.iter().position(|&byte| byte < delimiter)
            }
            Self::Relation(Relation::Greater, delimiter) => bytes.iter().position(|&byte| byte <= delimiter),
            Self::Relation(Relation::LessOrEqual, delimiter) => {
                bytes.iter().position(|&byte| byte > delimiter)
            }
            Self::Set(ref set) => bytes.iter().position(|&byte| !set.contains(byte)),
        }
        .unwrap_or(bytes.len())
    }
}

/// The first byte that is not `filler`, found eight at a time.
#[inline]
fn first_other(filler: u8, bytes: &[u8]) -> Option<usize> {
    let (chunks, tail) = bytes.as_chunks::<8>();
    for (index, &chunk) in chunks.iter().enumerate() {
        let differences = u64::from_le_bytes(chunk) ^ u64::from_le_bytes([filler; 8]);
        if differences != 0 {
            return Some(index * 8 + differences.trailing_zeros() as usize / 8);
        }
    }
    tail.iter().position(|&byte| byte != filler).map(|index| chunks.len() * 8 + index)
}

impl Reader<'_> {
    /// How many of the next `count` characters pass, and whether the scan may end there.
    #[inline]
    pub fn span(&self, count: usize, test: &Test) -> (usize, Result<(), Overrun>) {
        let readable = count.min(self.remaining());
        let passed = self.slice(readable).map(|bytes| test.span(bytes)).unwrap_or_else(|| {
            let distinct =
                if matches!(self.origin, Origin::Row(_)) { readable } else { readable.min(LONGEST_CIRCLE) };
            (0..distinct).find(|&ahead| test.passes(self.peek(ahead)) != Ok(true)).unwrap_or(readable)
        });
        let ending = match passed {
            _ if passed == count => Ok(()),
            _ if passed == readable => Err(Overrun::Source),
            _ => test.passes(self.peek(passed)).map(drop),
        };
        (passed, ending)
    }

    /// Orders the next `count` characters against `other`'s. A row's end is an error only if nothing
    /// before it differs.
    #[inline]
    pub fn compare(&self, other: &Reader, count: usize) -> Result<Ordering, Overrun> {
        let readable = count.min(self.remaining()).min(other.remaining());
        let order = match (self.slice(readable), other.slice(readable)) {
            (Some(left), Some(right)) => left.cmp(right),
            _ => {
                let endless = self.remaining().min(other.remaining()) == usize::MAX;
                let distinct = 0..if endless { readable.min(LONGEST_CIRCLE) } else { readable };
                distinct.clone().map(|ahead| self.peek(ahead)).cmp(distinct.map(|ahead| other.peek(ahead)))
            }
        };
        if order.is_eq() && readable < count { Err(Overrun::Source) } else { Ok(order) }
    }
}
