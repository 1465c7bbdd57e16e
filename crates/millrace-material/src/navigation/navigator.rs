use std::fmt;
use std::ops::ControlFlow::{Break, Continue};

use millrace_widgets::*;

use super::context::{dismiss, go_back};
use super::layer::layers;
use super::route::{Answer, Completion, RouteId, Spec};
use super::stack::{Presence, RouteStack};
use super::table::RouteTable;
use super::{PageTransition, routing_setters};

/// A stack of routes that begins with `home`. [`material_app`](crate::material_app) has one
/// already; add another for a pane with a history of its own. Drive it with
/// [`NavigatorCx`](crate::NavigatorCx).
///
/// The back key, Alt+Left and the mouse's back button close the top route, and so does Escape if
/// that is modal. At the first route they pass to the navigator above. Covered pages keep their
/// state, and get the focus back where they had it.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let home = text("Inbox").on_tap(|cx| cx.push_named("/draft"));
/// let mut tester = Tester::new(navigator(home).route("/draft", |_| text("Draft")));
/// tester.tap("Inbox");
/// tester.settle();
/// assert_eq!(tester.texts(), ["Draft"]);
/// tester.press_key(KeyName::Back);
/// tester.settle();
/// assert_eq!(tester.texts(), ["Inbox"]);
/// ```
#[track_caller]
#[must_use]
pub fn navigator(home: impl IntoWidget) -> Navigator {
    Navigator::default().home(home)
}

/// The widget that [`navigator`] makes. The default has no routes yet.
#[derive(Clone, Default)]
pub struct Navigator {
    pub(crate) table: RouteTable,
    pub(crate) transition: PageTransition,
    pub(crate) heroes_arc: bool,
}

impl Navigator {
    routing_setters!();
}

impl fmt::Debug for Navigator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.table.pages.keys();
        f.debug_tuple("Navigator").field(&names).finish()
    }
}

into_widget!(stateful Navigator);

impl StatefulWidget for Navigator {
    type State = RouteStack;

    fn init(&self, cx: &mut StateCx<Self>) -> RouteStack {
        let mut routes = RouteStack::default();
        for route in self.table.initial_routes(cx) {
            let (spec, completion, _) = route.open(cx);
            routes.add(spec, completion, 1.0);
        }
        routes
    }

    fn past_state(
        &self,
        present: &Self,
        routes: &RouteStack,
        cx: &mut StateCx<Self>,
    ) -> Option<RouteStack> {
        let mut own = routes.at_rest();
        self.updated(present, &mut own, cx);
        Some(own)
    }

    fn updated(&self, _: &Self, routes: &mut RouteStack, _: &mut StateCx<Self>) {
        let specs = routes.entries.iter_mut().map(|entry| &mut entry.spec);
        for spec in specs.filter(|spec| spec.is_listed) {
            if let Some(page) = spec.name.as_ref().and_then(|name| self.table.listed(name)) {
                spec.child = page.clone();
            }
        }
    }

    fn build(&self, routes: &mut RouteStack, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let direction = cx.direction();
        let mut children = layers(routes, self.transition, direction);
        children.extend(
            routes
                .flights
                .shuttles(&routes.entries, self.heroes_arc, cx),
        );
        let content = inherited(
            routes.flights.absentees(),
            page_storage(stack(children).fit(StackFit::Expand)),
        );

        let on_pointer = |cx: &mut EventCx, event: PointerEvent| {
            if (event.phase, event.button) == (PointerPhase::Down, PointerButton::Back) {
                go_back(cx, event.pointer);
            }
        };
        let content = PointerRegion::new(content).on_pointer(on_pointer);
        focus(content).can_focus(false).on_key(on_key)
    }
}

fn on_key(cx: &mut EventCx, event: KeyEvent) -> bool {
    // A held key would otherwise run through the whole stack.
    if event.repeat {
        return false;
    }
    let is_back = event.is_press(Modifiers::NONE, KeyName::Back)
        || event.is_press(Modifiers::ALT, KeyName::ArrowLeft);
    let is_escape = event.is_press(Modifiers::NONE, KeyName::Escape);
    (is_back || is_escape) && dismiss(cx, |top| is_back || !top.is_page).is_some()
}

impl RouteStack {
    pub(super) fn push(
        &mut self,
        cx: &mut UpdateCx<Navigator>,
        spec: Spec,
        completion: Completion,
    ) {
        let (below, above) = (self.top().map(|top| top.spec.id), spec.id);
        self.add(spec, completion, 0.0);
        self.set_in_motion(cx, below.map(|below| (below, above)));
    }

    /// Returns the completion of the route that is replaced.
    pub(super) fn replace(
        &mut self,
        cx: &mut UpdateCx<Navigator>,
        spec: Spec,
        completion: Completion,
    ) -> Option<Completion> {
        let replaced = self.top().map(|top| top.spec.id);
        self.push(cx, spec, completion);
        self.get_mut(replaced?)?.close(Presence::Replaced)
    }

    /// Closes a route, or the top one, unless it is the only one.
    pub(super) fn pop(
        &mut self,
        cx: &mut UpdateCx<Navigator>,
        route: Option<RouteId>,
        answer: Option<&Answer>,
    ) -> Result<Option<Completion>, String> {
        let (Some(top), true) = (self.top(), self.open().count() > 1) else {
            return Ok(None);
        };
        let top = top.spec.id;
        let id = route.unwrap_or(top);
        let Some(entry) = self.get_mut(id).filter(|entry| entry.is_open()) else {
            return Ok(None);
        };
        if let Some((completion, answer)) = entry.completion().zip(answer) {
            completion.check(answer)?;
        }
        let completion = entry.close(Presence::Leaving);
        let uncovered = self.top().filter(|_| id == top);
        self.set_in_motion(cx, uncovered.map(|below| (id, below.spec.id)));
        Ok(completion)
    }

    /// `change` is the route that was on top and the one that now is.
    fn set_in_motion(&mut self, cx: &mut UpdateCx<Navigator>, change: Option<(RouteId, RouteId)>) {
        if let Some(top) = self.top() {
            cx.request_focus(top.focus);
        }
        if let Some((from, to)) = change {
            // Heroes can be measured only once both pages are laid out.
            cx.after_frame(move |routes, cx| routes.launch_heroes(cx, from, to));
        }
        if !self.ticker.is_some_and(|ticker| cx.is_running(ticker)) {
            self.ticker = Some(cx.ticker(|routes, cx, _| match routes.advance(cx.now()) {
                true => Continue(()),
                false => Break(()),
            }));
        }
    }
}
