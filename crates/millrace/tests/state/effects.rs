//! One-off effects.

use millrace::FailureKind;
use millrace::prelude::*;

use crate::support::*;

#[derive(Clone, Debug, PartialEq)]
struct Snack(u32);

fn snacks(source: &impl Source) -> (Log<u32>, Subscription) {
    let log = Log::new();
    let sink = log.clone();
    (
        log,
        source.on_effect(move |snack: &Snack| sink.push(snack.0)),
    )
}

#[tokio::test]
async fn equal_effects_are_both_delivered_in_order_with_the_states() {
    struct Saver;
    impl Bloc for Saver {
        type Event = ();
        type State = u32;

        async fn handle(&self, (): (), out: &Emitter<u32>) -> HandlerResult {
            out.send_effect(Snack(7));
            out.emit(1);
            out.send_effect(Snack(7));
            out.send_effect("of another type");
            Ok(())
        }
    }
    let bloc = Saver.start(0);
    let (log, _effects) = snacks(&bloc);
    let sink = log.clone();
    let _states = bloc.listen(move |state| sink.push(*state));
    bloc.send(()).await;
    assert_eq!(log.take(), [7, 1, 7]);
}

#[test]
fn effects_wait_for_the_first_listener_of_their_type_and_are_not_replayed() {
    let cubit = Cubit::new(0);
    let _other_type = cubit.on_effect(|_: &String| unreachable!());
    cubit.send_effect(Snack(1));
    cubit.send_effect(Snack(2));
    let (first, _first) = snacks(&cubit);
    let (second, _second) = snacks(&cubit);
    cubit.send_effect(Snack(3));
    assert_eq!((first.take(), second.take()), (vec![1, 2, 3], vec![3]));
}

#[test]
fn undo_and_redo_leave_effects_alone() {
    let cubit = Cubit::new(0);
    let (history, (log, _listening)) = (History::new(&cubit), snacks(&cubit));
    cubit.emit(1);
    cubit.send_effect(Snack(1));
    assert!(history.undo() && !history.undo() && history.redo());
    assert_eq!(log.take(), [1]);
}

#[test]
fn unheard_effects_are_bounded_and_the_loss_is_reported() {
    let failures = Failures::watch();
    let cubit = Cubit::new(0);
    (0..=1024).for_each(|n| cubit.send_effect(Snack(n)));
    assert_mentions(&failures.only(FailureKind::QueueFull), &["`on_effect`"]);
    assert_eq!(snacks(&cubit).0.take(), Vec::from_iter(1..=1024));
}

#[test]
fn an_effect_reaches_a_listener_that_arrives_while_it_is_being_delivered() {
    /// Observers hear an effect once its round has begun.
    struct Latecomer(Log<Cubit<u8>>, Log<&'static str>);
    impl Observer for Latecomer {
        fn on_effect(&self, _: &millrace::SourceInfo, _: millrace::Value<'_>) {
            let (cubit, log) = (self.0.take().remove(0), self.1.clone());
            cubit.on_effect(move |it: &&str| log.push(*it)).detach();
        }
    }
    let (sources, heard) = (Log::new(), Log::new());
    let _guard = millrace::observe_thread(Latecomer(sources.clone(), heard.clone()));
    let cubit = Cubit::new(0);
    sources.push(cubit.clone());
    cubit.send_effect("saved");
    assert_eq!(heard.take(), ["saved"]);
}
