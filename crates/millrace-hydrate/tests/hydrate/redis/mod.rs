//! The Redis back end, on real servers.

mod cluster;
mod commits;
mod hosts;
mod server;

use millrace_core::Source;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, CopyReason, Hydrate, RedisBackend, Slot, Storage, conformance};
use millrace_state::Cubit;

use crate::support::*;
use server::Server;

fn save(server: &Server) {
    server.ask("SAVE")
}

#[test]
#[ignore = "needs redis-server"]
fn the_redis_back_end_conforms_and_keeps_namespaces_apart() {
    let server = Server::new();
    let neighbour = manual().open_with(server.backend("a*:b")).unwrap();
    neighbour.put("count", &1).unwrap();
    neighbour.flush_blocking().unwrap();
    conformance::check(|| server.backend("a*"));
    assert_eq!(neighbour.get("count").unwrap(), Some(1));
}

#[test]
#[ignore = "needs redis-server"]
fn of_two_hosts_that_write_one_key_the_second_gets_a_conflict() {
    let server = Server::new();
    for _ in ["with no record yet", "with a record"] {
        let hosts = [server.host(), server.host()];
        let counts = hosts
            .each_ref()
            .map(|host| Cubit::new(0).hydrate(host, "count").unwrap());
        counts[0].update(|count| *count += 1);
        counts[1].update(|count| *count += 100);
        hosts[0].flush_blocking().unwrap();
        assert_fails(
            hosts[1].flush_blocking(),
            Kind::Conflict,
            &["\"count\"", "conflict"],
        );
    }
    assert_eq!(server.host().get("count").unwrap(), Some(2));
}

#[test]
#[ignore = "needs redis-server"]
fn another_hosts_return_to_an_earlier_value_is_a_conflict_too() {
    let server = Server::new();
    let (ours, theirs) = (server.host(), server.host());
    let they_write_one = || {
        Cubit::new(0).hydrate(&theirs, "count").unwrap().emit(1);
        theirs.flush_blocking().unwrap();
    };
    they_write_one();
    let count = Cubit::new(0).hydrate(&ours, "count").unwrap();
    count.emit(2);
    ours.flush_blocking().unwrap();
    they_write_one();
    count.emit(3);
    assert_fails(ours.flush_blocking(), Kind::Conflict, &[]);
}

#[test]
#[ignore = "needs redis-server"]
fn racing_hosts_lose_no_increment_that_was_flushed() {
    let server = Server::new();
    let increment = |host: &Storage| {
        let count = Cubit::new(0).hydrate(host, "count").unwrap();
        count.update(|count| *count += 1);
        drop(count);
        host.flush_blocking()
            .inspect_err(|error| assert_eq!(error.kind(), Kind::Conflict))
    };
    let flushed: usize = std::thread::scope(|scope| {
        let race = || {
            let host = server.host();
            (0..100).filter(|_| increment(&host).is_ok()).count()
        };
        [(); 3]
            .map(|()| scope.spawn(race))
            .map(|host| host.join().unwrap())
            .iter()
            .sum()
    });
    assert_eq!(server.host().get("count").unwrap(), Some(flushed));
}

#[test]
#[ignore = "needs redis-server"]
fn a_restart_of_the_server_loses_nothing_pending() {
    let mut server = Server::new();
    server.host().put("count", &1).unwrap();
    let host = server.host();
    let count = Cubit::new(0).hydrate(&host, "count").unwrap();
    // It comes back with the record that was hydrated, with an earlier one of ours, and empty.
    let snapshots: [fn(&Server); 3] = [save, save, |server| {
        std::fs::remove_file(server.folder.path().join("dump.rdb")).unwrap()
    }];
    for snapshot in snapshots {
        snapshot(&server);
        count.update(|count| *count += 1);
        host.flush_blocking().unwrap();
        server.kill();
        count.update(|count| *count += 1);
        assert_fails(
            host.flush_blocking(),
            Kind::Backend,
            &["\"count\"", "Redis at 127.0.0.1"],
        );
        server.start();
        host.flush_blocking().unwrap();
        assert_eq!(server.host().get("count").unwrap(), Some(count.get()));
    }

    server.kill();
    server.start();
    count.emit(100);
    host.flush_blocking()
        .expect("a connection that died while idle is no error");
}

#[test]
fn a_bad_url_is_refused_without_showing_its_password() {
    let message = assert_fails(
        RedisBackend::new("rodis://:hunter2@", "app"),
        Kind::Misuse,
        &["URL"],
    );
    assert!(!message.contains("hunter2"));
}

#[test]
fn a_tls_url_without_the_feature_names_the_feature() {
    let backend = RedisBackend::new("rediss://127.0.0.1:1/0", "app");
    assert_fails(backend, Kind::Misuse, &["TLS", "`tls-rustls`"]);
}

/// The fixture is a snapshot of a server that the first release wrote to. Never write it again.
#[test]
#[ignore = "needs redis-server"]
fn a_store_from_the_first_release_opens_whole_and_takes_writes() {
    let mut server = Server::new();
    let snapshot = include_bytes!("../../fixtures/redis-1.rdb");
    std::fs::write(server.folder.path().join("dump.rdb"), snapshot).unwrap();
    server.start();
    let storage = manual().open_with(server.backend("shop:eu%")).unwrap();
    assert_eq!(storage.addresses().unwrap().len(), 4);
    let cart: Vec<String> = storage.get(Slot::new("cart/é#").id(7)).unwrap().unwrap();
    assert_eq!(cart, ["tea", "jam"]);
    assert_eq!(
        storage.get(Slot::new("volume").version(2)),
        Ok(Some([3, 3]))
    );
    let copy = storage.record(&Address::set_aside("volume", 1)).unwrap();
    assert_eq!(copy.unwrap().copy_reason(), Some(CopyReason::Migration));

    (Cubit::new(0).hydrate(&storage, "count").unwrap()).update(|count| *count += 1);
    storage.flush_blocking().unwrap();
    assert_eq!(storage.get("count"), Ok(Some(42)));

    #[cfg(feature = "encrypt")]
    {
        let options = manual().encrypt(millrace_hydrate::Encryption::new(&[7; 32]));
        let vault = options.open_with(server.backend("vault")).unwrap();
        assert_eq!(vault.get("pin"), Ok(Some(1234)));
    }
}
