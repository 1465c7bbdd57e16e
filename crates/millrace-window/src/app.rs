use std::error::Error;

use millrace_render::{Color, Fonts, RendererOptions, Size};
use millrace_tree::{IntoWidget, Widget};
use tokio::runtime::Handle;

use crate::exit::ExitPlan;
use crate::{AppError, Session, event_loop};

pub(crate) type OnStart = Box<dyn FnOnce(&mut Session) -> Result<(), Box<dyn Error + Send + Sync>>>;

/// Shows `app` in a window until that is closed. It is short for `App::new(app).run()`.
///
/// # Errors
///
/// As for [`App::run`].
#[track_caller]
pub fn run(app: impl IntoWidget) -> Result<(), AppError> {
    App::new(app).run()
}

/// A widget tree and how to run it.
///
/// ```
/// use millrace_widgets::*;
/// use millrace_window::{App, RendererChoice};
///
/// let app = App::new(center(text("Hello"))).title("Greeting").size(320.0, 200.0);
///
/// // `app.run()` would open a window.
/// let mut session = app.renderer(RendererChoice::Cpu).headless()?;
/// assert_eq!(session.screenshot()?.width(), 320);
/// # Ok::<(), millrace_window::AppError>(())
/// ```
#[must_use = "an app does nothing until it is run"]
pub struct App {
    pub(crate) widget: Widget,
    pub(crate) settings: Settings,
    pub(crate) fonts: Option<Fonts>,
    pub(crate) runtime: Option<Handle>,
    pub(crate) on_start: Option<OnStart>,
    pub(crate) exit: ExitPlan,
}

pub(crate) struct Settings {
    pub title: String,
    pub size: Size,
    pub min_size: Option<Size>,
    pub background: Color,
    pub renderer: RendererOptions,
    pub handles_signals: bool,
}

impl App {
    /// An app of 800 by 600 on white, titled with the program's name.
    #[track_caller]
    pub fn new(widget: impl IntoWidget) -> Self {
        let program = std::env::current_exe().unwrap_or_default();
        let name = program.file_stem().unwrap_or_default();
        Self {
            widget: widget.into_widget(),
            settings: Settings {
                title: name.to_string_lossy().into_owned(),
                size: Size::new(800.0, 600.0),
                min_size: None,
                background: Color::WHITE,
                renderer: RendererOptions::default(),
                handles_signals: true,
            },
            fonts: None,
            runtime: None,
            on_start: None,
            exit: ExitPlan::default(),
        }
    }

    /// Sets the window's title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.settings.title = title.into();
        self
    }

    /// Sets the size at the start, in logical pixels. Each side is kept between 1 and 16,384.
    pub fn size(mut self, width: f64, height: f64) -> Self {
        self.settings.size = window_size(width, height);
        self
    }

    /// Sets how small the user can make the window, in logical pixels.
    pub fn min_size(mut self, width: f64, height: f64) -> Self {
        self.settings.min_size = Some(window_size(width, height));
        self
    }

    /// Sets what shows where no widget paints.
    pub fn background(mut self, color: Color) -> Self {
        self.settings.background = color;
        self
    }

    /// Chooses the renderer. The default is the GPU if there is an adapter, and otherwise the CPU.
    pub fn renderer(mut self, renderer: impl Into<RendererOptions>) -> Self {
        self.settings.renderer = renderer.into();
        self
    }

    /// Sets the fonts. The default is [`Fonts::system`].
    pub fn fonts(mut self, fonts: Fonts) -> Self {
        self.fonts = Some(fonts);
        self
    }

    /// Sets the multi-threaded runtime that widgets and callbacks run inside. The default is the
    /// current one, or else [`runtime`](crate::runtime()).
    pub fn runtime(mut self, runtime: Handle) -> Self {
        self.runtime = Some(runtime);
        self
    }

    /// With `false`, leaves Ctrl-C and SIGTERM to you. By default they end the app in good order.
    pub fn handle_signals(mut self, handle: bool) -> Self {
        self.settings.handles_signals = handle;
        self
    }

    /// Drives the app after its first frame and before the user sees it, with or without a window.
    /// An error ends the app.
    pub fn on_start(
        mut self,
        script: impl FnOnce(&mut Session) -> Result<(), Box<dyn Error + Send + Sync>> + 'static,
    ) -> Self {
        self.on_start = Some(Box::new(script));
        self
    }

    /// Adds a task for when the app ends, such as `async move { bloc.drain().await }`. Tasks run in
    /// order, before storage is flushed, and are waited for five seconds each.
    pub fn on_exit(mut self, task: impl Future<Output = ()> + Send + 'static) -> Self {
        self.exit.tasks.push(Box::pin(task));
        self
    }

    /// Flushes `storage` when the app ends: by its window closing, Ctrl-C, SIGTERM or a panic. The
    /// sources hydrated from it first finish their events, within [`exit_grace`](Self::exit_grace).
    #[cfg(feature = "hydrate")]
    pub fn flush_on_exit(mut self, storage: &millrace_hydrate::Storage) -> Self {
        self.exit.stored.storages.push(storage.clone());
        self
    }

    /// Sets how long, in all, the end of the app waits for the running and queued events of stored
    /// sources. The default is two seconds. With no such events it does not wait.
    #[cfg(feature = "hydrate")]
    pub fn exit_grace(mut self, limit: std::time::Duration) -> Self {
        self.exit.stored.grace = limit;
        self
    }

    /// Opens the window, and returns when it has closed and the app has ended. Call it once in a
    /// process, and on the main thread anywhere but Linux and the BSDs.
    ///
    /// # Errors
    ///
    /// [`AppError::NoDisplay`] if there is nowhere to open a window; the others as they describe.
    pub fn run(self) -> Result<(), AppError> {
        event_loop::run(self)
    }

    /// Starts the app with no window, to be driven and photographed by code.
    ///
    /// # Errors
    ///
    /// If the chosen renderer cannot be had, or [`on_start`](Self::on_start) fails.
    pub fn headless(self) -> Result<Session, AppError> {
        let mut session = Session::new(self, None)?;
        tracing::info!("{}", session.offscreen()?.info());
        session.start()?;
        Ok(session)
    }
}

fn window_size(width: f64, height: f64) -> Size {
    let side = |length: f64| {
        if length.is_nan() {
            1.0
        } else {
            length.clamp(1.0, millrace_render::Viewport::MAX_SIDE.into())
        }
    };
    Size::new(side(width), side(height))
}
