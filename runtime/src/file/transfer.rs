//! Reading, writing and positioning records.

use std::time::Duration;

use saguaro_ir::attribute::Attribute;
use saguaro_ir::service::file::{Carriage, state};

use super::error::{Error, IO_ERROR};
use super::lines::Loss;
use super::logical::{Access, Link, Logical, Medium};
use super::open::Purpose;
use super::{Control, Direction, FileId, Files, Fill, warn};
use crate::host::Host;

pub(super) const AT_END: u64 = state::ERROR | state::EOF;
/// A write that would end beyond this many bytes meets the end of the file.
pub(super) const LARGEST_FILE: u64 = 1 << 40;

/// The record that a transfer is at, or `None` if that is outside any file.
#[inline]
fn position(file: &Logical, control: Control, width: usize) -> Option<u64> {
    let number = match control.carriage {
        Carriage::Record => u64::try_from(control.amount).ok()?,
        Carriage::Space => file.next.checked_add_signed(control.amount)?,
        _ => file.next,
    };
    (number.saturating_add(1).saturating_mul(width as u64) <= LARGEST_FILE).then_some(number)
}

impl Logical {
    /// Notes a transfer of so many bytes at a record.
    #[inline]
    fn moved(&mut self, access: &Access, control: Control, number: u64, bytes: usize) -> u64 {
        let layout = access.layout;
        let records = if bytes <= layout.record_bytes { 1 } else { bytes.div_ceil(layout.record_bytes) };
        self.last = Some(number);
        self.next = if control.carriage == Carriage::No { number } else { number + records as u64 };
        self.state = state::size(if layout.unit_bytes == 1 { bytes } else { bytes.div_ceil(6) });
        self.state
    }

    #[cold]
    fn failed(&mut self, state: u64) -> u64 {
        self.state = state;
        state
    }

    #[cold]
    fn report(&mut self, host: &mut dyn Host, loss: Loss) {
        if !std::mem::replace(&mut self.warned, true) {
            warn(host, self, loss);
        }
    }

    #[cold]
    fn refusal(&self, verb: &str) -> Error {
        Error::new(IO_ERROR, format_args!("{self}: its KIND, FILEUSE or equation does not let it be {verb}"))
    }
}

impl super::Logical {
    /// TIMELIMIT and STATION in a transfer on a remote file assign to its attributes.
    pub(super) fn note_terminal_option(&mut self, control: Control) {
        match control.carriage {
            Carriage::TimeLimit => self.declared.put(Attribute::TimeLimit, control.amount.max(0)),
            Carriage::Station => self.declared.put(Attribute::LastSubfile, control.amount.max(0)),
            _ => {}
        }
    }
}

impl Files {
    /// Reads a record, or gives the STATE of a failure.
    #[inline]
    pub fn read(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        control: Control,
    ) -> Result<Result<&[u8], u64>, Error> {
        self.read_bytes(host, id, control, 0)
    }

    /// Reads a record, or `wanted` bytes if that is more and the file allows it.
    pub fn read_bytes(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        control: Control,
        wanted: usize,
    ) -> Result<Result<&[u8], u64>, Error> {
        let access = self.access(host, id, Purpose::Transfer(Direction::In))?;
        let width = access.layout.record_bytes;
        let file = &self.files[id.0];
        let (index, number) = match (&file.link, position(file, control, width)) {
            _ if !access.reads => return Err(file.refusal("read")),
            (Some(Link::Console), _) => return self.read_console(host, id, &access, control),
            (&Some(Link::Store(index)), Some(number)) => (index, number),
            _ => return Ok(Err(self.files[id.0].failed(AT_END))),
        };
        let (file, store) = (&mut self.files[id.0], &mut self.stores[index]);
        let code = store.format.code;
        let count = wanted.clamp(width, access.layout.transfer_bytes.max(width));
        let (mut bytes, loss) = match store.read(host.disk(), number * width as u64, count) {
            Ok(([], _)) => return Ok(Err(file.failed(AT_END))),
            Ok(found) => found,
            Err(error) => return Err(Error::from(error).about(file)),
        };
        if let Some(loss) = loss {
            file.report(host, loss);
        }
        file.moved(&access, control, number, bytes.len());
        if access.translates || bytes.len() < width {
            self.record.clear();
            code.translate(bytes, if access.translates { access.code } else { code }, &mut self.record);
            self.record.resize(bytes.len().max(width), access.code.blank());
            bytes = &self.record;
        }
        Ok(Ok(bytes))
    }

    fn read_console(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        access: &Access,
        control: Control,
    ) -> Result<Result<&[u8], u64>, Error> {
        let (file, console) = (&mut self.files[id.0], &mut self.console);
        let remote = access.medium == Medium::Remote;
        if remote {
            file.note_terminal_option(control);
            console.paper.send();
            console.send(host)?;
            if let Some(seconds) = file.declared.nonzero(Attribute::TimeLimit)
                && !console.wait(host, Duration::from_secs(seconds as u64))
            {
                return Ok(Err(file.failed(state::ERROR | state::TIMEOUT)));
            }
        }
        let width = access.layout.record_bytes;
        let number = if remote { Some(file.next) } else { position(file, control, width) };
        let Some(number) = number.filter(|&number| number >= file.next) else {
            return Err(Error::new(IO_ERROR, format_args!("{file}: standard input cannot be read backward")));
        };
        for _ in file.next..=number {
            if !console.read(host, width, access.code)? {
                return Ok(Err(file.failed(AT_END)));
            }
        }
        if let Some(loss) = console.card.loss.take() {
            file.report(host, loss);
        }
        console.held = control.carriage == Carriage::No && !remote;
        file.moved(access, control, number, if remote { console.card.filled } else { width });
        Ok(Ok(&console.card.record))
    }

    /// Writes a record, and gives the STATE. Bytes beyond what the file can take are dropped.
    pub fn write(
        &mut self,
        host: &mut dyn Host,
        id: FileId,
        control: Control,
        bytes: &[u8],
        fill: Fill,
    ) -> Result<u64, Error> {
        let access = self.access(host, id, Purpose::Transfer(Direction::Out))?;
        let width = access.layout.record_bytes;
        let bytes = &bytes[..bytes.len().min(access.layout.transfer_bytes)];
        let file = &self.files[id.0];
        let (index, number) = match (&file.link, position(file, control, width)) {
            _ if !access.writes => return Err(file.refusal("written")),
            (Some(Link::Console | Link::Listing(_)), _) => {
                return self.print(host, id, &access, control, bytes);
            }
            (&Some(Link::Store(index)), Some(number)) => (index, number),
            _ => return Ok(self.files[id.0].failed(AT_END)),
        };
        let (file, store) = (&mut self.files[id.0], &mut self.stores[index]);
        let mut record = bytes;
        if access.translates || bytes.len() != width {
            let code = if access.translates { store.format.code } else { access.code };
            let any_size = access.layout.transfer_bytes > width;
            self.record.clear();
            access.code.translate(bytes, code, &mut self.record);
            let length = if any_size { bytes.len().next_multiple_of(width) } else { width };
            self.record.resize(length, if fill == Fill::Blank { code.blank() } else { 0 });
            record = &self.record;
        }
        if record.is_empty() {
            return Ok(file.failed(0));
        }
        let offset = number * width as u64;
        if access.crunched && offset + record.len() as u64 > store.length()? {
            return Ok(file.failed(AT_END));
        }
        store.write(host.disk(), offset, record).map_err(|error| error.about(&file))?;
        let state = file.moved(&access, control, number, record.len());
        if control.synchronize || access.synchronized {
            let result = self.synchronize(host.disk(), id);
            self.about(id, result)?;
        }
        Ok(state)
    }

    /// The SEEK statement. Gives the STATE.
    pub fn seek(&mut self, host: &mut dyn Host, id: FileId, record: i64) -> Result<u64, Error> {
        self.access(host, id, Purpose::Position)?;
        let file = &mut self.files[id.0];
        if matches!(file.link, Some(Link::Store(_))) {
            (file.next, file.state) = (record.max(0) as u64, 0);
            return Ok(0);
        }
        let count = record.max(0) - file.next as i64;
        self.space(host, id, count)
    }

    /// The SPACE statement. Gives the STATE. A move beyond either end of the file stops there.
    pub fn space(&mut self, host: &mut dyn Host, id: FileId, count: i64) -> Result<u64, Error> {
        let access = self.access(host, id, Purpose::Position)?;
        let file = &mut self.files[id.0];
        let state = match file.link {
            Some(Link::Store(index)) => {
                let length = self.stores[index].length().map_err(|error| Error::from(error).about(&file))?;
                let records = length.div_ceil(access.layout.record_bytes as u64);
                let target = (file.next as i64).saturating_add(count);
                file.next = target.clamp(0, records as i64) as u64;
                if file.next as i64 == target { 0 } else { AT_END }
            }
            _ if count == 0 => 0,
            Some(Link::Console) if access.medium != Medium::Printer => {
                let control = Control { carriage: Carriage::Space, amount: count - 1, ..Control::default() };
                let access = Access { medium: Medium::Reader, ..access };
                self.read_console(host, id, &access, control)?.err().unwrap_or(0)
            }
            Some(Link::Console | Link::Listing(_)) => {
                let control = Control { carriage: Carriage::Space, amount: count, ..Control::default() };
                self.print(host, id, &access, control, &[])?
            }
            Some(Link::Absent) | None => AT_END,
        };
        self.files[id.0].state = state;
        Ok(state)
    }
}
