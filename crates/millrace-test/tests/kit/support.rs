use std::panic::{AssertUnwindSafe, catch_unwind};

pub(crate) use millrace_core::*;
pub(crate) use millrace_state::*;
pub(crate) use millrace_test::*;
pub(crate) use tokio::time::sleep;

pub(crate) type Api = Fake<&'static str, Result<usize, String>>;

pub(crate) struct Search(pub(crate) Api);

#[derive(Debug)]
pub(crate) enum SearchEvent {
    Query(&'static str),
    Save(u32),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Results {
    Idle,
    Loading,
    Found(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Saved(pub(crate) u32);

pub(crate) use Results::*;
pub(crate) use SearchEvent::*;

impl Bloc for Search {
    type Event = SearchEvent;
    type State = Results;

    fn transformer(&self, event: &SearchEvent) -> Transformer {
        match event {
            Query(_) => restartable().debounce(ms(300)),
            Save(id) => droppable().lane(*id),
        }
    }

    async fn handle(&self, event: SearchEvent, out: &Emitter<Results>) -> HandlerResult {
        match event {
            Query(text) => {
                out.emit(Loading);
                out.emit(Found(self.0.call(text).await?));
            }
            Save(id) => {
                sleep(ms(20)).await;
                out.send_effect(Saved(id));
            }
        }
        Ok(())
    }
}

/// Finds as many results as the query has letters, in half a second.
pub(crate) fn api() -> Api {
    Fake::new("search").always(Reply::with(|query: &&str| Ok(query.len())).after(ms(500)))
}

#[track_caller]
pub(crate) fn search(api: &Api) -> Flow<BlocHandle<Search>> {
    Flow::new(|| Search(api.clone()).start(Idle))
}

/// Adds one every `period`, `times` times.
pub(crate) fn tick(count: &Cubit<u64>, period: std::time::Duration, times: u64) -> Ticket {
    count.run(concurrent().lane("ticker"), move |count| async move {
        for _ in 0..times {
            sleep(period).await;
            count.update(|count| *count += 1);
        }
        Ok(())
    })
}

/// The message that `test` fails with.
#[track_caller]
pub(crate) fn failure_of(test: impl FnOnce()) -> String {
    let payload = catch_unwind(AssertUnwindSafe(test)).expect_err("the test should have failed");
    match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().unwrap().to_string(),
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part}\n\nis not in\n\n{text}");
}

#[track_caller]
pub(crate) fn assert_fails(part: &str, test: impl FnOnce()) {
    assert_has(&failure_of(test), part);
}

/// `report` without its line that points at the test, which must be a line of `file`.
#[track_caller]
pub(crate) fn without_place(report: &str, file: &str) -> String {
    let place = format!(" --> {file}:");
    assert_has(report, &place);
    let lines = report.lines().filter(|line| !line.starts_with(&place));
    lines.collect::<Vec<_>>().join("\n")
}

/// Compares with a text that is indented by eight spaces.
#[track_caller]
pub(crate) fn assert_text(actual: &str, expected: &str) {
    let expected = expected.replace("\n        ", "\n");
    let (actual, expected) = (actual.trim(), expected.trim());
    assert!(actual == expected, "expected\n{expected}\n\ngot\n{actual}");
}
