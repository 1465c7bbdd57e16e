//! Keys whose own code panics, uses the cache, or hashes poorly.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::mpsc;

use futures::FutureExt;
use futures::executor::block_on;
use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{MemoryBackend, Storage};
use millrace_test::secs;
use serde::{Deserialize, Serialize};

thread_local! {
    static IN_KEY: RefCell<Option<Rc<dyn Fn()>>> = const { RefCell::new(None) };
}

/// All of these have one hash, and each of their methods calls the hook.
#[derive(Serialize, Deserialize)]
struct Nosy(u8);

fn call_hook() {
    if let Some(hook) = IN_KEY.take() {
        hook();
        IN_KEY.set(Some(hook));
    }
}

impl Hash for Nosy {
    fn hash<H: Hasher>(&self, _: &mut H) {
        call_hook();
    }
}

impl PartialEq for Nosy {
    fn eq(&self, other: &Self) -> bool {
        call_hook();
        self.0 == other.0
    }
}

impl Eq for Nosy {}

impl Clone for Nosy {
    fn clone(&self) -> Self {
        call_hook();
        Self(self.0)
    }
}

impl Drop for Nosy {
    fn drop(&mut self) {
        call_hook();
    }
}

type Bytes = Cache<Nosy, u8, ()>;

fn open() -> Bytes {
    let storage = Storage::options().open_with(MemoryBackend::new()).unwrap();
    let builder = Cache::builder().max_entries(2);
    builder.open(&storage, Disk::new("bytes", 300)).unwrap()
}

/// Hits, misses, reads of the disk, evictions from both layers, and every way to forget.
fn exercise(cache: &Bytes) {
    for key in [0, 1, 1, 2, 0, 3, 4, 5, 6] {
        let found = block_on(cache.get_or_fetch(&Nosy(key), || async move { Ok(key) }));
        assert_eq!(found, Ok(key));
    }
    cache.insert(Nosy(1), 1);
    assert_eq!(block_on(cache.get(&Nosy(1))), Some(1));
    cache.invalidate(&Nosy(1));
    assert_eq!(block_on(cache.last_known(&Nosy(1))), None);
    cache.clear();
    let metrics = cache.metrics().get();
    assert_eq!((metrics.entries, metrics.disk_entries), (0, 0));
}

#[test]
fn keys_with_one_hash_are_told_apart_and_each_lookup_counts_once() {
    let cache = open();
    exercise(&cache);
    let metrics = cache.metrics().get();
    assert_eq!((metrics.hits + metrics.disk_hits, metrics.misses), (3, 7));
}

#[test]
fn a_keys_code_may_use_the_cache() {
    let (done, ended) = mpsc::channel();
    std::thread::spawn(move || {
        let (cache, calls) = (open(), Rc::new(RefCell::new(0)));
        let (inner, count) = (cache.clone(), calls.clone());
        IN_KEY.set(Some(Rc::new(move || {
            assert_eq!(inner.get(&Nosy(99)).now_or_never(), Some(None));
            *count.borrow_mut() += 1;
        })));
        exercise(&cache);
        let _hook = IN_KEY.take();
        done.send(calls.take())
    });
    assert!(ended.recv_timeout(secs(60)).unwrap() > 0);
}

#[test]
fn a_panic_anywhere_in_a_keys_code_leaves_the_cache_sound() {
    let (cache, _reports) = (open(), crate::support::Reports::start());
    for turn in 0.. {
        let left = RefCell::new(0..turn);
        IN_KEY.set(Some(Rc::new(move || {
            if left.borrow_mut().next().is_none() {
                resume_unwind(Box::new(()));
            }
        })));
        let _ = catch_unwind(AssertUnwindSafe(|| exercise(&cache)));
        if IN_KEY.take().is_some() {
            return assert!(turn > 50);
        }
        exercise(&cache);
    }
}
