//! A neuron: its template, and the sights that it has had.

mod firing;
mod refining;

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::Level;
use firstsight_base::preset::{Origin, Verdict};
use firstsight_base::time::{NEVER_NS, from_seconds, seconds};
use firstsight_base::vector::LANES;

use crate::constants::MAX_VIEWS;
use crate::echo::Echo;
use crate::fit::{Outline, fit};
use crate::matching::{Hit, Match};
use crate::memory::Memory;
use crate::sight::Sight;
use crate::template::{Place, Template, USUAL};

/// What a neuron is told of the present.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub now_ns: i64,
    pub memory: &'a Memory,
    pub level: Level,
    pub threshold_nats: f32,
    /// In lengths of its pattern.
    pub inhibition_share: f32,
}

#[derive(Clone, Copy)]
pub struct Firing {
    pub best: Match,
    pub fired_ns: i64,
    pub due_ns: i64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Confirmation {
    pub pattern: u32,
    /// `None` if it was learned elsewhere.
    pub time_ns: Option<i64>,
}

#[derive(Clone)]
pub struct Neuron {
    pub number: u32,
    pub template: Arc<Template>,
    /// In time order.
    pub sights: Vec<Sight>,
    /// What its sights scored beyond chance, each by the template of those before it.
    pub evidence_nats: f32,
    pub confirmation: Option<Confirmation>,
    /// Until the occurrence is over.
    pub firing: Option<Firing>,
    pub refit_ns: Option<i64>,
    /// When it last settled on a sight, or else when it began to listen.
    pub last_ns: i64,
    pub quiet_until_ns: i64,
    /// The middle score of its latest sights.
    pub usual_nats: f32,
    pub speed_nats: [f32; LANES],
    pub fitted_sights: usize,
    /// How many sights it had when it last looked back.
    pub looked_back_at: usize,
    /// Offsets that a neuron which proved to be a piece of it had.
    pub piece_s: Option<[f32; 2]>,
    /// Its members' latest spikes.
    pub hits: Vec<Hit>,
    /// Of its pattern. Neither changes an event.
    pub origin: Origin,
    pub verdict: Verdict,
}

impl Neuron {
    fn new(number: u32, template: Template, sights: Vec<Sight>, now_ns: i64) -> Self {
        Self {
            number,
            template: Arc::new(template),
            speed_nats: speed_nats(&sights),
            fitted_sights: sights.len(),
            looked_back_at: 0,
            piece_s: None,
            sights,
            evidence_nats: 0.0,
            confirmation: None,
            firing: None,
            refit_ns: None,
            last_ns: now_ns,
            quiet_until_ns: now_ns,
            usual_nats: 0.0,
            hits: Vec::new(),
            origin: Origin::Repeat,
            verdict: Verdict::default(),
        }
    }

    /// From the two moments of an echo.
    pub fn build(number: u32, echo: &Echo, moment: Moment<'_>) -> Option<Self> {
        let half_s = seconds(echo.span_ns.end - echo.span_ns.start) as f32 / 2.0;
        let width_s = seconds(echo.tolerance_ns) as f32 / 2.0;
        let outline = Outline { core_s: [-half_s, half_s], width_s, members: echo.matches };
        let middle_ns = echo.span_ns.start.midpoint(echo.span_ns.end);
        let mut sights = [middle_ns - echo.lag_ns, middle_ns]
            .map(|anchor_ns| Sight::new(Place { anchor_ns, lane: USUAL }, 0.0));
        sights
            .iter_mut()
            .for_each(|it| it.widen(outline.surroundings_s(), moment.memory, moment.now_ns));
        let (template, anchor_s) = fit(&sights, outline, moment.memory.inputs())?;
        let mut neuron = Self::new(number, template, sights.into(), moment.now_ns);
        neuron.move_anchors(anchor_s);
        neuron.fitted_sights = 0;
        neuron.await_surroundings(moment.now_ns);
        Some(neuron)
    }

    /// For a pattern that was learned elsewhere.
    pub fn given(number: u32, template: Template, speed_nats: [f32; LANES]) -> Self {
        let confirmation = Some(Confirmation { pattern: number, time_ns: None });
        Self { confirmation, speed_nats, ..Self::new(number, template, Vec::new(), NEVER_NS) }
    }

    pub fn pattern(&self) -> Option<u32> {
        self.confirmation.map(|it| it.pattern)
    }

    pub fn length_ns(&self) -> i64 {
        from_seconds(self.template.length_s().into())
    }

    pub fn span_ns(&self, place: Place) -> Range<i64> {
        let Template { core_s: [first_s, last_s], width_s, .. } = *self.template;
        place.span_ns([first_s - width_s, last_s + width_s])
    }

    pub fn add_sight(&mut self, sight: Sight) {
        let at = self.sights.partition_point(|it| it.place.anchor_ns <= sight.place.anchor_ns);
        self.sights.insert(at, sight);
        let old = self.sights.len().saturating_sub(MAX_VIEWS);
        for at in [at, old.wrapping_sub(1)].into_iter().filter(|&at| at < old) {
            self.sights[at].view = None;
        }
        let mut scores: Vec<f32> =
            self.latest().iter().map(|it| it.nats).filter(|&nats| nats > 0.0).collect();
        scores.sort_by(f32::total_cmp);
        self.usual_nats = scores.get(scores.len() / 2).copied().unwrap_or_default();
    }

    pub fn latest(&self) -> &[Sight] {
        &self.sights[self.sights.len().saturating_sub(MAX_VIEWS)..]
    }

    fn latest_mut(&mut self) -> &mut [Sight] {
        let first = self.sights.len().saturating_sub(MAX_VIEWS);
        &mut self.sights[first..]
    }

    /// Whether it saw, or is seeing, an occurrence that overlaps the span.
    pub fn saw(&self, span_ns: &Range<i64>) -> bool {
        let mut spans_ns = self.places_near(span_ns.start).map(|it| self.span_ns(it));
        spans_ns.any(|own_ns| own_ns.start < span_ns.end && span_ns.start < own_ns.end)
    }

    /// Its sights on both sides of a time, and the one under way.
    pub fn places_near(&self, time_ns: i64) -> impl Iterator<Item = Place> {
        let next = self.sights.partition_point(|it| it.place.anchor_ns < time_ns);
        let near = self.sights.iter().skip(next.saturating_sub(1)).take(2).map(|it| it.place);
        near.chain(self.firing.map(|it| it.best.place))
    }

    pub fn viewed_spikes(&self) -> usize {
        self.latest().iter().map(Sight::viewed_spikes).sum()
    }

    /// Its template stays as it is until it has new sights to refine it from.
    pub fn drop_views(&mut self) {
        self.latest_mut().iter_mut().for_each(|sight| sight.view = None);
    }

    pub fn size_bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(self.sights.as_slice())
            + size_of_val(self.hits.as_slice())
            + self.template.size_bytes()
    }
}

/// The speeds that it has seen, and their neighbours, are likelier than the rest.
pub fn speed_nats(sights: &[Sight]) -> [f32; LANES] {
    let mut weights = [0.1; LANES];
    weights[USUAL] += 1.0;
    for lane in sights.iter().map(|sight| sight.place.lane) {
        for (near, weight) in [(lane.saturating_sub(1), 0.15), (lane, 0.7), (lane + 1, 0.15)] {
            weights[near.min(LANES - 1)] += weight;
        }
    }
    let total: f32 = weights.iter().sum();
    weights.map(|weight| libm::logf(weight / total))
}
