//! Spikes as a reader meets them, and their sorting into a [`Recording`].

use std::collections::HashSet;
use std::ops::Range;

use super::Reading;
use super::ids::{Ids, natural_order};
use super::number::is_number;
use crate::error::{Error, Result, excerpt};
use crate::input::Recording;
use crate::time::{self, MAX_NS};

pub const MAX_SPIKES: u64 = 100_000_000;

pub struct Spikes {
    pub ids: Ids,
    /// `(time_ns, neuron)`
    kept: Vec<(i64, u32)>,
    seen: u64,
    wanted_ns: Range<i64>,
}

impl Spikes {
    pub fn between(from_s: Option<f64>, to_s: Option<f64>) -> Self {
        let wanted_ns =
            from_s.map_or(-MAX_NS, time::from_seconds)..to_s.map_or(MAX_NS, time::from_seconds);
        Self { ids: Ids::default(), kept: Vec::new(), seen: 0, wanted_ns }
    }

    /// Refuses, before they are read, more spikes than the limit.
    #[inline]
    pub fn check_room(&self, more: u64) -> Result<()> {
        if more <= MAX_SPIKES - self.seen {
            return Ok(());
        }
        let cause =
            format!("there are more than the limit of {} million spikes", MAX_SPIKES / 1_000_000);
        Err(Error::new(cause, "Split the recording, or keep fewer neurons"))
    }

    #[inline]
    pub fn push(&mut self, time_ns: i64, neuron: u32) -> Result<()> {
        self.check_room(1)?;
        self.seen += 1;
        if self.wanted_ns.contains(&time_ns) {
            self.kept.push((time_ns, neuron));
        }
        Ok(())
    }

    pub fn check_not_empty(&self) -> Result<()> {
        match (self.kept.len(), self.seen) {
            (_, 0) => Err(Error::new("there are no spikes", "Choose another file")),
            (0, seen) => Err(Error::new(
                format_args!("none of its {seen} spikes lies between --from and --to"),
                "Widen the range, which is in seconds on the recording's clock",
            )),
            _ => Ok(()),
        }
    }

    pub fn into_recording(self, reading: Reading, mut warnings: Vec<String>) -> Recording {
        let Self { ids, mut kept, .. } = self;
        let mut names = ids.into_names();
        let mut has_spike = vec![false; names.len()];
        kept.iter().for_each(|spike| has_spike[spike.1 as usize] = true);
        let mut order: Vec<usize> = (0..names.len()).filter(|&neuron| has_spike[neuron]).collect();
        order.sort_by(|&one, &other| natural_order(&names[one], &names[other]));
        let mut input_of = vec![0; names.len()];
        order.iter().zip(0..).for_each(|(&neuron, input)| input_of[neuron] = input);
        let names: Vec<String> =
            order.iter().map(|&neuron| std::mem::take(&mut names[neuron])).collect();

        kept.iter_mut().for_each(|spike| spike.1 = input_of[spike.1 as usize]);
        if !kept.is_sorted_by_key(|spike| spike.0) {
            kept.sort_unstable_by_key(|spike| spike.0);
        }
        kept.chunk_by_mut(|one, other| one.0 == other.0).for_each(<[_]>::sort_unstable);
        warnings.extend(repeats(&kept));
        warnings.extend(lookalikes(&names));
        warnings.extend(strays(&names));

        let inputs = kept.iter().map(|spike| spike.1).collect();
        // Collecting from the vector itself reuses its memory.
        let mut times_ns: Vec<i64> = kept.into_iter().map(|spike| spike.0).collect();
        times_ns.shrink_to_fit();
        Recording { times_ns, inputs, names, warnings, reading }
    }
}

fn repeats(sorted: &[(i64, u32)]) -> Option<String> {
    let count = sorted.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (count > 0).then(|| {
        format!(
            "Spikes that repeat another's time and neuron are kept: {count} of {}.",
            sorted.len()
        )
    })
}

fn lookalikes(names: &[String]) -> Option<String> {
    let mut seen = HashSet::new();
    let bare = |name: &str| name.to_lowercase().replace(char::is_whitespace, "");
    let name = names.iter().find(|name| !seen.insert(bare(name)))?;
    Some(format!(
        "Ids that differ only in letter case or spaces, as `{}` does, are different neurons.",
        excerpt(name)
    ))
}

/// A word among numbers is more likely a slip than a name.
fn strays(names: &[String]) -> Option<String> {
    let words: Vec<&String> = names.iter().filter(|name| !is_number(name)).collect();
    let word = words.first().filter(|_| words.len() * 2 <= names.len())?;
    Some(format!("Among ids that are numbers, `{}` is taken as a neuron too.", excerpt(word)))
}
