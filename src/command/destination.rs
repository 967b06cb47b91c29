//! The files that a command writes: none takes the place of an input, and none is left half written.

use std::io::{ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::Error;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Refuses a path that cannot be written to, or that is one of `inputs`. `what` is what would go there.
pub fn check_destination(path: &Path, what: &str, inputs: &[PathBuf]) -> Result<(), Error> {
    let old = path.canonicalize().ok().filter(|old| old.is_file());
    if old.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == old) {
        return Err(Error::Invalid(format!("{}: the {what} would replace its own source", path.display())));
    }
    if path.is_dir() {
        return Err(Error::file(path)(ErrorKind::IsADirectory.into()));
    }
    folder_of(path).metadata().map(drop).map_err(Error::file(path))
}

/// Writes a file so that a failure leaves any old one as it was.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        if path.metadata().is_ok_and(|old| !old.is_file()) {
            return std::fs::write(path, bytes);
        }
        let draft = tempfile::Builder::new()
            .permissions(PermissionsExt::from_mode(0o666))
            .tempfile_in(folder_of(path));
        // The draft's own name would mean nothing to the user.
        let mut draft = draft.map_err(|error| error.kind())?;
        draft.as_file_mut().write_all(bytes)?;
        draft.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(Error::file(path))
}
