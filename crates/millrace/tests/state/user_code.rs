//! A state's or a key's own `PartialEq`, `Hash`, `Clone`, `Debug` and `Drop` may be slow, may panic
//! and may use the source.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use millrace::prelude::*;
use millrace::{Recorder, observe_thread};

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Eq,
    Hash,
    Clone,
    Debug,
    Drop,
}

type Action = Box<dyn FnOnce() + Send>;

/// Runs an action inside the next call of one of a [`Probe`]'s methods.
#[derive(Clone, Default)]
struct Trap(Arc<Mutex<Option<(Method, Action)>>>);

impl Trap {
    fn set(&self, method: Method, action: impl FnOnce() + Send + 'static) {
        *self.0.lock().unwrap() = Some((method, Box::new(action)));
    }

    fn spring(&self, method: Method) {
        let due = self.0.lock().unwrap().take_if(|it| it.0 == method);
        due.into_iter().for_each(|(_, action)| action());
    }

    fn has_sprung(&self) -> bool {
        self.0.lock().unwrap().take().is_none()
    }

    fn probe(&self, number: u32) -> Probe {
        Probe(number, self.clone())
    }
}

struct Probe(u32, Trap);

impl PartialEq for Probe {
    fn eq(&self, other: &Self) -> bool {
        self.1.spring(Method::Eq);
        self.0 == other.0
    }
}

impl Eq for Probe {}

impl Hash for Probe {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.1.spring(Method::Hash);
        self.0.hash(hasher);
    }
}

impl Clone for Probe {
    fn clone(&self) -> Self {
        self.1.spring(Method::Clone);
        self.1.probe(self.0)
    }
}

impl fmt::Debug for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.1.spring(Method::Debug);
        self.0.fmt(f)
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        self.1.spring(Method::Drop);
    }
}

const OF_A_STATE: [Method; 4] = [Method::Eq, Method::Clone, Method::Debug, Method::Drop];

/// Between them, these call each of a state's methods from each place in the core that does.
fn uses() -> [fn(&Cubit<Probe>, &Trap); 5] {
    [
        |cubit, trap| cubit.emit(trap.probe(1)),
        |cubit, _| cubit.update(|probe| probe.0 += 1),
        |cubit, _| drop(cubit.get()),
        |cubit, _| drop(cubit.select(Probe::clone).get()),
        |cubit, trap| batch(|| [5, 0].into_iter().for_each(|n| cubit.emit(trap.probe(n)))),
    ]
}

/// Makes each use with each method running `action`. Returns the panics that reached the caller.
fn with_each_method(action: fn(&Cubit<Probe>, &Trap)) -> Vec<String> {
    let (_recording, mut sprung, mut panics) = (observe_thread(Recorder::new()), vec![], vec![]);
    for (method, use_it) in OF_A_STATE
        .into_iter()
        .flat_map(|m| uses().map(|it| (m, it)))
    {
        let trap = Trap::default();
        let (cubit, heard) = (Cubit::new(trap.probe(0)), Log::new());
        let (read, sink, inner) = (
            cubit.unowned(),
            heard.clone(),
            (cubit.unowned(), trap.clone()),
        );
        let (seen, _reaction) = runs(move || read.with(|probe| probe.0));
        let _listening = cubit.listen(move |probe| sink.push(probe.0));
        trap.set(method, move || action(&inner.0, &inner.1));
        if let Err(payload) = catch_unwind(AssertUnwindSafe(|| use_it(&cubit, &trap))) {
            panics.push(panic_of(|| std::panic::resume_unwind(payload)));
        }
        sprung.extend(trap.has_sprung().then_some(method));

        let now = cubit.with(|probe| probe.0);
        assert_eq!(
            (heard.take().pop().unwrap_or(0), seen.take().pop()),
            (now, Some(now))
        );
        cubit.emit(trap.probe(77));
        assert_eq!((heard.take(), seen.take()), (vec![77], vec![77]));
    }
    sprung.dedup();
    assert_eq!(sprung, OF_A_STATE);
    panics
}

#[test]
fn another_thread_can_read_while_a_states_own_code_runs() {
    let read = |cubit: &Cubit<Probe>, _: &Trap| {
        on_threads(1, |_| assert!(cubit.select(|probe| probe.0).get() < 9));
    };
    assert_eq!(with_each_method(read), [""; 0]);
}

#[test]
fn a_panic_in_a_states_own_code_leaves_readers_and_listeners_agreed() {
    let panics = with_each_method(|_, _| panic!("on purpose"));
    assert!(
        !panics.is_empty() && panics.iter().all(|it| it == "on purpose"),
        "{panics:?}"
    );
}

#[test]
fn a_states_own_code_can_use_its_source_or_is_told_why_not() {
    let read = with_each_method(|cubit, _| _ = cubit.with(|probe| probe.0));
    let write = with_each_method(|cubit, trap| cubit.emit(trap.probe(8)));
    assert_eq!(
        (read.len(), write.len()),
        (2, 2),
        "an update copies and compares"
    );
    for message in read.iter().chain(&write) {
        assert_mentions(message, &["inside its own update", file!()]);
    }
}

#[test]
fn the_clone_of_a_small_plain_state_holds_no_reader_up() {
    static CUBIT: Mutex<Option<Cubit<Small>>> = Mutex::new(None);
    #[derive(Debug, PartialEq)]
    struct Small(u8);
    impl Clone for Small {
        fn clone(&self) -> Self {
            let cubit = CUBIT.lock().unwrap().take();
            on_threads(1, |_| cubit.iter().for_each(|it| it.emit(Small(2))));
            Self(self.0)
        }
    }
    let cubit = Cubit::new(Small(1));
    *CUBIT.lock().unwrap() = Some(cubit.clone());
    assert_eq!((cubit.get(), cubit.get()), (Small(1), Small(2)));
}

#[test]
fn an_emit_that_is_overtaken_while_it_compares_still_drops_an_equal_state() {
    let trap = Trap::default();
    let (cubit, heard) = (Cubit::new(trap.probe(0)), Log::new());
    let (other, same, sink) = (cubit.clone(), trap.clone(), heard.clone());
    let _listening = cubit.listen(move |probe| sink.push(probe.0));
    trap.set(Method::Eq, move || {
        on_threads(1, |_| other.emit(same.probe(1)))
    });
    cubit.emit(trap.probe(1));
    assert_eq!(heard.take(), [1]);
}

#[test]
fn a_copy_that_panics_before_an_edit_in_place_publishes_nothing() {
    let trap = Trap::default();
    let (notifier, calls) = (ChangeNotifier::new(trap.probe(0)), Log::new());
    let sink = calls.clone();
    let _listening = notifier.listen(move |_| sink.push(()));
    trap.set(Method::Clone, || panic!("on purpose"));
    notifier.with(|_held| panic_of(|| notifier.update(|probe| probe.0 = 1)));
    assert_eq!((notifier.get().0, calls.take().len()), (0, 0));
}

#[test]
fn a_destructor_that_panics_or_reads_does_not_upset_a_collections_change() {
    let _quiet = Failures::watch();
    type Change = fn(&ObservableMap<u8, Probe>, &Trap);
    let changes: [Change; 4] = [
        |map, _| map.clear(),
        |map, _| map.update(|entries| entries.get_mut(&0).unwrap().0 = 1),
        |map, trap| map.insert(0, trap.probe(1)),
        |map, _| _ = map.update_value(&0, |probe| probe.0 = 1),
    ];
    for change in changes {
        let trap = Trap::default();
        let (map, lens) = (ObservableMap::new([(0, trap.probe(0))]), Log::new());
        let (read, inner, sink) = (map.clone(), map.unowned(), lens.clone());
        let (seen, _reaction) = runs(move || read.with(|it| it.get(&0).map(|probe| probe.0)));
        trap.set(Method::Drop, move || {
            sink.push(inner.len());
            panic!("on purpose");
        });
        let _ = catch_unwind(AssertUnwindSafe(|| change(&map, &trap)));
        assert_eq!((lens.take(), seen.take().len()), (vec![map.len()], 2));
    }
}

#[tokio::test(start_paused = true)]
async fn a_panic_in_a_lanes_key_fails_only_its_own_event() {
    for (method, capacity) in [Method::Hash, Method::Eq]
        .into_iter()
        .flat_map(|m| [(m, 9), (m, 1 << 20)])
    {
        let (logged, trap) = (Logged::capture(), Trap::default());
        let bloc = Jobs.start(0).queue_capacity(capacity);
        let keyed = || bloc.send(job(sequential().lane(trap.probe(0)), wait(10)));
        let (plain, earlier) = (bloc.send(job(sequential(), wait(10))), keyed());
        let other = bloc.send(job(sequential().lane(1), wait(10)));
        wait(1).await;
        trap.set(method, || panic!("on purpose"));
        let (unlucky, later) = (keyed().await, keyed());
        assert!(
            matches!(unlucky, Outcome::Failed(_)),
            "{unlucky:?} under {method:?}"
        );
        assert_mentions(&logged.take(), &["lane's key", "on purpose"]);
        trap.set(Method::Drop, || panic!("on purpose"));
        let outcomes = futures::future::join_all([plain, earlier, other, later]).await;
        assert_eq!(
            (outcomes, trap.has_sprung()),
            (vec![Outcome::Done; 4], true)
        );
    }
}

#[tokio::test]
async fn a_panic_in_an_errors_destructor_spares_later_events() {
    #[derive(Debug)]
    struct Fragile(#[allow(dead_code)] Probe);
    impl fmt::Display for Fragile {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("fragile")
        }
    }
    impl std::error::Error for Fragile {}
    let (trap, cubit) = (Trap::default(), Cubit::new(0));
    let error = Fragile(trap.probe(0));
    trap.set(Method::Drop, || panic!("on purpose"));
    cubit.run(sequential().lane(0), |_| async { Err(error.into()) });
    let later = cubit.run(sequential().lane(0), |_| async { Ok(()) });
    assert_eq!((later.await, trap.has_sprung()), (Outcome::Done, true));
}
