//! The locale in the tree.

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use millrace_widgets::*;

use super::{Locale, MessageArg, Translations};

#[derive(Default)]
struct Localization {
    locale: Locale,
    translations: Translations,
    /// A fault is reported once, and not at each rebuild.
    reported: Rc<RefCell<HashSet<String>>>,
}

/// Shows `child` in another locale than the app's, and in that locale's direction.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let translations = Translations::new().with("en", "yes = Yes")?.with("de", "yes = Ja")?;
/// let yes = builder(|cx| text(cx.tr("yes")));
/// let page = column((&yes, localized("de".parse()?, &yes)));
/// let tester = Tester::new(material_app().translations(translations).home(page));
/// assert_eq!(tester.texts(), ["Yes", "Ja"]);
/// # Ok::<(), TranslationError>(())
/// ```
#[track_caller]
pub fn localized(locale: Locale, child: impl IntoWidget) -> Widget {
    let child = child.into_widget();
    builder(move |cx| {
        let outer = cx.inherited::<Localization>().unwrap_or_default();
        outer.translations.scope(locale.clone(), child.clone())
    })
}

impl Translations {
    pub(crate) fn scope(&self, locale: Locale, child: Widget) -> Widget {
        let translations = self.clone();
        stateful(
            Rc::<RefCell<HashSet<String>>>::default,
            move |reported, _| {
                let localization = Localization {
                    locale: locale.clone(),
                    translations: translations.clone(),
                    reported: reported.clone(),
                };
                Inherited::new(
                    Rc::new(localization),
                    |old, new| old.locale != new.locale || old.translations != new.translations,
                    directionality(locale.direction(), &child),
                )
            },
        )
    }
}

mod sealed {
    use millrace_widgets::Cx;

    pub trait Context<'a> {
        /// In a build, this also subscribes.
        fn localized_cx(&mut self) -> &mut Cx<'a>;
    }
}

impl<'a> sealed::Context<'a> for BuildCx<'a> {
    fn localized_cx(&mut self) -> &mut Cx<'a> {
        self.inherited::<Localization>();
        self
    }
}

impl<'a> sealed::Context<'a> for EventCx<'a> {
    fn localized_cx(&mut self) -> &mut Cx<'a> {
        self
    }
}

/// The locale and its messages, in a build or a callback. A build runs again when they change.
///
/// A message that the locale lacks is reported once, and shows in the first language that has it,
/// or else as its id.
pub trait LocaleCx<'a>: sealed::Context<'a> {
    /// The locale that the app resolved. Outside an app it is `en-US`.
    fn locale(&mut self) -> Locale {
        let found = self.localized_cx().find::<Localization>();
        found.unwrap_or_default().locale.clone()
    }

    /// The message `id`, or with `"id.name"` one of its attributes.
    #[track_caller]
    fn tr(&mut self, id: &str) -> String {
        self.tr_with(id, &[])
    }

    /// A message with variables: `cx.tr_with("unread", &[("count", 3.into())])`.
    #[track_caller]
    fn tr_with(&mut self, id: &str, args: &[(&str, MessageArg)]) -> String {
        let cx = self.localized_cx();
        let scope = cx.find::<Localization>().unwrap_or_default();
        let message = scope.translations.format(&scope.locale, id, args);
        if let Some(fault) = message.fault
            && scope.reported.borrow_mut().insert(fault.clone())
        {
            cx.report(fault);
        }
        message.text
    }

    /// A message that apps need not translate, such as a component's label.
    #[track_caller]
    fn tr_or(&mut self, id: &str, default: &str) -> String {
        match self.localized_cx().find::<Localization>() {
            Some(scope) if scope.translations.has(&scope.locale, id) => self.tr(id),
            _ => default.to_owned(),
        }
    }
}

impl<'a> LocaleCx<'a> for BuildCx<'a> {}
impl<'a> LocaleCx<'a> for EventCx<'a> {}
