//! Opens the timer in the terminal.

use std::io::{IsTerminal, stdout};
use std::process::ExitCode;
use std::sync::mpsc::{self, Sender};
use std::thread;

use ratatui::crossterm::event;
use timer_ratatui::Message;

fn main() -> ExitCode {
    timer_logic::launch(|timer| {
        if !stdout().is_terminal() {
            return Err(
                "the output is not a terminal: run this in one, with no redirection".into(),
            );
        }
        let mut terminal = ratatui::try_init()?;
        let (post, inbox) = mpsc::channel();
        forward_input(post.clone());
        let ended = timer_ratatui::run(&mut terminal, timer, post, inbox);
        ratatui::restore();
        Ok(ended?)
    })
}

fn forward_input(post: Sender<Message>) {
    thread::spawn(move || {
        while let Ok(input) = event::read() {
            _ = post.send(Message::Input(input));
        }
        _ = post.send(Message::InputEnded);
    });
}
