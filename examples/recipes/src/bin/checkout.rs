//! A checkout that cannot be submitted twice, and whose charge is never cut off half way.

use std::time::Duration;

use millrace::prelude::*;
use millrace::{BoxError, Origin};

async fn charge(cents: u32) -> Result<u32, BoxError> {
    tokio::time::sleep(Duration::from_secs(2)).await;
    println!("the bank charged {cents} cents");
    Ok(1042)
}

// ANCHOR: cubit
#[derive(Clone, Debug, PartialEq)]
enum Order {
    Open { cents: u32 },
    Paying,
    Paid { receipt: u32 },
}

#[derive(Debug)]
struct Snackbar(String);

#[derive(Clone)]
struct Checkout(Cubit<Order>);

impl Checkout {
    fn submit(&self) -> Ticket {
        self.0.run(droppable(), |order| async move {
            let Order::Open { cents } = order.get() else {
                return Ok(());
            };
            order.emit(Order::Paying);
            let charged = must_finish(charge(cents)).await;
            let receipt = charged.inspect_err(|_| order.emit(Order::Open { cents }))?;
            order.emit(Order::Paid { receipt });
            order.send_effect(Snackbar("Thank you!".into()));
            Ok(())
        })
    }
}
// ANCHOR_END: cubit

// ANCHOR: source
impl Source for Checkout {
    type State = Order;

    fn origin(&self) -> Origin<'_, Order> {
        self.0.origin()
    }
}
// ANCHOR_END: source

#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() {
    // ANCHOR: use
    let checkout = Checkout(Cubit::new(Order::Open { cents: 1999 }));
    let _states = checkout.listen(|order| println!("{order:?}"));
    let _effects = checkout.on_effect(|Snackbar(text)| println!("snackbar: {text}"));

    let (click, double_click) = (checkout.submit(), checkout.submit());
    println!(
        "click: {:?}, double click: {:?}",
        click.await,
        double_click.await
    );
    // ANCHOR_END: use

    // A click after the payment finds nothing to pay for.
    checkout.submit().await;
}
