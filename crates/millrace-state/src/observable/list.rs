//! A list that says what changed.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use millrace_core::extend::{Replay, StateCell, is_tracking};
use millrace_core::{Source, State, Subscription};

use super::watched::Watched;
use super::{COMPARED_LEN, edit_copy};
use crate::handle::runnable_handle;

/// A `Vec` that is changed in place and reports each change. One that changes nothing is dropped.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::{ListChange, ObservableList};
/// let names = ObservableList::new(vec!["Ada"]);
/// let _rows = names.on_change(|names, change| {
///     if let ListChange::Inserted { range } = change {
///         println!("new rows: {:?}", &names[range.clone()]);
///     }
/// });
/// names.push("Grace");
/// assert_eq!(names.get(), ["Ada", "Grace"]);
/// ```
pub struct ObservableList<T: State> {
    cell: StateCell<Vec<T>>,
    watched: Arc<Watched<usize>>,
}

runnable_handle!([T: State] ObservableList<T>, state: Vec<T>, also: watched);

/// What happened to an [`ObservableList`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ListChange<T> {
    /// Items were added.
    Inserted {
        /// Where they now are.
        range: Range<usize>,
    },
    /// Items were taken out.
    Removed {
        /// Where the first of them was.
        index: usize,
        /// The items.
        items: Vec<T>,
    },
    /// An item was changed.
    Updated {
        /// Where it is.
        index: usize,
        /// What it was.
        old: T,
    },
    /// An item changed places.
    Moved {
        /// Where it was.
        from: usize,
        /// Where it is.
        to: usize,
    },
    /// Anything may have changed: the list was updated as a whole, restored or undone.
    Reset,
}

impl<T: State + PartialEq> ObservableList<T> {
    /// A list that starts with `items`.
    #[track_caller]
    pub fn new(items: impl IntoIterator<Item = T>) -> Self {
        let cell =
            StateCell::comparable_in_place(Vec::from_iter(items), |it| it.len() <= COMPARED_LEN);
        let watched = Arc::default();
        Self { cell, watched }
    }

    /// Calls `listener` with the list after each change, and what the change was.
    #[track_caller]
    pub fn on_change(
        &self,
        mut listener: impl FnMut(&[T], &ListChange<T>) + Send + 'static,
    ) -> Subscription {
        (self.cell).listen_to_notes(move |items, change| {
            listener(items, change.unwrap_or(&ListChange::Reset));
        })
    }

    /// How many items there are. Tracks that number alone.
    #[track_caller]
    pub fn len(&self) -> usize {
        self.watched.len(&self.cell, Vec::len)
    }

    /// Whether there are no items. Tracks that answer alone.
    #[track_caller]
    pub fn is_empty(&self) -> bool {
        self.watched.is_empty(&self.cell, Vec::is_empty)
    }

    /// A clone of the item at `index`, if there is one. Tracks that place alone.
    #[track_caller]
    pub fn item(&self, index: usize) -> Option<T> {
        let item = move |items: &Vec<T>| items.get(index).cloned();
        match is_tracking() {
            true => (self.cell.select_part(self.watched.key(index), item)).get(),
            false => self.with(item),
        }
    }

    /// Adds `item` at the end.
    #[track_caller]
    pub fn push(&self, item: T) {
        self.edit(|items| {
            items.push(item);
            let range = items.len() - 1..items.len();
            Some(ListChange::Inserted { range })
        });
    }

    /// Adds `more` at the end, as one change.
    #[track_caller]
    pub fn extend(&self, more: impl IntoIterator<Item = T>) {
        let mut more = Vec::from_iter(more);
        self.edit(|items| {
            let range = items.len()..items.len() + more.len();
            items.append(&mut more);
            (!range.is_empty()).then_some(ListChange::Inserted { range })
        });
    }

    /// Adds `item` at `index`.
    ///
    /// # Panics
    ///
    /// If `index` is past the end. The list is then unchanged.
    #[track_caller]
    pub fn insert(&self, index: usize, item: T) {
        self.edit(|items| {
            items.insert(index, item);
            let range = index..index + 1;
            Some(ListChange::Inserted { range })
        });
    }

    /// Takes out the item at `index`, if there is one.
    #[track_caller]
    pub fn remove(&self, index: usize) -> Option<T> {
        self.remove_at(|len| (index < len).then_some(index))
    }

    /// Takes out the last item, if there is one.
    #[track_caller]
    pub fn pop(&self) -> Option<T> {
        self.remove_at(|len| len.checked_sub(1))
    }

    /// Takes out every item.
    #[track_caller]
    pub fn clear(&self) {
        self.edit(|items| {
            let items = std::mem::take(items);
            (!items.is_empty()).then_some(ListChange::Removed { index: 0, items })
        });
    }

    /// Edits the item at `index`.
    ///
    /// # Panics
    ///
    /// If there is no such item, or if `edit` panics. The list is then unchanged.
    #[track_caller]
    pub fn update_item(&self, index: usize, edit: impl FnOnce(&mut T)) {
        let mut spare = None;
        self.edit(|items| {
            let old = edit_copy(&mut items[index], &mut spare, edit).then(|| spare.take())??;
            Some(ListChange::Updated { index, old })
        });
    }

    /// Moves the item at `from` so that it is at `to`.
    ///
    /// # Panics
    ///
    /// If either is past the last item. The list is then unchanged.
    #[track_caller]
    pub fn move_item(&self, from: usize, to: usize) {
        self.edit(|items| {
            shift(items, from, to);
            (from != to).then_some(ListChange::Moved { from, to })
        });
    }

    /// Edits a copy of the whole list, as to sort or filter it. It is reported as a reset.
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut Vec<T>)) {
        let mut spare = None;
        self.edit(|items| edit_copy(items, &mut spare, edit).then_some(ListChange::Reset));
    }

    #[track_caller]
    fn remove_at(&self, index_for_len: impl FnOnce(usize) -> Option<usize>) -> Option<T> {
        let mut removed = None;
        self.edit(|items| {
            let index = index_for_len(items.len())?;
            removed = Some(items[index].clone());
            let items = vec![items.remove(index)];
            Some(ListChange::Removed { index, items })
        });
        removed
    }

    #[track_caller]
    fn edit(&self, edit: impl FnOnce(&mut Vec<T>) -> Option<ListChange<T>>) {
        let edit_and_notify = |items: &mut Vec<T>| {
            let len = items.len();
            let change = edit(items)?;
            self.watched.notify(change.places(), len, items.len());
            Some(change)
        };
        self.cell
            .update_noting(edit_and_notify, |items, change| change.replay(items));
    }
}

fn shift<T>(items: &mut [T], from: usize, to: usize) {
    match from < to {
        true => items[from..=to].rotate_left(1),
        false => items[to..=from].rotate_right(1),
    }
}

impl<T: State> ListChange<T> {
    /// The places that may now hold another item.
    fn places(&self) -> RangeInclusive<usize> {
        match *self {
            Self::Inserted { ref range } => range.start..=usize::MAX,
            Self::Removed { index, .. } => index..=usize::MAX,
            Self::Updated { index, .. } => index..=index,
            Self::Moved { from, to } => from.min(to)..=from.max(to),
            Self::Reset => 0..=usize::MAX,
        }
    }

    fn replay(&self, after: &[T]) -> Option<Replay<Vec<T>>> {
        let (old, new) = match *self {
            Self::Inserted { ref range } => (range.start..range.start, &after[range.clone()]),
            Self::Removed { index, ref items } => (index..index + items.len(), &[][..]),
            Self::Updated { index, .. } => (index..index + 1, &after[index..=index]),
            Self::Moved { from, to } => return Some(Box::new(move |items| shift(items, from, to))),
            Self::Reset => return None,
        };
        let new = new.to_vec();
        Some(Box::new(move |items| drop(items.splice(old, new))))
    }
}

impl<T: State + PartialEq> Default for ObservableList<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new([])
    }
}
