//! What a host and its tree tell each other.

use std::time::Duration;

use millrace_render::{DisplayList, Rect, RenderStats, Size};

use crate::ElementId;

/// The window and the user's preferences. Widgets read it with [`BuildCx::window`](crate::BuildCx::window).
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct WindowInfo {
    /// In logical pixels.
    pub size: Size,
    /// Device pixels per logical pixel.
    pub scale: f64,
    /// Whether the window has the keyboard.
    pub focused: bool,
    /// Whether the system prefers dark colours.
    pub dark: bool,
    /// Whether the system prefers high contrast.
    pub high_contrast: bool,
    /// The user's languages as BCP 47 tags, the favourite first.
    pub locales: Vec<String>,
    /// How far a finger must move, in logical pixels, to start a drag.
    pub touch_slop: f64,
}

/// A focused window of 800 by 600 at scale 1.
impl Default for WindowInfo {
    fn default() -> Self {
        Self {
            size: Size::new(800.0, 600.0),
            scale: 1.0,
            focused: true,
            dark: false,
            high_contrast: false,
            locales: Vec::new(),
            touch_slop: crate::gesture::TOUCH_SLOP,
        }
    }
}

/// What one frame cost. The times are real ones, even when tokio's clock is paused.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
#[non_exhaustive]
pub struct FrameStats {
    /// Counts from 1.
    pub number: u64,
    /// Time spent in tickers and builds.
    pub build: Duration,
    /// Time spent in layout, with the builds that it caused.
    pub layout: Duration,
    /// Time spent recording the display list.
    pub paint: Duration,
    /// How many elements built.
    pub built: usize,
    /// How many render objects laid out.
    pub laid_out: usize,
    /// How many render objects painted.
    pub painted: usize,
    /// The renderer's share, once the host has called [`Ui::record_render`](crate::Ui::record_render).
    pub render: Option<RenderStats>,
}

/// The outcome of [`Ui::frame`](crate::Ui::frame).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// The whole window, in logical pixels. It equals the last frame's if nothing was painted.
    pub list: DisplayList,
    /// What it cost.
    pub stats: FrameStats,
}

/// The focused widget's wish for text input, from [`Ui::text_input`](crate::Ui::text_input).
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct TextInput {
    /// Who wants it. When this changes, abandon any composition.
    pub element: ElementId,
    /// The caret or, failing that, the widget, in the window's logical pixels.
    pub area: Rect,
}
