use millrace_tree::*;

use super::wrapper;
use crate::Alignment;

/// How content is scaled into a box of another size.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum BoxFit {
    /// As large as it can be with all of it showing.
    #[default]
    Contain,
    /// As small as it can be with the box covered. The rest is clipped.
    Cover,
    /// Stretched to the box, out of proportion.
    Fill,
    /// As wide as the box.
    FitWidth,
    /// As high as the box.
    FitHeight,
    /// Like `Contain`, but never enlarged.
    ScaleDown,
    /// Not scaled.
    None,
}

impl BoxFit {
    /// The size that `content` is scaled to in `room`.
    pub fn apply(self, content: Size, room: Size) -> Size {
        if content.is_zero_area() {
            return Size::ZERO;
        }
        let (x, y) = (room.width / content.width, room.height / content.height);
        match self {
            Self::Contain => content * x.min(y),
            Self::Cover => content * x.max(y),
            Self::Fill => room,
            Self::FitWidth => content * x,
            Self::FitHeight => content * y,
            Self::ScaleDown => content * x.min(y).min(1.0),
            Self::None => content,
        }
    }
}

/// The allowed size nearest to `size` that has its proportions, if any has.
pub(crate) fn constrain_in_proportion(constraints: Constraints, size: Size) -> Size {
    if size.is_zero_area() {
        return constraints.constrain(size);
    }
    let Constraints { min, max } = constraints;
    let shrunk = (max.width / size.width)
        .min(max.height / size.height)
        .min(1.0);
    constraints.constrain(
        size * shrunk
            .max(min.width / size.width)
            .max(min.height / size.height),
    )
}

/// Lays `child` out at any size it likes, then scales it into the room.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(fitted_box(text("Big").width(80.0).height(20.0)));
/// assert_eq!(tester.bounds("Big"), Rect::new(0.0, 200.0, 800.0, 400.0));
/// ```
#[track_caller]
pub fn fitted_box(child: impl IntoWidget) -> FittedBox {
    FittedBox::around(
        child,
        Fitted {
            fit: BoxFit::Contain,
            alignment: Alignment::CENTER,
            content: Laid::default(),
        },
    )
}

wrapper! {
    /// The widget that [`fitted_box`] makes.
    FittedBox(Fitted), Layout, alignment
}

impl FittedBox {
    /// Sets how the child is scaled.
    #[must_use]
    pub fn fit(mut self, fit: BoxFit) -> Self {
        self.object.fit = fit;
        self
    }
}

/// A size found by layout, which is no setting and so never makes two objects differ.
#[derive(Clone, Debug, Default)]
struct Laid(Size);

impl PartialEq for Laid {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct Fitted {
    fit: BoxFit,
    alignment: Alignment,
    content: Laid,
}

impl RenderObject for Fitted {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let content = cx
            .child()
            .map_or(Size::ZERO, |child| cx.layout(child, Constraints::UNBOUNDED));
        self.content = Laid(content);
        cx.set_baseline(None);
        let allowed = if self.fit == BoxFit::ScaleDown {
            constraints.loosen()
        } else {
            constraints
        };
        constrain_in_proportion(allowed, content)
    }

    fn child_transform(&self, size: Size) -> Option<Affine> {
        let Laid(content) = self.content;
        let scaled = self.fit.apply(content, size);
        (!content.is_zero_area()).then(|| {
            Affine::scale_non_uniform(scaled.width / content.width, scaled.height / content.height)
                .then_translate(
                    self.alignment
                        .place(scaled, size, TextDirection::Ltr)
                        .to_vec2(),
                )
        })
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        ((self.fit.apply(self.content.0, size) - size).max_side() > 1e-6).then(|| size.to_rect())
    }
}
