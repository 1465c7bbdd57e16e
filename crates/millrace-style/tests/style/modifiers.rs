use std::f64::consts::FRAC_PI_2;

use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

/// The widgets that the modifiers put around the box, outermost first.
fn wrappers(style: BoxStyler) -> Vec<String> {
    let tester = Tester::new(row((styled_box(style.size(10.0, 10.0), ()),)));
    let above = tester.find(by_type::<Container>()).ancestors();
    let names = above.map(|element| format!("{:?}", element.widget()));
    let mut names = Vec::from_iter(names.take_while(|name| !name.starts_with("Styled")));
    names.reverse();
    names
}

fn bounds(style: BoxStyler) -> Rect {
    small(top_left(styled_box(style.size(40.0, 20.0), ())))
        .bounds(by_type::<Container>())
        .round()
}

#[derive(Clone, PartialEq, Debug)]
struct Described {
    count: u32,
}

lerp_fields!(Described { count });

impl StyleModifier for Described {
    fn wrap(&self, child: Widget) -> Widget {
        semantics(child).label(self.count.to_string()).into_widget()
    }

    fn merge(&self, over: &Self) -> Self {
        Self {
            count: self.count + over.count,
        }
    }
}

#[test]
fn modifiers_wrap_in_the_standard_order_whatever_order_they_are_added_in() {
    let mut setters: Vec<fn(BoxStyler) -> BoxStyler> = vec![
        |style| style.flexible(1),
        |style| style.visible(true),
        |style| style.foreground(RED),
        |style| style.outer_width(100.0),
        |style| style.width_factor(0.5),
        |style| style.intrinsic_height().intrinsic_width(),
        |style| style.aspect_ratio(1.0),
        |style| style.quarter_turns(1),
        |style| style.align_self(Alignment::CENTER),
        |style| style.outer_padding(1.0, 1.0),
        |style| style.scale(2.0),
        |style| style.clip_oval().clip(2.0),
        |style| style.blur(1.0),
        |style| style.opacity(0.5),
        |style| style.mask(fade_out()),
        |style| style.modifier(Described { count: 1 }),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..4 {
        random.shuffle(&mut setters);
        let names = wrappers(setters.iter().fold(plain(), |style, set| set(style)));
        // A visibility widget has parts of its own.
        let (outer, inner) = (names[..2].join(" "), names[names.len() - 17..].join(" "));
        assert_eq!(outer, "Expanded Visibility");
        assert_eq!(
            inner,
            "Inherited<IconSpec> Inherited<TextStyle> ConstrainedBox FractionalBox IntrinsicBox \
             IntrinsicBox AspectRatio RotatedBox Align Padding Transform Clip Clip Blur Opacity Mask \
             Semantics"
        );
    }
}

#[test]
fn transforms_apply_as_transform_scale_rotate_translate_from_the_outside() {
    let style = plain()
        .translate(10.0, 0.0)
        .rotate(FRAC_PI_2)
        .scale(2.0)
        .transform(Affine::translate((100.0, 100.0)));
    assert_eq!(
        bounds(style),
        Rect::from_center_size((120.0, 130.0), (40.0, 80.0))
    );
    assert_eq!(
        bounds(plain().skew(FRAC_PI_2 / 2.0, 0.0).scale_xy(1.0, 2.0)),
        Rect::new(-10.0, -10.0, 50.0, 30.0)
    );
}

fn fade_out() -> BoxGradient {
    let colors = [Color::WHITE, Color::WHITE.with_alpha(0.0)];
    BoxGradient::linear(Alignment::TOP_CENTER, Alignment::BOTTOM_CENTER, &colors)
}

#[test]
fn a_mask_fades_the_painting_across_its_box() {
    let faded = styled_box(fill(RED).size(20.0, 100.0).mask(fade_out()), ());
    let tester = small(top_left(faded.background(Color::BLACK)));
    for (y, red) in [(0, 0xFE), (49, 0x81), (99, 0x01)] {
        let shown = pixel(&tester, 10, y).r;
        assert!(shown.abs_diff(red) <= 2, "{shown} at {y}");
    }
}

#[test]
fn a_custom_order_goes_ahead_of_the_standard_one() {
    let style = plain()
        .outer_padding(1.0, 1.0)
        .blur(1.0)
        .opacity(0.5)
        .modifier(Described { count: 1 });
    let order = [ModifierKind::of::<Described>(), ModifierKind::OPACITY];
    assert_eq!(
        wrappers(style.merge(plain().modifier_order(order))),
        ["Semantics", "Opacity", "Padding", "Blur"]
    );
}

#[test]
fn modifiers_of_one_kind_merge_into_one() {
    assert_eq!(
        bounds(
            plain()
                .translate(5.0, 5.0)
                .merge(plain().translate(1.0, 2.0))
        )
        .origin(),
        Point::new(1.0, 2.0)
    );
    let sized = plain().outer_width(70.0).merge(plain().outer_height(60.0));
    assert_eq!(
        (wrappers(sized.clone()).len(), bounds(sized).size()),
        (1, Size::new(70.0, 60.0))
    );
    let twice = plain()
        .modifier(Described { count: 1 })
        .modifier(Described { count: 2 });
    assert!(small(styled_box(twice, ())).has(by_label("3")));
}

#[test]
fn a_reset_discards_the_modifiers_before_it() {
    assert_eq!(
        wrappers(
            plain()
                .opacity(0.5)
                .merge(plain().scale(2.0).reset_modifiers().blur(1.0))
        ),
        ["Blur"]
    );
    assert_eq!(
        bounds(
            plain()
                .translate(5.0, 5.0)
                .on_light(plain().reset_modifiers())
        )
        .origin(),
        Point::ZERO
    );
}

#[test]
fn opacity_visibility_and_clips_change_the_painting() {
    let corner_and_middle = |style: BoxStyler| {
        let tester = small(styled_box(style.color(Color::BLACK), ()).background(Color::WHITE));
        [pixel(&tester, 1, 1).r, pixel(&tester, 100, 100).r]
    };
    assert_eq!(corner_and_middle(plain().opacity(0.8)), [51, 51]);
    assert_eq!(corner_and_middle(plain().visible(false)), [255, 255]);
    assert_eq!(corner_and_middle(plain().clip_oval()), [255, 0]);
    assert_eq!(corner_and_middle(plain().clip(corners::LARGE)), [255, 0]);
}

#[test]
fn a_pressable_can_take_a_share_of_a_row() {
    let tester =
        small(row([1, 3].map(|share| {
            pressable_box(plain().expanded(share), text(share))
        })));
    assert_eq!(tester.bounds("3").x0, 50.0);
}

#[test]
fn the_child_keeps_its_state_as_the_style_changes_shape() {
    let styles = [
        plain(),
        plain().scale(1.1).align_self(Alignment::CENTER),
        plain().on_hover(plain().aspect_ratio(1.0)),
        plain().on_focus(plain()).transition(ms(10), Curve::LINEAR),
        plain().opacity(0.5),
    ];
    let mut tester = small(());
    for (count, style) in styles.into_iter().enumerate() {
        tester.set_app(top_left(styled_box(style, counter())));
        tester.click(count.to_string().as_str());
    }
    assert_eq!(tester.texts(), ["5"]);
}

#[test]
fn a_modifier_that_comes_with_the_press_does_not_break_the_tap() {
    for pressed in [
        plain()
            .scale(0.9)
            .opacity(0.5)
            .transition(ms(50), Curve::LINEAR),
        plain().clip(4.0),
    ] {
        let mut tester = small(styled_box(plain().on_press(pressed), counter()));
        tester.press(Contact::MOUSE, (100.0, 100.0));
        tester.advance(ms(100));
        tester.release(Contact::MOUSE);
        tester.pump();
        assert_eq!(tester.texts(), ["1"]);
    }
}
