//! What connects one source to the writer.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use millrace_core::State;
use millrace_core::extend::{StateCell, WriteHook, in_batch};

use crate::error::{StorageError, StorageErrorKind, contain};
use crate::writer::ledger::{Draft, Feed};
use crate::writer::originals::Original;
use crate::writer::{Owner, Writer};
use crate::{ForState, Key, Record, Slot, lock};

/// The record that a source's state came from.
pub(crate) struct Restored {
    pub(crate) record: Record,
    /// The JSON to write back, if the record is out of date.
    pub(crate) rewrite: Option<Vec<u8>>,
}

pub(crate) struct Hook<S: State> {
    is_noted: AtomicBool,
    /// A revision that the writer has been given, or has no need of.
    seen: AtomicU64,
    key: Key,
    version: u32,
    view: ForState<S>,
    cell: StateCell<S>,
    writer: Arc<Writer>,
    /// Given up at close, so that a closed source does not keep the store open.
    owner: Mutex<Option<Arc<Owner>>>,
}

impl<S: State> Hook<S> {
    /// Takes over the key's claim, and stores every state after `revision`.
    pub(crate) fn attach(
        cell: &StateCell<S>,
        owner: &Arc<Owner>,
        slot: Slot<ForState<S>>,
        revision: u64,
        restored: Option<Restored>,
    ) {
        let version = slot.schema.version;
        let hook = Arc::new(Self {
            is_noted: AtomicBool::new(false),
            seen: AtomicU64::new(revision),
            key: slot.key,
            version,
            view: slot.view,
            cell: cell.unowned(),
            writer: owner.writer().clone(),
            owner: Mutex::new(Some(owner.clone())),
        });
        let reader = hook.view.reader;
        let original = restored.as_ref().map(|restored| Original {
            record: Some(restored.record.clone()),
            version,
            reader,
        });
        owner.attach(&hook.key, hook.clone(), original);
        if let Some(Restored {
            record,
            rewrite: Some(json),
        }) = restored
        {
            let is_migrated = record.version() != Ok(version);
            let draft: Draft = Arc::new(move |codec| {
                // What a step leaves behind must not look like dropped data at the next start.
                let tidied =
                    is_migrated.then(|| contain(|| (reader.rewrite)(codec, &json)).ok()?.ok());
                Ok((version, tidied.flatten().unwrap_or_else(|| json.clone())))
            });
            owner.push(&hook.key, &*hook, draft, revision);
        }
        let (state, attached_at) = cell.attach(hook.clone());
        if attached_at != revision {
            if in_batch() {
                hook.joining_batch();
            }
            hook.written();
            hook.record(attached_at, &state);
        }
    }

    fn draft(&self, state: Arc<S>) -> Draft {
        let (version, encode) = (self.version, self.view.encode.clone());
        Arc::new(move |codec| {
            let json = contain(|| encode(codec, &state)).unwrap_or_else(|panic| {
                let cause = format!("its projection panicked ({})", codec.foreign_text(&panic));
                Err(StorageError::new(StorageErrorKind::Unstorable, cause))
            });
            Ok((version, json?))
        })
    }
}

impl<S: State> WriteHook<S> for Hook<S> {
    fn joining_batch(&self) {
        let owner = lock(&self.owner).clone();
        if let Some(owner) = owner {
            owner.join_batch(&self.key);
        }
    }

    fn stores(&self) -> bool {
        true
    }

    fn written(&self) {
        if !self.is_noted.load(Relaxed) && !self.records() {
            self.writer.note(&self.key, self);
        }
    }

    /// A filter has to see every state: by the time the writer looks, the one to keep may be gone.
    fn records(&self) -> bool {
        self.view.keeps.is_some()
    }

    fn record(&self, revision: u64, state: &Arc<S>) {
        if let Some(keeps) = &self.view.keeps {
            if keeps(state) {
                (self.writer).push(&self.key, self, self.draft(state.clone()), revision);
            }
            self.seen.fetch_max(revision, Relaxed);
        }
    }

    fn closed(&self, last: Arc<S>) {
        let revision = self.cell.revision();
        let is_unseen = revision != self.seen.load(Relaxed);
        if is_unseen {
            // The key has to be freed even if the filter panics.
            let _ = contain(|| self.record(revision, &last));
        }
        let last = (!self.records()).then(|| self.draft(last));
        self.writer.release(&self.key, last, is_unseen);
        let _owner = lock(&self.owner).take();
    }
}

impl<S: State> Feed for Hook<S> {
    fn snapshot(&self) -> Draft {
        let revision = self.cell.revision();
        let draft = self.draft(self.cell.snapshot());
        self.seen.fetch_max(revision, Relaxed);
        draft
    }

    fn report(&self, error: StorageError) {
        self.cell.report(error);
    }

    fn backlog(&self) -> Option<usize> {
        self.cell.backlog()
    }

    fn is_noted(&self) -> &AtomicBool {
        &self.is_noted
    }
}
