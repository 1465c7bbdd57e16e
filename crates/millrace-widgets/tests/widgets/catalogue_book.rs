//! The examples of the book's pages on layout, scrolling and animation.

use std::time::Duration;

use millrace_core::Source;
use millrace_widgets::*;

// ANCHOR: card
fn card(photo: &ImageSource) -> impl IntoWidget + use<> {
    let price = text("€12").color(Color::WHITE).padding((8.0, 4.0));
    let price = price.background(Decoration::new().color(Color::BLACK).radius(12.0));
    let cover = stack((
        image(photo)
            .fit(BoxFit::Cover)
            .label("Four colours")
            .aspect_ratio(2.0),
        price.positioned().top(8.0).end(8.0),
    ));
    let summary = rich_text([
        span("Pocket flag. ").weight(FontWeight::BOLD),
        span("Four bright quarters on woven cotton, hemmed on every side and made to last."),
    ]);
    let chip = |tag| {
        container(text(tag))
            .padding((8.0, 4.0))
            .border(1.0, Color::hex(0x79747E))
            .radius(8.0)
    };
    let tags = wrap(["Cotton", "Washable", "Outdoor", "Gift"].map(chip))
        .spacing(6.0)
        .run_spacing(6.0);
    column((
        cover.clipped().radius(12.0),
        summary.max_lines(2).ellipsis(),
        tags,
    ))
    .cross_align(CrossAlign::Stretch)
    .spacing(12.0)
    .shrink()
}
// ANCHOR_END: card

#[test]
fn the_card_is_drawn_in_both_directions() {
    let photo = ImageSource::bytes(include_bytes!("../images/quarters.jpg"));
    let cards = [TextDirection::Ltr, TextDirection::Rtl].map(|direction| {
        directionality(direction, card(&photo))
            .padding(16.0)
            .expanded()
    });
    let mut tester = Tester::new(());
    tester.resize((560.0, 280.0));
    tester.set_app(row(cards));
    tester.assert_golden(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/goldens/layout.png"
    ));
}

// ANCHOR: responsive
fn responsive(menu: Widget, page: Widget) -> impl IntoWidget {
    layout_builder(move |room, _| {
        let is_wide = room.max.width >= 600.0;
        row((is_wide.then(|| menu.clone().width(200.0)), expanded(&page)))
    })
}
// ANCHOR_END: responsive

#[test]
fn the_menu_shows_only_in_a_wide_window() {
    let mut tester = Tester::new(responsive(
        text("Menu").into_widget(),
        text("Page").into_widget(),
    ));
    assert_eq!(tester.texts(), ["Menu", "Page"]);
    tester.resize((400.0, 600.0));
    assert_eq!(tester.texts(), ["Page"]);
}

// ANCHOR: list
fn log_viewer(lines: usize) -> impl IntoWidget {
    stateful(
        || {
            let controller = ScrollController::new();
            let is_far = controller.select(|at| at.offset > at.viewport);
            (controller, is_far)
        },
        move |(controller, is_far), cx| {
            let to_top = cx.handler(|(controller, _), _| {
                controller.animate_to(0.0, Duration::from_millis(300), Curve::EASE_OUT);
            });
            let list = lazy_list(lines, |line, _| text(format!("Line {line}")).padding(8.0));
            let button = text("Back to top")
                .on_tap(to_top)
                .positioned()
                .end(24.0)
                .bottom(16.0);
            stack((list.controller(controller), is_far.get().then_some(button)))
        },
    )
}
// ANCHOR_END: list

#[test]
fn the_log_viewer_offers_a_way_back() {
    let mut tester = Tester::new(log_viewer(1_000_000));
    tester.wheel("Line 3", (0.0, 5e6));
    tester.tap("Back to top");
    tester.settle();
    assert!(tester.bounds("Line 0").y0 == 8.0 && !tester.has("Back to top"));
}

// ANCHOR: rows
fn shopping_list(initial: Vec<&'static str>) -> impl IntoWidget {
    stateful(
        move || initial.clone(),
        |items, cx| {
            let reorder = cx.handler_with(|items, _, (from, to)| {
                let item = items.remove(from);
                items.insert(to, item);
            });
            let remove = cx.handler_with(|items, _, item| items.retain(|&other| other != item));
            let shown = items.clone();
            let line = move |index: usize, _: &mut BuildCx| {
                let (item, remove) = (shown[index], remove.clone());
                let content = row((text(item).expanded(), drag_handle(text("=")))).padding(16.0);
                let warning = container(()).color(Color::hex(0xB3261E));
                dismissible(content, move |cx, _| remove(cx, item))
                    .behind(DismissDirection::ToStart, warning)
                    .key(item)
            };
            reorderable_list(items.len(), line, reorder).rows_can_focus(false)
        },
    )
}
// ANCHOR_END: rows

#[test]
fn the_shopping_list_is_drawn_with_rows_in_motion() {
    let mut tester = Tester::new(shopping_list(vec![
        "Milk", "Eggs", "Bread", "Tea", "Rice", "Salt", "Figs", "Oats",
    ]));
    tester.resize((300.0, 300.0));
    tester.press_key(KeyName::Tab);
    tester.press(Contact::MOUSE, (150.0, 70.0));
    tester.move_to(Contact::MOUSE, (150.0, 135.0));
    tester.press(Contact::touch(0), (150.0, 220.0));
    tester.move_to(Contact::touch(0), (140.0, 220.0));
    tester.move_to(Contact::touch(0), (10.0, 220.0));
    tester.press_key(KeyName::Other);
    tester.settle();
    tester.assert_golden(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/goldens/rows.png"
    ));
    tester.release(Contact::MOUSE);
    tester.release(Contact::touch(0));
    tester.settle();
    assert_eq!(
        tester.texts().concat(),
        "Milk=Bread=Eggs=Tea=Salt=Figs=Oats="
    );
}

// ANCHOR: implicit
fn toggle(on: bool) -> impl IntoWidget {
    let target = match on {
        true => (Alignment::CENTER_END, Color::hex(0x6750A4)),
        false => (Alignment::CENTER_START, Color::hex(0x79747E)),
    };
    animated(target, Duration::from_millis(200), |&(place, color), _| {
        let knob = container(()).size(24.0, 24.0).circle().color(Color::WHITE);
        container(knob)
            .size(52.0, 32.0)
            .padding(4.0)
            .radius(16.0)
            .color(color)
            .alignment(place)
    })
    .curve(Curve::EASE_IN_OUT)
}
// ANCHOR_END: implicit

#[test]
fn the_knob_is_half_way_at_half_time() {
    let mut tester = Tester::new(center(toggle(false)));
    tester.set_app(center(toggle(true)));
    tester.advance(Duration::from_millis(100));
    assert!((tester.bounds(by_type::<Container>().nth(1)).center().x - 400.0).abs() < 0.01);
}

// ANCHOR: controller
struct Pulse;

impl StatefulWidget for Pulse {
    type State = AnimationController;

    fn init(&self, cx: &mut StateCx<Self>) -> AnimationController {
        let controller = AnimationController::new(cx, Duration::from_millis(800));
        controller.bounce();
        controller
    }

    fn build(&self, controller: &mut Self::State, _: &mut StateCx<Self>) -> impl IntoWidget {
        let controller = controller.clone();
        let radius = Tween::new(10.0, 40.0).curve(Curve::EASE_IN_OUT);
        custom_paint(move |canvas, size| {
            let dot = render::Circle::new(size.to_rect().center(), radius.at(controller.value()));
            canvas.fill(dot, Color::BLACK);
        })
    }
}

into_widget!(stateful Pulse);
// ANCHOR_END: controller

#[test]
fn the_pulse_paints_without_building() {
    let mut tester = Tester::new(Pulse);
    assert_eq!(tester.screenshot().pixel(435, 300), Some(Color::WHITE));
    tester.advance(Duration::from_millis(800));
    assert_eq!(tester.screenshot().pixel(435, 300), Some(Color::BLACK));
    assert_eq!(tester.find(by_type::<Pulse>()).builds(), 1);
}

// ANCHOR: switcher
fn score(points: u32) -> impl IntoWidget {
    switcher(Duration::from_millis(250), text(points).key(points))
        .transition(|child, presence| child.scaled(presence).opacity(presence))
}
// ANCHOR_END: switcher

#[test]
fn the_score_switches() {
    let mut tester = Tester::new(score(1));
    tester.set_app(score(2));
    assert_eq!(tester.texts(), ["1", "2"]);
    tester.settle();
    assert_eq!(tester.texts(), ["2"]);
}
