use millrace_hydrate::serde_json::json;
use millrace_hydrate::{Hydrate, MemoryBackend, Slot, Storage};

use crate::support::*;

fn counter() -> Flow<Cubit<u64>> {
    Flow::with_storage(|storage| Cubit::new(0).hydrate(storage, "count"))
}

#[test]
fn a_restart_keeps_even_the_last_instants_change() {
    let mut flow = counter();
    // The second restart comes in the middle of a write, and so does the end.
    for (wait, count) in [(ms(0), 1), (ms(500), 2)] {
        flow.disk().delay_writes(secs(1));
        flow.source().emit(count);
        flow.expect_change(|count| *count += 1);
        flow.advance(wait);
        flow.restart();
        flow.expect_now(count);
    }
    flow.disk().delay_writes(secs(1));
    flow.source().emit(3);
    flow.expect(3);
    flow.advance(ms(100));
}

#[test]
fn a_crash_keeps_a_change_only_once_its_delayed_write_has_ended() {
    for (wait, kept) in [(ms(0), 0), (ms(224), 0), (ms(225), 1)] {
        let mut flow = counter();
        flow.disk().delay_writes(ms(200));
        flow.source().emit(1);
        flow.expect(1);
        flow.advance(wait);
        flow.crash();
        flow.expect_now(kept);
    }
}

#[test]
fn a_crash_ends_the_old_work_and_one_timeline_tells_both_lives() {
    let mut flow = counter();
    tick(flow.source(), ms(100), 9);
    flow.advance(ms(210));
    flow.crash();
    flow.advance(secs(5));
    flow.expect_timeline(
        "
        event   lane    sent  started  ended  outcome
        #1 Run  ticker  0ms   0ms      210ms  cancelled

          0ms      start   0
        100ms  #1  state   1
        200ms  #1  state   2
        210ms      crash
        210ms      start   1
        ",
    );
}

#[test]
fn a_restart_waits_for_a_section_that_must_finish() {
    let mut flow = counter();
    flow.source().run(concurrent(), |_| async {
        must_finish(sleep(secs(2))).await;
        Ok(())
    });
    flow.restart();
    assert_eq!(flow.now(), secs(2));
}

#[test]
fn a_failing_disk_is_an_error_that_must_be_expected() {
    assert_fails("injected write fault", || {
        let flow = counter();
        flow.disk().fail_writes(true);
        flow.source().emit(1);
        flow.expect(1);
    });

    let mut flow = counter();
    flow.disk().fail_writes(true);
    flow.source().emit(1);
    flow.expect(1);
    flow.expect_error("injected write fault").at(ms(25));
    flow.disk().fail_writes(false);
    flow.advance(secs(1));
    flow.crash();
    flow.expect_now(1);
}

#[test]
fn a_new_version_starts_on_the_old_ones_disk() {
    let old = counter();
    old.source().emit(3);
    old.expect(3);
    let disk = old.disk().clone();
    old.finish();

    assert_fails("the source could not be started", || {
        let unmigrated = |storage: &Storage| Cubit::new(vec![0]).hydrate(storage, "count");
        Flow::on_disk(&disk, Storage::options(), unmigrated);
    });
    let new = Flow::on_disk(&disk, Storage::options(), |storage| {
        let slot = Slot::new("count").version(2);
        Cubit::new(vec![0]).hydrate(storage, slot.migrate(1, |count| Ok(vec![count].into())))
    });
    new.expect_now(vec![3]);
}

#[test]
fn invariants_hold_across_restarts() {
    assert_fails("the invariant \"small\" was broken", || {
        let mut flow = counter().relaxed().invariant("small", |count| *count < 10);
        flow.restart();
        flow.source().emit(10);
    });
}

#[test]
fn a_start_may_fail_with_an_error_of_the_apps_own() {
    let start = |volume: &'static str| {
        Flow::try_with_storage(move |storage| {
            Ok(Cubit::new(volume.parse::<u8>()?).hydrate(storage, "volume")?)
        })
    };
    start("8").expect_now(8);
    assert_fails("could not be started: invalid digit", || {
        drop(start("loud"))
    });
}

#[test]
fn an_orderly_quit_stores_what_a_handler_that_must_finish_has_written() {
    let mut flow = counter().relaxed();
    flow.source().run(sequential(), |sent| async move {
        millrace_core::must_finish(tokio::time::sleep(ms(100))).await;
        sent.emit(1);
        Ok(())
    });
    flow.advance(ms(50));
    flow.restart();
    flow.expect_now(1);
}

#[test]
fn restarting_without_storage_says_what_to_do() {
    assert_fails("`Flow::with_storage`", || {
        Flow::new(|| Cubit::new(0)).restart()
    });
}

fn open_todos(storage: &Storage) -> Result<Cubit<Vec<String>>, millrace_hydrate::StorageError> {
    let slot = Slot::new("todos").version(2);
    Cubit::new(Vec::new()).hydrate(storage, slot.migrate(1, |todo| Ok(json!([todo]))))
}

// ANCHOR: migration
#[test]
fn the_one_todo_of_version_1_becomes_a_list() {
    let old = MemoryBackend::new().with_record("todos", 1, json!("milk"));
    let mut flow = Flow::on_disk(&old, Storage::options(), open_todos);
    flow.restart();
    flow.expect_now(vec!["milk".to_owned()]);
}
// ANCHOR_END: migration
