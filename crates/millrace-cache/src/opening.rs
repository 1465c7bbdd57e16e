//! Giving a cache its disk layer.

use std::hash::Hash;
use std::sync::Arc;

use millrace_hydrate::{Storage, StorageError};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::clock::Moment;
use crate::disk::{Disk, Index, Records, UNREADABLE};
use crate::shared::Shared;

impl<K, V, E> Shared<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    #[track_caller]
    pub(crate) fn open_disk(
        self: &Arc<Self>,
        storage: &Storage,
        disk: Disk,
    ) -> Result<(), StorageError>
    where
        K: Serialize + DeserializeOwned,
        V: Serialize + DeserializeOwned,
    {
        let shared = Arc::downgrade(self);
        let on_loss = move |numbers: &[u64], error: &StorageError| {
            if let Some(shared) = shared.upgrade() {
                shared.lose(numbers, error);
            }
        };
        let records = Arc::new(Records::open(storage, &disk.name, disk.version, on_loss)?);
        let (found, unreadable) = records.survey()?;
        self.records.get_or_init(|| records.clone());
        let (mut index, now) = (Index::new(records, disk.max_bytes), Moment::now());
        for found in found {
            let born = Moment::of_unix_ms(found.stored_at_ms, now);
            index.adopt(&self.keys.keep(found.key), found.number, born, found.bytes);
        }
        self.change(|layers| layers.disk = Some(index));
        if let Some(first) = unreadable.first() {
            self.report(unreadable.len(), UNREADABLE, first.clone());
        }
        Ok(())
    }

    fn lose(&self, numbers: &[u64], error: &StorageError) {
        self.change(|layers| {
            (layers.disk.iter_mut()).for_each(|disk| disk.unlist(numbers, &mut layers.trash));
        });
        self.report(numbers.len(), "could not be stored", error.clone());
    }
}
