//! What a commit costs, and how it fails.

use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use millrace_core::batch;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Backend, Change, Expected, RedisBackend, Slot, Storage};

use super::server::*;
use crate::support::*;

fn put_many(storage: &Storage, name: &str, count: u32) {
    batch(|| (0..count).for_each(|id| _ = storage.put(Slot::new(name).id(id), &id).unwrap()));
}

#[test]
#[ignore = "needs redis-server"]
fn a_commit_is_one_trip_with_a_fixed_number_of_commands_for_each_key() {
    let server = Server::new();
    let (trips, mut last) = (Arc::new(AtomicU64::new(0)), Direction::Reply);
    let counted = trips.clone();
    let proxy = Proxy::to(&server, move |direction, _| {
        let turns = std::mem::replace(&mut last, direction) != direction;
        counted.fetch_add(u64::from(turns && direction == Direction::Request), Relaxed);
        true
    });
    let mut backend = RedisBackend::new(&url(proxy.port), "app").unwrap();
    let keys: Vec<_> = (0..20_000).map(|number| number.to_string()).collect();
    for expected in [Expected::Nothing, Expected::Value(b"1")] {
        let changes = keys
            .iter()
            .map(|it| Change::put(it, b"1").expecting(expected));
        backend.commit(&changes.collect::<Vec<_>>()).unwrap();
    }
    assert_eq!(trips.load(Relaxed), 2);
    let calls = ["eval", "watch", "hexists", "hmget", "hset"].map(|it| server.calls(it));
    assert_eq!(calls, [2, 0, 40_000, 20_000, 40_000]);
}

#[test]
#[ignore = "needs redis-server"]
fn puts_and_listings_read_their_records_together() {
    let server = Server::new();
    let host = server.host();
    put_many(&host, "row", 500);
    host.flush_blocking().unwrap();
    // The format, the records that are replaced, and the commit.
    assert_eq!(server.calls("eval"), 3);
    assert_eq!(host.list("row").unwrap().len(), 500);
    assert_eq!(server.calls("eval"), 3 + server.calls("scan") + 1);
}

#[test]
#[ignore = "needs redis-server"]
fn a_full_server_refuses_a_commit_whole_and_briefly_and_can_be_cleared() {
    let server = Server::new();
    let host = server.host();
    put_many(&host, "old", 3);
    host.flush_blocking().unwrap();
    server.ask::<()>("CONFIG SET maxmemory 1");
    put_many(&host, "new", 500);
    let message = assert_fails(host.flush_blocking(), Kind::Backend, &["maxmemory"]);
    assert!(message.len() < 400, "{message}");
    assert_eq!(server.host().addresses().unwrap().len(), 3);

    host.clear();
    host.flush_blocking().unwrap();
    assert_eq!(server.host().addresses().unwrap(), []);
}

#[test]
#[ignore = "needs redis-server"]
fn a_key_of_another_type_fails_a_commit_before_any_of_it_is_written() {
    let server = Server::new();
    server.ask::<()>("SET millrace:app:b text");
    let mut backend = server.backend("app");
    let error = backend.commit(&[Change::put("a", b"1"), Change::put("b", b"1")]);
    assert!(error.unwrap_err().to_string().contains("WRONGTYPE"));
    assert_eq!(backend.get("a").unwrap(), None);
}

#[test]
#[ignore = "needs redis-server"]
fn the_format_is_written_again_after_an_empty_restart() {
    let mut server = Server::new();
    let host = server.host();
    for _ in 0..2 {
        put_many(&host, "row", 1);
        host.flush_blocking().unwrap();
        assert_eq!(server.ask::<String>("HGET millrace:app:format value"), "1");
        server.start();
    }
}

#[test]
#[ignore = "needs redis-server"]
fn a_commit_that_arrives_after_it_was_given_up_is_not_applied() {
    let server = Server::new();
    let late = Arc::new(Mutex::new(Vec::new()));
    let held = late.clone();
    let proxy = Proxy::to(&server, move |_, bytes| {
        let is_commit = String::from_utf8_lossy(bytes).contains("PUBLISH");
        is_commit
            .then(|| held.lock().unwrap().extend(bytes))
            .is_none()
    });
    let mut backend = RedisBackend::new(&url(proxy.port), "app").unwrap();
    backend.commit(&[Change::put("a", b"1")]).unwrap_err();
    assert_eq!(backend.last_commit_applied().unwrap(), Some(false));

    let mut socket = std::net::TcpStream::connect(("127.0.0.1", server.port)).unwrap();
    (socket.write_all(&[&late.lock().unwrap()[..], b"QUIT\r\n"].concat())).unwrap();
    assert!(
        std::io::read_to_string(socket)
            .unwrap()
            .contains("given up")
    );
    assert_eq!(backend.get("a").unwrap(), None);
}

#[test]
#[ignore = "waits for a real timeout"]
fn a_silent_server_is_sent_one_command_and_costs_one_timeout() {
    let (listener, port) = listen();
    let mut backend = RedisBackend::new(&url(port), "app").unwrap();
    let error = backend.commit(&[Change::put("a", b"1"), Change::put("b", b"2")]);
    assert!(error.unwrap_err().to_string().contains("did not answer"));

    let heard = std::io::read_to_string(listener.accept().unwrap().0).unwrap();
    let commands = heard.lines().filter(|line| line.starts_with('*'));
    assert_eq!(commands.count(), 1);
    listener.set_nonblocking(true).unwrap();
    listener.accept().expect_err("it did not connect again");
}
