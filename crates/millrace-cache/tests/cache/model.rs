//! Random operations, against two lists in order of use.

use std::time::Duration;

use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{MemoryBackend, Storage};
use millrace_test::ms;
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep};

use crate::support::*;

const LIFE: Duration = ms(200);
const MEMORY_ENTRIES: usize = 3;
const MEMORY_BYTES: usize = 400;
const DISK_BYTES: usize = 900;
/// The header, and the JSON around a text under a key of one digit.
const RECORD_OVERHEAD: usize = 14 + 61;

#[derive(Clone)]
struct Item {
    key: u32,
    text: String,
    born: Instant,
    serial: u32,
}

#[derive(Default)]
struct Model {
    memory: Vec<Item>,
    disk: Vec<Item>,
    serial: u32,
}

fn touch(layer: &mut Vec<Item>, key: u32) -> Option<Item> {
    let item = layer.remove(layer.iter().position(|item| item.key == key)?);
    layer.push(item.clone());
    Some(item)
}

fn add(layer: &mut Vec<Item>, item: &Item, entries: usize, bytes: usize, overhead: usize) {
    let size = |item: &Item| item.text.len() + overhead;
    if size(item) <= bytes {
        layer.push(item.clone());
    }
    while layer.len() > entries || layer.iter().map(size).sum::<usize>() > bytes {
        layer.remove(0);
    }
}

impl Model {
    fn find(&mut self, key: u32, takes_expired: bool) -> Option<String> {
        let suits = |item: &Item| takes_expired || item.born.elapsed() < LIFE;
        let on_disk = touch(&mut self.disk, key);
        if let Some(item) = touch(&mut self.memory, key) {
            return Some(item).filter(suits).map(|item| item.text);
        }
        let item = on_disk.filter(suits)?;
        add(&mut self.memory, &item, MEMORY_ENTRIES, MEMORY_BYTES, 0);
        Some(item.text)
    }

    fn forget(&mut self, key: u32) {
        self.memory.retain(|item| item.key != key);
        self.disk.retain(|item| item.key != key);
    }

    fn store(&mut self, key: u32, text: String) {
        self.forget(key);
        self.serial += 1;
        let (born, serial) = (Instant::now(), self.serial);
        let item = Item {
            key,
            text,
            born,
            serial,
        };
        add(&mut self.memory, &item, MEMORY_ENTRIES, MEMORY_BYTES, 0);
        add(&mut self.disk, &item, 99, DISK_BYTES, RECORD_OVERHEAD);
    }
}

struct Fetch {
    key: u32,
    is_current: bool,
    reply: oneshot::Sender<Answer>,
    callers: Vec<JoinHandle<Answer>>,
}

fn start(backend: &MemoryBackend) -> (Storage, Texts) {
    let storage = simulated(backend);
    let cache = Cache::builder()
        .max_entries(MEMORY_ENTRIES)
        .max_bytes(MEMORY_BYTES, |_, text: &String| text.len())
        .ttl(LIFE)
        .patience(Duration::MAX)
        .open(&storage, Disk::new("texts", DISK_BYTES));
    (storage, cache.unwrap())
}

async fn play(seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut backend, mut model) = (MemoryBackend::new(), Model::default());
    let (mut storage, mut cache) = start(&backend);
    let mut fetches: Vec<Fetch> = Vec::new();
    for step in 0..300 {
        let (key, place) = (random.u32(..6), format!("seed {seed}, step {step}"));
        let size = random.choice([10, 100, 200, 500, 900]).unwrap();
        let text = format!("{step:size$}");
        let mut outdate = |all: bool| {
            for fetch in &mut fetches {
                fetch.is_current &= !all && fetch.key != key;
            }
        };
        match random.u32(..100) {
            0..15 => assert_eq!(cache.get(&key).await, model.find(key, false), "{place}"),
            15..25 => {
                let known = cache.last_known(&key).await.map(|known| known.value);
                assert_eq!(known, model.find(key, true), "{place}");
            }
            25..38 => {
                outdate(false);
                cache.insert(key, text.clone());
                model.store(key, text);
            }
            38..44 => {
                outdate(false);
                cache.invalidate(&key);
                model.forget(key);
            }
            44 => {
                outdate(true);
                cache.clear();
                model = Model::default();
            }
            45..68 => {
                let (reply, replied) = oneshot::channel();
                let caller = ask(&cache, key, async { replied.await.unwrap() }).await;
                let shared = (fetches.iter_mut()).find(|it| it.key == key && it.is_current);
                match (model.find(key, false), shared) {
                    (Some(text), _) => assert_eq!(caller.await.unwrap(), Ok(text), "{place}"),
                    (None, Some(fetch)) => fetch.callers.push(caller),
                    (None, None) => fetches.push(Fetch {
                        key,
                        is_current: true,
                        reply,
                        callers: vec![caller],
                    }),
                }
            }
            68..84 if !fetches.is_empty() => {
                let fetch = fetches.remove(random.usize(..fetches.len()));
                if !fetch.is_current && fetch.callers.is_empty() {
                    sleep(ms(1)).await;
                    assert!(fetch.reply.is_closed(), "{place}: a useless fetch went on");
                    continue;
                }
                let answer = Some(text).filter(|_| random.u8(..4) > 0);
                let answer = answer.ok_or(Fault::Offline);
                fetch.reply.send(answer.clone()).expect(&place);
                if let (Ok(text), true) = (&answer, fetch.is_current) {
                    model.store(fetch.key, text.clone());
                }
                for caller in fetch.callers {
                    assert_eq!(caller.await.unwrap(), answer, "{place}");
                }
                sleep(ms(1)).await;
            }
            84..88 if !fetches.is_empty() => {
                let index = random.usize(..fetches.len());
                let callers = &mut fetches[index].callers;
                if !callers.is_empty() {
                    callers.remove(0).abort();
                }
            }
            88..94 if fetches.is_empty() => {
                storage.flush().await.unwrap();
                backend = backend.after_crash();
                (storage, cache) = start(&backend);
                model.memory.clear();
                model.disk.sort_by_key(|item| item.serial);
            }
            _ => sleep(ms(random.u64(1..120))).await,
        }
        let metrics = cache.metrics().get();
        let held = (metrics.entries, metrics.disk_entries);
        assert_eq!(held, (model.memory.len(), model.disk.len()), "{place}");
        assert!(committed_bytes(&backend) <= DISK_BYTES, "{place}");
    }
    fetches
        .iter()
        .flat_map(|it| &it.callers)
        .for_each(JoinHandle::abort);
    drop(cache);
    sleep(ms(1)).await;
}

#[tokio::test(start_paused = true)]
async fn the_cache_agrees_with_a_simple_model() {
    for seed in 0..60 {
        play(seed).await;
    }
}
