//! ALGOL W's selections, records and strings.

use saguaro_ir::algolw::heap::{INDEX_MASK, KIND_SHIFT, LAST_CLASS, address};
use saguaro_ir::instruction::Instruction;
use saguaro_ir::operator::Operator;
use saguaro_runtime::cell::{Cell, Descriptor};
use saguaro_runtime::code::Forms;
use saguaro_runtime::native::guest::{move_string, order_strings};

use super::Builder;
use super::convert::KIND;
use super::guest::syllables;
use super::item::{Bits, Item, Range};
use super::rows::PLAIN;
use super::state::Memory;
use crate::graph::IntCC;

const INDEX: Range = Range(0, INDEX_MASK);

impl Builder<'_> {
    pub(super) fn heap_operator(&mut self, Instruction { operator, inline }: Instruction) -> Option<()> {
        let [first, second] = syllables(inline);
        let result = match operator {
            Operator::Rang => self.selection()?,
            Operator::Smov | Operator::Scmp => return self.string_operator(operator, [first, second]),
            Operator::Strd => {
                let [a, b] = self.pop_seen(operator)?;
                let (a, b) = (self.guest_integer(a)?, self.guest_integer(b)?);
                let product = self.g.multiply(a.value, b.value);
                match a.range.corners(b.range, i64::checked_mul).filter(|range| range.within(INDEX)) {
                    Some(range) => Bits::new(product, range),
                    None if self.stays_within(product, INDEX) => Bits::new(product, INDEX),
                    None => Bits::new(self.g.and(product, INDEX_MASK), INDEX),
                }
            }
            Operator::Feld => {
                let reference = self.pop().map(|item| self.boxed(item))?;
                let start = self.g.subtract(reference, address(first, 0));
                let holds = self.g.below(start, INDEX_MASK + 1);
                self.guard_value(holds);
                Bits::new(
                    self.g.add(start, i64::from(second)),
                    Range(second.into(), INDEX_MASK + i64::from(second)),
                )
            }
            _ => {
                let [seen, _] = self.pop_seen(operator)?;
                let reference = self.guest_integer(seen)?;
                let kind = self.g.right(reference.value, KIND_SHIFT);
                let allowed = self.g.right(i64::from(u16::from_be_bytes([first, second])) << 1 | 1, kind);
                let (is_class, is_allowed) =
                    (self.g.below(kind, i64::from(LAST_CLASS) + 1), self.g.is_odd(allowed));
                let holds = self.g.and(is_class, is_allowed);
                self.guard_value(holds);
                self.push(seen.0);
                return Some(());
            }
        };
        self.push(result);
        Some(())
    }

    /// RANG.
    fn selection(&mut self) -> Option<Bits> {
        let (length, lower, selector) = (self.pop()?, self.pop()?, self.pop()?);
        let (length, lower) = (
            self.guest_integer((length, self.profile().top))?,
            self.guest_integer((lower, self.profile().second))?,
        );
        let selector = self.guest_integer((selector, Forms::NONE))?;
        let length = self.guard_range(length, Range::NATURAL);
        let offset = self.g.subtract(selector.value, lower.value);
        let range = selector.range.corners(lower.range, i64::checked_sub)?;
        let may_be_outside = range.0 < 0 || range.1 >= length.range.0;
        if may_be_outside && self.check_ends(Bits::new(offset, range), 0, length.value).is_none() {
            let holds = self.g.below(offset, length.value);
            self.guard_value(holds);
        }
        Some(Bits::new(offset, range.meet(Range(0, (length.range.1 - 1).max(0)))))
    }

    fn string_operator(&mut self, operator: Operator, lasts: [u8; 2]) -> Option<()> {
        let (right, left, Item::Bits(heap)) = (self.pop()?, self.pop()?, self.pop()?) else { return None };
        let holds = self.g.has_bits(heap.value, KIND | Descriptor::READ_ONLY, Descriptor::KIND);
        self.guard(holds);
        let (cells, mut arguments) = (self.entry(heap.value, PLAIN), Vec::new());
        for (string, last) in [left, right].into_iter().zip(lasts) {
            let (address, length) = (self.boxed(string), i64::from(last) + 1);
            let start = self.g.and(address, INDEX_MASK);
            let end = self.g.add(start, length);
            let holds = self.g.compare(IntCC::UnsignedLessThanOrEqual, end, cells);
            self.guard_value(holds);
            let (base, offset) = self.within_row(heap.value, start, 8);
            arguments.extend([self.g.add(base, offset), self.g.value(length)]);
        }
        if operator == Operator::Scmp {
            let order = self.call_helper(order_strings as *const (), &arguments);
            self.push(Bits::new(order, Range(-1, 1)));
            return Some(());
        }
        self.call_helper(move_string as *const (), &arguments);
        let row = self.g.constant(heap.value).and_then(|cell| Descriptor::of(Cell(cell as u64)));
        self.forget(Memory::Elements(row.map(|known| known.row().0)));
        self.state.checkpoint = None;
        Some(())
    }
}
