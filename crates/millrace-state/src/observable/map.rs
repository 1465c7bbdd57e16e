//! A map whose readers depend on single keys.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::Arc;

use millrace_core::extend::{StateCell, is_tracking};
use millrace_core::{Computed, Source, State, Subscription};

use super::watched::Watched;
use super::{COMPARED_LEN, edit_copy, swap_if_different};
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
    watched: Arc<Watched<K>>,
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
            cell: StateCell::comparable_in_place(BTreeMap::from_iter(entries), |it| {
                it.len() <= COMPARED_LEN
            }),
            watched: Arc::default(),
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
        let watch = self.watched.key(key.clone());
        (self.cell).select_part(watch, move |entries| entries.get(&key).cloned())
    }

    /// How many keys there are. Tracks that number alone.
    #[track_caller]
    pub fn len(&self) -> usize {
        self.watched.len(&self.cell, BTreeMap::len)
    }

    /// Whether there are no keys. Tracks that answer alone.
    #[track_caller]
    pub fn is_empty(&self) -> bool {
        self.watched.is_empty(&self.cell, BTreeMap::is_empty)
    }

    /// Gives `key` the value `value`.
    #[track_caller]
    pub fn insert(&self, key: K, value: V) {
        let (mut key, mut spare) = (Some(key), Some(value));
        self.edit(|entries| match entries.get_mut(key.as_ref()?) {
            Some(current) => {
                let old = swap_if_different(current, &mut spare).then(|| spare.take())??;
                key.take().map(|key| MapChange::Updated { key, old })
            }
            None => {
                entries.insert(key.clone()?, spare.take()?);
                key.take().map(|key| MapChange::Inserted { key })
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
        let (mut is_present, mut spare) = (false, None);
        self.edit(|entries| {
            let value = entries.get_mut(key)?;
            is_present = true;
            let key = key.to_owned();
            let old = edit_copy(value, &mut spare, edit).then(|| spare.take())??;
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
        let mut spare = Some(BTreeMap::new());
        self.edit(|entries| swap_if_different(entries, &mut spare).then_some(MapChange::Reset));
    }

    /// Edits a copy of the whole map. It is reported as a reset, but wakes only the readers of keys
    /// whose values differ.
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut BTreeMap<K, V>)) {
        let mut spare = None;
        self.edit(|entries| edit_copy(entries, &mut spare, edit).then_some(MapChange::Reset));
    }

    #[track_caller]
    fn edit(&self, edit: impl FnOnce(&mut BTreeMap<K, V>) -> Option<MapChange<K, V>>) {
        let edit_and_notify = |entries: &mut BTreeMap<K, V>| {
            let len = entries.len();
            let change = edit(entries)?;
            let bound = change.key().map_or(Bound::Unbounded, Bound::Included);
            self.watched.notify((bound, bound), len, entries.len());
            Some(change)
        };
        self.cell.update_noting(edit_and_notify, |entries, change| {
            let key = change.key()?.clone();
            let value = entries.get(&key).cloned();
            Some(Box::new(move |entries| match value {
                Some(value) => _ = entries.insert(key, value),
                None => _ = entries.remove(&key),
            }))
        });
    }
}

impl<K, V> MapChange<K, V> {
    fn key(&self) -> Option<&K> {
        match self {
            Self::Inserted { key } | Self::Updated { key, .. } | Self::Removed { key, .. } => {
                Some(key)
            }
            Self::Reset => None,
        }
    }
}

impl<K: State + Ord, V: State + PartialEq> Default for ObservableMap<K, V> {
    #[track_caller]
    fn default() -> Self {
        Self::new([])
    }
}
