use millrace_tree::render::Gradient;
use millrace_tree::{Color, Rect, Size, TextDirection};

use crate::Alignment;

/// A gradient that stretches with its box. A stop is an offset from 0 to 1 and a colour.
///
/// ```
/// # use millrace_widgets::*;
/// let fade = BoxGradient::linear(Alignment::TOP_CENTER, Alignment::BOTTOM_CENTER, &[Color::BLACK, Color::WHITE]);
/// let tester = Tester::new(container(()).gradient(fade.with_offsets([0.5, 1.0])));
/// assert_eq!(tester.screenshot().pixel(0, 290), Some(Color::BLACK));
/// ```
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub enum BoxGradient {
    /// Blends along a line.
    #[non_exhaustive]
    Linear {
        /// Where offset 0 is.
        from: Alignment,
        /// Where offset 1 is.
        to: Alignment,
        /// The colours.
        stops: Vec<(f64, Color)>,
    },
    /// Blends out from a point.
    #[non_exhaustive]
    Radial {
        /// Where offset 0 is.
        center: Alignment,
        /// How far away offset 1 is, as a part of the box's shorter side.
        radius: f64,
        /// The colours.
        stops: Vec<(f64, Color)>,
    },
}

impl BoxGradient {
    /// Blends evenly through `colors` along a line.
    pub fn linear(from: Alignment, to: Alignment, colors: &[Color]) -> Self {
        Self::Linear {
            from,
            to,
            stops: evenly(colors),
        }
    }

    /// Blends evenly through `colors` out from a point.
    pub fn radial(center: Alignment, radius: f64, colors: &[Color]) -> Self {
        Self::Radial {
            center,
            radius,
            stops: evenly(colors),
        }
    }

    /// Moves the colours, in order, to these offsets from 0 to 1. Any others stay where they are.
    #[must_use]
    pub fn with_offsets(mut self, offsets: impl IntoIterator<Item = f64>) -> Self {
        let (Self::Linear { stops, .. } | Self::Radial { stops, .. }) = &mut self;
        for (stop, offset) in stops.iter_mut().zip(offsets) {
            stop.0 = offset;
        }
        self
    }

    pub(crate) fn placed(&self, bounds: Rect, direction: TextDirection) -> Gradient {
        let at = |point: &Alignment| {
            bounds.origin() + point.place(Size::ZERO, bounds.size(), direction).to_vec2()
        };
        match self {
            Self::Linear { from, to, stops } => {
                Gradient::linear(at(from), at(to), stops.iter().copied())
            }
            Self::Radial {
                center,
                radius,
                stops,
            } => Gradient::radial(
                at(center),
                radius * bounds.size().min_side(),
                stops.iter().copied(),
            ),
        }
    }
}

fn evenly(colors: &[Color]) -> Vec<(f64, Color)> {
    let steps = colors.len().saturating_sub(1).max(1) as f64;
    colors
        .iter()
        .enumerate()
        .map(|(index, &color)| (index as f64 / steps, color))
        .collect()
}
