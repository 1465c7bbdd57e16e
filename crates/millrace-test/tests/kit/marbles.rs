use crate::support::*;

#[test]
fn the_four_transformers_are_told_apart() {
    let working = |transformer| Marbles::new(transformer).work(ms(30));
    working(concurrent()).expect("abc", "---abc");
    working(sequential()).expect("abc", "---a--b--c");
    working(droppable()).expect("abc d", "---a--d");
    working(restartable()).expect("abc", "-----c");
}

#[test]
fn timing_options_and_lanes_can_be_drawn() {
    Marbles::new(concurrent().debounce(ms(20))).expect("ab---c", "---b---c");
    Marbles::new(concurrent().throttle(secs(3)))
        .frame(secs(1))
        .expect("abc-d", "a---d");
    Marbles::new(concurrent().timeout(ms(20)))
        .work_for('b', secs(1))
        .expect("(ab)", "a-#");
    Marbles::by(|event| restartable().lane(event.is_uppercase()))
        .work(ms(20))
        .expect("(aA)(bB)", "---(bB)");
}

#[test]
fn wrong_marbles_are_drawn_beside_the_right_ones() {
    let marbles = Marbles::new(restartable().debounce(ms(20))).work(ms(40));
    let report = failure_of(|| marbles.expect("ab--c", "-------b"));
    assert_text(
        report.split_once("timeline:").unwrap().0,
        "
        the marbles are not the ones expected (a frame is 10ms)

        input     ab--c
        expected  -------b
        actual    ----------c

        #1 'a'    ./
        #2 'b'    -..===x
        #3 'c'    ----..====|
        (. waiting, = running, | done, # failed, x cancelled, / dropped)
        ",
    );
}

#[test]
fn an_end_between_frames_is_not_rounded_away() {
    assert_fails("between frames, at 15ms", || {
        Marbles::new(concurrent()).work(ms(15)).expect("a", "-a");
    });
}

#[test]
fn a_malformed_string_is_pointed_at() {
    for (diagram, pointer) in [
        ("a(b", "\n   ^ this bracket is never closed"),
        ("ab)", "\n    ^ this bracket was never opened"),
        ("((a))", "\n   ^ brackets cannot be nested"),
        ("(a-b)", "\n    ^ no time passes inside brackets"),
    ] {
        assert_fails(pointer, || _ = marbles(diagram, ms(1)));
    }
    assert_fails("use 1 ms or a multiple", || {
        _ = Marbles::new(concurrent()).frame(ms(0));
    });
}

#[test]
fn any_flow_is_played_from_marbles_and_drawn_as_them() {
    let flow = search(&api()).relaxed();
    let saves = marbles("112-1", ms(10)).into_iter();
    flow.play(saves.map(|(at, id)| (at, Save(id.to_digit(10).unwrap()))));
    flow.advance(ms(10));
    assert_text(
        &flow.timeline().marbles(ms(10)),
        "
        #1 Save(1)  ==|
        #2 Save(1)  -/
        #3 Save(2)  --==|
        #4 Save(1)  ----=
        ",
    );
}
