//! Array elements.
//!
//! A row's entry has one length for each kind of storage, all zero but one. So one unsigned comparison shows
//! that the row is present, is of the kind expected, and has the element, and that the index is an integer.

use std::mem::offset_of;

use saguaro_ir::code_file::Size;
use saguaro_ir::operator::Operator;
use saguaro_ir::{Tag, Word};
use saguaro_runtime::cell::{Cell, Descriptor};
use saguaro_runtime::code::{Forms, Paths, Sharing};
use saguaro_runtime::memory::{MAX_ROW_WORDS, RowEntry, Storage, layout};
use saguaro_runtime::native::helpers;

use super::Builder;
use super::convert::{KIND, LOW, SIZE, size_bits};
use super::guard::GENERAL;
use super::induction::Linear;
use super::item::{Bits, Class, Frame, Item, Place, Pointer, Range};
use super::loops::BRIEF;
use super::state::{Address, Memory};
use crate::Sabotage;
use crate::graph::{Binary, Graph, IntCC, Node, Unary, Value, Width};

pub const PLAIN: usize = offset_of!(RowEntry, plain);
pub const PACKED: usize = offset_of!(RowEntry, packed);
pub const BYTES: usize = offset_of!(RowEntry, bytes);
const TAGGED: usize = offset_of!(RowEntry, tagged);
const TINY: usize = offset_of!(RowEntry, tiny);
const CHARACTERS: usize = offset_of!(RowEntry, characters);
const BASE: usize = offset_of!(RowEntry, base);

impl Builder<'_> {
    /// The descriptor in a cell. That of an array which is declared once is taken to stay the same.
    pub(super) fn steady_array(&mut self, frame: Frame, offset: u32, cell: Value) -> Value {
        let Place::Fixed(address) = frame.place else { return cell };
        let now = self.machine.arena.get(address + offset);
        let is_original = Descriptor::of(now).is_some_and(|array| !array.is_copy() && !array.is_indexed());
        if !is_original
            || self.caution() >= GENERAL
            || self.usage(frame, offset).is_none_or(|usage| usage.sharing > Sharing::Private)
        {
            return cell;
        }
        let (constant, holds) = (self.g.value(now.0), self.g.equal(cell, now.0));
        self.guard(holds);
        constant
    }

    fn known_array(&self, array: Value) -> Option<Descriptor> {
        self.g.constant(array).and_then(|cell| Descriptor::of(Cell(cell as u64)))
    }

    fn entry_address(&mut self, array: Value, field: usize) -> Address {
        let array = if let Node::Binary(Binary::Or, inner, flags) = self.g.node(array)
            && self.g.constant(flags) == Some(Descriptor::COPY as i64)
        {
            inner
        } else {
            array
        };
        let shift = size_of::<RowEntry>().ilog2();
        let moved = self.g.right(array, Descriptor::ROW_SHIFT - shift);
        let bytes = self.g.and(moved, ((1u64 << Descriptor::ROW_BITS) - 1) << shift);
        let entry = self.g.add(Graph::REGISTERS, bytes);
        let (base, offset) = self.displaced(entry, (layout::ROWS + field) as u32);
        Address {
            memory: Memory::Rows,
            base,
            offset,
            width: if field == BASE { Width::Word } else { Width::Half },
        }
    }

    /// A field of a row's entry.
    pub(super) fn entry(&mut self, array: Value, field: usize) -> Value {
        let address = self.entry_address(array, field);
        let item = self.load(address, Class::Any, 0);
        self.boxed(item)
    }

    /// The host address of a place in a row, as a value and a displacement.
    pub(super) fn within_row(&mut self, array: Value, index: Value, stride: i64) -> (Value, i32) {
        let base = self.entry(array, BASE);
        self.within_block(base, index, stride)
    }

    fn within_block(&mut self, base: Value, index: Value, stride: i64) -> (Value, i32) {
        let scaled =
            |g: &mut Graph, index| if stride == 8 { g.left(index, 3) } else { g.multiply(index, stride) };
        let is_near = |constant: i64| (-1_000_000..1_000_000).contains(&constant);
        let linear = self.linear(index);
        let (base, index, constant) = match self.g.node(index) {
            // The part of the index that the loop does not change goes into the base, and so out of the loop.
            _ if linear.counter != index && self.is_invariant(base) && is_near(linear.constant) => {
                let bytes = scaled(&mut self.g, linear.offset);
                (self.g.add(base, bytes), self.g.multiply(linear.counter, linear.scale), linear.constant)
            }
            Node::Binary(Binary::Add, inner, constant)
                if let Some(small) = self.g.constant(constant).filter(|&constant| is_near(constant)) =>
            {
                (base, inner, small)
            }
            _ => (base, index, 0),
        };
        let bytes = scaled(&mut self.g, index);
        let address = self.g.add(base, bytes);
        let (address, offset) = self.displaced(address, 0);
        match offset.checked_add((constant * stride) as i32) {
            Some(sum) => (address, sum),
            None => (self.g.add(address, offset), (constant * stride) as i32),
        }
    }

    /// Checks an index against one of a row's lengths. Gives the time since when that is known.
    fn check_index(&mut self, array: Value, index: Bits, field: usize) -> u32 {
        if self.caution() > 0 && self.profile().paths.meets(Paths::TOUCHED) && field != TAGGED {
            self.touch(array);
        }
        let length = self.entry(array, field);
        if self.is_sabotaged(Sabotage::NoBoundsCheck) {
            // One element too many lies in the row's padding.
            let holds = self.g.compare(IntCC::UnsignedLessThanOrEqual, index.value, length);
            return self.guard_value(holds);
        }
        let holds = self.g.below(index.value, length);
        if let Some(Linear { counter, scale, offset, constant }) = self.check_ends(index, 0, length) {
            self.state.learn(holds, self.time);
            let starts_near = index.range.0 < 0 || (self.g.constant(offset) == Some(0) && constant > -BRIEF);
            if starts_near && self.g.constant(scale) == Some(1) {
                self.enclosing.last().into_iter().for_each(|&open| self.loops[open].bounded.push(counter));
            }
        }
        self.guard_value(holds)
    }

    /// Gives a row its storage, if it has none. What was known of its entry may then be too small, never wrong.
    fn touch(&mut self, array: Value) {
        let Address { base, offset, .. } = self.entry_address(array, BASE);
        let storage = self.load_here(Width::Word, base, offset);
        let is_present = self.g.compare(IntCC::NotEqual, storage, 0);
        self.unless(is_present, storage, |this| {
            this.call_helper(helpers::touch as *const (), &[Graph::REGISTERS, array])
        });
        self.forget(Memory::Rows);
    }

    pub(super) fn index_operator(&mut self, operator: Operator) -> Option<()> {
        let (top, below, profile) = (self.pop()?, self.pop()?, self.profile());
        let is_swapped = top.is_single()
            || (!matches!(top, Item::Name(_)) && !below.is_single() && profile.paths.meets(Paths::SWAPPED));
        let (index, forms, array) =
            if is_swapped { (top, profile.top, below) } else { (below, profile.second, top) };
        let array = match array {
            Item::Name(couple) => {
                let (frame, offset) = self.resolve(couple)?;
                let Item::Bits(Bits { value, class: Class::Any, .. }) = self.read(frame, offset)? else {
                    return None;
                };
                self.steady_array(frame, offset, value)
            }
            Item::Bits(Bits { value, class: Class::Any, .. }) => value,
            _ => return None,
        };
        let index = match index {
            Item::Bits(bits) if self.looks_integer(index, forms) && !profile.paths.meets(Paths::DOUBLES) => {
                bits
            }
            _ => self.rounded(index, forms)?,
        };
        let size = match self.known_array(array) {
            Some(known) => known.size(),
            None if profile.paths.meets(Paths::NARROW) => return None,
            None => [(Paths::BYTES, Size::Byte), (Paths::DOUBLES, Size::Double)]
                .into_iter()
                .find(|seen| profile.paths.meets(seen.0))
                .map_or(Size::Single, |seen| seen.1),
        };
        let holds = self.g.has_bits(
            array,
            KIND | Descriptor::INDEXED | SIZE | LOW,
            Descriptor::KIND | size_bits(size),
        );
        self.guard(holds);
        if operator == Operator::Nxln {
            return (size == Size::Single).then(|| self.inner_row(array, index));
        }
        let word = if size == Size::Double {
            self.integer(index.into(), forms).map(|index| self.g.left(index.value, 1))?
        } else {
            index.value
        };
        let pointer = Pointer { array, index: word, size };
        match (operator, size) {
            (_, Size::Hex | Size::Bcl) | (Operator::Nxlv, Size::Byte) => return None,
            (_, Size::Byte) => drop(self.check_index(array, index, CHARACTERS)),
            (_, Size::Double) => self.check_holds_operands(pointer)?,
            _ => self.storage(array).map(|field| self.check_words(array, index, field))?,
        }
        if operator == Operator::Nxlv {
            let element = self.fetch(pointer)?;
            self.narrow(index, Range(0, 6 * MAX_ROW_WORDS as i64));
            self.push_wide(element);
        } else {
            self.narrow(index, Range(0, 6 * MAX_ROW_WORDS as i64));
            self.push(Item::Pointer(pointer));
        }
        Some(())
    }

    /// The field for the storage that this step's row has had; `Some(None)` for both plain and packed.
    fn storage(&self, array: Value) -> Option<Option<usize>> {
        let paths = self.profile().paths;
        let now =
            self.known_array(array).map_or(Storage::Absent, |known| self.machine.rows.storage(known.row()));
        let is_packed = now == Storage::Packed;
        match (paths.meets(Paths::PLAIN), paths.meets(Paths::PACKED)) {
            _ if paths.meets(Paths::TAGGED) => None,
            (false, false)
                if now == Storage::Tiny || (now == Storage::Absent && paths.meets(Paths::TINY)) =>
            {
                Some(Some(TINY))
            }
            _ if self.caution() >= GENERAL => Some(None),
            _ if is_packed => Some(Some(PACKED)),
            (true, true) => Some(None),
            (_, is_packed) => Some(Some(if is_packed { PACKED } else { PLAIN })),
        }
    }

    fn check_words(&mut self, array: Value, index: Bits, field: Option<usize>) {
        match field {
            Some(field) => drop(self.check_index(array, index, field)),
            None => {
                let (plain, packed) = (self.entry(array, PLAIN), self.entry(array, PACKED));
                let length = self.g.or(plain, packed);
                let holds = self.g.below(index.value, length);
                self.guard_value(holds);
            }
        }
    }

    /// Checks that an element is there, in a row that holds only operands.
    pub(super) fn check_holds_operands(&mut self, Pointer { array, index, size }: Pointer) -> Option<()> {
        let field = self.storage(array).filter(|&field| size == Size::Single || field == Some(PLAIN))?;
        for half in 0..1 + i64::from(size == Size::Double) {
            let word = Bits::new(self.g.add(index, half), Range::ANY);
            self.check_words(array, word, field);
        }
        Some(())
    }

    fn inner_row(&mut self, array: Value, index: Bits) {
        let safe_since = self.check_index(array, index, TAGGED);
        let (base, offset) = self.within_row(array, index.value, 8);
        let row = self.load(
            Address { memory: Memory::Rows, base, offset, width: Width::Word },
            Class::Any,
            safe_since,
        );
        let row = self.boxed(row);
        let is_grid = self
            .known_array(array)
            .map_or(self.profile().paths.meets(Paths::GRID), |known| self.machine.rows.is_grid(known.row()));
        if is_grid && self.is_bold() {
            self.grid_row(array, index, row, safe_since);
        }
        // Checking for a row of singles now spares the next subscript its own check.
        let is_usual = self.caution() == 0
            && (is_grid || self.profile().runs > 0)
            && !self.profile().paths.meets(Paths::WHOLE);
        let holds = self.g.has_bits(
            row,
            KIND | Descriptor::INDEXED | if is_usual { SIZE | LOW } else { 0 },
            Descriptor::KIND,
        );
        self.guard(holds);
        self.narrow(index, Range(0, MAX_ROW_WORDS as i64));
        let copy = self.g.or(row, Descriptor::COPY);
        self.push(Bits::of_class(copy, Class::Any));
    }

    /// Checks that an array is a grid, and learns from its table all that is wanted of the inner `row`.
    fn grid_row(&mut self, array: Value, index: Bits, row: Value, in_bounds_since: u32) {
        let (rows, base) = (self.entry(array, TAGGED), self.entry(array, BASE));
        let has_rows = self.g.compare(IntCC::NotEqual, rows, 0);
        let (present_since, bytes) = (self.guard_value(has_rows), self.g.left(rows, 3));
        let (memory, table) = (Memory::Rows, self.g.add(base, bytes));
        let columns = self.load(
            Address { memory, base: table, offset: 0, width: Width::Half },
            Class::Any,
            present_since,
        );
        let is_grid = self.boxed(columns);
        let is_grid = self.g.compare(IntCC::NotEqual, is_grid, 0);
        let safe_since = self.guard_value(is_grid).max(in_bounds_since);
        let (base, offset) = self.within_block(table, index.value, 8);
        let start = self.load(
            Address { memory, base, offset: offset + 8, width: Width::Word },
            Class::Any,
            safe_since,
        );
        for (field, item) in [(BASE, start), (PLAIN, columns)] {
            let address = self.entry_address(row, field);
            self.state.memory.retain(|known| known.0 != address);
            self.state.remember(address, item);
        }
        for (mask, bits) in
            [(KIND | Descriptor::INDEXED | SIZE | LOW, Descriptor::KIND), (Descriptor::READ_ONLY, 0)]
        {
            let fact = self.g.has_bits(row, mask, bits);
            if self.established(fact).is_none() {
                self.state.learn(fact, self.time);
            }
        }
        let copy = self.g.or(row, Descriptor::COPY);
        self.grid_rows.extend(self.known_array(array).map(|known| (copy, (known.row().0, is_grid))));
    }

    /// The address of a word of a plain row, and since when it is known to be good.
    fn plain_element(&mut self, array: Value, index: Value) -> (Address, u32) {
        let safe_since = self.check_index(array, Bits::new(index, Range::ANY), PLAIN);
        let (base, offset) = self.within_row(array, index, 8);
        // The rows of a grid belong to no other array, so they can go by the number of the outer one.
        let is_outdated = |&open: &usize| {
            self.loops[open].time > self.g.birth(array) && self.plan(open).changes(Memory::Rows)
        };
        let grid = self.grid_rows.get(&array).filter(|(_, is_grid)| {
            self.established(*is_grid).is_some() && !self.enclosing.iter().any(is_outdated)
        });
        let row = grid.map(|grid| grid.0).or(self.known_array(array).map(|known| known.row().0));
        (Address { memory: Memory::Elements(row), base, offset, width: Width::Word }, safe_since)
    }

    /// The `count` bytes at a place, leftmost highest. Rows are padded, so eight can always be read.
    pub(super) fn load_bytes(&mut self, (address, offset): (Value, i32), count: Value) -> Value {
        if self.g.constant(count) == Some(1) {
            return self.load_here(Width::Byte, address, offset);
        }
        let eight = self.load_here(Width::Word, address, offset);
        let (swapped, bits) = (self.g.unary(Unary::SwapBytes, eight), self.g.left(count, 3));
        let unwanted = self.g.subtract(64, bits);
        self.g.right(swapped, unwanted)
    }

    /// Stores the first `count` bytes of `bytes`, which has the leftmost lowest.
    pub(super) fn store_bytes(&mut self, (address, offset): (Value, i32), bytes: Value, count: u32) {
        let mut done = 0;
        for (width, size) in [(Width::Word, 8), (Width::Half, 4), (Width::Quarter, 2), (Width::Byte, 1)] {
            if count - done >= size {
                let part = self.g.right(bytes, 8 * done);
                self.store_here(width, address, offset + done as i32, part);
                done += size;
            }
        }
        self.state.checkpoint = None;
    }

    /// A word's six bytes, leftmost lowest.
    pub(super) fn in_byte_order(&mut self, word: Value) -> Value {
        let raised = self.g.left(word, 16);
        self.g.unary(Unary::SwapBytes, raised)
    }

    fn fetch_word(&mut self, array: Value, index: Value, field: usize) -> Item {
        if field == PLAIN {
            let (address, safe_since) = self.plain_element(array, index);
            return self.load(address, Class::Single, safe_since);
        }
        self.check_index(array, Bits::new(index, Range::ANY), field);
        if field == TINY {
            let (address, offset) = self.within_row(array, index, 1);
            return Bits::new(self.load_here(Width::Byte, address, offset), Range::BYTE).into();
        }
        let (place, six) = (self.within_row(array, index, 6), self.g.value(6));
        Bits::new(self.load_bytes(place, six), Range::BITS).into()
    }

    fn is_plain(&mut self, array: Value) -> Value {
        let length = self.entry(array, PLAIN);
        self.g.compare(IntCC::NotEqual, length, 0)
    }

    pub(super) fn fetch(&mut self, Pointer { array, index, size }: Pointer) -> Option<(Item, Option<Item>)> {
        match (size, self.storage(array)?) {
            (Size::Single, Some(field)) => Some((self.fetch_word(array, index, field), None)),
            (Size::Single, None) => {
                let (is_plain, checkpoint) = (self.is_plain(array), self.state.checkpoint);
                let arm = |field| {
                    move |this: &mut Self| {
                        Some(this.fetch_word(array, index, field))
                            .into_iter()
                            .for_each(|item| this.push(item))
                    }
                };
                self.either(is_plain, arm(PLAIN), arm(PACKED));
                self.state.checkpoint = checkpoint;
                Some((self.pop()?, None))
            }
            (Size::Double, Some(PLAIN)) => {
                let [high, low] = [0, 1].map(|half| {
                    let index = self.g.add(index, half);
                    let cell = self.fetch_word(array, index, PLAIN);
                    let word = self.word(cell, Forms::NONE).expect("a plain row holds single operands");
                    Bits::of_class(self.g.or(word.value, (Tag::Double as u64) << 48), Class::Half).into()
                });
                Some((high, Some(low)))
            }
            _ => None,
        }
    }

    fn put_word(&mut self, array: Value, index: Value, field: usize, value: Item) {
        if field == PLAIN {
            let (address, _) = self.plain_element(array, index);
            return self.store(address, value);
        }
        self.check_index(array, Bits::new(index, Range::ANY), field);
        if field == TINY {
            let bits = self.as_bits(value);
            let (holds, place) = (self.is_within(bits, Range::BYTE), self.within_row(array, index, 1));
            self.guard_value(holds);
            return self.store_bytes(place, bits.value, 1);
        }
        let word = self.word(value, Forms::NONE).expect("the value is a single operand");
        let (place, bytes) = (self.within_row(array, index, 6), self.in_byte_order(word.value));
        self.store_bytes(place, bytes, 6);
    }

    pub(super) fn guard_writable(&mut self, array: Value) {
        let holds = self.g.has_bits(array, Descriptor::READ_ONLY, 0);
        self.guard(holds);
    }

    pub(super) fn put(&mut self, pointer: Pointer, (value, second): (Item, Option<Item>)) -> Option<()> {
        let Pointer { array, index, size } = pointer;
        let field = self.storage(array)?;
        self.guard_writable(array);
        match (size, field, second) {
            (Size::Single, Some(field), None) => self.put_word(array, index, field, value),
            (Size::Single, None, None) => {
                let is_plain = self.is_plain(array);
                let arm = |field| move |this: &mut Self| this.put_word(array, index, field, value);
                self.either(is_plain, arm(PLAIN), arm(PACKED));
            }
            (Size::Double, Some(PLAIN), Some(low)) => {
                let places = [0, 1].map(|half| {
                    Some(self.g.add(index, half)).map(|index| self.plain_element(array, index).0)
                });
                for (address, half) in places.into_iter().flatten().zip([value, low]) {
                    let cell = self.boxed(half);
                    let word = Bits::new(self.g.and(cell, Word::MASK), Range::BITS);
                    self.store(address, word.into());
                }
            }
            _ => return None,
        }
        Some(())
    }
}
