//! Navigation from callbacks and builds.

use std::iter::once;

use millrace_widgets::*;

use super::guard::objections;
use super::layer::Place;
use super::route::{Answer, Completion, RouteId, Spec};
use super::{Navigator, Popped, Route};

mod sealed {
    pub trait Sealed {}

    impl Sealed for millrace_widgets::BuildCx<'_> {}
    impl Sealed for millrace_widgets::EventCx<'_> {}
}

/// Opens and closes routes from a callback.
///
/// The navigator is the nearest one above the widget or, if there is none, the first one below,
/// so that a listener around the whole app can navigate too. The last route is never popped.
pub trait NavigatorCx: sealed::Sealed {
    /// Opens a route. Await the result, or drop it and use [`Route::on_result`].
    #[track_caller]
    fn push<T: 'static>(&mut self, route: Route<T>) -> Popped<T>;

    /// Opens `page` as a [`Route::page`] with no result.
    #[track_caller]
    fn push_page(&mut self, page: impl IntoWidget) {
        self.push(Route::<()>::page(page));
    }

    /// Opens the route of this name: the home page for `"/"`, else a listed route, a generated
    /// one or the one for unknown names. If there is none, that is reported and nothing changes.
    #[track_caller]
    fn push_named(&mut self, name: &str) {
        self.push_named_for::<()>(name);
    }

    /// Like [`push_named`](Self::push_named), for a route that is popped with a `T`.
    #[track_caller]
    fn push_named_for<T: 'static>(&mut self, name: &str) -> Popped<T>;

    /// Opens a route in place of the top one, whose result is `None`.
    #[track_caller]
    fn replace<T: 'static>(&mut self, route: Route<T>) -> Popped<T>;

    /// Opens the route of this name in place of the top one.
    #[track_caller]
    fn replace_named(&mut self, name: &str);

    /// Closes the top route with no result.
    #[track_caller]
    fn pop(&mut self);

    /// Closes the top route with a result. One of the wrong type is reported, and the route stays.
    #[track_caller]
    fn pop_with<T: 'static>(&mut self, result: T);

    /// Does what the back key does: closes the top route unless it is not dismissible or a
    /// [`pop_guard`](crate::pop_guard) objects. Returns whether it closed.
    #[track_caller]
    fn maybe_pop(&mut self) -> bool;

    /// Closes every route above the highest of this name. If none has it, that is reported and
    /// nothing changes.
    #[track_caller]
    fn pop_until(&mut self, name: &str);
}

impl NavigatorCx for EventCx<'_> {
    fn push<T: 'static>(&mut self, route: Route<T>) -> Popped<T> {
        let (spec, completion, popped) = route.open(self);
        open(self, spec, completion);
        popped
    }

    fn push_named_for<T: 'static>(&mut self, name: &str) -> Popped<T> {
        let Some(route) = resolve(self, name) else {
            return Popped::never_opened();
        };
        let (spec, completion, popped) = route.awaiting(self);
        open(self, spec, completion);
        popped
    }

    fn replace<T: 'static>(&mut self, route: Route<T>) -> Popped<T> {
        let (spec, completion, popped) = route.open(self);
        let replaced =
            nearest(self).update(self, |routes, cx| routes.replace(cx, spec, completion));
        if let Some(replaced) = replaced.flatten() {
            replaced.complete(self, None);
        }
        popped
    }

    fn replace_named(&mut self, name: &str) {
        if let Some(route) = resolve(self, name) {
            self.replace(route);
        }
    }

    fn pop(&mut self) {
        close(self, None, None);
    }

    fn pop_with<T: 'static>(&mut self, result: T) {
        close(self, None, Some(Answer::new(result)));
    }

    fn maybe_pop(&mut self) -> bool {
        dismiss(self, |_| true) == Some(true)
    }

    fn pop_until(&mut self, name: &str) {
        let above = nearest(self).read(self).and_then(|routes| {
            let open: Vec<_> = routes.open().rev().map(|entry| &entry.spec).collect();
            let count = (open.iter()).position(|spec| spec.name.as_deref() == Some(name))?;
            Some(open[..count].iter().map(|spec| spec.id).collect::<Vec<_>>())
        });
        let Some(above) = above else {
            return self.report(format!(
                "cannot pop until {name:?}, as no open route has that name. Push it by name, or \
                 name it with `Route::name`"
            ));
        };
        // The top one goes last, so that its heroes fly to the page that is uncovered.
        for &route in above.iter().rev() {
            close(self, Some(route), None);
        }
    }
}

#[track_caller]
fn nearest(cx: &Cx) -> StateHandle<Navigator> {
    let element = cx.element();
    let mut around = once(element).chain(element.ancestors());
    let found = around.find_map(ElementRef::handle);
    match found.or_else(|| element.subtree().find_map(ElementRef::handle)) {
        Some(navigator) => navigator,
        None => cx.fail(
            "there is no navigator to open or close a route in. Put this widget in \
             `material_app().home(..)` or in `navigator(..)`",
        ),
    }
}

#[track_caller]
fn resolve(cx: &mut Cx, name: &str) -> Option<Route> {
    let element = cx.get(nearest(cx).id())?;
    let navigator = element.widget().downcast_ref::<Navigator>()?;
    match navigator.table.resolve(name) {
        Ok(route) => Some(route),
        Err(message) => {
            cx.report(message);
            None
        }
    }
}

#[track_caller]
fn open(cx: &mut EventCx, spec: Spec, completion: Completion) {
    nearest(cx).update(cx, |routes, cx| routes.push(cx, spec, completion));
}

#[track_caller]
pub(super) fn close(cx: &mut EventCx, route: Option<RouteId>, answer: Option<Answer>) {
    let holds_route = |navigator: &StateHandle<Navigator>| {
        let held = navigator.read(cx).zip(route);
        held.is_some_and(|(routes, route)| routes.get(route).is_some())
    };
    // An exit may be used inside a navigator that is nested in its route.
    let holder = (cx.element().ancestors())
        .filter_map(ElementRef::handle)
        .find(holds_route);
    let navigator = match holder {
        Some(holder) => holder,
        None => nearest(cx),
    };
    match navigator.update(cx, |routes, cx| routes.pop(cx, route, answer.as_ref())) {
        Some(Ok(Some(completion))) => completion.complete(cx, answer),
        Some(Err(message)) => cx.report(message),
        _ => {}
    }
}

/// The user's wish to close the top route, if it `applies` to that. Returns `None` if this
/// navigator has nothing to close and no guard to tell, and else whether the route gave way.
#[track_caller]
pub(super) fn dismiss(cx: &mut EventCx, applies: impl Fn(&Spec) -> bool) -> Option<bool> {
    let routes = nearest(cx).read(cx)?;
    let (top, is_last) = (&routes.top()?.spec, routes.open().count() == 1);
    if !applies(top) {
        return None;
    }
    let (dismissible, objections) = (top.dismissible, objections(cx, top.id));
    if is_last && objections.is_empty() {
        return None;
    }
    let closes = dismissible && objections.is_empty();
    if closes {
        cx.pop();
    }
    for guard in objections {
        guard.update_quietly(cx, |(), cx| cx.widget().tell_blocked(cx));
    }
    Some(closes)
}

/// Every navigator under the mouse sees the press, innermost first, and only one may act on it.
pub(super) fn go_back(cx: &mut EventCx, press: PointerId) {
    let own = nearest(cx);
    let is_spent = own
        .read(cx)
        .is_some_and(|routes| routes.spent_press == Some(press));
    if !is_spent && dismiss(cx, |_| true).is_some() {
        let around = cx.element().ancestors().filter_map(ElementRef::handle);
        for navigator in around.collect::<Vec<StateHandle<Navigator>>>() {
            navigator.update_quietly(cx, |routes, _| routes.spent_press = Some(press));
        }
    }
}

/// What a widget can ask about the route that it is in. It rebuilds when the answer changes.
pub trait RouteCx: sealed::Sealed {
    /// Whether there is a route under this one to go back to.
    fn can_pop(&mut self) -> bool;

    /// Whether this route is the top one. Outside any navigator, it is.
    fn is_current_route(&mut self) -> bool;

    /// The route's name, if it has one.
    fn route_name(&mut self) -> Option<String>;
}

impl RouteCx for BuildCx<'_> {
    fn can_pop(&mut self) -> bool {
        self.inherited_part(|place: &Place| place.can_pop) == Some(true)
    }

    fn is_current_route(&mut self) -> bool {
        self.inherited_part(|place: &Place| place.is_current) != Some(false)
    }

    fn route_name(&mut self) -> Option<String> {
        self.inherited_part(|place: &Place| place.name.clone())?
    }
}
