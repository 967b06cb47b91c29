//! Streams, what is attached to them, and whole records passing through them.

use std::io;
use std::path::Path;

use saguaro_ir::algolw::heap::Variable;

use super::files::{self, LineFile, STEP};
use super::value::Value;
use super::{Run, error, text, trimmed};
use crate::Trap;
use crate::cell::Cell;
use crate::host::Place;

/// Streams 0 to 19 are the numbered ones. These follow, each with its unit of MTS.
const NAMED: [(&str, &str, Device); 5] = [
    ("INPUT", "SCARDS", Device::Source),
    ("PRINT", "SPRINT", Device::Printer),
    ("PUNCH", "SPUNCH", Device::Punch),
    ("ERROR", "SERCOM", Device::Errors),
    ("USER", "GUSER", Device::Source),
];
const INPUT: usize = 20;
const PRINT: usize = 21;
const USER: usize = 24;
/// The string of Getstring or Putstring. The program's own streams follow.
pub(super) const INTERNAL: usize = 25;
const MOST_STREAMS: usize = INTERNAL + 1 + 25;
/// The values of Input, Print, Punch, Error, User, Rdr and Wtr.
pub(super) const DESIGNATORS: [u32; 7] = [0x100, 0x101, 0x102, 0x103, 0x104, 0x105, 0x106];
pub(super) const LONGEST_RECORD: usize = 32_767;
const PAGE_LINES: u64 = 60;
/// What a line of a file costs beyond its characters.
const LINE_BYTES: usize = 48;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Device {
    #[default]
    None,
    Dummy,
    /// Standard input.
    Source,
    /// Standard output, which obeys carriage control.
    Printer,
    Punch,
    /// Standard error, which obeys carriage control.
    Errors,
    File(usize),
}

#[derive(Default)]
pub(super) struct Stream {
    /// Empty if the stream has been released.
    pub name: String,
    pub title: String,
    pub device: Device,
    /// Nothing has been said about what it is attached to.
    pub is_default: bool,
    /// The record being read, and the next column of it.
    pub input: Option<(Vec<u8>, usize)>,
    /// The record being built, and whether it starts with a control character of Write's.
    pub output: Option<(Vec<u8>, bool)>,
    /// The control character that Iocontrol has chosen for the next record.
    pub control: Option<u8>,
    pub input_length: usize,
    pub output_length: usize,
    /// The least number of the next line to read, and the number of the next to write.
    pub reading: i64,
    pub writing: i64,
    pub counts_pages: bool,
}

impl Stream {
    fn new(name: String, title: &str, device: Device) -> Self {
        let (input_length, output_length, title) =
            (256, if name == "PRINT" { 133 } else { 256 }, title.to_owned());
        let (counts_pages, reading, writing) = (name == "PRINT", i64::MIN, STEP);
        Self {
            name,
            title,
            device,
            input_length,
            output_length,
            reading,
            writing,
            counts_pages,
            ..Self::default()
        }
    }
}

#[derive(Default)]
pub(super) struct Streams {
    pub all: Vec<Stream>,
    pub files: Vec<LineFile>,
    pub reader: usize,
    pub writer: usize,
    /// Standard input that has been read from the host, and how much of it has been taken.
    source: (Vec<u8>, usize),
    /// The lines of the pages counted so far.
    printed: u64,
}

pub(super) fn is_named(stream: usize) -> bool {
    (INPUT..=USER).contains(&stream)
}

impl Run<'_> {
    pub(super) fn at(&mut self, stream: usize) -> &mut Stream {
        &mut self.state.streams.all[stream]
    }

    /// An error about a stream.
    pub(super) fn refuse(&self, number: i64, stream: usize, what: &str) -> Trap {
        if stream == INTERNAL {
            return error(number, format_args!("{what}: in a string"));
        }
        let Stream { name, title, device, .. } = &self.state.streams.all[stream];
        let attached = if *device == Device::None { "nothing" } else { title };
        error(number, format_args!("{what}: stream {name}, which is attached to {attached}"))
    }

    pub(super) fn open_streams(&mut self, data: Option<&str>) -> Result<(), Trap> {
        let numbered = (0..INPUT).map(|number| (number.to_string(), format!("UNIT{number}"), Device::None));
        for (name, unit, device) in
            numbered.chain(NAMED.map(|(name, unit, device)| (name.into(), unit.into(), device)))
        {
            let mut stream =
                Stream::new(name, if device == Device::Source { "*SOURCE*" } else { "*SINK*" }, device);
            match self
                .machine
                .files
                .take_binding(&unit)
                .or_else(|| self.machine.files.take_binding(&stream.name))
            {
                Some(path) => {
                    stream.title = path.display().to_string();
                    stream.device = self.file(Some(Place::chosen(&path)), &stream.title)?;
                }
                None => stream.is_default = true,
            }
            self.state.streams.all.push(stream);
        }
        let streams = &mut self.state.streams;
        streams.all.push(Stream::new("of a string".into(), "a string", Device::Dummy));
        (streams.reader, streams.writer) = (INPUT, PRINT);
        if let Some(data) = data.filter(|_| streams.all[INPUT].is_default) {
            streams.all[INPUT].device = Device::File(streams.files.len());
            streams.files.push(LineFile::of_text(data.as_bytes()));
        }
        Ok(())
    }

    fn find(&self, designator: &Value) -> Option<usize> {
        let streams = &self.state.streams;
        match designator {
            Value::Integer(number) => usize::try_from(*number).ok().filter(|&number| number < INPUT),
            Value::Bits(bits) => match DESIGNATORS.iter().position(|known| known == bits)? {
                5 => Some(streams.reader),
                6 => Some(streams.writer),
                named => Some(INPUT + named),
            },
            Value::String(name) => {
                let name = text(name.trim_ascii()).to_uppercase();
                streams.all.iter().position(|stream| stream.name == name && !name.is_empty())
            }
            _ => None,
        }
    }

    pub(super) fn stream(&self, designator: &Value) -> Result<usize, Trap> {
        self.find(designator).ok_or_else(|| undefined(designator))
    }

    /// Streams that are attached to one file share its lines.
    fn file(&mut self, place: Option<Place>, title: &str) -> Result<Device, Trap> {
        let is_same = |file: &LineFile| {
            file.place == place && (place.is_some() || file.title.eq_ignore_ascii_case(title))
        };
        if let Some(number) = self.state.streams.files.iter().position(is_same) {
            return Ok(Device::File(number));
        }
        let limit = self.machine.settings.memory_bytes;
        let opened = place.map_or(Ok(LineFile::of_text(b"")), |place| {
            LineFile::open(self.machine.host.disk(), place, limit)
        });
        let file = opened.map_err(|cause| error(5033, format_args!("Assign failed: {title}: {cause}")))?;
        self.machine.rows.account(file.lines.values().map(|line| (line.len() + LINE_BYTES) as i64).sum())?;
        self.state.streams.files.push(LineFile { title: title.to_owned(), ..file });
        Ok(Device::File(self.state.streams.files.len() - 1))
    }

    /// Assign.
    pub(super) fn attach(&mut self, designator: &Value, title: &str) -> Result<(), Trap> {
        let failed = |why: &dyn std::fmt::Display| error(5033, format_args!("Assign failed: {why}"));
        let (stream, name) = match (self.find(designator), designator) {
            (Some(stream), _) if is_named(stream) => return Err(self.refuse(5033, stream, "Assign failed")),
            (Some(stream), _) => (stream, self.at(stream).name.clone()),
            (None, Value::String(name))
                if (1..=30).contains(&name.trim_ascii().len()) && !name.trim_ascii().contains(&b' ') =>
            {
                let all = &mut self.state.streams.all;
                let stream = all.iter().position(|stream| stream.name.is_empty()).unwrap_or(all.len());
                if stream == MOST_STREAMS {
                    return Err(error(5029, "too many I/O streams: a program may define 25"));
                }
                all.resize_with(all.len().max(stream + 1), Stream::default);
                (stream, text(name.trim_ascii()).to_uppercase())
            }
            _ => return Err(undefined(designator)),
        };
        self.protect(stream)?;
        let device = match title.to_uppercase().as_str() {
            "" => return Err(failed(&"the name of the file is blank")),
            "*SOURCE*" | "*MSOURCE*" => Device::Source,
            "*SINK*" | "*PRINT*" => Device::Printer,
            "*MSINK*" => Device::Errors,
            "*PUNCH*" => Device::Punch,
            "*DUMMY*" => Device::Dummy,
            device if device.starts_with('*') => {
                return Err(Trap::stop("NEEDS THE MAINFRAME", format!("the device {device}")));
            }
            scratch if scratch.starts_with('-') => self.file(None, title)?,
            upper => {
                let place = match self.machine.files.take_binding(upper) {
                    Some(path) => Ok(Place::chosen(&path)),
                    None => self.machine.host.disk().place(Path::new(&title.replace(':', "/"))),
                };
                self.file(Some(place.map_err(|cause| failed(&format_args!("{title}: {cause}")))?), title)?
            }
        };
        *self.at(stream) = Stream::new(name, title, device);
        Ok(())
    }

    pub(super) fn release(&mut self, stream: usize) -> Result<(), Trap> {
        if is_named(stream) {
            return Err(self.refuse(5034, stream, "Release failed"));
        }
        self.protect(stream)?;
        let name = if stream < INPUT { stream.to_string() } else { String::new() };
        *self.at(stream) = Stream::new(name, "", Device::None);
        Ok(())
    }

    /// Sends on the record being built, and keeps the file.
    pub(super) fn protect(&mut self, stream: usize) -> Result<(), Trap> {
        self.flush(stream)?;
        let Device::File(file) = self.at(stream).device else { return Ok(()) };
        let kept = self.state.streams.files[file].keep(self.machine.host.disk());
        kept.map_err(|cause| self.refuse(5032, stream, &format!("I/O error on write: {cause}")))
    }

    pub(super) fn close_streams(&mut self) -> Result<(), Trap> {
        let outcomes: Vec<_> = (0..self.state.streams.all.len()).map(|stream| self.protect(stream)).collect();
        outcomes.into_iter().collect()
    }

    pub(super) fn can_read(&self, stream: usize) -> bool {
        let is_for_input = !is_named(stream) || stream == INPUT || stream == USER;
        is_for_input
            && matches!(
                self.state.streams.all[stream].device,
                Device::Dummy | Device::Source | Device::File(_)
            )
    }

    pub(super) fn can_write(&self, stream: usize) -> bool {
        stream != INPUT
            && stream != USER
            && !matches!(self.state.streams.all[stream].device, Device::None | Device::Source)
    }

    /// The file of a stream that may be rewound, emptied or indexed.
    pub(super) fn own_file(&self, stream: usize) -> Option<usize> {
        if let (Device::File(file), false) = (self.state.streams.all[stream].device, is_named(stream)) {
            Some(file)
        } else {
            None
        }
    }

    fn source_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let (bytes, taken) = &mut self.state.streams.source;
        let mut searched = *taken;
        loop {
            if let Some(length) = memchr::memchr(b'\n', &bytes[searched..]) {
                let start = std::mem::replace(taken, searched + length + 1);
                return Ok(Some(files::record(&bytes[start..*taken - 1])));
            }
            bytes.drain(..std::mem::take(taken));
            bytes.truncate(4 * LONGEST_RECORD);
            searched = bytes.len();
            self.machine.host.read_input(bytes)?;
            if bytes.len() == searched {
                return Ok((searched > 0).then(|| files::record(&std::mem::take(bytes))));
            }
        }
    }

    /// Makes the next record the one being read. At the end of the file there is none.
    pub(super) fn fetch(&mut self, stream: usize) -> Result<(), Trap> {
        if !self.can_read(stream) {
            return Err(self.refuse(5024, stream, "no read allowed on this I/O stream"));
        }
        let Stream { reading, device, .. } = *self.at(stream);
        let line = match device {
            Device::File(file) if !self.state.streams.files[file].exists => {
                return Err(self.refuse(5031, stream, "I/O error on read: the file does not exist"));
            }
            Device::File(file) => self.state.streams.files[file]
                .lines
                .range(reading..)
                .next()
                .map(|(&number, line)| (number, line.clone())),
            Device::Source => match self.source_line() {
                Ok(line) => line.map(|line| (reading.max(1) + STEP - 1, line)),
                Err(cause) => return Err(self.refuse(5031, stream, &format!("I/O error on read: {cause}"))),
            },
            _ => None,
        };
        self.set(Variable::Filemark, Cell::boolean(line.is_none()));
        self.at(stream).input = None;
        if let Some((number, mut record)) = line {
            self.set(Variable::Sysindex, Cell::integer((number as i32).into()));
            let stream = self.at(stream);
            record.resize(stream.input_length, b' ');
            (stream.input, stream.reading) = (Some((record, 0)), number + 1);
        }
        Ok(())
    }

    /// Sends on the record being built, if there is one.
    pub(super) fn flush(&mut self, stream: usize) -> Result<(), Trap> {
        let Some((record, is_controlled)) = self.at(stream).output.take() else { return Ok(()) };
        let Stream { device, writing, counts_pages, .. } = *self.at(stream);
        let is_printed = matches!(device, Device::Printer | Device::Errors);
        let (control, line) = match record.split_first() {
            Some((&first, rest)) if is_controlled || (is_printed && b" 0-1+&".contains(&first)) => {
                (first, rest)
            }
            _ => (b' ', &record[..]),
        };
        let is_first = writing == STEP;
        if counts_pages {
            self.count_lines(control)?;
        }
        self.at(stream).writing = (writing.div_euclid(STEP) + 1) * STEP;
        self.set(Variable::Sysindex, Cell::integer((writing as i32).into()));
        let gap = match control {
            b'-' => "\n\n",
            b'0' => "\n",
            b'1' if !is_first => "\n",
            _ => "",
        };
        let shown = || {
            if control == b'&' {
                files::line(line)
            } else {
                [gap, &files::line(trimmed(line)), "\n"].concat()
            }
        };
        match device {
            Device::File(file) => self.store_line(file, writing, Some(trimmed(&record).to_vec()))?,
            Device::Errors => self.machine.host.write_error(shown().as_bytes()),
            Device::Printer | Device::Punch => match self.machine.host.write_output(shown().as_bytes()) {
                Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => return Err(Trap::quit()),
                outcome => outcome
                    .map_err(|cause| self.refuse(5032, stream, &format!("I/O error on write: {cause}")))?,
            },
            _ => {}
        }
        Ok(())
    }

    /// Writes a line of a file, or deletes it.
    pub(super) fn store_line(&mut self, file: usize, number: i64, line: Option<Vec<u8>>) -> Result<(), Trap> {
        let cost = |line: Option<&Vec<u8>>| line.map_or(0, |line| (line.len() + LINE_BYTES) as i64);
        let file = &mut self.state.streams.files[file];
        self.machine.rows.account(cost(line.as_ref()) - cost(file.lines.get(&number)))?;
        match line {
            Some(line) => file.lines.insert(number, line),
            None => file.lines.remove(&number),
        };
        (file.exists, file.is_changed) = (true, true);
        Ok(())
    }

    fn count_lines(&mut self, control: u8) -> Result<(), Trap> {
        let printed = &mut self.state.streams.printed;
        *printed = match control {
            b'1' => printed.next_multiple_of(PAGE_LINES) + 1,
            b'+' => *printed,
            _ => *printed + 1 + u64::from(control == b'0') + 2 * u64::from(control == b'-'),
        };
        match self.state.limits.pages {
            Some(limit) if printed.div_ceil(PAGE_LINES) > limit => {
                Err(error(5017, format_args!("page estimate exceeded: the limit is {limit}")))
            }
            _ => Ok(()),
        }
    }
}

fn undefined(designator: &Value) -> Trap {
    let shown = match designator {
        Value::String(name) => format!("{:?}", text(trimmed(name))),
        other => other.as_whole().map_or(format!("a {}", other.ty()), |number| number.to_string()),
    };
    error(5027, format_args!("invalid or undefined I/O stream: {shown}"))
}
