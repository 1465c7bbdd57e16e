//! Recordings as regression tests.

use std::time::Duration;

use crate::support::*;

/// Takes a deposit that has stood for 100 ms.
struct Account;

impl Bloc for Account {
    type Event = u32;
    type State = u32;

    fn transformer(&self, _: &u32) -> Transformer {
        restartable().debounce(ms(100))
    }

    async fn handle(&self, amount: u32, out: &Emitter<u32>) -> HandlerResult {
        out.update(|balance| *balance += amount);
        Ok(())
    }
}

/// What an app would export, for each account's deposits and the pause after each.
fn report(recorder: Recorder, accounts: &[&[(u32, Duration)]]) -> Recording {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_time().start_paused(true).build().unwrap();
    let _observing = observe_thread(recorder.clone());
    runtime.block_on(async {
        for deposits in accounts {
            let account = Account.start(500);
            sleep(secs(60)).await;
            for (amount, pause) in *deposits {
                account.add(*amount);
                sleep(*pause).await;
            }
        }
    });
    Recording::from_json_lines(recorder.recording().to_json_lines()).unwrap()
}

fn replayable() -> Recorder {
    Recorder::new().replayable::<u32>()
}

#[test]
fn a_recording_replays_from_its_state_with_its_gaps() {
    let recording = report(
        replayable(),
        &[&[], &[(1, ms(99)), (20, ms(101)), (300, ms(500))]],
    );
    let flow = Flow::new(|| Account.start(recording.start_state("Account#2").unwrap()));
    let sent = flow.replay(&recording);
    flow.expect(520).at(ms(199));
    flow.expect(820).at(ms(300));
    flow.expect_outcome(sent[0], Outcome::Dropped);
}

#[test]
fn a_recording_that_does_not_fit_the_flow_says_why() {
    let deposit: &[_] = &[(1, ms(1))];
    for (recording, problem) in [
        (report(replayable(), &[]), r#"no source named "Account""#),
        (report(replayable(), &[&[]]), r#"no events for "Account""#),
        (
            report(replayable(), &[deposit, deposit]),
            r#"several sources of this name: ["Account", "Account#2"]"#,
        ),
        (
            report(Recorder::new(), &[deposit]),
            "line 3 of the recording: this event was kept only as text",
        ),
    ] {
        assert_fails(problem, || {
            _ = Flow::new(|| Account.start(0)).replay(&recording)
        });
    }
}

/// Takes no deposit while another is waiting or under way.
struct Teller;

impl Bloc for Teller {
    type Event = u32;
    type State = u32;

    fn transformer(&self, _: &u32) -> Transformer {
        droppable()
    }

    async fn handle(&self, amount: u32, out: &Emitter<u32>) -> HandlerResult {
        out.update(|balance| *balance += amount);
        Ok(())
    }
}

#[test]
fn events_less_than_a_millisecond_apart_meet_the_lane_as_they_did() {
    let event = |at_us: u32, number: u32| {
        let value = format!(r#""name":"u32","lane":"u32","value":{{"json":{number}}}"#);
        format!(r#"{{"kind":"event","at_us":{at_us},"source":"Teller","event":{number},{value}}}"#)
    };
    let started = |at_us: u32, number: u32| {
        format!(r#"{{"kind":"started","at_us":{at_us},"source":"Teller","event":{number}}}"#)
    };
    let lines = [
        r#"{"millrace_recording":1}"#.to_owned(),
        // Two in a burst, and then two that each found the lane free.
        event(0, 1),
        event(5, 2),
        started(20, 1),
        event(1200, 10),
        started(1220, 10),
        event(1700, 100),
        r#"{"kind":"end"}"#.to_owned(),
    ];
    let recording = Recording::from_json_lines(lines.join("\n")).unwrap();
    let flow = Flow::new(|| Teller.start(0));
    let sent = flow.replay(&recording);
    flow.settle();
    assert_eq!(flow.source().get(), 111);
    flow.expect_outcome(sent[1], Outcome::Dropped);
    for balance in [1, 11, 111] {
        flow.expect(balance);
    }
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
struct Patch {
    tags: std::collections::HashSet<u32>,
    #[serde(default, deserialize_with = "present")]
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<Option<String>>,
    #[serde(skip)]
    author: u32,
}

fn present<'de, D: serde::Deserializer<'de>>(json: D) -> Result<Option<Option<String>>, D::Error> {
    serde::Deserialize::deserialize(json).map(Some)
}

fn last_patch() -> Store<Patch, Patch> {
    Store::new(Patch::default(), |last: &mut Patch, patch: &Patch| {
        last.clone_from(patch)
    })
}

fn report_of(patch: &Patch) -> Recording {
    let recorder = Recorder::new().replayable::<Patch>();
    let _observing = observe_thread(recorder.clone());
    last_patch().dispatch(patch.clone());
    Recording::from_json_lines(recorder.recording().to_json_lines()).unwrap()
}

#[test]
fn an_event_that_its_own_serde_code_restores_replays_even_if_its_text_is_cut_or_reordered() {
    for (tags, title) in [(20, Some(None)), (5_000, None)] {
        let patch = Patch {
            tags: (0..tags).collect(),
            title,
            author: 0,
        };
        let flow = Flow::new(last_patch);
        flow.replay(&report_of(&patch));
        flow.expect(patch);
    }
}

#[test]
fn an_event_with_a_field_that_serde_skips_is_not_replayed_as_another() {
    let recording = report_of(&Patch {
        author: 7,
        ..Patch::default()
    });
    let problem = "line 3 of the recording: this event would replay as another: the `7`";
    assert_fails(problem, || _ = Flow::new(last_patch).replay(&recording));
}
