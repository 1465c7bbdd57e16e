use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use millrace_render::{DisplayList, Fonts, Pixmap, Renderer, Viewport};
use millrace_tree::{KeyEvent, KeyName, Modifiers, Ui, inherited};
use tokio::runtime::{Handle, RuntimeFlavor};

use crate::app::{OnStart, Settings};
use crate::control::{InheritedControl, Message};
use crate::error::{print_if_unlogged, report};
use crate::exit::Exit;
use crate::signals::{self, Listener};
use crate::{App, AppError, WindowControl};

pub(crate) const FRAME: Duration = Duration::from_micros(16_667);
/// How long `settle` waits for animations that may never end.
const SETTLE_LIMIT: Duration = Duration::from_secs(2);

/// A running app, driven by code: from [`App::headless`], or lent by [`App::on_start`].
///
/// It runs in real time, with the real runtime, fonts and renderer. For tests, the widget tester's
/// fake clock is quicker and exact.
///
/// ```
/// use millrace_widgets::*;
/// use millrace_window::{App, RendererChoice};
///
/// let app = App::new(center(text("Hello"))).renderer(RendererChoice::Cpu);
/// let mut session = app.headless()?;
/// session.with_ui(|ui| ui.update_window(|window| window.scale = 2.0));
/// assert_eq!(session.screenshot()?.width(), 1600);
/// session.finish()?;
/// # Ok::<(), millrace_window::AppError>(())
/// ```
pub struct Session {
    /// Taken as the session ends, since providers must close before storage is flushed.
    ui: Option<Ui>,
    pub(crate) settings: Settings,
    pub(crate) runtime: Handle,
    list: DisplayList,
    offscreen: Option<Renderer>,
    on_start: Option<OnStart>,
    exit: Arc<Exit>,
    _signals: Option<Arc<Listener>>,
}

impl Session {
    pub(crate) fn new(app: App, window: Option<WindowControl>) -> Result<Self, AppError> {
        let runtime = (app.runtime.or_else(|| Handle::try_current().ok()))
            .unwrap_or_else(|| crate::runtime().clone());
        if runtime.runtime_flavor() == RuntimeFlavor::CurrentThread {
            return Err(AppError::SingleThreadedRuntime);
        }
        let exit = Arc::new(Exit::new(app.exit, runtime.clone()));
        let control = window.clone().unwrap_or_default();
        let listen = || {
            let exit = exit.clone();
            signals::listen(Listener { exit, window })
        };
        let signals = app.settings.handles_signals.then(listen).transpose();

        let widget = inherited(InheritedControl(control.clone()), app.widget);
        #[cfg(feature = "inspect")]
        let widget = millrace_inspect::inspector(widget);
        let mut ui = Ui::new(widget, app.fonts.unwrap_or_else(Fonts::system));
        ui.update_window(|window| {
            window.size = app.settings.size;
            window.locales = sys_locale::get_locales().collect();
        });
        let thread = thread::current();
        ui.set_waker(move || {
            thread.unpark();
            control.send(Message::Poll);
        });
        Ok(Self {
            ui: Some(ui),
            settings: app.settings,
            runtime,
            list: DisplayList::default(),
            offscreen: None,
            on_start: app.on_start,
            exit,
            _signals: signals.map_err(AppError::Start)?,
        })
    }

    pub(crate) fn start(&mut self) -> Result<(), AppError> {
        self.frame();
        let runtime = self.runtime.clone();
        let _entered = runtime.enter();
        let script = self.on_start.take();
        script.map_or(Ok(()), |script| script(self).map_err(AppError::OnStart))
    }

    /// Lends the tree, inside the app's runtime: to send it any input, resize it or inspect it.
    pub fn with_ui<R>(&mut self, action: impl FnOnce(&mut Ui) -> R) -> R {
        let _entered = self.runtime.enter();
        let ui = self.ui.as_mut().expect("only a finished session has none");
        let result = action(ui);
        for error in ui.take_errors() {
            print_if_unlogged(&error);
        }
        result
    }

    /// Types `text`, in one go, into whatever has the focus.
    pub fn type_text(&mut self, text: &str) {
        let mut event = KeyEvent::press(Modifiers::NONE, KeyName::Other);
        event.text = Some(text.into());
        self.with_ui(|ui| ui.key(&event));
        self.frame();
    }

    /// Presses and releases a key that types nothing. Returns whether the press was used.
    pub fn press_key(&mut self, key: impl Into<KeyName>) -> bool {
        let mut event = KeyEvent::press(Modifiers::NONE, key);
        let used = self.with_ui(|ui| ui.key(&event));
        event.pressed = false;
        self.with_ui(|ui| ui.key(&event));
        self.frame();
        used
    }

    /// Keeps the app running until `future` is ready, and returns its output.
    pub fn wait_for<T>(&mut self, future: impl IntoFuture<Output = T>) -> T {
        struct Unpark(Thread);
        impl Wake for Unpark {
            fn wake(self: Arc<Self>) {
                self.0.unpark();
            }
        }

        let runtime = self.runtime.clone();
        let _entered = runtime.enter();
        // Under `#[tokio::main]` this thread's budget is never renewed.
        let mut future = pin!(tokio::task::unconstrained(future.into_future()));
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        loop {
            if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
                return output;
            }
            self.frame();
            let wake_at = self.with_ui(|ui| match ui.needs_frame() {
                true => Some(Instant::now() + FRAME),
                false => ui.next_deadline().map(Into::into),
            });
            match wake_at {
                Some(at) => thread::park_timeout(at.saturating_duration_since(Instant::now())),
                None => thread::park(),
            }
        }
    }

    /// Lets animations end, for two seconds at most, and draws the app off screen. To wait for a
    /// bloc or a request first, use [`wait_for`](Self::wait_for).
    ///
    /// # Errors
    ///
    /// If the chosen renderer cannot be had, or the window is too large for it.
    pub fn screenshot(&mut self) -> Result<Pixmap, AppError> {
        let limit = Instant::now() + SETTLE_LIMIT;
        self.frame();
        while self.with_ui(|ui| ui.needs_frame()) && Instant::now() < limit {
            thread::sleep(FRAME);
            self.frame();
        }
        let (list, viewport) = (self.list.clone(), self.viewport());
        let renderer = self.offscreen()?;
        let (pixmap, stats) = (renderer.render(&list, viewport)?, renderer.stats());
        self.with_ui(|ui| ui.record_render(stats));
        Ok(pixmap)
    }

    /// Ends the app: lets stored sources finish their events, drops the tree, runs the exit tasks
    /// and flushes storage. Dropping the session does the same, but can only log a failure.
    ///
    /// # Errors
    ///
    /// If an exit task does not finish, an event was never started, or storage cannot be flushed.
    pub fn finish(mut self) -> Result<(), AppError> {
        self.end()
    }

    fn end(&mut self) -> Result<(), AppError> {
        let _entered = self.runtime.enter();
        self.exit.await_events();
        self.ui = None;
        self.exit.run()
    }

    /// Brings the display list up to date.
    pub(crate) fn frame(&mut self) -> &DisplayList {
        let frame = self.with_ui(|ui| {
            ui.poll();
            ui.needs_frame().then(|| ui.frame())
        });
        if let Some(frame) = frame {
            self.list = frame.list;
        }
        &self.list
    }

    pub(crate) fn viewport(&mut self) -> Viewport {
        let (size, scale) = self.with_ui(|ui| (ui.window().size, ui.window().scale));
        let pixels = (size * scale).round();
        Viewport::new(pixels.width as u32, pixels.height as u32)
            .scale(scale)
            .background(self.settings.background)
    }

    pub(crate) fn offscreen(&mut self) -> Result<&mut Renderer, AppError> {
        Ok(match &mut self.offscreen {
            Some(renderer) => renderer,
            empty => empty.insert(Renderer::new(self.settings.renderer)?),
        })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Err(error) = self.end() {
            report(&error);
        }
    }
}
