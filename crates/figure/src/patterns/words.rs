//! A pattern's facts in words.

use firstsight_base::error::excerpt;
use firstsight_base::time;
use firstsight_pattern::{Agreement, Pattern, PatternList, Test};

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

/// What there is to say of its replays, and of its being a piece of another.
pub fn remarks(pattern: &Pattern) -> Vec<String> {
    let replays = pattern.replay_chance_share.map(|share| {
        let (count, percent) = (pattern.replays().count(), 100.0 * share);
        format!("Of its {count} replays, {percent:.0}% are expected by chance.")
    });
    let piece = pattern.piece_of.map(|number| {
        format!("It mostly comes at one lag from pattern {number}, and is a piece of that.")
    });
    piece.into_iter().chain(replays).collect()
}

pub fn significance_text(pattern: &Pattern) -> String {
    let Some(it) = &pattern.significance else {
        return "Only the learner knows it, from its own predictions. That is no test against chance.".to_owned();
    };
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

/// For a figure's footer. `source` names the spike file, and `options` are the search's.
pub fn provenance(source: &str, options: &str, patterns: &PatternList) -> String {
    let curation = curation_text(patterns);
    format!("firstsight {} · discover {source} · {options}{curation}", env!("CARGO_PKG_VERSION"))
}

/// To follow a title. It is empty if there are no verdicts.
pub fn curation_text(patterns: &PatternList) -> String {
    if !patterns.is_curated() {
        return String::new();
    }
    let count = |is: fn(&Pattern) -> bool| patterns.iter().filter(|it| is(it)).count();
    format!(
        " · curated by the user: {} rejected, {} merged, {} renamed",
        count(|it| it.verdict.is_rejected),
        count(|it| it.verdict.merged_into.is_some()),
        count(Pattern::is_renamed)
    )
}

pub fn slack_text(slack_ns: i64) -> String {
    if slack_ns == 0 {
        "no slack".to_owned()
    } else {
        format!("{} s of slack", time::seconds(slack_ns))
    }
}

/// Of the label that a pattern marks best.
pub fn marking_text(best: Option<(String, Agreement)>, slack_ns: i64) -> String {
    match best.filter(|best| best.1.hits > 0) {
        Some((name, it)) => format!(
            "hits {:.0}% of “{}” ({} of {}), {} false, {}",
            100.0 * it.recall(),
            excerpt(&name),
            it.hits,
            it.labels,
            it.detections - it.hits,
            slack_text(slack_ns)
        ),
        None => format!("hits no label, {}", slack_text(slack_ns)),
    }
}
