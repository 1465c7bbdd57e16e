//! The book's examples.

use millrace_core::Source;
use millrace_hydrate::{Hydrate, Storage};
use millrace_state::Cubit;
use millrace_widgets::*;
use millrace_window::{App, RendererChoice};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

// ANCHOR: app
fn notes(storage: &Storage) -> Result<App> {
    let note = Cubit::new(String::new()).hydrate(storage, "note")?;
    let field = text_field()
        .initial_text(note.get())
        .autofocus(true)
        .on_change(move |_, text| note.emit(text));
    Ok(App::new(field.padding(16.0))
        .title("Notes")
        .size(400.0, 120.0)
        .flush_on_exit(storage))
}
// ANCHOR_END: app

#[test]
fn a_headless_run_types_takes_a_picture_and_stores() -> Result<()> {
    let folder = tempfile::TempDir::new()?;
    let (storage, path) = (
        Storage::open(folder.path().join("data"))?,
        folder.path().join("notes.png"),
    );
    // ANCHOR: headless
    let mut session = notes(&storage)?.renderer(RendererChoice::Cpu).headless()?;
    session.type_text("Buy milk");
    session.screenshot()?.save_png(&path)?;
    session.finish()?;
    // ANCHOR_END: headless
    assert_eq!(
        render::Pixmap::from_png(&std::fs::read(path)?)?.width(),
        400
    );
    assert_eq!(storage.get::<String>("note")?.unwrap(), "Buy milk");
    Ok(())
}
