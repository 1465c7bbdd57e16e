//! Where the panel goes, and how much room it takes from the app.

use millrace_widgets::{Axis, Size};

/// A window at least this wide has the panel at its right, and any other at its bottom.
const WIDE: f64 = 900.0;
const USUAL_WIDTH: f64 = 460.0;
const USUAL_SHARE_OF_HEIGHT: f64 = 0.5;
const SMALLEST_PANEL: f64 = 160.0;
const SMALLEST_APP: f64 = 120.0;

/// The extents that the user has chosen.
#[derive(Default)]
pub(crate) struct Dock {
    width: Option<f64>,
    height: Option<f64>,
}

impl Dock {
    /// The axis along which the panel follows the app.
    pub(crate) fn axis(window: Size) -> Axis {
        if window.width >= WIDE {
            Axis::Horizontal
        } else {
            Axis::Vertical
        }
    }

    pub(crate) fn extent(&self, window: Size) -> f64 {
        let axis = Self::axis(window);
        let usual = axis.pick(USUAL_WIDTH, window.height * USUAL_SHARE_OF_HEIGHT);
        let wanted = axis.pick(self.width, self.height).unwrap_or(usual);
        let room = axis.extent(window);
        let most = (room - SMALLEST_APP).max(room / 2.0);
        wanted.max(SMALLEST_PANEL).min(most).round()
    }

    pub(crate) fn resize(&mut self, window: Size, extent: f64) {
        *Self::axis(window).pick(&mut self.width, &mut self.height) = Some(extent);
    }
}
