//! The paper's figures beside ours.

use std::io::{self, Write};

use firstsight_base::files::csv_text;

use super::design::{APPENDIX_WEIGHTS, PAPER_PRESETS};
use super::results::{Metric, Results, estimate_cells};
use super::statistics::Estimate;
use super::trial::Rates;

/// The accepted ranges are for this many trials.
const PAPER_TRIALS: usize = 100;
const INTERMITTENT: usize = 0;
const STATIC: usize = 1;
const DENSE: usize = 2;
const STATIC_DENSE: usize = 3;

pub struct Comparison {
    pub rows: Vec<Row>,
}

pub struct Row {
    pub group: &'static str,
    pub figure: String,
    pub paper: f64,
    pub ours: Option<Estimate>,
    pub accepted: [f64; 2],
    trials: usize,
}

impl Row {
    pub fn accepted_text(&self) -> String {
        let rounded = |value: f64| (value * 100.0).round() / 100.0;
        match self.accepted.map(rounded) {
            [low, f64::INFINITY] => format!("{low} or more"),
            [low, high] => format!("{low} to {high}"),
        }
    }

    pub fn verdict(&self) -> String {
        /// The paper's own tolerance for a count of successful neurons.
        const NEAR: f64 = 1.1;
        let Some(ours) = self.ours else { return "not run".to_owned() };
        let outside = (self.accepted[0] - ours.value).max(ours.value - self.accepted[1]);
        let gap = ours.value - self.paper;
        let chance =
            2.0 * ours.standard_error.unwrap_or(if self.trials == 1 { f64::INFINITY } else { 0.0 });
        if outside <= 0.0 && self.accepted[1].is_infinite() && gap < -NEAR {
            format!("accepted, with a difference of {gap:+.1}")
        } else if outside <= 0.0 {
            "accepted".to_owned()
        } else if self.trials < PAPER_TRIALS && outside <= chance {
            "outside, within chance for so few trials".to_owned()
        } else {
            format!("DIFFERENCE of {gap:+.2}")
        }
    }
}

/// `results` are those of `reproduce`.
pub fn compare_with_paper(results: &Results) -> Comparison {
    let mut rows = Vec::new();
    let mut add = |group, condition, figure: &str, paper, accepted, ours| {
        rows.push(Row {
            group,
            figure: figure.to_owned(),
            paper,
            ours,
            accepted,
            trials: results.of(condition).len(),
        });
    };
    let around = |paper: f64, margin: f64| [paper - margin, paper + margin];
    let early = |condition| {
        results
            .of(condition)
            .map(|trial| trial.final_neurons.iter().filter_map(|neuron| neuron.early))
    };

    let group = "intermittent, constructive";
    let last = |condition, metric| results.mean(condition, metric, None);
    add(
        group,
        INTERMITTENT,
        "successful neurons",
        7.46,
        around(7.46, 0.55),
        last(INTERMITTENT, Metric::Successful),
    );
    add(
        group,
        INTERMITTENT,
        "neurons at the end",
        9.39,
        around(9.39, 0.35),
        last(INTERMITTENT, Metric::Neurons),
    );
    type Test = fn(&Rates) -> bool;
    let shares: [(&str, f64, f64, Test); 3] = [
        ("early hit share above 90% (%)", 87.2, 5.0, |early| early.hit_share > 0.9),
        ("early hit share of 100% (%)", 67.6, 7.0, |early| early.hit_share == 1.0),
        ("no early false alarm (%)", 92.0, 5.0, |early| early.false_alarm_hz == 0.0),
    ];
    for (figure, paper, margin, test) in shares {
        let counts = early(INTERMITTENT)
            .map(|neurons| (neurons.clone().filter(test).count() as f64, neurons.count() as f64));
        add(
            group,
            INTERMITTENT,
            figure,
            paper,
            around(paper, margin),
            Estimate::pooled(counts).map(|share| share.scaled(100.0)),
        );
    }

    let group = "intermittent, static";
    add(
        group,
        STATIC,
        "successful neurons",
        5.85,
        around(5.85, 0.55),
        last(STATIC, Metric::Successful),
    );
    let false_alarms = |pick: fn(f64, f64) -> f64| {
        early(STATIC).flatten().map(|e| e.false_alarm_hz).reduce(pick).map(Estimate::exact)
    };
    add(group, STATIC, "least early false alarms (Hz)", 6.73, [6.0, 11.0], false_alarms(f64::min));
    add(group, STATIC, "most early false alarms (Hz)", 9.80, [6.0, 11.0], false_alarms(f64::max));

    let figure =
        |metric: Metric, epoch: usize| format!("{} at {} s", metric.name(), 225 * (epoch + 1));
    let dense = [
        (Metric::Neurons, [15.7, 32.9, 50.1]),
        (Metric::Constructed, [18.4, 38.0, 57.5]),
        (Metric::Successful, [11.4, 12.9, 13.3]),
    ];
    for (metric, papers) in dense {
        for (epoch, paper) in papers.into_iter().enumerate() {
            let accepted = match (metric, epoch) {
                (Metric::Successful, 0) => around(paper, 1.1),
                (Metric::Successful, _) => [10.0, f64::INFINITY],
                _ => around(paper, 0.1 * paper),
            };
            add(
                "dense, constructive",
                DENSE,
                &figure(metric, epoch),
                paper,
                accepted,
                results.mean(DENSE, metric, Some(epoch)),
            );
        }
    }
    for epoch in [1, 2] {
        let ours = results.mean(STATIC_DENSE, Metric::Successful, Some(epoch));
        add(
            "dense, static",
            STATIC_DENSE,
            &figure(Metric::Successful, epoch),
            0.0,
            [0.0, 0.6],
            ours,
        );
    }
    let least = least_weight_that_spikes_on_noise(results).map(Estimate::exact);
    add(
        "Appendix A",
        PAPER_PRESETS.len(),
        "least total weight that spikes on noise",
        500.0,
        [500.0; 2],
        least,
    );
    if let Some(appendix) = rows.last_mut() {
        // The paper's is one trial too, so chance is no excuse.
        appendix.trials = PAPER_TRIALS;
    }
    Comparison { rows }
}

/// At which most neurons that were built outside any pattern go on spiking. Infinite if at none.
fn least_weight_that_spikes_on_noise(results: &Results) -> Option<f64> {
    /// A neuron's weights come from the few milliseconds before it is built.
    const CLEAR_OF_PATTERN_MS: f64 = 9.0;
    /// The paper's pruning rule takes fewer for silence.
    const MANY_SPIKES: usize = 5;
    for (index, weight) in APPENDIX_WEIGHTS.into_iter().enumerate() {
        let neurons = &results.of(PAPER_PRESETS.len() + index).next()?.final_neurons;
        let on_noise = neurons
            .iter()
            .filter(|n| n.built_after_pattern_ms.is_none_or(|ms| ms > CLEAR_OF_PATTERN_MS));
        if 2 * on_noise.clone().filter(|n| n.spikes >= MANY_SPIKES).count() > on_noise.count() {
            return Some(weight.into());
        }
    }
    Some(f64::INFINITY)
}

impl Comparison {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "condition,figure,paper,ours,standard_error,accepted,verdict")?;
        self.rows.iter().try_for_each(|row| {
            let [group, figure, verdict] = [row.group, &row.figure, &row.verdict()].map(csv_text);
            writeln!(
                out,
                "{group},{figure},{},{},{},{verdict}",
                row.paper,
                estimate_cells(row.ours),
                row.accepted_text()
            )
        })
    }
}
