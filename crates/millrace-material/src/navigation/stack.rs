//! The routes that are open, and those still on their way out.

use std::time::Duration;

use millrace_widgets::*;
use tokio::time::Instant;

use super::flight::Flights;
use super::route::{Completion, RouteId, Spec};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    Open,
    Leaving,
    /// Closed, but still showing under the route that takes its place.
    Replaced,
}

pub(super) struct Entry {
    pub spec: Spec,
    pub presence: Presence,
    pub focus: FocusId,
    /// From 0, gone, to 1, fully there.
    pub shown: f64,
    /// When the current motion's first frame was, and what `shown` was then.
    departure: Option<(Instant, f64)>,
    completion: Option<Completion>,
}

impl Entry {
    pub(super) fn is_open(&self) -> bool {
        self.presence == Presence::Open
    }

    pub(super) fn is_moving(&self) -> bool {
        self.shown < 1.0 || self.presence == Presence::Leaving
    }

    pub(super) fn completion(&self) -> Option<&Completion> {
        self.completion.as_ref()
    }

    pub(super) fn close(&mut self, presence: Presence) -> Option<Completion> {
        (self.presence, self.departure) = (presence, None);
        self.completion.take()
    }

    fn advance(&mut self, now: Instant) {
        let (began, from) = *self.departure.get_or_insert((now, self.shown));
        let part = |whole: Duration| match whole {
            Duration::ZERO => 1.0,
            _ => (now - began).div_duration_f64(whole),
        };
        self.shown = match self.presence {
            Presence::Leaving => (from - part(self.spec.durations.1)).max(0.0),
            _ => (from + part(self.spec.durations.0)).min(1.0),
        };
    }
}

/// A [`Navigator`](crate::Navigator)'s state.
#[derive(Default)]
pub struct RouteStack {
    pub(super) entries: Vec<Entry>,
    pub(super) flights: Flights,
    pub(super) ticker: Option<Job>,
    /// The latest press of the back button that a navigator has acted on.
    pub(super) spent_press: Option<PointerId>,
}

impl RouteStack {
    pub(super) fn add(&mut self, spec: Spec, completion: Completion, shown: f64) {
        self.entries.push(Entry {
            spec,
            presence: Presence::Open,
            focus: FocusId::new(),
            shown,
            departure: None,
            completion: Some(completion),
        });
    }

    /// The open routes, in place, with nobody waiting for their results.
    pub(super) fn at_rest(&self) -> Self {
        let copy = |entry: &Entry| Entry {
            spec: entry.spec.clone(),
            shown: 1.0,
            departure: None,
            completion: None,
            ..*entry
        };
        Self {
            entries: self.open().map(copy).collect(),
            ..Self::default()
        }
    }

    pub(super) fn open(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.is_open())
    }

    pub(super) fn top(&self) -> Option<&Entry> {
        self.open().next_back()
    }

    pub(super) fn get(&self, id: RouteId) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.spec.id == id)
    }

    pub(super) fn get_mut(&mut self, id: RouteId) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.spec.id == id)
    }

    /// Moves every transition on, and drops what has gone. Returns whether any still moves.
    pub(super) fn advance(&mut self, now: Instant) -> bool {
        for entry in self.entries.iter_mut().filter(|entry| entry.is_moving()) {
            entry.advance(now);
        }
        let mut successor_is_arriving = false;
        for index in (0..self.entries.len()).rev() {
            let entry = &self.entries[index];
            let stays = match entry.presence {
                Presence::Open => {
                    successor_is_arriving = entry.is_moving();
                    true
                }
                Presence::Leaving => entry.shown > 0.0,
                Presence::Replaced => successor_is_arriving,
            };
            if !stays {
                self.entries.remove(index);
            }
        }
        self.flights.land(&self.entries);
        self.entries.iter().any(Entry::is_moving)
    }
}
