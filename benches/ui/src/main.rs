//! Build, layout and paint recording of 10,000 text rows, beside egui, iced and masonry.

mod ours;
mod peers;

use std::process::ExitCode;

use bench_harness::{Contender, Suite, measure, time};

use ours::{LazyList, Millrace};
use peers::{Egui, Iced, Masonry};

const ROWS: usize = 10_000;
const WIDTH: f32 = 1280.0;
const HEIGHT: f32 = 800.0;
const FONT_SIZE: f32 = 14.0;

/// A scrolling column of text rows, all of them mounted.
trait List: 'static {
    const NAME: &str;

    fn empty() -> Self;
    /// Replaces all the rows.
    fn fill(&mut self, rows: Vec<String>);
    fn change(&mut self, index: usize, text: String);
    fn swap(&mut self, a: usize, b: usize);
    /// Builds, lays out and records, with no raster.
    fn frame(&mut self);
}

fn rows() -> Vec<String> {
    (0..ROWS)
        .map(|index| format!("Row number {index}"))
        .collect()
}

/// A list that has drawn one row, so that its font is loaded.
fn warmed<L: List>() -> L {
    let mut list = L::empty();
    list.fill(vec!["Row number 0123456789".into()]);
    list.frame();
    list
}

fn editing<L: List>(edit: fn(&mut L, usize)) -> Contender<'static> {
    const EDITS: usize = 4;
    let (mut list, mut turn) = (warmed::<L>(), 0);
    list.fill(rows());
    list.frame();
    Contender::new(L::NAME, EDITS, move || {
        for _ in 0..EDITS {
            turn += 1;
            edit(&mut list, turn);
            list.frame();
        }
    })
}

/// The row is on screen, and its text is new and of another width each time.
fn changing<L: List>() -> Contender<'static> {
    editing(|list: &mut L, turn| list.change(10, format!("Changed {turn}{}", "!".repeat(turn % 3))))
}

fn swapping<L: List>() -> Contender<'static> {
    editing(|list: &mut L, _| list.swap(1, ROWS - 2))
}

fn creating<L: List>() -> Contender<'static> {
    Contender::self_timed(L::NAME, 1, || {
        let (mut list, rows) = (warmed::<L>(), rows());
        time(|| {
            list.fill(rows);
            list.frame();
        })
    })
}

fn scrolling(name: &'static str, count: usize) -> Contender<'static> {
    const FRAMES: usize = 200;
    let mut list = LazyList::new(count);
    Contender::new(name, FRAMES, move || list.scroll_down_and_up(FRAMES))
}

fn main() -> ExitCode {
    let mut suite = Suite::from_args();

    let case = "change one row";
    if suite.wants(case) {
        let sides = vec![
            changing::<Millrace>(),
            changing::<Egui>(),
            changing::<Iced>(),
            changing::<Masonry>(),
        ];
        suite.compare(case, 0.05, 21, sides);
    }
    let case = "swap two keyed rows";
    if suite.wants(case) {
        let sides = vec![
            swapping::<Millrace>(),
            swapping::<Egui>(),
            swapping::<Iced>(),
            swapping::<Masonry>(),
        ];
        suite.compare(case, 0.5, 21, sides);
    }
    let case = "create all rows";
    if suite.wants(case) {
        let sides = vec![
            creating::<Millrace>(),
            creating::<Egui>(),
            creating::<Iced>(),
            creating::<Masonry>(),
            creating::<Iced<true>>(),
        ];
        let [ours, egui, iced, masonry, shaped] = measure(case, 9, sides)[..] else {
            unreachable!()
        };
        println!(
            "  {case}, against egui, which keeps no widgets: {:.2}",
            ours / egui
        );
        println!("  {case}, against iced with shaping: {:.2}", ours / shaped);
        suite.judge(case, ours / iced.min(masonry), 0.9);
    }
    let case = "scroll a lazy list";
    if suite.wants(case) {
        let sides = vec![
            scrolling("1,000,000 rows", 1_000_000),
            scrolling("1,000 rows", 1_000),
        ];
        suite.compare(case, 1.2, 21, sides);
    }
    suite.finish()
}
