//! Puts trials one after another, unless they share a clock already.

use std::ops::Range;

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::natural_order;
use firstsight_base::recording::{Coverage, Trial, joined};
use firstsight_base::time::MAX_NS;

use super::import::Import;
use super::spikes::{Met, NO_TRIAL, sort_by_time};

/// A silence of this many mean intervals is not chance, so nothing was observed in it.
const TELLING_SILENCE: f64 = 12.0;

#[derive(Clone)]
struct Extent {
    trial: usize,
    spikes: usize,
    span_ns: Range<i64>,
}

/// The spikes are sorted by time, before and after.
pub fn arrange(import: &mut Import) -> Result<Coverage> {
    let (names, spikes) = (import.spikes.trials.names(), &mut import.spikes);
    if names.is_empty() {
        return Ok(Coverage::default());
    }
    let mut extents: Vec<Option<Extent>> = vec![None; names.len()];
    for spike in spikes.kept.iter().filter(|spike| spike.trial != NO_TRIAL) {
        let (trial, span_ns) = (spike.trial as usize, spike.time_ns..spike.time_ns + 1);
        let extent = extents[trial].get_or_insert(Extent { trial, spikes: 0, span_ns });
        (extent.spikes, extent.span_ns.end) = (extent.spikes + 1, spike.time_ns + 1);
    }
    let mut extents: Vec<Extent> = extents.into_iter().flatten().collect();
    extents.sort_by(|one, other| natural_order(&names[one.trial], &names[other.trial]));
    let runs = spikes.kept.chunk_by(|one, other| one.trial == other.trial).count();
    let source = import.reading.trial_source();
    if extents.len() > 1 && (spikes.has_own_clocks || are_piled(&extents, runs)) {
        let coverage = one_after_another(&mut spikes.kept, &extents, &names)?;
        import.warn(format!(
            "The {} trials{source} each have a clock of their own, so they play one after another. \
             --trial-column none puts them on top of each other.",
            extents.len()
        ));
        return Ok(coverage);
    }
    if runs > 3 * extents.len() + 1 {
        import.warn(format!("The trials{source} overlap on one clock, so they are not used."));
        return Ok(Coverage::default());
    }
    Ok(on_one_clock(&spikes.kept, &names))
}

/// On one clock, spikes that follow each other are of one trial, and trials follow each other.
fn are_piled(extents: &[Extent], runs: usize) -> bool {
    let total: usize = extents.iter().map(|extent| extent.spikes).sum();
    let most = extents.iter().map(|extent| extent.spikes).fold(0, usize::max);
    let back =
        extents.windows(2).filter(|pair| pair[1].span_ns.start < pair[0].span_ns.end).count();
    let median = |measure: fn(&Range<i64>) -> i64| {
        let mut values: Vec<i64> = extents.iter().map(|extent| measure(&extent.span_ns)).collect();
        values.sort_unstable();
        (values[0], values[values.len() / 2])
    };
    let (earliest_ns, usual_start_ns) = median(|span| span.start);
    let start_together = usual_start_ns - earliest_ns < median(|span| span.end - span.start).1;
    back * 4 >= extents.len() - 1
        && (runs - 1) * 4 >= total - most
        && (start_together || total < 8 * extents.len())
}

fn mean_interval_ns(extents: &[Extent]) -> f64 {
    let length_ns: f64 = extents.iter().map(|it| (it.span_ns.end - it.span_ns.start) as f64).sum();
    let intervals: usize = extents.iter().map(|extent| extent.spikes - 1).sum();
    if intervals == 0 { f64::INFINITY } else { length_ns / intervals as f64 }
}

/// A file does not say how long its trials are. Each is taken to fill the span of all, unless
/// its silence at an end says otherwise.
fn one_after_another(spikes: &mut [Met], extents: &[Extent], names: &[String]) -> Result<Coverage> {
    let (first_ns, end_ns) = (spikes[0].time_ns, spikes[spikes.len() - 1].time_ns + 1);
    let interval_ns = mean_interval_ns(extents);
    let is_telling = |silence_ns: i64| silence_ns as f64 > TELLING_SILENCE * interval_ns;
    let start_ns =
        if first_ns > 0 && !is_telling(first_ns) && first_ns < end_ns / 2 { 0 } else { first_ns };
    let pause_ns = round_up((end_ns - start_ns) / 5);
    let (mut trials, mut zeros_ns) = (Vec::<Trial>::new(), vec![0; names.len()]);
    for Extent { trial, span_ns, .. } in extents {
        let own_start_ns = if is_telling(span_ns.start - start_ns) {
            span_ns.start - interval_ns as i64
        } else {
            start_ns
        };
        let own_end_ns = if is_telling(end_ns - span_ns.end) {
            span_ns.end + interval_ns as i64
        } else {
            end_ns
        };
        // Round moments make the clock that it plays on easy to read.
        let after = |last: &Trial| {
            let earliest_ns =
                i128::from(last.span_ns.end) + i128::from(pause_ns) - i128::from(own_start_ns);
            (earliest_ns + i128::from(pause_ns) - 1).div_euclid(pause_ns.into())
                * i128::from(pause_ns)
        };
        let zero_ns = trials.last().map_or(0, after);
        if zero_ns.abs().max(zero_ns + i128::from(own_end_ns)) >= MAX_NS.into() {
            return Err(Error::new(
                "its trials last over 126 years together",
                "Give the right unit with --time-unit",
            ));
        }
        let zero_ns = zero_ns as i64;
        zeros_ns[*trial] = zero_ns;
        let span_ns = zero_ns + own_start_ns..zero_ns + own_end_ns;
        trials.push(Trial { name: names[*trial].clone(), span_ns, zero_ns });
    }
    for spike in spikes.iter_mut() {
        spike.time_ns += zeros_ns.get(spike.trial as usize).ok_or_else(|| {
            Error::new(
                "some spikes have no trial, though each trial has its own clock",
                "Fill it in, or remove those rows",
            )
        })?;
    }
    sort_by_time(spikes);
    Ok(Coverage {
        observed_ns: trials.iter().map(|trial| trial.span_ns.clone()).collect(),
        trials,
        unheard: Vec::new(),
    })
}

/// To 1, 2 or 5 times a power of ten.
fn round_up(length_ns: i64) -> i64 {
    let decade = 10_i64.pow(length_ns.max(1).ilog10());
    [1, 2, 5]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|&it| it >= length_ns)
        .unwrap_or(decade.saturating_mul(10))
}

/// Two trials meet half way between their spikes, unless the silence there is telling.
fn on_one_clock(spikes: &[Met], names: &[String]) -> Coverage {
    let extent = |run: &[Met]| Extent {
        trial: run[0].trial as usize,
        spikes: run.len(),
        span_ns: run[0].time_ns..run[run.len() - 1].time_ns + 1,
    };
    let mut runs: Vec<Extent> =
        spikes.chunk_by(|one, other| one.trial == other.trial).map(extent).collect();
    let (interval_ns, mut has_gaps) = (mean_interval_ns(&runs), false);
    for next in 1..runs.len() {
        let silence_ns = runs[next].span_ns.start - runs[next - 1].span_ns.end;
        let is_gap = silence_ns as f64 > TELLING_SILENCE * interval_ns;
        let margin_ns = if is_gap { interval_ns as i64 } else { silence_ns.div_euclid(2) };
        runs[next - 1].span_ns.end += margin_ns;
        runs[next].span_ns.start -= if is_gap { margin_ns } else { silence_ns - margin_ns };
        has_gaps |= is_gap;
    }
    let trial = |run: &Extent| {
        let name = names.get(run.trial).filter(|_| !run.span_ns.is_empty())?.clone();
        Some(Trial { name, span_ns: run.span_ns.clone(), zero_ns: 0 })
    };
    Coverage {
        observed_ns: joined(
            runs.iter().filter(|_| has_gaps).map(|run| run.span_ns.clone()).collect(),
        ),
        trials: runs.iter().filter_map(trial).collect(),
        unheard: Vec::new(),
    }
}
