//! A neuron's potential: the log odds that the spikes hold its pattern.
//!
//! It asks which inputs spiked, given when any did. Each member's spike that is on time raises it,
//! and every spike lowers it by how far the pattern had a claim on that moment. The sixteen lanes
//! of a vector try sixteen speeds.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use firstsight_base::vector::{LANES, Lanes, ln};

use crate::constants::MAX_ODDS;
use crate::memory::{self, Spike};
use crate::template::{Place, REACH, STRETCHES, Synapse, Template, bump, seconds_between};

/// So many such odds can be multiplied within a float's range.
const FACTORS: usize = 12;

/// A member's spike.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub time_ns: i64,
    pub offset_s: f32,
    /// One over its synapse's reach.
    pub per_s: f32,
    /// Its synapse's peak rate over its share.
    pub lift_hz: f32,
}

impl Hit {
    #[inline]
    pub fn new(spike: &Spike, synapse: &Synapse) -> Self {
        Self {
            time_ns: spike.time_ns,
            offset_s: synapse.offset_s,
            per_s: 1.0 / (REACH * synapse.width_s),
            lift_hz: synapse.peak_hz() / spike.share,
        }
    }

    pub fn all(spikes: &[Spike], template: &Template) -> Vec<Self> {
        let mut synapses =
            vec![None; template.synapses.last().map_or(0, |it| it.channel as usize + 1)];
        template.synapses.iter().for_each(|it| synapses[it.channel as usize] = Some(it));
        spikes
            .iter()
            .filter_map(|it| Some(Self::new(it, (*synapses.get(it.channel as usize)?)?)))
            .collect()
    }

    /// The place at which this spike is just on time.
    pub fn place(&self, lane: usize) -> Place {
        Place { anchor_ns: Place { anchor_ns: self.time_ns, lane }.time_ns(-self.offset_s), lane }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub place: Place,
    pub nats: f32,
}

/// All that a potential is worked out from.
pub struct Scene<'a> {
    pub level: Level,
    pub template: &'a Template,
    /// The log of each speed's chance.
    pub speed_nats: &'a [f32; LANES],
    pub spikes: &'a [Spike],
    pub hits: &'a [Hit],
    /// The population's rate without the pattern. Any value is fair, and the true one is keenest.
    pub background_hz: f32,
}

/// `share` of the pattern is thought to lie in the span.
pub fn background_hz(template: &Template, spikes: usize, span_s: f32, share: f32) -> f32 {
    let spikes = spikes as f32;
    (spikes - share * template.expected_spikes).max(0.25 * spikes).max(1.0) / span_s
}

impl Scene<'_> {
    /// The best place at which `pin` is just on time, if it has more than `least_nats`.
    pub fn best_at(&self, pin: &Hit, least_nats: f32) -> Option<Match> {
        let (mut gains, mut best) = (dispatch!(self.level, simd => self.gains(simd, pin)).0, None);
        // A loss is never negative, so a lane whose gain is too small needs no more work.
        loop {
            let least_nats = best.map_or(least_nats, |it: Match| it.nats);
            let lane =
                (1..LANES).fold(0, |top, lane| if gains[lane] > gains[top] { lane } else { top });
            if gains[lane] <= least_nats {
                return best;
            }
            let (place, gain) = (pin.place(lane), std::mem::replace(&mut gains[lane], f32::MIN));
            let nats = gain - self.loss(place, gain - least_nats);
            best = (nats > least_nats).then_some(Match { place, nats }).or(best);
        }
    }

    /// The best of the places whose anchor lies in the span.
    pub fn best_within(&self, anchors_ns: &Range<i64>, least_nats: f32) -> Option<Match> {
        const MAX_PINS: usize = 48;
        let may_fit = |pin: &&Hit| {
            let [one, other] = [0, LANES - 1].map(|lane| pin.place(lane).anchor_ns);
            one.min(other) < anchors_ns.end && one.max(other) >= anchors_ns.start
        };
        let mut pins: Vec<&Hit> = self.hits.iter().filter(may_fit).collect();
        // The sharpest say best where the pattern lies.
        pins.sort_by(|a, b| b.lift_hz.total_cmp(&a.lift_hz));
        let best = pins.into_iter().take(MAX_PINS).fold(None, |best, pin| {
            let found = self.best_at(pin, best.map_or(least_nats, |it: Match| it.nats));
            found.filter(|it| anchors_ns.contains(&it.place.anchor_ns)).or(best)
        })?;
        Some(Match { place: self.centred(best.place), ..best })
    }

    /// The place at which the hits are on time on average. The potential alone cannot tell where an
    /// assembly lies, as it takes the spikes' times as given.
    fn centred(&self, place: Place) -> Place {
        let (mut misses_s, mut weights) = (0.0, f32::MIN_POSITIVE);
        for hit in self.hits {
            let miss_s = place.offset_s(hit.time_ns) - hit.offset_s;
            let odds = bump(REACH * miss_s * hit.per_s) * hit.lift_hz / self.background_hz;
            let weight = odds / (1.0 + odds) * hit.per_s * hit.per_s;
            (misses_s, weights) = (misses_s + weight * miss_s, weights + weight);
        }
        Place { anchor_ns: place.time_ns(misses_s / weights), ..place }
    }

    #[inline(always)]
    fn gains<S: Simd>(&self, simd: S, pin: &Hit) -> Lanes {
        let speeds = f32x16::splat(simd, 1.0) / Lanes(STRETCHES).load(simd);
        let (per_hz, zero) = (speeds * (1.0 / self.background_hz), f32x16::splat(simd, 0.0));
        let (mut nats, most) = (Lanes(*self.speed_nats).load(simd), f32x16::splat(simd, MAX_ODDS));
        let (mut odds, mut factors) = (f32x16::splat(simd, 1.0), 0);
        for hit in self.hits {
            let (after_s, due_s) =
                (seconds_between(pin.time_ns, hit.time_ns), hit.offset_s - pin.offset_s);
            let [slow, fast] =
                [LANES - 1, 0].map(|lane| (after_s * (1.0 / STRETCHES[lane]) - due_s) * hit.per_s);
            if slow.min(fast) >= 1.0 || slow.max(fast) <= -1.0 {
                continue;
            }
            let miss = (speeds * after_s - due_s) * hit.per_s;
            let rest = (-(miss * miss) + 1.0).max(zero);
            odds *= (rest * rest * rest * per_hz * hit.lift_hz + 1.0).min(most);
            factors += 1;
            if factors == FACTORS {
                (nats, odds, factors) = (nats + ln(odds), f32x16::splat(simd, 1.0), 0);
            }
        }
        let mut lanes = Lanes::default();
        lanes.store(nats + ln(odds));
        lanes
    }

    /// Stops counting once it is past `enough_nats`.
    fn loss(&self, place: Place, enough_nats: f32) -> f32 {
        let spikes = memory::within(self.spikes, &place.span_ns(self.template.extent_s));
        let (per_hz, profile) =
            (1.0 / (self.background_hz * place.stretch()), self.template.profile(place));
        let (mut odds, mut nats) = (1.0, 0.0);
        // Odds are multiplied, and become nats only when they may be enough, or too large.
        let limit = |nats: f32| f64::from(libm::expf((enough_nats - nats).min(80.0)));
        let mut most = limit(nats);
        for spike in spikes {
            odds *= f64::from(1.0 + profile.rate_hz(spike.time_ns) * per_hz);
            if odds > most {
                nats += libm::log(std::mem::replace(&mut odds, 1.0)) as f32;
                if nats >= enough_nats {
                    return nats;
                }
                most = limit(nats);
            }
        }
        nats + libm::log(odds) as f32
    }
}
