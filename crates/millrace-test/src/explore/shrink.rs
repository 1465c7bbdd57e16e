//! Making a failing schedule as small as it will go.

use super::schedule::{Deviation, Plan, Schedule, size};
use super::trial::Trial;

/// How many runs the shrinking of one failure may take.
const BUDGET: u32 = 2_000;

struct Shrinker<'a> {
    test: &'a mut dyn FnMut(),
    best: Trial,
    runs_left: u32,
}

/// The smallest trial to be found from `failed` that fails at the same place.
pub(super) fn shrink(failed: Trial, test: &mut dyn FnMut()) -> Trial {
    let mut shrinker = Shrinker {
        test,
        best: failed,
        runs_left: BUDGET,
    };
    loop {
        let before = size(&shrinker.best.schedule);
        shrinker.remove_deviations();
        shrinker.try_each_alone();
        shrinker.soften_deviations();
        shrinker.bring_forward();
        if size(&shrinker.best.schedule) == before {
            return shrinker.best;
        }
    }
}

impl Shrinker<'_> {
    /// Keeps the trial of `schedule` if it fails alike and is smaller.
    fn improves(&mut self, mut schedule: Schedule) -> bool {
        if self.runs_left == 0 {
            return false;
        }
        self.runs_left -= 1;
        schedule.sort();
        let trial = Trial::run(Plan::Exact(schedule), self.test);
        let is_better = trial.problem.is_some()
            && trial.place == self.best.place
            && size(&trial.schedule) < size(&self.best.schedule);
        if is_better {
            self.best = trial;
        }
        is_better
    }

    /// Removes long stretches first, and at last single ones.
    fn remove_deviations(&mut self) {
        let mut stretch = self.best.schedule.len();
        while stretch > 0 {
            let mut start = 0;
            while start < self.best.schedule.len() {
                let mut rest = self.best.schedule.clone();
                let removed = Vec::from_iter(rest.drain(start..rest.len().min(start + stretch)));
                let closed_up = close_up(&rest, &removed);
                let is_other = closed_up != rest;
                if !(self.improves(rest) || is_other && self.improves(closed_up)) {
                    start += stretch;
                }
            }
            stretch /= 2;
        }
    }

    /// One call that is much slower can often do what a slow and a quick one did together.
    fn try_each_alone(&mut self) {
        let schedule = self.best.schedule.clone();
        if schedule.len() > 1 {
            for deviation in schedule {
                for option in [1, u32::MAX] {
                    self.improves(vec![Deviation {
                        option,
                        ..deviation
                    }]);
                }
            }
        }
    }

    /// The sooner things go wrong, the shorter the timeline.
    fn bring_forward(&mut self) {
        for position in 0..self.best.schedule.len() {
            for index in 0.. {
                let mut sooner = self.best.schedule.clone();
                match sooner.get_mut(position) {
                    Some(deviation) if index < deviation.index => deviation.index = index,
                    _ => break,
                }
                if self.runs_left == 0 || self.improves(sooner) {
                    break;
                }
            }
        }
    }

    /// Bisects each option down to the least that still fails.
    fn soften_deviations(&mut self) {
        for position in 0..self.best.schedule.len() {
            let mut passes = 0;
            while let Some(fails) = self.best.schedule.get(position).map(|it| it.option)
                && passes + 1 < fails
            {
                let option = match passes {
                    0 => 1,
                    _ => passes.midpoint(fails),
                };
                let mut softer = self.best.schedule.clone();
                softer[position].option = option;
                if !self.improves(softer) {
                    passes = option;
                }
            }
        }
    }
}

/// A deviation often causes one more choice of its topic, so without it the later ones come sooner.
fn close_up(rest: &[Deviation], removed: &[Deviation]) -> Schedule {
    let moved = |deviation: &Deviation| {
        let is_ahead = |it: &&Deviation| it.topic == deviation.topic && it.index < deviation.index;
        let index = deviation.index - removed.iter().filter(is_ahead).count() as u32;
        Deviation {
            index,
            ..*deviation
        }
    };
    rest.iter().map(moved).collect()
}
