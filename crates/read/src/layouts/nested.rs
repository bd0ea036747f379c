//! Reads a variable: one table or matrix, or an array in each of its cells or structs.

use std::collections::HashSet;
use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::AxisRole;
use firstsight_base::recording::{Clock, Format, UnitChoice};

use super::candidates::{Candidate, Form, Part, Place};
use super::{axes, binned, pointed, tabular};
use crate::containers::table::Table;
use crate::gather::import::Import;
use crate::values::clock::check_rate;
use crate::values::names::{Name, unit_in};

/// Longer stretches are seldom trials.
const LONGEST_TRIAL_S: f64 = 30.0;

/// What the file says, beside the variable, of its rate and its unit.
pub fn note_units(candidate: &Candidate, import: &mut Import) {
    let own_name = candidate.own_name();
    import.rate_nearby =
        candidate.rate_hz.filter(|&rate_hz| check_rate(rate_hz).is_ok()).map(|rate_hz| {
            UnitChoice::stated(
                Clock::Ticks { rate_hz },
                format!("The file gives a rate of {rate_hz} Hz."),
            )
        });
    let is_nest = |part: &Part| matches!(&part.form, Form::Table(columns) if columns.iter().any(|it| it.0 == "senders"));
    import.unit_nearby =
        (candidate.unit.as_ref().and_then(|unit| unit_in(unit, "The file's unit")))
            .or_else(|| {
                unit_in(own_name, "The variable's name")
                    .filter(|_| !Name::new(own_name).has("bin bins"))
            })
            .or_else(|| {
                candidate
                    .parts
                    .iter()
                    .any(is_nest)
                    .then(|| Ok(UnitChoice::of_format("NEST", Clock::MILLISECONDS)))
            });
}

/// `has_conditions` is whether something beside it gives each of its cells a condition.
pub fn read(
    path: &Path,
    candidate: Candidate,
    has_conditions: bool,
    import: &mut Import,
) -> Result<()> {
    note_units(&candidate, import);
    let options = &import.options;
    let is_open = !options.uncorrected
        && options.layout.is_none()
        && options.trial_column.is_none()
        && options.time_column.is_none();
    if let Some(axes) = axes::of_rasters(&candidate, has_conditions).filter(|_| is_open) {
        return axes::read(&candidate, &axes, Vec::new(), import);
    }
    let are_rasters =
        || is_open && axes::sides(&candidate).len() == 2 && axes::holds_counts(&candidate);
    let is_untold = |part: &Part| !part.place.levels.is_empty() && part.place.trial.is_none();
    if candidate.parts.iter().any(|part| matches!(part.form, Form::Tensor(_)))
        || candidate.parts.len() > 1 && is_untold(&candidate.parts[0]) && are_rasters()
    {
        import.reading.levels = candidate.levels().into_iter().map(|it| it as usize).collect();
        return Err(axes::ask(&candidate));
    }
    let Candidate { name, mut parts, .. } = candidate;
    if matches!(parts[0].form, Form::Train(_) | Form::FirstColumn(_)) {
        import.reading.format = Format::Nested;
        import.reading.name_arrays(&name, "neuron");
    }
    if matches!(parts[0].form, Form::Train(_) | Form::FirstColumn(_) | Form::Pointed(_)) {
        let mut first_times = parts.iter().take(30).flat_map(first_times).peekable();
        first_times.peek().iter().for_each(|time| {
            import.reading.sample_rows = vec![vec![time.to_string(), String::new()]]
        });
        import.choose_clock(import.unnamed_unit(first_times.all(|time| time.fract() == 0.0)))?;
    }
    let is_nested =
        parts.iter().any(|part| !part.place.levels.is_empty() || part.place.trial.is_some());
    let given_trial = import.options.trial_column.clone();
    if is_nested {
        settle_trials(&name, &mut parts, import)?;
        // The flag has named a level, and is no column of the tables within.
        import
            .options
            .trial_column
            .take_if(|_| !given_trial.as_ref().is_some_and(|it| it.eq_ignore_ascii_case("none")));
    }
    import.reading.sample_rows.clear();
    for Part { place, form } in parts {
        place.trial.iter().try_for_each(|trial| import.enter_trial(trial))?;
        read_part(path, &name, &place, form, import)?;
    }
    import.options.trial_column = given_trial;
    Ok(())
}

fn first_times(part: &Part) -> Vec<f64> {
    match &part.form {
        Form::Train(array) | Form::FirstColumn(array) => array.glimpse(),
        Form::Pointed(lists) => lists.times.glimpse(),
        _ => Vec::new(),
    }
}

fn read_part(
    path: &Path,
    name: &str,
    place: &Place,
    form: Form,
    import: &mut Import,
) -> Result<()> {
    let mut scope = [&[name.to_owned()][..], &place.levels, &place.id].concat();
    let (array, stride) = match form {
        Form::Train(array) => (array, None),
        Form::FirstColumn(array) => {
            let (height, width) = (array.shape[0] as usize, array.shape[1] as usize);
            let stride = if array.is_column_major { 1 } else { width };
            (array, Some((height, stride)))
        }
        Form::Pointed(lists) => {
            let neuron = pointed::read(&lists, scope, import)?;
            neuron
                .zip(place.quality.as_ref())
                .into_iter()
                .for_each(|(neuron, quality)| import.spikes.mark(neuron, quality));
            return Ok(());
        }
        other => {
            import.spikes.ids.enter(scope);
            return read_table(path, other, import);
        }
    };
    let id = if scope.len() > 1 { scope.pop() } else { None };
    import.spikes.ids.enter(scope);
    import.spikes.check_room(stride.map_or(array.len(), |it| it.0 as u64))?;
    let times = array.values()?;
    let (count, stride) = stride.unwrap_or((times.len(), 1));
    let id = id.unwrap_or_else(|| import.first_number.to_string());
    let neuron = import.add_train(&id, &times, (0..count).map(|at| at * stride))?;
    neuron
        .zip(place.quality.as_ref())
        .into_iter()
        .for_each(|(neuron, quality)| import.spikes.mark(neuron, quality));
    Ok(())
}

fn read_table(path: &Path, form: Form, import: &mut Import) -> Result<()> {
    let table = match form {
        Form::Sparse(sparse) => return binned::read_sparse(&sparse, import),
        Form::Table(columns) => {
            import.spikes.check_room(columns[0].1.len())?;
            let values: Vec<_> =
                columns.iter().map(|column| column.1.values()).collect::<Result<_>>()?;
            Table::of_grid(
                path,
                Some(columns.into_iter().map(|column| column.0).collect()),
                Box::new(values),
            )
        }
        Form::Matrix(array) => Table::of_matrix(path, &array)?,
        _ => {
            return Err(Error::new(
                "its cells hold arrays of different kinds",
                "Name a variable whose cells are alike",
            ));
        }
    };
    tabular::read(table, Format::Table, import)
}

/// Cells within cells may be neurons by trials, or electrodes by units. The file does not say.
fn settle_trials(name: &str, parts: &mut [Part], import: &mut Import) -> Result<()> {
    let depth = parts.iter().map(|part| part.place.levels.len()).fold(0, usize::max);
    let size =
        |level| parts.iter().map(|part| part.place.levels.get(level)).collect::<HashSet<_>>().len();
    let (levels, sizes): (Vec<usize>, Vec<usize>) =
        (0..depth).map(|it| (it, size(it))).filter(|it| it.1 > 1).unzip();
    let shape = sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ");
    let choices = (1..=levels.len()).map(|it| it.to_string()).collect::<Vec<_>>().join(" or ");
    import.reading.levels = sizes.clone();
    if import.options.has_no_trials() {
        for Place { levels, trial, .. } in parts.iter_mut().map(|part| &mut part.place) {
            trial.take().into_iter().for_each(|trial| levels.push(trial));
        }
        return Ok(());
    }
    let has_trials =
        |part: &Part| matches!(&part.form, Form::Pointed(lists) if lists.trials.is_some());
    let is_told = import.reading.is_pointed && !import.reading.trial_columns.is_empty();
    if is_told || parts.iter().any(has_trials) {
        return Ok(());
    }
    let by_axes = import
        .options
        .axes
        .iter()
        .position(|&it| it == AxisRole::Trial)
        .map(|at| (at + 1).to_string());
    if let Some(choice) = import.options.trial_column.as_ref().or(by_axes.as_ref()) {
        let level =
            choice.trim().parse::<usize>().ok().and_then(|it| levels.get(it.checked_sub(1)?));
        let &level = level.ok_or_else(|| {
            let cause = format!(
                "`{}` has cells of {shape}, and no level `{}`",
                excerpt(name),
                excerpt(choice)
            );
            Error::new(
                cause,
                "Give --trial-column the number of the level that counts trials, or none",
            )
        })?;
        for place in
            parts.iter_mut().map(|part| &mut part.place).filter(|it| level < it.levels.len())
        {
            place.trial = Some(place.levels.remove(level));
        }
        return Ok(());
    }
    let has_ids = matches!(&parts[0].form, Form::Pointed(lists) if lists.ids.is_some());
    let are_trains = !has_ids
        && matches!(parts[0].form, Form::Train(_) | Form::FirstColumn(_) | Form::Pointed(_));
    if levels.len() <= usize::from(are_trains) || parts[0].place.trial.is_some() {
        return Ok(());
    }
    let each_s =
        import.reading.unit.as_ref().map_or(1.0, |unit| unit.clock.nanoseconds_each() / 1e9);
    let latest = parts.iter().take(200).flat_map(first_times).fold(0.0, f64::max);
    let is_full = parts.len() as f64 * 1.25 >= sizes.iter().map(|&size| size as f64).product();
    if has_ids && levels.len() == 1 && latest * each_s <= LONGEST_TRIAL_S {
        parts.iter_mut().for_each(|part| part.place.trial = part.place.levels.pop());
        import.warn(format!(
            "Each of the {shape} cells of `{}` is short and holds many neurons, so it is taken as a trial. \
             If they are electrodes, give --trial-column none.",
            excerpt(name)
        ));
        return Ok(());
    }
    if !are_trains || (is_full && latest * each_s <= LONGEST_TRIAL_S) {
        return Err(Error::new(
            format_args!(
                "`{}` has cells of {shape}, and does not say whether a level counts trials",
                excerpt(name)
            ),
            format_args!(
                "Give --trial-column {choices} for the level that does, or none if all are different neurons"
            ),
        ));
    }
    import.warn(format!(
        "`{}` has cells of {shape}, and each is taken as one neuron. If a level counts trials, \
         give --trial-column {choices}.",
        excerpt(name)
    ));
    Ok(())
}
