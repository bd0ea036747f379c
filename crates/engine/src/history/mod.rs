//! What happened: events, occurrences and the neurons' lives, with scores drawn from them.

mod answer;
mod checkup;
mod epochs;
mod patterns;
mod recall;
mod saved;
mod score;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use firstsight_base::preset::Settings;
use firstsight_base::recording::{Labels, Occurrence, PatternId};
use firstsight_pattern::PatternList;
use serde::{Deserialize, Serialize};

pub use answer::{ANSWER_STREAK, Learning};
pub use checkup::{Checkup, Trouble};
pub use recall::debuts_ns;
pub use saved::SavedHistory;
pub use score::{EpochScores, Score, Verdict};

use crate::network::{Event, EventKind};

/// Events and generated occurrences kept. The `continual` preset makes about 140 a second.
pub const BUDGET_RECORDS: usize = 400_000;
/// Where neurons sleep, so that `lifelong` always has its last hour.
const LIFELONG_BUDGET_RECORDS: usize = 700_000;

/// What a stretch of simulation adds to a history.
#[derive(Clone, Debug, Default)]
pub struct Records {
    pub events: Vec<Event>,
    pub occurrences: Vec<Occurrence>,
    /// Only where neurons sleep, as no event tells of that.
    pub awake_at_epoch_ends: Vec<(i64, u32)>,
    /// The one-pass learner's events as it gave them, with their patterns. No history keeps these.
    pub of_learner: Vec<firstsight_learner::Event>,
}

/// A neuron that was not cancelled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Life {
    pub number: u32,
    /// `None` for one that was there from the start.
    pub built_ns: Option<i64>,
    /// Spikes from before the history's start.
    pub forgotten_spikes: usize,
    /// The generated pattern during which it was built, where that is before the start.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pattern: Option<PatternId>,
    /// When the one-pass learner confirmed it. The far past, if it was there from the start.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confirmed_ns: Option<i64>,
    #[serde(skip)]
    pub pruned_ns: Option<i64>,
    #[serde(skip)]
    pub spikes_ns: Vec<i64>,
}

impl Life {
    fn new(number: u32, built_ns: Option<i64>) -> Self {
        Self {
            number,
            built_ns,
            forgotten_spikes: 0,
            pattern: None,
            confirmed_ns: None,
            pruned_ns: None,
            spikes_ns: Vec::new(),
        }
    }

    pub fn is_alive(&self, now_ns: i64) -> bool {
        self.built_ns.is_none_or(|built_ns| built_ns < now_ns)
            && self.pruned_ns.is_none_or(|pruned_ns| pruned_ns >= now_ns)
    }

    pub fn spikes_in(&self, span_ns: Range<i64>) -> &[i64] {
        within(&self.spikes_ns, span_ns, |&time_ns| time_ns)
    }

    pub fn spike_count(&self, now_ns: i64) -> usize {
        self.forgotten_spikes + self.spikes_in(i64::MIN..now_ns).len()
    }

    /// With pruning off, a neuron passes at its first spike.
    pub fn spikes_to_pass(&self, settings: &Settings) -> usize {
        self.built_ns.map_or(0, |_| settings.pruning.min_spikes.max(1) as usize)
    }

    /// When it passed its trial, if it ever does. The far past, if that is before the history.
    pub fn passed_ns(&self, settings: &Settings) -> Option<i64> {
        if settings.offers().patterns {
            return self.confirmed_ns;
        }
        let index = self.spikes_to_pass(settings).checked_sub(self.forgotten_spikes + 1);
        index.map_or(Some(i64::MIN), |index| self.spikes_ns.get(index).copied())
    }

    /// Whether it was built in the span, or spiked there as often as a trial asks. A neuron whose
    /// pattern has gone still gives a stray spike now and then.
    pub fn is_at_work(&self, span_ns: Range<i64>, settings: &Settings) -> bool {
        if settings.offers().patterns {
            return self.has_passed(span_ns.end, settings);
        }
        self.built_ns.is_some_and(|built_ns| built_ns >= span_ns.start)
            || self.spikes_in(span_ns).len() >= self.spikes_to_pass(settings).max(1)
    }

    pub fn has_passed(&self, now_ns: i64, settings: &Settings) -> bool {
        self.passed_ns(settings).is_some_and(|passed_ns| passed_ns < now_ns)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Growth {
    pub alive: u32,
    pub constructed: u32,
}

/// Every query at `now_ns` sees what happened strictly before it.
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    /// The history is whole from the start up to the end.
    start_ns: i64,
    end_ns: i64,
    events: Vec<Event>,
    lives: BTreeMap<u32, Life>,
    /// The neurons alive at the end.
    survivors: BTreeSet<u32>,
    longest_trial_ns: i64,
    /// The first entry is from before the start.
    growth: Vec<(i64, Growth)>,
    /// In order of their starts.
    occurrences: Vec<Occurrence>,
    longest_occurrence_ns: i64,
    /// Labels' names. With these, every occurrence is known in advance and none is dropped.
    label_names: Option<Labels>,
    /// Those that the learner has confirmed, as the user knows them.
    patterns: Arc<PatternList>,
    /// How far outside a label their detections count. `None` where they are their own labels.
    slack_ns: Option<i64>,
    epochs: Vec<EpochScores>,
    /// Whether neurons sleep.
    is_lifelong: bool,
}

impl History {
    pub fn new(start_ns: i64, initial_neurons: impl Iterator<Item = u32>) -> Self {
        Self::starting_with(
            start_ns,
            initial_neurons.map(|number| Life::new(number, None)).collect(),
            0,
        )
    }

    /// Each of the one-pass learner's neurons comes with whether it is confirmed.
    pub fn of_learner(start_ns: i64, neurons: impl Iterator<Item = (u32, bool)>) -> Self {
        let life = |(number, is_confirmed): (u32, bool)| Life {
            confirmed_ns: is_confirmed.then_some(i64::MIN),
            ..Life::new(number, None)
        };
        Self::starting_with(start_ns, neurons.map(life).collect(), 0)
    }

    fn starting_with(start_ns: i64, lives: Vec<Life>, constructed: u32) -> Self {
        Self {
            start_ns,
            end_ns: start_ns,
            events: Vec::new(),
            survivors: lives.iter().map(|life| life.number).collect(),
            growth: vec![(i64::MIN, Growth { alive: lives.len() as u32, constructed })],
            lives: lives.into_iter().map(|life| (life.number, life)).collect(),
            longest_trial_ns: 0,
            occurrences: Vec::new(),
            longest_occurrence_ns: 0,
            label_names: None,
            patterns: Arc::default(),
            slack_ns: None,
            epochs: Vec::new(),
            is_lifelong: false,
        }
    }

    /// Suits it to a run that starts with these settings.
    pub fn fit(&mut self, settings: &Settings) {
        self.is_lifelong = settings.memory.sleep;
    }

    /// Replaces the occurrences by a recording's.
    pub fn set_labels(&mut self, labels: &Labels) {
        self.occurrences.clear();
        self.longest_occurrence_ns = 0;
        self.add_occurrences(&labels.occurrences);
        self.label_names = Some(Labels { names: labels.names.clone(), occurrences: Vec::new() });
    }

    /// Extends the history to `end_ns`. Records that it holds already, from a replay, are skipped.
    pub fn append(&mut self, records: &Records, end_ns: i64) {
        let new_ns = self.end_ns..i64::MAX;
        self.add_occurrences(within(&records.occurrences, new_ns.clone(), |o| o.start_ns));
        within(&records.events, new_ns, |event| event.time_ns)
            .iter()
            .for_each(|&event| self.add(event));
        self.end_ns = self.end_ns.max(end_ns);
        self.keep_within(if self.is_lifelong { LIFELONG_BUDGET_RECORDS } else { BUDGET_RECORDS });
    }

    fn add_occurrences(&mut self, occurrences: &[Occurrence]) {
        let lengths_ns =
            occurrences.iter().map(|occurrence| occurrence.end_ns - occurrence.start_ns);
        self.longest_occurrence_ns = lengths_ns.fold(self.longest_occurrence_ns, i64::max);
        self.occurrences.extend(occurrences);
    }

    fn add(&mut self, event: Event) {
        self.events.push(event);
        self.follow(event);
    }

    /// Brings the lives and the growth up to date.
    fn follow(&mut self, Event { time_ns, kind, neuron }: Event) {
        let mut constructed = self.growth(i64::MAX).constructed;
        match (kind, self.lives.get_mut(&neuron)) {
            (EventKind::Construct, _) => {
                self.lives.insert(neuron, Life::new(neuron, Some(time_ns)));
                self.survivors.insert(neuron);
                constructed = constructed.saturating_add(1);
            }
            (EventKind::Cancel, _) => {
                self.lives.remove(&neuron);
                self.survivors.remove(&neuron);
                constructed = constructed.saturating_sub(1);
            }
            (EventKind::Prune, Some(life)) => {
                life.pruned_ns = Some(time_ns);
                self.longest_trial_ns =
                    self.longest_trial_ns.max(time_ns - life.built_ns.unwrap_or(time_ns));
                self.survivors.remove(&neuron);
            }
            (EventKind::Spike, Some(life)) => return life.spikes_ns.push(time_ns),
            (EventKind::Confirm, Some(life)) => return life.confirmed_ns = Some(time_ns),
            (_, None) => return,
        }
        self.growth.push((time_ns, Growth { alive: self.survivors.len() as u32, constructed }));
    }

    /// Past the budget, drops the oldest quarter.
    fn keep_within(&mut self, budget: usize) {
        let generated = if self.label_names.is_some() { &[][..] } else { &self.occurrences };
        if self.events.len() + generated.len() <= budget {
            return;
        }
        let start_ns = if self.events.len() > generated.len() {
            self.events[self.events.len() / 4].time_ns + 1
        } else {
            generated[generated.len() / 4].start_ns
        };
        self.forget_before(start_ns);
    }

    /// The old lives go before the new ones are made, or a long history would be held twice.
    pub fn forget_before(&mut self, start_ns: i64) {
        let span_ns = start_ns.max(self.start_ns)..self.end_ns;
        let frame = self.eventless_excerpt(span_ns.clone());
        let mut events = std::mem::take(&mut self.events);
        *self = Self { epochs: std::mem::take(&mut self.epochs), ..frame };
        events.retain(|event| span_ns.contains(&event.time_ns));
        events.iter().for_each(|&event| self.follow(event));
        self.events = events;
    }

    /// The history as it was at `end_ns`.
    pub fn until(&self, end_ns: i64) -> Self {
        let end_ns = end_ns.max(self.start_ns);
        Self { epochs: self.epochs_until(end_ns), ..self.excerpt(self.start_ns..end_ns) }
    }

    fn excerpt(&self, span_ns: Range<i64>) -> Self {
        let mut excerpt = self.eventless_excerpt(span_ns.clone());
        self.events(span_ns).iter().for_each(|&event| excerpt.add(event));
        excerpt
    }

    fn eventless_excerpt(&self, span_ns: Range<i64>) -> Self {
        let start_ns = span_ns.start;
        let mut excerpt = Self::starting_with(
            start_ns,
            self.lives_entering(start_ns),
            self.growth(start_ns).constructed,
        );
        excerpt.label_names.clone_from(&self.label_names);
        excerpt.is_lifelong = self.is_lifelong;
        (excerpt.patterns, excerpt.slack_ns) = (self.patterns.clone(), self.slack_ns);
        let kept_ns = if self.label_names.is_some() {
            i64::MIN..i64::MAX
        } else {
            self.reach(span_ns.clone())
        };
        excerpt
            .add_occurrences(within(&self.occurrences, kept_ns, |occurrence| occurrence.start_ns));
        excerpt.end_ns = span_ns.end;
        excerpt
    }

    /// The neurons alive at `start_ns`, as a history that starts there knows them.
    fn lives_entering(&self, start_ns: i64) -> Vec<Life> {
        let entering = |life: &Life| Life {
            forgotten_spikes: life.spike_count(start_ns),
            pattern: self.cradle(life).filter(|_| self.label_names.is_none()),
            confirmed_ns: life.confirmed_ns.filter(|&confirmed_ns| confirmed_ns < start_ns),
            ..Life::new(life.number, life.built_ns)
        };
        let mut lives: Vec<Life> = self.alive(start_ns).into_iter().map(entering).collect();
        // Those about to be cancelled have left no life, but their events still need one.
        let mut known: BTreeSet<u32> = lives.iter().map(|life| life.number).collect();
        let expected = self.growth(start_ns).alive as usize;
        for event in self.events(start_ns..i64::MAX) {
            if lives.len() >= expected {
                break;
            }
            if known.insert(event.neuron) && event.kind != EventKind::Construct {
                lives.push(Life::new(event.neuron, Some(start_ns - 1)));
            }
        }
        lives
    }

    /// Roughly, with the lives and the growth that follow from the events.
    pub fn size_bytes(&self) -> usize {
        3 * size_of_val(self.events.as_slice())
            + size_of_val(self.occurrences.as_slice())
            + 2 * self.lives.len() * size_of::<Life>()
    }

    pub fn start_ns(&self) -> i64 {
        self.start_ns
    }

    pub fn end_ns(&self) -> i64 {
        self.end_ns
    }

    pub fn events(&self, span_ns: Range<i64>) -> &[Event] {
        within(&self.events, span_ns, |event| event.time_ns)
    }

    pub fn life(&self, number: u32) -> Option<&Life> {
        self.lives.get(&number)
    }

    /// In order of number. Neurons that are later cancelled are left out.
    pub fn alive(&self, now_ns: i64) -> Vec<&Life> {
        let soon = self.events(now_ns..now_ns.saturating_add(self.longest_trial_ns + 1));
        let pruned_soon =
            soon.iter().filter(|event| event.kind == EventKind::Prune).map(|event| &event.neuron);
        let candidates =
            self.survivors.iter().chain(pruned_soon).filter_map(|&number| self.life(number));
        let mut alive: Vec<&Life> = candidates.filter(|life| life.is_alive(now_ns)).collect();
        alive.sort_by_key(|life| life.number);
        alive
    }

    pub fn growth(&self, now_ns: i64) -> Growth {
        self.growth_from(now_ns)[0].1
    }

    /// Without the neurons that are about to be cancelled, which would make a curve flicker.
    pub fn lasting_growth(&self, now_ns: i64) -> Growth {
        let steps = self.growth_from(now_ns);
        let cancelled =
            steps.windows(2).take_while(|pair| pair[1].1.constructed < pair[0].1.constructed);
        steps[cancelled.count()].1
    }

    /// How many neurons are alive and past their trial at any time.
    pub fn kept_counter(&self, settings: &Settings) -> impl Fn(i64) -> usize + use<> {
        let kept = self.lives.values().filter_map(|life| {
            Some((life.passed_ns(settings)?, life.pruned_ns.unwrap_or(i64::MAX)))
        });
        let (mut passed_ns, mut pruned_ns): (Vec<i64>, Vec<i64>) = kept.unzip();
        passed_ns.sort_unstable();
        pruned_ns.sort_unstable();
        move |now_ns| {
            passed_ns
                .partition_point(|&it| it < now_ns)
                .saturating_sub(pruned_ns.partition_point(|&it| it < now_ns))
        }
    }

    fn growth_from(&self, now_ns: i64) -> &[(i64, Growth)] {
        &self.growth[self.growth.partition_point(|&(time_ns, _)| time_ns < now_ns).max(1) - 1..]
    }

    /// Whether a neuron is worth a row of its own. Many that were built on noise spike just once.
    pub fn shows_promise(&self, life: &Life, now_ns: i64, settings: &Settings) -> bool {
        let answers_its_cradle = || {
            let cradle = self.birth_occurrence(life)?;
            let answered = self.occurrence_at(*life.spikes_in(i64::MIN..now_ns).first()?)?;
            Some(answered.pattern == cradle.pattern && answered != cradle)
        };
        life.has_passed(now_ns, settings)
            || life.spike_count(now_ns) > 2
            || !settings.offers().patterns && answers_its_cradle() == Some(true)
    }

    /// The starts that an occurrence may have if it overlaps the span.
    fn reach(&self, span_ns: Range<i64>) -> Range<i64> {
        span_ns.start.saturating_sub(self.longest_occurrence_ns)..span_ns.end
    }

    /// Those that overlap the span, in order of their starts.
    pub fn occurrences(&self, span_ns: Range<i64>) -> impl DoubleEndedIterator<Item = &Occurrence> {
        let near = within(&self.occurrences, self.reach(span_ns.clone()), |occurrence| {
            occurrence.start_ns
        });
        near.iter().filter(move |occurrence| occurrence.end_ns > span_ns.start)
    }

    /// Those that hold this instant once extended by the grace, the latest first.
    pub fn occurrences_at(&self, time_ns: i64, grace_ns: i64) -> impl Iterator<Item = &Occurrence> {
        self.occurrences(time_ns - grace_ns..time_ns + 1).rev()
    }

    /// The occurrence that a neuron's spike answers.
    pub fn answered(&self, neuron: u32, time_ns: i64, grace_ns: i64) -> Option<&Occurrence> {
        self.label_marked(neuron, time_ns).or_else(|| self.occurrences_at(time_ns, grace_ns).next())
    }

    /// Its pattern, and the time since it began. A learner may fire before that.
    pub fn latency_ms(&self, neuron: u32, time_ns: i64, grace_ns: i64) -> Option<(PatternId, f64)> {
        let occurrence = self.answered(neuron, time_ns, grace_ns)?;
        Some((
            occurrence.pattern,
            firstsight_base::time::milliseconds(time_ns - occurrence.start_ns),
        ))
    }

    /// The patterns that occur in the span, each with its longest occurrence.
    pub fn pattern_lengths_ns(&self, span_ns: Range<i64>) -> BTreeMap<PatternId, i64> {
        let mut lengths_ns = BTreeMap::new();
        for occurrence in self.occurrences(span_ns) {
            let longest_ns = lengths_ns.entry(occurrence.pattern).or_insert(0);
            *longest_ns = (occurrence.end_ns - occurrence.start_ns).max(*longest_ns);
        }
        lengths_ns
    }

    /// Whether anything says where the patterns are.
    pub fn can_score(&self) -> bool {
        self.label_names
            .as_ref()
            .is_none_or(|it| !it.names.is_empty() || !self.occurrences.is_empty())
    }

    pub fn pattern_name(&self, pattern: PatternId) -> String {
        self.label_names.as_ref().map_or_else(|| pattern.generated_name(), |it| it.name(pattern))
    }
}

/// The items of a list in time order that fall in the span.
pub fn within<T>(items: &[T], span_ns: Range<i64>, time_ns: impl Fn(&T) -> i64) -> &[T] {
    let items = &items[items.partition_point(|item| time_ns(item) < span_ns.start)..];
    &items[..items.partition_point(|item| time_ns(item) < span_ns.end)]
}
