//! One source's states as records, and the reverse. Each method contains the app's panics, and is
//! called with no lock held.

use std::sync::Arc;

use millrace_core::State;

use crate::error::{Result, StorageError, StorageErrorKind as Kind, contain};
use crate::format::Codec;
use crate::slot::Restore;
use crate::writer::entry::Draft;
use crate::{ForState, Record, Slot};

/// A slot as one source uses it.
pub(crate) struct Binding<S> {
    pub(crate) slot: Slot<ForState<S>>,
    /// For a slot that merges, the base while the source has had no record.
    initial: Option<Arc<S>>,
}

impl<S: State> Binding<S> {
    pub(crate) fn new(slot: Slot<ForState<S>>, initial: &Arc<S>) -> Arc<Self> {
        let initial = slot.view.merge.is_some().then(|| initial.clone());
        Arc::new(Self { slot, initial })
    }

    pub(crate) fn draft(self: &Arc<Self>, state: Arc<S>) -> Draft {
        let binding = self.clone();
        Arc::new(move |codec| binding.encode(codec, &state))
    }

    pub(crate) fn encode(&self, codec: &Codec, state: &S) -> Result<(u32, Vec<u8>)> {
        let encode = || (self.slot.view.encode)(codec, state);
        let json = self.run(codec, "its projection", encode)??;
        Ok((self.slot.schema.version, json))
    }

    /// Also returns the JSON to write back, if the record is out of date.
    pub(crate) fn read(
        &self,
        codec: &Codec,
        record: &Record,
    ) -> Result<(Restore<S>, Option<Vec<u8>>)> {
        let Slot {
            key, schema, view, ..
        } = &self.slot;
        schema.read(codec, key, record, |json| (view.decode)(codec, json))
    }

    pub(crate) fn keeps(&self, codec: &Codec, state: &S) -> Result<bool> {
        let keeps = self.slot.view.keeps.as_ref();
        self.run(codec, "its filter", || keeps.is_none_or(|it| it(state)))
    }

    /// The base of a merge: `record`, or else the initial state.
    pub(crate) fn base(&self, codec: &Codec, record: Option<&Record>) -> Result<Restore<S>> {
        if let Some(record) = record {
            return Ok(self.read(codec, record)?.0);
        }
        let initial = self.initial()?.clone();
        match self.slot.view.is_partial {
            true => (self.slot.view.decode)(codec, &self.encode(codec, &initial)?.1),
            false => Ok(Box::new(move |_| initial.clone())),
        }
    }

    pub(crate) fn merge(
        &self,
        codec: &Codec,
        base: &Restore<S>,
        ours: &S,
        theirs: &Restore<S>,
    ) -> Result<Arc<S>> {
        let merge = self.slot.view.merge.as_ref().ok_or_else(cannot_merge)?;
        let merge = || Arc::new(merge(&base(ours), ours, &theirs(ours)));
        self.run(codec, "its merge", merge)
    }

    pub(crate) fn merge_records(
        &self,
        codec: &Codec,
        base: Option<&Record>,
        ours: &Record,
        theirs: &Record,
    ) -> Result<(u32, Vec<u8>)> {
        let (initial, ours) = (self.initial()?, self.read(codec, ours)?.0);
        let ours = self.run(codec, "its projection", || ours(initial))?;
        let (base, theirs) = (self.base(codec, base)?, self.read(codec, theirs)?.0);
        let merged = self.merge(codec, &base, &ours, &theirs)?;
        self.encode(codec, &merged)
    }

    /// A draft of `ours` with the changes from `base` to `theirs`.
    pub(crate) fn rebase(
        self: &Arc<Self>,
        base: Option<Record>,
        ours: Draft,
        theirs: Record,
    ) -> Draft {
        let binding = self.clone();
        Arc::new(move |codec| {
            let (version, json) = ours(codec)?;
            let ours = codec.seal(&binding.slot.key, version, &json, None)?;
            binding.merge_records(codec, base.as_ref(), &ours, &theirs)
        })
    }

    /// Runs the app's function that `name` describes.
    pub(crate) fn run<T>(&self, codec: &Codec, name: &str, work: impl FnOnce() -> T) -> Result<T> {
        contain(work).map_err(|panic| {
            let cause = format!("{name} panicked ({})", codec.foreign_text(&panic));
            StorageError::new(Kind::Unstorable, cause)
        })
    }

    fn initial(&self) -> Result<&Arc<S>> {
        self.initial.as_ref().ok_or_else(cannot_merge)
    }
}

fn cannot_merge() -> StorageError {
    StorageError::new(Kind::Conflict, "its slot has no `merge`")
}
