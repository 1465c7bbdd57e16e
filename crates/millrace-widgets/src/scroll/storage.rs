use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use millrace_tree::*;

use crate::ScrollController;

/// Remembers the positions of the scroll views in `child` that have a `storage_key`, for as long
/// as this widget stays. Put it above the tabs or pages that come and go.
///
/// ```
/// # use millrace_widgets::*;
/// let tab = |name| page_storage(lazy_list(100, |row, _| text(row).height(50.0)).storage_key(name));
/// let mut tester = Tester::new(tab("inbox"));
/// tester.wheel("0", (0.0, 500.0));
/// tester.set_app(tab("sent"));
/// tester.set_app(tab("inbox"));
/// assert_eq!(tester.bounds("10").y0, 0.0);
/// ```
#[track_caller]
#[must_use]
pub fn page_storage(child: impl IntoWidget) -> PageStorage {
    PageStorage(child.into_widget())
}

/// The widget that [`page_storage`] makes.
#[derive(Clone, Debug)]
pub struct PageStorage(Widget);

/// The controller that last stood for each key.
#[derive(Default)]
pub struct Positions(RefCell<HashMap<Key, ScrollController>>);

into_widget!(stateful PageStorage);

impl StatefulWidget for PageStorage {
    type State = Rc<Positions>;

    fn init(&self, _: &mut StateCx<Self>) -> Rc<Positions> {
        Rc::default()
    }

    fn build(&self, positions: &mut Rc<Positions>, _: &mut StateCx<Self>) -> impl IntoWidget {
        Inherited::new(positions.clone(), |_, _| false, &self.0)
    }
}

/// Moves `controller` to the position kept under `key`, and keeps its position there from now on.
pub(super) fn restore(cx: &mut Cx, key: &Key, controller: &ScrollController) {
    let Some(positions) = cx.find::<Positions>() else {
        return cx.report(format!(
            "the position for storage key {key:?} has nowhere to be kept. Put `page_storage(..)` \
             above the widgets that come and go"
        ));
    };
    // One controller may serve several keys in turn, and each must keep a position of its own.
    let mut positions = positions.0.borrow_mut();
    let mut was_in_use = false;
    for kept in positions.values_mut().filter(|kept| *kept == controller) {
        *kept = ScrollController::new();
        kept.resume(controller);
        was_in_use = true;
    }
    let kept = positions.insert(key.clone(), controller.clone());
    drop(positions);
    if let Some(kept) = kept.or_else(|| was_in_use.then(ScrollController::new)) {
        controller.resume(&kept);
    }
}
