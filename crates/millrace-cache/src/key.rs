//! Keys as the cache's lock sees them, and what outdates a call.
//!
//! Equal keys share one [`Key`], which is hashed by a kept number and compared by address. So none
//! of the app's `Hash`, `Eq` or `Clone` runs under the lock.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Weak};

use millrace_core::extend::{KeptKey, KeyTable};

tokio::task_local! {
    /// The era of the running fetch and of those that started it, for each of their caches.
    static ERAS: Vec<(u64, Era)>;
}

/// How many times a cache has been cleared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Era(u64);

/// The keys that one cache's entries and calls have.
pub(crate) struct Keys<K> {
    id: u64,
    table: KeyTable<Weak<Known<K>>>,
    clears: AtomicU64,
}

/// Dropping the last clone drops the app's key, so that is done with no lock held.
pub(crate) struct Key<K>(Arc<Known<K>>);

struct Known<K> {
    hash: u64,
    key: KeptKey<K>,
    invalidations: AtomicU64,
    keys: Arc<Keys<K>>,
}

/// A key as it was when a call began. Only calls that are equal in this share a fetch.
pub(crate) struct Call<K> {
    pub(crate) key: Key<K>,
    era: Era,
    invalidations: u64,
}

impl<K> Keys<K> {
    pub(crate) fn new() -> Arc<Self> {
        static CACHES: AtomicU64 = AtomicU64::new(0);
        Arc::new(Self {
            id: CACHES.fetch_add(1, SeqCst),
            table: KeyTable::default(),
            clears: AtomicU64::new(0),
        })
    }

    #[inline]
    pub(crate) fn hash_of<Q: Hash + ?Sized>(&self, key: &Q) -> u64 {
        self.table.hash(key)
    }

    /// A call reads this before it does anything else.
    #[inline]
    pub(crate) fn era(&self) -> Era {
        Era(self.clears.load(SeqCst))
    }

    /// Outdates every call so far. The caller has the cache's lock.
    pub(crate) fn end_era(&self) {
        self.clears.fetch_add(1, SeqCst);
    }

    pub(crate) fn find<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<Key<K>>
    where
        K: Borrow<Q>,
    {
        (self.table).find(self.hash_of(key), |known| Key::if_it_is(&known, key))
    }
}

impl<K: Eq + Hash> Keys<K> {
    pub(crate) fn keep(self: &Arc<Self>, key: K) -> Key<K> {
        let new = Key(Arc::new(Known {
            hash: self.hash_of(&key),
            key: KeptKey::new(key),
            invalidations: AtomicU64::new(0),
            keys: self.clone(),
        }));
        let same = |known| Key::if_it_is::<K>(&known, new.get());
        let found = (self.table).find_or_add(new.0.hash, &Arc::downgrade(&new.0), same);
        found.unwrap_or(new)
    }

    /// A call that a fetch makes is as old as that fetch, whose data it may carry.
    pub(crate) fn begin(self: &Arc<Self>, era: Era, key: K) -> Call<K> {
        let of_fetch = ERAS.try_with(|eras| Some(eras.iter().find(|it| it.0 == self.id)?.1));
        let era = of_fetch.ok().flatten().unwrap_or(era);
        let call = self.keep(key).current_call();
        Call { era, ..call }
    }
}

impl<K> Key<K> {
    fn if_it_is<Q: Eq + ?Sized>(known: &Weak<Known<K>>, key: &Q) -> Option<Self>
    where
        K: Borrow<Q>,
    {
        known.upgrade().map(Self).filter(|it| it.is(key))
    }

    #[inline]
    pub(crate) fn get(&self) -> &K {
        self.0.key.get()
    }

    #[inline]
    pub(crate) fn is<Q: Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get().borrow() == key
    }

    fn current_call(self) -> Call<K> {
        Call {
            era: self.0.keys.era(),
            invalidations: self.0.invalidations.load(SeqCst),
            key: self,
        }
    }

    /// Outdates the key's calls so far, and returns the latest. The caller has the cache's lock.
    pub(crate) fn outdate(&self) -> Call<K> {
        let latest = self.clone().current_call();
        self.0.invalidations.fetch_add(1, SeqCst);
        latest
    }
}

impl<K> Call<K> {
    /// Whether what it brings may be cached. The answer holds while the cache's lock does.
    pub(crate) fn is_current(&self) -> bool {
        let Known {
            keys,
            invalidations,
            ..
        } = &*self.key.0;
        self.era == keys.era() && self.invalidations == invalidations.load(SeqCst)
    }

    /// Passes this call's era on to those that `fetch` makes.
    pub(crate) fn enclose<F: Future>(
        &self,
        fetch: F,
    ) -> impl Future<Output = F::Output> + use<K, F> {
        let mut eras = ERAS.try_with(Vec::clone).unwrap_or_default();
        let cache = self.key.0.keys.id;
        eras.retain(|(id, _)| *id != cache);
        eras.push((cache, self.era));
        ERAS.scope(eras, fetch)
    }

    fn identity(&self) -> (&Key<K>, Era, u64) {
        (&self.key, self.era, self.invalidations)
    }
}

impl<K> Drop for Known<K> {
    fn drop(&mut self) {
        (self.keys.table).remove(self.hash, |known| std::ptr::eq(known.as_ptr(), self));
    }
}

impl<K> Clone for Key<K> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K> PartialEq for Key<K> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<K> Eq for Key<K> {}

impl<K> Hash for Key<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

/// Lets a hit find an entry by its hash alone. It may be another key's.
impl<K> Borrow<u64> for Key<K> {
    #[inline]
    fn borrow(&self) -> &u64 {
        &self.0.hash
    }
}

impl<K> Clone for Call<K> {
    fn clone(&self) -> Self {
        let key = self.key.clone();
        Self { key, ..*self }
    }
}

impl<K> PartialEq for Call<K> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl<K> Eq for Call<K> {}

impl<K> Hash for Call<K> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
