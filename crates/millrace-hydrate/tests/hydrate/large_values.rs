//! Values that are kept in files of their own, or in files that a commit's values share.

use std::fs;
use std::path::Path;

use millrace_core::Source;
use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::extend::Expendable;
use millrace_hydrate::{Address, Hydrate, Key, Slot, Storage};
use millrace_state::Cubit;

use crate::stores::{files, holds, scratch, store_with};
use crate::support::*;

fn page(id: usize) -> String {
    format!("{:.<8000}", format!("<page {id}>"))
}

fn store_pages(folder: &Path, count: usize) -> Storage {
    let storage = manual().open(folder).unwrap();
    (0..count).for_each(|id| _ = storage.put(Slot::new("page").id(id), &page(id)).unwrap());
    storage.flush_blocking().unwrap();
    storage
}

#[test]
fn many_values_share_a_file_from_which_removed_ones_are_erased_and_their_space_won_back() {
    let folder = scratch();
    let large = || files(&folder.path().join("large"));
    let storage = store_pages(folder.path(), 40);
    assert_eq!(large().len(), 1);
    for id in 0..39 {
        storage.remove(Key::new("page").with_id(id));
        storage.flush_blocking().unwrap();
        assert!(!holds(&large(), &format!("<page {id}>")));
        let size: usize = large().values().map(Vec::len).sum();
        assert!(size <= (39 - id) * 2 * 8_100, "{size} bytes after {id}");
    }
    drop(storage);
    let storage = Storage::open(&folder).unwrap();
    assert_eq!(
        storage.get(Slot::new("page").id(39)).unwrap(),
        Some(page(39))
    );
}

#[test]
fn damage_to_a_shared_file_costs_one_record_and_the_file_is_never_deleted() {
    let folder = scratch();
    drop(store_pages(folder.path(), 10));
    let file = folder.path().join("large/1-0");
    let mut bytes = fs::read(&file).unwrap();
    let at = bytes.windows(8).position(|it| it == b"<page 3>").unwrap();
    bytes[at] ^= 1;
    fs::write(&file, &bytes).unwrap();

    let storage = manual().open(&folder).unwrap();
    for id in 0..10 {
        match storage.get(Slot::new("page").id(id)) {
            lost if id == 3 => drop(assert_fails(
                lost,
                Kind::Corrupt,
                &["large/1-0", "checksum"],
            )),
            found => assert_eq!(found.unwrap(), Some(page(id))),
        }
    }
    (0..10).for_each(|id| {
        _ = storage
            .put(Slot::new("page").id(id), &String::new())
            .unwrap()
    });
    storage.flush_blocking().unwrap();
    assert!(fs::read(folder.path().join("kept/1-0")).unwrap() == bytes);
}

#[test]
fn or_start_fresh_gets_past_a_lost_file_and_sets_aside_what_is_left_of_it() {
    let harms: [fn(&Path); 2] = [
        |file| fs::remove_file(file).unwrap(),
        |file| fs::write(file, &fs::read(file).unwrap()[..4_000]).unwrap(),
    ];
    for (harm, has_remains) in harms.into_iter().zip([false, true]) {
        let folder = store_with(&page(1));
        harm(&folder.path().join("large/1-0"));
        let storage = Storage::open(&folder).unwrap();
        let hydrate = |slot: Slot| Cubit::new(String::new()).hydrate(&storage, slot);
        assert_fails(
            hydrate(Slot::new("text")),
            Kind::Corrupt,
            &["lost", "or_start_fresh"],
        );
        assert_eq!(storage.list("text").unwrap().len(), 1);

        let (reports, _guard) = Reports::collect();
        let text = hydrate(Slot::new("text").or_start_fresh()).unwrap();
        assert_eq!(
            (text.get(), reports.kinds()),
            (String::new(), vec![Kind::Corrupt])
        );
        let aside = storage
            .record(&Address::set_aside("text", 1))
            .unwrap()
            .unwrap();
        let aside = String::from_utf8_lossy(aside.as_bytes());
        assert_eq!(aside.contains("<page 1>"), has_remains);
        text.emit(page(2));
        storage.flush_blocking().unwrap();
        assert_eq!(storage.get("text").unwrap(), Some(page(2)));
    }
}

#[test]
fn a_lost_file_costs_a_cache_only_that_entry() {
    let folder = scratch();
    let storage = manual().open(&folder).unwrap();
    let pages = Expendable::open(&storage, "pages", 1, |_, _| {}).unwrap();
    for number in 0..3 {
        pages.put(number, pages.seal(number, &page(0), PartialEq::eq).unwrap());
    }
    storage.flush_blocking().unwrap();
    let large = folder.path().join("large");
    fs::remove_file(large.join(files(&large).into_keys().next().unwrap())).unwrap();
    let all = pages.all().unwrap();
    let readable = all
        .iter()
        .filter(|(number, record)| pages.unseal::<String>(*number, record).is_ok());
    assert_eq!((readable.count(), all.len()), (2, 3));
}

#[test]
fn a_file_that_a_killed_commit_had_freed_is_deleted_and_not_kept() {
    let folder = store_with(&page(1));
    let secret = fs::read(folder.path().join("large/1-0")).unwrap();
    Storage::open(&folder).unwrap().remove("text");
    fs::write(folder.path().join("large/1-0"), secret).unwrap();
    drop(Storage::open(&folder).unwrap());
    assert!(!holds(&files(folder.path()), "<page 1>"));
}
