//! Running with no window.

use std::time::Duration;

use millrace_core::{Run, Source};
use millrace_hydrate::{Hydrate, MemoryBackend, Storage};
use millrace_state::Cubit;
use millrace_widgets::*;
use millrace_window::{App, AppError, RendererChoice};

const RED: Color = Color::rgb(255, 0, 0);

fn app(widget: impl IntoWidget) -> App {
    let app = App::new(widget).size(100.0, 50.0).fonts(Fonts::embedded());
    app.renderer(RendererChoice::Cpu).handle_signals(false)
}

#[test]
fn a_screenshot_follows_the_size_the_scale_and_the_background() {
    let square = container(())
        .size(10.0, 10.0)
        .color(RED)
        .align(Alignment::TOP_LEFT);
    let mut session = app(square).background(Color::BLACK).headless().unwrap();
    session.with_ui(|ui| ui.update_window(|window| window.scale = 1.5));
    let picture = session.screenshot().unwrap();
    assert_eq!((picture.width(), picture.height()), (150, 75));
    assert_eq!(
        [picture.pixel(14, 14), picture.pixel(15, 15)],
        [Some(RED), Some(Color::BLACK)]
    );
}

#[test]
fn a_window_with_no_area_draws_nothing_and_keeps_its_state() {
    let mut session = app(editable_text().autofocus(true)).headless().unwrap();
    session.type_text("kept");
    session.with_ui(|ui| ui.update_window(|window| window.size = Size::ZERO));
    assert_eq!(session.screenshot().unwrap().width(), 0);
    session.with_ui(|ui| ui.update_window(|window| window.size = Size::new(50.0, 50.0)));
    session.type_text("!");
    let field = session.with_ui(|ui| ui.semantics().nodes.remove(1));
    assert_eq!(field.properties.value.unwrap(), "kept!");
}

#[test]
fn callbacks_start_async_work_and_its_result_is_drawn() {
    let color = Cubit::new(Color::BLACK);
    let (shown, written) = (color.clone(), color.clone());
    let page = builder(move |_| container(()).color(shown.get()));
    let page = shortcuts(page).bind(Modifiers::NONE, 'r', move |_| {
        _ = written.run(millrace_core::sequential(), |color| async move {
            tokio::time::sleep(Duration::from_millis(1)).await;
            color.emit(RED);
            Ok(())
        });
    });
    let mut session = app(page).headless().unwrap();
    assert!(session.press_key('r'));
    session.wait_for(color.drain());
    assert_eq!(session.screenshot().unwrap().pixel(5, 5), Some(RED));
}

#[test]
fn it_runs_inside_a_multi_threaded_runtime_and_refuses_a_single_threaded_one() {
    let ended = Cubit::new(false);
    millrace_window::runtime().block_on(async {
        let ended = ended.clone();
        let session = app(()).on_exit(async move { ended.emit(true) }).headless();
        session.unwrap().finish().unwrap();
    });
    assert!(ended.get());

    let single = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let refused = app(()).runtime(single.handle().clone()).headless();
    assert!(matches!(refused, Err(AppError::SingleThreadedRuntime)));
}

#[test]
fn a_failed_flush_is_returned() {
    let backend = MemoryBackend::new();
    let storage = Storage::options().open_with(backend.clone()).unwrap();
    let count = Cubit::new(0).hydrate(&storage, "count").unwrap();
    let session = app(()).flush_on_exit(&storage).headless().unwrap();
    backend.fail_writes(true);
    count.emit(1);
    assert!(matches!(session.finish(), Err(AppError::Flush(_))));
}

#[cfg(feature = "inspect")]
#[test]
fn with_the_feature_any_app_has_the_inspector() {
    let mut session = app(text("Hello")).headless().unwrap();
    assert!(session.press_key(KeyName::Function(12)));
    let nodes = session.with_ui(|ui| ui.semantics().nodes);
    assert!(
        nodes
            .iter()
            .any(|node| node.properties.label == "Inspector")
    );
}
