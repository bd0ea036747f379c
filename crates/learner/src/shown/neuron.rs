//! The neuron of a shown pattern.

use std::ops::Range;
use std::sync::Arc;

use firstsight_base::preset::Verdict;

use super::constants::{
    AGAINST_SHARE, BEST_SCORES, LATEST_SCORES, LEAST_SCORE, LEAST_TRIAL_SCORE, RIVAL_LENGTHS,
    SHARE_OF_USUAL, TRIAL_SHARE_OF_USUAL, WAIT_LENGTHS,
};
use super::counts::{LEVELS, Scale, TICKS};
use super::potential::Products;
use super::weights::{Sample, Weights};
use crate::neuron::Confirmation;

#[derive(Clone, Debug, PartialEq)]
pub struct Peak {
    pub span_ns: Range<i64>,
    pub score: f32,
}

impl Peak {
    pub fn middle_ns(&self) -> i64 {
        self.span_ns.start.midpoint(self.span_ns.end)
    }
}

#[derive(Clone, Default)]
pub struct ShownNeuron {
    /// It is 0 before its first example.
    pub number: u32,
    pub pattern: u32,
    /// What its examples call it.
    pub key: String,
    pub verdict: Verdict,
    pub confirmation: Option<Confirmation>,
    /// When it had its first example, unless that was in another recording.
    pub shown_ns: Option<i64>,
    pub examples: Vec<Sample>,
    /// What a person said is not the pattern.
    pub counterexamples: Vec<Sample>,
    /// Its latest sure occurrences.
    pub sure: Vec<Sample>,
    /// Whether it was shown whole trials, and so is looked for only at their starts.
    pub is_locked: bool,
    /// That of its bank, or 0 before its first example.
    pub tick_ns: i64,
    pub weights: Arc<Weights>,
    pub products: Products,
    /// The best of late, and when it will have won.
    pub peak: Option<(Peak, i64)>,
    /// With its examples, whose score is the highest possible.
    pub occurrences: Vec<Peak>,
    /// Its latest score for a whole occurrence. It is only for show.
    pub potential: f32,
    pub usual_score: f32,
    /// How many scores it has had of late, and the sum of their squares.
    pub spread: [f32; 2],
    /// It does not fire for an occurrence whose middle comes before this.
    pub fired_until_ns: i64,
    pub fired_score: f32,
    /// When enough has been heard around its last example to align that with the others.
    pub aligning_ns: Option<i64>,
    /// It is next tested against chance when it has so many occurrences.
    pub tested_at: usize,
}

fn median(mut values: Vec<f32>) -> Option<f32> {
    values.sort_by(f32::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

impl ShownNeuron {
    pub fn length_ns(&self) -> i64 {
        self.tick_ns * TICKS
    }

    /// Roughly.
    pub fn size_bytes(&self) -> usize {
        let floats =
            self.weights.rows.iter().chain(&self.products.levels).map(Vec::len).sum::<usize>();
        floats * size_of::<f32>() + self.occurrences.len() * size_of::<Peak>()
    }

    pub fn weigh(&mut self, scales: &[Scale; LEVELS]) {
        // All of its own occurrences together never outweigh what was shown.
        let shown = self.examples.len() as f32;
        let of_sure = (shown / self.sure.len().max(1) as f32).min(1.0);
        let against = -AGAINST_SHARE * (shown / self.counterexamples.len().max(1) as f32).min(1.0);
        let kinds =
            [(&self.examples, 1.0), (&self.sure, of_sure), (&self.counterexamples, against)];
        let samples: Vec<_> =
            kinds.iter().flat_map(|&(all, share)| all.iter().map(move |it| (it, share))).collect();
        self.weights = Arc::new(Weights::new(&samples, scales, self.length_ns()));
        self.update_usual();
    }

    pub fn update_usual(&mut self) {
        let left_out = &self.weights.left_out_scores;
        let mut scores: Vec<f32> = left_out.iter().take(self.examples.len()).copied().collect();
        let is_own = |it: &&Peak| !self.is_example(it.middle_ns());
        scores.extend(
            self.occurrences.iter().rev().filter(is_own).take(LATEST_SCORES).map(|it| it.score),
        );
        scores.sort_by(|one, other| other.total_cmp(one));
        scores.truncate(BEST_SCORES.max(self.examples.len()));
        // A freak, such as an example that is heard again, must not raise the threshold out of reach.
        scores.resize(scores.len().max(3), 0.0);
        let most = left_out
            .iter()
            .copied()
            .reduce(f32::max)
            .map_or(f32::MAX, |it| 2.0 * it.max(self.floor()));
        self.usual_score = median(scores).unwrap_or(0.0).min(most);
    }

    /// The root mean square of its scores, which real recordings make much more than 1.
    pub fn deviation(&self) -> f32 {
        ((self.spread[1] + 1.0) / (self.spread[0] + 1.0)).sqrt()
    }

    pub fn tally(&mut self, score: f32) {
        let kept = if self.spread[0] > 16_384.0 { 0.5 } else { 1.0 };
        self.spread = [kept * self.spread[0] + 1.0, kept * self.spread[1] + score * score];
    }

    pub fn is_example(&self, time_ns: i64) -> bool {
        self.examples.iter().any(|it| it.span_ns.contains(&time_ns))
    }

    pub fn floor(&self) -> f32 {
        if self.is_locked { LEAST_TRIAL_SCORE } else { LEAST_SCORE }
    }

    pub fn threshold(&self, strictness: f32) -> f32 {
        let scores =
            self.weights.left_out_scores.iter().skip(self.examples.len() + self.sure.len());
        let refused = scores.fold(0.0_f32, |most, &it| most.max(it)).min(0.9 * self.usual_score);
        let share = if self.is_locked { TRIAL_SHARE_OF_USUAL } else { SHARE_OF_USUAL };
        strictness * self.floor().max(share * self.usual_score).max(refused)
    }

    /// As if its scores were normal, with the spread that they have had.
    pub fn nats(&self, score: f32) -> f32 {
        let deviations = score.max(0.0) / self.deviation();
        deviations * deviations / 2.0
    }

    pub fn offer(&mut self, peak: Peak) {
        let quiet_ns = self.occurrences.last().map(|it| it.middle_ns() + self.length_ns() * 3 / 4);
        let is_refused =
            self.counterexamples.iter().any(|it| it.span_ns.contains(&peak.middle_ns()));
        let is_best = self.peak.as_ref().is_none_or(|it| peak.score > it.0.score);
        if quiet_ns < Some(peak.middle_ns()) && !is_refused && is_best {
            let wait_ns =
                if self.is_locked { 0 } else { (self.length_ns() as f32 * WAIT_LENGTHS) as i64 };
            let due_ns = peak.span_ns.end + wait_ns;
            self.peak = Some((peak, due_ns));
        }
    }

    /// Gives whether it has not yet fired for this occurrence.
    pub fn fire(&mut self, peak: &Peak) -> bool {
        let is_new = peak.middle_ns() > self.fired_until_ns;
        if is_new {
            (self.fired_until_ns, self.fired_score) =
                (peak.span_ns.end + self.length_ns() / 4, peak.score);
        }
        is_new
    }

    /// Its best score that competes with another pattern's peak. One of a very different length is no rival.
    pub fn score_against(&self, peak: &Peak, length_ns: i64) -> f32 {
        let [shorter_ns, longer_ns] =
            [length_ns.min(self.length_ns()), length_ns.max(self.length_ns())];
        if longer_ns > 3 * shorter_ns {
            return 0.0;
        }
        let reach_ns = (shorter_ns as f32 * RIVAL_LENGTHS) as i64;
        let later =
            self.occurrences.partition_point(|it| it.middle_ns() < peak.middle_ns() - reach_ns);
        let own =
            self.occurrences[later..].iter().take(2).chain(self.peak.as_ref().map(|it| &it.0));
        own.filter(|it| (it.middle_ns() - peak.middle_ns()).abs() < reach_ns)
            .map(|it| it.score)
            .fold(0.0, f32::max)
    }
}
