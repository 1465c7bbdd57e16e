//! What has not changed wakes nobody, and a collection is not copied for each write.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use millrace::prelude::*;
use millrace::{ListChange, Tracker};

use crate::support::*;

fn tracking<R>(read: impl FnOnce() -> R) -> (Tracker, Log<()>) {
    let wakes = Log::new();
    let sink = wakes.clone();
    let tracker = Tracker::new(move || sink.push(()));
    tracker.track(read);
    (tracker, wakes)
}

#[test]
fn a_batch_that_puts_a_value_back_wakes_nobody_but_its_listeners() {
    let text = Cubit::new("a".to_owned());
    let (read, selected, heard) = (text.clone(), Log::new(), states(&text));
    let (seen, _reaction) = runs(move || read.get());
    let (sink, (tracker, wakes)) = (selected.clone(), tracking(|| text.get()));
    let _selecting = text.select(move |_| sink.push(())).listen(|()| ());
    for detour in ["b", "c"] {
        batch(|| {
            [detour, "d", "a"]
                .into_iter()
                .for_each(|it| text.emit(it.into()))
        });
    }
    assert_eq!(
        (seen.take().len(), selected.take().len(), heard.take().len()),
        (1, 1, 6)
    );
    assert_eq!((wakes.take().len(), tracker.is_stale()), (0, false));

    batch(|| ["b", "c"].into_iter().for_each(|it| text.emit(it.into())));
    text.emit("a".into());
    assert_eq!(
        (seen.take(), wakes.take().len()),
        (vec!["c".into(), "a".into()], 1)
    );
}

#[test]
fn a_value_that_was_read_during_the_detour_is_right_afterwards_and_wakes_nobody() {
    let value = Observable::new(1);
    let (doubled, lazy) = (value.select(|n| n * 2), value.select(|n| n * 3));
    let read = doubled.clone();
    let (seen, _reaction) = runs(move || read.get());
    for detour in [5, 6] {
        batch(|| {
            value.set(detour);
            assert_eq!((doubled.get(), lazy.get()), (detour * 2, detour * 3));
            value.set(1);
        });
    }
    assert_eq!(seen.take(), [2]);
    batch(|| value.set(7));
    assert_eq!((seen.take(), lazy.get()), (vec![14], 21));
}

#[test]
fn a_run_that_saw_both_the_value_and_the_detour_is_made_again() {
    let (value, tracker) = (Observable::new(1), Tracker::new(|| ()));
    batch(|| {
        tracker.track(|| [value.get(), (value.set(2), value.get()).1]);
        value.set(1);
    });
    assert!(tracker.is_stale());
}

#[test]
fn readers_agree_with_the_values_after_any_batches_and_run_only_for_a_change() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let inputs = [0, 0].map(Observable::new);
        let [a, b] = inputs.clone();
        let (left, right) = (a.select(|n| n % 2), b.clone());
        let sum = Computed::new(move || left.get() + right.get());
        let (lazy, watched, mut model) = (sum.select(|n| n * 2), sum.clone(), [0, 0]);
        let (seen, _reaction) = runs(move || (watched.get(), b.get()));
        let mut last = seen.take()[0];
        for _ in 0..20 {
            batch(|| {
                for _ in 0..random.usize(..5) {
                    let (index, value) = (random.usize(..2), random.i32(0..3));
                    (model[index], ()) = (value, inputs[index].set(value));
                    if random.bool() {
                        assert_eq!(lazy.get(), 2 * (model[0] % 2 + model[1]), "seed {seed}");
                    }
                }
            });
            let now = (model[0] % 2 + model[1], model[1]);
            assert_eq!(
                seen.take(),
                Vec::from_iter((now != last).then_some(now)),
                "seed {seed}"
            );
            last = now;
        }
    }
}

#[test]
fn a_narrow_read_of_a_list_is_woken_only_by_its_own_part() {
    let list = ObservableList::new(['a', 'b']);
    let (history, [len, empty, item]) = (History::new(&list), [(); 3].map(|()| list.clone()));
    let ((lens, _a), (empties, _b)) = (runs(move || len.len()), runs(move || empty.is_empty()));
    let (items, _c) = runs(move || item.item(1));
    let (_tracker, wakes) = tracking(|| (list.len(), list.is_empty(), list.item(1)));
    list.update_item(0, |it| *it = 'A');
    assert_eq!(wakes.take().len(), 0);
    batch(|| (list.push('x'), list.pop()));
    list.push('c');
    list.move_item(0, 2);
    history.undo();
    list.update(|items| items[0] = 'z');
    list.remove(0);
    list.clear();
    assert_eq!(
        (lens.take(), empties.take()),
        (vec![2, 3, 2, 0], vec![false, true])
    );
    assert_eq!(
        items.take(),
        [Some('b'), Some('c'), Some('b'), Some('c'), None]
    );
}

#[test]
fn the_size_of_a_map_is_not_woken_by_its_values() {
    let map = ObservableMap::new([('a', 1)]);
    let (len, empty) = (map.clone(), map.clone());
    let ((lens, _a), (empties, _b)) = (runs(move || len.len()), runs(move || empty.is_empty()));
    let (_tracker, wakes) = tracking(|| (map.len(), map.is_empty()));
    map.insert('a', 2);
    map.update(|entries| entries.values_mut().for_each(|n| *n += 1));
    assert_eq!(wakes.take().len(), 0);
    map.insert('b', 1);
    batch(|| (map.remove(&'a'), map.insert('c', 1)));
    map.clear();
    assert_eq!(
        (lens.take(), empties.take()),
        (vec![1, 2, 0], vec![false, true])
    );
}

#[derive(Debug)]
struct Row(usize, Arc<AtomicUsize>);

impl Clone for Row {
    fn clone(&self) -> Self {
        self.1.fetch_add(1, SeqCst);
        Self(self.0, self.1.clone())
    }
}

impl PartialEq for Row {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

fn inside_a_listener(writes: impl FnOnce() + Send + 'static) {
    let loaded = Cubit::new(false);
    let _filling = millrace::workers::once(&loaded, move |_| writes());
    loaded.emit(true);
}

#[test]
fn writes_inside_a_callback_do_not_copy_a_collection_once_each() {
    #[derive(Clone, Debug, PartialEq, Observable)]
    struct Page {
        large: Row,
        count: usize,
    }
    let (clones, lens) = (Arc::new(AtomicUsize::new(0)), Log::new());
    let (list, map) = (ObservableList::default(), ObservableMap::default());
    let (large, count) = (Row(0, clones.clone()), 0);
    let page = ObservableStruct::new(Page { large, count });
    let [of_list, of_map, of_page] = [(); 3].map(|()| lens.clone());
    let _listening = [
        list.on_change(move |rows, _| of_list.push(rows.len())),
        map.listen(move |rows| of_map.push(rows.len())),
        page.listen(move |page| of_page.push(page.count)),
    ];
    let (counter, sources) = (clones.clone(), (list.clone(), map.clone(), page.clone()));
    inside_a_listener(move || {
        for n in 1..=3000 {
            sources.0.push(Row(n, counter.clone()));
            sources.1.insert(n, Row(n, counter.clone()));
            sources.2.count.set(n);
        }
    });
    assert!(lens.take().into_iter().eq((0..3).flat_map(|_| 1..=3000)));
    assert!(
        clones.load(SeqCst) <= 2 * 3000 + 3,
        "{clones:?} rows were cloned"
    );
}

#[test]
fn listeners_see_each_state_exactly_whatever_is_done_to_collections_inside_a_callback() {
    for seed in 0..200 {
        let (list, map, expected) = (
            ObservableList::new([0, 1]),
            ObservableMap::default(),
            Log::new(),
        );
        let (lists, maps, kept) = (
            Log::new(),
            states(&map),
            (seed % 2 == 0).then(|| list.stream()),
        );
        let sink = lists.clone();
        let _listening = list.on_change(move |items, change| {
            let index_is_in_it =
                !matches!(change, ListChange::Updated { index, .. } if *index >= items.len());
            sink.push((items.to_vec(), index_is_in_it));
        });
        let (sink, sources) = (expected.clone(), (list.clone(), map.clone()));
        inside_a_listener(move || {
            let ((list, map), mut random) = (sources, fastrand::Rng::with_seed(seed));
            for new in 2..40 {
                let (len, at) = (list.len(), random.usize(..list.len()));
                match random.u8(..6) {
                    0 if len > 2 => _ = list.remove(at),
                    1 => list.update_item(at, |item| *item = new),
                    2 => list.move_item(at, (at + 1) % len),
                    3 => list.update(|items| items.push(new)),
                    4 => list.extend([new, -new]),
                    _ => list.insert(at, new),
                }
                match random.u8(..4) {
                    0 if map.value(&at).is_some() => _ = map.remove(&at),
                    1 => map.update(|entries| _ = entries.insert(at, new)),
                    _ => map.insert(at, new),
                }
                sink.push(((list.get(), true), map.get()));
            }
        });
        let expected: (Vec<_>, Vec<BTreeMap<_, _>>) = expected.take().into_iter().unzip();
        assert_eq!((lists.take(), maps.take()), expected, "seed {seed}");
        drop(kept);
    }
}

#[test]
fn a_batch_that_puts_a_collection_or_a_struct_back_wakes_no_reader_of_the_whole() {
    #[derive(Clone, Debug, PartialEq, Observable)]
    struct Point {
        x: i32,
    }
    let (list, map) = (ObservableList::new([1]), ObservableMap::new([(1, 1)]));
    let point = ObservableStruct::new(Point { x: 0 });
    let read = (list.clone(), map.clone(), point.clone());
    let (seen, _reaction) = runs(move || drop((read.0.get(), read.1.get(), read.2.get())));
    batch(|| {
        list.push(2);
        list.pop();
        map.insert(1, 2);
        map.insert(1, 1);
        point.x.set(1);
        point.x.set(0);
    });
    assert_eq!(seen.take().len(), 1);
}

#[test]
fn a_reaction_does_not_fire_for_a_first_value_that_is_unequal_to_itself() {
    let fired = Log::new();
    let sink = fired.clone();
    let _reaction = reaction(|| f64::NAN, move |_| sink.push(()));
    assert_eq!(fired.take(), []);
}
