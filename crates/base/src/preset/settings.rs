//! Every parameter, with the paper's value and its valid range.

use super::parameter::{Effect, FLAG, Field, Kind, Parameter};
use crate::error::Error;
use crate::time::MS;

/// Declares each group's struct, its defaults and its rows of [`PARAMETERS`] in one place.
macro_rules! settings {
    ($($group:ident: $Group:ident {$(
        $field:ident: $type:ty = $paper:expr, $kind:expr, slider $low:literal..$high:literal,
        $effect:ident, $label:literal, $unit:literal, $help:literal;
    )*})*) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct Settings {
            $(pub $group: $Group,)*
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq)]
            pub struct $Group {
                $(#[doc = $help] pub $field: $type,)*
            }

            impl Default for $Group {
                fn default() -> Self {
                    Self { $($field: $paper,)* }
                }
            }
        )*

        pub static PARAMETERS: &[Parameter] = &[$($(Parameter {
            key: concat!(stringify!($group), ".", stringify!($field)),
            label: $label,
            unit: $unit,
            help: $help,
            kind: $kind,
            slider: ($low as f64, $high as f64),
            effect: Effect::$effect,
            read: |settings| settings.$group.$field.to_value(),
            write: |settings, value| settings.$group.$field = Field::from_value(value),
        },)*)*];
    };
}

const fn real(min: f64, max: f64) -> Kind {
    Kind::Real { min, max }
}

const fn count(min: u32, max: u32) -> Kind {
    Kind::Count { min: min as f64, max: max as f64 }
}

const fn count_or_none(min: u32, max: u32) -> Kind {
    Kind::CountOrNone { min: min as f64, max: max as f64 }
}

/// What starts a construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Proxy,
    Clock,
    Count,
    Off,
}

impl Trigger {
    const ALL: &[Self] = &[Self::Proxy, Self::Clock, Self::Count, Self::Off];
    const KIND: Kind = Kind::Choice(&["proxy", "clock", "count", "off"]);
}

impl Field for Trigger {
    fn to_value(&self) -> f64 {
        f64::from(*self as u8)
    }
    fn from_value(value: f64) -> Self {
        Self::ALL[value as usize]
    }
}

settings! {
    neuron: NeuronSettings {
        threshold: f64 = 550.0, real(0.01, 1e6), slider 1..1200, AtOnce,
            "Threshold", "", "The potential at which a neuron spikes, and the proxy too.";
        membrane_tau_ms: f64 = 10.0, real(0.1, 1e5), slider 1..50, AtRestart,
            "Membrane time constant", "ms", "How slowly the potential decays; it rises four times as fast.";
        refractory_ms: f64 = 5.0, real(0.1, 1e6), slider 1..50, AtOnce,
            "Refractory time", "ms", "How long a neuron cannot spike after a spike or its construction.";
        lateral_inhibition: f64 = 0.25, real(0.0, 10.0), slider 0..1, AtOnce,
            "Lateral inhibition", "θ", "How far each spike pushes the other neurons down, in thresholds.";
        reset_slow: f64 = -2.0, real(-20.0, 0.0), slider -6..0, AtOnce,
            "Slow reset", "θ", "The slow part of the potential just after a spike, in thresholds.";
        reset_fast: f64 = 4.0, real(0.0, 20.0), slider 0..8, AtOnce,
            "Fast reset", "θ", "The fast part of the potential just after a spike, in thresholds.";
    }
    construction: ConstructionSettings {
        trigger: Trigger = Trigger::Proxy, Trigger::KIND, slider 0..0, AtOnce,
            "Trigger", "", "What builds a neuron: a spike of the proxy, a clock, a count of active inputs, or nothing.";
        total_weight: u32 = 450, count(1, 1_000_000), slider 1..1000, AtOnce,
            "Total weight", "inputs", "How many of the inputs that spiked last get weight 1 in a new neuron.";
        inhibition_window_ms: f64 = 15.0, real(0.0, 1e6), slider 0..100, AtOnce,
            "Inhibition window", "ms", "How long after a spike or a construction no neuron is built.";
        cancel_window_ms: f64 = 15.0, real(0.0, 1e6), slider 0..100, AtOnce,
            "Cancel window", "ms", "A new neuron is cancelled if another one spikes this soon after.";
        limit: Option<u32> = Some(500), count_or_none(0, 1_000_000_000), slider 0..2000, AtOnce,
            "Construction limit", "", "How many constructions may stand, pruned ones included.";
        proxy_weight: f64 = 0.5, real(0.0, 1.0), slider 0..1, AtOnce,
            "Proxy weight", "", "The weight of every input to the proxy.";
        clock_start_ms: f64 = 60.0, real(0.0, 1e9), slider 0..1000, AtOnce,
            "Clock start", "ms", "With the clock trigger, when the first neuron is built.";
        clock_period_ms: f64 = 10.0, real(0.1, 1e9), slider 1..1000, AtOnce,
            "Clock period", "ms", "With the clock trigger, the time between constructions.";
    }
    pruning: PruningSettings {
        min_spikes: u32 = 5, count(0, 1_000_000), slider 0..50, AtOnce,
            "Spikes to survive", "spikes", "How often a new neuron must spike to be kept; 0 turns pruning off.";
        window_s: f64 = 5.0, real(0.001, 1e7), slider 0.1..30, AtOnce,
            "Trial window", "s", "How long a new neuron has to show those spikes.";
    }
    plasticity: PlasticitySettings {
        potentiation: f64 = 0.03125, real(0.0, 1.0), slider 0..0.2, AtOnce,
            "Potentiation A+", "", "The most that one spike pair strengthens a synapse; 0 turns STDP off.";
        depression_ratio: f64 = 0.85, real(0.0, 10.0), slider 0..2, AtOnce,
            "Depression A−/A+", "", "The size of depression relative to potentiation.";
        potentiation_tau_ms: f64 = 16.8, real(0.1, 1e6), slider 1..100, AtOnce,
            "Potentiation τ+", "ms", "How far back an input spike still earns potentiation.";
        depression_tau_ms: f64 = 33.7, real(0.1, 1e6), slider 1..100, AtOnce,
            "Depression τ−", "ms", "How long after a neuron's spike an input spike is still depressed.";
    }
    sparse: SparseSettings {
        time_scale: f64 = 1.0, real(0.001, 1e5), slider 0.1..200, AtRestart,
            "Time scale", "×", "Stretches every time constant and window of the network.";
        cross_between_inputs: bool = false, FLAG, slider 0..0, AtOnce,
            "Spike between inputs", "", "Whether a neuron spikes the moment it crosses its threshold, or at the next input spike.";
        saturate: bool = false, FLAG, slider 0..0, AtOnce,
            "Saturating inputs", "", "Whether a spike only tops up its input's trace, so that a burst counts little more than one spike.";
        threshold_share: f64 = 0.0, real(0.0, 2.0), slider 0..1, AtOnce,
            "Own threshold", "", "A new neuron's threshold as a share of its potential at birth; 0 gives it the common one.";
        min_inputs: u32 = 10, count(1, 1_000_000), slider 1..100, AtOnce,
            "Inputs to build", "inputs", "With the count trigger, how many inputs must spike within the count window.";
        count_window_ms: f64 = 10.0, real(0.1, 1e6), slider 1..50, AtOnce,
            "Count window", "ms", "With the count trigger, the inputs that spiked this recently are counted and get weight 1.";
        spikes_renew_trial: bool = false, FLAG, slider 0..0, AtOnce,
            "Spikes renew the trial", "", "Whether each spike starts the trial window again, for patterns that seldom return.";
    }
    network: NetworkSettings {
        initial_neurons: u32 = 0, count(0, 2000), slider 0..50, AtRestart,
            "Initial neurons", "", "Neurons with random weights that are there from the start and never pruned.";
        max_neurons: u32 = 1000, count(1, 2000), slider 1..2000, AtOnce,
            "Neuron cap", "", "Construction waits while this many neurons are simulated.";
    }
    memory: MemorySettings {
        sleep: bool = false, FLAG, slider 0..0, AtRestart,
            "Sleep in memory", "", "Whether a neuron is simulated only while the input resembles what it has learned.";
        wake_deviations: f64 = 8.0, real(0.0, 100.0), slider 2..12, AtOnce,
            "Likeness to wake", "σ", "How far above chance a sleeper's strong inputs must have spiked for it to wake.";
        wake_share: f64 = 0.3, real(0.0, 1.0), slider 0..1, AtOnce,
            "Or share to wake", "", "This share of the way from chance to all of them is enough too, as few inputs allow few deviations.";
        screen_ms: f64 = 2.0, real(0.5, 1e4), slider 1..20, AtOnce,
            "Screening period", "ms", "How often the sleepers are held against the input.";
        recent_ms: f64 = 5.0, real(0.5, 1e4), slider 1..30, AtOnce,
            "Screening window", "ms", "The inputs that spiked this recently are those that a sleeper is held against.";
        wake_ms: f64 = 20.0, real(0.0, 1e6), slider 0..100, AtOnce,
            "Awake after waking", "ms", "How long a woken neuron has to spike before it sleeps again.";
        linger_ms: f64 = 20.0, real(0.0, 1e7), slider 0..1000, AtOnce,
            "Awake after a spike", "ms", "How long a neuron stays awake after it spikes.";
        quiet_ms: f64 = 175.0, real(0.0, 1e7), slider 0..300, AtOnce,
            "Asleep after birth", "ms", "A neuron this young is not woken, as the input still echoes the moment of its birth.";
        answered_ms: f64 = 60.0, real(0.0, 1e7), slider 0..200, AtOnce,
            "Answered for", "ms", "For this long after any spike, only proven neurons are woken.";
        proven_spikes: u32 = 3, count(0, 1_000_000), slider 0..20, AtOnce,
            "Spikes to be proven", "spikes", "After this many spikes a neuron is woken even if another has just answered.";
        budget_mb: f64 = 32.0, real(0.001, 128.0), slider 1..128, AtOnce,
            "Memory budget", "MB", "Past this, the sleepers that have gone longest without a spike are forgotten.";
        plastic_spikes: Option<u32> = None, count_or_none(0, 1_000_000), slider 0..200, AtOnce,
            "Spikes to consolidate", "spikes", "After this many spikes a neuron stops learning, and is no longer inhibited by others.";
    }
    learner: LearnerSettings {
        on: bool = false, FLAG, slider 0..0, AtRestart,
            "One-pass learner", "", "Whether the learner for recorded spikes runs in place of the paper's network.";
        threshold_nats: f64 = 2.0, real(-10.0, 1000.0), slider -4..20, AtOnce,
            "Threshold", "nats", "How far above chance a neuron's potential must be for it to fire. Each nat makes the pattern 2.7 times as likely against chance.";
        inhibition_share: f64 = 0.1, real(0.0, 1000.0), slider 0..10, AtOnce,
            "Inhibition window", "× length", "How long a neuron cannot fire after an occurrence, in lengths of its pattern.";
        trial_s: f64 = 240.0, real(0.001, 1e7), slider 1..600, AtOnce,
            "Pruning after", "s", "A neuron that is not yet confirmed is pruned once it has seen nothing for this long.";
        hold: bool = false, FLAG, slider 0..0, AtOnce,
            "Hold learning", "", "Whether neurons go on firing, but none is built, changed, confirmed or pruned.";
    }
    input: InputSettings {
        count: u32 = 2000, count(2, 100_000), slider 100..10000, AtRestart,
            "Inputs", "", "How many inputs the generator simulates.";
        patterns: u32 = 3, count(0, 100), slider 0..12, AtRestart,
            "Patterns", "", "How many patterns are hidden in each epoch.";
        segment_share: f64 = 1.0 / 3.0, real(0.0, 1.0), slider 0..1, AtRestart,
            "Segments with a pattern", "", "The share of segments that hold a pattern.";
        member_share: f64 = 0.5, real(0.0, 1.0), slider 0..1, AtRestart,
            "Inputs in a pattern", "", "The share of inputs that take part in each pattern.";
        jitter_ms: f64 = 1.0, real(0.0, 250.0), slider 0..10, AtOnce,
            "Jitter", "ms", "The standard deviation by which each pattern spike is moved.";
        noise_hz: f64 = 10.0, real(0.0, 500.0), slider 0..50, AtOnce,
            "Noise", "Hz", "The rate of Poisson spikes added to every input.";
        segment_ms: u32 = 50, count(5, 1000), slider 10..200, AtRestart,
            "Segment length", "ms", "The length of a segment, and so of a pattern.";
        epoch_s: f64 = 225.0, real(1.0, 10_000.0), slider 5..600, AtRestart,
            "Epoch length", "s", "The length of an epoch, rounded to whole segments.";
        epochs: Option<u32> = Some(3), count_or_none(1, 100_000), slider 1..20, AtOnce,
            "Epochs", "", "How many epochs the run lasts.";
        fresh_epochs: bool = false, FLAG, slider 0..0, AtRestart,
            "New patterns each epoch", "", "Whether each epoch has new background and patterns, or repeats the first.";
        max_rate_hz: f64 = 90.0, real(0.0, 1000.0), slider 0..200, AtRestart,
            "Highest background rate", "Hz", "The rate below which each input's background wanders.";
        max_slope_hz_per_s: f64 = 1800.0, real(0.0, 1e6), slider 0..5000, AtRestart,
            "Steepest rate slope", "Hz/s", "How fast an input's rate may change.";
        slope_step_hz_per_s: f64 = 360.0, real(0.0, 1e6), slider 0..1000, AtRestart,
            "Slope step", "Hz/s", "The most that the slope changes in one millisecond.";
        max_silence_ms: u32 = 50, count(1, 1_000_000), slider 10..500, AtRestart,
            "Longest silence", "ms", "An input that has been silent this long spikes for certain.";
    }
    scoring: ScoringSettings {
        grace_ms: f64 = 0.0, real(0.0, 1e5), slider 0..10, AtOnce,
            "Grace", "ms", "A spike this soon after an occurrence still counts as a hit.";
        min_hit_share: f64 = 0.9, real(0.0, 1.0), slider 0..1, AtOnce,
            "Hit share to succeed", "", "A successful neuron answers more than this share of its pattern's occurrences.";
        max_false_alarm_hz: f64 = 1.0, real(0.0, 1000.0), slider 0..5, AtOnce,
            "False alarms allowed", "Hz", "A successful neuron spikes outside its pattern less often than this.";
        window_s: f64 = 75.0, real(0.1, 1e7), slider 5..225, AtOnce,
            "Scoring window", "s", "Scores are taken over this last part of each epoch.";
        early_window_s: f64 = 15.0, real(0.1, 1e4), slider 1..60, AtOnce,
            "Early window", "s", "Early scores are taken over this first part of a neuron's life.";
    }
}

/// Keeps a segment's buffers to tens of megabytes.
const MAX_SPIKES_PER_SEGMENT: f64 = 1e6;
/// Keeps an epoch's patterns to tens of megabytes.
const MAX_SPIKES_IN_PATTERNS: f64 = 8e6;
/// Keeps the weights to 64 MB.
const MAX_SYNAPSES: usize = 16_000_000;

/// Two settings that are valid alone but not together.
pub struct Conflict {
    /// The keys involved, the likeliest culprit first.
    pub keys: &'static [&'static str],
    pub error: Error,
}

impl InputSettings {
    pub fn segment_ns(&self) -> i64 {
        i64::from(self.segment_ms) * MS
    }

    pub fn segments_per_epoch(&self) -> u64 {
        (self.epoch_s * 1000.0 / f64::from(self.segment_ms)).round() as u64
    }

    pub fn epoch_ns(&self) -> i64 {
        self.segments_per_epoch() as i64 * self.segment_ns()
    }
}

impl MemorySettings {
    /// What a sleeper takes of the budget. Once it has spiked, it has a byte for each weight.
    pub fn sleeper_bytes(inputs: usize, has_weights: bool) -> usize {
        const BOOKKEEPING_BYTES: usize = 200;
        BOOKKEEPING_BYTES
            + inputs.div_ceil(8)
            + if has_weights { inputs + inputs.div_ceil(8) } else { 0 }
    }
}

impl ScoringSettings {
    /// At least `least`, and enough to tell a rate of false alarms from the most that is allowed.
    pub fn false_alarm_decimals(&self, least: usize) -> usize {
        ((1.0 - self.max_false_alarm_hz.log10()).ceil().min(5.0) as usize).max(least)
    }
}

impl Settings {
    /// The network's own yardstick of time, from which views take their spans.
    pub fn membrane_tau_ns(&self) -> i64 {
        self.stretched_ns(self.neuron.membrane_tau_ms)
    }

    pub fn inhibition_window_ns(&self) -> i64 {
        self.stretched_ns(self.construction.inhibition_window_ms)
    }

    pub fn trial_ns(&self) -> i64 {
        crate::time::from_seconds(self.pruning.window_s * self.sparse.time_scale)
    }

    /// One of the network's times, with the time scale applied.
    pub fn stretched_ns(&self, time_ms: f64) -> i64 {
        crate::time::from_milliseconds(time_ms * self.sparse.time_scale)
    }

    /// How many neurons may be simulated at once on this many inputs.
    pub fn neuron_cap(&self, inputs: usize) -> usize {
        (self.network.max_neurons as usize).min(MAX_SYNAPSES / inputs.max(1))
    }

    /// Whether this many living neurons leave no room for another. Sleepers take none.
    pub fn is_at_cap(&self, alive: u32, inputs: usize) -> bool {
        !self.memory.sleep && alive as usize >= self.neuron_cap(inputs)
    }

    /// Refuses a memory that the neurons on trial would fill by themselves.
    pub fn memory_conflict(&self, inputs: usize) -> Option<Conflict> {
        let is_trying = self.pruning.min_spikes > 0 && self.construction.trigger != Trigger::Off;
        let gap_ns = match self.construction.trigger {
            Trigger::Clock => self.stretched_ns(self.construction.clock_period_ms),
            _ => self.inhibition_window_ns().max(self.membrane_tau_ns()),
        };
        let limit = self.construction.limit.map_or(f64::INFINITY, f64::from);
        let on_trial = (self.trial_ns() as f64 / gap_ns as f64).min(limit).ceil();
        let needed_mb = on_trial * MemorySettings::sleeper_bytes(inputs, false) as f64 / 1e6;
        (self.memory.sleep && is_trying && needed_mb > self.memory.budget_mb).then(|| Conflict {
            keys: &["memory.budget_mb", "pruning.window_s", "input.count", "memory.sleep"],
            error: Error::new(
                format_args!(
                    "up to {on_trial} neurons on trial would take {needed_mb:.1} MB on {inputs} inputs, above memory.budget_mb of {}",
                    self.memory.budget_mb
                ),
                "Shorten pruning.window_s, or raise memory.budget_mb",
            ),
        })
    }

    /// The first way in which these settings do not fit the generator.
    pub fn generator_conflict(&self) -> Option<Conflict> {
        let input = &self.input;
        let conflict = |keys, cause: String, fix: String| {
            Some(Conflict { keys, error: Error::new(cause, fix) })
        };
        let total_weight = self.construction.total_weight;
        if total_weight > input.count
            && matches!(self.construction.trigger, Trigger::Proxy | Trigger::Clock)
        {
            return conflict(
                &["construction.total_weight", "input.count"],
                format!(
                    "construction.total_weight is {total_weight}, above the generator's {} inputs",
                    input.count
                ),
                format!("Use a whole number from 1 to {}, or raise input.count", input.count),
            );
        }
        let max_jitter_ms = f64::from(input.segment_ms) / 4.0;
        if input.jitter_ms > max_jitter_ms {
            return conflict(
                &["input.jitter_ms", "input.segment_ms"],
                format!("input.jitter_ms is {}, above a quarter of a segment", input.jitter_ms),
                format!("Use a number from 0 to {max_jitter_ms} ms, or raise input.segment_ms"),
            );
        }
        if input.patterns == 1 && input.segment_share > 0.5 {
            return conflict(
                &["input.segment_share", "input.patterns"],
                format!(
                    "input.segment_share is {}, but one pattern never fills adjacent segments",
                    input.segment_share
                ),
                "Use a number from 0 to 0.5, or raise input.patterns".to_owned(),
            );
        }
        let top_rate_hz =
            input.max_rate_hz + input.noise_hz + 1000.0 / f64::from(input.max_silence_ms);
        let spikes_per_input = top_rate_hz * f64::from(input.segment_ms) / 1000.0;
        let allowed =
            MAX_SPIKES_PER_SEGMENT.min(MAX_SPIKES_IN_PATTERNS / f64::from(input.patterns));
        if spikes_per_input * f64::from(input.count) > allowed {
            return conflict(
                &[
                    "input.count",
                    "input.segment_ms",
                    "input.max_rate_hz",
                    "input.noise_hz",
                    "input.patterns",
                ],
                format!(
                    "input.count is {}, which gives too many spikes in a segment to hold",
                    input.count
                ),
                format!(
                    "Use a whole number from 2 to {:.0}, or lower the rates, input.patterns or input.segment_ms",
                    (allowed / spikes_per_input).floor()
                ),
            );
        }
        self.memory_conflict(input.count as usize)
    }
}
