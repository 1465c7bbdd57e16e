//! Stopping the app and starting it again over what it had stored.

use millrace_core::{BoxError, Source};
use millrace_hydrate::{MemoryBackend, Storage, StorageError, StorageOptions};

use super::Flow;

type Build<T> = Box<dyn FnMut(&Storage) -> Result<T, BoxError>>;

pub(super) struct Persistence<T> {
    disk: MemoryBackend,
    pub(super) storage: Storage,
    options: StorageOptions,
    build: Build<T>,
}

impl<T> Persistence<T> {
    /// What cannot be stored is reported to the observer too, and so becomes an error of the flow.
    pub(super) fn flush(&self) {
        let _ = self.storage.flush_blocking();
    }
}

impl<T: Source> Flow<T> {
    /// Tests a source that `build` hydrates from a storage in memory, which is this flow's alone.
    ///
    /// Writes are delayed on the fake clock as they would be on the real one. `build` is called
    /// again at each [`restart`](Self::restart) and [`crash`](Self::crash).
    ///
    /// ```
    /// # use millrace_hydrate::Hydrate;
    /// # use millrace_state::Cubit;
    /// # use millrace_test::*;
    /// let mut flow = Flow::with_storage(|storage| Cubit::new(5).hydrate(storage, "volume"));
    /// flow.call(|volume| volume.emit(8));
    /// flow.expect(8);
    /// flow.advance(ms(100));
    /// flow.crash();
    /// flow.expect_now(8);
    /// ```
    ///
    /// # Panics
    ///
    /// If `build` fails, and as [`Flow::new`] does.
    #[track_caller]
    pub fn with_storage(build: impl FnMut(&Storage) -> Result<T, StorageError> + 'static) -> Self {
        Self::on_disk(&MemoryBackend::new(), Storage::options(), build)
    }

    /// Like [`with_storage`](Self::with_storage), over the records of `disk` and with `options`.
    ///
    /// ```
    /// # use millrace_hydrate::{Hydrate, MemoryBackend, Slot, Storage, serde_json::json};
    /// # use millrace_state::Cubit;
    /// # use millrace_test::*;
    /// let old = MemoryBackend::new().with_record("volume", 1, json!(8));
    /// let flow = Flow::on_disk(&old, Storage::options(), |storage| {
    ///     let slot = Slot::new("volume").version(2).migrate(1, |both| Ok(json!([both, both])));
    ///     Cubit::new([5, 5]).hydrate(storage, slot)
    /// });
    /// flow.expect_now([8, 8]);
    /// ```
    ///
    /// # Panics
    ///
    /// If `build` fails, and as [`Flow::new`] does.
    #[track_caller]
    pub fn on_disk(
        disk: &MemoryBackend,
        options: StorageOptions,
        mut build: impl FnMut(&Storage) -> Result<T, StorageError> + 'static,
    ) -> Self {
        Self::try_on_disk(disk, options, move |storage| Ok(build(storage)?))
    }

    /// Like [`with_storage`](Self::with_storage), for a `build` that can fail with errors of its own.
    ///
    /// # Panics
    ///
    /// If `build` fails, and as [`Flow::new`] does.
    #[track_caller]
    pub fn try_with_storage(build: impl FnMut(&Storage) -> Result<T, BoxError> + 'static) -> Self {
        Self::try_on_disk(&MemoryBackend::new(), Storage::options(), build)
    }

    /// Like [`on_disk`](Self::on_disk), for a `build` that can fail with errors of its own.
    ///
    /// # Panics
    ///
    /// If `build` fails, and as [`Flow::new`] does.
    #[track_caller]
    pub fn try_on_disk(
        disk: &MemoryBackend,
        options: StorageOptions,
        build: impl FnMut(&Storage) -> Result<T, BoxError> + 'static,
    ) -> Self {
        let mut flow = Self::empty();
        flow.start_on(disk.clone(), options, Box::new(build));
        flow
    }

    /// The storage's back end, to slow down or to break. Each start has a new one that holds the
    /// same records, and has no delays or faults.
    ///
    /// # Panics
    ///
    /// If the flow has no storage, as do the three methods below.
    #[track_caller]
    pub fn disk(&self) -> &MemoryBackend {
        &self.persistence().disk
    }

    /// The storage that the source was last built with.
    #[track_caller]
    pub fn storage(&self) -> &Storage {
        &self.persistence().storage
    }

    /// Quits in good order and starts again: the source closes, and pending changes are stored.
    #[track_caller]
    pub fn restart(&mut self) {
        self.settle();
        let persistence = self.persistence();
        self.block_on(self.source().close());
        persistence.flush();
        self.start_again("quit");
    }

    /// Kills the app and starts it again: only the writes that had reached the disk survive.
    ///
    /// The clock runs on, and so do tasks that were spawned outside any source, though nothing
    /// that they do to the old source or storage is seen.
    #[track_caller]
    pub fn crash(&mut self) {
        self.settle();
        self.start_again("crash");
    }

    #[track_caller]
    fn persistence(&self) -> &Persistence<T> {
        let problem = || "this flow has no storage: make it with `Flow::with_storage`".to_owned();
        (self.rig).or_fail(self.persistence.as_ref().ok_or_else(problem))
    }

    #[track_caller]
    fn start_again(&mut self, label: &'static str) {
        let disk = self.disk().after_crash();
        // Dropping the storage writes what is pending, which the old disk must no longer take.
        self.disk().fail_writes(true);
        self.rig.journal.remark(label, String::new());
        self.rig.journal.end_life();
        self.source().close();
        self.life = None;
        if let Some(old) = self.persistence.take() {
            self.settle();
            self.rig.or_fail(self.rig.drop_storage(old.storage));
            old.disk.fail_writes(false);
            self.start_on(disk, old.options, old.build);
        }
    }

    #[track_caller]
    fn start_on(&mut self, disk: MemoryBackend, options: StorageOptions, mut build: Build<T>) {
        let problem = |error| format!("the source could not be started: {error}");
        let storage = options.clone().open_simulated(&disk);
        let storage = (self.rig).or_fail(storage.map_err(|error| problem(BoxError::from(error))));
        self.begin(|| build(&storage).map_err(problem));
        self.persistence = Some(Persistence {
            disk,
            storage,
            options,
            build,
        });
    }
}
