//! From a template in ticks to a pattern in the recording's own times.

use firstsight_base::time::MAX_NS;
use firstsight_pattern::{Kind, Member, Occurrence, Origin, Pattern, Significance, median};

use super::speeds::Replays;
use super::stragglers::{Timed, without_stragglers};
use super::template::{Template, placed};
use crate::prepare::prepared::Prepared;
use crate::prepare::trains::Trains;

/// An occurrence, and each spike of a member near its window, by the tap's place.
struct Seen {
    anchor_ns: i64,
    speed: f64,
    nats: f32,
    hits: Vec<(usize, i64)>,
}

impl Seen {
    /// From the anchor, at the template's speed.
    fn delay_ns(&self, time_ns: i64) -> i64 {
        ((time_ns - self.anchor_ns) as f64 * self.speed) as i64
    }

    fn time_ns(&self, offset_ns: i64) -> i64 {
        self.anchor_ns
            .saturating_add((offset_ns as f64 / self.speed) as i64)
            .clamp(1 - MAX_NS, MAX_NS - 2)
    }

    fn align(&mut self, offsets_ns: &[i64]) {
        let anchors_ns = self
            .hits
            .iter()
            .map(|&(tap, time_ns)| time_ns - (offsets_ns[tap] as f64 / self.speed) as i64);
        self.anchor_ns = median(anchors_ns.collect()).unwrap_or(self.anchor_ns);
    }

    /// Speeds are tried in steps, and the spikes tell where between two it lies.
    fn refine_speed(&mut self, offsets_ns: &[i64]) {
        let points = || {
            self.hits
                .iter()
                .map(|&(tap, time_ns)| (offsets_ns[tap] as f64, self.delay_ns(time_ns) as f64))
        };
        let mean = points().map(|point| point.0).sum::<f64>() / self.hits.len() as f64;
        let slope = points().map(|(x, y)| (x - mean) * y).sum::<f64>()
            / points().map(|(x, _)| (x - mean).powi(2)).sum::<f64>();
        self.speed /= if slope.is_finite() { slope.clamp(0.9, 1.1) } else { 1.0 };
    }
}

/// `trains` still hold its spikes. Replays have no part in the offsets.
pub fn describe(
    prepared: &Prepared,
    trains: &Trains,
    template: &Template,
    replays: &Replays,
    significance: Significance,
) -> Pattern {
    let tick_ns = prepared.clock.tick_ns;
    let scored = |it: (i32, f32)| (it.0, it.1, template.nats_at(trains, it));
    let mut usual = seen(prepared, template, template.occurrences().map(scored));
    let mut offsets_ns: Vec<i64> =
        template.taps.iter().map(|tap| (f64::from(tap.middle()) * tick_ns) as i64).collect();
    let mut delays_ns = Vec::new();
    // Ticks may be coarse, so offsets and occurrences refine each other on the exact times.
    for round in 0..3 {
        delays_ns = vec![Vec::new(); offsets_ns.len()];
        for seen in &mut usual {
            seen.align(&offsets_ns);
            if round == 1 && !template.speeds.is_empty() {
                seen.refine_speed(&offsets_ns);
                seen.align(&offsets_ns);
            }
            seen.hits
                .iter()
                .for_each(|&(tap, time_ns)| delays_ns[tap].push(seen.delay_ns(time_ns)));
        }
        for (offset_ns, delays_ns) in offsets_ns.iter_mut().zip(&delays_ns) {
            *offset_ns = median(delays_ns.clone()).unwrap_or(*offset_ns);
        }
    }
    let errors_ns = |place: usize| {
        delays_ns[place]
            .iter()
            .map(move |it| (it, place))
            .map(|(it, place)| (it - offsets_ns[place]).abs())
    };
    let error_ns = median((0..offsets_ns.len()).flat_map(errors_ns).collect()).unwrap_or(0);
    let timed = |place: usize| Timed {
        place,
        offset_ns: offsets_ns[place],
        error_ns: median(errors_ns(place).collect()).unwrap_or(0),
        hit_share: usual.iter().filter(|it| it.hits.iter().any(|hit| hit.0 == place)).count()
            as f32
            / usual.len().max(1) as f32,
    };
    let kept = without_stragglers((0..offsets_ns.len()).map(timed).collect(), error_ns);
    let [earliest_ns, latest_ns] =
        [kept.first(), kept.last()].map(|it| it.map_or(0, |it| it.offset_ns));
    // Even exact synchrony lasts a tick, so that it can be drawn and answered.
    let spread_ns = error_ns.max((tick_ns as i64 - (latest_ns - earliest_ns)) / 2);
    let (first_ns, last_ns) = (earliest_ns - spread_ns, latest_ns + spread_ns);

    let member = |it: &Timed| Member {
        input: prepared.roster[template.taps[it.place].input as usize % prepared.roster.len()],
        offset_ns: it.offset_ns - first_ns,
        hit_share: it.hit_share,
        weight: template.taps[it.place].weight,
    };
    let members: Vec<Member> = kept.iter().map(member).collect();
    let middle_ns = first_ns + offset_at_ns(&members, 0.5);

    usual.sort_by_key(|seen| seen.anchor_ns);
    // Members that go on firing match again and again, and that is one occurrence.
    usual.dedup_by(|next, kept| {
        ((next.anchor_ns - kept.anchor_ns) as f64) * next.speed.max(kept.speed)
            <= 0.6 * (last_ns - first_ns) as f64
    });
    let mut all = seen(
        prepared,
        template,
        replays.found.iter().map(|it| (it.peak.tick, it.speed, it.peak.nats)),
    );
    all.iter_mut().for_each(|seen| seen.align(&offsets_ns));
    all.append(&mut usual);
    all.sort_by_key(|seen| seen.time_ns(middle_ns));
    let occurrence = |seen: &Seen| {
        let [one, other] = [first_ns, last_ns].map(|offset_ns| seen.time_ns(offset_ns));
        let (time_ns, span_ns) = (seen.time_ns(middle_ns), one.min(other)..one.max(other) + 1);
        Occurrence { time_ns, span_ns, speed: seen.speed as f32, nats: Some(seen.nats) }
    };
    let core_ns = offset_at_ns(&members, 0.15)..offset_at_ns(&members, 0.85);
    // For normal jitter the median error is two thirds of a deviation, and the core spans two of the offsets'.
    let has_order = core_ns.end - core_ns.start
        > 3 * error_ns.max(tick_ns as i64 * i64::from(prepared.clock.grain) / 2);
    Pattern {
        kind: Some(if has_order { Kind::Sequence } else { Kind::Assembly }),
        core_ns: core_ns.start - spread_ns..core_ns.end + spread_ns + 1,
        length_ns: last_ns - first_ns + 1,
        members,
        occurrences: all.iter().map(occurrence).collect(),
        replay_chance_share: (!replays.found.is_empty()).then_some(replays.chance_share),
        origin: Origin::Search,
        significance: Some(significance),
        ..Pattern::default()
    }
}

/// From each occurrence's anchor, speed and score. Those in which no member spikes are left out.
fn seen(
    prepared: &Prepared,
    template: &Template,
    occurrences: impl Iterator<Item = (i32, f32, f32)>,
) -> Vec<Seen> {
    let (taps, extent) = (&template.taps, template.extent());
    let mut tap_of = vec![None; prepared.roster.len()];
    taps.iter()
        .enumerate()
        .for_each(|(place, tap)| tap_of[tap.input as usize % prepared.roster.len()] = Some(place));
    let first_at = |tick| prepared.ticks.partition_point(|&other| other < tick);
    let of_occurrence = |(anchor, speed, nats): (i32, f32, f32)| {
        let hit = |spike: usize| {
            let place = tap_of[prepared.spikes.inputs[spike] as usize]?;
            let from_start =
                ((prepared.ticks[spike] - anchor) as f32 * speed) as i32 - taps[place].start;
            let margin = taps[place].width / 2 / prepared.clock.grain * prepared.clock.grain;
            (-margin..taps[place].width + margin)
                .contains(&from_start)
                .then(|| (place, prepared.spikes.times_ns[spike]))
        };
        let ticks = placed(&extent, anchor, speed);
        let hits: Vec<_> = (first_at(ticks.start)..first_at(ticks.end)).filter_map(hit).collect();
        Some(Seen { anchor_ns: hits.first()?.1, speed: speed.into(), nats, hits })
    };
    occurrences.filter_map(of_occurrence).collect()
}

/// The offset by which this share of the evidence for an occurrence has usually come.
fn offset_at_ns(members: &[Member], share: f32) -> i64 {
    let mut left = share * members.iter().map(Member::evidence).sum::<f32>();
    let reached = members.iter().find(|member| {
        left -= member.evidence();
        left <= 0.0
    });
    reached.map_or(0, |member| member.offset_ns)
}
