//! Whether more neurons line up in a pattern than would if each train were shifted.
//!
//! Shifting a train does not undo what it shares with others, and only moves that to another lag.
//! So a few trains land near each other and make a true sequence, which passes any held-out test.
//! Neurons that share a rhythm do the same. What gives both away is that the occurrences predict
//! spikes at other lags just as well.

use std::ops::Range;

use rayon::prelude::*;

use super::rhythm;
use crate::constants::{LOCKED_NATS, RIVAL_SHARE, UNDERCOUNT};
use crate::fit::members::evidence;
use crate::fit::template::Template;
use crate::prepare::trains::Trains;

/// Lags are looked at up to so many of the pattern's lengths away, on either side.
const REACH_IN_LENGTHS: i32 = 128;
const MAX_ANCHORS: usize = 400;
/// Of spikes times anchors, unless that leaves too few anchors.
const BUDGET: f64 = 3e7;
const LEAST_ANCHORS: usize = 24;

/// Spikes of one neuron against the anchors, in cells of half a window.
struct Lags<'a> {
    trains: &'a Trains,
    anchors: Vec<i32>,
    cell: i32,
    /// In cells: the pattern's length, and the lags on either side of its middle.
    length: usize,
    reach: usize,
    first_lag: i32,
}

/// At which cells a neuron keeps time with the anchors.
struct Locking {
    cells: Vec<usize>,
    /// Its most hits beyond chance: within the pattern, and beyond any doubt outside it.
    own_hits: f32,
    hits_elsewhere: f32,
}

/// The chance that so many would line up somewhere. It is 0 where nothing keeps time at other lags.
pub fn p_value(template: &Template, trains: &Trains) -> f64 {
    if rhythm::explains(template, trains) {
        return 1.0;
    }
    let lags = Lags::new(template, trains);
    let all: Vec<Locking> =
        (0..trains.background.neurons).into_par_iter().map(|it| lags.locking(it)).collect();
    let own = lags.around(lags.length / 2);
    let is_member = |it: &&Locking| it.cells.iter().any(|cell| own.contains(cell));
    let members = all.iter().filter(is_member).count();
    let usual_hits =
        all.iter().filter(is_member).map(|it| it.own_hits).sum::<f32>() / members.max(1) as f32;
    let rivals = all.iter().filter(|it| it.hits_elsewhere > RIVAL_SHARE * usual_hits).count();
    if rivals < (members / 4).max(2) {
        return 0.0;
    }
    // A rhythm that wanders shows only nearby, where a neuron comes back beat after beat.
    let chance = |it: &Locking, reach: usize| {
        let (near, runs) = lags.coverage(&it.cells, reach.min(lags.reach));
        if runs >= 3 { near } else { lags.coverage(&it.cells, lags.reach).0 }
    };
    let of_members =
        |reach: usize| all.iter().filter(is_member).map(|it| chance(it, reach)).sum::<f64>();
    let at_reach = |reach: usize| {
        let counted = |it: &Locking| {
            (chance(it, reach) * if is_member(&it) { 1.0 } else { UNDERCOUNT }).min(1.0)
        };
        // In a rhythm, there are only as many places as fit into one beat.
        let all_places = f64::from(trains.length) / (lags.length as f64 * f64::from(lags.cell));
        let places = (members as f64 / of_members(reach)).min(all_places).max(1.0);
        places * at_least(members, &all.iter().map(counted).collect::<Vec<_>>())
    };
    at_reach(4 * lags.length).max(at_reach(lags.reach)).min(1.0)
}

impl<'a> Lags<'a> {
    fn new(template: &Template, trains: &'a Trains) -> Self {
        let (span, grain) = (template.span(), trains.grain());
        let cell = ((template.typical_width() / 2.0) as i32 / grain).max(1) * grain;
        let length = (span.len() as i32 / cell + 1) as usize;
        let reach = (REACH_IN_LENGTHS as usize * length)
            .min((trains.background.end / cell / 2) as usize)
            .max(length);
        let share_seen = 2.0 * reach as f64 * f64::from(cell) / f64::from(trains.length);
        let affordable = (BUDGET / (share_seen * trains.by_time.len() as f64)) as usize;
        let (all, count) = (
            &template.anchors,
            template.anchors.len().min(affordable.clamp(LEAST_ANCHORS, MAX_ANCHORS)),
        );
        let anchors = (0..count).map(|at| all[at * all.len() / count]).collect();
        let first_lag = span.start.midpoint(span.end) - (reach as i32 + 1) * cell;
        Self { trains, anchors, cell, length, reach, first_lag }
    }

    fn around(&self, reach: usize) -> Range<usize> {
        self.reach.saturating_sub(reach)..self.reach + reach + 1
    }

    /// For each window of two cells, the anchors at which it holds a spike. The recording is a ring.
    fn hits(&self, train: &[i32]) -> Vec<u16> {
        let (mut hits, ring) = (vec![0_u16; 2 * self.reach + 1], self.trains.background.end);
        let ticks = (2 * self.reach as i32 + 2) * self.cell;
        for &anchor in &self.anchors {
            let (start, mut counted) = ((anchor + self.first_lag).rem_euclid(ring), 0);
            let (early, late) = train.split_at(train.partition_point(|&tick| tick < start));
            let lags = late
                .iter()
                .map(|tick| tick - start)
                .chain(early.iter().map(|tick| tick + ring - start));
            for cell in lags.take_while(|&lag| lag < ticks).map(|lag| (lag / self.cell) as usize) {
                let windows = cell.saturating_sub(1).max(counted)..(cell + 1).min(hits.len());
                counted = windows.end;
                windows.for_each(|window| hits[window] += 1);
            }
        }
        hits
    }

    fn locking(&self, neuron: usize) -> Locking {
        let (neurons, count) = (self.trains.background.neurons, self.anchors.len());
        let locked_nats = LOCKED_NATS + libm::logf(self.length as f32);
        let sure_nats = LOCKED_NATS + libm::logf((2 * self.reach * neurons) as f32);
        let (mut locking, near) = (
            Locking { cells: Vec::new(), own_hits: 0.0, hits_elsewhere: 0.0 },
            self.around(self.length),
        );
        for input in (neuron..self.trains.by_input.len()).step_by(neurons) {
            let chance = self.trains.chance(input as u32, 2 * self.cell).clamp(1e-6, 0.999);
            let [locked, sure] = [locked_nats, sure_nats].map(|nats| {
                (2..=count).find(|&hits| evidence(hits, count, chance) > nats).unwrap_or(usize::MAX)
            });
            let (mut highest, mut peaks, mut last_sure) = (0.0_f32, 0.0_f32, usize::MAX);
            for (cell, hits) in self.hits(&self.trains.by_input[input]).into_iter().enumerate() {
                locking.cells.extend((usize::from(hits) >= locked).then_some(cell));
                if near.contains(&cell) {
                    locking.own_hits =
                        locking.own_hits.max(f32::from(hits) - count as f32 * chance);
                } else if usize::from(hits) >= sure {
                    highest = highest.max(hits.into());
                    peaks += f32::from(
                        std::mem::replace(&mut last_sure, cell).abs_diff(cell) > self.length / 2,
                    );
                }
            }
            // The highest of many peaks owes this much to luck.
            let luck =
                (2.0 * libm::logf(peaks.max(1.0)) * highest * (1.0 - highest / count as f32))
                    .sqrt();
            locking.hits_elsewhere =
                locking.hits_elsewhere.max(highest - luck - count as f32 * chance);
        }
        locking.cells.sort_unstable();
        locking
    }

    /// The share of the places within `reach` at which the pattern would take in one of these
    /// cells, and how many separate runs they make.
    fn coverage(&self, cells: &[usize], reach: usize) -> (f64, usize) {
        let within = self.around(reach);
        let cells: Vec<usize> = cells.iter().copied().filter(|it| within.contains(it)).collect();
        let gaps =
            cells.windows(2).map(|pair| pair[1] - pair[0]).chain(cells.first().map(|_| usize::MAX));
        let (covered, runs) = gaps.fold((0, 0), |(covered, runs), gap| {
            (covered + gap.min(self.length), runs + usize::from(gap > 2))
        });
        ((covered as f64 / within.len() as f64).min(1.0), runs)
    }
}

/// The chance of `count` or more of these independent events.
fn at_least(count: usize, chances: &[f64]) -> f64 {
    let mut exactly = vec![0.0; count + 1];
    exactly[0] = 1.0;
    for &chance in chances.iter().filter(|&&it| it > 0.0) {
        for so_far in (0..count).rev() {
            exactly[so_far + 1] += exactly[so_far] * chance;
            exactly[so_far] *= 1.0 - chance;
        }
    }
    exactly[count]
}
