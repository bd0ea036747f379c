use std::ops::Range;

use firstsight_base::time::{MS, SECOND};
use proptest::prelude::*;

use super::*;

/// Its members fire 10 ms apart, from each of these seconds on.
fn sequence(
    number: u32,
    inputs: impl Iterator<Item = u32>,
    starts_s: impl Iterator<Item = i64>,
) -> Pattern {
    let member = |(rank, input): (i64, u32)| Member {
        input,
        offset_ns: rank * 10 * MS,
        hit_share: 0.8,
        weight: 1.0,
    };
    let members: Vec<Member> = (0_i64..).zip(inputs).map(member).collect();
    let length_ns = members.len() as i64 * 10 * MS;
    let occurrence = |start_s: i64| Occurrence {
        time_ns: start_s * SECOND + length_ns / 2,
        span_ns: start_s * SECOND..start_s * SECOND + length_ns,
        speed: 1.0,
        nats: Some(9.0),
    };
    let (occurrences, kind) = (starts_s.map(occurrence).collect(), Some(Kind::Sequence));
    Pattern {
        number,
        kind,
        members,
        length_ns,
        core_ns: 0..length_ns,
        occurrences,
        ..Pattern::default()
    }
}

/// The same ten neurons forwards in the even seconds, and backwards in the odd ones.
fn searched() -> PatternList {
    let (score, chance_score, surrogates, p_value, test) = (90.0, 9.0, 39, 0.001, Test::HeldOut);
    let significance = Some(Significance { score, chance_score, surrogates, p_value, test });
    let both =
        [sequence(1, 0..10, (0..40).step_by(2)), sequence(2, (0..10).rev(), (1..40).step_by(2))];
    PatternList(both.map(|it| Pattern { significance, origin: Origin::Search, ..it }).into())
}

fn learned(pattern: Pattern, identity: Identity) -> Pattern {
    let (number, first_sight_ns, confirmed_ns) = (pattern.number, None, None);
    let (also, neurons) = (Vec::new(), vec![10 * number]);
    let learning = Some(Learning {
        number,
        also,
        neurons,
        first_sight_ns,
        confirmed_ns,
        usual_nats: 9.0,
        showing: None,
    });
    Pattern { learning, identities: vec![identity], ..pattern }
}

#[test]
fn a_label_is_hit_once_and_a_detection_hits_once() {
    let (times_ns, spans_ns) = ([1, 12, 15, 20, 50], [10..16, 14..20, 30..40, 60..70]);
    let agreement = Agreement::new(&times_ns, &spans_ns, 0);
    assert_eq!((agreement.recall(), agreement.precision()), (0.5, 0.4));
    assert_eq!(Agreement::new(&times_ns, &spans_ns, 1).precision(), 0.4, "20 is a repeat");
    assert_eq!(Agreement::new(&times_ns, &spans_ns, 9).hits, 2, "30 − 9 is after 20");
    assert_eq!(Agreement::new(&times_ns, &spans_ns, 10).f_score(), 8.0 / 9.0);
    assert_eq!(Agreement::new(&[15], &spans_ns, 0).hits, 1);
    assert_eq!(Agreement::new(&[], &spans_ns, 0).f_score(), 0.0);
}

#[test]
fn a_learned_pattern_and_the_searchs_match_are_one_entry_whichever_comes_first() {
    let backwards =
        learned(sequence(1, (0..10).rev(), (1..9).step_by(2)), Identity::ConfirmedAtNs(7));
    let other = learned(sequence(2, 20..30, (0..8).step_by(2)), Identity::ConfirmedAtNs(8));
    let (known, mut list) = ([backwards, other], searched());
    assert_eq!(list.add(&known), (vec![2, 3], true));
    list.curate(2, Curation::Rename(" back ".to_owned()));
    assert_eq!(list.add(&known), (vec![2, 3], false));
    assert_eq!(list.renumber(&known, &[2, 3])[0].title(), "2 back");
    assert_eq!([list.shown(&[], &[]).len(), list.shown(&known, &[2, 3]).len()], [2, 3]);

    let mut list = PatternList::default();
    list.add(&known);
    list.curate(1, Curation::Reject);
    assert_eq!(list.add(&searched()).0, [3, 1]);
    assert!(list[0].verdict.is_rejected && list[0].occurrences.len() == 20);
}

#[test]
fn a_pattern_from_elsewhere_is_known_by_its_order_before_it_occurs() {
    let mut carried = learned(sequence(7, (0..10).rev(), 0..0), Identity::Carried(7));
    carried.verdict.name = Some("back".to_owned());
    let mut list = searched();
    assert_eq!((list.add(&[carried]).0, list[1].title()), (vec![2], "2 back".to_owned()));
    assert_eq!(list.add(&[learned(sequence(7, 40..50, 0..0), Identity::Carried(7))]).0, [7]);
}

#[test]
fn an_old_export_of_a_learner_overrules_no_verdict_and_adds_no_twin() {
    let mut carried = learned(sequence(2, 0..5, 0..0), Identity::Carried(2));
    (carried.verdict.name, carried.verdict.is_rejected) = (Some("old".to_owned()), true);
    let mut list = searched();
    list.curate(2, Curation::Rename("new".to_owned()));
    assert_eq!(list.add(&[carried]).0, [2]);
    assert!(list.len() == 2 && list[1].stands() && list[1].title() == "2 new");
}

#[test]
fn a_named_pattern_stays_on_show_when_the_learner_has_absorbed_it() {
    let mut list = searched();
    list.add(&[learned(sequence(1, 20..30, 0..4), Identity::ConfirmedAtNs(7))]);
    list.curate(3, Curation::Rename("rest".to_owned()));
    assert_eq!(list.shown(&[], &[])[2].title(), "3 rest");
}

#[test]
fn a_part_stands_in_for_a_host_that_the_learner_lacks() {
    let known = [learned(sequence(1, 20..30, 0..4), Identity::ConfirmedAtNs(7))];
    let mut list = searched();
    let (numbers, _) = list.add(&known);
    list.curate(3, Curation::MergeInto(2));
    let listed = list.renumber(&known, &numbers);
    assert_eq!(
        listed.standing().map(|it| (it.number, it.neurons())).collect::<Vec<_>>(),
        [(2, &[10][..])]
    );
}

#[test]
fn two_halves_of_a_sequence_merge_into_the_whole() {
    let whole = sequence(1, 0..12, 0..20);
    let half = |number, inputs: Range<u32>| {
        let (delay_ns, own) = (i64::from(inputs.start) * 10 * MS, sequence(number, inputs, 0..20));
        let later = |it: &Occurrence| {
            let span_ns = it.span_ns.start + delay_ns..it.span_ns.end + delay_ns;
            Occurrence { time_ns: it.time_ns + delay_ns, span_ns, ..*it }
        };
        Pattern { occurrences: own.occurrences.iter().map(later).collect(), ..own }
    };
    for (part, host) in [(1, 2), (2, 1)] {
        let mut list = PatternList(vec![half(1, 0..6), half(2, 6..12)]);
        list.curate(part, Curation::MergeInto(host));
        let merged = list.with_merges().numbered(host).unwrap().clone();
        assert_eq!((&merged.members, merged.occurrences.len()), (&whole.members, 20));
        assert_eq!(merged.occurrences[3].span_ns, whole.occurrences[3].span_ns);
    }
}

fn most_hits(times_ns: &[i64], spans_ns: &[Range<i64>]) -> usize {
    let Some((first, rest)) = spans_ns.split_first() else { return 0 };
    let using = |at: usize| 1 + most_hits(&[&times_ns[..at], &times_ns[at + 1..]].concat(), rest);
    let inside = (0..times_ns.len()).filter(|&at| first.contains(&times_ns[at]));
    inside.map(using).fold(most_hits(times_ns, rest), usize::max)
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(200))]

    #[test]
    fn no_other_pairing_gives_more_hits(
        mut times_ns in prop::collection::vec(0..30_i64, 0..6),
        spans_ns in prop::collection::vec((0..30_i64, 1..15_i64).prop_map(|(start, length)| start..start + length), 0..6),
    ) {
        times_ns.sort_unstable();
        prop_assert_eq!(Agreement::new(&times_ns, &spans_ns, 0).hits, most_hits(&times_ns, &spans_ns));
    }

    #[test]
    fn any_verdicts_leave_a_sound_list_pass_to_another_and_can_be_taken_back(
        steps in prop::collection::vec((0..6_u32, 0..8_u32), 0..12),
    ) {
        let mut found = searched();
        found.extend([sequence(3, 5..15, 0..20), sequence(4, 20..30, 0..0)]);
        let mut list = found.clone();
        for (number, step) in steps {
            list.curate(number, [Curation::Reject, Curation::Restore].get(step as usize).cloned().unwrap_or(Curation::MergeInto(step - step.min(2))));
        }
        prop_assert!(list.fits(30) && list.with_merges().fits(30));
        let mut other = found.clone();
        other.add(&list);
        prop_assert_eq!(&other, &list);
        (1..=4).for_each(|number| list.curate(number, Curation::Restore));
        prop_assert_eq!(list.with_merges(), found);
    }
}
