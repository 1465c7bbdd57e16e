//! One open window: its size, its frames, and what the tree asks of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use accesskit_winit::{Adapter, WindowEvent as AssistiveEvent};
use millrace_render::{Presented, Size, WindowRenderer};
use millrace_tree::{Cursor, TextInput};
use winit::dpi::{LogicalPosition, LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::window::Theme;

use crate::accessibility::Mirror;
use crate::clipboard::SystemClipboard;
use crate::control::Message;
use crate::event_loop::without_source_location;
use crate::input::{Input, cursor_icon};
use crate::session::FRAME;
use crate::{AppError, Session};

/// Frames may start this much early, so that pacing never makes one miss the display's refresh.
const PACING_SLACK: Duration = Duration::from_millis(1);

pub(crate) struct Window {
    renderer: WindowRenderer,
    adapter: Adapter,
    native: Arc<winit::window::Window>,
    mirror: Mirror,
    #[cfg(target_os = "linux")]
    appearance: crate::appearance::Appearance,
    input: Input,
    cursor: Cursor,
    text_input: Option<TextInput>,
    occluded: bool,
    /// Whether the screen is behind the display list.
    must_present: bool,
    frame_interval: Duration,
    /// Not every way of presenting waits for the display, and an animation would spin.
    next_frame: Instant,
}

impl Window {
    pub(crate) fn open(
        event_loop: &ActiveEventLoop,
        proxy: EventLoopProxy<Message>,
        session: &mut Session,
    ) -> Result<Self, AppError> {
        #[cfg(target_os = "linux")]
        let appearance =
            crate::appearance::Appearance::follow(crate::WindowControl::new(proxy.clone()));
        let settings = &session.settings;
        let mut attributes = winit::window::Window::default_attributes()
            .with_title(without_nul(&settings.title))
            .with_inner_size(logical(settings.size))
            .with_visible(false);
        attributes.min_inner_size = settings.min_size.map(|size| logical(size).into());
        let native = event_loop.create_window(attributes).map_err(|error| {
            AppError::Window(without_source_location(&error.to_string()).into())
        })?;
        let native = Arc::new(native);
        let renderer = WindowRenderer::new(native.clone(), settings.renderer)?;
        tracing::info!("{}", renderer.info());

        let mut window = Self {
            renderer,
            adapter: Adapter::with_event_loop_proxy(event_loop, &native, proxy),
            native,
            mirror: Mirror::default(),
            #[cfg(target_os = "linux")]
            appearance,
            input: Input::default(),
            cursor: Cursor::Default,
            text_input: None,
            occluded: false,
            must_present: true,
            frame_interval: FRAME,
            next_frame: Instant::now(),
        };
        window.follow_monitor();
        window.resize(window.native.inner_size(), session);
        session.with_ui(|ui| {
            ui.set_clipboard(SystemClipboard::default());
            ui.update_window(|info| info.dark = window.native.theme() == Some(Theme::Dark));
            #[cfg(target_os = "linux")]
            window.appearance.apply_first(ui);
        });
        session.start()?;
        window.native.set_visible(true);
        #[cfg(target_os = "linux")]
        crate::bare_x11::take_keyboard(&window.native);
        Ok(window)
    }

    pub(crate) fn handle(
        &mut self,
        event: WindowEvent,
        session: &mut Session,
    ) -> Result<(), AppError> {
        self.adapter.process_event(&self.native, &event);
        match event {
            WindowEvent::RedrawRequested => return self.draw(session),
            WindowEvent::Resized(size) => self.resize(size, session),
            WindowEvent::ScaleFactorChanged { .. } => {
                self.follow_monitor();
                self.resize(self.native.inner_size(), session);
            }
            WindowEvent::Moved(_) => self.follow_monitor(),
            WindowEvent::Occluded(occluded) => {
                (self.occluded, self.must_present) = (occluded, true)
            }
            WindowEvent::ThemeChanged(theme) => {
                session.with_ui(|ui| ui.update_window(|info| info.dark = theme == Theme::Dark));
            }
            event => session.with_ui(|ui| self.input.deliver(event, ui)),
        }
        Ok(())
    }

    /// Does the work that is due, and returns when there will be more.
    pub(crate) fn prepare_to_wait(&mut self, session: &mut Session) -> Option<Instant> {
        let (needs_frame, timer, cursor, text_input) = session.with_ui(|ui| {
            #[cfg(target_os = "linux")]
            self.appearance.apply_changes(ui);
            ui.poll();
            let timer = ui.next_deadline().map(Instant::from);
            (ui.needs_frame(), timer, ui.cursor(), ui.text_input())
        });
        self.show_cursor(cursor);
        self.place_input_method(text_input);
        if self.occluded || !(needs_frame || self.must_present) {
            return timer;
        }
        if self.next_frame <= Instant::now() {
            self.native.request_redraw();
            return timer;
        }
        Some(timer.map_or(self.next_frame, |timer| timer.min(self.next_frame)))
    }

    pub(crate) fn set_title(&mut self, title: String, session: &mut Session) {
        self.native.set_title(&without_nul(&title));
        session.settings.title = title;
        self.publish_semantics(session);
    }

    pub(crate) fn lose_gpu(&mut self) {
        self.renderer.simulate_surface_loss();
        self.renderer.simulate_device_loss();
        self.must_present = true;
    }

    pub(crate) fn assist(&mut self, event: AssistiveEvent, session: &mut Session) {
        match event {
            AssistiveEvent::InitialTreeRequested => {
                self.mirror = Mirror::default();
                self.publish_semantics(session);
            }
            AssistiveEvent::ActionRequested(request) => {
                session.with_ui(|ui| self.mirror.perform(request, ui));
            }
            AssistiveEvent::AccessibilityDeactivated => self.mirror = Mirror::default(),
        }
    }

    fn draw(&mut self, session: &mut Session) -> Result<(), AppError> {
        self.next_frame = Instant::now() + self.frame_interval.saturating_sub(PACING_SLACK);
        let (viewport, was_gpu) = (session.viewport(), self.renderer.info().is_gpu());
        let presented = self.renderer.present(session.frame(), viewport)?;
        self.must_present = presented == Presented::Retry;
        if presented == Presented::Shown {
            let stats = self.renderer.stats();
            session.with_ui(|ui| ui.record_render(stats));
            tracing::debug!(?stats, "presented a frame");
        }
        if was_gpu && !self.renderer.info().is_gpu() {
            tracing::info!("{}", self.renderer.info());
        }
        self.publish_semantics(session);
        Ok(())
    }

    fn publish_semantics(&mut self, session: &mut Session) {
        self.adapter.update_if_active(|| {
            let (tree, scale) = session.with_ui(|ui| (ui.semantics(), ui.window().scale));
            self.mirror.update(&tree, &session.settings.title, scale)
        });
    }

    fn resize(&mut self, pixels: PhysicalSize<u32>, session: &mut Session) {
        let scale = self.native.scale_factor();
        let size = Size::new(pixels.width.into(), pixels.height.into()) / scale;
        session.with_ui(|ui| ui.update_window(|info| (info.size, info.scale) = (size, scale)));
        self.must_present = true;
    }

    fn follow_monitor(&mut self) {
        let monitor = self.native.current_monitor();
        let rate = monitor.and_then(|monitor| monitor.refresh_rate_millihertz());
        // Virtual displays report rates near zero.
        self.frame_interval = (rate.filter(|&millihertz| millihertz >= 24_000))
            .map_or(FRAME, |millihertz| Duration::from_secs(1000) / millihertz);
    }

    fn show_cursor(&mut self, cursor: Cursor) {
        if std::mem::replace(&mut self.cursor, cursor) != cursor {
            self.native.set_cursor(cursor_icon(cursor));
            self.native.set_cursor_visible(cursor != Cursor::Hidden);
        }
    }

    fn place_input_method(&mut self, wanted: Option<TextInput>) {
        let before = std::mem::replace(&mut self.text_input, wanted);
        if before.map(|input| input.element) != wanted.map(|input| input.element) {
            // Turning it off abandons the composition, which belonged to the other field.
            if before.is_some() {
                self.native.set_ime_allowed(false);
            }
            if wanted.is_some() {
                self.native.set_ime_allowed(true);
            }
        }
        if let Some(TextInput { area, .. }) = wanted.filter(|_| wanted != before) {
            let position = LogicalPosition::new(area.x0, area.y0);
            self.native
                .set_ime_cursor_area(position, logical(area.size()));
        }
    }
}

fn logical(size: Size) -> LogicalSize<f64> {
    LogicalSize::new(size.width, size.height)
}

/// X11 titles are C strings, and winit panics on one with a NUL inside.
fn without_nul(title: &str) -> String {
    title.replace('\0', "")
}
