//! Tests a fixed template on spikes that had no part in finding it.

use firstsight_pattern::{Significance, Test};
use rayon::prelude::*;

use super::surrogates::{Surrogate, random};
use super::tail::p_value;
use crate::fit::matching;
use crate::fit::template::Template;
use crate::prepare::trains::Trains;

/// Of each kind.
const SURROGATES: u64 = 39;
/// After this many it is plain whether the rest are needed.
const FIRST_LOOK: u64 = 9;

/// `needed` is the template's cost of an anchor. The p-value is for this template alone, and is
/// the worse of the two kinds of surrogate.
pub fn test(held: &Trains, template: &Template, needed: f32, seed: u64) -> Significance {
    let score_of = |trains: &[&[i32]]| {
        // A faint match counts a little, as a template of few occurrences fits new ones less well.
        let peaks = matching::peaks(template, &|tap| trains[tap], &held.background, needed - 5.0);
        let gain = |nats: f32| if nats > 20.0 { nats } else { libm::log1pf(libm::expf(nats)) };
        peaks.iter().map(|peak| gain(peak.nats - needed + 1.0)).sum::<f32>()
    };
    let score = score_of(
        &template.taps.iter().map(|tap| &held.by_input[tap.input as usize][..]).collect::<Vec<_>>(),
    );
    let mut significance =
        Significance { score, chance_score: 0.0, surrogates: 0, p_value: 0.0, test: Test::HeldOut };
    for kind in Surrogate::BOTH {
        let one = |number: u64| {
            let random = &mut random(seed, &[kind as u64, number]);
            let trains: Vec<Vec<i32>> = template
                .taps
                .iter()
                .map(|tap| kind.train(held, tap.input, tap.width, random))
                .collect();
            score_of(&trains.iter().map(Vec::as_slice).collect::<Vec<_>>())
        };
        let mut by_chance: Vec<f32> = (0..FIRST_LOOK).into_par_iter().map(one).collect();
        let highest = |scores: &[f32]| scores.iter().copied().fold(0.0, f32::max);
        let is_lost = by_chance.iter().filter(|&&other| other >= score).count() > 1;
        if !is_lost && p_value(score, &by_chance) > 1e-7 {
            by_chance.par_extend((FIRST_LOOK..SURROGATES).into_par_iter().map(one));
        }
        significance.chance_score = significance.chance_score.max(highest(&by_chance));
        significance.surrogates += by_chance.len() as u32;
        significance.p_value = significance.p_value.max(p_value(score, &by_chance));
        if is_lost {
            break;
        }
    }
    significance
}
