//! The single step that defines the machine.

use std::sync::atomic::Ordering::Relaxed;

use saguaro_ir::Tag;

use crate::cell::{Cell, Control};
use crate::code::Action;
use crate::machine::not_an_operand;
use crate::{Machine, Trap};

impl Machine {
    /// Carries out the next step.
    #[inline]
    pub(crate) fn step(&mut self) -> Result<(), Trap> {
        self.begin_step();
        match self.code.steps[self.current as usize].action {
            Action::Finish => {
                self.at.step = self.current;
                self.finish_stack()
            }
            Action::Prologue | Action::Loop => self.arrive(),
            Action::Value(couple, address) => {
                let place = self.resolve(couple, address)?;
                self.value_at(place)
            }
            Action::Name(couple, _) => {
                self.push_cell(Control::Name(couple).cell());
                Ok(())
            }
            Action::Literal(cell) => {
                self.push_cell(cell);
                Ok(())
            }
            Action::Branch { when, target } => {
                if when.is_none() || when == Some(self.pop_truth()?) {
                    self.at.step = target;
                }
                Ok(())
            }
            Action::StepAndBranch(target) => self.step_and_branch(target),
            Action::Operate(instruction) => self.operate(instruction),
        }
    }

    /// Notes the step that is being carried out, and stands at the next.
    #[inline(always)]
    pub(crate) fn begin_step(&mut self) {
        self.current = self.at.step;
        self.arena.registers().step.store(self.current.into(), Relaxed);
        self.at.step += 1;
    }

    /// The step of a prologue or of a loop's head.
    fn arrive(&mut self) -> Result<(), Trap> {
        let (step, frame) = (self.current, self.at.frame);
        self.at.step = step;
        if self.attend()? {
            return Ok(());
        }
        if self.warm(step) && self.run_native(step)? {
            return Ok(());
        }
        debug_assert_eq!(self.at.frame, frame);
        self.at.step = step + 1;
        let budget = &self.arena.registers().budget;
        budget.store(budget.load(Relaxed).saturating_sub(1), Relaxed);
        match self.code.steps[step as usize].action {
            Action::Prologue => self.prologue(),
            _ if self.at.top > self.stack.end => Err(self.stack_overflow()),
            _ => Ok(()),
        }
    }

    /// STBR.
    fn step_and_branch(&mut self, target: u32) -> Result<(), Trap> {
        let reference = self.pop()?.first();
        let (place, cell) = self.follow(reference)?;
        if cell.tag() != Tag::StepIndex {
            let operand = self.item_at(place, cell)?;
            if !operand.is_operand() {
                return Err(not_an_operand(operand));
            }
            self.push(operand);
            self.push_cell(Cell::ZERO);
            return Ok(());
        }
        let word = cell.word();
        let current = word.field(15, 16) + word.field(47, 12);
        self.write(place, Cell::tagged(Tag::StepIndex, word.with_field(15, 16, current)).into())?;
        if current <= word.field(35, 16) {
            self.push_cell(Cell::integer(1));
        } else {
            self.at.step = target;
        }
        Ok(())
    }
}
