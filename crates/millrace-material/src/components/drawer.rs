use std::time::Duration;

use millrace_style::*;
use millrace_widgets::*;

use super::pull::pullable;
use super::towards_end;
use crate::ink::Ring;
use crate::setters::{setters, style_setter};
use crate::{Material, NavigatorCx, Route, ink_well, styles};

/// A panel of destinations. Give it to [`Scaffold::drawer`](crate::Scaffold::drawer), or make it
/// [`permanent`](Drawer::permanent) and put it in a row.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// let menu = drawer()
///     .heading("Mail")
///     .destination(Icon::Inbox, "Inbox", true, |cx| cx.pop())
///     .child(divider());
/// ```
#[must_use]
pub fn drawer() -> Drawer {
    Drawer::default()
}

/// The widget that [`drawer`] makes.
#[derive(Clone, Default)]
pub struct Drawer {
    children: Vec<Widget>,
    permanent: bool,
    style: BoxStyler,
}

impl Drawer {
    /// Adds any widget.
    #[must_use]
    #[track_caller]
    pub fn child(mut self, child: impl IntoWidget) -> Self {
        self.children.push(child.into_widget());
        self
    }

    /// Adds the title of a group of destinations.
    #[must_use]
    pub fn heading(self, heading: impl ToString) -> Self {
        let heading = heading.to_string();
        self.child(builder(move |cx| {
            let heading = styled_text(cx.token(styles::DRAWER_HEADING), &heading);
            semantics(heading.padding((16.0, 18.0)))
                .role(Role::Heading)
                .merge()
        }))
    }

    /// Adds a destination. Picking it does not close the drawer: pop it in `on_tap`.
    #[must_use]
    pub fn destination(
        self,
        glyph: impl Into<Glyph>,
        label: impl ToString,
        selected: bool,
        on_tap: impl Fn(&mut EventCx) + 'static,
    ) -> Self {
        let content = row((icon(glyph), text(label).no_wrap().ellipsis().expanded()));
        let surface = Material::themed(styles::DRAWER_DESTINATION, content.spacing(12.0));
        let ink = ink_well(()).selected(selected).on_tap(on_tap);
        self.child(ink.on_surface(surface, Ring::Inside))
    }

    setters! {
        /// Makes it flat and square, to stand beside the content in a wide window.
        permanent() => permanent = true;
    }

    style_setter!();
}

impl StatelessWidget for Drawer {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let list = column(self.children.as_slice()).cross_align(CrossAlign::Stretch);
        let list = scroll_view(list.shrink()).padding(12.0);
        let content = align(Alignment::TOP_CENTER, focus(list).group());
        let mut surface = Material::themed(styles::DRAWER, content);
        if self.permanent {
            surface = surface.style(BoxStyler::new().radius(0.0).elevation(None));
        }
        semantics(surface.style(self.style.clone())).role(Role::Navigation)
    }
}

/// A route that slides `drawer` in from the side where text begins. Swiping it back closes it.
#[track_caller]
pub fn drawer_route<T: 'static>(drawer: impl IntoWidget) -> Route<T> {
    // Some of the barrier always shows, to be tapped.
    let placed = align(Alignment::CENTER_START, pullable(Axis::Horizontal, drawer))
        .padding(Edges::directional(0.0, 0.0, 56.0, 0.0));
    Route::modal(placed)
        .durations(Duration::from_millis(250), Duration::from_millis(200))
        .transition(|t, child| {
            builder(move |cx| {
                let width = cx.window().size.width.min(DRAWER_TRAVEL);
                let side = -towards_end(cx) * width;
                translate((side * (1.0 - Curve::FAST_OUT_SLOW_IN.at(t)), 0.0), &child)
            })
        })
}

/// Enough to hide the widest drawer, and its shadow.
const DRAWER_TRAVEL: f64 = 400.0;

/// Pushes a [`drawer_route`].
#[track_caller]
pub fn show_drawer(cx: &mut EventCx, drawer: impl IntoWidget) {
    cx.push(drawer_route::<()>(drawer));
}
