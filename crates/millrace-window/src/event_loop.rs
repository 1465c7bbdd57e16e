//! winit's loop: it sleeps until there is input, a message, a timer or a frame to draw.

use winit::application::ApplicationHandler;
use winit::error::EventLoopError;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::WindowId;

use crate::control::Message;
use crate::window::Window;
use crate::{App, AppError, Session, WindowControl};

pub(crate) fn run(app: App) -> Result<(), AppError> {
    let event_loop = connect()?;
    let proxy = event_loop.create_proxy();
    let mut handler = Handler {
        session: Session::new(app, Some(WindowControl::new(proxy.clone())))?,
        window: None,
        proxy,
        outcome: Ok(()),
    };
    let ran = event_loop.run_app(&mut handler);
    // Lost data matters more than whatever else went wrong.
    handler.session.finish()?;
    handler.outcome?;
    ran.map_err(|error| AppError::Window(error.to_string()))
}

fn connect() -> Result<EventLoop<Message>, AppError> {
    let mut builder = EventLoop::with_user_event();
    #[cfg(all(unix, not(any(target_vendor = "apple", target_os = "android"))))]
    {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let names = ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"];
        if !names.into_iter().any(is_set) {
            let reason = "neither DISPLAY nor WAYLAND_DISPLAY is set";
            return Err(AppError::NoDisplay(reason.into()));
        }
        winit::platform::x11::EventLoopBuilderExtX11::with_any_thread(&mut builder, true);
    }
    builder.build().map_err(|error| match error {
        EventLoopError::RecreationAttempt => {
            AppError::Window("a process can run only one app in a window".into())
        }
        error => AppError::NoDisplay(without_source_location(&error.to_string()).into()),
    })
}

/// winit's messages begin "os error at its/own/source.rs:12: ".
pub(crate) fn without_source_location(message: &str) -> &str {
    let located = message.strip_prefix("os error at ");
    let split = located.and_then(|rest| rest.split_once(": "));
    split.map_or(message, |(_, cause)| cause)
}

struct Handler {
    session: Session,
    window: Option<Window>,
    proxy: EventLoopProxy<Message>,
    outcome: Result<(), AppError>,
}

impl Handler {
    fn exit_on_error(&mut self, event_loop: &ActiveEventLoop, result: Result<(), AppError>) {
        if result.is_err() {
            self.outcome = result;
            event_loop.exit();
        }
    }
}

impl ApplicationHandler<Message> for Handler {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.window.is_none() {
            let opened = Window::open(event_loop, self.proxy.clone(), &mut self.session);
            let result = opened.map(|window| self.window = Some(window));
            self.exit_on_error(event_loop, result);
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, message: Message) {
        match (message, &mut self.window) {
            (Message::Close, _) => event_loop.exit(),
            (Message::Poll, _) | (_, None) => {}
            (Message::SetTitle(title), Some(window)) => window.set_title(title, &mut self.session),
            (Message::LoseGpu, Some(window)) => window.lose_gpu(),
            (Message::Accessibility(event), Some(window)) => {
                window.assist(event, &mut self.session)
            }
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if matches!(event, WindowEvent::CloseRequested | WindowEvent::Destroyed) {
            event_loop.exit();
        } else if let Some(window) = self.window.as_mut().filter(|_| !event_loop.exiting()) {
            let result = window.handle(event, &mut self.session);
            self.exit_on_error(event_loop, result);
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(window) = self.window.as_mut().filter(|_| !event_loop.exiting()) {
            let wake_at = window.prepare_to_wait(&mut self.session);
            event_loop.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go while the display is still connected.
        self.window = None;
    }
}
