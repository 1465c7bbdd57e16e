use std::rc::Rc;
use std::time::Duration;

use millrace_style::*;
use millrace_widgets::*;

use crate::setters::{setters, style_setter};
use crate::{LocaleCx, Material, Scaffold, icon_button, styles, text_button};

const NO_HOST: &str = "a snackbar needs a `scaffold` to appear in. Show it from a widget inside \
    one, or from anywhere under a `material_app` or `snackbar_host` whose page is one";

/// A short message at the bottom of the page, for [`show_snackbar`]. It goes after 4 seconds, or 10
/// if it has an action, but not while it has the mouse or the focus.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(scaffold(text_button("Archive").on_tap(|cx| {
///     show_snackbar(cx, snackbar("Archived").action("Undo", |_| println!("undone")));
/// })));
/// tester.tap("Archive");
/// tester.settle();
/// assert!(tester.has("Archived"));
/// ```
pub fn snackbar(message: impl ToString) -> Snackbar {
    Snackbar {
        message: message.to_string(),
        action: None,
        duration: None,
        closable: false,
        style: BoxStyler::new(),
    }
}

/// What [`snackbar`] makes.
#[derive(Clone)]
pub struct Snackbar {
    message: String,
    action: Option<(String, Callback)>,
    duration: Option<Duration>,
    closable: bool,
    style: BoxStyler,
}

impl Snackbar {
    setters! {
        /// Adds a button, which acts at most once and hides the snackbar.
        action(label: impl ToString, callback: impl Fn(&mut EventCx) + 'static) => action = Some((label.to_string(), Callback::plain(callback)));
        /// Sets how long it stays.
        duration(duration: Duration) => duration = Some(duration);
        /// Adds a button that hides it.
        closable() => closable = true;
    }

    style_setter!();

    fn view(&self, host: StateHandle<Host>, serial: u64, cx: &mut BuildCx) -> Widget {
        // One that is fading out, or has been replaced, must not act again.
        let end = move |cx: &mut EventCx| {
            host.update(cx, |shown, _| {
                shown.serial == serial && shown.snackbar.take().is_some()
            }) == Some(true)
        };
        let action = self.action.clone().map(|(label, action)| {
            (text_button(label).style(BoxStyler::new().foreground(colors::INVERSE_PRIMARY))).on_tap(
                move |cx| {
                    if end(cx) {
                        action.call(cx, ());
                    }
                },
            )
        });
        let close = self.closable.then(|| {
            icon_button(Icon::Close, cx.tr_or("millrace-close", "Close"))
                .style(BoxStyler::new().foreground(colors::INVERSE_ON_SURFACE))
                .on_tap(move |cx| _ = end(cx))
        });
        let message = text(&self.message).max_lines(2).ellipsis();
        let message = semantics(message.padding(Edges::directional(0.0, 14.0, 8.0, 14.0)));
        let message = message.role(Role::Status).live(true).merge();
        let bar = Material::themed(styles::SNACKBAR, row((expanded(message), action, close)));
        // The ring's usual colour is lost on the inverse surface.
        let bar = token_scope(bar.style(self.style.clone()))
            .token(styles::FOCUS_RING, cx.token(colors::INVERSE_PRIMARY));
        let region = PointerRegion::new(bar)
            .on_hover(host.handler_with(|shown, _, over: bool| shown.hovered = over));
        focus(region)
            .can_focus(false)
            .on_focus_change(host.handler_with(|shown, _, within: bool| shown.focused = within))
            .on_key(move |cx, event| event.is_press(Modifiers::NONE, KeyName::Escape) && end(cx))
            .padding(Insets::new(16.0, 0.0, 16.0, 16.0))
            .key(serial)
    }
}

/// Shows a snackbar in place of any other. It stays when the page changes.
#[track_caller]
pub fn show_snackbar(cx: &mut EventCx, snackbar: Snackbar) {
    let has_scaffold = |host: &StateHandle<Host>| {
        let mut all = cx.get(host.id()).into_iter().flat_map(ElementRef::subtree);
        all.any(|element| element.widget().downcast_ref::<Scaffold>().is_some())
    };
    let is_inside = cx.find::<super::scaffold::Page>().is_some();
    let host = cx.find::<Current>().map(|current| current.host);
    let Some(host) = host.filter(|host| is_inside || has_scaffold(host)) else {
        return cx.report(NO_HOST);
    };
    let seconds = if snackbar.action.is_some() { 10 } else { 4 };
    let duration = snackbar.duration.unwrap_or(Duration::from_secs(seconds));
    host.update(cx, |shown, cx| {
        *shown = Shown {
            snackbar: Some(Rc::new(snackbar)),
            serial: shown.serial + 1,
            ..Shown::default()
        };
        shown.hide_after(duration, cx);
    });
}

/// Hides the snackbar, if one is shown.
pub fn hide_snackbar(cx: &mut EventCx) {
    if let Some(current) = cx.find::<Current>() {
        current.host.update(cx, |shown, _| shown.snackbar = None);
    }
}

/// Has all the scaffolds in `child` share one snackbar. The app widget has one of these.
#[track_caller]
pub fn snackbar_host(child: impl IntoWidget) -> Widget {
    Widget::stateful(Host(child.into_widget()))
}

pub(super) fn has_host(cx: &Cx) -> bool {
    cx.find::<Current>().is_some()
}

/// Where a scaffold shows the snackbar. It is as tall as what shows of it.
pub(super) fn snackbar_slot() -> Widget {
    builder(|cx| {
        let view = cx.inherited::<Current>().and_then(|current| {
            Some(
                current
                    .snackbar
                    .as_ref()?
                    .view(current.host, current.serial, cx),
            )
        });
        switcher(Duration::from_millis(200), view)
            .curve(Curve::FAST_OUT_SLOW_IN)
            .alignment(Alignment::BOTTOM_CENTER)
            .transition(|bar, t| align(Alignment::TOP_CENTER, bar.opacity(t)).height_factor(t))
    })
}

struct Host(Widget);

#[derive(Default)]
struct Shown {
    snackbar: Option<Rc<Snackbar>>,
    serial: u64,
    hovered: bool,
    focused: bool,
}

impl Shown {
    fn hide_after(&self, delay: Duration, cx: &mut UpdateCx<Host>) {
        let serial = self.serial;
        cx.after(delay, move |shown, cx| {
            if shown.serial != serial || shown.snackbar.is_none() {
                return;
            }
            match shown.hovered || shown.focused {
                true => shown.hide_after(Duration::from_secs(2), cx),
                false => shown.snackbar = None,
            }
        });
    }
}

struct Current {
    host: StateHandle<Host>,
    snackbar: Option<Rc<Snackbar>>,
    serial: u64,
}

impl PartialEq for Current {
    fn eq(&self, other: &Self) -> bool {
        (self.host, self.serial, self.snackbar.is_some())
            == (other.host, other.serial, other.snackbar.is_some())
    }
}

impl StatefulWidget for Host {
    type State = Shown;

    fn init(&self, _: &mut StateCx<Self>) -> Shown {
        Shown::default()
    }

    // Today's message would contradict an earlier state.
    fn past_state(&self, _: &Self, _: &Shown, _: &mut StateCx<Self>) -> Option<Shown> {
        Some(Shown::default())
    }

    fn build(&self, shown: &mut Shown, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let current = Current {
            host: cx.handle(),
            snackbar: shown.snackbar.clone(),
            serial: shown.serial,
        };
        inherited(current, &self.0)
    }
}
