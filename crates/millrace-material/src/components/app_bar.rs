use millrace_style::*;
use millrace_widgets::*;

use super::scaffold::Page;
use crate::setters::{setters, style_setter};
use crate::{
    IconButton, LocaleCx, Material, NavigatorCx, RouteCx, icon_button, show_drawer, styles,
};

/// The bar at the top of a page. It begins with a menu button if its scaffold has a drawer, or
/// else with a back button if there is a page to go back to.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// let bar = app_bar("Inbox").action(icon_button(Icon::Search, "Search").on_tap(|_| {}));
/// ```
#[must_use]
pub fn app_bar(title: impl ToString) -> AppBar {
    AppBar {
        title: title.to_string(),
        ..AppBar::default()
    }
}

/// The widget that [`app_bar`] makes.
#[derive(Clone, Default)]
pub struct AppBar {
    title: String,
    leading: Option<Widget>,
    actions: Vec<Widget>,
    centered: bool,
    style: BoxStyler,
}

impl AppBar {
    setters! {
        /// Replaces the menu or back button.
        leading(widget: impl IntoWidget) => leading = Some(widget.into_widget());
        /// Puts the title in the middle.
        centered() => centered = true;
    }

    /// Adds a widget at the end.
    #[must_use]
    #[track_caller]
    pub fn action(mut self, widget: impl IntoWidget) -> Self {
        self.actions.push(widget.into_widget());
        self
    }

    style_setter!();
}

fn implied_button(cx: &mut BuildCx) -> Option<IconButton> {
    let button = if cx
        .inherited::<Page>()
        .is_some_and(|page| page.drawer.is_some())
    {
        icon_button(Icon::Menu, cx.tr_or("millrace-menu", "Open the menu")).on_tap(|cx| {
            if let Some(drawer) = cx.find::<Page>().and_then(|page| page.drawer.clone()) {
                show_drawer(cx, drawer);
            }
        })
    } else if cx.can_pop() {
        icon_button(Icon::ArrowBack, cx.tr_or("millrace-back", "Back")).on_tap(|cx| {
            cx.maybe_pop();
        })
    } else {
        return None;
    };
    Some(button.style(BoxStyler::new().foreground(colors::ON_SURFACE)))
}

impl StatelessWidget for AppBar {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let leading = (self.leading.clone()).or_else(|| Some(implied_button(cx)?.into_widget()));
        let title = text(&self.title).no_wrap().ellipsis();
        let title = semantics(title).role(Role::Heading).merge();
        let indent = if leading.is_some() { 4.0 } else { 12.0 };
        let mut title = title.padding((indent, 0.0)).into_widget();
        if self.centered {
            // Each button takes 48 pixels; the side with fewer makes up the difference.
            let excess =
                48.0 * (self.actions.len() as f64 - f64::from(u8::from(leading.is_some())));
            let balance = Edges::directional(excess.max(0.0), 0.0, (-excess).max(0.0), 0.0);
            title = super::snug(title).padding(balance).into_widget();
        }
        let gap = (48.0 - cx.token(styles::TOUCH_TARGET)).clamp(0.0, 8.0) / 2.0;
        let slot = |widget: &Widget| widget.padding((gap, 0.0));
        let bar = row((leading.as_ref().map(slot), title.expanded()))
            .extend(self.actions.iter().map(slot));
        let surface = Material::themed(styles::APP_BAR, focus(bar).group());
        semantics(surface.style(self.style.clone())).role(Role::Toolbar)
    }
}
