//! An experiment that is ready to run: a preset for each condition, and the work cut into jobs.

use firstsight_base::checksum::Checksum;
use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::{Preset, Trigger};
use firstsight_base::time;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Runner;

use super::design::{APPENDIX_WEIGHTS, Command, Design, Key, PAPER_PRESETS};
use super::sweep::SweepAxis;

/// More networks on one input would save little, and would leave threads idle at the end.
const MAX_NETWORKS_IN_JOB: usize = 3;

pub struct Plan {
    pub design: Design,
    pub input: Input,
    base: Preset,
    until_ns: Option<i64>,
}

/// The `part`th of `parts`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub part: usize,
    pub parts: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { part: 1, parts: 1 };

    pub fn parse(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(k, n)| Some((k.trim().parse().ok()?, n.trim().parse().ok()?)));
        let shard = numbers.map(|(part, parts)| Self { part, parts });
        shard.filter(|shard| (1..=shard.parts).contains(&shard.part)).ok_or_else(|| {
            Error::new(
                format_args!("`{}` is not a shard", excerpt(text)),
                "Write K/N, with K from 1 to N",
            )
        })
    }
}

impl Plan {
    pub fn trials(
        base: Preset,
        input: Input,
        until_ns: Option<i64>,
        count: u64,
        with_static: bool,
    ) -> Result<Self> {
        Self::new(
            Design { with_static, ..blank(Command::Trials, &base, count) },
            base,
            input,
            until_ns,
        )
    }

    pub fn sweep(
        base: Preset,
        input: Input,
        until_ns: Option<i64>,
        count: u64,
        axes: Vec<SweepAxis>,
    ) -> Result<Self> {
        let is_repeat = |&(index, axis): &(usize, &SweepAxis)| {
            axes[..index].iter().any(|other| other.key == axis.key)
        };
        if let Some((_, axis)) = axes.iter().enumerate().find(is_repeat) {
            return Err(Error::new(
                format_args!("{} is swept twice", axis.key),
                "Put all its values in one list",
            ));
        }
        Self::new(Design { axes, ..blank(Command::Sweep, &base, count) }, base, input, until_ns)
    }

    pub fn reproduce(seed: u64, count: u64) -> Result<Self> {
        let base = Preset { seed, ..Preset::default() };
        Self::new(blank(Command::Reproduce, &base, count), base, Input::Generated, None)
    }

    /// Refuses, before any work, whatever a trial would.
    fn new(design: Design, base: Preset, input: Input, until_ns: Option<i64>) -> Result<Self> {
        design.check()?;
        let mut plan = Self { design, input, base, until_ns };
        let mut sum = Checksum::new()
            .number(plan.design.command as u64)
            .number(input_fingerprint(&plan.input));
        for condition in 0..plan.design.conditions() {
            let (preset, name) =
                (plan.preset(Key { seed: 0, condition })?, plan.design.condition_name(condition));
            let fits = Runner::check(&preset, &plan.input);
            fits.map_err(
                |error| if plan.design.axes.is_empty() { error } else { error.at(&name) },
            )?;
            sum = sum
                .text(&name)
                .number(preset.fingerprint(i64::MAX))
                .number(plan.end_ns(&preset)? as u64);
        }
        plan.design.fingerprint = format!("{:016x}", sum.value());
        plan.design.description +=
            &until_ns.map_or(String::new(), |ns| format!(" · until {} s", time::seconds(ns)));
        Ok(plan)
    }

    /// What one simulation runs.
    pub fn preset(&self, Key { seed, condition }: Key) -> Result<Preset> {
        let mut preset = match (self.design.command, condition) {
            (Command::Trials, 1) => self.base.static_twin(),
            (Command::Reproduce, _) => match condition.checked_sub(PAPER_PRESETS.len()) {
                None => Preset::built_in(PAPER_PRESETS[condition])?,
                Some(index) => appendix_preset(APPENDIX_WEIGHTS[index]),
            },
            _ => self.base.clone(),
        };
        preset.seed = seed;
        self.design
            .values(condition)
            .into_iter()
            .try_for_each(|(key, value)| preset.set(key, value))?;
        Ok(preset)
    }

    pub fn end_ns(&self, preset: &Preset) -> Result<i64> {
        let end_ns = self.until_ns.or_else(|| self.input.end_ns(preset));
        let end_ns =
            end_ns.ok_or_else(|| Error::new("the preset has no end", "Add --until SECONDS"))?;
        if end_ns <= self.input.start_ns() {
            let fix = format!("Give a time after {} s", time::seconds(self.input.start_ns()));
            return Err(Error::new("a trial would end before it starts", fix).at("--until"));
        }
        Ok(end_ns)
    }

    /// This shard's simulations, in order. Those of one job hear the same input.
    pub fn jobs(&self, shard: Shard) -> Result<Vec<Vec<Key>>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut last_input = None;
        for condition in 0..self.design.conditions() {
            let input = Some(self.preset(Key { seed: 0, condition })?.settings.input);
            match groups.last_mut() {
                Some(group) if input == last_input && group.len() < MAX_NETWORKS_IN_JOB => {
                    group.push(condition)
                }
                _ => groups.push(vec![condition]),
            }
            last_input = input;
        }
        let repeated =
            groups.iter().filter(|group| group[0] < self.design.repeated_conditions()).count();
        let mut jobs = Vec::new();
        for trial in 0..self.design.count {
            let seed = self.design.first_seed + trial;
            for (index, group) in
                groups[..if trial == 0 { groups.len() } else { repeated }].iter().enumerate()
            {
                // Each group's trials go round the shards, so that slow conditions are spread evenly.
                if (index * self.design.count as usize + trial as usize) % shard.parts
                    == shard.part - 1
                {
                    jobs.push(group.iter().map(|&condition| Key { seed, condition }).collect());
                }
            }
        }
        Ok(jobs)
    }
}

fn blank(command: Command, base: &Preset, count: u64) -> Design {
    let description = if command == Command::Reproduce {
        "the paper's experiments".to_owned()
    } else {
        base.description()
    };
    Design {
        command,
        description,
        fingerprint: String::new(),
        first_seed: base.seed,
        count,
        with_static: false,
        axes: Vec::new(),
    }
}

fn input_fingerprint(input: &Input) -> u64 {
    let Input::Recorded { recording, labels } = input else { return 0 };
    let sum = Checksum::new().number(recording.fingerprint());
    let parts = labels
        .occurrences
        .iter()
        .flat_map(|o| [o.start_ns as u64, o.end_ns as u64, o.pattern.0.into()]);
    parts.fold(sum, Checksum::number).value()
}

/// 150 neurons built by the clock, with no cancellation or pruning, for one epoch.
fn appendix_preset(total_weight: u32) -> Preset {
    let mut preset = Preset { name: "appendix-a".to_owned(), ..Preset::default() };
    let settings = &mut preset.settings;
    settings.construction.trigger = Trigger::Clock;
    settings.construction.total_weight = total_weight;
    settings.construction.limit = Some(150);
    settings.construction.cancel_window_ms = 0.0;
    settings.pruning.min_spikes = 0;
    settings.input.epochs = Some(1);
    preset
}
