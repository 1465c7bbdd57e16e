//! Three nodes on loopback.

use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{RedisBackend, Storage, conformance};

use super::server::*;
use crate::sharing::counter;
use crate::support::*;

struct Cluster([Server; 3], Proxy);

impl Cluster {
    fn new() -> Self {
        let nodes = [(); 3].map(|()| Server::with("--cluster-enabled yes --cluster-port BUS"));
        for (number, slots) in ["0 5460", "5461 10922", "10923 16383"].iter().enumerate() {
            nodes[number].ask::<()>(&format!("CLUSTER ADDSLOTSRANGE {slots}"));
            nodes[number].ask::<()>(&format!("CLUSTER SET-CONFIG-EPOCH {}", number + 1));
        }
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            let Server { port, bus_port, .. } = &nodes[to];
            nodes[from].ask::<()>(&format!("CLUSTER MEET 127.0.0.1 {port} {bus_port}"));
        }
        let is_up = |node: &Server| node.ask::<String>("CLUSTER INFO").contains("state:ok");
        wait_until(|| nodes.iter().all(is_up));
        let broken = Proxy::to(&nodes[0], |_, _| false);
        Self(nodes, broken)
    }

    /// It is told of a node that hangs up, and of one that works.
    fn backend(&self, node: usize, namespace: &str) -> RedisBackend {
        let urls = [url(self.1.port), url(self.0[node].port)];
        RedisBackend::cluster(urls, namespace).unwrap()
    }

    fn host(&self, node: usize) -> Storage {
        manual().open_with(self.backend(node, "app")).unwrap()
    }
}

#[test]
#[ignore = "needs redis-server"]
fn a_cluster_conforms_through_any_node_and_is_not_taken_for_a_server() {
    let cluster = Cluster::new();
    let mut nodes = (0..3).cycle();
    conformance::check(|| cluster.backend(nodes.next().unwrap(), "}{a*"));

    let mistaken = cluster.0[0].host();
    mistaken.put("count", &1).unwrap();
    assert_fails(
        mistaken.flush_blocking(),
        Kind::Backend,
        &["RedisBackend::cluster"],
    );
}

#[test]
#[ignore = "needs redis-server"]
fn hosts_on_a_cluster_follow_and_merge_before_and_after_their_slot_moves() {
    let (_reports, cluster) = (Reports::collect(), Cluster::new());
    let hosts = [0, 1, 2].map(|node| cluster.host(node));
    let counts = hosts.each_ref().map(|host| counter(host, "count"));
    let each_adds_one = || counts.iter().for_each(|it| it.update(|count| *count += 1));
    let all_reach = |total| {
        hosts.iter().for_each(|host| host.flush_blocking().unwrap());
        counts.iter().for_each(|count| wait_for(count, total));
    };
    each_adds_one();
    all_reach(3);

    let has_keys = |node: &&Server| node.ask::<u64>("DBSIZE") > 0;
    let from = cluster.0.iter().find(has_keys).unwrap();
    let to = cluster.0.iter().find(|node| !has_keys(node)).unwrap();
    let [from_id, to_id] = [from, to].map(|node| node.ask::<String>("CLUSTER MYID"));
    let slot: u16 = from.ask("CLUSTER KEYSLOT app");
    to.ask::<()>(&format!("CLUSTER SETSLOT {slot} IMPORTING {from_id}"));
    from.ask::<()>(&format!("CLUSTER SETSLOT {slot} MIGRATING {to_id}"));
    let keys = from.ask::<Vec<String>>("KEYS *").join(" ");
    from.ask::<()>(&format!(
        "MIGRATE 127.0.0.1 {}  0 30000 KEYS {keys}",
        to.port
    ));
    each_adds_one();
    assert_fails(hosts[0].flush_blocking(), Kind::Backend, &["moving"]);
    for node in [to, from] {
        node.ask::<()>(&format!("CLUSTER SETSLOT {slot} NODE {to_id}"));
    }
    hosts.iter().for_each(flush_until_stored);
    all_reach(6);
    assert_eq!(cluster.host(0).list("count").unwrap().len(), 1);
}

#[test]
fn a_cluster_needs_a_node_and_a_namespace() {
    for (urls, namespace, cause) in [
        (&[][..], "app", "one or more nodes"),
        (&["redis://127.0.0.1:1/2"], "app", "no database"),
        (&["redis://127.0.0.1:1"], "", "namespace"),
    ] {
        assert_fails(
            RedisBackend::cluster(urls, namespace),
            Kind::Misuse,
            &[cause],
        );
    }
}
