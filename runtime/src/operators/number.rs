//! Arithmetic, relations and decimal scaling.

use saguaro_ir::instruction::Instruction;
use saguaro_ir::operator::{Operator, Shape};
use saguaro_ir::{Double, Fault, Operand, arithmetic};

use crate::cell::{Cell, Item};
use crate::machine::not_an_operand;
use crate::math::shown;
use crate::{Machine, Trap};

#[cold]
fn described(fault: Fault, operator: Operator, operands: &[Item]) -> Trap {
    let sign = match operator {
        Operator::Add => "+",
        Operator::Subt => "-",
        Operator::Mult | Operator::Mulx => "*",
        Operator::Divd => "/",
        Operator::Idiv => "DIV",
        Operator::Rdiv => "MOD",
        _ => "against",
    };
    let operands: Vec<_> = operands.iter().map(|&operand| shown(operand)).collect();
    let hint = if fault == Fault::IntegerOverflow && operands.len() == 1 {
        " is too large for an integer"
    } else {
        ""
    };
    Trap::fault(fault, operands.join(&format!(" {sign} ")) + hint)
}

impl Machine {
    #[inline]
    pub(super) fn arithmetic_operator(&mut self, operator: Operator) -> Result<(), Trap> {
        let right = self.pop()?;
        let left = if operator.info().pops == 2 { Some(self.pop()?) } else { None };
        match self.arithmetic.operate(operator, left, right) {
            Ok(item) => self.push(item),
            Err(fault @ Fault::ExponentUnderflow) => {
                let is_double = |item| matches!(item, Item::Double(_));
                let stays_double = !matches!(operator, Operator::Sngl | Operator::Sngt)
                    && (operator == Operator::Mulx || is_double(right) || left.is_some_and(is_double));
                if self.would_catch(fault) {
                    self.services.underflowed_double = stays_double;
                    return Err(described(
                        fault,
                        operator,
                        &left.into_iter().chain([right]).collect::<Vec<_>>(),
                    ));
                }
                self.push(if stays_double { Item::Double(Double::default()) } else { Cell::ZERO.into() });
            }
            Err(fault) => {
                return Err(described(fault, operator, &left.into_iter().chain([right]).collect::<Vec<_>>()));
            }
        }
        Ok(())
    }

    pub(super) fn scale_operator(&mut self, instruction: Instruction) -> Result<(), Trap> {
        use Operator::*;
        let operator = instruction.operator;
        match operator {
            Rtff => self.push_cell(Cell::boolean(self.flags.true_false)),
            Roff => {
                let overflow = std::mem::take(&mut self.flags.overflow);
                self.push_cell(Cell::boolean(overflow));
            }
            Sxsn => {
                let item = self.pop()?;
                self.flags.external_sign = self.bits(item).is_negative();
                self.push(item);
            }
            _ => {
                let is_fixed = operator.info().shape == Shape::Byte;
                let places = if is_fixed { instruction.syllables()[0].into() } else { self.pop_integer()? };
                let item = self.pop()?;
                let value = item.operand().ok_or_else(|| not_an_operand(item))?;
                self.scale(operator, value, places)?;
            }
        }
        Ok(())
    }

    fn scale(&mut self, operator: Operator, value: Operand, places: i64) -> Result<(), Trap> {
        use Operator::*;
        let explain =
            |fault| Trap::fault(fault, format!("{} scaled by {places} places", shown(value.into())));
        match operator {
            Sclf | Dslf => self.push(arithmetic::scale_left(value, places).map_err(explain)?),
            Scrt | Dsrt => self.push(arithmetic::scale_right_truncate(value, places).map_err(explain)?),
            Scrr | Dsrr => self.push(arithmetic::scale_right_round(value, places).map_err(explain)?),
            Scrs | Dsrs => {
                let scaled = arithmetic::scale_right_save(value, places).map_err(explain)?;
                self.push_cell(Cell::raw(scaled.digits));
                self.push(scaled.quotient);
            }
            _ => {
                let scaled = arithmetic::scale_right_final(value, places).map_err(explain)?;
                self.flags.external_sign = scaled.negative;
                self.flags.overflow |= scaled.overflow;
                self.push_cell(Cell::raw(scaled.digits));
            }
        }
        Ok(())
    }
}
