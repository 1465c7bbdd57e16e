//! How often the app's widgets have been built again, by the line that placed them.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::panic::Location;

use millrace_widgets::{Cx, ElementId, ElementRef, tools};

/// The widgets of one type that one line placed.
pub(crate) struct Site {
    pub widget: String,
    pub location: &'static Location<'static>,
    /// How many of them are mounted.
    pub mounted: usize,
    pub rebuilds: u64,
}

/// The build counts from which rebuilds are counted. Without one, the first build is left out.
#[derive(Default)]
pub(crate) struct Baseline(HashMap<ElementId, u32>);

impl Baseline {
    pub(crate) fn now(cx: &Cx) -> Self {
        Self(elements(cx).map(|it| (it.id(), it.builds())).collect())
    }

    /// The sites that have rebuilt, busiest first.
    pub(crate) fn sites(&self, cx: &Cx) -> Vec<Site> {
        let mut sites = HashMap::new();
        for element in elements(cx) {
            // What a catalogue widget is made of has that widget's location, and is passed over.
            let above = element.parent().and_then(ElementRef::location);
            let Some(location) = element.location().filter(|&own| Some(own) != above) else {
                continue;
            };
            let widget = unkeyed_name(element);
            let site = sites
                .entry((location, widget.clone()))
                .or_insert_with(|| Site {
                    widget,
                    location,
                    mounted: 0,
                    rebuilds: 0,
                });
            let before = self.0.get(&element.id()).copied().unwrap_or(1);
            site.mounted += 1;
            site.rebuilds += u64::from(element.builds().wrapping_sub(before));
        }
        let mut sites = Vec::from_iter(sites.into_values().filter(|site| site.rebuilds > 0));
        sites.sort_by_cached_key(|site| {
            (Reverse(site.rebuilds), site.location, site.widget.clone())
        });
        sites
    }
}

fn elements<'a>(cx: &'a Cx) -> impl Iterator<Item = ElementRef<'a>> {
    let app = tools::present(cx).into_iter();
    app.flat_map(|app| app.subtree().skip(1))
}

fn unkeyed_name(element: ElementRef) -> String {
    let name = format!("{:?}", element.widget());
    let key = element.widget().get_key().map(|key| format!("[{key:?}]"));
    name.strip_suffix(&key.unwrap_or_default())
        .unwrap_or(&name)
        .to_owned()
}
