//! Opening: joining a logical file to a stream, an old file or a new one.

use saguaro_ir::attribute::{Attribute, mode, synchronize, translate, usage};
use saguaro_ir::service::file::{OpenOption, outcome};

use super::equation::Binding;
use super::error::{DUPLICATE, Error, NO_FILE, OPEN_ERROR};
use super::lines::{Reader, TAB_STOP};
use super::logical::{Access, Link, Listing, Logical, Medium};
use super::paper::Paper;
use super::store::{Form, Store};
use super::survey::{self, SHAPE};
use super::values::Values;
use super::window::Window;
use super::{Direction, FileId, Files, Layout, stored, warn};
use crate::host::{Disk, Host, Place};

/// The most units in one transfer: what the size field of STATE can count.
const LONGEST_TRANSFER: usize = 0xF_FFFF;

/// Attributes that describe a physical file and change nothing in how it is read.
pub(super) const DESCRIPTIVE: &[Attribute] = &[
    Attribute::FileKind,
    Attribute::FileStructure,
    Attribute::SaveFactor,
    Attribute::Areas,
    Attribute::AreaSize,
    Attribute::AreaLength,
    Attribute::Flexible,
    Attribute::SecurityType,
    Attribute::SecurityUse,
    Attribute::Cycle,
    Attribute::Version,
    Attribute::UserInfo,
    Attribute::Note,
    Attribute::ReleaseId,
];

/// Why a file is being opened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Transfer(Direction),
    /// A SEEK, which a read or a write may follow.
    Position,
    Statement(OpenOption),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Old,
    New,
    /// The old file if there is one.
    Either,
}

fn usage_of(values: &Values) -> Option<i64> {
    values.nonzero(Attribute::FileUse).or(values.nonzero(Attribute::MyUse))
}

fn wanted(file: &Logical, purpose: Purpose) -> Wanted {
    let values = &file.declared;
    let sized =
        [Attribute::Areas, Attribute::AreaSize, Attribute::AreaLength].iter().any(|&size| values.holds(size));
    let updates = values.holds(Attribute::UpdateFile) || survey::is_dependent(values);
    match (purpose, values.number(Attribute::NewFile), usage_of(values)) {
        (Purpose::Statement(OpenOption::MustBeNew), ..) => Wanted::New,
        (Purpose::Statement(OpenOption::Conditional), ..) => Wanted::Either,
        (_, Some(0), _) | (Purpose::Transfer(Direction::In), None, _) => Wanted::Old,
        (Purpose::Transfer(Direction::In), ..) => Wanted::Either,
        (_, Some(_), _) => Wanted::New,
        (
            Purpose::Statement(OpenOption::Available | OpenOption::AvailableAtEnd),
            _,
            None | Some(usage::IO),
        ) => Wanted::Old,
        (Purpose::Statement(OpenOption::AtEnd | OpenOption::AvailableAtEnd), _, Some(usage::OUT)) => {
            Wanted::Either
        }
        (Purpose::Transfer(Direction::Out), _, Some(usage::IO)) => Wanted::Either,
        (Purpose::Transfer(Direction::Out), ..) | (_, _, Some(usage::OUT)) if updates => Wanted::Either,
        (Purpose::Transfer(Direction::Out), ..) | (_, _, Some(usage::OUT)) => Wanted::New,
        (_, _, Some(usage::IO)) | (Purpose::Position, _, None) => Wanted::Either,
        (_, _, None) if sized => Wanted::Either,
        _ => Wanted::Old,
    }
}

/// Refuses the attribute values that would change what a record holds, and that nothing here stands in for.
fn check_supported(values: &Values, on_disk: bool) -> Result<(), Error> {
    let refused = |attribute| match (attribute, values.number(attribute)) {
        (Attribute::IntMode | Attribute::ExtMode, Some(mode::HEX | mode::BCL)) => true,
        (Attribute::FrameSize, Some(4)) | (Attribute::Direction | Attribute::FileOrganization, Some(1..)) => {
            true
        }
        (Attribute::FileType, Some(1..=6)) | (Attribute::BlockStructure, Some(1..)) => {
            on_disk && !survey::is_stream(values)
        }
        _ => false,
    };
    let Some(&attribute) = values.0.keys().find(|&&attribute| refused(attribute)) else { return Ok(()) };
    let mut setting = Values::default();
    setting.copy(values, &[attribute]);
    Err(Error::Unsupported(setting.to_string().trim_end().to_owned()))
}

impl Files {
    /// The shape of a file's records. A closed file is opened first.
    #[inline]
    pub fn layout(&mut self, host: &mut dyn Host, id: FileId, direction: Direction) -> Result<Layout, Error> {
        Ok(self.access(host, id, Purpose::Transfer(direction))?.layout)
    }

    #[inline]
    pub(super) fn access(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        purpose: Purpose,
    ) -> Result<Access, Error> {
        match self.files[id.0].access {
            Some(access) => Ok(access),
            None => {
                let result = self.join(host, id, purpose);
                self.about(id, result)
            }
        }
    }

    /// The OPEN statement. If `quiet`, or if the option only asks whether the file is available, a failure
    /// gives its number and is no error.
    pub fn open(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        option: OpenOption,
        quiet: bool,
    ) -> Result<i64, Error> {
        let quiet = quiet || matches!(option, OpenOption::Available | OpenOption::AvailableAtEnd);
        if self.files[id.0].access.is_some() {
            let error = Error::new(OPEN_ERROR, "it is open already");
            return if quiet { Ok(outcome::ALREADY_OPEN) } else { self.about(id, Err(error)) };
        }
        match self.access(host, id, Purpose::Statement(option)) {
            Ok(_) => Ok(outcome::DONE),
            Err(Error::Failed { name: NO_FILE, .. }) if quiet => Ok(outcome::NO_FILE),
            Err(Error::Failed { name: DUPLICATE, .. }) if quiet => Ok(outcome::DUPLICATE),
            Err(Error::Failed { detail, .. }) if quiet => {
                warn(host, "OPEN failed", detail);
                Ok(outcome::FAILED)
            }
            Err(error) => Err(error),
        }
    }

    #[cold]
    fn join(&mut self, host: &mut dyn Host, id: FileId, purpose: Purpose) -> Result<Access, Error> {
        let file = &self.files[id.0];
        let medium = file.medium()?;
        if let Some(feature) = &file.needs {
            return Err(Error::Unsupported(feature.clone()));
        }
        let on_disk = matches!(medium, Medium::Disk | Medium::Tape);
        check_supported(&file.declared, on_disk)?;
        if file.link.is_none() {
            let prints = medium == Medium::Printer
                || (medium == Medium::Remote && wanted(file, purpose) != Wanted::Old);
            let link = match &file.binding {
                Some(Binding::Path(path)) if prints => {
                    let place = Place::chosen(path);
                    let draft = Window::new(host.disk().draft(Some(&place))?)?;
                    Link::Listing(Box::new(Listing { paper: Paper::default(), draft, place }))
                }
                None if on_disk => self.find_store(host, id, purpose)?,
                Some(Binding::Path(_)) => self.find_store(host, id, purpose)?,
                _ => {
                    let says_how =
                        [Attribute::HostEncoding, Attribute::HostTabs].map(|name| file.declared.number(name));
                    if says_how != [None; 2] && self.console.reader.count == 0 {
                        self.console.reader = Reader::new(survey::style_of(&file.declared, TAB_STOP), 1);
                    }
                    Link::Console
                }
            };
            self.files[id.0].link = Some(link);
        }
        let access = self.settle(id, medium);
        let file = &mut self.files[id.0];
        (file.next, file.last, file.state, file.line_number, file.page) = (0, None, 0, 1, 1);
        if let Some(Link::Store(store)) = file.link
            && matches!(purpose, Purpose::Statement(OpenOption::AtEnd | OpenOption::AvailableAtEnd))
        {
            file.next = self.stores[store].length()?.div_ceil(access.layout.record_bytes as u64);
        }
        Ok(*file.access.insert(access))
    }

    fn find_store(&mut self, host: &mut dyn Host, id: FileId, purpose: Purpose) -> Result<Link, Error> {
        let file = &self.files[id.0];
        let wanted = if file.medium()? == Medium::Reader { Wanted::Old } else { wanted(file, purpose) };
        let place = file.place(host.disk(), true)?;
        if purpose == Purpose::Statement(OpenOption::MustBeNew) && host.disk().exists(&place) {
            return Err(Error::new(DUPLICATE, format_args!("{} exists already", place.path().display())));
        }
        if wanted != Wanted::New
            && let Some(store) = self.old_store(host, id, &place)?
        {
            return Ok(Link::Store(store));
        }
        let file = &self.files[id.0];
        let asks = matches!(purpose, Purpose::Statement(OpenOption::Available | OpenOption::AvailableAtEnd));
        match wanted {
            Wanted::Old if file.declared.holds(Attribute::Optional) && !asks => Ok(Link::Absent),
            Wanted::Old => Err(missing(file, &place)),
            Wanted::New | Wanted::Either => {
                let (format, attributes) = survey::of_new(&file.declared);
                let place = file.place(host.disk(), false)?;
                let mut store = Store::new(host.disk(), place, format, attributes)?;
                store.attributes.copy(&file.declared, DESCRIPTIVE);
                Ok(Link::Store(self.stores.insert(store)))
            }
        }
    }

    /// The store of the old file at a place. Logical files that see a file alike share its store.
    fn old_store(&mut self, host: &mut dyn Host, id: FileId, place: &Place) -> Result<Option<usize>, Error> {
        self.publish_saved(host, place)?;
        let disk: &Disk = host.disk();
        let Some(opened) = disk.open(place)? else { return Ok(None) };
        let declared = &self.files[id.0].declared;
        let stored = stored::load(disk, place, &opened)?;
        let has_width = stored.iter().chain([declared]).any(|values| survey::record_bytes(values).is_some());
        let (format, attributes) = survey::of_old(&opened, place.path(), declared, stored)?;
        let is_alike = |store: &Store| match (store.format.form, format.form) {
            (Form::Raw, Form::Raw) => true,
            (Form::Raw, _) | (_, Form::Raw) => {
                store.format.width == format.width && !survey::is_stream(declared)
            }
            _ => store.format.width == format.width,
        };
        let open = || self.stores.iter().filter(|(_, store)| store.permanent && store.place == *place);
        if let Some((index, _)) = open().find(|(_, store)| is_alike(store)) {
            return Ok(Some(index));
        }
        if open().any(|(_, store)| store.changed) {
            return Err(Error::new(
                OPEN_ERROR,
                "another file is updating it, with records of a different size",
            ));
        }
        let length = opened.metadata()?.len();
        if format.form == Form::Raw && !survey::is_stream(declared) && length > 0 {
            let (file, width) = (&self.files[id.0], format.width);
            if !has_width {
                let advice = "if that is wrong, equate it with MAXRECSIZE and FRAMESIZE";
                warn(
                    host,
                    file,
                    format_args!("its {length} bytes are taken for {width}-byte records; {advice}"),
                );
            } else if !length.is_multiple_of(width as u64) {
                warn(
                    host,
                    file,
                    format_args!("its {length} bytes are not a whole number of {width}-byte records"),
                );
            }
        }
        Ok(Some(self.stores.insert(Store::old(opened, place.clone(), format, attributes)?)))
    }

    /// Works out the attributes of a file that has just been linked.
    fn settle(&mut self, id: FileId, medium: Medium) -> Access {
        let file = &mut self.files[id.0];
        let mut values = file.declared.clone();
        let mut record_bytes = file.record_bytes();
        if let Some(Link::Store(store)) = file.link {
            let store = &self.stores[store];
            let own_shape = survey::is_dependent(&values) || survey::record_bytes(&values).is_none();
            if own_shape || (store.format.form != Form::Raw && record_bytes != store.format.width) {
                values.copy(&store.attributes, SHAPE);
            }
            values.copy(&store.attributes, &[Attribute::ExtMode, Attribute::Crunched]);
            values.copy(&store.attributes, DESCRIPTIVE);
            values.copy(&file.declared, &[Attribute::FileKind, Attribute::FileStructure]);
            if values.holds(Attribute::DependentIntMode) {
                values.put(Attribute::IntMode, values.number(Attribute::ExtMode).unwrap_or(mode::EBCDIC));
            }
            record_bytes = survey::record_bytes(&values).unwrap_or(store.format.width);
        }
        let unit_bytes = survey::unit_bytes(&values);
        values.put(Attribute::MaxRecSize, (record_bytes / unit_bytes) as i64);
        values.put(Attribute::FrameSize, unit_bytes as i64 * 8);
        let stored = matches!(file.link, Some(Link::Store(_)));
        let any_size = stored && (file.direct || values.holds(Attribute::AnySizeIo));
        let is_printer =
            matches!(file.link, Some(Link::Console | Link::Listing(_))) && medium != Medium::Reader;
        let transfer_bytes = if any_size { LONGEST_TRANSFER * unit_bytes } else { record_bytes };
        let modes =
            [Attribute::IntMode, Attribute::ExtMode].map(|name| values.number(name).unwrap_or(mode::EBCDIC));
        let usage = values.nonzero(Attribute::FileUse);
        let access = Access {
            layout: Layout { record_bytes, transfer_bytes, unit_bytes, is_printer },
            medium,
            code: survey::code_of(Some(modes[0])),
            translates: stored
                && matches!(modes, [mode::ASCII, mode::EBCDIC] | [mode::EBCDIC, mode::ASCII])
                && values.number(Attribute::Translate) != Some(translate::NOTRANS),
            reads: medium != Medium::Printer
                && usage != Some(usage::OUT)
                && !matches!(file.link, Some(Link::Listing(_))),
            writes: medium != Medium::Reader
                && usage != Some(usage::IN)
                && (medium != Medium::Remote || !stored),
            synchronized: values.number(Attribute::Synchronize) == Some(synchronize::OUT),
            crunched: values.holds(Attribute::Crunched),
        };
        file.settled = values;
        access
    }
}

fn missing(file: &Logical, place: &Place) -> Error {
    let path = place.path().display();
    match file.binding {
        Some(_) if place.path().is_dir() => Error::new(NO_FILE, "that is a folder"),
        Some(_) => Error::new(NO_FILE, "there is no such file"),
        None if file.was_bound => Error::new(
            NO_FILE,
            format_args!(
                "there is no file {path}; the program set this title, in place of the path from --file"
            ),
        ),
        None => {
            let name = file.internal_name();
            Error::new(NO_FILE, format_args!("there is no file {path}; name one with --file {name}=PATH"))
        }
    }
}
