//! From a state to stored bytes and back.

#[cfg(feature = "encrypt")]
pub(crate) mod cipher;
mod fingerprint;
mod json;
pub(crate) mod loss;
mod place;
pub(crate) mod record;
mod redact;
pub(crate) mod wide;

use std::borrow::Cow;

use crate::Key;
use crate::error::{Result, StorageError, StorageErrorKind as Kind};
use record::{Header, Record};

/// The settings that decide what a record's bytes are, and which are accepted.
#[derive(Clone, Debug)]
pub(crate) struct Codec {
    pub(crate) max_size: usize,
    pub(crate) max_depth: usize,
    #[cfg(feature = "encrypt")]
    pub(crate) encryption: Option<cipher::Encryption>,
}

impl Default for Codec {
    fn default() -> Self {
        Self {
            max_size: 128 << 20,
            max_depth: 256,
            #[cfg(feature = "encrypt")]
            encryption: None,
        }
    }
}

/// What a record holds.
pub(crate) struct Contents<'a> {
    pub(crate) version: u32,
    pub(crate) json: Cow<'a, [u8]>,
    /// It is not under the storage's current encryption key, so it should be written again.
    pub(crate) stale: bool,
}

impl Codec {
    fn encrypts(&self) -> bool {
        #[cfg(feature = "encrypt")]
        return self.encryption.is_some();
        #[cfg(not(feature = "encrypt"))]
        false
    }

    /// Wraps `json`. Returns `previous` if it says the same: encrypting anew would hide that.
    pub(crate) fn seal(
        &self,
        key: &Key,
        version: u32,
        json: &[u8],
        previous: Option<&Record>,
    ) -> Result<Record> {
        let same = |old: Contents| !old.stale && old.version == version && *old.json == *json;
        if let Some(previous) = previous.filter(|old| self.open(key, old).is_ok_and(same)) {
            return Ok(previous.clone());
        }
        #[cfg(feature = "encrypt")]
        if let Some(encryption) = &self.encryption {
            return encryption.seal(key, version, json);
        }
        let encrypted = false;
        Ok(Record::assemble(Header { version, encrypted }, json))
    }

    /// Whether whoever has `held` has no need of `other`. Equal states are encrypted differently.
    pub(crate) fn stands_for(&self, key: &Key, held: &Record, other: &Record) -> bool {
        held == other
            || matches!(
                (self.open(key, held), self.open(key, other)),
                (Ok(held), Ok(other)) if !held.stale && held.version == other.version && held.json == other.json
            )
    }

    #[cfg_attr(not(feature = "encrypt"), expect(unused_variables))]
    pub(crate) fn open<'a>(&self, key: &Key, record: &'a Record) -> Result<Contents<'a>> {
        let (header, payload) = record.split()?;
        #[cfg(feature = "encrypt")]
        if let Some(encryption) = &self.encryption {
            return encryption.open(key, header, payload);
        }
        if header.encrypted {
            let cause = "it is encrypted, and the storage has no encryption key: \
                         give it the key with `StorageOptions::encrypt`";
            return Err(StorageError::new(Kind::Encryption, cause));
        }
        Ok(Contents {
            version: header.version,
            json: Cow::Borrowed(payload),
            stale: false,
        })
    }
}
