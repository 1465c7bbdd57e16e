//! The timer in egui.

use eframe::egui::{CentralPanel, Context, RichText, Ui};
use millrace::Tracker;
use millrace::prelude::*;
use timer_logic::{EXTENSION, Ring, TimerBloc, TimerEvent};

/// The window's contents.
pub struct TimerApp {
    timer: TimerBloc,
    notice: Observable<Option<Ring>>,
    tracker: Tracker,
    _ringing: Subscription,
}

impl TimerApp {
    // ANCHOR: glue
    /// Asks `egui` for a frame whenever something that the last one read has changed.
    pub fn new(egui: &Context, timer: &TimerBloc) -> Self {
        let egui = egui.clone();
        let notice = Observable::new(None);
        Self {
            timer: timer.clone(),
            notice: notice.clone(),
            tracker: Tracker::new(move || egui.request_repaint()),
            _ringing: timer.on_effect(move |ring: &Ring| notice.set(Some(*ring))),
        }
    }

    /// Draws one frame.
    pub fn show(&self, ui: &mut Ui) {
        self.tracker
            .track(|| CentralPanel::default().show(ui, |ui| self.view(ui)));
    }
    // ANCHOR_END: glue

    // ANCHOR: view
    fn view(&self, ui: &mut Ui) {
        let timer = self.timer.get();
        ui.label(RichText::new(timer.clock()).size(56.0));
        ui.label(format!("Rounds: {}", timer.rounds));
        ui.horizontal(|ui| {
            let (label, switch) = timer.switch();
            if ui.button(label).clicked() {
                self.timer.add(switch);
            }
            if ui.button(format!("Add {EXTENSION} s")).clicked() {
                self.timer.add(TimerEvent::Extend);
            }
        });
        if let Some(ring) = self.notice.get() {
            ui.horizontal(|ui| {
                ui.strong(ring.to_string());
                if ui.button("Dismiss").clicked() {
                    self.notice.set(None);
                }
            });
        }
    }
    // ANCHOR_END: view
}

impl eframe::App for TimerApp {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
