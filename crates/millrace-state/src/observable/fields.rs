//! A struct whose fields are each a source.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use millrace_core::extend::{Replay, StateCell, Trigger};
use millrace_core::{Computed, Origin, Run, Source, State};

use super::{edit_copy, swap_if_different};
use crate::handle::cell_handle;

/// A struct that an [`ObservableStruct`] can hold. Implement it with `#[derive(Observable)]`.
#[diagnostic::on_unimplemented(note = "add `#[derive(Observable)]` to `{Self}`")]
pub trait HasFields: State + PartialEq {
    /// A struct with a [`Field`] for each of this one's.
    type Fields: Send + Sync + 'static;

    #[doc(hidden)]
    fn fields(maker: &mut FieldMaker<'_, Self>) -> Self::Fields;
}

/// One struct as a source, which hydrates and undoes as a whole, with a source for each field.
///
/// A reader of one field is not woken by another, and writing a field clones no other.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_macros::Observable;
/// # use millrace_state::ObservableStruct;
/// #[derive(Clone, Debug, Default, PartialEq, Observable)]
/// # #[observable(crate = millrace_state)]
/// struct Settings {
///     name: String,
///     volume: u8,
/// }
///
/// let settings = ObservableStruct::new(Settings::default());
/// settings.volume.set(7);
/// assert_eq!(settings.volume.get(), 7);
/// assert_eq!(settings.get(), Settings { name: String::new(), volume: 7 });
/// ```
pub struct ObservableStruct<S: HasFields> {
    cell: StateCell<S>,
    parts: Arc<Parts<S>>,
}

struct Parts<S: HasFields> {
    fields: S::Fields,
    triggers: Vec<Arc<Trigger>>,
}

cell_handle!([S: HasFields] ObservableStruct<S>, state: S, also: parts);

impl<S: HasFields> ObservableStruct<S> {
    /// An observable struct that starts at `value`.
    #[track_caller]
    pub fn new(value: S) -> Self {
        Self::around(StateCell::comparable_in_place(value, |_| true), Vec::new())
    }

    fn around(cell: StateCell<S>, mut triggers: Vec<Arc<Trigger>>) -> Self {
        let fields = S::fields(&mut FieldMaker {
            cell: &cell,
            triggers: &mut triggers,
            made: 0,
        });
        let parts = Arc::new(Parts { fields, triggers });
        Self { cell, parts }
    }

    /// Replaces the whole struct. Only the readers of fields that differ are woken.
    #[track_caller]
    pub fn set(&self, value: S) {
        self.edit(Some(value), swap_if_different);
    }

    /// Edits a copy of the whole struct, as one change. A panic in `edit` changes nothing.
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut S)) {
        self.edit(None, |whole, spare| edit_copy(whole, spare, edit));
    }

    #[track_caller]
    fn edit(&self, mut spare: Option<S>, edit: impl FnOnce(&mut S, &mut Option<S>) -> bool) {
        let notify = || self.parts.triggers.iter().for_each(|field| field.notify());
        (self.cell).update_noting(|whole| edit(whole, &mut spare).then(notify), |_, ()| None);
    }
}

impl<S: HasFields> Deref for ObservableStruct<S> {
    type Target = S::Fields;

    fn deref(&self) -> &S::Fields {
        &self.parts.fields
    }
}

impl<S: HasFields> Run for ObservableStruct<S> {
    fn unowned(&self) -> Self {
        Self::around(self.cell.unowned(), self.parts.triggers.clone())
    }
}

impl<S: HasFields + Default> Default for ObservableStruct<S> {
    #[track_caller]
    fn default() -> Self {
        Self::new(S::default())
    }
}

#[doc(hidden)]
pub struct FieldMaker<'a, S: State> {
    cell: &'a StateCell<S>,
    triggers: &'a mut Vec<Arc<Trigger>>,
    made: usize,
}

impl<S: State> FieldMaker<'_, S> {
    pub fn field<T: State + PartialEq>(
        &mut self,
        part: fn(&S) -> &T,
        part_mut: fn(&mut S) -> &mut T,
    ) -> Field<S, T> {
        if self.made == self.triggers.len() {
            self.triggers.push(Arc::default());
        }
        let trigger = self.triggers[self.made].clone();
        self.made += 1;
        Field {
            value: (self.cell).select_part(trigger.clone(), move |whole| part(whole).clone()),
            cell: self.cell.clone(),
            trigger,
            part,
            part_mut,
        }
    }
}

/// One field, of type `T`, of an [`ObservableStruct`] that holds an `S`.
#[derive(Clone)]
pub struct Field<S: State, T: State> {
    cell: StateCell<S>,
    value: Computed<T>,
    trigger: Arc<Trigger>,
    part: fn(&S) -> &T,
    part_mut: fn(&mut S) -> &mut T,
}

impl<S: State, T: State + PartialEq> Field<S, T> {
    /// Sets the field, unless `value` equals the current one.
    #[track_caller]
    pub fn set(&self, value: T) {
        self.edit(Some(value), swap_if_different);
    }

    /// Edits a copy of the field, with no other write in between. A panic changes nothing.
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut T)) {
        self.edit(None, |field, spare| edit_copy(field, spare, edit));
    }

    #[track_caller]
    fn edit(&self, mut spare: Option<T>, edit: impl FnOnce(&mut T, &mut Option<T>) -> bool) {
        let (part_mut, notify) = (self.part_mut, || self.trigger.notify());
        let replay = |whole: &S, (): &()| {
            let field = (self.part)(whole).clone();
            Some(Box::new(move |whole: &mut S| *part_mut(whole) = field) as Replay<S>)
        };
        (self.cell).update_noting(
            |whole| edit(part_mut(whole), &mut spare).then(notify),
            replay,
        );
    }
}

impl<S: State, T: State> Source for Field<S, T> {
    type State = T;

    fn origin(&self) -> Origin<'_, T> {
        self.value.origin()
    }
}

impl<S: State, T: State> fmt::Debug for Field<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field").field("of", &self.cell).finish()
    }
}
