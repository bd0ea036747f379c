//! From a template's ticks back to the recording's own times, over the whole recording.

use super::Progress;
use super::clock::Clock;
use super::findings::{Member, Pattern, Significance};
use super::fit::BINS;
use super::matching;
use super::part::{Part, Roster};

use super::template::Template;
use crate::error::Result;
use crate::input::Recording;
use crate::time;

/// For one occurrence, `(tap, time)` of the first spike in each window that has one.
type Hits = Vec<(usize, i64)>;

pub struct Searched<'a> {
    pub recording: &'a Recording,
    pub clock: Clock,
    pub roster: &'a Roster,
    pub part: Part<'a>,
}

impl Searched<'_> {
    pub fn describe(
        &self,
        template: &Template,
        significance: Significance,
        progress: &Progress,
    ) -> Result<Pattern> {
        let all_hits = hits(&self.part, template, &template.anchors);
        let mut offsets_ns: Vec<i64> = template
            .taps
            .iter()
            .map(|tap| (f64::from(tap.middle()) * self.clock.tick_ns) as i64)
            .collect();
        let mut delays_ns = Vec::new();
        // Ticks may be coarse, so offsets and occurrences refine each other on the exact times.
        for _ in 0..3 {
            delays_ns = vec![Vec::new(); offsets_ns.len()];
            for hits in &all_hits {
                let Some(anchor_ns) = anchor_ns(hits, &offsets_ns) else { continue };
                hits.iter().for_each(|&(tap, time_ns)| delays_ns[tap].push(time_ns - anchor_ns));
            }
            for (offset_ns, delays_ns) in offsets_ns.iter_mut().zip(&delays_ns) {
                *offset_ns = median(delays_ns.clone()).unwrap_or(*offset_ns);
            }
        }
        let errors_ns = delays_ns.iter().zip(&offsets_ns).flat_map(|(delays_ns, offset_ns)| {
            delays_ns.iter().map(move |delay_ns| (delay_ns - offset_ns).abs())
        });
        let earliest_ns = offsets_ns.iter().min().copied().unwrap_or(0);
        let latest_ns = offsets_ns.iter().max().copied().unwrap_or(0);
        // Even exact synchrony lasts a tick, so that it can be drawn and answered.
        let least_ns = (self.clock.tick_ns as i64 - (latest_ns - earliest_ns)) / 2;
        let spread_ns = median(errors_ns.collect()).unwrap_or(0).max(least_ns);
        let (first_ns, last_ns) = (earliest_ns - spread_ns, latest_ns + spread_ns);

        let mut anchors_ns: Vec<i64> =
            all_hits.iter().filter_map(|hits| anchor_ns(hits, &offsets_ns)).collect();
        self.add_later_anchors(template, &offsets_ns, &mut anchors_ns, progress)?;
        anchors_ns.sort_unstable();
        // Members that go on firing match again and again, and that is one occurrence.
        let mut previous_ns = time::NEVER_NS;
        anchors_ns.retain(|&anchor_ns| {
            anchor_ns - std::mem::replace(&mut previous_ns, anchor_ns)
                > (last_ns - first_ns) / 5 * 3
        });

        let members = template.taps.iter().zip(&offsets_ns).zip(&delays_ns);
        let mut members: Vec<Member> = members
            .map(|((tap, offset_ns), delays_ns)| Member {
                input: self.roster.inputs[tap.input as usize],
                offset_ns: offset_ns - first_ns,
                hit_share: delays_ns.len() as f32 / all_hits.len() as f32,
                weight: tap.weight,
            })
            .collect();
        members.sort_by_key(|member| member.offset_ns);
        let middle_ns = first_ns + offset_at_ns(&members, 0.5);
        Ok(Pattern {
            core_ns: offset_at_ns(&members, 0.15) - spread_ns
                ..offset_at_ns(&members, 0.85) + spread_ns + 1,
            members,
            occurrences_ns: anchors_ns
                .iter()
                .map(|anchor_ns| anchor_ns + first_ns..anchor_ns + last_ns + 1)
                .collect(),
            detections_ns: anchors_ns.iter().map(|anchor_ns| anchor_ns + middle_ns).collect(),
            significance,
        })
    }

    /// Applies the template to the spikes after the part that was searched.
    fn add_later_anchors(
        &self,
        template: &Template,
        offsets_ns: &[i64],
        anchors_ns: &mut Vec<i64>,
        progress: &Progress,
    ) -> Result<()> {
        let stretch = BINS << template.level;
        let clock = self.clock.with_longest_gap(stretch);
        let needed = template.anchor_cost(self.part.ticks.last().copied().unwrap_or(1));
        // Parts overlap, so that no occurrence is lost at a border.
        let step = |part: &Part<'_>| {
            let overlap_from = part.ticks.last().map_or(0, |last| last - stretch);
            part.ticks
                .partition_point(|&tick| tick < overlap_from)
                .max(part.ticks.len().div_ceil(2))
        };
        let (mut first, mut end) = (step(&self.part), self.part.ticks.len());
        while end < self.recording.times_ns.len() {
            progress.check()?;
            let part = Part::new(self.recording, first, &clock, self.roster);
            let anchors = matching::occurrences(&part.trains(), template, needed, 0);
            anchors_ns.extend(
                hits(&part, template, &anchors)
                    .iter()
                    .filter_map(|hits| anchor_ns(hits, offsets_ns)),
            );
            (first, end) = (first + step(&part), first + part.ticks.len());
        }
        Ok(())
    }
}

fn hits(part: &Part<'_>, template: &Template, anchors: &[i32]) -> Vec<Hits> {
    let taps = &template.taps;
    let mut tap_of = vec![None; taps.iter().map(|tap| tap.input as usize + 1).max().unwrap_or(0)];
    taps.iter().enumerate().for_each(|(index, tap)| tap_of[tap.input as usize] = Some(index));
    let start = taps.iter().map(|tap| tap.start).min().unwrap_or(0);
    let end = taps.iter().map(|tap| tap.start + tap.width).max().unwrap_or(0);
    let first_at = |tick| part.ticks.partition_point(|&other| other < tick);
    let of_occurrence = |&anchor: &i32| {
        let hit = |spike: usize| {
            let index = (*tap_of.get(part.place(spike)? as usize)?)?;
            let into_window = part.ticks[spike] - anchor - taps[index].start;
            (0..taps[index].width).contains(&into_window).then(|| (index, part.times_ns[spike]))
        };
        let mut hits: Hits =
            (first_at(anchor + start)..first_at(anchor + end)).filter_map(hit).collect();
        hits.sort_unstable();
        hits.dedup_by_key(|hit| hit.0);
        hits
    };
    anchors.iter().map(of_occurrence).collect()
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

fn anchor_ns(hits: &Hits, offsets_ns: &[i64]) -> Option<i64> {
    median(hits.iter().map(|&(tap, time_ns)| time_ns - offsets_ns[tap]).collect())
}

pub fn median(mut values: Vec<i64>) -> Option<i64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable(middle).1)
}
