//! A spike file read on trial, to see what other reading options give.

use firstsight_base::error::Result;
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::{Outline, Rates, Reading, Recording};
use firstsight_base::time::seconds;
use firstsight_figure::Chart;
use firstsight_figure::patterns::plain_raster;
use firstsight_live::{Task, Waker};
use firstsight_read::ReadFailure;

use crate::Request;

pub struct Preview {
    /// Its options are the ones wanted now.
    pub request: Request,
    /// `None` until the first reading has ended.
    pub attempt: Option<ReadAttempt>,
    /// It holds still while other options are tried.
    pub outline: Option<Outline>,
    /// The options of the last reading that was begun.
    tried: Option<ReadOptions>,
    task: Option<Task<ReadAttempt>>,
}

pub struct ReadAttempt {
    pub reading: Reading,
    /// What it holds, in a sentence.
    pub contents: Result<String>,
    pub warnings: Vec<String>,
    /// A small raster of the reading.
    pub raster: Option<Chart>,
}

impl ReadAttempt {
    fn of(recording: Recording) -> Self {
        let Rates { spikes, neurons, observed_s, min_hz, median_hz, max_hz, .. } =
            recording.rates();
        let time = match (recording.coverage.trial_count(), recording.coverage.observed_ns.len()) {
            (0, 0 | 1) => format!(
                "from {:.3} s to {:.3} s",
                seconds(recording.first_ns()),
                seconds(recording.last_ns())
            ),
            (0, stretches) => format!("in {stretches} stretches, {observed_s:.1} s in all"),
            (trials, _) => format!("in {trials} trials, {observed_s:.1} s in all"),
        };
        let contents = format!(
            "{spikes} spikes of {neurons} neurons, {time}. \
             Their rates run from {min_hz:.3} to {max_hz:.3} Hz, with a median of {median_hz:.3} Hz."
        );
        let raster = Some(plain_raster(&recording));
        Self {
            reading: recording.reading,
            contents: Ok(contents),
            warnings: recording.warnings,
            raster,
        }
    }

    fn of_failure(ReadFailure { error, reading }: ReadFailure) -> Self {
        Self { reading, contents: Err(error), warnings: Vec::new(), raster: None }
    }
}

impl Preview {
    pub(crate) fn new(request: Request, failure: Option<ReadFailure>) -> Self {
        let tried = failure.as_ref().map(|_| request.read.clone());
        let outline = failure.as_ref().map(|it| it.reading.outline.clone());
        Self { request, outline, attempt: failure.map(ReadAttempt::of_failure), tried, task: None }
    }

    pub fn is_reading(&self) -> bool {
        self.task.is_some() || self.tried.as_ref() != Some(&self.request.read)
    }

    /// One reading at a time, so that dragging a value cannot pile them up.
    pub(crate) fn poll(&mut self, wake: &Waker) {
        if let Some(outcome) = Task::finish(&mut self.task) {
            let failed =
                |error| ReadAttempt::of_failure(ReadFailure { error, reading: Reading::default() });
            let attempt = self.attempt.insert(outcome.unwrap_or_else(failed));
            self.outline
                .take_if(|old| old.variables.len() < attempt.reading.outline.variables.len());
            self.outline.get_or_insert_with(|| attempt.reading.outline.clone());
        }
        if self.task.is_none() && self.is_reading() {
            let path = self.request.input.clone().unwrap_or_default();
            let options = self.tried.insert(self.request.read.clone()).clone();
            let read = if self.outline.is_some() {
                firstsight_read::attempt
            } else {
                firstsight_read::inspect
            };
            self.task = Some(Task::spawn("preview", wake, move |_| {
                let attempt = read(&path, &options);
                Ok(attempt
                    .map_or_else(|failure| ReadAttempt::of_failure(*failure), ReadAttempt::of))
            }));
        }
    }
}
