//! The report of a fatal error, and the post-mortem dump.

use std::fmt::Write;

use saguaro_ir::Fault;
use saguaro_ir::algolw::heap::{KIND_SHIFT, UNDEFINED};
use saguaro_ir::algolw::{Declared, Type};

use super::heap::{UNDEFINED_BYTE, index};
use super::value::{Value, character};
use super::{Run, numerals, text};
use crate::cell::{Cell, Descriptor};
use crate::machine::{Activation, Failure};
use crate::{Cause, Trap, guest};

impl Run<'_> {
    pub(super) fn explain(&mut self, trap: &Trap, failure: &mut Failure) {
        let detail = trap.detail();
        let renamed = match trap.cause() {
            Cause::Fault(Fault::InvalidIndex) => Some((5015, "array subscripting")),
            Cause::Fault(Fault::StackOverflow) => Some((5005, "data area overflow")),
            Cause::Stop(name) if name == "MEMORY LIMIT" => Some((5005, "data area overflow")),
            Cause::Fault(Fault::InvalidOperand) if detail.starts_with("an expression stands") => {
                Some((5004, "assignment to name parameter"))
            }
            _ => None,
        };
        if let Some((number, what)) = renamed {
            (failure.name, failure.detail) = (format!("Run error {number}"), format!("{what}: {detail}"));
        }
        if failure.dump.is_empty() && self.state.limits.frames > 0 && failure.name.starts_with("Run error") {
            failure.dump = self.dump();
        }
    }

    fn dump(&self) -> String {
        let (mut dump, mut skipped) = ("Post mortem dump\n".to_owned(), 0);
        let mut activations = self.machine.activations(self.machine.current).enumerate().peekable();
        while let Some((depth, activation)) = activations.next() {
            if depth >= self.state.limits.frames && activations.peek().is_some() {
                skipped += 1;
                continue;
            }
            if skipped > 0 {
                writeln!(dump, "... {skipped} segments skipped").ok();
            }
            self.dump_frame(activation, &mut dump);
        }
        dump
    }

    /// Inner blocks share their procedure's frame, so only the line tells which are under way.
    fn dump_frame(&self, Activation { frame, step }: Activation, dump: &mut String) {
        let (code, mut lines) = (&self.machine.code, String::new());
        let position = code.position(step);
        for variable in &code.segment(code.steps[step as usize].procedure).variables {
            let is_live = |found: &Declared| {
                found.block.is_none_or(|(first, last)| (first..=last).contains(&position.line))
            };
            let Some(Declared { ty, dimensions, .. }) = Declared::parse(&variable.kind).filter(is_live)
            else {
                continue;
            };
            let cell = |ahead: usize| {
                self.machine.arena.get(frame.wrapping_add(variable.offset).wrapping_add(ahead as u32))
            };
            if dimensions == 0 {
                writeln!(lines, "  {} = {}", variable.name, self.shown(ty, cell(0))).ok();
            } else if let Some(array) = Descriptor::of(cell(0)) {
                let shape: Vec<_> =
                    (1..2 + 3 * dimensions).map(|ahead| guest::integer(cell(ahead)).unwrap_or(0)).collect();
                self.dump_array(&variable.name, ty, array, &shape, &mut lines);
            }
        }
        if !lines.is_empty() {
            write!(dump, "Variables of {position}\n{lines}").ok();
        }
    }

    fn dump_array(&self, name: &str, ty: Type, array: Descriptor, shape: &[i64], lines: &mut String) {
        let count =
            shape[1..].chunks(3).fold(1, |count: i64, dimension| count.saturating_mul(dimension[1].max(0)));
        let count = count.min(self.machine.rows.words(array.row()).into());
        let first = count.min(self.state.limits.elements as i64);
        for ordinal in (0..first).chain((first < count).then_some(count - 1)) {
            let (mut rest, mut place, mut subscripts) = (ordinal, shape[0], Vec::new());
            for dimension in shape[1..].chunks(3) {
                subscripts.push((dimension[0] + rest % dimension[1]).to_string());
                (place, rest) = (
                    place.wrapping_add((rest % dimension[1]).wrapping_mul(dimension[2])),
                    rest / dimension[1],
                );
            }
            let element = self.machine.rows.peek(array.row(), place as u32).unwrap_or(Cell::raw(UNDEFINED));
            let gap = if ordinal > first { "  ...\n" } else { "" };
            writeln!(lines, "{gap}  {name}({}) = {}", subscripts.join(","), self.shown(ty, element)).ok();
        }
    }

    fn shown(&self, ty: Type, cell: Cell) -> String {
        let is_undefined = |cell: Cell| cell == Cell::raw(UNDEFINED);
        let is_unmade = (ty.block().is_some() && cell == Cell::ZERO)
            || (ty == Type::Logical && cell == Cell::integer(UNDEFINED_BYTE.into()));
        match self.value(ty, cell).ok().filter(|_| !is_undefined(cell) && !is_unmade) {
            None => "?".to_owned(),
            Some(Value::Integer(number)) => number.to_string(),
            Some(Value::Real(real, format)) => numerals::brief(real, format),
            Some(Value::Complex([re, im], format)) => {
                format!("({}, {})", numerals::brief(re, format), numerals::brief(im, format))
            }
            Some(Value::Logical(truth)) => truth.to_string().to_uppercase(),
            Some(Value::Bits(bits)) => format!("#{bits:08X}"),
            Some(Value::String(only)) if only.len() == 1 => format!("\"{}\"", text(&only)),
            Some(Value::String(all)) => {
                let cells = self.cells(index(cell), all.len()).unwrap_or_default().iter();
                let marked: Vec<_> =
                    cells.map(|&cell| if is_undefined(cell) { b'?' } else { character(cell) }).collect();
                format!("\"{}\"", text(&marked))
            }
            Some(Value::Reference(Cell::ZERO)) => "null".to_owned(),
            Some(Value::Reference(_)) => {
                format!("{}.{}", index(cell), self.machine.class_name(cell.0 >> KIND_SHIFT))
            }
        }
    }
}
