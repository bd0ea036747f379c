//! What a column's name says of its contents and its unit.

use firstsight_base::error::{Result, excerpt};
use firstsight_base::preset::TimeUnit;
use firstsight_base::recording::{Clock, UnitChoice};

use super::clock::{check_rate, no_rate};
use super::number::Decimal;

/// A name as lower-case words: `spikeTime [ms]` is `spike`, `time`, `ms`.
pub struct Name {
    words: Vec<String>,
    /// A unit with a number, such as `0.1 ms` or `30 kHz`.
    scaled: Option<Clock>,
}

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
        Self { words: words.map(str::to_owned).collect(), scaled: scaled_unit(&spaced) }
    }

    /// Whether any of its words is in `list`, which spaces separate.
    pub fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| is_listed(word, list))
    }

    pub fn has_only(&self, list: &str) -> bool {
        !self.words.is_empty() && self.words.iter().all(|word| is_listed(word, list))
    }

    pub fn is(&self, words: &str) -> bool {
        self.words.iter().eq(words.split(' '))
    }

    pub fn unit(&self) -> Option<NamedUnit> {
        self.scaled.map(NamedUnit::Known).or_else(|| self.bare_unit())
    }

    pub fn is_scaled(&self) -> bool {
        self.scaled.is_some()
    }

    /// The unit, with any number before it left aside.
    pub fn bare_unit(&self) -> Option<NamedUnit> {
        // A unit outranks a count, as in `frame_time_s`.
        let units = || self.words.iter().rev().filter_map(|word| unit_of(word));
        // And in `time_s (50 ms bins)` the one with a number is not the times'.
        let is_plain = |pair: &&[String]| !pair[0].starts_with(|c: char| c.is_ascii_digit());
        let plain = self.words.windows(2).rev().filter(is_plain).filter_map(|it| unit_of(&it[1]));
        plain.chain(units()).find(|unit| *unit != NamedUnit::Ticks).or_else(|| {
            let is_count = !self.has("time times") || unit_of(self.words.last()?).is_some();
            units().next().filter(|_| is_count)
        })
    }

    /// The unit, if the words do nothing but give that of the times.
    pub fn stated_clock(&self) -> Option<Clock> {
        const SUBJECTS: &str = "time times timestamps unit units";
        let (last, before) = self.words.split_last()?;
        let before = Self { words: before.to_vec(), scaled: None };
        let is_plain = before.has(SUBJECTS)
            && before.has_only(&format!("{SUBJECTS} all spike are is given in of"));
        match unit_of(last) {
            Some(NamedUnit::Known(clock)) if is_plain => Some(clock),
            _ => None,
        }
    }

    pub fn is_only_unit(&self) -> bool {
        self.words.len() == 1 && self.unit().is_some()
    }

    /// How surely it names spike times; 0 if it does not.
    pub fn time_rank(&self) -> u8 {
        const TIMES: &str =
            "t ts time times timestamp timestamps spiketime spiketimes zeit temps tiempo tempo";
        let is_filler = |word: &String| {
            is_listed(word, "spike spikes in at index idx number hz khz")
                || (self.is_scaled() && word.starts_with(|c: char| c.is_ascii_digit()))
        };
        let is_known = matches!(self.unit(), Some(NamedUnit::Known(_)));
        if self.has("offset") {
            0
        } else if self.has(TIMES) || self.has_only("st spt spks") {
            3 + u8::from(is_known) + 2 * u8::from(self.has("spike spiketime spiketimes"))
        } else if self.unit().is_some() {
            let is_bare = self.words.iter().all(|word| is_filler(word) || unit_of(word).is_some());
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
            (
                "unit units unitid cell cells cellid cluster clusters clusterid clu uid roi assigns",
                5,
            ),
            ("i source afferent input", Name::SURE_ID_RANK),
            ("channel channels chan ch electrode electrodes template templates", 2),
        ];
        let is_named =
            |nouns: &str| self.has(nouns) && self.has_only(&format!("{nouns} {FILLERS}"));
        let is_other = self.has("spike event row population")
            || self.is_site()
            || self.is_trial()
            || self.is_condition()
            || self.has("trial");
        match RANKED.iter().find(|(nouns, _)| is_named(nouns)) {
            Some(&(_, rank)) => rank,
            None if self.has("id ids") && !is_other => Self::SURE_ID_RANK,
            None => 0,
        }
    }

    /// From this rank up, a column holds ids even if they look like measurements.
    pub const SURE_ID_RANK: u8 = 3;

    pub fn is_population(&self) -> bool {
        self.has("population pop") && self.has_only("population pop name id node")
    }

    /// Whether it is one of `nouns`, alone or with a word such as `id`.
    fn is_one_of(&self, nouns: &str) -> bool {
        const FILLERS: &str = "id ids index idx name number num no nr n";
        self.has(nouns) && self.has_only(&format!("{nouns} {FILLERS}"))
    }

    /// A place or a time of recording, within which units are often numbered afresh.
    pub fn is_site(&self) -> bool {
        const SITES: &str = "channel chan ch electrode tetrode tt shank probe well plate array mea \
            chip brain region area structure acronym hemisphere layer group site plane insertion";
        self.is_one_of(SITES)
            || self.is_session()
            || (self.has("type") && self.has("cell neuron") && self.words.len() == 2)
    }

    /// Neurons that differ in this were not recorded together.
    pub fn is_session(&self) -> bool {
        self.is_one_of("session recording subject animal mouse rat monkey day date file culture")
    }

    pub fn is_trial(&self) -> bool {
        const TRIALS: &str = "trial trials trialid trialnum trialno sweep sweeps lap laps repeat \
            repetition rep presentation epoch episode segment run";
        self.is_one_of(TRIALS)
            || (self.has(TRIALS) && self.is_one_of(&format!("{TRIALS} stimulus")))
    }

    /// What trials are often numbered afresh within.
    pub fn is_condition(&self) -> bool {
        self.is_one_of(
            "block condition cond stimulus stim orientation direction odor odour contrast",
        )
    }

    /// What says which kind of trial each is.
    pub fn is_label(&self) -> bool {
        self.is_condition() || self.has("condition conditions cond conds label labels class classes category stimulus stimuli target targets cue trialinfo")
            || self.has("trial") && self.has("type types")
    }

    pub fn is_count(&self) -> bool {
        const COUNTS: &str = "count counts spike spikes nspikes spiked fired event events active";
        self.has(COUNTS) && self.has_only(&format!("{COUNTS} n num number of is has binary"))
    }

    pub fn is_quality(&self) -> bool {
        const QUALITIES: &str = "quality kslabel";
        (self.has(QUALITIES) && self.has_only(&format!("{QUALITIES} unit cluster sorting label")))
            || (self.has("ks ks2 phy") && self.has("label"))
    }

    /// What pandas and R call a column of row labels.
    pub fn is_index(&self) -> bool {
        self.words.is_empty() || self.is("unnamed 0") || self.is("index")
    }

    pub fn is_rate(&self) -> bool {
        self.has_only("fs sr fps srate samplerate sampling hz") && !self.is("hz")
            || (self.has("sample sampling frame") && self.has("rate frequency freq"))
    }

    pub fn is_voltage(&self) -> bool {
        const VOLTAGES: &str = "v vm mv voltage voltages volts potential lfp";
        self.has(VOLTAGES) && self.has_only(&format!("{VOLTAGES} m membrane soma uv µv μv"))
    }
}

/// The unit that `text` gives, if any. `what` says whose text it is.
pub fn unit_in(text: &str, what: &str) -> Option<Result<UnitChoice>> {
    let shown = excerpt(text);
    Some(match Name::new(text).unit()? {
        NamedUnit::Known(clock) => {
            Ok(UnitChoice::stated(clock, format!("{what}, `{shown}`, says {clock}.")))
        }
        NamedUnit::Ticks => Err(no_rate(format_args!("`{shown}` counts samples, frames or steps"))),
    })
}

/// The name with its numbers left out, if it has any: `unit*` for `unit12` and `sig*` for `sig001a`.
pub fn family_of(name: &str) -> Option<String> {
    let last_digit = name.rfind(|c: char| c.is_ascii_digit())?;
    let stem = if name.len() - last_digit <= 2 { &name[..=last_digit] } else { name };
    let mut family = String::new();
    for letter in stem.chars() {
        if !letter.is_ascii_digit() {
            family.push(letter);
        } else if !family.ends_with('*') {
            family.push('*');
        }
    }
    Some(family)
}

/// Finds `0.1 ms`, `100us`, `1/30000 s` or `30 kHz` in a name in lower case.
fn scaled_unit(name: &str) -> Option<Clock> {
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let start = name.char_indices().find_map(|(at, letter)| {
        let before = name[..at].chars().next_back();
        let opens = before.is_none_or(|c| !c.is_alphanumeric() || "x×".contains(c));
        (is_numeric(letter) && opens && name[at..].contains(|c: char| c.is_ascii_digit()))
            .then_some(at)
    })?;
    let rest = &name[start..];
    let end = rest.find(|c: char| !is_numeric(c) && !"/e-, ".contains(c)).unwrap_or(rest.len());
    let mut words =
        rest[end..].trim_start_matches(['_', '*', ' ']).split(|c: char| !c.is_alphabetic());
    let unit = words.next()?;
    // In `time_s (50 ms bins)` the unit is the other one.
    let mut others = name[..start].split(|c: char| !c.is_alphabetic()).chain(words);
    if others.any(|word| matches!(unit_of(word), Some(NamedUnit::Known(_)))) {
        return None;
    }
    let number = |text: &str| Decimal::parse(text.trim()).map(Decimal::to_f64);
    let (above, below) = rest[..end].split_once('/').unwrap_or((&rest[..end], "1"));
    let (above, below) = (number(above)?, number(below)?);
    let rate_hz = match (unit, unit_of(unit)) {
        ("hz", _) => above / below,
        ("khz", _) => 1e3 * above / below,
        (_, Some(NamedUnit::Known(clock))) => 1e9 / clock.nanoseconds_each() * below / above,
        _ => return None,
    };
    (above != below && check_rate(rate_hz).is_ok()).then_some(Clock::Ticks { rate_hz })
}

fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub fn unit_of(word: &str) -> Option<NamedUnit> {
    let unit = match word {
        "s" | "sec" | "secs" | "second" | "seconds" => TimeUnit::S,
        "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" | "msecond"
        | "timems" => TimeUnit::Ms,
        "us" | "µs" | "μs" | "usec" | "µsec" | "μsec" | "microsecond" | "microseconds" => {
            TimeUnit::Us
        }
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => TimeUnit::Ns,
        "min" | "mins" | "minute" | "minutes" => return Some(NamedUnit::Known(Clock::Minutes)),
        _ => {
            let is_count = is_listed(
                word.trim_end_matches('s'),
                "sample frame frameno step timestep tick bin",
            );
            return is_count.then_some(NamedUnit::Ticks);
        }
    };
    Some(NamedUnit::Known(Clock::Unit(unit)))
}
