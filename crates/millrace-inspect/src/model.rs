//! What the inspector knows, and what its user can do.

use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

use millrace_core::SourceId;
use millrace_core::extend::{LiveSource, Past, Snapshot};
use millrace_widgets::tools::Moment;
use millrace_widgets::*;

use crate::dock::Dock;
use crate::journal::Journal;
use crate::rebuilds::{Baseline, Site};
use crate::recording::{Recording, app_sources};
use crate::shell::Inspector;
use crate::view::{ROW_HEIGHT, TALL_ROW_HEIGHT};

/// However busy the app is, the panel is brought up to date no more often than this.
const REFRESH: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Page {
    Timeline,
    Sources,
    Rebuilds,
    Frames,
}

impl Page {
    pub(crate) const ALL: [Self; 4] = [Self::Timeline, Self::Sources, Self::Rebuilds, Self::Frames];
}

/// A visit to an earlier step.
pub(crate) struct Trip {
    pub moment: Moment,
    pub states: Rc<HashMap<SourceId, Snapshot>>,
}

pub(crate) struct Model {
    recording: Recording,
    pub is_open: bool,
    pub dock: Dock,
    pub page: Page,
    pub app_focus: FocusId,
    pub panel_focus: FocusId,
    pub details_focus: FocusId,

    pub journal: Rc<Journal>,
    pub chosen_step: Option<u64>,
    pub trip: Option<Trip>,
    pub sources: Rc<[LiveSource]>,
    pub chosen_source: Option<SourceId>,
    baseline: Baseline,
    pub sites: Rc<[Site]>,
    pub frames: Rc<[FrameStats]>,
    /// One for each page.
    scrolls: [ScrollController; 4],
}

impl Model {
    pub(crate) fn new(cx: &mut StateCx<Inspector>) -> Self {
        let own = cx.handle();
        let wake = Cx::channel(cx, move |cx, ()| {
            cx.after(REFRESH, move |cx| {
                if own.read(cx).is_some_and(|model| model.is_open) {
                    own.update(cx, |model, cx| model.refresh(cx));
                }
            });
        });
        Self {
            recording: Recording::start(cx, wake),
            is_open: false,
            dock: Dock::default(),
            page: Page::Timeline,
            app_focus: FocusId::new(),
            panel_focus: FocusId::new(),
            details_focus: FocusId::new(),
            journal: Rc::new(Journal::new(Vec::new())),
            chosen_step: None,
            trip: None,
            sources: Rc::default(),
            chosen_source: None,
            baseline: Baseline::default(),
            sites: Rc::default(),
            frames: Rc::default(),
            scrolls: Default::default(),
        }
    }

    pub(crate) fn scroll(&self) -> &ScrollController {
        &self.scrolls[self.page as usize]
    }

    /// Reads what the page shows. Whatever happens after this call leads to another.
    pub(crate) fn refresh(&mut self, cx: &Cx) {
        (self.recording).wake_at_next(matches!(self.page, Page::Rebuilds | Page::Frames));
        if self.journal.end != self.recording.steps() {
            self.journal = Rc::new(self.recording.journal());
            let timeline = &self.scrolls[Page::Timeline as usize];
            if self.chosen_step.is_none() && timeline.metrics().remaining() < ROW_HEIGHT {
                timeline.jump_to_end();
            }
        }
        match self.page {
            Page::Timeline => {}
            Page::Sources => self.sources = app_sources().into(),
            Page::Rebuilds => self.sites = self.baseline.sites(cx).into(),
            Page::Frames => self.frames = cx.frame_history().copied().collect(),
        }
    }

    pub(crate) fn toggle(&mut self, cx: &mut Cx) {
        self.is_open = !self.is_open;
        if self.is_open {
            self.refresh(cx);
            self.scrolls[Page::Timeline as usize].jump_to_end();
            cx.request_focus(self.panel_focus);
        } else {
            (self.trip, self.chosen_step) = (None, None);
            // These hold states, which the recorder may soon let go of.
            (self.journal, self.sources) = (Rc::new(Journal::new(Vec::new())), Rc::default());
            cx.request_focus(self.app_focus);
        }
    }

    pub(crate) fn turn_to(&mut self, page: Page, cx: &Cx) {
        self.page = page;
        self.refresh(cx);
    }

    pub(crate) fn reset_rebuilds(&mut self, cx: &Cx) {
        self.baseline = Baseline::now(cx);
        self.refresh(cx);
    }

    pub(crate) fn copy_recording(&self, cx: &mut EventCx) {
        cx.clipboard().set_text(&self.recording.to_json_lines());
    }

    pub(crate) fn chosen_entry(&self) -> Option<usize> {
        self.chosen_step.map(|step| self.journal.index_of(step))
    }

    /// The chosen source's row, which is the first until the user chooses.
    pub(crate) fn chosen_row(&self) -> usize {
        let is_chosen = |source: &LiveSource| Some(source.info.id()) == self.chosen_source;
        self.sources.iter().position(is_chosen).unwrap_or(0)
    }

    /// Chooses an entry of the timeline. A trip follows.
    pub(crate) fn choose_step(&mut self, step: u64, cx: &mut Cx) {
        self.chosen_step = Some(step);
        let timeline = &self.scrolls[Page::Timeline as usize];
        reveal(timeline, self.journal.index_of(step), ROW_HEIGHT);
        if self.trip.is_some() {
            self.travel(cx);
        }
    }

    /// Moves the choice down the page's list or, if the page has no choice, scrolls it.
    pub(crate) fn move_by(&mut self, rows: isize, cx: &mut Cx) {
        let moved =
            |row: usize, count: usize| row.saturating_add_signed(rows).min(count.saturating_sub(1));
        match self.page {
            Page::Timeline => {
                let count = self.journal.entries.len();
                let row = moved(self.chosen_entry().unwrap_or(count), count);
                self.choose_step(self.journal.entries[row].mark.step, cx);
            }
            Page::Sources => {
                let row = moved(self.chosen_row(), self.sources.len());
                self.chosen_source = self.sources.get(row).map(|source| source.info.id());
                reveal(self.scroll(), row, TALL_ROW_HEIGHT);
            }
            Page::Rebuilds | Page::Frames => self
                .scroll()
                .jump_to(self.scroll().offset() + rows as f64 * TALL_ROW_HEIGHT),
        }
    }

    /// Shows the app as it was at the chosen step.
    pub(crate) fn travel(&mut self, cx: &mut Cx) {
        // A change that the journal lacked would be taken to be older than the step.
        self.refresh(cx);
        if let Some(entry) = self.chosen_entry() {
            let step = self.journal.entries[entry].mark.step;
            let states = self.journal.states_at(step);
            let past = Past::new(states.clone());
            self.trip = Some(Trip {
                moment: Moment { step, past },
                states: Rc::new(states),
            });
            self.take_focus(cx);
        }
    }

    pub(crate) fn take_focus(&self, cx: &mut Cx) {
        if !cx.has_focus(self.panel_focus) {
            cx.request_focus(self.panel_focus);
        }
    }

    /// The step at which the app last looked different from what is shown.
    pub(crate) fn earlier_stop(&self) -> Option<u64> {
        let shown = self.trip.as_ref().map_or(u64::MAX, |trip| trip.moment.step);
        self.stops().rev().filter(|&step| step <= shown).nth(1)
    }

    fn stops(&self) -> impl DoubleEndedIterator<Item = u64> {
        let stops = self.journal.entries.iter().filter(|entry| entry.is_stop());
        stops.map(|entry| entry.mark.step)
    }

    pub(crate) fn step_back(&mut self, cx: &mut Cx) {
        self.refresh(cx);
        if let Some(step) = self.earlier_stop() {
            self.choose_step(step, cx);
            if self.trip.is_none() {
                self.travel(cx);
            }
        }
    }

    /// After the last change comes the present.
    pub(crate) fn step_forward(&mut self, cx: &mut Cx) {
        self.refresh(cx);
        if let Some(shown) = self.trip.as_ref().map(|trip| trip.moment.step) {
            let next = self.stops().find(|&step| step > shown);
            match next {
                Some(step) => self.choose_step(step, cx),
                None => self.return_to_present(),
            }
        }
    }

    pub(crate) fn return_to_present(&mut self) {
        (self.trip, self.chosen_step) = (None, None);
        self.scrolls[Page::Timeline as usize].jump_to_end();
    }
}

fn reveal(scroll: &ScrollController, row: usize, height: f64) {
    let (view, top) = (scroll.metrics(), row as f64 * height);
    if top < view.offset {
        scroll.jump_to_row(row, 0.0);
    } else if top + height > view.offset + view.viewport {
        scroll.jump_to_row(row, 1.0);
    }
}
