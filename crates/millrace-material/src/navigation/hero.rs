use std::fmt::Debug;
use std::hash::Hash;

use millrace_widgets::*;

use super::flight::Absentees;

/// Makes `child` fly to the hero with an equal tag when one page opens over another, and back.
///
/// What flies is a second copy of the destination's child, above both pages, so it should not
/// hold a global key or need a provider from inside its page. A tag may be used once in a page.
///
/// ```
/// # use std::time::Duration;
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let photo = |side| center(hero("photo", text("Photo").width(side).height(side)));
/// let mut tester = Tester::new(navigator(photo(100.0)));
/// tester.call("Photo", |cx| cx.push_page(photo(300.0)));
/// tester.advance(Duration::from_millis(100));
/// assert!((101.0..299.0).contains(&tester.size("Photo").width));
/// ```
#[track_caller]
#[must_use]
pub fn hero(tag: impl Hash + Eq + Debug + 'static, child: impl IntoWidget) -> Hero {
    Hero {
        tag: Key::new(tag),
        child: child.into_widget(),
    }
}

/// The widget that [`hero`] makes.
#[derive(Clone, Debug)]
pub struct Hero {
    pub(super) tag: Key,
    pub(super) child: Widget,
}

#[derive(PartialEq)]
struct InsideHero(Key);

impl StatelessWidget for Hero {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        if let Some(outer) = cx.find::<InsideHero>() {
            cx.report(format!(
                "the hero {:?} is inside the hero {:?}, and cannot fly apart from it. Remove one \
                 of them, or put them side by side",
                self.tag, outer.0,
            ));
        }
        let id = cx.id();
        let is_away = cx.inherited_part(move |away: &Absentees| away.contains(id));
        let child = inherited(InsideHero(self.tag.clone()), &self.child);
        visibility(is_away != Some(true), child).keep_size()
    }
}
