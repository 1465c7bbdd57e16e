//! The colours and shapes of one ink widget's effects, and their painting.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use millrace_style::*;
use millrace_widgets::render::{Circle, Shape};
use millrace_widgets::*;

use super::effects::{Effects, HIGHLIGHTS, Press};
use super::sheet::Stain;
use super::splash::DEFAULT_RADIUS;
use super::{Splash, Touch};
use crate::styles;

type Overlay = dyn Fn(WidgetStates) -> Option<ColorValue>;

/// Where the colours that a widget does not set come from.
#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) enum Layers {
    /// The theme's ink tokens.
    #[default]
    Theme,
    /// The colour of the text, at the opacities of those tokens, with no pressed highlight.
    Foreground,
}

#[derive(Clone, Default)]
pub(super) struct Look {
    pub contained: bool,
    pub rectangular: bool,
    pub radius: Option<f64>,
    pub corner_radius: Option<Length>,
    pub border: Option<Rc<dyn Fn(Size) -> Shape>>,
    pub splash: Option<Splash>,
    pub layers: Layers,
    pub overlay: Option<Rc<Overlay>>,
    pub hover_color: Option<ColorValue>,
    pub focus_color: Option<ColorValue>,
    pub highlight_color: Option<ColorValue>,
    pub splash_color: Option<ColorValue>,
}

impl Look {
    pub(super) fn resolve(&self, effects: Rc<RefCell<Effects>>, cx: &mut BuildCx) -> Painter {
        let foreground = match self.layers {
            Layers::Foreground => cx.inherited::<TextStyle>().map(|style| style.color),
            Layers::Theme => None,
        };
        let [hover, focus, mut pressed, splash_color] = [
            (
                WidgetStates::HOVERED,
                &self.hover_color,
                styles::HOVER_COLOR,
            ),
            (
                WidgetStates::FOCUSED,
                &self.focus_color,
                styles::FOCUS_COLOR,
            ),
            (
                WidgetStates::PRESSED,
                &self.highlight_color,
                styles::HIGHLIGHT_COLOR,
            ),
            (
                WidgetStates::PRESSED,
                &self.splash_color,
                styles::SPLASH_COLOR,
            ),
        ]
        .map(|(state, own, token)| {
            let overlay = self.overlay.as_ref().and_then(|overlay| overlay(state));
            match overlay.or_else(|| own.clone()) {
                Some(color) => cx.color(color),
                None => {
                    let themed = cx.token(token);
                    foreground.map_or(themed, |color| color.with_alpha(themed.alpha()))
                }
            }
        });
        // A locked press has no splash to show it.
        if self.layers == Layers::Foreground && WidgetStates::locked(cx).is_none() {
            pressed = Color::TRANSPARENT;
        }
        Painter {
            effects,
            highlights: [hover, focus, pressed],
            splash_color,
            splash: self.splash.unwrap_or_else(|| cx.token(styles::SPLASH)),
            corner_radius: self.corner_radius.map_or(0.0, |radius| cx.length(radius)),
            look: self.clone(),
        }
    }
}

pub(super) struct Painter {
    effects: Rc<RefCell<Effects>>,
    look: Look,
    highlights: [Color; HIGHLIGHTS.len()],
    splash_color: Color,
    splash: Splash,
    corner_radius: f64,
}

impl Painter {
    fn touch(&self, press: &Press, size: Size) -> Touch {
        Touch {
            origin: press.origin.unwrap_or(size.to_rect().center()),
            size,
            contained: self.look.contained,
            radius: self.look.radius,
            held: press.held,
            release: press.release,
        }
    }

    fn is_moving(&self, press: &Press, size: Size) -> bool {
        let touch = self.touch(press, size);
        let later = Touch {
            held: touch.held + Duration::from_millis(16),
            ..touch
        };
        press.release.is_some()
            || press.held < Duration::from_secs(1)
            || self.splash.wave(&touch) != self.splash.wave(&later)
    }
}

impl Stain for Painter {
    fn paint(&self, canvas: &mut Canvas, size: Size) {
        let (effects, look, bounds) = (self.effects.borrow(), &self.look, size.to_rect());
        let outline = match &look.border {
            Some(border) => border(size),
            None => bounds.to_rounded_rect(self.corner_radius).into(),
        };
        let depth = canvas.depth();
        if look.border.is_some() && !look.rectangular {
            canvas.push_clip(&outline);
        }
        let highlight = match look.rectangular {
            true => outline.clone(),
            false => Circle::new(bounds.center(), look.radius.unwrap_or(DEFAULT_RADIUS)).into(),
        };
        for (index, color) in self.highlights.into_iter().enumerate() {
            let color = color.multiply_alpha(effects.opacity(index));
            if color.a > 0 {
                canvas.fill(&highlight, color);
            }
        }
        canvas.pop_to(depth);
        if look.contained {
            canvas.push_clip(outline);
        }
        for press in &effects.presses {
            if let Some(wave) = self.splash.wave(&self.touch(press, size)) {
                let color = self.splash_color.multiply_alpha(wave.opacity);
                canvas.fill(Circle::new(wave.center, wave.radius), color);
            }
        }
    }

    fn is_blank(&self) -> bool {
        self.effects.borrow().is_blank()
    }

    fn advance(&self, cx: &Cx) -> bool {
        let mut effects = self.effects.borrow_mut();
        effects.advance(cx.now());
        if effects.presses.is_empty() {
            return effects.is_fading();
        }
        let size = cx.element().size();
        (effects.presses).retain(|press| self.splash.wave(&self.touch(press, size)).is_some());
        effects.is_fading() || (effects.presses.iter()).any(|press| self.is_moving(press, size))
    }
}
