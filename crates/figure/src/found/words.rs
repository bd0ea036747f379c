//! A pattern's facts in words.

use firstsight_base::error::excerpt;
use firstsight_base::recording::Labels;
use firstsight_base::time;
use firstsight_discovery::{Agreement, Findings, Pattern, Test};

pub fn length_text(length_ns: i64) -> String {
    match length_ns {
        time::SECOND.. => format!("{:.2} s", time::seconds(length_ns)),
        _ => format!("{:.1} ms", time::milliseconds(length_ns)),
    }
}

/// Rounded up to one digit, as it is a bound.
pub fn p_text(p_value: f64) -> String {
    let decimals = (-p_value.log10() - 1e-9).ceil().clamp(1.0, 9.0) as usize;
    let scale = 10_f64.powi(decimals as i32);
    format!("≤ {}", (p_value * scale - 1e-9).ceil() / scale)
}

/// Such as `20 occurrences`, or `20 occurrences and 31 replays`.
pub fn occurrences_text(pattern: &Pattern) -> String {
    match [pattern.runs().count(), pattern.replays().count()] {
        [runs, 0] => format!("{runs} occurrences"),
        [runs, 1] => format!("{runs} occurrences and 1 replay"),
        [runs, replays] => format!("{runs} occurrences and {replays} replays"),
    }
}

/// What there is to say of its replays, and of its being a piece of another.
pub fn remarks(pattern: &Pattern) -> Vec<String> {
    let replays = pattern.replay_chance_share.map(|share| {
        let (count, percent) = (pattern.replays().count(), 100.0 * share);
        format!("Of its {count} replays, {percent:.0}% are expected by chance.")
    });
    let piece = pattern.piece_of.map(|place| {
        format!("It mostly comes at one lag from pattern {}, and is a piece of that.", place + 1)
    });
    piece.into_iter().chain(replays).collect()
}

pub fn significance_text(pattern: &Pattern) -> String {
    let it = &pattern.significance;
    let (score, chance, surrogates) = (it.score, it.chance_score, it.surrogates);
    let how = match it.test {
        Test::HeldOut => format!(
            "Found in one half of the recording, it scores {score:.0} in the other. \
             In {surrogates} scrambled copies of that half it scores {chance:.0} at most."
        ),
        Test::RepeatedSearch => format!(
            "It scores {score:.0}. The same search of {surrogates} scrambled copies of the recording reaches {chance:.0} at most."
        ),
        Test::OtherNeurons => format!(
            "Half of the neurons sort the trials by their counts, and the other half score {score:.0} on those sorts. \
             With their counts turned round the trials {surrogates} times, they score {chance:.0} at most."
        ),
    };
    format!(
        "{how} Allowing for all that was tried, p\u{a0}{}.",
        p_text(it.p_value).replace(' ', "\u{a0}")
    )
}

/// For a figure's footer. `source` names the spike file.
pub fn provenance(source: &str, findings: &Findings) -> String {
    let mut text = format!(
        "firstsight {} · discover {source} · {}",
        env!("CARGO_PKG_VERSION"),
        findings.options.describe()
    );
    if findings.is_curated() {
        let count = |is: fn(&Pattern) -> bool| findings.patterns.iter().filter(|it| is(it)).count();
        let (rejected, merged) =
            (count(|it| it.verdict.is_rejected), count(|it| it.verdict.merged_into.is_some()));
        text += &format!(
            " · curated by the user: {rejected} rejected, {merged} merged, {} renamed",
            count(|it| it.verdict.name.is_some())
        );
    }
    text
}

/// Which label the pattern marks best.
pub fn match_text(pattern: &Pattern, labels: &Labels) -> String {
    marking_text(pattern.best_label(labels))
}

pub fn marking_text(best: Option<(&str, Agreement)>) -> String {
    match best.filter(|best| best.1.recall > 0.0) {
        Some((name, agreement)) => format!(
            "Marks {:.0}% of “{}”, and {:.0}% of its detections lie there.",
            100.0 * agreement.recall,
            excerpt(name),
            100.0 * agreement.precision
        ),
        None => "Marks none of the labels.".to_owned(),
    }
}
