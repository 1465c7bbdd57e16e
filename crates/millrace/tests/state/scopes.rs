//! Services and sources by type.

use std::sync::{Arc, Barrier, mpsc};

use millrace::prelude::*;
use millrace::{Entry, Scope, ScopeError, WeakScope};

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

fn noted(log: &Log<u8>, number: u8) -> Entry<Api> {
    let log = log.clone();
    let entry = Entry::service(move |_| Ok(Api(number))).id(number.to_string());
    entry.on_close(move |api| log.push(api.0))
}

#[test]
fn closing_gives_up_only_the_scopes_own_hold_on_a_family_member() {
    let posts = Family::new(|_: &u8| Cubit::new(0));
    let (row, page, family) = (posts.get(7), Scope::new(), posts.clone());
    let entry = Entry::source(move |_| Ok(family.get(7)));
    page.add(entry.eager()).unwrap();
    page.close();
    assert!(!row.is_closed());
    drop(row);
    assert!(!posts.contains(&7));
}

#[test]
fn a_parent_waits_for_a_descendant_that_another_thread_is_closing_or_dropping() {
    for (depth, is_dropped) in [(1, false), (1, true), (3, false), (3, true)] {
        let (app, closed, (began, has_begun)) = (Scope::new(), Log::new(), mpsc::channel());
        app.add(noted(&closed, 1).eager()).unwrap();
        let request = (0..depth).fold(app.clone(), |scope, _| scope.child());
        let above = app.downgrade();
        let commit = noted(&closed, 2).on_close(move |_| {
            began.send(()).unwrap();
            while above.upgrade().is_some() {
                std::thread::yield_now();
            }
            (0..100).for_each(|_| std::thread::yield_now());
        });
        request.add(commit.eager()).unwrap();
        std::thread::spawn(move || (!is_dropped).then(|| request.close()));
        has_begun.recv().unwrap();
        app.close();
        assert_eq!(closed.take(), [2, 1]);
    }
}

#[test]
fn a_parent_that_a_childs_callback_closes_still_closes_after_the_child() {
    let (app, closed) = (Scope::new(), Log::new());
    let (page, above) = (app.child(), app.clone());
    app.add(noted(&closed, 1).eager()).unwrap();
    page.add(noted(&closed, 2).eager()).unwrap();
    let last = noted(&closed, 3).on_close(move |_| above.close());
    page.add(last.eager()).unwrap();
    page.close();
    assert_eq!(closed.take(), [3, 2, 1]);
}

#[test]
fn what_another_thread_is_creating_closes_before_what_it_was_made_from() {
    let (app, closed, barrier) = (Scope::new(), Log::new(), Arc::new(Barrier::new(2)));
    let (page, log, inside) = (app.child(), closed.clone(), barrier.clone());
    app.add(noted(&closed, 1)).unwrap();
    let slow = Entry::service(move |scope| {
        let api = scope.get_with_id("1")?;
        (0..2).for_each(|_| _ = inside.wait());
        Ok(Repository(api))
    });
    page.add(slow.on_close(move |_| log.push(2))).unwrap();
    let asking = std::thread::spawn(move || page.get::<Repository>());
    barrier.wait();
    app.close();
    barrier.wait();
    let found = asking.join().unwrap();
    assert!(matches!(found, Err(ScopeError::Closed { .. })));
    assert_eq!(closed.take(), [2, 1]);
}

#[test]
fn scopes_nested_deeper_than_the_stack_close_and_drop() {
    for closes_from_above in [true, false] {
        let (app, closed) = (Scope::new(), Log::new());
        app.add(noted(&closed, 1).eager()).unwrap();
        let deepest = (0..50_000).fold(app.clone(), |scope, _| scope.child());
        if closes_from_above {
            app.close();
        }
        drop((app, deepest));
        assert_eq!(closed.take(), [1]);
    }
}

#[test]
fn an_eager_entry_whose_constructor_panics_is_not_added() {
    let scope = Scope::new();
    let doomed = Entry::<Api>::service(|_| panic!("no config")).overriding();
    assert_eq!(panic_of(|| scope.add(doomed.eager())), "no config");
    scope.add(Entry::value(Api(1))).unwrap();
    assert_eq!(scope.get::<Api>().unwrap(), Api(1));
}

#[test]
fn a_values_callback_is_called_even_if_nobody_asked_for_it_or_it_was_overridden() {
    let (scope, closed) = (Scope::new(), Log::new());
    for number in [1, 2] {
        let log = closed.clone();
        let entry = Entry::value(Api(number)).on_close(move |api| log.push(api.0));
        scope.add(entry.overriding()).unwrap();
    }
    scope.close();
    assert_eq!(closed.take(), [2, 1]);
}

#[test]
fn a_callback_for_each_request_is_called_as_the_asking_scope_closes_and_the_source_stays_open() {
    let (app, closed) = (Scope::new(), Log::new());
    let (page, log) = (app.child(), closed.clone());
    let entry = Entry::source(|_| Ok(Cubit::new(0))).on_close(move |it| log.push(it.id()));
    app.add(entry.per_request()).unwrap();
    let [first, second]: [Cubit<i32>; 2] = [(); 2].map(|()| page.get().unwrap());
    page.close();
    assert_eq!(closed.take(), [second.id(), first.id()]);
    assert!(!first.is_closed() && !second.is_closed());
}

#[test]
fn the_earliest_override_wins() {
    let test = Scope::new();
    let app = test.child();
    for (scope, number) in [(&test, 1), (&test, 2), (&app, 3)] {
        scope.add(Entry::value(Api(number)).overriding()).unwrap();
    }
    assert_eq!(app.get::<Api>().unwrap(), Api(1));
}

#[test]
fn a_service_that_keeps_a_weak_handle_can_ask_later_and_lets_its_scope_close() {
    let (app, closed) = (Scope::new(), Log::new());
    app.add(Entry::service(|it| Ok(it.downgrade()))).unwrap();
    app.add(noted(&closed, 1)).unwrap();
    let service: WeakScope = app.get().unwrap();
    (service.upgrade().unwrap().get_with_id::<Api>("1")).unwrap();
    drop(app);
    assert_eq!((closed.take(), service.upgrade()), (vec![1], None));
}

#[test]
fn an_entrys_destructor_may_use_the_scope_or_panic() {
    let (scope, saw_closed) = (Scope::new(), Log::new());
    // The second is refused as a duplicate.
    for id in ["a", "a", "b"] {
        let (inner, log) = (scope.clone(), saw_closed.clone());
        let nosy = Arc::new(on_drop(move || {
            log.push(inner.is_closed());
            assert!(!inner.is_closed());
        }));
        let _ = scope.add(Entry::value(nosy).id(id));
    }
    scope.close();
    assert_eq!(saw_closed.take(), [false, true, true]);
}
