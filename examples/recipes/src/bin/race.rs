//! The race explorer finds a double spend that a plain test misses.

use std::process::ExitCode;

use millrace::prelude::*;
use millrace_test::{Explorer, Fake, Flow, Reply, ms};

// ANCHOR: bloc
#[derive(Debug)]
enum Spend {
    Card(i64),
    Transfer(i64),
}

struct Wallet {
    authorise: Fake<i64, ()>,
    transformer: Transformer,
}

impl Bloc for Wallet {
    type Event = Spend;
    type State = i64;

    fn transformer(&self, _: &Spend) -> Transformer {
        self.transformer.clone()
    }

    async fn handle(&self, spend: Spend, balance: &Emitter<i64>) -> HandlerResult {
        let (Spend::Card(amount) | Spend::Transfer(amount)) = spend;
        if balance.get() < amount {
            return Err("not enough money".into());
        }
        self.authorise.call(amount).await;
        balance.update(|balance| *balance -= amount);
        Ok(())
    }
}
// ANCHOR_END: bloc

// ANCHOR: test
fn spend_twice(transformer: Transformer) {
    let authorise = Fake::new("authorise").always(Reply::value(()).after(ms(50)));
    let wallet = Wallet {
        authorise,
        transformer,
    };
    let flow = Flow::new(|| wallet.start(100))
        .relaxed()
        .invariant("the balance is never negative", |balance| *balance >= 0);

    flow.send(Spend::Card(80));
    flow.advance(ms(100));
    flow.send(Spend::Transfer(70));
    flow.run_until_idle();
    flow.expect_error("not enough money");
}
// ANCHOR_END: test

fn main() -> ExitCode {
    println!("A wallet checks its balance, asks the bank, and then pays. It is `sequential()`.\n");
    spend_twice(sequential());
    println!("A plain test passes. The explorer runs the same test, and finds a double spend:\n");

    let Err(race) = Explorer::new().search(|| spend_twice(sequential())) else {
        eprintln!("The explorer found nothing, and should have.");
        return ExitCode::FAILURE;
    };
    println!("{race}");

    println!("Each variant has a lane of its own, so a card payment and a transfer can overlap.");
    // ANCHOR: fixed
    let explored = Explorer::new().check(|| spend_twice(sequential().lane("balance")));
    // ANCHOR_END: fixed
    println!("Fixed with `sequential().lane(\"balance\")`, it {explored}.");
    ExitCode::SUCCESS
}
