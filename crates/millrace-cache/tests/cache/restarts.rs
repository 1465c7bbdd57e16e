use millrace_cache::{Cache, Disk};
use millrace_core::{Run, Source, batch, concurrent};
use millrace_hydrate::{MemoryBackend, Storage};
use millrace_state::Cubit;
use millrace_test::{Flow, ms, secs};
use tokio::time::sleep;

use crate::support::*;

#[test]
fn expiry_is_exact_across_a_flows_restart_and_crash() {
    let opened = std::rc::Rc::new(std::cell::RefCell::new(None));
    let latest = opened.clone();
    let mut flow = Flow::with_storage(move |storage| {
        latest.replace(Some(on_disk(storage)));
        Ok(Cubit::new(()))
    });
    let cache = || opened.borrow().clone().unwrap();
    let filling = cache();
    flow.source().run(concurrent(), |_| async move {
        let _ = filling.get_or_fetch(&1, || after(secs(1), ok("a"))).await;
        Ok(())
    });
    flow.advance(secs(21));
    flow.restart();
    flow.advance(secs(20));
    flow.crash();
    flow.advance(secs(20) - ms(1));
    assert_eq!(flow.block_on(cache().get(&1)), some("a"));
    flow.advance(ms(1));
    assert_eq!(flow.block_on(cache().get(&1)), None);

    flow.restart();
    assert_eq!(flow.block_on(cache().get(&1)), None);
    let known = flow.block_on(cache().last_known(&1)).unwrap();
    assert_eq!((known.age, known.is_fresh), (Some(TTL), false));
    opened.take();
}

#[tokio::test(start_paused = true)]
async fn a_shorter_ttl_applies_to_what_is_stored_already() {
    let (_backend, storage, cache) = restarted_with("a").await;
    drop(cache);
    sleep(secs(10)).await;
    let hasty = Texts::builder().ttl(secs(10));
    let cache = hasty.open(&storage, Disk::new("texts", 1_000)).unwrap();
    assert_eq!(cache.get(&1).await, None);
}

#[tokio::test(start_paused = true)]
async fn an_invalidation_survives_a_kill_after_a_flush_or_the_write_delay() {
    for waits_for_flush in [true, false] {
        let (backend, storage, cache) = restarted_with("a").await;
        cache.invalidate(&1);
        match waits_for_flush {
            true => storage.flush().await.unwrap(),
            false => sleep(ms(26)).await,
        }
        assert_eq!(after_kill(&backend).last_known(&1).await, None);
    }
}

#[tokio::test(start_paused = true)]
async fn an_invalidation_catches_a_record_at_every_point_of_its_way_to_the_disk() {
    for wait in (0..60).step_by(5) {
        let backend = MemoryBackend::new();
        backend.delay_writes(ms(20));
        let storage = simulated(&backend);
        let cache = on_disk(&storage);
        cache.insert(1, "a".to_owned());
        sleep(ms(wait)).await;
        batch(|| cache.invalidate(&1));
        storage.flush().await.unwrap();
        assert_eq!(committed_bytes(&backend), 0, "after {wait} ms");
    }
}

#[tokio::test(start_paused = true)]
async fn the_disks_bound_holds_at_every_moment_of_many_lives() {
    let mut backend = MemoryBackend::new();
    for life in 0..5 {
        backend = backend.after_crash();
        backend.delay_writes(ms(7));
        let cache = within(&simulated(&backend), 1_000);
        for key in 0..40 {
            cache.insert(life * 40 + key, "x".repeat(100));
            sleep(ms(9)).await;
            assert!(committed_bytes(&backend) <= 1_000);
        }
        assert!(committed_bytes(&backend) > 0);
    }
}

#[tokio::test(start_paused = true)]
async fn a_lower_bound_trims_the_oldest_at_the_start() {
    let backend = MemoryBackend::new();
    let storage = simulated(&backend);
    let cache = on_disk(&storage);
    (1..=12).for_each(|key| cache.insert(key, "x".repeat(1_000)));
    cache.insert(13, "x".repeat(3_000));
    storage.flush().await.unwrap();
    drop(cache);

    let cache = within(&storage, 2_500);
    storage.flush().await.unwrap();
    assert!(cache.get(&11).await.is_some() && cache.get(&12).await.is_some());
    assert_eq!(committed_bytes(&backend), cache.metrics().get().disk_bytes);
    assert_eq!(cache.metrics().get().disk_entries, 2);
}

#[tokio::test]
async fn entries_and_invalidations_survive_in_a_real_folder() {
    let folder = tempfile::tempdir().unwrap();
    let start = || -> Texts {
        let storage = Storage::open(&folder).unwrap();
        (Cache::builder().open(&storage, Disk::new("texts", 1 << 20))).unwrap()
    };
    let large = "é".repeat(50_000);
    let cache = start();
    cache.insert(1, large.clone());
    cache.insert(2, "b".to_owned());
    drop(cache);
    start().invalidate(&2);
    let cache = start();
    assert_eq!(cache.get(&1).await, Some(large));
    assert_eq!(cache.last_known(&2).await, None);
}

#[test]
fn a_cache_that_is_never_dropped_does_not_stop_the_storage_from_writing_when_it_is() {
    let backend = MemoryBackend::new();
    let options = Storage::options().write_delay(secs(3_600));
    let storage = options.open_with(backend.clone()).unwrap();
    let _in_a_static = on_disk(&storage);
    storage.put("draft", &7).unwrap();
    drop(storage);
    let next = Storage::options().open_with(backend.after_crash()).unwrap();
    assert_eq!(next.get("draft").unwrap(), Some(7));
}
