//! The record of published values: one SQLite file, to which rows are only ever added.

mod contents;
mod delta;
mod entry;
mod figure;
mod inputs;
mod publish;
mod recorder;
mod replay;

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags};

pub(crate) use self::entry::{Asked, Entry};
pub(crate) use self::figure::{Filter, Role, versions};
pub(crate) use self::inputs::Files;
pub(crate) use self::publish::Proposal;
pub(crate) use self::recorder::Recorder;
use crate::problem::{Problem, Result};

/// "RULB", by which SQLite's header marks the file as ours.
const APPLICATION_ID: i32 = 0x5255_4C42;
const FORMAT_VERSION: i32 = 1;
/// How long one writer waits for another.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Ledger {
    db: Connection,
    path: PathBuf,
}

impl Ledger {
    /// Opens the ledger, making it first if there is none.
    pub fn create(path: &Path) -> Result<Self> {
        let mut journal = path.as_os_str().to_owned();
        journal.push("-journal");
        // Made under another name, so that a crash never leaves an empty file, which would look like a lost ledger.
        // A deleted ledger's journal would be rolled into it, though; SQLite discards that only beside an empty file.
        if !path.exists() && !Path::new(&journal).exists() {
            let staged = crate::files::stage(path, |_| Ok(())).map_err(|cause| Problem::io("create", path, cause))?;
            let staged = staged.into_temp_path();
            Self { path: path.to_owned(), ..Self::connect(&staged, OpenFlags::empty())? }.lay_out()?;
            // If another writer has made it meanwhile, that one serves.
            _ = staged.persist_noclobber(path);
        }
        Self::connect(path, OpenFlags::SQLITE_OPEN_CREATE)?.lay_out()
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

    pub fn open(path: &Path) -> Result<Self> {
        std::fs::metadata(path)
            .map_err(|cause| Problem::io("read the ledger", path, cause).fix("`rulebook publish` makes one"))?;
        let ledger = Self::connect(path, OpenFlags::empty())?;
        if ledger.is_blank()? {
            let fix = "if it had entries, restore it from a backup";
            return Err(Problem::error(format!("{} is empty, and so no ledger", path.display())).fix(fix).into());
        }
        ledger.check_format()
    }

    /// Even a reader opens for writing if it may, since it must roll back what a killed writer left.
    fn connect(path: &Path, flags: OpenFlags) -> Result<Self> {
        // Joined to a folder, no name is taken for one of SQLite's special ones, such as `:memory:`.
        let db = Connection::open_with_flags(Path::new(".").join(path), flags | OpenFlags::SQLITE_OPEN_READ_WRITE);
        let ledger =
            Self { db: db.map_err(|cause| Problem::io("open the ledger", path, cause))?, path: path.to_owned() };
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
        let (file, version) = (self.path.display(), self.number("PRAGMA user_version")?);
        if self.number("PRAGMA application_id")? != APPLICATION_ID {
            Err(Problem::error(format!("{file} is a database, but not a ledger")).fix("check the path").into())
        } else if version != FORMAT_VERSION {
            let message = format!("{file} has format version {version}, and this release knows only {FORMAT_VERSION}");
            Err(Problem::error(message).fix("use the newer release of rulebook that wrote it").into())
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
    pub fn transaction<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction = rusqlite::Transaction::new_unchecked(&self.db, rusqlite::TransactionBehavior::Immediate);
        let (transaction, result) = (self.checked(transaction)?, work()?);
        self.checked(transaction.commit()).map(|()| result)
    }

    /// Writes a whole copy to a file that does not exist yet.
    pub fn back_up(&self, copy: &Path) -> Result<()> {
        let unwritable = |cause: &dyn std::fmt::Display| Problem::io("write", copy, cause);
        let staged = crate::files::stage(copy, |_| Ok(())).map_err(|cause| unwritable(&cause))?;
        let name = std::path::absolute(staged.path()).map_err(|cause| unwritable(&cause))?;
        self.db.execute("VACUUM INTO ?", [name.to_string_lossy()]).map_err(|cause| unwritable(&cause))?;
        staged.as_file().sync_all().map_err(|cause| unwritable(&cause))?;
        staged.persist_noclobber(copy).map_err(|cause| unwritable(&cause.error).fix("give each backup a new name"))?;
        Ok(())
    }

    fn damaged(&self, what: String) -> Problem {
        Problem::error(format!("the ledger {} is damaged: {what}", self.path.display())).fix("restore it from a backup")
    }

    fn checked<T>(&self, result: rusqlite::Result<T>) -> Result<T> {
        result.map_err(|cause| {
            let failed = Problem::io("use the ledger", &self.path, &cause);
            let problem = match cause.sqlite_error_code() {
                Some(ErrorCode::NotADatabase) => {
                    failed.fix("it is not a ledger, or is damaged; check the path, or restore a backup")
                }
                Some(ErrorCode::DatabaseBusy) => {
                    failed.fix("another writer holds it; try again when that has finished")
                }
                Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
                    failed.fix("this step recorded nothing; free some room on the disk, and run the command again")
                }
                Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
                    failed.fix("writing needs permission for the file and for its folder")
                }
                _ => self.damaged(cause.to_string()),
            };
            problem.into()
        })
    }
}
