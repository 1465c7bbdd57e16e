//! What the writer knows about one key that has a source or an unstored change.
//!
//! A change is first *fresh*: noted by the thread that made it. A round of the writer captures it,
//! which makes it *pending*, and commits it. Only a round touches a pending change.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::link::Link;
use crate::error::{Result, StorageError};
use crate::format::Codec;
use crate::format::loss::Reader;
use crate::{Address, Record};

/// A state that has yet to be encoded. It yields the version and the JSON.
pub(crate) type Draft = Arc<dyn Fn(&Codec) -> Result<(u32, Vec<u8>)> + Send + Sync>;

/// What a draft yields if the stored part of the state is as it was when the source got it.
pub(crate) type Baseline = Arc<dyn Fn(&Codec) -> Option<(u32, Vec<u8>)> + Send + Sync>;

/// The writer's view of a hydrated source.
pub(crate) trait Feed: Send + Sync {
    fn snapshot(&self) -> Draft;
    fn report(&self, error: StorageError);
    /// While the source has work, how many of its events are waiting to start.
    fn backlog(&self) -> Option<usize>;
    /// Set while the ledger knows that the source has changed, so further writes need not say so.
    fn is_noted(&self) -> &AtomicBool;
    fn policy(&self) -> Policy;
    /// The record that has the changes of both since `base`.
    fn merge(&self, base: Option<&Record>, ours: &Record, theirs: &Record) -> Result<Record>;
    /// Moves the source from `base` to `theirs`. Returns `false` if a write got in the way.
    fn take_on(&self, base: Option<&Record>, theirs: &Record) -> Result<bool>;
}

/// How a source's slot stores it.
#[derive(Clone, Copy)]
pub(crate) struct Policy {
    pub(crate) version: u32,
    pub(crate) reader: Reader,
    /// The record has only a part of the state, so a write may leave it as it is.
    pub(crate) is_partial: bool,
    pub(crate) follows: bool,
    pub(crate) merges: bool,
}

/// Who has the key.
#[derive(Default)]
pub(super) enum Holder {
    #[default]
    Nobody,
    /// A source that is being hydrated, or a cache. With it is the key's last source, if any.
    Claimant(Option<Arc<dyn Feed>>),
    Source(Arc<dyn Feed>),
    /// A source that has closed. Its last change may yet have to be merged or reported.
    Closed(Arc<dyn Feed>),
}

impl Holder {
    pub(super) fn is_claimed(&self) -> bool {
        matches!(self, Self::Claimant(_) | Self::Source(_))
    }

    pub(super) fn live(&self) -> Option<&Arc<dyn Feed>> {
        match self {
            Self::Source(feed) => Some(feed),
            _ => None,
        }
    }

    /// The key's source, or its last one.
    pub(super) fn feed(&self) -> Option<&Arc<dyn Feed>> {
        match self {
            Self::Nobody => None,
            Self::Claimant(feed) => feed.as_ref(),
            Self::Source(feed) | Self::Closed(feed) => Some(feed),
        }
    }

    pub(super) fn is(&self, feed: &dyn Feed) -> bool {
        (self.feed()).is_some_and(|own| std::ptr::addr_eq(&**own, feed))
    }

    pub(super) fn policy_is(&self, test: impl FnOnce(Policy) -> bool) -> bool {
        self.feed().is_some_and(|feed| test(feed.policy()))
    }
}

#[derive(Clone)]
pub(super) enum Value {
    Draft(Draft),
    Sealed(Record),
}

/// What goes, even if the value that follows cannot be stored.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Erase {
    #[default]
    Nothing,
    Record,
    /// The app asked for it, so the key's set-aside records go too.
    Everything,
}

#[derive(Default)]
pub(super) struct Fresh {
    /// The source has a newer state, for the writer to fetch.
    pub(super) pull: bool,
    /// The writer is fetching the source's state, and nothing has superseded that.
    pub(super) is_pulling: bool,
    pub(super) value: Option<Value>,
    pub(super) erase: Erase,
    pub(super) link: Option<Link>,
    /// The source's revision behind the last value that it pushed.
    pub(super) revision: u64,
    /// Nothing has been written since the record was erased.
    pub(super) was_erased: bool,
}

#[derive(Default)]
pub(super) struct Pending {
    pub(super) value: Option<Value>,
    pub(super) erase: Erase,
    pub(super) link: Option<Link>,
    pub(super) status: Status,
    /// The source that made it could still replace it with a better one.
    pub(super) has_source: bool,
    /// A flush has returned its conflict, so no flush need do so once it is given up.
    pub(super) is_told: bool,
}

#[derive(Default)]
pub(super) enum Status {
    #[default]
    Ready,
    /// The write left the stored part of the state as it was.
    Unchanged,
    /// Other hosts got in first throughout this round. The next one tries again.
    Contended(StorageError),
    /// No retry will help.
    Refused(StorageError),
}

impl Pending {
    pub(super) fn record(&self) -> Option<&Record> {
        match &self.value {
            Some(Value::Sealed(record)) => Some(record),
            _ => None,
        }
    }

    pub(super) fn problem(&self) -> Option<&StorageError> {
        match &self.status {
            Status::Ready | Status::Unchanged => None,
            Status::Contended(error) | Status::Refused(error) => Some(error),
        }
    }
}

/// How open batches and the writer take turns at a key.
#[derive(Default)]
pub(super) struct Gate {
    /// How many open batches have joined it.
    pub(super) holds: usize,
    /// The writer is after it, so a batch should give way for a moment.
    pub(super) is_wanted: bool,
    /// A batch joined since the writer picked it.
    pub(super) was_joined: bool,
}

/// What the back end was last seen to hold at an address.
#[derive(Clone, Default, PartialEq)]
pub(crate) enum Known {
    #[default]
    Unknown,
    Is(Option<Record>),
}

/// One record's part in a commit.
#[derive(Clone)]
pub(crate) struct Write {
    pub(super) address: Address,
    pub(super) record: Option<Record>,
    pub(super) replaces: Known,
    /// The source's own state, if `record` is a merge of it with another host's.
    pub(super) unmerged: Option<Record>,
}

impl Write {
    pub(crate) fn new(address: Address, record: Option<Record>, replaces: Known) -> Self {
        Self {
            address,
            record,
            replaces,
            unmerged: None,
        }
    }
}

/// A record that the key's next write replaces, and how the app reads it.
#[derive(Clone)]
pub(crate) struct Original {
    /// `None` for whatever the back end holds: a `put` has not read it.
    pub(crate) record: Option<Record>,
    pub(crate) version: u32,
    pub(crate) reader: Reader,
}

/// An original that goes into the commit that replaces it.
#[derive(Clone)]
pub(super) struct Backup {
    pub(super) record: Record,
    pub(super) warning: Option<Warning>,
}

/// Why the app should hear of a backup.
#[derive(Clone)]
pub(super) enum Warning {
    /// It has a field in this place that the app's type ignores.
    IgnoredField(String),
    Unreadable(StorageError),
}

#[derive(Default)]
pub(super) struct Entry {
    pub(super) holder: Holder,
    pub(super) gate: Gate,
    pub(super) fresh: Fresh,
    pub(super) pending: Option<Pending>,
    pub(super) stored: Known,
    /// The last record that the source's state descends from, or `None` for its initial state. It
    /// differs from `stored` when the source has yet to take on another host's change.
    pub(super) base: Option<Record>,
    /// Kept until the stored part of the state first changes.
    pub(super) baseline: Option<Baseline>,
    /// Records that the next write replaces, and that may need a copy.
    pub(super) originals: Vec<Original>,
    pub(super) backups: Vec<Backup>,
    /// The last error that the observer was given, so that retries do not repeat it.
    pub(super) reported: Option<StorageError>,
}

impl Entry {
    pub(super) fn has_fresh(&self) -> bool {
        let fresh = &self.fresh;
        fresh.pull || fresh.is_pulling || fresh.erase != Erase::Nothing || fresh.value.is_some()
    }

    pub(super) fn is_unsettled(&self) -> bool {
        self.has_fresh() || self.pending.is_some()
    }

    pub(super) fn set_noted(&self, is_noted: bool) {
        if let Some(feed) = self.holder.feed() {
            // The source's own lock orders this against the snapshot that follows.
            feed.is_noted().store(is_noted, Relaxed);
        }
    }

    pub(super) fn watch(&mut self, original: Original) {
        self.originals.retain(|it| it.record != original.record);
        self.originals.push(original);
    }

    /// Notes the record that the key's source has read, which its next write replaces.
    pub(super) fn watch_read(&mut self, record: Record) {
        if let Some(policy) = self.holder.feed().map(|feed| feed.policy()) {
            self.watch(Original {
                record: Some(record),
                version: policy.version,
                reader: policy.reader,
            });
        }
    }

    /// Notes what another host has stored in place of all that was read before.
    pub(super) fn see(&mut self, found: Option<Record>) {
        if let Some(theirs) = found.clone().filter(|it| self.base.as_ref() != Some(it)) {
            self.originals.clear();
            self.watch_read(theirs);
        }
        self.stored = Known::Is(found);
    }

    /// Notes that `write` took effect.
    pub(super) fn apply(&mut self, write: &Write) {
        if write.replaces != Known::Unknown && write.replaces != self.stored {
            return;
        }
        let is_from_base = match &write.replaces {
            Known::Is(old @ Some(_)) => *old == self.base,
            _ => true,
        };
        let own = (write.unmerged.as_ref()).or(write.record.as_ref().filter(|_| is_from_base));
        // The base outlasts a removal, as the source keeps its state.
        self.base = own.cloned().or(self.base.take());
        self.stored = Known::Is(write.record.clone());
    }
}
