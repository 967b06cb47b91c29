//! Arithmetic on reals, as IEEE doubles.
//!
//! In the exact mode the host chops each result, which is then rounded to thirteen octal digits by table. One out
//! of range becomes a NaN, so a single check serves a whole expression. In the native mode nothing is rounded,
//! and bounds on each value's scale leave few range checks.

use saguaro_ir::Word;
use saguaro_ir::operator::Operator;
use saguaro_runtime::code::Forms;

use super::Builder;
use super::item::{Bits, Class, Form, Item, Range, Real, Scale};
use crate::graph::{Binary, Block, ExitId, FloatCC, Graph, Instruction, Node, Unary, Value, Width};
use crate::{Sabotage, tables};

/// A check that a result is no NaN. It can be withdrawn once a result that is made from this one is checked.
pub struct RangeCheck {
    value: Value,
    block: Block,
    place: usize,
    /// The exits that there were then, and the check's own.
    exits: (usize, Option<ExitId>),
}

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
        self.g.intern(Node::UnchangingFloat(address, table))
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
        let mantissa = self.g.unary(Unary::ToFloat, mantissa);
        let raw = self.g.binary(Binary::FloatMultiply, mantissa, unit);
        let (is_raw, is_real) = (self.is_within(bits, Range::BITS), self.is_real(bits.value));
        let [integer, real] =
            [Unary::ToFloat, Unary::FromBits].map(|conversion| self.g.unary(conversion, bits.value));
        let other = self.g.select(is_real, real, integer);
        Some(self.g.select(is_raw, raw, other))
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
            self.kept_in_range(raw, a.scale_with(operation, b))
        } else {
            let is_running_sum = sums && (self.is_carried(a.value) || self.is_carried(b.value));
            (self.exactly_rounded(raw, [a.value, b.value], may_be_in_band, is_running_sum), Scale::ANY)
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

    fn kept_in_range(&mut self, raw: Value, scale: Scale) -> (Value, Scale) {
        if scale.within(Scale::SAFE) {
            return (raw, scale);
        }
        let scale = if self.is_bold() { Scale::USUAL } else { Scale::SAFE };
        self.guard_scale(raw, scale);
        (raw, scale)
    }

    /// The same sign and exponent, by way of what they were the last time. The processor guesses that they have
    /// not changed, and so need not wait for a running sum before it looks in the tables.
    fn remembered(&mut self, top: Value) -> Value {
        let memory = self.stock.exponents.entry(self.step).or_default();
        let address = self.g.value(memory.as_ptr().expose_provenance());
        let last = self.load_here(Width::Word, address, 0);
        let is_same = self.g.equal(top, last);
        self.unless(is_same, last, |this| {
            this.store_here(Width::Word, address, 0, top);
            top
        })
    }

    /// Rounds the chopped result of an operation on `operands`, and checks its range.
    fn exactly_rounded(
        &mut self,
        raw: Value,
        operands: [Value; 2],
        allows_band: bool,
        is_steady: bool,
    ) -> Value {
        self.chops = true;
        let bits = self.g.unary(Unary::Bits, raw);
        let top = self.g.right(bits, 52);
        let top = if is_steady { self.remembered(top) } else { top };
        let halves = if allows_band { tables::HALF } else { tables::HALF_OUTSIDE_BAND };
        let [half, keep] = [halves, tables::KEEP].map(|table| self.table(table, top));
        let is_sabotaged = self.is_sabotaged(Sabotage::WrongRounding);
        let raised = if is_sabotaged { raw } else { self.g.binary(Binary::FloatAdd, raw, half) };
        let value = self.g.binary(Binary::FloatAnd, raised, keep);

        let exits = (self.g.exits.len(), self.state.checkpoint.map(|checkpoint| checkpoint.exit));
        self.range_checks.retain(|check| check.exits == exits);
        for check in
            self.range_checks.extract_if(.., |check| self.may_hoist && operands.contains(&check.value))
        {
            self.g.at(check.block).instructions[check.place].0 = Instruction::Nothing;
        }
        let (block, place) = (self.block, self.g.at(self.block).instructions.len());
        let holds = self.g.compare_floats(FloatCC::Ordered, value, value);
        self.guard_value(holds);
        if self.g.at(block).instructions.len() > place {
            self.range_checks.push(RangeCheck { value, block, place, exits });
        }
        value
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
        Real {
            value: self.exactly_rounded(root, [real.value; 2], false, false),
            form: Form::IfZero,
            scale: Scale::ANY,
        }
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
