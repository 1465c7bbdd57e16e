//! Alone in its binary, because it sets the observer of the whole process.

use std::sync::{Arc, Mutex};

use millrace::prelude::*;
use millrace::{SourceInfo, Value, observe_process};

#[derive(Default)]
struct Changes(Mutex<Vec<String>>);

impl Observer for Changes {
    fn on_change(&self, source: &SourceInfo, old: Value<'_>, new: Value<'_>) {
        self.0
            .lock()
            .unwrap()
            .push(format!("{source}: {old:?} to {new:?}"));
    }
}

#[test]
fn each_process_observer_hears_old_and_new_sources_on_every_thread() {
    let (old, changes) = (
        ChangeNotifier::new(0).named("old"),
        Arc::new(Changes::default()),
    );
    observe_process(changes.clone());
    old.update(|n| *n = 1);
    let later = Arc::new(Changes::default());
    observe_process(later.clone());
    std::thread::spawn(|| Cubit::new(0).named("new").emit(2))
        .join()
        .unwrap();
    assert_eq!(*changes.0.lock().unwrap(), ["old: 0 to 1", "new: 0 to 2"]);
    assert_eq!(*later.0.lock().unwrap(), ["new: 0 to 2"]);
}
