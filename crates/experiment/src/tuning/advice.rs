//! What has gone wrong with a run, in plain words, and which way to move.

use std::cmp::Ordering::{self, Greater, Less};

use firstsight_base::preset::{Parameter, Settings};
use firstsight_engine::history::{Checkup, Trouble};
use firstsight_live::Run;

use super::curves::Curves;
use super::probe::learns_by_stdp_alone;
use super::review::Review;

#[derive(Clone, Debug, PartialEq)]
pub struct Advice {
    /// A few words, and then a sentence or two.
    pub title: &'static str,
    pub text: String,
    pub remedy: Option<Remedy>,
    /// False where the run does no worse than it was made to.
    pub is_warning: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remedy {
    Set(&'static Parameter, f64),
    Restart,
}

/// The parameters that can bring it about, the likeliest first, and on which side of a sound value.
fn causes(trouble: Trouble) -> &'static [(&'static str, Ordering)] {
    match trouble {
        Trouble::Noise | Trouble::Hoarding => &[
            ("neuron.threshold", Less),
            ("sparse.threshold_share", Less),
            ("construction.total_weight", Greater),
            ("pruning.min_spikes", Less),
            ("pruning.window_s", Greater),
            ("input.noise_hz", Greater),
        ],
        Trouble::PruningWorkers => &[("pruning.min_spikes", Greater), ("pruning.window_s", Less)],
        Trouble::Flooding => {
            &[("construction.inhibition_window_ms", Less), ("neuron.threshold", Less)]
        }
        Trouble::Silence => &[
            ("neuron.threshold", Greater),
            ("sparse.threshold_share", Greater),
            ("construction.total_weight", Less),
            ("sparse.min_inputs", Greater),
            ("pruning.min_spikes", Greater),
            ("pruning.window_s", Less),
            ("input.jitter_ms", Greater),
        ],
        Trouble::NoBuilding => &[
            ("construction.inhibition_window_ms", Greater),
            ("neuron.threshold", Greater),
            ("construction.proxy_weight", Less),
        ],
    }
}

/// What a network does, after "it".
pub fn symptom(trouble: Trouble) -> &'static str {
    match trouble {
        Trouble::Noise => "fires on noise",
        Trouble::PruningWorkers => "prunes what works",
        Trouble::Flooding => "builds too fast",
        Trouble::Silence => "is silent",
        Trouble::NoBuilding => "builds nothing",
        Trouble::Hoarding => "keeps neurons built on noise",
    }
}

fn finding(trouble: Trouble, checkup: &Checkup, is_building: bool) -> (&'static str, String) {
    let Checkup { span_s, occurrences, heard, constructions, .. } = *checkup;
    match trouble {
        Trouble::Noise => (
            "Firing on noise",
            format!(
                "{:.0}% of spikes are false alarms.",
                100.0 * checkup.false_alarms as f64 / checkup.spikes as f64
            ),
        ),
        Trouble::PruningWorkers => (
            "Pruning what works",
            "Neurons that answer their pattern spike too seldom to be kept.".to_owned(),
        ),
        Trouble::Flooding => (
            "Building too fast",
            format!("{:.0} neurons a second, most of them copies.", constructions as f64 / span_s),
        ),
        Trouble::Silence => (
            if is_building && constructions == 0 {
                "Silent, and no longer building"
            } else {
                "Silent"
            },
            format!("{} of {occurrences} occurrences went unanswered.", occurrences - heard),
        ),
        Trouble::NoBuilding => {
            ("No longer building", format!("No neuron has been built for {span_s:.0} s."))
        }
        Trouble::Hoarding => (
            "Keeping noise",
            format!("{} neurons that were built on noise were kept.", checkup.hoarded),
        ),
    }
}

fn way(parameter: &Parameter, is_up: bool) -> String {
    format!("{} “{}”", if is_up { "Raise" } else { "Lower" }, parameter.label)
}

impl Advice {
    /// `is_stopped` is whether a limit has stopped construction, of which the sliders tell.
    pub fn new(
        run: &Run,
        now_ns: i64,
        review: &Review,
        curves: Option<&Curves>,
        is_stopped: bool,
    ) -> Option<Self> {
        let settings = run.preset.settings_at(now_ns);
        // A recording's labels may be partial, so only a change for the worse is worth a warning.
        let before = review.change.as_ref().and_then(|it| it.before.as_ref());
        let is_news = |it: &Trouble| {
            run.input.is_generated()
                || before.is_some_and(|before| before.checkup.trouble != Some(*it))
        };
        // While every moment is answered there is nothing to build, and that may do no harm.
        let is_harmless =
            curves.and_then(|it| it.present).map_or(review.change.is_none(), |it| it.1);
        let is_idle = |it: &Trouble| {
            *it == Trouble::NoBuilding
                && (is_stopped || is_harmless && review.checkup.answered == review.checkup.patterns)
        };
        match review.checkup.trouble.filter(is_news).filter(|it| !is_idle(it)) {
            Some(trouble) => Some(Self::of_trouble(trouble, run, &settings, review, is_stopped)),
            None => Self::forecast(run, &settings, review, curves?),
        }
    }

    fn of_trouble(
        trouble: Trouble,
        run: &Run,
        settings: &Settings,
        review: &Review,
        is_stopped: bool,
    ) -> Self {
        let is_static = learns_by_stdp_alone(&run.preset, settings);
        let (title, finding) = finding(trouble, &review.checkup, !is_static && !is_stopped);
        let before = review.change.as_ref().and_then(|it| it.before.as_ref());
        let sound = before.filter(|it| it.checkup.trouble.is_none()).map(|it| it.settings);
        let paper = run
            .input
            .is_generated()
            .then(Settings::default)
            .filter(|it| it.input.count == settings.input.count);
        let can_matter = |it: &Parameter| match it.group() {
            "construction" | "pruning" => !is_static,
            group => group != "scoring",
        };
        let causes = || {
            causes(trouble)
                .iter()
                .filter_map(|&(key, side)| Some((Parameter::find(key).ok()?, side)))
                .filter(|it| can_matter(it.0))
        };
        let cause_against = |sound: Settings| {
            let (parameter, _) =
                causes().find(|(it, side)| it.get(settings).total_cmp(&it.get(&sound)) == *side)?;
            Some((parameter, parameter.get(&sound)))
        };
        let any_change = || sound?.differences(settings).find(|it| can_matter(it.0));
        let start = run.preset.settings;
        let culprit =
            sound.and_then(cause_against).or_else(|| cause_against(start)).or_else(any_change);
        let was_tuned = review.change.is_some();
        let (fix, remedy) = match culprit.or_else(|| cause_against(paper.filter(|_| !was_tuned)?)) {
            Some((parameter, value)) => (
                format!("{}.", way(parameter, value > parameter.get(settings))),
                Some(Remedy::Set(parameter, value)),
            ),
            None if is_static && trouble == Trouble::Noise => {
                ("STDP alone takes minutes to tune random neurons.".to_owned(), None)
            }
            None if is_static => {
                ("STDP alone cannot teach a neuron that does not spike.".to_owned(), None)
            }
            None if was_tuned && settings.differences(&start).next().is_none() => (
                "The sliders are back, but the network keeps what it learned meanwhile.".to_owned(),
                Some(Remedy::Restart),
            ),
            None if is_stopped => ("No new neuron can be built.".to_owned(), None),
            None => (
                causes()
                    .next()
                    .map(|(it, side)| format!("{}.", way(it, side == Less)))
                    .unwrap_or_default(),
                None,
            ),
        };
        Self {
            title,
            text: format!("{finding} {fix}"),
            remedy,
            is_warning: !is_static || remedy.is_some(),
        }
    }

    /// Neurons that are there already go on working under settings that could never have made them.
    fn forecast(run: &Run, settings: &Settings, review: &Review, curves: &Curves) -> Option<Self> {
        let (outcome, _) = curves.present.filter(|it| !it.1)?;
        let last = review.change.as_ref().map(|it| it.parameter);
        let moved = curves.all.iter().filter(|it| {
            !it.is_stale && it.parameter.get(settings) != it.parameter.get(&run.preset.settings)
        });
        let outside = moved
            .filter_map(|it| Some((it.parameter, it.working_range?)))
            .filter(|(it, [low, high])| !(low..=high).contains(&&it.get(settings)));
        let (parameter, [low, high]) = outside.max_by_key(|it| Some(it.0) == last)?;
        let (first, is_low) = (parameter.get(&run.preset.settings), parameter.get(settings) < low);
        let describe = |value: f64| parameter.describe(value * parameter.stretch(settings));
        let text = format!(
            "A network that starts with these settings {}. {} to {} or {}.",
            outcome.trouble.map_or("leaves patterns unanswered", symptom),
            way(parameter, is_low),
            describe(if is_low { low } else { high }),
            if is_low { "more" } else { "less" },
        );
        Some(Self {
            title: "New patterns are at risk",
            text,
            remedy: Some(Remedy::Set(parameter, first.clamp(low, high))),
            is_warning: true,
        })
    }
}
