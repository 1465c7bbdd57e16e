use std::sync::{Arc, Mutex};

use futures::future::join_all;
use millrace_cache::{Cache, Disk};
use millrace_core::Source;
use millrace_hydrate::{Backend, Encryption, MemoryBackend, Storage, StorageErrorKind};
use millrace_test::ms;
use tokio::time::sleep;

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn an_entry_from_disk_is_promoted_to_memory() {
    let (backend, _storage, cache) = restarted_with("a").await;
    assert_eq!(cache.metrics().get().entries, 0);
    assert_eq!(cache.get_or_fetch(&1, no_fetch).await, ok("a"));
    backend.fail_reads(true);
    assert_eq!(cache.get_or_fetch(&1, no_fetch).await, ok("a"));
}

#[tokio::test(start_paused = true)]
async fn what_memory_cannot_hold_is_read_from_disk_even_before_it_is_written() {
    let storage = simulated(&MemoryBackend::new());
    let tiny = Cache::builder().max_bytes(2, |_, text: &String| text.len());
    let cache: Texts = tiny.open(&storage, Disk::new("texts", 1_000)).unwrap();
    cache.insert(1, "long".to_owned());
    assert_eq!(cache.get(&1).await, some("long"));
    storage.flush().await.unwrap();
    assert_eq!(cache.get(&1).await, some("long"));
    assert_eq!(cache.metrics().get().disk_hits, 2);
}

#[tokio::test(start_paused = true)]
async fn concurrent_misses_share_one_read() {
    let (backend, _storage, cache) = restarted_with("a").await;
    let (reports, _guard) = Reports::start();
    let backend = backend.after_crash();
    let watched = on_disk(&simulated(&backend));
    backend.delay_reads(ms(20));
    backend.fail_reads(true);
    assert_eq!(
        join_all((0..5).map(|_| watched.get(&1))).await,
        vec![None; 5]
    );
    reports.expect_one("injected read fault");
    let found = join_all((0..5).map(|_| cache.get(&1))).await;
    assert_eq!(found, vec![some("a"); 5]);
}

#[tokio::test(start_paused = true)]
async fn a_read_whose_first_caller_is_cancelled_is_taken_over() {
    let (backend, _storage, cache) = restarted_with("a").await;
    backend.delay_reads(ms(20));
    let first = ask(&cache, 1, async { ok("fetched") }).await;
    let second = ask(&cache, 1, async { ok("fetched") }).await;
    first.abort();
    assert_eq!(second.await.unwrap(), ok("a"));
}

#[tokio::test(start_paused = true)]
async fn invalidating_and_inserting_beat_a_read_in_progress() {
    let acts: [(fn(&Texts), _); 3] = [
        (|cache| cache.invalidate(&1), None),
        (|cache| cache.clear(), None),
        (|cache| cache.insert(1, "mine".to_owned()), Some("mine")),
    ];
    for (act, left) in acts {
        let (backend, _storage, cache) = restarted_with("old").await;
        backend.delay_reads(ms(20));
        let caller = ask(&cache, 1, async { ok("fetched") }).await;
        act(&cache);
        assert_eq!(caller.await.unwrap(), ok(left.unwrap_or("fetched")));
        assert_eq!(cache.get(&1).await.as_deref(), left);
    }
}

#[tokio::test(start_paused = true)]
async fn a_value_that_was_read_just_before_its_invalidation_is_not_promoted() {
    let (_backend, storage, earlier) = restarted_with("old").await;
    drop(earlier);
    // The weigher runs between the read and the promotion.
    let to_invalidate = Arc::new(Mutex::new(None::<Texts>));
    let slot = to_invalidate.clone();
    let weigh = move |key: &u32, _: &String| {
        slot.lock().unwrap().take().unwrap().invalidate(key);
        1
    };
    let builder = Cache::builder().max_bytes(10, weigh);
    let cache = builder.open(&storage, Disk::new("texts", 1_000)).unwrap();
    *to_invalidate.lock().unwrap() = Some(cache.clone());
    assert_eq!(cache.get(&1).await, None);
    assert_eq!(cache.metrics().get().entries, 0);
    assert!(to_invalidate.lock().unwrap().is_none());
}

#[tokio::test(start_paused = true)]
async fn an_entry_that_expires_while_it_is_read_is_a_miss() {
    let (backend, _storage, cache) = restarted_with("a").await;
    sleep(TTL - ms(10)).await;
    backend.delay_reads(ms(20));
    assert_eq!(cache.get(&1).await, None);
}

#[tokio::test(start_paused = true)]
async fn a_hit_in_memory_keeps_the_entry_on_disk_too() {
    let backend = MemoryBackend::new();
    let storage = simulated(&backend);
    let cache = within(&storage, 2_500);
    for key in 1..=9 {
        cache.insert(key, "x".repeat(1_000));
        cache.get(&1).await;
    }
    storage.flush().await.unwrap();
    let next = after_kill(&backend);
    assert!(next.get(&1).await.is_some() && next.get(&9).await.is_some());
    assert_eq!(next.metrics().get().disk_entries, 2);
}

#[tokio::test(start_paused = true)]
async fn a_value_over_the_disks_budget_stays_in_memory_and_takes_its_old_record_away() {
    let backend = MemoryBackend::new();
    let storage = simulated(&backend);
    let cache = within(&storage, 500);
    (1..=2).for_each(|key| cache.insert(key, "small".to_owned()));
    storage.flush().await.unwrap();
    cache.insert(1, "x".repeat(501));
    storage.flush().await.unwrap();

    assert_eq!(cache.get(&1).await, Some("x".repeat(501)));
    assert_eq!(cache.metrics().get().oversized, 1);
    let next = after_kill(&backend);
    assert_eq!(next.last_known(&1).await, None);
    assert_eq!(next.get(&2).await, some("small"));
}

#[tokio::test(start_paused = true)]
async fn a_name_has_one_live_cache_and_names_do_not_mix() {
    let (_backend, storage, cache) = restarted_with("a").await;
    let open = |name| Texts::builder().open(&storage, Disk::new(name, 1_000));
    let error = open("texts").unwrap_err();
    assert_eq!(error.kind(), StorageErrorKind::KeyInUse);
    for name in ["text", "texts2", "texts/1", ""] {
        let other = open(name).unwrap();
        assert_eq!(other.get(&1).await, None);
        other.clear();
    }
    assert_eq!(cache.get(&1).await, some("a"));
}

#[tokio::test(start_paused = true)]
async fn clearing_the_storage_takes_the_records_that_are_not_written_yet_too() {
    let (backend, storage, cache) = restarted_with("a").await;
    cache.insert(2, "b".to_owned());
    storage.clear();
    storage.flush().await.unwrap();
    assert_eq!(committed_bytes(&backend), 0);
    assert_eq!(cache.get(&1).await, None);
    assert_eq!(cache.metrics().get().disk_errors, 0);
}

type Secrets = Cache<String, String, ()>;

fn secrets(backend: &MemoryBackend, encryption: Encryption) -> (Storage, Secrets) {
    let options = Storage::options().encrypt(encryption);
    let storage = options.open_simulated(backend).unwrap();
    let cache = Cache::builder().open(&storage, Disk::new("secrets", 1_000));
    (storage, cache.unwrap())
}

#[tokio::test(start_paused = true)]
async fn an_encrypted_storage_shows_neither_keys_nor_values() {
    let (mut backend, (old, new)) = (MemoryBackend::new(), ([1; 32], [2; 32]));
    let (storage, cache) = secrets(&backend, Encryption::new(&old));
    cache.insert("diagnosis".to_owned(), "measles".to_owned());
    storage.flush().await.unwrap();

    let path = "state/millrace.cache.secrets/1";
    assert_eq!(backend.keys("state/").unwrap(), [path]);
    let record = backend.get(path).unwrap().unwrap();
    let text = String::from_utf8_lossy(&record);
    assert!(!text.contains("diagnosis") && !text.contains("measles"));

    let rotated = Encryption::new(&new).or_previous(&old);
    let (_storage, cache) = secrets(&backend.after_crash(), rotated);
    assert_eq!(cache.get("diagnosis").await, some("measles"));
}

#[tokio::test(start_paused = true)]
async fn what_was_invalidated_under_the_wrong_key_does_not_return_with_the_right_one() {
    let (backend, (reports, _guard)) = (MemoryBackend::new(), Reports::start());
    let start = |key| secrets(&backend, Encryption::new(&[key; 32])).1;
    start(1).insert("token".to_owned(), "old".to_owned());
    start(2).invalidate("token");
    reports.expect_one("the encryption key is wrong");
    assert_eq!(start(1).last_known("token").await, None);
}
