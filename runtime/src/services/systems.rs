//! What the systems languages need beside the operators.

use saguaro_ir::code_file::Size;
use saguaro_ir::operator::EditOperator;
use saguaro_ir::service::Systems;

use super::{Arguments, Reply};
use crate::cell::Descriptor;
use crate::machine::{Held, Possession};
use crate::memory::{MAX_ROW_WORDS, RowId, Stacks};
use crate::text::edit::Edit;
use crate::{Machine, Trap};

impl Machine {
    pub(super) fn systems_service(&mut self, service: Systems, arguments: Arguments) -> Result<Reply, Trap> {
        Ok(match service {
            Systems::Memory => self.window(0, MAX_ROW_WORDS as u32)?.into(),
            Systems::Stack => {
                let stack = self.stack_of(self.numbered_process(arguments.integer(0)?)?);
                self.window(stack.start - Stacks::FIXED, stack.end - stack.start)?.into()
            }
            Systems::StackOf => {
                let task = arguments.integer(0)?;
                let process = self.services.tasks.find(task as u64).and_then(|found| found.process);
                let absent =
                    || Trap::fault(saguaro_ir::Fault::InvalidIndex, format!("there is no stack {task}"));
                crate::cell::Cell::integer(process.ok_or_else(absent)? as i64).into()
            }
            Systems::Empty => Descriptor::new(RowId(0), Size::Single).into(),
            Systems::Picture => self.filled_picture(arguments)?.into(),
            Systems::Abandon => {
                let frame = self.at.frame;
                if self.processes.is_critical_from(frame) {
                    self.leave_critical_block(frame)?;
                }
                while let Some(owned) = self.owned.pop_if(|owned| owned.frame >= frame) {
                    match owned.what {
                        // These two lead into the frame, which is about to go.
                        Possession::Held(Held::Interrupt(interrupt)) => self.release_interrupt(interrupt),
                        Possession::Held(Held::Interrupted) => self.abandon_interrupt(),
                        _ => {}
                    }
                }
                Reply::Nothing
            }
        })
    }

    fn filled_picture(&mut self, arguments: Arguments) -> Result<Descriptor, Trap> {
        let edits = Edit::decode(&self.bytes_of(arguments.descriptor(0)?));
        let edits = edits.map_err(|_| Trap::invalid("this is not a picture"))?;
        let (wanted, given) = (edits.iter().filter(|edit| edit.count == 0).count(), arguments.0.len() - 1);
        if wanted != given {
            return Err(Trap::invalid(format!(
                "the picture has {wanted} open repeats, and is given {given}"
            )));
        }
        let (mut table, mut taken) = (Vec::new(), 0);
        for Edit { operator, mut count, characters } in edits {
            if count == 0 {
                taken += 1;
                let repeat = arguments.integer(taken)?;
                count = u16::try_from(repeat)
                    .map_err(|_| Trap::invalid(format!("a picture cannot repeat {repeat} times")))?
                    .into();
            }
            for done in (0..count).step_by(255) {
                table.push(operator as u8);
                table.extend(operator.repeats().then_some((count - done).min(255) as u8));
                table.extend(&characters[..operator.characters()]);
            }
        }
        table.push(EditOperator::Ende as u8);
        let row = self.rows.allocate(Size::Byte, table.len() as u64)?;
        self.services.picture.replace(row.row()).into_iter().for_each(|last| self.rows.release(last));
        self.rows.write_bytes(row.row(), 0, &table).map(|_| row)
    }
}
