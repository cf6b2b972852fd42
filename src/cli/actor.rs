//! The flags that say who makes an entry of the ledger.

use std::path::PathBuf;

use crate::basics::diagnostic::Result;
use crate::ledger::{Actor, SigningKey};

#[derive(clap::Args)]
pub(super) struct ActorFlags {
    /// Who acts [default: the user that the command runs as]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// An OpenSSH private key that signs the entry's seal
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
}

fn passphrase() -> Option<String> {
    std::env::var("RULEBOOK_KEY_PASSPHRASE").ok().or_else(|| {
        let terminal = Some(console::Term::stderr()).filter(console::Term::is_term)?;
        terminal.write_str("The key's passphrase: ").ok()?;
        terminal.read_secure_line().ok()
    })
}

impl ActorFlags {
    pub fn actor(&self) -> Result<Actor> {
        let actor = self.by.as_deref().map(Actor::named).transpose()?.unwrap_or_default();
        let Some(key) = &self.key else { return Ok(actor) };
        Ok(actor.signing_with(SigningKey::read(key, passphrase)?))
    }
}
