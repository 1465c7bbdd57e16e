//! The list in Millrace.

use std::hint::black_box;

use millrace_core::Source;
use millrace_state::{ChangeNotifier, Observable};
use millrace_widgets::*;

use crate::{HEIGHT, List, WIDTH};

fn window(app: impl IntoWidget) -> Ui {
    let mut ui = Ui::new(app, Fonts::embedded());
    ui.update_window(|window| window.size = Size::new(WIDTH.into(), HEIGHT.into()));
    ui
}

/// Draws a frame, and checks that it had something to show for it.
fn draw(ui: &mut Ui) {
    let frame = black_box(ui.frame());
    assert!(frame.stats.painted > 0 && !frame.list.is_empty() && !ui.needs_frame());
    assert_eq!(ui.take_errors(), []);
}

/// A row follows a source of its own.
#[derive(Clone, Debug)]
struct Row {
    id: usize,
    label: Observable<String>,
}

impl StatelessWidget for Row {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        self.label.with(|label| text(label))
    }

    fn unchanged(&self, old: &Self) -> bool {
        self.id == old.id
    }
}

pub struct Millrace {
    ui: Ui,
    rows: ChangeNotifier<Vec<Row>>,
    next_id: usize,
}

impl List for Millrace {
    const NAME: &str = "millrace";

    fn empty() -> Self {
        let rows = ChangeNotifier::new(Vec::<Row>::new());
        let list = source_builder(&rows, |rows, _| {
            column(rows.iter().map(|row| row.clone().key(row.id))).cross_align(CrossAlign::Start)
        });
        Self {
            ui: window(scroll_view(list)),
            rows,
            next_id: 0,
        }
    }

    fn fill(&mut self, labels: Vec<String>) {
        let row = |(label, id)| Row {
            id,
            label: Observable::new(label),
        };
        let new: Vec<Row> = labels.into_iter().zip(self.next_id..).map(row).collect();
        self.next_id += new.len();
        self.rows.update(|rows| *rows = new);
    }

    fn change(&mut self, index: usize, text: String) {
        self.rows.with(|rows| rows[index].label.set(text));
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.rows.update(|rows| rows.swap(a, b));
    }

    fn frame(&mut self) {
        draw(&mut self.ui);
    }
}

/// Rows of differing heights, scrolled to the middle.
pub struct LazyList(Ui);

impl LazyList {
    pub fn new(count: usize) -> Self {
        // The labels are as long in a short list as in a long one.
        let row = |index: usize| {
            text(format!("Row number {index:07}")).padding((0.0, (index % 5) as f64))
        };
        let controller = ScrollController::new();
        let mut ui =
            window(lazy_list(count, move |index, _| row(index).key(index)).controller(&controller));
        ui.frame();
        controller.jump_to_row(count / 2, 0.0);
        while ui.needs_frame() {
            ui.frame();
        }
        Self(ui)
    }

    /// Each frame turns the wheel by about three rows.
    pub fn scroll_down_and_up(&mut self, frames: usize) {
        let mut built = 0;
        for frame in 0..frames {
            let step = if frame < frames / 2 { 60.0 } else { -60.0 };
            assert!(self.0.wheel(Point::new(100.0, 100.0), Vec2::new(0.0, step)));
            built += black_box(self.0.frame()).stats.built;
        }
        assert!(built > frames, "new rows must scroll into view");
    }
}
