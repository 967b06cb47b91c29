//! An operator with its inline syllables: encoding, decoding and display.

use std::fmt;

use crate::Word;
use crate::operator::{EditOperator, Mode, Operator, Shape, VARIANT_PREFIX};

/// The highest lexical level.
pub const MAX_LEVEL: u8 = 31;

/// The most cells that one frame may name.
pub const MAX_FRAME_CELLS: u32 = 1 << 18;

/// The first syllable that a short branch cannot reach.
pub const SHORT_BRANCH_LIMIT: u32 = 8192 * 6;

/// The most syllables in a segment.
pub const MAX_SEGMENT_SYLLABLES: u32 = 6 << 18;

/// The most segments in a code file.
pub const MAX_SEGMENTS: u32 = 1 << 19;

/// The address of a cell: `offset` cells above the mark of the frame at lexical `level`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Couple {
    pub level: u8,
    pub offset: u32,
}

impl Couple {
    /// Of a couple's 14 bits, how many hold the level in code that runs at `running`.
    const fn level_bits(running: u8) -> u32 {
        u8::BITS - (running | 1).leading_zeros()
    }

    /// The 14 bits that name this cell in code that runs at `running`, if they can. The level is
    /// stored bit-reversed.
    pub const fn pack(self, running: u8) -> Option<u16> {
        let width = Self::level_bits(running);
        if self.level as u32 >> width != 0 || self.offset >> (14 - width) != 0 {
            return None;
        }
        Some((self.level as u16).reverse_bits() >> 2 | self.offset as u16)
    }

    pub const fn unpack(bits: u16, running: u8) -> Self {
        let width = Self::level_bits(running);
        let level = (bits << 2).reverse_bits() & ((1 << width) - 1);
        Self { level: level as u8, offset: bits as u32 & ((1 << (14 - width)) - 1) }
    }
}

impl fmt::Display for Couple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({},{})", self.level, self.offset)
    }
}

/// A place in a segment, counted in syllables. Shown as hexadecimal word and syllable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeAddress(pub u32);

impl fmt::Display for CodeAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04X}:{}", self.0 / 6, self.0 % 6)
    }
}

/// The literal of MPCW: where a procedure starts or a label stands, and the level it runs at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProgramWord {
    pub segment: u32,
    pub syllable: u32,
    pub level: u8,
}

impl ProgramWord {
    /// The B6700 layout. The stack number field, which MPCW does not read, holds the high bits of a
    /// segment index or word number too large for the original fields.
    pub const fn to_word(self) -> Word {
        let (word, segment) = (self.syllable as u64 / 6, self.segment as u64);
        Word::ZERO
            .with_field(45, 5, segment >> 14)
            .with_field(40, 5, word >> 13)
            .with_field(35, 3, self.syllable as u64 % 6)
            .with_field(32, 13, word)
            .with_field(18, 5, self.level as u64)
            .with_field(13, 14, segment)
    }

    pub const fn from_word(word: Word) -> Self {
        Self {
            segment: (word.field(45, 5) << 14 | word.field(13, 14)) as u32,
            syllable: ((word.field(40, 5) << 13 | word.field(32, 13)) * 6 + word.field(35, 3)) as u32,
            level: word.field(18, 5) as u8,
        }
    }
}

/// The inline part of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inline {
    None,
    /// One to three syllables, as the operator's shape says; the rest are zero. LT16 has its high
    /// syllable first.
    Bytes([u8; 3]),
    Couple(Couple),
    /// A branch target, in syllables from the start of the segment.
    Target(u32),
    Word(Word),
    /// An edit operator and its characters.
    Edit(EditOperator, [u8; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub operator: Operator,
    pub inline: Inline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the segment ends inside an operator")]
    Truncated,
    #[error("no operator has the code {0:02X}; a newer Saguaro may have written the file")]
    UnknownCode(u16),
    #[error("a branch names syllable {0} of a word")]
    BadSyllable(u8),
}

impl From<Operator> for Instruction {
    fn from(operator: Operator) -> Self {
        Self { operator, inline: Inline::None }
    }
}

impl Instruction {
    /// The inline syllables of an operator that has some.
    #[inline]
    pub fn syllables(self) -> [u8; 3] {
        if let Inline::Bytes(bytes) = self.inline { bytes } else { [0; 3] }
    }

    /// Appends the syllables to `code`, a segment that runs at level `running`.
    ///
    /// # Panics
    /// If the inline part is not of the operator's shape, or needs the operator's long form.
    pub fn encode(self, running: u8, code: &mut Vec<u8>) {
        let info = self.operator.info();
        if info.mode != Mode::Primary {
            code.push(VARIANT_PREFIX);
        }
        code.push(info.code);
        match (info.shape, self.inline) {
            (Shape::None, Inline::None) => {}
            (Shape::Byte, Inline::Bytes(bytes)) => code.push(bytes[0]),
            (Shape::Bytes2, Inline::Bytes(bytes)) => code.extend(&bytes[..2]),
            (Shape::Bytes3, Inline::Bytes(bytes)) => code.extend(bytes),
            (Shape::Couple, Inline::Couple(couple)) => {
                let bits = couple.pack(running).expect("the couple needs a long operator");
                code.pop();
                code.extend((u16::from(info.code) << 8 | bits).to_be_bytes());
            }
            (Shape::LongCouple, Inline::Couple(couple)) => {
                code.push(couple.level);
                code.extend(&couple.offset.to_be_bytes()[1..]);
            }
            (Shape::Branch, Inline::Target(target)) if target < SHORT_BRANCH_LIMIT => {
                code.extend(((((target % 6) << 13) | (target / 6)) as u16).to_be_bytes());
            }
            (Shape::LongBranch, Inline::Target(target)) => code.extend(&target.to_be_bytes()[1..]),
            (Shape::Word, Inline::Word(word)) => {
                code.resize(code.len().next_multiple_of(6), Operator::Nvld.info().code);
                code.extend(word.to_bytes());
            }
            (Shape::Edit, Inline::Edit(edit, characters)) => {
                code.push(edit as u8);
                code.extend(&characters[..edit.characters()]);
            }
            (_, inline) => panic!("{} cannot carry {inline:?}", self.operator),
        }
    }

    /// The instruction at syllable `at` of a segment that runs at `running`, and where the next starts.
    pub fn decode(code: &[u8], at: usize, running: u8) -> Result<(Self, usize), DecodeError> {
        let mut syllables = Syllables { code, at };
        let [first] = syllables.take()?;
        let operator = if first == VARIANT_PREFIX {
            let [second] = syllables.take()?;
            Operator::variant(second).ok_or(DecodeError::UnknownCode(u16::from_be_bytes([first, second])))?
        } else {
            Operator::primary(first).ok_or(DecodeError::UnknownCode(first.into()))?
        };
        let inline = match operator.info().shape {
            Shape::None => Inline::None,
            Shape::Byte => Inline::Bytes(syllables.padded(1)?),
            Shape::Bytes2 => Inline::Bytes(syllables.padded(2)?),
            Shape::Bytes3 => Inline::Bytes(syllables.padded(3)?),
            Shape::Couple => {
                let [low] = syllables.take()?;
                Inline::Couple(Couple::unpack(u16::from_be_bytes([first & 0x3F, low]), running))
            }
            Shape::LongCouple => {
                let [level, a, b, c] = syllables.take()?;
                Inline::Couple(Couple { level, offset: u32::from_be_bytes([0, a, b, c]) })
            }
            Shape::Branch => {
                let bits = u32::from(u16::from_be_bytes(syllables.take()?));
                match bits >> 13 {
                    syllable @ 0..6 => Inline::Target((bits & 0x1FFF) * 6 + syllable),
                    syllable => return Err(DecodeError::BadSyllable(syllable as u8)),
                }
            }
            Shape::LongBranch => {
                let [a, b, c] = syllables.take()?;
                Inline::Target(u32::from_be_bytes([0, a, b, c]))
            }
            Shape::Word => {
                syllables.at = syllables.at.next_multiple_of(6);
                Inline::Word(Word::from_bytes(syllables.take()?))
            }
            Shape::Edit => {
                let [code] = syllables.take()?;
                let edit = EditOperator::from_code(code).ok_or(DecodeError::UnknownCode(code.into()))?;
                Inline::Edit(edit, syllables.padded(edit.characters())?)
            }
        };
        Ok((Self { operator, inline }, syllables.at))
    }
}

struct Syllables<'a> {
    code: &'a [u8],
    at: usize,
}

impl Syllables<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N], DecodeError> {
        self.padded(N)
    }

    fn padded<const N: usize>(&mut self, count: usize) -> Result<[u8; N], DecodeError> {
        let mut bytes = [0; N];
        let taken = self.code.get(self.at..self.at + count).ok_or(DecodeError::Truncated)?;
        bytes[..count].copy_from_slice(taken);
        self.at += count;
        Ok(bytes)
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operator = self.operator;
        match (self.inline, operator.info().shape) {
            (Inline::None, _) => write!(f, "{operator}"),
            (Inline::Bytes([a, b, _]), _) if operator == Operator::Lt16 => {
                write!(f, "{operator} {}", u16::from_be_bytes([a, b]))
            }
            (Inline::Bytes([a, ..]), Shape::Byte) => write!(f, "{operator} {a}"),
            (Inline::Bytes([a, b, _]), Shape::Bytes2) => write!(f, "{operator} {a}:{b}"),
            (Inline::Bytes([a, b, c]), _) => write!(f, "{operator} {a}:{b}:{c}"),
            (Inline::Couple(couple), _) => write!(f, "{operator} {couple}"),
            (Inline::Target(target), _) => write!(f, "{operator} {}", CodeAddress(target)),
            (Inline::Word(word), _) => write!(f, "{operator} {word:?}"),
            (Inline::Edit(edit, characters), _) => {
                write!(f, "{operator} {edit}")?;
                characters[..edit.characters()].iter().try_for_each(|character| write!(f, " {character:02X}"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encoded(operator: Operator, inline: Inline, running: u8) -> Vec<u8> {
        let mut code = Vec::new();
        Instruction { operator, inline }.encode(running, &mut code);
        code
    }

    #[test]
    fn encodings_are_the_original_ones() {
        let couple = |level, offset| Inline::Couple(Couple { level, offset });
        assert_eq!(encoded(Operator::Namc, couple(0, 0xC0), 0), [0x40, 0xC0]);
        assert_eq!(encoded(Operator::Namc, couple(1, 5), 1), [0x60, 0x05]);
        assert_eq!(encoded(Operator::Valc, couple(2, 3), 2), [0x10, 0x03]);
        assert_eq!(encoded(Operator::Namc, couple(3, 2), 3), [0x70, 0x02]);
        assert_eq!(encoded(Operator::Valc, couple(16, 2), 16), [0x02, 0x02]);
        assert_eq!(encoded(Operator::Brun, Inline::Target(61), 0), [0xA2, 0x20, 0x0A]);
        assert_eq!(encoded(Operator::Rsdn, Inline::None, 0), [0x95, 0xB7]);
    }

    #[test]
    fn every_operator_decodes_to_itself_and_notices_truncation() {
        for &operator in Operator::ALL {
            let inline = match operator.info().shape {
                Shape::None => Inline::None,
                Shape::Byte => Inline::Bytes([7, 0, 0]),
                Shape::Bytes2 => Inline::Bytes([7, 8, 0]),
                Shape::Bytes3 => Inline::Bytes([7, 8, 9]),
                Shape::Couple => Inline::Couple(Couple { level: 5, offset: 2047 }),
                Shape::LongCouple => Inline::Couple(Couple { level: 5, offset: 70_000 }),
                Shape::Branch => Inline::Target(SHORT_BRANCH_LIMIT - 1),
                Shape::LongBranch => Inline::Target(1_000_000),
                Shape::Word => Inline::Word(Word::new(0x1234_5678_9ABC)),
                Shape::Edit => Inline::Edit(EditOperator::Insc, [1, 2, 0]),
            };
            let code = encoded(operator, inline, 6);
            assert_eq!(Instruction::decode(&code, 0, 6), Ok((Instruction { operator, inline }, code.len())));
            assert_eq!(Instruction::decode(&code[..code.len() - 1], 0, 6), Err(DecodeError::Truncated));
        }
    }

    #[test]
    fn program_words_hold_large_places() {
        let place = ProgramWord { segment: MAX_SEGMENTS - 1, syllable: MAX_SEGMENT_SYLLABLES - 1, level: 31 };
        assert_eq!(ProgramWord::from_word(place.to_word()), place);
    }
}
