use std::sync::Arc;

use millrace_core::extend::StateCell;
use millrace_core::{Source, State, Writable};

use crate::error::{Result, StorageError, StorageErrorKind as Kind};
use crate::hook::{Hook, Restored};
use crate::slot::{Restore, Seal};
use crate::writer::lookup::Latest;
use crate::writer::{Job, Owner};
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
        let hydration = Hydration::begin(self.cell(), storage, slot.into_slot(Seal))?;
        let writer = storage.owner().writer();
        if hydration.follows_unstored_change() {
            writer.settle_blocking();
        }
        let found = match hydration.read(writer.run(hydration.load()))? {
            Ok(found) => found,
            Err(unreadable) => {
                let address = writer.run(hydration.set_aside(&unreadable));
                hydration.start_fresh(unreadable, address)?
            }
        };
        hydration.complete(found).map(|()| self)
    }

    /// Like [`hydrate`](Self::hydrate), but does not block while a slow back end answers.
    ///
    /// A stored state replaces any that was written to the source meanwhile.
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
        let slot = slot.into_slot(Seal);
        async move {
            let hydration = Hydration::begin(self.cell(), storage, slot)?;
            let writer = storage.owner().writer();
            if hydration.follows_unstored_change() {
                writer.settle().await;
            }
            let latest = writer.run_async(hydration.load()).await;
            let found = match hydration.read(latest)? {
                Ok(found) => found,
                Err(unreadable) => {
                    let address = writer.run_async(hydration.set_aside(&unreadable)).await;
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
    slot: Slot<ForState<S>>,
    claim: Claim<'a>,
}

/// Frees the key unless a hook takes it over.
struct Claim<'a> {
    owner: &'a Arc<Owner>,
    key: Option<Key>,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        if let Some(key) = &self.key {
            self.owner.release(key, None, false);
        }
    }
}

enum Found<S> {
    Nothing,
    State(Restore<S>, Restored),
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
    ) -> Result<Self> {
        slot.validate()?;
        if millrace_core::extend::is_in_past() {
            let cause = "storage is not touched while the inspector shows the past";
            return Err(StorageError::new(Kind::Misuse, cause).about(&slot.key));
        }
        let (owner, key) = (storage.owner(), Some(slot.key.clone()));
        owner.claim(&slot.key)?;
        let claim = Claim { owner, key };
        Ok(Self { cell, slot, claim })
    }

    /// An earlier source's last change may yet meet a conflict, or be held back with its batch.
    /// The new source should start from what comes of it.
    fn follows_unstored_change(&self) -> bool {
        self.claim.owner.is_unsettled(&self.slot.key)
    }

    fn load(&self) -> impl Job<Latest> + use<S> {
        let key = self.slot.key.clone();
        move |writer, disk| writer.load(disk, &key)
    }

    fn read(&self, latest: Result<Latest>) -> Result<std::result::Result<Found<S>, Unreadable>> {
        let (
            owner,
            Slot {
                key, schema, view, ..
            },
        ) = (self.claim.owner, &self.slot);
        let Some(record) = owner.resolve(key, latest.map_err(|error| error.about(key))?) else {
            return Ok(Ok(Found::Nothing));
        };
        let codec = &owner.options.codec;
        match schema.read(codec, key, &record, |json| (view.decode)(codec, json)) {
            Ok((restore, rewrite)) => Ok(Ok(Found::State(restore, Restored { record, rewrite }))),
            Err(error) if self.slot.starts_fresh => Ok(Err(Unreadable { record, error })),
            Err(error) => Err(error
                .about(key)
                .and("The record is untouched; `Slot::or_start_fresh` would set it aside")),
        }
    }

    fn set_aside(&self, unreadable: &Unreadable) -> impl Job<Address> + use<S> {
        let (key, record) = (self.slot.key.clone(), unreadable.record.clone());
        move |writer, disk| writer.set_aside(disk, &key, record)
    }

    fn start_fresh(&self, unreadable: Unreadable, address: Result<Address>) -> Result<Found<S>> {
        let Unreadable { error, .. } = unreadable;
        let key = &self.slot.key;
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
        let (revision, restored) = match found {
            Found::Nothing if self.cell.is_closed() => return Err(self.takes_no_writes()),
            // The initial state is not worth a record, but any change since then is.
            Found::Nothing => (0, None),
            Found::State(restore, restored) => (self.restore(&restore)?, Some(restored)),
        };
        self.claim.key = None;
        Hook::attach(self.cell, self.claim.owner, self.slot, revision, restored);
        Ok(())
    }

    /// Returns the revision of the restored state, so that later writes can be told from it.
    fn restore(&self, restore: &Restore<S>) -> Result<u64> {
        loop {
            let before = self.cell.revision();
            let state = restore(&self.cell.snapshot());
            match (self.cell).restoring(|| self.cell.replace_at(before, state)) {
                Some(revision) => return Ok(revision),
                None if self.cell.revision() == before => return Err(self.takes_no_writes()),
                None => {}
            }
        }
    }

    fn takes_no_writes(&self) -> StorageError {
        let cause = "the source is closed: hydrate it right after creating it";
        StorageError::new(Kind::Misuse, cause).about(&self.slot.key)
    }
}
