//! Heroes on their way from one page to another.

use std::collections::HashSet;

use millrace_widgets::*;

use super::arc::rect_on_arc;
use super::route::RouteId;
use super::stack::{Entry, Presence, RouteStack};
use super::{Hero, Navigator};

/// One end of a flight.
#[derive(Clone, Copy)]
struct Perch {
    hero: ElementId,
    page: RouteId,
    /// In the page's coordinates, which leave its transition out.
    bounds: Rect,
}

impl Perch {
    fn measure(cx: &Cx, hero: ElementId, page: RouteId) -> Option<Self> {
        let element = cx.get(hero).filter(|hero| hero.is_shown())?;
        let content = cx.global(page.content())?;
        let bounds = (element.transform_to(content)).transform_rect_bbox(element.size().to_rect());
        bounds.is_finite().then_some(Self { hero, page, bounds })
    }
}

struct Flight {
    id: Key,
    tag: Key,
    shuttle: Widget,
    from: Perch,
    to: Perch,
    /// The route whose transition paces the flight, and how far it was shown at take-off.
    pacer: (RouteId, f64),
    is_pop: bool,
    bounds: Rect,
    /// How far along the flight was when the hero that it is heading for vanished.
    lost_at: Option<f64>,
}

impl Flight {
    fn fly(&mut self, pacer: &Entry, arcs: bool, cx: &Cx) -> Widget {
        let at_take_off = self.pacer.1;
        let elapsed = match self.is_pop {
            true => 1.0 - pacer.shown / at_take_off,
            false => (pacer.shown - at_take_off) / (1.0 - at_take_off),
        };
        let t = Curve::FAST_OUT_SLOW_IN.at(elapsed.clamp(0.0, 1.0));

        let (goal, end) = match !self.is_pop && !pacer.is_open() {
            true => (&mut self.from, 0.0),
            false => (&mut self.to, 1.0),
        };
        match Perch::measure(cx, goal.hero, goal.page) {
            Some(moved) if end == 1.0 => *goal = moved,
            Some(_) => {}
            None => _ = self.lost_at.get_or_insert(t),
        }
        let alpha = self.lost_at.map_or(1.0, |lost_at| {
            ((end - t).abs() / (end - lost_at).abs().max(f64::EPSILON)).min(1.0)
        });

        let (from, to) = (self.from.bounds, self.to.bounds);
        self.bounds = match arcs {
            true => rect_on_arc(from, to, t),
            false => Rect::from_origin_size(
                from.origin().lerp(to.origin(), t),
                from.size() + (to.size() - from.size()) * t,
            ),
        };
        let shuttle = focus(&self.shuttle)
            .can_focus(false)
            .block_descendants(true);
        let shuttle = semantics(opacity(alpha, shuttle)).exclude_descendants(true);
        positioned(ignore_pointer(true, shuttle))
            .rect(self.bounds)
            .key(self.id.clone())
    }
}

/// The heroes that only keep their places, as a copy of them is flying.
#[derive(PartialEq)]
pub(super) struct Absentees(HashSet<ElementId>);

impl Absentees {
    pub(super) fn contains(&self, hero: ElementId) -> bool {
        self.0.contains(&hero)
    }
}

#[derive(Default)]
pub(super) struct Flights(Vec<Flight>);

impl Flights {
    pub(super) fn absentees(&self) -> Absentees {
        let ends = |flight: &Flight| [flight.from.hero, flight.to.hero];
        Absentees(self.0.iter().flat_map(ends).collect())
    }

    pub(super) fn shuttles(&mut self, entries: &[Entry], arcs: bool, cx: &Cx) -> Vec<Widget> {
        let fly = |flight: &mut Flight| Some(flight.fly(pacer_of(flight, entries)?, arcs, cx));
        self.0.iter_mut().filter_map(fly).collect()
    }

    pub(super) fn land(&mut self, entries: &[Entry]) {
        self.0.retain(|flight| pacer_of(flight, entries).is_some());
    }
}

fn pacer_of<'a>(flight: &Flight, entries: &'a [Entry]) -> Option<&'a Entry> {
    let paces = |entry: &&Entry| entry.spec.id == flight.pacer.0 && entry.is_moving();
    entries.iter().find(paces)
}

impl RouteStack {
    pub(super) fn launch_heroes(&mut self, cx: &mut Cx, from: RouteId, to: RouteId) {
        let page = |id| self.get(id).filter(|entry| entry.spec.is_page);
        let Some((origin, destination)) = page(from).zip(page(to)) else {
            return;
        };
        let is_pop = origin.presence == Presence::Leaving;
        let pacer = if is_pop { origin } else { destination };
        if !pacer.is_moving() || !destination.is_open() {
            return;
        }
        let pacer = (pacer.spec.id, pacer.shown);
        let departures = heroes_of(cx, from);
        for (hero, to) in heroes_of(cx, to) {
            let Some(&(_, mut from)) = departures.iter().find(|(other, _)| other.tag == hero.tag)
            else {
                continue;
            };
            let flights = &mut self.flights.0;
            if let Some(index) = flights.iter().position(|flight| flight.tag == hero.tag) {
                // A push that is undone retraces its path; any other flight turns in mid-air.
                if flights[index].pacer.0 == pacer.0 && flights[index].from.hero == to.hero {
                    continue;
                }
                from.bounds = flights.remove(index).bounds;
            }
            flights.push(Flight {
                id: Key::unique(),
                tag: hero.tag,
                shuttle: hero.child,
                from,
                to,
                pacer,
                is_pop,
                bounds: from.bounds,
                lost_at: None,
            });
        }
    }
}

/// The heroes that show in a page, less those that belong to a navigator nested in it.
fn heroes_of(cx: &mut Cx, page: RouteId) -> Vec<(Hero, Perch)> {
    let mut pending: Vec<_> = cx.global(page.content()).into_iter().collect();
    let mut heroes = Vec::new();
    while let Some(element) = pending.pop() {
        if let Some(hero) = element.widget().downcast_ref::<Hero>() {
            heroes.extend(Perch::measure(cx, element.id(), page).map(|at| (hero.clone(), at)));
        } else if element.widget().downcast_ref::<Navigator>().is_none() {
            pending.extend(element.children().rev());
        }
    }
    let mut tags = HashSet::new();
    heroes.retain(|(Hero { tag, .. }, _)| {
        let is_first = tags.insert(tag.clone());
        if !is_first {
            cx.report(format!(
                "two heroes in one page have the tag {tag:?}, so only the first can fly. Give \
                 each a tag of its own, such as the id of what it shows"
            ));
        }
        is_first
    });
    heroes
}
