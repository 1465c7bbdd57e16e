//! What connects one source to the writer.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use millrace_core::extend::{StateCell, WriteHook, in_batch, is_restoring};
use millrace_core::{Source, State};

use crate::binding::Binding;
use crate::error::{Result, StorageError, contain};
use crate::format::Codec;
use crate::owner::Owner;
use crate::writer::Writer;
use crate::writer::entry::{Baseline, Draft, Feed, Policy};
use crate::{Key, Record, lock};

/// How often a source that is being written to is offered another host's change in one go.
const OFFERS: usize = 16;

/// Where a source's state stands when it has been hydrated.
pub(crate) struct Start<S> {
    /// Any later state is a change to store.
    pub(crate) revision: u64,
    /// The state at that revision, if it is still to be had.
    pub(crate) state: Option<Arc<S>>,
    /// The record that it came from.
    pub(crate) record: Option<Record>,
    /// The JSON to write back, if the record is out of date.
    pub(crate) rewrite: Option<Vec<u8>>,
}

pub(crate) struct Hook<S: State> {
    is_noted: AtomicBool,
    /// A revision that the writer has been given, or has no need of.
    seen: AtomicU64,
    is_taking_on: AtomicBool,
    binding: Arc<Binding<S>>,
    cell: StateCell<S>,
    writer: Arc<Writer>,
    /// Given up at close, so that a closed source does not keep the store open.
    owner: Mutex<Option<Arc<Owner>>>,
}

impl<S: State> Hook<S> {
    /// Takes over the key's claim.
    pub(crate) fn attach(
        cell: &StateCell<S>,
        owner: &Arc<Owner>,
        binding: Arc<Binding<S>>,
        start: Start<S>,
    ) {
        let hook = Arc::new(Self {
            is_noted: AtomicBool::new(false),
            seen: AtomicU64::new(start.revision),
            is_taking_on: AtomicBool::new(false),
            binding,
            cell: cell.unowned(),
            writer: owner.writer().clone(),
            owner: Mutex::new(Some(owner.clone())),
        });
        let Policy {
            version,
            reader,
            is_partial,
            ..
        } = hook.policy();
        let is_migrated = (start.record.as_ref()).is_some_and(|it| it.version() != Ok(version));
        let baseline = match (start.state, &start.record, &start.rewrite) {
            (Some(state), None, _) if !is_partial => hook.baseline_for_skipped_fields(state),
            (Some(state), _, None) => hook.baseline(state),
            _ => None,
        };
        let rewrite = start.rewrite.map(|json| -> Draft {
            Arc::new(move |codec| {
                // What a step leaves behind must not look like dropped data at the next start.
                let tidied =
                    is_migrated.then(|| contain(|| (reader.rewrite)(codec, &json)).ok()?.ok());
                Ok((version, tidied.flatten().unwrap_or_else(|| json.clone())))
            })
        });
        (hook.writer).attach(hook.key(), hook.clone(), start.record, baseline, rewrite);
        let (state, attached_at) = cell.attach(hook.clone());
        if attached_at != hook.seen.load(Relaxed) {
            if in_batch() {
                hook.joining_batch();
            }
            hook.written();
            hook.record(attached_at, &state);
        }
    }

    fn key(&self) -> &Key {
        &self.binding.slot.key
    }

    fn baseline(&self, state: Arc<S>) -> Option<Baseline> {
        let binding = self.policy().is_partial.then(|| self.binding.clone())?;
        Some(Arc::new(move |codec| binding.encode(codec, &state).ok()))
    }

    /// A state that differs from `initial` and encodes alike has changed only in fields that serde
    /// skips. A return to `initial` itself is a change like any other.
    fn baseline_for_skipped_fields(&self, initial: Arc<S>) -> Option<Baseline> {
        let (equal, cell) = (self.cell.equality()?, self.cell.unowned());
        let binding = self.binding.clone();
        Some(Arc::new(move |codec| {
            let differs = contain(|| !equal(&cell.snapshot(), &initial)).ok()?;
            differs.then(|| binding.encode(codec, &initial).ok())?
        }))
    }

    /// Whether the write that this thread is making is another host's change, from this slot.
    fn is_own_restore(&self) -> bool {
        self.is_taking_on.load(Relaxed) && is_restoring(self.cell.id())
    }

    /// Returns `false` if the source has a change that is in the way.
    fn offer(&self, codec: &Codec, base: Option<&Record>, theirs: &Record) -> Result<bool> {
        let binding = &self.binding;
        let (restore, mut earlier) = (binding.read(codec, theirs)?.0, None);
        for _ in 0..OFFERS {
            let (revision, ours) = (self.cell.revision(), self.cell.snapshot());
            let is_unseen = revision != self.seen.load(Relaxed);
            let is_kept = binding.keeps(codec, &ours)?;
            let has_change = self.writer.has_change(self.key(), is_unseen && is_kept);
            let is_with_filter = self.records() && is_unseen && is_kept;
            if is_with_filter || self.cell.is_closed() {
                return Ok(false);
            }
            let is_merged = self.policy().merges && (has_change || !is_kept);
            let state = if is_merged {
                let base = match &earlier {
                    Some(base) => base,
                    None => earlier.insert(binding.base(codec, base)?),
                };
                binding.merge(codec, base, &ours, &restore)?
            } else if has_change {
                return Ok(false);
            } else {
                binding.run(codec, "its projection", || restore(&ours))?
            };
            let baseline = self.baseline(state.clone()).filter(|_| !is_merged);
            let write = || self.cell.replace_at(revision, state);
            if let Some(after) = binding.run(codec, "its `==`", || self.cell.restoring(write))? {
                if !(is_unseen && has_change) {
                    self.seen.fetch_max(after, Relaxed);
                }
                let rebase = |draft| binding.rebase(base.cloned(), draft, theirs.clone());
                (self.writer).took_on(self.key(), self, after, baseline, rebase);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl<S: State> WriteHook<S> for Hook<S> {
    fn joining_batch(&self) {
        let owner = lock(&self.owner).clone();
        if let Some(owner) = owner {
            owner.join_batch(self.key());
        }
    }

    fn written(&self) {
        if !self.is_noted.load(Relaxed) && !self.records() && !self.is_own_restore() {
            self.writer.note(self.key(), self);
        }
    }

    /// A filter has to see every state: by the time the writer looks, the one to keep may be gone.
    fn records(&self) -> bool {
        self.binding.slot.view.keeps.is_some()
    }

    fn record(&self, revision: u64, state: &Arc<S>) {
        if let Some(keeps) = &self.binding.slot.view.keeps
            && !self.is_own_restore()
        {
            if keeps(state) {
                (self.writer).push(
                    self.key(),
                    self,
                    self.binding.draft(state.clone()),
                    revision,
                );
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
        let last = (!self.records()).then(|| self.binding.draft(last));
        self.writer.release(self.key(), last, is_unseen);
        let _owner = lock(&self.owner).take();
    }
}

impl<S: State> Feed for Hook<S> {
    fn snapshot(&self) -> Draft {
        let revision = self.cell.revision();
        let draft = self.binding.draft(self.cell.snapshot());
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

    fn policy(&self) -> Policy {
        let slot = &self.binding.slot;
        Policy {
            version: slot.schema.version,
            reader: slot.view.reader,
            is_partial: slot.view.is_partial,
            follows: slot.follows,
            merges: slot.view.merge.is_some(),
        }
    }

    fn merge(&self, base: Option<&Record>, ours: &Record, theirs: &Record) -> Result<Record> {
        let codec = &self.writer.options.codec;
        let (version, json) = self.binding.merge_records(codec, base, ours, theirs)?;
        codec.seal(self.key(), version, &json, Some(theirs))
    }

    fn take_on(&self, base: Option<&Record>, theirs: &Record) -> Result<bool> {
        self.is_taking_on.store(true, Relaxed);
        let is_taken_on = self.offer(&self.writer.options.codec, base, theirs);
        self.is_taking_on.store(false, Relaxed);
        is_taken_on
    }
}
