//! A scene for each feature, 320x200 logical pixels.

use millrace_render::kurbo::Shape as _;
use millrace_render::*;

pub(crate) const PURPLE: Color = Color::hex(0x6750A4);
pub(crate) const RED: Color = Color::hex(0xD0312D);
pub(crate) const TEAL: Color = Color::hex(0x00897B);
pub(crate) const GOLD: Color = Color::hex(0xFFC107);

pub(crate) fn record(draw: impl FnOnce(&mut Canvas)) -> DisplayList {
    let mut canvas = Canvas::new();
    draw(&mut canvas);
    canvas.finish()
}

pub(crate) fn viewport(scale: f64) -> Viewport {
    Viewport::new((320.0 * scale) as u32, (200.0 * scale) as u32).scale(scale)
}

pub(crate) fn rect(x: f64, y: f64, width: f64, height: f64) -> Rect {
    Rect::new(x, y, x + width, y + height)
}

pub(crate) fn label(canvas: &mut Canvas, text: &str, style: TextStyle, at: (f64, f64)) {
    thread_local!(static FONTS: Fonts = Fonts::embedded());
    FONTS.with(|fonts| {
        canvas.draw_paragraph(&fonts.paragraph(text, &style, ParagraphStyle::new()), at)
    });
}

pub(crate) fn star(center: (f64, f64), radius: f64) -> BezPath {
    let tip = |n: i32| {
        Point::from(center) + Vec2::from_angle(f64::from(n * 144 - 90).to_radians()) * radius
    };
    let mut path = BezPath::new();
    path.move_to(tip(0));
    (1..5).for_each(|n| path.line_to(tip(n)));
    path.close_path();
    path
}

pub(crate) fn picture(width: u32, height: u32) -> Image {
    let pixel = |x: u32, y: u32| {
        let check = if (x / 8 + y / 8).is_multiple_of(2) {
            230
        } else {
            40
        };
        let alpha = if x > width * 3 / 4 && y > height / 2 {
            110
        } else {
            255
        };
        [
            (x * 255 / width) as u8,
            (y * 255 / height) as u8,
            check,
            alpha,
        ]
    };
    let bytes = (0..height).flat_map(|y| (0..width).flat_map(move |x| pixel(x, y)));
    Image::from_rgba(width, height, bytes.collect()).unwrap()
}

pub(crate) fn scenes() -> Vec<(&'static str, DisplayList)> {
    let scenes: [(_, fn(&mut Canvas)); _] = [
        ("boxes", boxes),
        ("shadows", shadows),
        ("gradients", gradients),
        ("paths", paths),
        ("images", images),
        ("text", text),
        ("transforms", transforms),
        ("clips", clips),
        ("opacity", opacity),
        ("masks", masks),
        ("blur", blur),
        ("backdrop", backdrop),
        ("sublists", sublists),
    ];
    scenes.map(|(name, draw)| (name, record(draw))).into()
}

fn boxes(c: &mut Canvas) {
    c.fill(rect(10.0, 10.0, 60.0, 50.0), PURPLE);
    c.fill(rect(80.3, 10.6, 60.0, 50.0).to_rounded_rect(12.0), TEAL);
    c.fill(
        rect(150.0, 10.0, 70.0, 50.0).to_rounded_rect((0.0, 8.0, 25.0, 16.0)),
        RED,
    );
    c.fill(Circle::new((265.0, 35.0), 25.0), GOLD);
    c.border(rect(10.0, 75.0, 60.0, 50.0), 1.0, Color::BLACK);
    c.border(
        rect(80.0, 75.0, 60.0, 50.0).to_rounded_rect(12.0),
        2.5,
        TEAL,
    );
    c.border(
        rect(150.0, 75.0, 70.0, 50.0).to_rounded_rect((0.0, 4.0, 25.0, 16.0)),
        8.0,
        RED.with_alpha(0.6),
    );
    c.stroke(Circle::new((265.0, 100.0), 23.0), &Stroke::new(4.0), PURPLE);
    for step in 0..10 {
        let (x, size) = (10.0 + 30.0 * f64::from(step), 0.25 + 0.4 * f64::from(step));
        c.fill(rect(x + size / 3.0, 140.0, size, 25.0), Color::BLACK);
        c.fill(Circle::new((x + 0.3, 180.0), size), Color::BLACK);
    }
}

fn shadows(c: &mut Canvas) {
    let cards: [Shape; 6] = [
        rect(20.0, 20.0, 70.0, 55.0).into(),
        rect(125.0, 20.0, 70.0, 55.0).to_rounded_rect(12.0).into(),
        rect(230.0, 20.0, 70.0, 55.0)
            .to_rounded_rect((0.0, 27.0, 6.0, 16.0))
            .into(),
        Circle::new((55.0, 140.0), 28.0).into(),
        rect(125.0, 135.0, 70.0, 6.0).into(),
        star((265.0, 140.0), 38.0).into(),
    ];
    for (card, (blur, spread)) in cards.iter().zip([
        (0.0, 0.0),
        (8.0, 0.0),
        (12.0, 3.0),
        (24.0, -4.0),
        (16.0, 0.0),
        (6.0, 1.0),
    ]) {
        c.shadow(
            card,
            &Shadow::new(Color::BLACK.with_alpha(0.8), (3.0, 5.0), blur).spread(spread),
        );
        c.fill(card, GOLD);
    }
}

fn gradients(c: &mut Canvas) {
    let (two, three) = (
        [(0.0, PURPLE), (1.0, GOLD)],
        [(0.1, RED), (0.3, Color::WHITE), (0.9, TEAL)],
    );
    c.fill(
        rect(10.0, 10.0, 140.0, 50.0),
        Gradient::linear((30.0, 0.0), (130.0, 0.0), two),
    );
    c.fill(
        rect(160.0, 10.0, 150.0, 50.0).to_rounded_rect(14.0),
        Gradient::linear((160.0, 10.0), (310.0, 60.0), three),
    );
    c.fill(
        Circle::new((50.0, 110.0), 40.0),
        Gradient::radial((40.0, 100.0), 50.0, three),
    );
    c.fill(
        star((150.0, 115.0), 48.0),
        Gradient::radial((150.0, 115.0), 40.0, two),
    );
    c.border(
        rect(215.0, 75.0, 95.0, 75.0).to_rounded_rect(20.0),
        9.0,
        Gradient::linear((0.0, 75.0), (0.0, 150.0), two),
    );
    c.fill(
        rect(10.0, 165.0, 140.0, 25.0),
        Gradient::linear(
            (10.0, 0.0),
            (150.0, 0.0),
            [(0.0, RED), (1.0, Color::TRANSPARENT)],
        ),
    );
    c.fill(
        rect(160.0, 165.0, 150.0, 25.0),
        Gradient::linear((160.0, 0.0), (320.0, 0.0), [(0.5, TEAL), (0.5, GOLD)]),
    );
}

fn paths(c: &mut Canvas) {
    c.fill(star((50.0, 52.0), 44.0), PURPLE);
    c.fill(Shape::even_odd(star((150.0, 52.0), 44.0)), RED);
    c.border(
        kurbo::Ellipse::new((260.0, 50.0), (45.0, 28.0), 0.4).to_path(0.01),
        7.0,
        TEAL,
    );
    let zigzag = BezPath::from_svg("M15 150 L40 110 L65 150 L90 110").unwrap();
    for (x, join, cap) in [
        (0.0, Join::Miter, Cap::Butt),
        (105.0, Join::Round, Cap::Round),
        (210.0, Join::Bevel, Cap::Square),
    ] {
        let stroke = Stroke::new(9.0).with_join(join).with_caps(cap);
        c.stroke(
            Affine::translate((x, 0.0)) * zigzag.clone(),
            &stroke,
            Color::BLACK.with_alpha(0.7),
        );
    }
    let wave = BezPath::from_svg("M10 180 C60 140 110 220 160 180 Q235 150 310 185").unwrap();
    c.stroke(wave, &Stroke::new(3.0).with_dashes(2.0, [10.0, 7.0]), RED);
    c.stroke(
        Line::new((5.0, 197.0), (315.0, 192.0)),
        &Stroke::new(0.5),
        Color::BLACK,
    );
}

fn images(c: &mut Canvas) {
    let (small, large) = (picture(64, 48), picture(800, 600));
    c.draw_image(&small, rect(10.0, 10.0, 64.0, 48.0));
    c.draw_image(&small, rect(85.5, 10.25, 120.0, 80.0));
    c.draw_image_part(
        &small,
        rect(4.0, 4.0, 16.0, 16.0),
        rect(220.0, 10.0, 80.0, 80.0),
    );
    c.draw_image(&large, rect(10.0, 100.0, 120.0, 90.0));
    c.draw_image_part(
        &large,
        rect(560.0, 270.0, 80.0, 90.0),
        rect(140.0, 100.0, 80.0, 90.0),
    );
    c.fill(
        Circle::new((270.0, 145.0), 40.0),
        Paint::Image(small, Affine::translate((238.0, 120.0))),
    );
}

fn text(c: &mut Canvas) {
    let style = TextStyle::new;
    label(
        c,
        "Sphinx of black quartz, judge my vow. 0123456789",
        style().size(11.0),
        (8.0, 4.0),
    );
    label(c, "Déjà vu, Ελληνικά, кириллица -> ½", style(), (8.3, 20.4));
    let spans = [
        TextSpan::new("Bold, ", style().weight(FontWeight::BOLD).color(PURPLE)),
        TextSpan::new("italic, ", style().italic(true)),
        TextSpan::new("large", style().size(24.0).color(RED).underline(true)),
        TextSpan::new(" struck", style().strikethrough(true)),
        TextSpan::new(
            " and faint words that wrap, and go on for so long that they are cut short",
            style().color(TEAL.with_alpha(0.7)),
        ),
    ];
    let options = ParagraphStyle::new()
        .align(TextAlign::Center)
        .max_lines(2)
        .ellipsis(true);
    let mut paragraph = Fonts::embedded().rich_paragraph(&spans, options);
    paragraph.layout(304.0, 304.0);
    c.draw_paragraph(&paragraph, (8.0, 40.0));
    c.fill(rect(0.0, 95.0, 150.0, 105.0), Color::hex(0x1D1B20));
    label(
        c,
        "Light on dark",
        style().size(18.0).color(Color::WHITE),
        (8.0, 100.0),
    );
    label(c, "Ag", style().size(64.0).color(GOLD), (8.0, 118.0));
    label(c, "g", style().size(330.0).color(PURPLE), (150.0, -36.0));
}

fn badge(c: &mut Canvas) {
    let card = rect(-32.0, -22.0, 64.0, 44.0).to_rounded_rect((4.0, 12.0, 4.0, 12.0));
    c.shadow(
        card,
        &Shadow::new(Color::BLACK.with_alpha(0.5), (0.0, 3.0), 6.0),
    );
    c.fill(
        card,
        Gradient::linear(
            (-32.0, 0.0),
            (32.0, 0.0),
            [(0.0, GOLD), (1.0, Color::WHITE)],
        ),
    );
    c.border(card, 2.0, PURPLE);
    c.draw_image(&picture(16, 16), rect(-26.0, 0.0, 16.0, 16.0));
    c.fill(star((16.0, 8.0), 9.0), RED);
    label(c, "Badge", TextStyle::new(), (-22.0, -19.0));
}

fn transforms(c: &mut Canvas) {
    let all = [
        Affine::rotate(0.5),
        Affine::scale(1.3),
        Affine::skew(0.4, 0.1),
        Affine::scale_non_uniform(1.4, 0.7),
        Affine::FLIP_X,
        Affine::rotate(-2.0) * Affine::scale(0.8),
    ];
    for (index, transform) in all.into_iter().enumerate() {
        c.push_translation((
            55.0 + 105.0 * (index % 3) as f64,
            52.0 + 96.0 * (index / 3) as f64,
        ));
        c.push_transform(transform);
        badge(c);
        c.pop_to(0);
    }
}

fn stripes(c: &mut Canvas) {
    for (step, color) in (0..27).zip([PURPLE, GOLD, TEAL].into_iter().cycle()) {
        c.fill(rect(12.0 * f64::from(step), 0.0, 12.0, 200.0), color);
    }
    for row in 0..4 {
        let style = TextStyle::new()
            .size(20.0)
            .color(Color::WHITE)
            .weight(FontWeight::BOLD);
        label(
            c,
            "Water turns the wheel, and on",
            style,
            (6.0, 12.0 + 50.0 * f64::from(row)),
        );
    }
}

fn clips(c: &mut Canvas) {
    let nests: [Vec<Shape>; 6] = [
        vec![rect(10.4, 10.0, 85.0, 80.0).into()],
        vec![
            rect(115.0, 10.0, 90.0, 80.0)
                .to_rounded_rect((30.0, 0.0, 14.0, 6.0))
                .into(),
        ],
        vec![star((265.0, 54.0), 48.0).into()],
        vec![
            rect(10.0, 110.0, 85.0, 80.0).to_rounded_rect(24.0).into(),
            Circle::new((20.0, 120.0), 62.0).into(),
        ],
        vec![
            Circle::new((160.0, 150.0), 42.0).into(),
            Shape::even_odd(star((160.0, 150.0), 70.0)),
            rect(0.0, 0.0, 190.0, 200.0).into(),
        ],
        vec![
            rect(220.0, 105.0, 90.0, 90.0).to_rounded_rect(8.0).into(),
            Circle::new((265.0, 150.0), 30.0).into(),
        ],
    ];
    for nest in nests {
        nest.into_iter().for_each(|shape| c.push_clip(shape));
        stripes(c);
        c.pop_to(0);
    }
    c.push_transform(Affine::rotate_about(0.6, Point::new(210.0, 100.0)));
    c.push_clip(rect(195.0, 88.0, 30.0, 24.0));
    c.fill(rect(0.0, 0.0, 320.0, 200.0), RED);
}

fn opacity(c: &mut Canvas) {
    c.fill(rect(0.0, 90.0, 320.0, 20.0), Color::BLACK);
    c.push_opacity(0.6);
    c.fill(Circle::new((70.0, 80.0), 50.0), RED);
    c.fill(Circle::new((120.0, 120.0), 50.0), TEAL);
    label(
        c,
        "Group",
        TextStyle::new().size(24.0).color(Color::WHITE),
        (50.0, 70.0),
    );
    c.push_opacity(0.5);
    c.fill(rect(140.0, 40.0, 110.0, 100.0), PURPLE);
    c.fill(star((250.0, 120.0), 60.0), GOLD);
}

fn masks(c: &mut Canvas) {
    c.push_mask(Gradient::linear(
        (0.0, 20.0),
        (0.0, 110.0),
        [(0.0, Color::WHITE), (1.0, Color::TRANSPARENT)],
    ));
    stripes(c);
    c.pop();
    c.push_mask(Gradient::linear(
        (20.0, 0.0),
        (300.0, 0.0),
        [(0.0, RED), (1.0, TEAL)],
    ));
    label(
        c,
        "Gradient",
        TextStyle::new().size(70.0).color(Color::WHITE),
        (20.0, 110.0),
    );
}

fn blur(c: &mut Canvas) {
    for (index, sigma) in [0.6, 1.5, 4.0, 6.0, 11.0, 20.0].into_iter().enumerate() {
        c.push_translation((
            45.0 + 115.0 * (index % 3) as f64,
            52.0 + 110.0 * (index / 3) as f64,
        ));
        c.push_blur(sigma);
        badge(c);
        c.pop_to(0);
    }
}

fn backdrop(c: &mut Canvas) {
    stripes(c);
    let glass = rect(-10.0, 15.0, 150.0, 75.0).to_rounded_rect(18.0);
    c.backdrop_blur(glass, 3.0);
    c.fill(glass, Color::WHITE.with_alpha(0.3));
    c.backdrop_blur(star((235.0, 60.0), 58.0), 12.0);
    c.push_clip(Circle::new((70.0, 150.0), 45.0));
    c.push_clip(Circle::new((95.0, 150.0), 45.0));
    c.backdrop_blur(rect(0.0, 100.0, 160.0, 100.0), 6.0);
    c.pop_to(0);
    c.push_opacity(0.7);
    c.backdrop_blur(rect(170.0, 120.0, 135.0, 70.0), 8.0);
    label(c, "Frosted", TextStyle::new().size(22.0), (195.0, 138.0));
}

fn sublists(c: &mut Canvas) {
    let one = record(badge);
    let row = record(|c| (0..5).for_each(|n| _ = c.draw_list(&one, (77.3 * f64::from(n), 0.0))));
    c.draw_list(&row, (20.0, 32.5));
    c.push_clip(rect(10.0, 80.0, 300.0, 36.0).to_rounded_rect(18.0));
    c.draw_list(&row, (-10.0, 95.0));
    c.pop();
    c.push_transform(Affine::translate((40.0, 175.0)) * Affine::rotate(-0.08));
    c.draw_list(&row, (0.0, 0.0));
}

/// Needs the system's Noto fonts.
pub(crate) fn scripts() -> DisplayList {
    let fonts = Fonts::system();
    let style = TextStyle::new().size(18.0);
    let lines = [
        ("漢字とかな, 한국어", style.clone()),
        ("שלום abc 123 עולם", style.clone()),
        (
            "مرحبا بالعالم، هذا سطر طويل جدا لا يتسع له المكان أبدا",
            style.clone(),
        ),
        ("नमस्ते दुनिया สวัสดี", style.clone().weight(FontWeight::BOLD)),
        ("Emoji 🎉👍🏽👩‍👩‍👧🇫🇷❤️1️⃣", style.clone().color(PURPLE)),
        (
            "Faded 🎉 漢字 שלום",
            style.clone().color(RED.with_alpha(0.5)).italic(true),
        ),
        ("fn mono() ✓ ★ ∑ ⌘ ☂", style.family(FontFamily::Monospace)),
    ];
    record(|c| {
        for (row, (text, style)) in lines.into_iter().enumerate() {
            let mut paragraph = fonts.paragraph(
                text,
                &style,
                ParagraphStyle::new().max_lines(1).ellipsis(true),
            );
            paragraph.layout(300.0, 300.0);
            c.draw_paragraph(&paragraph, (10.0, 4.0 + 27.0 * row as f64));
        }
    })
}
