//! How changes and requests get into the ledger. Nothing here waits for the back end or the encoder.

use std::sync::Arc;

use super::Writer;
use super::disk::{Disk, Job};
use super::entry::{Baseline, Draft, Entry, Erase, Feed, Holder, Original, Value};
use super::ledger::{Flush, FreshWipe, Ledger, News};
use super::reply::{Expectation, Reply};
use crate::error::{Result, StorageError, StorageErrorKind};
use crate::{Key, Record};

impl Writer {
    /// Reserves the key for one source, until [`release`](Self::release).
    pub(crate) fn claim(&self, key: &Key) -> Result<()> {
        let mut ledger = self.ledger();
        let entry = ledger.entry(key);
        if entry.holder.is_claimed() {
            return Err(key_in_use(key));
        }
        entry.holder = Holder::Claimant(entry.holder.feed().cloned());
        entry.fresh.revision = 0;
        Ok(())
    }

    /// Gives a claimed key to a source whose state came from `restored`, or is its initial one.
    /// `rewrite` is to replace a record that is out of date.
    pub(crate) fn attach(
        &self,
        key: &Key,
        feed: Arc<dyn Feed>,
        restored: Option<Record>,
        mut baseline: Option<Baseline>,
        rewrite: Option<Draft>,
    ) {
        let follows = feed.policy().follows;
        let mut ledger = self.ledger();
        let entry = ledger.entry(key);
        let old = std::mem::replace(&mut entry.holder, Holder::Source(feed));
        entry.reported = None;
        // An earlier source's change is not stored yet, so a return to it is no return to the record.
        let follows_change = entry.is_unsettled() && restored.is_some();
        let unused = baseline.take_if(|_| follows_change);
        let old_baseline = std::mem::replace(&mut entry.baseline, baseline);
        match restored {
            // Another thread may have removed the record since it was read.
            Some(_) if entry.fresh.was_erased => {}
            Some(record) => entry.watch_read(record),
            None => entry.base = None,
        }
        if let Some(rewrite) = rewrite {
            ledger.stage(key, Value::Draft(rewrite));
            self.changed(&mut ledger, key);
        }
        if follows && !*ledger.is_watching.get_or_insert(false) || ledger.stale.contains(key) {
            ledger.news = News::Fresh;
            self.wake();
        }
        ledger.discard(Some((old, old_baseline, unused)));
    }

    pub(crate) fn is_unsettled(&self, key: &Key) -> bool {
        (self.ledger().entries.get(key)).is_some_and(Entry::is_unsettled)
    }

    /// The open sources, by their keys.
    pub(crate) fn feeds(&self) -> Vec<(Key, Arc<dyn Feed>)> {
        let ledger = self.ledger();
        let entries = ledger.entries.iter();
        (entries.filter_map(|(key, entry)| Some((key.clone(), entry.holder.live()?.clone()))))
            .collect()
    }

    /// Frees the key. `last` is the closed source's state, which is stored if it has changed. The
    /// ledger may not know that yet, when another thread's write raced the close: `is_unseen`.
    pub(crate) fn release(&self, key: &Key, last: Option<Draft>, is_unseen: bool) {
        let mut ledger = self.ledger();
        let entry = ledger.entry(key);
        entry.holder = (entry.holder.feed().cloned()).map_or(Holder::Nobody, Holder::Closed);
        let was_stuck = entry.pending.as_mut().is_some_and(|pending| {
            let may_be_stuck = pending.problem().is_some() || pending.link.is_some();
            std::mem::take(&mut pending.has_source) && may_be_stuck
        });
        let fresh = &mut entry.fresh;
        let has_changed = fresh.pull || fresh.is_pulling || (is_unseen && !fresh.was_erased);
        match last {
            Some(last) if has_changed => {
                // No state of the source is later than this one.
                fresh.revision = u64::MAX;
                ledger.stage(key, Value::Draft(last));
                self.changed(&mut ledger, key);
            }
            unused => ledger.discard(unused),
        }
        if was_stuck {
            // Nothing else would start the round that sets its state aside.
            ledger.hurry = true;
            self.wake();
        }
        ledger.retire(key);
    }

    /// The source has changed; the writer will fetch its state.
    pub(crate) fn note(&self, key: &Key, feed: &dyn Feed) {
        let mut ledger = self.ledger();
        if let Some(entry) = ledger.entry_of(key, feed) {
            (entry.fresh.pull, entry.fresh.was_erased) = (true, false);
            self.changed(&mut ledger, key);
        }
    }

    /// The source had this state at `revision`. Threads may arrive out of order.
    pub(crate) fn push(&self, key: &Key, feed: &dyn Feed, draft: Draft, revision: u64) {
        let mut ledger = self.ledger();
        let Some(entry) = ledger
            .entry_of(key, feed)
            .filter(|it| it.fresh.revision <= revision)
        else {
            return ledger.discard(Some(draft));
        };
        entry.fresh.revision = revision;
        ledger.stage(key, Value::Draft(draft));
        self.changed(&mut ledger, key);
    }

    /// Stores `record` under a key that has no source.
    pub(crate) fn put(&self, key: &Key, record: Record, original: Original) -> Result<()> {
        let mut ledger = self.ledger();
        if ledger.entry(key).holder.is_claimed() {
            return Err(key_in_use(key));
        }
        ledger.entry(key).watch(original);
        ledger.stage(key, Value::Sealed(record));
        self.changed(&mut ledger, key);
        Ok(())
    }

    pub(crate) fn remove(&self, key: &Key) {
        let mut ledger = self.ledger();
        ledger.erase(key, Erase::Everything);
        self.changed(&mut ledger, key);
    }

    pub(crate) fn clear(&self) {
        let mut ledger = self.ledger();
        let keys: Vec<_> = ledger.entries.keys().cloned().collect();
        for key in &keys {
            ledger.erase(key, Erase::Everything);
            self.changed(&mut ledger, key);
        }
        ledger.expendable.clear();
        let earlier = ledger.fresh_wipe.as_ref().map(|wipe| wipe.ticket);
        ledger.fresh_wipe = Some(FreshWipe {
            ticket: earlier.unwrap_or(ledger.last_ticket),
            is_picked: false,
        });
        self.wake();
    }

    /// A change in this thread's batch is announced when the batch ends: until then, a flush on
    /// another thread has no need to wait for it.
    pub(super) fn changed(&self, ledger: &mut Ledger, key: &Key) {
        if !self.batch_holds(key) {
            self.announce(ledger, key);
        }
    }

    pub(super) fn announce(&self, ledger: &mut Ledger, key: &Key) {
        if !ledger.has_fresh() {
            self.wake();
        }
        ledger.announce(key);
    }

    /// Asks to be told when every earlier change is durable. `None` if they are. `is_heard` is
    /// whether the answer reaches the app.
    pub(crate) fn request_flush(&self, is_heard: bool) -> Result<Option<Expectation<()>>> {
        let misuse = |cause: &str| Err(StorageError::new(StorageErrorKind::Misuse, cause));
        if self.is_in_own_batch() {
            return misuse("a flush inside a batch would store half of it: flush after the batch");
        }
        if self.is_in_step() {
            return misuse(
                "a flush from an observer, listener or serialiser that the storage's writer is \
                 running would wait for itself: flush from another thread or task",
            );
        }
        let mut ledger = self.ledger();
        if ledger.is_settled() && !ledger.is_answering && ledger.untold.is_none() {
            return Ok(None);
        }
        let (reply, expectation) = Reply::channel();
        ledger.last_ticket += 1;
        let ticket = ledger.last_ticket;
        ledger.flushes.push(Flush {
            ticket,
            reply,
            is_heard,
        });
        ledger.hurry = true;
        self.wake();
        Ok(Some(expectation))
    }

    /// Queues work that has the back end to itself.
    pub(crate) fn submit<T: Send + 'static>(self: &Arc<Self>, job: impl Job<T>) -> Expectation<T> {
        let (reply, expectation) = Reply::channel();
        let task = Disk::task(self, |disk| async move {
            // A caller that has been told of a timeout takes it that nothing was changed.
            if reply.is_awaited() {
                reply.send(job.start(disk).await);
            }
        });
        self.ledger().jobs.push_back(task);
        self.wake();
        expectation
    }

    /// Has the next step start a round, whatever the time.
    pub(crate) fn hurry(&self) {
        self.ledger().hurry = true;
    }

    /// Has the machine store what is left, and stop.
    pub(crate) fn close(&self) {
        self.ledger().is_closing = true;
        self.wake();
    }
}

pub(super) fn key_in_use(key: &Key) -> StorageError {
    let cause = "the key is already in use by a live source: share that source, close it first, \
                 or give each source its own id with `Slot::id`";
    StorageError::new(StorageErrorKind::KeyInUse, cause).about(key)
}
