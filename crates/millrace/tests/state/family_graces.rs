//! Grace periods, among several runtimes and under heavy use.

use futures::StreamExt;
use millrace::prelude::*;
use tokio::runtime::{Builder, Handle, Runtime};

use crate::support::*;

fn family(grace: u64) -> Family<u8, Cubit<u8>> {
    Family::new(|&key| Cubit::new(key)).grace(ms(grace))
}

fn paused() -> Runtime {
    let mut builder = Builder::new_current_thread();
    builder.enable_time().start_paused(true).build().unwrap()
}

#[test]
fn a_grace_runs_on_whichever_of_the_familys_runtime_and_the_users_keeps_going() {
    for (user_goes_on, other_shuts_down) in
        [(false, true), (false, false), (true, true), (true, false)]
    {
        let (home, users) = (paused(), paused());
        let family = home.block_on(async { family(100) });
        users.block_on(async { drop(family.get(1)) });
        let (going, other) = if user_goes_on {
            (users, home)
        } else {
            (home, users)
        };
        let _idle = Some(other).filter(|_| !other_shuts_down);
        going.block_on(wait(99));
        assert!(family.contains(&1));
        going.block_on(wait(2));
        assert!(!family.contains(&1));
    }
}

#[test]
fn a_grace_outlives_its_only_runtime() {
    let family = family(3_600_000);
    let leave = |key, waited| {
        paused().block_on(async {
            let bare = Cubit::clone(&family.get(key));
            wait(waited).await;
            bare
        })
    };
    let (early, late) = (leave(1, 0), leave(2, 3_599_990));
    assert_eq!(futures::executor::block_on(late.stream().next()), None);
    assert!(!early.is_closed() && family.contains(&1));
}

#[tokio::test(start_paused = true)]
async fn reading_a_member_again_starts_no_other_timer() {
    let family = family(100);
    for _ in 0..3 {
        (0..10_000).for_each(|_| assert_eq!(family.get(1).get(), 1));
        assert_eq!(Handle::current().metrics().num_alive_tasks(), 1);
        wait(99).await;
        assert!(family.contains(&1));
    }
    wait(2).await;
    assert!(!family.contains(&1));
}

#[tokio::test(start_paused = true)]
async fn a_shortened_grace_counts_from_the_next_leaving() {
    let family = family(10_000);
    drop(family.get(1));
    wait(1).await;
    drop(family.clone().grace(ms(100)).get(1));
    wait(99).await;
    assert!(family.contains(&1));
    wait(2).await;
    assert!(!family.contains(&1));
}
