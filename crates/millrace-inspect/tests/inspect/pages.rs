//! What each page tells.

use std::time::Duration;

use millrace_core::*;
use millrace_state::*;
use millrace_widgets::*;

use crate::support::*;

#[derive(Debug)]
enum Errand {
    Save,
    Submit,
    Search,
    Break,
}

struct Errands;

impl Bloc for Errands {
    type Event = Errand;
    type State = u32;

    fn transformer(&self, event: &Errand) -> Transformer {
        match event {
            Errand::Submit => droppable(),
            Errand::Search => restartable(),
            _ => sequential(),
        }
    }

    async fn handle(&self, event: Errand, out: &Emitter<u32>) -> HandlerResult {
        tokio::time::sleep(Duration::from_secs(1)).await;
        if let Errand::Break = event {
            return Err("the disk is full".into());
        }
        out.update(|done| *done += 1);
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq, Default)]
struct Account {
    owner: &'static str,
    balances: Vec<u64>,
}

fn account() -> Cubit<Account> {
    let (owner, balances) = ("a company with a very long name", vec![10, 20]);
    Cubit::new(Account { owner, balances }).named("account")
}

#[test]
fn lanes_show_running_queued_dropped_and_cancelled_work() {
    let _turn = turn();
    let mut app = Inspected::open(text("App"));
    let errands = Errands.start(0);
    for _ in 0..2 {
        for errand in [Errand::Save, Errand::Submit, Errand::Search] {
            errands.add(errand);
        }
        app.catch_up();
    }
    app.assert_says("Errands · Save: 1 queued, 1 running");
    app.assert_says("Errands · Submit: 1 running, 1 dropped");
    app.assert_says("Errands · Search: 1 running, 1 cancelled");
    app.press_key('2');
    app.assert_says("3 running, 1 queued");
    app.press_key('1');
    app.advance(Duration::from_secs(3));
    app.assert_says("Errands · Save: 2 done");
}

#[test]
fn an_event_tells_its_lane_its_times_and_why_it_failed() {
    let _turn = turn();
    let mut app = Inspected::open(text("App"));
    let errands = Errands.start(0);
    errands.add(Errand::Break);
    app.advance(Duration::from_secs(2));
    app.click(by_text("Break").nth(0));
    app.assert_says("Failed: the disk is full");
    app.assert_says("Lane Break, waited 0.0 ms, ran 1.00 s");
}

#[test]
fn a_change_has_a_summary_and_a_diff() {
    let _turn = turn();
    let account = account();
    let mut app = Inspected::open(text("App"));
    account.update(|account| account.balances[1] = 25);
    app.catch_up();
    app.assert_says("balances[1]: 20 -> 25");
    app.press_key(KeyName::ArrowUp);
    let texts = app.texts();
    let signed = texts
        .windows(2)
        .filter(|pair| ["-", "+"].contains(&&*pair[0]));
    assert_eq!(
        Vec::from_iter(signed.map(|pair| pair.join(" "))),
        ["- balances: [10, 20],", "+ balances: [10, 25],"]
    );
}

#[test]
fn a_huge_state_is_cut_short() {
    let _turn = turn();
    let numbers = Cubit::new(vec![0_u64; 300_000]);
    let mut app = Inspected::open(text("App"));
    numbers.update(|numbers| numbers[0] = 1);
    app.catch_up();
    app.assert_says("too large to compare");
    app.press_key('2');
    app.assert_says("more lines");
}

#[test]
fn the_sources_are_those_of_the_app_that_are_open() {
    let _turn = turn();
    let (account, brief) = (account(), Cubit::new(7).named("brief"));
    let typed = TextController::new("");
    let mut app = Inspected::open(column((
        editable_text().controller(&typed),
        scroll_view(text("App")).expanded(),
    )));
    app.press_key('2');
    let rows = |app: &mut Inspected| {
        let nodes = app
            .ui()
            .semantics()
            .nodes
            .into_iter()
            .map(|node| node.properties);
        let rows = nodes.filter(|said| said.role == Role::ListItem);
        Vec::from_iter(rows.map(|said| said.label.chars().take(17).collect::<String>()))
    };
    assert_eq!(rows(&mut app), ["account 0 changes", "brief 0 changes 7"]);
    app.press_key(KeyName::ArrowDown);
    app.assert_says("Cubit, created at inspect/pages.rs:");

    drop(brief);
    account.update(|account| account.balances.clear());
    app.catch_up();
    assert_eq!(rows(&mut app), ["account 1 change "]);
    app.back();
    app.assert_says("balances: [10, 20]");
}

#[test]
fn rebuilds_are_counted_by_the_line_that_placed_the_widget() {
    let _turn = turn();
    let count = Cubit::new(0);
    let (line, shown) = (line!(), source_builder(&count, |_, _| ()).into_widget());
    let mut app = Inspected::open(column((shown, text("still"))));
    app.press_key('3');
    for next in 1..=3 {
        count.emit(next);
        app.catch_up();
    }
    app.assert_says(&format!("inspect/pages.rs:{line} 3"));
    app.press_key('r');
    app.assert_says("Nothing has rebuilt");
}

#[test]
fn the_inspector_neither_records_nor_counts_itself() {
    let _turn = turn();
    let count = Cubit::new(0);
    let mut app = Inspected::open(source_builder(&count, |count, _| text(count)));
    let frames = |app: &mut Inspected| {
        app.call(by_key("app"), |cx| {
            Vec::from_iter(cx.frame_history().copied())
        })
    };
    let before = frames(&mut app);
    for page in ["Sources", "Rebuilds", "Frames", "Timeline"] {
        app.hover(page);
        app.click(page);
        app.advance(Duration::from_secs(1));
    }
    app.assert_says("Nothing has happened yet");
    assert_eq!(frames(&mut app), before);

    // The panel turns its page in the frame in which the app changes.
    count.emit(1);
    app.ui().key(&KeyEvent::press(Modifiers::NONE, '4'));
    app.catch_up();
    app.assert_says(&format!("{} frames", before.len() + 1));
    app.assert_says("The latest frame built 2 widgets,");
}

#[test]
fn the_recording_can_be_copied_and_read_back() {
    let _turn = turn();
    let account = account();
    let mut app = Inspected::open(text("App"));
    account.update(|account| account.balances.clear());
    app.click(by_label("Copy the recording"));
    let copied = app.call("App", |cx| cx.clipboard().text()).unwrap();
    let recording = Recording::from_json_lines(copied).unwrap();
    assert_eq!(
        Vec::from_iter(recording.steps().iter().map(|step| &step.source)),
        ["account"]
    );
}

#[test]
fn the_timeline_follows_new_steps_until_one_is_chosen() {
    let _turn = turn();
    let count = Cubit::new(0);
    let mut app = Inspected::open(text("App"));
    let emit = |app: &mut Inspected, states: std::ops::Range<i32>| {
        states.for_each(|next| count.emit(next));
        app.catch_up();
    };
    emit(&mut app, 1..100);
    emit(&mut app, 100..200);
    app.click("198 -> 199");
    emit(&mut app, 200..300);
    assert!(app.has("198 -> 199") && !app.has("298 -> 299"));
    app.press_key(KeyName::Home);
    assert!(app.has("0 -> 1"));
}

#[test]
fn a_named_text_controller_is_recorded() {
    let _turn = turn();
    let typed = TextController::new("").named("title");
    let mut app = Inspected::new(editable_text().controller(&typed).autofocus(true));
    app.type_text("ab");
    app.press_key(F12);
    app.back();
    assert!(app.has(by_text("a").within(by_key("app"))));
}

#[test]
fn unchanged_neighbours_are_folded_so_that_the_change_is_in_view() {
    let _turn = turn();
    let one = Account {
        owner: "a company with a very long name",
        balances: vec![10, 20],
    };
    for count in [4, 12] {
        let accounts = Cubit::new(vec![one.clone(); count]);
        let mut app = Inspected::open(text("App"));
        app.resize((960.0, 600.0));
        accounts.update(|accounts| accounts[count - 1].balances[1] = 25);
        app.catch_up();
        app.press_key(KeyName::ArrowUp);
        assert!(app.has(&*format!("… {} unchanged", count - 1)));
        assert!(app.bounds("balances: [10, 25],").y1 < 600.0);
    }
}

#[test]
fn a_long_state_leaves_room_for_the_variant_that_follows_it() {
    let _turn = turn();
    let loaded = Cubit::new(Ok(account().get()));
    let mut app = Inspected::open(text("App"));
    loaded.emit(Err("offline"));
    app.catch_up();
    assert!(app.has("Ok(…) -> Err(\"offline\")"));
}

#[test]
fn many_lanes_have_short_names_and_leave_the_legend_in_view() {
    let _turn = turn();
    let mut app = Inspected::open(text("App"));
    let sources = [(); 12].map(|()| Cubit::new(0).named("job"));
    for source in &sources {
        drop(source.run(sequential(), |_| async { Ok(()) }));
        app.catch_up();
    }
    app.assert_says("job · pages.rs:");
    let legend = app.find(by_text("done").nth(0));
    assert!(legend.clip().contains_rect(legend.bounds()) && legend.bounds().x0 < 780.0);
}
