//! X11 with no window manager, as on a kiosk or under Xvfb. Nothing there hands out the keyboard,
//! and winit drops the keys of a window that was never given it.

use std::error::Error;

use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::Window;
use x11rb::CURRENT_TIME;
use x11rb::protocol::xproto::{ConnectionExt, EventMask, InputFocus};

/// Does nothing on Wayland or under a window manager. Call it after `set_visible`.
pub(crate) fn take_keyboard(window: &Window) {
    if let Err(error) = try_take_keyboard(window) {
        tracing::debug!("cannot tell whether to take the keyboard: {error}");
    }
}

fn try_take_keyboard(window: &Window) -> Result<(), Box<dyn Error>> {
    let RawWindowHandle::Xlib(handle) = window.window_handle()?.as_raw() else {
        return Ok(());
    };
    // A round trip on winit's connection, so that the server has shown the window by now.
    _ = window.inner_size();
    let (id, (server, _)) = (handle.window as u32, x11rb::connect(None)?);
    let root = server.get_geometry(id)?.reply()?.root;
    let wanted = server.get_window_attributes(root)?.reply()?.all_event_masks;
    // Only a window manager redirects the root's children.
    if !wanted.contains(EventMask::SUBSTRUCTURE_REDIRECT) {
        server
            .set_input_focus(InputFocus::POINTER_ROOT, id, CURRENT_TIME)?
            .check()?;
    }
    Ok(())
}
