use firstsight_base::testing::{preset, small_preset};

use super::report::{Row, Target};
use super::schedule::Schedule;
use super::survey::mark;

#[test]
fn lifelong_answers_at_second_sight_and_continual_does_not() {
    let answered = |network| {
        let mut schedule = Schedule::new(&network);
        let test = schedule.add_rare();
        let marker = mark(&schedule, &|_| Ok(())).unwrap();
        assert_eq!(marker.answered(0..test.start), 0);
        (marker.answered(test), marker.stray_hz())
    };
    let (count, stray_hz) = answered(preset("lifelong", "seed=11"));
    assert!(count >= 38 && stray_hz < 1.0, "{count}, {stray_hz} Hz");
    assert!(answered(small_preset("continual", "")).0 <= 1);
}

#[test]
fn patterns_are_answered_on_return_after_their_trials_have_ended() {
    let mut schedule = Schedule::new(&preset("lifelong", "seed=12 pruning.window_s=5"));
    let test = schedule.add_many(30);
    let marker = mark(&schedule, &|_| Ok(())).unwrap();
    assert!(marker.answered(test) >= 29 && marker.stray_hz() < 1.0);
}

/// With this much jitter, a showing has nothing of the one before.
#[test]
fn showings_with_no_pattern_in_them_are_not_answered() {
    let mut schedule = Schedule::new(&preset("lifelong", "input.jitter_ms=12"));
    let test = schedule.add_many(12);
    assert!(mark(&schedule, &|_| Ok(())).unwrap().answered(test) <= 1);
}

#[test]
fn a_network_that_spikes_at_random_has_strays() {
    let mut schedule = Schedule::new(&small_preset("static", ""));
    schedule.add_many(3);
    assert!(mark(&schedule, &|_| Ok(())).unwrap().stray_hz() > 10.0);
}

#[test]
fn a_missed_target_is_called_missed() {
    let verdict = |value, target| {
        Row { measure: String::new(), values: [None, None, value], decimals: 0, target }
            .cells()
            .pop()
    };
    assert_eq!(verdict(Some(37.0), Target::AtLeast(38.0)).unwrap(), "missed");
    assert_eq!(verdict(Some(1.0), Target::Under(1.0)).unwrap(), "missed");
    assert_eq!(verdict(Some(1.0), Target::AtMost(1.0)).unwrap(), "met");
    assert_eq!(verdict(None, Target::Under(400.0)).unwrap(), "");
}
