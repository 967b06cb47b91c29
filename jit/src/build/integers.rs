//! The arithmetic operators: the choice among integers, reals and the runtime's own routine, and the first.
//!
//! An integer carries its range, so a check for overflow is made only where the range allows one.

use saguaro_ir::Word;
use saguaro_ir::operator::Operator;
use saguaro_runtime::code::Forms;
use saguaro_runtime::memory::Registers;
use saguaro_runtime::native::{self, helpers};

use super::Builder;
use super::guard::GENERAL;
use super::item::{Bits, Class, Item, Range};
use crate::graph::{Binary, Graph, Instruction, IntCC, Width};

pub type Wide = (Item, Option<Item>);

fn integer_relation(operator: Operator) -> Option<IntCC> {
    Some(match operator {
        Operator::Less => IntCC::SignedLessThan,
        Operator::Lseq => IntCC::SignedLessThanOrEqual,
        Operator::Grtr => IntCC::SignedGreaterThan,
        Operator::Greq => IntCC::SignedGreaterThanOrEqual,
        Operator::Equl => IntCC::Equal,
        Operator::Neql => IntCC::NotEqual,
        _ => return None,
    })
}

impl Builder<'_> {
    pub(super) fn arithmetic(&mut self, operator: Operator) -> Option<()> {
        let right = self.pop_wide()?;
        let left = if operator.info().pops == 2 { Some(self.pop_wide()?) } else { None };
        let inline = match (left, right) {
            (None, (operand, None)) => self.conversion(operator, operand),
            (Some((left, None)), (right, None)) => self.combination(operator, left, right),
            _ => None,
        };
        let gives_double = match operator {
            Operator::Mulx | Operator::Xtnd | Operator::Ntgd => true,
            Operator::Ntgr | Operator::Ntia | Operator::Sngl | Operator::Sngt => false,
            _ => {
                integer_relation(operator).is_none()
                    && (right.1.is_some() || left.is_some_and(|left| left.1.is_some()))
            }
        };
        let result = match inline {
            Some(item) => (item, None),
            None => {
                let operands: Vec<_> = left.into_iter().chain([right]).collect();
                let computed = self.compute(operator as u32, &operands, gives_double)?;
                let range = match operator {
                    _ if integer_relation(operator).is_some() => Range::TRUTH,
                    Operator::Ntgr | Operator::Ntia => Range::INTEGER,
                    _ => Range::ANY,
                };
                if range == Range::ANY {
                    computed
                } else {
                    (Bits::new(self.boxed(computed.0), range).into(), None)
                }
            }
        };
        self.push_wide(result);
        Some(())
    }

    /// Calls the runtime's routine for an operator or a service that changes nothing. It may not fault.
    pub(super) fn compute(&mut self, code: u32, operands: &[Wide], gives_double: bool) -> Option<Wide> {
        let mut arguments = vec![Graph::REGISTERS, self.g.value(code)];
        for &(first, second) in operands
            .get(..2)
            .filter(|_| operands.len() == 2)
            .or(operands.get(..1).filter(|_| operands.len() == 1))?
        {
            arguments.extend([self.boxed(first), self.boxed(second.unwrap_or(first))]);
        }
        arguments.resize(6, self.g.value(native::NOTHING));
        let result = self.call_helper(helpers::compute as *const (), &arguments);
        let holds = if gives_double { self.g.equal(result, native::DOUBLE) } else { self.is_single(result) };
        self.guard(holds);
        if !gives_double {
            return Some((Bits::of_class(result, Class::Single).into(), None));
        }
        let spare = std::mem::offset_of!(Registers, spare) as i32;
        let [high, low] = [0, 8].map(|offset| {
            Bits::of_class(self.load_here(Width::Word, Graph::REGISTERS, spare + offset), Class::Half).into()
        });
        Some((high, Some(low)))
    }

    /// An operand as NTGR would give it.
    pub(super) fn rounded(&mut self, item: Item, forms: Forms) -> Option<Bits> {
        if let Some(integer) = self.integer(item, forms) {
            return Some(integer);
        }
        if let Some(real) = self.real(item, forms) {
            return Some(self.whole(real, true));
        }
        let bits = Some(self.as_bits(item)).filter(|bits| bits.class == Class::Single)?;
        let is_integer = self.is_within(bits, Range::INTEGER);
        let value = self.unless(is_integer, bits.value, |this| {
            let computed = this
                .compute(Operator::Ntgr as u32, &[(item, None)], false)
                .expect("one operand is not too many");
            this.boxed(computed.0)
        });
        Some(Bits::new(value, Range::INTEGER))
    }

    fn conversion(&mut self, operator: Operator, operand: Item) -> Option<Item> {
        let forms = self.profile().top;
        match operator {
            Operator::Ntgr => self.rounded(operand, forms).map(Item::from),
            Operator::Ntia => self
                .integer(operand, forms)
                .or_else(|| self.real(operand, forms).map(|real| self.whole(real, false)))
                .map(Item::from),
            Operator::Chsn if let Some(Bits { value, range, .. }) = self.integer(operand, forms) => {
                let negated = Bits::new(self.g.subtract(0, value), Range(-range.1, -range.0));
                if range.0 > 0
                    || range.1 < 0
                    || self.code.steps[self.step as usize + 1].operator() == Some(Operator::Ntgr)
                {
                    return Some(negated.into());
                }
                // Minus zero rests as bits.
                let is_zero = self.g.equal(value, 0);
                Some(
                    Bits::new(
                        self.g.select(is_zero, Word::SIGN, negated.value),
                        negated.range.join(Range(0, Word::SIGN as i64)),
                    )
                    .into(),
                )
            }
            Operator::Chsn => self.real(operand, forms).map(|real| self.negated(real)),
            _ => None,
        }
    }

    fn combination(&mut self, operator: Operator, left: Item, right: Item) -> Option<Item> {
        let profile = self.profile();
        let are_integers = self.looks_integer(left, profile.second) && self.looks_integer(right, profile.top);
        let stays_integer = profile.result.within(Forms::INTEGER) && self.caution() < GENERAL;
        let relation = integer_relation(operator);
        let divides = matches!(operator, Operator::Idiv | Operator::Rdiv);
        if !are_integers
            || !(relation.is_some() || divides || stays_integer)
            || matches!(operator, Operator::Divd | Operator::Mulx)
        {
            return self.real_combination(operator, left, right);
        }
        let a = self.integer(left, profile.second)?;
        let b = if left == right { a } else { self.integer(right, profile.top)? };
        let Some(relation) = relation else {
            return Some(
                if divides {
                    self.divided(a, b, operator == Operator::Rdiv)
                } else {
                    self.combined(operator, a, b)
                }
                .into(),
            );
        };
        let condition = self.g.compare(relation, a.value, b.value);
        self.comparison = Some((self.step, condition, [a, b]));
        Some(self.truth_item(condition))
    }

    fn combined(&mut self, operator: Operator, a: Bits, b: Bits) -> Bits {
        let (operation, bounds): (_, fn(i64, i64) -> Option<i64>) = match operator {
            Operator::Add => (Binary::Add, i64::checked_add),
            Operator::Subt => (Binary::Subtract, i64::checked_sub),
            _ => (Binary::Multiply, i64::checked_mul),
        };
        let (value, range) = (self.g.binary(operation, a.value, b.value), a.range.corners(b.range, bounds));
        if range.is_none() {
            let (high, sign) = (
                self.g.binary(Binary::MultiplyHigh, a.value, b.value),
                self.g.binary(Binary::ShiftRightSigned, value, 63),
            );
            let holds = self.g.equal(high, sign);
            self.guard_value(holds);
        }
        let unchecked = Bits { value, range: range.unwrap_or(Range::ANY), class: Class::Any };
        self.guard_result(unchecked, Range::INTEGER)
    }

    pub(super) fn divided(&mut self, a: Bits, b: Bits, wants_remainder: bool) -> Bits {
        if b.range.0 <= 0 && b.range.1 >= 0 {
            let holds = self.g.compare(IntCC::NotEqual, b.value, 0);
            self.guard_value(holds);
        }
        let is_natural = a.range.0 >= 0 && b.range.0 >= 0;
        let most = if wants_remainder {
            a.range.magnitude().min((b.range.magnitude() - 1).max(0))
        } else {
            a.range.magnitude() / b.range.0.max(1)
        };
        let range = Range(if is_natural || (wants_remainder && a.range.0 >= 0) { 0 } else { -most }, most);
        let value = match self
            .g
            .constant(b.value)
            .filter(|&divisor| is_natural && (divisor as u64).is_power_of_two())
        {
            Some(divisor) if wants_remainder => self.g.and(a.value, divisor - 1),
            Some(divisor) => self.g.right(a.value, divisor.ilog2()),
            None => {
                let bits = if !is_natural {
                    0
                } else if a.range.join(b.range).within(Range::INDEX) {
                    32
                } else {
                    64
                };
                let result = self.g.placed(false, self.time);
                self.emit(Instruction::Divide {
                    result,
                    operands: [a.value, b.value],
                    wants_remainder,
                    bits,
                });
                result
            }
        };
        Bits::new(value, range)
    }
}
