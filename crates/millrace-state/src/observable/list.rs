//! A list that says what changed.

use std::ops::Range;

use millrace_core::extend::StateCell;
use millrace_core::{Source, SourceKind, State, Subscription};

use super::{edit_copy, edit_part};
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
}

runnable_handle!([T: State] ObservableList<T>, state: Vec<T>);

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
        let cell = StateCell::in_place(SourceKind::Observable, Vec::from_iter(items));
        Self { cell }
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

    /// How many items there are. Tracked.
    #[track_caller]
    pub fn len(&self) -> usize {
        self.with(Vec::len)
    }

    /// Whether there are no items. Tracked.
    #[track_caller]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A clone of the item at `index`, if there is one. Tracked.
    #[track_caller]
    pub fn item(&self, index: usize) -> Option<T> {
        self.with(|items| items.get(index).cloned())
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
        self.edit(|items| {
            let old = edit_copy(&mut items[index], edit)?;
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
            match from < to {
                true => items[from..=to].rotate_left(1),
                false => items[to..=from].rotate_right(1),
            }
            (from != to).then_some(ListChange::Moved { from, to })
        });
    }

    /// Edits a copy of the whole list, as to sort or filter it. It is reported as a reset.
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut Vec<T>)) {
        self.edit(|items| edit_copy(items, edit).map(|_| ListChange::Reset));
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
        edit_part(&self.cell, edit);
    }
}

impl<T: State + PartialEq> Default for ObservableList<T> {
    #[track_caller]
    fn default() -> Self {
        Self::new([])
    }
}
