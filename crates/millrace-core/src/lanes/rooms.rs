//! How full a lane is, as its senders see it.
//!
//! The schedule is the driver's alone, but a sender has to know at once whether its event is taken.
//! So an event holds a [`Place`] from its posting to its end, if its lane has a capacity or its
//! source's queue is nearly full. No other event pays for this.

use std::pin::pin;
use std::sync::{Arc, Weak};

use tokio::sync::Notify;

use super::key::LaneKey;
use crate::key_table::KeyTable;
use crate::sync::Lock;

#[derive(Default)]
pub(super) struct Rooms(KeyTable<Weak<Room>>);

/// One lane. It is gone with its last place and its last waiting sender.
pub(super) struct Room {
    key: LaneKey,
    hash: u64,
    rooms: Arc<Rooms>,
    taken: Lock<Taken>,
    left: Notify,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Taken {
    pub(super) unfinished: usize,
    /// Of the events that never wait for their lane, those that the driver has yet to read.
    pub(super) unread: usize,
}

pub(super) struct Place {
    room: Arc<Room>,
    is_unread: bool,
}

impl Rooms {
    /// It runs the key's `Hash` and `Eq`.
    pub(super) fn room(self: &Arc<Self>, key: LaneKey) -> Arc<Room> {
        let hash = self.0.hash(&key);
        let with_key = |room: Weak<Room>, key: &_| room.upgrade().filter(|room| room.key == *key);
        self.0
            .find(hash, |it| with_key(it, &key))
            .unwrap_or_else(|| {
                let new = Arc::new(Room {
                    key,
                    hash,
                    rooms: self.clone(),
                    taken: Lock::default(),
                    left: Notify::new(),
                });
                let made_meanwhile = self
                    .0
                    .find_or_add(hash, &Arc::downgrade(&new), |it| with_key(it, &new.key));
                made_meanwhile.unwrap_or(new)
            })
    }
}

impl Room {
    /// A place, with what was taken before it, unless `most` are unfinished.
    pub(super) fn enter(
        self: &Arc<Self>,
        most: usize,
        never_waits: bool,
    ) -> Option<(Place, Taken)> {
        let mut taken = self.taken.lock();
        let before = Some(*taken).filter(|taken| taken.unfinished < most)?;
        taken.unfinished += 1;
        taken.unread += usize::from(never_waits);
        let (room, is_unread) = (self.clone(), never_waits);
        Some((Place { room, is_unread }, before))
    }

    pub(super) async fn enter_when_below(self: &Arc<Self>, most: usize) -> (Place, Taken) {
        loop {
            let mut left = pin!(self.left.notified());
            left.as_mut().enable();
            match self.enter(most, false) {
                Some(entered) => return entered,
                None => left.await,
            }
        }
    }
}

impl Drop for Room {
    fn drop(&mut self) {
        let address: *const Self = self;
        (self.rooms.0).remove(self.hash, |room| room.as_ptr() == address);
    }
}

impl Place {
    pub(super) fn note_read(&mut self) {
        if std::mem::take(&mut self.is_unread) {
            self.room.taken.lock().unread -= 1;
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.note_read();
        self.room.taken.lock().unfinished -= 1;
        self.room.left.notify_one();
    }
}
