//! Counts or activity along named axes: an array with any number of sides, or one in each cell.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::AxisRole::{self, Condition, Neuron, Time, Trial};
use firstsight_base::recording::Format;

use super::candidates::{Candidate, Form, Part};
use super::{activity, margins, trial_lists};
use crate::containers::array::{Array, Values};
use crate::containers::limits::{MAX_ELEMENTS, over_limit};
use crate::gather::import::Import;
use crate::values::cell::Cell;
use crate::values::names::Name;

/// Lists that name the places along an axis.
pub type Names = Vec<(AxisRole, Array)>;

fn filled_parts(candidate: &Candidate) -> impl Iterator<Item = &Part> + Clone {
    candidate.parts.iter().filter(|part| !part.form.shape().contains(&0))
}

/// The least and the most along each side that is ever longer than 1.
pub fn sides(candidate: &Candidate) -> Vec<[u64; 2]> {
    let mut sides = all_sides(candidate);
    sides.retain(|side| side[1] > 1);
    sides
}

fn all_sides(candidate: &Candidate) -> Vec<[u64; 2]> {
    let shapes: Vec<Vec<u64>> = filled_parts(candidate).map(|part| part.form.shape()).collect();
    let lengths = |axis| shapes.iter().map(move |shape| shape.get(axis).copied().unwrap_or(1));
    let ends = |axis| [lengths(axis).min().unwrap_or(1), lengths(axis).max().unwrap_or(1)];
    (0..shapes.iter().map(Vec::len).max().unwrap_or(0)).map(ends).collect()
}

/// The role of each level and of each side. `axes` may leave out the sides of length 1, and the
/// levels if they count trials.
pub fn roles(candidate: &Candidate, axes: &[AxisRole]) -> Option<Vec<Option<AxisRole>>> {
    let (levels, all) = (candidate.levels().len(), all_sides(candidate));
    let ways = [(levels, true), (levels, false), (0, true), (0, false)];
    let is_named = |side: &[u64; 2], names_all: bool| names_all || side[1] > 1;
    let (named_levels, names_all) = ways.into_iter().find(|&(levels, names_all)| {
        levels + all.iter().filter(|it| is_named(it, names_all)).count() == axes.len()
    })?;
    let mut given = axes.iter().copied();
    let mut roles: Vec<_> =
        (0..levels).map(|_| if named_levels > 0 { given.next() } else { Some(Trial) }).collect();
    roles.extend(all.iter().map(|side| is_named(side, names_all).then(|| given.next()).flatten()));
    Some(roles)
}

/// Whether its first parts look like counts or activity.
pub fn holds_counts(candidate: &Candidate) -> bool {
    let numbers: Vec<f64> =
        filled_parts(candidate).take(10).flat_map(|part| part.form.glimpse()).collect();
    !numbers.is_empty() && activity::is_sparse(&numbers)
}

/// For a raster in each cell, if the file leaves no doubt that the cells are trials.
pub fn of_rasters(candidate: &Candidate, has_conditions: bool) -> Option<Vec<AxisRole>> {
    let ([rows, columns], levels) =
        (<[_; 2]>::try_from(sides(candidate)).ok()?, candidate.levels().len());
    // In a grid, such as repeats by directions, each must name a trial of its own.
    let named: BTreeSet<_> =
        candidate.parts.iter().filter_map(|it| it.place.trial.as_ref()).collect();
    if levels == 0 || levels > 1 && named.len() < candidate.parts.len() {
        return None;
    }
    // Trials may differ in length, but not in their neurons.
    let (few, many) = if rows[1] < columns[1] { (rows, columns) } else { (columns, rows) };
    let are_trials =
        has_conditions || many[0] < many[1] || candidate.parts[0].place.trial.is_some();
    let is_clear = few[0] == few[1] && (many[0] < many[1] || 2 * few[1] <= many[1]);
    let is_of_neurons = Name::new(candidate.record()).has("unit units neuron neurons cell cells")
        || !candidate.parts[0].place.id.is_empty();
    let mut axes = vec![Trial; levels];
    axes.extend(if rows[1] < columns[1] { [Neuron, Time] } else { [Time, Neuron] });
    (are_trials && is_clear && !is_of_neurons && holds_counts(candidate)).then_some(axes)
}

/// Each way to name its axes in which the longest side is time, the likeliest first.
pub fn guesses(candidate: &Candidate) -> Vec<Vec<AxisRole>> {
    let (levels, sides) = (candidate.levels().len(), sides(candidate));
    let Some(longest) = (0..sides.len()).max_by_key(|&at| sides[at][1]) else { return Vec::new() };
    let (count, time) = (levels + sides.len(), levels + longest);
    let with_neurons_at = |neuron| {
        (0..count)
            .map(|at| {
                if at == time {
                    Time
                } else if at == neuron {
                    Neuron
                } else {
                    Trial
                }
            })
            .collect()
    };
    (0..count).rev().filter(|&at| at != time).map(with_neurons_at).collect()
}

pub fn ask(candidate: &Candidate) -> Error {
    let lengths =
        candidate.levels().into_iter().chain(sides(candidate).into_iter().map(|side| side[1]));
    let shape = lengths.map(|it| it.to_string()).collect::<Vec<_>>().join(" × ");
    let whose = if candidate.name.is_empty() {
        "the array".to_owned()
    } else {
        format!("`{}`", excerpt(&candidate.name))
    };
    Error::new(
        format_args!("{whose} is {shape}, and the file does not say what its axes are"),
        "Give --axes a word for each, of trial, time, neuron and condition, such as trial,time,neuron",
    )
}

struct Reader {
    roles: Vec<Option<AxisRole>>,
    levels: usize,
    names: Vec<(AxisRole, Rc<Values>)>,
    first_number: usize,
    /// The last trial, which seldom changes from one value to the next.
    trial_at: Vec<usize>,
    kinds: BTreeMap<u32, String>,
}

pub fn read(
    candidate: &Candidate,
    axes: &[AxisRole],
    names: Names,
    import: &mut Import,
) -> Result<()> {
    let roles = roles(candidate, axes).ok_or_else(|| ask(candidate))?;
    let count = |role| axes.iter().filter(|&&it| it == role).count();
    let levels = candidate.levels();
    if count(Time) != 1 || count(Neuron) == 0 || roles[..levels.len()].contains(&Some(Time)) {
        return Err(Error::new(
            "--axes must name one side as time, and an axis as neuron",
            "Give a list such as trial,time,neuron",
        ));
    }
    if candidate
        .parts
        .iter()
        .filter_map(|it| it.form.array())
        .fold(0, |sum: u64, it| sum.saturating_add(it.len()))
        > MAX_ELEMENTS
    {
        return Err(over_limit(format_args!(
            "{} million numbers in a variable",
            MAX_ELEMENTS / 1_000_000
        )));
    }
    let lengths: Vec<u64> =
        levels.iter().copied().chain(all_sides(candidate).iter().map(|side| side[1])).collect();
    let length_of = |role| roles.iter().rposition(|&it| it == Some(role)).map(|axis| lengths[axis]);
    if let Some((role, list)) =
        names.iter().find(|(role, list)| length_of(*role) != Some(list.len()))
    {
        let cause = format!(
            "a list of {} values does not fit the {} axis",
            list.len(),
            format!("{role:?}").to_lowercase()
        );
        return Err(Error::new(cause, "Point at a list with a value for each place along it"));
    }
    let first_numbers: Vec<f64> =
        filled_parts(candidate).take(10).flat_map(|part| part.form.glimpse()).collect();
    let is_activity =
        import.options.activity_above.is_some() || activity::has_fractions(&first_numbers);
    (import.reading.format, import.reading.axes) = (Format::Binned, axes.to_vec());
    let times = names.iter().find(|it| it.0 == Time).map(|it| it.1.glimpse());
    (import.spikes.is_binned, import.spikes.has_own_clocks) = (true, true);
    import.choose_clock(match times {
        Some(times) => import.unnamed_unit(times.iter().all(|it| it.fract() == 0.0)),
        None => Err(margins::no_bin_rate(is_activity)),
    })?;
    let names =
        names.into_iter().map(|(role, list)| Ok((role, list.values()?))).collect::<Result<_>>()?;
    let mut reader = Reader {
        roles,
        levels: levels.len(),
        names,
        first_number: import.first_number,
        trial_at: Vec::new(),
        kinds: BTreeMap::new(),
    };
    import.spikes.ids.enter(vec![candidate.name.clone()]);
    let thresholds = (is_activity && import.options.activity_above.is_none())
        .then(|| reader.levels_of(candidate, import))
        .transpose()?;
    for part in filled_parts(candidate) {
        reader.trial_at.clear();
        for_each_filled(part, reader.levels, |at, cell| {
            import.blank_bins += u64::from(cell.is_padding());
            let neuron = reader.neuron(part, at, import)?;
            let count = match import
                .options
                .activity_above
                .or_else(|| Some(thresholds.as_ref()?[neuron as usize]))
            {
                Some(level) => (margins::activity_in(cell)? > level).into(),
                None => margins::count_in(cell)?,
            };
            reader.add(part, at, neuron, count, import)
        })?;
    }
    if !reader.kinds.is_empty() {
        trial_lists::add("condition", reader.kinds, import);
    }
    Ok(())
}

impl Reader {
    /// What the file calls the place along an axis, or else its number.
    fn name<'a>(&'a self, part: &'a Part, at: &[usize], axis: usize) -> Cell<'a> {
        let role = self.roles[axis];
        let is_last = !self.roles[axis + 1..].contains(&role);
        let listed = self
            .names
            .iter()
            .find(|it| is_last && Some(it.0) == role)
            .map(|it| it.1.cell(at[axis]));
        let own = match role {
            Some(Time) => return listed.unwrap_or(Cell::counting(at[axis])),
            Some(Neuron) => part.place.id.last(),
            _ => part.place.trial.as_ref(),
        };
        let own = own.filter(|_| axis + 1 == self.levels).map(|it| Cell::Text(it));
        listed.or(own).unwrap_or(Cell::counting(at[axis] + self.first_number))
    }

    fn axes_of(&self, roles: &'static [AxisRole]) -> impl Iterator<Item = usize> + Clone {
        (0..self.roles.len())
            .filter(move |&axis| self.roles[axis].is_some_and(|it| roles.contains(&it)))
    }

    fn neuron(&self, part: &Part, at: &[usize], import: &mut Import) -> Result<u32> {
        let names = self.axes_of(&[Neuron]).map(|axis| self.name(part, at, axis));
        match (names.clone().count(), names.clone().last().unwrap_or(Cell::EMPTY)) {
            (1, id) => import.spikes.ids.of(id),
            (count, id) => import.spikes.ids.within(names.take(count - 1), id),
        }
    }

    fn add(
        &mut self,
        part: &Part,
        at: &[usize],
        neuron: u32,
        count: u32,
        import: &mut Import,
    ) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        let places = || self.axes_of(&[Trial, Condition]).map(|axis| at[axis]);
        if !import.options.has_no_trials() && !places().eq(self.trial_at.iter().copied()) {
            let mut names: Vec<Cell<'_>> =
                self.axes_of(&[Trial, Condition]).map(|axis| self.name(part, at, axis)).collect();
            let own = names.pop().unwrap_or(Cell::EMPTY);
            import.spikes.trial = import.spikes.trials.within(names.into_iter(), own)?;
            let kind = self.axes_of(&[Condition]).map(|axis| self.name(part, at, axis).to_string());
            let (kind, places) = (kind.collect::<Vec<_>>().join(":"), places().collect());
            self.kinds.extend((!kind.is_empty()).then_some((import.spikes.trial, kind)));
            self.trial_at = places;
        }
        let bin =
            self.axes_of(&[Time]).next().map_or(Cell::EMPTY, |axis| self.name(part, at, axis));
        let time_ns = import.times.ns(bin)?;
        (0..count).try_for_each(|_| import.spikes.push(time_ns, neuron))
    }

    /// Of activity, by neuron.
    fn levels_of(&self, candidate: &Candidate, import: &mut Import) -> Result<Vec<f64>> {
        let (mut sums, mut frames, mut counted) =
            (activity::Sums::default(), 0_u64, BTreeSet::new());
        for part in filled_parts(candidate) {
            let is_of_neurons = |axis: usize| self.roles.get(axis) == Some(&Some(Neuron));
            let trial: Vec<_> =
                part.place.indices.iter().enumerate().filter(|it| !is_of_neurons(it.0)).collect();
            if counted.insert(trial) {
                let sides = part
                    .form
                    .shape()
                    .into_iter()
                    .zip(self.levels..)
                    .filter(|it| !is_of_neurons(it.1));
                frames = frames
                    .saturating_add(sides.fold(1, |count: u64, it| count.saturating_mul(it.0)));
            }
            for_each_filled(part, self.levels, |at, cell| {
                sums.add(self.neuron(part, at, import)? as usize, margins::activity_in(cell)?);
                Ok(())
            })?;
        }
        Ok(sums.levels(frames, import))
    }
}

/// Visits each value that is not zero, with its place along each level and each side.
fn for_each_filled(
    part: &Part,
    levels: usize,
    mut visit: impl FnMut(&[usize], Cell<'_>) -> Result<()>,
) -> Result<()> {
    /// More than any part's, so that a missing side reads as 0.
    const MAX_SIDES: usize = 64;
    let (shape, mut at) = (part.form.shape(), part.place.indices.clone());
    if shape.len() > MAX_SIDES {
        return Err(over_limit(format_args!("{MAX_SIDES} sides of an array")));
    }
    at.resize(levels + MAX_SIDES, 0);
    let Some(array) = part.form.array() else {
        let Form::Sparse(sparse) = &part.form else { return Ok(()) };
        return sparse.for_each(|place, cell| {
            at[levels..levels + 2].copy_from_slice(&place);
            visit(&at, cell)
        });
    };
    let mut fastest_first: Vec<usize> = (0..shape.len()).collect();
    if !array.is_column_major {
        fastest_first.reverse();
    }
    for (mut rest, cell) in
        array.values()?.cells().enumerate().filter(|it| it.1.to_f64() != Some(0.0))
    {
        for &side in &fastest_first {
            (at[levels + side], rest) = (rest % shape[side] as usize, rest / shape[side] as usize);
        }
        visit(&at, cell)?;
    }
    Ok(())
}
