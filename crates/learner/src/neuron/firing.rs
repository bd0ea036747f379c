//! A neuron fires as soon as the spikes so far suffice, and settles on where the occurrence lay
//! once that is over.

use fearless_simd::Level;
use firstsight_base::time::{SECOND, from_seconds, seconds};
use firstsight_base::vector::LANES;

use super::{Firing, Moment, Neuron};
use crate::constants::{LEAST_SHARE_OF_USUAL, MAX_EVIDENCE_NATS, MIN_HITS};
use crate::matching::{Hit, Match, Scene, background_hz};
use crate::memory::{self, Spike};
use crate::sight::Sight;
use crate::template::{Place, STRETCHES};

impl Neuron {
    /// The log of the number of places at which it could have fired by chance in so long.
    fn chance_nats(&self, wait_ns: i64) -> f32 {
        let wait_s = (seconds(wait_ns) as f32).max(4.0 * self.template.length_s()).max(2.0);
        libm::logf(wait_s / (3.0 * self.template.width_s))
    }

    pub fn needed_nats(&self, moment: Moment<'_>) -> f32 {
        let silence_ns = moment.now_ns - self.last_ns;
        let wait_ns = match &self.sights[self.sights.len().saturating_sub(8)..] {
            [first, later @ .., last] => {
                (last.place.anchor_ns - first.place.anchor_ns) / (later.len() as i64 + 1)
            }
            _ => 10 * SECOND,
        };
        self.chance_nats(silence_ns.max(wait_ns)).max(LEAST_SHARE_OF_USUAL * self.usual_nats)
            + moment.threshold_nats
    }

    /// How far back an occurrence that is still going may have begun.
    pub(super) fn reach_ns(&self) -> i64 {
        let [first_s, last_s] = self.template.extent_s;
        from_seconds(((last_s - first_s) * STRETCHES[LANES - 1]).into())
    }

    /// Takes a spike of its `synapse`th member, which memory holds already. Gives whether it fires.
    pub fn hear(&mut self, spike: &Spike, synapse: usize, moment: Moment<'_>) -> bool {
        let from_ns = self.earliest_ns(spike.time_ns, moment);
        self.hits.drain(..self.hits.partition_point(|hit| hit.time_ns < from_ns));
        self.hits.push(Hit::new(spike, &self.template.synapses[synapse]));
        if self.firing.is_some() {
            return false;
        }
        self.firing = self.match_of_last_hit(moment, 0.0).map(|best| Firing {
            best,
            fired_ns: spike.time_ns,
            due_ns: best.place.time_ns(self.template.extent_s[1]).max(spike.time_ns),
        });
        self.firing.is_some()
    }

    /// The occurrence under way, if the spike that it has just heard takes its potential this far
    /// above the threshold.
    pub fn foresee(&self, moment: Moment<'_>, margin_nats: f32) -> Option<Match> {
        let may_reach = self.firing.is_some() || margin_nats < 0.0;
        may_reach.then(|| self.match_of_last_hit(moment, margin_nats))?
    }

    fn earliest_ns(&self, time_ns: i64, moment: Moment<'_>) -> i64 {
        (time_ns - self.reach_ns()).max(moment.memory.stretch_at(time_ns).start)
    }

    fn match_of_last_hit(&self, moment: Moment<'_>, margin_nats: f32) -> Option<Match> {
        let pin = self.hits.last()?;
        if self.hits.len() < MIN_HITS || pin.time_ns < self.quiet_until_ns {
            return None;
        }
        let spikes = memory::since(moment.memory.spikes(), self.earliest_ns(pin.time_ns, moment));
        let lately_s = self.template.length_s() + 4.0 * self.template.width_s;
        let lately = memory::since(spikes, pin.time_ns - from_seconds(lately_s.into())).len();
        let rate_hz = background_hz(&self.template, lately, lately_s, 0.5);
        let is_new = |it: &Match| {
            self.sights.last().is_none_or(|last| it.place.anchor_ns >= self.span_ns(last.place).end)
        };
        self.scene(spikes, &self.hits, rate_hz, moment.level)
            .best_at(pin, self.needed_nats(moment) + margin_nats)
            .filter(is_new)
    }

    pub(super) fn scene<'a>(
        &'a self,
        spikes: &'a [Spike],
        hits: &'a [Hit],
        background_hz: f32,
        level: Level,
    ) -> Scene<'a> {
        Scene {
            level,
            template: &self.template,
            speed_nats: &self.speed_nats,
            spikes,
            hits,
            background_hz,
        }
    }

    /// The best match near a place, among these spikes.
    pub fn match_near(
        &self,
        place: Place,
        spikes: &[Spike],
        least_nats: f32,
        level: Level,
    ) -> Option<Match> {
        let (template, span_ns) = (&*self.template, place.span_ns(self.template.extent_s));
        let slack_ns = (span_ns.end - span_ns.start) / 2;
        let own = memory::within(spikes, &span_ns).len();
        let rate_hz =
            background_hz(template, own, seconds(span_ns.end - span_ns.start) as f32, 1.0);
        let spikes =
            memory::within(spikes, &(span_ns.start - 2 * slack_ns..span_ns.end + 2 * slack_ns));
        let anchors_ns = place.anchor_ns - slack_ns..place.anchor_ns + slack_ns;
        self.scene(spikes, &Hit::all(spikes, template), rate_hz, level)
            .best_within(&anchors_ns, least_nats)
    }

    /// Gives the occurrence once it is over, unless the firing proves stray.
    pub fn settle(&mut self, moment: Moment<'_>) -> Option<Match> {
        let firing = self.firing.take()?;
        let mut span_ns = moment.memory.stretch_at(firing.fired_ns);
        span_ns.start =
            self.sights.last().map_or(span_ns.start, |it| it.place.anchor_ns.max(span_ns.start));
        let spikes = memory::within(moment.memory.spikes(), &span_ns);
        let mut best =
            self.match_near(firing.best.place, spikes, self.needed_nats(moment), moment.level)?;
        let due_ns = best.place.time_ns(self.template.core_s[1] + self.template.width_s);
        if due_ns > moment.now_ns && due_ns < firing.fired_ns + 2 * self.reach_ns() {
            self.firing = Some(Firing { best, due_ns, ..firing });
            return None;
        }
        // An occurrence that a gap cuts short is still of the stretch that it was heard in.
        best.place.anchor_ns =
            best.place.anchor_ns.min(span_ns.end - 1).min(moment.now_ns).max(span_ns.start);
        Some(best)
    }

    /// Whether a sight there would be new, and clear of the inhibition around the others.
    pub fn has_room_for(&self, place: Place, moment: Moment<'_>) -> bool {
        let (span_ns, quiet_ns) = (self.span_ns(place), self.inhibition_ns(moment));
        !self.saw(&(span_ns.start - quiet_ns..span_ns.end + quiet_ns))
    }

    fn inhibition_ns(&self, moment: Moment<'_>) -> i64 {
        from_seconds((moment.inhibition_share * self.template.length_s()).into())
    }

    pub fn see(&mut self, Match { place, nats }: Match, moment: Moment<'_>) {
        self.evidence_nats +=
            (nats - self.chance_nats(place.anchor_ns - self.last_ns)).clamp(0.0, MAX_EVIDENCE_NATS);
        self.last_ns = moment.now_ns;
        self.quiet_until_ns = place.time_ns(self.template.core_s[1]) + self.inhibition_ns(moment);
        self.add_sight(Sight::new(place, nats));
    }

    /// Takes its members' latest spikes from memory.
    pub fn recall(&mut self, moment: Moment<'_>) {
        let spikes = memory::since(moment.memory.spikes(), moment.now_ns - self.reach_ns());
        self.hits = Hit::all(spikes, &self.template);
    }
}
