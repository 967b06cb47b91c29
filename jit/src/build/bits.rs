//! Logic, bits and fields.

use saguaro_ir::instruction::{Inline, Instruction};
use saguaro_ir::operator::Operator;
use saguaro_ir::{Tag, Word};
use saguaro_runtime::code::Forms;

use super::Builder;
use super::item::{Bits, Class, Item, Range, Real};
use crate::graph::{IntCC, Unary, Value};

/// All the bits that a value in a range may have.
fn cover(range: Range) -> i64 {
    (range.1 as u64).checked_ilog2().map_or(0, |top| (2 << top) - 1)
}

impl Builder<'_> {
    pub(super) fn bit_operator(&mut self, Instruction { operator, inline }: Instruction) -> Option<()> {
        use Operator::*;
        let (profile, [first, second, third]) =
            (self.profile(), if let Inline::Bytes(bytes) = inline { bytes } else { [0; 3] });
        let result = match operator {
            Land | Lor | Leqv | Same => {
                let (b, a) = (self.pop_word(profile.top)?, self.pop_word(profile.second)?);
                self.logic(operator, a, b)
            }
            Lnot => self
                .pop_word(profile.top)
                .map(|word| Bits::new(self.g.xor(word.value, Word::MASK), Range::BITS))?,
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
                let ((low, mask), word) =
                    (self.pop_field([profile.top, profile.second])?, self.pop_word(Forms::NONE)?);
                let (moved, most) =
                    (self.g.right(word.value, low), self.g.constant(mask).unwrap_or(Range::BITS.1));
                Bits::new(self.g.and(moved, mask), Range(0, most))
            }
            Dins => {
                let (source, (low, mask), word) = (
                    self.pop_word(profile.top)?,
                    self.pop_field([profile.second, Forms::SMALL])?,
                    self.pop_word(Forms::NONE)?,
                );
                let (field, mask) = (self.g.left(source.value, low), self.g.left(mask, low));
                Bits::new(self.blended(word.value, field, mask), Range::BITS)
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

    /// The lowest bit and the mask of a field that does not wrap round.
    fn pop_field(&mut self, forms: [Forms; 2]) -> Option<(Value, Value)> {
        let (length, top) = (self.pop()?, self.pop()?);
        let (length, top) = (self.rounded(length, forms[0])?, self.rounded(top, forms[1])?);
        let above = self.g.add(top.value, 1);
        let holds = [
            self.is_within(top, Range(0, 47)),
            self.g.compare(IntCC::UnsignedLessThanOrEqual, length.value, above),
        ];
        for holds in holds {
            self.guard_value(holds);
        }
        let unit = self.g.left(1, length.value);
        Some((self.g.subtract(above, length.value), self.g.add(unit, -1)))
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
    fn turned(&mut self, word: Value, count: u32) -> Value {
        let (low, high) = (self.g.right(word, count), self.g.left(word, 48 - count));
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
