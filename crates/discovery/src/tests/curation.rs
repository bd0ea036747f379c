use firstsight_base::time::MS;
use proptest::prelude::*;

use super::super::Curation;
use super::synthetic::SMALL;
use super::*;

static FOUND: std::sync::LazyLock<Findings> =
    std::sync::LazyLock::new(|| found_in(&SMALL.plant(1).recording, &Options::default()));

#[test]
fn two_halves_of_a_sequence_merge_into_the_whole() {
    let whole = &FOUND.patterns[0];
    let half = |members: Range<usize>| {
        let [from_ns, to_ns] =
            [members.start, members.end - 1].map(|at| whole.members[at].offset_ns);
        let mut half = Pattern {
            members: whole.members[members].to_vec(),
            usual_length_ns: Some(to_ns - from_ns + 1),
            ..whole.clone()
        };
        half.members.iter_mut().for_each(|member| member.offset_ns -= from_ns);
        half.occurrences_ns
            .iter_mut()
            .for_each(|span| *span = span.start + from_ns..span.start + to_ns + 1);
        half.detections_ns =
            half.occurrences_ns.iter().map(|span| span.start.midpoint(span.end)).collect();
        half
    };
    for (part, host) in [(0, 1), (1, 0)] {
        let mut findings = Findings::of(vec![half(0..6), half(6..12)], 30, Options::default());
        findings.curate(Curation::Merge { part, host });
        let merged = &findings.with_merges().patterns[host];
        assert_eq!(
            (merged.members.len(), merged.occurrences_ns.len()),
            (12, whole.occurrences_ns.len())
        );
        for (new, old) in merged.members.iter().zip(&whole.members) {
            assert!(
                new.input == old.input
                    && (merged.time_ns(3, new.offset_ns) - whole.time_ns(3, old.offset_ns)).abs()
                        < MS
            );
        }
    }
}

#[test]
fn verdicts_follow_their_patterns_into_a_new_search() {
    let (mut old, mut new) = (FOUND.clone(), FOUND.clone());
    old.curate(Curation::Rename(0, " out ".to_owned()));
    old.curate(Curation::Reject(1));
    new.patterns.reverse();
    new.inherit(&old);
    assert_eq!(
        (new.name(1), new.standing().count(), new.patterns[1].stands()),
        ("out".to_owned(), 1, true)
    );
}

fn curation() -> impl Strategy<Value = Curation> {
    (0..4, 0..5_usize, 0..5_usize).prop_map(|(kind, part, host)| match kind {
        0 => Curation::Reject(part),
        1 => Curation::Restore(part),
        _ => Curation::Merge { part, host },
    })
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(60))]
    #[test]
    fn any_verdicts_leave_sound_findings_and_can_be_taken_back(curations in prop::collection::vec(curation(), 0..12)) {
        let found = Findings::of([&FOUND.patterns[..]; 2].concat(), 30, Options::default());
        let mut findings = found.clone();
        curations.into_iter().for_each(|curation| findings.curate(curation));
        prop_assert!(findings.fits(30) && findings.with_merges().fits(30));
        (0..4).for_each(|place| findings.curate(Curation::Restore(place)));
        prop_assert_eq!(findings.with_merges(), found);
    }
}
