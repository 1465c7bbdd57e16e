//! Whose each element is, which decides how its code runs and whether frames count it.

use std::any::Any;
use std::time::{Duration, Instant};

use millrace_core::extend::in_present;

use super::Moment;
use super::counterparts::Trip;
use crate::engine::Tree;
use crate::widget::{Kind, Proxy, View};
use crate::{ElementId, IntoWidget, Widget};

#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) enum Zone {
    #[default]
    App,
    Tool,
    Past,
}

/// Where a zone begins.
pub(super) enum Border {
    App(Widget),
    Tool(Widget),
    Past(Widget, Moment),
}

impl View for Border {
    fn widget(&self) -> &dyn Any {
        self
    }

    fn name(&self) -> &'static str {
        "Border"
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Proxy(self)
    }

    /// A tool's rebuild must not reach into the app, where it would be counted.
    fn unchanged(&self, old: &Widget) -> bool {
        (old.downcast_ref::<Self>()).is_some_and(|old| old.child().is_same_instance(self.child()))
    }
}

impl Proxy for Border {
    fn child(&self) -> &Widget {
        let (Self::App(child) | Self::Tool(child) | Self::Past(child, _)) = self;
        child
    }
}

/// Leaves `child`, down to its `stage`, out of the counts and times of frames.
pub fn tool(child: impl IntoWidget) -> Widget {
    Widget::from_view(Border::Tool(child.into_widget()))
}

/// Adds up the time spent outside the app.
#[derive(Default)]
pub(super) struct Clock {
    zone: Zone,
    left_app_at: Option<Instant>,
    aside: Duration,
}

impl Clock {
    fn switch(&mut self, zone: Zone) -> Zone {
        let now = Instant::now();
        self.aside += self.left_app_at.map_or(Duration::ZERO, |left| now - left);
        self.left_app_at = (zone != Zone::App).then_some(now);
        std::mem::replace(&mut self.zone, zone)
    }
}

impl Tree {
    /// For an element that is being mounted.
    pub(crate) fn assign_zone(&mut self, id: ElementId) {
        let element = &self.elements[id];
        let zone = match element.widget.downcast_ref() {
            Some(Border::App(_)) => {
                self.tools.present = Some(id);
                Zone::App
            }
            Some(Border::Tool(_)) => Zone::Tool,
            Some(Border::Past(_, moment)) => {
                self.tools.trip = Some(Trip::new(id, moment.clone()));
                Zone::Past
            }
            None => (element.parent).map_or(Zone::App, |parent| self.elements[parent].zone),
        };
        self.elements[id].zone = zone;
        if zone == Zone::Past {
            self.pair_with_present(id);
        }
    }

    /// For an element that has been disposed of.
    pub(crate) fn leave_zone(&mut self, id: ElementId) {
        self.retire_keepsake(id);
        self.tools.trip.take_if(|trip| trip.root == id);
    }

    /// Runs `work` on behalf of an element: for a copy, with the sources as they were.
    pub(crate) fn in_zone_of<R>(&mut self, id: ElementId, work: impl FnOnce(&mut Self) -> R) -> R {
        let current = self.tools.clock.zone;
        let zone = self.elements.get(id).map_or(current, |it| it.zone);
        if zone == current {
            return work(self);
        }
        self.tools.clock.switch(zone);
        let trip = self.tools.trip.as_ref().filter(|_| zone == Zone::Past);
        let result = match trip.map(|trip| trip.moment.past.clone()) {
            Some(past) => past.show(|| work(self)),
            None => in_present(|| work(self)),
        };
        self.tools.clock.switch(current);
        result
    }

    pub(crate) fn is_past(&self, id: ElementId) -> bool {
        (self.elements.get(id)).is_some_and(|element| element.zone == Zone::Past)
    }

    /// Whether the work in hand is the app's own.
    pub(crate) fn is_in_app(&self) -> bool {
        self.tools.clock.zone == Zone::App
    }

    /// An error in the app names none of the inspector's widgets.
    pub(crate) fn is_on_path_of(&self, ancestor: ElementId, id: ElementId) -> bool {
        let ancestor = &self.elements[ancestor];
        ancestor.zone == self.elements[id].zone
            && ancestor.widget.downcast_ref::<Border>().is_none()
    }

    /// The time spent outside the app since the last call.
    pub(crate) fn take_time_aside(&mut self) -> Duration {
        std::mem::take(&mut self.tools.clock.aside)
    }

    /// Returns whether the frame that is ending belongs in the app's history.
    pub(crate) fn note_frame(&self) -> bool {
        let Some(hooks) = &self.tools.hooks else {
            return true;
        };
        let app_worked = self.stats.built + self.stats.laid_out + self.stats.painted > 0;
        if app_worked {
            (hooks.on_frame)();
        }
        app_worked
    }
}
