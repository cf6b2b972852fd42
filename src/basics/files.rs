//! Writing files so that a failure never leaves half of one.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::diagnostic::{Diagnostic, Result};

/// Writes beside `path` and renames, so that `path` holds either its old content or all of the new.
pub(crate) fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, Box::new(write))
}

type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// Not generic, so that it is compiled once.
fn replace(path: &Path, write: Writer<'_>) -> Result<()> {
    let attempt = || -> io::Result<()> {
        // A link is written through, and a device or pipe cannot be replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if fs::metadata(&path).is_ok_and(|existing| !existing.is_file()) {
            return write(&mut fs::OpenOptions::new().write(true).open(&path)?);
        }
        stage(&path, write)?.persist(&path)?;
        Ok(())
    };
    attempt().map_err(|cause| Diagnostic::io("write", path, cause).into())
}

/// The next content of `path`, complete and on disk under a temporary name in the same folder.
pub(crate) fn stage(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Created as any other file would be, rather than readable by its owner alone.
    let file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    if let Ok(existing) = fs::metadata(path) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    let mut writer = BufWriter::with_capacity(1 << 16, file.as_file());
    write(&mut writer)?;
    writer.flush()?;
    drop(writer);
    file.as_file().sync_all()?;
    Ok(file)
}
