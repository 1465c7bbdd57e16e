use std::collections::{BTreeMap, HashMap, HashSet};

use millrace_core::{Source, State};
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Hydrate, MemoryBackend, Slot};
use millrace_state::{ChangeNotifier, Cubit};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::*;

/// The record of `good` has to outlast `bad`. No state here needs `PartialEq`.
#[track_caller]
fn assert_refused<S: State + Serialize + DeserializeOwned>(good: S, bad: S, cause: &str) {
    let (reports, _guard) = Reports::collect();
    let (disk, storage) = fresh();
    let source = ChangeNotifier::new(good.clone())
        .hydrate(&storage, "key")
        .unwrap();
    source.update(|_| {});
    storage.flush_blocking().unwrap();
    let last_good = record_at(&disk, &Address::current("key")).unwrap();

    source.update(|state| *state = bad.clone());
    storage.put("bystander", &1).unwrap();
    for _ in 0..2 {
        assert_fails(
            storage.flush_blocking(),
            Kind::Unstorable,
            &["\"key\"", cause],
        );
    }
    assert_eq!(format!("{:?}", source.get()), format!("{bad:?}"));
    assert_eq!(reports.kinds(), [Kind::Unstorable]);
    assert_eq!(record_at(&disk, &Address::current("key")), Some(last_good));
    assert_eq!(stored(&disk, "bystander"), Some(1));

    source.update(|state| *state = good);
    storage.flush_blocking().unwrap();
}

#[track_caller]
fn round_trip<S: State + Serialize + DeserializeOwned>(state: S) -> S {
    let (disk, storage) = fresh();
    let source = ChangeNotifier::new(state).hydrate(&storage, "key").unwrap();
    source.update(|_| {});
    storage.flush_blocking().unwrap();
    stored(&disk, "key").unwrap()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Player {
    scores: Vec<Option<f32>>,
}

#[test]
fn numbers_that_json_lacks_are_refused() {
    assert_refused(1.0, f64::NAN, "`state` is NaN or infinite");
    assert_refused(None, Some(f64::INFINITY), "NaN or infinite");
    let player = |score| Player {
        scores: vec![None, Some(score)],
    };
    assert_refused(player(1.0), player(f32::NAN), "`state.scores[1]` is NaN");
}

#[test]
fn options_that_json_flattens_are_refused() {
    assert_refused(
        vec![None],
        vec![Some(None::<u8>)],
        "`state[0]` is `Some` of a null",
    );
    assert_refused((None,), (Some(()),), "`Some` of a null");
    assert_refused((None,), (Some(Value::Null),), "`Some` of a null");
}

#[test]
fn map_keys_that_json_lacks_are_refused() {
    assert_refused(
        BTreeMap::new(),
        BTreeMap::from([((1, 2), 3)]),
        "key must be a string",
    );
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Loose {
    Small(u8),
    Large(u64),
    Name(String),
    Alias(String),
}

#[test]
fn untagged_variants_that_come_back_as_others_are_refused() {
    assert_refused(
        vec![Loose::Large(300)],
        vec![Loose::Large(3)],
        "another value",
    );
    assert_refused(Loose::Small(1), Loose::Alias("a".into()), "another value");

    let (_, storage) = fresh();
    let cubit = Cubit::new(vec![])
        .hydrate(&storage, Slot::new("key").verify_eq())
        .unwrap();
    cubit.emit(vec![Loose::Alias("a".into())]);
    assert_fails(
        storage.flush_blocking(),
        Kind::Unstorable,
        &["another value"],
    );
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Attributes {
    #[serde(skip_serializing_if = "String::is_empty")]
    undefaulted: String,
    #[serde(skip_deserializing)]
    unread: u8,
    #[serde(skip)]
    transient: u8,
}

#[test]
fn lopsided_attributes_are_refused_but_a_skipped_field_is_just_not_stored() {
    let good = Attributes {
        undefaulted: "a".into(),
        ..Attributes::default()
    };
    assert_refused(
        good.clone(),
        Attributes::default(),
        "missing field `undefaulted`",
    );
    assert_refused(
        good.clone(),
        Attributes {
            unread: 1,
            ..good.clone()
        },
        "another value",
    );
    assert_eq!(
        round_trip(Attributes {
            transient: 1,
            ..good
        })
        .transient,
        0
    );
}

#[derive(Clone, Debug, Deserialize)]
struct Touchy(bool);

impl Serialize for Touchy {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        assert!(!self.0, "touched");
        output.serialize_bool(self.0)
    }
}

#[test]
fn a_serialiser_that_panics_is_refused() {
    assert_refused(Touchy(false), Touchy(true), "panicked (touched)");
}

#[test]
fn awkward_states_that_json_can_hold_come_back_exactly() {
    let wide = (
        u128::MAX,
        i128::MIN,
        u64::MAX,
        BTreeMap::from([(-1, 'é'), (2, '\0')]),
    );
    assert_eq!(round_trip(wide.clone()), wide);
    let text = "\"\\\u{0}\r\n\u{2028}\u{feff}e\u{301} שלום 日本 👩‍👩‍👧 [[[{{{".repeat(100);
    assert_eq!(round_trip(text.clone()), text);
    let sets: HashMap<u32, HashSet<u32>> = (0..50).map(|n| (n, (0..n).collect())).collect();
    assert_eq!(round_trip(sets.clone()), sets);
    assert_eq!(round_trip(vec![None, Some(Some(1))]), [None, Some(Some(1))]);

    let mut random = fastrand::Rng::with_seed(37);
    let floats = (0..5_000).map(|_| {
        (
            f64::from_bits(random.u64(..)),
            f32::from_bits(random.u32(..)),
        )
    });
    let mut floats: Vec<_> = floats
        .filter(|(a, b)| a.is_finite() && b.is_finite())
        .collect();
    floats.extend([
        (-0.0, -0.0),
        (f64::MAX, f32::MAX),
        (5e-324, 1e-45),
        (0.1 + 0.2, 7.038531e-26),
    ]);
    let bits = |floats: &[(f64, f32)]| {
        Vec::from_iter(floats.iter().map(|f| (f.0.to_bits(), f.1.to_bits())))
    };
    assert!(bits(&round_trip(floats.clone())) == bits(&floats));
}

#[test]
fn a_bad_last_state_is_reported_once_after_its_source_has_gone() {
    let (reports, _guard) = Reports::collect();
    let (_, storage) = fresh();
    storage.put("level", &1.0).unwrap();
    Cubit::new(0.0)
        .hydrate(&storage, "level")
        .unwrap()
        .emit(f64::NAN);
    assert_eq!(
        Cubit::new(0.0).hydrate(&storage, "level").unwrap().get(),
        1.0
    );
    assert_fails(storage.flush_blocking(), Kind::Unstorable, &["\"level\""]);
    storage.flush_blocking().unwrap();

    Cubit::new(0.0)
        .hydrate(&storage, "level")
        .unwrap()
        .emit(f64::NAN);
    assert_fails(storage.flush_blocking(), Kind::Unstorable, &["\"level\""]);
    assert_eq!(reports.kinds().last(), Some(&Kind::Unstorable));
}

fn nested(levels: usize) -> Value {
    (0..levels).fold(json!(0), |inner, _| Value::Array(vec![inner]))
}

#[test]
fn nesting_is_stored_up_to_the_limit_and_refused_past_it() {
    for (options, limit) in [(manual(), 256), (manual().max_depth(1_000), 1_000)] {
        let storage = options.open_with(MemoryBackend::new()).unwrap();
        storage.put("deep", &nested(limit)).unwrap();
        let refusal = format!("limit of {limit} levels");
        assert_fails(
            storage.put("deep", &nested(limit + 1)),
            Kind::Limit,
            &[&refusal],
        );
        assert!(storage.get("deep").unwrap() == Some(nested(limit)));
    }
}

#[derive(Serialize, Deserialize)]
struct Chain {
    next: Option<Box<Chain>>,
}

impl Drop for Chain {
    fn drop(&mut self) {
        while let Some(mut next) = self.next.take() {
            self.next = next.next.take();
        }
    }
}

#[test]
fn no_depth_overflows_the_stack() {
    let chain = (1..50_000).fold(Chain { next: None }, |next, _| Chain {
        next: Some(next.into()),
    });
    assert_fails(fresh().1.put("chain", &chain), Kind::Limit, &["256 levels"]);
    let storage = manual()
        .max_depth(50_000)
        .open_with(MemoryBackend::new())
        .unwrap();
    storage.put("chain", &chain).unwrap();
    let restored: Chain = storage.get("chain").unwrap().unwrap();
    let links = std::iter::successors(Some(&restored), |link| link.next.as_deref());
    assert_eq!(links.count(), 50_000);
}

#[test]
fn size_is_stored_up_to_the_limit_and_refused_past_it() {
    let disk = MemoryBackend::new();
    let limited = |bytes| {
        manual()
            .max_record_size(bytes)
            .open_with(disk.clone())
            .unwrap()
    };
    let storage = limited(100);
    let text = Cubit::new(String::new()).hydrate(&storage, "text").unwrap();
    text.emit("x".repeat(98));
    storage.flush_blocking().unwrap();
    text.emit("x".repeat(99));
    assert_fails(
        storage.flush_blocking(),
        Kind::Limit,
        &["limit of 100 bytes", "max_record_size"],
    );
    assert_eq!(stored(&disk, "text"), Some("x".repeat(98)));
    assert_fails(
        limited(99).get::<String>("text"),
        Kind::Limit,
        &["limit of 99 bytes"],
    );
}

#[cfg(feature = "sled")]
#[test]
#[ignore = "slow: encodes, syncs and reads 64 MiB"]
fn a_state_of_64_mib_is_within_the_default_limit() {
    let folder = tempfile::tempdir().unwrap();
    let text = "x".repeat(64 << 20);
    manual().open(&folder).unwrap().put("large", &text).unwrap();
    assert!(manual().open(&folder).unwrap().get("large").unwrap() == Some(text));
}
