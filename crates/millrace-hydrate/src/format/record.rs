//! The envelope around a state's JSON. The book's "Stored format" page specifies it.

use std::fmt;
use std::sync::Arc;

use crate::error::{Result, StorageError, StorageErrorKind as Kind};

const MAGIC: &[u8; 4] = b"MLRC";
/// The version of the stored format: of this envelope, and of the store's layout.
pub(crate) const FORMAT: u8 = 1;
/// The back end's key for [`FORMAT`].
pub(crate) const FORMAT_KEY: &str = "format";
/// Starts what stands for a record that its back end has lost. A line with the cause follows.
pub(crate) const LOST: &[u8] = b"MLRC lost: ";
const ENCRYPTED: u8 = 1;
/// Magic, format, flags and the state's version. The checksum follows.
const HEADER_BYTES: usize = 10;
const PAYLOAD_START: usize = HEADER_BYTES + 4;

/// A record exactly as it is stored, which need not be readable. Tools such as the `millrace`
/// command work with these; apps use [`Hydrate`](crate::Hydrate).
///
/// ```
/// # use millrace_hydrate::Record;
/// let record = Record::from_json(2, r#"{"dark":true}"#);
/// assert_eq!(record.version()?, 2);
/// assert!(Record::from_bytes(&record.as_bytes()[..20]).version().is_err());
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
///
/// Records are equal if their bytes are.
#[derive(Clone, Eq)]
pub struct Record {
    bytes: Arc<Vec<u8>>,
    copy_reason: Option<CopyReason>,
}

impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

/// Why a sound record was set aside before a write replaced it. See [`Record::copy_reason`].
///
/// Its serde form is its name in kebab case, which is also how it is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CopyReason {
    /// It was replaced with a later version.
    Migration,
    /// The app's type did not keep all that it held.
    DroppedData,
}

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) version: u32,
    pub(crate) encrypted: bool,
}

impl Header {
    pub(crate) fn to_bytes(self) -> [u8; HEADER_BYTES] {
        let mut bytes = [0; HEADER_BYTES];
        bytes[..4].copy_from_slice(MAGIC);
        bytes[4] = FORMAT;
        bytes[5] = if self.encrypted { ENCRYPTED } else { 0 };
        bytes[6..].copy_from_slice(&self.version.to_le_bytes());
        bytes
    }
}

impl Record {
    /// An unencrypted record that holds `json`, unchecked, as version `version` of its state.
    pub fn from_json(version: u32, json: &str) -> Self {
        let encrypted = false;
        Self::assemble(Header { version, encrypted }, json.as_bytes())
    }

    /// Takes stored bytes as they are.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            bytes: Arc::new(bytes.into()),
            copy_reason: None,
        }
    }

    /// The stored bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Why this set-aside record was kept as a copy. `None` for a current record, and for one that
    /// is aside because it could not be read or stored, or changed places with a recovered one.
    pub fn copy_reason(&self) -> Option<CopyReason> {
        self.copy_reason
    }

    /// The same bytes with another reason, which is stored only at a set-aside address.
    #[must_use]
    pub fn with_copy_reason(self, copy_reason: Option<CopyReason>) -> Self {
        Self {
            copy_reason,
            ..self
        }
    }

    /// The version of the state inside.
    ///
    /// # Errors
    ///
    /// If the record is damaged, or in an unknown format.
    pub fn version(&self) -> Result<u32> {
        Ok(self.split()?.0.version)
    }

    /// Whether the record is intact and encrypted.
    pub fn is_encrypted(&self) -> bool {
        self.split().is_ok_and(|(header, _)| header.encrypted)
    }

    pub(crate) fn assemble(header: Header, payload: &[u8]) -> Self {
        let header = header.to_bytes();
        Self::from_bytes([&header[..], &checksum(&header, payload), payload].concat())
    }

    pub(crate) fn check_not_lost(&self) -> Result<()> {
        let Some(rest) = self.as_bytes().strip_prefix(LOST) else {
            return Ok(());
        };
        let cause = rest.split(|&byte| byte == b'\n').next().unwrap_or(rest);
        let cause = String::from_utf8_lossy(cause);
        let cause = format!("it is lost: {cause:.200}. `millrace salvage` looks for another copy");
        Err(StorageError::new(Kind::Corrupt, cause))
    }

    pub(crate) fn split(&self) -> Result<(Header, &[u8])> {
        self.check_not_lost()?;
        let bytes = self.as_bytes();
        let corrupt = |cause| StorageError::new(Kind::Corrupt, format!("it is corrupt: {cause}"));
        match bytes.strip_prefix(MAGIC) {
            None => return Err(corrupt("it does not start as a Millrace record does")),
            Some([format, ..]) if *format != FORMAT => return Err(unknown_format("it", format)),
            Some(_) if bytes.len() < PAYLOAD_START => return Err(corrupt("it is cut short")),
            Some(_) => {}
        }
        let (header, payload) = (&bytes[..HEADER_BYTES], &bytes[PAYLOAD_START..]);
        if checksum(header, payload) != bytes[HEADER_BYTES..PAYLOAD_START] {
            return Err(corrupt("its checksum does not match"));
        }
        let flags = header[5];
        if flags & !ENCRYPTED != 0 {
            return Err(unknown_format("it", format!("{FORMAT} with flags {flags}")));
        }
        let version = u32::from_le_bytes([header[6], header[7], header[8], header[9]]);
        let encrypted = flags == ENCRYPTED;
        Ok((Header { version, encrypted }, payload))
    }
}

fn checksum(header: &[u8], payload: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(header);
    hasher.update(payload);
    hasher.finalize().to_le_bytes()
}

pub(crate) fn unknown_format(subject: &str, format: impl fmt::Display) -> StorageError {
    let cause = format!(
        "{subject} is in stored format {format}, and this release of Millrace knows only \
         format {FORMAT}: open it with the newer release that wrote it"
    );
    StorageError::new(Kind::UnknownFormat, cause)
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Record({} bytes)", self.bytes.len())
    }
}
