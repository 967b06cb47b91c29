//! Logic, bits and fields.

use saguaro_ir::instruction::Instruction;
use saguaro_ir::operator::Operator;
use saguaro_ir::{Tag, Word};
use saguaro_runtime::code::Forms;

use super::Builder;
use super::item::{Bits, Class, Item, Range, Real};
use crate::fold::Operand;
use crate::graph::{IntCC, Unary, Value};

/// All the bits that a value in a range may have.
fn cover(range: Range) -> i64 {
    (range.1 as u64).checked_ilog2().map_or(0, |top| (2 << top) - 1)
}

impl Builder<'_> {
    pub(super) fn bit_operator(&mut self, instruction: Instruction) -> Option<()> {
        use Operator::*;
        let (operator, profile, [first, second, third]) =
            (instruction.operator, self.profile(), instruction.syllables());
        let result = match operator {
            Land | Lor | Leqv | Same => {
                let (b, a) = (self.pop_word(profile.top)?, self.pop_word(profile.second)?);
                self.logic(operator, a, b)
            }
            Lnot => self
                .pop_word(profile.top)
                .map(|word| Bits::new(self.g.xor(word.value, Word::MASK), Range::BITS))?,
            Rtag => self.read_tag()?,
            Stag => return self.set_tag(),
            Brst if first == 46 => return self.magnitude(),
            Bset | Brst if first < 48 && first != 46 => {
                let (word, bit) = (
                    self.pop_word(profile.top)?,
                    Bits::new(self.g.value(i64::from(operator == Bset)), Range::TRUTH),
                );
                self.inserted(word, first, 1, bit)?
            }
            Isol => self.pop_word(profile.top).and_then(|word| self.isolated(word, first, second))?,
            Insr | Fltr => {
                let (source, word) = (self.pop_word(profile.top)?, self.pop_word(profile.second)?);
                let (source, length) = if operator == Fltr {
                    (self.isolated(source, second, third)?, third)
                } else {
                    (source, second)
                };
                self.inserted(word, first, length, source)?
            }
            Diso => {
                let (length, top) = (self.pop_number(profile.top, 48)?, self.pop_number(profile.second, 47)?);
                self.pop_word(Forms::NONE).map(|word| self.isolated_at(word, top, length))?
            }
            Dins => {
                let source = self.pop_word(profile.top)?;
                let (length, top) =
                    (self.pop_number(profile.second, 48)?, self.pop_number(Forms::SMALL, 47)?);
                self.pop_word(Forms::NONE).map(|word| self.inserted_at(word, top, length, source.value))?
            }
            Dftr => {
                let (length, from) =
                    (self.pop_number(profile.top, 48)?, self.pop_number(profile.second, 47)?);
                let (to, source, word) = (
                    self.pop_number(Forms::SMALL, 47)?,
                    self.pop_word(Forms::NONE)?,
                    self.pop_word(Forms::NONE)?,
                );
                let field = self.isolated_at(source, from, length);
                self.inserted_at(word, to, length, field.value)
            }
            Log2 => {
                let word = self.pop_word(profile.top)?;
                let zeros = self.g.unary(Unary::LeadingZeros, word.value);
                Bits::new(self.g.subtract(64, zeros), Range(0, 48))
            }
            Cbon => self
                .pop_word(profile.top)
                .map(|word| Bits::new(self.g.unary(Unary::CountOnes, word.value), Range(0, 48)))?,
            Join => {
                let (low, high) = (self.pop_word(profile.top)?, self.pop_word(profile.second)?);
                for word in [high, low] {
                    let half = self.g.or(word.value, (Tag::Double as u64) << 48);
                    self.push(Bits::of_class(half, Class::Half));
                }
                return Some(());
            }
            _ => return None,
        };
        self.push(result);
        Some(())
    }

    fn pop_word(&mut self, forms: Forms) -> Option<Bits> {
        let item = self.pop()?;
        self.word(item, forms)
    }

    /// A bit number or a length.
    fn pop_number(&mut self, forms: Forms, most: i64) -> Option<Value> {
        let item = self.pop()?;
        let number = self.rounded(item, forms)?;
        let holds = self.is_within(number, Range(0, most));
        self.guard_value(holds);
        Some(number.value)
    }

    /// The lowest bit of a field, which may wrap round, and as many ones as it has bits.
    fn field(&mut self, top: Value, length: Value) -> (Value, Value) {
        let (above, unit) = (self.g.add(top, 1), self.g.left(1, length));
        let low = self.g.subtract(above, length);
        let (wraps, wrapped) = (self.g.compare(IntCC::SignedLessThan, low, 0), self.g.add(low, 48));
        (self.g.select(wraps, wrapped, low), self.g.add(unit, -1))
    }

    fn isolated_at(&mut self, word: Bits, top: Value, length: Value) -> Bits {
        let (low, ones) = self.field(top, length);
        let turned = self.turned(word.value, low);
        Bits::new(self.g.and(turned, ones), Range(0, self.g.constant(ones).unwrap_or(Range::BITS.1)))
    }

    fn inserted_at(&mut self, word: Bits, top: Value, length: Value, source: Value) -> Bits {
        let (low, ones) = self.field(top, length);
        let back = self.g.subtract(48, low);
        let (field, mask) = (self.turned(source, back), self.turned(ones, back));
        let mask = self.g.and(mask, Word::MASK);
        Bits::new(self.blended(word.value, field, mask), Range::BITS)
    }

    fn logic(&mut self, operator: Operator, a: Bits, b: Bits) -> Bits {
        match operator {
            Operator::Land => Bits::new(self.g.and(a.value, b.value), Range(0, a.range.1.min(b.range.1))),
            Operator::Lor => {
                Bits::new(self.g.or(a.value, b.value), Range(0, cover(a.range) | cover(b.range)))
            }
            Operator::Leqv => {
                let different = self.g.xor(a.value, b.value);
                Bits::new(self.g.xor(different, Word::MASK), Range::BITS)
            }
            _ => {
                let same = self.g.equal(a.value, b.value);
                Bits::new(self.g.unary(Unary::Widen, same), Range::TRUTH)
            }
        }
    }

    /// A word turned right within its 48 bits. Those above are left over.
    fn turned(&mut self, word: Value, count: impl Operand) -> Value {
        let rest = self.g.subtract(48, count);
        let (low, high) = (self.g.right(word, count), self.g.left(word, rest));
        self.g.or(low, high)
    }

    fn isolated(&mut self, word: Bits, top: u8, length: u8) -> Option<Bits> {
        let (low, mask) = (top < 48 && length <= 48)
            .then(|| (Word::lowest_bit(top.into(), length.into()), (1i64 << length) - 1))?;
        if length > top + 1 {
            let turned = self.turned(word.value, low);
            return Some(Bits::new(self.g.and(turned, mask), Range(0, mask)));
        }
        let (moved, most) = (self.g.right(word.value, low), word.range.1 >> low);
        Some(Bits::new(if most <= mask { moved } else { self.g.and(moved, mask) }, Range(0, most.min(mask))))
    }

    fn blended(&mut self, word: Value, field: Value, mask: Value) -> Value {
        let others = self.g.xor(mask, -1);
        let (kept, field) = (self.g.and(word, others), self.g.and(field, mask));
        self.g.or(kept, field)
    }

    fn inserted(&mut self, word: Bits, top: u8, length: u8, source: Bits) -> Option<Bits> {
        let (top, length) = (top < 48 && length <= 48).then_some((u32::from(top), u32::from(length)))?;
        let (low, mask) =
            (Word::lowest_bit(top, length), Word::ZERO.with_field(top, length, u64::MAX).bits());
        let field = if length > top + 1 {
            self.turned(source.value, 48 - low)
        } else {
            self.g.left(source.value, low)
        };
        let (range, mask) = (Range(0, cover(word.range) | mask as i64), self.g.value(mask));
        Some(Bits::new(self.blended(word.value, field, mask), range))
    }

    /// Clearing the sign keeps a number in its form, and so keeps all the digits of a native real.
    fn magnitude(&mut self) -> Option<()> {
        let (item, forms) = (self.pop()?, self.profile().top);
        let result = if let Some(Bits { value, range, .. }) = self.integer(item, forms) {
            let (is_negative, negated) =
                (self.g.compare(IntCC::SignedLessThan, value, 0), self.g.subtract(0, value));
            Bits::new(
                if range.0 >= 0 { value } else { self.g.select(is_negative, negated, value) },
                Range(0, range.magnitude()),
            )
            .into()
        } else {
            self.real(item, forms)
                .map(|real| Item::Real(Real { value: self.g.unary(Unary::Magnitude, real.value), ..real }))?
        };
        self.push(result);
        Some(())
    }
}
