//! The examples in the book's chapter on Material.

use millrace_material::*;
use millrace_state::Cubit;
use millrace_style::*;
use millrace_widgets::*;

use crate::support::{app, pixel};

// ANCHOR: page
fn inbox() -> Scaffold {
    let archive = icon_button(Icon::Archive, "Archive").on_tap(|cx| {
        show_snackbar(
            cx,
            snackbar("Archived").action("Undo", |_| println!("undone")),
        );
    });
    let mail = list_tile("Lunch?")
        .subtitle("Noon, at the mill")
        .trailing(archive);
    let compose = floating_button(Icon::Edit, "Compose").on_tap(|cx| {
        let draft = dialog()
            .title("New message")
            .content(outlined_field().label("To").autofocus(true))
            .action(text_button("Cancel").on_tap(|cx| cx.pop()));
        show_dialog(cx, draft);
    });
    scaffold(column((mail, divider())))
        .app_bar(app_bar("Inbox"))
        .floating_button(compose)
}
// ANCHOR_END: page

#[test]
fn the_inbox_archives_and_composes() {
    let mut tester = app(inbox());
    tester.tap(by_label("Archive"));
    tester.settle();
    assert!(tester.has("Undo"));
    tester.tap(by_label("Compose"));
    tester.settle();
    tester.type_text("Zoë");
    assert!(tester.has("Zoë"));
}

// ANCHOR: settings
type Dark = Cubit<bool>;

fn settings() -> Widget {
    let app = builder(|cx| {
        let is_dark = cx.watch::<Dark>();
        let bar = app_bar("Settings")
            .leading(icon(Icon::Settings))
            .action(icon_button(Icon::Undo, "Reset").on_tap(|cx| cx.read::<Dark>().emit(false)));
        let toggle = switch(is_dark)
            .label("Dark")
            .on_change(|cx, on| cx.read::<Dark>().emit(on));
        let used = linear_progress(0.4).label("Space used"); // `None` runs without end
        let mode = match is_dark {
            true => ThemeMode::Dark,
            false => ThemeMode::Light,
        };
        material_app()
            .themes(Themes::from_seed(Color::hex(0x6750A4)))
            .theme_mode(mode)
            .home(scaffold(column((toggle, used))).app_bar(bar))
    });
    provide(|| Dark::new(false), app)
}
// ANCHOR_END: settings

#[test]
fn the_settings_turn_the_app_dark_and_back() {
    let mut tester = Tester::new(settings());
    let light = pixel(&mut tester, 400, 500);
    for (control, is_light) in [("Dark", false), ("Reset", true)] {
        tester.tap(by_label(control));
        tester.settle();
        assert_eq!(pixel(&mut tester, 400, 500) == light, is_light);
    }
}

#[test]
fn the_ink_example_shows_its_decoration() {
    // ANCHOR: ink
    let amber = BoxStyler::new()
        .color(Color::hex(0xFFC107))
        .radius(12.0)
        .padding(16.0);
    let tile = ink(amber, text("Touch me"))
        .ink_well(|_| println!("tapped"))
        .corner_radius(12.0)
        .splash(Splash::SPLASH)
        .splash_color(colors::PRIMARY.with_alpha(0.3));
    let surface = material(tile);
    // ANCHOR_END: ink
    assert_eq!(
        pixel(&mut Tester::new(surface), 10, 10),
        Color::hex(0xFFC107)
    );
}

#[test]
fn the_theme_example_squares_buttons() {
    // ANCHOR: theme
    let square = BoxStyler::new().radius(0.0);
    let themes = Themes::from_seed(Color::hex(0x6750A4))
        .map(|theme| theme.with_style(styles::FILLED_BUTTON, square.clone()));
    let delete = filled_button("Delete")
        .style(
            BoxStyler::new()
                .color(colors::ERROR)
                .foreground(colors::ON_ERROR),
        )
        .on_tap(|_| {});
    // ANCHOR_END: theme
    let mut tester = Tester::new(themed(themes, delete));
    assert_eq!(pixel(&mut tester, 0, 0), Theme::light().colors.error);
}
