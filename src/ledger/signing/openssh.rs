//! OpenSSH's keys and signatures.

use std::path::Path;

use ssh_key::{HashAlg, LineEnding, PrivateKey, PublicKey, SshSig};

use super::NAMESPACE;
use crate::basics::diagnostic::{Code, Diagnostic, Result};

/// An OpenSSH private key: Ed25519, ECDSA or RSA.
pub struct SigningKey(PrivateKey);

impl SigningKey {
    /// Reads a key as `ssh-keygen` writes it. `passphrase` is called only if the key has one.
    ///
    /// # Errors
    /// If the file is no such key, or the passphrase is missing or wrong.
    pub fn read(path: impl AsRef<Path>, passphrase: impl FnOnce() -> Option<String>) -> Result<Self> {
        let path = path.as_ref();
        let unusable = |cause: String, fix: &str| {
            Diagnostic::error(Code::SignatureRefused, format!("the key {} cannot be used: {cause}", path.display()))
                .fix(fix)
        };
        let text = std::fs::read(path).map_err(|cause| Diagnostic::io("read the key", path, cause))?;
        let mut key = PrivateKey::from_openssh(text).map_err(|_| {
            unusable(
                "it is no OpenSSH private key".into(),
                "name the file without `.pub` that `ssh-keygen -t ed25519` writes",
            )
        })?;
        if key.is_encrypted() {
            let opened = passphrase().and_then(|passphrase| key.decrypt(passphrase).ok());
            let fix = "type it at a terminal, or put it in the variable RULEBOOK_KEY_PASSPHRASE";
            key = opened.ok_or_else(|| unusable("its passphrase is missing or wrong".into(), fix))?;
        }
        let key = Self(key);
        let kind = key.0.algorithm();
        key.sign("").map_err(|_| unusable(format!("signing with {kind} is not supported"), "use an Ed25519 key"))?;
        Ok(key)
    }

    pub(in crate::ledger) fn fingerprint(&self) -> String {
        self.0.fingerprint(HashAlg::Sha256).to_string()
    }

    pub(super) fn sign(&self, seal: &str) -> Result<String> {
        let signature = self.0.sign(NAMESPACE, HashAlg::Sha512, seal.as_bytes());
        signature
            .and_then(|signature| signature.to_pem(LineEnding::LF))
            .map_err(|cause| Diagnostic::error(Code::SignatureRefused, format!("the key cannot sign: {cause}")).into())
    }
}

/// The fingerprint of the key that made `signature`, if it is a sound one of `seal`.
pub(super) fn signer_of(signature: &str, seal: &str) -> Result<Option<String>> {
    let Ok(signature) = SshSig::from_pem(signature) else { return Ok(None) };
    let key = PublicKey::from(signature.public_key().clone());
    Ok(key.verify(NAMESPACE, seal.as_bytes(), &signature).ok().map(|()| key.fingerprint(HashAlg::Sha256).to_string()))
}

/// Of a public key, written as its kind and then its data.
pub(super) fn fingerprint_of(public_key: &str) -> Result<Option<String>> {
    Ok(PublicKey::from_openssh(public_key).ok().map(|key| key.fingerprint(HashAlg::Sha256).to_string()))
}
