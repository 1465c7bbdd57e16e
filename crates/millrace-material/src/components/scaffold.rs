use millrace_style::*;
use millrace_widgets::*;

use super::snackbar::{has_host, snackbar_slot};
use crate::setters::{setters, style_setter};
use crate::{Material, snackbar_host, styles};

/// A page: a surface that fills its room, with `body` between the bars. It shows the snackbars.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let page = scaffold(center(text("No mail")))
///     .app_bar(app_bar("Inbox"))
///     .floating_button(floating_button(Icon::Edit, "Compose").on_tap(|_| {}));
/// assert_eq!(Tester::new(page).texts(), ["Inbox", "No mail"]);
/// ```
#[track_caller]
#[must_use]
pub fn scaffold(body: impl IntoWidget) -> Scaffold {
    Scaffold {
        body: body.into_widget(),
        ..Scaffold::default()
    }
}

/// The widget that [`scaffold`] makes.
#[derive(Clone, Default)]
pub struct Scaffold {
    body: Widget,
    app_bar: Option<Widget>,
    navigation_bar: Option<Widget>,
    floating_button: Option<Widget>,
    drawer: Option<Widget>,
    style: BoxStyler,
}

impl Scaffold {
    setters! {
        /// Puts a bar at the top.
        app_bar(bar: impl IntoWidget) => app_bar = Some(bar.into_widget());
        /// Puts a bar at the bottom.
        navigation_bar(bar: impl IntoWidget) => navigation_bar = Some(bar.into_widget());
        /// Floats a button over the body's last corner, above any snackbar.
        floating_button(button: impl IntoWidget) => floating_button = Some(button.into_widget());
        /// Gives the app bar a menu button, which opens this.
        drawer(drawer: impl IntoWidget) => drawer = Some(drawer.into_widget());
    }

    style_setter!();
}

/// What a scaffold tells the widgets inside it.
pub(super) struct Page {
    pub drawer: Option<Widget>,
}

impl StatelessWidget for Scaffold {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let button = (self.floating_button.as_ref()).map(|button| button.padding(16.0));
        // Of nested scaffolds, the outermost shows the snackbar.
        let snackbar = cx.find::<Page>().is_none().then(snackbar_slot);
        let floating = column((button, snackbar))
            .cross_align(CrossAlign::End)
            .shrink();
        let middle = stack((
            focus(&self.body).group(),
            positioned(floating).left(0.0).right(0.0).bottom(0.0),
        ));
        let content = column((
            self.app_bar.clone(),
            middle.fit(StackFit::Expand).expanded(),
            self.navigation_bar.clone(),
        ));
        let surface = Material::themed(styles::SCAFFOLD, content.cross_align(CrossAlign::Stretch));
        let page = Inherited::new(
            std::rc::Rc::new(Page {
                drawer: self.drawer.clone(),
            }),
            |old, new| old.drawer.is_some() != new.drawer.is_some(),
            surface.style(self.style.clone()),
        );
        match has_host(cx) {
            true => page.into_widget(),
            false => snackbar_host(page),
        }
    }
}
