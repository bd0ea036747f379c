//! Which patterns are pieces of stronger ones, such as what follows each run along a track.

use firstsight_base::recording::Coverage;
use firstsight_pattern::{Pattern, median};

use crate::constants::TOGETHER;

/// The strongest pattern comes first.
pub fn mark(patterns: &mut [Pattern], coverage: &Coverage) {
    for place in 1..patterns.len() {
        let is_whole = |&host: &usize| patterns[host].piece_of.is_none();
        let shares = (0..place)
            .filter(is_whole)
            .map(|host| (host, share_beside(&patterns[place], &patterns[host], coverage)));
        let best =
            shares.filter(|it| it.1 >= TOGETHER).min_by(|one, other| other.1.total_cmp(&one.1));
        patterns[place].piece_of = best.map(|it| patterns[it.0].number);
    }
}

fn share_beside(piece: &Pattern, host: &Pattern, coverage: &Coverage) -> f64 {
    // Trials lie end to end, so conditions that take turns would keep time too.
    let trial_of = |time_ns: i64| coverage.trial_at(time_ns).map(|it| it.span_ns.start);
    let (own_ns, theirs_ns) = (piece.detections_ns(), host.detections_ns());
    let lag_ns = |&time_ns: &i64| {
        let next = theirs_ns.partition_point(|&it| it < time_ns);
        theirs_ns
            .iter()
            .skip(next.saturating_sub(1))
            .take(2)
            .filter(|&&it| trial_of(it) == trial_of(time_ns))
            .map(|it| time_ns - it)
            .min_by_key(|it| it.abs())
    };
    let lags_ns: Vec<i64> = own_ns.iter().filter_map(lag_ns).collect();
    let (reach_ns, slack_ns) =
        (host.length_ns + piece.length_ns / 2, host.length_ns.max(piece.length_ns) / 3);
    let Some(usual_ns) = median(lags_ns.clone()).filter(|it| it.abs() <= reach_ns) else {
        return 0.0;
    };
    let share = lags_ns.iter().filter(|it| it.abs_diff(usual_ns) <= slack_ns as u64).count() as f64
        / own_ns.len() as f64;
    let usual_gap_ns =
        (theirs_ns[theirs_ns.len() - 1] - theirs_ns[0]) as f64 / theirs_ns.len() as f64;
    let chance = (2.0 * slack_ns as f64 / usual_gap_ns).min(0.9);
    (share - chance) / (1.0 - chance)
}
