//! The interpreter's loop, and the single step that defines the machine.

use std::sync::atomic::Ordering::Relaxed;

use saguaro_ir::Tag;

use crate::cell::{Cell, Control};
use crate::code::{Action, Forms};
use crate::machine::{Processor, not_an_operand};
use crate::{Machine, Trap};

impl Machine {
    pub(crate) fn run_to_end(&mut self) {
        while !self.has_ended {
            self.unwinding = false;
            // Loading a program unwinds to here.
            self.quickened.cover(&self.code);
            self.run_above(0);
        }
    }

    /// Interprets until the running frame is below `watch`, or everything must unwind.
    pub(crate) fn run_above(&mut self, watch: u32) {
        while self.at.frame >= watch && !self.unwinding {
            let outcome = if self.careful > 0 {
                self.careful -= 1;
                self.watched_step()
            } else {
                self.run_quickly(watch)
            };
            if let Err(trap) = outcome {
                self.raise(trap);
            }
        }
    }

    /// Runs operations until one declines, and then a single step.
    fn run_quickly(&mut self, watch: u32) -> Result<(), Trap> {
        if self.quickened.is_off {
            return self.watched_step();
        }
        if !self.run_operations(watch)? {
            return Ok(());
        }
        let step = self.at.step as usize;
        if self.code.profiles[step].runs > 0 {
            self.charge(self.code.steps[step].procedure);
        }
        self.watched_step()
    }

    /// One step, with its operands and its result noted in its profile.
    fn watched_step(&mut self) -> Result<(), Trap> {
        let Processor { step, frame, top, floor, .. } = self.at;
        let form_below = |machine: &Self, top: u32| {
            if top > floor { Forms::of(machine.arena.get(top - 1)) } else { Forms::NONE }
        };
        let first = form_below(self, top);
        let second = form_below(self, top.saturating_sub(1 + u32::from(first == Forms::DOUBLE)));
        let action = self.code.steps[step as usize].action;
        if self.code.profiles[step as usize].runs == 0 {
            self.note_stance();
        }
        let profile = &mut self.code.profiles[step as usize];
        profile.runs = profile.runs.saturating_add(1);
        if matches!(action, Action::Operate(_) | Action::Branch { .. }) {
            profile.top |= first;
            profile.second |= second;
        }
        if self.observer.is_some() {
            self.tell_observer(|observer, machine| observer.step(machine));
        }
        self.step()?;
        if self.at.frame == frame && self.at.step == step + 1 {
            let result = form_below(self, self.at.top);
            self.code.profiles[step as usize].result |= result;
        }
        Ok(())
    }

    /// Carries out the next step.
    #[inline]
    pub(crate) fn step(&mut self) -> Result<(), Trap> {
        self.current = self.at.step;
        self.arena.registers().step.store(self.current.into(), Relaxed);
        self.at.step += 1;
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
