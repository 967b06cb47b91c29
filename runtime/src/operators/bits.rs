//! Logic, bits, fields and tags.

use saguaro_ir::instruction::Instruction;
use saguaro_ir::operator::Operator;
use saguaro_ir::{Double, Tag, Word};

use crate::cell::{Cell, Item};
use crate::{Machine, Trap};

#[inline]
fn bit_number(number: i64) -> Result<u32, Trap> {
    if (0..48).contains(&number) {
        Ok(number as u32)
    } else {
        Err(Trap::invalid(format!("there is no bit {number}")))
    }
}

#[inline]
fn field_length(length: i64) -> Result<u32, Trap> {
    if (0..=48).contains(&length) {
        Ok(length as u32)
    } else {
        Err(Trap::invalid(format!("no field has {length} bits")))
    }
}

impl Machine {
    #[inline]
    pub(super) fn bit_operator(&mut self, instruction: Instruction) -> Result<(), Trap> {
        use Operator::*;
        let operator = instruction.operator;
        let bytes = instruction.syllables();
        let (first, second, third) = (i64::from(bytes[0]), i64::from(bytes[1]), i64::from(bytes[2]));
        let result = match operator {
            Land | Lor | Leqv => {
                let [left, right] = self.pop_several()?;
                self.logic(operator, left, right)
            }
            Lnot => match self.pop()? {
                Item::Double(Double { high, low }) => {
                    Double { high: Word::new(!high.bits()), low: Word::new(!low.bits()) }.into()
                }
                item => self.with_bits(item, Word::new(!self.bits(item).bits())),
            },
            Same => {
                let [left, right] = self.pop_several()?;
                Cell::boolean(self.same(left, right)).into()
            }
            Bset | Brst | Dbst | Dbrs => {
                let bit =
                    bit_number(if matches!(operator, Bset | Brst) { first } else { self.pop_integer()? })?;
                let is_set = matches!(operator, Bset | Dbst);
                match self.pop()? {
                    Item::One(cell) if bit == 46 && cell.is_single() => cell.with_sign(is_set).into(),
                    item => self.with_bits(item, self.bits(item).with_field(bit, 1, is_set.into())),
                }
            }
            Isol | Diso => {
                let [top, length] = if operator == Isol { [first, second] } else { self.pop_integers()? };
                let source = self.pop()?;
                Cell(self.bits(source).field(bit_number(top)?, field_length(length)?)).into()
            }
            Fltr | Dftr => {
                let [to, from, length] =
                    if operator == Fltr { [first, second, third] } else { self.pop_integers()? };
                let [destination, source] = self.pop_several()?;
                let field = self.bits(source).field(bit_number(from)?, field_length(length)?);
                self.insert(destination, to, length, field)?
            }
            Insr | Dins => {
                let source = self.pop()?;
                let [top, length] = if operator == Insr { [first, second] } else { self.pop_integers()? };
                let destination = self.pop()?;
                self.insert(destination, top, length, self.bits(source).bits())?
            }
            Join => {
                let [high, low] = self.pop_several()?;
                Double { high: self.bits(high), low: self.bits(low) }.into()
            }
            Splt => {
                let item = self.pop()?;
                let Double { high, low } = self.both_words(item);
                self.push_cell(Cell::from_word(high));
                Cell::from_word(low).into()
            }
            Log2 => {
                let item = self.pop()?;
                Cell((u64::BITS - self.bits(item).bits().leading_zeros()).into()).into()
            }
            Cbon => {
                let item = self.pop()?;
                let Double { high, low } = self.both_words(item);
                Cell((high.bits().count_ones() + low.bits().count_ones()).into()).into()
            }
            Rtag => Cell(self.pop()?.first().tag() as u64).into(),
            _ => {
                let [item, tag] = self.pop_several()?;
                match Tag::from_bits(self.bits(tag).bits()) {
                    tag if tag == item.first().tag() => item,
                    Tag::Double => self.both_words(item).into(),
                    tag => self.adopt(tag, self.bits(item)).into(),
                }
            }
        };
        self.push(result);
        Ok(())
    }

    fn pop_integers<const N: usize>(&mut self) -> Result<[i64; N], Trap> {
        let mut integers = [0; N];
        for integer in integers.iter_mut().rev() {
            *integer = self.pop_integer()?;
        }
        Ok(integers)
    }

    fn both_words(&self, item: Item) -> Double {
        match item {
            Item::One(cell) => Double { high: self.image(cell), low: Word::ZERO },
            Item::Double(double) => double,
        }
    }

    /// An item with another first word, and the same tag.
    #[inline]
    fn with_bits(&mut self, item: Item, word: Word) -> Item {
        match item {
            Item::One(cell) => self.edited(cell, word).into(),
            Item::Double(double) => Double { high: word, ..double }.into(),
        }
    }

    fn insert(&mut self, destination: Item, top: i64, length: i64, value: u64) -> Result<Item, Trap> {
        let word = self.bits(destination).with_field(bit_number(top)?, field_length(length)?, value);
        Ok(self.with_bits(destination, word))
    }

    fn logic(&mut self, operator: Operator, left: Item, right: Item) -> Item {
        let combine = |a: Word, b: Word| {
            Word::new(match operator {
                Operator::Land => a.bits() & b.bits(),
                Operator::Lor => a.bits() | b.bits(),
                _ => !(a.bits() ^ b.bits()),
            })
        };
        let (a, b) = (self.both_words(left), self.both_words(right));
        match (left, right) {
            (Item::One(_), Item::One(_)) => self.with_bits(left, combine(a.high, b.high)),
            _ => Double { high: combine(a.high, b.high), low: combine(a.low, b.low) }.into(),
        }
    }

    fn same(&self, left: Item, right: Item) -> bool {
        match (left, right) {
            (Item::One(a), Item::One(b)) if a.is_single() && b.is_single() => a.word() == b.word(),
            _ => left == right,
        }
    }
}
