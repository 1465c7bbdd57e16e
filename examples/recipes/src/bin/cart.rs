//! A Redux cart with slices, middleware, a selector, an effect and undo.

use std::time::Duration;

use millrace::prelude::*;

// ANCHOR: state
#[derive(Clone, Debug, Default)]
struct Shop {
    items: Vec<Item>,
    discount_percent: u32,
}

#[derive(Clone, Debug)]
struct Item {
    name: &'static str,
    cents: u32,
}

#[derive(Debug)]
enum Action {
    Add(Item),
    Remove(&'static str),
    EnterCoupon(&'static str),
    Discount(u32),
}

fn items(items: &mut Vec<Item>, action: &Action) {
    match action {
        Action::Add(item) => items.push(item.clone()),
        Action::Remove(name) => items.retain(|item| item.name != *name),
        _ => {}
    }
}

fn discount(percent: &mut u32, action: &Action) {
    if let Action::Discount(granted) = action {
        *percent = *granted;
    }
}
// ANCHOR_END: state

async fn look_up_coupon(code: &str) -> u32 {
    tokio::time::sleep(Duration::from_millis(200)).await;
    if code == "HARVEST" { 10 } else { 0 }
}

#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn main() {
    // ANCHOR: store
    let store = Store::sliced(Shop::default())
        .slice(|shop| &mut shop.items, items)
        .slice(|shop| &mut shop.discount_percent, discount)
        .middleware(|_store, action, next| match action {
            Action::Add(Item { name, cents: 0 }) => println!("{name} is not for sale"),
            action => next.run(action),
        })
        .on_action(
            restartable(),
            |action| match action {
                Action::EnterCoupon(code) => Some(*code),
                _ => None,
            },
            |store, code| async move {
                store.dispatch(Action::Discount(look_up_coupon(code).await));
                Ok(())
            },
        );

    let total = store.select(|shop| {
        let cents: u32 = shop.items.iter().map(|item| item.cents).sum();
        cents * (100 - shop.discount_percent) / 100
    });
    let _printing = total.listen(|cents| println!("total: {cents}"));
    // ANCHOR_END: store

    for (name, cents) in [("flour", 400), ("the mill", 0), ("yeast", 100)] {
        store.dispatch(Action::Add(Item { name, cents }));
    }

    // ANCHOR: undo
    let history = History::new(&store).max_steps(50);
    store.dispatch(Action::Remove("flour"));
    history.undo();
    // ANCHOR_END: undo

    store.dispatch(Action::EnterCoupon("HARV"));
    store.dispatch(Action::EnterCoupon("HARVEST"));
    store.drain().await;
}
