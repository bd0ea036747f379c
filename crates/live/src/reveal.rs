//! Orders the inputs by what a neuron has learned, from its weights and spike times alone.

use firstsight_engine::history::within;
use firstsight_engine::simulation::Threads;

use super::protocol::Inspected;
use super::run::Run;

const MAX_TRIGGERS: usize = 24;
/// With fewer spikes to go by, timing cannot be told from chance, and the weights choose.
const MIN_TRIGGERS: usize = 5;
const MAX_ROWS: usize = 300;
/// The inputs are looked at for this many time constants on each side of a spike.
const REACH_TAUS: i64 = 5;
const BINS: usize = 100;
/// A peak is this many bins wide, to allow for jitter.
const PEAK_BINS: usize = 4;

/// The inputs that keep time with the neuron's spikes, in the order in which they fire.
pub fn reveal_order(run: &Run, neuron: &Inspected, now_ns: i64) -> Vec<u32> {
    let Some(life) = run.history.life(neuron.number) else { return Vec::new() };
    let spikes_ns = life.spikes_in(i64::MIN..now_ns);
    let mut triggers_ns = spikes_ns[spikes_ns.len().saturating_sub(MAX_TRIGGERS)..].to_vec();
    if triggers_ns.len() < MIN_TRIGGERS {
        triggers_ns
            .splice(..0, life.built_ns.filter(|&built_ns| built_ns >= run.history.start_ns()));
    }
    let reach_ns = REACH_TAUS * run.preset.settings.membrane_tau_ns();
    let counts = count_around(run, &triggers_ns, reach_ns, now_ns);
    let has_timing = triggers_ns.len() >= MIN_TRIGGERS;
    let mut rows: Vec<(f32, f32, u32)> = Vec::new();
    for (input, (bins, &weight)) in counts.iter().zip(&neuron.weights).enumerate() {
        // A strong synapse says that its input fires just before the neuron does.
        let searched = if has_timing { 0..BINS } else { BINS * 2 / 5..BINS / 2 };
        let peaks = bins[searched.clone()].windows(PEAK_BINS).zip(searched);
        let total = |peak: &[u16]| peak.iter().map(|&count| f32::from(count)).sum::<f32>();
        let Some((peak, first)) = peaks.max_by(|a, b| total(a.0).total_cmp(&total(b.0))) else {
            continue;
        };
        let centre = peak
            .iter()
            .zip(first..)
            .map(|(&count, bin)| f32::from(count) * bin as f32)
            .sum::<f32>()
            / total(peak);
        let excess =
            (total(peak) - total(bins) * PEAK_BINS as f32 / BINS as f32) / triggers_ns.len() as f32;
        let merit = if has_timing { excess + 0.05 * weight } else { weight + 0.5 * excess };
        if total(peak) > 0.0 && (weight > 0.5 || has_timing && excess > 0.35) {
            rows.push((merit, centre, input as u32));
        }
    }
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    rows.truncate(MAX_ROWS);
    rows.sort_by(|a, b| a.1.total_cmp(&b.1));
    rows.into_iter().map(|row| row.2).collect()
}

/// For each input, a histogram of its spikes' times from the triggers.
fn count_around(run: &Run, triggers_ns: &[i64], reach_ns: i64, now_ns: i64) -> Vec<[u16; BINS]> {
    let mut counts = vec![[0_u16; BINS]; run.input.count(&run.preset)];
    let (Some(first_ns), Some(last_ns)) = (triggers_ns.first(), triggers_ns.last()) else {
        return counts;
    };
    let from_ns = (first_ns - reach_ns).max(run.history.start_ns());
    let mut player = run.engine_at(from_ns).into_player();
    let mut heard_ns = from_ns;
    player.play((last_ns + reach_ns).min(now_ns), Threads::One, |segment, until_ns| {
        for &trigger_ns in
            within(triggers_ns, heard_ns - reach_ns..until_ns + reach_ns, |&time_ns| time_ns)
        {
            for &spike in segment
                .between(heard_ns.max(trigger_ns - reach_ns), until_ns.min(trigger_ns + reach_ns))
            {
                let bin =
                    (segment.time_ns(spike) - trigger_ns + reach_ns) * BINS as i64 / (2 * reach_ns);
                let count = &mut counts[spike.input()][bin as usize];
                *count = count.saturating_add(1);
            }
        }
        heard_ns = until_ns;
    });
    counts
}
