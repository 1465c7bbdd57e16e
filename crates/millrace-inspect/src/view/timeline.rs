//! The list of steps, under the chart of lanes.

use millrace_widgets::*;

use super::look::*;
use super::{Handle, lanes};
use crate::journal::{Entry, What};
use crate::model::Model;
use crate::values::one_line;

/// The most of the page's height that the lanes take.
const SHARE_OF_LANES: f64 = 0.4;
/// A narrower list leaves the times out.
const ROOMY: f64 = 380.0;

pub(super) fn page(model: &Model, own: Handle, room: Size) -> Widget {
    let (journal, chosen) = (model.journal.clone(), model.chosen_entry());
    if journal.entries.len() == 1 {
        return hint(
            "Nothing has happened yet.\nEvents and changes appear here as you use the app.",
        );
    }
    let shown = model.trip.as_ref().map(|trip| trip.moment.step);
    let chart = lanes::chart(&journal, chosen, room.width, own);
    let chart = sized_box(chart).max_height(room.height * SHARE_OF_LANES);
    let has_time = room.width >= ROOMY;
    let steps = lazy_list(journal.entries.len(), move |index, _| {
        let step = journal.entries[index].mark.step;
        let choose = own.handler(move |model, cx| model.choose_step(step, cx));
        let status = match &journal.entries[index].what {
            What::Work(work) => Some(work.status()),
            _ => None,
        };
        // A summary prints two whole states, so it is worked out once.
        let kept = journal.clone();
        let content = memo((index == 0, status, has_time), move |_, _| {
            cells(&kept.entries[index], has_time)
        });
        let is_ahead = shown.is_some_and(|shown| step > shown);
        let content = content.opacity(if is_ahead { 0.65 } else { 1.0 });
        list_row(content, ROW_HEIGHT, chosen == Some(index), choose).key(step)
    });
    stretched((
        chart,
        rule(Axis::Horizontal),
        steps.controller(model.scroll()).expanded(),
    ))
    .into_widget()
}

fn cells(entry: &Entry, has_time: bool) -> Flex {
    let (tag, color, told) = match &entry.what {
        What::Start => ("start".into(), FAINT, "Before the oldest step".into()),
        What::Created(state) => ("created".into(), FAINT, one_line(format_args!("{state}"))),
        What::Work(work) => {
            let status = work.status();
            (
                status.name(),
                status_color(status),
                one_line(format_args!("{}", work.event)),
            )
        }
        What::Changed(change) => ("change".into(), INK, change.summary()),
        What::Effect(effect) => ("effect".into(), BLUE, one_line(format_args!("{effect}"))),
        What::Error(failure) => ("error".into(), RED, one_line(format_args!("{failure}"))),
        What::Closed => ("closed".into(), FAINT, String::new()),
    };
    let weight = match entry.what {
        What::Work(_) => FontWeight::SEMI_BOLD,
        _ => FontWeight::NORMAL,
    };
    let time = has_time.then(|| {
        let seconds = faint(format!("{:.2}", entry.mark.at.as_secs_f64())).size(11.0);
        seconds
            .text_align(TextAlign::Right)
            .padding(Edges::directional(0.0, 0.0, 8.0, 0.0))
            .width(50.0)
    });
    let source = entry.source.as_ref().map(|source| {
        faint(source.name())
            .padding(Edges::directional(0.0, 0.0, 8.0, 0.0))
            .width(if has_time { 104.0 } else { 72.0 })
    });
    let tag = label(tag).size(11.0).color(color).width(58.0);
    row((time, tag, source, label(told).weight(weight).expanded()))
}
