//! Turns a recording's times into ticks whose length the spikes alone decide, so that neither
//! the unit of time nor a long break has any effect on the search.

/// Bounds the arrays that hold a value for each tick.
const MAX_TICKS: f64 = (1 << 19) as f64;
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
    /// A longer silence counts as this long.
    longest_gap_ns: f64,
}

impl Clock {
    /// `None` if the spikes fall on too few instants to hold anything that repeats.
    pub fn new(times_ns: &[i64], inputs: &[u32]) -> Option<Self> {
        const BREAKS: usize = 10;
        let mut gaps_ns: Vec<i64> =
            times_ns.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0).collect();
        gaps_ns.sort_unstable();
        let usual_ns = &gaps_ns[..gaps_ns.len().saturating_sub(BREAKS)];
        let longest_gap_ns =
            (*usual_ns.last()? as f64).max(usual_ns.iter().sum::<i64>() as f64 / 50.0);
        let length_ns: f64 = gaps_ns.iter().map(|&gap| (gap as f64).min(longest_gap_ns)).sum();
        let ticks = (TICKS_PER_SPIKE * times_ns.len() as f64).clamp(MIN_TICKS, MAX_TICKS);
        let mut tick_ns = length_ns / ticks;
        // Where spikes crowd together, shorter ticks keep their order.
        let short_gap_ns = gaps_ns[gaps_ns.len() / 20] as f64;
        while tick_ns > 3.0 * short_gap_ns && 2.0 * length_ns / tick_ns <= MAX_TICKS {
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
        Some(Self {
            tick_ns: grain_ns / f64::from(grain),
            frame_ns,
            has_whole_gaps,
            grain,
            longest_gap_ns,
        })
    }

    pub fn with_longest_gap(self, ticks: i32) -> Self {
        Self { longest_gap_ns: f64::from(ticks) * self.tick_ns, ..self }
    }

    /// Each spike's tick from the first, for as many as fit in a part.
    pub fn ticks(&self, times_ns: &[i64]) -> Vec<i32> {
        let unit_ns = self.frame_ns.unwrap_or(self.tick_ns);
        let units_per_grain = (self.tick_ns * f64::from(self.grain) / unit_ns).round();
        // Starting in mid-unit keeps rounding from moving the first and last spikes.
        let (mut units, mut previous_ns) = (0.5, times_ns.first().copied().unwrap_or_default());
        let ticks = times_ns.iter().map(|&time_ns| {
            let gap = ((time_ns - previous_ns) as f64).min(self.longest_gap_ns) / unit_ns;
            units += if self.has_whole_gaps { gap.round() } else { gap };
            previous_ns = time_ns;
            ((units / units_per_grain) as i32).saturating_mul(self.grain)
        });
        ticks.take_while(|&tick| f64::from(tick) < 4.0 * MAX_TICKS).collect()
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
