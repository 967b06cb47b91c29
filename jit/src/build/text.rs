//! The string operators on 8-bit characters, and the flip-flops.
//!
//! Sizes and bounds are checked here, once. A few characters are then moved or compared inline, and more by
//! a helper that knows nothing of the machine.

use std::mem::offset_of;

use saguaro_ir::code_file::Size;
use saguaro_ir::instruction::{Inline, Instruction};
use saguaro_ir::operator::{EditOperator, Operator};
use saguaro_runtime::Machine;
use saguaro_runtime::cell::{Descriptor, Flags};
use saguaro_runtime::code::{Forms, Paths};
use saguaro_runtime::native::helpers;

use super::Builder;
use super::convert::{KIND, LOW, SIZE, size_bits};
use super::item::{Bits, Class, Item, Pointer, Range};
use super::rows::{BYTES, PACKED, PLAIN};
use super::state::{Address, Memory};
use crate::graph::{Binary, IntCC, Value, Width};

/// The longest field that is moved with no call.
pub(super) const MOST_INLINE: u32 = 96;

pub(super) const TRUE_FALSE: usize = offset_of!(Flags, true_false);

impl Builder<'_> {
    fn flag_address(&mut self, flag: usize, width: Width) -> Address {
        Address {
            memory: Memory::Flags,
            base: self.machine_pointer(),
            offset: (offset_of!(Machine, flags) + flag) as i32,
            width,
        }
    }

    fn flag(&mut self, flag: usize) -> Item {
        let address = self.flag_address(flag, Width::Byte);
        self.load(address, Class::Single, 0)
    }

    pub(super) fn set_flag(&mut self, flag: usize, condition: Value) {
        let (address, item) = (self.flag_address(flag, Width::Byte), self.truth_item(condition));
        self.store(address, item);
    }

    pub(super) fn all_flags(&mut self) -> Value {
        let Address { base, offset, .. } = self.flag_address(0, Width::Half);
        self.load_here(Width::Half, base, offset)
    }

    pub(super) fn set_all_flags(&mut self, flags: Value) {
        let address = self.flag_address(0, Width::Half);
        self.store(address, Bits::new(flags, Range::INDEX).into());
    }

    pub(super) fn text_operator(&mut self, Instruction { operator, inline }: Instruction) -> Option<()> {
        use Operator::*;
        let (info, profile) = (operator.info(), self.profile());
        if profile.paths.meets(Paths::NARROW) {
            return None;
        }
        let mut operands: Vec<_> = (0..info.pops).map(|_| self.pop()).collect::<Option<_>>()?;
        operands.reverse();
        let results = match (operator, inline, &operands[..]) {
            (Rtff, ..) => vec![self.flag(TRUE_FALSE)],
            (Scrf, Inline::Bytes([places @ ..=12, ..]), &[number]) => vec![self.low_digits(number, places)?],
            (Expu, Inline::Edit(edit, _), &[pointer, count]) => vec![self.skip(edit, pointer, count)?],
            (Siso, _, &[from, count]) => {
                let (from, count) = (self.characters(from)?, self.count(count, profile.top)?);
                let count = self.guard_range(count, Range(1, 6));
                let place = self.reach(from, count);
                vec![
                    Bits::new(self.load_bytes(place, count.value), Range(0, (1 << (8 * count.range.1)) - 1))
                        .into(),
                ]
            }
            (Icvd | Icvu, _, &[from, count]) => self.number_from(from, count)?,
            (Uabd | Uabu, _, &[to, digits, count]) => self.unpack(to, digits, count, operator == Uabu)?,
            (Tund | Tunu, _, &[to, from, count]) => self.transfer(to, from, count, operator == Tunu)?,
            (Trns, _, &[to, from, count, table]) => {
                let table = helpers::translation(self.machine, self.constant_table(table)?)?;
                let (to, from, count) =
                    (self.destination(to)?, self.characters(from)?, self.count(count, profile.second)?);
                let arguments =
                    [self.address(to, count), self.address(from, count), count.value, self.byte_table(table)];
                self.change_bytes(helpers::translate as *const (), &arguments);
                vec![self.advanced(to, count.value), self.advanced(from, count.value)]
            }
            (_, _, &[left, right, count]) if (Clsd..=Cneu).contains(&operator) => {
                self.compare(operator, left, right, count)?
            }
            (_, _, &[from, count, test])
                if (Swfd..=Swtu).contains(&operator) || (Slsd..=Sneu).contains(&operator) =>
            {
                self.scan(operator, None, from, count, test)?
            }
            (_, _, &[to, from, count, test])
                if (Twfd..=Twtu).contains(&operator) || (Tlsd..=Tneu).contains(&operator) =>
            {
                self.scan(operator, Some(to), from, count, test)?
            }
            _ => return None,
        };
        results.into_iter().take(info.pushes.into()).for_each(|result| self.push(result));
        Some(())
    }

    /// A descriptor of words or of 8-bit characters, as a pointer to 8-bit characters.
    pub(super) fn characters(&mut self, item: Item) -> Option<Pointer> {
        let (array, index, is_bytes) = match item {
            Item::Pointer(pointer @ Pointer { size: Size::Byte, .. }) => return Some(pointer),
            Item::Pointer(Pointer { array, index, size: Size::Single }) => {
                (array, index, self.g.truth(false))
            }
            Item::Bits(Bits { value, class: Class::Any, .. }) => {
                let (is_indexed, low) = (
                    self.g.has_bits(value, Descriptor::INDEXED, Descriptor::INDEXED),
                    self.g.and(value, LOW),
                );
                let [is_bytes, is_words] = [Size::Byte, Size::Single]
                    .map(|size| self.g.has_bits(value, KIND | SIZE, Descriptor::KIND | size_bits(size)));
                self.guard_either(is_bytes, is_words);
                (self.g.and(value, !LOW), self.g.select(is_indexed, low, 0), is_bytes)
            }
            _ => return None,
        };
        let (sizeless, scaled) = (self.g.and(array, !SIZE), self.g.multiply(index, 6));
        Some(Pointer {
            array: self.g.or(sizeless, size_bits(Size::Byte)),
            index: self.g.select(is_bytes, index, scaled),
            size: Size::Byte,
        })
    }

    pub(super) fn destination(&mut self, item: Item) -> Option<Pointer> {
        self.characters(item).inspect(|pointer| self.guard_writable(pointer.array))
    }

    /// A count, of which a negative one is zero.
    pub(super) fn count(&mut self, item: Item, forms: Forms) -> Option<Bits> {
        let count = self.rounded(item, forms)?;
        let is_negative = if count.range.0 >= 0 {
            self.g.truth(false)
        } else {
            self.g.compare(IntCC::SignedLessThan, count.value, 0)
        };
        Some(Bits::new(
            self.g.select(is_negative, 0, count.value),
            Range(count.range.0.max(0), count.range.1.max(0)),
        ))
    }

    /// Checks that a row has `count` characters at a pointer, and gives their place.
    fn reach(&mut self, pointer: Pointer, count: Bits) -> (Value, i32) {
        let (end, length) = (self.g.add(pointer.index, count.value), self.entry(pointer.array, BYTES));
        let fits = self.g.compare(IntCC::UnsignedLessThanOrEqual, end, length);
        self.guard_value(fits);
        if count.range.0 == 0 {
            // With nothing to move, the interpreter would still have packed the row.
            let is_packed = self.g.compare(IntCC::NotEqual, length, 0);
            self.guard_value(is_packed);
        }
        self.within_row(pointer.array, pointer.index, 1)
    }

    pub(super) fn address(&mut self, pointer: Pointer, count: Bits) -> Value {
        let (address, offset) = self.reach(pointer, count);
        self.g.add(address, offset)
    }

    pub(super) fn advanced(&mut self, pointer: Pointer, count: Value) -> Item {
        Item::Pointer(Pointer { index: self.g.add(pointer.index, count), ..pointer })
    }

    pub(super) fn change_bytes(&mut self, helper: *const (), arguments: &[Value]) {
        self.call_helper(helper, arguments);
        self.state.checkpoint = None;
    }

    fn skip(&mut self, edit: EditOperator, pointer: Item, count: Item) -> Option<Item> {
        let (pointer, count) = (self.characters(pointer)?, self.count(count, self.profile().top)?);
        let distance = match edit {
            EditOperator::Sfdc | EditOperator::Sfsc => count.value,
            EditOperator::Srdc | EditOperator::Srsc => self.g.subtract(0, count.value),
            _ => return None,
        };
        let (end, plain, packed) = (
            self.g.add(pointer.index, distance),
            self.entry(pointer.array, PLAIN),
            self.entry(pointer.array, PACKED),
        );
        let words = self.g.or(plain, packed);
        let length = self.g.multiply(words, 6);
        let holds = self.g.compare(IntCC::UnsignedLessThanOrEqual, end, length);
        if self.g.constant(end) != Some(0) {
            self.guard_value(holds);
        }
        Some(self.advanced(pointer, distance))
    }

    /// Whether the update form's last result is dropped at once, so that its value does not matter.
    fn is_last_dropped(&self) -> bool {
        self.code.steps[self.step as usize + 1].operator() == Some(Operator::Dlet)
    }

    fn transfer(&mut self, to: Item, from: Item, count: Item, updates: bool) -> Option<Vec<Item>> {
        let (profile, to) = (self.profile(), self.destination(to)?);
        let count = self.count(count, profile.top)?;
        let short = self
            .g
            .constant(count.value)
            .map(|count| count as u32)
            .filter(|count| (1..=MOST_INLINE).contains(count));
        if from.is_single() {
            let word = self.word(from, profile.second).filter(|_| !updates || self.is_last_dropped())?;
            let (bytes, place) = (self.in_byte_order(word.value), self.reach(to, count));
            match (short, self.g.constant(bytes)) {
                (Some(length), Some(pattern)) => self.store_field(place, length, |this, start| {
                    this.g.value(u64::from_le_bytes(std::array::from_fn(|index| {
                        pattern.to_le_bytes()[(start as usize + index) % 6]
                    })))
                }),
                (Some(length @ ..=6), _) => self.store_bytes(place, bytes, length),
                _ => {
                    let address = self.g.add(place.0, place.1);
                    self.change_bytes(helpers::fill as *const (), &[address, bytes, count.value]);
                }
            }
            return Some(vec![self.advanced(to, count.value), from]);
        }
        let from = self.characters(from)?;
        let [destination, source] = [to, from].map(|pointer| self.address(pointer, count));
        match short.filter(|_| self.caution() == 0) {
            Some(length) => {
                self.guard_apart(destination, source, count.value);
                let starts = Self::pieces(length).map(|start| {
                    (
                        start,
                        self.load_here(
                            if length == 1 { Width::Byte } else { Width::Word },
                            source,
                            start as i32,
                        ),
                    )
                });
                let loaded: Vec<_> = starts.collect();
                self.store_field((destination, 0), length, |_, start| {
                    loaded.iter().find(|piece| piece.0 == start).map_or(source, |piece| piece.1)
                });
            }
            None => self.change_bytes(helpers::copy as *const (), &[destination, source, count.value]),
        }
        Some(vec![self.advanced(to, count.value), self.advanced(from, count.value)])
    }

    /// Checks that a source does not run into its destination, where it would repeat.
    pub(super) fn guard_apart(&mut self, destination: Value, source: Value, count: Value) {
        let distance = self.g.subtract(destination, source);
        let (is_apart, is_same) =
            (self.g.compare(IntCC::UnsignedGreaterThanOrEqual, distance, count), self.g.equal(distance, 0));
        self.guard_either(is_apart, is_same);
    }

    /// Where the pieces of eight bytes start that cover a field. The last may overlap the one before.
    fn pieces(length: u32) -> impl Iterator<Item = u32> {
        (0..length).step_by(8).map(move |start| start.min(length.saturating_sub(8)))
    }

    /// Fills a field from the pieces that `piece` gives for each start.
    fn store_field(
        &mut self,
        (address, offset): (Value, i32),
        length: u32,
        piece: impl Fn(&mut Self, u32) -> Value,
    ) {
        for start in Self::pieces(length) {
            let bytes = piece(self, start);
            self.store_bytes((address, offset + start as i32), bytes, length.min(8));
        }
    }

    /// Bits that are all zero if two fields are equal.
    fn difference(&mut self, places: [(Value, i32); 2], length: u32) -> Value {
        let zero = self.g.value(0);
        Self::pieces(length).fold(zero, |so_far, start| {
            let [a, b] =
                places.map(|(address, offset)| self.load_here(Width::Word, address, offset + start as i32));
            let difference = self.g.binary(Binary::Xor, a, b);
            self.g.or(so_far, difference)
        })
    }

    /// Two numbers that are in the order of two fields: their first pieces that differ.
    fn first_difference(&mut self, places: [(Value, i32); 2], length: u32) -> (Value, Value) {
        let eight = self.g.value(8);
        let pairs: Vec<_> = Self::pieces(length)
            .map(|start| {
                places.map(|(address, offset)| self.load_bytes((address, offset + start as i32), eight))
            })
            .collect();
        let [a, b] = pairs
            .into_iter()
            .rev()
            .reduce(|later, [a, b]| {
                let is_same = self.g.equal(a, b);
                [self.g.select(is_same, later[0], a), self.g.select(is_same, later[1], b)]
            })
            .expect("the fields are not empty");
        (a, b)
    }

    fn compare(&mut self, operator: Operator, left: Item, right: Item, count: Item) -> Option<Vec<Item>> {
        use IntCC::*;
        let (profile, left) = (self.profile(), self.characters(left)?);
        let count = self.count(count, profile.top)?;
        let relation = [
            UnsignedLessThan,
            UnsignedGreaterThanOrEqual,
            UnsignedGreaterThan,
            UnsignedLessThanOrEqual,
            Equal,
            NotEqual,
        ][usize::from(operator.info().code & 7)];
        let (a, b, updated) = if right.is_single() {
            let word = self.word(right, profile.second).filter(|_| {
                count.range.within(Range(1, 6)) && (operator.info().pushes == 0 || self.is_last_dropped())
            })?;
            let (place, bits) = (self.reach(left, count), self.g.left(count.value, 3));
            let unwanted = self.g.subtract(48, bits);
            (self.load_bytes(place, count.value), self.g.right(word.value, unwanted), right)
        } else {
            let right = self.characters(right)?;
            let updated = self.advanced(right, count.value);
            if count.range.within(Range(1, 8)) {
                let [a, b] = [left, right].map(|pointer| self.reach(pointer, count));
                (self.load_bytes(a, count.value), self.load_bytes(b, count.value), updated)
            } else if let Some(length @ 9..=24) = self.g.constant(count.value) {
                let places = [left, right].map(|pointer| self.reach(pointer, count));
                let (a, b) = match relation {
                    Equal | NotEqual => (self.difference(places, length as u32), self.g.value(0)),
                    _ => self.first_difference(places, length as u32),
                };
                (a, b, updated)
            } else {
                let arguments = [self.address(left, count), self.address(right, count), count.value];
                (self.call_helper(helpers::compare as *const (), &arguments), self.g.value(1), updated)
            }
        };
        let (holds, is_empty) = (self.g.compare(relation, a, b), self.g.equal(count.value, 0));
        let result = if count.range.0 > 0 { holds } else { self.g.or(holds, is_empty) };
        self.set_flag(TRUE_FALSE, result);
        Some(vec![self.advanced(left, count.value), updated])
    }

    /// A table in a row that cannot change.
    pub(super) fn constant_table(&self, item: Item) -> Option<Descriptor> {
        let table = Descriptor::of(self.as_constant(item)?)?;
        (table.is_read_only() && self.machine.rows.origin(table.row()).0 == 0 && !self.machine.is_wary())
            .then_some(table)
    }

    pub(super) fn byte_table(&mut self, table: [u8; 256]) -> Value {
        let address = self
            .stock
            .byte_tables
            .entry(table)
            .or_insert_with(|| Box::new(table))
            .as_ptr()
            .expose_provenance();
        self.g.value(address)
    }

    /// SCRF of an integer.
    fn low_digits(&mut self, number: Item, places: u8) -> Option<Item> {
        let number = self.integer(number, self.profile().top)?;
        let arguments = [number.value, self.g.value(u32::from(places))];
        let digits = self.call_helper(helpers::low_digits as *const (), &arguments);
        let limit = 10i64.pow(places.into()) - 1;
        let (fits, is_negative) = (
            self.is_within(number, Range(-limit, limit)),
            self.g.compare(IntCC::SignedLessThan, number.value, 0),
        );
        let (overflows, old) = (self.g.not(fits), self.flag(offset_of!(Flags, overflow)));
        let old = self.boxed(old);
        let old = self.g.is_odd(old);
        let overflow = self.g.or(old, overflows);
        self.set_flag(offset_of!(Flags, overflow), overflow);
        self.set_flag(offset_of!(Flags, external_sign), is_negative);
        Some(Bits::new(digits, Range::BITS).into())
    }

    fn unpack(&mut self, to: Item, digits: Item, count: Item, updates: bool) -> Option<Vec<Item>> {
        let (to, count) = (self.destination(to)?, self.count(count, self.profile().top)?);
        let word = self
            .word(digits, self.profile().second)
            .filter(|_| count.range.1 <= 12 && (!updates || self.is_last_dropped()))?;
        let arguments = [self.address(to, count), word.value, count.value];
        self.change_bytes(helpers::unpack as *const (), &arguments);
        Some(vec![self.advanced(to, count.value), digits])
    }

    /// ICVD or ICVU of a number that is sure to be a single.
    fn number_from(&mut self, from: Item, count: Item) -> Option<Vec<Item>> {
        let (from, count) = (self.characters(from)?, self.count(count, self.profile().top)?);
        let count = self.guard_range(count, Range(1, 11));
        let arguments = [self.address(from, count), count.value];
        let (number, is_single) =
            (self.call_helper(helpers::number as *const (), &arguments), self.g.truth(true));
        self.set_flag(TRUE_FALSE, is_single);
        let limit = 10i64.pow(count.range.1 as u32) - 1;
        Some(vec![Bits::new(number, Range(-limit, limit)).into(), self.advanced(from, count.value)])
    }
}
