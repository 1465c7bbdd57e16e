use millrace_hydrate::StorageErrorKind as Kind;
use millrace_hydrate::{Backend, BackendError, Change, MemoryBackend, conformance};

use crate::support::{assert_fails, manual};

#[test]
fn the_memory_back_end_conforms() {
    let backend = MemoryBackend::new();
    conformance::check(|| backend.clone());
}

#[cfg(feature = "sled")]
#[test]
fn the_sled_back_end_conforms() {
    let folder = tempfile::tempdir().unwrap();
    conformance::check(|| millrace_hydrate::SledBackend::open(&folder).unwrap());
}

/// The memory back end, with its commits passed through a function.
pub(crate) struct Wrapped<F>(pub(crate) MemoryBackend, pub(crate) F);

impl<F> Backend for Wrapped<F>
where
    F: FnMut(&mut MemoryBackend, &[Change<'_>]) -> Result<(), BackendError> + Send + 'static,
{
    fn get(&mut self, key: &str) -> Result<Option<Vec<u8>>, BackendError> {
        self.0.get(key)
    }

    fn keys(&mut self, prefix: &str) -> Result<Vec<String>, BackendError> {
        self.0.keys(prefix)
    }

    fn commit(&mut self, changes: &[Change<'_>]) -> Result<(), BackendError> {
        (self.1)(&mut self.0, changes)
    }
}

pub(crate) fn wrapped<F>(disk: &MemoryBackend, commit: F) -> Wrapped<F>
where
    F: FnMut(&mut MemoryBackend, &[Change<'_>]) -> Result<(), BackendError>,
{
    Wrapped(disk.clone(), commit)
}

#[test]
#[should_panic(expected = "a conflict must apply nothing")]
fn a_back_end_that_applies_half_a_commit_does_not_conform() {
    let disk = MemoryBackend::new();
    conformance::check(|| {
        wrapped(&disk, |disk, changes| {
            changes.chunks(1).try_for_each(|one| disk.commit(one))
        })
    });
}

#[test]
fn a_back_end_that_panics_is_an_error_and_is_tried_again() {
    let mut attempts = 0;
    let backend = wrapped(&MemoryBackend::new(), move |disk, changes| {
        attempts += 1;
        assert!(attempts > 1, "a bug");
        disk.commit(changes)
    });
    let storage = manual().open_with(backend).unwrap();
    storage.put("a", &1).unwrap();
    assert_fails(
        storage.flush_blocking(),
        Kind::Backend,
        &["\"a\"", "panicked: a bug"],
    );
    storage.flush_blocking().unwrap();
}
