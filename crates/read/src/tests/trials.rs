//! Trials on clocks of their own, and on one.

use super::*;

/// Three trials of a second, with this long between their zeros.
fn trials(header: &str, stride_s: f64) -> String {
    let row = |number: f64| {
        let trial = (number / 50.0).floor();
        format!(
            "{trial},{:.3},{}",
            trial * stride_s + number % 50.0 / 50.0 + trial / 1000.0,
            number % 4.0
        )
    };
    format!("{header},time_s,neuron\n{}", rows(150, row))
}

#[test]
fn trials_with_their_own_clocks_play_one_after_another() -> Result<()> {
    for header in ["trial", "Trial ID", "lap", "sweep", "repetition", "trialNumber"] {
        let recording = read(trials(header, 0.0), "")?;
        let zeros_s: Vec<f64> =
            recording.coverage.trials.iter().map(|it| seconds(it.zero_ns)).collect();
        assert_eq!(zeros_s, [0.0, 1.2, 2.4], "{header}");
        assert!((recording.rates().total_hz - 50.0).abs() < 1.0);
    }
    assert_eq!(read(trials("Durchgang", 0.0), "--trial-column 1")?.coverage.trial_count(), 3);
    assert!(
        read(trials("trial", 0.0), "--trial-column none")?.last_ns()
            < firstsight_base::time::SECOND
    );
    Ok(())
}

#[test]
fn trials_on_one_clock_keep_it_and_only_long_silences_are_gaps() -> Result<()> {
    for (stride_s, stretches) in [(1.0, 0), (10.0, 3)] {
        let (recording, plain) =
            (read(trials("trial", stride_s), "")?, read(trials("x", stride_s), "")?);
        assert_eq!(recording.times_ns, plain.times_ns);
        assert_eq!(
            (recording.coverage.trial_count(), recording.coverage.observed_ns.len()),
            (3, stretches)
        );
        assert!((recording.observed_s() - 3.0).abs() < 0.1);
    }
    Ok(())
}

#[test]
fn states_that_take_turns_on_one_clock_are_not_moved() -> Result<()> {
    let text = rows(400, |number| format!("{},{number}.5,1", (number / 100.0).floor() % 2.0));
    assert_eq!(seconds(read(format!("epoch,time_s,neuron\n{text}"), "")?.last_ns()), 399.5);
    Ok(())
}

#[test]
fn trials_that_are_numbered_within_a_condition_stay_apart() -> Result<()> {
    let text = "stimulus,trial,time_s,neuron\nA,1,0.2,1\nA,1,0.6,1\nB,1,0.3,1\nB,1,0.7,1\n";
    let names: Vec<String> =
        read(text, "")?.coverage.trials.into_iter().map(|it| it.name).collect();
    assert_eq!(names, ["A:1", "B:1"]);
    Ok(())
}

#[test]
fn piled_trials_with_no_column_give_a_warning() {
    assert_warns(&read(trials("x", 0.0), ""), "piled on top of each other");
    assert_warns(&read(trials("x", 0.0), ""), "The column `x` is not used");
}
