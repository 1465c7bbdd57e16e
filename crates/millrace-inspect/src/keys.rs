//! The keyboard.

use millrace_widgets::*;

use crate::model::{Model, Page};
use crate::shell::Inspector;

const PAGE_OF_ROWS: isize = 10;
const RESIZE_STEP: f64 = 40.0;

type Action = Box<dyn FnOnce(&mut Model, &mut EventCx)>;

fn action(act: impl FnOnce(&mut Model, &mut EventCx) + 'static) -> Option<Action> {
    Some(Box::new(act))
}

/// Makes a key callback. A key with no action rebuilds nothing.
pub(crate) fn handler(
    inspector: StateHandle<Inspector>,
    keys: fn(&Model, &KeyEvent) -> Option<Action>,
) -> impl Fn(&mut EventCx, KeyEvent) -> bool {
    move |cx, event| {
        let is_plain = event.pressed && event.modifiers == Modifiers::NONE;
        let model = inspector.read(cx).filter(|_| is_plain);
        let Some(act) = model.and_then(|model| keys(model, &event)) else {
            return false;
        };
        inspector.update(cx, |model, cx| act(model, cx)).is_some()
    }
}

pub(crate) fn anywhere(model: &Model, event: &KeyEvent) -> Option<Action> {
    match event.key {
        KeyName::Function(12) if !event.repeat => action(|model, cx| model.toggle(cx)),
        KeyName::Function(6) if model.is_open => action(|model, cx| {
            let to_app = cx.has_focus(model.panel_focus) && model.trip.is_none();
            cx.request_focus(if to_app {
                model.app_focus
            } else {
                model.panel_focus
            });
        }),
        _ => None,
    }
}

pub(crate) fn in_panel(model: &Model, event: &KeyEvent) -> Option<Action> {
    let move_by = |rows| action(move |model, cx| model.move_by(rows, cx));
    let grow_by = |more| {
        action(move |model, cx| {
            let window = cx.size();
            model.dock.resize(window, model.dock.extent(window) + more);
        })
    };
    match event.key {
        KeyName::ArrowUp => move_by(-1),
        KeyName::ArrowDown => move_by(1),
        KeyName::PageUp => move_by(-PAGE_OF_ROWS),
        KeyName::PageDown => move_by(PAGE_OF_ROWS),
        KeyName::Home => move_by(isize::MIN),
        KeyName::End => move_by(isize::MAX),
        KeyName::ArrowLeft => action(|model, cx| model.step_back(cx)),
        KeyName::ArrowRight => action(|model, cx| model.step_forward(cx)),
        KeyName::Enter if model.page == Page::Timeline => action(|model, cx| model.travel(cx)),
        KeyName::Escape => action(|model, _| model.return_to_present()),
        KeyName::Character(digit @ '1'..='4') => {
            let page = Page::ALL[digit as usize - '1' as usize];
            action(move |model, cx| model.turn_to(page, cx))
        }
        KeyName::Character('r') if model.page == Page::Rebuilds => {
            action(|model, cx| model.reset_rebuilds(cx))
        }
        KeyName::Character('[') => grow_by(-RESIZE_STEP),
        KeyName::Character(']') => grow_by(RESIZE_STEP),
        _ => None,
    }
}
