//! Getting an event into a mailbox, past the capacities of its lane and its source.

use std::pin::pin;
use std::sync::Arc;

use tokio::runtime::Handle;

use super::crew::Caller;
use super::job::{Arrival, Handler};
use super::key::LaneKey;
use super::load::LaneLoad;
use super::mailbox::{Blocked, Mailbox, NEARLY_FULL, NewRunner, Pass};
use super::rooms::{Room, Taken};
use super::transformer::{Admission, Overflow, Transformer, UNLIMITED};
use crate::failure::{Failure, FailureKind, Outcome, catch};

/// Why an event was not taken.
pub(crate) enum Refusal {
    Closed,
    QueueFull { capacity: usize },
    LaneFull,
    Panicked(Failure),
}

impl Refusal {
    pub(super) fn outcome(&self) -> Outcome {
        match self {
            Self::Closed => Outcome::Closed,
            Self::QueueFull { .. } | Self::LaneFull => Outcome::Refused,
            Self::Panicked(failure) => Outcome::Failed(failure.clone()),
        }
    }

    pub(super) fn failure(&self, event: impl std::fmt::Display) -> Failure {
        let message = match self {
            Self::Panicked(failure) => return failure.clone(),
            Self::Closed => {
                return Failure::new(FailureKind::Closed, format!("{event} came too late"));
            }
            Self::QueueFull { capacity } => format!(
                "{event} was refused: {capacity} are already waiting. Slow the sender down with \
                 `send_when_room` or `run_when_room`, or raise `queue_capacity`."
            ),
            Self::LaneFull => format!(
                "{event} was refused: its lane is full. Slow the sender down with `send_when_room` \
                 or `run_when_room`, or raise the transformer's `capacity`."
            ),
        };
        Failure::new(FailureKind::QueueFull, message)
    }
}

/// The runner to spawn, if any, and its runtime if that is not the caller's.
type Posted<E> = Result<Option<(NewRunner, Option<Handle>)>, (Arrival<E>, Refusal)>;

/// If the source is not at work and `caller` names no runtime, `home` gives one, and says whether
/// the source is pinned to it.
#[inline(always)]
pub(crate) fn post<H: Handler>(
    handler: &H,
    mailbox: &Mailbox<H::Event>,
    arrival: Arrival<H::Event>,
    caller: Caller<'_>,
    home: impl FnOnce() -> Option<(Handle, bool)>,
) -> Posted<H::Event> {
    let has_options = arrival.transformer.options.is_some();
    let mut arrival = Some(arrival);
    if !has_options && let Ok(new) = mailbox.post(&mut arrival, caller, Pass::Unchecked) {
        return Ok(new.map(|runner| (runner, None)));
    }
    post_with_care(handler, mailbox, &mut arrival, caller, home)
        .map_err(|refusal| (arrival.expect("it was not queued"), refusal))
}

#[inline(never)]
fn post_with_care<H: Handler>(
    handler: &H,
    mailbox: &Mailbox<H::Event>,
    arrival: &mut Option<Arrival<H::Event>>,
    caller: Caller<'_>,
    home: impl FnOnce() -> Option<(Handle, bool)>,
) -> Result<Option<(NewRunner, Option<Handle>)>, Refusal> {
    let check = |arrival: &mut Option<Arrival<H::Event>>| {
        let arrival = arrival.as_mut().expect("it was not queued");
        catch(|| take_place(handler, mailbox, arrival)).unwrap_or_else(|payload| {
            let who = "the lane's key or the custom transformer";
            Err(Refusal::Panicked(Failure::panicked(who, &*payload)))
        })
    };
    let options = (arrival.as_ref()).and_then(|it| it.transformer.options.as_ref());
    let mut pass = match options {
        Some(options) if options.standing.has_room => Pass::Prompt,
        Some(options) if options.capacity.is_some() && mailbox.is_open_now() => check(arrival)?,
        _ => Pass::Unchecked,
    };
    let (mut find_home, mut home) = (Some(home), None);
    loop {
        let caller = match &home {
            Some((runtime, true)) => Caller::Pinned(runtime),
            Some((runtime, false)) => Caller::On(runtime),
            None => caller,
        };
        match mailbox.post(arrival, caller, pass) {
            Ok(new) => return Ok(new.map(|runner| (runner, home.map(|(runtime, _)| runtime)))),
            Err(Blocked::NeedsCheck) => pass = check(arrival)?,
            Err(Blocked::NeedsRuntime) => home = find_home.take().expect("it finds one")(),
            Err(Blocked::Closed) => return Err(Refusal::Closed),
            Err(Blocked::Full) => {
                let capacity = mailbox.capacity();
                return Err(Refusal::QueueFull { capacity });
            }
        }
    }
}

fn room_of<H: Handler>(
    handler: &H,
    mailbox: &Mailbox<H::Event>,
    event: &H::Event,
    transformer: &Transformer,
) -> Arc<Room> {
    #[derive(PartialEq, Eq, Hash)]
    struct DefaultLane<L>(L);
    let default = || LaneKey::new(DefaultLane(handler.lane(event)));
    (mailbox.extras().rooms).room(transformer.lane.clone().unwrap_or_else(default))
}

/// Counts the event in its lane, unless that is full, and says how it may enter a full queue.
fn take_place<H: Handler>(
    handler: &H,
    mailbox: &Mailbox<H::Event>,
    arrival: &mut Arrival<H::Event>,
) -> Result<Pass, Refusal> {
    let transformer = &mut arrival.transformer;
    let room = room_of(handler, mailbox, &arrival.event, transformer);
    // Where this event or an unread one can replace others, only the driver knows how many are left.
    let replaces_none = !(transformer.judges_by_arrival() || transformer.is_timed());
    let most = match transformer.most_unfinished() {
        Some((most, Overflow::RefuseNewest)) if replaces_none && !mailbox.is_urgent() => Some(most),
        _ => None,
    };
    let never_waits = replaces_none && transformer.limit == UNLIMITED;
    let entered = room.enter(most.unwrap_or(usize::MAX), never_waits);
    let (place, before) = entered.ok_or(Refusal::LaneFull)?;
    let standing = transformer.standing();
    (standing.place, standing.has_room) = (Some(place), most.is_some());

    let (capacity, waiting) = (mailbox.capacity(), mailbox.waiting());
    // What has filled the queue is the event's own kind, which the driver is behind with.
    let is_own_doing =
        before.unread >= capacity && waiting < capacity.saturating_add(before.unread);
    let is_flood = never_waits && (is_own_doing || before.unread >= NEARLY_FULL);
    match waiting < capacity || is_flood || would_wait(transformer, before) {
        true => Ok(Pass::Ordinary),
        false => Ok(Pass::Prompt),
    }
}

/// Whether the event would be one more that waits.
fn would_wait(transformer: &Transformer, before: Taken) -> bool {
    let running = before.unfinished.min(transformer.limit as usize);
    let queued = before.unfinished - running;
    let is_lane_full = running == transformer.limit as usize;
    let shared = (transformer.options.as_ref()).and_then(|it| it.shared.as_ref());
    let waits_for_others = shared.is_some_and(|limit| !limit.has_room());
    match transformer.admission(LaneLoad { running, queued }) {
        // It takes the place of the one at the gate, or is dropped there.
        _ if transformer.is_timed() => false,
        Admission::Start => waits_for_others,
        Admission::Queue => is_lane_full || waits_for_others,
        Admission::Drop => false,
        Admission::Restart | Admission::ReplaceQueued => !is_lane_full && waits_for_others,
    }
}

/// Waits until the event's lane and its source have room, and keeps that for it.
pub(super) fn await_room<'a, H: Handler>(
    handler: &H,
    mailbox: &'a Mailbox<H::Event>,
    event: &H::Event,
    mut transformer: Transformer,
) -> impl Future<Output = Transformer> + use<'a, H> {
    let most = transformer
        .most_unfinished()
        .map_or(usize::MAX, |(most, _)| most);
    let room = room_of(handler, mailbox, event, &transformer);
    async move {
        let (place, before) = room.enter_when_below(most).await;
        transformer.standing().place = Some(place);
        let is_prompt = transformer.limit != UNLIMITED && !would_wait(&transformer, before);
        let pass = if is_prompt {
            Pass::Prompt
        } else {
            Pass::Ordinary
        };
        loop {
            let mut turn_ended = pin!(mailbox.extras().turn_ended.notified());
            turn_ended.as_mut().enable();
            if !mailbox.is_full_for_now(pass) {
                transformer.standing().has_room = true;
                return transformer;
            }
            turn_ended.await;
        }
    }
}
