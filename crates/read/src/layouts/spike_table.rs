//! A row for each spike, for each count in a bin, or for each list of times.

use std::collections::{BTreeMap, HashSet};
use std::hash::BuildHasher;

use firstsight_base::error::Result;
use firstsight_base::recording::{Clock, Format, UnitChoice};
use firstsight_base::time::MAX_NS;

use super::content::{Content, find, is_sampled, values};
use super::roles::{self, Columns};
use super::signals::{refuse_mixed_separators, refuse_signals};
use super::{margins, marks, trial_lists, units};
use crate::containers::sheet;
use crate::containers::table::{Line, Marks, Table};
use crate::gather::import::Import;
use crate::gather::times::Times;
use crate::values::cell::Cell;

pub fn read(table: &mut Table, format: Format, import: &mut Import) -> Result<()> {
    let columns = roles::choose(table, format, import)?;
    if let Some(id) = columns.id.filter(|_| !columns.has_lists) {
        if import.options.id_column.is_none() {
            refuse_signals(table, format, &columns, id)?;
        }
        if import.options.separator.is_none() {
            refuse_mixed_separators(table, id)?;
        }
    }
    let has_fractions = |column: Option<&usize>| {
        column.is_some_and(|&it| Content::of(table, it) == Content::Fractions)
    };
    import.spikes.ids.have_fractions |= has_fractions(columns.id.as_ref());
    import.spikes.trials.have_fractions |= has_fractions(columns.trial.last());
    if columns.count.is_some() {
        (import.reading.format, import.spikes.is_binned) = (Format::Binned, true);
    }
    import.choose_clock(unit_of(table, format, &columns, import))?;
    let mut unused = Unused::among(table, &columns, format);
    let (mut offsets, mut rows) = (Times::new(Clock::MILLISECONDS, true), import.first_number..);
    let may_have_marks = columns.id.is_some() && !columns.has_lists && columns.count.is_none();
    let wanted = import.options.label_column.clone();
    let label = wanted.as_deref().and_then(|it| find(table, it, "--label-column").ok());
    let mut kinds = BTreeMap::new();
    table.marks = may_have_marks.then(Marks::default);
    table.for_each_row(columns.has_lists, |line| {
        let row = Cell::counting(rows.next().unwrap_or_default());
        let (time, id) = (line.get(columns.time), columns.id.map_or(row, |id| line.get(id)));
        // Notes beside the table may go on below it.
        if time.is_empty() && id.is_empty() {
            return Ok(());
        }
        let count = columns.count.map_or(Ok(1), |column| margins::count_in(line.get(column)))?;
        let mut time_ns = if columns.has_lists { 0 } else { import.times.ns(time)? };
        let neuron = margins::neuron(line, &columns.groups, id, import)?;
        margins::enter_trial(line, &columns.trial, import)?;
        if let Some(column) =
            columns.quality.filter(|_| !import.spikes.qualities.contains_key(&neuron))
        {
            import.spikes.mark(neuron, &line.get(column).to_string());
        }
        if let Some(column) = label {
            kinds.entry(import.spikes.trial).or_insert_with(|| line.get(column).to_string());
        }
        unused.iter_mut().for_each(|unused| unused.watch(line, neuron));
        if columns.has_lists {
            return import.times.each_listed(time, |time_ns| import.spikes.push(time_ns, neuron));
        }
        if let Some(offset) = columns.offset {
            time_ns = (time_ns - offsets.ns(line.get(offset))?).clamp(1 - MAX_NS, MAX_NS - 1);
        }
        (0..count).try_for_each(|_| import.spikes.push(time_ns, neuron))
    })?;
    marks::judge(table, import)?;
    if let Some(name) = wanted.filter(|_| label.is_some()) {
        trial_lists::add(&name, kinds, import);
    }
    unused.retain(|it| Some(it.column) != label);
    mention_guesses(table, &columns, import);
    for Unused { column, .. } in unused.iter().filter(|unused| unused.splits_ids) {
        import.warn(format!(
            "The column `{}` is not used, though an id occurs under several of its values. If it \
             tells neurons apart, give it to --population-column, and if trials, to --trial-column.",
            table.title(*column)
        ));
    }
    Ok(())
}

/// A column of a few values that has no role, and may yet tell neurons or trials apart.
struct Unused {
    column: usize,
    hasher: foldhash::fast::FixedState,
    /// By neuron.
    first_values: Vec<Option<u64>>,
    splits_ids: bool,
}

impl Unused {
    fn among(table: &Table, columns: &Columns, format: Format) -> Vec<Self> {
        let used = columns.used();
        let is_suspect = |column: &usize| {
            let different: HashSet<&str> = table.head.iter().map(|row| row.cell(*column)).collect();
            let content = Content::of(table, *column);
            let is_described = table.names.get(*column).is_some_and(|name| {
                name.id_rank() > 0
                    || name.is_trial()
                    || name.is_site()
                    || name.is_count()
                    || name.has("amplitude amp")
            });
            (content == Content::Words || content.is_whole())
                && different.len() * 10 <= table.head.len()
                && !is_described
        };
        let free =
            (0..table.width.min(20)).filter(|it| format != Format::Axion && !used.contains(it));
        let watch = |column| Self {
            column,
            hasher: Default::default(),
            first_values: Vec::new(),
            splits_ids: false,
        };
        free.filter(is_suspect).take(3).map(watch).collect()
    }

    #[inline]
    fn watch(&mut self, line: Line<'_>, neuron: u32) {
        if self.splits_ids {
            return;
        }
        let value = match line.get(self.column) {
            Cell::Text(text) => self.hasher.hash_one(text),
            Cell::Number(number) => number.to_f64().to_bits(),
        };
        self.first_values.resize(self.first_values.len().max(neuron as usize + 1), None);
        self.splits_ids = *self.first_values[neuron as usize].get_or_insert(value) != value;
    }
}

fn mention_guesses(table: &Table, columns: &Columns, import: &mut Import) {
    if let Some(line) = table.row_in_comment {
        import.warn(format!(
            "Line {line} is left out as a comment, with any like it. \
             If it is a spike, put its first cell in quotes."
        ));
    }
    if let Some(column) = columns.count.filter(|_| import.options.layout.is_none()) {
        import.warn(format!(
            "The column `{}` is taken as the number of spikes in each row. \
             If each row is one spike, give --layout table.",
            table.title(column)
        ));
    } else if !columns.is_id_sure && is_sampled(table, columns.time) {
        import.warn(
            "The rows are evenly spaced in time, as the samples of a signal or of counts are. \
             If they are spikes, --id-column says so.",
        );
    }
    if columns.groups.is_empty() {
        return;
    }
    let needed = import.spikes.ids.needed();
    let places = || columns.groups.iter().copied().zip((1..=columns.groups.len()).rev());
    let is_stated =
        |column: usize| table.names.get(column).is_some_and(|name| name.is_population());
    let guessed = places().filter(|(column, back)| needed.contains(back) && !is_stated(*column));
    let titles: Vec<String> = guessed.map(|(column, _)| table.title(column)).collect();
    if !titles.is_empty() && import.options.population_column.is_none() {
        import.warn(format!(
            "The same id under another `{}` is taken as another neuron. \
             --population-column none joins them.",
            titles.join("` or `")
        ));
    }
    let is_session = |&(column, back): &(usize, usize)| {
        table.names.get(column).is_some_and(|name| name.is_session())
            && import.spikes.ids.varies(back)
    };
    if let Some((column, _)) =
        places().find(is_session).filter(|_| import.options.neurons.is_empty())
    {
        import.warn(format!(
            "Neurons of different `{}` play together, though they may not have been recorded \
             together. --neurons keeps some of them.",
            table.title(column)
        ));
    }
}

fn unit_of(
    table: &Table,
    format: Format,
    columns: &Columns,
    import: &Import,
) -> Result<UnitChoice> {
    const NEST_STEPS_HZ: f64 = 10_000.0;
    let by_format = |clock: Clock| Ok(UnitChoice::of_format(format.name(), clock));
    if columns.offset.is_some() {
        let reason = "The times are NEST steps, whose length the file does not state; \
                      NEST's default of 0.1 ms is taken.";
        return Ok(UnitChoice::assumed(Clock::Ticks { rate_hz: NEST_STEPS_HZ }, reason));
    }
    let content = Content::of(table, columns.time);
    if import.reading.container == Some(sheet::KIND)
        && !import.options.uncorrected
        && are_days(table, columns)
    {
        return Ok(UnitChoice::assumed(
            Clock::Days,
            "The times are taken as durations in days, which is how pandas saves them in a spreadsheet.",
        ));
    }
    units::stated(table, columns.time).unwrap_or_else(|| match format {
        Format::Nest2 if content == Content::Integers => {
            let reason = "NEST 2 writes whole numbers when it counts steps, \
                          but the times are taken as milliseconds.";
            Ok(UnitChoice::assumed(Clock::MILLISECONDS, reason))
        }
        Format::Nest2 | Format::PyNn | Format::SonataText => by_format(Clock::MILLISECONDS),
        Format::Auryn => by_format(Clock::SECONDS),
        _ => import.unnamed_unit(content.is_whole()),
    })
}

/// Whole microseconds if they are days, and too fast for any neuron if they are seconds.
fn are_days(table: &Table, columns: &Columns) -> bool {
    const FASTEST_HZ: f64 = 1000.0;
    let times: Vec<f64> = values(table, columns.time).collect();
    let ids: HashSet<&str> =
        columns.id.iter().flat_map(|&id| table.head.iter().map(move |row| row.cell(id))).collect();
    let latest = times.iter().fold(0.0, |latest: f64, it| latest.max(it.abs()));
    let is_whole = |count: f64| (count - count.round()).abs() < 0.01;
    times.len() >= 2 * ids.len().max(3)
        && times.len() as f64 > FASTEST_HZ * latest * ids.len() as f64
        && times.iter().all(|it| is_whole(it * 86_400e6))
        && 2 * times.iter().filter(|&it| is_whole(it * 1e9)).count() < times.len()
}
