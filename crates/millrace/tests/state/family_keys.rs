//! Keys whose own code panics, uses the family, or hashes poorly.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;

use millrace::prelude::*;

use crate::support::*;

thread_local! {
    static HOOK: RefCell<Option<Rc<dyn Fn()>>> = const { RefCell::new(None) };
}

/// A number that calls the hook whenever it is looked at. All have one hash.
struct Nosy(u8);

impl Nosy {
    fn number(&self) -> u8 {
        // A hook is not called inside itself, or after it has panicked.
        HOOK.set(HOOK.take().inspect(|hook| hook()));
        self.0
    }
}

impl Clone for Nosy {
    fn clone(&self) -> Self {
        Self(self.number())
    }
}

impl fmt::Debug for Nosy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

impl Drop for Nosy {
    fn drop(&mut self) {
        self.number();
    }
}

impl Hash for Nosy {
    fn hash<H: Hasher>(&self, _: &mut H) {
        self.number();
    }
}

impl PartialEq for Nosy {
    fn eq(&self, other: &Self) -> bool {
        self.number() == other.0
    }
}

impl Eq for Nosy {}

type Numbers = Family<Nosy, Cubit<u8>>;

fn numbers() -> (Numbers, Log<Cubit<u8>>) {
    let made = Log::new();
    let log = made.clone();
    let family = Family::new(move |key: &Nosy| {
        let source = Cubit::new(key.0);
        log.push(source.clone());
        source
    });
    (family, made)
}

fn exercise(family: &Numbers) {
    let members = Vec::from_iter((0..20).map(|key| family.get(Nosy(key % 10))));
    assert!(members.iter().map(Source::get).eq((0..10).chain(0..10)));
    assert_eq!(members[..10], members[10..]);
    family.remove(&Nosy(1));
    assert!(members[1].is_closed() && family.contains(&Nosy(2)));
    drop(family.get(Nosy(11)));
    family.clear();
    assert!(members.iter().all(Source::is_closed));
}

#[test]
fn a_keys_code_may_use_the_family() {
    let (done, ended) = mpsc::channel();
    std::thread::spawn(move || {
        let ((family, _), calls) = (numbers(), Rc::new(Cell::new(0)));
        let (inner, count) = (family.clone(), calls.clone());
        HOOK.set(Some(Rc::new(move || {
            assert_eq!(inner.get(Nosy(99)).get(), 99);
            count.set(count.get() + 1);
        })));
        exercise(&family);
        let _hook = HOOK.take();
        done.send(calls.get())
    });
    assert!(ended.recv_timeout(Duration::from_secs(60)).unwrap() > 100);
}

#[test]
fn a_key_that_asks_for_itself_while_it_is_being_added_gets_the_same_source() {
    for turn in 0..4 {
        let ((family, made), inside) = (numbers(), Log::new());
        let (inner, log, left) = (family.clone(), inside.clone(), Cell::new(turn));
        let _neighbour = family.get(Nosy(0));
        HOOK.set(Some(Rc::new(move || {
            if left.replace(left.get() - 1) == 0 {
                log.push(inner.get(Nosy(1)));
            }
        })));
        let outside = family.get(Nosy(1));
        let _hook = HOOK.take();
        assert_eq!((inside.take(), made.take().len()), (vec![outside], 2));
    }
}

#[test]
fn a_panic_anywhere_in_a_keys_code_fails_only_its_own_call() {
    let (family, made) = numbers();
    for turn in 0.. {
        let left = Cell::new(turn);
        HOOK.set(Some(Rc::new(move || {
            if left.replace(left.get() - 1) == 0 {
                resume_unwind(Box::new(()));
            }
        })));
        let _ = catch_unwind(AssertUnwindSafe(|| exercise(&family)));
        assert!(made.take().iter().all(Source::is_closed), "turn {turn}");
        if HOOK.take().is_some() {
            return assert!(turn > 100);
        }
        assert_eq!(format!("{family:?}"), "Family { sources: 0, .. }");
    }
}
