use std::fmt::Debug;
use std::hash::Hash;
use std::rc::Rc;

use crate::{ElementId, ElementRef, Key, Role, Ui, short_type_name};

type Search = dyn Fn(&Ui) -> Vec<ElementId>;

/// Picks elements out of the tree. A `&str` converts into [`by_text`], and an [`ElementId`] into
/// a finder of that element. Hidden elements are left out unless asked for.
///
/// ```
/// # use millrace_tree::*;
/// let tester = Tester::new(focus(semantics(()).label("Save")).key("toolbar"));
/// assert!(tester.has(by_label("Save").within(by_key("toolbar"))));
/// assert!(!tester.has(by_label("Save").nth(1)));
/// ```
#[derive(Clone)]
pub struct Finder {
    pub(super) description: String,
    search: Rc<Search>,
    with_hidden: bool,
    nth: Option<usize>,
    /// The text or the label that it looks for.
    pub(super) words: Option<String>,
}

/// Finds text that reads exactly so, and fields that hold exactly that.
pub fn by_text(text: impl Into<String>) -> Finder {
    let text = text.into();
    let words = Some(text.clone());
    let finder = Finder::new(format!("text {text:?}"), move |element| {
        element.semantics().is_some_and(|said| match said.role {
            Role::Text => said.label == text,
            Role::TextInput | Role::MultilineTextInput => said.value.as_ref() == Some(&text),
            _ => false,
        })
    });
    Finder { words, ..finder }
}

/// Finds the widgets that carry a key.
pub fn by_key(key: impl Hash + Eq + Debug + 'static) -> Finder {
    let key = Key::new(key);
    Finder::new(format!("key {key:?}"), move |element| {
        element.widget().get_key() == Some(&key)
    })
}

/// Finds the widgets of a type.
pub fn by_type<W: 'static>() -> Finder {
    let description = format!("type {}", short_type_name::<W>());
    Finder::new(description, |element| {
        element.widget().downcast_ref::<W>().is_some()
    })
}

/// Finds what a screen reader would call by this name.
pub fn by_label(label: impl Into<String>) -> Finder {
    let label = label.into();
    let words = Some(label.clone());
    let finder = Finder::searching(format!("label {label:?}"), move |ui| {
        let nodes = ui.semantics().nodes.into_iter();
        nodes
            .filter(|node| node.properties.label == label)
            .map(|node| node.id)
            .collect()
    });
    Finder { words, ..finder }
}

impl Finder {
    /// Finds the elements that `matches`. Failures show the description.
    pub fn new(
        description: impl Into<String>,
        matches: impl Fn(ElementRef) -> bool + 'static,
    ) -> Self {
        Self::searching(description.into(), move |ui| {
            ui.root()
                .subtree()
                .filter(|&element| matches(element))
                .map(ElementRef::id)
                .collect()
        })
    }

    fn searching(description: String, search: impl Fn(&Ui) -> Vec<ElementId> + 'static) -> Self {
        Self {
            description,
            search: Rc::new(search),
            with_hidden: false,
            nth: None,
            words: None,
        }
    }

    /// Keeps only the match at `index`, in tree order.
    #[must_use]
    pub fn nth(mut self, index: usize) -> Self {
        self.description += &format!(" (match {index})");
        self.nth = Some(index);
        self
    }

    /// Keeps only the matches at or below a match of `ancestor`.
    #[must_use]
    pub fn within(self, ancestor: impl Into<Self>) -> Self {
        let (ancestor, with_hidden) = (ancestor.into(), self.with_hidden);
        let words = self.words.clone();
        let description = format!("{} within {}", self.description, ancestor.description);
        let finder = Self::searching(description, move |ui| {
            let roots = ancestor.find(ui);
            let is_inside =
                |id: &ElementId| ui.tree.lineage(*id).any(|above| roots.contains(&above));
            self.find(ui).into_iter().filter(is_inside).collect()
        });
        Self {
            with_hidden,
            words,
            ..finder
        }
    }

    /// Also finds elements that are kept but not shown.
    #[must_use]
    pub fn with_hidden(mut self) -> Self {
        self.with_hidden = true;
        self
    }

    pub(super) fn find(&self, ui: &Ui) -> Vec<ElementId> {
        let wanted = |&id: &ElementId| {
            ui.get(id)
                .is_some_and(|element| self.with_hidden || element.is_shown())
        };
        let mut found = (self.search)(ui).into_iter().filter(wanted);
        match self.nth {
            Some(index) => found.nth(index).into_iter().collect(),
            None => found.collect(),
        }
    }
}

impl From<&str> for Finder {
    fn from(text: &str) -> Self {
        by_text(text)
    }
}

impl From<ElementId> for Finder {
    fn from(id: ElementId) -> Self {
        Self::searching(format!("{id:?}"), move |_| vec![id]).with_hidden()
    }
}

impl From<&Finder> for Finder {
    fn from(finder: &Finder) -> Self {
        finder.clone()
    }
}
