//! What tickets, wakers and shared limits can tell a mailbox, whatever its events.

use std::sync::Arc;

use super::reply::SharedProgress;

/// Mail that is not an event.
pub(crate) enum Order {
    Cancel(SharedProgress),
    /// A shared limit has room for this job, unless the job has gone since.
    Start(u32),
    /// This runner's runtime has shut down.
    Retire(u16),
}

pub(crate) trait Control: Send + Sync {
    fn order(&self, order: Order);
    fn wake_slot(&self, slot: u32);
    /// Has the caller's runtime run the work too, in case those that do are idle.
    fn lend_runtime(self: Arc<Self>);
}
