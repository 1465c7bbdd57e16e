//! Random overlapping calls, against a model that knows when each began and what each key holds.
//!
//! Calls and inserts are numbered as they begin, and a value or an error is the number of the one
//! that made it.

use std::collections::{BTreeMap, BTreeSet};
use std::future::pending;
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use futures::FutureExt;
use futures::future::BoxFuture;
use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{MemoryBackend, Storage};
use millrace_test::{ms, secs};
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, timeout};

use crate::support::simulated;

const KEYS: usize = 3;
const LIFE: Duration = secs(20);
const MOST_FETCHES: usize = 6;

type Numbers = Cache<usize, u32, u32>;

#[derive(Default)]
struct Model {
    next: u32,
    /// For each key, the first number that no invalidation, insert or clear has outdated.
    floors: [u32; KEYS],
    cleared_at: u32,
    held: [Option<u32>; KEYS],
    born: BTreeMap<u32, Instant>,
    /// The key and the floor that each running fetch began with.
    running: BTreeMap<u32, (usize, u32)>,
    /// The calls that began a fetch, but for those that a crowd of others may have displaced.
    entitled: BTreeSet<u32>,
    /// The calls made by a fetch from before a clear.
    outdated: BTreeSet<u32>,
    broken: BTreeSet<&'static str>,
}

impl Model {
    fn number(&mut self) -> u32 {
        self.next += 1;
        self.next - 1
    }

    fn forget(&mut self, key: usize) {
        (self.floors[key], self.held[key]) = (self.next, None);
    }

    fn begin_fetch(&mut self, number: u32, key: usize, floor: u32) {
        self.running.insert(number, (key, floor));
        self.entitled.insert(number);
        let of_key = || self.running.iter().filter(|(_, it)| it.0 == key);
        if of_key().count() > MOST_FETCHES {
            of_key().for_each(|(number, _)| _ = self.entitled.remove(number));
        }
    }

    fn arrive(&mut self, key: usize, number: u32) {
        self.born.insert(number, Instant::now());
        if number >= self.floors[key] && !self.outdated.contains(&number) {
            self.held[key] = Some(number);
        }
    }

    fn require(&mut self, holds: bool, rule: &'static str) {
        self.broken.extend((!holds).then_some(rule));
    }
}

#[derive(Clone, Copy)]
enum Plan {
    Succeeds,
    Fails,
    Panics,
    Hangs,
    Needs(usize),
}

#[derive(Clone)]
struct App {
    cache: Numbers,
    model: Arc<Mutex<Model>>,
}

struct Running(Arc<Mutex<Model>>, u32);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.lock().unwrap().running.remove(&self.1);
    }
}

impl App {
    fn model(&self) -> MutexGuard<'_, Model> {
        self.model.lock().unwrap()
    }

    /// `root` is the outermost call on whose behalf this one is made.
    async fn call(self, key: usize, plan: (Duration, Plan), refreshes: bool, root: Option<u32>) {
        let (number, floor, began, is_outdated) = {
            let mut model = self.model();
            let number = model.number();
            let is_outdated = root.is_some_and(|root| root < model.cleared_at);
            model.outdated.extend(is_outdated.then_some(number));
            let floor = if is_outdated { 0 } else { model.floors[key] };
            (number, floor, Instant::now(), is_outdated)
        };
        let fetch = || (self.clone()).fetch(key, floor, number, plan, root.unwrap_or(number));
        let answer = match refreshes {
            true => self.cache.refresh(&key, fetch).await,
            false => self.cache.get_or_fetch(&key, fetch).await,
        };
        let mut model = self.model();
        if let Ok(value) = answer {
            let is_of_its_time = number < model.cleared_at || !model.outdated.contains(&value);
            let is_current = is_outdated || (value >= floor && is_of_its_time);
            model.require(is_current, "nothing from before a clear is served after it");
            let is_fresh = began < model.born[&value] + LIFE;
            model.require(is_fresh, "nothing expired is served");
        } else {
            let is_its_own = answer == Err(number) || !model.entitled.contains(&number);
            model.require(is_its_own, "a caller gets its own fetch's answer");
        }
    }

    fn fetch(
        self,
        key: usize,
        floor: u32,
        number: u32,
        (delay, plan): (Duration, Plan),
        root: u32,
    ) -> BoxFuture<'static, Result<u32, u32>> {
        self.model().begin_fetch(number, key, floor);
        let running = Running(self.model.clone(), number);
        Box::pin(async move {
            let _running = running;
            sleep(delay).await;
            match plan {
                Plan::Succeeds => {}
                Plan::Fails => return Err(number),
                Plan::Panics => resume_unwind(Box::new(())),
                Plan::Hangs => pending().await,
                Plan::Needs(other) => {
                    let plan = (ms(5), Plan::Succeeds);
                    self.clone().call(other, plan, false, Some(root)).await;
                }
            }
            self.model().arrive(key, number);
            Ok(number)
        })
    }

    async fn check_contents(&self, backend: &MemoryBackend) {
        backend.delay_reads(Duration::ZERO);
        for key in 0..KEYS {
            // A read that began while the disk was slow may be shared, and be a counted miss.
            let found = loop {
                let errors = self.cache.metrics().get().disk_errors;
                let found = self.cache.last_known(&key).await.map(|known| known.value);
                if self.cache.metrics().get().disk_errors == errors {
                    break found;
                }
                sleep(secs(1)).await;
            };
            let mut model = self.model();
            let is_as_modelled = found == model.held[key];
            model.require(is_as_modelled, "a key holds its latest current value");
        }
    }

    fn check_fetches(&self) {
        let (mut model, mut counts) = (self.model(), BTreeMap::<_, usize>::new());
        for (_, began_with) in (model.running.iter()).filter(|it| !model.outdated.contains(it.0)) {
            *counts.entry(*began_with).or_default() += 1;
        }
        let is_bounded = counts.values().all(|count| *count <= MOST_FETCHES);
        model.require(is_bounded, "the fetches of a key are bounded");
    }

    async fn outlast_a_stall(&self, backend: &MemoryBackend, limit: Duration) {
        backend.delay_reads(secs(3600));
        let mut is_answered = false;
        for _ in 0..15 {
            is_answered |= timeout(limit, self.cache.last_known(&0)).await.is_ok();
        }
        self.model()
            .require(is_answered, "a stalled disk is a miss");
    }
}

fn start(backend: &MemoryBackend, model: &Arc<Mutex<Model>>) -> (Storage, App) {
    let storage = simulated(backend);
    let builder = Cache::builder().max_entries(1).ttl(LIFE).patience(secs(1));
    let cache = builder.open(&storage, Disk::new("numbers", 1 << 20));
    let (cache, model) = (cache.unwrap(), model.clone());
    (storage, App { cache, model })
}

async fn play(seed: u64) -> BTreeSet<&'static str> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut backend, model) = (MemoryBackend::new(), Arc::default());
    let (mut storage, mut app) = start(&backend, &model);
    let mut calls: Vec<JoinHandle<()>> = Vec::new();
    let is_server_down = seed.is_multiple_of(4);
    for _ in 0..200 {
        let key = random.usize(..KEYS);
        match random.u8(..100) {
            0..40 => {
                let plan = match random.u8(..10) {
                    1.. if is_server_down => Plan::Hangs,
                    0..4 => Plan::Succeeds,
                    4..6 => Plan::Fails,
                    6 => Plan::Panics,
                    _ => Plan::Needs(random.usize(..KEYS)),
                };
                let delay = ms(random.choice([3, 40, 700, 2_500]).unwrap());
                let call = (app.clone()).call(key, (delay, plan), random.u8(..4) == 0, None);
                let limit = random.choice([ms(2), ms(300), Duration::MAX]).unwrap();
                calls.push(tokio::spawn(timeout(limit, call).map(drop)));
            }
            40..58 if is_server_down => sleep(secs(1)).await,
            40..46 => {
                app.model().forget(key);
                let number = app.model().number();
                app.model().arrive(key, number);
                app.cache.insert(key, number);
            }
            46..52 => {
                app.model().forget(key);
                app.cache.invalidate(&key);
            }
            52..55 => {
                (0..KEYS).for_each(|key| app.model().forget(key));
                let now = app.model().next;
                app.model().cleared_at = now;
                app.cache.clear();
            }
            55..62 if !calls.is_empty() => calls.remove(random.usize(..calls.len())).abort(),
            62..72 => backend.delay_reads(ms(random.choice([0, 15, 200]).unwrap())),
            72..77 => app.check_contents(&backend).await,
            77 => (app.outlast_a_stall(&backend, ms(random.u64(100..3_000)))).await,
            78..80 if !is_server_down => {
                backend.delay_reads(Duration::ZERO);
                let ring = random.usize(1..=KEYS);
                for key in 0..ring {
                    let plan = (ms(40), Plan::Needs((key + 1) % ring));
                    calls.push(tokio::spawn(app.clone().call(key, plan, true, None)));
                }
                sleep(secs(120)).await;
                let have_ended = calls.iter().all(JoinHandle::is_finished);
                app.model()
                    .require(have_ended, "no fetches wait for each other");
                calls.drain(..).for_each(|call| call.abort());
                app.check_contents(&backend).await;
                storage.flush().await.unwrap();
                backend = backend.after_crash();
                (storage, app) = start(&backend, &model);
                app.check_contents(&backend).await;
            }
            _ => sleep(ms(random.choice([1, 10, 150, 1_100]).unwrap())).await,
        }
        sleep(ms(1)).await;
        app.check_fetches();
    }
    calls.iter().for_each(JoinHandle::abort);
    let broken = std::mem::take(&mut app.model().broken);
    // The fetches hold the cache, so only this ends those that hang.
    app.cache.clear();
    broken
}

#[tokio::test(start_paused = true)]
async fn overlapping_calls_keep_every_rule() {
    let mut seeds_by_broken_rule = BTreeMap::<_, Vec<u64>>::new();
    for seed in 0..120 {
        for rule in play(seed).await {
            seeds_by_broken_rule.entry(rule).or_default().push(seed);
        }
    }
    assert_eq!(seeds_by_broken_rule, BTreeMap::new());
}
