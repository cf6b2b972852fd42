//! What stands in for signatures in a build without them.

use std::convert::Infallible;
use std::path::Path;

use crate::basics::diagnostic::{Code, Diagnostic, Result};

fn left_out<T>() -> Result<T> {
    Err(Diagnostic::error(Code::SignatureRefused, "this build leaves out the `signatures` feature").into())
}

/// An OpenSSH private key, which this build cannot read.
pub struct SigningKey(Infallible);

impl SigningKey {
    /// # Errors
    /// Always, as this build leaves out the `signatures` feature.
    pub fn read(_: impl AsRef<Path>, _: impl FnOnce() -> Option<String>) -> Result<Self> {
        left_out()
    }

    pub(in crate::ledger) fn fingerprint(&self) -> String {
        match self.0 {}
    }

    pub(super) fn sign(&self, _: &str) -> Result<String> {
        match self.0 {}
    }
}

pub(super) fn signer_of(_: &str, _: &str) -> Result<Option<String>> {
    left_out()
}

pub(super) fn fingerprint_of(_: &str) -> Result<Option<String>> {
    left_out()
}
