//! Makes imports into one folder take turns.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::basics::diagnostic::Diagnostic;

/// Held until it is dropped, or the process ends.
pub(super) struct FolderLock {
    _file: File,
    /// The folder, if it was made for this.
    made: Option<PathBuf>,
}

impl FolderLock {
    /// Waits for any other holder.
    pub fn take(folder: &Path) -> Result<Self, Diagnostic> {
        // Where a folder itself can be locked, no file is left in it.
        let path = if cfg!(unix) { folder.to_owned() } else { folder.join(".lock") };
        loop {
            let made = (!folder.exists()).then(|| folder.to_owned());
            let opened = fs::create_dir_all(folder)
                .and_then(|()| if cfg!(unix) { File::open(&path) } else { File::create(&path) });
            let file = opened
                .and_then(|file| file.lock().map(|()| file))
                .map_err(|cause| Diagnostic::io("write to", folder, cause))?;
            // The holder before may have removed the folder, having put nothing in it.
            let birth = |metadata: fs::Metadata| metadata.created().ok();
            if fs::metadata(&path).ok().map(birth) == file.metadata().ok().map(birth) {
                return Ok(Self { _file: file, made });
            }
        }
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        // This fails, as it should, unless the folder is empty.
        self.made.iter().for_each(|folder| _ = fs::remove_dir(folder));
    }
}
