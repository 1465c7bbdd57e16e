//! Finding things by a user's key, with none of the key's code run under a lock.
//!
//! The table holds only hashes and handles. The caller hashes its key first, is given the handles
//! that have the hash, and compares keys after the lock is released. So a key's `Hash` and `Eq` may
//! panic, or use the table, and no two items with equal keys are ever added.

use std::fmt;
use std::hash::{BuildHasher, Hash, RandomState};

use hashbrown::HashTable;

use crate::failure::catch;
use crate::sync::Lock;

/// Items by the hash of their key. A `T` is a handle, such as an `Arc`, whose clone is no user code.
pub struct KeyTable<T> {
    hasher: RandomState,
    rows: Lock<Rows<T>>,
}

struct Rows<T> {
    table: HashTable<Row<T>>,
    added: u64,
}

struct Row<T> {
    hash: u64,
    /// How many were added before it, so that a search can go on from where it was.
    number: u64,
    item: T,
}

impl<T: Clone> Rows<T> {
    fn since(&self, number: u64, hash: u64) -> Vec<T> {
        let rows = self.table.iter_hash(hash);
        let rows = rows.filter(|row| row.hash == hash && row.number >= number);
        rows.map(|row| row.item.clone()).collect()
    }
}

impl<T: Clone> KeyTable<T> {
    /// The hash that the other methods take.
    #[inline]
    pub fn hash<Q: Hash + ?Sized>(&self, key: &Q) -> u64 {
        self.hasher.hash_one(key)
    }

    /// What `pick` makes of the item that it takes for the key's.
    pub fn find<R>(&self, hash: u64, pick: impl FnMut(T) -> Option<R>) -> Option<R> {
        let candidates = self.rows.lock().since(0, hash);
        candidates.into_iter().find_map(pick)
    }

    /// Like [`find`](Self::find), but adds `new` if no item is picked.
    pub fn find_or_add<R>(
        &self,
        hash: u64,
        new: &T,
        mut pick: impl FnMut(T) -> Option<R>,
    ) -> Option<R> {
        let mut number = 0;
        loop {
            let mut rows = self.rows.lock();
            let candidates = rows.since(number, hash);
            number = rows.added;
            if candidates.is_empty() {
                let item = new.clone();
                (rows.table).insert_unique(hash, Row { hash, number, item }, |row| row.hash);
                rows.added += 1;
                return None;
            }
            drop(rows);
            if let Some(found) = candidates.into_iter().find_map(&mut pick) {
                return Some(found);
            }
        }
    }

    /// Takes out the item for which `is_it`, which runs under the lock and compares addresses.
    pub fn remove(&self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<T> {
        let table = &mut self.rows.lock().table;
        let (row, _) = table
            .find_entry(hash, |row| is_it(&row.item))
            .ok()?
            .remove();
        if table.capacity() > 64.max(8 * table.len()) {
            table.shrink_to(2 * table.len(), |row| row.hash);
        }
        Some(row.item)
    }

    /// Every item, oldest first.
    pub fn all(&self) -> Vec<T> {
        let numbered = |row: &Row<T>| (row.number, row.item.clone());
        let mut all: Vec<_> = self.rows.lock().table.iter().map(numbered).collect();
        all.sort_unstable_by_key(|(number, _)| *number);
        all.into_iter().map(|(_, item)| item).collect()
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.lock().table.len()
    }
}

impl<T> Default for KeyTable<T> {
    fn default() -> Self {
        let (table, added) = (HashTable::new(), 0);
        Self {
            hasher: RandomState::new(),
            rows: Lock::new(Rows { table, added }),
        }
    }
}

/// A copy of a user's key. It is dropped by whichever call lets go last, so a panic in its
/// destructor goes no further than the panic hook.
pub struct KeptKey<K>(Option<K>);

impl<K> KeptKey<K> {
    /// Keeps `key`.
    pub fn new(key: K) -> Self {
        Self(Some(key))
    }

    /// The key.
    #[inline]
    pub fn get(&self) -> &K {
        self.0.as_ref().expect("only the destructor takes the key")
    }
}

impl<K> Drop for KeptKey<K> {
    fn drop(&mut self) {
        drop(catch(|| drop(self.0.take())));
    }
}

impl<K: fmt::Debug> fmt::Debug for KeptKey<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
