//! For a pattern too rare to halve: the search again, on surrogates of the whole recording.

use std::collections::BTreeMap;

use firstsight_base::error::Result;
use firstsight_pattern::{Significance, Test};
use rayon::prelude::*;

use super::surrogates::{Surrogate, random};
use super::tail::p_value;
use crate::fit::grow::Lengths;
use crate::guess::candidates::{Candidate, candidates};
use crate::prepare::trains::Trains;
use crate::progress::Progress;

/// Of each kind.
const SURROGATES: u64 = 15;
/// After this many, a p-value above the next spares the rest.
const FIRST_LOOK: u64 = 4;
const HOPELESS_P: f64 = 0.05;
/// Likewise, one below the next.
const SECOND_LOOK: u64 = 8;
const PLAIN_P: f64 = 2e-4;

/// The highest score in each surrogate of each kind, by the time scale that was searched.
#[derive(Default)]
pub struct Chance(BTreeMap<u32, [Vec<f32>; 2]>);

impl Chance {
    /// The p-value allows for all that was tried at the candidate's time scale, and no other.
    pub fn test(
        &mut self,
        trains: &Trains,
        lengths: Lengths,
        candidate: &Candidate,
        seed: u64,
        progress: &Progress,
    ) -> Result<Significance> {
        let Candidate { template, first_level: level } = candidate;
        let by_chance = self.0.entry(*level).or_default();
        let worse_p = |by_chance: &[Vec<f32>; 2]| {
            let known = by_chance.iter().filter(|it| !it.is_empty());
            known.map(|scores| p_value(template.score, scores)).fold(0.0, f64::max)
        };
        let highest = |kind: Surrogate, number: u64| {
            let (random, neurons) = (
                &mut random(seed, &[kind as u64, number, (*level).into()]),
                trains.background.neurons,
            );
            let train = |input: usize| {
                kind.train(trains, input as u32, 4 << level, random)
                    .into_iter()
                    .map(move |tick| (tick, input as u16))
            };
            let spikes: Vec<(i32, u16)> = (0..neurons).flat_map(train).collect();
            let surrogate =
                Trains::new(spikes.into_iter(), neurons, trains.stretches.clone(), trains.grain());
            let found = candidates(&surrogate, lengths, *level..=*level, 0, progress)?;
            Ok(found.iter().map(|it| it.template.score).fold(0.0, f32::max))
        };
        for (count, kind) in [FIRST_LOOK, SECOND_LOOK, SURROGATES]
            .into_iter()
            .flat_map(|count| Surrogate::BOTH.map(|kind| (count, kind)))
        {
            let is_plain = by_chance[1].len() as u64 == SECOND_LOOK && worse_p(by_chance) < PLAIN_P;
            if is_plain || worse_p(by_chance) > HOPELESS_P {
                break;
            }
            let scores = &mut by_chance[kind as usize];
            let more =
                (scores.len() as u64..count).into_par_iter().map(|number| highest(kind, number));
            scores.extend(more.collect::<Result<Vec<f32>>>()?);
        }
        Ok(Significance {
            score: template.score,
            chance_score: by_chance.iter().flatten().copied().fold(0.0, f32::max),
            surrogates: by_chance.iter().map(Vec::len).sum::<usize>() as u32,
            p_value: worse_p(by_chance),
            test: Test::RepeatedSearch,
        })
    }
}
