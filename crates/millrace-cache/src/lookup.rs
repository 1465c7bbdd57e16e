//! Looking in both layers, and bringing what the disk has into memory.

use std::hash::Hash;
use std::sync::Arc;

use crate::clock::Moment;
use crate::disk::{Read, Reading, UNREADABLE};
use crate::key::Key;
use crate::layers::{Entry, Layers};
use crate::shared::Shared;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    /// What is found counts as a hit.
    Fresh,
    Any,
}

enum Place<K, V> {
    Memory(Arc<Entry<K, V>>),
    Disk(u64, Moment, Arc<Reading<V>>),
}

impl<K, V, E> Shared<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    pub(crate) async fn look_up(&self, key: &Key<K>, wanted: Wanted) -> Option<Arc<Entry<K, V>>> {
        loop {
            let (number, born, reading) = match self.change(|layers| layers.find(key, wanted))? {
                Place::Memory(entry) => return Some(entry),
                Place::Disk(number, born, reading) => (number, born, reading),
            };
            let read = reading.get_or_init(|| self.read(key, number));
            let has_value = |read: &&Read<V>| matches!(read, Read::Value { .. });
            let read = self.pace.wait_for(read, has_value).await;
            let Some(Read::Value { value, bytes }) = read else {
                // Unless the record was replaced meanwhile, this is a miss.
                let is_a_miss = self.change(|layers| {
                    layers.counts.disk_errors += u64::from(read.is_none());
                    layers.is_listed(key, number)
                });
                match is_a_miss {
                    true => return None,
                    false => continue,
                }
            };
            let entry = Entry::new(key, value.clone(), born);
            let is_still_good = self.change(|layers| {
                let is_good = layers.is_listed(key, number) && layers.suits(born, wanted);
                if is_good && layers.memory.peek(key).is_none() {
                    layers.remember(&entry, *bytes);
                }
                layers.counts.disk_hits += u64::from(is_good && wanted == Wanted::Fresh);
                is_good
            });
            if is_still_good {
                return Some(entry);
            }
        }
    }

    async fn read(&self, key: &Key<K>, number: u64) -> Read<V> {
        let Some(records) = self.records.get() else {
            return Read::Nothing;
        };
        let record = match records.get(number).await {
            Ok(record) => record,
            // The record may well be sound, so it stays.
            Err(error) => {
                self.report(1, "could not be read", error);
                return Read::Nothing;
            }
        };
        match record.map_or(Ok(None), |it| records.unseal(key.get(), number, &it)) {
            Ok(Some(value)) => {
                let (bytes, value) = (self.weigh(key.get(), &value), Arc::new(value));
                return Read::Value { value, bytes };
            }
            Ok(None) => {}
            Err(error) => self.report(1, UNREADABLE, error),
        }
        self.change(|layers| {
            if layers.is_listed(key, number) {
                (layers.disk.iter_mut()).for_each(|disk| disk.remove(key, &mut layers.trash));
            }
        });
        Read::Nothing
    }
}

impl<K, V, E> Layers<K, V, E>
where
    K: Hash + Send + Sync + 'static,
    V: Send + Sync + 'static,
    E: Send + Sync + 'static,
{
    fn find(&mut self, key: &Key<K>, wanted: Wanted) -> Option<Place<K, V>> {
        if let Some(entry) = self.touch(key) {
            let suits = self.suits(entry.born, wanted);
            self.counts.hits += u64::from(suits && wanted == Wanted::Fresh);
            return suits.then_some(Place::Memory(entry));
        }
        let born = self.disk.as_ref()?.listings.peek(key)?.born;
        if !self.suits(born, wanted) {
            return None;
        }
        let listing = self.disk.as_mut()?.listings.touch(key)?;
        Some(Place::Disk(listing.number, born, listing.reading()))
    }

    fn suits(&self, born: Moment, wanted: Wanted) -> bool {
        wanted == Wanted::Any || self.is_fresh(born, Moment::now())
    }

    /// Every write has a new number, so this is false after an invalidation or an insert.
    fn is_listed(&self, key: &Key<K>, number: u64) -> bool {
        let listing = self.disk.as_ref().and_then(|disk| disk.listings.peek(key));
        listing.is_some_and(|listing| listing.number == number)
    }
}
