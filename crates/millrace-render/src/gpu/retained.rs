//! Keeps each run's quads from one frame to the next.

use kurbo::{Affine, Rect, Vec2};
use rustc_hash::FxHashMap;

use super::instance::Quads;
use super::marks::QuadWriter;
use super::sprites::Sprites;
use crate::list::Run;

/// How far past what can be seen a run is encoded, so that it can scroll a while unchanged.
const MARGIN: f64 = 128.0;
/// When a scene has shrunk by more runs than this, its memory is given back.
const MAX_VACANT: usize = 4096;

#[derive(Default)]
struct Encoded {
    quads: Quads,
    transform: Affine,
    /// The part that was encoded.
    window: Rect,
    /// Whether all of the run was in the window.
    whole: bool,
}

impl Encoded {
    /// How far to move the quads to show `run` within `scissor`, if they will do.
    fn offset_for(&self, run: &Run<'_>, scissor: Rect) -> Option<Vec2> {
        let offset = run.transform.translation() - self.transform.translation();
        let is_whole = |distance: f64| f64::from(distance as i32) == distance;
        let fits = self.transform.as_coeffs()[..4] == run.transform.as_coeffs()[..4]
            && is_whole(offset.x)
            && is_whole(offset.y)
            && (self.whole || (self.window + offset).contains_rect(run.bounds.intersect(scissor)));
        fits.then_some(offset)
    }
}

#[derive(Default)]
pub(super) struct Retained {
    /// For each run, the last frame that drew it and its place in `store`. Entries are small, as
    /// every frame looks at them all.
    runs: FxHashMap<(u64, usize), (u64, usize)>,
    store: Vec<Encoded>,
    /// Places in `store` whose buffers a new run can take over.
    vacant: Vec<usize>,
    scale: f64,
    frame: u64,
    pub(super) encoded: usize,
    pub(super) reused: usize,
}

impl Retained {
    pub(super) fn begin_frame(&mut self, scale: f64) {
        if std::mem::replace(&mut self.scale, scale) != scale {
            self.clear();
        }
        (self.encoded, self.reused) = (0, 0);
        self.frame += 1;
    }

    /// The run's quads, and how far they must be moved.
    pub(super) fn quads(
        &mut self,
        run: &Run<'_>,
        scissor: Rect,
        sprites: &mut Sprites,
    ) -> (&mut Quads, Vec2) {
        let mut is_new = false;
        let (last_used, place) = self.runs.entry(run.key).or_insert_with(|| {
            is_new = true;
            let place = self.vacant.pop().unwrap_or(self.store.len());
            self.store
                .resize_with(self.store.len().max(place + 1), Encoded::default);
            (0, place)
        });
        *last_used = self.frame;
        let encoded = &mut self.store[*place];
        if !is_new && let Some(offset) = encoded.offset_for(run, scissor) {
            self.reused += 1;
            return (&mut encoded.quads, offset);
        }
        self.encoded += 1;
        let window = scissor.inflate(MARGIN, MARGIN);
        (encoded.transform, encoded.window) = (run.transform, window);
        encoded.whole = window.contains_rect(run.bounds);
        encoded.quads.clear();
        let mut writer = QuadWriter {
            quads: &mut encoded.quads,
            sprites,
            window,
        };
        for (draw, transform) in run.visible(window) {
            writer.draw(draw, transform, self.scale);
        }
        (&mut encoded.quads, Vec2::ZERO)
    }

    /// Forgets the runs that this frame did not draw.
    pub(super) fn end_frame(&mut self) {
        let already_vacant = self.vacant.len();
        let stale = self
            .runs
            .extract_if(|_, (last_used, _)| *last_used != self.frame);
        self.vacant.extend(stale.map(|(_, (_, place))| place));
        // Handing places out in order keeps the next frame's memory accesses in order too.
        self.vacant[already_vacant..].sort_unstable_by_key(|place| std::cmp::Reverse(*place));
        if self.vacant.len() > MAX_VACANT + 2 * self.runs.len() {
            self.clear();
        }
    }

    pub(super) fn clear(&mut self) {
        (self.runs, self.store, self.vacant) = Default::default();
    }
}
