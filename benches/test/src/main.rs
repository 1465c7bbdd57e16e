//! How fast the test kit explores schedules and passes time.
//!
//! Beside each case runs the same bloc on a bare paused runtime, which checks and records nothing,
//! to show what the kit itself costs.

use std::process::ExitCode;
use std::time::Duration;

use bench_harness::{Contender, Suite, measure};
use millrace_core::{HandlerResult, Source, Transformer, sequential};
use millrace_state::{Bloc, BlocHandle, Emitter};
use millrace_test::{Explorer, Fake, Flow, Reply, ms, secs};
use tokio::time::sleep;

const ROUNDS: usize = 11;
const SCHEDULES: usize = 2_000;
/// 10,000 schedules a second.
const SCHEDULE_BUDGET: Duration = Duration::from_micros(100);

struct Stock(Fake<u32, ()>);

#[derive(Debug)]
enum Order {
    Reserve { item: u32 },
    TrickleOut { seconds: u32 },
}

impl Bloc for Stock {
    type Event = Order;
    type State = u32;

    fn transformer(&self, order: &Order) -> Transformer {
        match order {
            Order::Reserve { item } => sequential().lane(*item),
            Order::TrickleOut { .. } => sequential(),
        }
    }

    async fn handle(&self, order: Order, left: &Emitter<u32>) -> HandlerResult {
        match order {
            Order::Reserve { item } => {
                self.0.call(item).await;
                left.update(|left| *left -= 1);
            }
            Order::TrickleOut { seconds } => {
                for _ in 0..seconds {
                    sleep(secs(1)).await;
                    left.update(|left| *left -= 1);
                }
            }
        }
        Ok(())
    }
}

fn stock(count: u32) -> BlocHandle<Stock> {
    Stock(Fake::new("reserve").always(Reply::value(()).after(ms(20)))).start(count)
}

fn reservations() -> Vec<Order> {
    [1, 2, 1].map(|item| Order::Reserve { item }).into()
}

fn an_hour() -> Vec<Order> {
    vec![Order::TrickleOut { seconds: 3600 }]
}

fn in_a_flow(count: u32, orders: Vec<Order>) {
    let flow = Flow::new(|| stock(count)).invariant("it only falls", move |left| *left <= count);
    orders.into_iter().for_each(|order| _ = flow.send(order));
    flow.run_until_idle();
    flow.expect_now(0);
}

fn on_a_bare_runtime(count: u32, orders: Vec<Order>) {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_time().start_paused(true).build().unwrap();
    runtime.block_on(async {
        let stock = stock(count);
        orders.into_iter().for_each(|order| stock.add(order));
        stock.drain().await;
        assert_eq!(stock.get(), 0);
    });
}

fn main() -> ExitCode {
    let mut suite = Suite::from_args();

    let case = "one schedule of a small flow";
    if suite.wants(case) {
        let explorer = Explorer::new().schedules(SCHEDULES);
        let explore = || {
            let explored = explorer.check(|| in_a_flow(3, reservations()));
            assert_eq!(explored.schedules, SCHEDULES);
        };
        let bare = || (0..SCHEDULES).for_each(|_| on_a_bare_runtime(3, reservations()));
        let sides = vec![
            Contender::new("explorer", SCHEDULES, explore),
            Contender::new("bare runtime", SCHEDULES, bare),
        ];
        let nanos = measure(case, ROUNDS, sides)[0];
        println!("  {:.0} schedules a second", 1e9 / nanos);
        let case = format!("{case}, to a budget of {SCHEDULE_BUDGET:?}");
        suite.judge(&case, nanos / SCHEDULE_BUDGET.as_nanos() as f64, 1.0);
    }

    let sides = vec![
        Contender::new("flow", 1, || in_a_flow(3600, an_hour())),
        Contender::new("bare runtime", 1, || on_a_bare_runtime(3600, an_hour())),
    ];
    suite.compare("an hour of one-second timers", 3.0, ROUNDS, sides);
    suite.finish()
}
