use millrace_tree::*;

use super::wrapper;

/// Hides `child` from the eye, the pointer, the keyboard and assistive technology, and keeps its
/// state. To drop the state too, leave the child out with an `Option`.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(column((visibility(false, text("Secret")), text("Shown"))));
/// assert_eq!(tester.texts(), ["Shown"]);
/// ```
#[track_caller]
#[must_use]
pub fn visibility(visible: bool, child: impl IntoWidget) -> Visibility {
    Visibility {
        shown: Shown {
            visible,
            keeps_size: false,
        },
        child: child.into_widget(),
    }
}

/// The widget that [`visibility`] makes.
#[derive(Clone, Debug)]
pub struct Visibility {
    shown: Shown,
    child: Widget,
}

impl Visibility {
    /// Keeps the room that the child takes, even while it is hidden.
    #[must_use]
    pub fn keep_size(mut self) -> Self {
        self.shown.keeps_size = true;
        self
    }
}

impl StatelessWidget for Visibility {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let child = focus(&self.child)
            .can_focus(false)
            .block_descendants(!self.shown.visible);
        Hider::around(child, self.shown.clone())
    }
}

wrapper! {
    #[allow(unreachable_pub)]
    Hider(Shown), Layout
}

#[derive(Clone, PartialEq, Debug)]
#[allow(unreachable_pub, reason = "`wrapper!` needs it")]
pub struct Shown {
    visible: bool,
    keeps_size: bool,
}

impl RenderObject for Shown {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        cx.set_hidden(child, !self.visible);
        let size = cx.layout(child, constraints);
        if self.visible || self.keeps_size {
            size
        } else {
            constraints.min
        }
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        (cx.child().filter(|_| self.visible || self.keeps_size))
            .map_or(0.0, |child| cx.intrinsic(child, query))
    }
}
