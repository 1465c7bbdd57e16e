//! A family under random use, against a model that only counts users.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use millrace::Member;
use millrace::prelude::*;

use crate::support::*;

const KEYS: u8 = 3;

/// The open sources by key. A source is known by the number of its creation.
#[derive(Default)]
struct Model {
    open: BTreeMap<u8, Open>,
    made: u32,
}

struct Open {
    number: u32,
    unused_since: Option<u64>,
}

impl Model {
    fn ask(&mut self, key: u8) -> u32 {
        let open = self.open.entry(key).or_insert_with(|| {
            self.made += 1;
            let (number, unused_since) = (self.made, None);
            Open {
                number,
                unused_since,
            }
        });
        open.unused_since = None;
        open.number
    }

    fn expire(&mut self, now: u64, grace: u64, used: &[u32]) {
        self.open.retain(|_, open| {
            used.contains(&open.number) || now < *open.unused_since.get_or_insert(now) + grace
        });
    }
}

async fn check(seed: u64) {
    let (mut random, clock) = (fastrand::Rng::with_seed(seed), Clock::start());
    // Time passes in tens, so no deadline falls on a step.
    let grace = [0, 25][random.usize(..2)];
    let (count, created) = (AtomicU32::new(1), Log::new());
    let log = created.clone();
    let family = Family::new(move |_: &u8| {
        let source = Cubit::new(count.fetch_add(1, SeqCst));
        log.push(source.clone());
        source
    });
    let family = family.grace(ms(grace));
    let wanted = Observable::new(None);
    let (members, key) = (family.clone(), wanted.clone());
    let read = Computed::new(move || key.get().map(|key| members.get(key).get()));
    let (seen, _reader) = runs(move || read.get());

    let (mut model, mut sources) = (Model::default(), Vec::new());
    let (mut held, mut last_seen) = (Vec::<Member<Cubit<u32>>>::new(), None);
    for step in 0..60 {
        let key = random.u8(..KEYS);
        match random.u8(..12) {
            0..3 => {
                held.push(family.get(key));
                assert_eq!(held.last().unwrap().get(), model.ask(key), "seed {seed}");
            }
            3..7 if !held.is_empty() => drop(held.swap_remove(random.usize(..held.len()))),
            7..9 => wanted.set(random.bool().then_some(key)),
            9 => {
                family.remove(&key);
                model.open.remove(&key);
            }
            _ => wait(10).await,
        }
        let read = wanted.get().map(|key| model.ask(key));
        let used: Vec<_> = held.iter().map(Source::get).chain(read).collect();
        model.expire(clock.now(), grace, &used);

        sources.extend(created.take());
        let open = sources.iter().filter(|source| !source.is_closed());
        let mut expected: Vec<_> = model.open.values().map(|open| open.number).collect();
        expected.sort_unstable();
        last_seen = seen.take().pop().unwrap_or(last_seen);
        let keys = (0..KEYS).filter(|key| family.contains(key));
        assert_eq!(
            (open.map(Source::get).collect(), keys.collect(), last_seen),
            (expected, Vec::from_iter(model.open.keys().copied()), read),
            "seed {seed}, step {step}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn the_open_sources_are_those_in_use_or_in_their_grace_period() {
    for seed in 0..200 {
        check(seed).await;
    }
}
