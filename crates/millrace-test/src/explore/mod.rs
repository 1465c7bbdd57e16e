//! Running one test under many schedules.

mod race;
mod schedule;
mod shrink;
mod trial;

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use fastrand::Rng;
pub use race::{Explored, Race};
use schedule::{Plan, exact_seed, size};
use shrink::shrink;
use trial::Trial;
pub(crate) use trial::{enlist, fail_if_exploring, is_exploring, latency, lets_work_go_first};

/// Shrinking can stick at a schedule that is not the smallest, so this many failures are tried.
const FAILURES_TO_SHRINK: usize = 4;

/// Looks for races by running a flow test under many schedules, on the real lanes.
///
/// Each schedule varies how long [`Fake`](crate::Fake)s take, which of the handlers that are ready
/// goes first, which source does, and whether ready work runs between two steps of the test. The
/// first is the plain one. A run fails if it panics: through a broken
/// [`invariant`](crate::Flow::invariant), an expectation or an assertion.
///
/// The test must create all that it uses, fakes included, each time it is called.
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// # use millrace_test::*;
/// let show_the_last_page_asked_for = |transformer: Transformer| {
///     let fetch = Fake::new("fetch").always(Reply::with(|page: &u32| *page).after(ms(50)));
///     let flow = Flow::new(|| Cubit::new(0));
///     for page in [1, 2] {
///         let fetch = fetch.clone();
///         flow.source().run(transformer.clone(), move |shown| async move {
///             shown.emit(fetch.call(page).await);
///             Ok(())
///         });
///         flow.advance(ms(10));
///     }
///     flow.run_until_idle();
///     flow.expect_now(2);
/// };
///
/// let race = Explorer::new().search(|| show_the_last_page_asked_for(concurrent())).unwrap_err();
/// assert_eq!(race.differences().len(), 1);
/// Explorer::new().check(|| show_the_last_page_asked_for(restartable()));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Explorer {
    schedules: usize,
    sample: u64,
    replay: Option<u64>,
}

impl Default for Explorer {
    fn default() -> Self {
        Self::new()
    }
}

impl Explorer {
    /// An explorer of 1,000 schedules, which are the same on every run.
    pub fn new() -> Self {
        Self {
            schedules: 1_000,
            sample: 0,
            replay: None,
        }
    }

    /// Sets how many schedules to run.
    ///
    /// # Panics
    ///
    /// If that is none.
    #[track_caller]
    pub fn schedules(mut self, schedules: usize) -> Self {
        assert!(
            schedules > 0,
            "0 schedules would test nothing: use 1 or more"
        );
        self.schedules = schedules;
        self
    }

    /// Draws another sample of schedules: give a nightly job the date.
    pub fn sample(mut self, sample: u64) -> Self {
        self.sample = sample;
        self
    }

    /// Runs only the schedule of a [`Race`] with this seed.
    ///
    /// An even seed spells its schedule out, and runs the test once. An odd one is given when the
    /// schedule is too long for that: it repeats the random run, and the shrinking after it.
    pub fn replay(mut self, seed: u64) -> Self {
        self.replay = Some(seed);
        self
    }

    /// Like [`search`](Self::search), for a test.
    ///
    /// # Panics
    ///
    /// With the report of the [`Race`], if there is one.
    #[track_caller]
    pub fn check(&self, test: impl FnMut()) -> Explored {
        match self.search(test) {
            Ok(explored) => explored,
            Err(race) => panic!("{race}"),
        }
    }

    /// Runs `test` under each schedule. Its panics are not printed meanwhile.
    ///
    /// # Errors
    ///
    /// The smallest failing schedule that could be found.
    ///
    /// # Panics
    ///
    /// Inside another exploration.
    #[track_caller]
    pub fn search(&self, mut test: impl FnMut()) -> Result<Explored, Box<Race>> {
        assert!(
            !is_exploring(),
            "explorations cannot be nested: the outer one varies everything already"
        );
        let mut random = Rng::with_seed(self.sample);
        let random_seeds = std::iter::repeat_with(|| u64::from(random.u32(..) | 1));
        let seeds = [self.replay.unwrap_or(0)].into_iter().chain(random_seeds);
        let limit = self.replay.map_or(self.schedules, |_| 1);

        let (mut schedules, mut distinct, mut failures) = (0, HashSet::new(), Vec::new());
        for seed in seeds.take(limit) {
            let trial = Trial::run(Plan::from_seed(seed), &mut test);
            schedules += 1;
            distinct.insert(BuildHasherDefault::<DefaultHasher>::new().hash_one(&trial.schedule));
            if trial.problem.is_none() {
                if trial.choices == 0 {
                    break;
                }
                continue;
            }
            if self.replay.is_some() && seed % 2 == 0 {
                return Err(Race::new(seed, trial, true).into());
            }
            let again = Trial::run(Plan::Exact(trial.schedule.clone()), &mut test);
            if again.problem.is_none() || again.place != trial.place {
                return Err(Race::new(seed, trial, false).into());
            }
            let smallest = shrink(again, &mut test);
            let is_least = smallest.schedule.len() <= 1;
            failures.push((seed, smallest));
            if is_least || failures.len() == FAILURES_TO_SHRINK {
                break;
            }
        }

        let smallest = (failures.into_iter()).min_by_key(|(_, trial)| size(&trial.schedule));
        let Some((seed, trial)) = smallest else {
            let distinct = distinct.len();
            return Ok(Explored {
                schedules,
                distinct,
            });
        };
        let again = Trial::run(Plan::Exact(trial.schedule.clone()), &mut test);
        let is_repeatable = again.problem.is_some() && again.place == trial.place;
        let seed = exact_seed(&trial.schedule).unwrap_or(seed);
        Err(Race::new(seed, trial, is_repeatable).into())
    }
}
