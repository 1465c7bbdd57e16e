//! A map in order of use, within a count and a size. Memory is one, and so is the disk's index.

use std::borrow::Borrow;
use std::hash::{Hash, RandomState};

use lru::LruCache;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) entries: usize,
    pub(crate) bytes: usize,
}

pub(crate) struct Bounded<K, T> {
    items: LruCache<K, (T, usize), RandomState>,
    bytes: usize,
    limits: Limits,
}

impl<K: Hash + Eq, T> Bounded<K, T> {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            items: LruCache::unbounded_with_hasher(RandomState::new()),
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
        K: Borrow<Q>,
    {
        self.items.get_mut(key).map(|(item, _)| item)
    }

    pub(crate) fn peek<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&T>
    where
        K: Borrow<Q>,
    {
        self.items.peek(key).map(|(item, _)| item)
    }

    pub(crate) fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<T>
    where
        K: Borrow<Q>,
    {
        let (item, bytes) = self.items.pop(key)?;
        self.bytes -= bytes;
        Some(item)
    }

    pub(crate) fn remove_if(&mut self, mut goes: impl FnMut(&T) -> bool) {
        self.items.retain(|_, (item, bytes)| {
            let goes = goes(item);
            self.bytes -= if goes { *bytes } else { 0 };
            !goes
        });
    }

    pub(crate) fn take_all(&mut self) -> Vec<T> {
        let all = std::mem::replace(self, Self::new(self.limits));
        all.items.into_iter().map(|(_, (item, _))| item).collect()
    }

    /// Whether an item of this size could be kept at all.
    pub(crate) fn could_hold(&self, bytes: usize) -> bool {
        self.limits.entries > 0 && bytes <= self.limits.bytes
    }

    /// Adds an item that it [could hold](Self::could_hold), under a key that has none. Returns
    /// those that made room for it.
    pub(crate) fn add(&mut self, key: K, item: T, bytes: usize) -> Vec<T> {
        let mut evicted = Vec::new();
        while (self.len() >= self.limits.entries || bytes > self.limits.bytes - self.bytes)
            && let Some((_, (item, bytes))) = self.items.pop_lru()
        {
            self.bytes -= bytes;
            evicted.push(item);
        }
        self.items.put(key, (item, bytes));
        self.bytes += bytes;
        evicted
    }
}
