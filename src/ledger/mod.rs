//! The record of published values: one SQLite file, to which rows are only ever added.

mod actor;
pub(crate) mod announcements;
mod checks;
mod comparison;
mod contents;
mod continuation;
mod delta;
mod digest;
mod entry;
mod history;
mod inputs;
mod large_files;
mod lists;
pub(crate) mod proposals;
mod publish;
pub(crate) mod published_day;
mod recalculate;
mod record;
mod recorder;
mod replay;
mod replay_groups;
mod request;
mod screening;
mod signing;
pub(crate) mod standing;

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags};

pub use self::actor::Actor;
pub use self::entry::Entry;
pub use self::history::{HistoryQuery, HistoryRow};
pub use self::inputs::Inputs;
pub use self::publish::{Approval, Publication, PublishOutcome};
pub use self::record::{Record, Role};
pub use self::replay::{CorrectedValue, Replay};
pub use self::signing::{Signers, SigningKey};
use crate::basics::diagnostic::{Code, Diagnostic, Result};
use crate::basics::files::stage;

/// "RULB", by which SQLite's header marks the file as ours.
const APPLICATION_ID: i32 = 0x5255_4C42;
const FORMAT_VERSION: i32 = 1;
/// How long one writer waits for another.
const PATIENCE: Duration = Duration::from_secs(120);

/// The record of published values, with the definitions and data that gave them. `docs/reference/ledger.md` describes it.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let catalog = rulebook::Catalog::shipped()?;
/// # let mut demo = rulebook::DemoOptions::default();
/// # demo.bonds = 100;
/// # demo.years = 1;
/// # demo.events = 10;
/// # rulebook::write_demo_market(folder.path(), &demo, &catalog)?;
/// use rulebook::{DataFolder, Inputs, Ledger, PublishOutcome};
///
/// let ledger = Ledger::create(folder.path().join("published.ledger"))?;
/// let inputs = Inputs::read(&catalog, &DataFolder::open(&folder)?)?;
/// let publication = ledger.publish(&[catalog.get("RGBI")?], &inputs, &Default::default(), &Default::default())?;
/// assert!(matches!(publication.outcome, PublishOutcome::Recorded(_)));
/// assert_eq!(ledger.replay(&[])?.values, publication.new.len());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Ledger {
    db: Connection,
    path: PathBuf,
    actor: Actor,
}

impl Ledger {
    /// Opens the ledger, making it first if there is none.
    ///
    /// # Errors
    /// As [`Self::open`], or if it cannot be made.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut journal = path.as_os_str().to_owned();
        journal.push("-journal");
        // Made under another name, so that a crash never leaves an empty file, which would look like a lost ledger.
        // A deleted ledger's journal would be rolled into it, though; SQLite discards that only beside an empty file.
        if !path.exists() && !Path::new(&journal).exists() {
            let staged = stage(path, |_| Ok(())).map_err(|cause| Diagnostic::io("create", path, cause))?;
            let staged = staged.into_temp_path();
            Self { path: path.to_owned(), ..Self::connect(&staged, OpenFlags::empty())? }.lay_out()?;
            // If another writer has made it meanwhile, that one serves.
            _ = staged.persist_noclobber(path);
        }
        Self::connect(path, OpenFlags::SQLITE_OPEN_CREATE)?.lay_out()
    }

    /// An empty ledger that is kept nowhere, for a dry run before there is a real one.
    pub(crate) fn in_memory(path: &Path) -> Result<Self> {
        let db = Connection::open_in_memory().map_err(|cause| Diagnostic::io("open the ledger", path, cause))?;
        Self { db, path: path.to_owned(), actor: Actor::default() }.lay_out()
    }

    /// Makes the tables if there are none.
    fn lay_out(self) -> Result<Self> {
        if self.is_blank()? {
            self.transaction(|| {
                let marks =
                    format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};");
                // Another writer may have made it meanwhile.
                if self.is_blank()? {
                    self.checked(self.db.execute_batch(&(marks + include_str!("schema.sql"))))
                } else {
                    Ok(())
                }
            })?;
        }
        self.check_format()
    }

    /// Opens a ledger that exists.
    ///
    /// # Errors
    /// If there is none, or the file is no ledger that this release can read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        std::fs::metadata(path).map_err(|cause| {
            let message = format!("cannot read the ledger {}: {cause}", path.display());
            match cause.kind() {
                std::io::ErrorKind::NotFound => {
                    Diagnostic::error(Code::LedgerMissing, message).fix("the first publication makes one")
                }
                _ => Diagnostic::error(Code::Io, message),
            }
        })?;
        let ledger = Self::connect(path, OpenFlags::empty())?;
        if ledger.is_blank()? {
            let fix = "if it had entries, restore it from a backup";
            return Err(Diagnostic::error(
                Code::LedgerUnusable,
                format!("{} is empty, and so no ledger", path.display()),
            )
            .fix(fix)
            .into());
        }
        ledger.check_format()
    }

    /// Even a reader opens for writing if it may, since it must roll back what a killed writer left.
    fn connect(path: &Path, flags: OpenFlags) -> Result<Self> {
        // Joined to a folder, no name is taken for one of SQLite's special ones, such as `:memory:`.
        let db = Connection::open_with_flags(Path::new(".").join(path), flags | OpenFlags::SQLITE_OPEN_READ_WRITE);
        let db = db.map_err(|cause| Diagnostic::io("open the ledger", path, cause))?;
        let ledger = Self { db, path: path.to_owned(), actor: Actor::default() };
        ledger.checked(ledger.db.busy_timeout(PATIENCE))?;
        ledger.checked(ledger.db.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA trusted_schema = OFF;"))?;
        Ok(ledger)
    }

    fn number(&self, sql: &str) -> Result<i32> {
        self.checked(self.db.query_row(sql, [], |row| row.get(0)))
    }

    fn is_blank(&self) -> Result<bool> {
        Ok(self.number("SELECT count(*) FROM sqlite_schema")? == 0)
    }

    fn check_format(self) -> Result<Self> {
        let file = self.path.display();
        let version = self.number("PRAGMA user_version")?;
        if self.number("PRAGMA application_id")? != APPLICATION_ID {
            Err(Diagnostic::error(Code::LedgerUnusable, format!("{file} is a database, but not a ledger"))
                .fix("check the path")
                .into())
        } else if version != FORMAT_VERSION {
            let message = format!("{file} has format version {version}, and this release knows only {FORMAT_VERSION}");
            Err(Diagnostic::error(Code::LedgerUnusable, message)
                .fix("use the newer release of rulebook that wrote it")
                .into())
        } else if self.is_cut_short()? {
            Err(self.damaged("its last page is cut short".to_owned()).into())
        } else {
            Ok(self)
        }
    }

    /// SQLite would read the missing part of a page as zeros.
    fn is_cut_short(&self) -> Result<bool> {
        // Once it has read, a transaction keeps writers from changing the file's size.
        let _reading = self.checked(self.db.unchecked_transaction())?;
        let size = self.number("PRAGMA page_count")? as u64 * self.number("PRAGMA page_size")? as u64;
        Ok(self.db.path().and_then(|path| std::fs::metadata(path).ok()).is_some_and(|file| file.len() < size))
    }

    /// Does `work` as the only writer. All that it adds is on disk when this returns, or none of it is.
    fn transaction<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction = rusqlite::Transaction::new_unchecked(&self.db, rusqlite::TransactionBehavior::Immediate);
        let transaction = self.checked(transaction)?;
        let result = work()?;
        self.checked(transaction.commit()).map(|()| result)
    }

    /// Writes a whole copy to a file that does not exist yet.
    ///
    /// # Errors
    /// If that file exists or cannot be written.
    pub fn back_up(&self, copy: impl AsRef<Path>) -> Result<()> {
        let copy = copy.as_ref();
        let unwritable = |cause: &dyn std::fmt::Display| Diagnostic::io("write", copy, cause);
        let staged = stage(copy, |_| Ok(())).map_err(|cause| unwritable(&cause))?;
        let name = std::path::absolute(staged.path()).map_err(|cause| unwritable(&cause))?;
        self.db.execute("VACUUM INTO ?", [name.to_string_lossy()]).map_err(|cause| unwritable(&cause))?;
        staged.as_file().sync_all().map_err(|cause| unwritable(&cause))?;
        staged.persist_noclobber(copy).map_err(|cause| unwritable(&cause.error).fix("give each backup a new name"))?;
        Ok(())
    }

    fn damaged(&self, what: String) -> Diagnostic {
        Diagnostic::error(Code::LedgerDamaged, format!("the ledger {} is damaged: {what}", self.path.display()))
            .fix("restore it from a backup")
    }

    fn checked<T>(&self, result: rusqlite::Result<T>) -> Result<T> {
        result.map_err(|cause| {
            let failed = Diagnostic::io("use the ledger", &self.path, &cause);
            let diagnostic = match cause.sqlite_error_code() {
                Some(ErrorCode::NotADatabase) => {
                    failed.fix("it is not a ledger, or is damaged; check the path, or restore a backup")
                }
                Some(ErrorCode::DatabaseBusy) => {
                    failed.fix("another writer holds it; try again when that has finished")
                }
                Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
                    failed.fix("this step recorded nothing; free some room on the disk, and try again")
                }
                Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
                    failed.fix("writing needs permission for the file and for its folder")
                }
                _ => self.damaged(cause.to_string()),
            };
            diagnostic.into()
        })
    }
}
