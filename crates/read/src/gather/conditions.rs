//! What kind each trial is, as labels on the clock that the recording plays on.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::{Coverage, Labels, Occurrence, PatternId, Reading, natural_order};

use crate::values::cell::is_padding;
use crate::values::names::Name;

pub const MAX_KINDS: usize = 1000;

pub struct Condition {
    /// Its path, with points between the parts.
    pub name: String,
    pub trials: Vec<(Stretch, String)>,
}

pub enum Stretch {
    /// By its index among the spikes' trials.
    Trial(u32),
    Span(Range<i64>),
}

impl Condition {
    fn own_name(&self) -> &str {
        self.name.rsplit('.').next().unwrap_or_default()
    }

    fn is_called(&self, wanted: &str) -> bool {
        let (name, wanted) =
            (self.name.to_lowercase(), wanted.trim_matches('/').replace('/', ".").to_lowercase());
        name == wanted || name.ends_with(&format!(".{wanted}"))
    }

    fn kinds(&self) -> BTreeSet<&str> {
        self.trials.iter().map(|it| it.1.as_str()).filter(|it| !is_padding(it)).collect()
    }

    fn labels(&self, trial_names: &[String], coverage: &Coverage) -> Result<Labels> {
        let mut names: Vec<&str> = self.kinds().into_iter().collect();
        if names.len() > MAX_KINDS {
            let cause = format!(
                "`{}` has more than the limit of {MAX_KINDS} conditions",
                excerpt(&self.name)
            );
            return Err(Error::new(cause, "Give --label-column another"));
        }
        names.sort_by(|one, other| natural_order(one, other));
        let ids: HashMap<&str, u32> = names.iter().copied().zip(0..).collect();
        let spans: HashMap<&str, &Range<i64>> =
            coverage.trials.iter().rev().map(|it| (it.name.as_str(), &it.span_ns)).collect();
        let occurrence = |(stretch, kind): &(Stretch, String)| {
            let span_ns = match stretch {
                Stretch::Trial(trial) => *spans.get(trial_names.get(*trial as usize)?.as_str())?,
                Stretch::Span(span_ns) => Some(span_ns).filter(|it| !it.is_empty())?,
            };
            Some(Occurrence {
                start_ns: span_ns.start,
                end_ns: span_ns.end,
                pattern: PatternId(*ids.get(kind.as_str())?),
            })
        };
        let mut occurrences: Vec<Occurrence> = self.trials.iter().filter_map(occurrence).collect();
        occurrences.sort_unstable_by_key(|it| (it.start_ns, it.end_ns, it.pattern));
        if occurrences.is_empty() {
            return Err(Error::new(
                format_args!("`{}` labels no trial", excerpt(&self.name)),
                "Give --label-column another",
            ));
        }
        Ok(Labels { names: names.into_iter().map(excerpt).collect(), occurrences })
    }
}

/// Lists those that could serve, and makes labels of the `wanted` one, or of the only likely one.
pub fn settle(
    all: &[Condition],
    wanted: Option<&str>,
    trial_names: &[String],
    coverage: &Coverage,
    reading: &mut Reading,
) -> Result<()> {
    let is_named = |it: &&Condition| Name::new(it.own_name()).is_label();
    let usable: Vec<&Condition> = all
        .iter()
        .filter(|it| is_named(it) || (2..it.trials.len()).contains(&it.kinds().len()))
        .collect();
    reading.conditions = usable.iter().take(30).map(|it| it.name.clone()).collect();
    let made =
        |it: &Condition| it.labels(trial_names, coverage).map(|labels| (it.name.clone(), labels));
    let Some(wanted) = wanted else {
        let named: Vec<&Condition> = usable.iter().copied().filter(is_named).collect();
        if let [only] = if named.is_empty() { &usable[..] } else { &named[..] } {
            reading.labels = made(only).ok();
        }
        return Ok(());
    };
    let found = all.iter().find(|it| it.is_called(wanted)).ok_or_else(|| {
        Error::new(
            format_args!("`{}` does not give each trial a condition", excerpt(wanted)),
            remedy(reading),
        )
    })?;
    reading.labels = Some(made(found)?);
    Ok(())
}

pub fn remedy(reading: &Reading) -> String {
    let names: Vec<String> = reading.conditions.iter().take(12).map(|it| excerpt(it)).collect();
    match names.is_empty() {
        true => "Give --label-column a column or array with a value for each trial, or give --labels a table".to_owned(),
        false => format!("Give --label-column one of `{}`", names.join("`, `")),
    }
}
