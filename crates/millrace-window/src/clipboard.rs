use millrace_tree::{Clipboard, MemoryClipboard};

/// The system's clipboard or, where that cannot be reached, one private to the app.
#[derive(Default)]
pub(crate) struct SystemClipboard {
    /// Connected on first use. On X11 it must stay, to serve what was copied.
    system: Option<arboard::Clipboard>,
    tried: bool,
    private: MemoryClipboard,
}

impl SystemClipboard {
    fn system(&mut self) -> Option<&mut arboard::Clipboard> {
        if !std::mem::replace(&mut self.tried, true) {
            self.system = arboard::Clipboard::new()
                .inspect_err(|error| tracing::warn!("the clipboard is private to the app: {error}"))
                .ok();
        }
        self.system.as_mut()
    }
}

impl Clipboard for SystemClipboard {
    fn text(&mut self) -> Option<String> {
        match self.system() {
            Some(system) => system.get_text().ok(),
            None => self.private.text(),
        }
    }

    fn set_text(&mut self, text: &str) {
        match self.system().map(|system| system.set_text(text)) {
            Some(Ok(())) => {}
            Some(Err(error)) => tracing::warn!("the text was not copied: {error}"),
            None => self.private.set_text(text),
        }
    }
}
