//! Observable values, lists, maps and structs, and reactions to them.

mod fields;
mod list;
mod map;
mod reactions;
mod value;
mod watched;
pub mod workers;

pub use fields::{Field, FieldMaker, HasFields, ObservableStruct};
pub use list::{ListChange, ObservableList};
pub use map::{MapChange, ObservableMap};
pub use reactions::{reaction, when};
pub use value::Observable;

/// A batch copies a collection of up to this many items, to tell its readers if it ends as it began.
const COMPARED_LEN: usize = 1024;

/// Lends `edit` a copy of `part`, in `spare`. If that comes back different the two are swapped.
///
/// The caller keeps `spare` outside its edit, so that no destructor can upset a change.
fn edit_copy<T: Clone + PartialEq>(
    part: &mut T,
    spare: &mut Option<T>,
    edit: impl FnOnce(&mut T),
) -> bool {
    edit(spare.insert(part.clone()));
    swap_if_different(part, spare)
}

fn swap_if_different<T: PartialEq>(part: &mut T, spare: &mut Option<T>) -> bool {
    let different = spare.as_mut().filter(|new| *part != **new);
    different.map(|new| std::mem::swap(part, new)).is_some()
}
