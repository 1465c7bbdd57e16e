use millrace_widgets::*;

use super::route::RouteId;

/// While `blocks`, keeps the user from leaving the route that `child` is in by the back key, the
/// back button, Escape or the barrier. [`pop`](crate::NavigatorCx::pop) still closes it.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let editor = |_: &mut BuildCx| {
///     pop_guard(true, text("Unsaved")).on_blocked(|cx| cx.push_page(text("Discard changes?")))
/// };
/// let mut tester = Tester::new(navigator(()).route("/edit", editor).initial_route("/edit"));
/// tester.press_key(KeyName::Back);
/// tester.settle();
/// assert_eq!(tester.texts(), ["Discard changes?"]);
/// ```
#[track_caller]
#[must_use]
pub fn pop_guard(blocks: bool, child: impl IntoWidget) -> PopGuard {
    PopGuard {
        blocks,
        on_blocked: Callback::default(),
        child: child.into_widget(),
    }
}

/// The widget that [`pop_guard`] makes.
#[derive(Clone)]
pub struct PopGuard {
    blocks: bool,
    on_blocked: Callback,
    child: Widget,
}

impl PopGuard {
    /// Called each time the user is kept from leaving.
    #[must_use]
    pub fn on_blocked(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_blocked = Callback::plain(callback);
        self
    }

    pub(super) fn tell_blocked(&self, cx: &mut EventCx) {
        self.on_blocked.call(cx, ());
    }
}

into_widget!(stateful PopGuard);

// Stateful only so that a handle can lend the callback this widget's context.
impl StatefulWidget for PopGuard {
    type State = ();

    fn init(&self, _: &mut StateCx<Self>) {}

    fn build(&self, (): &mut (), _: &mut StateCx<Self>) -> impl IntoWidget {
        self.child.clone()
    }
}

pub(super) fn objections(cx: &Cx, route: RouteId) -> Vec<StateHandle<PopGuard>> {
    let blocks = |element: &ElementRef| {
        let guard = element.widget().downcast_ref::<PopGuard>();
        guard.is_some_and(|guard| guard.blocks)
    };
    let content = cx.global(route.content()).into_iter();
    let guards = content.flat_map(ElementRef::subtree).filter(blocks);
    guards.filter_map(ElementRef::handle).collect()
}
