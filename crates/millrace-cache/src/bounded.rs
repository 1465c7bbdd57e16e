//! A map in order of use, within a count and a size. Memory is one, and so is the disk's index.
//!
//! Whatever leaves it is handed back, to be dropped with no lock held.

use std::borrow::Borrow;
use std::hash::{BuildHasherDefault, Hash, Hasher};

use lru::LruCache;

use crate::key::Key;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) entries: usize,
    pub(crate) bytes: usize,
}

pub(crate) struct Bounded<K, T> {
    items: LruCache<Key<K>, (T, usize), BuildHasherDefault<Hashed>>,
    bytes: usize,
    limits: Limits,
}

impl<K, T> Bounded<K, T> {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            items: LruCache::unbounded_with_hasher(BuildHasherDefault::new()),
            bytes: 0,
            limits,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Counts as a use.
    #[inline]
    pub(crate) fn touch<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut T>
    where
        Key<K>: Borrow<Q>,
    {
        self.items.get_mut(key).map(|(item, _)| item)
    }

    pub(crate) fn peek(&self, key: &Key<K>) -> Option<&T> {
        self.items.peek(key).map(|(item, _)| item)
    }

    pub(crate) fn remove(&mut self, key: &Key<K>) -> Option<(Key<K>, T)> {
        let (key, (item, bytes)) = self.items.pop_entry(key)?;
        self.bytes -= bytes;
        Some((key, item))
    }

    pub(crate) fn remove_if(&mut self, goes: impl Fn(&T) -> bool) -> Vec<(Key<K>, T)> {
        let going = self.items.iter().filter(|(_, (item, _))| goes(item));
        let keys: Vec<_> = going.map(|(key, _)| key.clone()).collect();
        keys.iter().filter_map(|key| self.remove(key)).collect()
    }

    pub(crate) fn take_all(&mut self) -> Vec<(Key<K>, T)> {
        let mut all = std::mem::replace(self, Self::new(self.limits)).items;
        std::iter::from_fn(|| all.pop_lru().map(|(key, (item, _))| (key, item))).collect()
    }

    /// Whether an item of this size could be kept at all.
    pub(crate) fn could_hold(&self, bytes: usize) -> bool {
        self.limits.entries > 0 && bytes <= self.limits.bytes
    }

    /// Adds an item that it [could hold](Self::could_hold), under a key that has none. Returns
    /// those that made room for it.
    pub(crate) fn add(&mut self, key: Key<K>, item: T, bytes: usize) -> Vec<(Key<K>, T)> {
        let mut evicted = Vec::new();
        while (self.len() >= self.limits.entries || bytes > self.limits.bytes - self.bytes)
            && let Some((key, (item, bytes))) = self.items.pop_lru()
        {
            self.bytes -= bytes;
            evicted.push((key, item));
        }
        self.items.put(key, (item, bytes));
        self.bytes += bytes;
        evicted
    }
}

/// Passes on the hash that a [`Key`] has kept.
#[derive(Default)]
struct Hashed(u64);

impl Hasher for Hashed {
    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }

    fn write(&mut self, _: &[u8]) {
        unreachable!("a key's hash is one number");
    }
}
