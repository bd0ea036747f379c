//! A file, played as if it were live.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use firstsight_base::recording::Recording;
use firstsight_base::time::from_seconds;

use super::source::Source;
use crate::intake::{GapCause, Intake};
use crate::link::Flow;

const BLOCK: Duration = Duration::from_millis(5);
const MAX_BLOCK_SPIKES: usize = 4096;

pub struct Playback {
    recording: Arc<Recording>,
    speed: f64,
    began: Instant,
    next_spike: usize,
    /// Among the stretches that were observed.
    stretch: usize,
}

impl Playback {
    pub fn new(recording: Arc<Recording>, speed: f64) -> Self {
        Self { recording, speed, began: Instant::now(), next_spike: 0, stretch: 0 }
    }
}

impl Source for Playback {
    fn read(&mut self, intake: &mut Intake) -> io::Result<Flow> {
        let Recording { times_ns, inputs, names, coverage, .. } = &*self.recording;
        let now_ns = self.recording.first_ns()
            + from_seconds(self.began.elapsed().as_secs_f64() * self.speed);
        intake.set_now(Instant::now());
        for _ in 0..MAX_BLOCK_SPIKES {
            let Some(&time_ns) = times_ns.get(self.next_spike) else { return Ok(Flow::Ended) };
            let ending =
                coverage.observed_ns.get(self.stretch).filter(|it| it.end <= time_ns.min(now_ns));
            if let Some(stretch_ns) = ending {
                intake.mark(stretch_ns.end);
                intake.interrupt(GapCause::Recorded);
                self.stretch += 1;
            } else if time_ns < now_ns {
                let outcome = intake.spike("", time_ns, &names[inputs[self.next_spike] as usize]);
                intake.check(outcome);
                self.next_spike += 1;
            } else {
                intake.mark(now_ns);
                std::thread::sleep(BLOCK);
                return Ok(Flow::Drained);
            }
        }
        Ok(Flow::More)
    }
}
