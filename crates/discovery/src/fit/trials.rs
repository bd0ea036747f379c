//! A pattern that comes in most trials is likely in the others too, where it may be faint.

use super::matching::{self, Peak};
use super::template::{Tap, Template};
use crate::constants::FAINTNESS;
use crate::prepare::trains::Trains;

const LEAST_TRIALS: usize = 12;

/// Adds the best match of each trial that more likely holds the pattern than not.
pub fn with_faint_ones(mut template: Template, trains: &Trains) -> Template {
    let trials = &trains.stretches;
    let trial_of =
        |tick: i32| trials.partition_point(|it| it.start < trains.stretch_at(tick).start);
    let mut is_held = vec![false; trials.len()];
    template.anchors.iter().for_each(|&anchor| is_held[trial_of(anchor)] = true);
    let held = is_held.iter().filter(|&&it| it).count();
    if held < LEAST_TRIALS || 5 * held < 4 * template.anchors.len() {
        return template;
    }
    let width = template.typical_width();
    let mut onsets: Vec<i32> =
        template.anchors.iter().map(|&it| it - trials[trial_of(it)].start).collect();
    onsets.sort_unstable();
    let onsets =
        onsets[held / 50] - width as i32..onsets[onsets.len() - 1 - held / 50] + width as i32;
    let places = f64::from((onsets.len() as f32 / width).max(1.0));

    // For each trial: how much likelier its spikes are with the pattern, and the best faint match.
    let (mut ratios, mut best) = (vec![0.0; trials.len()], vec![None::<Peak>; trials.len()]);
    for (variant, is_faint) in [(&template, false), (&fainter(&template), true)] {
        let train_of = |tap: usize| &trains.by_input[variant.taps[tap].input as usize][..];
        for peak in matching::peaks(variant, &train_of, &trains.background, f32::MIN) {
            let trial = trial_of(peak.tick);
            if onsets.contains(&(peak.tick - trials[trial].start)) {
                ratios[trial] += 0.5 * libm::exp(peak.nats.min(50.0).into()) / places;
                let is_best = is_faint && peak.nats > best[trial].map_or(0.0, |it| it.nats);
                best[trial] = is_best.then_some(peak).or(best[trial]);
            }
        }
    }
    let chance_of = |share: f64, ratio: f64| share * ratio / (share * ratio + 1.0 - share);
    let mut share = held as f64 / (trials.len() + 2) as f64;
    for _ in 0..50 {
        share =
            ratios.iter().map(|&it| chance_of(share, it)).sum::<f64>() / (trials.len() + 2) as f64;
    }
    if share < 0.5 {
        return template;
    }
    let is_likely = |&trial: &usize| !is_held[trial] && chance_of(share, ratios[trial]) > 0.5;
    let more =
        (0..trials.len()).filter(is_likely).filter_map(|trial| Some((best[trial]?.tick, 1.0)));
    let mut all: Vec<(i32, f32)> = template.occurrences().chain(more).collect();
    all.sort_by_key(|it| it.0);
    let has_speeds = !template.speeds.is_empty();
    (template.anchors, template.speeds) = all.into_iter().unzip();
    template.speeds.retain(|_| has_speeds);
    template
}

fn fainter(template: &Template) -> Template {
    let weaken = |tap: &Tap| {
        tap.weighed(tap.chance() + FAINTNESS * (tap.share - tap.chance()), tap.chance())
    };
    Template { taps: template.taps.iter().map(weaken).collect(), ..template.clone() }
}
