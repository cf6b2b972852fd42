//! Signatures of seals, in the format of `ssh-keygen -Y sign`.

#[cfg(not(feature = "signatures"))]
mod absent;
#[cfg(feature = "signatures")]
mod openssh;
mod signers;

use rusqlite::OptionalExtension;

#[cfg(not(feature = "signatures"))]
use self::absent as keys;
pub use self::keys::SigningKey;
#[cfg(feature = "signatures")]
use self::openssh as keys;
pub use self::signers::Signers;
use super::{Entry, Ledger};
use crate::basics::diagnostic::{Code, Diagnostic, Result};

/// It keeps a signature that was made for something else, such as a git commit, from passing for one of ours.
const NAMESPACE: &str = "rulebook";

impl Ledger {
    /// A signature cannot be part of what it signs, so it has a table of its own, which the first one makes.
    pub(super) fn sign(&self, entry: &Entry, key: &SigningKey) -> Result<()> {
        self.checked(self.db.execute_batch(
            "CREATE TABLE IF NOT EXISTS signatures (entry INTEGER PRIMARY KEY REFERENCES entries, signature TEXT NOT NULL)",
        ))?;
        self.checked(self.db.execute("INSERT INTO signatures VALUES (?, ?)", (entry.id, key.sign(&entry.seal)?)))
            .map(drop)
    }

    pub(super) fn signature(&self, entry: i64) -> Result<Option<String>> {
        if self.number("SELECT count(*) FROM sqlite_schema WHERE name = 'signatures'")? == 0 {
            return Ok(None);
        }
        let sql = "SELECT signature FROM signatures WHERE entry = ?";
        self.checked(self.db.query_row(sql, [entry], |row| row.get(0)).optional())
    }

    /// Fails if `entry` says that it is signed, and has no sound signature by that key, or by one that `signers` allow.
    pub(super) fn verify(&self, entry: &Entry, signers: Option<&Signers>) -> Result<()> {
        let Some(key) = entry.key() else { return signers.map_or(Ok(()), |signers| signers.allow_unsigned(entry)) };
        let signature = self.signature(entry.id)?;
        let signature = signature.ok_or_else(|| self.damaged(format!("entry {} has lost its signature", entry.id)))?;
        if keys::signer_of(&signature, &entry.seal)?.as_ref() != Some(&key) {
            return Err(self
                .damaged(format!("the signature of entry {} does not match its seal and key", entry.id))
                .into());
        }
        if signers.is_some_and(|signers| !signers.allow(entry, &key)) {
            let actor = entry.actor().unwrap_or_default();
            let message = format!("entry {} is signed with {key}, which is not an allowed key of {actor}", entry.id);
            return Err(Diagnostic::error(Code::SignatureRefused, message)
                .fix("if the key is that person's, add it to the file of signers under that name")
                .into());
        }
        Ok(())
    }
}
