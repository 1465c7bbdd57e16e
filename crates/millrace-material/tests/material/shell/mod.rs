//! The app shell: routes, transitions, heroes and locales.

mod back;
mod book;
mod heroes;
mod locales;
mod messages;
mod names;
mod results;
mod stacking;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use millrace_material::*;
use millrace_widgets::*;

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// Navigates from the navigator's own context, without letting time pass.
fn begin<R>(tester: &mut Tester, action: impl FnOnce(&mut EventCx) -> R) -> R {
    let result = tester.call(by_type::<Navigator>().nth(0), action);
    tester.pump();
    result
}

/// Navigates, and waits for the transition.
fn go<R>(tester: &mut Tester, action: impl FnOnce(&mut EventCx) -> R) -> R {
    let result = begin(tester, action);
    tester.settle();
    result
}

#[track_caller]
fn assert_error(tester: &mut Tester, parts: &[&str]) {
    let error = tester.take_error().to_string();
    for part in parts {
        assert!(error.contains(part), "{part:?} is not in: {error}");
    }
}

type Log<T> = Rc<RefCell<Vec<T>>>;

fn note<T: 'static>(log: &Log<T>) -> impl Fn(&mut EventCx, T) + Clone + use<T> {
    let log = log.clone();
    move |_, value| log.borrow_mut().push(value)
}

/// Shows its name and how often it was tapped.
fn counter(name: &'static str) -> Widget {
    stateful(
        || 0,
        move |count, cx| text(format!("{name} {count}")).on_tap(cx.handler(|count, _| *count += 1)),
    )
}
