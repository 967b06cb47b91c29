//! Getting and setting the attributes of a logical file.

use saguaro_ir::attribute::{Access, Attribute, Type, abstract_value, file_kind, kind, mode, units, usage};
use saguaro_ir::service::file::{CloseOption, OpenOption, outcome, state};

use super::equation::{Binding, Equation};
use super::error::Error;
use super::logical::{Link, Logical, Medium};
use super::open::{DESCRIPTIVE, Purpose};
use super::title::Title;
use super::transfer::LARGEST_FILE;
use super::values::Value;
use super::{FileId, Files, survey, warn};
use crate::host::Host;

/// Why an assignment to an attribute has no effect. The number is what the program is told.
#[derive(Clone, Copy)]
enum Refusal {
    ReadOnly = 1,
    MustBeClosed,
    MustBeOpen,
    BadValue,
}

impl Logical {
    /// Takes a value that is known to be good.
    fn assign(&mut self, attribute: Attribute, value: Value) {
        match (attribute, &value) {
            (Attribute::Title | Attribute::FileName, Value::Text(text)) => {
                let Ok(mut title) = Title::parse(text) else { return };
                if attribute == Attribute::FileName {
                    title.family = self.title().family;
                }
                if title.file_name() != self.title().file_name() {
                    self.was_bound |= self.binding.take_if(|binding| *binding != Binding::Streams).is_some();
                    self.retitled = self.link.is_some();
                }
                self.title = Some(title);
            }
            (Attribute::FamilyName, Value::Text(family)) => {
                let mut title = self.title();
                title.family = Some(family.clone());
                self.title = Some(title);
            }
            (Attribute::PageSize, &Value::Number(size)) => self.page_size = size,
            (Attribute::LineNum, &Value::Number(line)) => self.line_number = line,
            (Attribute::Page, &Value::Number(page)) => self.page = page,
            _ => {
                // Each of these says what the other does, and the later one wins.
                match attribute {
                    Attribute::Units => self.declared.0.remove(&Attribute::FrameSize),
                    Attribute::FrameSize => self.declared.0.remove(&Attribute::Units),
                    _ => None,
                };
                self.settled.0.remove(&attribute);
                self.declared.0.insert(attribute, value);
            }
        }
    }

    /// The value of an attribute that needs no physical file.
    fn value(&self, attribute: Attribute) -> i64 {
        let unit = survey::unit_bytes(if self.link.is_some() { &self.settled } else { &self.declared });
        let given = self.number(attribute);
        match attribute {
            Attribute::Kind => given.unwrap_or(kind::DISK),
            Attribute::MaxRecSize => {
                given.filter(|&size| size > 0).unwrap_or((self.record_bytes() / unit) as i64)
            }
            Attribute::BlockSize | Attribute::MinRecSize => {
                given.filter(|&size| size > 0).unwrap_or_else(|| self.value(Attribute::MaxRecSize))
            }
            Attribute::FrameSize => given.unwrap_or(unit as i64 * 8),
            Attribute::Units if unit == 1 => units::CHARACTERS,
            Attribute::Units => units::WORDS,
            Attribute::IntMode => given.unwrap_or(mode::EBCDIC),
            Attribute::ExtMode => given.unwrap_or_else(|| self.value(Attribute::IntMode)),
            Attribute::FileUse => given.unwrap_or(usage::IO),
            Attribute::FileKind => given.unwrap_or(file_kind::DATA),
            Attribute::Areas => given.unwrap_or(20),
            Attribute::Buffers => given.unwrap_or(2),
            Attribute::Flexible | Attribute::Cycle | Attribute::PrintCopies => given.unwrap_or(1),
            Attribute::PageSize => self.page_size,
            Attribute::LineNum => self.line_number,
            Attribute::Page => self.page,
            Attribute::Open => self.access.is_some().into(),
            Attribute::State => self.state as i64,
            Attribute::Eof => (self.state & state::EOF != 0).into(),
            Attribute::CurrentRecordLength => (self.state / state::size(1)) as i64,
            Attribute::Record => self.last.map_or(-1, |record| record as i64),
            Attribute::NextRecord => self.next as i64,
            Attribute::AttErr => self.refused.is_some().into(),
            Attribute::AtType => self.refused.map_or(0, |(attribute, _)| attribute as i64),
            Attribute::AttValue => self.refused.map_or(0, |(_, value)| value),
            _ => given.unwrap_or(0),
        }
    }
}

impl Files {
    /// Applies the equations for a file's name in order: its task's, then the user's.
    pub fn equate(&mut self, id: FileId, of_task: &[Equation]) {
        let file = &mut self.files[id.0];
        let of_user = self.equations.iter_mut().map(|(equation, used)| (&*equation, Some(used)));
        for (equation, used) in of_task.iter().map(|equation| (equation, None)).chain(of_user) {
            if equation.name == file.internal_name() {
                used.into_iter().for_each(|used| *used = true);
                if let Some(Binding::Path(path)) = &equation.binding {
                    file.title = path.file_name().map(|name| Title::named(&name.to_string_lossy()));
                }
                for (attribute, value) in &equation.settings {
                    file.assign(*attribute, value.clone());
                }
                file.binding = equation.binding.clone().or(file.binding.take());
            }
        }
    }

    /// The value of a numeric or Boolean attribute.
    pub fn get(&mut self, host: &mut dyn Host, id: FileId, attribute: Attribute) -> Result<i64, Error> {
        let file = &self.files[id.0];
        let is_open = file.access.is_some();
        match attribute {
            Attribute::Available | Attribute::Present => {
                let result =
                    if is_open { outcome::DONE } else { self.open(host, id, OpenOption::Available, true)? };
                Ok(if attribute == Attribute::Present { (result == outcome::DONE).into() } else { result })
            }
            Attribute::Resident => {
                let on_disk = match &file.binding {
                    Some(binding) => *binding != Binding::Streams && file.medium()? != Medium::Printer,
                    None => matches!(file.medium()?, Medium::Disk | Medium::Tape),
                };
                let linked = matches!(file.link, Some(Link::Store(_)));
                let disk = host.disk();
                Ok((linked || !on_disk || file.place(disk, true).is_ok_and(|place| disk.exists(&place)))
                    .into())
            }
            Attribute::LastRecord | Attribute::FileLength => {
                let unlinked = file.link.is_none();
                if unlinked && self.get(host, id, Attribute::Resident)? == 1 {
                    self.layout(host, id, super::Direction::In)?;
                }
                let file = &self.files[id.0];
                let units = match file.link {
                    Some(Link::Store(index)) => {
                        let length =
                            self.stores[index].length().map_err(|error| Error::from(error).about(file))?;
                        length.div_ceil(survey::unit_bytes(&file.settled) as u64)
                    }
                    _ => 0,
                };
                let records = units.div_ceil(file.value(Attribute::MaxRecSize) as u64) as i64;
                if unlinked {
                    self.close(host, id, CloseOption::Release)?;
                }
                Ok(if attribute == Attribute::FileLength { units as i64 } else { records - 1 })
            }
            _ => Ok(file.value(attribute)),
        }
    }

    /// The value of a text attribute, without its period.
    pub fn get_text(&self, id: FileId, attribute: Attribute) -> String {
        let file = &self.files[id.0];
        match attribute {
            Attribute::Title => file.title().to_string(),
            Attribute::FileName => file.title().file_name(),
            Attribute::FamilyName => file.title().family.unwrap_or_else(|| "DISK".into()),
            Attribute::IntName => file.internal_name().to_owned(),
            _ => {
                file.settled.text(attribute).or(file.declared.text(attribute)).unwrap_or_default().to_owned()
            }
        }
    }

    /// Assigns to an attribute, and gives 0. An assignment that is not allowed gives an error number and, unless
    /// `quiet`, a warning; the program goes on.
    pub fn set(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        attribute: Attribute,
        value: Value,
        quiet: bool,
    ) -> Result<i64, Error> {
        let number = if let Value::Number(number) = value { number } else { 0 };
        let file = &mut self.files[id.0];
        let is_title = matches!(attribute, Attribute::Title | Attribute::FileName);
        let (refusal, cause) = match &value {
            _ if attribute.access() == Access::Never => (Refusal::ReadOnly, "it can only be read".into()),
            _ if attribute.access() == Access::WhileClosed && file.access.is_some() => {
                (Refusal::MustBeClosed, "the file is open".into())
            }
            _ if attribute == Attribute::LastRecord && !matches!(file.link, Some(Link::Store(_))) => {
                (Refusal::MustBeOpen, "the file is not an open disk file".into())
            }
            Value::Number(_) if !attribute.allows(number) => {
                (Refusal::BadValue, format!("it cannot be {number}"))
            }
            Value::Text(_) if attribute.ty() != Type::Text => (Refusal::BadValue, "it cannot be text".into()),
            // Going on with the old title could replace the wrong file.
            Value::Text(text) if is_title && let Err(cause) = Title::parse(text) => match quiet {
                true => (Refusal::BadValue, cause),
                false => return Err(Error::new("INVALID TITLE", cause).about(file)),
            },
            _ => {
                file.refused = None;
                self.apply(host, id, attribute, value, number)?;
                return Ok(0);
            }
        };
        file.refused = Some((attribute, number));
        if !quiet {
            warn(host, file, format_args!("{attribute} is not set: {cause}"));
        }
        Ok(refusal as i64)
    }

    fn apply(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        attribute: Attribute,
        value: Value,
        number: i64,
    ) -> Result<(), Error> {
        let file = &mut self.files[id.0];
        match (attribute, &file.link) {
            (Attribute::Open, _) if number == 0 => self.close(host, id, CloseOption::Rewind).map(drop),
            (Attribute::Open, _) => self.access(host, id, Purpose::Statement(OpenOption::Wait)).map(drop),
            (Attribute::LastRecord, &Some(Link::Store(index))) => {
                let width = survey::record_bytes(&file.settled).unwrap_or(1) as u64;
                let length = ((number + 1) as u64 * width).min(LARGEST_FILE);
                self.stores[index].set_length(host.disk(), length).map_err(|error| error.about(file))
            }
            _ => {
                file.assign(attribute, value);
                if let Some(Link::Store(index)) = file.link
                    && DESCRIPTIVE.contains(&attribute)
                {
                    let store = &mut self.stores[index];
                    let before = store.attributes.clone();
                    store.attributes.copy(&file.declared, &[attribute]);
                    store.changed |= store.attributes != before;
                }
                if attribute == Attribute::IntName {
                    self.equate(id, &[]);
                }
                Ok(())
            }
        }
    }

    /// Gives an attribute its default, least or greatest value.
    pub fn set_abstract(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        attribute: Attribute,
        which: i64,
    ) -> Result<(), Error> {
        let file = &mut self.files[id.0];
        let is_free = attribute.access() == Access::Always || file.access.is_none();
        let number = match which {
            abstract_value::MINIMUM => attribute.range().0,
            abstract_value::MAXIMUM => attribute.range().1,
            _ if is_free && attribute.ty() == Type::Text => {
                file.declared.0.remove(&attribute);
                file.title.take_if(|_| matches!(attribute, Attribute::Title | Attribute::FileName));
                return Ok(());
            }
            _ if is_free && file.declared.0.remove(&attribute).is_some() => return Ok(()),
            _ if is_free
                && !matches!(attribute, Attribute::PageSize | Attribute::LineNum | Attribute::Page) =>
            {
                return Ok(());
            }
            _ => Logical::new("", false).value(attribute),
        };
        self.set(host, id, attribute, Value::Number(number), false).map(drop)
    }
}
