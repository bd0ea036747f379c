//! Measures which showings are answered, and how many spikes stray.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::recording::PatternId;
use firstsight_base::time::{MS, SECOND, seconds};
use firstsight_engine::history::History;
use firstsight_engine::network::EventKind;

/// A younger neuron's spikes are echoes of its birth, and are not counted as strays.
const INFANCY_NS: i64 = 200 * MS;
/// Stray spikes are counted in stretches of this length.
const STRETCH_NS: i64 = 225 * SECOND;

/// Follows a run as it goes, so that the history may drop what has been seen.
#[derive(Default)]
pub struct Marker {
    /// When each living neuron was built, and during which pattern.
    cradles: BTreeMap<u32, (i64, Option<PatternId>)>,
    /// How often each neuron that was there from the start has spiked in each pattern.
    habits: BTreeMap<u32, BTreeMap<PatternId, u32>>,
    /// The start of each showing, and whether one of its pattern's older neurons spiked in it.
    answers: Vec<(i64, bool)>,
    /// For each stretch, the spikes outside their neuron's pattern.
    strays: Vec<u32>,
    end_ns: i64,
}

impl Marker {
    /// Takes what is new since the last call.
    pub fn follow(&mut self, history: &History) {
        let new_ns = std::mem::replace(&mut self.end_ns, history.end_ns())..history.end_ns();
        self.strays.resize(((self.end_ns - 1) / STRETCH_NS + 1) as usize, 0);
        let shown =
            history.occurrences(new_ns.clone()).filter(|it| it.pattern.shown_index().is_some());
        self.answers.extend(
            shown.filter(|it| new_ns.contains(&it.start_ns)).map(|it| (it.start_ns, false)),
        );
        for event in history.events(new_ns) {
            let occurrence = history.occurrence_at(event.time_ns);
            let during = occurrence.map(|occurrence| occurrence.pattern);
            match event.kind {
                EventKind::Construct => {
                    self.cradles.insert(event.neuron, (event.time_ns, during));
                }
                EventKind::Cancel | EventKind::Prune => {
                    self.cradles.remove(&event.neuron);
                }
                EventKind::Confirm => {}
                EventKind::Spike => {
                    let (built_ns, own) = self.origin(event.neuron, during);
                    match occurrence.filter(|_| during == own) {
                        Some(own) if built_ns < own.start_ns => {
                            let place =
                                self.answers.binary_search_by_key(&own.start_ns, |answer| answer.0);
                            place.into_iter().for_each(|place| self.answers[place].1 = true);
                        }
                        None if event.time_ns - built_ns > INFANCY_NS => {
                            self.strays[(event.time_ns / STRETCH_NS) as usize] += 1
                        }
                        _ => {}
                    }
                }
            }
        }
    }

    /// A neuron that was never built belongs to the pattern that it has spiked in most so far.
    fn origin(&mut self, neuron: u32, during: Option<PatternId>) -> (i64, Option<PatternId>) {
        self.cradles.get(&neuron).copied().unwrap_or_else(|| {
            let habits = self.habits.entry(neuron).or_default();
            let favourite = habits.iter().max_by_key(|habit| habit.1).map(|habit| *habit.0);
            during.into_iter().for_each(|pattern| *habits.entry(pattern).or_default() += 1);
            (0, favourite)
        })
    }

    pub fn answered(&self, showings: Range<usize>) -> usize {
        self.answers
            .iter()
            .take(showings.end)
            .skip(showings.start)
            .filter(|answer| answer.1)
            .count()
    }

    pub fn mean_stray_hz(&self) -> f64 {
        f64::from(self.strays.iter().sum::<u32>()) / seconds(self.end_ns.max(1))
    }

    /// The share of the stretches in which strays reach this rate.
    pub fn share_straying(&self, rate_hz: f64) -> f64 {
        let reaching =
            self.strays.iter().filter(|&&count| f64::from(count) >= rate_hz * seconds(STRETCH_NS));
        reaching.count() as f64 / self.strays.len().max(1) as f64
    }

    /// In the worst stretch. A last one that is cut short counts with the one before.
    pub fn stray_hz(&self) -> f64 {
        let last = ((self.end_ns / STRETCH_NS) as usize).max(1) - 1;
        let (whole, rest) = self.strays.split_at(last.min(self.strays.len()));
        let rest_hz = f64::from(rest.iter().sum::<u32>())
            / seconds((self.end_ns - last as i64 * STRETCH_NS).max(1));
        whole.iter().map(|&count| f64::from(count) / seconds(STRETCH_NS)).fold(rest_hz, f64::max)
    }
}
