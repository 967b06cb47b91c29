//! The operators on the System/370's numbers, and the way from an exceptional result to ALGOL W's handling of it.

use saguaro_ir::instruction::Instruction;

use super::operators::integer;
use crate::cell::Cell;
use crate::guest::{self, Exceptional, Number};
use crate::{Machine, Trap};

impl Machine {
    pub(crate) fn guest_operator(&mut self, instruction: Instruction) -> Result<(), Trap> {
        let (operator, [format, detail, _]) = (instruction.operator, instruction.syllables());
        let [a, b] = self.pop_operands(operator)?;
        let result = match guest::quickly(self.arithmetic, operator, [format, detail], a, b) {
            Some(result) => result,
            None => self.in_algolw(|run| {
                let outcome = if guest::is_integer_operator(operator) {
                    guest::on_integers(operator, format, integer(a)?, integer(b)?).map(Number::Integer)
                } else {
                    guest::on_reals(operator, [format, detail], [a, b], |cell| run.real(cell))
                };
                let recover = |exceptional: Exceptional| run.recover(exceptional, operator, format, [a, b]);
                Ok(match outcome.or_else(recover)? {
                    Number::Integer(integer) => Cell::integer(integer),
                    Number::Real(real) if let Some(cell) = real.cell() => cell,
                    Number::Real(real) => {
                        run.limit_wide_reals();
                        run.real_cell(real)
                    }
                })
            })?,
        };
        self.push_cell(result);
        Ok(())
    }
}
