use std::rc::Rc;

use millrace_tree::*;

use super::lift::Lifter;
use super::list_layout::{ListViewport, RowSource};
use super::scrollable::{Options, scroll_setters};
use crate::ScrollController;

/// A scrolling list that builds only the rows near the view, so a frame costs the same for any
/// `count`. Rows may differ in length, and are as broad as the list.
///
/// A row's state follows its key to a new index. A row that holds the focus, or that called
/// [`Cx::keep_alive`], stays alive off screen. Sources that `build` reads rebuild that row alone.
/// It should have no side effects: it is also called just to learn a row's key.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(lazy_list(1_000_000, |row, _| text(format!("Row {row}")).padding(12.0)));
/// assert!(tester.has("Row 0") && !tester.has("Row 50"));
/// ```
#[must_use]
pub fn lazy_list<W: IntoWidget>(
    count: usize,
    build: impl Fn(usize, &mut BuildCx) -> W + 'static,
) -> LazyList {
    let build = Rc::new(move |index, cx: &mut BuildCx| Widget::built_by(&build, build(index, cx)));
    LazyList {
        options: Options::default(),
        rows: RowSource {
            count,
            build,
            index_of: None,
        },
        spacing: 0.0,
        shrink: false,
        lifter: None,
    }
}

/// The widget that [`lazy_list`] makes.
#[derive(Clone)]
pub struct LazyList {
    pub(super) options: Options,
    pub(super) rows: RowSource,
    pub(super) spacing: f64,
    pub(super) shrink: bool,
    pub(super) lifter: Option<Lifter>,
}

/// Writes the setters of a widget that is a [`LazyList`], or has one at `$path`.
macro_rules! list_setters {
    ($($path:ident)?) => {
        /// Leaves space between rows.
        #[must_use]
        pub fn spacing(mut self, spacing: f64) -> Self {
            self$(.$path)?.spacing = spacing.max(0.0);
            self
        }

        /// Makes the list no longer than its rows. In unbounded room, that builds them all.
        #[must_use]
        pub fn shrink(mut self) -> Self {
            self$(.$path)?.shrink = true;
            self
        }
    };
}

pub(super) use list_setters;

impl LazyList {
    scroll_setters!(options);
    list_setters!();

    /// Says where the row with a key is now. Without this, a row that is kept alive off screen is
    /// sought within 1,000 places of where it was, or of where the change in count would put it.
    #[must_use]
    pub fn index_of(mut self, find: impl Fn(&Key) -> Option<usize> + 'static) -> Self {
        self.rows.index_of = Some(Rc::new(find));
        self
    }
}

into_widget!(stateful LazyList);

impl StatefulWidget for LazyList {
    type State = ScrollController;

    fn init(&self, cx: &mut StateCx<Self>) -> ScrollController {
        self.options.attach(cx)
    }

    fn past_state(
        &self,
        _: &Self,
        controller: &ScrollController,
        _: &mut StateCx<Self>,
    ) -> Option<ScrollController> {
        Some(controller.detached_copy())
    }

    fn updated(&self, old: &Self, controller: &mut ScrollController, cx: &mut StateCx<Self>) {
        self.options.reattach(&old.options, controller, cx);
    }

    fn build(&self, controller: &mut ScrollController, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let direction = cx.direction();
        let flow = self.options.flow(direction);
        let viewport = ListViewport {
            list: self.clone(),
            controller: controller.clone(),
            flow,
            padding: self.options.padding.resolve(direction),
        };
        self.options
            .interactive(controller, flow, viewport.into_widget())
    }
}
