//! One search: drafts of three kinds at every time scale, of which the best are grown.

use std::ops::RangeInclusive;

use firstsight_base::error::Result;
use rayon::prelude::*;

use super::one_shot::{self, WINDOW_BINS};
use super::pairs;
use crate::fit::grow::{Grower, Lengths};
use crate::fit::template::Template;
use crate::prepare::trains::Trains;
use crate::progress::Progress;

const MAX_NEURONS_TRIED: usize = 12;
/// The number of neurons replayed at each scale is this over the spikes and bins, within limits.
const REPLAY_BUDGET: usize = 600_000;
const PAIRS_TRIED: usize = 12;
/// At each scale, with this many more for each spike.
const PAIR_BUDGET: usize = 4_000_000;
const PAIR_BUDGET_PER_SPIKE: usize = 12;
const MANY_SPIKES: usize = 500_000;
const MAX_GROWN: usize = 40;
/// So many are grown side by side, whatever the number of threads.
const BATCH: usize = 4;

/// A template, and the time scale at which its draft was made.
pub struct Candidate {
    pub template: Template,
    pub first_level: u32,
}

/// How many times the usual number of guesses are tried. A small recording can afford more, and needs them.
pub fn effort(trains: &Trains) -> usize {
    if trains.by_time.len() * trains.background.neurons <= 600_000 { 3 } else { 1 }
}

/// Every template with a positive score, from the drafts at these time scales. Each `turn`
/// listens elsewhere in a long recording.
pub fn candidates(
    trains: &Trains,
    lengths: Lengths,
    levels: RangeInclusive<u32>,
    turn: u32,
    progress: &Progress,
) -> Result<Vec<Candidate>> {
    let levels: Vec<u32> = levels.collect();
    let at_level = |&level: &u32| {
        progress.check()?;
        // Multiples of the golden ratio fill the range evenly.
        let place = (f64::from(turn * 7 + level) * 0.618_034).fract();
        Ok(drafts(&mut Grower::new(trains, lengths), level, place))
    };
    let by_level: Vec<[Vec<Template>; 3]> =
        levels.par_iter().map(at_level).collect::<Result<_>>()?;
    // The best of each scale and kind comes before the second best of any.
    let mut drafts: Vec<(usize, Template)> = Vec::new();
    for mut alike in by_level.into_iter().flatten() {
        alike.sort_by(|a, b| b.score.total_cmp(&a.score));
        drafts.extend(
            alike
                .into_iter()
                .enumerate()
                .map(|(rank, draft)| (if draft.score > 20.0 { 0 } else { 1 + rank }, draft)),
        );
    }
    // Among this many spikes, a pattern's draft already scores.
    drafts.retain(|draft| draft.1.score > 0.0 || trains.by_time.len() < MANY_SPIKES);
    drafts.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.score.total_cmp(&a.1.score)));
    let (mut left, mut found) = (drafts.into_iter().map(|draft| draft.1), Vec::<Candidate>::new());
    for _ in 0..(MAX_GROWN / BATCH).min(3 * levels.len()) * effort(trains) {
        progress.check()?;
        let mut batch: Vec<Template> = Vec::new();
        for draft in left.by_ref() {
            // Neurons that answer the same occurrences are one candidate.
            let covers = |known: &Template| {
                known.score >= draft.score
                    && known.share_covered(&draft.anchors, 0, trains.length) > 0.7
            };
            if !found.iter().map(|it| &it.template).chain(&batch).any(covers) {
                batch.push(draft);
            }
            if batch.len() == BATCH {
                break;
            }
        }
        let grow = |draft: Template| Candidate {
            first_level: draft.level,
            template: Grower::new(trains, lengths).grow(draft),
        };
        let grown: Vec<Candidate> = batch.into_par_iter().map(grow).collect();
        found.extend(grown.into_iter().filter(|it| it.template.score > 0.0));
    }
    Ok(found)
}

/// Templates of three kinds of guess at the occurrences: a one-shot neuron's spikes, the moments
/// that repeat the timing around its construction, and those of a pair of inputs.
fn drafts(grower: &mut Grower<'_>, level: u32, place: f64) -> [Vec<Template>; 3] {
    let (trains, spikes) = (grower.fitter.trains, grower.fitter.trains.by_time.len());
    let mut lives = one_shot::lives(trains, level, place);
    lives.sort_by_key(|life| std::cmp::Reverse(life.answers.len()));
    let answered = lives
        .iter()
        .take(MAX_NEURONS_TRIED)
        .map(|life| [&[life.built][..], &life.answers].concat());
    let answered = answered.filter_map(|anchors| grower.fitter.fit(&anchors, level)).collect();
    let replays = (REPLAY_BUDGET / (spikes + (trains.background.end >> level) as usize / 4).max(1))
        .clamp(2, 24);
    let replayed = lives.iter().take(replays).map(|life| life.built - ((WINDOW_BINS / 2) << level));
    let replayed = replayed.filter_map(|anchor| grower.replay(anchor, level)).collect();
    let paired = pairs::coincidences(
        trains,
        level,
        PAIRS_TRIED * effort(trains),
        PAIR_BUDGET + PAIR_BUDGET_PER_SPIKE * spikes,
        place,
    );
    let paired = paired.iter().filter_map(|anchors| grower.fitter.fit(anchors, level)).collect();
    [answered, replayed, paired]
}
