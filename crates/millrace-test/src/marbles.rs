//! Timelines written as strings.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use millrace_core::{HandlerResult, Outcome, Transformer};
use millrace_state::{Bloc, Emitter};

use crate::time::{ms, show};
use crate::{Flow, Timeline};

/// Reads a marble string as characters and their times, for [`Flow::play`] or
/// [`StandIn::play`](crate::StandIn::play).
///
/// Each character takes one `frame`, and a `-` is a frame with nothing in it. Characters in brackets
/// share one frame. Spaces do not count, so strings can be lined up.
///
/// ```
/// # use millrace_test::{marbles, ms};
/// assert_eq!(marbles("a-(bc)d", ms(10)), [(ms(0), 'a'), (ms(20), 'b'), (ms(20), 'c'), (ms(30), 'd')]);
/// ```
///
/// # Panics
///
/// If brackets are nested, unmatched or hold a `-`.
#[track_caller]
pub fn marbles(diagram: &str, frame: Duration) -> Vec<(Duration, char)> {
    let (mut marbles, mut time, mut open) = (Vec::new(), Duration::ZERO, None);
    let mut fault = None;
    for (column, character) in diagram.chars().enumerate() {
        match (character, open) {
            _ if character.is_whitespace() => continue,
            ('(', None) => open = Some(column),
            (')', Some(_)) => open = None,
            ('-', None) => {}
            ('(', _) => fault = fault.or(Some((column, "brackets cannot be nested"))),
            (')', _) => fault = fault.or(Some((column, "this bracket was never opened"))),
            ('-', _) => fault = fault.or(Some((column, "no time passes inside brackets"))),
            _ => marbles.push((time, character)),
        }
        if open.is_none() {
            time += frame;
        }
    }
    let unclosed = open.map(|column| (column, "this bracket is never closed"));
    if let Some((column, why)) = fault.or(unclosed) {
        let indent = " ".repeat(column);
        panic!("this is not a marble string:\n  {diagram}\n  {indent}^ {why}");
    }
    marbles
}

/// Tests a transformer with marble strings, on the real lanes.
///
/// Each character of the input is an event. In the output it stands where its handler finished, or
/// `#` does where it failed; one that was dropped or cancelled is absent. See [`marbles`] for the
/// notation. A frame is 10 ms, and a handler takes no time, unless they are set.
///
/// ```
/// # use millrace_core::{restartable, sequential};
/// # use millrace_test::{Marbles, ms};
/// Marbles::new(sequential()).work(ms(30)).expect("abc", "---a--b--c");
/// Marbles::new(restartable()).work(ms(30)).expect("abc", "-----c");
/// ```
#[derive(Clone)]
#[must_use]
pub struct Marbles {
    transformer: Arc<dyn Fn(char) -> Transformer + Send + Sync>,
    frame: Duration,
    work: Duration,
    own_work: Vec<(char, Duration)>,
}

impl Marbles {
    /// Puts every event through `transformer`.
    pub fn new(transformer: Transformer) -> Self {
        Self::by(move |_| transformer.clone())
    }

    /// Gives each event a transformer of its own. They share a lane, unless those name others.
    pub fn by(transformer: impl Fn(char) -> Transformer + Send + Sync + 'static) -> Self {
        Self {
            transformer: Arc::new(transformer),
            frame: ms(10),
            work: Duration::ZERO,
            own_work: Vec::new(),
        }
    }

    /// Sets how much time one character stands for.
    ///
    /// # Panics
    ///
    /// Unless that is a whole number of milliseconds, which are the fake clock's ticks.
    #[track_caller]
    pub fn frame(mut self, frame: Duration) -> Self {
        assert!(
            !frame.is_zero() && frame.subsec_nanos().is_multiple_of(1_000_000),
            "a frame of {frame:?} is not a whole number of the clock's ticks: use 1 ms or a multiple"
        );
        self.frame = frame;
        self
    }

    /// Sets how long a handler takes.
    pub fn work(mut self, time: Duration) -> Self {
        self.work = time;
        self
    }

    /// Sets how long the handler of one event takes.
    pub fn work_for(mut self, event: char, time: Duration) -> Self {
        self.own_work.push((event, time));
        self
    }

    /// Plays `input` until all its work has ended.
    #[track_caller]
    pub fn run(&self, input: &str) -> Timeline {
        let events = marbles(input, self.frame).into_iter();
        let flow = Flow::new(|| Player(self.clone()).start(())).relaxed();
        flow.play(events.map(|(time, event)| (time, Marble(event))));
        flow.run_until_idle();
        let timeline = flow.timeline();
        flow.finish();
        timeline
    }

    /// Plays `input`, and expects the handlers to finish as in `output`. Events that finish in the
    /// same frame are written in the order they were sent.
    #[track_caller]
    pub fn expect(&self, input: &str, output: &str) {
        let (expected, timeline) = (marbles(output, self.frame), self.run(input));
        let inputs = marbles(input, self.frame);
        let ends = timeline.events().iter().zip(&inputs);
        let mut actual =
            Vec::from_iter(ends.filter_map(
                |(event, &(_, letter))| match event.outcome.as_ref()? {
                    Outcome::Done => Some((event.ended?, letter)),
                    Outcome::Failed(_) => Some((event.ended?, '#')),
                    _ => None,
                },
            ));
        actual.sort_by_key(|&(time, _)| time);
        if actual == expected {
            return;
        }
        let is_between = |time: &Duration| !time.as_nanos().is_multiple_of(self.frame.as_nanos());
        let between = actual.iter().map(|&(time, _)| time).find(is_between);
        let hint = between.map_or(String::new(), |time| {
            let time = show(time);
            format!("\nA handler ended between frames, at {time}: use a shorter `frame`.")
        });
        let [input, expected, actual] = [inputs, expected, actual].map(|it| self.draw(&it));
        panic!(
            "the marbles are not the ones expected (a frame is {}){hint}\n\n\
             input     {input}\nexpected  {expected}\nactual    {actual}\n\n{}\n\
             (. waiting, = running, | done, # failed, x cancelled, / dropped)\n\n{}\n",
            show(self.frame),
            timeline.marbles(self.frame),
            timeline.for_failure(),
        );
    }

    fn draw(&self, marbles: &[(Duration, char)]) -> String {
        let frame_of = |time: Duration| (time.as_nanos() / self.frame.as_nanos()) as usize;
        let (mut diagram, mut frames) = (String::new(), 0);
        for group in marbles.chunk_by(|one, other| frame_of(one.0) == frame_of(other.0)) {
            diagram += &"-".repeat(frame_of(group[0].0) - frames);
            frames = frame_of(group[0].0) + 1;
            let letters = String::from_iter(group.iter().map(|&(_, letter)| letter));
            diagram += &match group.len() {
                1 => letters,
                _ => format!("({letters})"),
            };
        }
        diagram
    }
}

impl fmt::Debug for Marbles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Marbles").field("frame", &self.frame)).finish_non_exhaustive()
    }
}

struct Marble(char);

impl fmt::Debug for Marble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

struct Player(Marbles);

impl Bloc for Player {
    type Event = Marble;
    type State = ();

    fn transformer(&self, event: &Marble) -> Transformer {
        (self.0.transformer)(event.0)
    }

    async fn handle(&self, event: Marble, _: &Emitter<()>) -> HandlerResult {
        let own = self
            .0
            .own_work
            .iter()
            .rfind(|(letter, _)| *letter == event.0);
        let work = own.map_or(self.0.work, |&(_, time)| time);
        if !work.is_zero() {
            tokio::time::sleep(work).await;
        }
        Ok(())
    }
}
