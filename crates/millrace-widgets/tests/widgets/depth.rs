//! Trees 10,000 deep, on a small stack.

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::support::*;

const DEPTH: usize = 10_000;

struct Boundary([Widget; 1]);

struct BoundaryObject;

into_widget!(render Boundary);

impl RenderWidget for Boundary {
    type Object = BoundaryObject;

    fn create(&self, _: &mut BuildCx) -> BoundaryObject {
        BoundaryObject
    }

    fn update(&self, _: &mut BoundaryObject, _: &mut BuildCx) -> Dirty {
        Dirty::Clean
    }

    fn children(&self) -> &[Widget] {
        &self.0
    }
}

impl RenderObject for BoundaryObject {
    fn is_repaint_boundary(&self) -> bool {
        true
    }
}

fn lives_a_whole_life(wrap: fn(usize, Widget) -> Widget) {
    let life = move || {
        let label = Observable::new("leaf");
        let app = || {
            let label = label.clone();
            let leaf = builder(move |_| focus(text(label.get()).on_tap(logs("tapped"))));
            center((0..DEPTH).fold(leaf, |child, level| wrap(level, child)))
        };
        let mut tester = Tester::new(app());
        let narrow = tester.size("leaf").width;
        label.set("a wider leaf");
        tester.pump();
        assert!(tester.size("a wider leaf").width > narrow);
        tester.set_app(app());
        tester.tap("a wider leaf");
        assert_eq!(logged(), "tapped");
        assert!(tester.press_key(KeyName::Tab));
        assert!(tester.has(by_label("a wider leaf")));
        assert!(
            tester
                .screenshot()
                .pixels()
                .any(|pixel| pixel != Color::WHITE)
        );
        tester.set_app(());
        tester.set_app(app());
    };
    std::thread::Builder::new()
        .stack_size(1 << 20)
        .spawn(life)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn nested_render_objects() {
    lives_a_whole_life(|_, child| padding(0.0, child).into_widget());
}

#[test]
fn nested_repaint_boundaries() {
    lives_a_whole_life(|_, child| Boundary([child]).into_widget());
}

#[test]
fn nested_widgets_of_every_kind() {
    lives_a_whole_life(|level, child| match level % 5 {
        0 => builder(move |_| child.clone()),
        1 => stateful(|| (), move |(), _| child.clone()),
        2 => inherited(level, child).into_widget(),
        3 => column([child]).shrink().into_widget(),
        _ => providers().value(level).child(child),
    });
}

#[test]
fn an_error_deep_down_names_only_the_nearest_ancestors() {
    let leaf = builder(|cx| -> Widget { cx.fail("too deep") });
    let mut tester =
        Tester::new((0..DEPTH).fold(leaf, |child, _| padding(0.0, child).into_widget()));
    let error = tester.take_error();
    assert_error(&error, "too deep", "Padding > Builder");
    assert!(error.path.starts_with("… > ") && error.path.len() < 400);
}
