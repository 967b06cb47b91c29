//! The operations that enter and leave procedures and thunks.

use saguaro_ir::code_file::FIRST_CELL;

use super::Stance;
use super::operation::Operation;
use super::run::{Cursor, Stop, usual};
use super::values::take;
use crate::Machine;
use crate::cell::control::Resume;
use crate::cell::{Cell, Control, Flags};
use crate::code::{Callee, Forms, Paths};

/// What is known of an ENTR.
#[derive(Clone, Copy)]
pub(super) struct Call {
    /// What MKST and NAMC have pushed, unless the call stands for them too.
    pub pushed: Option<[Cell; 2]>,
    /// The offset of the mark, and the distance to the one before.
    pub mark: u32,
    pub below: u32,
    pub parameters: u32,
    /// The cell named lies at this offset of a fixed frame, or of the one so many static links away.
    pub fixed: Option<u32>,
    pub hops: u8,
    pub offset: u32,
}

impl Machine {
    /// The frame so many static links from this one.
    #[inline(always)]
    pub(super) fn linked(&self, frame: u32, hops: u8) -> u32 {
        (0..hops).fold(frame, |frame, _| self.link_of(frame))
    }

    /// Makes a frame at `frame` for the procedure whose word is `word`, if the step has entered that before.
    #[inline(always)]
    fn open_frame(
        &mut self,
        cursor: &mut Cursor,
        step: u32,
        word: Cell,
        (frame, parameters): (u32, u32),
        mark: Control,
    ) -> Option<()> {
        let (Some(Control::Program { step: start, procedure }), Control::Mark { link, .. }) =
            (Control::of(word), mark)
        else {
            return None;
        };
        let callee = self.code.procedures.get(procedure as usize)?;
        let is_known = match self.code.profiles[step as usize].callee {
            Callee::One(known) => known == procedure,
            known => known == Callee::Many,
        };
        if !is_known || callee.steps.start != start || callee.parent? != self.procedure_of(link)? {
            return None;
        }
        let stance = Some(Stance { top: FIRST_CELL + parameters, mark: 0 })
            .filter(|_| callee.parameters == parameters)?;
        cursor.operation = self.quickened.entry(start, stance)?;
        cursor.frame = self.arena.pointer(frame);
        self.arena.set_pair(
            frame,
            [mark.cell(), Control::Return { step: step + 1, procedure, flip_flops: 0 }.cell()],
        );
        Some(())
    }

    /// ENTR of a procedure that is named, or of a formal one.
    #[inline(always)]
    pub(super) fn call_quickly(&mut self, cursor: &mut Cursor, operation: &Operation) -> Result<(), Stop> {
        let (call, frame) =
            (&self.quickened.calls[operation.constant as usize], self.address_of(cursor.frame));
        if let Some(pushed) = call.pushed {
            usual!((self.arena.pair(frame + call.mark) == pushed).then_some(()));
        }
        let mut link = call.fixed.unwrap_or_else(|| self.linked(frame, call.hops));
        let mut word = self.arena.get(link + call.offset);
        if let Some(Control::Stuffed { frame, offset }) = Control::of(word) {
            (link, word) = (frame, self.arena.get(frame + offset));
        }
        let mark = Control::Mark { link, below: call.below, entered: true, resume: Resume::Push };
        usual!(self.open_frame(cursor, operation.step, word, (frame + call.mark, call.parameters), mark));
        Ok(())
    }

    /// VALC of a cell that holds `word`. Gives its value, or else has entered its thunk.
    #[inline(always)]
    pub(super) fn name_parameter(
        &mut self,
        cursor: &mut Cursor,
        operation: &Operation,
        word: Cell,
    ) -> Result<Option<Cell>, Stop> {
        let Some(Control::Stuffed { frame: link, offset }) = Control::of(word) else {
            let (value, path) = if word.is_single() {
                (word, Paths::DIRECT)
            } else {
                (usual!(take(&self.rows, word)), Paths::ELEMENT)
            };
            let is_known = self.code.profiles[operation.step as usize].paths.meets(path);
            return Ok(Some(usual!(is_known.then_some(value))));
        };
        let word = self.arena.get(link + offset);
        if word.is_single() {
            return Ok(Some(word));
        }
        usual!((operation.detail[0] == 1).then_some(()));
        let Stance { top, mark } = self.quickened.places[operation.step as usize].stance;
        let mark = Control::Mark { link, below: top - mark, entered: true, resume: Resume::Value };
        usual!(self.open_frame(cursor, operation.step, word, (self.address_of(cursor.frame) + top, 0), mark));
        Ok(None)
    }

    /// The prologue of the procedure that the constant numbers.
    #[inline(always)]
    pub(super) fn begin_quickly(&mut self, cursor: &mut Cursor, operation: &Operation) -> Result<(), Stop> {
        let frame = self.address_of(cursor.frame);
        if frame + self.code.procedures[operation.constant as usize].cells > self.stack.end {
            return Err(Stop::Plain);
        }
        self.turn(operation.step)?;
        self.fill_frame(frame, operation.constant as u32);
        cursor.advance();
        Ok(())
    }

    /// EXIT or RETN, to a frame that is not below `watch`.
    #[inline(always)]
    pub(super) fn return_quickly(
        &mut self,
        cursor: &mut Cursor,
        result: Option<Cell>,
        watch: u32,
    ) -> Option<()> {
        let top = self.address_of(cursor.frame);
        let [mark, word] = self.arena.pair(top);
        let (Control::Mark { resume, .. }, Control::Return { step, procedure, flip_flops }) =
            (Control::of(mark)?, Control::of(word)?)
        else {
            return None;
        };
        let result = match (resume, result) {
            (Resume::Push, _) => result,
            (Resume::Value, Some(cell)) if cell.is_single() => result,
            (Resume::Value, Some(cell)) => Some(take(&self.rows, cell)?),
            _ => return None,
        };
        let (mark, frame) = self.below(top).filter(|&(_, frame)| frame >= watch)?;
        let stance = Stance { top: top - frame + u32::from(result.is_some()), mark: mark - frame };
        let operation = self.quickened.entry(step, stance)?;
        if self.procedure_of(frame)? != self.code.steps[step as usize].procedure {
            return None;
        }
        if self.code.procedures[procedure as usize].sets_flags {
            self.flags = Flags::unpack(flip_flops);
        }
        if let Some(cell) = result {
            self.arena.set(top, cell);
        }
        if self.has_tier() {
            self.code.profiles[step as usize - 1].result |= result.map_or(Forms::NOTHING, Forms::of);
        }
        *cursor = Cursor { operation, frame: self.arena.pointer(frame) };
        Some(())
    }
}
