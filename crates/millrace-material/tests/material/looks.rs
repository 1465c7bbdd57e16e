//! Every component on one page, to be looked at.

use millrace_material::*;
use millrace_style::*;
use millrace_widgets::*;

fn specimens() -> Widget {
    let group = |children: Vec<Widget>| {
        wrap(children)
            .spacing(12.0)
            .run_spacing(12.0)
            .cross_align(CrossAlign::Center)
    };
    let buttons = [
        filled_button,
        tonal_button,
        elevated_button,
        outlined_button,
        text_button,
    ];
    let star = || icon_button(Icon::Star, "Star").on_tap(|_| {});
    let fab = || floating_button(Icon::Edit, "Compose").on_tap(|_| {});
    let checkboxes = [false, true].map(checkbox);
    let switches = [false, true].map(switch);
    let toggles = [
        checkboxes
            .clone()
            .map(|it| it.on_change(|_, _| {}).into_widget()),
        checkboxes.map(IntoWidget::into_widget),
        switches
            .clone()
            .map(|it| it.on_change(|_, _| {}).into_widget()),
        switches.map(IntoWidget::into_widget),
    ]
    .into_iter()
    .flatten();
    let save = || filled_button("Save").icon(Icon::Check).on_tap(|_| {});
    let note = || card(text("A card").padding(20.0));
    let fields = [outlined_field(), filled_field()]
        .into_iter()
        .flat_map(|field| {
            let field = field.label("Name");
            [
                field
                    .clone()
                    .leading(icon(Icon::Search))
                    .helper("Advice")
                    .into_widget(),
                lock_states(
                    WidgetStates::FOCUSED,
                    field.clone().initial_text("Zoë").trailing(star()),
                ),
                field
                    .clone()
                    .initial_text("?")
                    .error(Some("Too short".into()))
                    .into_widget(),
                field.initial_text("Zoë").enabled(false).into_widget(),
            ]
        });
    let tiles = column((
        list_tile("Inbox")
            .subtitle("3 unread")
            .leading(icon(Icon::Inbox))
            .trailing(star()),
        divider(),
        list_tile("Wi-Fi").switch(true).on_tap(|_| {}),
        list_tile("Milk")
            .checkbox(true)
            .selected(true)
            .on_tap(|_| {}),
    ));
    let page = column((
        group(
            buttons
                .map(|button| button("Button").on_tap(|_| {}).into_widget())
                .into(),
        ),
        group(vec![
            save().enabled(false).into_widget(),
            lock_states(WidgetStates::FOCUSED, save()),
            star().into_widget(),
            star().filled().into_widget(),
            star().tonal().into_widget(),
            star().outlined().into_widget(),
            fab().small().into_widget(),
            fab().extended().into_widget(),
        ]),
        group(
            toggles
                .chain([circular_progress(Some(0.7)).into_widget()])
                .collect(),
        ),
        wrap(Vec::from_iter(fields.map(|field| field.width(170.0))))
            .spacing(12.0)
            .run_spacing(16.0),
        group(
            [note(), note().filled(), note().outlined()]
                .map(IntoWidget::into_widget)
                .into(),
        ),
        linear_progress(Some(0.4)),
        card(tiles.shrink()).outlined(),
    ));
    let page = page.cross_align(CrossAlign::Stretch).spacing(16.0).shrink();
    let tabs = navigation_bar(0)
        .destination(Icon::Home, "Home")
        .destination(Icon::Search, "Search")
        .destination(Icon::Settings, "Settings");
    let menu = drawer()
        .heading("Mail")
        .destination(Icon::Inbox, "Inbox", true, |_| {})
        .destination(Icon::Send, "Sent", false, |_| {});
    scaffold(scroll_view(page).padding(16.0))
        .app_bar(app_bar("Components").action(star()))
        .drawer(menu)
        .floating_button(fab())
        .navigation_bar(tabs.on_select(|_, _| {}))
        .into_widget()
}

fn showing(mode: ThemeMode, locale: &str, size: (f64, f64)) -> Tester {
    let app = material_app()
        .themes(Themes::from_seed(Color::hex(0x6750A4)))
        .theme_mode(mode);
    let mut tester = Tester::new(
        app.supported_locales([locale.parse().unwrap()])
            .home(specimens()),
    );
    tester.resize(size);
    tester
}

fn check(tester: &mut Tester, name: &str) {
    tester.settle();
    tester.assert_golden(format!(
        "{}/tests/goldens/{name}.png",
        env!("CARGO_MANIFEST_DIR")
    ));
}

#[test]
fn the_components_look_as_they_did() {
    check(
        &mut showing(ThemeMode::Light, "en", (760.0, 880.0)),
        "components-light",
    );
    let mut narrow = showing(ThemeMode::Dark, "ar", (390.0, 1240.0));
    narrow.call("Wi-Fi", |cx| {
        show_snackbar(cx, snackbar("Deleted").action("Undo", |_| {}).closable())
    });
    check(&mut narrow, "components-dark-mirrored");
}

#[test]
fn the_modals_look_as_they_did() {
    let mut tester = showing(ThemeMode::Light, "en", (760.0, 560.0));
    tester.tap(by_label("Open the menu"));
    tester.settle();
    tester.call("Sent", |cx| {
        show_bottom_sheet(cx, list_tile("Share").leading(icon(Icon::Share)));
        let question = dialog()
            .icon(Icon::Delete)
            .title("Delete the draft?")
            .content(text("It will be gone from all your devices."))
            .action(text_button("Keep").on_tap(|_| {}))
            .action(text_button("Delete").on_tap(|_| {}));
        show_dialog(cx, question);
    });
    check(&mut tester, "modals");
}
