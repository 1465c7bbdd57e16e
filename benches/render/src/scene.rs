//! The scene that both renderers draw: panels of shadowed, labelled cards on a gradient.

use millrace_render::{Color, Point, Rect, RoundedRect, Vec2};

pub const ROWS: usize = 30;
const PITCH: Vec2 = Vec2::new(128.0, 26.0);
const PANEL_HEIGHT: f64 = 800.0;

pub const SKY: [Color; 2] = [Color::hex(0xD0BCFF), Color::hex(0xFFD8E4)];
pub const CARD_COLOR: Color = Color::hex(0xFFFBFE);
pub const SHADOW_COLOR: Color = Color::rgba(0, 0, 0, 80);
pub const SHADOW_OFFSET: Vec2 = Vec2::new(0.0, 1.0);
pub const SHADOW_SIGMA: f64 = 2.0;
pub const CARD: Rect = Rect::new(6.0, 2.0, 122.0, 23.0);
pub const CARD_RADIUS: f64 = 6.0;
pub const TEXT_SIZE: f64 = 11.0;
pub const TEXT_ORIGIN: Point = Point::new(10.0, 6.0);
pub const FADE: f64 = 0.6;

/// A grid of panels, each with a rounded clip and 30 cards. One in ten is an opacity layer.
#[derive(Clone, Copy)]
pub struct Scene {
    across: usize,
    down: usize,
}

impl Scene {
    /// 300 cards on 1280x800.
    pub const STANDARD: Self = Self {
        across: 10,
        down: 1,
    };
    /// 3,000 cards on ten times the area, so that none is culled.
    pub const TENFOLD: Self = Self {
        across: 25,
        down: 4,
    };

    pub fn size(self) -> (u32, u32) {
        (
            self.across as u32 * PITCH.x as u32,
            self.down as u32 * PANEL_HEIGHT as u32,
        )
    }

    pub fn bounds(self) -> Rect {
        Rect::new(0.0, 0.0, self.size().0.into(), self.size().1.into())
    }

    pub fn labels(self) -> impl Iterator<Item = String> {
        let states = ["shipped", "pending", "refunded", "on hold"];
        (0..self.across * self.down * ROWS)
            .map(move |card| format!("Order {:04} {}", card * 37 % 10_000, states[card % 4]))
    }

    pub fn panels(self) -> impl Iterator<Item = Panel> {
        (0..self.across * self.down).map(move |index| Panel {
            origin: Vec2::new(
                (index % self.across) as f64 * PITCH.x,
                (index / self.across) as f64 * PANEL_HEIGHT,
            ),
            first_card: index * ROWS,
            is_faded: index % 10 == 9,
        })
    }
}

pub struct Panel {
    origin: Vec2,
    first_card: usize,
    pub is_faded: bool,
}

impl Panel {
    pub fn clip(&self) -> RoundedRect {
        (Rect::new(1.0, 10.0, 127.0, 790.0) + self.origin).to_rounded_rect(20.0)
    }

    /// Each card's number and place.
    pub fn cards(&self) -> impl Iterator<Item = (usize, Vec2)> {
        (0..ROWS).map(|row| {
            (
                self.first_card + row,
                self.origin + Vec2::new(0.0, 10.0 + row as f64 * PITCH.y),
            )
        })
    }
}
