use millrace_tree::Cx;
use winit::event_loop::EventLoopProxy;

/// What wakes the event loop.
#[derive(Debug)]
pub(crate) enum Message {
    Poll,
    Close,
    SetTitle(String),
    LoseGpu,
    Accessibility(accesskit_winit::WindowEvent),
}

impl From<accesskit_winit::Event> for Message {
    fn from(event: accesskit_winit::Event) -> Self {
        Self::Accessibility(event.window_event)
    }
}

/// Commands the window, from any thread. With no window, as in a test, it does nothing.
///
/// ```
/// use millrace_widgets::*;
/// use millrace_window::WindowControl;
///
/// let quit = text("Quit").on_tap(|cx| WindowControl::of(cx).close());
/// ```
#[derive(Clone, Debug, Default)]
pub struct WindowControl(Option<EventLoopProxy<Message>>);

/// A tree has one window for life, so dependents never need to hear of another.
pub(crate) struct InheritedControl(pub WindowControl);

impl PartialEq for InheritedControl {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl WindowControl {
    pub(crate) fn new(proxy: EventLoopProxy<Message>) -> Self {
        Self(Some(proxy))
    }

    /// The window that a widget is in.
    pub fn of(cx: &Cx) -> Self {
        let inherited = cx.find::<InheritedControl>();
        inherited.map_or_else(Self::default, |control| control.0.clone())
    }

    /// Closes the window, as its close button does.
    pub fn close(&self) {
        self.send(Message::Close);
    }

    /// Changes the window's title.
    pub fn set_title(&self, title: impl Into<String>) {
        self.send(Message::SetTitle(title.into()));
    }

    /// Destroys the GPU device and the surface, as a driver reset would, to test recovery.
    #[doc(hidden)]
    pub fn simulate_gpu_loss(&self) {
        self.send(Message::LoseGpu);
    }

    pub(crate) fn send(&self, message: Message) {
        if let Some(proxy) = &self.0 {
            // It fails only once the window has closed.
            _ = proxy.send_event(message);
        }
    }
}
