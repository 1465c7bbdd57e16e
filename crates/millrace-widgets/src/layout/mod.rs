//! Boxes that size, place and paint their children.

mod align;
mod constrained;
mod container;
mod effects;
mod fit;
mod flex;
mod layout_builder;
mod mask;
mod overflow;
mod padding;
mod paint;
mod proportion;
mod stack;
mod transform;
mod visibility;
mod wrap;

pub use align::{Align, align, center};
pub use constrained::{ConstrainedBox, constrained_box, sized_box};
pub use container::{Container, container};
pub use effects::{
    Blur, Clip, Opacity, RepaintBoundary, backdrop_blur, blur, clip, opacity, repaint_boundary,
};
pub(crate) use fit::constrain_in_proportion;
pub use fit::{BoxFit, FittedBox, fitted_box};
pub use flex::{
    CrossAlign, Flex, Flexible, MainAlign, column, expanded, flex, flexible, row, spacer,
};
pub use layout_builder::{LayoutBuilder, layout_builder};
pub use mask::{Mask, mask};
pub use overflow::{
    LimitedBox, OverflowBox, UnconstrainedBox, limited_box, overflow_box, unconstrained_box,
};
pub use padding::{Padding, padding};
pub use paint::{CustomPaint, custom_paint};
pub use proportion::{
    AspectRatio, FractionalBox, IntrinsicBox, aspect_ratio, fractional_box, intrinsic_height,
    intrinsic_width,
};
pub use stack::{Positioned, Stack, StackFit, positioned, stack};
pub use transform::{
    RotatedBox, Transform, rotate, rotated_box, scale, slide, transform, translate,
};
pub use visibility::{Visibility, visibility};
pub use wrap::{Wrap, wrap};

/// Declares a widget with one child, whose render object is a copy of its settings. A change to
/// them is `Dirty::$dirty`. An `alignment` among them is resolved for the text direction, and
/// what their method `$fault` returns is reported.
macro_rules! wrapper {
    ($(#[$doc:meta])* $widget:ident($object:ty), $dirty:ident $(, $alignment:ident)? $(; $fault:ident)?) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub struct $widget {
            object: $object,
            child: [Widget; 1],
        }

        impl $widget {
            #[track_caller]
            fn around(child: impl IntoWidget, object: $object) -> Self {
                Self { object, child: [child.into_widget()] }
            }

            $(
                /// Sets the point that the child is aligned to. It is the centre by default.
                #[must_use]
                pub fn $alignment(mut self, alignment: $crate::Alignment) -> Self {
                    self.object.$alignment = alignment;
                    self
                }
            )?
        }

        into_widget!(render $widget);

        impl RenderWidget for $widget {
            type Object = $object;

            #[allow(unused_mut, unused_variables, clippy::let_and_return)]
            fn create(&self, cx: &mut BuildCx) -> $object {
                let mut object = self.object.clone();
                $(object.$alignment = object.$alignment.resolve(cx.direction());)?
                $(if let Some(fault) = object.$fault() {
                    cx.report(fault);
                })?
                object
            }

            fn update(&self, object: &mut $object, cx: &mut BuildCx) -> Dirty {
                Dirty::$dirty.set(object, &self.create(cx))
            }

            fn children(&self) -> &[Widget] {
                &self.child
            }
        }
    };
}

use wrapper;

/// The indices of the children that are `None`. They keep their siblings' places, but take no room.
fn absent(children: &[millrace_tree::Widget]) -> Vec<usize> {
    (0..children.len())
        .filter(|&index| children[index].is_empty())
        .collect()
}
