//! A line on standard error that shows how far a command has got, if that is a terminal.

use std::io::{self, IsTerminal, Write};

pub(crate) struct Progress {
    task: &'static str,
    is_visible: bool,
    percent: Option<usize>,
    width: usize,
}

impl Progress {
    pub(crate) fn new(task: &'static str) -> Self {
        Self {
            task,
            is_visible: io::stderr().is_terminal(),
            percent: None,
            width: 0,
        }
    }

    /// Counts `items` as they are taken.
    pub(crate) fn over<I>(task: &'static str, items: I) -> impl Iterator<Item = I::Item>
    where
        I: IntoIterator<IntoIter: ExactSizeIterator>,
    {
        Self::new(task).follow(items.into_iter())
    }

    /// For a command that prints as it goes: on a terminal, its output is its progress.
    pub(crate) fn beside_output<T>(task: &'static str, items: Vec<T>) -> impl Iterator<Item = T> {
        let mut progress = Self::new(task);
        progress.is_visible &= !io::stdout().is_terminal();
        progress.follow(items.into_iter())
    }

    pub(crate) fn show(&mut self, done: usize, total: usize) {
        let percent = done * 100 / total.max(1);
        if self.is_visible && self.percent.replace(percent) != Some(percent) {
            let line = format!("{}: {percent}% of {total}", self.task);
            self.width = line.len();
            let _ = write!(io::stderr(), "\r{line}");
        }
    }

    fn follow<T>(mut self, items: impl ExactSizeIterator<Item = T>) -> impl Iterator<Item = T> {
        let total = items.len();
        items.enumerate().map(move |(done, item)| {
            self.show(done, total);
            item
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.width > 0 {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", self.width);
        }
    }
}
