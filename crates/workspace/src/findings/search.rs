//! A search of a recording, on another thread.

use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::recording::Recording;
use firstsight_discovery::{Findings, Options, Progress};
use firstsight_live::{Task, Waker};

pub enum Start {
    Afresh(Options),
    /// There is nothing to search for.
    From(Box<Findings>),
}

pub struct Search {
    progress: Arc<Progress>,
    task: Task<Findings>,
    /// The patterns that it has found by now.
    pub so_far: Findings,
}

impl Search {
    /// Choosing the network's settings takes about as long again.
    pub fn start(recording: Arc<Recording>, start: Start, tunes: bool, wake: &Waker) -> Self {
        let (progress, inputs) = (Arc::new(Progress::default()), recording.names.len());
        let so_far = match &start {
            Start::Afresh(options) => Findings::of(Vec::new(), inputs, options.clone()),
            Start::From(findings) => Findings::clone(findings),
        };
        let shared = progress.clone();
        let task = Task::spawn("discovery", wake, move |_| {
            let findings = match start {
                Start::Afresh(options) => {
                    firstsight_discovery::find(&recording, &options, &shared)?
                }
                Start::From(findings) => *findings,
            };
            if tunes {
                firstsight_discovery::with_settings(&recording, findings, &shared)
            } else {
                Ok(findings)
            }
        });
        Self { progress, task, so_far }
    }

    pub fn share_done(&self) -> f64 {
        self.progress.share_done()
    }

    /// Gives the outcome when it has ended.
    pub fn poll(&mut self) -> Option<Result<Findings>> {
        let found = self.progress.found();
        if found.len() > self.so_far.patterns.len() {
            self.so_far.patterns.0 = found.to_vec();
        }
        self.task.poll()
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
