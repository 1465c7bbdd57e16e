//! The GPU draws what the CPU draws.

use millrace_render::*;

use crate::compare::*;
use crate::corpus::{self, label, record, rect, viewport};
use crate::random::Generator;

on_each_api!(
    the_corpus_matches_the_cpu,
    other_scripts_and_emoji_match_the_cpu,
    random_lists_match_the_cpu
);

/// Also leaves every picture in `target/tmp/render`, to be looked at.
fn check_at_each_scale(api: GraphicsApi, scenes: &[(&str, DisplayList)]) {
    let (mut gpu, mut failures) = (gpu(api), Vec::new());
    for (name, list) in scenes {
        for scale in [1.0, 1.25, 2.0] {
            let name = format!("{name}-{scale}-{api:?}");
            failures.extend(disagreement(&mut gpu, &name, list, viewport(scale), STRICT));
            render_on_gpu(&mut gpu, list, viewport(scale))
                .save_png(picture_path(&name))
                .unwrap();
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

fn the_corpus_matches_the_cpu(api: GraphicsApi) {
    check_at_each_scale(api, &corpus::scenes());
}

fn other_scripts_and_emoji_match_the_cpu(api: GraphicsApi) {
    check_at_each_scale(api, &[("scripts", corpus::scripts())]);
}

fn random_lists_match_the_cpu(api: GraphicsApi) {
    let (mut gpu, mut failures) = (gpu(api), Vec::new());
    let seeds = std::env::var("MILLRACE_RENDER_SEEDS").map_or(100, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = Generator::new(seed, 0.0);
        let background = if seed % 4 == 0 {
            Color::TRANSPARENT
        } else {
            Color::WHITE
        };
        let viewport =
            viewport(random.rng.choice([1.0, 1.0, 1.25, 1.5]).unwrap()).background(background);
        let list = random.list(3);
        // The second frame moves the list, and so draws from retained quads.
        for offset in [(0.0, 0.0), (13.0, -22.0)] {
            let moved = record(|canvas| _ = canvas.draw_list(&list, offset));
            failures.extend(disagreement(
                &mut gpu,
                &format!("seed-{seed}-{api:?}"),
                &moved,
                viewport,
                STACKED,
            ));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

fn draw(list: &DisplayList) -> Pixmap {
    Renderer::cpu().render(list, viewport(1.0)).unwrap()
}

#[test]
fn the_tolerance_rejects_any_scene_moved_by_one_pixel() {
    for (name, list) in corpus::scenes() {
        let still = draw(&list);
        for offset in [(1.0, 0.0), (0.0, 1.0)] {
            let moved = draw(&record(|canvas| _ = canvas.draw_list(&list, offset)));
            assert!(
                mismatch(&still, &moved, STACKED).is_some(),
                "{name} moved by {offset:?}"
            );
        }
    }
}

#[test]
fn the_tolerance_rejects_a_missing_full_stop_and_a_slightly_wrong_colour() {
    let text = |text| {
        draw(&record(|c| {
            label(c, text, TextStyle::new().size(11.0), (10.0, 10.0))
        }))
    };
    assert!(mismatch(&text("The end."), &text("The end"), STACKED).is_some());
    let grey = |level| {
        draw(&record(|c| {
            c.fill(rect(0.0, 0.0, 16.0, 16.0), Color::rgb(level, 99, 99))
        }))
    };
    assert!(mismatch(&grey(100), &grey(104), STRICT).is_some());
    assert_eq!(mismatch(&grey(100), &grey(101), STRICT), None);
}
