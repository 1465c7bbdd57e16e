//! Following and merging, over connections that break.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use millrace_core::{BoxError, Source};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Hydrate, RedisBackend, Slot, Storage};
use millrace_state::Cubit;

use super::server::*;
use crate::sharing::counter;
use crate::support::*;

#[test]
#[ignore = "needs redis-server"]
fn two_hosts_count_visits_together() -> Result<(), BoxError> {
    let server = Server::new();
    let start = |url: &str| -> Result<_, BoxError> {
        // ANCHOR: open
        let storage = Storage::options().open_with(RedisBackend::new(url, "shop")?)?;
        // ANCHOR_END: open
        // ANCHOR: share
        let slot = Slot::new("visits")
            .follow()
            .merge(|base: &u64, ours, theirs| theirs + (ours - base));
        let visits = Cubit::new(0).hydrate(&storage, slot)?;
        visits.update(|visits| *visits += 1);
        // ANCHOR_END: share
        Ok(visits)
    };
    let hosts = [start(&url(server.port))?, start(&url(server.port))?];
    hosts.iter().for_each(|visits| wait_for(visits, 2));
    Ok(())
}

#[test]
#[ignore = "needs redis-server"]
fn a_follower_hears_of_changes_and_catches_up_on_those_that_it_missed() {
    let server = Server::new();
    let is_down = Arc::new(AtomicBool::new(false));
    let cuts = is_down.clone();
    let proxy = Proxy::to(&server, move |_, _| !cuts.load(Relaxed));
    let (ours, theirs) = (host_at(&url(proxy.port)), server.host());
    let count = counter(&ours, "count");
    let they_store = |value: i64, others| {
        (0..others).for_each(|id| _ = theirs.put(Slot::new("other").id(id), &value));
        theirs.put("count", &value).unwrap();
        theirs.flush_blocking().unwrap();
    };
    for (value, others) in [(1, 0), (2, 0), (3, 500)] {
        they_store(value, others);
        wait_for(&count, value);
    }
    is_down.store(true, Relaxed);
    they_store(4, 0);
    wait_until(|| server.ask::<Vec<String>>("PUBSUB CHANNELS").is_empty());
    assert_eq!(count.get(), 3);
    is_down.store(false, Relaxed);
    wait_for(&count, 4);

    drop((count, ours));
    assert_eq!(server.calls("publish"), 4, "nothing was written back");
    wait_until(|| server.ask::<Vec<String>>("PUBSUB CHANNELS").is_empty());
}

#[test]
#[ignore = "needs redis-server"]
fn a_failed_commit_is_settled_by_its_identity_and_not_by_its_bytes() {
    let _reports = Reports::collect();
    for lost in [Direction::Request, Direction::Reply] {
        let server = Server::new();
        let is_mended = Arc::new(AtomicBool::new(false));
        let (passes, mut has_committed, mut is_down) = (is_mended.clone(), false, false);
        let proxy = Proxy::to(&server, move |direction, bytes| {
            has_committed |= String::from_utf8_lossy(bytes).contains("PUBLISH");
            is_down |= has_committed && direction == lost;
            !is_down || passes.load(Relaxed)
        });
        let (ours, theirs) = (host_at(&url(proxy.port)), server.host());
        let counts = [&ours, &theirs].map(|host| counter(host, "count"));
        counts[0].update(|count| *count += 1);
        assert_fails(ours.flush_blocking(), Kind::Backend, &[]);
        counts[1].update(|count| *count += 1);
        theirs.flush_blocking().unwrap();
        is_mended.store(true, Relaxed);
        flush_until_stored(&ours);
        assert_eq!(server.host().get("count").unwrap(), Some(2));
        counts.iter().for_each(|count| wait_for(count, 2));
    }
}

#[test]
#[ignore = "needs redis-server, and waits for real timeouts"]
fn a_follower_gives_up_a_connection_that_has_gone_silent() {
    let server = Server::new();
    let proxy = Proxy::to(&server, |_, _| true);
    let count = counter(&host_at(&url(proxy.port)), "count");
    wait_until(|| server.calls("subscribe") == 1);
    proxy.silence();
    server.host().put("count", &1).unwrap();
    wait_for(&count, 1);
}

#[test]
#[ignore = "needs redis-server"]
fn hosts_log_in_choose_a_database_and_store_even_if_they_may_not_publish() {
    let server = Server::new();
    server.ask::<()>("ACL SETUSER loud on >a ~millrace:* &millrace:* +@all");
    server.ask::<()>("ACL SETUSER mute on >b ~millrace:* resetchannels +@all");
    let host = |user| {
        host_at(&format!(
            "redis://{user}@127.0.0.1:{}/2?protocol=resp3",
            server.port
        ))
    };
    let count = counter(&host("loud:a"), "count");
    for value in [1, 2] {
        host("loud:a").put("count", &value).unwrap();
        wait_for(&count, value);
    }
    host("mute:b").put("other", &3).unwrap();
    assert_eq!(host("loud:a").get("other"), Ok(Some(3)));
    assert_eq!(server.host().addresses(), Ok(vec![]));
}

const URL: &str = "MILLRACE_TEST_REDIS";

/// This test in a process of its own.
struct Host(Child);

impl Drop for Host {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

fn count_to_a_thousand(url: &str) {
    let (_reports, host) = (Reports::collect(), host_at(url));
    let slot = Slot::new("count").follow().merge(crate::sharing::add);
    let count = Cubit::new(0);
    wait_until(|| count.clone().hydrate(&host, slot.clone()).is_ok());
    for step in 0..1000 {
        count.update(|count| *count += 1);
        // Some changes are made while an earlier commit is still in question.
        match step % 2 {
            0 => drop(host.flush_blocking()),
            _ => flush_until_stored(&host),
        }
    }
    wait_for(&count, 3000);
    println!("\nended at {}", count.get());
}

#[test]
#[ignore = "needs redis-server"]
fn three_processes_count_to_3000_through_cuts_and_restarts() {
    if let Ok(url) = std::env::var(URL) {
        return count_to_a_thousand(&url);
    }
    let mut server = Server::with("--appendonly yes --appendfsync always");
    let (cuts, mut random) = (Arc::new(AtomicU64::new(0)), fastrand::Rng::with_seed(14));
    let counted = cuts.clone();
    let proxy = Proxy::to(&server, move |_, _| {
        let cuts = random.u8(..50) == 0;
        counted.fetch_add(u64::from(cuts), Relaxed);
        !cuts
    });
    let mut hosts = [(); 3].map(|()| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.arg(std::thread::current().name().unwrap());
        command.args(["--exact", "--include-ignored", "--nocapture"]);
        let command = command.env(URL, url(proxy.port)).stdout(Stdio::piped());
        Host(command.spawn().unwrap())
    });
    let reader = server.host();
    let total = || reader.get::<i64>("count").unwrap().unwrap_or(0);
    for at in [500, 1200, 2000] {
        wait_until(|| total() >= at);
        server.start();
    }
    for Host(process) in &mut hosts {
        let mut lines = BufReader::new(process.stdout.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap() == "ended at 3000"));
    }
    assert_eq!(total(), 3000);
    assert!(cuts.load(Relaxed) > 100);
}
