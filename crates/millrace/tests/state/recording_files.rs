//! Recordings as JSON Lines.

use millrace::prelude::*;
use millrace::{Recording, RecordingError, StepKind};

use crate::recording::{Order, pay, replayable, start, till};
use crate::support::*;

/// Written by 0.1.0. Every later version must read it.
const FORMAT_1: &str = include_str!("../fixtures/recording-1.jsonl");

const AWKWARD: &str = "Zoë \"=1+1\"\r\n\u{2028}\\ 🃏";

async fn record() -> Recording {
    let (recorder, _guard) = start(replayable());
    let till = till();
    till.send(Order::Double(2)).await;
    wait(5).await;
    let (first, _dropped) = (till.send(pay(AWKWARD)), till.send(pay(AWKWARD)));
    first.await;
    till.close().await;
    recorder.recording()
}

fn fault(text: impl AsRef<[u8]>) -> RecordingError {
    Recording::from_json_lines(text).unwrap_err()
}

#[tokio::test(start_paused = true)]
async fn the_first_format_is_written_and_read_back_exactly() {
    let recording = record().await;
    assert_eq!(recording.to_json_lines(), FORMAT_1);
    let read = Recording::from_json_lines(FORMAT_1).unwrap();
    assert_eq!(read, recording);
    let events = [(0, Order::Double(2)), (5, pay(AWKWARD)), (5, pay(AWKWARD))];
    assert_eq!(
        read.events("Till").unwrap(),
        events.map(|(at, event)| (ms(at), event))
    );
}

#[test]
fn values_that_json_numbers_or_null_could_lose_come_back() {
    let recorder = replayable().replayable::<Option<u128>>();
    let (recorder, _guard) = start(recorder);
    let store = Store::new((), |_: &mut (), _: &Option<u128>| ()).named("wide");
    let actions = [None, Some(u128::MAX)];
    actions
        .into_iter()
        .for_each(|action| store.dispatch(action));
    let read = Recording::from_json_lines(recorder.recording().to_json_lines()).unwrap();
    let events = read.events::<Option<u128>>("wide").unwrap();
    assert!(events.into_iter().map(|(_, action)| action).eq(actions));
}

#[test]
fn it_is_read_as_editors_save_it() {
    let expected = Recording::from_json_lines(FORMAT_1).unwrap();
    let windows = format!("\u{feff}{}\r\n", FORMAT_1.replace('\n', "\r\n\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.as_bytes(), &utf16, FORMAT_1.trim_end().as_bytes()] {
        assert_eq!(Recording::from_json_lines(bytes).unwrap(), expected);
    }
}

#[test]
fn a_whole_number_may_have_a_point() {
    let mut text = FORMAT_1.to_owned();
    for number in [
        "recording\":1",
        "dropped\":0",
        "at_us\":5000",
        "event\":2",
        "cause\":1",
    ] {
        assert!(text.contains(number));
        text = text.replace(number, &format!("{number}.0"));
    }
    assert_eq!(
        Recording::from_json_lines(text),
        Recording::from_json_lines(FORMAT_1)
    );
}

#[test]
fn a_value_with_only_json_has_no_text_and_still_replays() {
    let file = FORMAT_1.replacen(r#""text":"0","#, "", 1);
    let read = Recording::from_json_lines(&file).unwrap();
    let StepKind::Created { state, .. } = &read.steps()[0].kind else {
        panic!("{read:?}")
    };
    assert_eq!((state.text(), state.json()), (None, Some("0")));
    assert_eq!(read.to_json_lines(), file);
}

#[test]
fn a_recording_cut_at_any_byte_names_the_line_where_it_ends() {
    for length in 0..FORMAT_1.trim_end().len() {
        let cut = &FORMAT_1.as_bytes()[..length];
        let line = cut.trim_ascii_end().split(|byte| *byte == b'\n').count();
        let error = fault(cut);
        assert_eq!(error.line(), Some(line), "{error}");
        assert!(length == 0 || error.to_string().contains("cut"), "{error}");
    }
}

#[test]
fn a_malformed_line_is_named_with_its_fault() {
    let lines = FORMAT_1.lines().count();
    for (from, to, line, cause) in [
        (r#"recording":1"#, r#"recording":2"#, 1, "format 2"),
        (r#"{"millrace"#, r#"{"other"#, 1, "another kind of file"),
        (r#"dropped":0"#, r#"dropped":"0""#, 1, "expected u64"),
        (
            r#""kind":"created""#,
            r#""kind":"born""#,
            2,
            "unknown variant `born`",
        ),
        (r#""event":1"#, r#""event":1.5"#, 3, "a whole number"),
        (r#""event":1"#, r#""event":-1.0"#, 3, "a whole number"),
        (r#""text":"0","json":0"#, "", 2, r#"no "text""#),
        (r#""name":"Double","#, "", 3, r#"no "name""#),
        (r#""name":"Double","#, r#""name":Double,"#, 3, "column"),
        (
            r#""created","at_us":0"#,
            r#""created","at_us":9"#,
            3,
            "in order",
        ),
        (
            r#""outcome":"done""#,
            r#""outcome":"fine""#,
            7,
            r#""fine" is no known "outcome""#,
        ),
        (r#""end"}"#, "\"end\"}\n{}", lines + 1, "after the end mark"),
    ] {
        let error = fault(FORMAT_1.replacen(from, to, 1)).to_string();
        assert_mentions(&error, &[&format!("line {line} of the recording"), cause]);
    }
}

#[test]
fn no_bytes_make_the_reader_panic() {
    let (mut random, mut read) = (fastrand::Rng::with_seed(9), 0);
    for _ in 0..2000 {
        let mut bytes = FORMAT_1.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = random.choice(*b"019{}[]\":,\n\\-e\0\xff").unwrap();
        }
        if let Ok(recording) = Recording::from_json_lines(bytes) {
            let _ = (
                recording.events::<Order>("Till"),
                recording.start_state::<u32>("Till"),
            );
            assert_eq!(
                Recording::from_json_lines(recording.to_json_lines()).unwrap(),
                recording
            );
            read += 1;
        }
    }
    assert!(read > 10, "only {read} were well-formed");
}
