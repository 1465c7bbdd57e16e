//! The Material 3 components: each is a style from [`styles`](crate::styles) plus behaviour.

mod app_bar;
mod bottom_sheet;
mod button;
mod card;
mod dialog;
mod divider;
mod drawer;
mod field;
mod field_frame;
mod icon_button;
mod list_tile;
mod navigation_bar;
mod progress;
mod scaffold;
mod snackbar;
mod toggle;

pub use app_bar::{AppBar, app_bar};
pub use bottom_sheet::{bottom_sheet_route, show_bottom_sheet};
pub use button::{
    MaterialButton, elevated_button, filled_button, outlined_button, text_button, tonal_button,
};
pub use card::{Card, card};
pub use dialog::{Dialog, dialog, dialog_route, show_dialog};
pub use divider::{Divider, divider};
pub use drawer::{Drawer, drawer, drawer_route, show_drawer};
pub use field::{MaterialField, filled_field, outlined_field};
pub use icon_button::{FloatingButton, IconButton, floating_button, icon_button};
pub use list_tile::{ListTile, list_tile};
pub use navigation_bar::{NavigationBar, navigation_bar};
pub use progress::{ProgressIndicator, circular_progress, linear_progress};
pub use scaffold::{Scaffold, scaffold};
pub use snackbar::{Snackbar, hide_snackbar, show_snackbar, snackbar, snackbar_host};
pub use toggle::{Toggle, check_box, switch};

use millrace_widgets::{Align, IntoWidget, center};

/// Centres `child` in whatever least size it is given, and asks for no more.
fn snug(child: impl IntoWidget) -> Align {
    center(child).width_factor(1.0).height_factor(1.0)
}
