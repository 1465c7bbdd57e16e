//! Sends pointer input to the regions it concerns.

use std::time::Duration;

use millrace_render::{Point, Vec2};
use tokio::time::Instant;

use super::{
    Contact, Cursor, Modifiers, PointerButton, PointerDevice, PointerEvent, PointerId,
    PointerPhase, PointerRegion, WheelEvent,
};
use crate::engine::Tree;
use crate::{Callback, ElementId};

/// Turns of the wheel closer together than this are one scroll.
const WHEEL_PAUSE: Duration = Duration::from_millis(300);
/// Moving the mouse further than this starts a new scroll.
const WHEEL_SLOP: f64 = 10.0;

#[derive(Default)]
pub(crate) struct Pointers {
    pub modifiers: Modifiers,
    pub cursor: Cursor,
    presses: Vec<Press>,
    count: u64,
    mouse: Option<Point>,
    /// Innermost first, each with the callback that will be told of the exit.
    hovered: Vec<(ElementId, Callback<bool>)>,
    scroll: Option<(ElementId, Point, Instant)>,
}

struct Press {
    contact: Contact,
    latest: PointerEvent,
    regions: Vec<ElementId>,
}

impl Tree {
    fn regions_at(&mut self, root: ElementId, position: Point) -> Vec<ElementId> {
        let mut path = self.hit_test(root, position);
        path.retain(|&id| self.region(id).is_some());
        path
    }

    pub(crate) fn region(&self, id: ElementId) -> Option<&PointerRegion> {
        self.widget_of(id)
    }

    fn call_region<E, R: Default>(
        &mut self,
        id: ElementId,
        callback: fn(&PointerRegion) -> &Callback<E, R>,
        position: Point,
        event: impl FnOnce(Point) -> E,
    ) -> Option<R> {
        let callback = self
            .region(id)
            .map(callback)
            .filter(|callback| callback.is_set())?
            .clone();
        self.call(id, |cx| {
            let local = cx.to_local(position);
            callback.call(cx, event(local))
        })
    }

    pub(crate) fn pointer_down(
        &mut self,
        root: ElementId,
        contact: Contact,
        position: Point,
        button: PointerButton,
    ) {
        match self
            .pointers
            .presses
            .iter()
            .find(|press| press.contact == contact)
        {
            // A second button adds nothing to a press.
            Some(press) if press.latest.button != button => return,
            // The release never reached us.
            Some(_) => self.pointer_step(root, contact, PointerPhase::Cancel, None),
            None => {}
        }
        self.focus.highlights &= contact.device != PointerDevice::Touch;
        self.pointers.count += 1;
        let event = PointerEvent {
            pointer: PointerId(self.pointers.count),
            phase: PointerPhase::Down,
            device: contact.device,
            button,
            position,
            local: position,
            modifiers: self.pointers.modifiers,
            time: Instant::now(),
        };
        self.move_mouse(root, contact, position);
        let regions = self.regions_at(root, position);
        self.deliver(&regions, event);
        self.open_arena(&regions, event);
        self.pointers.presses.push(Press {
            contact,
            latest: event,
            regions,
        });
    }

    pub(crate) fn pressed_button(&self, contact: Contact) -> Option<PointerButton> {
        self.pointers
            .presses
            .iter()
            .find(|press| press.contact == contact)
            .map(|press| press.latest.button)
    }

    pub(crate) fn pressed_contacts(&self) -> Vec<Contact> {
        self.pointers
            .presses
            .iter()
            .map(|press| press.contact)
            .collect()
    }

    pub(crate) fn pointer_step(
        &mut self,
        root: ElementId,
        contact: Contact,
        phase: PointerPhase,
        position: Option<Point>,
    ) {
        let Pointers {
            presses, modifiers, ..
        } = &mut self.pointers;
        if let Some(index) = presses.iter().position(|press| press.contact == contact) {
            let press = &mut presses[index];
            let position = position.unwrap_or(press.latest.position);
            let (modifiers, time) = (*modifiers, Instant::now());
            let event = PointerEvent {
                phase,
                position,
                local: position,
                modifiers,
                time,
                ..press.latest
            };
            press.latest = event;
            let regions = press.regions.clone();
            if phase != PointerPhase::Move {
                presses.remove(index);
            }
            self.deliver(&regions, event);
            self.route_to_gestures(event);
        }
        if let Some(position) = position {
            self.move_mouse(root, contact, position);
        }
    }

    fn deliver(&mut self, regions: &[ElementId], event: PointerEvent) {
        for &id in regions {
            self.call_region(
                id,
                |region| &region.on_pointer,
                event.position,
                |local| PointerEvent { local, ..event },
            );
        }
    }

    fn move_mouse(&mut self, root: ElementId, contact: Contact, position: Point) {
        if contact.device == PointerDevice::Mouse {
            let moved = self.pointers.mouse.replace(position) != Some(position);
            for id in self.update_hover(root).into_iter().filter(|_| moved) {
                self.call_region(id, |region| &region.on_hover_move, position, |local| local);
            }
        }
    }

    pub(crate) fn mouse_left(&mut self, root: ElementId) {
        self.pointers.mouse = None;
        self.update_hover(root);
    }

    /// Tells the regions that the mouse has entered or left, and returns those it is over.
    pub(crate) fn update_hover(&mut self, root: ElementId) -> Vec<ElementId> {
        let under = self
            .pointers
            .mouse
            .map(|mouse| self.regions_at(root, mouse))
            .unwrap_or_default();
        // A drag keeps the cursor it began with.
        let dragged = self
            .pointers
            .presses
            .iter()
            .find(|press| press.contact.device == PointerDevice::Mouse);
        let deciding = dragged.map_or(&under, |press| &press.regions);
        self.pointers.cursor = deciding
            .iter()
            .find_map(|&id| self.region(id)?.cursor)
            .unwrap_or_default();

        let now: Vec<_> = (under.iter())
            .filter_map(|&id| Some((id, self.region(id)?.on_hover.clone())))
            .filter(|(_, callback)| callback.is_set())
            .collect();
        let before = std::mem::replace(&mut self.pointers.hovered, now.clone());
        let lacks = |list: &[(ElementId, _)], id| list.iter().all(|(other, _)| *other != id);
        for (id, old) in before.iter().filter(|(id, _)| lacks(&now, *id)) {
            let current = self.region(*id).map(|region| &region.on_hover);
            let callback = current
                .filter(|callback| callback.is_set())
                .unwrap_or(old)
                .clone();
            self.call(*id, |cx| callback.call(cx, false));
        }
        for (id, callback) in now.iter().rev().filter(|(id, _)| lacks(&before, *id)) {
            self.call(*id, |cx| callback.call(cx, true));
        }
        under
    }

    pub(crate) fn wheel(&mut self, root: ElementId, position: Point, delta: Vec2) -> bool {
        let (now, modifiers) = (Instant::now(), self.pointers.modifiers);
        let latched = self.pointers.scroll.take().filter(|&(id, began, latest)| {
            now - latest < WHEEL_PAUSE
                && began.distance(position) <= WHEEL_SLOP
                && self.is_active(id)
        });
        let offer = |tree: &mut Self, id| {
            let event = |local| WheelEvent {
                delta,
                local,
                modifiers,
            };
            tree.call_region(id, |region| &region.on_wheel, position, event)
                .unwrap_or(false)
        };
        if let Some((id, began, _)) = latched {
            self.pointers.scroll = Some((id, began, now));
            return offer(self, id);
        }
        let taker = self
            .regions_at(root, position)
            .into_iter()
            .find(|&id| offer(self, id));
        self.pointers.scroll = taker.map(|id| (id, position, now));
        taker.is_some()
    }
}
