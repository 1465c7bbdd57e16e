//! The app that is built outside the checkout. It counts its runs in the folder that it is given,
//! and with `ui` draws the count.

use millrace::prelude::*;

struct Visits;

impl Bloc for Visits {
    type Event = ();
    type State = u32;

    async fn handle(&self, (): (), out: &Emitter<u32>) -> HandlerResult {
        out.update(|count| *count += 1);
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args_os().nth(1).ok_or("usage: outside FOLDER")?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()?;
    let storage = Storage::open(folder)?;
    let visits = Visits.start(0).hydrate(&storage, "visits")?;

    runtime.block_on(async { visits.send(()).await });
    storage.flush_blocking()?;
    println!("visit {}", visits.get());

    #[cfg(feature = "ui")]
    draw(visits.get())?;
    Ok(())
}

#[cfg(feature = "ui")]
fn draw(count: u32) -> Result<(), Box<dyn std::error::Error>> {
    use millrace::ui::prelude::*;

    let app = millrace::window::App::new(text(count).size(64.0).center());
    let mut session = app.size(200.0, 100.0).headless()?;
    let picture = session.screenshot()?;
    let background = picture.pixel(0, 0);
    let inked = picture.pixels().filter(|&pixel| Some(pixel) != background);
    assert!(inked.count() > 100, "the count was not drawn");
    println!("drawn");
    Ok(session.finish()?)
}
