//! Words that are moved with their tags, and the step index words that ESPOL's loops count in.

use saguaro_ir::{Tag, Word};
use saguaro_runtime::cell::Descriptor;
use saguaro_runtime::code::{Forms, Paths};

use super::Builder;
use super::convert::KIND;
use super::item::{Bits, Class, Item, Range};
use super::walk::Next;
use crate::graph::{IntCC, Value};

/// The current value in a step index word, and the final value once it has been shifted down.
const INDEX: u64 = 0xFFFF;

impl Builder<'_> {
    fn has_tag(&mut self, cell: Value, tag: Tag) -> Value {
        let found = self.g.right(cell, 48);
        self.g.equal(found, tag as u64)
    }

    /// RTAG of a single operand, or of a descriptor if this step has met nothing else.
    pub(super) fn read_tag(&mut self) -> Option<Bits> {
        let tag = match self.pop()? {
            item if item.is_single() => Tag::Single,
            Item::Pointer(_) => Tag::Descriptor,
            Item::Bits(Bits { class: Class::Any, value, .. }) if self.profile().top == Forms::DESCRIPTOR => {
                let holds = self.g.has_bits(value, KIND, Descriptor::KIND);
                self.guard(holds);
                Tag::Descriptor
            }
            _ => return None,
        };
        Some(Bits::new(self.g.value(tag as u64), Range(tag as i64, tag as i64)))
    }

    /// STAG, where it makes a step index word or an uninitialized one.
    pub(super) fn set_tag(&mut self) -> Option<()> {
        let tag = self.pop()?;
        let tags = [Tag::StepIndex as u64, Tag::Uninitialized as u64];
        let tag = self.as_constant(tag).filter(|tag| tags.contains(&tag.0))?;
        let item = self.pop()?;
        let word = self.word(item, self.profile().second)?;
        let cell = self.g.or(word.value, tag.0 << 48);
        self.push(Bits::of_class(cell, Class::Any));
        Some(())
    }

    /// LODT of a variable.
    pub(super) fn load_tagged(&mut self) -> Option<()> {
        let Item::Name(couple) = self.pop()? else { return None };
        let (frame, offset) = self.resolve(couple)?;
        let item = self.read(frame, offset)?;
        match item {
            Item::Bits(Bits { class: Class::Any, value, .. }) => {
                let is_half = self.has_tag(value, Tag::Double);
                let holds = self.g.not(is_half);
                self.guard(holds);
            }
            _ if item.is_single() => {}
            _ => return None,
        }
        self.push(item);
        Some(())
    }

    /// What VALC takes from a cell, if this step has met a step index word: its current value.
    pub(super) fn without_step_index(&mut self, bits: Bits) -> Bits {
        if !self.profile().paths.meets(Paths::STEP_INDEX) {
            return bits;
        }
        let (is_index, current) = (self.has_tag(bits.value, Tag::StepIndex), self.g.and(bits.value, INDEX));
        if self.caution() == 0 {
            self.guard(is_index);
            return Bits::new(current, Range(0, INDEX as i64));
        }
        Bits::of_class(self.g.select(is_index, current, bits.value), Class::Any)
    }

    /// STBR.
    pub(super) fn step_and_branch(&mut self, target: u32) -> Option<Next> {
        let Item::Name(couple) = self.pop()? else { return None };
        let (frame, offset) = self.resolve(couple)?;
        let Item::Bits(Bits { class: Class::Any, value: cell, .. }) = self.read(frame, offset)? else {
            return None;
        };
        let is_index = self.has_tag(cell, Tag::StepIndex);
        self.guard(is_index);
        let word = self.g.and(cell, Word::MASK);
        let (increment, last, current) =
            (self.g.right(word, 36), self.g.right(word, 20), self.g.and(word, INDEX));
        let (last, next) = (self.g.and(last, INDEX), self.g.add(current, increment));
        let (kept, low) = (self.g.and(cell, !INDEX), self.g.and(next, INDEX));
        let stepped = self.g.or(kept, low);
        self.write(frame, offset, Bits::of_class(stepped, Class::Any).into());
        let is_past = self.g.compare(IntCC::SignedGreaterThan, next, last);
        if self.g.known(is_past) == Some(true) {
            return Some(Next::Each(vec![(target, self.take_edge())]));
        }
        let mut edges = Vec::new();
        if self.g.known(is_past).is_none() {
            let onward = self.fork(is_past, false);
            edges.push((target, self.take_edge()));
            self.resume(onward);
        }
        let one = self.g.value(1);
        self.push(Bits::new(one, Range(1, 1)));
        edges.push((self.step + 1, self.take_edge()));
        Some(Next::Each(edges))
    }
}
