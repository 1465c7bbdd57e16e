//! Scopes and families that hold each other's members, against a model that counts the holders.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;

use millrace::prelude::*;
use millrace::{Entry, Member};
use tokio::runtime::{Builder, Handle};

use crate::support::*;

const KEYS: u8 = 3;

type Post = Member<Cubit<u8>>;

/// A scope as the model knows it.
struct Branch {
    scope: Scope,
    children: Vec<usize>,
    /// The numbers of its entries, oldest first.
    entries: Vec<u32>,
    keys: Vec<u8>,
}

struct World {
    posts: Family<u8, Cubit<u8>>,
    /// A family that is handed the members of `posts`.
    pinned: Family<u8, Post>,
    grace: u64,
    branches: Vec<Branch>,
    held: Vec<(u8, Box<dyn Send>)>,
    /// The open posts, and since when each has been unused.
    open: BTreeMap<u8, Option<u64>>,
    closed: Log<u32>,
    entries_made: u32,
    broken: BTreeSet<&'static str>,
}

impl World {
    fn new(grace: u64) -> Self {
        let posts = Family::new(|&key: &u8| Cubit::new(key)).grace(ms(grace));
        let lender = posts.clone();
        Self {
            pinned: Family::new(move |&key| lender.get(key)),
            posts,
            grace,
            branches: Vec::new(),
            held: Vec::new(),
            open: BTreeMap::new(),
            closed: Log::new(),
            entries_made: 0,
            broken: BTreeSet::new(),
        }
    }

    fn require(&mut self, holds: bool, rule: &'static str) {
        self.broken.extend((!holds).then_some(rule));
    }

    fn branch(&mut self, parent: Option<usize>) -> usize {
        let index = self.branches.len();
        let scope = parent.map_or_else(Scope::new, |parent| {
            self.branches[parent].children.push(index);
            self.branches[parent].scope.child()
        });
        self.branches.push(Branch {
            scope,
            children: Vec::new(),
            entries: Vec::new(),
            keys: Vec::new(),
        });
        index
    }

    fn add<T: Clone + Send + Sync + 'static>(&mut self, to: usize, entry: Entry<T>) {
        self.entries_made += 1;
        let (number, closed) = (self.entries_made, self.closed.clone());
        let entry = entry.on_close(move |_| closed.push(number));
        let (branch, id) = (&mut self.branches[to], number.to_string());
        branch.scope.add(entry.id(&id).eager()).unwrap();
        branch.entries.push(number);
    }

    fn fail_to_add(&mut self, to: usize) {
        let scope = self.branches[to].scope.clone();
        let doomed = Entry::<i8>::service(|_| resume_unwind(Box::new(()))).eager();
        let has_panicked = catch_unwind(AssertUnwindSafe(|| scope.add(doomed))).is_err();
        self.require(has_panicked, "a constructor that panics adds nothing");
    }

    /// The entries that closing a scope closes, in order.
    fn expect_close(&mut self, index: usize) -> Vec<u32> {
        let children = std::mem::take(&mut self.branches[index].children);
        let of_children = children.iter().rev().flat_map(|it| self.expect_close(*it));
        let mut order: Vec<_> = of_children.collect();
        order.extend(self.branches[index].entries.drain(..).rev());
        self.branches[index].keys.clear();
        order
    }

    /// Closes a scope while another thread is part of the way through closing a child.
    fn close_during_a_childs_close(&mut self, parent: usize) -> Vec<u32> {
        let child = self.branch(Some(parent));
        self.add(child, Entry::service(|_| Ok(())));
        let ((began, has_begun), scope) = (mpsc::channel(), self.branches[parent].scope.clone());
        let linger = move |(): &()| {
            began.send(()).unwrap();
            while !scope.is_closed() {
                std::thread::yield_now();
            }
            (0..20).for_each(|_| std::thread::yield_now());
        };
        self.add(child, Entry::service(|_| Ok(())).on_close(linger));
        std::thread::scope(|threads| {
            threads.spawn(|| self.branches[child].scope.close());
            has_begun.recv().unwrap();
            self.branches[parent].scope.close();
        });
        self.expect_close(parent)
    }

    fn check_posts(&mut self, now: u64) {
        let in_scopes = self.branches.iter().flat_map(|branch| &branch.keys);
        let used: BTreeSet<_> = in_scopes.chain(self.held.iter().map(|it| &it.0)).collect();
        self.open.extend(used.iter().map(|key| (**key, None)));
        (self.open).retain(|key, since| {
            used.contains(key) || now < *since.get_or_insert(now) + self.grace
        });
        for key in 0..KEYS {
            let rule = match self.open.get(&key) {
                Some(None) => "a member is open while it is used",
                Some(Some(_)) => "a member is open during its grace",
                None => "an unused member is closed",
            };
            self.require(
                self.posts.contains(&key) == self.open.contains_key(&key),
                rule,
            );
        }
        let timers = Handle::current().metrics().num_alive_tasks();
        self.require(timers <= KEYS.into(), "a member has one timer");
    }
}

fn drop_in_a_passing_runtime(holder: Box<dyn Send>) {
    let runtime = Builder::new_current_thread().enable_time().build().unwrap();
    let leave = move || runtime.block_on(async { drop(holder) });
    std::thread::spawn(leave).join().unwrap();
}

async fn play(seed: u64) -> BTreeSet<&'static str> {
    let (mut random, clock) = (fastrand::Rng::with_seed(seed), Clock::start());
    // Time passes in tens of seconds, so no deadline falls on a step.
    let mut world = World::new([0, 25_000][random.usize(..2)]);
    for _ in 0..60 {
        let (key, mut expected) = (random.u8(..KEYS), Vec::new());
        let open = (0..world.branches.len()).filter(|it| !world.branches[*it].scope.is_closed());
        let at = (random.choice(open.collect::<Vec<_>>())).unwrap_or_else(|| world.branch(None));
        match random.u8(..20) {
            0..2 => _ = world.branch(Some(at)),
            2 => world.add(at, Entry::source(|_| Ok(Cubit::new(0)))),
            3 => world.add(at, Entry::value(())),
            4 => {
                let posts = world.posts.clone();
                world.add(at, Entry::source(move |_| Ok(posts.get(key))));
                world.branches[at].keys.push(key);
            }
            5 => world.fail_to_add(at),
            6..8 => {
                world.branches[at].scope.close();
                expected = world.expect_close(at);
            }
            8 => expected = world.close_during_a_childs_close(at),
            9 => world.held.push((key, Box::new(world.posts.get(key)))),
            10 => world.held.push((key, Box::new(world.pinned.get(key)))),
            11..16 if !world.held.is_empty() => {
                let (_, holder) = world.held.swap_remove(random.usize(..world.held.len()));
                if random.bool() {
                    drop_in_a_passing_runtime(holder);
                }
            }
            16 => {
                (0..5).for_each(|_| _ = world.posts.get(key).get());
                world.open.insert(key, None);
            }
            _ => wait(10_000).await,
        }
        let closed = world.closed.take();
        let sorted = |numbers: &[u32]| BTreeSet::from_iter(numbers.to_vec());
        match sorted(&closed) == sorted(&expected) {
            true => world.require(closed == expected, "entries close once, and in order"),
            false => world.require(false, "each callback is called as its scope closes"),
        }
        world.check_posts(clock.now());
    }
    std::mem::take(&mut world.broken)
}

#[tokio::test(start_paused = true)]
async fn each_thing_closes_once_in_order_and_only_when_unused() {
    let mut seeds_by_broken_rule = BTreeMap::<_, Vec<u64>>::new();
    for seed in 0..100 {
        for rule in play(seed).await {
            seeds_by_broken_rule.entry(rule).or_default().push(seed);
        }
        // The timers of the dropped family end.
        wait(1).await;
    }
    assert_eq!(seeds_by_broken_rule, BTreeMap::new());
}
