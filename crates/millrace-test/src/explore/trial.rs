//! Running a test once under one plan, and making the choices that it asks for.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::panic::{self, AssertUnwindSafe, Location};
use std::sync::{Arc, Once};
use std::time::Duration;

use fastrand::Rng;
use millrace_core::extend::{Choice, choose_with, panic_message};
use millrace_state::diff::shorten;

use super::schedule::{Deviation, Plan, Schedule, TOPICS, Topic};
use crate::time::{ms, show};
use crate::timeline::Journal;

/// Some bugs need one odd choice among many plain ones, and some need many, so each random
/// schedule draws one of these chances to deviate for each topic.
const CHANCES: [f32; 4] = [0.0, 0.1, 0.4, 0.8];

/// What came of one run.
pub(super) struct Trial {
    /// The deviations that were really made.
    pub(super) schedule: Schedule,
    /// Each in words, in the order they were made. Only for an exact plan.
    pub(super) differences: Vec<String>,
    pub(super) choices: u64,
    pub(super) journals: Vec<Arc<Journal>>,
    /// The message of its panic, if it failed.
    pub(super) problem: Option<String>,
    /// Where the last panic was.
    pub(super) place: String,
}

struct Underway {
    chooser: Chooser,
    asked: [u32; TOPICS.len()],
    trial: Trial,
}

enum Chooser {
    Exact(Schedule),
    Random(Rng, [f32; TOPICS.len()]),
}

std::thread_local! {
    static UNDERWAY: RefCell<Option<Underway>> = const { RefCell::new(None) };
}

fn with_underway<R>(act: impl FnOnce(&mut Underway) -> R) -> Option<R> {
    let act = |underway: &RefCell<Option<_>>| underway.try_borrow_mut().ok()?.as_mut().map(act);
    UNDERWAY.try_with(act).ok()?
}

impl Trial {
    pub(super) fn run(plan: Plan, test: &mut dyn FnMut()) -> Self {
        quieten_panics();
        let chooser = match plan {
            Plan::Exact(schedule) => Chooser::Exact(schedule),
            Plan::Random(seed) => {
                let mut random = Rng::with_seed(seed);
                let chances = TOPICS.map(|_| CHANCES[random.u8(..CHANCES.len() as u8) as usize]);
                Chooser::Random(random, chances)
            }
        };
        let trial = Self {
            schedule: Vec::new(),
            differences: Vec::new(),
            choices: 0,
            journals: Vec::new(),
            problem: None,
            place: String::new(),
        };
        UNDERWAY.set(Some(Underway {
            chooser,
            asked: [0; TOPICS.len()],
            trial,
        }));
        let choosing = choose_with(choose_for_lanes);
        let result = panic::catch_unwind(AssertUnwindSafe(test));
        drop(choosing);

        let mut trial = UNDERWAY.take().expect("trials are not nested").trial;
        trial.schedule.sort();
        trial.problem = result
            .err()
            .map(|payload| panic_message(&*payload).to_owned());
        trial
    }
}

impl Underway {
    fn choose(&mut self, topic: Topic, options: u32) -> u32 {
        let index = self.asked[topic as usize];
        self.asked[topic as usize] += 1;
        self.trial.choices += 1;
        let last = options - 1;
        let option = match &mut self.chooser {
            Chooser::Exact(schedule) => {
                let found =
                    schedule.binary_search_by_key(&(topic, index), |it| (it.topic, it.index));
                found.map_or(0, |found| schedule[found].option.min(last))
            }
            Chooser::Random(random, chances) => match random.f32() < chances[topic as usize] {
                false => 0,
                // The extremes find the most, and make timers fall due together.
                true => match random.u8(..4) {
                    0 => 1,
                    1 => last,
                    _ => random.u32(1..=last),
                },
            },
        };
        if option > 0 {
            self.trial.schedule.push(Deviation {
                topic,
                index,
                option,
            });
        }
        option
    }
}

/// Picks one of `options`, which outside an exploration is 0. `describe` puts any other in words.
fn choose(topic: Topic, options: u32, describe: impl FnOnce(u32) -> String) -> u32 {
    let chosen = with_underway(|underway| {
        let is_exact = matches!(underway.chooser, Chooser::Exact(_));
        (underway.choose(topic, options), is_exact)
    });
    let (option, is_exact) = chosen.unwrap_or_default();
    if option > 0 && is_exact {
        let difference = describe(option);
        with_underway(|Underway { trial, .. }| {
            let now = (trial.journals.last()).map_or(Duration::ZERO, |journal| journal.now());
            (trial.differences).push(format!("at {}, {difference}", show(now)));
        });
    }
    option
}

fn choose_for_lanes(choice: Choice) -> usize {
    let option = match choice {
        Choice::Woken(handlers) => choose(Topic::Order, handlers as u32, |option| {
            let number = option + 1;
            format!("{handlers} handlers are ready at once, and number {number} in line goes first")
        }),
        Choice::Yield => choose(Topic::Yield, 2, |_| {
            "a source lets the other ready tasks go first".to_owned()
        }),
    };
    option as usize
}

/// How long `call` takes: `usual`, or in an exploration perhaps another of `range`.
pub(crate) fn latency(
    usual: Duration,
    range: RangeInclusive<Duration>,
    call: &dyn Display,
) -> Duration {
    let (least, most) = range.into_inner();
    if (least, most) == (usual, usual) {
        return usual;
    }
    let steps = (most - least).as_millis().min(u128::from(u32::MAX) - 2) as u32;
    let delay = |option: u32| least + ms((option - 1).into());
    let describe = |option| {
        let (call, delay) = (shorten(&call.to_string(), 60), show(delay(option)));
        format!("{call} takes {delay} rather than {}", show(usual))
    };
    match choose(Topic::Latency, steps + 2, describe) {
        0 => usual,
        option => delay(option),
    }
}

/// Whether the work that is ready should run before the test's next event.
pub(crate) fn lets_work_go_first() -> bool {
    let describe = |_| "ready work runs before the test's next step".to_owned();
    choose(Topic::Interleave, 2, describe) > 0
}

pub(crate) fn is_exploring() -> bool {
    with_underway(|_| ()).is_some()
}

/// Has the exploration, if there is one, show this journal should the run fail.
pub(crate) fn enlist(journal: &Arc<Journal>) {
    with_underway(|underway| underway.trial.journals.push(journal.clone()));
}

pub(crate) fn fail_if_exploring(problem: &str, place: &Location<'_>) {
    if with_underway(|underway| underway.trial.place = place.to_string()).is_some() {
        panic::resume_unwind(Box::new(problem.to_owned()));
    }
}

/// Shrinking repeats a panic hundreds of times, so during a trial the hook only notes the place.
/// Other threads, and this one at other times, keep the hook that they had.
fn quieten_panics() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let place = || panic.location().map(Location::to_string);
            if with_underway(|it| it.trial.place = place().unwrap_or_default()).is_none() {
                usual(panic);
            }
        }));
    });
}
