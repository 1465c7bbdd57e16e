//! Why a finder found nothing, in terms of what the app placed.

use super::{Finder, Tester, by_label, by_text};
use crate::ElementRef;

/// The most texts, labels or widgets that a failure lists.
const MOST_LISTED: usize = 60;

impl Tester {
    pub(super) fn why_not_found(&self, finder: &Finder) -> String {
        let hint = (self.hint(finder)).map_or_else(String::new, |hint| format!(" {hint}."));
        let context = match finder.words {
            Some(_) => self.wording(),
            None => format!("The app's widgets are:\n{}", self.outline()),
        };
        format!("nothing has {}.{hint}\n{context}", finder.description)
    }

    fn hint(&self, finder: &Finder) -> Option<String> {
        if self.has(finder.clone().with_hidden()) {
            return Some("One is kept but not shown: `with_hidden` finds it".into());
        }
        let words = finder.words.as_ref()?;
        match (self.has(by_text(words)), self.has(by_label(words))) {
            (false, true) if finder.description.starts_with("text") => {
                Some(format!("A widget has the label {words:?}: use `by_label`"))
            }
            (true, false) if finder.description.starts_with("label") => {
                Some(format!("A widget shows the text {words:?}: use `by_text`"))
            }
            _ => None,
        }
    }

    fn wording(&self) -> String {
        let texts = self.texts();
        let nodes = self.ui.semantics().nodes.into_iter();
        let labels = (nodes.map(|node| node.properties.label))
            .filter(|label| !label.is_empty() && !texts.contains(label));
        let quoted = |words: &String| format!("{words:?}");
        let labels = listed(Vec::from_iter(labels).iter().map(quoted), ", ");
        let texts = listed(texts.iter().map(quoted), ", ");
        format!("Texts: {texts}\nOther labels: {labels}")
    }

    fn outline(&self) -> String {
        let is_apps = |element: &ElementRef| element.widget().is_apps();
        let line = |element: ElementRef| {
            let indent = 2 * element.ancestors().filter(is_apps).count();
            format!("{:indent$}{:?}", "", element.widget())
        };
        listed(self.ui.root().subtree().filter(is_apps).map(line), "\n")
    }
}

fn listed(mut items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut shown = Vec::from_iter(items.by_ref().take(MOST_LISTED));
    shown.extend(items.next().map(|_| "…".into()));
    match shown.is_empty() {
        true => "none".into(),
        false => shown.join(separator),
    }
}
