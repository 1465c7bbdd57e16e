//! Millrace's GPU renderer beside vello_gpu, on one adapter.

mod ours;
mod peer;
mod scene;

use std::cell::RefCell;
use std::process::{Command, ExitCode};
use std::time::Duration;

use bench_harness::{Contender, Suite, measure, time};
use ours::Ours;
use peer::{Labels, Peer};
use scene::Scene;

/// Set to a renderer's name, it makes this program time that renderer's first frame and exit.
const FIRST_FRAME: &str = "BENCH_FIRST_FRAME";
const ROUNDS: usize = 41;

/// What one frame took.
struct Times {
    /// From the first drawing call until the frame is ready for the graphics API.
    encode: Duration,
    /// Uploading it, recording commands and submitting them.
    submit: Duration,
    /// All of that, and waiting for the adapter.
    whole: Duration,
}

type Part = fn(Times) -> Duration;

fn fail(error: impl std::fmt::Display) -> ! {
    eprintln!("{error}");
    std::process::exit(1)
}

fn main() -> ExitCode {
    if let Ok(renderer) = std::env::var(FIRST_FRAME) {
        println!("{}", first_frame(&renderer).as_nanos());
        return ExitCode::SUCCESS;
    }
    let (mut suite, scene) = (Suite::from_args(), Scene::STANDARD);
    let labels = Labels::shape(scene);
    let glyphs = labels.glyph_count();
    let (mut ours, mut peer) = (
        Ours::start(scene, ours::shape(scene)),
        Peer::start(scene, labels),
    );
    let difference = difference(&mut ours, &mut peer);
    let adapter = ours.adapter();
    assert!(
        adapter.starts_with(&peer.adapter.name),
        "the peer is on {}",
        peer.adapter.name
    );
    assert!(
        difference < 2.0,
        "the pictures differ by {difference:.2} levels on average"
    );
    println!("adapter: {adapter}");
    println!(
        "scene: {glyphs} glyphs, {} draw calls, {difference:.2} levels from the peer's picture",
        ours.draw_calls()
    );
    // The adapter goes in each case's name, so that no figure is quoted without it.
    let on_adapter = |name: &str| format!("{name} [{adapter}]");

    let cases: [(_, _, Part); 3] = [
        ("encode a full frame", Some(0.2), |times| times.encode),
        ("encode and submit a full frame", None, |times| {
            times.encode + times.submit
        }),
        ("whole frame", Some(0.33), |times| times.whole),
    ];
    for (case, limit, part) in cases {
        let sides = vec![
            Contender::self_timed("millrace", 1, || part(ours.full_frame())),
            Contender::self_timed("vello_gpu", 1, || part(peer.full_frame())),
        ];
        match limit {
            Some(limit) => suite.compare(&on_adapter(case), limit, ROUNDS, sides),
            None if suite.wants(case) => _ = measure(&on_adapter(case), ROUNDS, sides),
            None => {}
        }
    }

    for (case, cached) in [
        ("start-up to first frame", false),
        ("start-up with a warm shader cache", true),
    ] {
        let side =
            |name| Contender::self_timed(name, 1, move || first_frame_in_new_process(name, cached));
        suite.compare(
            &on_adapter(case),
            0.33,
            7,
            vec![side("millrace"), side("vello_gpu")],
        );
    }

    let ours = RefCell::new(ours);
    let sides = vec![
        Contender::self_timed("one card", 1, || ours.borrow_mut().change_one_card().encode),
        Contender::self_timed("full frame", 1, || ours.borrow_mut().full_frame().encode),
    ];
    suite.compare(
        &on_adapter("encode when one card changed"),
        0.25,
        ROUNDS,
        sides,
    );

    let case = on_adapter("encode per card at ten times the size");
    if suite.wants(&case) {
        let mut large = Ours::start(Scene::TENFOLD, ours::shape(Scene::TENFOLD));
        let sides = vec![
            Contender::self_timed("3,000 cards", 3000, || large.full_frame().encode),
            Contender::self_timed("300 cards", 300, || ours.borrow_mut().full_frame().encode),
        ];
        suite.compare(&case, 1.0, 21, sides);
    }
    if suite.wants("shape a label") {
        let shaping = Contender::new("millrace", 3000, || drop(ours::shape(Scene::TENFOLD)));
        measure("shape a label", 11, vec![shaping]);
    }
    suite.finish()
}

/// The mean difference between the two pictures, to show that both draw the same scene.
fn difference(ours: &mut Ours, peer: &mut Peer) -> f64 {
    ours.full_frame();
    peer.full_frame();
    let (ours, theirs) = (ours.pixels().to_rgba(), peer.pixels());
    ours.iter()
        .zip(theirs)
        .map(|(a, b)| f64::from(a.abs_diff(b)))
        .sum::<f64>()
        / ours.len() as f64
}

/// From having no graphics instance to a finished frame. Text is shaped beforehand.
fn first_frame(renderer: &str) -> Duration {
    let scene = Scene::STANDARD;
    if renderer == "millrace" {
        let (labels, mut started) = (ours::shape(scene), None);
        time(|| _ = started.insert(Ours::start(scene, labels)).full_frame())
    } else {
        let (labels, mut started) = (Labels::shape(scene), None);
        time(|| _ = started.insert(Peer::start(scene, labels)).full_frame())
    }
}

fn first_frame_in_new_process(renderer: &str, cached: bool) -> Duration {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .env(FIRST_FRAME, renderer)
        .env("MESA_SHADER_CACHE_DISABLE", (!cached).to_string());
    let output = command.output().unwrap();
    let nanos = String::from_utf8_lossy(&output.stdout).trim().parse();
    Duration::from_nanos(nanos.unwrap_or_else(|_| fail(String::from_utf8_lossy(&output.stderr))))
}
