//! Seeded random display lists.

use fastrand::Rng;
use millrace_render::*;

use crate::corpus::{label, picture, record, star};

pub(crate) struct Generator {
    pub(crate) rng: Rng,
    /// How often a number is replaced by an absurd one.
    absurdity: f64,
}

const ABSURD: [f64; 12] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::MAX,
    0.0,
    -1.0,
    1e-300,
    1e-9,
    70_000.0,
    1e9,
    -1e9,
    1e30,
];

impl Generator {
    pub(crate) fn new(seed: u64, absurdity: f64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            absurdity,
        }
    }

    fn number(&mut self, low: f64, high: f64) -> f64 {
        if self.rng.f64() < self.absurdity {
            return self.rng.choice(ABSURD).unwrap();
        }
        low + self.rng.f64() * (high - low)
    }

    fn point(&mut self) -> Point {
        Point::new(self.number(-20.0, 340.0), self.number(-20.0, 220.0))
    }

    fn rect(&mut self) -> Rect {
        Rect::from_center_size(
            self.point(),
            (self.number(1.0, 220.0), self.number(1.0, 160.0)),
        )
    }

    fn color(&mut self) -> Color {
        let alpha = if self.rng.bool() {
            255
        } else {
            self.rng.u8(..)
        };
        Color::rgba(self.rng.u8(..), self.rng.u8(..), self.rng.u8(..), alpha)
    }

    fn shape(&mut self) -> Shape {
        match self.rng.u8(..6) {
            0 => self.rect().into(),
            1 => self.rect().to_rounded_rect(self.number(0.0, 30.0)).into(),
            2 => {
                let [a, b, c, d] = [(); 4].map(|()| self.number(0.0, 40.0));
                self.rect().to_rounded_rect((a, b, c, d)).into()
            }
            3 => Circle::new(self.point(), self.number(1.0, 90.0)).into(),
            4 => Shape::even_odd(star(self.point().into(), self.number(5.0, 120.0))),
            _ => {
                let mut path = BezPath::new();
                path.move_to(self.point());
                path.curve_to(self.point(), self.point(), self.point());
                path.quad_to(self.point(), self.point());
                path.into()
            }
        }
    }

    fn paint(&mut self) -> Paint {
        let stops = [0.0, 0.4, 0.8].map(|from| (self.number(from, from + 0.2), self.color()));
        let (start, reach) = (self.point(), self.number(40.0, 200.0));
        match self.rng.u8(..5) {
            0 => Gradient::linear(
                start,
                start + Vec2::from_angle(self.number(0.0, 6.3)) * reach,
                stops,
            )
            .into(),
            1 => Gradient::radial(start, reach, stops).into(),
            _ => self.color().into(),
        }
    }

    fn transform(&mut self) -> Affine {
        let center = self.point().to_vec2();
        let linear = match self.rng.u8(..5) {
            0 => Affine::rotate(self.number(-3.2, 3.2)),
            1 => Affine::scale(self.number(0.4, 2.5)),
            2 => Affine::scale_non_uniform(self.number(0.5, 1.6), -self.number(0.5, 1.6)),
            3 => Affine::skew(self.number(-0.5, 0.5), self.number(-0.5, 0.5)),
            _ => Affine::translate((self.number(-40.0, 40.0), self.number(-40.0, 40.0))),
        };
        Affine::translate(center) * linear * Affine::translate(-center)
    }

    pub(crate) fn list(&mut self, depth: u32) -> DisplayList {
        record(|canvas| self.fill(canvas, depth))
    }

    fn fill(&mut self, c: &mut Canvas, depth: u32) {
        for _ in 0..self.rng.u8(2..8) {
            match self.rng.u8(..if depth == 0 { 8 } else { 15 }) {
                0 | 1 => c.fill(self.shape(), self.paint()),
                2 => c.border(self.shape(), self.number(0.5, 10.0), self.paint()),
                3 => {
                    let mut stroke =
                        Stroke::new(self.number(0.5, 10.0)).with_miter_limit(self.number(1.0, 8.0));
                    stroke.join = self
                        .rng
                        .choice([Join::Miter, Join::Round, Join::Bevel])
                        .unwrap();
                    if self.rng.bool() {
                        stroke = stroke.with_dashes(
                            self.number(0.0, 9.0),
                            [self.number(2.0, 20.0), self.number(2.0, 9.0)],
                        );
                    }
                    c.stroke(self.shape(), &stroke, self.paint());
                }
                4 => {
                    let shadow = Shadow::new(
                        self.color(),
                        (self.number(-8.0, 8.0), 4.0),
                        self.number(0.0, 30.0),
                    );
                    c.shadow(self.shape(), &shadow.spread(self.number(-3.0, 6.0)));
                }
                5 => c.draw_image(
                    &picture(self.rng.u32(1..70), self.rng.u32(1..70)),
                    self.rect(),
                ),
                6 => {
                    let style = TextStyle::new()
                        .size(self.number(7.0, 50.0))
                        .color(self.color());
                    label(
                        c,
                        "Quick jigs, 42!",
                        style.underline(self.rng.bool()),
                        self.point().into(),
                    );
                }
                7 => c.backdrop_blur(self.shape(), self.number(0.0, 12.0)),
                8 => {
                    _ = c.draw_list(
                        &self.list(depth - 1),
                        (self.number(-40.0, 40.0), self.number(-40.0, 40.0)),
                    )
                }
                effect => {
                    match effect {
                        9 => c.push_transform(self.transform()),
                        10 => c.push_opacity(self.number(0.0, 1.1)),
                        11 => c.push_blur(self.number(0.0, 10.0)),
                        12 => c.push_mask(self.paint()),
                        _ => c.push_clip(self.shape()),
                    }
                    self.fill(c, depth - 1);
                    c.pop();
                }
            }
        }
    }
}
