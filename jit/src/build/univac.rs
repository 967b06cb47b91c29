//! The guest operators in the Univac 1108's formats.
//!
//! An INTEGER is a host integer, and a REAL an IEEE double that the host chops and a mask then cuts to 27 bits. A word
//! that rests in some other form, and all that is DOUBLE or COMPLEX, goes to the runtime's routine.

use saguaro_ir::guest::{Fixing, Function};
use saguaro_ir::instruction::Instruction;
use saguaro_ir::operator::Operator::{self, *};
use saguaro_ir::univac::{Kind, MASK, MAX_INTEGER};
use saguaro_runtime::cell::Cell;
use saguaro_runtime::code::Forms;
use saguaro_runtime::native::guest::univac::{REAL_BITS, REAL_POWERS, quickly};
use saguaro_runtime::native::helpers;

use super::Builder;
use super::guard::GENERAL;
use super::guest::{Seen, float_operation, syllables};
use super::item::{Bits, Class, Form, Item, Range, Real, Scale};
use crate::graph::{Binary, FloatCC, IntCC, Node, Unary, Value};

const INTEGERS: Range = Range(-MAX_INTEGER, MAX_INTEGER);
const IMAGES: Range = Range(0, MASK as i64);
/// Every word that does not rest as a real.
const WORDS: Range = Range(-MAX_INTEGER, MASK as i64);
const REALS: Scale = Scale(REAL_POWERS.0, REAL_POWERS.1);
/// Where programs mostly stay. Sums of such reals, and a product of two, need no check.
const USUAL: Scale = Scale(-64, 60);

pub fn is_univac(instruction: Instruction) -> bool {
    Kind::from_code(syllables(instruction.inline)[0]).is_some()
}

impl Builder<'_> {
    pub(super) fn univac_operator(&mut self, Instruction { operator, inline }: Instruction) -> Option<()> {
        let ([format, detail], profile) = (syllables(inline), self.profile());
        let (kind, last) = (Kind::from_code(format)?, self.pop_wide()?);
        let operands = if operator.info().pops == 2 { vec![self.pop_wide()?, last] } else { vec![last] };
        let seen = [
            (operands[0].0, if operands.len() == 2 { profile.second } else { profile.top }),
            (last.0, profile.top),
        ];
        let result = match (operator, Kind::from_code(detail)) {
            (Ffun, Some(target)) => target,
            (Frel | Ffix, _) => Kind::Integer,
            (Fabs, _) if kind == Kind::Complex => Kind::Real,
            _ if (Fadd..=Ffun).contains(&operator) => kind,
            _ => Kind::Integer,
        };
        let are_single = result.words() == 1 && operands.iter().all(|operand| operand.1.is_none());
        let inline = match kind {
            _ if !are_single => None,
            _ if let Some(constant) = self.folded(operator, [format, detail], seen) => Some(constant),
            _ if self.caution() >= GENERAL => None,
            Kind::Integer => self.on_univac_integers(operator, detail, seen),
            Kind::Real => self.on_univac_reals(operator, detail, seen),
            _ => None,
        };
        let result = match inline {
            Some(item) => (item, None),
            None => {
                let code = helpers::univac_code(operator, [format, detail]);
                let computed = self.compute(code, &operands, result.words() == 2)?;
                match operator {
                    Frel => (Bits::new(self.boxed(computed.0), Range::TRUTH).into(), None),
                    Ibit => (Bits::new(self.boxed(computed.0), IMAGES).into(), None),
                    Iadd | Isub | Imul | Iquo | Irem | Iabs | Inum | Ffix => {
                        (Bits::new(self.boxed(computed.0), INTEGERS).into(), None)
                    }
                    _ => computed,
                }
            }
        };
        self.push_wide(result);
        Some(())
    }

    /// The result, if the operands are constants. Nothing later would cut it as the 1108 does.
    fn folded(&mut self, operator: Operator, syllables: [u8; 2], operands: [Seen; 2]) -> Option<Item> {
        let [a, b] = operands.map(|(item, _)| match item {
            Item::Real(Real { value, form: Form::Never | Form::IfZero, .. }) => match self.g.node(value) {
                Node::Float(bits) => Some(Cell((f64::from_bits(bits) + 0.0).to_bits())),
                _ => None,
            },
            _ => self.as_constant(item),
        });
        let result = quickly(self.machine.arithmetic, operator, syllables, a?.into(), b?.into())?;
        Some(self.constant(result.first()))
    }

    /// An operand that rests as an integer. It is taken to be no image of a negative number, unless `may_be_image`.
    fn univac_word(&mut self, (item, forms): Seen, may_be_image: bool) -> Option<Bits> {
        let Item::Bits(bits) = item else { return None };
        if bits.range.within(INTEGERS) || (may_be_image && bits.range.within(WORDS)) {
            return Some(bits);
        }
        let range = if may_be_image { WORDS } else { self.likely_range(forms).meet(INTEGERS) };
        forms.within(Forms::INTEGER).then(|| self.guard_range(bits, range))
    }

    /// The integer that a word stands for.
    fn signed(&mut self, word: Bits) -> Bits {
        if word.range.within(INTEGERS) {
            return word;
        }
        let is_negative = self.g.compare(IntCC::SignedGreaterThan, word.value, MAX_INTEGER);
        let negative = self.g.subtract(word.value, MASK);
        Bits::new(self.g.select(is_negative, negative, word.value), INTEGERS)
    }

    fn image(&mut self, word: Bits) -> Bits {
        if word.range.0 >= 0 {
            return word;
        }
        let sign = self.g.binary(Binary::ShiftRightSigned, word.value, 63);
        let complement = self.g.and(sign, MASK);
        Bits::new(self.g.add(word.value, complement), IMAGES)
    }

    fn on_univac_integers(&mut self, operator: Operator, detail: u8, operands: [Seen; 2]) -> Option<Item> {
        let is_wary = self.caution() > 0;
        let expects_image = matches!(operator, Ibit | Fcut) && operands[0].1.meets(Forms::LARGE);
        let word = self.univac_word(operands[0], is_wary || expects_image)?;
        let a = self.signed(word);
        let b = match operands[0].0 == operands[1].0 {
            true => a,
            false => self.univac_word(operands[1], is_wary).map(|word| self.signed(word))?,
        };
        let result = match operator {
            Iadd | Isub | Imul => self.wrapping(operator, a, b),
            Iquo | Irem => self.divided(a, b, operator == Irem),
            Iabs => self.absolute(a),
            Inum => a,
            Ibit => self.image(word),
            Fcut if word.range.within(INTEGERS) => word,
            Fcut => {
                let is_minus_zero = self.g.equal(word.value, MASK);
                Bits::new(self.g.select(is_minus_zero, MASK, a.value), WORDS)
            }
            Fneg if word.range.0 > 0 && word.range.within(INTEGERS) => {
                Bits::new(self.g.subtract(0, a.value), Range(-a.range.1, -a.range.0))
            }
            Fneg => {
                let (is_zero, negated) = (self.g.equal(word.value, 0), self.g.subtract(0, a.value));
                Bits::new(self.g.select(is_zero, MASK, negated), WORDS)
            }
            Frel => {
                use IntCC::*;
                let relations = [
                    SignedLessThan,
                    Equal,
                    SignedLessThanOrEqual,
                    SignedGreaterThan,
                    NotEqual,
                    SignedGreaterThanOrEqual,
                ];
                let condition =
                    self.g.compare(*relations.get(usize::from(detail).checked_sub(1)?)?, a.value, b.value);
                self.comparison = Some((self.step, condition, [a, b]));
                return Some(self.truth_item(condition));
            }
            Ffun if detail == Kind::Real as u8 => {
                let value = self.g.unary(Unary::ToFloat, a.value);
                let value =
                    if a.range.magnitude() >> 27 == 0 { value } else { self.chopped_to_single(value) };
                return Some(Item::Real(Real { value, form: Form::IfZero, scale: Scale(0, 35) }));
            }
            _ => return None,
        };
        Some(result.into())
    }

    /// A sum, a difference or a product. Until one has overflowed, it is only checked.
    fn wrapping(&mut self, operator: Operator, a: Bits, b: Bits) -> Bits {
        let (operation, bounds): (_, fn(i64, i64) -> Option<i64>) = match operator {
            Iadd => (Binary::Add, i64::checked_add),
            Isub => (Binary::Subtract, i64::checked_sub),
            _ => (Binary::Multiply, i64::checked_mul),
        };
        let value = self.g.binary(operation, a.value, b.value);
        if let Some(range) = a.range.corners(b.range, bounds)
            && (range.within(INTEGERS) || self.caution() == 0)
        {
            return self.guard_result(Bits { value, range, class: Class::Any }, INTEGERS);
        }
        if operator != Imul {
            let image = self.image(Bits::new(value, Range(-2 * MAX_INTEGER, 2 * MAX_INTEGER)));
            return self.signed(image);
        }
        let [first, second] = [a, b].map(|factor| self.absolute(factor).value);
        let magnitude = self.g.multiply(first, second);
        let low = Bits::new(self.g.and(magnitude, MASK), IMAGES);
        let low = self.signed(low).value;
        let [first, second] = [a, b].map(|factor| self.g.binary(Binary::ShiftRightSigned, factor.value, 63));
        let (is_positive, negated) = (self.g.equal(first, second), self.g.subtract(0, low));
        Bits::new(self.g.select(is_positive, low, negated), INTEGERS)
    }

    /// An operand as a float. With `takes_minus_zero`, that becomes zero.
    fn univac_real(&mut self, (item, forms): Seen, takes_minus_zero: bool) -> Option<Real> {
        let plain = Forms::REAL | Forms::ZERO;
        match item {
            Item::Real(real @ Real { form: Form::Never | Form::IfZero, .. }) => Some(real),
            Item::Bits(bits) if bits.range == Range(0, 0) => {
                Some(Real { value: self.g.value(0.0), form: Form::IfZero, scale: Scale(0, 0) })
            }
            Item::Bits(bits) if forms.within(plain) && !bits.range.within(Range::INTEGER) => {
                if self.is_bold() { Some(self.real_of_scale(bits, USUAL)) } else { self.real(item, plain) }
            }
            _ if forms.within(plain) || (takes_minus_zero && forms.within(plain | Forms::LARGE)) => {
                let cell = self.boxed(item);
                let is_minus_zero =
                    if takes_minus_zero { self.g.equal(cell, MASK) } else { self.g.truth(false) };
                let cell = Bits::of_class(self.g.select(is_minus_zero, 0, cell), Class::Any);
                self.real(cell.into(), plain)
            }
            _ => None,
        }
    }

    /// A float with a REAL's digits.
    fn chopped_to_single(&mut self, value: Value) -> Value {
        if self.is_native() {
            value
        } else {
            self.g.binary(Binary::FloatAnd, value, f64::from_bits(REAL_BITS))
        }
    }

    /// The value before zero was added to turn minus zero into zero, for a use that cannot tell them apart.
    fn of_either_zero(&self, value: Value) -> Value {
        match self.g.node(value) {
            Node::Binary(Binary::FloatAdd, inner, zero) | Node::Binary(Binary::FloatAdd, zero, inner)
                if self.g.node(zero) == Node::Float(0) =>
            {
                inner
            }
            _ => value,
        }
    }

    fn on_univac_reals(&mut self, operator: Operator, detail: u8, operands: [Seen; 2]) -> Option<Item> {
        let is_in_line = matches!(operator, Fadd | Fsub | Fmul | Fdiv | Frel | Fneg | Fabs | Fcut | Ffix)
            || (operator == Ffun && detail == Function::Sqrt as u8);
        let a = self.univac_real(is_in_line.then_some(operands[0])?, !matches!(operator, Fneg | Fcut))?;
        let b = if operands[0].0 == operands[1].0 { a } else { self.univac_real(operands[1], true)? };
        let [x, y] = [a.value, b.value].map(|value| self.of_either_zero(value));
        self.chops |= !self.is_native();
        let may_be_minus_zero = match operator {
            Fadd => x != a.value && y != b.value,
            Fsub => x != a.value,
            Fmul => x != y,
            Fdiv => true,
            Frel => {
                use FloatCC::*;
                let relations = [LessThan, Equal, LessThanOrEqual, GreaterThan, NotEqual, GreaterThanOrEqual];
                let condition =
                    self.g.compare_floats(*relations.get(usize::from(detail).checked_sub(1)?)?, x, y);
                return Some(self.truth_item(condition));
            }
            Fcut => return Some(Item::Real(a)),
            Fabs => return Some(Item::Real(Real { value: self.g.unary(Unary::Magnitude, x), ..a })),
            Fneg => return Some(self.complemented(a)),
            Ffix => return self.univac_whole(a, Fixing::from_code(detail)?),
            _ => return Some(self.univac_root(a)),
        };
        let operation = float_operation(operator);
        let (whole, mut scale) = (self.g.binary(operation, x, y), a.scale_with(operation, b));
        // However many terms a sum has, it is a multiple of the least last place among them.
        let grain = matches!(operator, Fadd | Fsub).then(|| self.grain(a).min(self.grain(b)));
        scale.0 = grain.unwrap_or(scale.0);
        if ![scale, a.scale, b.scale].iter().all(|scale| scale.within(REALS)) {
            scale = if self.is_bold() { USUAL } else { REALS };
            self.guard_scale(whole, scale);
        }
        let value = self.chopped_to_single(whole);
        // Under native arithmetic, any operand may be the host's minus zero, and a store sees to that.
        let value = if may_be_minus_zero && !self.is_native() {
            self.g.binary(Binary::FloatAdd, value, 0.0)
        } else {
            value
        };
        if let Some(grain) = grain {
            self.grains.entry(value).and_modify(|known| *known = grain.min(*known)).or_insert(grain);
        }
        Some(Item::Real(Real { value, form: Form::IfZero, scale }))
    }

    /// A power of two that a real is a multiple of.
    fn grain(&self, real: Real) -> i32 {
        self.grains.get(&real.value).map_or(i32::MIN, |&grain| grain).max(real.scale.0 - 52)
    }

    fn complemented(&mut self, real: Real) -> Item {
        let negated = Real { value: self.g.unary(Unary::Negate, real.value), form: Form::Never, ..real };
        if real.form == Form::Never {
            return Item::Real(negated);
        }
        let is_zero = self.g.compare_floats(FloatCC::Equal, real.value, 0.0);
        if self.caution() == 0 && !self.profile().result.meets(Forms::LARGE) {
            let holds = self.g.not(is_zero);
            self.guard_value(holds);
            return Item::Real(negated);
        }
        let bits = self.g.unary(Unary::Bits, negated.value);
        Bits::of_class(self.g.select(is_zero, MASK, bits), Class::Single).into()
    }

    fn univac_whole(&mut self, real: Real, fixing: Fixing) -> Option<Item> {
        let whole = match fixing {
            Fixing::Round | Fixing::Truncate => self.whole(real, fixing == Fixing::Round),
            Fixing::Floor => {
                let value = self.g.unary(Unary::Floor, real.value);
                self.whole(Real { value, ..real }, false)
            }
            Fixing::Exponent => return None,
        };
        let holds = self.is_within(whole, INTEGERS);
        self.guard_value(holds);
        Some(Bits::new(whole.value, INTEGERS).into())
    }

    fn univac_root(&mut self, real: Real) -> Item {
        let mut value = self.g.unary(Unary::SquareRoot, real.value);
        if !self.is_native() {
            let bits = self.g.unary(Unary::Bits, value);
            let raised = self.g.add(bits, !REAL_BITS / 2 + 1);
            let kept = self.g.and(raised, REAL_BITS);
            value = self.g.unary(Unary::FromBits, kept);
        }
        self.guard_scale(value, REALS);
        Item::Real(Real { value, form: Form::IfZero, scale: REALS })
    }
}
