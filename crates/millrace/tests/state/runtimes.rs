//! Plain threads, explicit runtimes, and runtimes that go away.

use futures::executor::block_on;
use millrace::FailureKind;
use millrace::prelude::*;
use tokio::runtime::{Builder, Runtime};

use crate::support::*;

fn runtime() -> Runtime {
    Builder::new_multi_thread()
        .worker_threads(1)
        .enable_time()
        .build()
        .unwrap()
}

#[test]
fn async_work_with_no_runtime_says_what_to_do_and_harms_nothing() {
    let (bloc, cubit) = (Jobs.start(0), Cubit::new(0));
    let messages = [
        panic_of(|| bloc.add(job(concurrent(), async {}))),
        panic_of(|| cubit.run(concurrent(), |_| async { Ok(()) })),
    ];
    for message in messages {
        assert_mentions(
            &message,
            &["no tokio runtime", "#[tokio::main]", "on_runtime", file!()],
        );
    }
    let runtime = runtime();
    let bloc = bloc.on_runtime(runtime.handle());
    assert_eq!(
        block_on(bloc.send(job(concurrent().debounce(ms(0)), async {}))),
        Outcome::Done
    );
    assert_eq!(bloc.get(), 1);
}

#[test]
fn a_plain_thread_uses_the_runtime_where_the_source_was_made() {
    let runtime = runtime();
    let bloc = runtime.block_on(async { Jobs.start(0) });
    assert_eq!(
        block_on(bloc.send(job(concurrent(), async {}))),
        Outcome::Done
    );
}

#[test]
fn a_given_runtime_wins_over_the_callers() {
    let (given, callers) = (runtime(), runtime());
    let (bloc, given_id) = (
        Jobs.start(0).on_runtime(given.handle()),
        given.handle().id(),
    );
    let check = async move { assert_eq!(tokio::runtime::Handle::current().id(), given_id) };
    assert_eq!(
        callers.block_on(async { bloc.send(job(concurrent(), check)).await }),
        Outcome::Done
    );
}

#[test]
fn tickets_resolve_when_the_runtime_shuts_down_and_the_source_works_on_the_next() {
    let failures = Failures::watch();
    let bloc = Jobs.start(0);
    for lets_them_start in [false, true] {
        let runtime = Builder::new_current_thread().build().unwrap();
        let tickets = runtime.block_on(async {
            let tickets = [(); 2].map(|()| bloc.send(job(sequential(), std::future::pending())));
            if lets_them_start {
                tokio::task::yield_now().await;
            }
            tickets
        });
        drop(runtime);
        assert_eq!(
            tickets.map(block_on),
            [Outcome::Cancelled, Outcome::Cancelled]
        );
    }
    assert_eq!(
        block_on(bloc.send(job(sequential(), async {}))),
        Outcome::Cancelled
    );
    assert_mentions(
        &failures.only(FailureKind::Closed),
        &["runtime has shut down"],
    );
    let outcome = runtime().block_on(async { bloc.send(job(sequential(), async {})).await });
    assert_eq!(outcome, Outcome::Done);
}

#[test]
fn sources_in_a_thread_local_close_when_the_thread_exits() {
    std::thread_local!(static KEPT: (Cubit<u8>, Log<Subscription>) = (Cubit::new(0), Log::new()));
    let stream = std::thread::spawn(|| {
        KEPT.with(|(cubit, subscriptions)| {
            subscriptions.push(cubit.select(|n| n + 1).listen(|_| ()));
            let stream = cubit.stream();
            cubit.emit(1);
            stream
        })
    });
    assert_eq!(
        Vec::from_iter(futures::executor::block_on_stream(stream.join().unwrap())),
        [1]
    );
}
