//! Messages to and from the operator.

use saguaro_ir::code_file::Size;
use saguaro_ir::message::{Found, Messages};
use saguaro_ir::service::File;

use super::integer;
use crate::cell::Cell;
use crate::services::text::characters;
use crate::services::{Arguments, Reply};
use crate::{Machine, Trap};

impl Machine {
    pub(super) fn console_service(&mut self, service: File, arguments: Arguments) -> Result<Reply, Trap> {
        let text = |machine: &Self, index| machine.text_argument(arguments, index, 0);
        Ok(match service {
            File::Display => {
                let message = text(self, 0)?;
                self.files.display(&mut *self.host, &message)?;
                Reply::Nothing
            }
            File::Await => match self.files.accept(&mut *self.host, arguments.truth(0)?)? {
                Some(reply) => {
                    self.services.files.reply = reply.to_vec();
                    Cell::boolean(true).into()
                }
                None if arguments.truth(0)? => {
                    return Err(Trap::error("END OF FILE", "ACCEPT found no more input"));
                }
                None => Cell::boolean(false).into(),
            },
            File::Reply => self.new_string(&self.services.files.reply.clone())?.into(),
            File::MessageText => self.new_string(&self.services.files.message.1.clone())?.into(),
            File::MessageNumber => integer(self.services.files.message.0),
            File::Deliver => {
                let to = crate::text::operands::destination(arguments.item(0)?)?.with_size(Size::Byte);
                let mut text = characters(&self.services.strings, arguments.cell(1)?)?.to_vec();
                text.truncate(self.remaining(to).saturating_sub(1));
                text.push(0);
                self.rows.write_bytes(to.row(), to.index() as usize, &text)?;
                integer(text.len() as i64 - 1)
            }
            _ => {
                let messages = Messages::from_bytes(&self.bytes_of(arguments.descriptor(0)?));
                let messages = messages.ok_or_else(|| Trap::invalid("the row is not a message array"))?;
                let task = self.task_language();
                let Found { outcome, number, text } = if service == File::Message {
                    let parameters = (4..arguments.0.len()).step_by(2).map(|index| text(self, index));
                    messages.search(
                        &text(self, 2)?,
                        &task,
                        arguments.integer(1)?,
                        &parameters.collect::<Result<Vec<_>, _>>()?,
                    )
                } else {
                    messages.translate(&text(self, 1)?, &task, &text(self, 3)?, &text(self, 5)?)
                };
                self.services.files.message = (number, text);
                integer(outcome)
            }
        })
    }
}
