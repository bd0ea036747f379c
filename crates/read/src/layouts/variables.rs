//! Which of a file's variables hold the spikes.

use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::{Layout, ReadOptions};

use super::candidates::{Candidate, Detail, Form, Part, Survey};
use super::content::{Content, is_evenly_spaced};
use super::outline::{NEVER_SPIKES, SELDOM_SPIKES};
use super::pointed::Companions;
use super::pointing::{self, plain};
use super::trains::{rises, unpadded};
use super::{axes, detect, nested, outline, trial_lists};
use crate::containers::table::Table;
use crate::containers::tree::Node;
use crate::gather::import::Import;
use crate::values::names::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Chance {
    None,
    /// It is read if there is nothing better.
    Slight,
    Good,
}

/// The names that `--variable` gives, with points between their fields.
pub fn wanted(options: &ReadOptions) -> Vec<String> {
    let names = options.variable.iter().flat_map(|list| list.split(','));
    names.map(|name| plain(name.trim())).filter(|name| !name.is_empty()).collect()
}

/// Whether `name` is `wanted`, or lies within it.
pub fn lies_in(name: &str, wanted: &str) -> bool {
    plain(name).strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Of `names`, the one that there is, or those that the user wants.
pub fn choose_among(names: &[String], what: &str, import: &mut Import) -> Result<Vec<usize>> {
    let wanted = wanted(&import.options);
    import.reading.variables = names.iter().take(100).cloned().collect();
    let mut chosen = Vec::new();
    for name in &wanted {
        let exact = names.iter().position(|it| plain(it) == *name);
        let within: Vec<usize> = (0..names.len()).filter(|&it| lies_in(&names[it], name)).collect();
        match (exact, &within[..]) {
            (Some(at), _) | (None, &[at]) => chosen.extend((!chosen.contains(&at)).then_some(at)),
            (None, []) => {
                let cause = format!(
                    "`{}` is not among the {what} that could hold spikes: {}",
                    excerpt(name),
                    list(names)
                );
                return Err(Error::new(cause, "Give --variable one of those"));
            }
            _ => {
                return Err(several(
                    &within.iter().map(|&it| names[it].clone()).collect::<Vec<_>>(),
                    what,
                ));
            }
        }
    }
    if wanted.is_empty() && names.len() > 1 {
        return Err(several(names, what));
    }
    chosen.extend((wanted.is_empty() && names.len() == 1).then_some(0));
    let shown: Vec<&str> = chosen.iter().map(|&it| names[it].as_str()).collect();
    import.reading.variable = Some(shown.join(",")).filter(|shown| !shown.is_empty());
    Ok(chosen)
}

fn several(names: &[String], what: &str) -> Error {
    Error::new(
        format_args!("several {what} could hold the spikes: {}", list(names)),
        "Name one with --variable, or several with commas between them",
    )
}

pub fn list(names: &[String]) -> String {
    const SHOWN: usize = 12;
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| excerpt(name)).collect();
    format!("`{}`{}", shown.join("`, `"), if names.len() > SHOWN { " and more" } else { "" })
}

pub fn read(path: &Path, root: &Node, import: &mut Import) -> Result<()> {
    if !pointing::read(path, root, import)? {
        read_likeliest(path, root, import)?;
    }
    if import.spikes.trials.count() > 0 {
        trial_lists::gather(&Survey::of(root, Detail::Families, import)?, import);
    }
    Ok(())
}

fn read_likeliest(path: &Path, root: &Node, import: &mut Import) -> Result<()> {
    let Survey { candidates, unread, .. } = Survey::of(root, Detail::Spikes, import)?;
    let mut candidates: Vec<Candidate> = candidates.into_values().collect();
    gather_named_trains(&mut candidates);
    let judge = |candidate: &Candidate| match (root, &candidate.parts[0].form) {
        // There is nothing to choose from, so it need not be loaded twice.
        (Node::Array(_), Form::Matrix(_) | Form::Tensor(_)) => Chance::Good,
        _ => chance(candidate, path, &import.options),
    };
    let chances: Vec<Chance> = candidates.iter().map(judge).collect();
    let best = chances.iter().copied().max().unwrap_or(Chance::None).max(Chance::Slight);
    let wanted = wanted(&import.options);
    // What the user names is read, however it looks, unless it holds something likelier.
    let is_offered = |at: &usize| {
        let is_within = |name: &String| lies_in(&candidates[*at].name, name);
        let likeliest = |name: &String| {
            (0..chances.len())
                .filter(|&it| lies_in(&candidates[it].name, name))
                .map(|it| chances[it])
                .max()
        };
        chances[*at] == best
            || wanted.iter().any(|name| {
                plain(&candidates[*at].name) == *name
                    || (is_within(name) && likeliest(name) == Some(chances[*at]))
            })
    };
    let mut offered: Vec<usize> = (0..candidates.len()).filter(is_offered).collect();
    if wanted.is_empty() && !import.options.uncorrected {
        // FieldTrip keeps raw timestamps and the trials' bounds beside the times in each trial.
        for (own, times) in candidates.iter().enumerate() {
            if times.own_name() == "time" && companions(times, &candidates).trials.is_some() {
                offered.retain(|&it| candidates[it].record() != times.record());
                offered.push(own);
            }
        }
        if let [only] = offered[..] {
            offered.extend(larger_rival(&candidates[only], &candidates, &chances));
        }
    }
    let names: Vec<String> = offered.iter().map(|&it| candidates[it].name.clone()).collect();
    let is_missed = |name: &str| match &wanted[..] {
        [] => names.is_empty() && (unread.len() == 1 || Name::new(name).has(SPIKES)),
        _ => {
            wanted.iter().any(|it| lies_in(name, it) && !names.iter().any(|name| lies_in(name, it)))
        }
    };
    if let Some((name, error)) = unread.iter().find(|it| is_missed(&it.0)) {
        let place = if name.is_empty() { String::new() } else { format!(", `{}`", excerpt(name)) };
        return Err(error.clone().at(format_args!("{}{place}", path.display())));
    }
    if names.is_empty() {
        return Err(nothing_in(root));
    }
    if let Some((name, _)) = unread.iter().find(|it| {
        wanted.is_empty()
            && Name::new(&it.0).has("spike spikes")
            && !Name::new(&it.0).has(NEVER_SPIKES)
    }) {
        import.warn(format!(
            "`{0}` cannot be read, and is left out. --variable {0} says why.",
            excerpt(name)
        ));
    }
    if let Some(tensor) = candidates.iter().find(|it| {
        wanted.is_empty()
            && !names.contains(&it.name)
            && matches!(it.parts[0].form, Form::Tensor(_))
            && Name::new(&it.name).has("spike spikes")
            && axes::holds_counts(it)
    }) {
        import.warn(format!(
            "`{0}` may hold counts, and is left out. --variable {0} reads it, with --axes.",
            excerpt(&tensor.name)
        ));
    }
    for at in choose_among(&names, "variables", import)? {
        let own = &candidates[offered[at]];
        let beside = companions(own, &candidates);
        if beside.ids.or(beside.trials).is_some() && !import.options.uncorrected {
            let trials = beside.trials.filter(|_| import.options.trial_column.is_none());
            pointing::read_lists(path, own, Companions { trials, ..beside }, import)?;
            continue;
        }
        let has_conditions = own.parts.len() > 1
            && !own.are_lists()
            && has_conditions(own, &Survey::of(root, Detail::Families, import)?);
        let blank = Candidate { parts: Vec::new(), name: own.name.clone(), ..Candidate::default() };
        nested::read(
            path,
            std::mem::replace(&mut candidates[offered[at]], blank),
            has_conditions,
            import,
        )?;
    }
    Ok(())
}

/// Cells of ids or of trials, with a value for each time in the cells of `times`.
fn companions<'a>(times: &Candidate, all: &'a [Candidate]) -> Companions<'a> {
    let has_lists = times.parts.len() > 1 && times.size() > times.parts.len() as u64;
    let beside = || {
        all.iter()
            .filter(|it| has_lists && it.record() == times.record() && it.is_parallel_to(times))
    };
    let varies = |it: &&Candidate| {
        it.parts
            .iter()
            .take(30)
            .any(|part| part.form.glimpse().windows(2).any(|pair| pair[0] != pair[1]))
    };
    let named = |is_it: fn(&Name) -> bool| {
        beside().filter(|it| is_it(&Name::new(it.own_name()))).find(varies)
    };
    Companions {
        ids: named(|name| name.id_rank() >= Name::SURE_ID_RANK),
        trials: named(Name::is_trial),
        ..Companions::default()
    }
}

/// Whether something beside the cells is named for conditions, and has a value for each.
fn has_conditions(cells: &Candidate, survey: &Survey) -> bool {
    let named = survey
        .candidates
        .values()
        .filter(|it| it.are_lists() && Name::new(it.own_name()).is_label());
    named.into_iter().any(|it| cells.name.starts_with(it.record()) && cells.levels() == [it.size()])
}

/// Something larger that could be the spikes, unless the winner's names say that it holds them.
fn larger_rival(winner: &Candidate, all: &[Candidate], chances: &[Chance]) -> Option<usize> {
    let says_spikes = |name: &str| {
        let name = Name::new(name);
        name.has(SPIKES)
            || name.is("i")
            || name.id_rank() > Name::SURE_ID_RANK
            || name.has("unit units cell cells neuron neurons")
    };
    let is_named = says_spikes(&winner.name)
        || matches!(&winner.parts[0].form, Form::Table(columns) if columns.iter().any(|it| says_spikes(&it.0)));
    let could_be = |at: usize| {
        let (it, name) = (&all[at], Name::new(&all[at].name));
        let is_fit = match &it.parts[0].form {
            Form::Train(_) if it.parts.len() == 1 => {
                outline::ids_for(it, all.iter()).next().is_some()
            }
            Form::Matrix(_) | Form::Tensor(_) => {
                axes::holds_counts(it) && it.size() > 20 * winner.size()
            }
            _ => chances[at] > Chance::None,
        };
        is_fit && it.size() > winner.size() && !name.has(SELDOM_SPIKES) && !name.has(NEVER_SPIKES)
    };
    (0..all.len())
        .filter(|&at| !is_named && all[at].name != winner.name && could_be(at))
        .max_by_key(|&at| all[at].size())
}

fn nothing_in(root: &Node) -> Error {
    let names: Vec<String> =
        root.fields().unwrap_or_default().into_iter().map(|field| field.0).collect();
    match root {
        Node::Array(_) => Error::new(
            "it holds one list of numbers, with no neuron ids",
            "If each neuron has a file, or the ids are in another, name their folder",
        ),
        _ => Error::new(
            format_args!("nothing in it looks like spikes: there is only {}", list(&names)),
            "Point at the spikes with --variable, or with --time-column and --id-column",
        ),
    }
}

const SPIKES: &str = "spike spikes spk spks spiketimes spiketrain spiketrains train trains raster";

/// Lists that are named for their neurons, with no numbers in the names, become one candidate.
fn gather_named_trains(candidates: &mut Vec<Candidate>) {
    const LEAST: usize = 3;
    let record_of = |it: &Candidate| {
        it.name.rsplit_once('.').map_or(String::new(), |(record, _)| format!("{record}."))
    };
    let is_lone_train = |it: &Candidate| match &it.parts[..] {
        [Part { place, form: Form::Train(array) }] => {
            let (times, name) =
                (array.glimpse(), Name::new(it.name.rsplit('.').next().unwrap_or_default()));
            place.levels.is_empty()
                && times.len() > 1
                && rises(&times)
                && !is_evenly_spaced(&times)
                && !name.has(SELDOM_SPIKES)
        }
        _ => false,
    };
    let lone: Vec<Option<String>> =
        candidates.iter().map(|it| is_lone_train(it).then(|| record_of(it))).collect();
    let mut records: Vec<&String> = lone.iter().flatten().collect();
    records.sort();
    for record in records
        .chunk_by(|one, other| one == other)
        .filter(|same| same.len() >= LEAST)
        .map(|same| same[0])
    {
        let mut all = Candidate { name: format!("{record}*"), ..Candidate::default() };
        for (member, _) in
            candidates.iter_mut().zip(&lone).filter(|it| it.1.as_ref() == Some(record))
        {
            (all.rate_hz, all.unit) = (member.rate_hz, member.unit.clone());
            member.parts[0].place.levels.push(member.name[record.len()..].to_owned());
            all.parts.append(&mut member.parts);
        }
        candidates.push(all);
    }
    candidates.retain(|it| !it.parts.is_empty());
}

fn chance(candidate: &Candidate, path: &Path, options: &ReadOptions) -> Chance {
    const LOOKED_AT: usize = 30;
    let (whole, own) = (
        Name::new(&candidate.name),
        Name::new(candidate.name.rsplit('.').next().unwrap_or_default()),
    );
    let is_named = own.has(SPIKES)
        || (own.time_rank() > 0
            && whole.has(&format!("{SPIKES} unit units cell cells neuron neurons")));
    if own.has(NEVER_SPIKES) || (!is_named && own.has(SELDOM_SPIKES)) {
        return Chance::None;
    }
    let parts = &candidate.parts;
    let is_train = |part: &Part| matches!(part.form, Form::Train(_));
    let is_long = |part: &Part| !matches!(&part.form, Form::Train(array) if array.len() <= 2);
    if parts.iter().all(is_train) && (parts.len() < 2 || !(is_named || parts.iter().any(is_long))) {
        return Chance::None;
    }
    let sample = parts.iter().step_by(parts.len().div_ceil(LOOKED_AT));
    let mut chances: Vec<Chance> =
        sample.map(|part| chance_of(&part.form, is_named, path, options)).collect();
    chances.sort_unstable();
    let chance = chances[chances.len() / 4];
    // Unit numbers and the like, one in each struct, are no trains.
    let is_doubtful = !parts.iter().any(is_long) || (!is_named && whole.has(SELDOM_SPIKES));
    if is_doubtful { chance.min(Chance::Slight) } else { chance }
}

fn chance_of(form: &Form, is_named: bool, path: &Path, options: &ReadOptions) -> Chance {
    match form {
        Form::Train(array) => {
            let times = unpadded(array.glimpse());
            match (times.is_sorted(), times.len() > 3 && is_evenly_spaced(&times)) {
                (true, false) if rises(&times) || is_named => Chance::Good,
                _ if is_named && times.iter().any(|&time| time > 1.0 || time.fract() != 0.0) => {
                    Chance::Good
                }
                (true, true) => Chance::Slight,
                _ => Chance::None,
            }
        }
        Form::Table(columns) if Name::new(&columns[0].0).time_rank() == 0 => Chance::Slight,
        Form::Table(_) | Form::FirstColumn(_) | Form::Sparse(_) | Form::Pointed(_) => Chance::Good,
        Form::Tensor(array)
            if !options.uncorrected && array.glimpse().iter().all(|&it| it >= 0.0) =>
        {
            Chance::Slight
        }
        Form::Tensor(_) => Chance::None,
        Form::Matrix(array) => {
            let numbers = array.glimpse();
            // This spares loading hours of voltages.
            if numbers.iter().filter(|&&it| it < 0.0 && it != -1.0).count() * 4 > numbers.len()
                && !is_named
            {
                return if array.len() < 1 << 22 { Chance::Slight } else { Chance::None };
            }
            if is_named {
                return Chance::Good;
            }
            let Ok(table) = Table::of_matrix(path, array) else { return Chance::Slight };
            let contents: Vec<Content> =
                (0..table.width.min(5)).map(|it| Content::of(&table, it)).collect();
            let is_table = table.width <= 4
                && table.head.len() > 2 * table.width
                && contents.iter().any(|it| it.is_whole());
            if is_table || detect::layout_of(&table, options) != Ok(Layout::Table) {
                Chance::Good
            } else {
                Chance::Slight
            }
        }
    }
}
