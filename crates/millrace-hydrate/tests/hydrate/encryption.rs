use millrace_core::Source;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Address, Encryption, Hydrate, MemoryBackend, Record, Slot, Storage};
use millrace_state::{ChangeNotifier, Cubit};

use crate::support::*;

const OLD: [u8; 32] = [171; 32];
const NEW: [u8; 32] = [205; 32];
const SECRET: &str = "hunter2";

fn open_under(disk: &MemoryBackend, encryption: Encryption) -> Storage {
    manual()
        .encrypt(encryption)
        .open_with(disk.clone())
        .unwrap()
}

fn with_secret() -> (MemoryBackend, Storage, Record) {
    let disk = MemoryBackend::new();
    let storage = open_under(&disk, Encryption::new(&OLD));
    Cubit::new(String::new())
        .hydrate(&storage, "token")
        .unwrap()
        .emit(SECRET.to_owned());
    let record = storage.record(&Address::current("token")).unwrap().unwrap();
    (disk, storage, record)
}

#[test]
fn a_record_hides_its_state_and_needs_its_key() {
    let (disk, storage, record) = with_secret();
    assert!(record.is_encrypted());
    assert!(!String::from_utf8_lossy(record.as_bytes()).contains(SECRET));
    assert_eq!(storage.get("token").unwrap(), Some(SECRET.to_owned()));

    for (storage, cause) in [
        (
            open_under(&disk, Encryption::new(&NEW)),
            "the encryption key is wrong",
        ),
        (open(&disk), "has no encryption key"),
    ] {
        let result = Cubit::new(String::new()).hydrate(&storage, "token");
        assert_fails(result, Kind::Encryption, &["\"token\"", cause]);
    }
    assert_eq!(disk.commits(), 1);
}

#[test]
fn a_record_that_was_altered_moved_or_replaced_with_plain_text_is_refused() {
    let (_, storage, record) = with_secret();
    let read = |key: &str, record| {
        storage
            .rewrite([(Address::current(key), Some(record))])
            .unwrap();
        storage.get::<String>(key)
    };
    assert_fails(
        read("other", record.clone()),
        Kind::Encryption,
        &["altered or moved"],
    );
    assert_fails(
        read("token", Record::from_json(1, "\"\"")),
        Kind::Encryption,
        &["not encrypted"],
    );
    let length = record.as_bytes().len();
    for at in (6..10).chain(14..length) {
        let mut flipped = record.as_bytes().to_vec();
        flipped[at] ^= 1;
        for mut bytes in [flipped, record.as_bytes()[..at.max(14)].to_vec()] {
            let checksum = crc32fast::hash(&[&bytes[..10], &bytes[14..]].concat());
            bytes[10..14].copy_from_slice(&checksum.to_le_bytes());
            assert_fails(
                read("token", Record::from_bytes(bytes)),
                Kind::Encryption,
                &[],
            );
        }
    }
}

#[test]
fn an_unchanged_state_is_not_rewritten_but_equal_ones_never_share_bytes() {
    let (disk, storage, first) = with_secret();
    let token = ChangeNotifier::new(String::new())
        .hydrate(&storage, "token")
        .unwrap();
    token.update(|_| {});
    storage.flush_blocking().unwrap();
    assert_eq!(disk.commits(), 1);
    assert_ne!(with_secret().2, first);
}

#[test]
fn keys_rotate_on_hydration_and_on_request() {
    let (disk, storage, record) = with_secret();
    storage.put("idle", &1).unwrap();
    let (aside, junk) = (Address::set_aside("token", 1), Address::current("junk"));
    storage
        .rewrite([
            (aside.clone(), Some(record)),
            (junk.clone(), Some(Record::from_bytes("x"))),
        ])
        .unwrap();
    open(&disk).put("plain", &2).unwrap();

    let rotating = open_under(
        &disk,
        Encryption::new(&NEW).or_previous(&OLD).or_unencrypted(),
    );
    let rotated = open_under(&disk, Encryption::new(&NEW));
    let token = Cubit::new(String::new())
        .hydrate(&rotating, "token")
        .unwrap();
    rotating.flush_blocking().unwrap();
    assert_eq!(rotated.get("token").unwrap(), Some(token.get()));
    assert_fails(rotated.get::<i32>("idle"), Kind::Encryption, &[]);

    assert_eq!(rotating.reencrypt().unwrap(), [junk]);
    assert_eq!(
        [rotated.get("idle").unwrap(), rotated.get("plain").unwrap()],
        [Some(1), Some(2)]
    );
    drop(token);
    rotated.recover("token", 1).unwrap();
    assert_eq!(rotated.get("token").unwrap(), Some(SECRET.to_owned()));
}

#[derive(Debug, serde::Deserialize)]
enum Plan {
    Free,
}

#[derive(Debug, serde::Deserialize)]
#[serde(try_from = "String")]
struct Picky;

impl TryFrom<String> for Picky {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Err(format!("{text} will not do"))
    }
}

#[test]
fn no_message_shows_a_state_or_a_key() {
    let (_, storage, record) = with_secret();
    let migrating =
        |step: fn(serde_json::Value) -> _| Slot::new("token").version(2).migrate(1, step);
    let errors = [
        storage.get::<u8>("token").unwrap_err(),
        storage.get::<char>("token").unwrap_err(),
        storage.get::<Plan>("token").unwrap_err(),
        storage.get::<Picky>("token").unwrap_err(),
        storage
            .get::<u8>(migrating(|old| Err(old.to_string().into())))
            .unwrap_err(),
        storage
            .get::<u8>(migrating(|old| {
                Ok(serde_json::from_value::<u8>(old)?.into())
            }))
            .unwrap_err(),
        storage
            .put(
                "map",
                &std::collections::BTreeMap::from([(SECRET.to_owned(), f32::NAN)]),
            )
            .unwrap_err(),
    ];
    let shown = format!(
        "{errors:?} {storage:?} {record:?} {:?}",
        Encryption::new(&OLD)
    );
    assert!(
        !shown.contains(SECRET) && !shown.contains("171, 171"),
        "{shown}"
    );
    assert!(
        shown.contains("invalid type: string, expected u8"),
        "{shown}"
    );
    assert!(
        shown.contains("unknown variant, expected `Free`"),
        "{shown}"
    );
}

#[test]
fn a_put_under_the_wrong_key_or_none_can_be_recovered() {
    for wrong in [manual(), manual().encrypt(Encryption::new(&NEW))] {
        let disk = MemoryBackend::new();
        let right = || open_under(&disk, Encryption::new(&OLD));
        right().put("pin", &1234).unwrap();
        for _ in 0..2 {
            let storage = wrong.clone().open_with(disk.clone()).unwrap();
            storage.put("pin", &0).unwrap();
        }
        assert_eq!(right().addresses().unwrap().len(), 2);
        right().recover("pin", 1).unwrap();
        assert_eq!(right().get("pin"), Ok(Some(1234)));
    }
}
