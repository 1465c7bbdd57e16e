//! Presents to a real window, on an X server of the test's own, and reads back what it shows.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use millrace_render::*;
use raw_window_handle::{self as raw, HandleError, HasDisplayHandle, HasWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, ImageFormat, WindowClass};
use x11rb::xcb_ffi::XCBConnection;

use crate::corpus::{GOLD, PURPLE, RED, TEAL, label, record, rect};
use crate::frames::PipelineCounter;

#[derive(Debug)]
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[derive(Debug)]
struct XWindow {
    connection: XCBConnection,
    id: u32,
    visual: u32,
    _server: Server,
}

impl XWindow {
    fn open() -> Arc<Self> {
        let arguments = [
            "-displayfd",
            "1",
            "-screen",
            "0",
            "400x300x24",
            "-nolisten",
            "tcp",
        ];
        let xvfb = Command::new("Xvfb")
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let (mut server, mut number) = (Server(xvfb.expect("Xvfb is installed")), String::new());
        BufReader::new(server.0.stdout.as_mut().unwrap())
            .read_line(&mut number)
            .unwrap();
        let display = std::ffi::CString::new(format!(":{}", number.trim())).unwrap();
        let (connection, _) = XCBConnection::connect(Some(&display)).unwrap();
        let (id, screen) = (
            connection.generate_id().unwrap(),
            &connection.setup().roots[0],
        );
        let (visual, class) = (screen.root_visual, WindowClass::INPUT_OUTPUT);
        connection
            .create_window(
                24,
                id,
                screen.root,
                0,
                0,
                64,
                64,
                0,
                class,
                visual,
                &Default::default(),
            )
            .unwrap();
        connection.map_window(id).unwrap().check().unwrap();
        Arc::new(Self {
            connection,
            id,
            visual,
            _server: server,
        })
    }

    fn pixel(&self, x: u32, y: u32) -> Color {
        let request =
            self.connection
                .get_image(ImageFormat::Z_PIXMAP, self.id, x as i16, y as i16, 1, 1, !0);
        let bytes = request.unwrap().reply().unwrap().data;
        Color::rgb(bytes[2], bytes[1], bytes[0])
    }

    /// Resizes the window, presents a frame, and waits for the server to show it.
    fn show(&self, renderer: &mut WindowRenderer, width: u32, height: u32, color: Color) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.connection
            .configure_window(self.id, &size)
            .unwrap()
            .check()
            .unwrap();
        let list = record(|c| {
            c.fill(
                rect(
                    f64::from(width) - 10.0,
                    f64::from(height) - 10.0,
                    10.0,
                    10.0,
                ),
                color,
            );
            label(c, "Hi", TextStyle::new(), (5.0, 5.0));
        });
        assert_eq!(
            renderer.present(&list, Viewport::new(width, height)),
            Ok(Presented::Shown)
        );
        // Presenting is asynchronous, and the server has no event for its end.
        let is_shown =
            || self.pixel(width - 1, height - 1) == color && self.pixel(0, 0) == Color::WHITE;
        let pause = || std::thread::sleep(Duration::from_millis(20));
        assert!(
            (0..500).any(|_| is_shown() || (pause(), false).1),
            "{color} never appeared"
        );
    }
}

#[expect(
    unsafe_code,
    reason = "raw window handles can only be borrowed unsafely"
)]
impl HasDisplayHandle for XWindow {
    fn display_handle(&self) -> Result<raw::DisplayHandle<'_>, HandleError> {
        let handle = raw::XcbDisplayHandle::new(
            std::ptr::NonNull::new(self.connection.get_raw_xcb_connection()),
            0,
        );
        // SAFETY: the connection lives as long as `self`.
        Ok(unsafe { raw::DisplayHandle::borrow_raw(handle.into()) })
    }
}

#[expect(
    unsafe_code,
    reason = "raw window handles can only be borrowed unsafely"
)]
impl HasWindowHandle for XWindow {
    fn window_handle(&self) -> Result<raw::WindowHandle<'_>, HandleError> {
        let mut handle = raw::XcbWindowHandle::new(self.id.try_into().unwrap());
        handle.visual_id = self.visual.try_into().ok();
        // SAFETY: the window is destroyed only with the connection, which lives as long as `self`.
        Ok(unsafe { raw::WindowHandle::borrow_raw(handle.into()) })
    }
}

fn follows_resizes_and_survives_losses(options: RendererOptions) {
    let (window, on_gpu) = (XWindow::open(), options.choice == RendererChoice::Gpu);
    PipelineCounter::take();
    let mut renderer = WindowRenderer::new(window.clone(), options).unwrap();
    assert_eq!(PipelineCounter::take() > 0, on_gpu);
    window.show(&mut renderer, 64, 64, RED);
    assert_eq!(
        renderer.present(&DisplayList::default(), Viewport::new(0, 0)),
        Ok(Presented::Skipped)
    );
    window.show(&mut renderer, 333, 201, TEAL);
    renderer.simulate_surface_loss();
    window.show(&mut renderer, 333, 201, GOLD);
    assert_eq!(
        (renderer.stats().on_gpu, renderer.info().last_fault),
        (on_gpu, None)
    );
    assert_eq!(PipelineCounter::take(), 0);

    for (color, recovers) in [(PURPLE, true), (RED, true), (TEAL, false)] {
        renderer.simulate_device_loss();
        window.show(&mut renderer, 120, 90, color);
        assert_eq!(
            renderer.stats().on_gpu,
            on_gpu && recovers,
            "{:?}",
            renderer.info()
        );
    }
}

#[test]
#[ignore = "needs Xvfb and a Vulkan adapter"]
fn on_vulkan() {
    follows_resizes_and_survives_losses(
        RendererOptions::from(RendererChoice::Gpu).api(GraphicsApi::Vulkan),
    );
}

#[test]
#[ignore = "needs Xvfb and a GL adapter"]
fn on_gl() {
    follows_resizes_and_survives_losses(
        RendererOptions::from(RendererChoice::Gpu).api(GraphicsApi::Gl),
    );
}

#[test]
#[ignore = "needs Xvfb"]
fn on_the_cpu() {
    follows_resizes_and_survives_losses(RendererChoice::Cpu.into());
}
