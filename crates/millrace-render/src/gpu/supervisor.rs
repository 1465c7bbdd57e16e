//! Replaces a failed device, and gives the GPU up when that does not help.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Fault, GpuRenderer};

/// The GPU is given up at this many faults, unless [`FORGIVEN_AFTER`] good frames come between.
const MAX_FAULTS: u32 = 3;
const FORGIVEN_AFTER: u32 = 300;

type Start = Box<dyn Fn() -> Result<GpuRenderer, String> + Send>;

pub(crate) struct Supervisor {
    start: Start,
    renderer: Option<GpuRenderer>,
    faults: u32,
    good_frames: u32,
    last_fault: Option<String>,
}

/// wgpu panics on some failures of a driver, which must not take the app down.
fn guarded<T, E>(
    work: impl FnOnce() -> Result<T, E>,
    error: impl FnOnce(String) -> E,
) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(error(format!("panic: {}", text.unwrap_or("no message"))))
    })
}

impl Supervisor {
    pub(crate) fn start(
        start: impl Fn() -> Result<GpuRenderer, String> + Send + 'static,
    ) -> Result<Self, String> {
        let renderer = Some(guarded(&start, String::from)?);
        Ok(Self {
            start: Box::new(start),
            renderer,
            faults: 0,
            good_frames: 0,
            last_fault: None,
        })
    }

    /// The adapter in use, or `None` once the GPU has been given up.
    pub(crate) fn adapter(&self) -> Option<&str> {
        Some(&self.renderer.as_ref()?.adapter)
    }

    pub(crate) fn last_fault(&self) -> Option<&str> {
        self.last_fault.as_deref()
    }

    pub(crate) fn destroy_device(&self) {
        if let Some(renderer) = &self.renderer {
            renderer.gpu.device.destroy();
            _ = renderer.gpu.wait();
        }
    }

    /// Runs `frame`, on a new device if it must. `None` means that the CPU has to draw the frame.
    pub(crate) fn run<T>(
        &mut self,
        mut frame: impl FnMut(&mut GpuRenderer) -> Result<T, Fault>,
    ) -> Option<T> {
        loop {
            let renderer = self.renderer.as_mut()?;
            match guarded(|| frame(renderer), Fault::Device) {
                Ok(output) => {
                    self.good_frames = self.good_frames.saturating_add(1);
                    return Some(output);
                }
                Err(Fault::PastLimits) => {
                    tracing::debug!("this frame is past the GPU's limits, so the CPU draws it");
                    return None;
                }
                Err(Fault::Device(reason)) => self.restart(reason),
            }
        }
    }

    fn restart(&mut self, reason: String) {
        self.faults = if self.good_frames >= FORGIVEN_AFTER {
            1
        } else {
            self.faults + 1
        };
        self.good_frames = 0;
        // A window takes one surface at a time, so the old one goes first.
        let failed = self.renderer.take();
        _ = catch_unwind(AssertUnwindSafe(|| drop(failed)));
        let restarted = match self.faults {
            MAX_FAULTS.. => Err("it keeps failing".to_owned()),
            _ => guarded(&self.start, String::from),
        };
        match &restarted {
            Ok(_) => tracing::warn!(reason, "the GPU failed and was restarted"),
            Err(error) => tracing::warn!(
                reason,
                error,
                "the GPU failed for good, so the CPU takes over"
            ),
        }
        self.renderer = restarted.ok();
        self.last_fault = Some(reason);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;
    use crate::{DisplayList, RendererOptions, Viewport};

    fn draw(supervisor: &mut Supervisor) -> bool {
        supervisor
            .run(|gpu| gpu.draw(&DisplayList::default(), Viewport::new(8, 8)))
            .is_some()
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn an_adapter_that_does_not_come_back_is_given_up() {
        let unplugged = AtomicBool::new(false);
        let mut supervisor =
            Supervisor::start(move || match unplugged.swap(true, Ordering::Relaxed) {
                false => GpuRenderer::offscreen(RendererOptions::default()),
                true => Err("unplugged".into()),
            })
            .unwrap();
        assert!(draw(&mut supervisor));
        supervisor.destroy_device();
        assert!(!draw(&mut supervisor));
        assert_eq!(supervisor.adapter(), None);
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_validation_error_is_reported_as_a_fault() {
        let mut supervisor =
            Supervisor::start(|| GpuRenderer::offscreen(RendererOptions::default())).unwrap();
        let gpu = &supervisor.renderer.as_ref().unwrap().gpu;
        gpu.texture(kurbo::Size::ZERO, wgpu::TextureUsages::COPY_DST);
        assert!(draw(&mut supervisor));
        assert!(
            supervisor
                .last_fault()
                .unwrap()
                .contains("Validation Error")
        );
    }
}
