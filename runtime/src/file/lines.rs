//! Records as lines of host text, in both directions.

use std::io;

use saguaro_ir::charset::{self, EBCDIC_TO_LATIN1, Encoding, LATIN1_TO_EBCDIC};

pub(super) const TAB_STOP: usize = 8;
/// The most characters of a line that are looked at: those of the largest record.
pub(super) const LONGEST_LINE: usize = 65535 * 6;
const DOS_END: &[u8] = b"\x1A";

/// The character code of the bytes in a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    Ebcdic,
    Ascii,
}

impl Code {
    pub fn blank(self) -> u8 {
        if self == Self::Ebcdic { charset::ebcdic(b' ') } else { b' ' }
    }

    /// Adds `bytes`, which are in this code, to `out` in another.
    #[inline]
    pub fn translate(self, bytes: &[u8], to: Self, out: &mut Vec<u8>) {
        let table = match (self, to) {
            (Self::Ebcdic, Self::Ascii) => &EBCDIC_TO_LATIN1,
            (Self::Ascii, Self::Ebcdic) => &LATIN1_TO_EBCDIC,
            _ => return out.extend_from_slice(bytes),
        };
        out.extend(bytes.iter().map(|&byte| table[usize::from(byte)]));
    }

    /// A record without its trailing blanks.
    #[inline]
    pub fn trim(self, mut record: &[u8]) -> &[u8] {
        let blank = self.blank();
        while let Some(rest) = record.strip_suffix(&[blank; 8]) {
            record = rest;
        }
        while let Some(rest) = record.strip_suffix(&[blank]) {
            record = rest;
        }
        record
    }
}

/// How a text file is saved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Style {
    /// `None` until the text has been seen.
    pub encoding: Option<Encoding>,
    pub marked: bool,
    pub crlf: bool,
    /// The columns between tab stops, or 0 if a tab is a character like any other.
    pub tab_stop: usize,
}

impl Style {
    pub const UNKNOWN: Self = Self { encoding: None, marked: false, crlf: false, tab_stop: TAB_STOP };

    /// What a file in this style starts with.
    pub fn mark(self) -> &'static [u8] {
        self.encoding.filter(|_| self.marked).map_or(b"", Encoding::byte_order_mark)
    }

    /// Adds a line end to some Latin-1 characters, and encodes them.
    #[inline]
    pub fn end_line(self, line: &mut Vec<u8>) {
        if self.crlf {
            line.push(b'\r');
        }
        line.push(b'\n');
        encode(line, self.encoding.unwrap_or(Encoding::Utf8));
    }
}

/// Turns Latin-1 characters into another encoding.
#[inline]
pub(super) fn encode(characters: &mut Vec<u8>, encoding: Encoding) {
    if encoding != Encoding::Utf8 || !characters.is_ascii() {
        *characters =
            charset::encode(&characters.iter().copied().map(char::from).collect::<String>(), encoding);
    }
}

#[inline]
pub(super) fn is_control(latin1: u8) -> bool {
    (latin1 & 0x7F < b' ') | (latin1 == 0x7F)
}

/// Whether any character is a control. It does not stop early, so that it runs on vectors.
#[inline]
pub(super) fn has_control(latin1: &[u8]) -> bool {
    latin1.iter().fold(false, |found, &next| found | is_control(next))
}

/// Splits saved text into lines of Latin-1 characters.
pub(super) struct Reader {
    style: Style,
    /// The length of a record, by which text without line ends is split.
    width: usize,
    buffer: Vec<u8>,
    start: usize,
    begun: bool,
    ended: bool,
    /// The last line ended in CR, so an LF that comes next is part of that.
    after_return: bool,
    converted: Vec<u8>,
    /// The lines given so far.
    pub count: u64,
    /// The first character that had no code, and its line.
    pub lost: Option<(char, u64)>,
}

impl Reader {
    pub fn new(style: Style, width: usize) -> Self {
        Self {
            style,
            width,
            buffer: Vec::new(),
            start: 0,
            begun: false,
            ended: false,
            after_return: false,
            converted: Vec::new(),
            count: 0,
            lost: None,
        }
    }

    /// Sets the record length, for a reader that several files share.
    pub fn set_width(&mut self, width: usize) {
        self.width = width;
    }

    /// Whether a line, or the end, can be had without more input.
    pub fn is_ready(&self) -> bool {
        let rest = &self.buffer[self.start..];
        let rest = rest.strip_prefix(b"\n").filter(|_| self.after_return).unwrap_or(rest);
        self.ended || memchr::memchr2(b'\n', b'\r', rest).is_some()
    }

    fn refill(&mut self, source: &mut impl FnMut(&mut Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        let before = self.buffer.len();
        source(&mut self.buffer)?;
        self.ended = self.buffer.len() == before;
        Ok(())
    }

    /// Looks at the start of the text. Unless it can be split as it comes, all of it is turned into UTF-8.
    fn begin(&mut self, source: &mut impl FnMut(&mut Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        self.begun = true;
        self.refill(source)?;
        let encoding = self.style.encoding.unwrap_or_else(|| charset::detect(&self.buffer));
        if matches!(encoding, Encoding::Utf8 | Encoding::Latin1) {
            let mark = encoding.byte_order_mark();
            self.start = if self.buffer.starts_with(mark) { mark.len() } else { 0 };
            return Ok(());
        }
        while !self.ended {
            self.refill(source)?;
        }
        let forced = self.style.encoding;
        let text = charset::decode(&self.buffer, forced).map_err(io::Error::other)?.text;
        self.buffer.clear();
        let unbroken = encoding == Encoding::Ebcdic && !text.contains(['\n', '\r', '\u{85}']);
        for line in charset::lines(&text) {
            for (index, character) in line.chars().enumerate() {
                if unbroken && index > 0 && index % self.width == 0 {
                    self.buffer.push(b'\n');
                }
                self.buffer.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
            self.buffer.push(b'\n');
        }
        self.style.encoding = Some(Encoding::Utf8);
        Ok(())
    }

    /// The next line. `source` adds more of the saved text to a buffer, or nothing at its end.
    #[inline]
    pub fn next(
        &mut self,
        mut source: impl FnMut(&mut Vec<u8>) -> io::Result<()>,
    ) -> io::Result<Option<&[u8]>> {
        if !self.begun {
            self.begin(&mut source)?;
        }
        let mut searched = 0;
        let length = loop {
            if self.after_return && self.start < self.buffer.len() {
                self.start += usize::from(self.buffer[self.start] == b'\n');
                self.after_return = false;
            }
            let rest = &self.buffer[self.start..];
            if let Some(found) = memchr::memchr2(b'\n', b'\r', &rest[searched..]) {
                self.after_return = rest[searched + found] == b'\r';
                break searched + found;
            }
            searched = rest.len();
            if self.ended && (rest.is_empty() || rest == DOS_END) {
                return Ok(None);
            } else if self.ended {
                break rest.strip_suffix(DOS_END).unwrap_or(rest).len();
            } else if searched > 4 * LONGEST_LINE {
                let line = self.count + 1;
                return Err(io::Error::other(format!("line {line} has more than {LONGEST_LINE} characters")));
            }
            self.refill(&mut source)?;
        };
        let range = self.start..self.start + length;
        self.start = self.buffer.len().min(range.end + 1);
        self.count += 1;
        let plain =
            self.buffer[range.clone()].iter().fold(true, |plain, &next| plain & (next as i8 > b'\t' as i8));
        Ok(Some(if plain { &self.buffer[range] } else { self.convert(range) }))
    }

    /// Decodes a line and expands its tabs. A line that is not UTF-8 is Latin-1.
    fn convert(&mut self, range: std::ops::Range<usize>) -> &[u8] {
        let bytes = &self.buffer[range];
        let utf8 = std::str::from_utf8(bytes).ok().filter(|_| self.style.encoding != Some(Encoding::Latin1));
        let text = utf8.map_or_else(|| bytes.iter().copied().map(char::from).collect(), str::to_owned);
        self.converted.clear();
        for character in text.chars() {
            match u8::try_from(character) {
                Ok(b'\t') if self.style.tab_stop > 0 => {
                    self.converted
                        .resize((self.converted.len() + 1).next_multiple_of(self.style.tab_stop), b' ');
                }
                Ok(latin1) => self.converted.push(latin1),
                Err(_) => {
                    self.lost.get_or_insert((character, self.count));
                    self.converted.push(b'?');
                }
            }
        }
        &self.converted
    }
}

/// What reading a text as records has dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Loss {
    LongLine { line: u64, length: usize, width: usize },
    Character { line: u64, character: char },
}

impl std::fmt::Display for Loss {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::LongLine { line, length, width } => {
                write!(
                    formatter,
                    "line {line} has {length} characters, and MAXRECSIZE leaves room for {width}"
                )
            }
            Self::Character { line, character } => {
                write!(formatter, "line {line} holds {character:?}, which has no EBCDIC code")
            }
        }
    }
}

/// A record made from the lines of a [`Reader`].
#[derive(Default)]
pub(super) struct Card {
    pub record: Vec<u8>,
    /// The characters that the line had, of those in the record.
    pub filled: usize,
    /// The first loss.
    pub loss: Option<Loss>,
}

impl Card {
    /// Takes the next line, cut or padded to the reader's width. Gives false at the end.
    #[inline]
    pub fn read(
        &mut self,
        reader: &mut Reader,
        code: Code,
        source: impl FnMut(&mut Vec<u8>) -> io::Result<()>,
    ) -> io::Result<bool> {
        let (width, number) = (reader.width, reader.count + 1);
        let Some(line) = reader.next(source)? else { return Ok(false) };
        self.filled = line.len().min(width);
        let line = Code::Ascii.trim(line);
        if line.len() > width {
            self.loss.get_or_insert(Loss::LongLine { line: number, length: line.len(), width });
        }
        self.record.clear();
        Code::Ascii.translate(&line[..line.len().min(width)], code, &mut self.record);
        self.record.resize(width, code.blank());
        if let Some((character, line)) = reader.lost.take() {
            self.loss.get_or_insert(Loss::Character { line, character });
        }
        Ok(true)
    }
}
