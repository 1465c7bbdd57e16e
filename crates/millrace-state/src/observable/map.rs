//! A map whose readers depend on single keys.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, Weak};

use millrace_core::extend::{StateCell, Trigger, is_tracking};
use millrace_core::{Computed, Source, SourceKind, State, Subscription};

use super::{edit_copy, edit_part, replace_if_different};
use crate::handle::runnable_handle;

/// A `BTreeMap` that is changed in place and reports each change. One that changes nothing is
/// dropped.
///
/// A reader of one key, through [`value`](Self::value) or [`select_key`](Self::select_key), is not
/// woken by another, and costs a write to another nothing.
///
/// ```
/// # use millrace_state::ObservableMap;
/// let stock = ObservableMap::new([("flour", 3)]);
/// stock.insert("salt", 1);
/// stock.update_value(&"flour", |bags| *bags -= 1);
/// assert_eq!(stock.value(&"flour"), Some(2));
/// ```
pub struct ObservableMap<K: State + Ord, V: State> {
    cell: StateCell<BTreeMap<K, V>>,
    watched: Arc<WatchedKeys<K>>,
}

runnable_handle!([K: State + Ord, V: State] ObservableMap<K, V>, state: BTreeMap<K, V>, also: watched);

/// What happened to an [`ObservableMap`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapChange<K, V> {
    /// A key was added.
    Inserted {
        /// The key.
        key: K,
    },
    /// A key's value was changed.
    Updated {
        /// The key.
        key: K,
        /// What its value was.
        old: V,
    },
    /// A key was taken out.
    Removed {
        /// The key.
        key: K,
        /// What its value was.
        old: V,
    },
    /// Anything may have changed: the map was cleared, updated as a whole, restored or undone.
    Reset,
}

impl<K: State + Ord, V: State + PartialEq> ObservableMap<K, V> {
    /// A map that starts with `entries`.
    #[track_caller]
    pub fn new(entries: impl IntoIterator<Item = (K, V)>) -> Self {
        Self {
            cell: StateCell::in_place(SourceKind::Observable, BTreeMap::from_iter(entries)),
            watched: Arc::new(WatchedKeys(Mutex::default())),
        }
    }

    /// Calls `listener` with the map after each change, and what the change was.
    #[track_caller]
    pub fn on_change(
        &self,
        mut listener: impl FnMut(&BTreeMap<K, V>, &MapChange<K, V>) + Send + 'static,
    ) -> Subscription {
        (self.cell).listen_to_notes(move |entries, change| {
            listener(entries, change.unwrap_or(&MapChange::Reset));
        })
    }

    /// A clone of `key`'s value, if it has one. Tracks that key alone, present or not.
    #[track_caller]
    pub fn value<Q>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        if is_tracking() {
            self.select_key(key.to_owned()).get()
        } else {
            self.with(|entries| entries.get(key).cloned())
        }
    }

    /// A source of `key`'s value.
    #[track_caller]
    pub fn select_key(&self, key: K) -> Computed<Option<V>> {
        let watch = self.watched.watch(&key);
        (self.cell).select_part(watch, move |entries| entries.get(&key).cloned())
    }

    /// How many keys there are. Tracks the whole map.
    #[track_caller]
    pub fn len(&self) -> usize {
        self.with(BTreeMap::len)
    }

    /// Whether there are no keys. Tracks the whole map.
    #[track_caller]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Gives `key` the value `value`.
    #[track_caller]
    pub fn insert(&self, key: K, value: V) {
        self.edit(|entries| match entries.get_mut(&key) {
            Some(current) => {
                replace_if_different(current, value).map(|old| MapChange::Updated { key, old })
            }
            None => {
                entries.insert(key.clone(), value);
                Some(MapChange::Inserted { key })
            }
        });
    }

    /// Edits `key`'s value, and says whether it has one. A panic in `edit` changes nothing.
    #[track_caller]
    pub fn update_value<Q>(&self, key: &Q, edit: impl FnOnce(&mut V)) -> bool
    where
        K: Borrow<Q>,
        Q: Ord + ToOwned<Owned = K> + ?Sized,
    {
        let mut is_present = false;
        self.edit(|entries| {
            let value = entries.get_mut(key)?;
            is_present = true;
            let (key, old) = (key.to_owned(), edit_copy(value, edit)?);
            Some(MapChange::Updated { key, old })
        });
        is_present
    }

    /// Takes `key` out, and returns the value that it had.
    #[track_caller]
    pub fn remove<Q: Ord + ?Sized>(&self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let mut removed = None;
        self.edit(|entries| {
            removed = Some(entries.get(key)?.clone());
            let (key, old) = entries.remove_entry(key)?;
            Some(MapChange::Removed { key, old })
        });
        removed
    }

    /// Takes out every key.
    #[track_caller]
    pub fn clear(&self) {
        self.edit(|entries| {
            replace_if_different(entries, BTreeMap::new()).map(|_| MapChange::Reset)
        });
    }

    /// Edits a copy of the whole map. It is reported as a reset, but wakes only the readers of keys
    /// whose values differ.
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut BTreeMap<K, V>)) {
        self.edit(|entries| edit_copy(entries, edit).map(|_| MapChange::Reset));
    }

    #[track_caller]
    fn edit(&self, edit: impl FnOnce(&mut BTreeMap<K, V>) -> Option<MapChange<K, V>>) {
        edit_part(&self.cell, |entries| {
            let change = edit(entries)?;
            self.watched.notify(match &change {
                MapChange::Inserted { key }
                | MapChange::Updated { key, .. }
                | MapChange::Removed { key, .. } => Some(key),
                MapChange::Reset => None,
            });
            Some(change)
        });
    }
}

impl<K: State + Ord, V: State + PartialEq> Default for ObservableMap<K, V> {
    #[track_caller]
    fn default() -> Self {
        Self::new([])
    }
}

/// A trigger for each key that something is reading, and for no other.
struct WatchedKeys<K>(Mutex<BTreeMap<K, Weak<Trigger>>>);

struct KeyWatch<K: Ord> {
    key: K,
    trigger: Option<Arc<Trigger>>,
    watched: Arc<WatchedKeys<K>>,
}

impl<K: Ord> WatchedKeys<K> {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<K, Weak<Trigger>>> {
        crate::lock(&self.0)
    }

    fn watch(self: &Arc<Self>, key: &K) -> KeyWatch<K>
    where
        K: Clone,
    {
        let mut triggers = self.lock();
        let trigger = triggers
            .get(key)
            .and_then(Weak::upgrade)
            .unwrap_or_else(|| {
                let trigger = Arc::default();
                triggers.insert(key.clone(), Arc::downgrade(&trigger));
                trigger
            });
        KeyWatch {
            key: key.clone(),
            trigger: Some(trigger),
            watched: self.clone(),
        }
    }

    /// Notifies the readers of `key`, or of every key.
    fn notify(&self, key: Option<&K>) {
        let triggers: Vec<_> = match key {
            Some(key) => self.lock().get(key).cloned().into_iter().collect(),
            None => self.lock().values().cloned().collect(),
        };
        triggers
            .iter()
            .filter_map(Weak::upgrade)
            .for_each(|trigger| trigger.notify());
    }
}

impl<K: Ord> AsRef<Trigger> for KeyWatch<K> {
    fn as_ref(&self) -> &Trigger {
        self.trigger.as_ref().expect("it is taken only in drop")
    }
}

impl<K: Ord> Drop for KeyWatch<K> {
    fn drop(&mut self) {
        self.trigger = None;
        let mut triggers = self.watched.lock();
        if triggers
            .get(&self.key)
            .is_some_and(|trigger| trigger.strong_count() == 0)
        {
            triggers.remove(&self.key);
        }
    }
}
