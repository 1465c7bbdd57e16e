//! The checks at the end of a flow.

use millrace_core::Source;

use super::Flow;
use super::next::is_panic;
use crate::{count, explore};

impl<T: Source> Flow<T> {
    /// Ends the flow here, with the checks that dropping it would make.
    #[track_caller]
    pub fn finish(mut self) {
        let verdict = self.check_end();
        self.rig.or_fail(verdict);
    }

    fn check_end(&mut self) -> Result<(), String> {
        let Some(life) = self.life.take() else {
            return Ok(());
        };
        let persistence = self.persistence.take();
        let rig = &self.rig;
        rig.try_settle()?;
        if let Some(persistence) = &persistence {
            persistence.flush();
        }

        let mut left: Vec<_> = rig.journal.log().unchecked.iter().cloned().collect();
        left.retain(|note| !rig.is_relaxed || is_panic(note));
        let may_leave_work = self.may_leave_work || rig.is_relaxed;
        let work = match may_leave_work {
            true => String::new(),
            false => rig.unfinished_work(),
        };
        let problem = if !left.is_empty() {
            let (things, list) = (count(left.len(), "thing"), rig.list_notes(&left));
            let remedy = match rig.is_relaxed {
                true => "Even a relaxed flow must expect a panic, with `expect_error`.",
                false => "Expect each, `skip` the states, or make the flow `relaxed`.",
            };
            format!("the flow ended with {things} that nobody expected\n\n{list}\n\n{remedy}{work}")
        } else if !work.is_empty() {
            format!(
                "the flow ended with work still running{work}\n\nLet it end with `run_until_idle`, \
                 or say that the flow `may_leave_work`."
            )
        } else {
            String::new()
        };

        rig.journal.end();
        if !problem.is_empty() {
            return Err(problem);
        }
        life.source.close();
        drop(life);
        rig.try_settle()?;
        if let Some(persistence) = persistence {
            rig.drop_storage(persistence.storage)?;
        }
        match rig.leaked_tasks() {
            tasks if tasks == 0 || may_leave_work => Ok(()),
            tasks => Err(format!(
                "the flow ended with {} still alive, even after its source had closed\nStart such \
                 work with `run` or in a handler, so that it ends with the source; or say that the \
                 flow `may_leave_work`.",
                count(tasks, "spawned task")
            )),
        }
    }
}

impl<T: Source> Drop for Flow<T> {
    fn drop(&mut self) {
        if self.rig.has_failed.get() {
            self.rig.journal.end();
        } else if std::thread::panicking() {
            // The test's own assertion has failed, and the timeline may say why.
            if !explore::is_exploring() {
                eprintln!("\n{}\n", self.rig.journal.timeline().for_failure());
            }
            self.rig.journal.end();
        } else if let Err(problem) = self.check_end() {
            self.rig.fail_at(self.place, &problem);
        }
    }
}
