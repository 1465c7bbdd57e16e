//! Where a handler's failure goes, and what is logged so that no loss is silent.

use millrace::hydrate::MemoryBackend;
use millrace::prelude::*;
use millrace::{Failure, FailureKind};

use crate::support::*;

#[derive(Debug)]
enum Upload {
    Works,
    Fails,
    Hangs,
    Panics,
}

struct Uploader;

impl Bloc for Uploader {
    type Event = Upload;
    type State = String;

    fn transformer(&self, _: &Upload) -> Transformer {
        sequential().lane(()).timeout(ms(100))
    }

    async fn handle(&self, upload: Upload, out: &Emitter<String>) -> HandlerResult {
        out.emit("uploading".into());
        match upload {
            Upload::Works => out.emit("uploaded".into()),
            Upload::Fails => return Err("offline".into()),
            Upload::Hangs => std::future::pending().await,
            Upload::Panics => panic!("broken"),
        }
        Ok(())
    }

    // ANCHOR: hook
    fn on_failure(&self, failure: &Failure, out: &Emitter<String>) {
        match failure.kind() {
            FailureKind::TimedOut => out.emit("the server is not answering".into()),
            _ => out.emit(format!("failed: {failure}")),
        }
    }
    // ANCHOR_END: hook
}

#[tokio::test(start_paused = true)]
async fn a_bloc_hears_of_each_failure_before_the_next_event_and_of_no_cancel() {
    let (failures, uploader) = (Failures::watch(), Uploader.start(String::new()));
    let seen = states(&uploader);
    uploader.add(Upload::Fails);
    uploader.add(Upload::Hangs);
    uploader.send(Upload::Panics).await;
    let mut told = seen.take();
    assert_mentions(&told.pop().unwrap(), &["failed: ", "broken"]);
    assert_eq!(
        told,
        [
            "uploading",
            "failed: offline",
            "uploading",
            "the server is not answering",
            "uploading"
        ]
    );

    let cancelled = uploader.send(Upload::Hangs);
    wait(1).await;
    cancelled.cancel();
    uploader.send(Upload::Works).await;
    assert_eq!(seen.take(), ["uploading", "uploaded"]);
    assert_eq!(failures.kinds().len(), 3);
}

#[tokio::test]
async fn an_outcome_other_than_done_is_an_error() {
    let (_failures, uploader) = (Failures::watch(), Uploader.start(String::new()));
    let result = async |upload| {
        uploader
            .send(upload)
            .await
            .into_result()
            .map_err(|it| it.to_string())
    };
    assert_eq!(result(Upload::Works).await, Ok(()));
    assert_eq!(result(Upload::Fails).await, Err("offline".into()));
    uploader.close();
    assert_mentions(&result(Upload::Works).await.unwrap_err(), &["closed"]);
}

#[tokio::test]
async fn a_failure_is_logged_even_if_its_ticket_is_held_or_a_recorder_hears_it() {
    let logged = Logged::capture();
    let _recording = millrace::observe_thread(millrace::Recorder::new());
    Uploader.start(String::new()).send(Upload::Fails).await;
    assert_mentions(&logged.take(), &["Uploader", "offline"]);
}

#[tokio::test]
async fn dropping_a_source_with_events_waiting_is_logged_at_once() {
    let logged = Logged::capture();
    let storage = Storage::options().open_with(MemoryBackend::new()).unwrap();
    let busy = |is_hydrated: bool| {
        let mut uploader = Uploader.start(String::new());
        if is_hydrated {
            uploader = uploader.hydrate(&storage, "upload").unwrap();
        }
        (0..3).for_each(|_| uploader.add(Upload::Works));
        uploader
    };
    for is_hydrated in [false, true] {
        busy(is_hydrated).close();
        busy(is_hydrated).drain().await;
        assert_eq!(logged.take(), "");
        drop(busy(is_hydrated));
        assert_mentions(&logged.take(), &["3 of its events", "`drain()`"]);
    }
}

#[tokio::test]
async fn a_handlers_error_is_in_the_chain_of_sources() {
    let _quiet = Failures::watch();
    let cubit = Cubit::new(0);
    let outcome = cubit
        .run(concurrent(), |_| async { Ok("x".parse::<u8>().map(drop)?) })
        .await;
    let cause = std::error::Error::source(&outcome).expect("it has a cause");
    assert!(cause.is::<std::num::ParseIntError>());
}
