//! What a frame costs, and what is kept from one to the next.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use millrace_render::*;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::compare::*;
use crate::corpus::{self, GOLD, PURPLE, RED, label, picture, record, rect, star, viewport};

on_each_api!(
    no_frame_creates_a_pipeline,
    only_changed_lists_are_encoded_and_cards_share_a_draw_call,
    scrolling_reuses_quads_and_what_is_off_screen_costs_nothing,
    a_change_of_scale_or_transform_is_encoded_afresh,
    atlases_keep_their_budget_and_overflowing_frames_are_right,
    eviction_spares_what_was_used_last,
    many_large_layers_are_drawn_in_order,
    the_gpu_reports_its_times_as_values_and_spans,
);

thread_local! {
    static PIPELINES: Cell<usize> = const { Cell::new(0) };
    static SPANS: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
}

/// Counts from wgpu's own log of its API calls, so that our bookkeeping is not taken on trust.
pub(crate) struct PipelineCounter;

impl log::Log for PipelineCounter {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("wgpu_core")
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            let call = record.args().to_string();
            let creations = [
                "create_render_pipeline",
                "create_compute_pipeline",
                "create_shader_module",
            ];
            if creations.iter().any(|creation| call.contains(creation)) {
                PIPELINES.set(PIPELINES.get() + 1);
            }
        }
    }

    fn flush(&self) {}
}

impl PipelineCounter {
    /// How many shaders and pipelines this thread has made since the last call.
    pub(crate) fn take() -> usize {
        _ = log::set_logger(&Self);
        log::set_max_level(log::LevelFilter::Trace);
        PIPELINES.take()
    }
}

fn no_frame_creates_a_pipeline(api: GraphicsApi) {
    PipelineCounter::take();
    let mut gpu = gpu(api);
    assert!(
        PipelineCounter::take() >= 4,
        "the counter must see the shader and three pipelines"
    );
    for (name, list) in corpus::scenes()
        .into_iter()
        .chain([("scripts", corpus::scripts())])
    {
        render_on_gpu(&mut gpu, &list, viewport(1.0));
        render_on_gpu(
            &mut gpu,
            &list,
            viewport(1.5).background(Color::TRANSPARENT),
        );
        assert_eq!(PipelineCounter::take(), 0, "{name}");
    }
}

fn card(text: &str, color: Color) -> DisplayList {
    record(|c| {
        let shape = rect(4.0, 3.0, 56.0, 24.0).to_rounded_rect(6.0);
        c.shadow(
            shape,
            &Shadow::new(Color::BLACK.with_alpha(0.4), (0.0, 1.0), 3.0),
        );
        c.push_clip(shape);
        c.fill(rect(0.0, 0.0, 64.0, 30.0), color);
        c.fill(star((50.0, 15.0), 8.0), PURPLE);
        label(c, text, TextStyle::new(), (8.0, 6.0));
    })
}

fn counts(gpu: &Renderer) -> (usize, usize) {
    (gpu.stats().runs_encoded, gpu.stats().runs_reused)
}

fn only_changed_lists_are_encoded_and_cards_share_a_draw_call(api: GraphicsApi) {
    let (mut gpu, mut page) = (gpu(api), Canvas::new());
    page.fill(rect(0.0, 0.0, 320.0, 200.0), Color::hex(0xEEEEEE));
    let place = |n: i32| (64.0 * f64::from(n % 5), 32.0 * f64::from(n / 5));
    let slots: Vec<SublistSlot> = (0..30)
        .map(|n| page.draw_list(&card(&n.to_string(), GOLD), place(n)))
        .collect();
    let page = page.finish();
    assert_agrees(&mut gpu, "cards", &page, viewport(1.25));
    assert_eq!((counts(&gpu), gpu.stats().draw_calls), ((61, 0), 1));
    assert_agrees(
        &mut gpu,
        "cards-changed",
        &page.with_sublists([(slots[7], card("new", RED))]),
        viewport(1.25),
    );
    assert_eq!(counts(&gpu), (2, 59));

    // Edits that keep, shift and repeat the quads of other cards must leave nothing stale.
    let (mut page, mut rng) = (page, fastrand::Rng::with_seed(3));
    let choices = [
        card("1", RED),
        card("2", GOLD),
        card("333", RED),
        DisplayList::default(),
    ];
    for _ in 0..25 {
        page = page.with_sublists([(
            slots[rng.usize(..30)],
            rng.choice(&choices).unwrap().clone(),
        )]);
        assert_agrees(&mut gpu, "cards-edited", &page, viewport(1.25));
    }
}

fn scrolling_reuses_quads_and_what_is_off_screen_costs_nothing(api: GraphicsApi) {
    let mut gpu = gpu(api);
    let rows = record(|c| {
        (0..2000).for_each(|n| _ = c.draw_list(&card("row", GOLD), (0.0, 32.0 * f64::from(n))))
    });
    let flat = record(|c| {
        (0..20_000).for_each(|n| c.fill(Circle::new((200.0, 10.0 * f64::from(n)), 4.0), RED))
    });
    let at = |scroll: f64| {
        record(|c| {
            [&rows, &flat]
                .into_iter()
                .for_each(|list| _ = c.draw_list(list, (0.0, -scroll)))
        })
    };
    assert_agrees(&mut gpu, "scroll", &at(48_010.0), viewport(1.0));
    assert!(counts(&gpu).0 <= 18, "{:?}", counts(&gpu));
    assert_agrees(&mut gpu, "scroll", &at(48_012.3), viewport(1.0));
    assert_eq!(counts(&gpu).0, 0);
    for step in 1..12 {
        assert_agrees(
            &mut gpu,
            "scroll",
            &at(48_012.0 + 61.7 * f64::from(step)),
            viewport(1.0),
        );
        assert!(counts(&gpu).0 < counts(&gpu).1, "{:?}", counts(&gpu));
    }
    render_on_gpu(&mut gpu, &at(-5000.0), viewport(1.0));
    assert_eq!((counts(&gpu), gpu.stats().draw_calls), ((0, 0), 0));
}

fn a_change_of_scale_or_transform_is_encoded_afresh(api: GraphicsApi) {
    let (mut gpu, card) = (gpu(api), card("same", GOLD));
    for (scale, zoom, x) in [
        (1.0, 2.0, 0.0),
        (1.0, 2.0, 0.25),
        (2.0, 1.0, 0.0),
        (1.0, 1.0, 0.0),
    ] {
        let list = record(|c| {
            c.push_transform(Affine::scale(zoom));
            c.draw_list(&card, (x, 0.0));
        });
        assert_agrees(&mut gpu, "zoom", &list, viewport(scale));
        assert_eq!(counts(&gpu), (2, 0));
    }
}

const PAGE: usize = 16 << 20;

fn with_budget(api: GraphicsApi, bytes: usize) -> Renderer {
    Renderer::new(
        RendererOptions::from(RendererChoice::Gpu)
            .api(api)
            .atlas_budget(bytes),
    )
    .unwrap()
}

/// A frame with text, a path, a gradient, and `count` new images of 1 MiB in shared pages.
fn crowded(count: i32) -> DisplayList {
    let pixels = |n: i32| [n as u8 * 5, 255 - n as u8 * 5, 90, 255].repeat(512 * 512);
    record(|c| {
        for n in 0..count {
            let at = rect(40.0 * f64::from(n % 8), 40.0 * f64::from(n / 8), 36.0, 36.0);
            c.draw_image_part(
                &Image::from_rgba(512, 512, pixels(n)).unwrap(),
                rect(0.0, 0.0, 36.0, 36.0),
                at,
            );
            let gradient = Gradient::radial(
                at.center(),
                20.0,
                [(0.0, Color::rgb(n as u8, 0, 0)), (1.0, GOLD)],
            );
            c.fill(star(at.center().into(), 18.0), gradient);
            label(
                c,
                "Ag",
                TextStyle::new().size(9.0 + f64::from(n) / 4.0),
                at.origin().into(),
            );
        }
    })
}

fn atlases_keep_their_budget_and_overflowing_frames_are_right(api: GraphicsApi) {
    let (large, small) = (crowded(40), crowded(3));
    let mut roomy = gpu(api);
    render_on_gpu(&mut roomy, &large, viewport(1.0));
    assert!(
        roomy.stats().atlas_bytes > 2 * PAGE,
        "the large frame must overflow one page"
    );
    for budget in [PAGE, 0] {
        let mut gpu = with_budget(api, budget);
        for list in [&small, &large, &large, &small, &small] {
            assert_agrees(&mut gpu, "crowded", list, viewport(1.0));
            assert!(gpu.stats().atlas_bytes <= budget);
        }
    }
}

fn eviction_spares_what_was_used_last(api: GraphicsApi) {
    let mut gpu = with_budget(api, 4 << 20);
    let photo = |width: u32| {
        (
            record(|c| c.draw_image(&picture(width, 512), rect(0.0, 0.0, width.into(), 512.0))),
            width as usize * 2048,
        )
    };
    let (first, second, third) = (photo(600), photo(700), photo(800));
    for (list, held) in [
        (&first.0, first.1),
        (&second.0, first.1 + second.1),
        (&first.0, first.1 + second.1),
        (&third.0, first.1 + third.1),
    ] {
        render_on_gpu(&mut gpu, list, viewport(1.0));
        assert_eq!(gpu.stats().atlas_bytes, held);
    }
}

/// Enough pixels that both renderers must end the parent's pass early to reuse memory.
fn many_large_layers_are_drawn_in_order(api: GraphicsApi) {
    let list = record(|c| {
        for n in 0..45 {
            c.push_opacity(0.9);
            c.fill(
                rect(f64::from(n) * 15.0, 0.0, 10.0, 400.0),
                if n % 2 == 0 { RED } else { PURPLE },
            );
            c.fill(rect(0.0, 639.0, 700.0, 1.0), GOLD);
            c.pop();
        }
    });
    assert_agrees(&mut gpu(api), "layers", &list, Viewport::new(700, 640));
}

struct SpanNames;

impl<S: tracing::Subscriber> Layer<S> for SpanNames {
    fn on_new_span(
        &self,
        span: &tracing::span::Attributes<'_>,
        _: &tracing::Id,
        _: Context<'_, S>,
    ) {
        SPANS.with_borrow_mut(|names| names.push(span.metadata().name()));
    }
}

fn reported(renderer: &mut Renderer) -> RenderStats {
    // A global subscriber, as a scoped one races with other tests over tracing's call-site cache.
    _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(SpanNames));
    tracing::callsite::rebuild_interest_cache();
    SPANS.take();
    let stats = renderer
        .measure(&card("card", GOLD), viewport(1.0))
        .unwrap();
    assert_eq!(SPANS.take(), ["encode", "submit"]);
    assert!(
        stats.encode > Duration::ZERO && stats.submit > Duration::ZERO && stats == renderer.stats()
    );
    stats
}

#[test]
fn the_cpu_reports_its_times_as_values_and_spans() {
    assert_eq!(reported(&mut Renderer::cpu()).draw_calls, 0);
}

fn the_gpu_reports_its_times_as_values_and_spans(api: GraphicsApi) {
    let mut gpu = gpu(api);
    assert_eq!(reported(&mut gpu).draw_calls, 1);
    let line = gpu.info().to_string();
    assert!(
        line.starts_with("renderer gpu, adapter ") && line.contains(&format!("({api:?}, ")),
        "{line}"
    );
}
