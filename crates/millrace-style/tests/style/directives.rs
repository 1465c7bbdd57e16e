use millrace_style::*;
use millrace_widgets::*;

use crate::support::*;

fn after(color: ColorValue) -> Color {
    color_of(&fill(color)).unwrap()
}

#[test]
fn lighten_and_darken_shift_hsl_lightness() {
    // hsl(210, 50%, 40%), and the same at 60% and 20%.
    let steel = Color::hex(0x336699);
    assert_eq!(after(steel.lighten(20.0)), Color::hex(0x6699CC));
    assert_eq!(after(steel.darken(20.0)), Color::hex(0x1A334D));
    assert_eq!(after(steel.lighten(500.0)), Color::WHITE);
    assert_eq!(
        after(Color::BLACK.with_alpha(0.2).lighten(20.0)),
        Color::hex(0x333333).with_alpha(0.2)
    );
    assert_eq!(after(steel.saturate(50.0)), Color::hex(0x0066CC));
    assert_eq!(after(steel.desaturate(100.0)), Color::hex(0x666666));
}

#[test]
fn tint_and_shade_blend_towards_white_and_black() {
    assert_eq!(after(RED.tint(20.0)), Color::hex(0xFF3333));
    assert_eq!(after(RED.shade(20.0)), Color::hex(0xCC0000));
    assert_eq!(
        after(RED.with_alpha(0.4).mix_with(BLUE, 20.0).fade(50.0)),
        Color::hex(0xCC0033).with_alpha(0.2)
    );
}

#[test]
fn colour_directives_pile_up_and_run_in_order_on_the_final_colour() {
    let swap = ColorValue::CURRENT.adjust(|color| Color::rgb(color.b, color.g, color.r));
    let style = fill(GREEN.shade(20.0))
        .merge(fill(ColorValue::CURRENT.tint(20.0)))
        .merge(fill(swap))
        .color(RED);
    assert_eq!(color_of(&style), Some(Color::hex(0x3333D6)));
    assert_eq!(color_of(&fill(ColorValue::CURRENT.tint(20.0))), None);
}

#[test]
fn a_tokens_alpha_is_not_a_directive() {
    let faint = fill(colors::SCRIM.with_alpha(0.2));
    assert_eq!(color_of(&faint), Some(Color::BLACK.with_alpha(0.2)));
    assert_eq!(color_of(&faint.color(RED)), Some(RED));
}

#[test]
fn a_directive_on_text_adjusts_the_inherited_colour() {
    let style = TextStyler::new().color(ColorValue::CURRENT.shade(20.0));
    let around = |spy| styled_box(plain().foreground(RED), spy).into_widget();
    assert_eq!(
        read(around, move |cx| style
            .resolve(cx, WidgetStates::NONE)
            .style
            .color),
        Color::hex(0xCC0000)
    );
}

fn shown(style: TextStyler, content: &str) -> String {
    Tester::new(styled_text(style, content)).texts().concat()
}

#[test]
fn text_directives_change_the_case() {
    let new = TextStyler::new;
    let words = "¿él's here? yes. 3.5 straße BBC";
    assert_eq!(
        shown(new().uppercase(), words),
        "¿ÉL'S HERE? YES. 3.5 STRASSE BBC"
    );
    assert_eq!(
        shown(new().lowercase(), words),
        "¿él's here? yes. 3.5 straße bbc"
    );
    assert_eq!(
        shown(new().capitalize(), words),
        "¿Él's here? yes. 3.5 straße BBC"
    );
    assert_eq!(
        shown(new().title_case(), words),
        "¿Él's Here? Yes. 3.5 Straße BBC"
    );
    assert_eq!(
        shown(new().sentence_case(), words),
        "¿Él's here? Yes. 3.5 straße BBC"
    );
}

#[test]
fn text_directives_pile_up_in_order() {
    let (lower, title) = (
        TextStyler::new().lowercase(),
        TextStyler::new().title_case(),
    );
    assert_eq!(
        shown(
            lower
                .clone()
                .merge(title.clone())
                .rewrite(|text| format!("{text}!")),
            "ONE TWO"
        ),
        "One Two!"
    );
    assert_eq!(shown(title.merge(lower), "ONE TWO"), "one two");
}
