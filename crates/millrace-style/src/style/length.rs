//! Lengths that may be tokens or fluid, and sets of four of them.

use millrace_widgets::{BuildCx, Edges, TextDirection, WindowInfo};

use crate::{Fluid, ThemeCx, Token};

/// A length in a style. A number, a [`Fluid`] size, a space token and a radius token convert into it.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Length(Measure);

#[derive(Clone, Copy, PartialEq, Debug)]
enum Measure {
    Size(Fluid),
    Space(Token<Fluid>),
    Radius(Token<f64>),
}

impl Length {
    #[track_caller]
    pub(crate) fn resolve(self, cx: &mut BuildCx) -> f64 {
        let size = match self.0 {
            Measure::Size(size) => size,
            Measure::Space(token) => cx.token(token),
            Measure::Radius(token) => return cx.token(token),
        };
        if size.narrow() == size.wide() {
            return size.wide();
        }
        cx.inherited_part(move |window: &WindowInfo| size.at(window.size.width))
            .unwrap_or(size.wide())
    }
}

impl From<f64> for Length {
    fn from(pixels: f64) -> Self {
        Fluid::fixed(pixels).into()
    }
}

impl From<Fluid> for Length {
    fn from(size: Fluid) -> Self {
        Self(Measure::Size(size))
    }
}

impl From<Token<Fluid>> for Length {
    fn from(token: Token<Fluid>) -> Self {
        Self(Measure::Space(token))
    }
}

impl From<Token<f64>> for Length {
    fn from(token: Token<f64>) -> Self {
        Self(Measure::Radius(token))
    }
}

/// Four sides clockwise from the left, or four corners clockwise from the top left.
///
/// Whether `start` overrides `left` depends on the text's direction, so each setting is kept with
/// the places that it covers: the low four bits in left-to-right text, and the high four otherwise.
#[derive(Clone, PartialEq, Debug, Default)]
pub(crate) struct Sides(Vec<(u8, Length)>);

impl Sides {
    pub(crate) const ALL: u8 = 0xFF;
    pub(crate) const LEFT: u8 = 0x11;
    pub(crate) const TOP: u8 = 0x22;
    pub(crate) const RIGHT: u8 = 0x44;
    pub(crate) const BOTTOM: u8 = 0x88;
    pub(crate) const START: u8 = 0x41;
    pub(crate) const END: u8 = 0x14;
    pub(crate) const TOP_LEFT: u8 = 0x11;
    pub(crate) const TOP_RIGHT: u8 = 0x22;
    pub(crate) const BOTTOM_RIGHT: u8 = 0x44;
    pub(crate) const BOTTOM_LEFT: u8 = 0x88;
    pub(crate) const START_CORNERS: u8 = 0x69;
    pub(crate) const END_CORNERS: u8 = 0x96;

    pub(crate) fn set(&mut self, places: u8, length: Length) {
        self.0.retain_mut(|(covered, _)| {
            *covered &= !places;
            *covered != 0
        });
        self.0.push((places, length));
    }

    pub(crate) fn is_unset(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn merge(&mut self, over: &Self) {
        for &(places, length) in &over.0 {
            self.set(places, length);
        }
    }

    pub(crate) fn resolve(&self, cx: &mut BuildCx) -> [f64; 4] {
        let mut lengths = [0.0; 4];
        for &(places, length) in &self.0 {
            let (ltr, rtl) = (places & 0xF, places >> 4);
            let places = if ltr != rtl && cx.direction() == TextDirection::Rtl {
                rtl
            } else {
                ltr
            };
            let length = length.resolve(cx);
            for index in (0..4).filter(|index| places & (1 << index) != 0) {
                lengths[index] = length;
            }
        }
        lengths
    }

    pub(crate) fn edges(&self, cx: &mut BuildCx) -> Edges {
        let [left, top, right, bottom] = self.resolve(cx);
        Edges {
            left,
            top,
            right,
            bottom,
            ..Edges::ZERO
        }
    }
}

/// A curve that overshoots takes a length below zero, where it has no meaning. NaN is left for the
/// layout to report.
pub(crate) fn not_negative(length: f64) -> f64 {
    if length < 0.0 { 0.0 } else { length }
}

pub(crate) fn not_negative_edges(edges: Edges) -> Edges {
    let [left, top, right, bottom] =
        [edges.left, edges.top, edges.right, edges.bottom].map(not_negative);
    Edges {
        left,
        top,
        right,
        bottom,
        ..edges
    }
}
