//! Spikes that are the recording's fault and not the brain's: artefacts, and those counted twice.

use std::collections::{BTreeMap, HashMap};

use firstsight_base::error::excerpt;
use firstsight_base::time::{MS, seconds};

use crate::constants::{ARTEFACT_NS, DOUBLE_NS, DOUBLE_SHARE};

/// On a coarser grid, spikes coincide for no other reason.
pub const COARSEST_FRAME_NS: f64 = 1.5 * MS as f64;
/// What is usual is judged from this far to either side.
const AROUND_NS: i64 = 20 * MS;

/// In order of time.
#[derive(Default)]
pub struct Spikes {
    pub times_ns: Vec<i64>,
    pub inputs: Vec<u32>,
}

impl Spikes {
    pub fn retain(&mut self, mut is_kept: impl FnMut(usize, u32) -> bool) {
        let mut kept = 0;
        for spike in 0..self.inputs.len() {
            if is_kept(spike, self.inputs[spike]) {
                (self.times_ns[kept], self.inputs[kept]) =
                    (self.times_ns[spike], self.inputs[spike]);
                kept += 1;
            }
        }
        self.times_ns.truncate(kept);
        self.inputs.truncate(kept);
    }

    pub fn counts(&self, inputs: usize) -> Vec<usize> {
        let mut counts = vec![0; inputs];
        self.inputs.iter().for_each(|&input| counts[input as usize] += 1);
        counts
    }

    fn first_at(&self, time_ns: i64) -> usize {
        self.times_ns.partition_point(|&other| other < time_ns)
    }

    fn count_around(&self, time_ns: i64) -> usize {
        self.first_at(time_ns + AROUND_NS) - self.first_at(time_ns - AROUND_NS)
    }
}

/// Leaves out the moments at which most units spike at once, and gives a warning.
pub fn remove_artefacts(spikes: &mut Spikes, units: usize) -> Option<String> {
    const LEAST_UNITS: usize = 8;
    let needed = (units / 2).max(LEAST_UNITS);
    let (mut moments, mut first) = (Vec::new(), 0);
    while let Some(&last_ns) = spikes.times_ns.get(first + needed - 1) {
        let start_ns = spikes.times_ns[first];
        if last_ns - start_ns > ARTEFACT_NS {
            first += 1;
            continue;
        }
        let end = spikes.first_at(last_ns + ARTEFACT_NS);
        let mut hit = spikes.inputs[first..end].to_vec();
        hit.sort_unstable();
        hit.dedup();
        // The peak of a burst is no artefact.
        if hit.len() >= needed && 3 * (end - first) > spikes.count_around(start_ns) {
            moments.push(first..end);
        }
        first = end;
    }
    let first_s = seconds(spikes.times_ns[moments.first()?.start]);
    let mut left = moments.iter().peekable();
    spikes.retain(|spike, _| {
        left.next_if(|moment| moment.end <= spike);
        !left.peek().is_some_and(|moment| moment.contains(&spike))
    });
    Some(format!(
        "At {} moments, the first at {first_s:.3} s, most units spike within a millisecond. These look \
         like artefacts, of light or of electrical noise, and are left out of the search.",
        moments.len()
    ))
}

/// Of two units that share many spikes, takes those from the smaller, and gives a warning.
pub fn remove_doubles(spikes: &mut Spikes, names: &[String]) -> Option<String> {
    const SHOWN: usize = 12;
    let pairs = doubles(spikes, names.len());
    let mut partners: HashMap<u32, Vec<u32>> = HashMap::new();
    pairs.iter().for_each(|&(kept, other)| partners.entry(other).or_default().push(kept));
    let is_double = |spike: usize| {
        let (time_ns, partners) = (spikes.times_ns[spike], partners.get(&spikes.inputs[spike])?);
        let near = spikes.first_at(time_ns - DOUBLE_NS)..spikes.first_at(time_ns + DOUBLE_NS + 1);
        spikes.inputs[near].iter().any(|input| partners.contains(input)).then_some(spike)
    };
    pairs.first()?;
    let doubled: Vec<usize> = (0..spikes.inputs.len()).filter_map(is_double).collect();
    spikes.retain(|spike, _| doubled.binary_search(&spike).is_err());
    let name = |input: u32| excerpt(&names[input as usize]);
    let mut listed: Vec<(u32, u32)> =
        pairs.iter().map(|&(one, other)| (one.min(other), one.max(other))).collect();
    listed.sort_unstable();
    let shown: Vec<String> = listed
        .iter()
        .take(SHOWN)
        .map(|pair| format!("{} and {}", name(pair.0), name(pair.1)))
        .collect();
    Some(format!(
        "{} pairs of units share many spikes to within 0.5 ms, as if they were counted twice: {}{}. \
         Such a spike counts once in the search. Merge each pair in the sorter, or --exclude one of the two.",
        pairs.len(),
        shown.join("; "),
        if pairs.len() > SHOWN { "; and more" } else { "" }
    ))
}

/// Each pair has the larger unit first.
fn doubles(spikes: &Spikes, inputs: usize) -> Vec<(u32, u32)> {
    const BUDGET: usize = 2_000_000;
    const LEAST_SHARED: usize = 10;
    let Spikes { times_ns, inputs: ids } = spikes;
    let mut shared: HashMap<(u32, u32), Vec<i64>, foldhash::fast::FixedState> = HashMap::default();
    let (mut counts, mut spent) = (vec![0_usize; inputs], 0);
    for (spike, (&time_ns, &input)) in times_ns.iter().zip(ids).enumerate().take(BUDGET / 4) {
        counts[input as usize] += 1;
        for next in (spike + 1..ids.len()).take_while(|&next| times_ns[next] - time_ns <= DOUBLE_NS)
        {
            shared.entry((input.min(ids[next]), input.max(ids[next]))).or_default().push(time_ns);
            spent += 1;
        }
        if spent > BUDGET / 4 {
            break;
        }
    }
    let company = |moments: &mut dyn Iterator<Item = i64>| {
        let counts: Vec<usize> =
            moments.take(50).map(|time_ns| spikes.count_around(time_ns)).collect();
        counts.iter().sum::<usize>() as f64 / counts.len().max(1) as f64
    };
    let usual = company(&mut times_ns.iter().copied().step_by(times_ns.len() / 50 + 1));
    let is_double = |&(&(one, other), moments_ns): &(&(u32, u32), &Vec<i64>)| {
        let fewer = counts[one as usize].min(counts[other as usize]);
        if one == other
            || moments_ns.len() < LEAST_SHARED
            || (moments_ns.len() as f64) < DOUBLE_SHARE * fewer as f64
        {
            return false;
        }
        // Neighbours in a pattern, or a fast unit, come with other spikes around them.
        let own_around = |time_ns: i64| {
            let near =
                &ids[spikes.first_at(time_ns - AROUND_NS)..spikes.first_at(time_ns + AROUND_NS)];
            near.iter().filter(|id| [one, other].contains(id)).count()
        };
        let sample = || moments_ns.iter().copied().take(50);
        let own = sample().map(own_around).sum::<usize>() as f64 / sample().count() as f64;
        own < 5.0 && company(&mut sample()) - own < 1.3 * (usual - 1.0) + 1.5
    };
    let mut pairs: Vec<(u32, u32)> =
        shared.iter().filter(is_double).map(|found| *found.0).collect();
    let mut partners: BTreeMap<u32, usize> = BTreeMap::new();
    pairs
        .iter()
        .flat_map(|pair| [pair.0, pair.1])
        .for_each(|input| *partners.entry(input).or_default() += 1);
    pairs.retain(|pair| partners[&pair.0] <= 2 && partners[&pair.1] <= 2);
    for pair in pairs.iter_mut().filter(|pair| counts[pair.0 as usize] < counts[pair.1 as usize]) {
        *pair = (pair.1, pair.0);
    }
    pairs
}
