//! Turns a recording's times into ticks whose length the spikes alone decide, so that neither
//! the unit of time nor a long break has any effect on the search.

use std::ops::Range;

/// For a recording of up to as many spikes. A larger one has a tick for each, up to four times this.
const MAX_TICKS: f64 = (1 << 22) as f64;
/// The grid and the usual gaps are judged from this many spikes.
const SAMPLE: usize = 1_000_000;
const MIN_TICKS: f64 = (1 << 14) as f64;
const TICKS_PER_SPIKE: f64 = 8.0;
/// Ticks shorter than a frame let a template look at a short stretch, in which less is chance.
const MAX_GRAIN: i32 = 4;

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub tick_ns: f64,
    /// If the times lie on a grid, such as a camera's frames.
    frame_ns: Option<f64>,
    /// Whether all neurons' frames start together.
    has_whole_gaps: bool,
    /// The ticks in the narrowest window. That is whole frames, as any narrower one would take
    /// the grid for synchrony.
    pub grain: i32,
}

impl Clock {
    /// `None` if the spikes fall on too few instants to hold anything that repeats.
    pub fn new(times_ns: &[i64], inputs: &[u32], length_ns: f64) -> Option<Self> {
        const LEAST_INSTANTS: usize = 11;
        let max_ticks = (times_ns.len() as f64).clamp(MAX_TICKS, 4.0 * MAX_TICKS);
        let ticks = (TICKS_PER_SPIKE * times_ns.len() as f64).clamp(MIN_TICKS, max_ticks);
        let (times_ns, inputs) =
            (&times_ns[..times_ns.len().min(SAMPLE)], &inputs[..inputs.len().min(SAMPLE)]);
        let mut gaps_ns: Vec<i64> =
            times_ns.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0).collect();
        if gaps_ns.len() < LEAST_INSTANTS {
            return None;
        }
        gaps_ns.sort_unstable();
        let mut tick_ns = length_ns / ticks;
        // Where spikes crowd together, shorter ticks keep their order.
        let short_gap_ns = gaps_ns[gaps_ns.len() / 20] as f64;
        while tick_ns > 3.0 * short_gap_ns && 2.0 * length_ns / tick_ns <= max_ticks {
            tick_ns /= 2.0;
        }
        let own_ns = staggered_frame_ns(times_ns, inputs);
        // Staggered frames may themselves lie on a finer grid, such as a scan's lines.
        let common_ns =
            common_frame_ns(&gaps_ns).filter(|&frame_ns| 1.5 * frame_ns > own_ns.unwrap_or(0.0));
        // Under many frames to a tick, the grid cannot show.
        let frame_ns = common_ns.or(own_ns).filter(|&frame_ns| frame_ns > tick_ns / 16.0);
        let has_whole_gaps = frame_ns.and(common_ns).is_some();
        let grain_ns = frame_ns.map_or(tick_ns, |frame_ns| (tick_ns / frame_ns).ceil() * frame_ns);
        let grain = 1 << ((grain_ns / tick_ns) as i32).clamp(1, MAX_GRAIN).ilog2();
        Some(Self { tick_ns: grain_ns / f64::from(grain), frame_ns, has_whole_gaps, grain })
    }

    /// The step of the times, or 0 if they lie on no grid that matters.
    pub fn frame_ns(&self) -> f64 {
        self.frame_ns.unwrap_or(0.0)
    }

    /// Each spike's tick, and the ticks of each stretch. A pause between two keeps them apart.
    pub fn lay_out(
        &self,
        times_ns: &[i64],
        stretches_ns: &[Range<i64>],
    ) -> (Vec<i32>, Vec<Range<i32>>) {
        let unit_ns = self.frame_ns.unwrap_or(self.tick_ns);
        let units_per_grain = (self.tick_ns * f64::from(self.grain) / unit_ns).round();
        let length_ns: f64 = stretches_ns.iter().map(|it| (it.end - it.start) as f64).sum();
        let pause_ns = length_ns / stretches_ns.len().max(50) as f64;
        let pause = ((pause_ns / self.tick_ns) as i32 / self.grain + 1) * self.grain;
        let (mut ticks, mut stretches, mut start) =
            (Vec::with_capacity(times_ns.len()), Vec::new(), 0);
        for stretch_ns in stretches_ns {
            // Starting in mid-unit keeps rounding from moving the first and last spikes.
            let (mut units, mut previous_ns) = (0.5, stretch_ns.start);
            let mut advance = |time_ns: i64| {
                let gap = (time_ns - std::mem::replace(&mut previous_ns, time_ns)) as f64 / unit_ns;
                units += if self.has_whole_gaps { gap.round() } else { gap };
                start + (units / units_per_grain) as i32 * self.grain
            };
            let within =
                times_ns[ticks.len()..].iter().take_while(|&&time_ns| time_ns < stretch_ns.end);
            ticks.extend(within.map(|&time_ns| advance(time_ns.max(stretch_ns.start))));
            let end = advance(stretch_ns.end - 1) + self.grain;
            stretches.push(start..end);
            start = end + pause;
        }
        (ticks, stretches)
    }
}

/// The step of which nearly all the short gaps are multiples. `gaps_ns` is sorted.
fn common_frame_ns(gaps_ns: &[i64]) -> Option<f64> {
    let up_to = |limit_ns: f64| &gaps_ns[..gaps_ns.partition_point(|&gap| gap as f64 <= limit_ns)];
    // A few stray times do not hide the grid.
    let single = up_to(1.4 * gaps_ns[gaps_ns.len() / 200] as f64);
    let frame_ns = single[single.len() / 2] as f64;
    are_whole(up_to(8.5 * frame_ns), frame_ns).then_some(frame_ns)
}

/// The step of each neuron's own intervals, for frames that start at another moment for each
/// neuron, as in a scanning microscope.
fn staggered_frame_ns(times_ns: &[i64], inputs: &[u32]) -> Option<f64> {
    /// The shortest interval may be up to this many frames.
    const MAX_FRAMES: u32 = 24;
    let mut last_ns = vec![None; *inputs.iter().max()? as usize + 1];
    let interval_ns = |(&time_ns, &input): (&i64, &u32)| {
        Some(time_ns - last_ns[input as usize].replace(time_ns)?)
    };
    let mut intervals_ns: Vec<i64> =
        times_ns.iter().zip(inputs).filter_map(interval_ns).filter(|&gap| gap > 0).collect();
    intervals_ns.sort_unstable();
    let shortest_ns = *intervals_ns.get(intervals_ns.len() / 50)? as f64;
    let first_over =
        |times: f64| intervals_ns.partition_point(|&gap| gap as f64 <= times * shortest_ns);
    // Only longer ones tell a grid from bursts with a fixed interval.
    let longer_ns = &intervals_ns[first_over(1.2)..first_over(5.5)];
    let mut frames_ns = (1..=MAX_FRAMES).map(|frames| shortest_ns / f64::from(frames));
    frames_ns.find(|&frame_ns| are_whole(longer_ns, frame_ns))
}

fn are_whole(gaps_ns: &[i64], frame_ns: f64) -> bool {
    let is_whole = |gap: &&i64| {
        let frames = **gap as f64 / frame_ns;
        (frames - frames.round()).abs() < 0.1
    };
    gaps_ns.len() >= 30 && gaps_ns.iter().filter(is_whole).count() * 10 >= gaps_ns.len() * 9
}
