use std::ops::Range;

use firstsight_base::error::Error as Cause;
use firstsight_base::preset::{Example, LearnerSettings};
use firstsight_base::recording::Recording;
use firstsight_base::time::{self, MAX_NS, seconds};
use firstsight_discovery::{Options, Progress};
use firstsight_learner::Announcer;
use firstsight_pattern::Origin;

use super::error::Error;

/// Neurons that fire in one order, or together, again and again.
///
/// ```
#[doc = include_str!("example_spikes.txt")]
/// let pattern: firstsight::Pattern = firstsight::learn(spikes)?.remove(0);
/// assert_eq!(pattern.members, Vec::from_iter(0..12));
/// assert!(pattern.offsets_s.is_sorted() && pattern.starts_s.len() == 20);
/// # Ok::<(), firstsight::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pattern {
    /// From 1.
    pub number: u32,
    /// Given by a person.
    pub name: Option<String>,
    /// `repeat` if the learner found it, `search` if the search did, and `example` if it was shown.
    pub origin: &'static str,
    /// In the order in which they fire.
    pub members: Vec<u32>,
    /// Forwards, member `m` fires in occurrence `o` at `starts_s[o] + offsets_s[m] / speeds[o]`.
    pub offsets_s: Vec<f64>,
    /// At its usual speed.
    pub length_s: f64,
    /// Of each occurrence.
    pub starts_s: Vec<f64>,
    /// Of each occurrence: the pattern's length over its own, and negative in reverse.
    pub speeds: Vec<f64>,
    /// When the learner confirmed it. A shown one has none until it has beaten chance.
    pub confirmed_s: Option<f64>,
    /// Of the search's test.
    pub p_value: Option<f64>,
}

impl Pattern {
    fn of(it: &firstsight_pattern::Pattern, id_of: impl Fn(u32) -> u32) -> Self {
        Self {
            number: it.number,
            name: it.verdict.name.clone(),
            origin: match it.origin {
                Origin::Repeat => "repeat",
                Origin::Search => "search",
                Origin::Example => "example",
            },
            members: it.inputs().into_iter().map(id_of).collect(),
            offsets_s: it.members.iter().map(|it| seconds(it.offset_ns)).collect(),
            length_s: seconds(it.length_ns),
            starts_s: it.occurrences.iter().map(|it| seconds(it.span_ns.start)).collect(),
            speeds: it.occurrences.iter().map(|it| it.speed.into()).collect(),
            confirmed_s: it.learning.as_ref().and_then(|it| it.confirmed_ns).map(seconds),
            p_value: it.significance.map(|it| it.p_value),
        }
    }
}

/// The one-pass learner, for spikes that come one at a time.
///
/// ```
#[doc = include_str!("example_spikes.txt")]
/// let (mut learner, mut announced) = (firstsight::Learner::new(), Vec::new());
/// for (time_s, neuron) in spikes {
///     announced.extend(learner.hear(time_s, neuron)?);
/// }
/// assert!(announced.len() >= 12 && announced[0] == learner.patterns()[0].number);
/// assert!(learner.hear(0.5, 3).is_err(), "that is in the past");
/// # Ok::<(), firstsight::Error>(())
/// ```
pub struct Learner(firstsight_learner::Learner, Announcer);

impl Learner {
    /// It knows nothing, and needs no settings.
    pub fn new() -> Self {
        Self(firstsight_learner::Learner::new(&LearnerSettings::default()), Announcer::default())
    }

    /// Takes the next spike in time order. Gives the numbers of the patterns that it shows to be
    /// under way, each once in an occurrence. A spike that is refused changes nothing.
    pub fn hear(&mut self, time_s: f64, neuron: u32) -> Result<Vec<u32>, Error> {
        let (time_ns, mut announcements) = (time_ns(time_s)?, Vec::new());
        if time_ns < self.0.now_ns() {
            let cause = format!(
                "the spike at {time_s} s comes after one at {} s",
                seconds(self.0.now_ns())
            );
            return Err(Error(Cause::new(cause, "Give the spikes in time order")));
        }
        self.1.hear(&mut self.0, (time_ns, neuron), &mut Vec::new(), &mut announcements);
        Ok(announcements.iter().map(|it| it.pattern).collect())
    }

    /// Teaches it that the pattern of this name came in a span that it has heard, and gives that
    /// pattern's number. It is announced from now on.
    ///
    /// ```
    #[doc = include_str!("example_spikes.txt")]
    /// let mut learner = firstsight::Learner::new();
    /// let first_s = spikes.iter().find(|it| it.1 == 0).map_or(0.0, |it| it.0);
    /// for (time_s, neuron) in spikes {
    ///     learner.hear(time_s, neuron)?;
    /// }
    /// let number = learner.show("sweep", first_s..first_s + 0.3)?;
    /// assert!(learner.patterns().iter().any(|it| it.number == number && it.origin == "example"));
    /// assert!(learner.show("sweep", 900.0..901.0).is_err(), "that is still to come");
    /// # Ok::<(), firstsight::Error>(())
    /// ```
    pub fn show(&mut self, name: &str, span_s: Range<f64>) -> Result<u32, Error> {
        let span_ns = time_ns(span_s.start)?..time_ns(span_s.end)?;
        let example = Example { name: name.to_owned(), span_ns, is_wrong: false };
        example.check_length().map_err(Error)?;
        let is_taught =
            example.span_ns.end <= self.0.now_ns() && self.0.show(&example, &mut Vec::new());
        is_taught.then(|| self.0.expect(name)).flatten().ok_or_else(|| {
            let cause = format!("{} is not among the latest spikes", example.describe());
            Error(Cause::new(cause, "Show a span with spikes, soon after it has been heard"))
        })
    }

    /// Those that it has confirmed or been shown so far.
    pub fn patterns(&self) -> Vec<Pattern> {
        self.0.knowledge().patterns.iter().map(|it| Pattern::of(it, |id| id)).collect()
    }
}

impl Default for Learner {
    fn default() -> Self {
        Self::new()
    }
}

/// The patterns that one pass confirms, as `firstsight learn` gives them. Each spike is a time in
/// seconds and a neuron, in any order.
///
/// ```
#[doc = include_str!("example_spikes.txt")]
/// let patterns = firstsight::learn(spikes)?;
/// assert_eq!((patterns.len(), patterns[0].origin), (1, "repeat"));
/// # Ok::<(), firstsight::Error>(())
/// ```
pub fn learn(spikes: impl IntoIterator<Item = (f64, u32)>) -> Result<Vec<Pattern>, Error> {
    let (mut learner, mut events) = (Learner::new(), Vec::new());
    for (time_ns, neuron) in in_order(spikes)? {
        events.clear();
        learner.0.hear(time_ns, neuron, &mut events);
    }
    learner.0.wait_until(learner.0.now_ns() + 1, &mut events);
    Ok(learner.patterns())
}

/// The patterns that beat chance with hindsight, the strongest first, as `firstsight discover`
/// gives them. The seed decides which parts are held out.
///
/// ```
#[doc = include_str!("example_spikes.txt")]
/// let patterns = firstsight::discover(spikes, 1)?;
/// assert!(patterns.len() == 1 && patterns[0].p_value.is_some_and(|it| it < 0.02));
/// # Ok::<(), firstsight::Error>(())
/// ```
pub fn discover(
    spikes: impl IntoIterator<Item = (f64, u32)>,
    seed: u64,
) -> Result<Vec<Pattern>, Error> {
    let Some(spikes) = Some(in_order(spikes)?).filter(|it| !it.is_empty()) else {
        return Ok(Vec::new());
    };
    let (recording, options) =
        (Recording::from_spikes(spikes), Options { seed, ..Options::default() });
    let findings =
        firstsight_discovery::find(&recording, &options, &Progress::default()).map_err(Error)?;
    let id_of = |input: u32| recording.names[input as usize].parse().unwrap_or(input);
    Ok(findings.patterns.iter().map(|it| Pattern::of(it, id_of)).collect())
}

fn in_order(spikes: impl IntoIterator<Item = (f64, u32)>) -> Result<Vec<(i64, u32)>, Error> {
    let spikes = spikes.into_iter().map(|(time_s, neuron)| Ok((time_ns(time_s)?, neuron)));
    let mut spikes: Vec<_> = spikes.collect::<Result<_, _>>()?;
    spikes.sort_unstable();
    Ok(spikes)
}

fn time_ns(time_s: f64) -> Result<i64, Error> {
    let refusal =
        || Error(Cause::new(format_args!("{time_s} is no time of a spike"), "Give it in seconds"));
    (time_s.abs() < seconds(MAX_NS)).then(|| time::from_seconds(time_s)).ok_or_else(refusal)
}
