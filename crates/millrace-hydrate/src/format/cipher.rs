use std::borrow::Cow;
use std::fmt;

use chacha20poly1305::aead::rand_core::RngCore;
use chacha20poly1305::aead::{Aead, KeyInit, OsRng, Payload};
use chacha20poly1305::{XChaCha20Poly1305, XNonce};

use super::Contents;
use super::record::{Header, Record};
use crate::Key;
use crate::error::{Result, StorageError, StorageErrorKind as Kind};

const NONCE_BYTES: usize = 24;
const WRONG_KEY: &str = "it cannot be decrypted: the encryption key is wrong, or the record was \
    altered or moved. If the key has changed, pass the old one to `Encryption::or_previous`";
const NOT_ENCRYPTED: &str = "it is not encrypted, but the storage is: \
    use `Encryption::or_unencrypted` to take over older records";

/// The keys that encrypt a storage's records, with XChaCha20-Poly1305.
///
/// A key is 32 random bytes that the app keeps in the platform's keychain or a secret manager.
/// Never compile one into the binary: everyone who has the binary has the key.
///
/// ```
/// # use millrace_hydrate::{Encryption, MemoryBackend, Storage};
/// # let (new_key, old_key) = (Encryption::generate_key()?, Encryption::generate_key()?);
/// let storage = Storage::options()
///     .encrypt(Encryption::new(&new_key).or_previous(&old_key))
///     .open_with(MemoryBackend::new())?;
/// storage.reencrypt()?; // The old key is not needed after this.
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Encryption {
    /// The current key comes first. Each wipes itself when dropped.
    ciphers: Vec<XChaCha20Poly1305>,
    accepts_unencrypted: bool,
}

impl Encryption {
    /// Encrypts and decrypts with `key`.
    pub fn new(key: &[u8; 32]) -> Self {
        Self {
            ciphers: vec![XChaCha20Poly1305::new(key.into())],
            accepts_unencrypted: false,
        }
    }

    /// Also reads records under an earlier key. Each moves to the current key when it is hydrated.
    pub fn or_previous(mut self, key: &[u8; 32]) -> Self {
        self.ciphers.push(XChaCha20Poly1305::new(key.into()));
        self
    }

    /// Also reads unencrypted records, for an app that had none of its records encrypted before.
    /// While this is on, anyone who can write to the store can forge a record.
    pub fn or_unencrypted(mut self) -> Self {
        self.accepts_unencrypted = true;
        self
    }

    /// A new key from the operating system's random source.
    ///
    /// # Errors
    ///
    /// If the system has no random bytes to give.
    pub fn generate_key() -> Result<[u8; 32]> {
        random()
    }

    pub(super) fn seal(&self, key: &Key, version: u32, json: &[u8]) -> Result<Record> {
        let encrypted = true;
        let header = Header { version, encrypted };
        let nonce: [u8; NONCE_BYTES] = random()?;
        let aad = &binding(key, header);
        let sealed = self.ciphers[0]
            .encrypt(&nonce.into(), Payload { msg: json, aad })
            .map_err(|_| refusal("it is too long to encrypt: split the state"))?;
        Ok(Record::assemble(header, &[&nonce[..], &sealed].concat()))
    }

    pub(super) fn open<'a>(
        &self,
        key: &Key,
        header: Header,
        payload: &'a [u8],
    ) -> Result<Contents<'a>> {
        let (json, stale) = if header.encrypted {
            let decrypted = self.decrypt(&binding(key, header), payload);
            let (json, cipher) = decrypted.ok_or_else(|| refusal(WRONG_KEY))?;
            (Cow::Owned(json), cipher > 0)
        } else if self.accepts_unencrypted {
            (Cow::Borrowed(payload), true)
        } else {
            return Err(refusal(NOT_ENCRYPTED));
        };
        Ok(Contents {
            version: header.version,
            json,
            stale,
        })
    }

    /// The plain text, and which of the keys opened it.
    fn decrypt(&self, aad: &[u8], payload: &[u8]) -> Option<(Vec<u8>, usize)> {
        let (nonce, msg) = payload.split_first_chunk::<NONCE_BYTES>()?;
        let nonce = XNonce::from(*nonce);
        self.ciphers.iter().enumerate().find_map(|(index, cipher)| {
            let json = cipher.decrypt(&nonce, Payload { msg, aad }).ok()?;
            Some((json, index))
        })
    }
}

/// Authenticated with the state, so a record opens under no other key and as no other version.
fn binding(key: &Key, header: Header) -> Vec<u8> {
    [&header.to_bytes()[..], key.escaped().as_bytes()].concat()
}

fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    match OsRng.try_fill_bytes(&mut bytes) {
        Ok(()) => Ok(bytes),
        Err(error) => Err(refusal(format!(
            "the system's random source failed: {error}"
        ))),
    }
}

fn refusal(cause: impl Into<String>) -> StorageError {
    StorageError::new(Kind::Encryption, cause)
}

impl fmt::Debug for Encryption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encryption").finish_non_exhaustive()
    }
}
