//! A few members that keep time loosely, far from the rest, must not set a pattern's length or start.

use crate::constants::MOST_SPANS;

/// With fewer, there is no telling a body from its ends.
const LEAST_MEMBERS: usize = 16;

/// A tap, by its place, on the recording's clock.
pub struct Timed {
    pub place: usize,
    pub offset_ns: i64,
    /// How far its spikes usually stray.
    pub error_ns: i64,
    pub hit_share: f32,
}

/// In order of their offsets. `margin_ns` is what a pattern lasts beyond its members at either end.
pub fn without_stragglers(mut members: Vec<Timed>, margin_ns: i64) -> Vec<Timed> {
    members.sort_by_key(|it| it.offset_ns);
    // Among hundreds, a few are there by chance, however well they seem to keep time.
    let sure = members.len() - members.len() / 100;
    while members.len() >= LEAST_MEMBERS {
        let (last, tenth) = (members.len() - 1, members.len().div_ceil(10));
        let [first_ns, from_ns, to_ns, last_ns] =
            [0, tenth, last - tenth, last].map(|it| members[it].offset_ns);
        // An assembly's offsets are only noise.
        let span_ns = (to_ns - from_ns).max(4 * margin_ns);
        let is_loose =
            |it: &Timed| last >= sure || it.hit_share < 0.6 || 20 * it.error_ns > span_ns;
        let ends = [(0, from_ns - first_ns), (last, last_ns - to_ns)];
        let farthest = ends.into_iter().max_by_key(|it| it.1).filter(|it| is_loose(&members[it.0]));
        match farthest
            .filter(|_| (last_ns - first_ns + 2 * margin_ns) as f64 > MOST_SPANS * span_ns as f64)
        {
            Some((end, _)) => drop(members.remove(end)),
            None => break,
        }
    }
    members
}
