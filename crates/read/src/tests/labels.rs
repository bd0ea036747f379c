//! Tables of known occurrences.

use firstsight_base::recording::Labels;

use super::*;

/// Every occurrence as `START-END=PATTERN`, separated by spaces.
fn labels(bytes: impl AsRef<[u8]>) -> Result<String> {
    labels_of(bytes, &read("time_s,neuron\n0.5,1\n", "")?)
}

fn read_labels(bytes: impl AsRef<[u8]>, recording: &Recording) -> Result<Labels> {
    crate::labels(&folder_with(&[("labels.csv", bytes)]).path().join("labels.csv"), recording)
}

fn labels_of(bytes: impl AsRef<[u8]>, recording: &Recording) -> Result<String> {
    let labels = read_labels(bytes, recording)?;
    let occurrences = labels.occurrences.iter().map(|it| {
        let name = &labels.names[it.pattern.0 as usize];
        format!("{}-{}={name}", seconds(it.start_ns), seconds(it.end_ns))
    });
    Ok(occurrences.collect::<Vec<_>>().join(" "))
}

#[test]
fn labels_read_alike_however_they_are_saved() {
    let expected = Ok("0.5-1.5=up 2-2.25=down");
    for text in [
        "start_s,end_s,pattern\n2,2.25,down\n0.5,1.5,up\n",
        "Laps of day 3\n\nPATTERN;END_S;START_S\r\nup;1,5;0,5\r\n\r\ndown;2,25;2\r\n",
        "onset\tduration\ttrial_type\n0.5\t1\tup\n2\t0.25\tdown\n",
        "lap,Start (ms),Stop,Label\n1,500,1500,up\n2,2000,2250,down\n",
        "0.5\t1.5\tup\n2\t2.25\tdown\n",
        "up,0.5,1.5\ndown,2,2.25\n",
    ] {
        assert_eq!(labels(text).as_deref(), expected, "{text}");
        assert_eq!(labels(utf16(text, u16::to_le_bytes)).as_deref(), expected, "{text}");
    }
    assert_eq!(labels("start,end\n1,3\n2,4\n").as_deref(), Ok("1-3=1 2-4=1"));
}

#[test]
fn letter_case_tells_apart_only_single_letters() {
    let found = labels("1,2,Way up\n3,4,\"WAY\nUP\"\n5,6,A\n7,8,a\n");
    assert_eq!(found.as_deref(), Ok("1-2=Way up 3-4=Way up 5-6=A 7-8=a"));
}

#[test]
fn bad_labels_are_refused() {
    for (text, part) in [
        ("", "there are no labels"),
        ("start_s,end_s,pattern\n", "there are no labels"),
        ("start_s,end_s,pattern\n1,2,a\n3,2,a\n", "line 3: the occurrence at 3 does not end"),
        ("start_s,end_s,pattern\n1,2,a\n3,x,a\n", "line 3: `x` is not a time"),
        ("start_s,end_s,pattern\n1,2,a\n3,4,\n", "line 3: the pattern's name is missing"),
        ("start_frame,end_frame,pattern\n1,2,a\n", "Convert the labels to seconds"),
        ("time_s,neuron\n0.5,1\n0.7,2\n", "no two columns"),
    ] {
        assert_refused(labels(text), part);
    }
    let many: String = (0..1001).map(|pattern| format!("1,2,p{pattern}\n")).collect();
    assert_refused(labels(many), "1000 patterns");
}

#[test]
fn a_column_that_numbers_the_rows_names_no_pattern() {
    for header in ["id,start_time,stop_time", ",start,end", "lap,start,end"] {
        assert_eq!(
            labels(format!("{header}\n0,1,2\n1,3,4\n2,5,6\n")).as_deref(),
            Ok("1-2=1 3-4=1 5-6=1")
        );
    }
    assert_eq!(
        labels("pattern,start,end\n0,1,2\n1,3,4\n2,5,6\n").as_deref(),
        Ok("1-2=0 3-4=1 5-6=2")
    );
}

#[test]
fn labels_follow_their_trials() -> Result<()> {
    let recording =
        read("trial,time_s,neuron\na,0.25,1\na,0.999999999,1\nb,0.5,1\nb,0.75,1\n", "")?;
    assert_eq!(labels_of("trial,start_s,end_s\nb,0.25,0.5\nc,0,1\n", &recording)?, "1.45-1.7=1");
    assert_eq!(
        labels_of("trial,pattern\na,left\nb,right\n", &recording)?,
        "0-1=left 1.2-2.2=right"
    );
    assert_refused(labels("trial,pattern\n1,left\n"), "the recording has none");
    let doubt = read_labels("start,end\n0.1,0.2\n0.1,0.3\n", &recording)?.doubt(&recording);
    assert!(doubt.is_some_and(|doubt| doubt.contains("first trial")));
    Ok(())
}

#[test]
fn labels_outside_the_recording_give_a_warning() -> Result<()> {
    let recording = read("time_s,neuron\n0.5,1\n9.5,1\n", "")?;
    let doubt = |text| read_labels(text, &recording).map(|labels| labels.doubt(&recording));
    assert_eq!(doubt("start_ms,end_ms\n1000,2000\n")?, None);
    assert!(
        doubt("start,end\n1000,2000\n")?
            .is_some_and(|it| it.contains("1 of the 1 labels lie outside"))
    );
    Ok(())
}
