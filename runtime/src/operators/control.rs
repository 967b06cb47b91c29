//! Calls, returns and computed branches.

use saguaro_ir::Fault;
use saguaro_ir::operator::Operator;

use crate::cell::control::Resume;
use crate::cell::{Cell, Control, Item};
use crate::code::Action;
use crate::machine::Location;
use crate::{Machine, Trap};

impl Machine {
    #[inline]
    pub(super) fn control_operator(&mut self, operator: Operator) -> Result<(), Trap> {
        match operator {
            Operator::Mkst => self.mark_stack(),
            Operator::Imks => {
                let items: [_; 2] = self.pop_several()?;
                self.mark_stack()?;
                items.into_iter().for_each(|item| self.push(item));
                Ok(())
            }
            Operator::Entr => self.enter(),
            Operator::Exit => self.leave(None),
            Operator::Retn => {
                let result = self.pop()?;
                self.leave(Some(result))
            }
            _ => {
                let target = self.pop()?;
                if operator == Operator::Dbun || self.pop_truth()? == (operator == Operator::Dbtr) {
                    self.branch_to(target)?;
                }
                Ok(())
            }
        }
    }

    fn branch_to(&mut self, target: Item) -> Result<(), Trap> {
        let here = self.code.steps[self.current as usize].procedure;
        if target.is_operand() {
            let half_word = target.round()?;
            let step =
                u32::try_from(3 * half_word).ok().and_then(|syllable| self.code.step_at(here, syllable));
            let detail = || format!("no operator starts at half-word {half_word} of the segment");
            self.at.step = step.ok_or_else(|| Trap::fault(Fault::InvalidIndex, detail()))?;
            if self.code.table(self.current).contains(&self.at.step) {
                return Ok(());
            }
        } else {
            let word = if self.target(target.first())?.is_some() {
                self.follow(target.first())?.1
            } else {
                target.first()
            };
            self.at.step = match Control::of(word) {
                Some(Control::Program { step, procedure })
                    if procedure == here && self.code.steps[step as usize].action != Action::Prologue =>
                {
                    step
                }
                Some(Control::Program { .. }) => {
                    return Err(Trap::fault(Fault::Sequence, "the label is in another frame"));
                }
                _ => return Err(Trap::invalid("what is branched to is not a label")),
            };
        }
        self.pass_jump()
    }

    /// ENTR.
    #[inline]
    fn enter(&mut self) -> Result<(), Trap> {
        let mark = self.at.mark;
        if mark == self.at.frame || self.at.top <= mark.wrapping_add(1) {
            return Err(Trap::fault(Fault::Sequence, "ENTR found no marked call"));
        }
        let (place, word) = self.follow(self.arena.get(mark + 1))?;
        match (Control::of(word), place) {
            (Some(Control::Service(number)), _) => self.serve(number),
            (Some(Control::Program { step, procedure }), Location::Stack { frame, .. }) => {
                self.activate(step, procedure, frame, Resume::Push, self.at.step)
            }
            _ if word == Cell::ZERO => {
                Err(Trap::invalid("what is called is NULL").named("INVALID STACK ARGUMENT"))
            }
            _ => Err(Trap::invalid("what is called is not a procedure")),
        }
    }
}
