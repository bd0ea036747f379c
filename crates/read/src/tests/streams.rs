//! Text that was sent as a stream, and the files that a listener leaves.

use firstsight_base::error::Result;
use firstsight_base::time::MS;

use super::{folder_with, read, read_path, rows};

#[test]
fn lines_with_only_a_time_are_no_spikes() -> Result<()> {
    for (header, separator) in [("time_s,neuron\n", ","), ("", ","), ("", " ")] {
        let spike = |it: f64| format!("{:.2}{separator}{}", it / 10.0 + 0.05, it * 7.0 % 13.0);
        let plain = read(format!("{header}{}", rows(2000, spike)), "")?;
        let sparse = rows(2000, |it| {
            format!(
                "{}{}",
                spike(it),
                if it % 400.0 == 399.0 {
                    format!("\n{:.1}", it / 10.0 + 0.1)
                } else {
                    String::new()
                }
            )
        });
        let dense =
            rows(2000, |it| format!("{:.2}\n{:.2}\n{}", it / 10.0, it / 10.0 + 0.02, spike(it)));
        for marked in [sparse, dense, rows(2000, spike) + "300\n"] {
            let found = read(format!("{header}{marked}"), "")?;
            assert_eq!((&found.times_ns, &found.inputs), (&plain.times_ns, &plain.inputs));
            assert!(found.warnings.concat().contains("Lines with only a time"));
        }
        assert!(
            read(format!("{header}{}19", rows(2000, spike)), "").is_err(),
            "a file that was cut short"
        );
    }
    Ok(())
}

#[test]
fn the_notes_beside_a_spike_file_give_its_gaps_and_late_spikes() -> Result<()> {
    let spikes = "time_s,neuron\n0.1,b\n0.3,b\n0.2,'=a\n5.0,b\n";
    let with_notes = |notes: &str| {
        let folder = folder_with(&[("spikes.csv", spikes), ("spikes.notes.csv", notes)]);
        read_path(&folder.path().join("spikes.csv"), "")
    };
    let recording =
        with_notes("kind,start_s,end_s,about\nlate,0.2,,'=a\nrise,1,,x\ngap,0.4,5.0,quiet\n")?;
    assert_eq!(recording.coverage.unheard, [(200 * MS, 0)]);
    assert_eq!(recording.coverage.observed_ns, [0..400 * MS, 5000 * MS..5000 * MS + 1]);
    let of_other_spikes = with_notes("kind,start_s,end_s,about\ngap,0.2,1,quiet\n")?;
    assert!(
        of_other_spikes.coverage.observed_ns.is_empty()
            && of_other_spikes.warnings.concat().contains("not used")
    );
    assert!(with_notes("my own notes\ngap,0.4,5\n")?.coverage.observed_ns.is_empty());
    let damaged = with_notes("kind,start_s,end_s,about\ngap,soon,5,quiet\n");
    assert!(damaged.is_err_and(|it| it.to_string().contains("spikes.notes.csv, line 2")));
    Ok(())
}
