//! How far layout and painting spread from a change.

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::support::*;

const RED: Color = Color::hex(0xFF0000);
const BLUE: Color = Color::hex(0x0000FF);

/// A wrapper that logs its passes.
#[derive(Clone, Default)]
struct Spy {
    name: &'static str,
    ignores_size: bool,
    sized_by_constraints: bool,
    repaint_boundary: bool,
    measures: bool,
    child: [Widget; 1],
}

fn spy(name: &'static str, child: impl IntoWidget) -> Spy {
    Spy {
        name,
        child: [child.into_widget()],
        ..Spy::default()
    }
}

into_widget!(render Spy);

impl RenderWidget for Spy {
    type Object = Self;

    fn create(&self, _: &mut BuildCx) -> Self {
        self.clone()
    }

    fn update(&self, _: &mut Self, _: &mut BuildCx) -> Dirty {
        Dirty::Clean
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

impl RenderObject for Spy {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        log(format!("{}.layout", self.name));
        let child = cx.child().unwrap();
        if self.measures {
            let width = cx.intrinsic(
                child,
                Intrinsic {
                    axis: Axis::Horizontal,
                    cross: f64::INFINITY,
                    least: false,
                },
            );
            return cx.layout(child, Constraints::tight((width, 10.0)));
        }
        if self.ignores_size {
            cx.layout_ignoring_size(child, constraints.loosen());
            return constraints.max;
        }
        let size = cx.layout(child, constraints);
        if self.sized_by_constraints {
            constraints.max
        } else {
            size
        }
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        log(format!("{}.paint", self.name));
        cx.paint_children();
    }

    fn is_repaint_boundary(&self) -> bool {
        self.repaint_boundary
    }

    fn is_sized_by_constraints(&self) -> bool {
        self.sized_by_constraints
    }
}

fn following<T: millrace_core::State, W: IntoWidget>(
    source: &Observable<T>,
    build: impl Fn(T) -> W + 'static,
) -> Widget {
    let source = source.clone();
    builder(move |_| build(source.get()))
}

/// The layouts that follow when the leaf of an app grows.
fn layouts_after_growth(app: impl FnOnce(Widget) -> Spy) -> String {
    let side = Observable::new(10.0);
    let mut tester = mounted(center(app(following(&side, |side| block(side, side)))));
    side.set(20.0);
    tester.pump();
    logged()
        .split(' ')
        .filter_map(|line| line.strip_suffix(".layout"))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn layout_climbs_to_the_nearest_boundary_and_stops() {
    assert_eq!(
        layouts_after_growth(|leaf| spy("outer", spy("inner", leaf))),
        "inner outer"
    );
    let tight = |leaf| sized_box(spy("tight", center(spy("inner", leaf)))).size(50.0, 50.0);
    assert_eq!(
        layouts_after_growth(|leaf| spy("outer", tight(leaf))),
        "inner"
    );
    assert_eq!(
        layouts_after_growth(|leaf| Spy {
            ignores_size: true,
            ..spy("outer", spy("inner", leaf))
        }),
        "inner"
    );
    assert_eq!(
        layouts_after_growth(|leaf| spy(
            "outer",
            Spy {
                sized_by_constraints: true,
                ..spy("inner", leaf)
            }
        )),
        "inner"
    );
}

#[test]
fn a_parent_that_measured_a_child_follows_it_past_a_boundary() {
    let width = Observable::new(10.0);
    let leaf = padding(5.0, following(&width, |width| block(width, 1.0)));
    let mut tester = mounted(center(Spy {
        measures: true,
        ..spy("outer", leaf)
    }));
    for wanted in [30.0, 50.0] {
        width.set(wanted);
        tester.pump();
        assert_eq!(tester.size(by_type::<Spy>()).width, wanted + 10.0);
    }
}

#[test]
fn a_clean_node_with_equal_constraints_does_no_layout_and_a_laid_out_one_paints() {
    let app = |height| {
        column((
            Spy {
                repaint_boundary: true,
                ..spy("still", block(5.0, 5.0))
            },
            Spy {
                repaint_boundary: true,
                ..spy("grown", block(5.0, height))
            },
        ))
    };
    let mut tester = mounted(app(5.0));
    assert_eq!(change(&mut tester, app(5.0)), "");
    assert_eq!(change(&mut tester, app(9.0)), "grown.layout grown.paint");
}

#[test]
fn painting_stops_at_a_repaint_boundary_and_causes_no_layout() {
    let color = Observable::new(RED);
    let leaf = spy(
        "inner",
        following(&color, |color| container(()).color(color)),
    );
    let boundary = |name, child| Spy {
        repaint_boundary: true,
        ..spy(name, child)
    };
    let mut tester = mounted(spy(
        "outer",
        boundary("far", boundary("near", leaf.into_widget()).into_widget()),
    ));
    color.set(BLUE);
    tester.pump();
    assert_eq!(logged(), "near.paint inner.paint");
    assert_eq!(tester.screenshot().pixel(10, 10), Some(BLUE));
}

#[test]
fn a_change_to_one_of_many_rows_costs_a_bounded_amount() {
    for cross in [CrossAlign::Stretch, CrossAlign::Center] {
        let label = Observable::new("i");
        let rows = (0..2000).map(|index| match index {
            1000 => following(&label, text),
            _ => text(index).into_widget(),
        });
        let mut tester = Tester::new(center(column(rows).cross_align(cross)));
        label.set("iii");
        let stats = tester.frame();
        assert_eq!((stats.built, stats.laid_out), (2, 1));
        assert!(stats.painted < 70, "{stats:?}");
        assert_eq!(tester.bounds("iii").center().x.round(), 400.0);
    }
}

#[test]
fn a_column_whose_rows_change_width_is_laid_out_as_a_fresh_one_would_be() {
    let mut random = fastrand::Rng::with_seed(5);
    for cross in [CrossAlign::Start, CrossAlign::Center, CrossAlign::End] {
        for direction in [TextDirection::Ltr, TextDirection::Rtl] {
            let app = |widths: [f64; 3]| {
                let rows = column(widths.map(|width| block(width, 5.0))).cross_align(cross);
                directionality(direction, center(rows))
            };
            let mut widths = [10.0; 3];
            let mut tester = Tester::new(app(widths));
            for _ in 0..40 {
                widths[random.usize(..3)] = f64::from(random.u8(1..6)) * 10.0;
                tester.set_app(app(widths));
                let outline = |tester: &mut Tester| format!("{:#?}", tester.ui().root());
                assert_eq!(outline(&mut tester), outline(&mut Tester::new(app(widths))));
            }
        }
    }
}

#[test]
fn a_wide_column_is_drawn_as_a_fresh_one_would_be_after_any_edit() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut rows: Vec<(u32, f64, u8)> = (0..150).map(|id| (id, 2.0, id as u8)).collect();
    let app = |rows: &[(u32, f64, u8)]| {
        column(rows.iter().map(|&(id, height, red)| {
            container(())
                .height(height)
                .color(Color::rgb(red, 0, 0))
                .key(id)
        }))
    };
    let small = |app| {
        let mut tester = Tester::new(());
        tester.resize((4.0, 400.0));
        tester.set_app(app);
        tester
    };
    let mut tester = small(app(&rows));
    for step in 0..60 {
        let (a, b) = (random.usize(..rows.len()), random.usize(..rows.len()));
        match step % 6 {
            0 => rows.swap(a, b),
            1 => rows[a].1 = random.u8(1..4).into(),
            2 => rows[a].2 = random.u8(..),
            3 => rows.truncate(a.max(1)),
            4 => rows.extend((0..70).map(|index| (1000 * step + index, 2.0, random.u8(..)))),
            _ => _ = rows.remove(a),
        }
        tester.set_app(app(&rows));
        assert_eq!(
            tester.screenshot(),
            small(app(&rows)).screenshot(),
            "step {step}"
        );
    }
}

#[test]
fn a_render_object_that_tracks_sources_repeats_only_the_pass_that_read_them() {
    #[derive(Clone)]
    struct Swatch(Observable<f64>, Observable<Color>);
    impl RenderWidget for Swatch {
        type Object = Self;
        fn create(&self, _: &mut BuildCx) -> Self {
            self.clone()
        }
        fn update(&self, _: &mut Self, _: &mut BuildCx) -> Dirty {
            Dirty::Clean
        }
    }
    impl RenderObject for Swatch {
        fn layout(&mut self, _: &mut LayoutCx, _: Constraints) -> Size {
            Size::new(self.0.get(), 10.0)
        }
        fn paint(&mut self, cx: &mut PaintCx) {
            let bounds = cx.size().to_rect();
            cx.fill(bounds, self.1.get());
        }
        fn tracks_sources(&self) -> bool {
            true
        }
    }
    into_widget!(render Swatch);

    let (width, color) = (Observable::new(10.0), Observable::new(RED));
    let mut tester = Tester::new(center(Swatch(width.clone(), color.clone())));
    color.set(BLUE);
    let stats = tester.frame();
    assert_eq!((stats.built, stats.laid_out), (0, 0));
    assert_eq!(tester.screenshot().pixel(400, 300), Some(BLUE));
    width.set(30.0);
    assert_eq!(tester.frame().built, 0);
    assert_eq!(tester.size(by_type::<Swatch>()).width, 30.0);
}

#[test]
fn an_idle_app_draws_no_frames() {
    let mut tester = Tester::new(text("still").on_tap(|_| {}));
    tester.hover("still");
    tester.tap("still");
    tester.advance(ms(10_000));
    assert_eq!(tester.frames(), 1);
    assert_eq!(tester.ui().next_deadline(), None);
}

#[test]
fn a_window_with_no_area_draws_nothing_and_keeps_its_state() {
    let mut tester = mounted(probe("a").builds(|cx| text(cx.window().size.width)));
    for size in [(0.0, 0.0), (f64::NAN, 10.0), (10.0, -1.0)] {
        tester.resize(size);
        assert!(!tester.ui().needs_frame());
        assert!(tester.ui().frame().list.is_empty());
    }
    tester.resize((300.0, 200.0));
    assert_eq!(logged(), "a.dependencies a.build");
    assert_eq!(tester.texts(), ["300"]);
}

#[test]
fn a_frame_reports_each_pass_as_a_time_and_as_a_span() {
    use std::cell::RefCell;

    use tracing::span::{Attributes, Id};
    use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

    thread_local!(static SPANS: RefCell<Vec<&'static str>> = RefCell::default());

    struct SpanNames;

    impl<S: tracing::Subscriber> Layer<S> for SpanNames {
        fn on_new_span(&self, span: &Attributes<'_>, _: &Id, _: Context<'_, S>) {
            SPANS.with_borrow_mut(|names| names.push(span.metadata().name()));
        }
    }

    // A global subscriber, as a scoped one races with other tests over tracing's call-site cache.
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(SpanNames))
        .unwrap();
    let mut tester = Tester::new(text("before"));
    tracing::callsite::rebuild_interest_cache();
    SPANS.take();
    tester.ui().set_app(text("after"));
    let stats = tester.frame();
    assert_eq!(SPANS.take(), ["frame", "build", "layout", "paint"]);
    assert!(
        [stats.build, stats.layout, stats.paint]
            .iter()
            .all(|time| !time.is_zero())
    );
}
