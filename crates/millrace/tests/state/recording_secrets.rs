//! What is derived from a hidden value is hidden.

use millrace::prelude::*;
use millrace::{Recorder, SourceInfo};

use crate::recording::start;
use crate::support::*;

#[derive(Clone, Debug, PartialEq)]
struct Session(&'static str);

fn each_way_to_hide() -> [Recorder; 3] {
    let is_session = |source: &SourceInfo| source.name() == "session";
    [
        Recorder::new().without_type::<Session>(),
        Recorder::new().without_values(is_session),
        Recorder::new().without_sources(is_session),
    ]
}

fn session() -> Cubit<Session> {
    Cubit::new(Session("hunter1")).named("session")
}

#[track_caller]
fn assert_keeps_the_secret(recorder: &Recorder, and_has: &[&str]) {
    let file = recorder.recording().to_json_lines();
    assert!(!file.contains("hunter"), "{file}");
    assert_mentions(&file, and_has);
}

#[tokio::test(start_paused = true)]
async fn selections_computed_values_and_queries_are_hidden_at_any_remove() {
    for recorder in each_way_to_hide() {
        let (recorder, _guard) = start(recorder);
        let (session, page) = (session(), Cubit::new("home"));
        let (token, whole) = (session.select(|it| it.0).named("token"), session.clone());
        let header = Computed::new(move || format!("Bearer {}", whole.get().0)).named("header");
        let request = Query::new(header.clone(), |header| async move {
            wait(5).await;
            Ok(header.get())
        });
        let reply = request.select(|it| it.data().cloned()).named("reply");
        let title = page.select(|page| page.to_uppercase());
        let _seen = (states(&token), states(&reply), states(&title));
        for name in ["hunter2", "hunter3"] {
            batch(|| {
                session.emit(Session(name));
                header.get();
            });
            wait(10).await;
        }
        page.emit("inbox");
        assert_eq!(reply.get().unwrap(), "Bearer hunter3");
        assert_keeps_the_secret(&recorder, &["token", "header", "reply", "INBOX"]);
    }
}

#[test]
fn a_value_that_no_longer_reads_the_secret_does_not_show_it_as_its_old_one() {
    for recorder in each_way_to_hide() {
        let (recorder, _guard) = start(recorder);
        let (session, is_signed_in) = (session(), Cubit::new(true));
        let shows = is_signed_in.clone();
        let name = Computed::new(move || shows.get().then(|| session.get().0));
        let greeting = name.select(|name| format!("Hello, {name:?}"));
        let _seen = states(&greeting.named("greeting"));
        is_signed_in.emit(false);
        assert_keeps_the_secret(&recorder, &["greeting"]);
    }
}

#[test]
fn a_secret_is_followed_through_sources_that_the_recorder_does_not_hear() {
    for recorder in each_way_to_hide() {
        let session = session();
        let whole = session.clone();
        let unheard = Computed::new(move || whole.get().0);
        let (recorder, _guard) = start(recorder);
        let _seen = states(&Computed::new(move || unheard.get()).named("copy"));
        session.emit(Session("hunter2"));
        assert_keeps_the_secret(&recorder, &["copy"]);
    }
}

#[test]
fn a_secret_stays_one_however_many_other_values_come_and_go() {
    let (recorder, _guard) = start(Recorder::new().without_type::<Session>().max_steps(5));
    let session = session();
    let token = Computed::new(move || session.get().0);
    token.get();
    (0..1_000).for_each(|number| _ = Computed::new(move || number).get());
    let times = Cubit::new(1);
    let count = times.clone();
    let _seen = states(&Computed::new(move || token.get().repeat(count.get())).named("echo"));
    times.emit(2);
    assert_keeps_the_secret(&recorder, &["echo"]);
}
