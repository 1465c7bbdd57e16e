//! All about the chosen step.

use millrace_core::Outcome;
use millrace_widgets::*;

use super::Handle;
use super::look::*;
use crate::journal::{Entry, Journal, What, Work};
use crate::model::Model;
use crate::secrets::mask;
use crate::values::{count, duration, pretty_recorded};

/// An event's later changes are left to their own entries.
const MOST_DIFFS: usize = 3;
const WHAT_TRAVELS: &str = "Only sources travel. Pages, dialogs and local state stay as they are.";
const KEYS: [(&str, &str); 6] = [
    ("↑ ↓", "Choose a step"),
    ("Enter", "Show the app at that step"),
    ("← →", "Travel one change"),
    ("Esc", "Return to the present"),
    ("1 – 4", "Turn the page"),
    ("F6", "Switch to the app and back"),
];

pub(super) fn of_chosen(model: &Model, own: Handle) -> Widget {
    let Some(index) = model.chosen_entry() else {
        let line =
            |(key, does)| row((heading(key).width(44.0), text(does).color(FAINT).expanded()));
        return stretched(KEYS.map(line))
            .child(note(WHAT_TRAVELS).padding((0.0, 6.0)))
            .spacing(4.0)
            .shrink()
            .into_widget();
    };
    let journal = model.journal.clone();
    let entry = &journal.entries[index];
    let name = entry
        .source
        .as_ref()
        .map_or("The start".into(), |source| source.name());
    let show = chip("Show in app")
        .selected(true)
        .on_tap(own.handler(|model, cx| model.travel(cx)));
    let title = row((
        heading(name).expanded(),
        model.trip.is_none().then_some(show),
    ));
    let (step, progress) = match &entry.what {
        What::Work(work) => (entry.mark.step, Some((work.status(), work.changes.len()))),
        _ => (entry.mark.step, None),
    };
    let body = memo((index == 0, progress), move |_, _| body(&journal, index));
    stretched((title, body)).spacing(6.0).shrink().key(step)
}

fn note(content: impl ToString) -> Widget {
    text(content).color(FAINT).into_widget()
}

fn body(journal: &Journal, index: usize) -> Flex {
    let entry = &journal.entries[index];
    let value = |value| value_text(pretty_recorded(value)).into_widget();
    let parts = match &entry.what {
        What::Start => vec![note(
            "Each source as it was before the oldest step that is kept.",
        )],
        What::Created(state) => vec![note("Created with"), value(state)],
        What::Work(work) => of_work(journal, entry, work),
        What::Changed(change) => {
            let cause = match change.cause.map(|cause| &journal.entries[cause].what) {
                Some(What::Work(work)) => text(mask(format!("Changed by {}", work.event))),
                _ => text("Changed"),
            };
            vec![
                cause.color(FAINT).max_lines(3).ellipsis().into_widget(),
                code(change.diff()).into_widget(),
            ]
        }
        What::Effect(effect) => vec![note("Sent an effect"), value(effect)],
        What::Error(failure) => vec![text(mask(failure.to_string())).color(RED).into_widget()],
        What::Closed => vec![note("Closed")],
    };
    stretched(parts).spacing(6.0).shrink()
}

fn of_work(journal: &Journal, entry: &Entry, work: &Work) -> Vec<Widget> {
    let end = work.ended.as_ref().map(|(end, _)| *end);
    let waited = work.started.or(end).map(|until| until.at - entry.mark.at);
    let ran = work.started.zip(end).map(|(start, end)| end.at - start.at);
    let facts = [
        Some(format!("Lane {}", work.lane)),
        waited.map(|time| format!("waited {}", duration(time))),
        ran.map(|time| format!("ran {}", duration(time))),
    ];
    let outcome = match &work.ended {
        Some((_, Outcome::Failed(failure))) => mask(format!("Failed: {failure}")),
        Some((_, Outcome::Closed)) => "Dropped: its source had closed".into(),
        Some((_, Outcome::Refused)) => "Dropped: the queue was full".into(),
        _ => format!("{:?}", work.status()),
    };
    let mut parts = vec![
        value_text(pretty_recorded(&work.event)).into_widget(),
        text(outcome)
            .color(status_color(work.status()))
            .into_widget(),
        note(Vec::from_iter(facts.into_iter().flatten()).join(", ")),
    ];
    for &index in work.changes.iter().take(MOST_DIFFS) {
        if let What::Changed(change) = &journal.entries[index].what {
            parts.extend([rule(Axis::Horizontal), code(change.diff()).into_widget()]);
        }
    }
    let later = work.changes.len().saturating_sub(MOST_DIFFS);
    parts.extend((later > 0).then(|| note(format!("… and {}", count(later, "later change")))));
    parts
}
