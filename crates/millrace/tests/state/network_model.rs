//! Random networks of all five primitives, driven from many threads and checked against a model.
//!
//! Every source counts its writes, and passes each on to later sources: from a listener, or through
//! a lane. So the model is arithmetic, and each listener must hear 1, 2, 3 and so on.
//!
//! `MILLRACE_STRESS_SECONDS=600 cargo test -p millrace --release --test state network` is the long
//! mode, and `MILLRACE_STRESS_SEED` says where it starts.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use fastrand::Rng;
use futures::FutureExt;
use futures::future::BoxFuture;
use millrace::prelude::*;
use millrace::{SharedLimit, Tracker};
use tokio::runtime::{Builder, Handle};

use crate::support::*;

/// Not a plain number, so that it is shared and compared as users' states are.
#[derive(Clone, Debug, Default, PartialEq)]
struct Count(u64);

#[derive(Clone)]
enum Node {
    Cubit(Cubit<Count>),
    Bloc(BlocHandle<Jobs>),
    Notifier(ChangeNotifier<Count>),
    Store(Store<Count, u64>),
    Observable(Observable<u64>),
    List(ObservableList<u64>),
}

/// Gives `$body` the node's source, and a function from its state to its count.
macro_rules! each_kind {
    ($node:expr, |$source:ident, $count:ident| $body:expr) => {
        match $node {
            Node::Cubit($source) => with_count(|it: &Count| it.0, |$count| $body),
            Node::Bloc($source) => with_count(|it: &u32| u64::from(*it), |$count| $body),
            Node::Notifier($source) => with_count(|it: &Count| it.0, |$count| $body),
            Node::Store($source) => with_count(|it: &Count| it.0, |$count| $body),
            Node::Observable($source) => with_count(|it: &u64| *it, |$count| $body),
            Node::List($source) => with_count(|it: &Vec<u64>| it.len() as u64, |$count| $body),
        }
    };
}

fn with_count<S, R>(count: fn(&S) -> u64, body: impl FnOnce(fn(&S) -> u64) -> R) -> R {
    body(count)
}

/// What the checks on all threads have found.
#[derive(Clone)]
struct Books {
    wrong: Log<String>,
}

impl Books {
    fn check(&self, is_right: bool, what: &str) {
        if !is_right {
            self.wrong.push(what.to_owned());
        }
    }

    /// A check that numbers come one by one, and the last that it has had.
    fn in_order(
        &self,
        what: &'static str,
        start: u64,
    ) -> (impl Fn(u64) + Clone + use<>, Arc<AtomicU64>) {
        let (books, last) = (self.clone(), Arc::new(AtomicU64::new(start)));
        let shared = last.clone();
        (
            move |n| books.check(shared.swap(n, SeqCst) + 1 == n, what),
            last,
        )
    }
}

impl Node {
    fn new(random: &mut Rng, books: &Books) -> Self {
        let add_one = |count: &mut Count, _: &u64| count.0 += 1;
        match random.u8(..6) {
            0 => Self::Cubit(Cubit::default()),
            1 => Self::Bloc(Jobs.start(0).on_runtime(&Handle::current())),
            2 => Self::Notifier(ChangeNotifier::default()),
            3 => {
                // The reducer numbers each action, and the effect checks that it is the next.
                std::thread_local!(static REDUCED: AtomicU64 = const { AtomicU64::new(0) });
                let (check, _) = books.in_order("a store's effects started out of order", 0);
                let store = Store::new(Count(0), add_one).slice(
                    |count| &mut count.0,
                    |n, _| REDUCED.with(|it| it.store(*n, SeqCst)),
                );
                let pick = |_: &u64| Some(REDUCED.with(|it| it.load(SeqCst)));
                Self::Store(store.on_action(concurrent(), pick, move |_, n| {
                    check(n);
                    async { Ok(()) }
                }))
            }
            4 => Self::Observable(Observable::new(0)),
            _ => Self::List(ObservableList::default()),
        }
    }

    fn count(&self) -> u64 {
        each_kind!(self, |source, count| source.with(count))
    }

    fn listen(&self, mut listener: impl FnMut(u64) + Send + 'static) -> Subscription {
        each_kind!(self, |source, count| source
            .listen(move |it| listener(count(it))))
    }

    fn add_one(&self, books: &Books) {
        match self {
            Self::Cubit(cubit) => cubit.update(|count| count.0 += 1),
            Self::Notifier(notifier) => notifier.update(|count| count.0 += 1),
            Self::Store(store) => store.dispatch(1),
            Self::Observable(value) => value.update(|n| *n += 1),
            Self::List(list) => list.push(0),
            Self::Bloc(_) => self.add_one_later(sequential(), books, async {}.boxed()),
        }
    }

    fn add_one_later(&self, with: Transformer, books: &Books, first: BoxFuture<'static, ()>) {
        let (node, books) = (self.clone(), books.clone());
        let work = async move {
            first.await;
            if !matches!(node, Self::Bloc(_)) {
                node.add_one(&books);
            }
        };
        match self {
            Self::Cubit(source) => _ = source.run(with, |_| work.map(Ok)),
            Self::Notifier(source) => _ = source.run(with, |_| work.map(Ok)),
            Self::Store(source) => _ = source.run(with, |_| work.map(Ok)),
            Self::Observable(source) => _ = source.run(with, |_| work.map(Ok)),
            Self::List(source) => _ = source.run(with, |_| work.map(Ok)),
            Self::Bloc(bloc) => bloc.add(job(with, work)),
        }
    }
}

/// Has each of `from`'s states add one to `to`: at once, or through a lane that keeps their order.
fn connect(from: &Node, to: &Node, lane: Option<Transformer>, books: &Books) -> Subscription {
    let (to, books) = (to.clone(), books.clone());
    let (check, _) = books.in_order("a sequential lane ran out of order", 0);
    from.listen(move |n| match &lane {
        None => to.add_one(&books),
        Some(with) => {
            let check = check.clone();
            let first = async move {
                if n % 5 == 0 {
                    tokio::task::yield_now().await;
                }
                check(n);
            };
            to.add_one_later(with.clone(), &books, first.boxed());
        }
    })
}

/// A sum of some counts and earlier sums, with how often it has each source's count.
fn random_sum(random: &mut Rng, nodes: &[Node], earlier: &[Sum]) -> Sum {
    let (mut weights, mut parts, mut inputs) = (vec![0; nodes.len()], Vec::new(), Vec::new());
    for _ in 0..random.usize(1..4) {
        match random.choice(earlier).filter(|_| random.bool()) {
            Some((sum, of_sum)) => {
                (weights.iter_mut().zip(of_sum)).for_each(|(weight, more)| *weight += more);
                parts.push(sum.clone());
            }
            None => {
                let index = random.usize(..nodes.len());
                weights[index] += 1;
                inputs.push(nodes[index].clone());
            }
        }
    }
    let add_up = move || {
        parts
            .iter()
            .map(Source::get)
            .chain(inputs.iter().map(Node::count))
            .sum()
    };
    (Computed::new(add_up), weights)
}

type Sum = (Computed<u64>, Vec<u64>);

fn weigh(weights: &[u64], counts: impl IntoIterator<Item = u64>) -> u64 {
    weights
        .iter()
        .zip(counts)
        .map(|(weight, count)| weight * count)
        .sum()
}

/// What one thread does. Returns how often it wrote to each source.
fn drive(random: &mut Rng, nodes: &[Node], sums: &[Sum], books: &Books, calls: usize) -> Vec<u64> {
    let (mut writes, mut guests) = (vec![0; nodes.len()], Vec::new());
    let mut write = |index: usize| {
        nodes[index].add_one(books);
        writes[index] += 1;
    };
    for _ in 0..calls {
        let index = random.usize(..nodes.len());
        match random.u8(..20) {
            0 => batch(|| (index..nodes.len()).for_each(&mut write)),
            1 | 2 => {
                let (sum, weights) = &sums[random.usize(..sums.len())];
                let least = weigh(weights, nodes.iter().map(Node::count));
                books.check(
                    sum.get() >= least,
                    "a computed value missed an earlier write",
                );
            }
            3 => {
                let (books, mut last) = (books.clone(), None);
                guests.push(nodes[index].listen(move |n| {
                    let is_next = last.replace(n).is_none_or(|last| last + 1 == n);
                    books.check(
                        is_next,
                        "a listener that joined later had a gap or a repeat",
                    );
                }));
            }
            4 => {
                // Made on this thread, it joins this thread's graph to the others.
                let sum = sums[random.usize(..sums.len())].0.select(|n| *n);
                guests.push(autorun(move || _ = sum.get()));
            }
            5 => guests.clear(),
            _ => write(index),
        }
    }
    writes
}

/// Returns how many states were published.
fn check_network(seed: u64) -> u64 {
    let random = &mut Rng::with_seed(seed);
    let runtime = Builder::new_multi_thread()
        .worker_threads(2)
        .build()
        .unwrap();
    let (failures, books, _entered) = (
        Failures::watch(),
        Books { wrong: Log::new() },
        runtime.enter(),
    );
    let nodes = Vec::from_iter((0..random.usize(2..9)).map(|_| Node::new(random, &books)));
    let (limit, mut kept, mut edges) =
        (SharedLimit::new(random.usize(1..4)), Vec::new(), Vec::new());
    for to in 1..nodes.len() {
        for _ in 0..random.usize(..3) {
            let (from, lane) = (random.usize(..to), sequential().lane(edges.len()));
            let lanes = [
                None,
                None,
                Some(lane.clone()),
                Some(lane.share(&limit).priority(random.i32(0..2))),
            ];
            kept.push(connect(
                &nodes[from],
                &nodes[to],
                random.choice(lanes).unwrap(),
                &books,
            ));
            edges.push((from, to));
        }
    }
    let heard = Vec::from_iter(nodes.iter().map(|node| {
        let (check, last) = books.in_order("a listener had a gap or a repeat", 0);
        kept.push(node.listen(check));
        last
    }));

    let (mut sums, mut watched, mut trackers) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..random.usize(1..8) {
        let (sum, weights) = random_sum(random, &nodes, &sums);
        let (copy, last, is_woken) = (
            Cubit::new(0),
            Arc::new(AtomicU64::new(0)),
            Arc::new(AtomicBool::new(false)),
        );
        let (read, write, sink, books, wake) = (
            sum.clone(),
            copy.clone(),
            last.clone(),
            books.clone(),
            is_woken.clone(),
        );
        let rises = move |n: &u64| books.check(sink.swap(*n, SeqCst) < *n, "a sum went back");
        match random.u8(..3) {
            0 => kept.push(sum.listen(rises)),
            1 => kept.push(reaction(move || read.get(), rises)),
            _ => kept.extend([copy.listen(rises), autorun(move || write.emit(read.get()))]),
        }
        let tracker = Tracker::new(move || wake.store(true, SeqCst));
        tracker.track(|| sum.get());
        trackers.push((tracker, is_woken));
        watched.push(last);
        sums.push((sum, weights));
    }

    let (threads, writes) = (random.usize(2..=16), Mutex::new(vec![0; nodes.len()]));
    let calls = random.usize(200..3000) / threads;
    on_threads(threads, |thread| {
        let random = &mut Rng::with_seed(seed << 8 | thread as u64);
        let own = drive(random, &nodes, &sums, &books, calls);
        (writes.lock().unwrap().iter_mut().zip(own)).for_each(|(all, own)| *all += own);
    });
    // A source has a task for as long as it has work, and work is handed on before it ends.
    while runtime.metrics().num_alive_tasks() > 0 {
        std::thread::yield_now();
    }

    let mut expected = writes.into_inner().unwrap();
    edges
        .into_iter()
        .for_each(|(from, to)| expected[to] += expected[from]);
    let found = Vec::from_iter(nodes.iter().map(Node::count));
    let heard = Vec::from_iter(heard.iter().map(|last| last.load(SeqCst)));
    assert_eq!((&found, &heard), (&expected, &expected), "seed {seed}");
    for (((sum, weights), last), (_, is_woken)) in sums.iter().zip(watched).zip(trackers) {
        let total = weigh(weights, expected.iter().copied());
        let found = (last.load(SeqCst), sum.get(), is_woken.load(SeqCst));
        assert_eq!(found, (total, total, total > 0), "seed {seed}");
    }
    assert_eq!(
        (books.wrong.take(), failures.log().take()),
        (vec![], vec![]),
        "seed {seed}"
    );
    assert_eq!(limit.load().get(), Default::default(), "seed {seed}");
    expected.iter().sum()
}

#[test]
fn random_networks_on_many_threads_lose_nothing_and_keep_their_order() {
    let setting = |name| {
        std::env::var(name)
            .ok()
            .map(|it| it.parse::<u64>().expect(name))
    };
    let (first, start) = (setting("MILLRACE_STRESS_SEED").unwrap_or(0), Instant::now());
    let length = setting("MILLRACE_STRESS_SECONDS").map(Duration::from_secs);
    let goes_on = |seed: &u64| length.map_or(*seed < first + 30, |length| start.elapsed() < length);
    let states = Vec::from_iter((first..).take_while(goes_on).map(check_network));
    println!(
        "{} networks, {} states",
        states.len(),
        states.iter().sum::<u64>()
    );
}
