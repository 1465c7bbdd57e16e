use gallery::Page;

use super::*;

#[test]
fn the_very_first_frame_after_a_restart_has_the_chosen_seed_mode_and_language() {
    let folder = tempfile::tempdir().unwrap();
    let start = |route| {
        let storage = Storage::open(folder.path()).unwrap();
        let mut tester = Tester::with_fonts(Fonts::embedded());
        tester.resize((1200.0, 1000.0));
        let app = gallery::app(&Settings::restore(&storage).unwrap(), route);
        tester.ui().set_app(app);
        tester.frame();
        (tester, storage)
    };

    let (mut tester, storage) = start("/settings");
    assert_eq!(tester.bounds(by_key(Page::Settings)).x1, 1200.0);
    for choice in ["Teal", "Dark", "العربية"] {
        choose(&mut tester, choice);
    }
    storage.flush_blocking().unwrap();
    drop((tester, storage));

    let (mut tester, _storage) = start("/settings");
    let first_frame = tester.screenshot();
    let scheme = ColorScheme::from_seed(Color::hex(0x00796B), Brightness::Dark);
    assert_eq!(first_frame.pixel(4, 500), Some(scheme.surface));
    assert_eq!(tester.bounds(by_key(Page::Settings)).x0, 0.0);
    assert!(tester.has("اللون الأساسي"));
    tester.settle();
    assert!(
        first_frame.pixels().eq(tester.screenshot().pixels()),
        "a later frame differs"
    );
}
