use firstsight_base::preset::ScoringSettings;
use firstsight_base::testing::{seeded, small_preset};
use firstsight_base::time::{MS, SECOND};
use proptest::prelude::*;

use super::*;
use crate::simulation::Simulation;

/// One neuron with these spikes, and patterns 1 and 2 at 0 ms and 500 ms of each of ten seconds.
fn history_with_spikes(spikes_ms: &[i64]) -> History {
    let occurrence = |index: i64| Occurrence {
        start_ns: index * 500 * MS,
        end_ns: (index * 500 + 50) * MS,
        pattern: PatternId(index as u32 % 2),
    };
    let spike = |&time_ms: &i64| Event { time_ns: time_ms * MS, kind: EventKind::Spike, neuron: 1 };
    let records = Records {
        events: spikes_ms.iter().map(spike).collect(),
        occurrences: (0..20).map(occurrence).collect(),
        ..Records::default()
    };
    let mut history = History::new(0, [1].into_iter());
    history.append(&records, 10 * SECOND);
    history
}

fn score(spikes_ms: &[i64], span_ms: Range<i64>, grace_ms: f64) -> Score {
    let history = history_with_spikes(spikes_ms);
    let scoring = ScoringSettings { grace_ms, ..Default::default() };
    history.score(history.life(1).unwrap(), span_ms.start * MS..span_ms.end * MS, &scoring)
}

#[test]
fn hits_count_occurrences_and_false_alarms_count_spikes() {
    // Two spikes in one occurrence, one in another, one in the other pattern and one 2 ms late.
    let spikes_ms = [510, 530, 1010, 1520, 2552];
    let strict = score(&spikes_ms, 0..10_000, 0.0);
    assert_eq!((strict.pattern, strict.hits, strict.occurrences), (Some(PatternId(1)), 2, 10));
    assert_eq!((strict.false_alarm_hz, strict.latency_ms), (0.2, Some(15.0)));
    let lenient = score(&spikes_ms, 0..10_000, 5.0);
    assert_eq!((lenient.hits, lenient.false_alarm_hz), (3, 0.1));
}

#[test]
fn an_occurrence_cut_by_the_span_is_neither_a_hit_nor_a_false_alarm() {
    let cut = score(&[30, 1010, 2010], 20..2020, 0.0);
    assert_eq!((cut.hits, cut.occurrences, cut.false_alarm_hz), (1, 1, 0.0));
}

#[test]
fn success_needs_above_90_percent_and_under_1_hz() {
    let verdict = |hits: i64, false_alarms: i64| {
        let hit_times = (0..hits).map(|second| second * 1000 + 10);
        let mut spikes_ms: Vec<i64> =
            hit_times.chain((0..false_alarms).map(|s| s * 1000 + 200)).collect();
        spikes_ms.sort_unstable();
        score(&spikes_ms, 0..10_000, 0.0).verdict(&ScoringSettings::default())
    };
    assert_eq!(verdict(10, 9), Verdict::Successful);
    assert_eq!(verdict(9, 0), Verdict::Misses);
    assert_eq!(verdict(10, 10), Verdict::Unselective);
    assert_eq!(verdict(0, 0), Verdict::Silent);
}

fn simulated(seed: u64) -> History {
    let overrides = format!("seed={seed} pruning.window_s=1");
    let mut simulation = Simulation::generated(&small_preset("continual", &overrides)).unwrap();
    simulation.run_until(4.0);
    simulation.history().clone()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_replay_from_any_moment_rebuilds_the_same_history(seed: u64, cut_ns in 0..4 * SECOND) {
        let whole = simulated(seed);
        let mut rebuilt = whole.until(cut_ns);
        rebuilt.append(&Records { events: whole.events.clone(), occurrences: whole.occurrences.clone(), ..Records::default() }, whole.end_ns);
        prop_assert_eq!(rebuilt, whole);
    }

    #[test]
    fn trimming_keeps_the_counts_and_survives_saving(seed: u64, budget in 50..300_usize) {
        let whole = simulated(seed);
        let mut trimmed = whole.clone();
        while trimmed.events.len() + trimmed.occurrences.len() > budget {
            trimmed.keep_within(budget);
        }
        prop_assert!(trimmed.start_ns > 0);
        for now_ns in [trimmed.start_ns, (trimmed.start_ns + whole.end_ns) / 2, whole.end_ns] {
            let counts = |history: &History| -> Vec<_> {
                history.alive(now_ns).iter().map(|life| (life.number, life.spike_count(now_ns))).collect()
            };
            prop_assert_eq!(trimmed.growth(now_ns), whole.growth(now_ns));
            prop_assert_eq!(counts(&trimmed), counts(&whole));
        }
        prop_assert_eq!(trimmed.to_saved(whole.end_ns).restore(whole.end_ns, 50 * MS), Some(trimmed));
    }
}
