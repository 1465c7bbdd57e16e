//! The examples of the book's testing chapter that the todo list has no use for.

use crate::support::*;

// ANCHOR: fake
trait Weather: Send + Sync + 'static {
    fn degrees(&self, city: &'static str) -> impl Future<Output = Result<i32, String>> + Send;
}

impl Weather for Fake<&'static str, Result<i32, String>> {
    async fn degrees(&self, city: &'static str) -> Result<i32, String> {
        self.call(city).await
    }
}

#[test]
fn a_forecast_is_retried_after_a_failure_and_a_hang() {
    let weather = Fake::new("degrees")
        .then(Reply::err("offline"))
        .then(Reply::hang())
        .always(Reply::ok(21).after(ms(80)));
    let flow = Flow::new(|| Forecast(weather.clone()).start(None));

    flow.send("Oslo");
    flow.expect(Some(21)).at(secs(5) + ms(80));
    assert_eq!((weather.call_count(), weather.cancelled()), (3, 1));
}
// ANCHOR_END: fake

struct Forecast<W>(W);

impl<W: Weather> Bloc for Forecast<W> {
    type Event = &'static str;
    type State = Option<i32>;

    async fn handle(&self, city: &'static str, out: &Emitter<Option<i32>>) -> HandlerResult {
        for _ in 0..3 {
            if let Ok(Ok(degrees)) = tokio::time::timeout(secs(5), self.0.degrees(city)).await {
                out.emit(Some(degrees));
                return Ok(());
            }
        }
        Err("no forecast".into())
    }
}

#[test]
fn a_conflating_transformer_keeps_only_the_newest_that_waits() {
    // ANCHOR: marbles
    let conflating = Transformer::custom(|_| Admission::ReplaceQueued);
    let input = " abc----d";
    let output = "---a--c---d";
    Marbles::new(conflating).work(ms(30)).expect(input, output);
    // ANCHOR_END: marbles
}
