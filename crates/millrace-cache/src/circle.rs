//! Finding fetches that wait for each other, in any of the process's caches.
//!
//! One lock guards the list of waits, so of two that would close a circle the second sees the first.
//! Only a call that is made inside a fetch takes it.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::key::Key;

tokio::task_local! {
    static INSIDE: Label;
}

/// By the waiting flight's id and the wait's own, the flight that is waited for.
type Waits = BTreeMap<(u64, u64), Label>;

fn waits() -> MutexGuard<'static, Waits> {
    static WAITS: Mutex<Waits> = Mutex::new(BTreeMap::new());
    WAITS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unique_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}

/// Stands for one flight, whatever its cache's types.
#[derive(Clone)]
pub(crate) struct Label {
    id: u64,
    key: Arc<dyn Fn() -> String + Send + Sync>,
}

/// A fetch's wait for a flight, for as long as this lives.
pub(crate) struct Wait((u64, u64));

impl Label {
    pub(crate) fn new<K: Hash + Send + Sync + 'static>(key: Key<K>) -> Self {
        let (id, key) = (unique_id(), Arc::new(move || spell(key.get())));
        Self { id, key }
    }

    /// Marks `fetch` as this flight's.
    pub(crate) fn enclose<F: Future>(self, fetch: F) -> impl Future<Output = F::Output> {
        INSIDE.scope(self, fetch)
    }

    /// Notes that the running fetch, if there is one, waits for this flight.
    ///
    /// # Panics
    ///
    /// If this flight waits for that fetch.
    pub(crate) fn wait(&self) -> Option<Wait> {
        let waiter = INSIDE.try_with(|label| label.id).ok()?;
        let mut waits = waits();
        let Some(mut circle) = self.path_to(waiter, &waits) else {
            let wait = (waiter, unique_id());
            waits.insert(wait, self.clone());
            return Some(Wait(wait));
        };
        drop(waits);
        circle.push(self.clone());
        let keys: Vec<_> = circle.iter().map(|label| (label.key)()).collect();
        panic!(
            "a cache's fetch would wait for itself, as the fetch of each of these keys asks for \
             the next: {}. Inside one of them, call the service directly.",
            keys.join(" -> ")
        );
    }

    fn path_to(&self, goal: u64, waits: &Waits) -> Option<Vec<Self>> {
        let mut reached_from = HashMap::<u64, &Self>::new();
        let mut queue = VecDeque::from([self]);
        while let Some(label) = queue.pop_front() {
            if label.id == goal {
                let back =
                    std::iter::successors(Some(label), |it| reached_from.get(&it.id).copied());
                let mut path: Vec<_> = back.cloned().collect();
                path.reverse();
                return Some(path);
            }
            for (_, next) in waits.range((label.id, 0)..=(label.id, u64::MAX)) {
                if reached_from.insert(next.id, label).is_none() {
                    queue.push_back(next);
                }
            }
        }
        None
    }
}

impl Drop for Wait {
    fn drop(&mut self) {
        let _dropped_unlocked = waits().remove(&self.0);
    }
}

/// A key need not be `Debug`, so it is shown as the numbers and texts that it gives to `Hash`.
fn spell(key: &impl Hash) -> String {
    let mut parts = Spelling::default();
    key.hash(&mut parts);
    match &parts.parts[..] {
        [only] => only.clone(),
        all => format!("({})", all.join(", ")),
    }
}

#[derive(Default)]
struct Spelling {
    parts: Vec<String>,
    follows_bytes: bool,
}

impl Spelling {
    fn push(&mut self, part: String, is_bytes: bool) {
        self.parts.push(part);
        self.follows_bytes = is_bytes;
    }
}

macro_rules! numbers {
    ($($method:ident: $number:ty),*) => {$(
        fn $method(&mut self, number: $number) {
            self.push(number.to_string(), false);
        }
    )*};
}

impl Hasher for Spelling {
    fn finish(&self) -> u64 {
        0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.push(format!("{:?}", String::from_utf8_lossy(bytes)), true);
    }

    fn write_u8(&mut self, number: u8) {
        // A `str` ends itself with this byte.
        if !(std::mem::take(&mut self.follows_bytes) && number == 0xff) {
            self.push(number.to_string(), false);
        }
    }

    numbers! {
        write_u16: u16, write_u32: u32, write_u64: u64, write_u128: u128, write_usize: usize,
        write_i8: i8, write_i16: i16, write_i32: i32, write_i64: i64, write_i128: i128,
        write_isize: isize
    }
}
