//! The host's files, confined to a root folder and changed only by atomic replacement.
//!
//! No file is ever written in place. New contents go into a draft, which has no name and so vanishes with
//! the process, and [`Disk::keep`] swaps the finished draft in.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::CString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

use tempfile::TempPath;

use super::system::lock;

/// A path that the program may use, with its symbolic links resolved.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place(PathBuf);

impl Place {
    /// A path that the user gave, which may be anywhere.
    pub(crate) fn chosen(path: &Path) -> Self {
        Self(resolve(path))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// The hidden file beside this one whose name ends in `suffix`. It is `None` for a device or a pipe, and
    /// if a symbolic link has that name.
    pub(crate) fn companion(&self, suffix: &str) -> Option<Self> {
        let mut name = std::ffi::OsString::from(".");
        name.push(self.0.file_name()?);
        name.push(suffix);
        let path = self.0.with_file_name(name);
        (!is_stream(&self.0) && !path.is_symlink()).then_some(Self(path))
    }
}

/// Changes held back from the user's files: the new contents at each place, or `None` for a removal.
pub(super) type Changes = BTreeMap<Place, Option<TempPath>>;

pub struct Disk {
    root: PathBuf,
    /// Where changes go in a rehearsal.
    staged: Option<Arc<Mutex<Changes>>>,
    /// Copies of the pipes and devices that have been read, since those can be read only once.
    streams: Arc<Mutex<BTreeMap<Place, File>>>,
}

impl Disk {
    pub(crate) fn new(root: PathBuf) -> Self {
        Self { root, staged: None, streams: Arc::default() }
    }

    /// A view of the same files that puts its changes in `changes`.
    pub(super) fn staging(&self, changes: Arc<Mutex<Changes>>) -> Self {
        Self { root: self.root.clone(), staged: Some(changes), streams: self.streams.clone() }
    }

    /// The place of a path under the root. One that leads out of the root, by any means, is refused.
    pub(crate) fn place(&self, relative: &Path) -> io::Result<Place> {
        let root = self.root.canonicalize()?;
        let plain = relative.components().all(|part| matches!(part, Component::Normal(_)));
        let path = resolve(&root.join(relative));
        if plain && path.starts_with(&root) && path != root {
            Ok(Place(path))
        } else {
            Err(io::Error::new(ErrorKind::PermissionDenied, "it leads outside the root folder"))
        }
    }

    /// Opens a file for reading by offset, or gives `None` if there is none.
    pub(crate) fn open(&self, place: &Place) -> io::Result<Option<File>> {
        if let Some(staged) = &self.staged
            && let Some(change) = lock(staged).get(place)
        {
            return change.as_ref().map(File::open).transpose();
        }
        if let Some(copy) = lock(&self.streams).get(place) {
            return copy.try_clone().map(Some);
        }
        let mut file = match File::open(&place.0) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return Ok(None);
            }
            file => file?,
        };
        let kind = file.metadata()?.file_type();
        if kind.is_file() || kind.is_dir() {
            return Ok(kind.is_file().then_some(file));
        }
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut file, &mut copy)?;
        lock(&self.streams).insert(place.clone(), copy.try_clone()?);
        Ok(Some(copy))
    }

    pub(crate) fn exists(&self, place: &Place) -> bool {
        let staged = self.staged.as_ref().and_then(|staged| lock(staged).get(place).map(Option::is_some));
        staged.unwrap_or_else(|| place.0.metadata().is_ok_and(|found| !found.is_dir()))
    }

    /// Whether keeping a file at a place would replace one. A device or a pipe is only written to.
    pub(crate) fn holds_data(&self, place: &Place) -> bool {
        self.exists(place) && !is_stream(&place.0)
    }

    /// Whether there is a folder at a place, with something in it.
    pub(crate) fn is_folder(&self, place: &Place) -> bool {
        let is_inside = |(other, change): (&Place, &Option<TempPath>)| {
            change.is_some() && other != place && other.0.starts_with(&place.0)
        };
        self.staged.as_ref().is_some_and(|staged| lock(staged).iter().any(is_inside))
            || fs::read_dir(&place.0).is_ok_and(|mut entries| entries.next().is_some())
    }

    /// A new empty file without a name. It is cheapest to keep at the place it was made `near`.
    pub(crate) fn draft(&self, near: Option<&Place>) -> io::Result<File> {
        let folder = near.and_then(|place| place.0.ancestors().skip(1).find(|folder| folder.is_dir()));
        let nameless =
            |folder| File::options().read(true).write(true).custom_flags(libc::O_TMPFILE).open(folder).ok();
        let wanted = self.staged.is_none() && !near.is_some_and(|place| is_stream(&place.0));
        folder.filter(|_| wanted).and_then(nameless).map_or_else(tempfile::tempfile, Ok)
    }

    /// Makes a draft the file at `place`, in one step. The draft must not be written again.
    pub(crate) fn keep(&mut self, draft: &File, place: &Place) -> io::Result<()> {
        if let Some(staged) = &self.staged {
            if self.is_folder(place) {
                return Err(ErrorKind::IsADirectory.into());
            }
            let named = name_in(draft, &std::env::temp_dir())?;
            lock(staged).insert(place.clone(), Some(named));
            return Ok(());
        }
        if is_stream(&place.0) {
            return copy_all(draft, &mut File::options().append(true).open(&place.0)?);
        }
        let folder = place.0.parent().ok_or(ErrorKind::IsADirectory)?;
        let old = place.0.metadata().ok();
        match &old {
            None => fs::create_dir_all(folder)?,
            Some(old) if old.is_dir() => fs::remove_dir(&place.0).map_err(|_| ErrorKind::IsADirectory)?,
            Some(old) if old.permissions().readonly() => return Err(ErrorKind::PermissionDenied.into()),
            Some(_) => {}
        }
        let named = name_in(draft, folder)?;
        if let Some(old) = old.filter(fs::Metadata::is_file) {
            // The old contents go only when the new ones would survive a power cut.
            File::open(&named)?.sync_data()?;
            fs::set_permissions(&named, old.permissions())?;
        }
        named.persist(&place.0).map_err(|failure| failure.error)
    }

    /// Removes the file at `place`, if there is one. A device or a pipe is left alone.
    pub(crate) fn remove(&mut self, place: &Place) -> io::Result<()> {
        if !self.holds_data(place) {
            return Ok(());
        }
        match &self.staged {
            Some(staged) => drop(lock(staged).insert(place.clone(), None)),
            None => fs::remove_file(&place.0)?,
        }
        Ok(())
    }

    /// Moves a file, replacing any at `to`.
    pub(crate) fn rename(&mut self, from: &Place, to: &Place) -> io::Result<()> {
        if from == to {
            return Ok(());
        }
        if self.staged.is_none() && fs::rename(&from.0, &to.0).is_ok() {
            return Ok(());
        }
        let file = self.open(from)?.ok_or(ErrorKind::NotFound)?;
        self.keep(&file, to)?;
        self.remove(from)
    }

    /// The files at any depth in a folder, in order, each with its path from the folder. Hidden files and
    /// symbolic links are left out.
    pub(crate) fn list(&self, folder: &Place) -> io::Result<Vec<(PathBuf, Place)>> {
        let mut found = BTreeSet::new();
        let mut pending = Vec::from_iter(folder.0.is_dir().then(|| folder.0.clone()));
        while let Some(next) = pending.pop() {
            for entry in fs::read_dir(next)? {
                let entry = entry?;
                let kind = entry.file_type()?;
                if kind.is_dir() {
                    pending.push(entry.path());
                } else if kind.is_file() {
                    found.insert(Place(entry.path()));
                }
            }
        }
        if let Some(staged) = &self.staged {
            found.extend(lock(staged).keys().cloned());
        }
        let visible = |place: Place| {
            let inner = place.0.strip_prefix(&folder.0).ok()?.to_owned();
            let hidden =
                inner.as_os_str().is_empty() || inner.iter().any(|part| part.as_bytes().starts_with(b"."));
            (!hidden && self.exists(&place)).then_some((inner, place))
        };
        Ok(found.into_iter().filter_map(visible).collect())
    }
}

/// Resolves the symbolic links in as much of a path as exists. A dangling link at the end is not followed:
/// keeping a file there replaces the link.
fn resolve(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = path.ancestors().find_map(|start| {
        let mut real = start.canonicalize().ok()?;
        real.extend(path.strip_prefix(start).ok()?);
        Some(real)
    });
    real.unwrap_or(path)
}

/// Whether a path names a device or a pipe, which can be written but not replaced.
fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Gives a file's contents a temporary name in a folder: by a link where that is possible, or else by a copy.
fn name_in(file: &File, folder: &Path) -> io::Result<TempPath> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".saguaro-");
    if let Ok(linked) = builder.make_in(folder, |path| link(file, path)) {
        return Ok(linked.into_temp_path());
    }
    let mut copy = builder.make_in(folder, |path| File::create_new(path))?;
    copy_all(file, copy.as_file_mut())?;
    Ok(copy.into_temp_path())
}

fn link(file: &File, path: &Path) -> io::Result<()> {
    let from = CString::new(format!("/proc/self/fd/{}", file.as_raw_fd()))?;
    let to = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: both pointers are to live strings that end in NUL.
    let status = unsafe {
        libc::linkat(libc::AT_FDCWD, from.as_ptr(), libc::AT_FDCWD, to.as_ptr(), libc::AT_SYMLINK_FOLLOW)
    };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn copy_all(mut from: &File, to: &mut File) -> io::Result<()> {
    from.rewind()?;
    io::copy(&mut from, to).map(drop)
}
