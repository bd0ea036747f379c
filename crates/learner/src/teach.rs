//! A pattern in the learner's own terms, from occurrences that a search has found.

use std::sync::Arc;

use firstsight_base::preset::{LearnedMember, LearnedPattern};
use firstsight_base::recording::Recording;
use firstsight_base::time::seconds;
use firstsight_base::vector::{LANES, best_level};
use firstsight_pattern::{Occurrence, Origin, Pattern, Verdict};

use crate::background::{Background, channel_of, input_of};
use crate::constants::{MAX_LENGTH_S, MAX_VIEWS};
use crate::fit::{Outline, fit};
use crate::memory::{self, Spike};
use crate::neuron::{Neuron, speed_nats};
use crate::sight::{Sight, View};
use crate::template::{MIN_WIDTH_S, Place, STRETCHES, Synapse, Template};

/// Each fit can change the width threefold.
const FITS: usize = 4;

/// A pattern that has a member.
struct Taught<'a>(&'a Pattern);

impl Taught<'_> {
    /// Each member's input, and its offset from a detection.
    fn members_s(&self) -> impl Iterator<Item = (u32, f32)> {
        let middle_ns = self.0.middle_ns();
        self.0.members.iter().map(move |it| (it.input, seconds(it.offset_ns - middle_ns) as f32))
    }

    fn outline(&self) -> Outline {
        let offsets_s = self.members_s().map(|it| it.1.clamp(-MAX_LENGTH_S, MAX_LENGTH_S));
        let core_s =
            offsets_s.fold([0.0_f32; 2], |[first, last], it| [first.min(it), last.max(it)]);
        Outline {
            core_s,
            width_s: ((core_s[1] - core_s[0]) / 30.0).max(4.0 * MIN_WIDTH_S),
            members: self.0.members.len(),
        }
    }

    /// From all over the recording, and without the replays, which no lane is fast enough for.
    fn places(&self) -> Vec<Place> {
        let place = |&Occurrence { time_ns: anchor_ns, speed, .. }: &Occurrence| {
            let miss = |lane: &usize| (STRETCHES[*lane] * speed - 1.0).abs();
            let lane = (0..LANES).min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
            (miss(&lane) < 0.25).then_some(Place { anchor_ns, lane })
        };
        let all: Vec<Place> = self.0.occurrences.iter().filter_map(place).collect();
        let count = all.len().min(MAX_VIEWS);
        (0..count).map(|at| all[at * all.len() / count]).collect()
    }

    /// What the search says, for where the spikes that count say too little.
    fn plain_template(&self) -> Template {
        let Outline { core_s: [first_s, last_s], width_s, .. } = self.outline();
        let synapse = |(input, offset_s): (u32, f32)| Synapse {
            channel: channel_of(input, false),
            offset_s: offset_s.clamp(first_s, last_s),
            width_s,
            hit_share: 0.6,
            nats: 1.0,
            is_sure: true,
        };
        Template::new(self.members_s().map(synapse).collect(), width_s)
    }

    fn learn(&self, recording: &Recording, spikes: &[Spike]) -> LearnedPattern {
        let mut outline = self.outline();
        let sight = |place: Place| {
            let wanted_ns = place.span_ns(outline.surroundings_s());
            let mut observed_ns = recording.coverage.observed_in(wanted_ns).into_iter();
            let span_ns = observed_ns.find(|it| it.end > place.anchor_ns)?;
            let view = View { spikes: memory::within(spikes, &span_ns).to_vec(), span_ns };
            Some(Sight { view: Some(Arc::new(view)), ..Sight::new(place, 0.0) })
        };
        let sights: Vec<Sight> = self.places().into_iter().filter_map(sight).collect();
        let mut template = self.plain_template();
        for _ in 0..FITS {
            let Some((mut fitted, anchor_s)) = fit(&sights, outline, recording.names.len()) else {
                break;
            };
            // Its detections keep the search's times.
            fitted.synapses.iter_mut().for_each(|it| it.offset_s += anchor_s);
            outline.width_s = fitted.width_s;
            template = Template::new(fitted.synapses, fitted.width_s);
        }
        let neuron = Neuron::given(self.0.number, template, speed_nats(&sights));
        let score = |it: &Sight| Some(neuron.match_near(it.place, spikes, 0.0, best_level())?.nats);
        let mut scores: Vec<f32> = sights.iter().map(|it| score(it).unwrap_or_default()).collect();
        scores.sort_by(f32::total_cmp);
        let usual_nats = scores.get(scores.len() / 2).copied().unwrap_or_default();
        LearnedPattern {
            usual_nats,
            origin: self.0.origin,
            verdict: self.0.verdict.clone(),
            ..as_learned(self.0.number, &neuron.template, &neuron.speed_nats, |input| input)
        }
    }
}

/// The patterns' inputs are the recording's.
pub fn teach<'a>(
    recording: &Recording,
    patterns: impl Iterator<Item = &'a Pattern>,
) -> Vec<LearnedPattern> {
    let taught: Vec<Taught<'_>> =
        patterns.filter(|it| !it.members.is_empty()).map(Taught).collect();
    if taught.is_empty() {
        return Vec::new();
    }
    let spans_of = |pattern: &Taught<'_>| {
        let surroundings_s = pattern.outline().surroundings_s();
        pattern.places().into_iter().map(move |it| it.span_ns(surroundings_s))
    };
    let wanted_ns = firstsight_base::recording::joined(taught.iter().flat_map(spans_of).collect());
    let (mut background, mut spikes) = (Background::default(), Vec::new());
    for (&time_ns, &input) in recording.times_ns.iter().zip(&recording.inputs) {
        if let Some((channel, share)) = background.hear(input, time_ns - recording.first_ns())
            && firstsight_base::recording::holds(&wanted_ns, time_ns)
        {
            spikes.push(Spike { time_ns, channel, share });
        }
    }
    taught.iter().map(|it| it.learn(recording, &spikes)).collect()
}

pub fn as_learned(
    number: u32,
    template: &Template,
    speed_nats: &[f32; LANES],
    id_of: impl Fn(u32) -> u32,
) -> LearnedPattern {
    let member = |it: &Synapse| LearnedMember {
        input: id_of(input_of(it.channel)),
        is_burst: it.channel != channel_of(input_of(it.channel), false),
        offset_s: it.offset_s,
        width_s: it.width_s,
        hit_share: it.hit_share,
        nats: it.nats,
        is_sure: it.is_sure,
    };
    LearnedPattern {
        number,
        also: Vec::new(),
        width_s: template.width_s,
        usual_nats: 0.0,
        speed_nats: *speed_nats,
        members: template.synapses.iter().map(member).collect(),
        origin: Origin::Repeat,
        verdict: Verdict::default(),
    }
}
