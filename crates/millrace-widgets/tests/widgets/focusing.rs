//! The focus, traversal, keys and shortcuts.

use millrace_widgets::*;

use crate::support::*;

/// Logs its name when it gains the focus.
fn stop(name: &'static str) -> Focus {
    focus(text(name).width(50.0).height(20.0)).on_focus_change(move |_, focused| {
        if focused {
            log(name);
        }
    })
}

fn tab(tester: &mut Tester, times: usize) -> String {
    (0..times).for_each(|_| _ = tester.press_key(KeyName::Tab));
    logged()
}

fn give_focus(tester: &mut Tester, name: &str) {
    tester.call(name, |cx| cx.focus_enclosing());
}

fn lowered(by: f64, child: impl IntoWidget) -> Padding {
    padding(
        Edges {
            top: by,
            ..Edges::ZERO
        },
        child,
    )
}

#[test]
fn tab_follows_reading_order_in_either_direction() {
    // `b` is topmost and overlaps `a`; `c` overlaps neither.
    let app = || {
        row((
            lowered(40.0, stop("c")),
            lowered(10.0, stop("a")),
            stop("b"),
        ))
        .cross_align(CrossAlign::Start)
    };
    assert_eq!(tab(&mut mounted(app()), 3), "a b c");
    let mirrored = directionality(TextDirection::Rtl, row((stop("right"), stop("left"))));
    assert_eq!(tab(&mut mounted(mirrored), 2), "right left");
}

#[test]
fn a_group_is_visited_as_one_block() {
    let side = |a, b| column((stop(a), stop(b)));
    assert_eq!(
        tab(&mut mounted(row((side("a", "b"), side("c", "d")))), 4),
        "a c b d"
    );
    let grouped = row((focus(side("a", "b")).group(), focus(side("c", "d")).group()));
    assert_eq!(tab(&mut mounted(grouped), 4), "a b c d");
}

#[test]
fn traversal_wraps_and_skips() {
    let blocked = focus(stop("blocked"))
        .can_focus(false)
        .block_descendants(true);
    let mut tester = mounted(column((
        stop("a"),
        stop("off").can_focus(false),
        stop("skip").skip_traversal(true),
        blocked,
        stop("z"),
    )));
    tester.press_keys(Modifiers::SHIFT, KeyName::Tab);
    assert_eq!(tab(&mut tester, 3), "z a z a");
    give_focus(&mut tester, "skip");
    assert_eq!(tab(&mut tester, 1), "skip z");
    assert!(!Tester::new(text("nothing to focus")).press_key(KeyName::Tab));
}

#[test]
fn traversal_stays_in_the_nearest_scope() {
    let mut tester = mounted(column((
        stop("outside"),
        focus(column((stop("a"), stop("b")))).scope(),
        stop("after"),
    )));
    give_focus(&mut tester, "b");
    assert_eq!(tab(&mut tester, 2), "b a b");
}

struct Scroller([Widget; 1]);
struct Scrolled(f64);

impl RenderWidget for Scroller {
    type Object = Scrolled;
    fn create(&self, _: &mut BuildCx) -> Scrolled {
        Scrolled(0.0)
    }
    fn update(&self, _: &mut Scrolled, _: &mut BuildCx) -> Dirty {
        Dirty::Clean
    }
    fn children(&self) -> &[Widget] {
        &self.0
    }
}

impl RenderObject for Scrolled {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let child = cx.child().unwrap();
        cx.layout(child, Constraints::UNBOUNDED);
        constraints.max
    }
    fn child_transform(&self, _: Size) -> Option<Affine> {
        Some(Affine::translate((0.0, -self.0)))
    }
    fn reveal(&mut self, target: Rect, size: Size) -> Vec2 {
        let beyond = (target.y1 - size.height).max(0.0);
        self.0 += beyond;
        Vec2::new(0.0, -beyond)
    }
}

into_widget!(render Scroller);

#[test]
fn a_focus_request_scrolls_only_to_a_node_that_is_wholly_out_of_view() {
    let app = |top, auto| Scroller([lowered(top, stop("field").autofocus(auto)).into_widget()]);
    assert_eq!(mounted(app(1000.0, true)).bounds("field").y1, 600.0);
    for (top, bottom) in [(590.0, 610.0), (600.0, 600.0)] {
        let mut tester = mounted(app(top, false));
        give_focus(&mut tester, "field");
        assert_eq!(tester.bounds("field").y1, bottom);
    }
}

#[test]
fn two_tabs_within_one_frame_scroll_no_further_than_needed() {
    let mut tester = mounted(Scroller([
        lowered(1000.0, column((stop("a"), stop("b")))).into_widget()
    ]));
    for _ in 0..2 {
        tester
            .ui()
            .key(&KeyEvent::press(Modifiers::NONE, KeyName::Tab));
    }
    tester.pump();
    assert_eq!(tester.bounds("b").y1, 600.0);
}

#[test]
fn traversal_scrolls_its_target_into_view() {
    let inner = Scroller([lowered(1000.0, stop("far")).into_widget()])
        .width(100.0)
        .height(100.0);
    let mut tester = mounted(Scroller([lowered(2000.0, inner).into_widget()]));
    assert_eq!(tab(&mut tester, 1), "far");
    assert_eq!(tester.bounds("far").y1, 600.0);
}

#[test]
fn requests_wait_for_the_callback_to_end_and_the_last_wins() {
    let (a, b) = (FocusId::new(), FocusId::new());
    let mut tester = mounted(column((stop("a").id(a), stop("b").id(b))));
    tester.call("a", |cx| {
        cx.request_focus(a);
        cx.request_focus(b);
        assert!(!cx.has_focus(a) && !cx.has_focus(b));
    });
    assert_eq!(logged(), "b");
}

#[test]
fn a_node_can_be_asked_for_by_the_callback_that_shows_it() {
    let field = FocusId::new();
    let mut tester = mounted(stateful(
        || false,
        move |editing, cx| {
            let edit = cx.handler(move |editing, cx| {
                *editing = true;
                cx.request_focus(field);
            });
            column((
                text("edit").on_tap(edit),
                editing.then(|| stop("field").id(field)),
            ))
        },
    ));
    tester.tap("edit");
    assert_eq!(logged(), "field");
}

#[test]
fn autofocus_applies_only_while_the_scope_has_no_focused_child() {
    let auto = |name| stop(name).autofocus(true);
    let mut tester = Tester::new(column((auto("a"), auto("b"), (), ())));
    assert_eq!(logged(), "a");
    assert_eq!(
        change(&mut tester, column((auto("a"), auto("b"), auto("c"), ()))),
        ""
    );
    assert_eq!(
        change(
            &mut tester,
            column((
                auto("a"),
                auto("b"),
                auto("c"),
                focus(auto("dialog")).scope()
            ))
        ),
        "dialog"
    );
    assert_eq!(
        change(&mut tester, column((auto("a"), auto("b"), auto("c"), ()))),
        "a"
    );
}

#[test]
fn the_focus_returns_to_the_previous_child_and_then_to_the_scope() {
    let scope = FocusId::new();
    let app = |a: bool, b: bool, c: bool| {
        focus(column((
            stop("a").can_focus(a),
            stop("b").can_focus(b),
            c.then(|| stop("c")),
        )))
        .scope()
        .id(scope)
    };
    let mut tester = mounted(app(true, true, true));
    for name in ["b", "a", "c"] {
        give_focus(&mut tester, name);
    }
    logged();
    assert_eq!(change(&mut tester, app(true, true, false)), "a");
    assert_eq!(change(&mut tester, app(false, true, false)), "b");
    assert_eq!(change(&mut tester, app(false, false, false)), "");
    let holder = tester.find(by_type::<Focus>().nth(0)).id();
    assert_eq!(tester.call("a", |cx| cx.primary_focus()), Some(holder));
}

#[test]
fn keys_climb_from_the_focused_node_until_one_stops_them() {
    let listening = |name: &'static str, stops: char, child: Widget| {
        focus(child).on_key(move |_, event| {
            if event.pressed {
                log(name);
            }
            event.key == stops.into()
        })
    };
    let inner = listening("inner", 'i', Widget::empty()).autofocus(true);
    let children = column((listening("sibling", 's', Widget::empty()), inner));
    let mut tester = mounted(listening("outer", 'o', children.into_widget()));
    assert_eq!((tester.press_key('i'), logged().as_str()), (true, "inner"));
    assert_eq!(
        (tester.press_key('o'), logged().as_str()),
        (true, "inner outer")
    );
    assert_eq!(
        (tester.press_key('s'), logged().as_str()),
        (false, "inner outer")
    );
}

#[test]
fn a_touch_hides_focus_highlights_and_a_key_shows_them() {
    let id = FocusId::new();
    let label = builder(move |cx| text(cx.watch_focus(id) && cx.shows_focus_highlights()));
    let mut tester = Tester::new(focus(label).id(id));
    assert_eq!(tester.texts(), ["false"]);
    tester.press_key(KeyName::Tab);
    tester.click("true");
    tester.tap("true");
    assert_eq!(tester.texts(), ["false"]);
    tester.press_key('x');
    assert_eq!(tester.texts(), ["true"]);
    tester.call("true", |cx| cx.unfocus());
    assert_eq!(tester.texts(), ["false"]);
}

#[test]
fn the_innermost_shortcut_around_the_focus_wins_and_modifiers_must_match() {
    let inner = shortcuts(stop("in")).bind(Modifiers::COMMAND, 's', logs("inner"));
    let outer =
        shortcuts(column((inner, stop("out")))).bind(Modifiers::COMMAND, 'S', logs("outer"));
    let mut tester =
        mounted(outer.bind(Modifiers::COMMAND | Modifiers::SHIFT, 's', logs("save-as")));
    for _ in 0..3 {
        tester.press_keys(Modifiers::COMMAND, 's');
        tester.press_key(KeyName::Tab);
    }
    tester.press_keys(Modifiers::COMMAND | Modifiers::SHIFT, 's');
    assert!(!tester.press_key('s'));
    assert_eq!(logged(), "outer in inner out outer in save-as");
}

#[test]
fn composed_text_goes_only_to_a_focused_node_that_wants_it() {
    let field = focus(block(40.0, 20.0)).on_ime(|_, event| log(format!("{event:?}")));
    let mut tester = mounted(center(field));
    tester.ime(ImeEvent::Commit("lost".into()));
    assert_eq!(tester.ui().text_input(), None);
    tester.press_key(KeyName::Tab);
    tester.ime(ImeEvent::Commit("日本".into()));
    assert_eq!(logged(), "Commit(\"日本\")");
    assert_eq!(
        tester.ui().text_input().unwrap().area,
        Rect::new(380.0, 290.0, 420.0, 310.0)
    );
}
