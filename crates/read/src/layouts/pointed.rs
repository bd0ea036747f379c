//! Lists that go with a list of times: for each spike, for each cell, or for all of one.

use std::collections::{BTreeMap, HashMap};

use firstsight_base::error::{Error, Result, excerpt};

use super::candidates::{Candidate, Form, Lists, Part};
use super::trial_lists;
use crate::containers::array::Array;
use crate::gather::import::Import;
use crate::gather::spikes::NO_TRIAL;

/// Those that the user has pointed at, beside the times.
#[derive(Clone, Copy, Default)]
pub struct Companions<'a> {
    pub ids: Option<&'a Candidate>,
    pub groups: Option<&'a Candidate>,
    pub trials: Option<&'a Candidate>,
    pub labels: Option<&'a Candidate>,
}

#[derive(Clone)]
enum Beside {
    EachSpike(Array),
    /// One value for all of them, which tells apart the cells at this level.
    All(String, Option<usize>),
}

/// What `other` says of each part of `times`. `None` if it does not fit them.
fn beside(times: &Candidate, other: &Candidate, prefers_outer: bool) -> Option<Vec<Beside>> {
    let sizes = times.levels();
    let by_place: HashMap<&[usize], &Array> = other
        .parts
        .iter()
        .filter_map(|it| Some((&it.place.indices[..], it.form.array()?)))
        .collect();
    let mut loaded = HashMap::new();
    let mut of_part = |part: &Part| {
        let (indices, length) = (&part.place.indices, part.form.array()?.len());
        let depth =
            (0..=indices.len()).rev().find(|&depth| by_place.contains_key(&indices[..depth]))?;
        let list = by_place[&indices[..depth]];
        let is_one_each = list.len() == 1
            && other.parts.iter().all(|it| it.form.array().is_some_and(|it| it.len() <= 1));
        if depth == indices.len() && list.len() == length && !is_one_each {
            return Some(Beside::EachSpike(list.clone()));
        }
        let mut fitting = (depth..indices.len()).filter(|&level| sizes[level] == list.len());
        let level = if prefers_outer { fitting.next() } else { fitting.next_back() };
        if level.is_none() && list.len() != 1 {
            return None;
        }
        let values = loaded
            .entry(indices[..depth].to_vec())
            .or_insert_with(|| list.values().ok())
            .as_ref()?;
        Some(Beside::All(
            values.cell(level.map_or(0, |it| indices[it])).to_string(),
            level.or(depth.checked_sub(1)),
        ))
    };
    let is_empty = |part: &Part| part.form.array().is_some_and(|it| it.len() == 0);
    other.are_lists().then(|| {
        times
            .parts
            .iter()
            .map(|part| {
                if is_empty(part) { Some(Beside::All(String::new(), None)) } else { of_part(part) }
            })
            .collect()
    })?
}

pub fn fits(times: &Candidate, other: &Candidate) -> bool {
    times.name != other.name && beside(times, other, false).is_some()
}

/// The times, with each companion as a list beside them or as a part of their place.
pub fn joined(
    times: &Candidate,
    companions: Companions<'_>,
    first_number: usize,
) -> Result<Candidate> {
    let told = |other: Option<&Candidate>, prefers_outer| {
        let Some(other) = other else { return Ok(Vec::new()) };
        beside(times, other, prefers_outer).ok_or_else(|| {
            let cause = format!(
                "`{}` has neither a value for each time in `{}`, nor one for each of its cells",
                excerpt(&other.name),
                excerpt(&times.name)
            );
            Error::new(cause, "Point at arrays that belong together")
        })
    };
    let (ids, groups, trials) = (
        told(companions.ids, false)?,
        told(companions.groups, true)?,
        told(companions.trials, true)?,
    );
    // One that has a value for each trial is found later.
    let labels = told(companions.labels, true).unwrap_or_default();
    let mut parts = Vec::new();
    for (at, part) in times.parts.iter().enumerate() {
        let Some(array) = part.form.array().filter(|it| it.len() > 0) else { continue };
        let mut place = part.place.clone();
        if let Some(Beside::All(trial, level)) = trials.get(at) {
            let others = place.indices.iter().enumerate().filter(|it| Some(it.0) != *level);
            (place.levels, place.trial) =
                (others.map(|it| (it.1 + first_number).to_string()).collect(), Some(trial.clone()));
        }
        let single = |all: &[Beside]| {
            if let Some(Beside::All(value, _)) = all.get(at) { Some(value.clone()) } else { None }
        };
        if !ids.is_empty() {
            place.id = single(&groups).into_iter().chain(single(&ids)).collect();
        }
        let each = |all: &[Beside]| {
            if let Some(Beside::EachSpike(list)) = all.get(at) { Some(list.clone()) } else { None }
        };
        let lists = Lists {
            times: array.clone(),
            ids: each(&ids),
            groups: each(&groups),
            trials: each(&trials),
            labels: each(&labels),
        };
        parts.push(Part { place, form: Form::Pointed(Box::new(lists)) });
    }
    if parts.is_empty() {
        return Err(Error::new(
            format_args!("`{}` is empty", excerpt(&times.name)),
            "Point at another array",
        ));
    }
    Ok(Candidate {
        name: times.name.clone(),
        parts,
        rate_hz: times.rate_hz,
        unit: times.unit.clone(),
    })
}

/// `scope` names the cell that they lie in, and ends in its neuron if they have no ids.
pub fn read(lists: &Lists, mut scope: Vec<String>, import: &mut Import) -> Result<Option<u32>> {
    import.spikes.check_room(lists.times.len())?;
    let load = |list: &Option<Array>| list.as_ref().map(Array::values).transpose();
    let (times, ids, groups, labels) =
        (lists.times.values()?, load(&lists.ids)?, load(&lists.groups)?, load(&lists.labels)?);
    let trials = load(&lists.trials)?.filter(|_| !import.options.has_no_trials());
    let own_id = (ids.is_none() && scope.len() > 1)
        .then(|| scope.pop())
        .flatten()
        .unwrap_or_else(|| import.first_number.to_string());
    import.spikes.ids.enter(scope);
    let (mut kinds, mut neuron) = (BTreeMap::new(), None);
    for (at, time) in times.cells().enumerate() {
        if time.is_padding() {
            import.padding += 1;
            continue;
        }
        let id = ids.as_ref().map_or(crate::values::cell::Cell::Text(&own_id), |it| it.cell(at));
        let index = match (&groups, neuron) {
            (Some(groups), _) => import.spikes.ids.within([groups.cell(at)].into_iter(), id)?,
            (None, Some(same)) if ids.is_none() => same,
            (None, _) => import.spikes.ids.of(id)?,
        };
        neuron = Some(index);
        if let Some(trial) = trials.as_ref().map(|it| it.cell(at)) {
            import.spikes.trial =
                if trial.is_padding() { NO_TRIAL } else { import.spikes.trials.of(trial)? };
        }
        if let Some(labels) = &labels {
            kinds.entry(import.spikes.trial).or_insert_with(|| labels.cell(at).to_string());
        }
        import.reading.offer_sample(|| {
            [time, id]
                .into_iter()
                .chain(trials.as_ref().map(|it| it.cell(at)))
                .map(|it| excerpt(&it.to_string()))
                .collect()
        });
        import.add(time, index)?;
    }
    if let Some(name) = import.options.label_column.clone().filter(|_| labels.is_some()) {
        trial_lists::add(&name, kinds, import);
    }
    Ok(neuron.filter(|_| ids.is_none()))
}
