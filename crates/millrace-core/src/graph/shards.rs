//! Which lock a node is under.
//!
//! Each thread puts its nodes in a shard of its own, so a thread that is slow, or gets no CPU, holds
//! up nobody whose graph is not connected to its own. When an edge is to join two shards, the one
//! with the higher number moves in with the other, and it moves back when its last such edge has
//! gone. Ids never change. Locks are taken in the order of their numbers.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use super::arena::{Graph, Shard, shard_of};
use super::node::NodeId;
use crate::sync::{AtomicUsize, Guard, Lock, per_process, per_thread};

/// Threads are given them in turn.
const SHARDS: usize = if cfg!(millrace_loom) { 2 } else { 64 };

pub(super) type Locked = Guard<'static, Graph>;

#[repr(align(128))]
struct OwnCacheLines(Lock<Graph>);

#[cfg(not(millrace_loom))]
static GRAPHS: [OwnCacheLines; SHARDS] = [const { OwnCacheLines(Lock::new(Graph::new())) }; SHARDS];
#[cfg(millrace_loom)]
per_process! {
    static GRAPHS: [OwnCacheLines; SHARDS] =
        std::array::from_fn(|_| OwnCacheLines(Lock::new(Graph::new())));
}

pub(super) fn shard_of_thread() -> usize {
    per_process! { static THREADS: AtomicUsize = AtomicUsize::new(0); }
    per_thread! { static SHARD: Cell<Option<usize>> = Cell::new(None); }
    SHARD.with(|mine| {
        let next = || THREADS.fetch_add(1, Ordering::Relaxed) % SHARDS;
        let shard = mine.get().unwrap_or_else(next);
        mine.set(Some(shard));
        shard
    })
}

/// Locks the graph that `node` is in.
#[inline(always)]
pub(super) fn lock(node: NodeId) -> Locked {
    lock_shard(shard_of(node))
}

#[inline(always)]
pub(super) fn lock_shard(shard: usize) -> Locked {
    let graph = GRAPHS[shard].0.lock();
    if graph.host.is_none() {
        return graph;
    }
    drop(graph);
    lock_host(shard).1
}

/// Locks the graph that the shard is in, wherever that is, and gives its number too.
#[cold]
fn lock_host(shard: usize) -> (usize, Locked) {
    loop {
        let home = GRAPHS[shard].0.lock();
        let Some(number) = home.host else {
            return (shard, home);
        };
        drop(home);
        let host = GRAPHS[number].0.lock();
        if host.has_guest(shard) {
            return (number, host);
        }
    }
}

/// Puts two nodes under one lock, and takes it. Link them before it is released.
#[cold]
pub(super) fn join(one: NodeId, other: NodeId) -> Locked {
    loop {
        let numbers = [one, other].map(|node| lock_host(shard_of(node)).0);
        let (low, high) = (numbers[0].min(numbers[1]), numbers[0].max(numbers[1]));
        let mut host = GRAPHS[low].0.lock();
        if low != high {
            let mut moving = GRAPHS[high].0.lock();
            let is_there = |node| host.has(node) || moving.has(node);
            if host.host.or(moving.host).is_some() || !is_there(one) || !is_there(other) {
                continue;
            }
            host.guests.resize_with(SHARDS, || None);
            host.guests[high] = Some(std::mem::replace(&mut moving.home, Shard::new()));
            moving.host = Some(low);
            for (number, guest) in std::mem::take(&mut moving.guests).into_iter().enumerate() {
                if guest.is_some() {
                    host.guests[number] = guest;
                    GRAPHS[number].0.lock().host = Some(low);
                }
            }
        }
        if host.has(one) && host.has(other) {
            return host;
        }
    }
}

/// Sends home the guests that nothing connects to the rest.
pub(super) fn part(host: &mut Graph) {
    for (number, guest) in host.guests.iter_mut().enumerate() {
        if let Some(shard) = guest.take_if(|shard| shard.crossings == 0) {
            let mut graph = GRAPHS[number].0.lock();
            (graph.home, graph.host) = (shard, None);
        }
    }
}
