//! The back end in terms of records, for one task.
//!
//! No record is touched before the store's format has been checked. No commit is made before it is
//! known what came of the last one, and the ledger is told of each that takes effect.

use std::collections::HashSet;
use std::sync::Arc;

use super::Writer;
use super::entry::{Known, Write};
use super::ledger::Unconfirmed;
use super::task::{Answer, Edit, Port, Request, Task};
use crate::backend::{BackendError, Watcher};
use crate::error::{Result, StorageError, StorageErrorKind as Kind};
use crate::format::Codec;
use crate::format::record::{FORMAT, FORMAT_KEY, unknown_format};
use crate::{Address, Record};

/// The most records in one read, so that a server is not kept from its other clients.
const READ_AT_ONCE: usize = 1000;

pub(crate) struct Disk {
    pub(super) writer: Arc<Writer>,
    port: Port,
}

/// A caller's work on the back end: `|disk| async move { .. }`.
pub(crate) trait Job<T>: Send + 'static {
    fn start(self, disk: Disk) -> impl Future<Output = Result<T>> + Send + 'static;
}

impl<T, F, Work> Job<T> for F
where
    F: FnOnce(Disk) -> Work + Send + 'static,
    Work: Future<Output = Result<T>> + Send + 'static,
{
    fn start(self, disk: Disk) -> impl Future<Output = Result<T>> + Send + 'static {
        self(disk)
    }
}

impl Disk {
    pub(crate) fn task<F>(writer: &Arc<Writer>, work: impl FnOnce(Self) -> F) -> Task<F::Output>
    where
        F: Future + Send + 'static,
    {
        let writer = writer.clone();
        Task::new(|port| work(Self { writer, port }))
    }

    pub(crate) fn codec(&self) -> &Codec {
        &self.writer.options.codec
    }

    pub(crate) async fn get(&self, address: &Address) -> Result<Option<Record>> {
        let found = self.read(std::slice::from_ref(address)).await;
        let mut found = found.map_err(|error| error.about(address.key()))?;
        Ok(found.pop().flatten())
    }

    pub(super) async fn get_each(&self, addresses: &[Address]) -> Result<Vec<Option<Record>>> {
        let mut found = Vec::with_capacity(addresses.len());
        for addresses in addresses.chunks(READ_AT_ONCE) {
            found.extend(self.read(addresses).await?);
        }
        Ok(found)
    }

    async fn read(&self, addresses: &[Address]) -> Result<Vec<Option<Record>>> {
        self.check_format().await?;
        let reasons = addresses.iter().filter_map(Address::reason_path);
        let paths = addresses.iter().map(Address::path).chain(reasons);
        let mut values = self.values(paths.collect()).await?;
        let mut reasons = values.split_off(addresses.len()).into_iter();
        let records = addresses.iter().zip(values).map(|(address, bytes)| {
            let reason = address.set_aside_number().and_then(|_| reasons.next()?);
            let reason = reason.and_then(|json| serde_json::from_slice(&json).ok());
            Some(Record::from_bytes(bytes?).with_copy_reason(reason))
        });
        Ok(records.collect())
    }

    async fn values(&self, paths: Vec<String>) -> Result<Vec<Option<Vec<u8>>>> {
        let count = paths.len();
        match self.call(Request::Get(paths)).await? {
            Answer::Values(values) if values.len() == count => Ok(values),
            _ => Err(wrong_answer("one value for each key")),
        }
    }

    /// The addresses whose paths start with `prefix`, in order.
    pub(crate) async fn addresses(&self, prefix: &str) -> Result<Vec<Address>> {
        self.check_format().await?;
        let Answer::Keys(paths) = self.call(Request::Keys(prefix.to_owned())).await? else {
            return Err(wrong_answer("its keys"));
        };
        let mut addresses: Vec<_> = paths.iter().filter_map(|it| Address::parse(it)).collect();
        addresses.sort();
        Ok(addresses)
    }

    pub(crate) async fn commit(&self, writes: &[Write]) -> Result<()> {
        self.commit_with_wipe(writes, false).await
    }

    /// `wipes` is whether the writes carry out the pending `clear`.
    pub(super) async fn commit_with_wipe(&self, writes: &[Write], wipes: bool) -> Result<()> {
        self.confirm().await?;
        loop {
            let repeats = self.unsynced_apart_from(writes);
            let all = || writes.iter().chain(&repeats);
            if all().next().is_some() {
                let edits = edits(all(), self.check_format().await?);
                match self.port.ask(Request::Commit(edits)).await {
                    Ok(_) => self.writer.ledger().has_format = Some(true),
                    Err(BackendError::Conflict(path))
                        if repeats.iter().any(|it| it.address.path() == path) =>
                    {
                        // Another host's write has taken its place.
                        (self.writer.ledger().unsynced).retain(|it| it.address.path() != path);
                        continue;
                    }
                    Err(error @ BackendError::Conflict(_)) => return Err(translate(error)),
                    Err(error) => {
                        let current = (writes.iter().map(|write| &write.address))
                            .filter(|address| address.set_aside_number().is_none());
                        self.writer.ledger().unconfirmed = Unconfirmed {
                            writes: all().cloned().collect(),
                            keys: current.map(|address| address.key().clone()).collect(),
                            wipes,
                        };
                        return Err(translate(error));
                    }
                }
            }
            let mut ledger = self.writer.ledger();
            ledger.unsynced.clear();
            ledger.apply(writes.iter(), wipes);
            return Ok(());
        }
    }

    fn unsynced_apart_from(&self, writes: &[Write]) -> Vec<Write> {
        let mut unsynced = self.writer.ledger().unsynced.clone();
        if !unsynced.is_empty() {
            let written: HashSet<_> = writes.iter().map(|write| &write.address).collect();
            unsynced.retain(|write| !written.contains(&write.address));
        }
        unsynced
    }

    /// Finds out whether a commit that failed took effect. Otherwise our own record would later
    /// look like a conflict, and a return to the old state like no change.
    pub(super) async fn confirm(&self) -> Result<()> {
        if self.writer.ledger().unconfirmed.writes.is_empty() {
            return Ok(());
        }
        let Answer::Applied(Some(is_applied)) = self.call(Request::LastCommitApplied).await? else {
            return self.confirm_by_reading().await;
        };
        let mut ledger = self.writer.ledger();
        let Unconfirmed {
            writes,
            keys,
            wipes,
        } = std::mem::take(&mut ledger.unconfirmed);
        if is_applied {
            let writes = writes.iter().filter(|it| keys.contains(it.address.key()));
            ledger.apply(writes, wipes);
        }
        Ok(())
    }

    /// A read shows what a failed `fsync` left in memory, so it cannot tell that it is durable.
    async fn confirm_by_reading(&self) -> Result<()> {
        let addresses: Vec<_> = (self.writer.ledger().unconfirmed.writes.iter())
            .map(|write| write.address.clone())
            .collect();
        let found = self.get_each(&addresses).await?;
        let mut ledger = self.writer.ledger();
        let Unconfirmed { writes, keys, .. } = std::mem::take(&mut ledger.unconfirmed);
        ledger.unsynced.clear();
        for (write, found) in writes.into_iter().zip(found) {
            if found == write.record {
                let entry = ledger.entry_at(&write.address);
                if let Some(entry) = entry.filter(|_| keys.contains(write.address.key())) {
                    entry.apply(&write);
                }
                let replaces = Known::Is(write.record.clone());
                (ledger.unsynced).push(Write::new(write.address, write.record, replaces));
            }
        }
        Ok(())
    }

    pub(super) async fn free_bytes(&self) -> Option<u64> {
        match self.call(Request::FreeBytes).await {
            Ok(Answer::FreeBytes(bytes)) => bytes,
            _ => None,
        }
    }

    pub(super) async fn watch(&self, watcher: Watcher) -> Result<()> {
        self.call(Request::Watch(watcher)).await.map(drop)
    }

    /// Returns whether the store has been stamped with its format yet.
    pub(crate) async fn check_format(&self) -> Result<bool> {
        if let Some(has_format) = self.writer.ledger().has_format {
            return Ok(has_format);
        }
        match (self.values(vec![FORMAT_KEY.to_owned()]).await?.pop()).flatten() {
            Some(format) if format != FORMAT.to_string().as_bytes() => {
                let format = &format[..format.len().min(20)];
                Err(unknown_format("the store", format.escape_ascii()))
            }
            format => Ok(*(self.writer.ledger().has_format).get_or_insert(format.is_some())),
        }
    }

    async fn call(&self, request: Request) -> Result<Answer> {
        self.port.ask(request).await.map_err(translate)
    }
}

fn edits<'a>(writes: impl Iterator<Item = &'a Write>, has_format: bool) -> Vec<Edit> {
    let (mut edits, mut reasons) = (Vec::new(), Vec::new());
    for write in writes {
        edits.push(Edit {
            key: write.address.path(),
            value: write.record.clone(),
            expected: write.replaces.clone(),
        });
        let reason = write.record.as_ref().and_then(Record::copy_reason);
        reasons.extend(write.address.reason_path().map(|key| Edit {
            key,
            value: reason.and_then(|it| serde_json::to_vec(&it).ok().map(Record::from_bytes)),
            expected: Known::Unknown,
        }));
    }
    edits.append(&mut reasons);
    if !has_format {
        let format = Some(Record::from_bytes(FORMAT.to_string()));
        edits.push(Edit {
            key: FORMAT_KEY.to_owned(),
            value: format.clone(),
            expected: Known::Is(format),
        });
    }
    edits
}

fn translate(error: BackendError) -> StorageError {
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
}

fn wrong_answer(wanted: &str) -> StorageError {
    translate(BackendError::failed(format!("it did not give {wanted}")))
}

pub(super) fn conflict() -> StorageError {
    let cause = "conflict: another writer has changed it since it was read, so it was not \
                 overwritten. Close the source and hydrate a new one to go on from theirs";
    StorageError::new(Kind::Conflict, cause)
}
