//! The measurements, one after another.

use std::ops::Range;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_base::time::{SECOND, seconds};
use firstsight_engine::history::EpochScores;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Simulation, Threads};

use super::cost::{self, LAPS};
use super::day;
use super::marker::Marker;
use super::report::{NETWORKS, Report, Row, Target};
use super::schedule::{RARE_PATTERNS, Schedule};
use crate::trials::{self, Plan, Progress, Shard};

const PATTERN_COUNTS: [u32; 4] = [10, 30, 90, 300];
const RARE_TARGET: Target = Target::AtLeast(38.0);
/// `continual` would take a quarter of an hour to grow as old as `lifelong` does.
const AGES: [usize; 3] = [4, 4, 10];

/// Hears what is under way and how far it has got, and ends the work by failing.
pub type Listener<'a> = &'a dyn Fn(&str, f64) -> Result<()>;

pub struct Survey {
    pub seed: u64,
    /// In the longest schedule.
    pub patterns: u32,
    /// The stretch whose cost is compared.
    pub first_ns: i64,
    pub day_ns: i64,
    pub trials: u64,
}

impl Survey {
    /// What was measured before a failure stays in the report.
    pub fn carry_out(&self, report: &mut Report, listen: Listener<'_>) -> Result<()> {
        report.provenance = format!("firstsight lifelong · seed {}", self.seed);
        let mut networks = Vec::new();
        for name in NETWORKS {
            let mut preset = Preset { seed: self.seed, ..Preset::built_in(name)? };
            preset.settings.input = Preset::built_in("continual")?.settings.input;
            networks.push(preset);
        }
        // First, so that the peak of memory is its own.
        self.day(&networks[2], report, listen)?;
        self.recall(&networks, report, listen)?;
        self.cost(&networks, report, listen)?;
        self.consolidation(report, listen)
    }

    fn day(&self, network: &Preset, report: &mut Report, listen: Listener<'_>) -> Result<()> {
        let hours = format!("{} h", (seconds(self.day_ns) / 36.0).round() / 100.0);
        let day =
            day::live(network, self.day_ns, &|share| listen(&format!("living {hours}"), share))?;
        let rows = [
            ("peak memory (MB)", day.peak_memory_mb, 0, Target::Under(400.0)),
            ("neurons at its end", Some(day.neurons.into()), 0, Target::None),
            (
                "40 new patterns at its end: answered at second sight",
                Some(day.answered as f64),
                0,
                RARE_TARGET,
            ),
            ("stray spikes (Hz)", Some(day.marker.mean_stray_hz()), 2, Target::Under(1.0)),
            (
                "stray spikes in the worst 225 s (Hz)",
                Some(day.marker.stray_hz()),
                2,
                Target::Under(1.0),
            ),
            (
                "such stretches with 1 Hz or more (%)",
                Some(100.0 * day.marker.share_straying(1.0)),
                1,
                Target::None,
            ),
            (
                "slowest rewind in the last hour (s)",
                Some(day.slowest_rewind_s),
                2,
                Target::Under(1.0),
            ),
        ];
        report.rows.extend(rows.map(|(measure, value, decimals, target)| Row {
            measure: format!("a life of {hours}: {measure}"),
            values: [None, None, value],
            decimals,
            target,
        }));
        Ok(())
    }

    fn recall(&self, networks: &[Preset], report: &mut Report, listen: Listener<'_>) -> Result<()> {
        let mut stray_hz = [0.0_f64; 3];
        let mut teach = |what: &str, compose: &dyn Fn(&mut Schedule) -> [Range<usize>; 2]| {
            let (mut markers, mut tests) = (Vec::new(), Default::default());
            for (network, worst_hz) in networks.iter().zip(&mut stray_hz) {
                let mut schedule = Schedule::new(network);
                tests = compose(&mut schedule);
                let marker =
                    mark(&schedule, &|share| listen(&format!("{what}, {}", network.name), share))?;
                *worst_hz = worst_hz.max(marker.stray_hz());
                markers.push(marker);
            }
            let answered = move |test: &Range<usize>| {
                [0, 1, 2].map(|index| markers[index].answered(test.clone()) as f64)
            };
            Result::Ok((answered, tests))
        };
        let mut add = |measure: String, counts: [f64; 3], target| {
            report.rows.push(Row { measure, values: counts.map(Some), decimals: 0, target });
        };
        let (answered, [test, _]) =
            teach("rare patterns", &|schedule| [schedule.add_rare(), 0..0])?;
        add(
            format!("{RARE_PATTERNS} patterns, each every 90 s: answered at second sight"),
            answered(&test),
            RARE_TARGET,
        );
        let nearly_all = |count: usize| Target::AtLeast((98 * count).div_ceil(100) as f64);
        for count in
            PATTERN_COUNTS.into_iter().filter(|&count| count < self.patterns).chain([self.patterns])
        {
            let is_last = count == self.patterns;
            let compose = |schedule: &mut Schedule| {
                [schedule.add_many(count), if is_last { schedule.add_rare() } else { 0..0 }]
            };
            let (answered, [test, later]) = teach(&format!("{count} patterns"), &compose)?;
            for (curve, answered) in report.recall.iter_mut().zip(answered(&test)) {
                curve.push([count.into(), 100.0 * answered / f64::from(count)]);
            }
            if count == 90 || is_last {
                add(
                    format!("{count} patterns, 10 showings each: answered on return"),
                    answered(&test),
                    nearly_all(test.len()),
                );
            }
            if is_last {
                let part = test.len().div_ceil(10);
                for (name, start) in [("first", test.start), ("last", test.end - part)] {
                    add(
                        format!("of those, the {name} {part}"),
                        answered(&(start..start + part)),
                        nearly_all(part),
                    );
                }
                add(
                    format!("then {RARE_PATTERNS} new ones: answered at second sight"),
                    answered(&later),
                    RARE_TARGET,
                );
            }
        }
        let measure = "stray spikes in the worst 225 s of these (Hz)".to_owned();
        report.rows.push(Row {
            measure,
            values: stray_hz.map(Some),
            decimals: 2,
            target: Target::Under(1.0),
        });
        Ok(())
    }

    fn cost(&self, networks: &[Preset], report: &mut Report, listen: Listener<'_>) -> Result<()> {
        let (lap_ns, first_s) = (self.first_ns / LAPS as i64, seconds(self.first_ns));
        let runs: Vec<_> = networks.iter().zip(AGES.map(|age| age * LAPS)).collect();
        let laps_s = cost::lap_times_s(&runs, lap_ns, &|share| listen("timing", share))?;
        for (curve, laps_s) in report.cost.iter_mut().zip(&laps_s) {
            let point = |(lap, time_s): (usize, &f64)| {
                [(lap as f64 + 0.5) * seconds(lap_ns) / 3600.0, 1e3 * time_s / seconds(lap_ns)]
            };
            curve.extend(laps_s.iter().enumerate().map(point));
        }
        let total_s = |network: usize, age: usize| {
            Some(laps_s[network].get(..age * LAPS)?.iter().sum::<f64>())
        };
        let ratio = |one: Option<f64>, other: Option<f64>| Some(one? / other?);
        let mut add = |measure, value: &dyn Fn(usize) -> Option<f64>, target| {
            report.rows.push(Row { measure, values: [0, 1, 2].map(value), decimals: 2, target });
        };
        add(
            format!("the first {first_s} s: time on one thread (s)"),
            &|it| total_s(it, 1),
            Target::None,
        );
        add(
            "the same, as a share of continual's".to_owned(),
            &|it| ratio(total_s(it, 1), total_s(1, 1)),
            Target::AtMost(1.0),
        );
        add(
            "four times as long: times the time".to_owned(),
            &|it| ratio(total_s(it, 4), total_s(it, 1)),
            Target::None,
        );
        add(
            "ten times as long: times the time".to_owned(),
            &|it| ratio(total_s(it, 10), total_s(it, 1)),
            Target::AtMost(12.0),
        );
        Ok(())
    }

    fn consolidation(&self, report: &mut Report, listen: Listener<'_>) -> Result<()> {
        let preset = Preset { seed: self.seed, ..Preset::built_in("consolidated")? };
        let plan = Plan::trials(preset, Input::Generated, None, self.trials, false)?;
        let (progress, mut ends) = (Progress::default(), Vec::<EpochScores>::new());
        trials::run(
            &plan,
            &plan.jobs(Shard::WHOLE)?,
            trials::available_threads(),
            &progress,
            |trials| {
                ends.extend(trials.iter().filter_map(|trial| trial.outcome.epochs.last()));
                listen("consolidated", progress.simulations_done() / self.trials as f64)
            },
        )?;
        let sum = |count: fn(&EpochScores) -> u32| f64::from(ends.iter().map(count).sum::<u32>());
        let (successful, alive) = (sum(|end| end.successful), sum(|end| end.neurons));
        let rows = [
            ("successful neurons", successful / self.trials as f64, 2, 8.5),
            ("successful, of those alive (%)", 100.0 * successful / alive, 1, 95.0),
        ];
        report.rows.extend(rows.map(|(measure, value, decimals, bound)| Row {
            measure: format!("consolidated, {} trials: {measure}", self.trials),
            values: [None, None, Some(value)],
            decimals,
            target: Target::AtLeast(bound),
        }));
        Ok(())
    }
}

pub(super) fn mark(schedule: &Schedule, go_on: &dyn Fn(f64) -> Result<()>) -> Result<Marker> {
    let (mut simulation, mut marker) =
        (Simulation::generated(&schedule.preset)?, Marker::default());
    while simulation.engine.now_ns() < schedule.end_ns() {
        go_on(simulation.time_s() / seconds(schedule.end_ns()))?;
        let until_ns = schedule.end_ns().min(simulation.engine.now_ns() + 5 * SECOND);
        simulation.advance(until_ns, Threads::Two, |scorer| marker.follow(&scorer.history));
    }
    Ok(marker)
}
