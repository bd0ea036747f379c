//! Arrays with a value for each trial, which may serve as labels.

use std::collections::{HashMap, HashSet};

use firstsight_base::recording::natural_order;

use super::candidates::{Candidate, Survey};
use crate::gather::conditions::{Condition, Stretch};
use crate::gather::import::Import;

const MAX_CONDITIONS: usize = 100;

/// `kinds` are by trial. A table in each cell adds its own trials.
pub fn add(name: &str, kinds: impl IntoIterator<Item = (u32, String)>, import: &mut Import) {
    let trials = kinds.into_iter().map(|(trial, kind)| (Stretch::Trial(trial), kind));
    match import.conditions.iter_mut().find(|it| it.name == name) {
        Some(known) => known.trials.extend(trials),
        None => {
            import.conditions.push(Condition { name: name.to_owned(), trials: trials.collect() })
        }
    }
}

/// Its values, if it is one list, or a single value in each cell.
fn values_of(candidate: &Candidate, most: usize) -> Option<Vec<String>> {
    let is_fit =
        |length: u64| if candidate.parts.len() == 1 { length <= most as u64 } else { length <= 1 };
    let lists = candidate
        .parts
        .iter()
        .map(|part| part.form.array().filter(|it| it.is_list() && is_fit(it.len()))?.values().ok());
    let lists: Vec<_> = lists.collect::<Option<_>>()?;
    let texts = |list: &std::rc::Rc<crate::containers::array::Values>| -> Vec<String> {
        if list.len() == 0 {
            vec![String::new()]
        } else {
            list.cells().map(|it| it.to_string()).collect()
        }
    };
    Some(lists.iter().flat_map(texts).collect())
}

/// Finds those among every array of the file, once the spikes have their trials.
pub fn gather(survey: &Survey, import: &mut Import) {
    let names = import.spikes.trials.names();
    let mut in_order: Vec<u32> = (0..names.len() as u32).collect();
    in_order.sort_by(|&one, &other| natural_order(&names[one as usize], &names[other as usize]));
    let by_name: HashMap<&str, u32> = names.iter().map(String::as_str).zip(0..).collect();
    let numbers: Option<Vec<usize>> = names.iter().map(|it| it.parse().ok()).collect();
    let neurons = import.spikes.ids.names();
    for candidate in survey.candidates.values() {
        if import.conditions.len() >= MAX_CONDITIONS
            || import.conditions.iter().any(|it| it.name == candidate.name)
        {
            continue;
        }
        let Some(values) = values_of(candidate, 2 * names.len()).filter(|it| it.len() > 1) else {
            continue;
        };
        // The neurons' names are no conditions, though there may be as many.
        let different: HashSet<&String> = values.iter().collect();
        if neurons.iter().all(|id| different.contains(id) && id.parse::<f64>().is_err()) {
            continue;
        }
        let is_by_name =
            candidate.parts.len() > 1 && candidate.parts.iter().all(|it| it.place.trial.is_some());
        let trial_at =
            |at: usize| match &candidate.parts.get(at).and_then(|it| it.place.trial.as_deref()) {
                Some(name) if is_by_name => by_name.get(name).copied(),
                _ if values.len() == names.len() => Some(in_order[at]),
                // A trial with no spike is missing among the names, so their numbers are the guide.
                _ => by_name.get((at + import.first_number).to_string().as_str()).copied(),
            };
        let is_numbered = numbers.as_ref().is_some_and(|all| {
            all.iter()
                .all(|it| (import.first_number..values.len() + import.first_number).contains(it))
        });
        let is_near = values.len() > names.len() && 4 * names.len() >= 3 * values.len();
        if is_by_name
            || values.len() == names.len()
            || is_numbered && (is_near || import.options.label_column.is_some())
        {
            let kinds: Vec<_> = values
                .iter()
                .enumerate()
                .filter_map(|(at, kind)| Some((trial_at(at)?, kind.clone())))
                .collect();
            add(&candidate.name, kinds, import);
        }
    }
}
