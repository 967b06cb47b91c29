//! A logical file: what a FILE declaration makes.

use std::fmt;

use saguaro_ir::attribute::{Attribute, kind};

use super::equation::Binding;
use super::error::{Error, OPEN_ERROR};
use super::lines::Code;
use super::paper::Paper;
use super::title::Title;
use super::values::Values;
use super::window::Window;
use super::{Layout, survey};
use crate::host::{Disk, Place};

const LINE_BYTES: usize = 132;

/// What a KIND comes to on this host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Medium {
    Disk,
    /// A disk file that is kept however it is closed.
    Tape,
    Printer,
    Reader,
    Remote,
}

/// What a logical file is joined to.
pub(super) enum Link {
    /// The index of a store.
    Store(usize),
    Console,
    /// A printer that the user has sent to a host file.
    Listing(Box<Listing>),
    /// An OPTIONAL file that is not there.
    Absent,
}

pub(super) struct Listing {
    pub paper: Paper,
    pub draft: Window,
    pub place: Place,
}

/// What is worked out from the attributes when a file opens, so that no transfer has to look at them.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub layout: Layout,
    pub medium: Medium,
    /// The code that the program sees.
    pub code: Code,
    pub translates: bool,
    pub reads: bool,
    pub writes: bool,
    pub synchronized: bool,
    pub crunched: bool,
}

pub(super) struct Logical {
    pub name: String,
    pub direct: bool,
    /// A feature of the mainframe that the file cannot be opened without.
    pub needs: Option<String>,
    pub title: Option<Title>,
    pub binding: Option<Binding>,
    /// A new title has ended a binding.
    pub was_bound: bool,
    /// The attributes that the program and the user have given.
    pub declared: Values,
    /// Those that opening the file has settled. They hide the declared ones.
    pub settled: Values,
    /// A file that is closed with retention has a link and no access.
    pub link: Option<Link>,
    pub access: Option<Access>,
    /// The record that the next serial transfer is at.
    pub next: u64,
    /// The record of the last transfer.
    pub last: Option<u64>,
    pub state: u64,
    pub page_size: i64,
    pub line_number: i64,
    pub page: i64,
    /// A loss in reading has been reported.
    pub warned: bool,
    /// The title has changed while the file was open.
    pub retitled: bool,
    /// The attribute and the value of the last assignment, if it failed.
    pub refused: Option<(Attribute, i64)>,
}

impl Logical {
    pub fn new(name: &str, direct: bool) -> Self {
        Self {
            name: name.to_owned(),
            direct,
            needs: None,
            title: None,
            binding: None,
            was_bound: false,
            declared: Values::default(),
            settled: Values::default(),
            link: None,
            access: None,
            next: 0,
            last: None,
            state: 0,
            page_size: 0,
            line_number: 1,
            page: 1,
            warned: false,
            retitled: false,
            refused: None,
        }
    }

    pub fn number(&self, attribute: Attribute) -> Option<i64> {
        self.settled.number(attribute).or(self.declared.number(attribute))
    }

    /// The name that equations know the file by.
    pub fn internal_name(&self) -> &str {
        self.declared.text(Attribute::IntName).unwrap_or(&self.name)
    }

    pub fn title(&self) -> Title {
        self.title.clone().unwrap_or_else(|| Title::named(self.internal_name()))
    }

    pub fn medium(&self) -> Result<Medium, Error> {
        Ok(match self.declared.number(Attribute::Kind).unwrap_or(kind::DISK) {
            kind::DONTCARE | kind::DISK | kind::PACK | kind::CD => Medium::Disk,
            kind::TAPE | kind::TAPE7 | kind::TAPE9 | kind::TAPEPE => Medium::Tape,
            kind::PRINTER | kind::PUNCH | kind::PAPERPUNCH => Medium::Printer,
            kind::READER | kind::PAPERREADER => Medium::Reader,
            kind::REMOTE | kind::ODT => Medium::Remote,
            other => {
                let name = kind::ALL.iter().find(|(_, known)| *known == other).map_or("", |(name, _)| name);
                return Err(Error::Unsupported(format!("KIND={name}")));
            }
        })
    }

    /// The bytes in a record, if no physical file has a say.
    pub fn record_bytes(&self) -> usize {
        survey::record_bytes(&self.declared).unwrap_or(match self.medium() {
            Ok(Medium::Printer | Medium::Remote) => LINE_BYTES,
            Ok(Medium::Reader) => survey::CARD_BYTES,
            _ => survey::DISK_RECORD_BYTES,
        })
    }

    /// Where the file is to be made, or if `old`, found.
    pub fn place(&self, disk: &Disk, old: bool) -> Result<Place, Error> {
        let place = match &self.binding {
            Some(Binding::Path(path)) => Ok(Place::chosen(path)),
            _ if old => self.title().find(disk),
            _ => self.title().place(disk),
        };
        place.map_err(|error| Error::new(OPEN_ERROR, error))
    }
}

/// The file as a message names it.
impl fmt::Display for Logical {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "file {}", self.name)?;
        match (&self.binding, &self.title) {
            (Some(Binding::Path(path)), _) => write!(formatter, " ({})", path.display()),
            (None, Some(title)) => write!(formatter, " ({title})"),
            _ => Ok(()),
        }
    }
}
