//! The interpreter's loop: quick operations where there are some, and watched steps elsewhere.

use crate::code::{Action, Forms};
use crate::machine::Processor;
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
}
