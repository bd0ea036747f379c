//! Of the inputs that keep time with some occurrences, which make up one pattern.

use std::ops::Range;

use super::template::{Tap, typical_width};
use crate::constants::LEAST_RATE_SHARE;

const FEW_MEMBERS: usize = 8;
const SURE_NATS: f32 = 2.0;

/// Leaves the members of one pattern, in order of their middles.
pub fn trim(taps: &mut Vec<Tap>, inputs: usize) {
    keep_those_worth_naming(taps, inputs);
    taps.sort_by_key(|tap| (tap.middle(), tap.input));
    if taps.is_empty() {
        return;
    }
    // Among a few members there is no telling a body from its ends, so each must stand by itself.
    if taps.len() <= FEW_MEMBERS {
        return taps.retain(|tap| tap.score > SURE_NATS);
    }
    drop_loose_ends(taps);
    keep_one_run(taps);
}

/// What comes before and after a pattern follows it loosely, and would draw it out without end.
/// Outside its densest stretch, a member must be as strong and nearly as sharp as those inside.
fn drop_loose_ends(taps: &mut Vec<Tap>) {
    let body = &taps[densest(taps)];
    let mut scores: Vec<f32> = body.iter().map(|tap| tap.score).collect();
    scores.sort_by(f32::total_cmp);
    let (usual_score, width) = (scores[scores.len() / 2], typical_width(body));
    let ticks = body[0].middle()..=body[body.len() - 1].middle();
    taps.retain(|tap| match ticks.contains(&tap.middle()) {
        true => tap.score > usual_score / 10.0,
        false => tap.score > usual_score / 2.0 && tap.width as f32 <= 2.0 * width,
    });
}

/// The run of taps outside which the score comes at under about half the rate inside.
fn densest(taps: &[Tap]) -> Range<usize> {
    let mut run = 0..taps.len();
    for _ in 0..8 {
        let body = &taps[run.clone()];
        let length =
            (body[body.len() - 1].middle() - body[0].middle()) as f32 + typical_width(body);
        let cost_per_tick =
            LEAST_RATE_SHARE * body.iter().map(|tap| tap.score).sum::<f32>() / length;
        let (mut best, mut first, mut sum) = (0.0, 0, 0.0);
        for (index, tap) in taps.iter().enumerate() {
            sum -= cost_per_tick * (tap.middle() - taps[index.max(1) - 1].middle()) as f32;
            if sum <= 0.0 {
                (first, sum) = (index, 0.0);
            }
            sum += tap.score;
            if sum > best {
                (best, run) = (sum, first..index + 1);
            }
        }
    }
    run
}

/// Naming one of m members among n inputs takes ln(n / m) nats. Keeps as many as can pay that.
fn keep_those_worth_naming(taps: &mut Vec<Tap>, inputs: usize) {
    let cost = |members: usize| libm::logf(inputs as f32 / members as f32) + 1.0;
    taps.sort_by(|a, b| b.score.total_cmp(&a.score));
    let members = (1..=taps.len()).rfind(|&members| taps[members - 1].score > cost(members));
    taps.truncate(members.unwrap_or(0));
    let cost = cost(taps.len());
    taps.iter_mut().for_each(|tap| tap.score -= cost);
}

/// Members beyond a pause longer than the rest of the pattern belong to something else.
fn keep_one_run(taps: &mut Vec<Tap>) {
    let length = |taps: &[Tap]| {
        let end = taps.iter().map(|tap| tap.start + tap.width).max();
        end.unwrap_or(0) - taps.iter().map(|tap| tap.start).min().unwrap_or(0)
    };
    let score = |taps: &[Tap]| taps.iter().map(|tap| tap.score).sum::<f32>();
    loop {
        let pause = |&next: &usize| taps[next].middle() - taps[next - 1].middle();
        let Some(next) = (1..taps.len()).max_by_key(pause) else { return };
        let (early, late) = taps.split_at(next);
        let (kept, other) = if score(early) >= score(late) { (early, late) } else { (late, early) };
        // The fewer the members, the longer the pauses that chance leaves between them.
        let allowed = length(kept) as f32 * (0.4 + 8.0 / (kept.len() + other.len()) as f32);
        if pause(&next) as f32 <= allowed {
            return;
        }
        *taps = kept.to_vec();
    }
}

/// Keeps the run of members with the highest score that is no longer than `longest`.
pub fn keep_within(taps: &mut Vec<Tap>, longest: i32) {
    if taps
        .first()
        .zip(taps.last())
        .is_none_or(|(first, last)| last.middle() - first.middle() <= longest)
    {
        return;
    }
    let run = |first: usize| {
        first..taps.partition_point(|tap| tap.middle() - taps[first].middle() <= longest)
    };
    let score = |run: &Range<usize>| taps[run.clone()].iter().map(|tap| tap.score).sum::<f32>();
    let best = (0..taps.len()).map(run).max_by(|a, b| score(a).total_cmp(&score(b)));
    *taps = taps[best.unwrap_or_default()].to_vec();
}
