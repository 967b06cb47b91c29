//! The attributes stored with a file, in a hidden text file beside it.
//!
//! Each entry starts with a fingerprint of the contents it describes. That lets a file and its attributes change
//! as one, though they take two renames: the entry for the new contents is added first, beside the one for
//! the old. It also makes the attributes lapse when another program replaces the file.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;

use super::error::{Error, OPEN_ERROR};
use super::values::{Values, parse_setting};
use crate::host::{Disk, Place};

const SUFFIX: &str = ".attributes";
const HEADING: &str = "saguaro file attributes ";
const VERSION: &str = "1";
const ENTRY: &str = "contents ";
/// The bytes at each end of a file that go into its fingerprint.
const SAMPLE_BYTES: u64 = 4096;
const LARGEST_BYTES: u64 = 1 << 16;

/// A file's length, and the CRC-32 of its two ends.
fn fingerprint(file: &File) -> io::Result<String> {
    let length = file.metadata()?.len();
    let mut sample = vec![0; length.min(SAMPLE_BYTES) as usize];
    let mut hasher = crc32fast::Hasher::new();
    for offset in [0, length - sample.len() as u64] {
        file.read_exact_at(&mut sample, offset)?;
        hasher.update(&sample);
    }
    Ok(format!("{length} {:08x}", hasher.finalize()))
}

/// The first entry that has this fingerprint.
fn parse(text: &str, fingerprint: &str) -> Result<Option<Values>, String> {
    let mut lines = text.lines();
    match lines.next().and_then(|line| line.strip_prefix(HEADING)) {
        Some(VERSION) => {}
        Some(other) => {
            return Err(format!("they are of version {other}, and this Saguaro reads version {VERSION}"));
        }
        None => return Err("the heading is missing".into()),
    }
    if !lines.any(|line| line.strip_prefix(ENTRY) == Some(fingerprint)) {
        return Ok(None);
    }
    let settings = lines.take_while(|line| !line.starts_with(ENTRY)).filter(|line| !line.is_empty());
    Ok(Some(Values(settings.map(parse_setting).collect::<Result<_, _>>()?)))
}

/// The attributes stored for `file`, which is at `place`.
pub(super) fn load(disk: &Disk, place: &Place, file: &File) -> Result<Option<Values>, Error> {
    let Some(companion) = place.companion(SUFFIX) else { return Ok(None) };
    let Some(stored) = disk.open(&companion)? else { return Ok(None) };
    let mut bytes = vec![0; stored.metadata()?.len().min(LARGEST_BYTES) as usize];
    stored.read_exact_at(&mut bytes, 0)?;
    parse(&String::from_utf8_lossy(&bytes), &fingerprint(file)?).map_err(|cause| {
        let path = companion.path().display();
        Error::new(OPEN_ERROR, format_args!("the attributes in {path} cannot be read: {cause}"))
    })
}

/// Stores the attributes of contents that are about to go to `place`.
fn announce(disk: &mut Disk, place: &Place, contents: &File, values: &Values) -> Result<(), Error> {
    let Some(companion) = place.companion(SUFFIX) else { return Ok(()) };
    let new = fingerprint(contents)?;
    let mut text = format!("{HEADING}{VERSION}\n\n{ENTRY}{new}\n{values}");
    if let Ok(Some(file)) = disk.open(place)
        && let Ok(Some(values)) = load(disk, place, &file)
        && let old = fingerprint(&file)?
        && old != new
    {
        text += &format!("\n{ENTRY}{old}\n{values}");
    }
    let mut draft = disk.draft(Some(&companion))?;
    draft.write_all(text.as_bytes())?;
    Ok(disk.keep(&draft, &companion)?)
}

/// Makes a draft the file at `place`, with these attributes.
pub(super) fn keep(disk: &mut Disk, draft: &File, place: &Place, values: &Values) -> Result<(), Error> {
    announce(disk, place, draft, values)?;
    Ok(disk.keep(draft, place)?)
}

/// Removes a file and its attributes.
pub(super) fn remove(disk: &mut Disk, place: &Place) -> io::Result<()> {
    disk.remove(place)?;
    place.companion(SUFFIX).map_or(Ok(()), |companion| disk.remove(&companion))
}

/// Moves a file and its attributes.
pub(super) fn rename(disk: &mut Disk, from: &Place, to: &Place) -> Result<(), Error> {
    if from == to {
        return Ok(());
    }
    let file = disk.open(from)?.ok_or(io::Error::from(io::ErrorKind::NotFound))?;
    if let Some(values) = load(disk, from, &file)? {
        announce(disk, to, &file, &values)?;
    }
    disk.rename(from, to)?;
    Ok(remove(disk, from)?)
}
