//! Turns a recording's times into ticks whose length the spikes alone decide, so that neither
//! the unit of time nor a long break has any effect on the search.

/// Bounds the arrays that hold a value for each tick.
const MAX_TICKS: f64 = (1 << 19) as f64;
const MIN_TICKS: f64 = (1 << 14) as f64;
const TICKS_PER_SPIKE: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub tick_ns: f64,
    /// If the times lie on a grid, such as a camera's frames. A tick is then whole frames, as
    /// any finer view would take the grid for synchrony.
    frame_ns: Option<f64>,
    /// A longer silence counts as this long.
    longest_gap_ns: f64,
}

impl Clock {
    /// `None` if the spikes fall on too few instants to hold anything that repeats.
    pub fn new(times_ns: &[i64]) -> Option<Self> {
        const BREAKS: usize = 10;
        let mut gaps_ns: Vec<i64> =
            times_ns.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0).collect();
        gaps_ns.sort_unstable();
        let usual_ns = &gaps_ns[..gaps_ns.len().saturating_sub(BREAKS)];
        let longest_gap_ns =
            (*usual_ns.last()? as f64).max(usual_ns.iter().sum::<i64>() as f64 / 50.0);
        let length_ns: f64 = gaps_ns.iter().map(|&gap| (gap as f64).min(longest_gap_ns)).sum();
        let ticks = (TICKS_PER_SPIKE * times_ns.len() as f64).clamp(MIN_TICKS, MAX_TICKS);
        let tick_ns = length_ns / ticks;
        // Under many frames to a tick, the grid cannot show.
        let frame_ns = frame_ns(&gaps_ns).filter(|&frame_ns| frame_ns > tick_ns / 16.0);
        let tick_ns = frame_ns.map_or(tick_ns, |frame_ns| (tick_ns / frame_ns).ceil() * frame_ns);
        Some(Self { tick_ns, frame_ns, longest_gap_ns })
    }

    pub fn with_longest_gap(self, ticks: i32) -> Self {
        Self { longest_gap_ns: f64::from(ticks) * self.tick_ns, ..self }
    }

    /// Each spike's tick from the first, for as many as fit in a part.
    pub fn ticks(&self, times_ns: &[i64]) -> Vec<i32> {
        let unit_ns = self.frame_ns.unwrap_or(self.tick_ns);
        let units_per_tick = (self.tick_ns / unit_ns).round();
        // Starting in mid-unit keeps rounding from moving the first and last spikes.
        let (mut units, mut previous_ns) = (0.5, times_ns.first().copied().unwrap_or_default());
        let ticks = times_ns.iter().map(|&time_ns| {
            let gap = ((time_ns - previous_ns) as f64).min(self.longest_gap_ns) / unit_ns;
            units += if self.frame_ns.is_some() { gap.round() } else { gap };
            previous_ns = time_ns;
            (units / units_per_tick) as i32
        });
        ticks.take_while(|&tick| f64::from(tick) < 4.0 * MAX_TICKS).collect()
    }
}

/// The step of which nearly all the short gaps are multiples. `gaps_ns` is sorted.
fn frame_ns(gaps_ns: &[i64]) -> Option<f64> {
    let up_to = |limit_ns: f64| &gaps_ns[..gaps_ns.partition_point(|&gap| gap as f64 <= limit_ns)];
    // A few stray times do not hide the grid.
    let single = up_to(1.4 * gaps_ns[gaps_ns.len() / 200] as f64);
    let frame_ns = single[single.len() / 2] as f64;
    let short = up_to(8.5 * frame_ns);
    let is_whole = |gap: &&i64| {
        let frames = **gap as f64 / frame_ns;
        (frames - frames.round()).abs() < 0.1
    };
    let is_grid =
        short.len() >= 30 && short.iter().filter(is_whole).count() * 10 >= short.len() * 9;
    is_grid.then_some(frame_ns)
}
