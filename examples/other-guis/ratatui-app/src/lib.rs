//! The timer in ratatui.

use std::sync::mpsc::Sender;

use millrace::Tracker;
use millrace::prelude::*;
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::prelude::*;
use ratatui::widgets::{Block, Paragraph};
use timer_logic::{EXTENSION, Ring, Timer, TimerBloc, TimerEvent};

/// What wakes the drawing thread.
#[derive(Debug)]
pub enum Message {
    /// A key, or a new size.
    Input(Event),
    /// The terminal has gone.
    InputEnded,
    /// Something that the last frame read may have changed.
    Changed,
    /// A round ran out.
    Rang(Ring),
}

/// Shows `timer` until the user quits. What is sent to `post` must come out of `inbox`.
///
/// # Errors
///
/// If the terminal cannot be drawn on.
// ANCHOR: glue
pub fn run<B: Backend>(
    terminal: &mut Terminal<B>,
    timer: &TimerBloc,
    post: Sender<Message>,
    inbox: impl IntoIterator<Item = Message>,
) -> Result<(), B::Error> {
    let wake = post.clone();
    let tracker = Tracker::new(move || _ = wake.send(Message::Changed));
    let _ringing = timer.on_effect(move |ring: &Ring| _ = post.send(Message::Rang(*ring)));

    let notice = Observable::new(None);
    let mut draw = || {
        let view = |frame: &mut Frame| view(frame, &timer.get(), notice.get());
        tracker.track(|| terminal.draw(view).map(drop))
    };
    draw()?;
    for message in inbox {
        match message {
            Message::Changed if tracker.is_stale() => draw()?,
            Message::Input(Event::Resize(..)) => draw()?,
            Message::Input(Event::Key(key)) if quits(key) => break,
            Message::Input(Event::Key(key)) if key.is_press() => press(key, timer, &notice),
            Message::Rang(ring) => notice.set(Some(ring)),
            Message::InputEnded => break,
            Message::Changed | Message::Input(_) => {}
        }
    }
    Ok(())
}
// ANCHOR_END: glue

fn quits(key: KeyEvent) -> bool {
    matches!(
        (key.code, key.modifiers),
        (KeyCode::Char('q'), _) | (KeyCode::Char('c'), KeyModifiers::CONTROL)
    )
}

fn press(key: KeyEvent, timer: &TimerBloc, notice: &Observable<Option<Ring>>) {
    notice.set(None);
    match key.code {
        KeyCode::Char(' ') => timer.add(timer.get().switch().1),
        KeyCode::Char('+') => timer.add(TimerEvent::Extend),
        _ => {}
    }
}

fn view(frame: &mut Frame, timer: &Timer, notice: Option<Ring>) {
    let lines = vec![
        Line::from(timer.clock()).bold(),
        Line::from(format!("Rounds: {}", timer.rounds)),
        Line::from(notice.map(|ring| ring.to_string()).unwrap_or_default()).yellow(),
    ];
    let (switch, _) = timer.switch();
    let keys = format!(" [space] {switch}  [+] Add {EXTENSION} s  [q] Quit ");
    let border = Block::bordered().title(" Timer ").title_bottom(keys);
    frame.render_widget(Paragraph::new(lines).centered().block(border), frame.area());
}
