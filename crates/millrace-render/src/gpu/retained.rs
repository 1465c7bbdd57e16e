//! Keeps each run's quads from one frame to the next.

use kurbo::{Affine, Rect, Vec2};
use rustc_hash::FxHashMap;

use super::instance::Quads;
use super::marks::QuadWriter;
use super::sprites::Sprites;
use crate::list::Run;

/// How far past what can be seen a run is encoded, so that it can scroll a while unchanged.
const MARGIN: f64 = 128.0;
/// How many emptied buffers are kept for new runs.
const MAX_SPARE: usize = 4096;

#[derive(Default)]
struct Encoded {
    quads: Quads,
    transform: Affine,
    /// The part that was encoded. Empty until it has been.
    window: Rect,
    /// Whether all of the run was in the window.
    whole: bool,
    last_used: u64,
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
    runs: FxHashMap<(u64, usize), Encoded>,
    spare: Vec<Quads>,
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
    ) -> (&Quads, Vec2) {
        let fresh = || Encoded {
            quads: self.spare.pop().unwrap_or_default(),
            ..Encoded::default()
        };
        let encoded = self.runs.entry(run.key).or_insert_with(fresh);
        encoded.last_used = self.frame;
        if let Some(offset) = encoded.offset_for(run, scissor) {
            self.reused += 1;
            return (&encoded.quads, offset);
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
        (&encoded.quads, Vec2::ZERO)
    }

    /// Forgets the runs that this frame did not draw.
    pub(super) fn end_frame(&mut self) {
        let stale = self
            .runs
            .extract_if(|_, encoded| encoded.last_used != self.frame);
        self.spare.extend(stale.map(|(_, encoded)| encoded.quads));
        self.spare.truncate(MAX_SPARE);
    }

    pub(super) fn clear(&mut self) {
        self.runs.clear();
    }
}
