//! The CPU renderer, against values worked out from each feature's definition.

use millrace_render::*;

use crate::compare::{STRICT, mismatch};
use crate::corpus::{RED, TEAL, label, record, rect, star};

fn draw(draw: impl FnOnce(&mut Canvas)) -> Pixmap {
    Renderer::cpu()
        .render(&record(draw), Viewport::new(100, 100))
        .unwrap()
}

/// How black a pixel is, from 0 to 1.
fn shade(frame: &Pixmap, x: u32, y: u32) -> f64 {
    1.0 - f64::from(frame.pixel(x, y).unwrap().g) / 255.0
}

fn area(frame: &Pixmap) -> f64 {
    frame
        .pixels()
        .map(|pixel| 1.0 - f64::from(pixel.g) / 255.0)
        .sum()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not {expected}"
    );
}

/// The share of a Gaussian that lies beyond `distance`.
fn tail(distance: f64, sigma: f64) -> f64 {
    let density = |x: f64| (-0.5 * x * x).exp() / std::f64::consts::TAU.sqrt();
    (0..4000)
        .map(|step| density(distance / sigma + (f64::from(step) + 0.5) / 100.0) / 100.0)
        .sum()
}

#[test]
fn shapes_cover_their_area() {
    use std::f64::consts::PI;
    let (circle, square) = (
        Circle::new((50.0, 50.0), 30.0),
        rect(10.25, 10.5, 40.0, 40.0),
    );
    assert_near(
        area(&draw(|c| c.fill(circle, Color::BLACK))),
        PI * 900.0,
        5.0,
    );
    assert_near(
        area(&draw(|c| c.border(circle, 10.0, Color::BLACK))),
        PI * 500.0,
        5.0,
    );
    assert_near(
        area(&draw(|c| {
            c.stroke(circle, &Stroke::new(10.0), Color::BLACK)
        })),
        PI * 600.0,
        5.0,
    );
    assert_near(
        area(&draw(|c| c.border(square, 2.0, Color::BLACK))),
        1600.0 - 1296.0,
        1.0,
    );
    let dashed = Stroke::new(4.0)
        .with_caps(Cap::Butt)
        .with_dashes(0.0, [10.0, 10.0]);
    assert_near(
        area(&draw(|c| {
            c.stroke(Line::new((10.0, 9.0), (90.0, 9.0)), &dashed, Color::BLACK)
        })),
        160.0,
        1.0,
    );
}

#[test]
fn each_corner_has_its_own_radius() {
    let frame = draw(|c| {
        c.fill(
            rect(0.0, 0.0, 100.0, 100.0).to_rounded_rect((0.0, 40.0, 0.0, 10.0)),
            Color::BLACK,
        )
    });
    let corners = [(0, 0), (92, 7), (99, 99), (0, 99), (7, 92)].map(|(x, y)| shade(&frame, x, y));
    assert_eq!(corners, [1.0, 0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn fill_rules_differ_at_the_middle_of_a_star() {
    let (solid, hollow) = (
        Shape::from(star((50.0, 50.0), 45.0)),
        Shape::even_odd(star((50.0, 50.0), 45.0)),
    );
    for (shape, filled) in [(solid, true), (hollow, false)] {
        assert_eq!(
            shade(&draw(|c| c.fill(&shape, Color::BLACK)), 50, 50),
            f64::from(filled)
        );
        assert_eq!(shape.contains(Point::new(50.0, 50.0)), filled);
    }
}

#[test]
fn gradients_blend_by_distance_and_hold_their_ends() {
    let stops = [(0.0, Color::BLACK), (1.0, Color::WHITE)];
    let linear = draw(|c| {
        c.fill(
            rect(0.0, 0.0, 100.0, 100.0),
            Gradient::linear((20.5, 0.0), (60.5, 0.0), stops),
        )
    });
    let radial = draw(|c| {
        c.fill(
            rect(0.0, 0.0, 100.0, 100.0),
            Gradient::radial((50.5, 50.5), 20.0, stops),
        )
    });
    for (frame, x, y, expected) in [
        (&linear, 5, 9, 1.0),
        (&linear, 30, 70, 0.75),
        (&linear, 90, 9, 0.0),
        (&radial, 56, 58, 0.5),
    ] {
        assert_near(shade(frame, x, y), expected, 0.01);
    }
}

#[test]
fn shadows_and_blurs_fall_off_as_a_gaussian() {
    let left_half = rect(-500.0, -500.0, 550.0, 1100.0);
    for sigma in [1.5, 4.0, 11.0] {
        let shadow = draw(|c| {
            c.shadow(
                left_half,
                &Shadow::new(Color::BLACK, (0.0, 0.0), 2.0 * sigma),
            )
        });
        let layer = draw(|c| {
            c.push_blur(sigma);
            c.fill(left_half, Color::BLACK);
        });
        let backdrop = draw(|c| {
            c.fill(left_half, Color::BLACK);
            c.backdrop_blur(rect(0.0, 0.0, 100.0, 100.0), sigma);
        });
        for (frame, x) in [shadow, layer, backdrop]
            .iter()
            .flat_map(|frame| (20..80).map(move |x| (frame, x)))
        {
            assert_near(shade(frame, x, 0), tail(f64::from(x) - 49.5, sigma), 0.02);
        }
    }
}

#[test]
fn a_box_shadow_is_close_to_the_blurred_box() {
    let card = rect(25.0, 25.0, 50.0, 50.0).to_rounded_rect((0.0, 20.0, 5.0, 12.0));
    let analytic = draw(|c| c.shadow(card, &Shadow::new(Color::BLACK, (0.0, 0.0), 8.0)));
    let blurred = draw(|c| {
        c.push_blur(4.0);
        c.fill(card, Color::BLACK);
    });
    let worst = analytic
        .pixels()
        .zip(blurred.pixels())
        .map(|(a, b)| a.g.abs_diff(b.g))
        .max();
    assert!(worst.unwrap() <= 25, "{worst:?}");
}

#[test]
fn a_faded_group_hides_what_it_overlaps_within_itself() {
    let frame = draw(|c| {
        c.push_opacity(0.5);
        c.fill(rect(0.0, 0.0, 60.0, 60.0), RED);
        c.fill(rect(40.0, 0.0, 60.0, 60.0), Color::BLACK);
    });
    assert_eq!(frame.pixel(50, 10), frame.pixel(90, 10));
    assert_near(shade(&frame, 50, 10), 0.5, 0.005);
}

#[test]
fn a_mask_multiplies_colour_and_alpha() {
    let frame = draw(|c| {
        c.fill(rect(0.0, 0.0, 100.0, 100.0), Color::BLACK);
        c.push_mask(Color::rgb(255, 128, 0).with_alpha(0.5));
        c.fill(rect(0.0, 0.0, 50.0, 50.0), Color::rgb(200, 200, 200));
    });
    assert_eq!(
        (frame.pixel(9, 9), frame.pixel(60, 60)),
        (Some(Color::rgb(100, 50, 0)), Some(Color::BLACK))
    );
}

#[test]
fn nested_clips_leave_what_is_inside_all_of_them() {
    let shapes: [Shape; 4] = [
        Circle::new((40.0, 50.0), 35.0).into(),
        Circle::new((60.0, 50.0), 35.0).into(),
        star((50.0, 50.0), 60.0).into(),
        rect(0.0, 0.0, 100.0, 70.0).into(),
    ];
    let frame = draw(|c| {
        shapes.iter().for_each(|shape| c.push_clip(shape));
        c.fill(rect(0.0, 0.0, 100.0, 100.0), Color::BLACK);
    });
    assert!(area(&frame) > 1000.0);
    for (x, y) in (0..100).flat_map(|x| (0..100).map(move |y| (x, y))) {
        let inside = shapes
            .iter()
            .all(|s| s.contains(Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5)));
        assert!(
            (shade(&frame, x, y) - f64::from(inside)).abs() < 0.8,
            "({x}, {y})"
        );
    }
}

#[test]
fn a_backdrop_blur_sees_through_the_clips_around_it() {
    let frame = draw(|c| {
        c.fill(rect(0.0, 0.0, 50.0, 100.0), Color::BLACK);
        c.push_clip(star((50.0, 50.0), 50.0));
        c.backdrop_blur(rect(0.0, 0.0, 100.0, 100.0), 4.0);
    });
    assert_near(shade(&frame, 52, 50), tail(2.5, 4.0), 0.02);
    assert_eq!(shade(&frame, 51, 95), 0.0);
}

#[test]
fn an_image_is_exact_at_its_own_size_and_averaged_when_shrunk() {
    let lines = (0..640 * 64).flat_map(|index| {
        if index % 8 == 0 {
            [0, 0, 0, 255]
        } else {
            [255; 4]
        }
    });
    let image = Image::from_rgba(640, 64, lines.collect()).unwrap();
    let exact = draw(|c| c.draw_image(&image, rect(0.0, 0.0, 640.0, 64.0)));
    assert_eq!([7, 8, 9].map(|x| shade(&exact, x, 5)), [0.0, 1.0, 0.0]);
    let shrunk = draw(|c| c.draw_image(&image, rect(0.0, 0.0, 80.0, 64.0)));
    (0..80).for_each(|x| assert_near(shade(&shrunk, x, 5), 0.125, 0.01));
}

#[test]
fn text_has_sharp_horizontal_edges_at_fractional_scales() {
    for (scale, top) in [(1.0, 0.3), (1.25, 0.0), (1.5, 0.7), (1.75, 0.2)] {
        let list = record(|c| label(c, "L", TextStyle::new().size(20.0), (2.0, top)));
        let frame = Renderer::cpu()
            .render(&list, Viewport::new(40, 50).scale(scale))
            .unwrap();
        let foot: Vec<f64> = (0..50)
            .map(|y| shade(&frame, (9.0 * scale) as u32, y))
            .collect();
        assert_eq!(
            foot.iter().rfind(|shade| **shade > 0.0),
            Some(&1.0),
            "at {scale}: {foot:?}"
        );
    }
}

#[test]
fn a_swapped_sublist_draws_as_if_recorded_afresh() {
    let page = |child: &DisplayList| {
        let mut canvas = Canvas::new();
        canvas.push_opacity(0.5);
        let slot = canvas.draw_list(child, (10.0, 10.0));
        (canvas.finish(), slot)
    };
    let (before, slot) = page(&record(|c| c.fill(rect(0.0, 0.0, 5.0, 5.0), RED)));
    for side in [5.0, 70.0] {
        let child = record(|c| c.fill(rect(0.0, 0.0, side, side), TEAL));
        let lists = [
            before.with_sublists([(slot, child.clone())]),
            page(&child).0,
        ];
        let [swapped, fresh] = lists.map(|list| draw(|c| _ = c.draw_list(&list, (0.0, 0.0))));
        assert!(swapped == fresh && area(&swapped) > 0.0);
    }
}

#[test]
fn swapping_one_of_many_sublists_leaves_the_rest_and_the_original() {
    let rows: Vec<_> = (0..100)
        .map(|_| record(|c| c.fill(rect(0.0, 0.0, 5.0, 5.0), RED)))
        .collect();
    let mut canvas = Canvas::new();
    let slots: Vec<_> = rows
        .iter()
        .map(|row| canvas.draw_list(row, (0.0, 0.0)))
        .collect();
    let (page, mut expected) = (canvas.finish(), rows.clone());
    expected[70] = DisplayList::default();
    assert!(
        page.with_sublists([(slots[70], expected[70].clone())])
            .sublists()
            .eq(&expected)
    );
    assert!(page.sublists().eq(&rows));
}

#[test]
fn a_png_comes_back_as_it_was_saved() {
    let list = record(|c| c.fill(Circle::new((8.0, 8.0), 6.0), RED));
    let frame = Renderer::cpu()
        .render(&list, Viewport::new(16, 16).background(Color::TRANSPARENT))
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    frame.save_png(folder.path().join("a.png")).unwrap();
    let loaded = Pixmap::from_png(&std::fs::read(folder.path().join("a.png")).unwrap()).unwrap();
    assert_eq!(mismatch(&frame, &loaded, STRICT), None);
    assert_eq!(
        (loaded.pixel(8, 8), loaded.pixel(0, 0), loaded.pixel(16, 0)),
        (Some(RED), Some(Color::TRANSPARENT), None)
    );
    let error = frame
        .save_png(folder.path().join("missing/a.png"))
        .unwrap_err();
    assert!(error.to_string().contains("missing"), "{error}");
    assert!(Pixmap::from_png(b"junk").is_err());
}
