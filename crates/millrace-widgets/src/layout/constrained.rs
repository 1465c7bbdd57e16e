use millrace_tree::*;

/// Adds limits to those that `child` gets from above. Where they disagree, those from above win.
#[track_caller]
#[must_use]
pub fn constrained_box(constraints: Constraints, child: impl IntoWidget) -> ConstrainedBox {
    ConstrainedBox {
        limits: Limits(constraints),
        child: [child.into_widget()],
    }
}

/// A [`constrained_box`] with no limits yet: give it a width, a height or both.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(center(sized_box(()).width(f64::INFINITY).height(8.0)));
/// assert_eq!(tester.size(by_type::<ConstrainedBox>()), Size::new(800.0, 8.0));
/// ```
#[track_caller]
#[must_use]
pub fn sized_box(child: impl IntoWidget) -> ConstrainedBox {
    constrained_box(Constraints::UNBOUNDED, child)
}

/// The widget that [`constrained_box`] and [`sized_box`] make.
#[derive(Clone, Debug)]
pub struct ConstrainedBox {
    limits: Limits,
    child: [Widget; 1],
}

/// Writes the setters of a widget that has a `limits` field.
macro_rules! limit_setters {
    () => {
        limit_setters! {
            /// Fixes the width. Infinity means all the room, up to a later `max_width`.
            width: width, min, max;
            /// Fixes the height. Infinity means all the room, up to a later `max_height`.
            height: height, min, max;
            /// Sets the least width.
            min_width: width, min;
            /// Sets the greatest width.
            max_width: width, max;
            /// Sets the least height.
            min_height: height, min;
            /// Sets the greatest height.
            max_height: height, max;
        }

        /// Fixes the width and the height.
        #[must_use]
        pub fn size(self, width: f64, height: f64) -> Self {
            self.width(width).height(height)
        }
    };
    ($($(#[$doc:meta])* $name:ident: $dimension:ident, $($limit:ident),+;)+) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, extent: f64) -> Self {
            $(self.limits.0.$limit.$dimension = extent;)+
            self
        }
    )+};
}

pub(crate) use limit_setters;

impl ConstrainedBox {
    limit_setters!();
}

into_widget!(render ConstrainedBox);

impl RenderWidget for ConstrainedBox {
    type Object = Limits;

    fn create(&self, _: &mut BuildCx) -> Limits {
        self.limits
    }

    fn update(&self, object: &mut Limits, _: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(object, &self.limits)
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Limits(pub(crate) Constraints);

impl Limits {
    pub(crate) fn limit_intrinsic(
        self,
        query: Intrinsic,
        inner: impl FnOnce(Intrinsic) -> f64,
    ) -> f64 {
        let (min, max) = (query.axis.extent(self.0.min), query.axis.extent(self.0.max));
        if min == max && min.is_finite() {
            return min;
        }
        let cross = query.cross.min(query.axis.cross().extent(self.0.max));
        let extent = inner(Intrinsic { cross, ..query }).min(max);
        if min.is_finite() {
            extent.max(min)
        } else {
            extent
        }
    }
}

impl RenderObject for Limits {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        cx.child().map_or(constraints.min, |child| {
            cx.layout(child, self.0.within(constraints))
        })
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        self.limit_intrinsic(query, |query| {
            cx.child().map_or(0.0, |child| cx.intrinsic(child, query))
        })
    }
}
