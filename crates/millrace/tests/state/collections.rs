//! Observable lists, maps and structs.

use millrace::prelude::*;
use millrace::{ListChange, MapChange};

use crate::support::*;

#[test]
fn a_list_reports_what_changed_and_drops_what_did_not() {
    let (list, log) = (ObservableList::new(['a']), Log::new());
    let sink = log.clone();
    let _changes =
        list.on_change(move |items, change| sink.push((String::from_iter(items), change.clone())));
    let history = History::new(&list);
    list.push('b');
    list.extend(['c', 'd']);
    list.insert(0, 'z');
    list.update_item(1, |item| *item = 'A');
    list.move_item(0, 3);
    list.move_item(4, 0);
    assert_eq!((list.remove(1), list.pop()), (Some('A'), Some('z')));
    list.update(|items| items.sort());
    list.clear();
    assert_eq!(
        (list.pop(), list.remove(0), list.is_empty()),
        (None, None, true)
    );
    list.clear();
    list.extend([]);
    history.undo();
    list.update_item(0, |_| ());
    list.move_item(1, 1);
    use ListChange::*;
    let expected = [
        ("ab", Inserted { range: 1..2 }),
        ("abcd", Inserted { range: 2..4 }),
        ("zabcd", Inserted { range: 0..1 }),
        ("zAbcd", Updated { index: 1, old: 'a' }),
        ("Abczd", Moved { from: 0, to: 3 }),
        ("dAbcz", Moved { from: 4, to: 0 }),
        (
            "dbcz",
            Removed {
                index: 1,
                items: vec!['A'],
            },
        ),
        (
            "dbc",
            Removed {
                index: 3,
                items: vec!['z'],
            },
        ),
        ("bcd", Reset),
        (
            "",
            Removed {
                index: 0,
                items: vec!['b', 'c', 'd'],
            },
        ),
        ("bcd", Reset),
    ];
    assert_eq!(
        log.take(),
        expected.map(|(items, change)| (items.to_owned(), change))
    );
}

#[test]
fn a_bad_index_leaves_the_list_as_it_was() {
    let list = ObservableList::new([1]);
    let log = states(&list);
    panic_of(|| list.insert(5, 0));
    panic_of(|| list.move_item(0, 1));
    panic_of(|| list.update_item(1, |_| ()));
    assert_eq!(
        (list.get(), list.item(0), log.take().len()),
        (vec![1], Some(1), 0)
    );
}

#[test]
fn a_map_reports_what_changed_and_drops_what_did_not() {
    let (map, log) = (ObservableMap::default(), Log::new());
    let sink = log.clone();
    let _changes = map.on_change(move |_, change| sink.push(change.clone()));
    map.insert('a', 1);
    map.insert('a', 1);
    map.insert('a', 2);
    assert!(map.update_value(&'a', |n| *n += 1) && !map.update_value(&'b', |n| *n += 1));
    assert_eq!((map.remove(&'a'), map.remove(&'a')), (Some(3), None));
    map.clear();
    map.update(|entries| entries.extend([('x', 0)]));
    use MapChange::*;
    let (key, updated) = ('a', |old| Updated { key: 'a', old });
    assert_eq!(
        log.take(),
        [
            Inserted { key },
            updated(1),
            updated(2),
            Removed { key, old: 3 },
            Reset
        ]
    );
}

#[test]
fn a_reader_of_one_key_is_not_woken_by_another() {
    let map = ObservableMap::<String, u8>::default();
    let (history, read) = (History::new(&map), map.clone());
    let (seen, _reaction) = runs(move || read.value("mine"));
    map.insert("other".into(), 1);
    history.undo();
    map.insert("mine".into(), 1);
    map.update(|entries| entries.extend([("other".into(), 2)]));
    map.remove("mine");
    history.undo();
    map.clear();
    assert_eq!(seen.take(), [None, Some(1), None, Some(1), None]);
}

#[test]
fn a_key_that_nobody_reads_any_more_is_forgotten() {
    let (map, key) = (ObservableMap::<_, u8>::default(), std::sync::Arc::new(1));
    let selections = [map.select_key(key.clone()), map.select_key(key.clone())];
    assert_eq!(selections.map(|value| value.get()), [None, None]);
    assert_eq!(std::sync::Arc::strong_count(&key), 1);
}

#[derive(Clone, Debug, Default, PartialEq, Observable)]
struct Settings<Theme> {
    theme: Theme,
    volume: u8,
}

#[test]
fn each_field_of_a_struct_is_a_source_and_the_whole_is_one_too() {
    let settings = ObservableStruct::new(Settings {
        theme: "light",
        volume: 1,
    });
    let (wholes, themes) = (states(&settings), states(&settings.theme));
    let (history, volume) = (History::new(&settings), settings.volume.clone());
    let (volumes, _reaction) = runs(move || volume.get());
    settings.theme.set("dark");
    settings.theme.set("dark");
    settings.volume.update(|volume| *volume += 1);
    settings.update(|whole| whole.theme = "blue");
    history.undo();
    panic_of(|| {
        settings
            .volume
            .update(|volume| *volume /= std::hint::black_box(0))
    });
    assert_eq!(
        (themes.take(), volumes.take()),
        (vec!["dark", "blue", "dark"], vec![1, 2])
    );
    assert_eq!(wholes.take().len(), 4);
    assert_eq!(
        settings.get(),
        Settings {
            theme: "dark",
            volume: 2
        }
    );
}

#[tokio::test]
async fn work_on_a_struct_writes_fields_without_keeping_it_open() {
    let settings = ObservableStruct::<Settings<()>>::default();
    let mut volumes = settings.volume.stream();
    let ticket = settings.run(concurrent(), |settings| async move {
        settings.volume.set(3);
        std::future::pending::<()>().await;
        drop(settings);
        Ok(())
    });
    assert_eq!(futures::StreamExt::next(&mut volumes).await, Some(3));
    drop(settings);
    assert_eq!(ticket.await, Outcome::Cancelled);
}
