//! The same timer, in a window.

use millrace::prelude::*;
use millrace::ui::prelude::*;
use millrace::window::App;
use tutorial::{Event, Ring, Timer};

pub(crate) fn app(timer: &BlocHandle<Timer>) -> Widget {
    let add = |cx: &mut EventCx, event| cx.read::<BlocHandle<Timer>>().add(event);
    let face = builder(move |cx| {
        let dial = cx.watch::<BlocHandle<Timer>>();
        let more = outlined_button("+10 s").on_tap(move |cx| add(cx, Event::Add(10)));
        let toggle = match dial.running {
            true => filled_button("Stop").on_tap(move |cx| add(cx, Event::Stop)),
            false => filled_button("Start").on_tap(move |cx| add(cx, Event::Start)),
        };
        let buttons = row((more, toggle)).shrink().spacing(12.0);
        column((text(dial.seconds).size(96.0), buttons)).shrink()
    });
    let ring = |cx: &mut EventCx, Ring| show_snackbar(cx, snackbar("Ring!"));
    let page = scaffold(effect_listener(timer, ring, face.center()));
    providers().shared(timer).child(material_app().home(page))
}

fn main() -> HandlerResult {
    let storage = Storage::open("timer-data")?;
    let timer = tutorial::open(&storage)?;
    let window = App::new(app(&timer)).title("Timer").size(360.0, 320.0);
    Ok(window.flush_on_exit(&storage).run()?)
}
