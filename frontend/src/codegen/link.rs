//! Says in the code file where the cells lie that binding needs.

use saguaro_ir::Word;
use saguaro_ir::code_file::Entry;

use super::Generator;
use super::record::{Cell, Record};
use crate::tree::{Expr, FrameId, Home, Link, Linked, Place, Role, Type};

impl Generator {
    /// Must come before the prologues are written, since every linked procedure needs a PCW.
    pub(super) fn record_links(&mut self) {
        for Link { role, name, description, what, scope, flag } in std::mem::take(&mut self.program.links.all)
        {
            let cell = self.linked_cell(what);
            let flag = flag.and_then(|flag| match self.program.variable(flag).home {
                Home::Dictionary(entry) => Some(entry),
                Home::Frame(_) | Home::At(..) => None,
            });
            let round = |&frame: &_| self.program.frame(frame).parent.filter(|_| role == Role::External);
            let scopes =
                std::iter::successors(Some(scope), round).map(|frame| frame.index() as u32).collect();
            self.program
                .properties
                .push(Record { role, name, description, cell, flag, scopes }.to_property());
        }
    }

    /// Puts each linked offset in a dictionary entry, which is then linked in its place.
    pub(super) fn place_offsets(&mut self) {
        for index in 0..self.program.links.all.len() {
            let Link { role, what, .. } = self.program.links.all[index];
            if let Linked::VariableOffset(_) | Linked::ProcedureOffset(_) = what {
                let word = Word::new(self.linked_cell(what).offset.into());
                let entry = self.offsets.get(&what).copied().filter(|_| role == Role::Global);
                let entry = entry.unwrap_or_else(|| {
                    let entry = self.program.add_own("", Type::Integer);
                    self.program.dictionary.pop();
                    self.program.dictionary.push(Entry::Cell { word, double: false });
                    entry
                });
                self.program.links.all[index].what = Linked::Variable(entry);
                if role == Role::Global {
                    self.offsets.insert(what, entry);
                    self.foreign.insert(self.holder(what));
                }
            }
        }
    }

    /// Pushes the offset of a cell in its frame.
    pub(super) fn offset(&mut self, what: Linked) {
        if let Some(&entry) = self.offsets.get(&what) {
            return self.load(&Place::variable(entry, Type::Integer));
        }
        let frame = self.layout.segments[self.segment].frame;
        if self.foreign.contains(&self.holder(what)) && frame != FrameId::PROGRAM {
            self.refuse("this item of a block cannot be shared with a host");
        }
        let offset = self.linked_cell(what).offset;
        self.value(&Expr::integer(offset.into()));
    }

    /// The frame that has the cell, or none for the dictionary.
    fn holder(&self, what: Linked) -> Option<FrameId> {
        match what {
            Linked::Procedure(frame) | Linked::ProcedureOffset(frame) => self.program.frame(frame).parent,
            Linked::Variable(cell) | Linked::VariableOffset(cell) => match self.program.variable(cell).home {
                Home::Frame(frame) | Home::At(frame, _) => Some(frame),
                Home::Dictionary(_) => None,
            },
        }
    }

    fn linked_cell(&mut self, what: Linked) -> Cell {
        let couple = match what {
            Linked::Procedure(frame) if self.layout.segment_of(frame) == 0 => return Cell::PROGRAM,
            Linked::Procedure(frame) | Linked::ProcedureOffset(frame) => self.layout.entry(frame),
            Linked::Variable(cell) | Linked::VariableOffset(cell) => self.layout.locate(&self.program, cell),
        };
        Cell {
            owner: self.holder(what).map(|frame| self.layout.segment_of(frame) as u32),
            offset: couple.offset,
        }
    }
}
