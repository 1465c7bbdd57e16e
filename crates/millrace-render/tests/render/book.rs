//! The code in the book's renderer page.

use millrace_render::*;

#[test]
fn the_card_is_drawn_kept_and_measured() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let (path, choice) = (folder.path().join("card.png"), RendererChoice::Cpu);

    // ANCHOR: draw
    let fonts = Fonts::embedded();
    let mut title = fonts.paragraph(
        "Millrace",
        &TextStyle::new().size(22.0),
        ParagraphStyle::new(),
    );
    title.layout(0.0, 140.0);

    let shape = Rect::new(0.0, 0.0, 160.0, 60.0).to_rounded_rect(12.0);
    let mut card = Canvas::new();
    card.shadow(
        shape,
        &Shadow::new(Color::BLACK.with_alpha(0.3), (0.0, 2.0), 8.0),
    );
    card.fill(shape, Color::hex(0xEADDFF));
    card.draw_paragraph(&title, (16.0, 16.0));

    let mut page = Canvas::new();
    let slot = page.draw_list(&card.finish(), (20.0, 20.0));
    let page = page.finish();

    let mut renderer = Renderer::new(choice)?;
    let viewport = Viewport::new(400, 200).scale(2.0);
    renderer.render(&page, viewport)?.save_png(&path)?;
    // ANCHOR_END: draw
    let saved = Pixmap::from_png(&std::fs::read(path)?)?;
    assert_eq!(saved.pixel(340, 100), Some(Color::hex(0xEADDFF)));

    // ANCHOR: retain
    let mut pressed = Canvas::new();
    pressed.fill(shape, Color::hex(0xD0BCFF));
    let page = page.with_sublists([(slot, pressed.finish())]);
    let frame = renderer.render(&page, viewport)?;
    // ANCHOR_END: retain
    assert_eq!(frame.pixel(340, 100), Some(Color::hex(0xD0BCFF)));
    Ok(())
}
