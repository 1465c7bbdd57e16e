use std::sync::Arc;

use millrace_core::extend::StateCell;
use millrace_core::{Source, State, Writable};

use crate::binding::Binding;
use crate::error::{Result, StorageError, StorageErrorKind as Kind};
use crate::hook::{Hook, Start};
use crate::owner::Owner;
use crate::slot::{Restore, Seal};
use crate::writer::disk::{Disk, Job};
use crate::writer::lookup::Latest;
use crate::{Address, ForState, IntoSlot, Key, Record, Slot, Storage};

/// Restores a source's state from a [`Storage`], and stores its later changes there.
///
/// Every source that can be written to has it.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_hydrate::{Hydrate, MemoryBackend, Storage};
/// # use millrace_state::Cubit;
/// # let storage = Storage::options().open_with(MemoryBackend::new())?;
/// let name = Cubit::new(String::new()).hydrate(&storage, "name")?;
/// name.emit("Zoë".to_owned());
/// drop(name);
///
/// let name = Cubit::new(String::new()).hydrate(&storage, "name")?;
/// assert_eq!(name.get(), "Zoë");
/// # Ok::<(), millrace_hydrate::StorageError>(())
/// ```
pub trait Hydrate: Writable {
    /// Returns the source with its stored state restored, or as it is if there is no record.
    ///
    /// # Errors
    ///
    /// If a live source has the key, the back end fails or times out, or the record cannot be read.
    /// The record is left as it was.
    fn hydrate(self, storage: &Storage, slot: impl IntoSlot<Self::State>) -> Result<Self> {
        let (slot, initial) = (slot.into_slot(Seal), Initial::of(self.cell()));
        let hydration = Hydration::begin(self.cell(), storage, slot, initial)?;
        let owner = storage.owner();
        if hydration.follows_unstored_change() {
            owner.settle_blocking();
        }
        let found = match hydration.read(owner.read(hydration.load()))? {
            Ok(found) => found,
            Err(unreadable) => {
                let address = owner.edit(hydration.set_aside(&unreadable));
                hydration.start_fresh(unreadable, address)?
            }
        };
        hydration.complete(found).map(|()| self)
    }

    /// Like [`hydrate`](Self::hydrate), but does not block while a slow back end answers.
    ///
    /// If the source is written to meanwhile, a slot that can [merge](Slot::merge) keeps the edit.
    /// Otherwise a stored state replaces it, and the observer gets a
    /// [`DroppedData`](crate::StorageErrorKind::DroppedData) error.
    ///
    /// # Errors
    ///
    /// As for `hydrate`.
    ///
    /// # Cancel safety
    ///
    /// Dropping the future frees the key, and leaves the source unhydrated.
    fn hydrate_async<L: IntoSlot<Self::State>>(
        self,
        storage: &Storage,
        slot: L,
    ) -> impl Future<Output = Result<Self>> + Send {
        // An edit may come before the future is first polled.
        let (slot, initial) = (slot.into_slot(Seal), Initial::of(self.cell()));
        async move {
            let hydration = Hydration::begin(self.cell(), storage, slot, initial)?;
            let owner = storage.owner();
            if hydration.follows_unstored_change() {
                owner.settle().await;
            }
            let latest = owner.read_async(hydration.load()).await;
            let found = match hydration.read(latest)? {
                Ok(found) => found,
                Err(unreadable) => {
                    let address = owner.edit_async(hydration.set_aside(&unreadable)).await;
                    hydration.start_fresh(unreadable, address)?
                }
            };
            hydration.complete(found).map(|()| self)
        }
    }
}

impl<W: Writable> Hydrate for W {}

/// The steps that both ways to hydrate share.
struct Hydration<'a, S: State> {
    cell: &'a StateCell<S>,
    binding: Arc<Binding<S>>,
    initial: Initial<S>,
    claim: Claim<'a>,
}

/// The source when it was asked to hydrate.
struct Initial<S> {
    state: Arc<S>,
    /// No earlier than that of the state.
    revision: u64,
}

impl<S: State> Initial<S> {
    fn of(cell: &StateCell<S>) -> Self {
        let (state, revision) = (cell.snapshot(), cell.revision());
        Self { state, revision }
    }
}

/// Frees the key unless a hook takes it over.
struct Claim<'a> {
    owner: &'a Arc<Owner>,
    key: Option<Key>,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        if let Some(key) = &self.key {
            self.owner.writer().release(key, None, false);
        }
    }
}

enum Found<S> {
    Nothing,
    State {
        restore: Restore<S>,
        record: Record,
        rewrite: Option<Vec<u8>>,
    },
}

struct Unreadable {
    record: Record,
    error: StorageError,
}

impl<'a, S: State> Hydration<'a, S> {
    fn begin(
        cell: &'a StateCell<S>,
        storage: &'a Storage,
        slot: Slot<ForState<S>>,
        initial: Initial<S>,
    ) -> Result<Self> {
        slot.validate()?;
        if millrace_core::extend::is_in_past() {
            let cause = "storage is not touched while the inspector shows the past";
            return Err(StorageError::new(Kind::Misuse, cause).about(&slot.key));
        }
        let (owner, key) = (storage.owner(), Some(slot.key.clone()));
        owner.writer().claim(&slot.key)?;
        let claim = Claim { owner, key };
        Ok(Self {
            cell,
            binding: Binding::new(slot, &initial.state),
            initial,
            claim,
        })
    }

    fn key(&self) -> &Key {
        &self.binding.slot.key
    }

    /// An earlier source's last change may yet meet a conflict, or be held back with its batch.
    /// The new source should start from what comes of it.
    fn follows_unstored_change(&self) -> bool {
        self.claim.owner.writer().is_unsettled(self.key())
    }

    fn load(&self) -> impl Job<Latest> + use<S> {
        let key = self.key().clone();
        |disk: Disk| async move { disk.load(&key).await }
    }

    fn read(&self, latest: Result<Latest>) -> Result<std::result::Result<Found<S>, Unreadable>> {
        let (codec, key) = (self.claim.owner.codec(), self.key());
        let Some(record) = (latest.map_err(|error| error.about(key))?).resolve(codec, key) else {
            return Ok(Ok(Found::Nothing));
        };
        match self.binding.read(codec, &record) {
            Ok((restore, rewrite)) => Ok(Ok(Found::State {
                restore,
                record,
                rewrite,
            })),
            Err(error) if self.binding.slot.starts_fresh => Ok(Err(Unreadable { record, error })),
            Err(error) => Err(error
                .about(key)
                .and("The record is untouched; `Slot::or_start_fresh` would set it aside")),
        }
    }

    fn set_aside(&self, unreadable: &Unreadable) -> impl Job<Address> + use<S> {
        let (key, record) = (self.key().clone(), unreadable.record.clone());
        |disk: Disk| async move { disk.set_aside(&key, record).await }
    }

    fn start_fresh(&self, unreadable: Unreadable, address: Result<Address>) -> Result<Found<S>> {
        let Unreadable { error, .. } = unreadable;
        let key = self.key();
        let address = address.map_err(|failure| {
            (failure.about(key)).and(format!("It was being set aside, because {error}"))
        })?;
        let error = error
            .about(key)
            .and(format!("Starting fresh; it is kept as {address}"));
        tracing::warn!(%error, "a record was set aside");
        self.cell.report(error);
        Ok(Found::Nothing)
    }

    fn complete(mut self, found: Found<S>) -> Result<()> {
        let start = match found {
            Found::Nothing if self.cell.is_closed() => return Err(self.takes_no_writes()),
            // The initial state is not worth a record, but any change since then is.
            Found::Nothing => Start {
                revision: 0,
                state: (self.initial.revision == 0).then(|| self.initial.state.clone()),
                record: None,
                rewrite: None,
            },
            Found::State {
                restore,
                record,
                rewrite,
            } => Start {
                record: Some(record),
                rewrite,
                ..self.restore(&restore)?
            },
        };
        self.claim.key = None;
        Hook::attach(self.cell, self.claim.owner, self.binding, start);
        Ok(())
    }

    fn restore(&self, restore: &Restore<S>) -> Result<Start<S>> {
        let (cell, binding, codec) = (self.cell, &self.binding, self.claim.owner.codec());
        loop {
            let (before, present) = (cell.revision(), cell.snapshot());
            let is_edited =
                before != self.initial.revision && self.differ(&present, &self.initial.state);
            let merge = || binding.merge(codec, &binding.base(codec, None)?, &present, restore);
            let merged = is_edited.then(merge).and_then(Result::ok);
            let is_merged = merged.is_some();
            let state = merged.unwrap_or_else(|| restore(&present));
            let Some(revision) = cell.restoring(|| cell.replace_at(before, state.clone())) else {
                match cell.revision() == before {
                    true => return Err(self.takes_no_writes()),
                    false => continue,
                }
            };
            if is_edited && !is_merged && self.differ(&present, &state) {
                self.tell_of_lost_edit();
            }
            return Ok(Start {
                // A merged state is a change, as is any at a later revision than this.
                revision: if is_merged { 0 } else { revision },
                state: (!is_merged).then_some(state),
                record: None,
                rewrite: None,
            });
        }
    }

    /// Whether two states would be stored differently.
    fn differ(&self, a: &S, b: &S) -> bool {
        let encode = |state| self.binding.encode(self.claim.owner.codec(), state).ok();
        encode(a).is_none_or(|a| Some(a) != encode(b))
    }

    fn tell_of_lost_edit(&self) {
        let cause = "the source was changed while it was being hydrated, and the stored state has \
                     replaced that change: write to it only once it is hydrated, or give its slot \
                     a `merge`";
        let error = StorageError::new(Kind::DroppedData, cause).about(self.key());
        tracing::warn!(%error, "an edit was replaced");
        self.cell.report(error);
    }

    fn takes_no_writes(&self) -> StorageError {
        let cause = "the source is closed: hydrate it right after creating it";
        StorageError::new(Kind::Misuse, cause).about(self.key())
    }
}
