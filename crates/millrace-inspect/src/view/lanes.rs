//! The chart of lanes. Its axis counts steps, not time, so that work of a microsecond and of a minute
//! can be seen side by side, and so that nothing moves while nothing happens.

use std::ops::RangeInclusive;

use millrace_core::SourceId;
use millrace_widgets::*;

use super::Handle;
use super::look::*;
use crate::journal::{Entry, Journal, Status, What, Work};

const STEP_WIDTH: f64 = 7.0;
const TIER_HEIGHT: f64 = 14.0;
/// Work that overlaps more than this shares the last tier.
const MOST_TIERS: usize = 5;

/// One lane of a source, or the changes that it made outside any.
struct Track<'a> {
    source: SourceId,
    lane: Option<&'a str>,
    name: String,
    /// The last step that each tier is taken for.
    tiers: Vec<u64>,
    items: Vec<(&'a Entry, usize)>,
}

fn last_step(entry: &Entry, journal: &Journal) -> u64 {
    match &entry.what {
        What::Work(work) => work.ended.as_ref().map_or(journal.end, |(end, _)| end.step),
        _ => entry.mark.step,
    }
}

fn tracks<'a>(journal: &'a Journal, steps: &RangeInclusive<u64>) -> Vec<Track<'a>> {
    let mut tracks: Vec<Track> = Vec::new();
    for entry in &journal.entries {
        let (lane, source) = match (&entry.what, &entry.source) {
            (What::Work(work), Some(source)) => (Some(&*work.lane), source),
            (What::Changed(change), Some(source)) if change.cause.is_none() => (None, source),
            _ => continue,
        };
        let (first, last) = (entry.mark.step, last_step(entry, journal));
        if first > *steps.end() || last < *steps.start() {
            continue;
        }
        let known = tracks
            .iter()
            .position(|it| (it.source, it.lane) == (source.id(), lane));
        let index = known.unwrap_or_else(|| {
            let name = lane.map_or_else(
                || source.name(),
                |lane| format!("{} · {}", source.name(), without_folders(lane)),
            );
            tracks.push(Track {
                source: source.id(),
                lane,
                name,
                tiers: Vec::new(),
                items: Vec::new(),
            });
            tracks.len() - 1
        });
        let Track { tiers, items, .. } = &mut tracks[index];
        let free = tiers.iter().position(|&taken| taken < first);
        let tier = free.unwrap_or(tiers.len().min(MOST_TIERS - 1));
        tiers.resize(tiers.len().max(tier + 1), 0);
        tiers[tier] = tiers[tier].max(last);
        items.push((entry, tier));
    }
    tracks.sort_by_key(|track| (track.source, track.lane));
    tracks
}

/// The lane of a `run` is named by the place of its call.
fn without_folders(lane: &str) -> &str {
    let file = lane.rsplit(['/', '\\']).next();
    file.filter(|file| file.contains(".rs:")).unwrap_or(lane)
}

pub(super) fn chart(journal: &Journal, chosen: Option<usize>, width: f64, own: Handle) -> Widget {
    let name_width = (width * 0.3).min(170.0);
    let fitting = ((width - name_width - 3.0 * GUTTER) / STEP_WIDTH).max(2.0) as u64;
    let chosen = chosen.map(|index| journal.entries[index].mark.step);
    // The latest steps stay in view for as long as the chosen one is among them.
    let is_older = |&step: &u64| step + fitting <= journal.end;
    let last = chosen
        .filter(is_older)
        .map_or(journal.end, |step| step + fitting / 2);
    let first = (last + 1).saturating_sub(fitting);
    let scale = Scale {
        steps: first..=first + fitting - 1,
        journal,
        own,
    };

    let track = |track: Track| {
        let height = track.tiers.len() as f64 * TIER_HEIGHT;
        let cursor = chosen.map(|step| {
            let line = container(()).color(INK.with_alpha(0.28));
            ignore_pointer(true, line)
                .positioned()
                .rect(scale.area(step, step, 0.0, height))
        });
        let items = track
            .items
            .iter()
            .flat_map(|&(entry, tier)| scale.pieces(entry, tier));
        let plot = stack(Vec::from_iter(items))
            .child(cursor)
            .height(height)
            .background(RAISED);
        let name = faint(&track.name).size(11.0).width(name_width);
        let line = row((name, plot.expanded())).spacing(GUTTER);
        semantics(line)
            .label(describe(&track))
            .exclude_descendants(true)
    };
    let tracks = tracks(journal, &scale.steps);
    let is_shown = |&status: &Status| tracks.iter().any(|track| tally(track, status) > 0);
    let legend = Status::ALL
        .into_iter()
        .filter(is_shown)
        .map(|status| swatch(status_color(status), status.name()));
    let legend = wrap(Vec::from_iter(legend.chain([swatch(INK, "change")]))).spacing(GUTTER);
    let lines = stretched(tracks.into_iter().map(track))
        .spacing(4.0)
        .shrink();
    let lines = scroll_view(lines).padding(Insets::new(GUTTER, 6.0, GUTTER, 0.0));
    // The legend stays in view while many lanes scroll.
    stretched((lines.flexible(), legend.padding((GUTTER, 5.0))))
        .shrink()
        .into_widget()
}

fn tally(track: &Track, status: Status) -> usize {
    let has_it = |(entry, _): &&(&Entry, _)| matches!(&entry.what, What::Work(work) if work.status() == status);
    track.items.iter().filter(has_it).count()
}

/// What a screen reader says of a track: "Search · Query: 1 running, 2 cancelled".
fn describe(track: &Track) -> String {
    let tallies = Status::ALL.map(|status| (tally(track, status), status.name()));
    let told = tallies.iter().filter(|(count, _)| *count > 0);
    match Vec::from_iter(told.map(|(count, name)| format!("{count} {name}"))).join(", ") {
        told if told.is_empty() => track.name.clone(),
        told => format!("{}: {told}", track.name),
    }
}

/// Places steps along a track.
struct Scale<'a> {
    steps: RangeInclusive<u64>,
    journal: &'a Journal,
    own: Handle,
}

impl Scale<'_> {
    /// The box of the steps from `first` to `last`. It may be out of view, by a little.
    fn area(&self, first: u64, last: u64, top: f64, height: f64) -> Rect {
        let (start, end) = (*self.steps.start() as f64, *self.steps.end() as f64);
        let x = |step: f64| (step.clamp(start - 1.0, end + 1.0) - start) * STEP_WIDTH;
        let left = x(first as f64);
        Rect::new(
            left,
            top,
            (x(last as f64 + 1.0) - 1.0).max(left),
            top + height,
        )
    }

    fn pieces(&self, entry: &Entry, tier: usize) -> Vec<Positioned> {
        let top = tier as f64 * TIER_HEIGHT;
        // A tap anywhere in the tier's height chooses the entry at `step`.
        let piece = |first, last, thickness: f64, color: Color, step: u64| {
            let margin = (0.0, (TIER_HEIGHT - thickness) / 2.0);
            let bar = padding(margin, container(()).color(color).radius(2.0));
            let choose = self
                .own
                .handler(move |model, cx| model.choose_step(step, cx));
            let target = bar.on_tap(choose).cursor(Cursor::Pointer);
            target
                .positioned()
                .rect(self.area(first, last, top, TIER_HEIGHT))
        };
        let change = |step| piece(step, step, 6.0, INK, step);
        let arrival = entry.mark.step;
        let What::Work(work @ Work { started, .. }) = &entry.what else {
            return vec![change(arrival)];
        };
        let (last, color) = (last_step(entry, self.journal), status_color(work.status()));
        let waited_until = started.map_or(last, |start| start.step);
        // Work that never ran has a block where it ended.
        let block = started.or(work.ended.as_ref().map(|(end, _)| *end));
        let mut pieces = vec![piece(arrival, waited_until, 3.0, FAINT, arrival)];
        pieces.extend(block.map(|from| piece(from.step, last, 10.0, color, arrival)));
        let changes = work
            .changes
            .iter()
            .map(|&index| self.journal.entries[index].mark.step);
        pieces.extend(changes.filter(|step| self.steps.contains(step)).map(change));
        pieces
    }
}
