//! Keeps up with a workspace's threads. It never blocks.

use std::path::Path;
use std::time::Instant;

use firstsight_base::error::Result;
use firstsight_experiment::tuning::curves::Curves;
use firstsight_experiment::tuning::memo;

use crate::state::{Rival, Workspace};

impl Workspace {
    /// What goes wrong becomes news.
    pub fn poll(&mut self) {
        let steps: [fn(&mut Self) -> Result<()>; 10] = [
            |it| it.session.poll(),
            Self::follow_changes,
            |it| it.poll_listening(false),
            Self::poll_rival,
            Self::poll_loading,
            Self::poll_discovery,
            Self::list_patterns,
            |it| it.sweeps.iter_mut().try_for_each(|sweep| sweep.poll()),
            Self::poll_curves,
            Self::poll_keeping,
        ];
        for step in steps {
            let outcome = step(self);
            self.report(outcome);
        }
        if let Some(preview) = &mut self.preview {
            preview.poll(&self.wake);
        }
    }

    /// When [`Self::poll`] must be called again, even if no thread has asked for it.
    pub fn next_due(&self) -> Option<Instant> {
        let save = self.save_due().filter(|_| !self.keeper.is_busy());
        save.into_iter().chain(self.curves.as_ref().and_then(Curves::due)).min()
    }

    fn poll_rival(&mut self) -> Result<()> {
        let (now_ns, pace) = (self.session.now_ns, self.session.pace());
        let Some(Rival { session, is_following, .. }) = &mut self.rival else { return Ok(()) };
        // A little ahead, so that the two rasters end together.
        let lead_ns = if pace.is_playing {
            firstsight_base::time::from_seconds(0.2 * pace.speed.min(10.0))
        } else {
            0
        };
        let wanted_ns = (now_ns + lead_ns).min(session.run.end_ns().unwrap_or(i64::MAX));
        if *is_following && session.run.history.end_ns() < wanted_ns {
            session.reach(wanted_ns);
        }
        session.poll()?;
        session.failure.take().map_or(Ok(()), Err)
    }

    /// `home` keeps their outcomes from launch to launch.
    pub fn show_curves(&mut self, are_shown: bool, home: Option<&Path>) {
        if are_shown != self.curves.is_some() {
            self.curves = are_shown.then(|| Curves::new(home.map(|it| it.join(memo::FILE_NAME))));
        }
    }

    fn poll_curves(&mut self) -> Result<()> {
        // The search needs both cores, and its findings will change the curves.
        let is_searching = self.dataset().is_some_and(|dataset| dataset.share_searched().is_some());
        let Some(curves) = &mut self.curves else { return Ok(()) };
        curves.poll(&self.session.run, self.session.settings(), is_searching, &self.wake)
    }

    /// Whether every thread but those of sweeps and curves has done what it was asked.
    pub fn is_settled(&self) -> bool {
        let has_caught_up = |Rival { session, is_following, .. }: &Rival| {
            let wanted_ns = self.session.now_ns.min(session.run.end_ns().unwrap_or(i64::MAX));
            !is_following || session.run.history.end_ns() >= wanted_ns
        };
        (self.session.is_settled() || self.session.failure.is_some())
            && self.session.share_replayed().is_none()
            && self.rival.as_ref().is_none_or(has_caught_up)
            && self.loading.is_empty()
            && self.listening.as_ref().is_none_or(|it| !it.is_stopping)
            && (self.keeper.errands.is_empty() && !self.keeper.is_busy())
            && self.dataset().is_none_or(|it| {
                it.search.is_none() && (it.was_searched || it.findings().is_some())
            })
    }
}
