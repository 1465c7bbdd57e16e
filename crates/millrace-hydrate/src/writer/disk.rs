use crate::backend::{Backend, BackendError, Change, Expected};
use crate::error::{Result, StorageError, StorageErrorKind as Kind, contain};
use crate::format::record::{FORMAT, unknown_format};
use crate::{Address, Record};

const FORMAT_KEY: &str = "format";

/// A back end in terms of records. It touches none before it has checked the store's format.
pub(crate) struct Disk {
    /// `None` once the storage has shut down.
    backend: Option<Box<dyn Backend>>,
    /// `None` until it has been looked up.
    has_format: Option<bool>,
}

/// One record's part in a commit.
pub(crate) struct Write {
    pub(crate) address: Address,
    pub(crate) record: Option<Record>,
    pub(crate) replaces: Known,
}

/// What the back end was last seen to hold at an address.
#[derive(Clone, Default, PartialEq)]
pub(crate) enum Known {
    #[default]
    Unknown,
    Is(Option<Record>),
}

impl Disk {
    pub(super) fn new(backend: Box<dyn Backend>) -> Self {
        Self {
            backend: Some(backend),
            has_format: None,
        }
    }

    pub(super) fn is_closed(&self) -> bool {
        self.backend.is_none()
    }

    pub(super) fn close(&mut self) {
        let _ = contain(|| self.backend = None);
    }

    pub(crate) fn get(&mut self, address: &Address) -> Result<Option<Record>> {
        let record = self.checked(|backend| {
            let Some(bytes) = backend.get(&address.path())? else {
                return Ok(None);
            };
            let reason = address
                .reason_path()
                .map_or(Ok(None), |path| backend.get(&path))?;
            let reason = reason.and_then(|json| serde_json::from_slice(&json).ok());
            Ok(Some(Record::from_bytes(bytes).with_copy_reason(reason)))
        });
        record.map_err(|error| error.about(address.key()))
    }

    /// The addresses whose paths start with `prefix`, in order.
    pub(crate) fn addresses(&mut self, prefix: &str) -> Result<Vec<Address>> {
        let paths = self.checked(|backend| backend.keys(prefix))?;
        let mut addresses: Vec<_> = paths
            .iter()
            .filter_map(|path| Address::parse(path))
            .collect();
        addresses.sort();
        Ok(addresses)
    }

    pub(crate) fn commit(&mut self, writes: &[Write]) -> Result<()> {
        if writes.is_empty() {
            return Ok(());
        }
        let paths: Vec<_> = writes.iter().map(|write| write.address.path()).collect();
        let changes = writes.iter().zip(&paths).map(|(write, path)| {
            let change = Change::new(path, write.record.as_ref().map(Record::as_bytes));
            change.expecting(match &write.replaces {
                Known::Unknown => Expected::Anything,
                Known::Is(None) => Expected::Nothing,
                Known::Is(Some(record)) => Expected::Value(record.as_bytes()),
            })
        });
        let reasons = writes.iter().filter_map(|write| {
            let reason = write.record.as_ref().and_then(Record::copy_reason);
            let json = reason.and_then(|reason| serde_json::to_vec(&reason).ok());
            Some((write.address.reason_path()?, json))
        });
        let reasons: Vec<_> = reasons.collect();
        let reasons = reasons
            .iter()
            .map(|(path, json)| Change::new(path, json.as_deref()));
        let mut changes: Vec<_> = changes.chain(reasons).collect();
        let format = FORMAT.to_string();
        if !self.check_format()? {
            let stamp = Change::put(FORMAT_KEY, format.as_bytes());
            changes.push(stamp.expecting(Expected::Value(format.as_bytes())));
        }
        self.call(|backend| backend.commit(&changes))?;
        self.has_format = Some(true);
        Ok(())
    }

    pub(super) fn free_bytes(&mut self) -> Option<u64> {
        self.call(|backend| Ok(backend.free_bytes())).ok()?
    }

    /// Returns whether the store has been stamped with its format yet.
    pub(crate) fn check_format(&mut self) -> Result<bool> {
        if let Some(has_format) = self.has_format {
            return Ok(has_format);
        }
        match self.call(|backend| backend.get(FORMAT_KEY))? {
            Some(format) if format != FORMAT.to_string().as_bytes() => {
                let format = &format[..format.len().min(20)];
                Err(unknown_format("the store", format.escape_ascii()))
            }
            format => Ok(*self.has_format.insert(format.is_some())),
        }
    }

    fn checked<T>(&mut self, call: impl FnOnce(&mut dyn Backend) -> Answer<T>) -> Result<T> {
        self.check_format()?;
        self.call(call)
    }

    fn call<T>(&mut self, call: impl FnOnce(&mut dyn Backend) -> Answer<T>) -> Result<T> {
        let answer = match &mut self.backend {
            Some(backend) => contain(|| call(backend.as_mut()))
                .unwrap_or_else(|panic| Err(BackendError::failed(format!("it panicked: {panic}")))),
            None => Err(BackendError::failed("it is closed")),
        };
        answer.map_err(|error| {
            if let BackendError::Conflict(path) = &error
                && let Some(address) = Address::parse(path)
            {
                // With no key, a conflict is not held against any source.
                return match address.set_aside_number() {
                    Some(_) => StorageError::new(
                        Kind::Conflict,
                        format!("another writer has just taken {address}: try again"),
                    ),
                    None => conflict().about(address.key()),
                };
            }
            if let BackendError::Failed(cause) = &error
                && let Some(error) = cause.downcast_ref::<StorageError>()
            {
                return error.clone();
            }
            StorageError::new(Kind::Backend, format!("the back end failed: {error}"))
        })
    }
}

type Answer<T> = std::result::Result<T, BackendError>;

fn conflict() -> StorageError {
    let cause = "conflict: another writer has changed it since it was read, so it was not \
                 overwritten. Close the source and hydrate a new one to go on from theirs";
    StorageError::new(Kind::Conflict, cause)
}
