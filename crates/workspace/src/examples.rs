//! Examples from a file, as the timed changes that give them to the learner.

use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::{Action, Change, Example, Preset};
use firstsight_base::recording::Recording;

/// Adds the `first` so many of each name, each as soon as it is over. With no recording, they are for a stream. Gives warnings.
pub fn add_examples(
    preset: &mut Preset,
    path: &Path,
    first: Option<usize>,
    recording: Option<&Recording>,
) -> Result<Vec<String>> {
    let refusal = |cause: String, fix: &str| Error::new(cause, fix).in_file(path);
    // A stream has no trials, and that is all that labels ask of their recording.
    let labels =
        firstsight_read::labels(path, recording.unwrap_or(&Recording::from_spikes(vec![(0, 0)])))?;
    let (mut counts, mut names, mut warnings) =
        (vec![0; labels.names.len()], Vec::new(), Vec::new());
    for it in &labels.occurrences {
        let count = &mut counts[it.pattern.0 as usize];
        *count += 1;
        names.extend((*count == 1).then(|| labels.name(it.pattern)));
        if first.is_some_and(|first| *count > first) {
            continue;
        }
        let mut example = Example {
            name: labels.name(it.pattern),
            span_ns: it.start_ns..it.end_ns,
            is_wrong: false,
        };
        if *count > Example::MAX_PER_PATTERN {
            let cause = format!(
                "“{}” has more than {} examples",
                excerpt(&example.name),
                Example::MAX_PER_PATTERN
            );
            return Err(refusal(cause, "Use the first few, as with --first 3"));
        }
        let fitted = match recording {
            Some(recording) => example.fit(recording, None),
            None => example.check_length().map(|()| None),
        };
        warnings.extend(fitted.map_err(|error| error.in_file(path))?);
        preset.add_change(Change { at_ns: example.span_ns.end, action: Action::Example(example) });
    }
    if labels.occurrences.is_empty() {
        return Err(refusal(
            "it holds no example".to_owned(),
            "Write rows of start_s,end_s,pattern",
        ));
    }
    expect(preset, names).map_err(|error| error.in_file(path))?;
    if warnings.len() > 3 {
        let more = format!("{} more examples were cut likewise.", warnings.len() - 3);
        warnings.splice(3.., [more]);
    }
    Ok(warnings)
}

/// These names take the first free numbers as the pass begins.
pub fn expect(preset: &mut Preset, names: Vec<String>) -> Result<()> {
    let learned = Arc::make_mut(preset.learned.get_or_insert_default());
    learned.expected.extend(names);
    let count = learned
        .expected
        .iter()
        .filter(|&name| learned.shown.iter().all(|it| it.key != *name))
        .count()
        + learned.shown.len();
    if count > Example::MAX_PATTERNS {
        let cause =
            format!("that makes {count} shown patterns, and the most is {}", Example::MAX_PATTERNS);
        return Err(Error::new(cause, "Give the examples of one pattern the same name"));
    }
    Ok(())
}
