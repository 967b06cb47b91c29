//! Between a cell's 64 bits and the forms that native code computes in.

use saguaro_ir::Word;
use saguaro_ir::code_file::Size;
use saguaro_runtime::Arithmetic;
use saguaro_runtime::cell::control::{ADDRESS_BITS, Resume};
use saguaro_runtime::cell::{Cell, Control, Descriptor};
use saguaro_runtime::code::Forms;
use saguaro_runtime::native::helpers;

use super::Builder;
use super::guard::GENERAL;
use super::item::{Bits, Class, Form, Item, Pointer, Range, Real, Scale, Shape};
use crate::graph::{Binary, FloatCC, IntCC, Node, Unary, Value};

/// The bits of a descriptor that say it is one, and those of its size.
pub const KIND: u64 = 0xF << 60;
pub const SIZE: u64 = 7 << Descriptor::SIZE_SHIFT;
pub const INDEXED_COPY: u64 = Descriptor::INDEXED | Descriptor::COPY;
pub const LOW: u64 = u32::MAX as u64;

pub const fn size_bits(size: Size) -> u64 {
    (size as u64) << Descriptor::SIZE_SHIFT
}

impl Builder<'_> {
    pub(super) fn is_native(&self) -> bool {
        self.machine.arithmetic == Arithmetic::Native
    }

    pub(super) fn constant(&mut self, cell: Cell) -> Item {
        let value = self.g.value(cell.0);
        if cell.is_real() {
            let power = (cell.0 >> 52 & 0x7FF) as i32 - 1023;
            return Item::Real(Real {
                value: self.g.unary(Unary::FromBits, value),
                form: Form::Never,
                scale: Scale(power, power),
            });
        }
        match Descriptor::of(cell).filter(|found| found.is_indexed() && found.is_copy()) {
            Some(found) => Item::Pointer(Pointer {
                array: self.g.value(cell.0 & !LOW),
                index: self.g.value(found.index()),
                size: found.size(),
            }),
            None if cell.is_half() => Bits::of_class(value, Class::Half).into(),
            None => Bits::new(value, Range(cell.0 as i64, cell.0 as i64)).into(),
        }
    }

    /// The cell that an item is known to be.
    pub(super) fn as_constant(&self, item: Item) -> Option<Cell> {
        let Item::Bits(Bits { value, .. }) = item else { return None };
        self.g.constant(value).map(|constant| Cell(constant as u64))
    }

    pub(super) fn truth_item(&mut self, condition: Value) -> Item {
        Bits::new(self.g.unary(Unary::Widen, condition), Range::TRUTH).into()
    }

    /// An item as it would lie in a cell.
    pub(super) fn boxed(&mut self, item: Item) -> Value {
        match item {
            Item::Bits(bits) => bits.value,
            Item::Real(real) => self.boxed_real(real),
            Item::Pointer(Pointer { array, index, .. }) => {
                let upper = self.g.or(array, INDEXED_COPY);
                self.g.or(upper, index)
            }
            Item::Name(couple) => self.g.value(Control::Name(couple).cell().0),
            Item::Stuffed(frame, offset) => {
                let address = self.cell_address(frame);
                self.g.or(address, Control::Stuffed { frame: 0, offset }.cell().0)
            }
            Item::Mark { below, link, resume } => {
                let resume = if link.is_some() { resume } else { Resume::Push };
                let address = link.map(|link| self.cell_address(link)).unwrap_or_else(|| self.g.value(0));
                self.g.or(address, Control::Mark { link: 0, below, entered: link.is_some(), resume }.cell().0)
            }
        }
    }

    fn boxed_real(&mut self, Real { value, form, .. }: Real) -> Value {
        // Native arithmetic can make minus zero, which adding zero turns into zero.
        let value = if form == Form::IfZero && self.is_native() && self.may_be_minus_zero(value, 6) {
            self.g.binary(Binary::FloatAdd, value, 0.0)
        } else {
            value
        };
        let bits = self.g.unary(Unary::Bits, value);
        let Form::If(is_integer) = form else { return bits };
        let integer = self.g.unary(Unary::ToInteger, value);
        self.g.select(is_integer, integer, bits)
    }

    fn may_be_minus_zero(&self, value: Value, depth: u32) -> bool {
        let may = |operand| depth == 0 || self.may_be_minus_zero(operand, depth - 1);
        let is_positive = |operand| matches!(self.g.node(operand), Node::Float(bits) if bits as i64 > 0);
        match self.g.node(value) {
            Node::Unary(Unary::FromBits | Unary::ToFloat | Unary::Magnitude, _) | Node::Float(_) => false,
            Node::Binary(Binary::FloatAdd, a, b) => may(a) && may(b),
            Node::Binary(Binary::FloatSubtract, a, _) => may(a),
            Node::Binary(Binary::FloatMultiply, a, b) if a == b => false,
            Node::Binary(Binary::FloatMultiply, a, b) if is_positive(a) => may(b),
            Node::Binary(Binary::FloatMultiply | Binary::FloatDivide, a, b) if is_positive(b) => may(a),
            _ => true,
        }
    }

    pub(super) fn as_bits(&mut self, item: Item) -> Bits {
        match item {
            Item::Bits(bits) => bits,
            Item::Real(_) => Bits::of_class(self.boxed(item), Class::Single),
            _ => Bits::of_class(self.boxed(item), Class::Any),
        }
    }

    /// A constant, or the value of some cell, if it is known to be an integer.
    pub(super) fn known_integer(&self, value: Value) -> Option<Bits> {
        let held = self.state.cells.iter().filter_map(|known| match known.item {
            Item::Bits(bits) if bits.value == value => Some(bits),
            _ => None,
        });
        let constant = self.g.constant(value).map(|constant| Bits::new(value, Range(constant, constant)));
        constant.into_iter().chain(held).find(|bits| bits.range.within(Range::INTEGER))
    }

    /// Replaces what is known of every copy of a value.
    fn refine(&mut self, old: Value, new: Item) {
        self.state.revise(|item| {
            if let Item::Bits(bits) = item
                && bits.value == old
            {
                *item = match new {
                    Item::Bits(better) => Bits { range: bits.range.meet(better.range), ..better }.into(),
                    _ => new,
                };
            }
        });
    }

    /// Notes that a value, and whatever it differs from by a constant, is within a range.
    pub(super) fn narrow(&mut self, bits: Bits, range: Range) -> Bits {
        let narrowed = Bits::new(bits.value, bits.range.meet(range));
        self.refine(bits.value, narrowed.into());
        if let Node::Binary(Binary::Add, base, offset) = self.g.node(bits.value)
            && let Some(offset) = self.g.constant(offset)
            && let Some(shifted) = narrowed
                .range
                .corners(Range(offset, offset), i64::checked_sub)
                .filter(|found| found.within(Range::INTEGER))
        {
            self.refine(base, Bits::new(base, shifted).into());
        }
        narrowed
    }

    pub(super) fn is_within(&mut self, Bits { value, range: known, .. }: Bits, range: Range) -> Value {
        match (known.0 >= range.0, known.1 <= range.1) {
            (true, true) => self.g.truth(true),
            (false, true) => self.g.compare(IntCC::SignedGreaterThanOrEqual, value, range.0),
            _ if range == Range::SMALL_SIGNED => {
                let extended = self.g.unary(Unary::SignExtend, value);
                self.g.equal(extended, value)
            }
            (true, false) => self.g.compare(IntCC::SignedLessThanOrEqual, value, range.1),
            (false, false) => {
                let shifted = self.g.subtract(value, range.0);
                self.g.compare(IntCC::UnsignedLessThanOrEqual, shifted, range.1.wrapping_sub(range.0))
            }
        }
    }

    pub(super) fn guard_range(&mut self, bits: Bits, range: Range) -> Bits {
        let holds = self.is_within(bits, range);
        self.guard(holds);
        self.narrow(bits, range)
    }

    /// The range to assume of an integer that has had these forms.
    pub(super) fn likely_range(&self, forms: Forms) -> Range {
        let is_small = self.is_bold() && !forms.meets(Forms::LARGE) && forms != Forms::NONE;
        match (is_small, forms.meets(Forms::NEGATIVE) || forms == Forms::NONE || self.caution() >= GENERAL) {
            (true, false) => Range::SMALL,
            (true, true) => Range::SMALL_SIGNED,
            (false, false) if self.is_bold() => Range::NATURAL,
            (false, _) => Range::INTEGER,
        }
    }

    /// Whether an item is an integer, or by its profile will be.
    pub(super) fn looks_integer(&self, item: Item, forms: Forms) -> bool {
        match item {
            Item::Bits(bits) if bits.range.within(Range::INTEGER) => true,
            Item::Bits(bits) => {
                bits.class != Class::Half && forms.within(Forms::INTEGER) && self.caution() < GENERAL
            }
            _ => false,
        }
    }

    pub(super) fn integer(&mut self, item: Item, forms: Forms) -> Option<Bits> {
        match item {
            Item::Bits(bits) if bits.range.within(Range::INTEGER) => Some(bits),
            Item::Bits(bits) if self.looks_integer(item, forms) => {
                Some(self.guard_range(bits, self.likely_range(forms)))
            }
            _ => None,
        }
    }

    pub(super) fn is_real(&mut self, cell: Value) -> Value {
        self.is_of_scale(cell, Scale(-511, 512))
    }

    pub(super) fn is_single(&mut self, cell: Value) -> Value {
        let doubled = self.g.add(cell, cell);
        let top = self.g.right(doubled, 49);
        let less = self.g.add(top, -1);
        self.g.compare(IntCC::UnsignedGreaterThanOrEqual, less, 0x1FFF)
    }

    pub(super) fn guard_single(&mut self, bits: Bits) -> Bits {
        if bits.class == Class::Single {
            return bits;
        }
        let holds = self.is_single(bits.value);
        self.guard(holds);
        let single = Bits { class: Class::Single, ..bits };
        self.refine(bits.value, single.into());
        single
    }

    /// Checks that a cell is a single operand, in the form that it has had if that was always the same.
    pub(super) fn specialized(&mut self, bits: Bits, forms: Forms) -> Item {
        match self.caution() {
            _ if bits.class == Class::Single || forms == Forms::NONE => self.guard_single(bits).into(),
            ..GENERAL if forms.within(Forms::INTEGER) && forms != Forms::ZERO => {
                self.guard_range(bits, self.likely_range(forms)).into()
            }
            ..GENERAL if forms.within(Forms::REAL | Forms::ZERO) && forms != Forms::ZERO => {
                Item::Real(self.plain_real(bits))
            }
            _ => self.guard_single(bits).into(),
        }
    }

    /// Whether the bits of a float, which may be a cell of any kind, are a real of this scale.
    pub(super) fn is_of_scale(&mut self, bits: Value, scale: Scale) -> Value {
        match self.g.constant(bits) {
            Some(bits) => self.g.truth((scale.0..=scale.1).contains(&((bits >> 52 & 0x7FF) as i32 - 1023))),
            None => self.g.intern(Node::HasExponent(
                bits,
                (scale.0 + 1023) as u16,
                (scale.1 - scale.0 + 1) as u16,
            )),
        }
    }

    /// The scale that is worth assuming of a real in a cell.
    fn likely_scale(&self) -> Scale {
        if self.is_native() && self.is_bold() { Scale::USUAL } else { Scale::ANY }
    }

    /// Whether a cell is a real of a scale. Every real is of [`Scale::ANY`].
    fn is_real_of(&mut self, cell: Value, scale: Scale) -> Value {
        if scale == Scale::ANY { self.is_real(cell) } else { self.is_of_scale(cell, scale) }
    }

    /// Checks that a cell is a real or zero.
    fn plain_real(&mut self, bits: Bits) -> Real {
        self.real_of_scale(bits, self.likely_scale())
    }

    /// Checks that a cell is zero, or a real of this scale.
    pub(super) fn real_of_scale(&mut self, bits: Bits, scale: Scale) -> Real {
        let (is_real, is_zero) = (self.is_real_of(bits.value, scale), self.g.equal(bits.value, 0));
        self.guard_either(is_real, is_zero);
        let real = Real { value: self.g.unary(Unary::FromBits, bits.value), form: Form::IfZero, scale };
        self.refine(bits.value, Item::Real(real));
        real
    }

    pub(super) fn real_from_integer(&mut self, bits: Bits) -> Real {
        let form = if bits.range == Range(0, 0) { Form::IfZero } else { Form::If(self.g.truth(true)) };
        let scale = Scale(0, bits.range.magnitude().max(1).ilog2() as i32);
        Real { value: self.g.unary(Unary::ToFloat, bits.value), form, scale }
    }

    /// Checks that a cell is a real or an integer.
    fn mixed_real(&mut self, bits: Bits) -> Real {
        let scale = self.likely_scale();
        let (is_real, is_integer) =
            (self.is_real_of(bits.value, scale), self.is_within(bits, Range::INTEGER));
        let [integer, real] =
            [Unary::ToFloat, Unary::FromBits].map(|conversion| self.g.unary(conversion, bits.value));
        // A choice by value can leave the loop; a branch is quicker where it must stay.
        let value = if self.is_invariant(bits.value) {
            self.guard_either(is_real, is_integer);
            self.g.select(is_real, real, integer)
        } else {
            self.unless(is_real, real, |this| {
                this.guard(is_integer);
                integer
            })
        };
        Real { value, form: Form::If(is_integer), scale }
    }

    /// A real that is about to be stored. If it has never had integer form, checks that it still has not, which
    /// spares its readers from tracking its form.
    pub(super) fn settled_real(&mut self, real: Real, forms: Forms) -> Real {
        let Form::If(is_integer) = real.form else { return real };
        if !forms.meets(Forms::REAL) || !forms.within(Forms::REAL | Forms::ZERO) || self.caution() > 0 {
            return real;
        }
        let below = self.g.unary(Unary::Floor, real.value);
        let has_fraction = self.g.compare_floats(FloatCC::LessThan, below, real.value);
        let (is_real, is_zero) =
            (self.g.not(is_integer), self.g.compare_floats(FloatCC::Equal, real.value, 0.0));
        let either = self.g.or(is_real, is_zero);
        self.guard_either(has_fraction, either);
        Real { form: Form::IfZero, ..real }
    }

    /// A number as a float. Declines one that may rest as raw bits.
    pub(super) fn real(&mut self, item: Item, forms: Forms) -> Option<Real> {
        Some(match item {
            Item::Real(real) => real,
            Item::Bits(bits) if bits.range.within(Range::INTEGER) => self.real_from_integer(bits),
            Item::Bits(bits)
                if bits.class != Class::Half
                    && forms.within(Forms::INTEGER | Forms::REAL)
                    && self.caution() < GENERAL =>
            {
                if forms != Forms::NONE && forms.within(Forms::REAL | Forms::ZERO) {
                    self.plain_real(bits)
                } else if forms != Forms::NONE && !forms.meets(Forms::REAL) {
                    let integer = self.integer(item, forms)?;
                    self.real_from_integer(integer)
                } else {
                    self.mixed_real(bits)
                }
            }
            _ => return None,
        })
    }

    /// When a real is in integer form.
    pub(super) fn is_integer_form(&mut self, real: Real) -> Value {
        match real.form {
            Form::Never => self.g.truth(false),
            Form::IfZero => self.g.compare_floats(FloatCC::Equal, real.value, 0.0),
            Form::If(condition) => condition,
        }
    }

    /// The 48 bits of a single operand.
    pub(super) fn word(&mut self, item: Item, forms: Forms) -> Option<Bits> {
        if let Some(cell) = self.as_constant(item).filter(|cell| cell.is_single()) {
            let bits = cell.word().bits() as i64;
            return Some(Bits::new(self.g.value(bits), Range(bits, bits)));
        }
        let bits = match item {
            Item::Bits(bits) if bits.range.within(Range::BITS) => return Some(bits),
            _ if !item.is_single()
                && (!matches!(item, Item::Bits(_)) || item.is_half() || !forms.within(Forms::SINGLE)) =>
            {
                return None;
            }
            _ => self.as_bits(item),
        };
        if bits.range.within(Range::NOT_REAL) {
            let (is_negative, signed) = (
                self.g.compare(IntCC::SignedLessThan, bits.value, 0),
                self.g.subtract(Word::SIGN, bits.value),
            );
            return Some(Bits::new(self.g.select(is_negative, signed, bits.value), Range::BITS));
        }
        if forms.within(Forms::BITS)
            && forms != Forms::NONE
            && self.caution() == 0
            && matches!(item, Item::Bits(_))
        {
            return Some(self.guard_range(bits, Range::BITS));
        }
        let is_plain = self.is_within(bits, Range::BITS);
        let word = self.unless(is_plain, bits.value, |this| {
            this.guard_single(bits);
            this.call_helper(helpers::word as *const (), &[bits.value])
        });
        Some(Bits::new(word, Range::BITS))
    }

    /// Checks that a cell is an indexed copy of a descriptor of this size.
    pub(super) fn pointer(&mut self, item: Item, size: Size) -> Option<Pointer> {
        let cell = match item {
            Item::Pointer(pointer) => return (pointer.size == size).then_some(pointer),
            Item::Bits(Bits { value, class: Class::Any, .. }) => value,
            _ => return None,
        };
        let array = self.g.and(cell, !LOW);
        let holds = self.g.has_bits(
            array,
            KIND | INDEXED_COPY | SIZE,
            Descriptor::KIND | INDEXED_COPY | size_bits(size),
        );
        self.guard(holds);
        let pointer = Pointer { array, index: self.g.and(cell, LOW), size };
        self.refine(cell, Item::Pointer(pointer));
        Some(pointer)
    }

    /// The frame's address and the offset in a stuffed reference.
    pub(super) fn stuffed_parts(&mut self, cell: Value) -> (Value, Value) {
        let kind = self.g.right(cell, saguaro_runtime::cell::control::KIND_SHIFT);
        let holds = self.g.equal(
            kind,
            Control::Stuffed { frame: 0, offset: 0 }.cell().0 >> saguaro_runtime::cell::control::KIND_SHIFT,
        );
        self.guard(holds);
        let upper = self.g.right(cell, ADDRESS_BITS);
        (
            self.g.and(cell, (1u64 << ADDRESS_BITS) - 1),
            self.g.and(upper, (1u64 << saguaro_runtime::cell::control::OFFSET_BITS) - 1),
        )
    }

    /// The values that carry an item of a shape into a merge. Checks whatever is not known to fit.
    pub(super) fn parts(&mut self, item: Item, shape: Shape) -> smallvec::SmallVec<[Value; 2]> {
        match shape {
            Shape::Bits(range, class) => {
                let mut bits = self.as_bits(item);
                if range.within(Range::NOT_REAL) {
                    bits = self.guard_range(bits, range);
                } else if class == Class::Single {
                    self.guard_single(bits);
                } else if class == Class::Half && bits.class != Class::Half {
                    self.guard_half(bits.value);
                }
                smallvec::smallvec![bits.value]
            }
            Shape::Real { is_mixed, scale, .. } => {
                let real = match (item, self.as_bits(item)) {
                    (Item::Real(real), _) => real,
                    (_, bits) if bits.range.within(Range::INTEGER) => self.real_from_integer(bits),
                    (_, bits) => {
                        if is_mixed {
                            self.mixed_real(bits)
                        } else {
                            self.plain_real(bits)
                        }
                    }
                };
                if !is_mixed && let Form::If(is_integer) = real.form {
                    let (is_real, is_zero) =
                        (self.g.not(is_integer), self.g.compare_floats(FloatCC::Equal, real.value, 0.0));
                    self.guard_either(is_real, is_zero);
                }
                // Zero is of every scale. Where paths meet, there is no checkpoint for a check.
                let is_zero = matches!(item, Item::Bits(bits) if bits.range == Range(0, 0));
                if self.is_native() && !is_zero && !real.scale.within(scale) {
                    self.guard_scale(real.value, scale);
                }
                let flag =
                    is_mixed.then(|| self.is_integer_form(real)).map(|flag| self.g.unary(Unary::Widen, flag));
                [real.value].into_iter().chain(flag).collect()
            }
            Shape::Pointer(size) => {
                let cell = if matches!(item, Item::Pointer(pointer) if pointer.size == size) {
                    item
                } else {
                    Bits::of_class(self.boxed(item), Class::Any).into()
                };
                self.pointer(cell, size)
                    .map(|pointer| smallvec::smallvec![pointer.index, pointer.array])
                    .expect("any cell may be a pointer")
            }
        }
    }

    pub(super) fn guard_half(&mut self, cell: Value) -> Item {
        let tag = self.g.right(cell, 48);
        let holds = self.g.equal(tag, saguaro_ir::Tag::Double as u64);
        self.guard(holds);
        Bits::of_class(cell, Class::Half).into()
    }

    /// The item of a shape that these values carry.
    pub(super) fn assembled(&mut self, shape: Shape, parts: &[Value]) -> Item {
        match shape {
            Shape::Bits(range, class) => Bits { value: parts[0], range, class }.into(),
            Shape::Real { may_be_zero, scale, .. } => {
                let flag = parts.get(1).map(|&flag| Form::If(self.g.compare(IntCC::NotEqual, flag, 0)));
                Item::Real(Real {
                    value: parts[0],
                    form: flag.unwrap_or(if may_be_zero { Form::IfZero } else { Form::Never }),
                    scale,
                })
            }
            Shape::Pointer(size) => Item::Pointer(Pointer { index: parts[0], array: parts[1], size }),
        }
    }
}
