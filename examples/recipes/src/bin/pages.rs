//! A bloc that adds events to itself: each page that it loads asks for the next.

use std::time::Duration;

use millrace::WeakBloc;
use millrace::prelude::*;

// ANCHOR: cyclic
#[derive(Debug)]
struct Load(u32);

struct Pages {
    this: WeakBloc<Pages>,
}

impl Bloc for Pages {
    type Event = Load;
    type State = Vec<u32>;

    async fn handle(&self, Load(page): Load, out: &Emitter<Vec<u32>>) -> HandlerResult {
        out.update(|pages| pages.push(page));
        if page < 3 {
            self.this.add(Load(page + 1));
        }
        Ok(())
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> HandlerResult {
    let pages = BlocHandle::cyclic(Vec::new(), |this| Pages { this });
    pages.add(Load(1));
    pages.drain_within(Duration::from_secs(5)).await?;
    println!("{:?}", pages.get()); // [1, 2, 3]
    Ok(())
}
// ANCHOR_END: cyclic
