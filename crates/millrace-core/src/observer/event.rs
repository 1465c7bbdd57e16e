//! An event as observers know it, from its arrival to its outcome.

use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::{SourceInfo, Value, short_type_name};
use crate::agenda;
use crate::failure::{Outcome, catch};
use crate::id::SourceId;

/// Identifies one event within this process. Later events have greater ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EventId(u64);

impl From<EventId> for u64 {
    fn from(id: EventId) -> Self {
        id.0
    }
}

impl fmt::Display for EventId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

/// One event, action or `run` call. Cheap to clone.
///
/// It displays as the event's `Debug` text, or as its [`name`](Self::name) when no observer wants
/// values.
#[derive(Clone)]
pub struct EventInfo(Arc<Facts>);

struct Facts {
    id: EventId,
    source: SourceId,
    cause: Option<EventId>,
    is_run: bool,
    name: String,
    text: Option<String>,
    lane: Option<String>,
    span: OnceLock<tracing::Span>,
    place_in_queue: OnceLock<u64>,
}

impl EventInfo {
    /// Tells `source`'s observers that `event` has arrived, if it has any.
    #[inline]
    pub(crate) fn announce<E: Debug + 'static>(
        source: &SourceInfo,
        event: &E,
        is_run: bool,
        lane: impl FnOnce() -> Option<String>,
    ) -> Option<Self> {
        let (value, type_name) = (Value::of(event), std::any::type_name::<E>());
        // A label hashes the lane's key, whose panic fails the event later.
        let announce = || Self::tell(source, value, type_name, is_run, catch(lane).ok().flatten());
        source.is_observed().then(announce)
    }

    #[cold]
    fn tell(
        source: &SourceInfo,
        value: Value<'_>,
        type_name: &str,
        is_run: bool,
        lane: Option<String>,
    ) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let event = Self(Arc::new(Facts {
            id: EventId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            source: source.id(),
            cause: cause_of_write(source.id()).map(|cause| cause.id()),
            is_run,
            name: variant_name(value).unwrap_or_else(|| short_type_name(type_name)),
            text: (source.values_are_wanted())
                .then(|| catch(|| format!("{value:?}")).ok())
                .flatten(),
            lane,
            span: OnceLock::new(),
            place_in_queue: OnceLock::new(),
        }));
        source.tell(|observer| {
            if let Some(span) = observer.span(source, &event) {
                let _ = event.0.span.set(span);
            }
            observer.on_event(source, &event, value.shown_to(observer));
        });
        event
    }

    /// The event's id.
    pub fn id(&self) -> EventId {
        self.0.id
    }

    /// The event of the same source whose own handler, middleware or reducer sent this one.
    pub fn cause(&self) -> Option<EventId> {
        self.0.cause
    }

    /// Whether it is a `run` call, and not an event or an action.
    pub fn is_run(&self) -> bool {
        self.0.is_run
    }

    /// The name of the event's variant or type, without its fields.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// A label for the event's lane: its key if it has one, or else its variant or call site.
    pub fn lane(&self) -> &str {
        self.0.lane.as_deref().unwrap_or(&self.0.name)
    }

    /// A number that rises along the source's queue, once it is in. Threads may get there in another
    /// order than the one in which observers heard of their events.
    #[doc(hidden)]
    pub fn place_in_queue(&self) -> Option<u64> {
        self.0.place_in_queue.get().copied()
    }

    /// Call it under the queue's lock.
    #[cold]
    pub(crate) fn take_place_in_queue(&self) {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let _ = (self.0.place_in_queue).set(NEXT.fetch_add(1, Ordering::Relaxed));
    }

    pub(crate) fn span(&self) -> Option<&tracing::Span> {
        self.0.span.get()
    }

    pub(crate) fn tell_start(&self, source: &SourceInfo) {
        source.tell(|observer| observer.on_start(source, self));
    }

    pub(crate) fn tell_outcome(&self, source: &SourceInfo, outcome: &Outcome) {
        source.tell(|observer| observer.on_outcome(source, self, outcome));
    }
}

impl fmt::Display for EventInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.text.as_deref().unwrap_or(&self.0.name))
    }
}

impl Debug for EventInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The capitalised word that a derived `Debug` begins with. The rest is never formatted.
pub(crate) fn variant_name(value: Value<'_>) -> Option<String> {
    struct FirstWord(String);
    impl fmt::Write for FirstWord {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let end = text.find(|c| !is_word(c));
            self.0.push_str(&text[..end.unwrap_or(text.len())]);
            end.map_or(Ok(()), |_| Err(fmt::Error))
        }
    }
    let mut word = FirstWord(String::new());
    let _ = catch(|| fmt::write(&mut word, format_args!("{value:?}")));
    word.0.starts_with(char::is_uppercase).then_some(word.0)
}

std::thread_local! {
    /// The event being handled, and the generation that its handler runs in.
    static CAUSE: RefCell<Option<(EventInfo, u32)>> = const { RefCell::new(None) };
}

/// Runs `work` as the handler of `event`: inside its span, and the cause of its source's changes.
#[inline]
pub(crate) fn caused_by<R>(event: Option<&EventInfo>, work: impl FnOnce() -> R) -> R {
    struct Restore(Option<(EventInfo, u32)>);
    impl Drop for Restore {
        fn drop(&mut self) {
            let _finished = CAUSE.try_with(|cause| cause.replace(self.0.take()));
        }
    }
    let _scope = event.map(|event| {
        let outer =
            CAUSE.try_with(|cause| cause.replace(Some((event.clone(), agenda::generation()))));
        let span = event.span().map(tracing::Span::enter);
        (Restore(outer.ok().flatten()), span)
    });
    work()
}

/// The event whose handler or reducer this thread is inside, if its source has an observer.
pub fn current_event() -> Option<EventInfo> {
    let cause = CAUSE.try_with(|cause| cause.borrow().clone()).ok()?;
    cause.map(|(event, _)| event)
}

/// The event whose own handler, not some listener that it set off, is writing to `source`.
pub(crate) fn cause_of_write(source: SourceId) -> Option<EventInfo> {
    let cause = CAUSE.try_with(|cause| cause.borrow().clone()).ok()?;
    let (event, generation) = cause?;
    (event.0.source == source && generation == agenda::generation()).then_some(event)
}
