//! Writing to printers and terminals, and talking to the operator.

use std::time::Duration;

use saguaro_ir::service::file::{Carriage, state};

use super::error::Error;
use super::lines::{self, Code};
use super::logical::{Access, Link, Medium};
use super::transfer::AT_END;
use super::{Control, FileId, Files};
use crate::host::Host;

/// The most lines that one statement moves the paper.
const LONGEST_SPACING: i64 = 65535;
const LONGEST_MESSAGE: usize = 430;
const LONGEST_REPLY: usize = 960;

/// Puts a record in `line` as Latin-1. NUL is a blank. A printer shows any other control character as `?`.
#[inline]
fn render(record: &[u8], code: Code, is_terminal: bool, line: &mut Vec<u8>) {
    line.clear();
    code.translate(record, Code::Ascii, line);
    if lines::has_control(line) {
        for character in line.iter_mut().filter(|character| lines::is_control(**character)) {
            *character = match *character {
                0 => b' ',
                b'\t' => b'\t',
                control @ ..0x80 if is_terminal => control,
                _ => b'?',
            };
        }
    }
}

impl Files {
    pub(super) fn print(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        access: &Access,
        control: Control,
        record: &[u8],
    ) -> Result<u64, Error> {
        let (file, is_terminal) = (&mut self.files[id.0], access.medium == Medium::Remote);
        if is_terminal {
            file.note_terminal_option(control);
        }
        let paper = match &mut file.link {
            Some(Link::Listing(listing)) => &mut listing.paper,
            _ => &mut self.console.paper,
        };
        let prompts = is_terminal && control.carriage == Carriage::Stop;
        render(
            if prompts { record } else { access.code.trim(record) },
            access.code,
            is_terminal,
            &mut self.record,
        );
        let line = if prompts { &self.record } else { Code::Ascii.trim(&self.record) };
        let spacing = match control.carriage {
            Carriage::No => 0,
            Carriage::Space => control.amount.clamp(0, LONGEST_SPACING),
            _ => 1,
        };
        let before = control.before && !is_terminal;
        match control.carriage {
            _ if prompts => {
                paper.print(line);
                paper.send();
            }
            Carriage::Skip if control.amount == 1 => {
                // A bare skip is no line of its own.
                if !before && !line.is_empty() {
                    paper.print(line);
                }
                paper.new_page();
                if before {
                    paper.print(line);
                }
                file.line_number = 1;
            }
            Carriage::Line if file.page_size > 0 => {
                let target = control.amount.clamp(1, file.page_size);
                if target < file.line_number {
                    paper.new_page();
                    (file.line_number, file.page) = (1, file.page + 1);
                }
                paper.advance((target - file.line_number) as usize);
                paper.print(line);
                file.line_number = target;
            }
            _ if before => {
                // Paper that stands at a fresh line has made the first step already.
                let steps = (spacing - i64::from(!paper.is_struck())).max(0);
                paper.advance(steps as usize);
                paper.print(line);
                file.line_number += steps;
            }
            _ => {
                paper.print(line);
                paper.advance(spacing as usize);
                file.line_number += spacing;
            }
        }
        file.last = Some(file.next);
        file.next += 1;
        file.state = state::size(record.len().div_ceil(access.layout.unit_bytes));
        if file.page_size > 0 && file.line_number > file.page_size {
            (file.line_number, file.page) = (1, file.page + 1);
            file.state |= AT_END;
        }
        if let Some(Link::Listing(listing)) = &mut file.link {
            let result = listing.draft.append(&listing.paper.text);
            listing.paper.text.clear();
            result.map_err(|error| Error::from(error).about(&file))?;
        } else {
            self.console.send(host)?;
        }
        Ok(file.state)
    }

    /// Shows the operator a message in EBCDIC.
    pub fn display(&mut self, host: &mut dyn Host, message: &[u8]) -> Result<(), Error> {
        render(&message[..message.len().min(LONGEST_MESSAGE)], Code::Ebcdic, true, &mut self.record);
        self.record.dedup_by(|next, last| {
            (*last, *next) == (b'\r', b'\n') && std::mem::replace(last, b'\n') == b'\r'
        });
        let paper = &mut self.console.paper;
        paper.finish_line();
        paper.print(Code::Ascii.trim(&self.record));
        paper.advance(1);
        self.console.send(host)
    }

    /// The operator's reply in EBCDIC, without leading blanks. It is `None` if the input has ended, or if there
    /// is none yet and the program does not `wait`.
    pub fn accept(&mut self, host: &mut dyn Host, wait: bool) -> Result<Option<&[u8]>, Error> {
        let console = &mut self.console;
        if !(wait || console.wait(host, Duration::ZERO))
            || !console.read(host, LONGEST_REPLY, Code::Ebcdic)?
        {
            return Ok(None);
        }
        if let Some(loss) = console.card.loss.take() {
            super::warn(host, "ACCEPT", loss);
        }
        let reply = Code::Ebcdic.trim(&console.card.record);
        Ok(Some(&reply[reply.iter().take_while(|&&code| code == Code::Ebcdic.blank()).count()..]))
    }
}
