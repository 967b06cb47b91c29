//! Arithmetic on reals, as IEEE doubles.
//!
//! In the exact mode each result is rounded to thirteen octal digits by table. The host has already rounded
//! it once, so what looks like a tie may fall just short of one; a cold path finds the host's error exactly,
//! and decides. In the native mode nothing is rounded, and bounds on each value's scale leave few range checks.

use saguaro_ir::Word;
use saguaro_ir::operator::Operator;
use saguaro_runtime::code::Forms;

use super::Builder;
use super::item::{Bits, Class, Form, Item, Range, Real, Scale};
use crate::graph::{Binary, FloatCC, Graph, IntCC, Node, Unary, Value};
use crate::{Sabotage, tables};

/// The spare bits that a double has beyond a single's thirty-nine.
const SPARE_BITS: u32 = 14;

impl Builder<'_> {
    pub(super) fn real_combination(&mut self, operator: Operator, left: Item, right: Item) -> Option<Item> {
        let profile = self.profile();
        let relation = match operator {
            Operator::Less => FloatCC::LessThan,
            Operator::Lseq => FloatCC::LessThanOrEqual,
            Operator::Grtr => FloatCC::GreaterThan,
            Operator::Greq => FloatCC::GreaterThanOrEqual,
            Operator::Equl => FloatCC::Equal,
            Operator::Neql => FloatCC::NotEqual,
            Operator::Add | Operator::Subt | Operator::Mult | Operator::Divd => {
                let a = self.real(left, profile.second)?;
                let b = if left == right { a } else { self.real(right, profile.top)? };
                return Some(Item::Real(self.real_result(operator, a, b)));
            }
            _ => return None,
        };
        let (a, b) = (self.value_of(left, profile.second)?, self.value_of(right, profile.top)?);
        let condition = self.g.compare_floats(relation, a, b);
        Some(self.truth_item(condition))
    }

    fn table(&mut self, table: i32, index: Value) -> Value {
        let bytes = self.g.left(index, 3);
        let address = self.g.add(Graph::REGISTERS, bytes);
        self.g.intern(Node::Unchanging(address, table))
    }

    /// The value of a single operand in any form.
    fn value_of(&mut self, item: Item, forms: Forms) -> Option<Value> {
        if let Some(constant) = self.as_constant(item).filter(|cell| cell.is_single()) {
            return Some(self.g.value(constant.to_f64()));
        }
        if let Some(real) = self.real(item, forms) {
            return Some(real.value);
        }
        let Item::Bits(bits @ Bits { class: Class::Any | Class::Single, .. }) = item else { return None };
        let bits = if forms.within(Forms::BITS) && self.caution() == 0 {
            self.guard_range(bits, Range::BITS)
        } else {
            self.guard_single(bits)
        };
        let (top, mantissa) = (self.g.right(bits.value, 39), self.g.and(bits.value, Word::MANTISSA));
        let top = self.g.and(top, 511);
        let unit = self.table(tables::UNIT, top);
        let (unit, mantissa) = (self.g.unary(Unary::FromBits, unit), self.g.unary(Unary::ToFloat, mantissa));
        let raw = self.g.binary(Binary::FloatMultiply, mantissa, unit);
        let (is_raw, is_real) = (self.is_within(bits, Range::BITS), self.is_real(bits.value));
        let [integer, real] =
            [Unary::ToFloat, Unary::FromBits].map(|conversion| self.g.unary(conversion, bits.value));
        let other = self.g.select(is_real, real, integer);
        Some(self.g.select(is_raw, raw, other))
    }

    /// Whether multiplying by this number never gives more bits than a double has.
    fn is_short(&self, real: Real) -> bool {
        match self.g.node(real.value) {
            Node::Float(bits) => (bits | 1 << 52).trailing_zeros() > 52 - SPARE_BITS,
            Node::Unary(Unary::ToFloat, _) => real.scale.1 < SPARE_BITS as i32,
            _ => false,
        }
    }

    fn real_result(&mut self, operator: Operator, a: Real, b: Real) -> Real {
        let (sums, divides) =
            (matches!(operator, Operator::Add | Operator::Subt), operator == Operator::Divd);
        let operation = [Binary::FloatAdd, Binary::FloatSubtract, Binary::FloatMultiply, Binary::FloatDivide]
            [operator as usize - Operator::Add as usize];
        let raw = self.g.binary(operation, a.value, b.value);
        let is_mixed = |real: Real| matches!(real.form, Form::If(_));
        let may_keep_form = !divides
            && a.form != Form::Never
            && b.form != Form::Never
            && if sums { is_mixed(a) || is_mixed(b) } else { is_mixed(a) && is_mixed(b) };
        let may_be_in_band =
            !self.is_native() && (self.caution() > 0 || self.profile().result.meets(Forms::LARGE));
        let (value, scale) = if self.is_native() {
            self.kept_in_range(operator, raw, a, b)
        } else {
            (self.exactly_rounded(operator, raw, a, b, may_be_in_band), Scale::ANY)
        };
        if !may_keep_form && !may_be_in_band {
            return Real { value, form: Form::IfZero, scale };
        }
        let magnitude = self.g.unary(Unary::Magnitude, value);
        let (both, fits) = (
            [a, b].map(|real| self.is_integer_form(real)),
            self.g.compare_floats(FloatCC::LessThanOrEqual, magnitude, Word::MAX_INTEGER as f64),
        );
        let mut is_integer = if may_keep_form { self.g.and(both[0], both[1]) } else { self.g.truth(false) };
        if may_be_in_band {
            let is_large = self.g.compare_floats(FloatCC::GreaterThanOrEqual, magnitude, (1u64 << 36) as f64);
            is_integer = self.g.or(is_integer, is_large);
        }
        let (is_integer, is_zero) =
            (self.g.and(is_integer, fits), self.g.compare_floats(FloatCC::Equal, value, 0.0));
        Real { value, form: Form::If(self.g.or(is_integer, is_zero)), scale }
    }

    /// Checks that a float is zero or of a scale.
    pub(super) fn guard_scale(&mut self, value: Value, scale: Scale) {
        let bits = self.g.unary(Unary::Bits, value);
        let (is_of_scale, is_zero) =
            (self.is_of_scale(bits, scale), self.g.compare_floats(FloatCC::Equal, value, 0.0));
        self.guard_either(is_of_scale, is_zero);
    }

    fn kept_in_range(&mut self, operator: Operator, raw: Value, a: Real, b: Real) -> (Value, Scale) {
        let (Scale(a_low, a_high), Scale(b_low, b_high)) = (a.scale, b.scale);
        let scale = match operator {
            Operator::Mult => Scale(a_low + b_low, a_high + b_high + 1),
            Operator::Divd => Scale(a_low - b_high - 1, a_high - b_low),
            _ => Scale(a_low.min(b_low) - 52, a_high.max(b_high) + 1),
        };
        let may_divide_by_zero = operator == Operator::Divd && b.form != Form::Never;
        if scale.within(Scale::SAFE) && !may_divide_by_zero {
            return (raw, scale);
        }
        let scale = if self.is_bold() { Scale::USUAL } else { Scale::SAFE };
        self.guard_scale(raw, scale);
        (raw, scale)
    }

    /// A float plus half a unit of the last octal digit, the mask of the digits, and the bits that it drops.
    fn raised(&mut self, raw: Value, allows_band: bool) -> [Value; 3] {
        let bits = self.g.unary(Unary::Bits, raw);
        let top = self.g.right(bits, 52);
        let tables = if allows_band {
            [tables::HALF, tables::KEEP]
        } else {
            [tables::HALF_OUTSIDE_BAND, tables::KEEP_OUTSIDE_BAND]
        };
        let [half, keep] = tables.map(|table| self.table(table, top));
        let raised = if self.is_sabotaged(Sabotage::WrongRounding) {
            self.g.or(bits, 1)
        } else {
            self.g.add(bits, half)
        };
        let kept = self.g.and(raised, keep);
        [raised, keep, self.g.xor(raised, kept)]
    }

    fn exactly_rounded(
        &mut self,
        operator: Operator,
        raw: Value,
        a: Real,
        b: Real,
        allows_band: bool,
    ) -> Value {
        let [raised, keep, dropped] = self.raised(raw, allows_band);
        let (kept, is_valid) =
            (self.g.and(raised, keep), self.g.compare(IntCC::SignedGreaterThanOrEqual, dropped, 0));
        let is_power_of_two = matches!(self.g.node(b.value), Node::Float(bits) if bits << 12 == 0);
        if (operator == Operator::Mult && (self.is_short(a) || self.is_short(b)))
            || (operator == Operator::Divd && is_power_of_two)
        {
            self.guard_value(is_valid);
            return self.g.unary(Unary::FromBits, kept);
        }
        let (a, b) = (
            a.value,
            if operator == Operator::Subt { self.g.unary(Unary::Negate, b.value) } else { b.value },
        );
        let sums = matches!(operator, Operator::Add | Operator::Subt);
        // A sum is often a true tie. It is one if taking either term away leaves exactly the other.
        let errors = [(a, b), (b, a)].map(|(first, second)| {
            let rest = self.g.binary(Binary::FloatSubtract, raw, first);
            self.g.binary(Binary::FloatSubtract, second, rest)
        });
        let is_sure = if sums {
            let either = self.g.binary(Binary::FloatOr, errors[0], errors[1]);
            let either = self.g.unary(Unary::Bits, either);
            let either = self.g.add(either, either);
            let is_inexact = self.g.compare(IntCC::NotEqual, either, 0);
            let least = self.g.unary(Unary::Widen, is_inexact);
            self.g.compare(IntCC::SignedGreaterThanOrEqual, dropped, least)
        } else {
            self.g.compare(IntCC::SignedGreaterThan, dropped, 0)
        };
        let rounded = self.unless(is_sure, kept, |this| {
            this.guard_value(is_valid);
            let negated = this.g.unary(Unary::Negate, raw);
            let error = match operator {
                Operator::Mult => this.g.intern(Node::Fused(a, b, negated)),
                Operator::Divd => {
                    let rest = this.g.intern(Node::Fused(negated, b, a));
                    this.g.binary(Binary::FloatMultiply, rest, b)
                }
                _ => {
                    let [first, second] = [a, b].map(|term| this.g.unary(Unary::Magnitude, term));
                    let is_first_larger = this.g.compare_floats(FloatCC::GreaterThanOrEqual, first, second);
                    this.g.select(is_first_larger, errors[0], errors[1])
                }
            };
            let (is_positive, reversed) =
                (this.g.compare_floats(FloatCC::GreaterThan, raw, 0.0), this.g.unary(Unary::Negate, error));
            let outward = this.g.select(is_positive, error, reversed);
            let falls_short = this.g.compare_floats(FloatCC::LessThan, outward, 0.0);
            let lowered = this.g.unary(Unary::Widen, falls_short);
            let lowered = this.g.subtract(raised, lowered);
            this.g.and(lowered, keep)
        });
        self.g.unary(Unary::FromBits, rounded)
    }

    pub(super) fn square_root(&mut self, real: Real) -> Real {
        let holds = self.g.compare_floats(FloatCC::GreaterThanOrEqual, real.value, 0.0);
        self.guard_value(holds);
        let root = self.g.unary(Unary::SquareRoot, real.value);
        if self.is_native() {
            return Real {
                value: root,
                form: Form::IfZero,
                scale: Scale(real.scale.0 / 2 - 1, real.scale.1 / 2 + 1),
            };
        }
        let [raised, keep, dropped] = self.raised(root, false);
        let (kept, is_valid) =
            (self.g.and(raised, keep), self.g.compare(IntCC::SignedGreaterThanOrEqual, dropped, 0));
        self.guard_value(is_valid);
        Real { value: self.g.unary(Unary::FromBits, kept), form: Form::IfZero, scale: Scale::ANY }
    }

    /// NTGR or NTIA.
    pub(super) fn whole(&mut self, real: Real, rounds: bool) -> Bits {
        let magnitude = self.g.unary(Unary::Magnitude, real.value);
        let holds = self.g.compare_floats(FloatCC::LessThanOrEqual, magnitude, Word::MAX_INTEGER as f64);
        self.guard_value(holds);
        if !rounds {
            return Bits::new(self.g.unary(Unary::ToInteger, real.value), Range::INTEGER);
        }
        let below = self.g.unary(Unary::Floor, real.value);
        let fraction = self.g.binary(Binary::FloatSubtract, real.value, below);
        let goes_up = self.g.compare_floats(FloatCC::GreaterThanOrEqual, fraction, 0.5);
        let (below, up) = (self.g.unary(Unary::ToInteger, below), self.g.unary(Unary::Widen, goes_up));
        Bits::new(self.g.add(below, up), Range::INTEGER)
    }

    /// CHSN. The negative of zero rests as bits.
    pub(super) fn negated(&mut self, real: Real) -> Item {
        let negated = Item::Real(Real { value: self.g.unary(Unary::Negate, real.value), ..real });
        let is_zero = self.g.compare_floats(FloatCC::Equal, real.value, 0.0);
        if real.form == Form::Never {
            return negated;
        }
        if self.caution() == 0 && !self.profile().result.meets(Forms::RAW) {
            let holds = self.g.not(is_zero);
            self.guard_value(holds);
            return negated;
        }
        let cell = self.boxed(negated);
        Bits::of_class(self.g.select(is_zero, Word::SIGN, cell), Class::Single).into()
    }
}
