//! Order, late spikes, gaps, and clocks that differ or start again.

use std::time::Duration;

use firstsight_base::time::{MAX_NS, MS};
use proptest::prelude::*;

use super::{GapCause, Taken, feed, intake};

fn every_10_ms(from_ms: i64, to_ms: i64) -> impl Iterator<Item = i64> {
    (from_ms..to_ms).step_by(10)
}

#[test]
fn spikes_within_the_wait_are_put_in_order_and_later_ones_are_kept_apart() {
    let mut intake = intake();
    feed(&mut intake, "a", [9000, 9050, 9000, 8999, 9060, 2000, 9070]);
    ["n10", "n2"].iter().for_each(|id| intake.spike("a", 9080 * MS, id).unwrap());
    let taken = Taken::at_the_end(intake);
    assert_eq!(taken.times_ms(), [9000, 9000, 9050, 9060, 9070, 9080, 9080]);
    assert_eq!((&*taken.spikes[5].1, &*taken.spikes[6].1), ("n2", "n10"));
    assert_eq!(taken.late, [(8999, "a".into()), (2000, "a".into())]);
    assert!(taken.gaps.is_empty());
}

#[test]
fn a_mark_or_a_lull_ends_the_wait() {
    let mut intake = intake();
    feed(&mut intake, "a", [100, 110]);
    intake.idle();
    let mut heard = intake.take();
    assert!(heard.is_empty());
    intake.mark(110 * MS);
    heard.extend(intake.take());
    assert_eq!(heard.len(), 1);
    intake.set_now(intake.now() + Duration::from_millis(200));
    assert!(!intake.idle());
    heard.extend(intake.take());
    assert_eq!(Taken::of(heard).times_ms(), [100, 110]);
}

#[test]
fn a_clock_that_starts_again_goes_on_after_a_gap_with_its_events() {
    for length_ms in [500, 5000] {
        let mut intake = intake();
        feed(&mut intake, "a", every_10_ms(0, 60_000));
        feed(&mut intake, "a", [5]);
        intake.edge("a", 7 * MS, "line", true).unwrap();
        feed(&mut intake, "a", every_10_ms(10, length_ms));
        let taken = Taken::at_the_end(intake);
        assert_eq!(taken.gaps, [(59_990..61_005, GapCause::Restart)]);
        assert!(taken.late.is_empty());
        assert!(
            taken
                .times_ms()
                .ends_with(&every_10_ms(61_010, 61_000 + length_ms).collect::<Vec<_>>())
        );
        assert_eq!(taken.edges, [61_007]);
    }
}

#[test]
fn a_stray_time_far_ahead_makes_no_other_spike_late() {
    let mut intake = intake();
    feed(&mut intake, "a", every_10_ms(0, 1000).chain([900_000]).chain(every_10_ms(1000, 5000)));
    let taken = Taken::at_the_end(intake);
    assert_eq!((taken.spikes.len(), taken.late.len(), taken.gaps.len()), (501, 0, 0));
}

#[test]
fn a_stream_on_another_clock_is_placed_by_its_arrival() {
    let mut intake = intake();
    for time_ms in every_10_ms(5000, 6000) {
        feed(&mut intake, "a", [time_ms]);
        feed(&mut intake, "same", [time_ms + 3]);
        feed(&mut intake, "other", [time_ms + 700_000]);
        intake.edge("daq", (time_ms + 90_000) * MS, "line", true).unwrap();
    }
    let taken = Taken::at_the_end(intake);
    let of =
        |id: &str| taken.spikes.iter().filter(|it| it.1 == id).map(|it| it.0).collect::<Vec<_>>();
    assert_eq!(of("same"), every_10_ms(5003, 6003).collect::<Vec<_>>());
    assert_eq!(of("other"), of("same"));
    assert_eq!(taken.edges, every_10_ms(5010, 6010).collect::<Vec<_>>());
}

#[test]
fn two_streams_that_start_again_together_stay_together() {
    let mut intake = intake();
    for time_ms in every_10_ms(0, 9000).chain(every_10_ms(0, 9000)) {
        feed(&mut intake, "a", [time_ms]);
        feed(&mut intake, "b", [time_ms + 4]);
    }
    let taken = Taken::at_the_end(intake);
    assert_eq!((taken.spikes.len(), taken.gaps.len()), (3600, 1));
    assert!(taken.spikes.chunks(2).all(|pair| pair[1].0 == pair[0].0 + 4));
}

#[test]
fn a_drop_is_a_gap_and_a_quiet_spell_is_one_only_if_time_has_passed() {
    let mut intake = intake();
    feed(&mut intake, "a", every_10_ms(0, 1000));
    intake.interrupt(GapCause::Quiet);
    feed(&mut intake, "a", every_10_ms(1000, 2000));
    intake.interrupt(GapCause::Quiet);
    feed(&mut intake, "a", every_10_ms(5000, 6000));
    intake.interrupt(GapCause::Dropped);
    feed(&mut intake, "a", every_10_ms(6200, 7000));
    let taken = Taken::at_the_end(intake);
    assert_eq!(taken.gaps, [(1990..5000, GapCause::Quiet), (5990..6200, GapCause::Dropped)]);
    assert_eq!(taken.spikes.len(), 380);
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(200))]
    #[test]
    fn whatever_the_clocks_do_every_spike_comes_out_once_and_in_order(
        bursts in prop::collection::vec((0..3_usize, -3..4_i64, 0..20_000_i64, 0..260_i64, 0..9), 1..12),
    ) {
        let (mut intake, mut heard, mut count) = (intake(), Vec::new(), 0);
        for (stream, far, from_ms, spikes, then) in bursts {
            let from_ns = (from_ms * MS + far / 3 * MAX_NS).clamp(1 - MAX_NS, MAX_NS - 9000 * MS);
            for place in 0..spikes {
                let stream = ["a", "b", "c"][if then == 0 { place as usize % 3 } else { stream }];
                intake.spike(stream, from_ns + (place * 7 + place % 5 * 20) * MS, stream).unwrap();
            }
            count += spikes as usize;
            intake.set_now(intake.now() + Duration::from_millis(from_ms as u64 / 10));
            match then {
                1 => intake.mark(from_ns),
                2 => intake.interrupt(GapCause::Dropped),
                3 => intake.edge("daq", from_ns, "line", true).unwrap(),
                4 | 5 => drop(intake.idle()),
                _ => {}
            }
            heard.extend(intake.take());
        }
        intake.finish();
        heard.extend(intake.take());
        let taken = Taken::of(heard);
        prop_assert_eq!(taken.spikes.len() + taken.late.len(), count);
    }
}
