//! A file's tree of variables, and the flags for its likeliest readings.

use std::cmp::Reverse;
use std::collections::HashSet;

use firstsight_base::checksum::Checksum;
use firstsight_base::error::excerpt;
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::{Outline, Reading, Variable};

use super::axes;
use super::candidates::{Candidate, Detail, Form, Survey};
use crate::containers::tree::Node;
use crate::gather::import::Import;
use crate::values::cell::Cell;
use crate::values::names::{Name, family_of};
use crate::values::number::Number;

const MAX_VARIABLES: usize = 120;
const MAX_SUGGESTIONS: usize = 4;
const SHOWN_VALUES: usize = 4;

pub const NEVER_SPIKES: &str = "amp amps amplitude amplitudes wave waveform waveforms wf template templates \
    depth depths feature features isi acg rate rates";
pub const SELDOM_SPIKES: &str = "lfp eeg voltage pos position speed velocity stim stimulus stimuli lick licks reward \
    rewards event events onset onsets start stop end range timerange interval intervals ripple ripples \
    behavior behaviour id ids uid index map";

pub fn shape_of<'a>(names: impl Iterator<Item = &'a str>) -> u64 {
    let mut families: Vec<String> =
        names.map(|it| family_of(it).unwrap_or_else(|| it.to_owned())).collect();
    families.dedup();
    families.iter().fold(Checksum::new(), |sum, it| sum.text(it)).value()
}

/// By the names in its first two levels, or by how many sides it has.
pub fn shape_of_tree(root: &Node) -> u64 {
    let names_in = |node: &Node| match node.items().first() {
        Some(Node::Record(record)) => record.names().unwrap_or_default(),
        _ => Vec::new(),
    };
    let mut names = names_in(root);
    names.extend(
        names
            .iter()
            .take(MAX_VARIABLES)
            .filter_map(|it| root.get(it))
            .flat_map(|it| names_in(&it))
            .collect::<Vec<_>>(),
    );
    if let Node::Array(array) = root {
        names.push("×".repeat(array.sides().len()));
    }
    shape_of(names.iter().map(String::as_str))
}

pub fn of_tree(root: &Node, import: &Import) -> Outline {
    let Ok(mut survey) = Survey::of(root, Detail::Families, import) else {
        return Outline::default();
    };
    // NWB files carry their whole schema.
    survey.candidates.retain(|name, _| !name.starts_with("specifications."));
    let mut all: Vec<&Candidate> = survey.candidates.values().collect();
    let count = all.len() + survey.unread.len();
    all.sort_by_key(|it| Reverse(it.size()));
    all.truncate(MAX_VARIABLES);
    let unread = survey.unread.iter().take(MAX_VARIABLES - all.len());
    let unread = unread.map(|(path, error)| Variable {
        path: path.clone(),
        values: excerpt(&error.to_string()),
        ..Variable::default()
    });
    let mut variables: Vec<Variable> = all.iter().map(|it| describe(it)).chain(unread).collect();
    variables.sort_by(|one, other| one.path.split('.').cmp(other.path.split('.')));
    variables.dedup_by(|one, other| one.path == other.path);
    Outline {
        left_out: count.saturating_sub(MAX_VARIABLES),
        suggestions: suggestions(&all, import),
        variables,
    }
}

/// A table's columns stand in for variables.
pub fn of_columns(reading: &Reading) -> Outline {
    let column = |(at, name): (usize, &String)| {
        let cells: Vec<&str> =
            reading.sample_rows.iter().filter_map(|row| Some(row.get(at)?.as_str())).collect();
        let is_numbers =
            cells.iter().all(|it| Cell::Text(it).is_padding() || Cell::Text(it).to_f64().is_some());
        let kind = if is_numbers { "numbers" } else { "text" }.to_owned();
        Variable {
            path: name.replace('.', "·"),
            shape: format!("column {}", at + 1),
            kind,
            values: excerpt(&cells.join(", ")),
            ..Variable::default()
        }
    };
    let variables: Vec<Variable> =
        reading.columns.iter().enumerate().take(20).map(column).collect();
    Outline {
        left_out: reading.columns.len() - variables.len(),
        variables,
        suggestions: Vec::new(),
    }
}

fn describe(candidate: &Candidate) -> Variable {
    let (levels, sides) = (candidate.levels(), axes::sides(candidate));
    let side = |&[least, most]: &[u64; 2]| {
        if least == most { most.to_string() } else { format!("{least}–{most}") }
    };
    let joined = |parts: Vec<String>| {
        if parts.is_empty() { candidate.size().min(1).to_string() } else { parts.join(" × ") }
    };
    let each = joined(sides.iter().map(side).collect());
    let shape = if levels.is_empty() {
        each
    } else {
        format!("{} cells of {each}", joined(levels.iter().map(u64::to_string).collect()))
    };
    let arrays =
        || candidate.parts.iter().filter_map(|part| part.form.array()).filter(|it| it.len() > 0);
    let shown = |cell: Cell<'_>| match cell {
        Cell::Number(Number::Real(real)) if real.abs() < 1e12 && real.abs() >= 1e-4 => {
            ((real * 1e5).round() / 1e5).to_string()
        }
        Cell::Number(Number::Real(real)) if real != 0.0 => format!("{real:.2e}"),
        other => other.to_string(),
    };
    let mut values = Vec::new();
    for array in arrays().take(SHOWN_VALUES).filter(|it| !it.is_text || it.len() < 100_000) {
        if values.len() < SHOWN_VALUES {
            values
                .extend(array.first_values().cells().take(SHOWN_VALUES - values.len()).map(shown));
        }
    }
    values.extend((candidate.size() > values.len() as u64).then(|| "…".to_owned()));
    let kind = match arrays().next() {
        Some(array) if array.is_text => "text",
        Some(array) => array.kind,
        None if matches!(candidate.parts[0].form, Form::Sparse(_)) => "sparse",
        None => "",
    };
    Variable {
        path: candidate.name.clone(),
        shape,
        kind: kind.to_owned(),
        values: excerpt(&values.join(", ")),
        levels: levels.len(),
        axes: levels.into_iter().chain(sides.into_iter().map(|side| side[1])).collect(),
    }
}

fn first_numbers(candidate: &Candidate) -> Vec<f64> {
    candidate.parts.iter().take(5).flat_map(|part| part.form.glimpse()).collect()
}

fn repeats(candidate: &Candidate) -> bool {
    let numbers = first_numbers(candidate);
    let different: HashSet<u64> = numbers.iter().map(|it| it.to_bits()).collect();
    candidate.parts[0].form.array().is_some_and(|it| it.is_text) && candidate.size() > 1
        || numbers.iter().all(|it| it.fract() == 0.0)
            && different.len() > 1
            && 4 * different.len() <= 3 * numbers.len()
}

/// The lists that could give each of these times its neuron.
pub fn ids_for<'a>(
    times: &'a Candidate,
    all: impl Iterator<Item = &'a Candidate>,
) -> impl Iterator<Item = &'a Candidate> {
    let numbers = first_numbers(times);
    let falls = numbers.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let could_be_times = numbers.len() > 5
        && !repeats(times)
        && (4 * falls < numbers.len() || Name::new(times.own_name()).time_rank() > 0);
    all.filter(move |it| could_be_times && it.is_parallel_to(times) && repeats(it))
}

fn suggestions(all: &[&Candidate], import: &Import) -> Vec<ReadOptions> {
    let given = &import.options;
    let base = ReadOptions {
        time_unit: given.time_unit,
        sample_rate_hz: given.sample_rate_hz,
        activity_above: given.activity_above,
        ..ReadOptions::default()
    };
    let is_doubtful = |it: &Candidate| {
        Name::new(&it.name).has(SELDOM_SPIKES) || Name::new(it.own_name()).has(NEVER_SPIKES)
    };
    let mut ranked = Vec::new();
    for &candidate in all.iter().filter(|it| it.size() > 5) {
        let name = Some(candidate.name.clone()).filter(|it| !it.is_empty());
        let mut ways = Vec::new();
        let mut ids: Vec<&Candidate> = ids_for(candidate, all.iter().copied()).collect();
        ids.retain(|it| {
            !Name::new(it.own_name()).is_trial() && !Name::new(it.own_name()).has(NEVER_SPIKES)
        });
        ids.sort_by_key(|it| Reverse(Name::new(it.own_name()).id_rank()));
        ways.extend(ids.iter().take(2).map(|it| ReadOptions {
            time_column: name.clone(),
            id_column: Some(it.name.clone()),
            ..base.clone()
        }));
        if !candidate.are_lists() && axes::holds_counts(candidate) {
            ways.extend(axes::guesses(candidate).into_iter().map(|axes| ReadOptions {
                variable: name.clone(),
                axes,
                ..base.clone()
            }));
        } else if ways.is_empty()
            && name.is_some()
            && import.reading.variables.contains(&candidate.name)
        {
            ways.push(ReadOptions { variable: name, ..base.clone() });
        }
        let rank = (!is_doubtful(candidate), Name::new(candidate.own_name()).time_rank() > 0);
        ranked.extend(ways.into_iter().map(|way| (rank, way)));
    }
    ranked.sort_by_key(|it| Reverse(it.0));
    ranked.into_iter().take(MAX_SUGGESTIONS).map(|it| it.1).collect()
}
