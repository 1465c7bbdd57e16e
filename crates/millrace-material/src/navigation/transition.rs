use millrace_widgets::*;

/// How pages come and go. Sideways motion is mirrored in right-to-left text.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum PageTransition {
    /// The new page fades in as both move a little way along the reading direction.
    #[default]
    FadeForward,
    /// The new page fades in as it grows into place.
    Zoom,
    /// The new page slides over the old one from the end edge.
    Slide,
    /// The new page fades in where it stands.
    Fade,
}

impl PageTransition {
    /// Every kind makes the same widgets, so that a change of kind disturbs nothing.
    pub(super) fn arriving(self, shown: f64, direction: TextDirection, page: Widget) -> Widget {
        let to_go = 1.0 - Curve::FAST_OUT_SLOW_IN.at(shown);
        let faded_in = Curve::EASE_OUT.interval(0.0, 0.6).at(shown);
        let (alpha, size, shift) = match self {
            Self::FadeForward => (faded_in, 1.0, 0.08 * to_go),
            Self::Zoom => (faded_in, 1.0 - 0.15 * to_go, 0.0),
            Self::Slide => (1.0, 1.0, to_go),
            Self::Fade => (faded_in, 1.0, 0.0),
        };
        opacity(alpha, scale(size, shifted(shift, direction, page))).into_widget()
    }

    /// Moves a page aside as far as the one above it is `shown`.
    pub(super) fn covered(self, shown: f64, direction: TextDirection, page: Widget) -> Widget {
        let reach = match self {
            Self::FadeForward => 0.08,
            Self::Slide => 0.3,
            Self::Zoom | Self::Fade => 0.0,
        };
        let shift = -reach * Curve::FAST_OUT_SLOW_IN.at(shown);
        shifted(shift, direction, page).into_widget()
    }
}

fn shifted(towards_end: f64, direction: TextDirection, page: Widget) -> Transform {
    match direction {
        TextDirection::Ltr => slide((towards_end, 0.0), page),
        TextDirection::Rtl => slide((-towards_end, 0.0), page),
    }
}
