//! A template from the sights so far: the inputs that spike at a steady offset more often than chance has them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::background::input_of;
use crate::constants::{HIT_SHARES, KEPT_NATS, MAX_LENGTH_S, MAX_VIEWS, SURE_NATS, THIN_SHARE};
use crate::memory;
use crate::sight::Sight;
use crate::template::{BUMP_HEIGHT, MIN_WIDTH_S, REACH, Synapse, Template, bump};

const MAX_MEMBERS: usize = 256;
const MIN_MEMBERS: usize = 3;
/// The widths that are tried, over the usual one so far.
const WIDTHS: [f32; 5] = [0.35, 0.6, 1.0, 1.7, 3.0];

/// What is believed before the sights are looked at.
#[derive(Clone, Copy)]
pub struct Outline {
    pub core_s: [f32; 2],
    pub width_s: f32,
    pub members: usize,
}

impl Outline {
    pub fn of(template: &Template) -> Self {
        Self {
            core_s: template.core_s,
            width_s: template.width_s,
            members: template.synapses.len(),
        }
    }

    fn length_s(&self) -> f32 {
        self.core_s[1] - self.core_s[0] + 2.0 * self.width_s
    }

    /// The offsets at which members are looked for.
    pub fn surroundings_s(&self) -> [f32; 2] {
        let margin_s = (0.8 * self.length_s()).max(8.0 * self.width_s).min(MAX_LENGTH_S / 3.0);
        [self.core_s[0] - margin_s, self.core_s[1] + margin_s]
    }
}

#[derive(Clone, Copy)]
struct Point {
    channel: u32,
    sight: usize,
    offset_s: f32,
    /// For each width, the odds that it gives a member whose time it is just on.
    odds: [f32; WIDTHS.len()],
}

#[derive(Clone, Copy)]
struct Guess {
    synapse: Synapse,
    /// Of its being a member.
    log_odds: f32,
}

/// The new template, and the old offset of its anchor. `inputs` is how many there are in all.
pub fn fit(sights: &[Sight], outline: Outline, inputs: usize) -> Option<(Template, f32)> {
    let widths_s =
        WIDTHS.map(|factor| (factor * outline.width_s).clamp(MIN_WIDTH_S, MAX_LENGTH_S / 12.0));
    let (mut points, seen_s) = points(sights, outline, &widths_s);
    points.sort_by(|a, b| a.channel.cmp(&b.channel).then(a.offset_s.total_cmp(&b.offset_s)));
    let share = (outline.members as f32 / inputs as f32).min(0.5);
    let judge =
        Judge { outline, seen_s: &seen_s, prior_per_s: share / (1.0 - share) / outline.length_s() };
    let guesses: Vec<[Option<Guess>; WIDTHS.len()]> = points
        .chunk_by(|a, b| a.channel == b.channel)
        .filter(|own| own.len() > 1)
        .map(|own| std::array::from_fn(|width| judge.best(own, width, widths_s[width])))
        .collect();
    let support = |width: usize| -> f32 {
        let of_one = |guess: Guess| {
            guess.log_odds.max(0.0) + libm::log1pf(libm::expf(-guess.log_odds.abs()))
        };
        guesses.iter().filter_map(|own| own[width]).map(of_one).sum()
    };
    let (usual, _) =
        (0..WIDTHS.len()).map(|it| (it, support(it))).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let mut kept: Vec<Guess> = guesses.iter().filter_map(|own| choose_width(own, usual)).collect();
    kept.sort_by(|a, b| b.log_odds.total_cmp(&a.log_odds));
    // An input's two channels tell of the same spikes, which must not count twice.
    let mut taken = BTreeSet::new();
    kept.retain(|it| taken.insert(input_of(it.synapse.channel)));
    kept.truncate(MAX_MEMBERS);
    let mut synapses: Vec<Synapse> = kept.into_iter().map(finish).collect();
    synapses.sort_by(|a, b| a.offset_s.total_cmp(&b.offset_s));
    let mut synapses = dense_part(&synapses, widths_s[usual]).to_vec();
    let anchor_s = centre(&mut synapses)?;
    (synapses.len() >= MIN_MEMBERS).then(|| (Template::new(synapses, widths_s[usual]), anchor_s))
}

/// Every spike near a sight, and the offsets that each sight saw.
fn points(
    sights: &[Sight],
    outline: Outline,
    widths_s: &[f32; WIDTHS.len()],
) -> (Vec<Point>, Vec<[f32; 2]>) {
    let (mut points, mut seen_s) = (Vec::new(), Vec::new());
    for (place, view) in sights.iter().filter_map(|it| Some((it.place, it.view.as_ref()?))) {
        let spikes = memory::within(&view.spikes, &place.span_ns(outline.surroundings_s()));
        let offsets_s: Vec<f32> =
            spikes.iter().map(|spike| place.offset_s(spike.time_ns)).collect();
        let mut crowds = [[0; 2]; WIDTHS.len()];
        for (spike, &offset_s) in spikes.iter().zip(&offsets_s) {
            // Among the spikes of that moment, so that bursts and frames prove nothing.
            let odds = std::array::from_fn(|width| {
                let ([first, end], reach_s) = (&mut crowds[width], 2.0 * widths_s[width]);
                *first +=
                    offsets_s[*first..].iter().take_while(|&&it| it < offset_s - reach_s).count();
                *end +=
                    offsets_s[*end..].iter().take_while(|&&it| it <= offset_s + reach_s).count();
                (4.0 * BUMP_HEIGHT / (spike.share * (*end - *first) as f32)).min(200.0)
            });
            points.push(Point { channel: spike.channel, sight: seen_s.len(), offset_s, odds });
        }
        seen_s.push([view.span_ns.start, view.span_ns.end].map(|it| place.offset_s(it)));
    }
    (points, seen_s)
}

struct Judge<'a> {
    outline: Outline,
    seen_s: &'a [[f32; 2]],
    /// The odds, before the sights, that an input is a member at some offset in one second of the core.
    prior_per_s: f32,
}

impl Judge<'_> {
    /// The likeliest offset of one input, at one width.
    fn best(&self, own: &[Point], width: usize, width_s: f32) -> Option<Guess> {
        let near = |offset_s: f32, widths: f32| {
            let first = own.partition_point(|it| it.offset_s < offset_s - widths * width_s);
            &own[first..own.partition_point(|it| it.offset_s <= offset_s + widths * width_s)]
        };
        let (mut best, mut tried_s): (Option<Guess>, _) = (None, f32::MIN);
        for (point, next) in own.iter().zip(&own[1..]) {
            if next.offset_s - point.offset_s > 3.0 * width_s || point.offset_s < tried_s + width_s
            {
                continue;
            }
            tried_s = point.offset_s;
            let group = near(point.offset_s.midpoint(next.offset_s), 2.0);
            let offset_s = group.iter().map(|it| it.offset_s).sum::<f32>() / group.len() as f32;
            let guess = self.weigh(near(offset_s, REACH), offset_s, width, width_s);
            best = guess.filter(|it| best.is_none_or(|best| it.log_odds > best.log_odds)).or(best);
        }
        best
    }

    fn weigh(&self, near: &[Point], offset_s: f32, width: usize, width_s: f32) -> Option<Guess> {
        let mut odds = [0.0; MAX_VIEWS];
        near.iter().for_each(|it| {
            odds[it.sight] += it.odds[width] * bump((it.offset_s - offset_s) / width_s)
        });
        let hits = || odds.iter().filter(|&&odds| odds > 0.0);
        let count = Some(hits().count()).filter(|&count| count > 1)?;
        let seen =
            self.seen_s.iter().filter(|it| (it[0]..it[1]).contains(&offset_s)).count().max(count);
        let [low, high] = HIT_SHARES.map(|share| {
            let of_hits: f64 =
                hits().map(|odds| f64::from(1.0 + share / (1.0 - share) * odds)).product();
            (libm::log(of_hits) as f32 + seen as f32 * libm::logf(1.0 - share), share)
        });
        let (nats, share) = if high.0 > low.0 { high } else { low };
        let own_hits: f32 = hits().map(|odds| share * odds / (1.0 - share + share * odds)).sum();
        let [first_s, last_s] = self.outline.core_s;
        let beyond = (first_s - offset_s).max(offset_s - last_s).max(0.0) / self.outline.length_s();
        let room_s = width_s / BUMP_HEIGHT / (count as f32).sqrt();
        let synapse = Synapse {
            channel: near[0].channel,
            offset_s,
            // The offset is itself uncertain, and so is the spike that a match is pinned on.
            width_s: width_s * (1.3 + 1.0 / count as f32).sqrt(),
            hit_share: (own_hits + 0.5) / (seen as f32 + 1.0),
            nats: nats.max(0.01) / seen as f32,
            is_sure: false,
        };
        Some(Guess {
            synapse,
            log_odds: nats + libm::logf((self.prior_per_s * room_s).min(1.0)) - 5.0 * beyond,
        })
    }
}

/// An input needs evidence for a width that is not the usual one.
fn choose_width(own: &[Option<Guess>], usual: usize) -> Option<Guess> {
    let weighed = own.iter().enumerate().filter_map(|(width, guess)| {
        guess.map(|it| Guess { log_odds: it.log_odds - width.abs_diff(usual) as f32, ..it })
    });
    weighed.max_by(|a, b| a.log_odds.total_cmp(&b.log_odds)).filter(|it| it.log_odds > KEPT_NATS)
}

fn finish(Guess { synapse, log_odds }: Guess) -> Synapse {
    let belief = 1.0 / (1.0 + libm::expf(-log_odds));
    Synapse {
        hit_share: synapse.hit_share * belief,
        nats: synapse.nats * belief,
        is_sure: log_odds > SURE_NATS,
        ..synapse
    }
}

/// The part in which the evidence lies thick. What trails off, or follows a pause, is not the pattern's.
fn dense_part(synapses: &[Synapse], width_s: f32) -> &[Synapse] {
    let sums: Vec<f32> = std::iter::once(0.0)
        .chain(synapses.iter().scan(0.0, |sum, it| {
            *sum += it.nats;
            Some(*sum)
        }))
        .collect();
    let parts = || {
        (0..synapses.len()).flat_map(|first| (first..synapses.len()).map(move |last| first..=last))
    };
    let nats = |part: &RangeInclusive<usize>| sums[part.end() + 1] - sums[*part.start()];
    let length_s = |part: &RangeInclusive<usize>| {
        synapses[*part.end()].offset_s - synapses[*part.start()].offset_s
    };
    let half_nats = sums[synapses.len()] / 2.0;
    let thickest_s =
        parts().filter(|it| nats(it) >= half_nats).map(|it| length_s(&it)).fold(f32::MAX, f32::min);
    // A few members lie unevenly by chance.
    let cost_per_s = THIN_SHARE * half_nats
        / (thickest_s + 2.0 * width_s)
        / (1.0 + 30.0 / synapses.len() as f32);
    let worth = |part: &RangeInclusive<usize>| nats(part) - cost_per_s * length_s(part);
    let best = parts()
        .filter(|it| length_s(it) <= MAX_LENGTH_S)
        .max_by(|a, b| worth(a).total_cmp(&worth(b)));
    best.map_or(synapses, |part| &synapses[part])
}

/// Moves the anchor to where half of the evidence has come, and gives that offset. They are in order.
pub fn centre(synapses: &mut [Synapse]) -> Option<f32> {
    let mut left = synapses.iter().map(|it| it.nats).sum::<f32>() / 2.0;
    let is_past_half = |it: &&Synapse| {
        left -= it.nats;
        left <= 0.0
    };
    let anchor_s = synapses.iter().find(is_past_half)?.offset_s;
    synapses.iter_mut().for_each(|it| it.offset_s -= anchor_s);
    Some(anchor_s)
}
