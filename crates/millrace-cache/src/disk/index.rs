//! Which record holds each key. It changes under the cache's lock, and tells the storage as it
//! does, so the storage hears of changes in the order that they happened.

use std::collections::HashSet;
use std::sync::{Arc, Weak};

use tokio::sync::OnceCell;

use super::records::{Records, Sealed};
use crate::bounded::{Bounded, Limits};
use crate::clock::Moment;
use crate::key::Key;
use crate::trash::Trash;

pub(crate) struct Index<K, V> {
    records: Arc<Records<K, V>>,
    pub(crate) listings: Bounded<K, Listing<V>>,
}

pub(crate) struct Listing<V> {
    pub(crate) number: u64,
    pub(crate) born: Moment,
    reading: Weak<Reading<V>>,
}

/// One read of a record, for all who want it at the time.
pub(crate) type Reading<V> = OnceCell<Read<V>>;

pub(crate) enum Read<V> {
    Value { value: Arc<V>, bytes: usize },
    Nothing,
}

impl<V> Listing<V> {
    fn new(number: u64, born: Moment) -> Self {
        Self {
            number,
            born,
            reading: Weak::new(),
        }
    }

    pub(crate) fn reading(&mut self) -> Arc<Reading<V>> {
        let reading = self.reading.upgrade().unwrap_or_default();
        self.reading = Arc::downgrade(&reading);
        reading
    }
}

impl<K: Send + Sync + 'static, V: Send + Sync + 'static> Index<K, V> {
    pub(crate) fn new(records: Arc<Records<K, V>>, bytes: usize) -> Self {
        let entries = usize::MAX;
        let listings = Bounded::new(Limits { entries, bytes });
        Self { records, listings }
    }

    /// Stores the record of a key that has none. Returns whether it fits.
    pub(crate) fn store(
        &mut self,
        key: &Key<K>,
        born: Moment,
        sealed: &Sealed,
        trash: &mut Trash,
    ) -> bool {
        let (listing, bytes) = (
            Listing::new(sealed.number, born),
            sealed.record.as_bytes().len(),
        );
        let fits = self.list(key, listing, bytes, trash);
        if fits {
            self.records.store.put(sealed.number, sealed.record.clone());
        }
        fits
    }

    /// Lists a record that the storage has, in place of the key's earlier one. No lock is held yet.
    pub(crate) fn adopt(&mut self, key: &Key<K>, number: u64, born: Moment, bytes: usize) {
        let trash = &mut Trash::default();
        self.remove(key, trash);
        if !self.list(key, Listing::new(number, born), bytes, trash) {
            self.records.store.remove(number);
        }
    }

    fn list(&mut self, key: &Key<K>, listing: Listing<V>, bytes: usize, trash: &mut Trash) -> bool {
        let fits = self.listings.could_hold(bytes);
        if fits {
            let evicted = self.listings.add(key.clone(), listing, bytes);
            self.erase(evicted, trash);
        }
        fits
    }

    /// For records that the storage does not have after all.
    pub(crate) fn unlist(&mut self, numbers: &[u64], trash: &mut Trash) {
        let numbers: HashSet<_> = numbers.iter().collect();
        trash.add((self.listings).remove_if(|listing| numbers.contains(&listing.number)));
    }

    pub(crate) fn remove(&mut self, key: &Key<K>, trash: &mut Trash) {
        let listing = self.listings.remove(key);
        self.erase(Vec::from_iter(listing), trash);
    }

    pub(crate) fn clear(&mut self, trash: &mut Trash) {
        let listings = self.listings.take_all();
        self.erase(listings, trash);
    }

    fn erase(&self, listings: Vec<(Key<K>, Listing<V>)>, trash: &mut Trash) {
        for (_, listing) in &listings {
            self.records.store.remove(listing.number);
        }
        trash.add(listings);
    }
}
