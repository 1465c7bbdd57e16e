//! What a Material text field draws around its text.

use std::time::Duration;

use millrace_style::*;
use millrace_widgets::render::ParagraphStyle;
use millrace_widgets::*;

use crate::styles;

/// From the edge to the text, and to the text that follows an icon.
const MARGIN: f64 = 16.0;
const ICON_MARGIN: f64 = 52.0;

#[derive(Clone, Default)]
pub(super) struct FieldFrame {
    pub filled: bool,
    pub label: String,
    pub placeholder: String,
    pub helper: Option<String>,
    pub error: Option<String>,
    pub leading: Option<Widget>,
    pub trailing: Option<Widget>,
}

impl FieldFrame {
    pub(super) fn around(
        self,
        editable: EditableText,
        style: BoxStyler,
        states: WidgetStates,
        is_empty: bool,
        cx: &mut BuildCx,
    ) -> Flex {
        let states = states.with(WidgetStates::ERROR, self.error.is_some());
        let states = WidgetStates::locked(cx).unwrap_or(states).settled();
        let floats = !is_empty || states.contains(WidgetStates::FOCUSED);
        let under = self.error.as_ref().or(self.helper.as_ref()).map(|message| {
            let message = styled_text(cx.token(styles::FIELD_HELPER), message).states(states);
            let node = semantics(message.padding(Insets::new(MARGIN, 4.0, MARGIN, 0.0))).merge();
            Footnote(match self.error {
                Some(_) => node.role(Role::Alert).live(true).into_widget(),
                None => node.into_widget(),
            })
        });

        let mut colors = ControlColors::default();
        colors.accent = cx.color(if self.error.is_some() {
            colors::ERROR
        } else {
            colors::PRIMARY
        });
        colors.muted = cx.color(match states.contains(WidgetStates::DISABLED) {
            true => colors::ON_SURFACE.with_alpha(0.38),
            false => colors::ON_SURFACE_VARIANT.into(),
        });
        let shows_placeholder = floats || self.label.is_empty();
        let editable =
            editable
                .colors(colors)
                .label(&self.label)
                .placeholder(if shows_placeholder {
                    self.placeholder.as_str()
                } else {
                    ""
                });

        let base = if self.filled {
            styles::FILLED_FIELD
        } else {
            styles::OUTLINED_FIELD
        };
        let framed = style_builder(cx.token(base).merge(style), move |spec: &BoxSpec, _| {
            let (this, spec, editable) = (self.clone(), spec.clone(), editable.clone());
            animated(
                f64::from(u8::from(floats)),
                Duration::from_millis(150),
                move |t, cx| this.layers(&spec, editable.clone(), states, *t, cx),
            )
            .curve(Curve::FAST_OUT_SLOW_IN)
        });
        column((framed.states(states), under))
            .cross_align(CrossAlign::Start)
            .shrink()
    }

    /// The box, the text and the label, when that has floated `t` of the way up.
    fn layers(
        &self,
        spec: &BoxSpec,
        editable: EditableText,
        states: WidgetStates,
        t: f64,
        cx: &mut BuildCx,
    ) -> Padding {
        let resting = TextStyle::clone(&cx.inherited::<TextStyle>().unwrap_or_default());
        let line = resting.size * resting.line_height.unwrap_or(1.4);
        let inset = ((spec.constraints.min.height - line) / 2.0).max(0.0);
        let floating = cx.token(styles::FIELD_LABEL).resolve(cx, states).style;
        let style = resting.color(floating.color).lerp(&floating, t);

        let has_label = !self.label.is_empty();
        let drop = if self.filled && has_label {
            inset.min(8.0)
        } else {
            0.0
        };
        let side = |icon: &Option<Widget>| if icon.is_some() { 4.0 } else { MARGIN };
        let editable = editable.inset(Edges::directional(
            side(&self.leading),
            inset + drop,
            side(&self.trailing),
            inset - drop,
        ));
        let [leading, trailing] = [&self.leading, &self.trailing].map(|icon| {
            icon.as_ref().map(|icon| {
                let slot = Constraints::new((40.0, 0.0), (f64::INFINITY, f64::INFINITY));
                constrained_box(slot, super::snug(icon)).padding((4.0, 0.0))
            })
        });

        let margin = |icon: &Option<Widget>| if icon.is_some() { ICON_MARGIN } else { MARGIN };
        let resting_at = Point::new(margin(&self.leading), inset);
        let floating_at = match self.filled {
            true => Point::new(resting_at.x, 8.0),
            false => Point::new(
                MARGIN,
                -floating.size * floating.line_height.unwrap_or(1.3) / 2.0,
            ),
        };
        let at = resting_at.lerp(floating_at, t);
        // The field itself says its label to a screen reader, and takes the presses on it.
        let label = has_label.then(|| {
            let label = text(&self.label).style(style).no_wrap().ellipsis();
            let label = ignore_pointer(true, semantics(label).exclude_descendants(true));
            positioned(label)
                .start(at.x)
                .end(margin(&self.trailing))
                .top(at.y)
        });
        let gap = (has_label && t > 0.0).then(|| {
            let paragraph = (cx.fonts()).paragraph(&self.label, &floating, ParagraphStyle::new());
            (paragraph.max_intrinsic_width() + 8.0) * t
        });

        let mut bare = spec.clone();
        let outside = std::mem::take(&mut bare.margin);
        let outline = bare.decoration.clone();
        bare.decoration.border = None;
        let (filled, direction) = (self.filled, cx.direction());
        let edge = custom_paint(move |canvas, size| match outline.border {
            Some(border) if filled => {
                let top = size.height - border.widths().bottom;
                canvas.fill(Rect::new(0.0, top, size.width, size.height), border.color());
            }
            _ => paint_outline(canvas, size, &outline, gap, direction),
        });
        let content = bare.container(row((leading, editable.expanded(), trailing)));
        stack((edge.over(content), label))
            .no_clip()
            .padding(outside)
    }
}

/// Leaves a gap for the label, so that the field suits any background.
fn paint_outline(
    canvas: &mut Canvas,
    size: Size,
    outline: &Decoration,

    gap: Option<f64>,
    direction: TextDirection,
) {
    let Some(gap) = gap else {
        return outline.paint_border(canvas, size.to_rect(), direction);
    };
    let near = MARGIN - 4.0;
    let far = (near + gap).min(size.width - near);
    let (left, right) = match direction {
        TextDirection::Rtl => (size.width - far, size.width - near),
        _ => (near, far),
    };
    let (left, right) = (left.floor(), right.ceil());
    for part in [
        Rect::new(-1.0, -1.0, left, size.height + 1.0),
        Rect::new(left, size.height / 2.0, right, size.height + 1.0),
        Rect::new(right, -1.0, size.width + 1.0, size.height + 1.0),
    ] {
        canvas.push_clip(part);
        outline.paint_border(canvas, size.to_rect(), direction);
        canvas.pop();
    }
}
