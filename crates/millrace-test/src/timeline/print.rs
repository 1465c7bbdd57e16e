//! A timeline as text.

use std::fmt;
use std::time::Duration;

use millrace_core::Outcome;

use super::{EventRecord, Note, Timeline, What};
use crate::time::show;
use millrace_state::diff::{shorten, summary};

/// In a failure, each table keeps this many of its first rows, and of its last.
const FIRST_ROWS: usize = 8;
const LAST_ROWS: usize = 24;
const EVENT_WIDTH: usize = 48;
const NOTE_WIDTH: usize = 90;

impl fmt::Display for Timeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines(false).join("\n"))
    }
}

impl Timeline {
    /// A row of marbles for each event, one character for each `frame` of time.
    ///
    /// | | | | |
    /// |---|---|---|---|
    /// | `.` waiting | `=` running | `\|` done | `#` failed |
    /// | `x` cancelled | `/` dropped or refused | | |
    ///
    /// # Panics
    ///
    /// If `frame` is zero.
    #[track_caller]
    pub fn marbles(&self, frame: Duration) -> String {
        assert!(!frame.is_zero(), "a frame must take some time");
        let frames = |time: Duration| (time.as_nanos() / frame.as_nanos()) as usize;
        let row = |(index, event): (usize, &EventRecord)| {
            let (sent, ended) = (frames(event.sent), frames(event.ended.unwrap_or(self.now)));
            let started = event.started.map_or(ended, frames);
            let end = match event.outcome {
                None => "",
                Some(Outcome::Done) => "|",
                Some(Outcome::Failed(_)) => "#",
                Some(Outcome::Cancelled) => "x",
                Some(_) => "/",
            };
            let spans = [("-", sent), (".", started - sent), ("=", ended - started)];
            let marbles = spans.map(|(mark, frames)| mark.repeat(frames)).concat() + end;
            // As wide as the labels of a failed marble test, so that the rows line up with those.
            let title = format!("{:<8}", event.title(index, EVENT_WIDTH));
            Row::Cells(vec![title, marbles])
        };
        table(self.events.iter().enumerate().map(row).collect(), 0).join("\n")
    }

    /// Indented under a heading, with long values and the middle of long tables left out.
    pub(crate) fn for_failure(&self) -> String {
        let lines = self.lines(true).into_iter();
        let lines: Vec<_> = lines
            .map(|line| format!("  {line}").trim_end().to_owned())
            .collect();
        format!("timeline:\n{}", lines.join("\n"))
    }

    fn lines(&self, is_brief: bool) -> Vec<String> {
        let width = |brief| if is_brief { brief } else { usize::MAX };
        let mut lines = Vec::new();
        if !self.events.is_empty() {
            let heading = ["event", "lane", "sent", "started", "ended", "outcome"];
            let mut events = rows(&self.events, is_brief, |index, event| {
                event.cells(index, width(EVENT_WIDTH))
            });
            events.insert(0, Row::Cells(heading.map(str::to_owned).into()));
            lines = table(events, 0);
            lines.push(String::new());
        }
        let notes = rows(&self.notes, is_brief, |_, note| {
            note.cells(width(NOTE_WIDTH))
        });
        lines.extend(table(notes, 1));
        lines
    }
}

impl EventRecord {
    /// As in `#2 Query("ru")`.
    pub(crate) fn title(&self, index: usize, width: usize) -> String {
        format!("#{} {}", index + 1, shorten(&self.text, width))
    }

    pub(crate) fn status(&self) -> String {
        match &self.outcome {
            None if self.started.is_some() => "still running".to_owned(),
            None => "still waiting".to_owned(),
            Some(Outcome::Failed(_)) => "failed".to_owned(),
            Some(outcome) => format!("{outcome:?}").to_lowercase(),
        }
    }

    fn cells(&self, index: usize, width: usize) -> Vec<String> {
        let mut cells = vec![self.title(index, width), shorten(&self.lane, width)];
        let times = [Some(self.sent), self.started, self.ended];
        cells.extend(times.map(|time| time.map_or("-".to_owned(), show)));
        cells.push(self.status());
        cells
    }
}

impl Note {
    fn cells(&self, width: usize) -> Vec<String> {
        let event = (self.event).map_or(String::new(), |index| format!("#{}", index + 1));
        let mut text = self.what.text();
        // The start of a large state seldom holds the part that changed.
        if let What::State { state, previous } = &self.what
            && text.chars().count() > width
        {
            text = summary(&format!("{previous:#?}"), &format!("{state:#?}"));
        }
        let text = shorten(&text, width);
        vec![
            show(self.at),
            event,
            format!("{:<6}  {text}", self.what.label()),
        ]
    }
}

enum Row {
    Cells(Vec<String>),
    LeftOut(usize),
}

fn rows<T>(items: &[T], is_brief: bool, cells: impl Fn(usize, &T) -> Vec<String>) -> Vec<Row> {
    let row = |index: usize| Row::Cells(cells(index, &items[index]));
    let left_out = items.len().saturating_sub(FIRST_ROWS + LAST_ROWS);
    if !is_brief || left_out < 2 {
        return (0..items.len()).map(row).collect();
    }
    let (first, last) = (0..FIRST_ROWS, FIRST_ROWS + left_out..items.len());
    (first.map(row).chain([Row::LeftOut(left_out)]))
        .chain(last.map(row))
        .collect()
}

/// Pads the cells into columns, the first `right_aligned` of them on the left.
fn table(rows: Vec<Row>, right_aligned: usize) -> Vec<String> {
    let mut widths = Vec::new();
    for row in &rows {
        if let Row::Cells(cells) = row {
            widths.resize(cells.len(), 0);
            // The last column needs no padding, and may be wider than `format!` can pad.
            for (width, cell) in widths.iter_mut().zip(&cells[..cells.len() - 1]) {
                *width = cell.chars().count().max(*width).min(u16::MAX.into());
            }
        }
    }
    let pad = |(column, cell): (usize, &String)| match widths[column] {
        0 if cell.is_empty() => String::new(),
        width if column < right_aligned => format!("{cell:>width$}  "),
        width => format!("{cell:<width$}  "),
    };
    let line = |row: &Row| match row {
        Row::Cells(cells) => cells.iter().enumerate().map(pad).collect(),
        Row::LeftOut(rows) => format!("… {rows} more"),
    };
    (rows.iter().map(line))
        .map(|line: String| line.trim_end().to_owned())
        .collect()
}
