//! String literals: their codes, their bits, and how adjacent pieces join.

use saguaro_ir::{Word, charset};

/// The character set of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// Binary, quaternary or octal digits, of this many bits.
    Bits(u8),
    Hex,
    Bcl,
    Ascii,
    Ebcdic,
}

impl Coding {
    /// The size of one character.
    pub fn bits(self) -> usize {
        match self {
            Self::Bits(bits) => bits.into(),
            Self::Hex => 4,
            Self::Bcl => 6,
            Self::Ascii | Self::Ebcdic => 8,
        }
    }

    fn from_digit(digit: u8) -> Option<Self> {
        match digit {
            b'1'..=b'3' => Some(Self::Bits(digit - b'0')),
            b'4' => Some(Self::Hex),
            b'6' => Some(Self::Bcl),
            b'7' => Some(Self::Ascii),
            b'8' => Some(Self::Ebcdic),
            _ => None,
        }
    }

    fn encode(self, character: char) -> Option<u8> {
        match self {
            Self::Bits(_) | Self::Hex => character.to_digit(1 << self.bits()).map(|digit| digit as u8),
            Self::Bcl => charset::bcl_from_char(character),
            Self::Ascii => u8::try_from(character).ok().filter(u8::is_ascii),
            Self::Ebcdic => charset::from_char(character),
        }
    }

    fn decode(self, code: u8) -> char {
        match self {
            Self::Bits(_) | Self::Hex => char::from(b"0123456789ABCDEF"[usize::from(code)]),
            Self::Bcl => charset::to_char(charset::BCL_TO_EBCDIC[usize::from(code)]),
            Self::Ascii => char::from(code),
            Self::Ebcdic => charset::to_char(code),
        }
    }

    fn character_name(self) -> &'static str {
        match self {
            Self::Bits(1) => "a binary digit",
            Self::Bits(2) => "a quaternary digit",
            Self::Bits(_) => "an octal digit",
            Self::Hex => "a hexadecimal digit",
            Self::Bcl => "a BCL character",
            Self::Ascii => "an ASCII character",
            Self::Ebcdic => "an EBCDIC character",
        }
    }
}

/// The digits before a string: how it is written, how it is stored, and where it sits in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StringCode {
    written: Coding,
    stored: Coding,
    left_justified: bool,
    explicit: bool,
}

impl StringCode {
    /// The code of a string that has none written.
    pub fn implied(coding: Coding) -> Self {
        Self { written: coding, stored: coding, left_justified: false, explicit: false }
    }

    pub fn parse(digits: &[u8]) -> Option<Self> {
        let (sizes, left_justified) =
            digits.strip_suffix(b"0").map_or((digits, false), |sizes| (sizes, true));
        let (written, stored) = match *sizes {
            [only] => (Coding::from_digit(only)?, Coding::from_digit(only)?),
            [first @ b'1'..=b'4', second] if first < second => {
                (Coding::from_digit(first)?, Coding::from_digit(second)?)
            }
            _ => return None,
        };
        let code = Self { written, stored, left_justified, explicit: true };
        stored.bits().is_multiple_of(written.bits()).then_some(code)
    }

    /// The literal that `text` spells under this code, or what is wrong with it.
    pub fn apply(self, text: &str) -> Result<StringLiteral, String> {
        let mut literal = self.empty();
        for character in text.chars() {
            let code = self.written.encode(character);
            let code =
                code.ok_or_else(|| format!("{character:?} is not {}", self.written.character_name()))?;
            literal.push(code, self.written.bits());
        }
        if !literal.bits.is_multiple_of(self.stored.bits()) {
            let (bits, size) = (literal.bits, self.stored.bits());
            return Err(format!(
                "this string has {bits} bits, which is not a whole number of {size}-bit characters"
            ));
        }
        Ok(literal)
    }

    /// One character, to take the place of a faulty string.
    pub(super) fn stand_in(self) -> StringLiteral {
        let mut literal = self.empty();
        literal.push(0, self.stored.bits());
        literal
    }

    fn empty(self) -> StringLiteral {
        let Self { stored: coding, left_justified, explicit: coded, .. } = self;
        StringLiteral { bytes: Vec::new(), bits: 0, coding, left_justified, coded }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StringLiteral {
    /// The bits, packed from the left and filled out with zeros.
    pub bytes: Vec<u8>,
    pub bits: usize,
    /// That of the widest piece.
    pub coding: Coding,
    /// Whether a string of under 48 bits sits at the left of its word.
    left_justified: bool,
    /// Whether a string code was written.
    pub coded: bool,
}

impl StringLiteral {
    /// In characters.
    pub fn len(&self) -> usize {
        self.bits.div_ceil(self.coding.bits())
    }

    /// The code of each character.
    pub fn characters(&self) -> Vec<u8> {
        let size = self.coding.bits();
        (0..self.len()).map(|index| self.field(index * size, size)).collect()
    }

    /// The characters as they would print.
    pub fn to_text(&self) -> String {
        self.characters().into_iter().map(|code| self.coding.decode(code)).collect()
    }

    /// The string as an operand, if it fits one word.
    pub fn to_word(&self) -> Option<Word> {
        let spare = 48usize.checked_sub(self.bits)?;
        let word = self.words().first().copied().unwrap_or(Word::ZERO);
        Some(if self.left_justified { word } else { Word::new(word.bits() >> spare) })
    }

    /// The string laid in words from the left, and filled out with zeros.
    pub fn words(&self) -> Vec<Word> {
        let word =
            |bytes: &[u8]| Word::from_bytes(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
        self.bytes.chunks(6).map(word).collect()
    }

    /// Adds the next piece, on a boundary of that piece's own characters.
    pub fn append(&mut self, piece: &Self) {
        let size = piece.coding.bits();
        self.push(0, self.bits.next_multiple_of(size) - self.bits);
        piece.characters().into_iter().for_each(|code| self.push(code, size));
        if size > self.coding.bits() {
            self.coding = piece.coding;
        }
        self.coded |= piece.coded;
    }

    /// `size` bits, at most 8, from bit `start` on.
    fn field(&self, start: usize, size: usize) -> u8 {
        let byte = |at: usize| self.bytes.get(at).copied().unwrap_or(0);
        let pair = u16::from_be_bytes([byte(start / 8), byte(start / 8 + 1)]);
        (pair << (start % 8) >> (16 - size)) as u8
    }

    fn push(&mut self, code: u8, size: usize) {
        let (at, used) = (self.bits / 8, self.bits % 8);
        self.bits += size;
        self.bytes.resize(self.bits.div_ceil(8), 0);
        let placed = ((u32::from(code) << (16 - used - size)) as u16).to_be_bytes();
        self.bytes[at..].iter_mut().zip(placed).for_each(|(byte, part)| *byte |= part);
    }
}
