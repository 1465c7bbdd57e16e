use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

use millrace_tree::*;

use super::progress;
use crate::{Alignment, Curve, ignore_pointer, opacity, stack};

/// Cross-fades to `child` when its type or key changes.
///
/// A child on its way out keeps its state, but takes no input and says nothing to assistive
/// technology. If it returns before it is gone, it turns round.
///
/// ```
/// # use std::time::Duration;
/// # use millrace_widgets::*;
/// let count = |n: u32| switcher(Duration::from_millis(200), text(n).key(n));
/// let mut tester = Tester::new(count(1));
/// tester.set_app(count(2));
/// assert_eq!(tester.texts(), ["1", "2"]);
/// tester.settle();
/// assert_eq!(tester.texts(), ["2"]);
/// ```
#[track_caller]
#[must_use]
pub fn switcher(duration: Duration, child: impl IntoWidget) -> Switcher {
    Switcher {
        child: child.into_widget(),
        duration,
        curve: Curve::LINEAR,
        alignment: Alignment::CENTER,
        transition: Box::new(|child, presence| opacity(presence, child).into_widget()),
    }
}

/// The widget that [`switcher`] makes.
pub struct Switcher {
    child: Widget,
    duration: Duration,
    curve: Curve,
    alignment: Alignment,
    transition: Box<dyn Fn(Widget, f64) -> Widget>,
}

impl Switcher {
    /// Sets the pace, which is steady by default.
    #[must_use]
    pub fn curve(mut self, curve: Curve) -> Self {
        self.curve = curve;
        self
    }

    /// Sets how children of different sizes line up. They are centred by default.
    #[must_use]
    pub fn alignment(mut self, alignment: Alignment) -> Self {
        self.alignment = alignment;
        self
    }

    /// Replaces the fade. The closure gets a child and its presence, from 0 (gone) to 1.
    #[must_use]
    pub fn transition<W: IntoWidget>(mut self, wrap: impl Fn(Widget, f64) -> W + 'static) -> Self {
        self.transition = Box::new(move |child, presence| wrap(child, presence).into_widget());
        self
    }
}

pub struct Stage {
    leaving: Vec<Actor>,
    current: Actor,
    ticker: Job,
}

struct Actor {
    key: Key,
    child: Widget,
    presence: f64,
}

impl Actor {
    fn new(child: &Widget, presence: f64) -> Self {
        Self {
            key: Key::unique(),
            child: child.clone(),
            presence,
        }
    }
}

impl Stage {
    /// Returns whether there is more to do.
    fn advance(&mut self, step: f64) -> bool {
        self.current.presence = (self.current.presence + step).min(1.0);
        self.leaving.retain_mut(|actor| {
            actor.presence -= step;
            actor.presence > 0.0
        });
        self.current.presence < 1.0 || !self.leaving.is_empty()
    }
}

into_widget!(stateful Switcher);

impl StatefulWidget for Switcher {
    type State = Stage;

    fn init(&self, _: &mut StateCx<Self>) -> Stage {
        Stage {
            leaving: Vec::new(),
            current: Actor::new(&self.child, 1.0),
            ticker: Job::default(),
        }
    }

    fn past_state(&self, _: &Self, stage: &Stage, cx: &mut StateCx<Self>) -> Option<Stage> {
        let mut own = self.init(cx);
        own.current.key = stage.current.key.clone();
        Some(own)
    }

    fn updated(&self, _: &Self, stage: &mut Stage, cx: &mut StateCx<Self>) {
        if !stage.current.child.can_update(&self.child) {
            let returning = (stage.leaving)
                .extract_if(.., |actor| actor.child.can_update(&self.child))
                .next();
            let next = returning.unwrap_or_else(|| Actor::new(&self.child, 0.0));
            stage
                .leaving
                .push(std::mem::replace(&mut stage.current, next));
            cx.cancel(stage.ticker);
            let (duration, mut done) = (self.duration, 0.0);
            if stage.advance(progress(Duration::ZERO, duration)) {
                stage.ticker = cx.ticker(move |stage, _, elapsed| {
                    let before = std::mem::replace(&mut done, progress(elapsed, duration));
                    // The last step is a whole one, so that rounding leaves nothing over.
                    let step = if elapsed < duration {
                        done - before
                    } else {
                        1.0
                    };
                    if stage.advance(step) {
                        Continue(())
                    } else {
                        Break(())
                    }
                });
            }
        }
        stage.current.child = self.child.clone();
    }

    fn build(&self, stage: &mut Stage, _: &mut StateCx<Self>) -> impl IntoWidget {
        let show = |actor: &Actor, leaving: bool| {
            let shown = (self.transition)(actor.child.clone(), self.curve.at(actor.presence));
            let unfocusable = focus(shown).can_focus(false).block_descendants(leaving);
            let silent = semantics(unfocusable).exclude_descendants(leaving);
            ignore_pointer(leaving, silent).key(actor.key.clone())
        };
        stack(stage.leaving.iter().map(|actor| show(actor, true)))
            .child(show(&stage.current, false))
            .alignment(self.alignment)
            .fit(crate::StackFit::Passthrough)
    }
}
