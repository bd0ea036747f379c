//! After a sight, a neuron lines its sights up afresh and fits its template to them.

use std::sync::Arc;

use fearless_simd::Level;
use firstsight_base::time::seconds;
use firstsight_base::vector::LANES;

use super::{Moment, Neuron, speed_nats};
use crate::constants::{MAX_VIEWS, SIGHTS_TO_OVERRULE};
use crate::fit::{Outline, fit};
use crate::matching::{Hit, Match};
use crate::memory;
use crate::sight::Sight;
use crate::template::{Place, STRETCHES, Template, USUAL};

impl Neuron {
    /// It is refined once all that may belong to its last sight has been heard.
    pub fn await_surroundings(&mut self, now_ns: i64) {
        let end_s = Outline::of(&self.template).surroundings_s()[1];
        let due_ns =
            self.sights.last().map_or(now_ns, |last| last.place.time_ns(end_s).max(now_ns));
        self.refit_ns = self.refit_ns.or(Some(due_ns));
    }

    fn outline(&self) -> Outline {
        let outline = Outline::of(&self.template);
        let ([first_s, last_s], [from_s, to_s]) =
            (outline.core_s, self.piece_s.unwrap_or(outline.core_s));
        Outline { core_s: [first_s.min(from_s), last_s.max(to_s)], ..outline }
    }

    pub fn refine(&mut self, moment: Moment<'_>) {
        /// A new neuron looks back at once where that is this cheap.
        const FEW_SPIKES: usize = 2000;
        self.refit_ns = None;
        self.refit(moment);
        let members = self.template.synapses.iter();
        let is_cheap =
            members.map(|it| moment.memory.traces(it.channel).len()).sum::<usize>() < FEW_SPIKES;
        let is_young = self.looked_back_at < MAX_VIEWS && !self.is_given();
        if is_young
            && 2 * self.sights.len() >= 3 * self.looked_back_at
            && (is_cheap || self.sights.len() > 2)
        {
            self.look_back(moment);
            self.looked_back_at = self.sights.len();
            self.refit(moment);
        }
    }

    fn is_given(&self) -> bool {
        self.confirmation.is_some_and(|it| it.time_ns.is_none())
    }

    fn refit(&mut self, moment: Moment<'_>) {
        let surroundings_s = self.outline().surroundings_s();
        self.latest_mut()
            .iter_mut()
            .for_each(|it| it.widen(surroundings_s, moment.memory, moment.now_ns));
        let viewed = self.latest().iter().filter(|it| it.view.is_some()).count();
        let enough =
            if self.is_given() { SIGHTS_TO_OVERRULE } else { self.sights.len().min(MAX_VIEWS / 3) };
        let is_due =
            self.sights.len() > self.fitted_sights + (self.fitted_sights / 6).min(MAX_VIEWS / 3);
        if !is_due || viewed < enough {
            return;
        }
        self.fitted_sights = self.sights.len();
        if self.sights.len() > 2 {
            self.realign(moment.level);
        }
        if let Some((template, anchor_s)) =
            fit(self.latest(), self.outline(), moment.memory.inputs())
        {
            (self.template, self.piece_s) = (Arc::new(template), None);
            self.move_anchors(anchor_s);
            self.centre_speeds();
        }
        self.speed_nats = speed_nats(self.latest());
        self.recall(moment);
    }

    /// Adds the occurrences in memory that it missed. They are no evidence, as they made no prediction.
    fn look_back(&mut self, moment: Moment<'_>) {
        let (memory, reach_ns, template) = (moment.memory, self.reach_ns(), self.template.clone());
        let hits = Hit::all(memory::within(memory.spikes(), &(i64::MIN..self.last_ns)), &template);
        let (needed_nats, extent_s) =
            (self.needed_nats(moment), template.extent_s[1] - template.extent_s[0]);
        let usual_hz = memory.spikes().len() as f32
            / seconds(moment.now_ns - memory.spikes().first().map_or(0, |it| it.time_ns)).max(1e-3)
                as f32;
        let (mut first, mut end) = (0, 0);
        for pin in &hits {
            first +=
                hits[first..].iter().take_while(|it| it.time_ns < pin.time_ns - reach_ns).count();
            end += hits[end..].iter().take_while(|it| it.time_ns < pin.time_ns + reach_ns).count();
            let rate_hz = usual_hz.max(1.0 / extent_s);
            let scene = self.scene(memory.spikes(), &hits[first..end], rate_hz, moment.level);
            if self.saw(&(pin.time_ns..pin.time_ns + 1)) {
                continue;
            }
            let Some(rough) = scene.best_at(pin, needed_nats - 2.0) else { continue };
            let stretch_ns = memory.stretch_at(pin.time_ns);
            let found = self.match_near(
                rough.place,
                memory::within(memory.spikes(), &stretch_ns),
                needed_nats,
                moment.level,
            );
            let is_new = |it: &Match| {
                let anchor_ns = it.place.anchor_ns;
                stretch_ns.contains(&anchor_ns)
                    && anchor_ns < self.last_ns
                    && self.has_room_for(it.place, moment)
            };
            if let Some(Match { place, nats }) = found.filter(is_new) {
                self.add_sight(Sight::new(place, nats));
            }
        }
    }

    fn realign(&mut self, level: Level) {
        let realigned =
            |it: &Sight| self.match_near(it.place, &it.view.as_ref()?.spikes, 0.0, level);
        let matches: Vec<Option<Match>> = self.latest().iter().map(realigned).collect();
        for (sight, found) in self.latest_mut().iter_mut().zip(matches) {
            let is_seen = |it: &Match| {
                sight.view.as_ref().is_some_and(|view| view.span_ns.contains(&it.place.anchor_ns))
            };
            sight.place = found.filter(is_seen).map_or(sight.place, |it| it.place);
        }
    }

    fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        let firing = self.firing.iter_mut().map(|it| &mut it.best.place);
        self.sights.iter_mut().map(|it| &mut it.place).chain(firing)
    }

    pub(super) fn move_anchors(&mut self, offset_s: f32) {
        self.places_mut().for_each(|place| place.anchor_ns = place.time_ns(offset_s));
        self.sights.sort_by_key(|sight| sight.place.anchor_ns);
    }

    /// Its first sight may have been a slow or a fast one. The middle speed becomes the usual one.
    fn centre_speeds(&mut self) {
        let mut lanes: Vec<usize> = self.latest().iter().map(|it| it.place.lane).collect();
        lanes.sort_unstable();
        let Some(&middle) =
            lanes.get(lanes.len() / 2).filter(|&&it| it != USUAL && lanes.len() > 4)
        else {
            return;
        };
        let mut synapses = self.template.synapses.clone();
        for it in &mut synapses {
            (it.offset_s, it.width_s) =
                (it.offset_s * STRETCHES[middle], it.width_s * STRETCHES[middle]);
        }
        self.template =
            Arc::new(Template::new(synapses, self.template.width_s * STRETCHES[middle]));
        self.places_mut()
            .for_each(|it| it.lane = (it.lane + USUAL).saturating_sub(middle).min(LANES - 1));
    }
}
