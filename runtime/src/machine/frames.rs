//! Marking the stack, entering procedures and leaving them.

use saguaro_ir::Fault;
use saguaro_ir::code_file::FIRST_CELL;

use super::{Location, Machine, Processor};
use crate::Trap;
use crate::cell::control::{OFFSET_BITS, Resume};
use crate::cell::{Cell, Control, Flags, Item};
use crate::code::{Action, FINISH, Forms};

/// One procedure that has been entered and not left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation {
    pub frame: u32,
    /// The step under way: in all but the newest, a call.
    pub step: u32,
}

#[cold]
fn sequence(detail: &str) -> Trap {
    Trap::fault(Fault::Sequence, detail)
}

impl Machine {
    /// The distance from the top of the stack down to the newest mark.
    #[inline]
    fn distance_to_mark(&self) -> Result<u32, Trap> {
        let below = self.at.top.wrapping_sub(self.at.mark);
        if below >> OFFSET_BITS == 0 { Ok(below) } else { Err(self.stack_overflow()) }
    }

    #[cold]
    pub(crate) fn stack_overflow(&self) -> Trap {
        Trap::fault(
            Fault::StackOverflow,
            format!("the stack is limited to {} words", self.stack.end - self.stack.start),
        )
    }

    /// MKST.
    #[inline]
    pub(crate) fn mark_stack(&mut self) -> Result<(), Trap> {
        let below = self.distance_to_mark()?;
        self.at.mark = self.at.top;
        self.push_cell(Control::Mark { link: 0, below, entered: false, resume: Resume::Push }.cell());
        self.at.floor = self.at.top;
        Ok(())
    }

    /// The procedure that the frame at `address` belongs to.
    #[inline(always)]
    pub(crate) fn procedure_of(&self, address: u32) -> Option<u32> {
        match Control::of(self.arena.get(address.wrapping_add(1))) {
            Some(Control::Return { procedure, .. }) => Some(procedure),
            _ => None,
        }
    }

    /// The frame that is the static link of the one at `address`.
    #[inline(always)]
    pub fn link_of(&self, address: u32) -> u32 {
        self.arena.get(address).0 as u32 & self.arena.mask()
    }

    /// Turns the newest mark into a frame, and goes to the procedure's prologue.
    #[inline]
    pub(crate) fn activate(
        &mut self,
        entry: u32,
        procedure: u32,
        link: u32,
        resume: Resume,
        back: u32,
    ) -> Result<(), Trap> {
        let callee = &self.code.procedures[procedure as usize];
        if callee.steps.start != entry || callee.parent.is_none() || callee.parent != self.procedure_of(link)
        {
            return Err(sequence("the program word is not that of a procedure of its frame"));
        }
        let mark = self.at.mark;
        let passed = self.at.top.wrapping_sub(mark + FIRST_CELL);
        if passed != callee.parameters {
            let name = &self.code.segment(procedure).name;
            return Err(Trap::invalid(format!(
                "{name} takes {} words of parameters, not {passed}",
                callee.parameters
            )));
        }
        let Some(Control::Mark { below, .. }) = Control::of(self.arena.get(mark)) else {
            return Err(sequence("the mark-stack word has been overwritten"));
        };
        self.arena.set(mark, Control::Mark { link, below, entered: true, resume }.cell());
        self.arena.set(mark + 1, Control::Return { step: back, procedure, flip_flops: 0 }.cell());
        self.code.profiles[self.current as usize].note_callee(procedure);
        (self.at.frame, self.at.step, self.at.floor) = (mark, entry, self.at.top);
        Ok(())
    }

    /// Calls the procedure whose word lies at `place`, which comes back to the step `back`.
    pub(crate) fn call(
        &mut self,
        place: Location,
        arguments: &[Item],
        resume: Resume,
        back: u32,
    ) -> Result<(), Trap> {
        let (Some(Control::Program { step, procedure }), Location::Stack { frame, .. }) =
            (Control::of(self.read(place)?), place)
        else {
            return Err(Trap::invalid("what is called is not a procedure"));
        };
        self.mark_stack()?;
        self.push_cell(Cell::ZERO);
        arguments.iter().for_each(|&argument| self.push(argument));
        self.activate(step, procedure, frame, resume, back)
    }

    /// Pushes a new frame's own cells.
    #[inline]
    pub(crate) fn prologue(&mut self) -> Result<(), Trap> {
        let procedure = self.code.steps[self.current as usize].procedure;
        let end = self.at.frame + self.code.procedures[procedure as usize].cells;
        if end > self.stack.end {
            return Err(self.stack_overflow());
        }
        self.fill_frame(self.at.frame, procedure);
        (self.at.top, self.at.floor) = (end, end);
        Ok(())
    }

    /// Writes the cells that follow a frame's parameters, and keeps the flip-flops if the procedure may change them.
    #[inline(always)]
    pub(crate) fn fill_frame(&mut self, frame: u32, procedure: u32) {
        let procedure = &self.code.procedures[procedure as usize];
        for (address, &cell) in (frame + FIRST_CELL + procedure.parameters..).zip(&procedure.template) {
            self.arena.set(address, cell);
        }
        if procedure.sets_flags
            && let Some(Control::Return { step, procedure, .. }) = Control::of(self.arena.get(frame + 1))
        {
            self.arena
                .set(frame + 1, Control::Return { step, procedure, flip_flops: self.flags.pack() }.cell());
        }
    }

    /// The mark before the one at `mark`, and the frame that it lies in.
    #[inline(always)]
    pub(crate) fn below(&self, mark: u32) -> Option<(u32, u32)> {
        let (mut frame, mut first) = (mark, None);
        loop {
            let Some(Control::Mark { below, entered, .. }) = Control::of(self.arena.get(frame)) else {
                return None;
            };
            if let (Some(first), true) = (first, entered) {
                return Some((first, frame));
            }
            frame = frame.checked_sub(below).filter(|_| below > 0)?;
            first = first.or(Some(frame));
        }
    }

    /// Sets the processor in a frame, with `mark` the newest mark.
    #[inline]
    pub(crate) fn stand(&mut self, step: u32, frame: u32, mark: u32, top: u32) {
        let own = match self.code.steps[step as usize].action {
            Action::Prologue | Action::Finish => top,
            _ => frame + self.code.procedure_at(step).cells,
        };
        self.at = Processor { step, frame, mark, top, floor: own.max(mark + 1) };
    }

    /// Drops the newest mark, which has not been entered, and what lies above it.
    #[inline]
    pub(crate) fn drop_call(&mut self) -> Result<(), Trap> {
        let top = self.at.mark;
        match Control::of(self.arena.get(top)) {
            Some(Control::Mark { below, .. }) if top.checked_sub(below) >= Some(self.at.frame) => {
                self.stand(self.at.step, self.at.frame, top - below, top);
                Ok(())
            }
            _ => Err(sequence("the mark-stack word has been overwritten")),
        }
    }

    /// EXIT or RETN.
    #[inline]
    pub(crate) fn leave(&mut self, result: Option<Item>) -> Result<(), Trap> {
        let frame = self.at.frame;
        let (Some(Control::Mark { resume, .. }), Some(Control::Return { step, procedure, flip_flops })) =
            (Control::of(self.arena.get(frame)), Control::of(self.arena.get(frame + 1)))
        else {
            return Err(sequence("the frame's control words have been overwritten"));
        };
        if self.code.procedures[procedure as usize].sets_flags {
            self.flags = Flags::unpack(flip_flops);
        }
        self.come_back(step, resume, result)
    }

    /// Drops the running frame, and gives its result to the step before `step`.
    #[inline]
    pub(crate) fn come_back(&mut self, step: u32, resume: Resume, result: Option<Item>) -> Result<(), Trap> {
        let top = self.at.frame;
        if step == FINISH {
            let frame = self.below(top).map_or(top, |(_, frame)| frame);
            self.stand(FINISH, frame, frame, top);
            if frame == top {
                if self.processes.watched == Some(self.processes.running) {
                    self.processes.returned = result;
                }
                self.push_cell(Cell::ZERO);
            }
            return Ok(());
        }
        let caller = self.code.steps[step as usize].procedure;
        let Some((mark, frame)) =
            self.below(top).filter(|&(_, frame)| self.procedure_of(frame) == Some(caller))
        else {
            return Err(sequence("the caller's frame has been overwritten"));
        };
        self.stand(step, frame, mark, top);
        if resume == Resume::Discard {
            return Ok(());
        }
        self.current = step - 1;
        match (resume, result) {
            (Resume::Push, None) => {}
            (_, None) => return Err(Trap::invalid("a procedure without a value stands for a variable")),
            (Resume::Value, Some(Item::One(cell))) if !cell.is_single() => {
                self.code.profiles[step as usize - 1].second |= Forms::of(cell);
                let place = self.locate(cell)?;
                self.value_at(place)?;
            }
            (Resume::Evaluate, Some(Item::One(cell))) => self.evaluate(cell)?,
            (_, Some(item)) => self.push(item),
        }
        if self.at.frame == frame {
            let forms =
                if self.at.top == top { Forms::NOTHING } else { Forms::of(self.arena.get(self.at.top - 1)) };
            self.code.profiles[step as usize - 1].result |= forms;
        }
        Ok(())
    }

    /// The procedures under way on the running stack, newest first. The newest is at `step`.
    pub fn activations(&self, step: u32) -> impl Iterator<Item = Activation> + '_ {
        let newest = Some(Activation { frame: self.at.frame, step }).filter(|_| step != FINISH);
        std::iter::successors(newest, |callee| {
            let (Control::Mark { resume, .. }, Control::Return { step: step @ 1.., .. }) =
                (Control::of(self.arena.get(callee.frame))?, Control::of(self.arena.get(callee.frame + 1))?)
            else {
                return None;
            };
            Some(Activation {
                frame: self.below(callee.frame)?.1,
                step: step - u32::from(resume != Resume::Discard),
            })
        })
    }

    /// Writes the first frame of a stack. Gives the processor at its prologue, if the arguments fit.
    pub(crate) fn first_frame(
        &mut self,
        base: u32,
        (procedure, link): (u32, u32),
        arguments: &[Item],
    ) -> Option<Processor> {
        let running = std::mem::replace(&mut self.at.top, base);
        self.push_cell(Control::Mark { link, below: 0, entered: true, resume: Resume::Push }.cell());
        self.push_cell(Control::Return { step: FINISH, procedure, flip_flops: 0 }.cell());
        arguments.iter().for_each(|&argument| self.push(argument));
        let (top, callee) =
            (std::mem::replace(&mut self.at.top, running), &self.code.procedures[procedure as usize]);
        let at = Processor { step: callee.steps.start, frame: base, mark: base, top, floor: top };
        (top - base == FIRST_CELL + callee.parameters).then_some(at)
    }
}
