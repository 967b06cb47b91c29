//! Iocontrol, Newline, and the procedures that look after streams.

use saguaro_ir::algolw::heap::Variable;
use saguaro_ir::algolw::{Command, Type, keyword, parameters};

use super::files::{self, STEP};
use super::streams::{Device, LONGEST_RECORD};
use super::transfer::Active;
use super::value::Value;
use super::{Run, characters, error, text, trimmed};
use crate::Trap;
use crate::cell::Cell;

pub(super) const TIMES: [&str; 6] = ["TOTALCPU", "PROBLEMCPU", "SUPERCPU", "ELAPSED", "NOTIMES", "ALLTIMES"];

/// The keywords of Iocontrol. Each group is numbered from the next hundred and one.
const KEYWORDS: [&[&str]; 5] = [
    &["NEXTCARD", "SPACE", "EJECT", "NORMAL", "FULLPAGE", "DOUBLESKIP", "TRIPLESKIP", "OVERPRINT"],
    &TIMES,
    &["DISPLAY", "NODISPLAY", "PSW", "GRS", "FRS", "SYSPGNT", "ALWPGNT"],
    &["GSFIELDED", "GSRETURNS", "GSCONTINUE", "GSORIGIN"],
    &["RESETSCAN", "NOQUOTES", "QUOTES", "NOPRIMES", "PRIMES", "BRACKETS", "NOBRACKETS", "DELBRACKETS"],
];

/// The keywords that end a line, from the weakest, with their control characters.
const SKIPS: [(&str, u8); 5] =
    [("SPACE", b' '), ("DOUBLESKIP", b'0'), ("TRIPLESKIP", b'-'), ("EJECT", b'1'), ("OVERPRINT", b'+')];

const QUALITIES: [&str; 11] =
    ["MAXINPUT", "MAXOUTPUT", "MCC", "-MCC", "ASA", "IC", "-IC", "PAGELIMIT", "PL", "CTRETURNS", "CTFIELDED"];

const REQUESTS: [&str; 19] = [
    "STREAM",
    "LSTREAM",
    "FDNAME",
    "LFDNAME",
    "TYPECODE",
    "INPUT",
    "OUTPUT",
    "REWIND",
    "INDEX",
    "DEFAULT",
    "CONCATENATION",
    "POSINPUT",
    "POSOUTPUT",
    "MAXINPUT",
    "MAXOUTPUT",
    "SYSINPUT",
    "SYSOUTPUT",
    "SYSBLOCK",
    "IOCBLOCK",
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Brackets {
    #[default]
    Ignored,
    Kept,
    Stripped,
}

/// How a string in the data is recognized.
#[derive(Clone, Copy, Default)]
pub(super) struct Scanning {
    pub ignores_quotes: bool,
    pub ignores_primes: bool,
    pub brackets: Brackets,
}

#[derive(Default)]
pub(super) struct Modes {
    pub scanning: Scanning,
    /// Getstring reports a failure in Syscode.
    pub returns_failure: bool,
    /// Where the next Getstring starts, if it goes on from the last.
    pub resumes_at: Option<usize>,
    /// The string of the last Getstring before GSCONTINUE, and where it stopped.
    pub scanned: Option<(Vec<u8>, usize)>,
    pub traps_attention: bool,
    /// Which of the first four of [`TIMES`] are shown at the end.
    times: [bool; 4],
}

impl Run<'_> {
    pub(super) fn command(&mut self, command: Command, values: &[Value]) -> Result<(), Trap> {
        match (command, values) {
            (Command::Iocontrol, [Value::Integer(key)]) => {
                let key = usize::try_from(*key).unwrap_or(0).wrapping_sub(1);
                KEYWORDS
                    .get(key / 100)
                    .and_then(|group| group.get(key % 100))
                    .map_or(Ok(()), |word| self.iocontrol(word))
            }
            (Command::Iocontrol, [Value::String(words)]) => {
                text(words).split([',', ' ']).filter(|word| !word.is_empty()).try_for_each(|word| {
                    let wrong = || error(5038, format_args!("Iocontrol failed: {word} is not a keyword"));
                    self.iocontrol(keyword(word, &KEYWORDS.concat(), 3).ok_or_else(wrong)?)
                })
            }
            (Command::Newline, [argument]) => self.newline(argument),
            (Command::Stop, _) => {
                self.flush(self.state.streams.writer)?;
                if let [Value::String(message)] = values {
                    self.machine.host.write_error((files::line(trimmed(message)) + "\n").as_bytes());
                }
                Err(Trap::quit())
            }
            (Command::Attntrap, &[Value::Logical(is_on)]) => {
                self.state.modes.traps_attention = is_on;
                self.set(Variable::Attnmark, Cell::boolean(!is_on && self.get(Variable::Attnmark).is_true()));
                Ok(())
            }
            (Command::Iocontrol | Command::Attntrap, _) | (_, []) => Ok(()),
            (Command::Assign, [designator, Value::String(title)]) => {
                self.attach(designator, &text(title.trim_ascii()))
            }
            (_, [designator, rest @ ..]) => self.stream_command(command, self.stream(designator)?, rest),
        }
    }

    fn stream_command(&mut self, command: Command, stream: usize, rest: &[Value]) -> Result<(), Trap> {
        match (command, rest, self.own_file(stream)) {
            (Command::Reader, ..) => {
                let old = std::mem::replace(&mut self.state.streams.reader, stream);
                (self.at(old).input, self.at(stream).input) = (None, None);
            }
            (Command::Writer, ..) => {
                let old = std::mem::replace(&mut self.state.streams.writer, stream);
                self.flush(old)?;
                self.flush(stream)?;
            }
            (Command::Release, ..) => self.release(stream)?,
            (Command::Flush, ..) => self.flush(stream)?,
            (Command::Protect, ..) => self.protect(stream)?,
            (Command::Qualify, [Value::String(list)], _) => self.qualify(stream, &text(list))?,
            (Command::Rewind | Command::Empty, _, Some(file)) => {
                self.flush(stream)?;
                if command == Command::Empty {
                    let numbers: Vec<_> = self.state.streams.files[file].lines.keys().copied().collect();
                    numbers
                        .into_iter()
                        .chain([STEP])
                        .try_for_each(|number| self.store_line(file, number, None))?;
                }
                let stream = self.at(stream);
                (stream.input, stream.reading, stream.writing) = (None, i64::MIN, STEP);
            }
            (Command::Xdelete, &[Value::Integer(number)], Some(file)) => {
                self.flush(stream)?;
                self.at(stream).writing = (i64::from(number).div_euclid(STEP) + 1) * STEP;
                self.set(Variable::Sysindex, Cell::integer(number.into()));
                self.store_line(file, number.into(), None)?;
            }
            (Command::Rewind, ..) => {
                return Err(self.refuse(5026, stream, "rewind of this I/O stream is not allowed"));
            }
            (Command::Empty, ..) => return Err(self.refuse(5028, stream, "Empty failed")),
            _ => return Err(self.refuse(5035, stream, "indexed operation on this I/O stream not allowed")),
        }
        Ok(())
    }

    pub(super) fn iocontrol(&mut self, word: &str) -> Result<(), Trap> {
        let (reader, writer, modes) =
            (self.state.streams.reader, self.state.streams.writer, &mut self.state.modes);
        match word {
            "NEXTCARD" => self.at(reader).input = None,
            "TOTALCPU" => modes.times[0] = true,
            "PROBLEMCPU" => modes.times[1] = true,
            "SUPERCPU" => modes.times[1..3].fill(true),
            "ELAPSED" => modes.times[3] = true,
            "NOTIMES" | "ALLTIMES" => modes.times.fill(word == "ALLTIMES"),
            "GSFIELDED" | "GSRETURNS" => modes.returns_failure = word == "GSRETURNS",
            "GSCONTINUE" => modes.resumes_at = modes.resumes_at.or(Some(0)),
            "GSORIGIN" => (modes.resumes_at, modes.scanned) = (None, None),
            "RESETSCAN" => modes.scanning = Scanning::default(),
            "QUOTES" | "NOQUOTES" => modes.scanning.ignores_quotes = word == "NOQUOTES",
            "PRIMES" | "NOPRIMES" => modes.scanning.ignores_primes = word == "NOPRIMES",
            "BRACKETS" => modes.scanning.brackets = Brackets::Kept,
            "NOBRACKETS" => modes.scanning.brackets = Brackets::Ignored,
            "DELBRACKETS" => modes.scanning.brackets = Brackets::Stripped,
            _ if SKIPS.iter().any(|skip| skip.0 == word) => {
                self.flush(writer)?;
                let stream = self.at(writer);
                stream.control = SKIPS
                    .iter()
                    .rfind(|skip| skip.0 == word || Some(skip.1) == stream.control)
                    .map(|skip| skip.1);
            }
            // The rest are obsolete, or about interruptions of System/370 code.
            _ => {}
        }
        Ok(())
    }

    fn newline(&mut self, argument: &Value) -> Result<(), Trap> {
        let (writer, is_controlled) = (self.state.streams.writer, self.get(Variable::WriteControl).is_true());
        let (control, count) = match *argument {
            Value::Integer(0) => (b'+', 1),
            Value::Integer(count @ 1..=60) => (b' ', count),
            Value::Integer(count) => {
                return Err(error(5047, format_args!("bad parameter to Newline: {count} is outside 0::60")));
            }
            Value::String(ref given) => (given[0], 1),
            _ => return self.iocontrol("SPACE"),
        };
        if !self.can_write(writer) {
            return Err(self.refuse(5025, writer, "no write allowed on this I/O stream"));
        }
        for _ in 0..count {
            self.flush(writer)?;
            let is_controlled = is_controlled || matches!(argument, Value::String(_));
            self.at(writer).output = Some((Vec::from_iter(is_controlled.then_some(control)), is_controlled));
        }
        Ok(())
    }

    fn qualify(&mut self, stream: usize, list: &str) -> Result<(), Trap> {
        let failed = |what: String| error(5037, format_args!("Qualify failed: {what}"));
        for (name, value) in parameters(&list.to_uppercase()).map_err(failed)? {
            let length = value
                .as_deref()
                .and_then(|value| value.parse().ok())
                .filter(|length| (1..=LONGEST_RECORD).contains(length));
            match (keyword(&name, &QUALITIES, 3), value.as_deref(), length) {
                (Some("MAXINPUT"), _, Some(length)) => self.at(stream).input_length = length,
                (Some("MAXOUTPUT"), _, Some(length @ 2..)) => self.at(stream).output_length = length,
                (Some("PAGELIMIT" | "PL"), None | Some("ON" | "OFF"), _) => {
                    self.at(stream).counts_pages = value.as_deref() != Some("OFF")
                }
                (Some("MCC"), None, _) => {
                    return Err(Trap::stop("NEEDS THE MAINFRAME", "machine carriage control"));
                }
                (Some("-MCC" | "ASA" | "IC" | "-IC" | "CTRETURNS" | "CTFIELDED"), None, _) => {}
                _ => return Err(failed(format!("{name} is not a keyword, or its value is wrong"))),
            }
        }
        Ok(())
    }

    pub(super) fn sense(&mut self, active: &mut Active, ty: Type) -> Result<Value, Trap> {
        let word = active.requests.pop().ok_or_else(|| error(5039, "no Sense keyword"))?;
        let request = keyword(&word, &REQUESTS, 3);
        let request =
            request.ok_or_else(|| error(5040, format_args!("Sense keyword processing failed: {word}")))?;
        let (number, stream) = (active.stream, &self.state.streams.all[active.stream]);
        let is_attached = stream.device != Device::None;
        let title = if is_attached { stream.title.as_str() } else { "" };
        let string = |text: &str, length: u16| {
            (ty == Type::String(length)).then(|| Value::string(characters(text), length.into()))
        };
        let integer = |number: usize| (ty == Type::Integer).then_some(Value::Integer(number as i32));
        let length = |length: usize| integer(if is_attached { length } else { 0 });
        let truth = |truth: bool| Value::whole((truth && is_attached).into(), ty);
        let (kind, longest) = match stream.device {
            Device::None => ("NONE", 0),
            Device::Dummy => ("DUMY", 0),
            Device::File(file) => {
                ("FILE", self.state.streams.files[file].lines.values().map(Vec::len).max().unwrap_or(0))
            }
            _ => ("TTY", 256),
        };
        let answer = match request {
            "STREAM" => string(&stream.name, 30),
            "LSTREAM" => integer(stream.name.chars().count()),
            "FDNAME" => string(title, 44),
            "LFDNAME" => integer(title.chars().count().min(44)),
            "TYPECODE" => string(kind, 4),
            "INPUT" => truth(self.can_read(number)),
            "OUTPUT" => truth(self.can_write(number)),
            "REWIND" | "INDEX" => truth(self.own_file(number).is_some()),
            "DEFAULT" => truth(stream.is_default),
            "CONCATENATION" => truth(false),
            "POSINPUT" => length(stream.input.as_ref().map_or(0, |&(_, column)| column)),
            "POSOUTPUT" => length(stream.output.as_ref().map_or(0, |(record, _)| record.len())),
            "MAXINPUT" => length(stream.input_length),
            "MAXOUTPUT" => length(stream.output_length),
            "SYSINPUT" => length(longest),
            "SYSOUTPUT" => length(LONGEST_RECORD),
            _ => {
                return Err(Trap::stop(
                    "NEEDS THE MAINFRAME",
                    format!("the address that {request} asks for"),
                ));
            }
        };
        answer.ok_or_else(|| {
            error(5041, format_args!("Sense keyword and data type inconsistent: {request} and {ty}"))
        })
    }

    /// The host does not tell the processor's two states apart, so all its time counts as the problem's.
    pub(super) fn show_times(&mut self) {
        const WORDS: [&str; 4] = ["in execution", "in problem state", "in supervisor state", "elapsed"];
        for which in (0..WORDS.len()).filter(|&which| self.state.modes.times[which]) {
            let host = &mut self.machine.host;
            let time =
                [host.processor_time(), host.processor_time(), Default::default(), host.elapsed()][which];
            host.write_error(format!("{:.2} seconds {}\n", time.as_secs_f64(), WORDS[which]).as_bytes());
        }
    }
}
