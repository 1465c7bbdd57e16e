use std::rc::Rc;

use millrace_style::*;
use millrace_widgets::*;

use super::sheet::{Stain, Stained};

/// A box whose decoration is painted on the nearest [`material`](crate::material), below the ink.
/// An ordinary box would hide the ink, as that is beneath all of a surface's children.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let amber = BoxStyler::new().color(Color::hex(0xFFC107)).padding(16.0);
/// let tile = material(ink(amber, text("Touch")).ink_well(|_| {}));
/// ```
#[track_caller]
pub fn ink(style: BoxStyler, child: impl IntoWidget) -> Widget {
    let child = child.into_widget();
    style_builder(style, move |spec: &BoxSpec, cx| {
        let mut bare = spec.clone();
        let margin = std::mem::take(&mut bare.margin);
        let decoration = &mut bare.decoration;
        (decoration.color, decoration.gradient) = (None, None);
        decoration.shadows.clear();
        if let Some(border) = &mut decoration.border {
            *border = Border::new(border.widths(), Color::TRANSPARENT);
        }
        let stained = Stained {
            stain: Rc::new(Ground(spec.decoration.clone(), cx.direction())),
            child: bare.container(&child).into_widget(),
        };
        padding(margin, Widget::stateful(stained))
    })
    .into_widget()
}

struct Ground(Decoration, TextDirection);

impl Stain for Ground {
    fn paint(&self, canvas: &mut Canvas, size: Size) {
        self.0.paint(canvas, size.to_rect(), self.1);
    }

    fn is_ground(&self) -> bool {
        true
    }
}
