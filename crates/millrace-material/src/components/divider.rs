use millrace_style::*;
use millrace_widgets::*;

use crate::setters::setters;
use crate::styles;

/// A line one pixel thick, across its room.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let list = column((text("Inbox"), divider().inset(16.0, 0.0), text("Sent")));
/// ```
#[must_use]
pub fn divider() -> Divider {
    Divider {
        axis: Axis::Horizontal,
        inset: (0.0, 0.0),
    }
}

/// The widget that [`divider`] makes.
#[derive(Clone, PartialEq, Debug)]
pub struct Divider {
    axis: Axis,
    inset: (f64, f64),
}

impl Divider {
    setters! {
        /// Runs it from top to bottom.
        vertical() => axis = Axis::Vertical;
        /// Stops it short of each end.
        inset(start: f64, end: f64) => inset = (start, end);
    }
}

impl StatelessWidget for Divider {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let (line, (start, end)) = (container(()).color(cx.token(styles::DIVIDER)), self.inset);
        match self.axis {
            Axis::Horizontal => line
                .height(1.0)
                .margin(Edges::directional(start, 0.0, end, 0.0)),
            Axis::Vertical => line
                .width(1.0)
                .margin(Edges::directional(0.0, start, 0.0, end)),
        }
    }
}
