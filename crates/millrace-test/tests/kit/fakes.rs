use crate::support::*;

#[test]
fn a_fake_answers_fails_and_hangs_in_the_order_of_its_script() {
    let api = api()
        .then(Reply::ok(7).after(secs(2)))
        .then(Reply::err("offline").after(ms(5)))
        .then(Reply::hang());
    let flow = search(&api);

    flow.send(Query("slow"));
    flow.expect(Loading);
    flow.expect(Found(7)).at(ms(2300));

    let failing = flow.send(Query("failing"));
    flow.expect(Loading);
    flow.expect_failure(failing, "offline").at(ms(2605));

    flow.send(Query("hanging"));
    flow.expect_quiet(secs(3600));
    assert_eq!((api.in_flight(), api.cancelled()), (1, 0));

    flow.send(Query("usual"));
    flow.expect(Found(5));
    assert_eq!(api.calls(), ["slow", "failing", "hanging", "usual"]);
    assert_eq!(
        (api.call_count(), api.in_flight(), api.cancelled()),
        (4, 0, 1)
    );
}

#[test]
fn a_fake_shows_how_many_calls_overlapped() {
    let download = Fake::new("download").always(Reply::value(()).after(secs(1)));
    let flow = Flow::new(|| Cubit::new(()));
    for file in 0..10 {
        let download = download.clone();
        flow.source()
            .run(concurrent().limit(3), move |_| async move {
                download.call((file, "txt")).await;
                Ok(())
            });
    }
    assert_eq!(flow.run_until_idle(), secs(4));
    assert_eq!(download.most_in_flight(), 3);
    assert_has(&flow.timeline().to_string(), "call    download(9, \"txt\")");
}

#[test]
fn a_call_past_the_end_of_the_script_names_itself() {
    let flow = search(&Fake::new("search").then(Reply::ok(1)));
    flow.send(Query("a"));
    flow.skip(2);
    flow.send(Query("b"));
    flow.expect(Loading);
    flow.expect_error("no reply for search(\"b\"), after 1 earlier call. Add one with `then`");
}

#[test]
fn a_stand_in_drives_a_source_that_follows_it() {
    let online = StandIn::new(true);
    let flow = Flow::new(|| {
        let (log, changes) = (Cubit::new(String::new()), online.stream());
        log.run(concurrent(), |log| async move {
            let note = |log: &mut String, is_online| log.push(if is_online { '+' } else { '-' });
            log.follow(changes, note).await;
            Ok(())
        });
        log
    });
    online.emit(true);
    flow.expect("+".into()).at(ms(0));
    online.play(
        marbles("-00-1", secs(1))
            .into_iter()
            .map(|(at, it)| (at, it == '1')),
    );
    flow.expect("+-".into()).at(secs(1));
    flow.expect("+--".into()).at(secs(2));
    flow.expect("+--+".into()).at(secs(4));
    online.close();
}

#[test]
fn misuse_of_fakes_and_stand_ins_is_explained() {
    assert_fails("once the flow is made", || _ = StandIn::new(0).play([]));
    assert_fails("put the shorter first", || {
        _ = Reply::<(), ()>::hang().varying(ms(2)..=ms(1));
    });
    let flow = Flow::new(|| StandIn::new(0));
    assert_fails("go backwards", || {
        flow.source().play([(ms(2), 1), (ms(1), 2)]);
    });
}
