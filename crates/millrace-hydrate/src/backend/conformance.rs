//! The tests that every [`Backend`] passes. Run them on yours.

use super::{Backend, BackendError, Change, Expected};

/// Checks a back end against the contract of [`Backend`].
///
/// Each call of `open` must open the same store, which starts empty and is left empty. One is open
/// at a time. What no test can see from here is whether a commit survives a power cut.
///
/// ```
/// # use millrace_hydrate::{MemoryBackend, conformance};
/// let backend = MemoryBackend::new();
/// conformance::check(|| backend.clone());
/// ```
///
/// # Panics
///
/// At the first breach, with a message that says what was expected.
pub fn check<B: Backend>(mut open: impl FnMut() -> B) {
    let cases: [fn(&mut dyn Backend); 5] = [
        values_come_back_exactly,
        keys_stay_apart,
        keys_are_listed_by_prefix,
        commits_replace_and_remove,
        a_conflict_applies_nothing,
    ];
    for case in cases {
        let mut backend = open();
        assert!(keys(&mut backend, "").is_empty(), "the store must be empty");
        case(&mut backend);
        let before = contents(&mut backend);
        drop(backend);

        let mut backend = open();
        assert!(
            contents(&mut backend) == before,
            "commits must survive reopening"
        );
        let stale = Change::put(&before[0].0, b"new").expecting(Expected::Value(b"never stored"));
        expect_conflict(&mut backend, &[stale], stale.key);
        let removals: Vec<_> = before.iter().map(|(key, _)| Change::remove(key)).collect();
        commit(&mut backend, &removals);
    }
    assert!(
        keys(&mut open(), "").is_empty(),
        "removals must survive reopening"
    );
}

fn values_come_back_exactly(backend: &mut dyn Backend) {
    assert!(
        get(backend, "value").is_none(),
        "a missing key has no value"
    );
    for size in [0, 1, 255, 4_000, 4_200, 3 << 20, 300_000] {
        let value: Vec<u8> = (0..size).map(|at: usize| (at ^ (at >> 8)) as u8).collect();
        commit(backend, &[Change::put("value", &value)]);
        let is_exact = get(backend, "value") == Some(value);
        assert!(is_exact, "a value of {size} bytes must come back exactly");
    }
}

fn keys_stay_apart(backend: &mut dyn Backend) {
    let long = "k".repeat(2_100);
    let names = [
        "a", "A", "a ", "a/b", "a\0", "a\r\n", "../a", "é", "e\u{301}", "日本", &long,
    ];
    commit(
        backend,
        &names.map(|name| Change::put(name, name.as_bytes())),
    );
    for name in names {
        let is_own = get(backend, name).as_deref() == Some(name.as_bytes());
        assert!(is_own, "the key {name:?} must keep a value of its own");
    }
    let together = backend.get_many(&["A", "missing", "a"]);
    assert_eq!(
        together.expect("`get_many` must succeed"),
        [Some(b"A".to_vec()), None, Some(b"a".to_vec())],
        "`get_many` gives each key's value, in order"
    );
    assert_eq!(
        keys(backend, "").len(),
        names.len(),
        "each key is listed once"
    );
}

fn keys_are_listed_by_prefix(backend: &mut dyn Backend) {
    let mut names: Vec<_> = (0..2_500).map(|number| format!("many/{number}")).collect();
    names.extend(["a*", "a?", "a[b]", "a\\", "a%", "a_", "ab", "abc", "é1"].map(String::from));
    names.sort();
    let changes: Vec<_> = names.iter().map(|name| Change::put(name, b"x")).collect();
    commit(backend, &changes);
    for prefix in [
        "", "many/", "a", "ab", "a*", "a?", "a[b]", "a\\", "a%", "a_", "é", "z",
    ] {
        let expected = names.iter().filter(|name| name.starts_with(prefix));
        let is_exact = keys(backend, prefix).iter().eq(expected);
        assert!(
            is_exact,
            "just the keys that start with {prefix:?} must be listed"
        );
    }
}

fn commits_replace_and_remove(backend: &mut dyn Backend) {
    commit(backend, &[]);
    commit(backend, &[Change::put("a", b"1"), Change::put("b", b"1")]);
    commit(
        backend,
        &[
            Change::put("a", b"2"),
            Change::remove("b"),
            Change::remove("c"),
        ],
    );
    let expected = [("a".to_owned(), Some(b"2".to_vec()))];
    assert_eq!(
        contents(backend),
        expected,
        "every change of a commit applies"
    );
}

fn a_conflict_applies_nothing(backend: &mut dyn Backend) {
    let first = Change::put("a", b"1").expecting(Expected::Nothing);
    commit(backend, &[first, Change::put("b", b"1")]);
    for stale in [Change::put("a", b"2"), Change::remove("a")] {
        let stale = stale.expecting(Expected::Nothing);
        expect_conflict(
            backend,
            &[Change::remove("b"), stale, Change::put("c", b"2")],
            "a",
        );
    }
    let known = Change::put("a", b"2").expecting(Expected::Value(b"1"));
    let vanished = Change::put("d", b"2").expecting(Expected::Value(b"1"));
    commit(backend, &[known, vanished]);
    assert_eq!(
        keys(backend, ""),
        ["a", "b", "d"],
        "a missing value is no conflict"
    );
}

fn expect_conflict(backend: &mut dyn Backend, changes: &[Change<'_>], stale_key: &str) {
    let before = contents(backend);
    let outcome = backend.commit(changes);
    let is_conflict = matches!(&outcome, Err(BackendError::Conflict(key)) if key == stale_key);
    assert!(
        is_conflict,
        "an unexpected value must be a conflict, not {outcome:?}"
    );
    assert!(contents(backend) == before, "a conflict must apply nothing");
}

fn get(backend: &mut dyn Backend, key: &str) -> Option<Vec<u8>> {
    backend.get(key).expect("`get` must succeed")
}

fn keys(backend: &mut dyn Backend, prefix: &str) -> Vec<String> {
    let mut keys = backend.keys(prefix).expect("`keys` must succeed");
    keys.sort();
    keys
}

fn commit(backend: &mut dyn Backend, changes: &[Change<'_>]) {
    backend.commit(changes).expect("`commit` must succeed");
}

fn contents(backend: &mut dyn Backend) -> Vec<(String, Option<Vec<u8>>)> {
    let keys = keys(backend, "").into_iter();
    keys.map(|key| (key.clone(), get(backend, &key))).collect()
}
