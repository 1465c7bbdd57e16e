use millrace_render::*;

use crate::paragraph::shape;

fn plain(text: &str) -> Paragraph {
    shape(text, ParagraphStyle::new())
}

#[test]
fn a_click_on_the_caret_finds_its_offset() {
    let mut paragraph = plain("one two three\nfour");
    paragraph.layout(0.0, 90.0);
    for offset in 0..=paragraph.text().len() {
        let caret = paragraph.caret_rect(offset);
        assert_eq!(paragraph.position_at(caret.center()).offset, offset);
        assert_eq!(caret.height(), 30.0);
    }
    assert_eq!(paragraph.position_at((-5.0, -5.0)).offset, 0);
    assert_eq!(paragraph.position_at((500.0, 500.0)).offset, 18);
}

#[test]
fn empty_text_has_a_caret_where_its_alignment_says() {
    let mut paragraph = shape("", ParagraphStyle::new().direction(TextDirection::Rtl));
    paragraph.layout(100.0, 100.0);
    let caret = paragraph.caret_rect(0);
    assert!(
        (caret.x0 - 100.0).abs() < 0.05 && caret.height() == 30.0,
        "{caret:?}"
    );
    assert_eq!(paragraph.right_of(0).offset, 0);
    assert_eq!(paragraph.position_at((5.0, 5.0)).offset, 0);
    assert_eq!(
        (paragraph.word_at(0), paragraph.line_end(0).offset),
        (0..0, 0)
    );
}

#[test]
fn graphemes_are_stepped_over_whole() {
    for grapheme in ["e\u{301}", "👩‍👩‍👧", "🇫🇷", "\r\n"] {
        let paragraph = plain(&format!("a{grapheme}b"));
        let end = 1 + grapheme.len();
        assert_eq!(paragraph.next_grapheme(1), end, "{grapheme:?}");
        assert_eq!(paragraph.previous_grapheme(end), 1, "{grapheme:?}");
        assert_eq!(paragraph.right_of(1).offset, end, "{grapheme:?}");
        assert_eq!(paragraph.left_of(end).offset, 1, "{grapheme:?}");
    }
}

#[test]
fn the_right_arrow_moves_right_through_mixed_directions() {
    let paragraph = plain("ab אבג cd");
    let mut position = TextPosition::from(0);
    for _ in 0..9 {
        let next = paragraph.right_of(position);
        assert!(paragraph.caret_rect(next).x0 > paragraph.caret_rect(position).x0);
        let back = paragraph.left_of(next);
        assert_eq!(paragraph.caret_rect(back), paragraph.caret_rect(position));
        position = next;
    }
    assert_eq!(position.offset, paragraph.text().len());
}

#[test]
fn a_selection_across_a_change_of_direction_is_in_two_pieces() {
    assert_eq!(plain("ab אבג cd").selection_rects(1..5).len(), 2);
    assert_eq!(plain("ab אבג cd").selection_rects(1..1), []);
    assert_eq!(plain("אבג").direction(), TextDirection::Rtl);
}

#[test]
fn vertical_moves_keep_their_column_and_stop_at_the_ends() {
    let paragraph = plain("abcd\na\nabcd");
    let x = paragraph.caret_rect(3).x0;
    let short = paragraph.below(3, x);
    assert_eq!((short.offset, paragraph.below(short, x).offset), (6, 10));
    assert_eq!(
        (paragraph.above(3, x).offset, paragraph.below(10, x).offset),
        (0, 11)
    );
    assert_eq!(paragraph.above(short, x).offset, 3);
}

#[test]
fn home_and_end_stay_on_their_line() {
    let mut paragraph = plain("one two three\nfour\n");
    paragraph.layout(0.0, 90.0);
    let end = paragraph.line_end(2);
    assert_eq!((end.offset, paragraph.line_index(end)), (8, 0));
    assert_eq!(
        (paragraph.line_start(end).offset, paragraph.line_index(8)),
        (0, 1)
    );
    assert_eq!(
        (
            paragraph.line_end(9).offset,
            paragraph.line_start(16).offset
        ),
        (13, 14)
    );
    assert_eq!(
        (
            paragraph.line_start(19).offset,
            paragraph.line_end(19).offset
        ),
        (19, 19)
    );
}

#[test]
fn words_are_found_and_stepped_over() {
    let paragraph = plain("don't stop, now");
    assert_eq!(
        [2, 6, 10, 99].map(|offset| paragraph.word_at(offset)),
        [0..5, 6..10, 10..11, 12..15]
    );
    assert_eq!(
        (
            paragraph.word_right_of(0).offset,
            paragraph.word_left_of(8).offset
        ),
        (5, 6)
    );
}

#[test]
fn every_query_on_random_text_lands_between_characters() {
    let pieces = [
        "a",
        "fi",
        " ",
        "\n",
        "\r\n",
        "é",
        "e\u{301}",
        "אב",
        "مر",
        "漢字",
        "ไทย",
        "👍🏽",
        "\t",
        "\u{202E}",
        "\0",
        "❤️",
        "\u{FE0F}",
        "\u{200D}",
    ];
    let (fonts, mut rng) = (Fonts::embedded(), fastrand::Rng::with_seed(7));
    for _ in 0..300 {
        let text: String = (0..rng.usize(0..10))
            .map(|_| rng.choice(pieces).unwrap())
            .collect();
        let options = ParagraphStyle::new()
            .wrap(rng.bool())
            .max_lines(rng.usize(1..6))
            .ellipsis(rng.bool());
        let mut p = fonts.paragraph(&text, &TextStyle::new(), options);
        p.layout(0.0, rng.f64() * 80.0);
        Canvas::new().draw_paragraph(&p, (0.0, 0.0));
        for at in 0..text.len() + 2 {
            let point = p.caret_rect(at).center();
            let moves = [
                p.left_of(at),
                p.right_of(at),
                p.word_left_of(at),
                p.word_right_of(at),
                p.above(at, 9.0),
                p.below(at, 9.0),
                p.line_start(at),
                p.line_end(at),
                p.position_at(point),
            ];
            let others = [
                p.word_at(at).start,
                p.word_at(at).end,
                p.next_grapheme(at),
                p.previous_grapheme(at),
            ];
            for offset in moves
                .map(|position| position.offset)
                .into_iter()
                .chain(others)
            {
                assert!(
                    text.is_char_boundary(offset),
                    "{offset} from {at} in {text:?}"
                );
            }
            assert!(p.selection_rects(0..at).iter().all(Rect::is_finite));
        }
    }
}
