//! What the app's latest frames cost.

use std::rc::Rc;
use std::time::Duration;

use millrace_widgets::*;

use super::look::*;
use crate::model::Model;
use crate::values::{count, duration};

/// A frame at 60 Hz.
const BUDGET: Duration = Duration::from_micros(16_667);
const BAR_PITCH: f64 = 5.0;
const CHART_HEIGHT: f64 = 96.0;

type Pass = (&'static str, Color, fn(&FrameStats) -> Duration);

const PASSES: [Pass; 4] = [
    ("build", BLUE, |frame| frame.build),
    ("layout", GREEN, |frame| frame.layout),
    ("paint", AMBER, |frame| frame.paint),
    ("render", VIOLET, |frame| {
        frame
            .render
            .map_or(Duration::ZERO, |it| it.encode + it.submit)
    }),
];

fn total(frame: &FrameStats) -> Duration {
    PASSES.iter().map(|(.., time)| time(frame)).sum()
}

pub(super) fn page(model: &Model) -> Widget {
    let frames = &model.frames;
    let Some(latest) = frames.last() else {
        return hint("The app has drawn no frame yet.");
    };
    let slow = frames.iter().filter(|frame| total(frame) > BUDGET).count();
    let summary = format!(
        "{}, {slow} over {} (the line)",
        count(frames.len(), "frame"),
        duration(BUDGET)
    );
    let work = format!(
        "The latest frame built {}, laid out {} and painted {}",
        count(latest.built, "widget"),
        count(latest.laid_out, "render object"),
        latest.painted
    );
    let line = |name: Widget, cells: [Text; 3]| {
        let cells = cells.map(|cell| cell.text_align(TextAlign::Right).expanded());
        semantics(row((name.width(64.0),)).extend(cells)).merge()
    };
    let times = |(name, color, time): Pass| {
        let mut sorted = Vec::from_iter(frames.iter().map(time));
        sorted.sort_unstable();
        let figures = [
            time(latest),
            sorted[sorted.len() / 2],
            sorted[sorted.len() - 1],
        ];
        line(
            swatch(color, name).into_widget(),
            figures.map(|time| label(duration(time))),
        )
    };
    let table = stretched((line(
        Widget::empty(),
        ["latest", "median", "worst"].map(faint),
    ),))
    .extend(PASSES.map(times))
    .child(times(("total", INK, total)));
    let parts = (
        text(summary).color(FAINT),
        chart(frames.clone()),
        table.spacing(4.0).shrink(),
        text(work).color(FAINT),
    );
    scroll_view(stretched(parts).spacing(8.0).shrink())
        .padding(GUTTER)
        .controller(model.scroll())
        .into_widget()
}

/// A bar for each frame that fits, the latest at the right.
fn chart(frames: Rc<[FrameStats]>) -> impl IntoWidget {
    let bars = custom_paint(move |canvas, size| {
        let shown = || frames.iter().rev().take((size.width / BAR_PITCH) as usize);
        // One very slow frame, such as the first, is cut off so that it does not flatten the rest.
        let ceiling = shown()
            .map(total)
            .max()
            .unwrap_or_default()
            .clamp(BUDGET * 5 / 4, BUDGET * 4);
        let height = |time: Duration| size.height * time.div_duration_f64(ceiling);
        for (age, frame) in shown().enumerate() {
            let (right, mut bottom) = (size.width - age as f64 * BAR_PITCH, size.height);
            for (_, color, time) in PASSES {
                let top = (bottom - height(time(frame))).max(0.0);
                canvas.fill(
                    Rect::new(right - BAR_PITCH + 1.0, top, right, bottom),
                    color,
                );
                bottom = top;
            }
        }
        let limit = (size.height - height(BUDGET)).round();
        canvas.fill(Rect::new(0.0, limit, size.width, limit + 1.0), RED);
    });
    bars.behind(container(()).height(CHART_HEIGHT))
        .background(RAISED)
}
