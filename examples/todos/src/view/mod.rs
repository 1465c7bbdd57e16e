//! The widgets. Each reads what it needs from the bloc, and rebuilds when only that changes.

mod controls;
mod list;

use millrace::prelude::*;
use millrace::ui::prelude::*;
use millrace::ui::{Align, Scaffold};

use crate::bloc::{Todo, TodoEvent, TodosBloc};

/// The colour that the light and dark themes are made from.
pub const SEED: Color = Color::hex(0x4F46E5);

const PAGE_WIDTH: f64 = 680.0;

/// The whole interface, for a running bloc. It starts light or dark as the system is.
pub fn app(todos: &TodosBloc) -> Widget {
    app_in_mode(todos, &Cubit::new(ThemeMode::System))
}

/// [`app`], with the choice of light or dark kept in `mode`.
pub fn app_in_mode(todos: &TodosBloc, mode: &Cubit<ThemeMode>) -> Widget {
    let (themes, home, watched) = (Themes::from_seed(SEED), page().into_widget(), mode.clone());
    let app = builder(move |_| {
        material_app()
            .themes(themes.clone())
            .theme_mode(watched.get())
            .home(&home)
    });
    providers().shared(todos).shared(mode).child(app)
}

fn page() -> Scaffold {
    let body = column((controls::Controls, list::list().expanded()))
        .cross_align(CrossAlign::Stretch)
        .spacing(12.0)
        .padding((16.0, 0.0));
    let bar = app_bar("Todos").action(mode_button());
    scaffold(narrowed(body))
        .app_bar(narrowed(bar).height_factor(1.0))
        .navigation_bar(narrowed(footer()).height_factor(1.0))
}

fn narrowed(part: impl IntoWidget) -> Align {
    part.max_width(PAGE_WIDTH).align(Alignment::TOP_CENTER)
}

fn send(cx: &EventCx, event: TodoEvent) {
    cx.read::<TodosBloc>().add(event);
}

/// Sends an event that deletes the todos that `doomed` picks, and offers to bring them back.
fn delete_with_undo(
    cx: &mut EventCx,
    event: TodoEvent,
    doomed: impl Fn(&Todo) -> bool,
    message: &str,
) {
    let places = cx.read::<TodosBloc>().with(|list| list.places_of(doomed));
    send(cx, event);
    let undo = move |cx: &mut EventCx| send(cx, TodoEvent::Restore(places.clone()));
    show_snackbar(cx, snackbar(message).action("Undo", undo));
}

fn muted(role: Token<TextStyle>) -> TextStyler {
    TextStyler::from(role).color(colors::ON_SURFACE_VARIANT)
}

fn mode_button() -> Widget {
    builder(|cx| {
        let (glyph, label, mode) = match cx.theme().is_dark() {
            true => (Icon::LightMode, "Light mode", ThemeMode::Light),
            false => (Icon::DarkMode, "Dark mode", ThemeMode::Dark),
        };
        icon_button(glyph, label).on_tap(move |cx| cx.read::<Cubit<ThemeMode>>().emit(mode))
    })
}

fn footer() -> Widget {
    builder(|cx| {
        let (done, total) = cx.select::<TodosBloc, _>(|list| (list.done(), list.items.len()));
        let summary = match total - done {
            _ if total == 0 => "A clean slate".into(),
            0 => "All done".into(),
            left => format!("{left} of {total} left"),
        };
        let ring = circular_progress(Some(done as f64 / total.max(1) as f64));
        let clear = text_button("Clear done")
            .enabled(done > 0)
            .on_tap(move |cx| {
                let message = format!("Cleared {done} done");
                delete_with_undo(cx, TodoEvent::ClearDone, |todo| todo.done, &message);
            });
        let summary = styled_text(muted(typography::BODY_MEDIUM), summary);
        row((
            ring.diameter(24.0).label("Share done"),
            summary.expanded(),
            clear,
        ))
        .spacing(16.0)
        .padding(Edges::directional(32.0, 12.0, 16.0, 12.0))
    })
}
