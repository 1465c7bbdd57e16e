//! The widgets that have rebuilt.

use millrace_widgets::*;

use super::Handle;
use super::look::*;
use crate::model::Model;
use crate::rebuilds::Site;
use crate::values::count;

pub(super) fn page(model: &Model, own: Handle) -> Widget {
    let sites = model.sites.clone();
    let total: u64 = sites.iter().map(|site| site.rebuilds).sum();
    let summary = faint(format!(
        "{} of mounted widgets",
        count(total as usize, "rebuild")
    ));
    let reset = chip("Reset (R)").on_tap(own.handler(|model, cx| model.reset_rebuilds(cx)));
    let list = match sites.first().map(|busiest| busiest.rebuilds) {
        None => hint(
            "Nothing has rebuilt. Use the app, and see which widgets each action builds again.",
        ),
        Some(most) => lazy_list(sites.len(), move |index, _| site(&sites[index], most))
            .controller(model.scroll())
            .into_widget(),
    };
    let bar = row((summary.expanded(), reset)).padding((GUTTER, 3.0));
    stretched((bar, rule(Axis::Horizontal), list.expanded())).into_widget()
}

fn site(site: &Site, most: u64) -> Semantics {
    let name = match site.mounted {
        1 => site.widget.clone(),
        mounted => format!("{} × {mounted}", site.widget),
    };
    let lines = stretched((
        label(name).weight(FontWeight::SEMI_BOLD),
        faint(format!("placed by the call at {}", place(site.location))),
    ));
    let share = site.rebuilds as f64 / most as f64;
    let bar = container(())
        .size((80.0 * share).max(2.0), 8.0)
        .radius(2.0)
        .color(BLUE);
    let number = heading(site.rebuilds)
        .text_align(TextAlign::Right)
        .width(44.0);
    let line = row((lines.spacing(2.0).shrink().expanded(), bar, number));
    semantics(line.padding((GUTTER, 0.0)).height(TALL_ROW_HEIGHT))
        .merge()
        .role(Role::ListItem)
}
