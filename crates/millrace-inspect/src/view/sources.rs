//! The open sources and their states.

use std::collections::HashMap;

use millrace_core::SourceId;
use millrace_core::extend::{LiveSource, Snapshot};
use millrace_widgets::*;

use super::Handle;
use super::look::*;
use crate::journal::{Journal, Status, What};
use crate::model::Model;
use crate::values::{count, one_line, pretty};

const BEING_EDITED: &str = "(being edited)";

/// During a trip, the state at its step.
fn state<'a>(
    source: &'a LiveSource,
    past: Option<&'a HashMap<SourceId, Snapshot>>,
) -> Option<&'a Snapshot> {
    past.and_then(|past| past.get(&source.info.id()))
        .or(source.state.as_ref())
}

#[derive(Clone, Copy, Default)]
struct Activity {
    changes: usize,
    running: usize,
    queued: usize,
}

fn activities(journal: &Journal) -> HashMap<SourceId, Activity> {
    let mut all = HashMap::<_, Activity>::new();
    for entry in &journal.entries {
        let Some(source) = &entry.source else {
            continue;
        };
        let activity = all.entry(source.id()).or_default();
        match &entry.what {
            What::Changed(_) => activity.changes += 1,
            What::Work(work) if work.status() == Status::Running => activity.running += 1,
            What::Work(work) if work.status() == Status::Queued => activity.queued += 1,
            _ => {}
        }
    }
    all
}

pub(super) fn list(model: &Model, own: Handle) -> Widget {
    let (sources, chosen) = (model.sources.clone(), model.chosen_row());
    if sources.is_empty() {
        return hint("No source is open.");
    }
    let (activities, past) = (
        activities(&model.journal),
        model.trip.as_ref().map(|trip| trip.states.clone()),
    );
    let rows = lazy_list(sources.len(), move |index, _| {
        let (source, id) = (&sources[index], sources[index].info.id());
        let activity = match activities.get(&id).copied().unwrap_or_default() {
            Activity {
                changes,
                running: 0,
                queued: 0,
            } => faint(count(changes, "change")),
            Activity {
                running, queued, ..
            } => label(format!("{running} running, {queued} queued")).color(BLUE),
        };
        let name = label(source.info.name()).weight(FontWeight::SEMI_BOLD);
        let state = state(source, past.as_deref()).map_or(BEING_EDITED.into(), |state| {
            one_line(format_args!("{state:?}"))
        });
        let lines = stretched((
            row((name.expanded(), activity.size(11.0))).spacing(8.0),
            faint(state),
        ));
        let choose = own.handler(move |model, _| model.chosen_source = Some(id));
        list_row(
            lines.spacing(2.0).main_align(MainAlign::Center),
            TALL_ROW_HEIGHT,
            index == chosen,
            choose,
        )
        .key(id)
    });
    rows.controller(model.scroll()).into_widget()
}

pub(super) fn details(model: &Model) -> Widget {
    let Some(source) = model.sources.get(model.chosen_row()) else {
        return Widget::empty();
    };
    let (info, past) = (&source.info, model.trip.as_ref().map(|trip| &*trip.states));
    let origin = format!("{:?}, created at {}", info.kind(), place(info.location()));
    let state = state(source, past).map_or(Ok(BEING_EDITED.into()), |state| pretty(state));
    let state = memo(state, |state, _| value_text(state.clone()));
    let parts = (heading(info.name()), text(origin).color(FAINT), state);
    stretched(parts).spacing(6.0).shrink().key(info.id())
}
