//! Input that is absurd, and devices that fail.

use millrace_render::*;

use crate::compare::*;
use crate::corpus::{self, RED, TEAL, label, picture, record, rect, star, viewport};
use crate::random::Generator;

on_each_api!(
    the_gpu_survives_what_the_cpu_does,
    a_target_past_the_texture_limit_or_of_odd_size_is_drawn,
    an_image_past_the_texture_limit_keeps_its_detail,
    a_lost_device_is_replaced_and_a_hopeless_one_given_up,
);

#[test]
fn the_cpu_survives_absurd_input() {
    survives(&mut Renderer::cpu());
}

fn the_gpu_survives_what_the_cpu_does(api: GraphicsApi) {
    let mut gpu = gpu(api);
    survives(&mut gpu);
    assert_eq!(gpu.info().last_fault, None);
}

fn survives(renderer: &mut Renderer) {
    bad_targets(renderer);
    nan_draws_nothing(renderer);
    huge_geometry(renderer);
    deep_nesting(renderer);
    absurd_numbers(renderer);
}

fn small(renderer: &mut Renderer, list: &DisplayList) -> Pixmap {
    let frame = renderer.render(list, Viewport::new(64, 64)).unwrap();
    assert_eq!(renderer.stats().on_gpu, renderer.info().is_gpu());
    frame
}

fn bad_targets(renderer: &mut Renderer) {
    let list = record(|c| c.fill(rect(0.0, 0.0, 9.0, 9.0), RED));
    for (width, height) in [(0, 0), (0, 50), (50, 0)] {
        let frame = renderer
            .render(&list, Viewport::new(width, height))
            .unwrap();
        assert_eq!((frame.pixels().len(), frame.pixel(0, 0)), (0, None));
        assert!(frame.to_png().is_err());
    }
    for (width, height) in [(16_385, 1), (16_384, 16_384), (u32::MAX, u32::MAX)] {
        let error = renderer
            .render(&list, Viewport::new(width, height))
            .unwrap_err();
        assert!(
            error
                .to_string()
                .contains(&format!("{width}x{height} target is too large"))
        );
    }
    for scale in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let error = renderer
            .render(&list, Viewport::new(8, 8).scale(scale))
            .unwrap_err();
        assert!(matches!(error, RenderError::InvalidScale(_)));
    }
}

fn nan_draws_nothing(renderer: &mut Renderer) {
    let (nan, all) = (f64::NAN, rect(0.0, 0.0, 64.0, 64.0));
    let list = record(|c| {
        c.fill(rect(0.0, 0.0, nan, 64.0), RED);
        c.fill(Rect::new(nan, 0.0, 64.0, 64.0).to_rounded_rect(4.0), RED);
        c.fill(Circle::new((9.0, 9.0), nan), RED);
        c.fill(star((nan, 9.0), 30.0), RED);
        c.stroke(all, &Stroke::new(nan), RED);
        c.shadow(all, &Shadow::new(RED, (nan, 0.0), 4.0));
        label(c, "text", TextStyle::new(), (nan, 0.0));
        for transform in [Affine::scale(nan), Affine::scale(0.0)] {
            c.push_transform(transform);
            c.fill(all, RED);
            c.pop();
        }
        c.push_clip(rect(nan, 0.0, 64.0, 64.0));
        c.fill(all, RED);
        (0..3).for_each(|_| c.pop());
        c.fill(rect(0.0, 0.0, 1.0, 1.0), TEAL);
    });
    let frame = small(renderer, &list);
    assert_eq!(
        frame
            .pixels()
            .filter(|pixel| *pixel != Color::WHITE)
            .collect::<Vec<_>>(),
        [TEAL]
    );
}

/// Each shape covers the left half of the frame, from very far away.
fn huge_geometry(renderer: &mut Renderer) {
    let expected = small(
        renderer,
        &record(|c| c.fill(rect(0.0, 0.0, 32.0, 64.0), RED)),
    );
    for far in [1e5, 1e9, 1e11] {
        let half = Rect::new(-far, -far, 32.0, far);
        let triangle = BezPath::from_svg(&format!("M32 -{far} L32 {far} L-{far} 0 Z")).unwrap();
        let shapes: [Shape; 5] = [
            half.into(),
            half.to_rounded_rect(20.0).into(),
            Circle::new((32.0 - far, 32.0), far).into(),
            triangle.into(),
            Rect::new(f64::NEG_INFINITY, f64::MIN, 32.0, f64::INFINITY).into(),
        ];
        for shape in shapes {
            let filled = record(|c| c.fill(&shape, RED));
            let clipped = record(|c| {
                c.push_clip(&shape);
                c.fill(rect(0.0, 0.0, 64.0, 64.0), RED);
            });
            for list in [filled, clipped] {
                assert_eq!(
                    mismatch(&small(renderer, &list), &expected, STRICT),
                    None,
                    "{shape:?}"
                );
            }
        }
    }
}

fn deep_nesting(renderer: &mut Renderer) {
    let layers = record(|c| {
        for level in 0..200 {
            match level % 3 {
                0 => c.push_opacity(0.999),
                1 => c.push_clip(star((32.0, 32.0), 200.0 + f64::from(level))),
                _ => c.push_blur(0.3),
            }
        }
        c.fill(rect(8.0, 8.0, 48.0, 48.0), Color::BLACK);
    });
    let frame = small(renderer, &layers);
    assert!(frame.pixel(32, 32).unwrap().g < 20 && frame.pixel(1, 1) == Some(Color::WHITE));

    let mut nested = record(|c| c.fill(rect(0.0, 0.0, 1.0, 1.0), RED));
    for _ in 0..50_000 {
        nested = record(|c| _ = c.draw_list(&nested, (0.0, 0.0)));
    }
    assert_eq!(small(renderer, &nested).pixel(0, 0), Some(RED));
}

/// Whatever came before, what is drawn next is drawn right.
fn absurd_numbers(renderer: &mut Renderer) {
    let seeds = std::env::var("MILLRACE_RENDER_SEEDS").map_or(100, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let absurd = Generator::new(seed, 0.1).list(2);
        let list = record(|c| {
            c.draw_list(&absurd, (0.0, 0.0));
            c.fill(rect(0.0, 0.0, 8.0, 8.0), TEAL);
        });
        assert_eq!(
            renderer.render(&list, viewport(0.5)).unwrap().pixel(1, 1),
            Some(TEAL),
            "seed {seed}"
        );
    }
}

#[test]
fn malformed_images_are_refused_with_the_reason() {
    let message = |width, height, bytes| {
        Image::from_rgba(width, height, vec![0; bytes])
            .unwrap_err()
            .to_string()
    };
    assert!(message(2, 2, 15).contains("needs 16 bytes"));
    assert!(message(0, 2, 0).contains("0x2"));
    assert!(message(70_000, 1, 280_000).contains("65535"));
}

#[test]
fn asking_for_a_gpu_that_is_not_there_is_an_error_and_auto_falls_back() {
    let absent = if cfg!(target_vendor = "apple") {
        GraphicsApi::Dx12
    } else {
        GraphicsApi::Metal
    };
    let start = |choice: &str| {
        Renderer::new(RendererOptions::from(choice.parse::<RendererChoice>()?).api(absent))
    };
    let message = start("gpu").unwrap_err().to_string();
    assert!(
        message.contains("no usable GPU adapter") && message.contains("cpu renderer"),
        "{message}"
    );
    assert_eq!(
        start("auto").unwrap().info().to_string(),
        "renderer cpu, adapter none"
    );
    assert!(
        start("vulcan")
            .unwrap_err()
            .to_string()
            .contains("choose gpu, cpu or auto")
    );
}

fn a_target_past_the_texture_limit_or_of_odd_size_is_drawn(api: GraphicsApi) {
    let mut gpu = gpu(api);
    // A blur gathers from outside the widest target, so its layer fits no 16,384-pixel texture.
    let list = record(|c| {
        c.push_blur(2.0);
        c.fill(rect(-50.0, -50.0, 20_000.0, 100.0), Color::BLACK);
    });
    for (width, height) in [(Viewport::MAX_SIDE, 2), (1, 1), (67, 3)] {
        let frame = gpu.render(&list, Viewport::new(width, height)).unwrap();
        assert!(
            frame.pixels().all(|pixel| pixel == Color::BLACK),
            "{width}x{height}"
        );
    }
    assert!(gpu.stats().on_gpu && gpu.info().last_fault.is_none());
}

fn an_image_past_the_texture_limit_keeps_its_detail(api: GraphicsApi) {
    let (mut gpu, image) = (gpu(api), picture(40_000, 40));
    for (left, width) in [
        (0.0, 40_000.0),
        (-25_530.0, 40_000.0),
        (-39_800.0, 40_000.0),
        (0.0, 320.0),
    ] {
        let list = record(|c| c.draw_image(&image, rect(left, 10.0, width, 40.0)));
        assert_agrees(&mut gpu, "long-image", &list, viewport(1.0));
    }
}

fn a_lost_device_is_replaced_and_a_hopeless_one_given_up(api: GraphicsApi) {
    let (mut renderer, list) = (gpu(api), corpus::scenes().pop().unwrap().1);
    let before = render_on_gpu(&mut renderer, &list, viewport(1.0));
    for stays_on_gpu in [true, true, false] {
        renderer.simulate_device_loss();
        let after = renderer.render(&list, viewport(1.0)).unwrap();
        assert_eq!(mismatch(&before, &after, STRICT), None);
        assert_eq!(
            (renderer.stats().on_gpu, renderer.info().is_gpu()),
            (stays_on_gpu, stays_on_gpu)
        );
        assert!(renderer.info().last_fault.unwrap().contains("lost"));
    }
}
