//! Which record holds each key. It changes under the cache's lock, and tells the storage as it
//! does, so the storage hears of changes in the order that they happened.

use std::borrow::Borrow;
use std::collections::HashSet;
use std::hash::Hash;
use std::sync::{Arc, Weak};

use tokio::sync::OnceCell;

use super::{Records, Sealed};
use crate::bounded::{Bounded, Limits};
use crate::clock::Moment;

pub(crate) struct Index<K, V> {
    pub(super) records: Arc<Records<K, V>>,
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
    pub(crate) fn reading(&mut self) -> Arc<Reading<V>> {
        let reading = self.reading.upgrade().unwrap_or_default();
        self.reading = Arc::downgrade(&reading);
        reading
    }
}

impl<K: Eq + Hash, V> Index<K, V> {
    pub(super) fn new(records: Arc<Records<K, V>>, bytes: usize) -> Self {
        let entries = usize::MAX;
        let listings = Bounded::new(Limits { entries, bytes });
        Self { records, listings }
    }

    /// Stores the record of a key that has none. Returns whether it fits.
    pub(crate) fn store(&mut self, key: K, born: Moment, sealed: &Sealed) -> bool {
        let fits = self.list(key, sealed.number, born, sealed.record.as_bytes().len());
        if fits {
            self.records.store.put(sealed.number, sealed.record.clone());
        }
        fits
    }

    pub(super) fn list(&mut self, key: K, number: u64, born: Moment, bytes: usize) -> bool {
        if !self.listings.could_hold(bytes) {
            return false;
        }
        let listing = Listing {
            number,
            born,
            reading: Weak::new(),
        };
        let evicted = self.listings.add(key, listing, bytes);
        self.erase(evicted);
        true
    }

    /// For records that the storage does not have after all.
    pub(super) fn unlist(&mut self, numbers: &[u64]) {
        let numbers: HashSet<_> = numbers.iter().collect();
        (self.listings).remove_if(|listing| numbers.contains(&listing.number));
    }

    pub(crate) fn remove<Q: Eq + Hash + ?Sized>(&mut self, key: &Q)
    where
        K: Borrow<Q>,
    {
        let listing = self.listings.remove(key);
        self.erase(listing);
    }

    pub(crate) fn clear(&mut self) {
        let listings = self.listings.take_all();
        self.erase(listings);
    }

    fn erase(&self, listings: impl IntoIterator<Item = Listing<V>>) {
        for listing in listings {
            self.records.store.remove(listing.number);
        }
    }
}
