//! The life of a block: its arrays, its exit, and jumps out of it.

use saguaro_ir::Fault;
use saguaro_ir::code_file::Size;
use saguaro_ir::service::Block;
use smallvec::SmallVec;

use super::message::filled;
use super::{Arguments, Reply};
use crate::cell::control::Resume;
use crate::cell::{Cell, Control, Descriptor};
use crate::code::Action;
use crate::machine::Possession;
use crate::math::shown;
use crate::{Machine, Trap};

const MOST_DIMENSIONS: usize = 16;

/// The most elements of an array that is given its storage as it is declared.
const EAGER_OUTERMOST: u64 = 1 << 19;
const EAGER_LOCAL: u64 = 1 << 10;

impl Machine {
    pub(super) fn block_service(&mut self, service: Block, arguments: Arguments) -> Result<Reply, Trap> {
        Ok(match service {
            Block::Array | Block::OwnArray => {
                let array = self.new_array(arguments)?;
                if service == Block::Array {
                    self.own(Possession::Row(array.row()));
                }
                array.into()
            }
            Block::Length => {
                let array = arguments.descriptor(0)?;
                let length = match arguments.integer(1)? {
                    0 => Some(self.rows.length(array)),
                    dimension => self.rows.declared_length(array.row(), dimension.unsigned_abs() as usize),
                };
                Cell(length.ok_or_else(|| Trap::invalid("the array has no such dimension"))?.into()).into()
            }
            Block::Exit if self.exit_block()? => Reply::Nothing,
            Block::Exit => Reply::Moved,
            Block::GoTo => self.jump(arguments.cell(0)?)?,
            Block::Fault => {
                let fault = arguments.coded(0, Fault::from_number)?;
                let values = arguments.0.iter().skip(2).map(|&value| shown(value));
                let text = filled(self.text_of(arguments.descriptor(1)?), values);
                return Err(Trap::fault(fault, text));
            }
            Block::Unsupported => {
                return Err(Trap::stop("NEEDS THE MAINFRAME", self.text_of(arguments.descriptor(0)?)));
            }
        })
    }

    fn new_array(&mut self, arguments: Arguments) -> Result<Descriptor, Trap> {
        let size = arguments.coded(0, |code| Size::from_code(code as u64))?;
        let mut lengths = SmallVec::<[u64; 4]>::new();
        for index in 1..arguments.0.len().min(MOST_DIMENSIONS + 1) {
            let length = arguments.integer(index)?;
            let detail = || format!("the bounds of dimension {index} give it {length} elements");
            lengths.push(u64::try_from(length).map_err(|_| Trap::fault(Fault::InvalidIndex, detail()))?);
        }
        let array = self.rows.declare(size, &lengths, self.current)?;
        // Storage is cheaper to make now than at a first touch in native code, unless there is much of it.
        let words = lengths.iter().fold(1, |product: u64, &length| product.saturating_mul(length.max(1)));
        let is_outermost = self.at.frame == self.stack.start;
        if words <= if is_outermost { EAGER_OUTERMOST } else { EAGER_LOCAL } {
            self.rows.touch_whole(array.row())?;
        }
        Ok(array)
    }

    fn jump(&mut self, label: Cell) -> Result<Reply, Trap> {
        if label.is_single() {
            return Ok(Reply::Nothing);
        }
        let (place, word) = self.follow(label)?;
        match Control::of(word) {
            // The thunk's result takes the place of the argument, and the jump starts again.
            Some(Control::Program { step, .. })
                if self.code.steps[step as usize].action == Action::Prologue =>
            {
                self.at.top = self.at.mark + 2;
                self.call(place, &[], Resume::Push, self.current)?;
            }
            _ if word.is_single() => return Ok(Reply::Nothing),
            _ => self.go_to(place)?,
        }
        Ok(Reply::Moved)
    }
}
