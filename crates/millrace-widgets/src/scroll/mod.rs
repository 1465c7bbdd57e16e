//! Scroll views, lazy lists and their rows.

mod controller;
mod dismissible;
mod drag;
mod grip;
mod lazy_list;
mod lift;
mod list_layout;
mod reorderable;
mod row_builder;
mod row_focus;
mod row_window;
mod scrollable;
mod scrollbar;
mod storage;
mod view;

pub use controller::{ScrollController, ScrollMetrics};
pub use dismissible::{DismissDirection, Dismissible, dismissible};
pub use grip::drag_handle;
pub use lazy_list::{LazyList, lazy_list};
pub use reorderable::{ReorderableList, reorderable_list};
pub use scrollbar::ScrollbarStyle;
pub use storage::{PageStorage, page_storage};
pub use view::{ScrollView, scroll_view};
