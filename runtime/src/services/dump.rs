//! The frames of the running stack, with their variables by name, tag and value.

use std::fmt::Write;

use saguaro_ir::Tag;
use saguaro_ir::code_file::Variable;

use crate::Machine;
use crate::cell::{Cell, Control, Descriptor, Item};
use crate::machine::Activation;
use crate::math::shown;

/// The frames that a dump shows, and the elements of each row.
const FRAMES: usize = 50;
const ELEMENTS: u32 = 8;

impl Machine {
    pub(super) fn dump(&self) -> String {
        let mut text = String::new();
        for Activation { frame, step } in self.activations(self.current).take(FRAMES) {
            writeln!(text, "frame of {}", self.code.position(step)).ok();
            let variables = &self.code.segment(self.code.steps[step as usize].procedure).variables;
            let width = variables.iter().map(|variable| variable.name.len()).max().unwrap_or(0);
            for variable @ Variable { name, kind, offset, .. } in variables {
                let cell = self.arena.get(frame.wrapping_add(*offset));
                let (tag, word) = (cell.tag() as u8, self.image(cell));
                writeln!(
                    text,
                    "  {name:width$}  {kind:7}  {tag} {word:?}  {}",
                    self.value_shown(frame, variable)
                )
                .ok();
            }
        }
        text
    }

    fn value_shown(&self, frame: u32, variable: &Variable) -> String {
        let [cell, next] =
            [0, 1].map(|half| self.arena.get(frame.wrapping_add(variable.offset).wrapping_add(half)));
        match (variable.kind.as_str(), self.services.strings.get(cell)) {
            ("STRING", Some(characters)) => format!("{:?}", saguaro_ir::charset::to_text(&characters)),
            ("BOOLEAN", _) if cell.is_single() => (if cell.is_true() { "TRUE" } else { "FALSE" }).to_owned(),
            ("COMPLEX", _) if cell.is_half() => {
                format!(
                    "({}, {})",
                    self.cell_shown(Cell::raw(cell.word())),
                    self.cell_shown(Cell::raw(next.word()))
                )
            }
            _ if cell.is_half() => shown(Item::pair(cell, Cell::raw(self.image(next)))),
            _ => self.cell_shown(cell),
        }
    }

    /// A cell in words that do not depend on where anything lies in memory.
    pub fn cell_shown(&self, cell: Cell) -> String {
        match (Descriptor::of(cell), Control::of(cell)) {
            (Some(pointer), _) if pointer.is_indexed() => {
                format!("at {} in a row of {}", pointer.index(), self.rows.length(pointer.unindexed(None)))
            }
            (Some(array), _) => {
                let words = (0..ELEMENTS).map_while(|index| self.rows.peek(array.row(), index));
                let words = words.map(|word| match Descriptor::of(word) {
                    Some(_) => "row".to_owned(),
                    None if array.size().is_character() => format!("{:?}", self.image(word)),
                    None => shown(word.into()),
                });
                let more = if self.rows.words(array.row()) > ELEMENTS { ", ..." } else { "" };
                format!(
                    "{} elements: {}{more}",
                    self.rows.length(array),
                    words.collect::<Vec<_>>().join(", ")
                )
            }
            (_, Some(Control::Stuffed { frame, offset })) => match self.name_of(frame, offset) {
                Some(variable) => format!("refers to {}", variable.name),
                None => "refers to a procedure, label or expression".to_owned(),
            },
            _ if cell.tag() == Tag::Uninitialized => "no value".to_owned(),
            _ => shown(cell.into()),
        }
    }
}
