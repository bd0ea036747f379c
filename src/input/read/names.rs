//! What a column's name says of its contents and its unit.

use super::clock::Clock;
use crate::preset::TimeUnit;

/// A name as lower-case words: `spikeTime [ms]` is `spike`, `time`, `ms`.
pub struct Name(Vec<String>);

/// A unit as a name gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NamedUnit {
    Known(Clock),
    /// Samples, frames or steps, whose rate a name cannot give.
    Ticks,
}

impl Name {
    pub fn new(name: &str) -> Self {
        let mut spaced = String::new();
        let mut lower_run = 0;
        for letter in name.chars() {
            // One small letter is a prefix, as in `mV`.
            if letter.is_uppercase() && lower_run > 1 {
                spaced.push(' ');
            }
            lower_run = if letter.is_lowercase() { lower_run + 1 } else { 0 };
            spaced.extend(letter.to_lowercase());
        }
        let words = spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        Self(words.map(str::to_owned).collect())
    }

    /// Whether any of its words is in `list`, which spaces separate.
    pub fn has(&self, list: &str) -> bool {
        self.0.iter().any(|word| is_listed(word, list))
    }

    pub fn has_only(&self, list: &str) -> bool {
        !self.0.is_empty() && self.0.iter().all(|word| is_listed(word, list))
    }

    pub fn is(&self, words: &str) -> bool {
        self.0.iter().eq(words.split(' '))
    }

    pub fn unit(&self) -> Option<NamedUnit> {
        // A unit outranks a count, as in `frame_time_s`.
        let units = || self.0.iter().rev().filter_map(|word| unit_of(word));
        units().find(|unit| *unit != NamedUnit::Ticks).or_else(|| {
            let is_count = !self.has("time times") || unit_of(self.0.last()?).is_some();
            units().next().filter(|_| is_count)
        })
    }

    /// The unit, if the words do nothing but give that of the times.
    pub fn stated_clock(&self) -> Option<Clock> {
        const SUBJECTS: &str = "time times timestamps unit units";
        let (last, before) = self.0.split_last()?;
        let before = Self(before.to_vec());
        let is_plain = before.has(SUBJECTS)
            && before.has_only(&format!("{SUBJECTS} all spike are is given in of"));
        match unit_of(last) {
            Some(NamedUnit::Known(clock)) if is_plain => Some(clock),
            _ => None,
        }
    }

    pub fn is_only_unit(&self) -> bool {
        self.0.len() == 1 && self.unit().is_some()
    }

    /// How surely it names spike times; 0 if it does not.
    pub fn time_rank(&self) -> u8 {
        const TIMES: &str =
            "t ts time times timestamp timestamps spiketime spiketimes zeit temps tiempo tempo";
        let is_filler = |word: &String| is_listed(word, "spike spikes in index idx number");
        let is_known = matches!(self.unit(), Some(NamedUnit::Known(_)));
        if self.has("offset") {
            0
        } else if self.has(TIMES) {
            3 + u8::from(is_known) + 2 * u8::from(self.has("spike spiketime spiketimes"))
        } else if self.unit().is_some() {
            let is_bare = self.0.iter().all(|word| is_filler(word) || unit_of(word).is_some());
            u8::from(is_bare) * (1 + u8::from(is_known))
        } else {
            u8::from(self.has_only("spike spikes"))
        }
    }

    /// How surely it names neurons; 0 if it does not.
    pub fn id_rank(&self) -> u8 {
        const FILLERS: &str = "id ids index idx indices number num no nr name label spike";
        const RANKED: [(&str, u8); 4] = [
            ("neuron neurons neurone neuronid sender senders gid gids nid node nodes", 6),
            ("unit units unitid cell cells cellid cluster clusters clusterid roi", 5),
            ("i source afferent input", Name::SURE_ID_RANK),
            ("channel chan ch electrode template", 2),
        ];
        let is_named =
            |nouns: &str| self.has(nouns) && self.has_only(&format!("{nouns} {FILLERS}"));
        let is_other = self.has("trial spike event row session subject animal mouse population");
        match RANKED.iter().find(|(nouns, _)| is_named(nouns)) {
            Some(&(_, rank)) => rank,
            None if self.has("id ids") && !is_other && !self.is_site() => Self::SURE_ID_RANK,
            None => 0,
        }
    }

    /// From this rank up, a column holds ids even if they look like measurements.
    pub const SURE_ID_RANK: u8 = 3;

    pub fn is_population(&self) -> bool {
        self.has("population pop") && self.has_only("population pop name id node")
    }

    /// A place of recording, within which sorters often number their units.
    pub fn is_site(&self) -> bool {
        const SITES: &str = "channel chan ch electrode tetrode shank probe";
        self.has(SITES) && self.has_only(&format!("{SITES} id name number no"))
    }

    pub fn is_voltage(&self) -> bool {
        const VOLTAGES: &str = "v vm mv voltage voltages volts potential lfp";
        self.has(VOLTAGES) && self.has_only(&format!("{VOLTAGES} m membrane soma uv µv μv"))
    }
}

fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn unit_of(word: &str) -> Option<NamedUnit> {
    let unit = match word {
        "s" | "sec" | "secs" | "second" | "seconds" => TimeUnit::S,
        "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" | "timems" => {
            TimeUnit::Ms
        }
        "us" | "µs" | "μs" | "usec" | "µsec" | "μsec" | "microsecond" | "microseconds" => {
            TimeUnit::Us
        }
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => TimeUnit::Ns,
        "min" | "mins" | "minute" | "minutes" => return Some(NamedUnit::Known(Clock::Minutes)),
        _ => {
            let is_count =
                is_listed(word.trim_end_matches('s'), "sample frame step timestep tick bin");
            return is_count.then_some(NamedUnit::Ticks);
        }
    };
    Some(NamedUnit::Known(Clock::Unit(unit)))
}
