//! Asking the `git` program.

use std::path::Path;
use std::process::Command;

/// What it prints when run in `folder`, or else the first line of its complaint.
pub(crate) fn git(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    let output = Command::new("git").current_dir(folder).args(arguments).output();
    let output = output.map_err(|cause| format!("git cannot be run: {cause}"))?;
    let complaint = || String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or_default().to_owned();
    if output.status.success() { Ok(output.stdout) } else { Err(complaint()) }
}

/// The commit that `folder` is checked out at, with `-modified` if its files differ from that. `None` outside a repository.
pub(crate) fn commit_of(folder: &Path) -> Option<String> {
    let commit = String::from_utf8(git(folder, &["rev-parse", "--verify", "HEAD"]).ok()?).ok()?;
    let changes = git(folder, &["--no-optional-locks", "status", "--porcelain", "--", "."]).ok()?;
    let is_tracked = !git(folder, &["ls-files", "--", "."]).ok()?.is_empty();
    is_tracked.then(|| format!("{}{}", commit.trim(), if changes.is_empty() { "" } else { "-modified" }))
}
