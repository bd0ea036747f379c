//! Readings that cannot be right, each with its remedy.

use std::collections::HashSet;

use firstsight_base::error::excerpt;
use firstsight_base::recording::Clock;
use firstsight_base::time::{SECOND, seconds};

use super::spikes::Met;
use crate::values::names::Name;
use crate::values::number::is_number;

/// Fewer spikes can look like anything.
const ENOUGH_SPIKES: usize = 20;

/// Times that go back again and again within each neuron. Shuffled rows go back every other time.
pub fn restarts(in_file_order: &[Met], neurons: usize) -> Option<String> {
    let (mut last_ns, mut falls) = (vec![i64::MIN; neurons], vec![0_usize; neurons]);
    for spike in in_file_order {
        let neuron = spike.neuron as usize;
        falls[neuron] +=
            usize::from(std::mem::replace(&mut last_ns[neuron], spike.time_ns) > spike.time_ns);
    }
    let active = last_ns.iter().filter(|&&time_ns| time_ns > i64::MIN).count();
    let falling = falls.iter().filter(|&&count| count > 0).count();
    let steps = in_file_order.len() - active;
    let is_it = steps >= 3 * ENOUGH_SPIKES
        && falling * 4 >= active * 3
        && falls.iter().sum::<usize>() * 100 < steps * 45;
    is_it.then(|| {
        format!(
            "The times of {falling} of the {active} neurons go back, as they do when the clock starts \
             again in each trial, so trials may be piled on top of each other. \
             Give each spike its trial in a column (--trial-column), or save the times on one clock."
        )
    })
}

/// Values at either end that stand for "no time".
pub fn placeholders(sorted: &[Met], clock: Clock) -> Vec<String> {
    let runs = || sorted.chunk_by(|one, other| one.time_ns == other.time_ns);
    let (Some(first), Some(last)) = (runs().next(), runs().next_back()) else { return Vec::new() };
    let inner = sorted.get(first.len()..sorted.len() - last.len()).unwrap_or_default();
    if inner.len() < ENOUGH_SPIKES {
        return Vec::new();
    }
    let inner_ns = [inner[0].time_ns, inner[inner.len() - 1].time_ns];
    let usual = inner
        .chunk_by(|one, other| one.time_ns == other.time_ns)
        .map(<[_]>::len)
        .fold(0, usize::max);
    let doubt = |run: &[Met], next_ns: i64, flag: &str| {
        let (time_ns, count) = (run[0].time_ns, run.len());
        let value = (time_ns as f64 / clock.nanoseconds_each() * 1e3).round() / 1e3;
        let repeats = run.iter().map(|spike| spike.neuron).collect::<HashSet<_>>().len() < count;
        let is_crowded = count >= 5 && count > 3 * usual && (repeats || value == 0.0);
        let is_far = (time_ns - next_ns).abs() / 10 > (inner_ns[1] - inner_ns[0]).max(SECOND);
        let edge_s = if flag == "--to" { seconds(next_ns).floor() + 1.0 } else { seconds(next_ns) };
        let edge_s = if time_ns < 0 && next_ns >= 0 && flag == "--from" { 0.0 } else { edge_s };
        let edge_s = if flag == "--to" { edge_s.min(seconds(time_ns)) } else { edge_s };
        (is_crowded || is_far || (value == -1.0 && next_ns >= 0)).then(|| {
            format!(
                "The time {value} is given for {count} of the spikes, and looks like a placeholder. \
                 {flag} {edge_s} leaves it out."
            )
        })
    };
    [doubt(first, inner_ns[0], "--from"), doubt(last, inner_ns[1], "--to")]
        .into_iter()
        .flatten()
        .collect()
}

/// Days in which each neuron hardly spikes.
pub fn too_long(observed_s: f64, neuron_rate_hz: f64) -> Option<String> {
    let days = observed_s / 86_400.0;
    (days > 14.0 || (days > 1.0 && neuron_rate_hz < 0.01)).then(|| {
        format!(
            "The recording seems to last {days:.0} days. If its times are sample numbers or in a \
             smaller unit, give --sample-rate or --time-unit."
        )
    })
}

/// A duration that has lost its format is a number of days.
pub fn too_fast(neuron_rate_hz: f64) -> Option<String> {
    (neuron_rate_hz > 1000.0).then(|| {
        format!(
            "Each neuron seems to fire at {neuron_rate_hz:.0} Hz. If the times are durations that \
             were saved as days, give their cells the format [h]:mm:ss.000."
        )
    })
}

pub const NOT_SECONDS: &str = "NWB's times are seconds, but";

pub fn not_seconds(sorted: &[Met], neurons: usize) -> Option<String> {
    let (mut last_ns, mut intervals, mut short, mut middling) = (vec![None; neurons], 0, 0, 0);
    for spike in sorted {
        if let Some(before_ns) = last_ns[spike.neuron as usize].replace(spike.time_ns) {
            intervals += 1;
            short += usize::from(spike.time_ns - before_ns < SECOND);
            middling += usize::from(spike.time_ns - before_ns < 15 * SECOND);
        }
    }
    let sign = if sorted.iter().all(|it| it.time_ns % SECOND == 0) {
        "these are all whole numbers, as samples are"
    } else if short * 20 < intervals && middling * 2 < intervals {
        "these neurons hardly ever fire twice in a second, as if the times were milliseconds"
    } else {
        return None;
    };
    (intervals >= ENOUGH_SPIKES)
        .then(|| format!("{NOT_SECONDS} {sign}. If so, give --sample-rate or --time-unit ms."))
}

pub fn repeats(sorted: &[Met]) -> Option<String> {
    let count = sorted.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (count > 0).then(|| {
        format!(
            "Spikes that repeat another's time and neuron are kept: {count} of {}.",
            sorted.len()
        )
    })
}

pub fn lookalikes(names: &[String]) -> Option<String> {
    let mut seen = HashSet::new();
    let bare = |name: &str| name.to_lowercase().replace(char::is_whitespace, "");
    let name = names.iter().find(|name| !seen.insert(bare(name)))?;
    Some(format!(
        "Ids that differ only in letter case or spaces, as `{}` does, are different neurons.",
        excerpt(name)
    ))
}

/// A word among numbers is more likely a slip than a name.
pub fn strays(names: &[String]) -> Option<String> {
    let words: Vec<&String> = names.iter().filter(|name| !is_number(name)).collect();
    let word = words.first().filter(|_| words.len() * 2 <= names.len())?;
    Some(format!("Among ids that are numbers, `{}` is taken as a neuron too.", excerpt(word)))
}

/// The ids that sorters keep for what is no neuron. `ids` are without their groups, and
/// `are_by_channel` says that they are numbered afresh on each channel.
pub fn unsorted(ids: &[&str], are_by_channel: bool) -> Option<String> {
    const MOST_ON_A_CHANNEL: i64 = 16;
    let numbers: HashSet<i64> = ids.iter().filter_map(|id| id.parse().ok()).collect();
    let others = || numbers.iter().filter(|&&number| ![0, 255].contains(&number));
    let are_few = others().all(|number| (1..=MOST_ON_A_CHANNEL).contains(number));
    let is_plexon = |id: &str| {
        (id.starts_with("SPK") && id.ends_with('U'))
            || (id.starts_with("sig") && id.ends_with(['U', 'i']))
    };
    let is_named =
        |id: &&&str| is_plexon(id) || Name::new(id).has("noise unsorted artefact artifact");
    let (what, list) = if numbers.contains(&255) && are_few {
        let list = if numbers.contains(&0) { "0,255" } else { "255" };
        ("Blackrock numbers unsorted spikes 0 and noise 255", list.to_owned())
    } else if numbers.contains(&0) && are_few && are_by_channel {
        ("Plexon, Blackrock and Neuralynx number a channel's unsorted spikes 0", "0".to_owned())
    } else if numbers.contains(&-1) && numbers.iter().all(|&number| number >= -1) {
        ("Sorters give the id -1 to spikes of no unit", "-1".to_owned())
    } else {
        let id = ids.iter().find(is_named)?;
        let list = if is_plexon(id) { format!("'*{}'", &id[id.len() - 1..]) } else { excerpt(id) };
        ("Some ids are those of unsorted spikes or noise", list)
    };
    Some(format!("{what}. They are read as neurons, and --exclude {list} leaves them out."))
}
