//! A physical disk file: a run of bytes made of records, saved as lines of text or as they are.
//!
//! Text is read and added to as it stands, a line at a time. Any other use first spools it into raw records,
//! which turn back into text when the file is published. The first change to an old file copies it to a draft.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use saguaro_ir::attribute::{Attribute, encoding, form};
use saguaro_ir::charset::Encoding;

use super::error::{Error, IO_ERROR};
use super::lines::{self, Card, Code, Loss, Reader, Style};
use super::stored;
use super::values::Values;
use super::window::Window;
use crate::host::{Disk, Place};

const CHUNK_BYTES: usize = 1 << 16;
pub(super) const ENCODINGS: [(i64, Encoding); 5] = [
    (encoding::UTF8, Encoding::Utf8),
    (encoding::UTF16LE, Encoding::Utf16Le),
    (encoding::UTF16BE, Encoding::Utf16Be),
    (encoding::EBCDIC, Encoding::Ebcdic),
    (encoding::LATIN1, Encoding::Latin1),
];

/// How a file is to be saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// As text, unless a record holds a control character.
    Automatic,
    Text,
    Raw,
}

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub form: Form,
    pub style: Style,
    pub code: Code,
    /// The bytes in a record.
    pub width: usize,
}

impl Format {
    /// Makes a line of a record, or gives false if the file must be raw to hold it.
    #[inline]
    fn line(&self, record: &[u8], number: u64, line: &mut Vec<u8>) -> Result<bool, Error> {
        line.clear();
        self.code.translate(self.code.trim(record), Code::Ascii, line);
        if lines::has_control(line) {
            let tab = |&next: &u8| next == b'\t' && self.style.tab_stop == 0;
            if self.form != Form::Text {
                if !line.iter().all(|next| !lines::is_control(*next) || tab(next)) {
                    return Ok(false);
                }
            } else if memchr::memchr2(b'\n', b'\r', line).is_some() {
                let detail = format!("record {number} holds a line end, so it needs HOSTFORM=RAW");
                return Err(Error::new(IO_ERROR, detail));
            }
        }
        self.style.end_line(line);
        Ok(true)
    }
}

/// A pass through a text file.
pub(super) struct Pass {
    reader: Reader,
    offset: u64,
    pub card: Card,
}

impl Pass {
    pub fn new(format: &Format) -> Self {
        Self { reader: Reader::new(format.style, format.width), offset: 0, card: Card::default() }
    }

    #[inline]
    fn next(&mut self, file: &File, code: Code) -> io::Result<bool> {
        self.card.read(&mut self.reader, code, |buffer| read_more(file, &mut self.offset, buffer))
    }

    /// The number of lines, and the length of the longest without its trailing blanks.
    pub fn measure(mut self, file: &File) -> io::Result<(u64, usize)> {
        let mut longest = 0;
        while let Some(line) = self.reader.next(|buffer| read_more(file, &mut self.offset, buffer))? {
            longest = longest.max(Code::Ascii.trim(line).len());
        }
        Ok((self.reader.count, longest))
    }
}

pub(super) fn read_more(file: &File, offset: &mut u64, buffer: &mut Vec<u8>) -> io::Result<()> {
    let start = buffer.len();
    buffer.resize(start + CHUNK_BYTES, 0);
    let count = file.read_at(&mut buffer[start..], *offset).inspect_err(|_| buffer.truncate(start))?;
    buffer.truncate(start + count);
    *offset += count as u64;
    Ok(())
}

/// The state of a file whose bytes are text.
struct Text {
    pass: Pass,
    /// The number of lines, once that is known.
    count: Option<u64>,
}

pub(super) struct Store {
    window: Window,
    text: Option<Text>,
    /// The window is on a draft, which may be written.
    drafted: bool,
    line: Vec<u8>,
    pub format: Format,
    /// Where the file is, or for a new one, where it is likely to go.
    pub place: Place,
    /// The file is in the directory, at `place`.
    pub permanent: bool,
    /// It differs from what the directory has.
    pub changed: bool,
    pub attributes: Values,
    /// The first thing that spooling has dropped.
    loss: Option<Loss>,
}

impl Store {
    pub fn old(file: File, place: Place, format: Format, attributes: Values) -> io::Result<Self> {
        Ok(Self {
            window: Window::new(file)?,
            text: (format.form != Form::Raw).then(|| Text { pass: Pass::new(&format), count: None }),
            drafted: false,
            line: Vec::new(),
            format,
            place,
            permanent: true,
            changed: false,
            attributes,
            loss: None,
        })
    }

    pub fn new(disk: &Disk, place: Place, format: Format, attributes: Values) -> io::Result<Self> {
        let mut store = Self::old(disk.draft(Some(&place))?, place, format, attributes)?;
        (store.drafted, store.permanent, store.changed) = (true, false, true);
        if let Some(text) = &mut store.text {
            text.count = Some(0);
            store.window.append(format.style.mark())?;
        }
        Ok(store)
    }

    /// The bytes in all the records.
    pub fn length(&mut self) -> io::Result<u64> {
        let Some(text) = &mut self.text else { return Ok(self.window.length()) };
        let count = match text.count {
            Some(count) => count,
            None => *text.count.insert(Pass::new(&self.format).measure(self.window.file()?)?.0),
        };
        Ok(count * self.format.width as u64)
    }

    /// Up to `count` bytes, fewer only at the end of the file; and what reading has dropped so far.
    #[inline]
    pub fn read(&mut self, disk: &Disk, offset: u64, count: usize) -> io::Result<(&[u8], Option<Loss>)> {
        let width = self.format.width as u64;
        if let Some(text) = &mut self.text {
            if offset == 0 && text.pass.reader.count > 1 {
                text.pass = Pass::new(&self.format);
            }
            let in_order = offset + width >= text.pass.reader.count * width;
            if !(in_order
                && count == self.format.width
                && (offset == text.pass.reader.count * width || offset.is_multiple_of(width)))
            {
                self.spool(disk)?;
            }
        }
        let Some(text) = &mut self.text else { return Ok((self.window.read(offset, count)?, self.loss)) };
        while text.pass.reader.count * width <= offset {
            if !text.pass.next(self.window.file()?, self.format.code)? {
                text.count = Some(text.pass.reader.count);
                return Ok((&[], None));
            }
        }
        Ok((&text.pass.card.record, text.pass.card.loss))
    }

    /// Turns text into raw records.
    fn spool(&mut self, disk: &Disk) -> io::Result<()> {
        let mut records = Window::new(disk.draft(Some(&self.place))?)?;
        let mut pass = Pass::new(&self.format);
        while pass.next(self.window.file()?, self.format.code)? {
            records.append(&pass.card.record)?;
        }
        self.loss = pass.card.loss;
        (self.window, self.text, self.drafted) = (records, None, true);
        Ok(())
    }

    /// Readies the file for any change to its raw records.
    fn make_raw_draft(&mut self, disk: &Disk) -> Result<(), Error> {
        if self.text.is_some() {
            self.spool(disk)?;
        }
        self.make_draft(disk)
    }

    fn make_draft(&mut self, disk: &Disk) -> Result<(), Error> {
        if let Some(loss) = self.loss {
            return Err(Error::new(IO_ERROR, format_args!("it cannot be updated without loss: {loss}")));
        }
        if !self.drafted {
            self.window = self.window.copied_to(disk.draft(Some(&self.place))?)?;
        }
        (self.drafted, self.changed) = (true, true);
        Ok(())
    }

    #[inline]
    pub fn write(&mut self, disk: &Disk, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        if self.text.is_some() && self.append_line(disk, offset, bytes)? {
            return Ok(());
        }
        if self.text.is_some() || !(self.drafted && self.changed) {
            self.make_raw_draft(disk)?;
        }
        Ok(self.window.write(offset, bytes)?)
    }

    /// Writes a record as a line, if it comes at the end and can be one.
    #[inline]
    fn append_line(&mut self, disk: &Disk, offset: u64, record: &[u8]) -> Result<bool, Error> {
        if record.len() != self.format.width
            || offset != self.length()?
            || !(self.drafted || self.ends_a_line()?)
        {
            return Ok(false);
        }
        let count = self.text.as_ref().and_then(|text| text.count).unwrap_or(0);
        if !self.format.line(record, count, &mut self.line)? {
            return Ok(false);
        }
        self.make_draft(disk)?;
        self.window.append(&self.line)?;
        if let Some(text) = &mut self.text {
            text.count = Some(count + 1);
            // The reader may have met the old end.
            if text.pass.offset > 0 || count == 0 {
                text.pass = Pass::new(&self.format);
            }
        }
        Ok(true)
    }

    fn ends_a_line(&mut self) -> io::Result<bool> {
        let mut end = Vec::new();
        self.format.style.end_line(&mut end);
        Ok(self.window.read(self.window.length().saturating_sub(end.len() as u64), end.len())? == end)
    }

    pub fn set_length(&mut self, disk: &Disk, length: u64) -> Result<(), Error> {
        self.make_raw_draft(disk)?;
        Ok(self.window.set_length(length)?)
    }

    /// The raw records as text, if the file is to be saved so.
    fn as_text(&mut self, disk: &Disk, place: &Place) -> Result<Option<Window>, Error> {
        if self.text.is_some() || self.format.form == Form::Raw {
            return Ok(None);
        }
        let mut text = Window::new(disk.draft(Some(place))?)?;
        text.append(self.format.style.mark())?;
        let width = self.format.width;
        for number in 0..self.window.length().div_ceil(width as u64) {
            if !self.format.line(self.window.read(number * width as u64, width)?, number, &mut self.line)? {
                return Ok(None);
            }
            text.append(&self.line)?;
        }
        Ok(Some(text))
    }

    /// Makes this the file at `place`, in one step.
    pub fn publish(&mut self, disk: &mut Disk, place: Place) -> Result<(), Error> {
        self.make_draft(disk)?;
        let mut converted = self.as_text(disk, &place)?;
        let mut attributes = self.attributes.clone();
        if converted.is_some() || self.text.is_some() {
            let known = ENCODINGS.iter().find(|(_, known)| Some(*known) == self.format.style.encoding);
            attributes.put(Attribute::HostForm, form::TEXT);
            attributes.put(Attribute::HostEncoding, known.map_or(encoding::UTF8, |&(number, _)| number));
            attributes.put(Attribute::HostTabs, self.format.style.tab_stop as i64);
        } else {
            attributes.put(Attribute::HostForm, form::RAW);
        }
        stored::keep(disk, converted.as_mut().unwrap_or(&mut self.window).file()?, &place, &attributes)?;
        (self.drafted, self.permanent, self.changed, self.place) = (converted.is_some(), true, false, place);
        Ok(())
    }
}
