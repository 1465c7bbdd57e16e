//! The Material 3 components: each is a style from [`styles`](crate::styles) plus behaviour.

mod app_bar;
mod bottom_sheet;
mod button;
mod card;
mod checkbox;
mod dialog;
mod divider;
mod drawer;
mod field;
mod field_frame;
mod icon_button;
mod list_tile;
mod navigation_bar;
mod progress;
mod pull;
mod scaffold;
mod snackbar;
mod switch;

pub use app_bar::{AppBar, app_bar};
pub use bottom_sheet::{bottom_sheet_route, show_bottom_sheet};
pub use button::{
    MaterialButton, elevated_button, filled_button, outlined_button, text_button, tonal_button,
};
pub use card::{Card, card};
pub use checkbox::{Checkbox, checkbox};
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
pub use switch::{Switch, switch};

use millrace_widgets::{Align, BuildCx, IntoWidget, TextDirection, center};

/// How far a mouse must travel to drag a component. A click that slips a little is still a click.
const CLICK_SLOP: f64 = 5.0;

/// The sign of a move to the side where text ends.
fn towards_end(cx: &mut BuildCx) -> f64 {
    match cx.direction() {
        TextDirection::Ltr => 1.0,
        TextDirection::Rtl => -1.0,
    }
}

/// Centres `child` in whatever least size it is given, and asks for no more.
fn snug(child: impl IntoWidget) -> Align {
    center(child).width_factor(1.0).height_factor(1.0)
}
