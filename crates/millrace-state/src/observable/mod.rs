//! Observable values, lists, maps and structs, and reactions to them.

mod fields;
mod list;
mod map;
mod reactions;
mod value;
pub mod workers;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub use fields::{Field, FieldMaker, HasFields, ObservableStruct};
pub use list::{ListChange, ObservableList};
pub use map::{MapChange, ObservableMap};
use millrace_core::State;
use millrace_core::extend::StateCell;
pub use reactions::{reaction, when};
pub use value::Observable;

/// Like `update_noting`, for an `edit` that runs user code on a copy of the part it changes: a
/// panic has then changed nothing, so nothing is published.
#[track_caller]
fn edit_part<S: State, Note: Send + 'static>(
    cell: &StateCell<S>,
    edit: impl FnOnce(&mut S) -> Option<Note>,
) {
    let mut panic = None;
    cell.update_noting(|state| {
        let edited = catch_unwind(AssertUnwindSafe(|| edit(state)));
        edited.map_err(|payload| panic = Some(payload)).ok()?
    });
    if let Some(payload) = panic {
        resume_unwind(payload);
    }
}

/// Lends `edit` a copy of `part`. If that comes back different, swaps it in and returns the old.
fn edit_copy<T: Clone + PartialEq>(part: &mut T, edit: impl FnOnce(&mut T)) -> Option<T> {
    let mut copy = part.clone();
    edit(&mut copy);
    replace_if_different(part, copy)
}

fn replace_if_different<T: PartialEq>(part: &mut T, new: T) -> Option<T> {
    (*part != new).then(|| std::mem::replace(part, new))
}
