//! Reads the arrays that the flags point at, wherever in the tree they lie.

use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::{AxisRole, ReadOptions};
use firstsight_base::recording::Format;

use super::candidates::{Candidate, Detail, Form, Survey};
use super::pointed::{self, Companions};
use super::{axes, nested};
use crate::containers::tree::Node;
use crate::gather::import::Import;
use crate::values::names::Name;

pub fn plain(name: &str) -> String {
    name.trim().trim_matches('/').replace('/', ".").to_lowercase()
}

/// A number is a column or a level, and never a path.
fn path_in(flag: &Option<String>) -> Option<&str> {
    flag.as_deref()
        .filter(|it| !it.eq_ignore_ascii_case("none") && it.trim().parse::<usize>().is_err())
}

fn paths(options: &ReadOptions) -> [Option<&str>; 4] {
    [&options.time_column, &options.id_column, &options.population_column, &options.trial_column]
        .map(path_in)
}

/// Whether the flags leave no doubt that they mean arrays, even in a file of a known format.
pub fn is_explicit(options: &ReadOptions) -> bool {
    !options.uncorrected
        && (!options.axes.is_empty() || paths(options)[0].is_some_and(|it| it.contains(['.', '/'])))
}

/// By its whole path, its path within `within`, or the end of its path.
fn find<'a>(survey: &'a Survey, wanted: &str, within: &[String]) -> Result<Option<&'a Candidate>> {
    let wanted = plain(wanted);
    let whole = within.iter().map(|it| format!("{it}.{wanted}")).chain([wanted.clone()]);
    let exact = whole
        .into_iter()
        .find_map(|path| survey.candidates.values().find(|it| plain(&it.name) == path));
    let ending: Vec<&Candidate> = survey
        .candidates
        .values()
        .filter(|it| plain(&it.name).ends_with(&format!(".{wanted}")))
        .collect();
    match (exact, &ending[..]) {
        (None, [one, other, ..]) => Err(Error::new(
            format_args!(
                "`{}` may be `{}` or `{}`",
                excerpt(&wanted),
                excerpt(&one.name),
                excerpt(&other.name)
            ),
            "Give its whole path",
        )),
        _ => Ok(exact.or(ending.first().copied())),
    }
}

/// Gives whether the flags point at anything. If not, they may yet name the columns of a matrix.
pub fn read(path: &Path, root: &Node, import: &mut Import) -> Result<bool> {
    let options = import.options.clone();
    let is_pointing = paths(&options).iter().any(Option::is_some) || !options.axes.is_empty();
    if !is_pointing
        || options.uncorrected
        || options.variable.as_ref().is_some_and(|it| it.contains(','))
    {
        return Ok(false);
    }
    for detail in [Detail::Families, Detail::Every] {
        if read_in(path, root, &Survey::of(root, detail, import)?, &options, import)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn read_in(
    path: &Path,
    root: &Node,
    survey: &Survey,
    options: &ReadOptions,
    import: &mut Import,
) -> Result<bool> {
    let mut within: Vec<String> = options.variable.iter().map(|it| plain(it)).collect();
    let variable = within
        .first()
        .and_then(|name| survey.candidates.values().find(|it| plain(&it.name) == *name));
    within.extend(variable.map(|it| plain(it.record().trim_end_matches('.'))));
    let mut found = [None; 4];
    for (at, wanted) in paths(options).into_iter().enumerate() {
        let Some(wanted) = wanted else { continue };
        found[at] = find(survey, wanted, &within)?;
        let Some(candidate) = found[at] else { return Ok(false) };
        within.insert(0, plain(candidate.record().trim_end_matches('.')));
    }
    let [times, ids, groups, trials] = found;
    let is_within = |it: &&Candidate| {
        options.variable.as_ref().is_none_or(|name| {
            format!("{}.", plain(&it.name)).starts_with(&format!("{}.", plain(name)))
        })
    };
    let counts = variable.filter(|it| !it.are_lists() && found.iter().any(Option::is_some));
    if options.axes.contains(&AxisRole::Time) || counts.is_some() {
        let has_axes = |it: &&Candidate| {
            axes::roles(it, &options.axes).is_some()
                && it.parts[0].form.array().is_none_or(|it| !it.is_text)
        };
        let mut fitting: Vec<&Candidate> = survey
            .candidates
            .values()
            .filter(is_within)
            .filter(|it| variable.is_some() || has_axes(it))
            .collect();
        if fitting.len() > 1 {
            fitting.retain(|it| axes::holds_counts(it));
        }
        let [counts] = fitting[..] else { return several_have_axes(&fitting) };
        return read_counts(counts, [times, ids, trials], survey, import);
    }
    let others = || [ids, groups, trials].into_iter().flatten();
    let times = times.or(variable).or_else(|| {
        let rank = |it: &&Candidate| {
            (
                Name::new(it.own_name()).time_rank(),
                others().all(|other| other.record() == it.record()),
            )
        };
        let lists = survey
            .candidates
            .values()
            .filter(is_within)
            .filter(|it| it.are_lists() && rank(it).0 > 0);
        lists
            .filter(|it| {
                others().next().is_some() && others().all(|other| pointed::fits(it, other))
            })
            .max_by_key(rank)
    });
    let Some(times) = times else { return Ok(false) };
    if !times.are_lists() {
        // A matrix of times, whose layout is found as for any variable.
        (import.options.variable, import.options.time_column) = (Some(times.name.clone()), None);
        return Ok(false);
    }
    let labels = path_in(&options.label_column).and_then(|it| find(survey, it, &within).ok()?);
    if read_as_table(path, root, times, found, import)? {
        return Ok(true);
    }
    let sibling = |is_it: &dyn Fn(&Name) -> bool| {
        let mut beside = survey
            .candidates
            .values()
            .filter(|it| it.record() == times.record() && it.is_parallel_to(times));
        beside.find(|it| {
            is_it(&Name::new(it.own_name())) && others().all(|other| other.name != it.name)
        })
    };
    let is_flat = times.levels().is_empty();
    let ids = ids.or_else(|| {
        sibling(&|name| name.id_rank() >= if is_flat { 1 } else { Name::SURE_ID_RANK })
    });
    let trials =
        trials.or_else(|| sibling(&Name::is_trial).filter(|_| options.trial_column.is_none()));
    if is_flat && ids.is_none() {
        return Err(Error::new(
            format_args!("`{}` is one list of times, with no neuron ids", excerpt(&times.name)),
            "Point at their array with --id-column",
        ));
    }
    read_lists(path, times, Companions { ids, groups, trials, labels }, import).map(|()| true)
}

fn several_have_axes(fitting: &[&Candidate]) -> Result<bool> {
    let [one, other, ..] = fitting else { return Ok(false) };
    let cause = format!(
        "`{}` and `{}` both have as many axes as --axes names",
        excerpt(&one.name),
        excerpt(&other.name)
    );
    Err(Error::new(cause, "Name one with --variable"))
}

/// Lists that the file keeps side by side are a table, whose other columns may have roles too.
fn read_as_table(
    path: &Path,
    root: &Node,
    times: &Candidate,
    found: [Option<&Candidate>; 4],
    import: &mut Import,
) -> Result<bool> {
    let pointed = || found.into_iter().flatten().chain([times]);
    let holds_all = |table: &Candidate| {
        let Form::Table(columns) = &table.parts[0].form else { return false };
        pointed().all(|it| {
            it.record() == table.record() && columns.iter().any(|column| column.0 == it.own_name())
        })
    };
    let Some(table) =
        Survey::of(root, Detail::Spikes, import)?.candidates.into_values().find(holds_all)
    else {
        return Ok(false);
    };
    let options = &mut import.options;
    let flags = [
        &mut options.time_column,
        &mut options.id_column,
        &mut options.population_column,
        &mut options.trial_column,
    ];
    for (flag, found) in flags.into_iter().zip(found) {
        *flag = found.map(|it| it.own_name().to_owned()).or(flag.take());
    }
    options.label_column = options
        .label_column
        .take()
        .map(|it| it.strip_prefix(table.record()).unwrap_or(&it).to_owned());
    import.reading.variable = Some(table.name.clone());
    nested::read(path, table, false, import).map(|()| true)
}

pub fn read_lists(
    path: &Path,
    times: &Candidate,
    companions: Companions<'_>,
    import: &mut Import,
) -> Result<()> {
    let reading = &mut import.reading;
    (reading.variable, reading.is_pointed) = (Some(times.name.clone()), true);
    reading.name_arrays(&times.name, companions.ids.map_or("neuron", |it| &it.name));
    reading.columns.extend(companions.trials.map(|it| excerpt(&it.name)));
    reading.trial_columns = (2..reading.columns.len()).collect();
    reading.format = if companions.ids.is_some() { Format::Arrays } else { Format::Nested };
    nested::read(path, pointed::joined(times, companions, import.first_number)?, false, import)
}

/// `lists` name the places along its axes of time, of neurons and of trials.
fn read_counts(
    counts: &Candidate,
    lists: [Option<&Candidate>; 3],
    survey: &Survey,
    import: &mut Import,
) -> Result<bool> {
    let list_of = |it: &Candidate| {
        it.parts[0].form.array().filter(|_| it.parts.len() == 1 && it.are_lists()).cloned()
    };
    let roles = [AxisRole::Time, AxisRole::Neuron, AxisRole::Trial];
    let mut names: axes::Names = roles
        .into_iter()
        .zip(lists)
        .filter_map(|(role, list)| Some((role, list_of(list?)?)))
        .collect();
    let lengths: Vec<u64> = counts
        .levels()
        .into_iter()
        .chain(axes::sides(counts).into_iter().map(|side| side[1]))
        .collect();
    let length_of = |axes: &[AxisRole], role| {
        lengths.iter().rev().zip(axes.iter().rev()).find(|it| *it.1 == role).map(|it| *it.0)
    };
    let mut axes = import.options.axes.clone();
    if axes.is_empty() {
        let mut ways = axes::guesses(counts);
        ways.extend((lengths.len() == 2).then(|| ways.iter().flatten().rev().copied().collect()));
        ways.retain(|way| {
            names.iter().all(|(role, list)| length_of(way, *role) == Some(list.len()))
        });
        let [only] = &ways[..] else {
            return if axes::holds_counts(counts) { Err(axes::ask(counts)) } else { Ok(false) };
        };
        if !axes::holds_counts(counts) && import.options.activity_above.is_none() {
            return Ok(false);
        }
        axes.clone_from(only);
    }
    if lists[1].is_none() {
        names.extend(
            ids_beside(counts, length_of(&axes, AxisRole::Neuron), survey)
                .map(|it| (AxisRole::Neuron, it)),
        );
    }
    (import.reading.variable, import.reading.is_pointed) =
        (Some(counts.name.clone()).filter(|it| !it.is_empty()), true);
    nested::note_units(counts, import);
    axes::read(counts, &axes, names, import).map(|()| true)
}

/// The one list that is named for neurons and has a different value for each.
fn ids_beside(
    counts: &Candidate,
    neurons: Option<u64>,
    survey: &Survey,
) -> Option<crate::containers::array::Array> {
    let is_near = |it: &&Candidate| {
        it.parts.len() == 1
            && counts.name.starts_with(it.record())
            && Name::new(it.own_name()).id_rank() > Name::SURE_ID_RANK
    };
    let lists =
        survey.candidates.values().filter(is_near).filter_map(|it| it.parts[0].form.array());
    let [list] =
        lists.filter(|it| it.is_list() && Some(it.len()) == neurons).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let different: std::collections::HashSet<String> =
        list.values().ok()?.cells().map(|it| it.to_string()).collect();
    (different.len() as u64 == list.len()).then(|| list.clone())
}
