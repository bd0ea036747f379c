mod clocks;
mod triggers;
mod wire;

use std::ops::Range;
use std::time::{Duration, Instant};

use firstsight_base::time::MS;

use crate::intake::{GapCause, Intake, Received};

/// All that an intake gave, with times in milliseconds.
#[derive(Debug, Default)]
struct Taken {
    spikes: Vec<(i64, String)>,
    late: Vec<(i64, String)>,
    gaps: Vec<(Range<i64>, GapCause)>,
    edges: Vec<i64>,
    bad: Vec<String>,
}

fn intake() -> Intake {
    Intake::new(Vec::new(), Duration::from_millis(50), Instant::now())
}

fn feed(intake: &mut Intake, stream: &str, times_ms: impl IntoIterator<Item = i64>) {
    times_ms.into_iter().for_each(|it| intake.spike(stream, it * MS, stream).unwrap());
}

impl Taken {
    fn at_the_end(mut intake: Intake) -> Self {
        intake.finish();
        Self::of(intake.take())
    }

    /// Checks on the way that the passages follow each other.
    fn of(heard: Vec<Received>) -> Self {
        let (mut taken, mut names, mut until_ns) = (Self::default(), Vec::new(), i64::MIN);
        for heard in heard {
            match heard {
                Received::Passage(passage) => {
                    assert!(
                        passage.spikes.is_sorted_by_key(|it| it.0) && passage.until_ns >= until_ns
                    );
                    assert!(
                        passage
                            .spikes
                            .iter()
                            .all(|it| (until_ns..passage.until_ns).contains(&it.0))
                    );
                    assert!(passage.gap_ns.is_none_or(|it| it == (until_ns..passage.spikes[0].0)));
                    until_ns = passage.until_ns;
                    names.extend(passage.names);
                    let named = |it: (i64, u32)| (it.0 / MS, String::clone(&names[it.1 as usize]));
                    taken.spikes.extend(passage.spikes.into_iter().map(named));
                    taken.late.extend(passage.late.into_iter().map(named));
                }
                Received::Gap(span_ns, cause) => {
                    taken.gaps.push((span_ns.start / MS..span_ns.end / MS, cause))
                }
                Received::Edge { time_ns, .. } => taken.edges.push(time_ns / MS),
                Received::Bad(error) => taken.bad.push(error.to_string()),
                Received::Zero { .. } => {}
            }
        }
        taken
    }

    fn times_ms(&self) -> Vec<i64> {
        self.spikes.iter().map(|it| it.0).collect()
    }
}
