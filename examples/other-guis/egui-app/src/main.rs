//! Opens the timer in a window.

use std::process::ExitCode;

use eframe::egui::ViewportBuilder;
use eframe::{AppCreator, NativeOptions};
use timer_egui::TimerApp;

fn main() -> ExitCode {
    timer_logic::launch(|timer| {
        let options = NativeOptions {
            viewport: ViewportBuilder::default().with_inner_size([280.0, 170.0]),
            ..NativeOptions::default()
        };
        let create: AppCreator =
            Box::new(|start| Ok(Box::new(TimerApp::new(&start.egui_ctx, timer))));
        Ok(eframe::run_native("Timer", options, create)?)
    })
}
