//! Occurrences that are slower or faster than their template, or run backwards.

use rand::Rng;
use rayon::prelude::*;

use super::matching::{self, Peak};
use super::members::Fitter;
use super::template::{Tap, Template, at_gain, placed};
use crate::constants::{FALSE_SHARE, NEAR_DOUBLINGS, REPLAY_DOUBLINGS, REPLAY_SHARE};
use crate::prepare::trains::Trains;

/// Speeds are tried in steps of this many to a doubling.
const NEAR_STEPS: i32 = 6;
const REPLAY_STEPS: i32 = 4;
const ORDERS: usize = 6;

#[derive(Clone, Copy)]
pub struct Match {
    pub peak: Peak,
    pub speed: f32,
}

#[derive(Default)]
pub struct Replays {
    pub found: Vec<Match>,
    /// The share of them that is expected by chance.
    pub chance_share: f32,
}

/// Each tap keeps its share of hits, unless `share` gives another.
fn at_speed(template: &Template, trains: &Trains, speed: f32, share: Option<f32>) -> Template {
    let doublings = libm::log2f(speed.abs()).ceil().max(0.0) as u32;
    let level = template.level.saturating_sub(doublings);
    let scale = |tap: &Tap| {
        let width = (((tap.width as f32 / speed.abs()) as i32).max(trains.grain())
            + (1 << level) / 2)
            >> level
            << level;
        let width = width.max(1 << level);
        let start =
            ((tap.middle() as f32 / speed) as i32 - width / 2 + (1 << level) / 2) >> level << level;
        let chance = |width| at_gain(trains.chance(tap.input, width), libm::expf(tap.log_gain));
        // The fit may have found the input busier around the pattern than the population is.
        let busier =
            if share.is_some() { 1.0 } else { (tap.chance() / chance(tap.width)).max(1.0) };
        Tap { start, width, ..*tap }
            .weighed(share.unwrap_or(tap.share), (chance(width) * busier).min(0.9))
    };
    let mut taps: Vec<Tap> = template.taps.iter().map(scale).collect();
    taps.sort_by_key(|tap| (tap.middle(), tap.input));
    Template { level, taps, anchors: Vec::new(), speeds: Vec::new(), score: 0.0 }
}

/// The best match wherever several overlap, in order of time.
fn matches(
    template: &Template,
    trains: &Trains,
    speeds: &[(f32, f32)],
    share: Option<f32>,
    floor: f32,
) -> Vec<Match> {
    let at = |&(speed, cost): &(f32, f32)| {
        let scaled = at_speed(template, trains, speed, share);
        let train_of = |tap: usize| &trains.by_input[scaled.taps[tap].input as usize][..];
        let peaks = matching::peaks(&scaled, &train_of, &trains.background, floor + cost);
        peaks
            .into_iter()
            .map(|peak| Match { peak: Peak { nats: peak.nats - cost, ..peak }, speed })
            .collect::<Vec<_>>()
    };
    let mut all: Vec<Match> = speeds.par_iter().flat_map_iter(at).collect();
    all.sort_by(|a, b| b.peak.nats.total_cmp(&a.peak.nats));
    let (span, mut kept) = (template.span().len() as f32, Vec::<Match>::new());
    for one in all {
        let place = kept.partition_point(|other| other.peak.tick < one.peak.tick);
        let is_clear = |other: &Match| {
            (other.peak.tick - one.peak.tick).abs() as f32
                >= span * (0.45 / one.speed.abs() + 0.45 / other.speed.abs())
        };
        if kept[place.saturating_sub(1)..(place + 1).min(kept.len())].iter().all(is_clear) {
            kept.insert(place, one);
        }
    }
    kept
}

/// Gives each occurrence a speed of its own, if that accounts for the spikes better.
pub fn with_own_speeds(fitter: &mut Fitter<'_>, mut best: Template) -> Template {
    const MAX_ROUNDS: usize = 4;
    let trains = fitter.trains;
    if (best.core().len() as f32) < 2.0 * best.typical_width() {
        return best;
    }
    let most = (NEAR_DOUBLINGS * NEAR_STEPS as f32) as i32;
    let mut spread = most as f32 / 2.0;
    for _ in 0..MAX_ROUNDS {
        // What it takes to name a speed, if their logarithms are spread as they were last.
        let likelihood = |step: i32| libm::expf(-0.5 * (step as f32 / spread).powi(2));
        let total: f32 = (-most..=most).map(likelihood).sum();
        let cost = |step: i32| libm::logf(total / likelihood(step));
        let steps = (-most..=most).filter(|&step| cost(step) < 8.0);
        let speeds: Vec<(f32, f32)> =
            steps.map(|step| (libm::exp2f(step as f32 / NEAR_STEPS as f32), cost(step))).collect();
        let found = matches(&best, trains, &speeds, None, best.anchor_cost(trains));
        let steps = || found.iter().map(|it| (libm::log2f(it.speed) * NEAR_STEPS as f32).round());
        let naming: f32 = steps().map(|step| cost(step as i32)).sum();
        let mean = steps().sum::<f32>() / found.len().max(1) as f32;
        spread = (steps().map(|step| (step - mean).powi(2)).sum::<f32>()
            / found.len().max(1) as f32)
            .sqrt()
            .max(0.7)
            * 1.3;
        let usual = libm::exp2f(mean.round() / NEAR_STEPS as f32);
        let (anchors, speeds): (Vec<i32>, Vec<f32>) =
            found.iter().map(|it| (it.peak.tick, it.speed / usual)).unzip();
        let fits = [best.level, best.level.saturating_sub(1)]
            .map(|level| fitter.fit_at_speeds(&anchors, &speeds, level));
        let next = fits.into_iter().flatten().max_by(|a, b| a.score.total_cmp(&b.score));
        match next.map(|next| Template { score: next.score - naming, ..next }) {
            Some(next) if next.score > 1.01 * best.score && next.anchors.is_sorted() => best = next,
            _ => break,
        }
    }
    best
}

/// Its occurrences at several times its speed, forwards and backwards, outside its usual
/// ones. The same members in other orders show what chance gives.
pub fn replays(template: &Template, trains: &Trains, random: &mut impl Rng) -> Replays {
    const LEAST_MEMBERS: usize = 8;
    let centred = centred(template, trains);
    let (core, width) = (centred.core().len() as f32, centred.typical_width());
    let [first, last] = REPLAY_DOUBLINGS.map(|doublings| (doublings * REPLAY_STEPS as f32) as i32);
    let speeds = (first..=last).map(|step| libm::exp2f(step as f32 / REPLAY_STEPS as f32));
    let speeds = speeds.filter(|speed| {
        width / speed >= trains.grain() as f32 && core / speed >= 8.0 * trains.grain() as f32
    });
    let speeds: Vec<(f32, f32)> = speeds.flat_map(|speed| [(speed, 0.0), (-speed, 0.0)]).collect();
    if template.taps.len() < LEAST_MEMBERS || core < 2.0 * width || speeds.is_empty() {
        return Replays::default();
    }
    let floor = libm::logf(trains.length as f32 * 8.0 / width / 20.0);
    let usual = template.spans(&template.extent());
    let find = |template: &Template| {
        let mut found = matches(template, trains, &speeds, Some(REPLAY_SHARE), floor);
        found.retain(|it| {
            let own = placed(&centred.span(), it.peak.tick, it.speed);
            usual
                .get(usual.partition_point(|span| span.end <= own.start))
                .is_none_or(|span| span.start >= own.end)
        });
        found.sort_by(|a, b| b.peak.nats.total_cmp(&a.peak.nats));
        found
    };
    let mut found = find(&centred);
    if (found.len() as f32) * FALSE_SHARE * (ORDERS as f32) < 1.0 {
        return Replays::default();
    }
    let mut by_chance: Vec<f32> = Vec::new();
    for _ in 0..ORDERS {
        let (mut other, mut order) = (centred.clone(), centred.taps.clone());
        order.sort_by_cached_key(|_| random.next_u64());
        other.taps.iter_mut().zip(order).for_each(|(tap, from)| tap.input = from.input);
        by_chance.extend(find(&other).iter().map(|it| it.peak.nats));
    }
    let chance_share = |count: usize| {
        let as_high = by_chance.iter().filter(|&&nats| nats >= found[count - 1].peak.nats).count();
        (as_high + 2) as f32 / ORDERS as f32 / count as f32
    };
    let sure =
        (1..=found.len()).map(|count| (count, chance_share(count))).rfind(|it| it.1 <= FALSE_SHARE);
    let (count, chance_share) = sure.unwrap_or_default();
    found.truncate(count);
    Replays { found, chance_share }
}

/// A window that one of a member's many spikes fills says little of where a single one will fall.
/// This centres each on its spikes, and makes all as wide as those are spread.
fn centred(template: &Template, trains: &Trains) -> Template {
    let reach = (2.5 * template.typical_width()) as i32;
    let mut spreads = Vec::new();
    let centre = |tap: &Tap| {
        let input = trains.neuron_of(tap.input) as u32;
        let (train, span) =
            (&trains.by_input[input as usize], tap.middle() - reach..tap.middle() + reach);
        let mut offsets: Vec<i32> = Vec::new();
        for (anchor, speed) in template.occurrences().take(200) {
            let ticks = placed(&span, anchor, speed);
            let within = &train[train.partition_point(|&it| it < ticks.start)
                ..train.partition_point(|&it| it < ticks.end)];
            offsets.extend(within.iter().map(|tick| ((tick - anchor) as f32 * speed) as i32));
        }
        offsets.sort_unstable();
        let quartile = |quarters: usize| {
            offsets.get(offsets.len() * quarters / 4).copied().unwrap_or(tap.middle())
        };
        spreads.push(quartile(3) - quartile(1));
        Tap { input, start: quartile(2), width: 0, log_gain: 0.0, ..*tap }
    };
    let mut taps: Vec<Tap> = template.taps.iter().map(centre).collect();
    spreads.sort_unstable();
    let width = (2 * spreads[spreads.len() / 2]).max(template.typical_width() as i32);
    taps.iter_mut().for_each(|tap| (tap.start, tap.width) = (tap.start - width / 2, width));
    taps.sort_by_key(|tap| (tap.middle(), tap.input));
    Template { taps, ..template.clone() }
}
