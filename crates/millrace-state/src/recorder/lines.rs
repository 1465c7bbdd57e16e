//! A recording as JSON Lines. The book's page on recording has the format.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use millrace_core::{Failure, FailureKind, Outcome};
use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::error::without_place;
use super::json::Json;
use super::step::Kept;
use super::{RecordedValue, RecordingError, Step, StepKind};
use crate::text_file::decode_text;

const FORMAT: u64 = 1;
const END: &str = r#"{"kind":"end"}"#;

const FAILURES: [(&str, FailureKind); 7] = [
    ("handler", FailureKind::Handler),
    ("panicked", FailureKind::Panicked),
    ("timed_out", FailureKind::TimedOut),
    ("closed", FailureKind::Closed),
    ("queue_full", FailureKind::QueueFull),
    ("unsettled", FailureKind::Unsettled),
    ("reported", FailureKind::Reported),
];

/// All but `Failed`, which is written as "failed" with an error beside it.
const OUTCOMES: [(&str, Outcome); 5] = [
    ("done", Outcome::Done),
    ("dropped", Outcome::Dropped),
    ("cancelled", Outcome::Cancelled),
    ("closed", Outcome::Closed),
    ("refused", Outcome::Refused),
];

/// A number that may be written `1.0` too, as some tools do.
#[derive(Clone, Copy, Default, Serialize)]
struct Whole(u64);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: serde::Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_u64(Self::default())
    }
}

impl Visitor<'_> for Whole {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("u64, a whole number with no quotes,")
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self, E> {
        Ok(Self(number))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self, E> {
        let is_exact = number.fract() == 0.0 && (0.0..2_f64.powi(53)).contains(&number);
        let whole = is_exact.then_some(Self(number as u64));
        whole.ok_or_else(|| E::invalid_value(Unexpected::Float(number), &self))
    }
}

#[derive(Serialize, Deserialize)]
struct Heading {
    millrace_recording: Whole,
    #[serde(default)]
    dropped: Whole,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Created,
    Event,
    Run,
    Started,
    Changed,
    Effect,
    Error,
    Ended,
    Closed,
    #[default]
    End,
}

/// One flat struct, as serde's tagged enums cannot pass raw JSON through.
macro_rules! line {
    ($($field:ident: $kind:ty,)*) => {
        #[derive(Default, Serialize, Deserialize)]
        struct Line {
            kind: Kind,
            $(#[serde(skip_serializing_if = "Option::is_none")] $field: Option<$kind>,)*
        }
    };
}

line! {
    at_us: Whole,
    source: String,
    event: Whole,
    name: String,
    lane: String,
    cause: Whole,
    value: LineValue,
    state: LineValue,
    old: LineValue,
    new: LineValue,
    outcome: String,
    error: String,
    message: String,
}

#[derive(Serialize, Deserialize)]
struct LineValue {
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(default, deserialize_with = "even_null")]
    #[serde(skip_serializing_if = "Option::is_none")]
    json: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    json_error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inexact: Option<String>,
}

/// `null` is the JSON of `()` and of `None`, and not the lack of any.
fn even_null<'de, D: serde::Deserializer<'de>>(json: D) -> Result<Option<Box<RawValue>>, D::Error> {
    Deserialize::deserialize(json).map(Some)
}

pub(super) fn write(steps: &[Step], dropped: u64) -> String {
    fn to_json(line: &impl Serialize) -> String {
        // Only a `RawValue` inside a user's value can hold a line end, and there it is white space.
        let json = serde_json::to_string(line).expect("strings and numbers can be written");
        json.replace(['\n', '\r'], " ") + "\n"
    }
    let mut text = to_json(&Heading {
        millrace_recording: Whole(FORMAT),
        dropped: Whole(dropped),
    });
    text.extend(steps.iter().map(|step| to_json(&Line::of(step))));
    text + END + "\n"
}

/// The steps, each with its line, and how many were dropped before them.
pub(super) fn read(bytes: &[u8]) -> Result<(Vec<(usize, Step)>, u64), RecordingError> {
    let text = decode_text(bytes).map_err(|fault| RecordingError::new(fault.line, fault.cause))?;
    let mut lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty());
    let (mut number, first) = lines.next().unwrap_or((1, ""));
    let dropped = read_heading(first).map_err(|cause| RecordingError::new(number, cause))?;

    let mut steps: Vec<(usize, Step)> = Vec::new();
    while let Some(next) = lines.next() {
        number = next.0;
        let fail = |cause: String| RecordingError::new(number, cause);
        let line = serde_json::from_str::<Line>(next.1).map_err(|error| match error.is_eof() {
            true if lines.clone().next().is_none() => fail(format!(
                "it is cut short. To use the lines before it, replace it with {END}"
            )),
            _ => fail(format!("{}. Mend or remove the line", at_column(&error))),
        })?;
        let Some(step) = line.into_step().map_err(fail)? else {
            return match lines.next() {
                None => Ok((steps, dropped)),
                Some((number, _)) => Err(RecordingError::new(
                    number,
                    "it comes after the end mark. Keep each recording in a file of its own",
                )),
            };
        };
        if steps.last().is_some_and(|(_, last)| last.at > step.at) {
            let cause = "its \"at_us\" is before that of the line above. Put the lines in order";
            return Err(fail(cause.to_owned()));
        }
        steps.push((number, step));
    }
    let cause = format!(
        "the recording is cut short after this line. To use what there is, add the line {END}"
    );
    Err(RecordingError::new(number, cause))
}

fn read_heading(line: &str) -> Result<u64, String> {
    match serde_json::from_str::<Heading>(line) {
        Ok(heading) if heading.millrace_recording.0 == FORMAT => Ok(heading.dropped.0),
        Ok(heading) => Err(format!(
            "it is in format {}, and this version of Millrace reads format {FORMAT}. Use the \
             version that wrote it, or a later one",
            heading.millrace_recording.0
        )),
        Err(_) if line.is_empty() => Err("the file is empty".to_owned()),
        Err(error) if line.starts_with(r#"{"millrace_recording""#) && !error.is_eof() => {
            Err(format!("{}. Mend the line", at_column(&error)))
        }
        Err(_) => Err(format!(
            "a recording has one JSON object on each line, and begins with the line \
             {{\"millrace_recording\":{FORMAT}}}. This is another kind of file, or it has been \
             reformatted or cut"
        )),
    }
}

fn at_column(error: &serde_json::Error) -> String {
    format!("{} at column {}", without_place(error), error.column())
}

impl Line {
    fn of(step: &Step) -> Self {
        let mut line = Self {
            at_us: Some(Whole(step.at.as_micros() as u64)),
            event: step.kind.event().map(Whole),
            source: Some(step.source.clone()),
            ..Self::default()
        };
        match &step.kind {
            StepKind::Created { state } => {
                (line.kind, line.state) = (Kind::Created, LineValue::of(state));
            }
            StepKind::Event {
                name,
                lane,
                cause,
                is_run,
                value,
                ..
            } => {
                line.kind = if *is_run { Kind::Run } else { Kind::Event };
                line.cause = cause.map(Whole);
                (line.name, line.lane) = (Some(name.clone()), Some(lane.clone()));
                line.value = LineValue::of(value);
            }
            StepKind::Started { .. } => line.kind = Kind::Started,
            StepKind::Changed { old, new, .. } => {
                line.kind = Kind::Changed;
                (line.old, line.new) = (LineValue::of(old), LineValue::of(new));
            }
            StepKind::Effect { value } => {
                (line.kind, line.value) = (Kind::Effect, LineValue::of(value));
            }
            StepKind::Error { failure } => {
                line.kind = Kind::Error;
                line.set_failure(failure);
            }
            StepKind::Ended { outcome, .. } => {
                let name = name_in(&OUTCOMES, outcome).unwrap_or("failed");
                (line.kind, line.outcome) = (Kind::Ended, Some(name.to_owned()));
                if let Outcome::Failed(failure) = outcome {
                    line.set_failure(failure);
                }
            }
            StepKind::Closed => line.kind = Kind::Closed,
        }
        line
    }

    fn set_failure(&mut self, failure: &Failure) {
        let kind = name_in(&FAILURES, &failure.kind()).unwrap_or("reported");
        (self.error, self.message) = (Some(kind.to_owned()), Some(failure.to_string()));
    }

    /// `None` for the end mark.
    fn into_step(self) -> Result<Option<Step>, String> {
        let event = || need("event", self.event).map(|it| it.0);
        let failure = || -> Result<_, String> {
            let kind = named_in(&FAILURES, "error", self.error.as_deref())?;
            Ok(Failure::new(kind, need("message", self.message.clone())?))
        };
        let kind = match self.kind {
            Kind::End => return Ok(None),
            Kind::Created => StepKind::Created {
                state: kept(self.state)?,
            },
            Kind::Event | Kind::Run => StepKind::Event {
                event: event()?,
                name: need("name", self.name)?,
                lane: need("lane", self.lane)?,
                cause: self.cause.map(|it| it.0),
                is_run: matches!(self.kind, Kind::Run),
                value: kept(self.value)?,
            },
            Kind::Started => StepKind::Started { event: event()? },
            Kind::Changed => StepKind::Changed {
                event: self.event.map(|it| it.0),
                old: kept(self.old)?,
                new: kept(self.new)?,
            },
            Kind::Effect => StepKind::Effect {
                value: kept(self.value)?,
            },
            Kind::Error => StepKind::Error {
                failure: failure()?,
            },
            Kind::Ended => StepKind::Ended {
                event: event()?,
                outcome: match self.outcome.as_deref() {
                    Some("failed") => Outcome::Failed(failure()?),
                    name => named_in(&OUTCOMES, "outcome", name)?,
                },
            },
            Kind::Closed => StepKind::Closed,
        };
        let at = Duration::from_micros(need("at_us", self.at_us)?.0);
        let source = need("source", self.source)?;
        Ok(Some(Step { at, source, kind }))
    }
}

impl LineValue {
    fn of(value: &RecordedValue) -> Option<Self> {
        let kept = value.0.as_ref()?;
        let written = kept.json.as_ref().map(Result::as_ref);
        let json = written.and_then(Result::ok);
        Some(Self {
            text: kept.text.clone(),
            json: json.map(|json| json.raw.clone()),
            json_error: written.and_then(Result::err).cloned(),
            inexact: json.and_then(|json| json.inexact.clone()),
        })
    }
}

fn kept(value: Option<LineValue>) -> Result<RecordedValue, String> {
    let Some(value) = value else {
        return Ok(RecordedValue(None));
    };
    let inexact = value.inexact;
    let json = value.json.map(|raw| Ok(Json { raw, inexact }));
    let text = match json {
        Some(_) => value.text,
        None => Some(need("text", value.text)?),
    };
    let json = json.or(value.json_error.map(Err));
    Ok(RecordedValue(Some(Arc::new(Kept::new(text, json)))))
}

fn need<T>(field: &str, value: Option<T>) -> Result<T, String> {
    value.ok_or_else(|| format!("it has no {field:?}. Mend or remove the line"))
}

fn name_in<T: PartialEq>(names: &[(&'static str, T)], value: &T) -> Option<&'static str> {
    Some(names.iter().find(|(_, named)| named == value)?.0)
}

fn named_in<T: Clone>(names: &[(&str, T)], field: &str, name: Option<&str>) -> Result<T, String> {
    let name = need(field, name)?;
    let found = names.iter().find(|(known, _)| *known == name);
    let unknown = || format!("{name:?} is no known {field:?}. Mend or remove the line");
    Ok(found.ok_or_else(unknown)?.1.clone())
}
