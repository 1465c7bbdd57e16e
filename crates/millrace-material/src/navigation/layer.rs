//! The widgets that show one route.

use millrace_style::ThemeCx;
use millrace_widgets::*;

use super::route::Spec;
use super::stack::{Entry, Presence, RouteStack};
use super::{NavigatorCx, PageTransition};
use crate::LocaleCx;

const SCRIM_OPACITY: f64 = 0.32;

/// Where a route stands in its stack.
#[derive(PartialEq)]
pub(super) struct Place {
    pub name: Option<String>,
    pub can_pop: bool,
    pub is_current: bool,
}

pub(super) fn layers(
    routes: &RouteStack,
    transition: PageTransition,
    direction: TextDirection,
) -> Vec<Widget> {
    let entries = &routes.entries;
    let top = routes.top().map(|top| top.spec.id);
    let hides_all_below = |entry: &Entry| entry.spec.is_page && !entry.is_moving();
    let lowest_shown = entries.iter().rposition(hides_all_below).unwrap_or(0);

    let layer = |(index, entry): (usize, &Entry)| {
        let Entry { spec, shown, .. } = entry;
        let is_current = top == Some(spec.id);
        let place = Place {
            name: spec.name.clone(),
            can_pop: entries[..index].iter().any(Entry::is_open),
            is_current,
        };
        let content = content(entry, place);
        let content = match &spec.transition {
            Some(wrap) => wrap(*shown, content),
            None if spec.is_page => transition.arriving(*shown, direction, content),
            None => opacity(Curve::EASE_OUT.at(*shown), content).into_widget(),
        };
        // A hidden page stays where it belongs, so that whatever measures it finds it there.
        let is_shown = index >= lowest_shown;
        let pushes_aside = |above: &&Entry| above.spec.is_page && above.spec.transition.is_none();
        let above = entries[index + 1..].iter().filter(pushes_aside);
        let covered = above.map(|above| above.shown).fold(0.0, f64::max);
        let content = transition.covered(if is_shown { covered } else { 0.0 }, direction, content);

        let layer = stack((barrier(spec, *shown), content)).fit(StackFit::Expand);
        let layer = semantics(layer).exclude_descendants(!is_current);
        let layer = ignore_pointer(entry.presence != Presence::Open, layer);
        visibility(is_shown, layer).keep_size().key(spec.id)
    };
    entries.iter().enumerate().map(layer).collect()
}

fn content(entry: &Entry, place: Place) -> Widget {
    // A scope that refuses the focus is not searched for it, and so remembers who had it.
    let scope = focus(&entry.spec.child)
        .scope()
        .id(entry.focus)
        .autofocus(place.is_current)
        .can_focus(place.is_current)
        .block_descendants(!place.is_current);
    let content = inherited(place, scope).into_widget();
    let content = match entry.spec.is_page {
        true => Backdrop(content).into_widget(),
        false => content,
    };
    repaint_boundary(content).key(entry.spec.id.content())
}

/// The theme's surface colour, under a page or under the whole app.
pub(crate) struct Backdrop(pub Widget);

impl StatelessWidget for Backdrop {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        self.0.clone().background(cx.theme().colors.surface)
    }
}

fn barrier(spec: &Spec, shown: f64) -> Widget {
    if spec.is_page {
        return PointerRegion::new(()).into_widget();
    }
    let (color, dismissible) = (spec.barrier_color, spec.dismissible);
    builder(move |cx| {
        let color = color.unwrap_or_else(|| cx.theme().colors.scrim.with_alpha(SCRIM_OPACITY));
        let color = color.with_alpha(0.0).lerp(color, Curve::EASE.at(shown));
        let dismiss = |cx: &mut EventCx| _ = cx.maybe_pop();
        let scrim = PointerRegion::new(().background(color));
        if !dismissible {
            return scrim.into_widget();
        }
        semantics(scrim.gesture(Tap::new().on_tap(dismiss)))
            .role(Role::Button)
            .label(cx.tr_or("millrace-dismiss", "Dismiss"))
            .on_action(SemanticAction::Click, dismiss)
            .on_action(SemanticAction::Dismiss, dismiss)
            .into_widget()
    })
}
