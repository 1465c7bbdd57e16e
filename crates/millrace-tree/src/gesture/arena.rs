//! Decides which gesture gets each press.

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::rc::Rc;

use slotmap::{SlotMap, new_key_type};

use super::{AnyGesture, Call, GestureCx};
use crate::engine::Tree;
use crate::{ElementId, EventCx, PointerEvent, PointerId, PointerPhase};

new_key_type! { pub(super) struct MemberId; }

#[derive(Default)]
pub(crate) struct Arenas {
    members: SlotMap<MemberId, Member>,
    arenas: Vec<Arena>,
    pub(super) commands: VecDeque<(PointerId, MemberId, Command)>,
}

/// A gesture of one region that has seen a press.
struct Member {
    element: ElementId,
    name: Name,
    /// The latest version seen, which is told of the cancellation if the region drops it.
    gesture: Rc<dyn AnyGesture>,
    state: Option<Box<dyn Any>>,
}

/// A gesture's type, and how many of that type its region has before it.
type Name = (TypeId, usize);

struct Arena {
    pointer: PointerId,
    /// Once it is decided, only the winner.
    members: Vec<MemberId>,
    holders: Vec<MemberId>,
    decided: bool,
    released: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    Accept,
    Reject,
    Hold,
}

fn named(gestures: &[Rc<dyn AnyGesture>]) -> impl Iterator<Item = (Name, &Rc<dyn AnyGesture>)> {
    let type_of = |gesture: &Rc<dyn AnyGesture>| (&**gesture as &dyn Any).type_id();
    gestures.iter().enumerate().map(move |(index, gesture)| {
        let earlier = gestures[..index]
            .iter()
            .filter(|other| type_of(other) == type_of(gesture));
        ((type_of(gesture), earlier.count()), gesture)
    })
}

impl Tree {
    pub(crate) fn open_arena(&mut self, regions: &[ElementId], event: PointerEvent) {
        let mut members = Vec::new();
        for &element in regions {
            let gestures = self
                .region(element)
                .map(|region| region.gestures.clone())
                .unwrap_or_default();
            for (name, gesture) in named(&gestures) {
                let known = &mut self.arenas.members;
                let found = known
                    .iter()
                    .find(|(_, member)| (member.element, member.name) == (element, name));
                let id = found.map(|(id, _)| id).unwrap_or_else(|| {
                    known.insert(Member {
                        element,
                        name,
                        gesture: gesture.clone(),
                        state: None,
                    })
                });
                if self.tell(id, Call::Down(event)) {
                    members.push(id);
                }
            }
        }
        let (pointer, holders) = (event.pointer, Vec::new());
        self.arenas.arenas.push(Arena {
            pointer,
            members,
            holders,
            decided: false,
            released: false,
        });
        self.settle_arenas();
    }

    pub(crate) fn route_to_gestures(&mut self, event: PointerEvent) {
        let pointer = event.pointer;
        for id in self
            .arena(pointer)
            .map(|arena| arena.members.clone())
            .unwrap_or_default()
        {
            if self
                .arena(pointer)
                .is_some_and(|arena| arena.members.contains(&id))
            {
                match event.phase {
                    PointerPhase::Move => _ = self.tell(id, Call::Moved(event)),
                    PointerPhase::Up => _ = self.tell(id, Call::Up(event)),
                    _ => self
                        .arenas
                        .commands
                        .push_back((pointer, id, Command::Reject)),
                }
                self.obey_commands();
            }
        }
        if let Some(arena) = self.arena(pointer) {
            arena.released = event.phase != PointerPhase::Move;
        }
        self.settle_arenas();
    }

    pub(super) fn gesture_timer(&mut self, id: MemberId, pointer: PointerId) {
        self.tell(id, Call::Timer(pointer));
        self.settle_arenas();
    }

    /// Cancels the gestures that the latest frame left out.
    pub(crate) fn prune_gestures(&mut self) {
        let gone: Vec<MemberId> = self
            .arenas
            .members
            .keys()
            .filter(|&id| self.current_gesture(id).is_none())
            .collect();
        if gone.is_empty() {
            return;
        }
        let Arenas {
            arenas, commands, ..
        } = &mut self.arenas;
        for arena in arenas {
            let leaving = arena.members.iter().filter(|id| gone.contains(id));
            commands.extend(leaving.map(|&id| (arena.pointer, id, Command::Reject)));
        }
        self.settle_arenas();
        self.arenas.members.retain(|id, _| !gone.contains(&id));
    }

    fn arena(&mut self, pointer: PointerId) -> Option<&mut Arena> {
        self.arenas
            .arenas
            .iter_mut()
            .find(|arena| arena.pointer == pointer)
    }

    fn current_gesture(&self, id: MemberId) -> Option<Rc<dyn AnyGesture>> {
        let member = self.arenas.members.get(id)?;
        let mut gestures = named(&self.region(member.element)?.gestures);
        gestures
            .find(|(name, _)| *name == member.name)
            .map(|(_, gesture)| gesture.clone())
    }

    fn tell(&mut self, id: MemberId, call: Call) -> bool {
        let current = self.current_gesture(id);
        let Some(member) = self.arenas.members.get_mut(id) else {
            return false;
        };
        if let Some(current) = current {
            member.gesture = current;
        }
        let (element, gesture, mut state) =
            (member.element, member.gesture.clone(), member.state.take());
        let joined = self.call(element, |cx| {
            let mut cx = GestureCx {
                cx: EventCx::new(cx.tree, element),
                member: id,
            };
            gesture.call(&mut state, &mut cx, call)
        });
        // After a panic the state may be half way through a step, so the gesture starts afresh.
        self.arenas.members[id].state = state.filter(|_| joined.is_some());
        joined == Some(true)
    }

    fn obey_commands(&mut self) {
        while let Some((pointer, id, command)) = self.arenas.commands.pop_front() {
            let Some(arena) = self
                .arena(pointer)
                .filter(|arena| arena.members.contains(&id))
            else {
                continue;
            };
            match command {
                Command::Hold => arena.holders.push(id),
                Command::Reject => {
                    arena.members.retain(|&other| other != id);
                    arena.holders.retain(|&other| other != id);
                    self.tell(id, Call::Lost(pointer));
                }
                Command::Accept if !arena.decided => {
                    for loser in arena.decide(id) {
                        self.tell(loser, Call::Lost(pointer));
                    }
                    self.tell(id, Call::Won(pointer));
                }
                Command::Accept => {}
            }
        }
    }

    /// Decides the arenas that need no claim. This waits until an event has reached every member,
    /// so that one about to give up does not win by default first.
    fn settle_arenas(&mut self) {
        loop {
            self.obey_commands();
            let is_ripe = |arena: &&mut Arena| match arena.members.len() {
                0 => false,
                count => {
                    !arena.decided && (count == 1 || (arena.released && arena.holders.is_empty()))
                }
            };
            let Some(arena) = self.arenas.arenas.iter_mut().find(is_ripe) else {
                break;
            };
            let (pointer, winner) = (arena.pointer, arena.members[0]);
            let losers = arena.decide(winner);
            self.tell(winner, Call::Won(pointer));
            for loser in losers {
                self.tell(loser, Call::Lost(pointer));
            }
        }
        self.arenas
            .arenas
            .retain(|arena| !(arena.members.is_empty() || (arena.decided && arena.released)));
    }
}

impl Arena {
    /// Returns the losers.
    fn decide(&mut self, winner: MemberId) -> Vec<MemberId> {
        self.decided = true;
        self.members
            .extract_if(.., |&mut id| id != winner)
            .collect()
    }
}
