//! The arithmetic of other machines.
//!
//! Integers and reals are computed in line. Powers and functions go to a routine that knows nothing of the machine.

use saguaro_ir::algolw::heap::UNDEFINED;
use saguaro_ir::guest::{Fixing, Function, IntegerFormat, RealFormat};
use saguaro_ir::instruction::{Inline, Instruction};
use saguaro_ir::operator::Operator;
use saguaro_runtime::code::Forms;
use saguaro_runtime::native::{self, guest};

use super::Builder;
use super::guard::GENERAL;
use super::item::{Bits, Form, Item, Range, Real, Scale};
use crate::graph::{Binary, FloatCC, Graph, IntCC, Unary, Value};

/// The relations of FREL, from mask 1 on.
const RELATIONS: [(FloatCC, IntCC); 6] = [
    (FloatCC::LessThan, IntCC::SignedLessThan),
    (FloatCC::Equal, IntCC::Equal),
    (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
    (FloatCC::GreaterThan, IntCC::SignedGreaterThan),
    (FloatCC::NotEqual, IntCC::NotEqual),
    (FloatCC::GreaterThanOrEqual, IntCC::SignedGreaterThanOrEqual),
];

/// An operand, and the forms that it has had.
pub type Seen = (Item, Forms);

pub fn syllables(inline: Inline) -> [u8; 2] {
    if let Inline::Bytes([first, second, _]) = inline { [first, second] } else { [0; 2] }
}

/// What the host does for FADD, FSUB, FMUL or FDIV.
pub fn float_operation(operator: Operator) -> Binary {
    match operator {
        Operator::Fadd => Binary::FloatAdd,
        Operator::Fsub => Binary::FloatSubtract,
        Operator::Fmul => Binary::FloatMultiply,
        _ => Binary::FloatDivide,
    }
}

impl Builder<'_> {
    /// The operands of an operator that has one or two.
    pub(super) fn pop_seen(&mut self, operator: Operator) -> Option<[Seen; 2]> {
        let last = (self.pop()?, self.profile().top);
        Some([if operator.info().pops == 2 { (self.pop()?, self.profile().second) } else { last }, last])
    }

    /// Takes a variable that has no value yet as zero, if one has been met here.
    fn defined(&mut self, (item, forms): Seen) -> Seen {
        match item {
            Item::Bits(bits)
                if !bits.range.within(Range::INTEGER) && (forms.meets(Forms::RAW) || self.caution() > 0) =>
            {
                let is_undefined = self.g.equal(bits.value, UNDEFINED.bits());
                let value = self.g.select(is_undefined, 0, bits.value);
                (Bits::of_class(value, bits.class).into(), forms.without(Forms::RAW) | Forms::ZERO)
            }
            _ => (item, forms),
        }
    }

    /// An operand that must be an integer. If it is not, the interpreter faults.
    pub(super) fn guest_integer(&mut self, seen: Seen) -> Option<Bits> {
        let (item, forms) = self.defined(seen);
        self.integer(item, forms).or_else(|| {
            let bits = self.as_bits(item);
            Some(self.guard_range(bits, Range::INTEGER))
        })
    }

    pub(super) fn guest_operator(&mut self, Instruction { operator, inline }: Instruction) -> Option<()> {
        let (operands, syllables) = (self.pop_seen(operator)?, syllables(inline));
        let result = if (Operator::Iadd..=Operator::Ishr).contains(&operator) {
            let a = self.guest_integer(operands[0])?;
            let b = if operands[0].0 == operands[1].0 { a } else { self.guest_integer(operands[1])? };
            self.on_guest_integers(operator, IntegerFormat::from_code(syllables[0])?, a, b).into()
        } else {
            let format = RealFormat::from_code(syllables[0])?;
            let inline = if self.caution() < GENERAL {
                self.on_guest_reals(operator, format, syllables[1], operands)
            } else {
                None
            };
            inline.unwrap_or_else(|| self.evaluated(operator, syllables, operands))
        };
        self.push(result);
        Some(())
    }

    fn on_guest_integers(&mut self, operator: Operator, format: IntegerFormat, a: Bits, b: Bits) -> Bits {
        let (IntegerFormat::TwosComplement32, all) = (format, Range(format.range().0, format.range().1));
        let image = Range(0, (1 << format.bits()) - 1);
        let combined = |this: &mut Self, operation, bounds, a: Bits, b: Bits| {
            Bits::new(
                this.g.binary(operation, a.value, b.value),
                a.range.corners(b.range, bounds).unwrap_or(Range::ANY),
            )
        };
        let result = match operator {
            Operator::Iadd => combined(self, Binary::Add, i64::checked_add, a, b),
            Operator::Isub => combined(self, Binary::Subtract, i64::checked_sub, a, b),
            Operator::Imul => {
                let may_wrap = a.range.corners(b.range, i64::checked_mul).is_none();
                let [a, b] =
                    [a, b].map(|factor| if may_wrap { self.guard_range(factor, all) } else { factor });
                combined(self, Binary::Multiply, i64::checked_mul, a, b)
            }
            Operator::Iquo | Operator::Irem => self.divided(a, b, operator == Operator::Irem),
            Operator::Iabs => self.absolute(a),
            Operator::Inum if a.range.within(all) => a,
            Operator::Inum => Bits::new(self.g.unary(Unary::SignExtend, a.value), all),
            Operator::Ibit => return Bits::new(self.g.and(a.value, image.1), image),
            _ => {
                let (count, most) = (self.absolute(b).value, i64::from(format.bits()));
                let is_less = self.g.compare(IntCC::SignedLessThan, count, most);
                let (count, bits) = (self.g.select(is_less, count, most), self.g.and(a.value, image.1));
                let moved = if operator == Operator::Ishl {
                    self.g.left(bits, count)
                } else {
                    self.g.right(bits, count)
                };
                return Bits::new(self.g.and(moved, image.1), image);
            }
        };
        self.guard_result(result, all)
    }

    pub(super) fn absolute(&mut self, bits: Bits) -> Bits {
        if bits.range.0 >= 0 {
            return bits;
        }
        let (is_negative, negated) =
            (self.g.compare(IntCC::SignedLessThan, bits.value, 0), self.g.subtract(0, bits.value));
        Bits::new(self.g.select(is_negative, negated, bits.value), Range(0, bits.range.magnitude()))
    }

    /// Has the runtime's routine give the result, which must be an ordinary one.
    pub(super) fn evaluation(
        &mut self,
        operator: Operator,
        syllables: [u8; 2],
        operands: [Item; 2],
    ) -> Value {
        let code = self.g.value(guest::operation(operator, syllables));
        let [a, b] = operands.map(|operand| self.boxed(operand));
        let result = self.call_helper(guest::evaluate as *const (), &[Graph::REGISTERS, code, a, b]);
        let holds = self.g.compare(IntCC::NotEqual, result, native::EXITED);
        self.guard_value(holds);
        result
    }

    fn evaluated(&mut self, operator: Operator, syllables: [u8; 2], [(a, _), (b, _)]: [Seen; 2]) -> Item {
        let result = self.evaluation(operator, syllables, [a, b]);
        match operator {
            Operator::Frel => Bits::new(result, Range::TRUTH).into(),
            Operator::Ffix => Bits::new(result, Range::SMALL_SIGNED).into(),
            _ => Item::Real(Real {
                value: self.g.unary(Unary::FromBits, result),
                form: Form::IfZero,
                scale: Scale::ANY,
            }),
        }
    }

    /// An operand as a float. A large integer may be an address, and is left to the interpreter.
    pub(super) fn guest_real(&mut self, seen: Seen) -> Option<Real> {
        if let Item::Bits(Bits { value, .. }) = seen.0
            && self.longs.contains_key(&value)
        {
            let value = self.g.unary(Unary::FromBits, value);
            return Some(Real { value, form: Form::IfZero, scale: Scale::ANY });
        }
        let (item, forms) = self.defined(seen);
        let real = self.real(item, forms)?;
        if let (Form::If(is_integer), 32..) = (real.form, real.scale.1) {
            let (is_real, magnitude) = (self.g.not(is_integer), self.g.unary(Unary::Magnitude, real.value));
            let is_small = self.g.compare_floats(FloatCC::LessThan, magnitude, (1u64 << 32) as f64);
            self.guard_either(is_real, is_small);
        }
        Some(Real { form: if real.form == Form::Never { Form::Never } else { Form::IfZero }, ..real })
    }

    /// FFIX, of a double that is the real itself if `is_whole`, and otherwise a little nearer to zero.
    fn fixed(&mut self, fixing: Fixing, value: Value, is_whole: Value) -> Bits {
        let magnitude = self.g.unary(Unary::Magnitude, value);
        let holds = self.g.compare_floats(FloatCC::LessThan, magnitude, f64::from(i32::MAX));
        self.guard_value(holds);
        let truncated = self.g.unary(Unary::ToInteger, value);
        let float = self.g.unary(Unary::ToFloat, truncated);
        let rest = self.g.binary(Binary::FloatSubtract, value, float);
        let (goes_up, goes_down) = match fixing {
            Fixing::Round => (
                self.g.compare_floats(FloatCC::GreaterThanOrEqual, rest, 0.5),
                self.g.compare_floats(FloatCC::LessThanOrEqual, rest, -0.5),
            ),
            Fixing::Floor => {
                let [has_fraction, is_negative] =
                    [rest, value].map(|part| self.g.compare_floats(FloatCC::LessThan, part, 0.0));
                let has_lost = self.g.not(is_whole);
                let was_lower = self.g.and(is_negative, has_lost);
                (self.g.truth(false), self.g.or(has_fraction, was_lower))
            }
            _ => return Bits::new(truncated, Range::SMALL_SIGNED),
        };
        let [up, down] = [goes_up, goes_down].map(|condition| self.g.unary(Unary::Widen, condition));
        let raised = self.g.add(truncated, up);
        Bits::new(self.g.subtract(raised, down), Range::SMALL_SIGNED)
    }

    fn on_guest_reals(
        &mut self,
        operator: Operator,
        format: RealFormat,
        detail: u8,
        operands: [Seen; 2],
    ) -> Option<Item> {
        use Operator::*;
        let (is_native, fixing) =
            (self.is_native(), Fixing::from_code(detail).filter(|&fixing| fixing != Fixing::Exponent));
        let is_long = !is_native && format == RealFormat::HexLong;
        let is_in_line = match operator {
            Fadd | Fsub | Fmul | Fdiv if is_long => return self.long_result(operator, operands),
            Ffun => is_native && Function::from_code(detail) == Some(Function::Sqrt),
            Ffix => fixing.is_some(),
            _ => operator != Fpow,
        };
        let a = self.guest_real(is_in_line.then_some(operands[0])?)?;
        let b = if operands[0].0 == operands[1].0 { a } else { self.guest_real(operands[1])? };
        if !is_native && !is_long && matches!(operator, Fadd | Fsub | Fmul | Fdiv | Frel | Ffix) {
            [a, b].into_iter().for_each(|operand| self.guard_short(operand.value));
        }
        let real = |value, scale| Item::Real(Real { value, form: Form::IfZero, scale });
        Some(match operator {
            Frel => {
                let &(of_floats, of_ranks) = RELATIONS.get(usize::from(detail).checked_sub(1)?)?;
                let condition = if is_long {
                    let [a, b] = [a, b].map(|operand| self.rank(operand.value));
                    self.g.compare(of_ranks, a, b)
                } else {
                    self.g.compare_floats(of_floats, a.value, b.value)
                };
                self.truth_item(condition)
            }
            Fneg if is_native => real(self.g.unary(Unary::Negate, a.value), a.scale),
            Fneg => real(self.opposite(a.value), a.scale),
            Fabs => real(self.g.unary(Unary::Magnitude, a.value), a.scale),
            Ffun => Item::Real(self.square_root(a)),
            Ffix => {
                let (value, is_whole) =
                    if is_long { self.nearly(a.value) } else { (a.value, self.g.truth(true)) };
                self.fixed(fixing?, value, is_whole).into()
            }
            Fcut if is_native || is_long => Item::Real(a),
            Fcut => real(self.shortened(a.value), Scale::ANY),
            _ if is_native => Item::Real(self.native_result(operator, format, a, b)),
            _ => real(self.short_result(operator, a.value, b.value), Scale::ANY),
        })
    }

    fn native_result(&mut self, operator: Operator, format: RealFormat, a: Real, b: Real) -> Real {
        let operation = float_operation(operator);
        let scale = a.scale_with(operation, b);
        let (value, safe) =
            (self.g.binary(operation, a.value, b.value), Scale(format.powers().0, Scale::SAFE.1));
        // A real that has not been checked may be greater than its scale says.
        if scale.within(safe) && a.scale.within(safe) && b.scale.within(safe) {
            return Real { value, form: Form::IfZero, scale };
        }
        let scale = if self.is_bold() { Scale::USUAL } else { safe };
        self.guard_scale(value, scale);
        Real { value, form: Form::IfZero, scale }
    }
}
