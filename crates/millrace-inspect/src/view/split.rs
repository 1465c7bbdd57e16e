//! How a list and its details share a page.

use millrace_widgets::*;

use super::look::{rule, stretched};

/// About what the grip and the bars take of the panel's height.
const ABOVE_PAGE: f64 = 68.0;
/// They are side by side on a page that is wider than this, and than it is tall.
const TWO_COLUMNS: f64 = 520.0;
/// On a narrow page that is shorter than this, the details are reached by scrolling.
const TWO_ROWS: f64 = 260.0;
const SHARE_OF_LIST: f64 = 0.6;

pub(super) struct Split {
    pub list: Size,
    /// `None` if there is room for only one at a time.
    axis: Option<Axis>,
}

impl Split {
    pub(super) fn of(panel: Size) -> Self {
        let page = Size::new(panel.width, (panel.height - ABOVE_PAGE).max(0.0));
        let axis = match page.width > TWO_COLUMNS.max(page.height) {
            true => Some(Axis::Horizontal),
            false => (page.height >= TWO_ROWS).then_some(Axis::Vertical),
        };
        let share = |axis: Axis| {
            axis.size(
                (axis.extent(page) * SHARE_OF_LIST).round(),
                axis.cross().extent(page),
            )
        };
        Self {
            list: axis.map_or(page, share),
            axis,
        }
    }

    pub(super) fn around(&self, list: Widget, details: Widget) -> Widget {
        let Size { width, height } = self.list;
        let Some(axis) = self.axis else {
            let parts = (
                list.height(height),
                rule(Axis::Horizontal),
                details.height(height),
            );
            return scroll_view(stretched(parts).shrink()).into_widget();
        };
        let list = axis.pick(list.clone().width(width), list.height(height));
        flex(axis, (list, rule(axis.cross()), details.expanded()))
            .cross_align(CrossAlign::Stretch)
            .into_widget()
    }
}
