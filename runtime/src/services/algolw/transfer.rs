//! The start and the end of a list of items, and the codes of its format that take none.

use saguaro_ir::algolw::Transfer;
use saguaro_ir::algolw::heap::Variable;

use super::format::{Edit, Format};
use super::streams::INTERNAL;
use super::value::Value;
use super::{Run, error, text};
use crate::Trap;
use crate::cell::Cell;

/// The variables that are put back after a list.
const EDITING: [Variable; 7] = {
    use Variable::*;
    [IntegerWidth, RealWidth, Decimals, Significant, ExponentMark, RealForm, Spacing]
};

/// A transfer under way.
pub(super) struct Active {
    pub transfer: Transfer,
    pub stream: usize,
    /// The frame that began it.
    pub frame: u32,
    format: Format,
    /// The code that waits for the next item. Without one, the item is in free format.
    pub pending: Option<Edit>,
    /// The line number of the first item.
    pub index: Option<i64>,
    /// What Sense is yet to be asked, last first.
    pub requests: Vec<String>,
    /// Getstring has failed, and takes no more items.
    pub has_failed: bool,
    saved: [Cell; EDITING.len()],
}

impl Run<'_> {
    pub(super) fn in_transfer<T>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Active) -> Result<T, Trap>,
    ) -> Result<T, Trap> {
        let mut active =
            self.state.transfer.take().ok_or_else(|| Trap::invalid("no list of items is under way"))?;
        let outcome = work(self, &mut active);
        self.state.transfer = Some(active);
        outcome
    }

    pub(super) fn begin(&mut self, transfer: Transfer, values: &[Value]) -> Result<(), Trap> {
        use Transfer::*;
        if let Some(outer) = &self.state.transfer {
            let outer = outer.transfer;
            return Err(error(
                5030,
                format_args!("predeclared procedures illegally nested: {transfer:?} within {outer:?}"),
            ));
        }
        let stream = match (transfer, values.first()) {
            (Getstring, Some(Value::String(source))) => {
                let modes = &mut self.state.modes;
                let earlier =
                    modes.scanned.take().filter(|(text, _)| text == source).map(|(_, column)| column);
                let column = modes.resumes_at.map_or(0, |column| earlier.unwrap_or(column).min(source.len()));
                self.at(INTERNAL).input = Some((source.clone(), column));
                if self.state.modes.returns_failure {
                    self.set(Variable::Syscode, Cell::ZERO);
                }
                INTERNAL
            }
            (Putstring, Some(&Value::Integer(length))) => {
                let stream = self.at(INTERNAL);
                (stream.output, stream.output_length) = (None, length.clamp(1, 256) as usize);
                INTERNAL
            }
            (_, Some(designator)) => self.stream(designator)?,
            _ if transfer.is_output() => self.state.streams.writer,
            _ => self.state.streams.reader,
        };
        let mut active = Active {
            transfer,
            stream,
            frame: self.machine.at.frame,
            format: Format::default(),
            pending: None,
            index: None,
            requests: Vec::new(),
            has_failed: false,
            saved: EDITING.map(|variable| self.get(variable)),
        };
        match values.get(1) {
            Some(Value::String(requests)) if transfer == Sense => {
                active.requests = text(requests)
                    .rsplit([',', ' '])
                    .filter(|word| !word.is_empty())
                    .map(Into::into)
                    .collect();
            }
            Some(Value::String(format)) => active.format = Format::parse(format, transfer.is_output())?,
            Some(&Value::Integer(index)) => active.index = Some(index.into()),
            _ => {}
        }
        if active.index.is_some() && self.own_file(stream).is_none() {
            return Err(self.refuse(5035, stream, "indexed operation on this I/O stream not allowed"));
        }
        if transfer.is_output() && !self.can_write(stream) {
            return Err(self.refuse(5025, stream, "no write allowed on this I/O stream"));
        }
        match transfer {
            Read => self.at(stream).input = None,
            Get => self.fetch(stream)?,
            Write | Put => self.flush(stream)?,
            _ => {}
        }
        self.advance(&mut active)?;
        self.state.transfer = Some(active);
        Ok(())
    }

    /// Obeys the format until a code wants an item.
    pub(super) fn advance(&mut self, active: &mut Active) -> Result<(), Trap> {
        loop {
            active.pending = active.format.next()?;
            match &active.pending {
                None | Some(Edit::Field(_) | Edit::Driven(_)) => return Ok(()),
                Some(Edit::Slash) if active.stream == INTERNAL => {}
                Some(edit) if active.transfer.is_output() => self.edit_output(active, edit)?,
                Some(edit) => self.edit_input(active.stream, edit)?,
            }
        }
    }

    pub(super) fn abandon_transfer(&mut self) -> Result<Active, Trap> {
        let active =
            self.state.transfer.take().ok_or_else(|| Trap::invalid("no list of items is under way"))?;
        EDITING.into_iter().zip(active.saved).for_each(|(variable, cell)| self.set(variable, cell));
        Ok(active)
    }

    pub(super) fn end(&mut self) -> Result<Cell, Trap> {
        match self.abandon_transfer()?.transfer {
            Transfer::Getstring => {
                let scanned = self.at(INTERNAL).input.take();
                match &mut self.state.modes.resumes_at {
                    Some(remembered) => *remembered = scanned.map_or(usize::MAX, |(_, column)| column),
                    None => self.state.modes.scanned = scanned,
                }
            }
            Transfer::Putstring => {
                let stream = self.at(INTERNAL);
                let made = Value::string(stream.output.take().unwrap_or_default().0, stream.output_length);
                return self.cell(&made);
            }
            _ => {}
        }
        Ok(Cell::ZERO)
    }
}
