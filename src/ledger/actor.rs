//! Who makes an entry.

use super::Ledger;
use super::signing::SigningKey;
use crate::basics::diagnostic::{Code, Diagnostic, Result};

/// The person or service that a ledger records its entries under.
pub struct Actor {
    pub(super) name: String,
    pub(super) key: Option<SigningKey>,
}

impl Default for Actor {
    /// The user that the process runs as.
    fn default() -> Self {
        let name = ["USER", "USERNAME", "LOGNAME"].iter().find_map(|variable| std::env::var(variable).ok());
        Self { name: name.filter(|name| !name.is_empty()).unwrap_or_else(|| "unknown".to_owned()), key: None }
    }
}

impl Actor {
    /// # Errors
    /// If the name is empty, or has a line break or the like in it.
    pub fn named(name: &str) -> Result<Self> {
        let name = name.trim();
        if name.is_empty() || name.contains(char::is_control) {
            return Err(Diagnostic::error(Code::InvalidOption, "an actor needs a name of one line").into());
        }
        Ok(Self { name: name.to_owned(), key: None })
    }

    /// The same actor, who signs each entry's seal with `key`.
    #[must_use]
    pub fn signing_with(self, key: SigningKey) -> Self {
        Self { key: Some(key), ..self }
    }
}

impl Ledger {
    /// The same ledger, whose further entries are those of `actor`.
    #[must_use]
    pub fn acting_as(self, actor: Actor) -> Self {
        Self { actor, ..self }
    }
}
