//! Which pattern fills which segment.

use firstsight_base::preset::InputSettings;
use rand::{Rng, RngExt};

use super::random::{Purpose, stream};

/// For each segment of an epoch, the index of its pattern. Patterns get equal numbers of
/// segments, and none fills two adjacent ones, even where the epoch repeats.
pub fn draw_epoch(settings: &InputSettings, rng: &mut impl Rng) -> Vec<Option<u8>> {
    const ATTEMPTS: usize = 32;
    let segments = settings.segments_per_epoch() as u32;
    let each = (f64::from(segments) * settings.segment_share / f64::from(settings.patterns.max(1)))
        .round();
    let each = (each as u32).min(segments / settings.patterns.max(2));
    let ends_clash = |s: &[Option<u8>]| s.len() > 1 && s[0].is_some() && s.first() == s.last();
    let mut schedule = draw(segments, settings.patterns, each, rng);
    for _ in 0..ATTEMPTS {
        if !ends_clash(&schedule) {
            return schedule;
        }
        schedule = draw(segments, settings.patterns, each, rng);
    }
    schedule[0] = None;
    schedule
}

fn draw(segments: u32, patterns: u32, each: u32, rng: &mut impl Rng) -> Vec<Option<u8>> {
    let mut left = vec![each; patterns as usize];
    let mut previous = None;
    let mut next = |segments_left: u32| {
        let allowed = (0..left.len()).filter(|&pattern| Some(pattern) != previous);
        // A pattern with over half of the remaining segments to fill cannot wait.
        let urgent = allowed.clone().find(|&pattern| 2 * left[pattern] > segments_left);
        previous = urgent.or_else(|| {
            let barred = previous.map_or(0, |pattern| left[pattern]);
            let mut ticket = i64::from(rng.random_range(0..segments_left - barred));
            allowed.clone().find(|&pattern| {
                ticket -= i64::from(left[pattern]);
                ticket < 0
            })
        });
        previous.map(|pattern| {
            left[pattern] -= 1;
            pattern as u8
        })
    };
    (1..=segments).rev().map(&mut next).collect()
}

/// Whether the user's added pattern takes this segment. It comes about as often as the others
/// do, in their free segments if there are enough, and never twice running.
pub fn added_pattern_claims(
    settings: &InputSettings,
    seed: u64,
    added: u32,
    segment: u64,
    is_free: bool,
) -> bool {
    const USUAL_SHARE: f64 = 1.0 / 9.0;
    let taken = if settings.patterns == 0 { 0.0 } else { settings.segment_share };
    let share = if taken > 0.0 { taken / f64::from(settings.patterns) } else { USUAL_SHARE };
    let has_room = taken <= 0.5;
    let chance = if has_room { share / (1.0 - taken) } else { share }.min(0.5);
    let bids =
        |segment| stream(seed, Purpose::AddedSchedule, [added.into(), segment]).random_bool(chance);
    (is_free || !has_room) && bids(segment) && !bids(segment.wrapping_sub(1))
}
