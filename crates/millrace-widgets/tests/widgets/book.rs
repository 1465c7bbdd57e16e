//! The code in the book's pages on widgets.

use std::time::Duration;

use millrace_core::{Source, Writable};
use millrace_state::Cubit;
use millrace_widgets::*;

use crate::support::*;

// ANCHOR: stateless
struct Price {
    name: &'static str,
    cents: u32,
}

impl StatelessWidget for Price {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let amount = format!("{}.{:02}", self.cents / 100, self.cents % 100);
        row((
            text(self.name).expanded(),
            text(amount).weight(FontWeight::BOLD),
        ))
        .padding(12.0)
    }
}
// ANCHOR_END: stateless

#[test]
fn a_stateless_widget() {
    assert_eq!(
        Tester::new(Price {
            name: "Tea",
            cents: 305
        })
        .texts(),
        ["Tea", "3.05"]
    );
}

// ANCHOR: inline
fn counter() -> Widget {
    stateful(
        || 0,
        |count, cx| {
            let add = cx.handler(|count, _| *count += 1);
            column((text(count).size(48.0), text("Add").on_tap(add)))
        },
    )
}
// ANCHOR_END: inline

// ANCHOR: tester
#[test]
fn tapping_adds_one() {
    let mut tester = Tester::new(counter());
    tester.tap("Add");
    assert_eq!(tester.texts(), ["1", "Add"]);
    assert_eq!(tester.find(by_type::<Flex>()).builds(), 2);
}
// ANCHOR_END: tester

// ANCHOR: stateful
struct Countdown {
    seconds: u32,
    on_done: Callback,
}

impl StatefulWidget for Countdown {
    type State = u32;

    fn init(&self, cx: &mut StateCx<Self>) -> u32 {
        cx.every(Duration::from_secs(1), |left, cx| {
            if *left == 1 {
                cx.widget().on_done.call(cx, ());
            }
            *left = left.saturating_sub(1);
        });
        self.seconds
    }

    fn updated(&self, old: &Self, left: &mut u32, _: &mut StateCx<Self>) {
        if self.seconds != old.seconds {
            *left = self.seconds;
        }
    }

    fn build(&self, left: &mut u32, _: &mut StateCx<Self>) -> impl IntoWidget {
        text(left)
    }
}

into_widget!(stateful Countdown);
// ANCHOR_END: stateful

#[test]
fn a_stateful_widget() {
    let countdown = |seconds| Countdown {
        seconds,
        on_done: Callback::plain(logs("done")),
    };
    let mut tester = mounted(countdown(3));
    tester.advance(ms(2000));
    assert_eq!(tester.texts(), ["1"]);
    tester.set_app(countdown(2));
    assert_eq!(tester.texts(), ["2"]);
    tester.advance(ms(5000));
    assert_eq!(logged(), "done");
}

#[test]
fn keys() {
    let list = |names: [&'static str; 2]| {
        // ANCHOR: keys
        column(names.map(|name| counter().key(name)))
        // ANCHOR_END: keys
    };
    let mut tester = Tester::new(list(["tea", "milk"]));
    tester.tap(by_text("Add").nth(0));
    tester.set_app(list(["milk", "tea"]));
    assert_eq!(tester.texts(), ["0", "Add", "1", "Add"]);
}

// ANCHOR: provide
type Cart = Cubit<Vec<&'static str>>;

fn shop() -> Widget {
    let badge = builder(|cx| text(cx.select::<Cart, _>(Vec::len)));
    let items = builder(|cx| text(cx.watch::<Cart>().join(", ")));
    let buy = text("Buy").on_tap(|cx| cx.read::<Cart>().update(|cart| cart.push("tea")));
    provide(|| Cart::new(Vec::new()), column((badge, items, buy)))
}
// ANCHOR_END: provide

#[test]
fn a_provider() {
    let mut tester = Tester::new(shop());
    tester.tap("Buy");
    tester.tap("Buy");
    assert_eq!(tester.texts(), ["2", "tea, tea", "Buy"]);
}

#[test]
fn listeners() {
    #[derive(Clone, Debug)]
    struct Receipt(&'static str);
    let (cart, page) = (Cart::new(vec!["tea"]), text("Shop"));
    let show_message = |_: &mut EventCx, message: &str| log(message);
    // ANCHOR: listen
    let page = source_listener(&cart, move |cx, _| show_message(cx, "Emptied"), page)
        .listen_when(|previous, next| !previous.is_empty() && next.is_empty());
    let page = effect_listener(
        &cart,
        move |cx, Receipt(total)| show_message(cx, total),
        page,
    );
    // ANCHOR_END: listen
    let mut tester = mounted(page);
    cart.emit(vec!["tea", "milk"]);
    cart.send_effect(Receipt("4.10"));
    cart.emit(Vec::new());
    tester.pump();
    assert_eq!(logged(), "4.10 Emptied");
    assert!(cart.get().is_empty());
}

// ANCHOR: input
fn button(
    label: &'static str,
    id: FocusId,
    press: impl Fn(&mut EventCx) + Clone + 'static,
) -> Widget {
    let look = builder(move |cx| {
        let ring = cx.watch_focus(id) && cx.shows_focus_highlights();
        let border = if ring {
            Color::BLACK
        } else {
            Color::TRANSPARENT
        };
        container(text(label)).padding(8.0).border(2.0, border)
    });
    let tappable = look.on_tap(press.clone()).cursor(Cursor::Pointer);
    let keyed = shortcuts(focus(tappable).id(id)).bind(Modifiers::NONE, KeyName::Enter, press);
    semantics(keyed).role(Role::Button).merge().into_widget()
}
// ANCHOR_END: input

#[test]
fn input() {
    let mut tester = mounted(button("Go", FocusId::new(), |_| log("pressed")));
    tester.click(by_label("Go"));
    tester.type_text("\t\n");
    assert_eq!(logged(), "pressed pressed");
    assert_eq!(tester.screenshot().pixel(0, 0), Some(Color::BLACK));
}

// ANCHOR: render
/// Each child starts `indent` further in than the one above, and a line joins their corners.
struct Stairs {
    indent: f64,
    children: Vec<Widget>,
}

struct StairsObject {
    indent: f64,
    last_corner: Point,
}

impl RenderWidget for Stairs {
    type Object = StairsObject;

    fn create(&self, _: &mut BuildCx) -> StairsObject {
        StairsObject {
            indent: self.indent,
            last_corner: Point::ZERO,
        }
    }

    fn update(&self, object: &mut StairsObject, _: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(&mut object.indent, &self.indent)
    }

    fn children(&self) -> &[Widget] {
        &self.children
    }
}

impl RenderObject for StairsObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let mut size = Size::ZERO;
        for (step, child) in cx.children().enumerate() {
            let own = cx.layout(child, constraints.loosen());
            self.last_corner = Point::new(self.indent * step as f64, size.height);
            cx.place(child, self.last_corner);
            size.width = size.width.max(self.last_corner.x + own.width);
            size.height += own.height;
        }
        constraints.constrain(size)
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let line = render::Line::new(Point::ZERO, self.last_corner);
        cx.stroke(line, &render::Stroke::new(3.0), Color::BLACK);
        cx.paint_children();
    }
}

into_widget!(render Stairs);
// ANCHOR_END: render

#[test]
fn a_render_widget() {
    let stairs = |indent| Stairs {
        indent,
        children: [0, 1, 2].map(|step| block(50.0, 20.0).key(step)).into(),
    };
    let mut tester = Tester::new(stairs(10.0));
    tester.set_app(stairs(20.0));
    assert_eq!(tester.bounds(by_key(2)), Rect::new(40.0, 40.0, 90.0, 60.0));
    assert_eq!(tester.screenshot().pixel(20, 20), Some(Color::BLACK));
}

// ANCHOR: lazy
/// Shows as many of its rows as fit, starting from `first`, and builds no others.
#[derive(Clone)]
struct Page {
    first: usize,
    row: fn(usize) -> Widget,
}

impl RenderObject for Page {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let (mut index, mut top) = (self.first, 0.0);
        while top < constraints.fill().height {
            let child = cx.build_child(index, |_| (self.row)(index));
            cx.place(child, (0.0, top));
            top += cx.layout(child, constraints.loosen()).height.max(1.0);
            index += 1;
        }
        constraints.fill()
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        Some(size.to_rect())
    }
}
// ANCHOR_END: lazy

impl RenderWidget for Page {
    type Object = Self;

    fn create(&self, _: &mut BuildCx) -> Self {
        self.clone()
    }

    fn update(&self, object: &mut Self, _: &mut BuildCx) -> Dirty {
        *object = self.clone();
        Dirty::Layout
    }
}

into_widget!(render Page);

#[test]
fn building_during_layout() {
    let page = |first| Page {
        first,
        row: |index| text(index).height(250.0).into_widget(),
    };
    let mut tester = Tester::new(page(0));
    assert_eq!(tester.texts(), ["0", "1", "2"]);
    let survivor = tester.find("2").id();
    tester.set_app(page(2));
    assert_eq!(tester.texts(), ["2", "3", "4"]);
    assert_eq!(tester.find("2").id(), survivor);
}

// ANCHOR: gesture
/// Claims any press that begins within 20 pixels of the left edge.
struct EdgePress(Callback);

impl Gesture for EdgePress {
    type State = ();

    fn down(&self, (): &mut (), cx: &mut GestureCx, event: &PointerEvent) -> bool {
        let is_at_edge = event.local.x < 20.0;
        if is_at_edge {
            cx.accept(event.pointer);
        }
        is_at_edge
    }

    fn won(&self, (): &mut (), cx: &mut GestureCx, _: PointerId) {
        self.0.call(cx, ());
    }
}
// ANCHOR_END: gesture

#[test]
fn a_gesture() {
    let inner = gesture_detector(()).on_tap(logs("tap"));
    let mut tester =
        mounted(gesture_detector(inner).gesture(EdgePress(Callback::plain(logs("edge")))));
    tester.tap_at((10.0, 10.0));
    tester.tap_at((30.0, 10.0));
    assert_eq!(logged(), "edge tap");
}

/// Marks, under its child, the centre of whichever descendant last asked.
#[derive(Default)]
struct Surface([Widget; 1]);

// ANCHOR: ancestor
struct SurfaceObject {
    marked: Option<ElementId>,
}

impl RenderObject for SurfaceObject {
    fn paint(&mut self, cx: &mut PaintCx) {
        let marked = self.marked.and_then(|id| cx.get(id)).zip(cx.get(cx.id()));
        let centre =
            marked.map(|(marked, own)| marked.transform_to(own) * marked.size().to_rect().center());
        if let Some(centre) = centre {
            cx.fill(render::Circle::new(centre, 30.0), Color::BLACK);
        }
        cx.paint_children();
    }
}

fn mark_me(cx: &mut EventCx) {
    let me = cx.id();
    if let Some(surface) = cx.element().ancestor::<Surface>().map(ElementRef::id) {
        cx.update_object(surface, |object: &mut SurfaceObject| {
            Dirty::Paint.set(&mut object.marked, &Some(me))
        });
    }
}
// ANCHOR_END: ancestor

impl RenderWidget for Surface {
    type Object = SurfaceObject;

    fn create(&self, _: &mut BuildCx) -> SurfaceObject {
        SurfaceObject { marked: None }
    }

    fn update(&self, _: &mut SurfaceObject, _: &mut BuildCx) -> Dirty {
        Dirty::Clean
    }

    fn children(&self) -> &[Widget] {
        &self.0
    }
}

into_widget!(render Surface);

#[test]
fn painting_on_an_ancestor() {
    let target = block(10.0, 10.0).on_tap(mark_me).center();
    let mut tester = Tester::new(Surface([target.into_widget()]).padding(Edges {
        left: 100.0,
        ..Edges::ZERO
    }));
    tester.tap(by_type::<GestureDetector>());
    assert_eq!(tester.screenshot().pixel(470, 300), Some(Color::BLACK));
    assert_eq!(tester.find(by_type::<Surface>()).builds(), 1);
}
