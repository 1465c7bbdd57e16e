//! Services and sources by type.

use std::sync::Arc;

use millrace::prelude::*;
use millrace::{Entry, Scope, ScopeError};

use crate::support::*;

#[derive(Clone, Debug, PartialEq)]
struct Api(u8);

#[derive(Clone, Debug, PartialEq)]
struct Repository(Api);

fn counted(log: &Log<u8>, number: u8) -> Entry<Api> {
    let log = log.clone();
    Entry::service(move |_| {
        log.push(number);
        Ok(Api(number))
    })
}

#[test]
fn entries_are_eager_lazy_or_made_for_each_request() {
    let (scope, made) = (Scope::new(), Log::new());
    scope.add(counted(&made, 1).id("eager").eager()).unwrap();
    scope.add(counted(&made, 2)).unwrap();
    scope
        .add(counted(&made, 3).id("each").per_request())
        .unwrap();
    assert_eq!(made.take(), [1]);
    for _ in 0..2 {
        let found = [
            scope.get_with_id("eager"),
            scope.get(),
            scope.get_with_id("each"),
        ];
        assert_eq!(
            found.map(Result::<Api, _>::unwrap),
            [Api(1), Api(2), Api(3)]
        );
    }
    assert_eq!(made.take(), [2, 3, 3]);
}

#[test]
fn a_child_inherits_and_overrides_without_reaching_into_its_parents_instances() {
    let app = Scope::new();
    app.add(Entry::value(Api(1))).unwrap();
    app.add(Entry::service(|scope| Ok(Repository(scope.get()?))))
        .unwrap();
    let page = app.child();
    page.add(Entry::value(Api(2))).unwrap();
    assert_eq!(
        (page.get().unwrap(), page.get().unwrap()),
        (Api(2), Repository(Api(1)))
    );
    assert_eq!(app.get::<Api>().unwrap(), Api(1));
}

#[test]
fn a_tests_override_wins_over_the_apps_own_wiring() {
    let test = Scope::new();
    test.add(Entry::value(Api(9)).overriding()).unwrap();
    let app = test.child();
    app.add(Entry::<Api>::service(|_| unreachable!()).eager())
        .unwrap();
    assert_eq!(app.get::<Api>().unwrap(), Api(9));
}

#[test]
fn errors_name_the_types() {
    let scope = Scope::new();
    let repository = || Entry::service(|scope| Ok(Repository(scope.get()?)));
    scope.add(repository()).unwrap();
    let error = || scope.get::<Repository>().unwrap_err().to_string();
    assert_mentions(
        &error(),
        &["no `Api`", "needed by `Repository`", "Scope::add"],
    );
    assert_mentions(
        &scope.add(repository()).unwrap_err().to_string(),
        &["already has `Repository`"],
    );
    scope
        .add(Entry::service(|scope| Ok(scope.get::<Repository>()?.0)))
        .unwrap();
    assert_mentions(&error(), &["`Repository` -> `Api` -> `Repository`"]);
    let failing = Entry::<u8>::service(|_| Err("offline".into()))
        .id("port")
        .eager();
    let message = scope.add(failing).unwrap_err().to_string();
    assert_eq!(
        message,
        r#"`u8` with id "port" could not be created: offline"#
    );
    scope.close();
    assert!(matches!(scope.get::<Api>(), Err(ScopeError::Closed { .. })));
}

#[test]
fn it_closes_children_first_then_its_own_in_reverse_and_never_what_it_was_handed() {
    let (app, closed, handed) = (Scope::new(), Log::new(), Cubit::new(0));
    let page = app.child();
    for (scope, number) in [(&app, 1), (&page, 2), (&app, 3)] {
        let closed = closed.clone();
        let entry = counted(&Log::new(), number).on_close(move |api| closed.push(api.0));
        scope.add(entry.id(number.to_string()).eager()).unwrap();
    }
    app.add(Entry::value(handed.clone())).unwrap();
    app.add(Entry::source(|_| Ok(Observable::new(0)))).unwrap();
    let created: Observable<i32> = page.get().unwrap();
    page.get::<Cubit<i32>>().unwrap();
    app.close();
    assert_eq!(closed.take(), [2, 3, 1]);
    assert!(page.is_closed() && created.is_closed() && !handed.is_closed());
}

#[test]
fn a_late_teardown_cannot_touch_a_newer_instance() {
    let app = Scope::new();
    let [(old_page, old), (_new_page, new)] = [app.child(), app.child()].map(|page| {
        page.add(Entry::source(|_| Ok(Cubit::new(0)))).unwrap();
        let cubit: Cubit<i32> = page.get().unwrap();
        (page, cubit)
    });
    drop(old_page);
    assert!(old.is_closed() && !new.is_closed());
}

#[test]
fn threads_that_race_for_a_lazy_entry_share_one_instance() {
    let scope = Scope::new();
    let slow = |_: &Scope| {
        (0..100).for_each(|_| std::thread::yield_now());
        Ok(Arc::new(()))
    };
    scope.add(Entry::service(slow)).unwrap();
    let instances = std::thread::scope(|threads| {
        [(); 4]
            .map(|()| threads.spawn(|| scope.get::<Arc<()>>().unwrap()))
            .map(|it| it.join().unwrap())
    });
    assert!(
        instances
            .iter()
            .all(|instance| Arc::ptr_eq(instance, &instances[0]))
    );
}

#[test]
fn a_source_with_a_callback_at_close_is_still_closed_after_it() {
    let (scope, was_closed) = (Scope::new(), Log::new());
    let log = was_closed.clone();
    let entry = Entry::source(|_| Ok(Cubit::new(0))).on_close(move |it| log.push(it.is_closed()));
    scope.add(entry).unwrap();
    let cubit: Cubit<i32> = scope.get().unwrap();
    scope.close();
    assert_eq!((was_closed.take(), cubit.is_closed()), (vec![false], true));
}

#[test]
fn a_source_whose_scope_closes_while_it_is_created_is_closed_and_not_given_out() {
    let (scope, cubit) = (Scope::new(), Cubit::new(0));
    let made = cubit.clone();
    let entry = Entry::source(move |scope| {
        scope.close();
        Ok(made.clone())
    });
    scope.add(entry).unwrap();
    let found = scope.get::<Cubit<i32>>();
    assert!(matches!(found, Err(ScopeError::Closed { .. })) && cubit.is_closed());
}
