use std::any::{Any, type_name};

use super::{Component, IntoWidget, Kind, View, Widget};
use crate::BuildCx;

/// A widget made of other widgets, with no state of its own.
///
/// `build` is tracked: reading a source in it rebuilds this widget when that source changes.
///
/// ```
/// # use millrace_tree::*;
/// struct OnlyWhenWide(Widget);
///
/// impl StatelessWidget for OnlyWhenWide {
///     fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
///         (cx.window().size.width >= 600.0).then_some(&self.0)
///     }
/// }
/// ```
pub trait StatelessWidget: Sized + 'static {
    /// Describes this part of the interface.
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget;

    /// Return `true`, often `self == old`, to skip the build that a parent's rebuild would cause.
    fn unchanged(&self, old: &Self) -> bool {
        let _ = old;
        false
    }
}

// Or the compiler would blame `StatelessWidget`, and lose what `IntoWidget` has to say.
#[diagnostic::do_not_recommend]
impl<W: StatelessWidget> IntoWidget for W {
    fn into_widget(self) -> Widget {
        Widget::from_view(Stateless(self))
    }
}

struct Stateless<W>(W);

impl<W: StatelessWidget> View for Stateless<W> {
    fn widget(&self) -> &dyn Any {
        &self.0
    }

    fn name(&self) -> &'static str {
        type_name::<W>()
    }

    fn kind(&self) -> Kind<'_> {
        Kind::Component(self)
    }

    fn unchanged(&self, old: &Widget) -> bool {
        old.downcast_ref().is_some_and(|old| self.0.unchanged(old))
    }
}

impl<W: StatelessWidget> Component for Stateless<W> {
    fn build(&self, _: &mut dyn Any, mut cx: BuildCx) -> Widget {
        Widget::built_by(&self.0, self.0.build(&mut cx))
    }
}
