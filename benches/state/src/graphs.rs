//! The same graphs on each library. One operation is one change of the inputs, with its effects.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use bench_harness::{Contender, Suite};
use millrace::prelude::*;
use reactive_graph::computed::ArcMemo;

use reactive_graph::signal::ArcRwSignal;
use reactive_graph::traits::{Get, Set};

use crate::ROUNDS;

/// Builds the graphs from the five things that they need of a library.
macro_rules! graphs {
    ($library:ident, input: $input:expr, set: $set:expr, memo: $memo:expr, effect: $effect:expr, batch: $batch:expr, settle: $settle:expr) => {
        #[allow(clippy::clone_on_copy, clippy::redundant_closure_call, dead_code)]
        mod $library {
            use super::*;

            /// Watches `$node`, and keeps its last value in `$last`.
            macro_rules! watch {
                ($node:expr, $last:expr) => {{
                    let (node, last) = ($node.clone(), $last.clone());
                    $effect(move || last.store(node.get(), Relaxed))
                }};
            }

            macro_rules! plus {
                ($node:expr, $more:expr) => {{
                    let (node, more) = ($node.clone(), $more);
                    $memo(move || node.get() + more)
                }};
            }

            pub fn chain(last: Last) -> impl FnMut(i64) {
                let input = $input(0);
                let tail = (1..50).fold(plus!(input, 1), |previous, _| plus!(previous, 1));
                let effect = watch!(tail, last);
                move |value| {
                    $set(&input, value);
                    $settle(&effect);
                    assert_eq!(last.load(Relaxed), value + 50);
                }
            }

            pub fn branches(last: Last) -> impl FnMut(i64) {
                let (input, others) = ($input(0), Last::default());
                let branch = |n| {
                    watch!(
                        plus!(plus!(input, n), 1),
                        if n == 49 { &last } else { &others }
                    )
                };
                let effects: Vec<_> = (0..50).map(branch).collect();
                move |value| {
                    $set(&input, value);
                    effects.iter().for_each($settle);
                    assert_eq!(last.load(Relaxed), value + 50);
                }
            }

            pub fn diamond(last: Last) -> impl FnMut(i64) {
                let input = $input(0);
                let sides: Vec<_> = (0..5).map(|_| plus!(input, 1)).collect();
                let effect = watch!(
                    $memo(move || sides.iter().map(|side| side.get()).sum::<i64>()),
                    last
                );
                move |value| {
                    $set(&input, value);
                    $settle(&effect);
                    assert_eq!(last.load(Relaxed), (value + 1) * 5);
                }
            }

            /// The cellx graph: each layer mixes the four values before it, and all are watched.
            pub fn layers(last: Last) -> impl FnMut(i64) {
                let (inputs, mut effects) = ([1, 2, 3, 4].map($input), Vec::new());
                let others = Last::default();
                let mut layer = inputs.clone().map(|input| plus!(input, 0));
                for depth in 1..=LAYERS {
                    let [a, b, c, d] = layer;
                    let (b_again, c_again) = (b.clone(), c.clone());
                    layer = [
                        plus!(b, 0),
                        $memo(move || a.get() - c_again.get()),
                        $memo(move || b_again.get() + d.get()),
                        plus!(c, 0),
                    ];
                    for (index, node) in layer.iter().enumerate() {
                        effects.push(watch!(
                            node,
                            if (depth, index) == (LAYERS, 0) {
                                &last
                            } else {
                                &others
                            }
                        ));
                    }
                }
                move |value| {
                    let (values, first_of_last_layer) = LAYER_CASES[value as usize % 2];
                    $batch(|| {
                        inputs
                            .iter()
                            .zip(values)
                            .for_each(|(input, value)| $set(input, value))
                    });
                    effects.iter().for_each($settle);
                    assert_eq!(last.load(Relaxed), first_of_last_layer);
                }
            }
        }
    };
}

type Last = Arc<AtomicI64>;

const LAYERS: usize = 1000;
const LAYER_CASES: [([i64; 4], i64); 2] = [layer_case([1, 2, 3, 4]), layer_case([4, 3, 2, 1])];

const fn layer_case(inputs: [i64; 4]) -> ([i64; 4], i64) {
    let ([mut a, mut b, mut c, mut d], mut depth) = (inputs, 0);
    while depth < LAYERS {
        (a, b, c, d, depth) = (b, a - c, b + d, c, depth + 1);
    }
    (inputs, a)
}

fn alien_memo(compute: impl Fn() -> i64 + 'static) -> alien_signals::Computed<i64> {
    alien_signals::computed(move |_| compute())
}

fn alien_batch(writes: impl FnOnce()) {
    alien_signals::start_batch();
    writes();
    alien_signals::end_batch();
}

fn leptos_memo(compute: impl Fn() -> i64 + Send + Sync + 'static) -> ArcMemo<i64> {
    ArcMemo::new(move |_| compute())
}

fn already_run<Effect>(_: &Effect) {}

type Reader = Box<dyn Fn()>;

/// This peer's effects need an executor, or else run at every mark. It is fastest with none, so we
/// spare it that work and read its memos ourselves after each change.
fn leptos_reader(read: impl Fn() + 'static) -> Reader {
    Box::new(read)
}

graphs!(ours, input: Observable::<i64>::new, set: Observable::set, memo: Computed::new,
    effect: autorun, batch: batch, settle: already_run);
graphs!(alien, input: alien_signals::signal::<i64>, set: alien_signals::Signal::set, memo: alien_memo,
    effect: alien_signals::effect, batch: alien_batch, settle: already_run);
graphs!(leptos, input: ArcRwSignal::<i64>::new, set: ArcRwSignal::set, memo: leptos_memo,
    effect: leptos_reader, batch: reactive_graph::effect::batch, settle: |read: &Reader| read());

fn side<Change: FnMut(i64) + 'static>(
    name: &'static str,
    changes: usize,
    build: fn(Last) -> Change,
) -> Contender<'static> {
    let (mut change, mut value) = (build(Last::default()), 0);
    Contender::new(name, changes, move || {
        for _ in 0..changes {
            value += 1;
            change(value);
        }
    })
}

pub fn our_diamond() -> impl FnMut(i64) {
    ours::diamond(Last::default())
}

pub fn run(suite: &mut Suite) {
    macro_rules! compare {
        ($case:expr, $graph:ident, $changes:expr, $peer:ident, $peer_name:expr, $limit:expr) => {
            let case = format!("{}, beside {}", $case, $peer_name);
            if suite.wants(&case) {
                let ours = side("millrace", $changes, ours::$graph);
                let sides = vec![ours, side($peer_name, $changes, $peer::$graph)];
                suite.compare(&case, $limit, ROUNDS, sides);
            }
        };
    }
    compare!(
        "graph: chain of 50",
        chain,
        400,
        alien,
        "alien-signals",
        1.5
    );
    compare!(
        "graph: 50 branches",
        branches,
        200,
        alien,
        "alien-signals",
        1.5
    );
    compare!("graph: diamond", diamond, 3000, alien, "alien-signals", 1.5);
    compare!(
        "graph: 1,000 layers of 4",
        layers,
        4,
        alien,
        "alien-signals",
        1.2
    );
    compare!(
        "graph: chain of 50",
        chain,
        100,
        leptos,
        "reactive_graph",
        0.15
    );
    compare!(
        "graph: 50 branches",
        branches,
        50,
        leptos,
        "reactive_graph",
        0.15
    );
    compare!(
        "graph: diamond",
        diamond,
        500,
        leptos,
        "reactive_graph",
        0.15
    );
}
