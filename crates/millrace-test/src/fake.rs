//! A scripted async function.

use std::collections::VecDeque;
use std::fmt::{self, Debug};
use std::sync::{Arc, Mutex};

use crate::reply::Reply;
use crate::timeline::remark;
use crate::{count, explore, lock};

/// An async function from `A` to `R` that follows a script, and remembers its calls.
///
/// Implement your dependency's trait for it, or for a struct with one for each method. Clones share
/// the script and the calls. Calls and replies appear in the flow's timeline.
///
/// ```
/// # use millrace_state::Cubit;
/// # use millrace_test::*;
/// let price: Fake<&str, Result<u32, String>> = Fake::new("price")
///     .then(Reply::err("offline"))
///     .always(Reply::ok(3).after(ms(50)));
///
/// # let flow = Flow::new(|| Cubit::new(()));
/// assert_eq!(flow.block_on(price.call("flour")), Err("offline".to_owned()));
/// assert_eq!(flow.block_on(price.call("salt")), Ok(3));
/// assert_eq!(flow.now(), ms(50));
/// assert_eq!(price.calls(), ["flour", "salt"]);
/// ```
pub struct Fake<A, R>(Arc<Shared<A, R>>);

struct Shared<A, R> {
    name: String,
    script: Mutex<Script<A, R>>,
}

struct Script<A, R> {
    once: VecDeque<Reply<A, R>>,
    always: Option<Reply<A, R>>,
    calls: Vec<Arc<A>>,
    in_flight: usize,
    most_in_flight: usize,
    cancelled: usize,
}

impl<A, R> Fake<A, R> {
    /// A fake with no replies yet. Timelines and failures know it as `name`.
    pub fn new(name: impl Into<String>) -> Self {
        let script = Mutex::new(Script {
            once: VecDeque::new(),
            always: None,
            calls: Vec::new(),
            in_flight: 0,
            most_in_flight: 0,
            cancelled: 0,
        });
        let name = name.into();
        Self(Arc::new(Shared { name, script }))
    }

    /// Adds a reply for one call, after those added before. It can be called at any point of a
    /// test; it returns a clone, for chaining.
    pub fn then(&self, reply: Reply<A, R>) -> Self {
        lock(&self.0.script).once.push_back(reply);
        self.clone()
    }

    /// Sets the reply for the calls that have none from [`then`](Self::then).
    pub fn always(&self, reply: Reply<A, R>) -> Self {
        lock(&self.0.script).always = Some(reply);
        self.clone()
    }

    /// The arguments of every call so far.
    pub fn calls(&self) -> Vec<A>
    where
        A: Clone,
    {
        let calls = lock(&self.0.script).calls.clone();
        calls.into_iter().map(Arc::unwrap_or_clone).collect()
    }

    /// How many calls there have been.
    pub fn call_count(&self) -> usize {
        lock(&self.0.script).calls.len()
    }

    /// How many calls are waiting for their reply.
    pub fn in_flight(&self) -> usize {
        lock(&self.0.script).in_flight
    }

    /// The most calls that have been waiting at once.
    pub fn most_in_flight(&self) -> usize {
        lock(&self.0.script).most_in_flight
    }

    /// How many calls were dropped before their reply.
    pub fn cancelled(&self) -> usize {
        lock(&self.0.script).cancelled
    }
}

impl<A: Debug, R: Debug> Fake<A, R> {
    /// Takes the next reply, waits out its delay, and answers. Like any async function, it does
    /// nothing until it is awaited.
    ///
    /// # Panics
    ///
    /// If the script has no reply left.
    pub async fn call(&self, arguments: A) -> R {
        let mut call = Call::begin(&self.0, arguments);
        remark("call", || call.to_string());
        let reply = call.take_reply();
        let Some(answer) = &reply.answer else {
            return std::future::pending().await;
        };
        let delay = explore::latency(reply.delay, reply.delays(), &call);
        if !delay.is_zero() {
            tokio::time::sleep(delay).await;
        }
        call.is_cancellable = false;
        let result = answer(&call.arguments);
        remark("reply", || format!("{call} -> {result:?}"));
        result
    }
}

/// A call in flight.
struct Call<'a, A: Debug, R> {
    fake: &'a Shared<A, R>,
    arguments: Arc<A>,
    is_cancellable: bool,
}

impl<'a, A: Debug, R> Call<'a, A, R> {
    fn begin(fake: &'a Shared<A, R>, arguments: A) -> Self {
        let (arguments, mut script) = (Arc::new(arguments), lock(&fake.script));
        script.calls.push(arguments.clone());
        script.in_flight += 1;
        script.most_in_flight = script.most_in_flight.max(script.in_flight);
        Self {
            fake,
            arguments,
            is_cancellable: false,
        }
    }

    fn take_reply(&mut self) -> Reply<A, R> {
        let mut script = lock(&self.fake.script);
        let reply = script.once.pop_front().or_else(|| script.always.clone());
        let earlier = script.calls.len() - 1;
        drop(script);
        self.is_cancellable = reply.is_some();
        reply.unwrap_or_else(|| {
            panic!(
                "the fake has no reply for {self}, after {}. Add one with `then` or `always`.",
                count(earlier, "earlier call")
            )
        })
    }
}

impl<A: Debug, R> fmt::Display for Call<'_, A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, arguments) = (&self.fake.name, format!("{:?}", self.arguments));
        // A tuple brings its own brackets.
        match arguments.starts_with('(') {
            true => write!(f, "{name}{arguments}"),
            false => write!(f, "{name}({arguments})"),
        }
    }
}

impl<A: Debug, R> Drop for Call<'_, A, R> {
    fn drop(&mut self) {
        let mut script = lock(&self.fake.script);
        script.in_flight -= 1;
        script.cancelled += usize::from(self.is_cancellable);
        drop(script);
        if self.is_cancellable {
            remark("cancel", || self.to_string());
        }
    }
}

impl<A, R> Clone for Fake<A, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<A, R> Debug for Fake<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Fake").field(&self.0.name).finish()
    }
}
