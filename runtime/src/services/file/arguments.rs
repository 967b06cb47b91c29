//! Files, titles and texts as the arguments of services.

use saguaro_ir::attribute::TEXT_LIMIT;
use saguaro_ir::charset;
use saguaro_ir::code_file::Size;

use crate::cell::Descriptor;
use crate::file::FileId;
use crate::services::Arguments;
use crate::services::text::characters;
use crate::{Machine, Trap};

/// The most that is read of a text which should have a terminator.
const LONGEST_TEXT: usize = 4 * TEXT_LIMIT;
const PERIOD: u8 = charset::ebcdic(b'.');
const QUOTE: u8 = charset::ebcdic(b'"');

impl Machine {
    pub(in crate::services) fn file_id(&self, arguments: Arguments, index: usize) -> Result<FileId, Trap> {
        Ok(self.files.id(arguments.cell(index)?.0)?)
    }

    /// The text in two arguments. A terminator is not part of it; inside quotation marks a period is not one.
    pub(in crate::services) fn text_argument(
        &self,
        arguments: Arguments,
        index: usize,
        terminator: u8,
    ) -> Result<Vec<u8>, Trap> {
        let (first, count) = (arguments.cell(index)?, arguments.integer(index + 1)?);
        if let Some(pointer) = Descriptor::of(first).filter(|pointer| pointer.size() == Size::Bcl) {
            // These have no terminator among them.
            let (row, first) =
                (self.bytes_of(pointer.with_size(Size::Byte).unindexed(None)), pointer.index() as usize);
            let last =
                usize::try_from(count).map_or(usize::MAX, |count| first + count).min(row.len() * 8 / 6);
            let code = |index| crate::text::characters::get(&row, Size::Bcl, index);
            let text = (first..last).map(|index| charset::BCL_TO_EBCDIC[usize::from(code(index))]);
            return Ok(text.take(LONGEST_TEXT).take_while(|&character| character != terminator).collect());
        }
        let mut text = match Descriptor::of(first).map(|pointer| pointer.with_size(Size::Byte)) {
            None => characters(&self.services.strings, first)?.to_vec(),
            Some(pointer) => {
                let mut bytes =
                    vec![0; usize::try_from(count).unwrap_or(LONGEST_TEXT).min(self.remaining(pointer))];
                self.rows.read_bytes(pointer.row(), pointer.index() as usize, &mut bytes);
                bytes
            }
        };
        let mut is_quoted = false;
        let end = text.iter().position(|&character| {
            is_quoted ^= character == QUOTE && terminator == PERIOD;
            character == terminator && !is_quoted
        });
        text.truncate(end.unwrap_or(text.len()));
        Ok(text)
    }

    pub(in crate::services) fn title_argument(
        &self,
        arguments: Arguments,
        index: usize,
    ) -> Result<String, Trap> {
        Ok(charset::to_text(&self.text_argument(arguments, index, PERIOD)?))
    }
}
