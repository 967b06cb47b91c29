//! The meaning of each operator, by family.

mod bits;
mod control;
mod index;
mod number;
mod search;
mod stack;
mod step;
mod system;

use saguaro_ir::code_file::Size;
use saguaro_ir::instruction::Instruction;
use saguaro_ir::operator::Family;
use saguaro_ir::univac::Kind;

use crate::cell::{Cell, Descriptor, Item};
use crate::code::Paths;
use crate::text::Unit;
use crate::{Machine, Trap};

impl Machine {
    #[inline]
    fn operate(&mut self, instruction: Instruction) -> Result<(), Trap> {
        let operator = instruction.operator;
        match operator.info().family {
            Family::Arithmetic => self.arithmetic_operator(operator),
            Family::Bits => self.bit_operator(instruction),
            Family::Control => self.control_operator(operator),
            Family::Guest if Kind::from_code(instruction.syllables()[0]).is_some() => {
                self.univac_operator(instruction)
            }
            Family::Guest => self.guest_operator(instruction),
            Family::Heap => self.heap_operator(instruction),
            Family::Reference => self.reference_operator(operator),
            Family::Scale => self.scale_operator(instruction),
            Family::Search => self.search_operator(operator),
            Family::Stack => self.stack_operator(operator),
            Family::System => self.system_operator(operator),
            Family::Text => self.text_operator(instruction),
        }
    }

    fn text_operator(&mut self, Instruction { operator, inline }: Instruction) -> Result<(), Trap> {
        let info = operator.info();
        let mut operands = [Item::One(Cell::ZERO); 4];
        for operand in operands[..info.pops.into()].iter_mut().rev() {
            *operand = self.pop()?;
            if let Some(whole) = Descriptor::of(operand.first())
                && let Some(first) = self.rows.window(whole.row())
            {
                *operand = self.through_window(whole, first)?.reference().into();
            }
            if Descriptor::of(operand.first())
                .is_some_and(|found| !matches!(found.size(), Size::Byte | Size::Single))
            {
                self.note(Paths::NARROW);
            }
        }
        let results =
            Unit { rows: &mut self.rows, flags: &mut self.flags }.operate(operator, inline, operands)?;
        results[..info.pushes.into()].iter().for_each(|&result| self.push(result));
        Ok(())
    }
}
