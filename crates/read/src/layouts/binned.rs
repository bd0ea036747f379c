//! A matrix of counts, with a row or a column for each neuron. A bin's time is its start.

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Layout, ReadOptions};
use firstsight_base::recording::{Format, UnitChoice};

use super::content::{Content, find, has_index, has_steady_step, holds_counts, values};
use super::{activity, margins, roles, units};
use crate::containers::grid::{Grid, Sheet};
use crate::containers::heading::counts_up;
use crate::containers::limits;
use crate::containers::table::{Line, Table};
use crate::containers::tree::Sparse;
use crate::gather::ids::MAX_NEURONS;
use crate::gather::import::Import;
use crate::values::cell::{Cell, figure};
use crate::values::names::{Name, family_of};
use crate::values::number::Decimal;

/// The columns that say what each row is.
#[derive(Default)]
pub struct Labelling {
    pub time: Option<usize>,
    pub id: Option<usize>,
    /// It numbers the rows, whether they are neurons or bins.
    index: Option<usize>,
    groups: Vec<usize>,
    trial: Vec<usize>,
}

impl Labelling {
    pub fn of(table: &Table, options: &ReadOptions) -> Result<Self> {
        let named = |is_it: &dyn Fn(&Name) -> bool| -> Vec<usize> {
            let found = (0..table.names.len()).filter(|&it| is_it(&table.names[it]));
            // Many such names are those of the bins or the neurons themselves.
            found
                .filter(|&it| {
                    table.names[it].is_scaled() || family_of(table.heading_of(it)).is_none()
                })
                .collect()
        };
        let chosen = |choice: &Option<String>, flag, rank: fn(&Name) -> u8| match choice {
            Some(choice) => find(table, choice, flag).map(Some),
            None => Ok(named(&|name| rank(name) > 0)
                .into_iter()
                .rev()
                .max_by_key(|&it| rank(&table.names[it]))),
        };
        let mut time = chosen(&options.time_column, "--time-column", Name::time_rank)?;
        let mut id = chosen(&options.id_column, "--id-column", Name::id_rank)?;
        let trial = roles::trial_columns(table, options, &[time, id])?;
        let mut groups = named(&|name| name.is_population() || name.is_site());
        groups.retain(|&column| id.is_some_and(|id| id != column));
        let mut index = None;
        if ![time, id].contains(&Some(0)) && !trial.contains(&0) && !groups.contains(&0) {
            let numbers: Vec<f64> = values(table, 0).collect();
            let is_steady = numbers.len() > 3 && numbers.is_sorted() && has_steady_step(&numbers);
            let is_counted =
                counts_up(&table.head, 0) && (table.head.len() > 3 || table.header.is_some());
            if is_counted && (table.header.is_none() || table.names[0].is_index()) {
                index = Some(0);
            } else if is_steady && time.is_none() {
                time = Some(0);
            } else if Content::of(table, 0) == Content::Words
                || (table.header.is_some() && has_index(table))
            {
                (index, id) = if id.or(time).is_some() { (Some(0), id) } else { (None, Some(0)) };
            }
        }
        Ok(Self { time, id, index, groups, trial })
    }

    fn columns(&self) -> Vec<usize> {
        let single = [self.time, self.id, self.index].into_iter().flatten();
        let mut all: Vec<usize> =
            single.chain(self.groups.clone()).chain(self.trial.clone()).collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}

/// Whether it is a matrix of counts, by its first rows.
pub fn is_binned(table: &Table, options: &ReadOptions) -> bool {
    const LOOKED_AT: usize = 300;
    let Ok(labelling) = Labelling::of(table, options) else { return false };
    let labels = labelling.columns();
    let others = || (0..table.width.min(LOOKED_AT)).filter(|column| !labels.contains(column));
    let counts: Vec<usize> = others().filter(|&column| holds_counts(table, column)).collect();
    let cells = || counts.iter().flat_map(|&column| values(table, column));
    let (total, zeros) = (cells().count(), cells().filter(|&count| count == 0.0).count());
    let rises = |numbers: Vec<f64>| {
        let filled: Vec<f64> = numbers.into_iter().filter(|&it| it > 0.0).collect();
        filled.is_sorted_by(|one, next| one < next) && (filled.len() > 3 || filled.is_empty())
    };
    let row = |cells: &[String]| {
        cells.iter().skip(labels.len()).filter_map(|it| figure(it)).map(Decimal::to_f64).collect()
    };
    let are_trains = zeros < total
        && (table.head.iter().all(|it| rises(row(&it.cells)))
            || counts.iter().all(|&it| rises(values(table, it).collect())));
    match labelling {
        _ if are_trains => false,
        Labelling { time: Some(_), id: Some(_), .. } => false,
        Labelling { time: Some(time), .. } => {
            counts.len() > 1
                && counts.len() * 2 > others().count()
                && zeros > 0
                && has_steady_step(&values(table, time).collect::<Vec<_>>())
        }
        _ => {
            counts.len() == others().count()
                && total >= 30
                && ((counts.len() > 2 && zeros * 3 >= total) || counts.len() >= 10)
        }
    }
}

/// The first numbers of the columns that do not label the rows.
fn first_values(table: &Table, labelling: &Labelling) -> Vec<f64> {
    let labels = labelling.columns();
    let others = (0..table.width.min(2000)).filter(|column| !labels.contains(column));
    others.flat_map(|column| values(table, column)).collect()
}

/// Whether it is a matrix of deconvolved calcium, by its first rows.
pub fn is_activity(table: &Table, options: &ReadOptions) -> bool {
    let Ok(labelling) = Labelling::of(table, options) else { return false };
    let (numbers, width) =
        (first_values(table, &labelling), table.width.saturating_sub(labelling.columns().len()));
    labelling.time.and(labelling.id).is_none()
        && width.min(table.head.len()) >= 3
        && numbers.len() >= 100
        && activity::has_fractions(&numbers)
        && 2 * numbers.iter().filter(|&&it| it == 0.0).count() >= numbers.len()
        && activity::is_sparse(&numbers)
}

/// The counts that are not zero, and what the file calls their rows and columns.
#[derive(Default)]
struct Counts {
    /// `(row, column, count)`, with the columns of counts numbered from 0. Activity has a float's bits for its count.
    filled: Vec<(u32, u32, u32)>,
    is_activity: bool,
    height: usize,
    width: usize,
    /// Empty if there is no header.
    header: Vec<String>,
    labelling: Labelling,
    /// For each row, the cells of the labelling.
    labels: Sheet,
    unit: Option<Result<UnitChoice>>,
}

pub fn read(table: &mut Table, import: &mut Import) -> Result<()> {
    let labelling = Labelling::of(table, &import.options)?;
    // Beside a column of times, a few columns of fractions are positions and the like.
    let has_fractions = |column| Content::of(table, column) == Content::Fractions;
    let is_activity = import.options.activity_above.is_some()
        || !is_binned(table, &import.options)
            && activity::has_fractions(&first_values(table, &labelling))
            && (labelling.time.is_none()
                || 2 * (0..table.width).filter(|&it| has_fractions(it)).count() > table.width + 1);
    let reading = &mut import.reading;
    (reading.time_column, reading.id_column) = (labelling.time, labelling.id);
    (reading.population_columns, reading.trial_columns) =
        (labelling.groups.clone(), labelling.trial.clone());
    let labels = labelling.columns();
    let is_other = |&column: &usize| {
        !labels.contains(&column)
            && Content::of(table, column) != Content::Empty
            && !(holds_counts(table, column)
                || is_activity && Content::of(table, column).is_numbers())
    };
    let others: Vec<usize> =
        (0..table.names.len()).filter(|_| labelling.time.is_some()).filter(is_other).collect();
    if let Some(&first) = others.first() {
        import.warn(format!(
            "{} columns, such as `{}`, hold no counts and are left out.",
            others.len(),
            table.title(first)
        ));
    }
    let mut skipped = [&labels[..], &others].concat();
    skipped.sort_unstable();
    let header = table
        .header
        .iter()
        .flatten()
        .enumerate()
        .filter(|it| skipped.binary_search(&it.0).is_err());
    let mut counts = Counts {
        header: header.map(|it| it.1.clone()).collect(),
        is_activity,
        ..Counts::default()
    };
    counts.unit = labelling.time.and_then(|time| units::stated(table, time));
    let (mut total, mut blanks) = (0, 0);
    table.for_each_line(|line| {
        if line.count() == 0 {
            return Ok(());
        }
        let (row, mut skipped, mut column) = (counts.height, &skipped[..], 0);
        labels.iter().try_for_each(|&at| counts.labels.put(row, at, line.get(at)))?;
        for at in 0..line.count() {
            if skipped.first() == Some(&at) {
                skipped = &skipped[1..];
                continue;
            }
            let cell = line.get(at);
            match counts.entry(cell, &import.options)? {
                0 => blanks += u64::from(cell.is_padding()),
                count => {
                    total += if is_activity { 1 } else { u64::from(count) };
                    import.spikes.check_room(total)?;
                    limits::push(&mut counts.filled, (row as u32, column, count))?;
                }
            }
            column += 1;
        }
        (counts.height, counts.width) = (row + 1, counts.width.max(column as usize));
        Ok(())
    })?;
    import.blank_bins += blanks;
    Counts { labelling, ..counts }.add_to(import)
}

pub fn read_sparse(sparse: &Sparse, import: &mut Import) -> Result<()> {
    import.spikes.check_room(sparse.rows.len())?;
    let mut counts = Counts {
        height: sparse.height as usize,
        width: sparse.width() as usize,
        is_activity: import.options.activity_above.is_some()
            || activity::has_fractions(&sparse.values.glimpse()),
        ..Counts::default()
    };
    sparse.for_each(|[row, column], cell| {
        let count = counts.entry(cell, &import.options)?;
        limits::push(&mut counts.filled, (row as u32, column as u32, count))
    })?;
    if import.reading.sample_rows.is_empty() {
        import.reading.columns = ["row", "column", "count"].map(String::from).to_vec();
        for &(row, column, count) in counts.filled.iter().take(10) {
            import
                .reading
                .offer_sample(|| [row + 1, column + 1, count].map(|it| it.to_string()).to_vec());
        }
    }
    import.reading.layout = import.options.layout.or(Some(Layout::Binned));
    counts.add_to(import)
}

impl Counts {
    /// What `filled` holds for a cell, or 0 if it need hold nothing.
    #[inline]
    fn entry(&self, cell: Cell<'_>, options: &ReadOptions) -> Result<u32> {
        if !self.is_activity {
            return margins::count_in(cell);
        }
        let value = margins::activity_in(cell)?;
        Ok(options.activity_above.map_or((value as f32).to_bits(), |level| (value > level).into()))
    }

    /// Turns the values of activity into spikes, where each cell has a level of its own.
    fn keep_above_levels(&mut self, by_row: bool, import: &mut Import) {
        let cell_of =
            |&(row, column, _): &(u32, u32, u32)| if by_row { row } else { column } as usize;
        let mut sums = activity::Sums::default();
        self.filled.iter().for_each(|it| sums.add(cell_of(it), f32::from_bits(it.2).into()));
        let levels = sums.levels(if by_row { self.width } else { self.height } as u64, import);
        self.filled.retain(|it| f64::from(f32::from_bits(it.2)) > levels[cell_of(it)]);
        self.filled.iter_mut().for_each(|it| it.2 = 1);
    }

    fn header_times(&self) -> Option<Vec<f64>> {
        let numbers: Vec<f64> =
            self.header.iter().map(|it| figure(it).map(Decimal::to_f64)).collect::<Option<_>>()?;
        let is_counted = numbers.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
        (numbers.len() > 3 && !is_counted && has_steady_step(&numbers)).then_some(numbers)
    }

    fn are_rows_neurons(&self, import: &mut Import) -> Result<bool> {
        const CHOICE: &str =
            "--layout binned-rows has a row for each neuron, and binned-columns a column";
        let family = self.header.first().and_then(|it| family_of(it)).map(|it| Name::new(&it));
        let (height, width) = (self.height, self.width);
        Ok(match import.options.layout {
            Some(Layout::BinnedRows) => true,
            Some(Layout::BinnedColumns) => false,
            _ if self.labelling.time.is_some() => false,
            _ if self.labelling.id.is_some() || self.header_times().is_some() => true,
            _ if family.as_ref().is_some_and(|name| name.time_rank() > 0) => true,
            _ if family.is_some_and(|name| name.id_rank() > 0)
                || !self.labelling.trial.is_empty() =>
            {
                false
            }
            None if height.max(width) < 2 * height.min(width) => {
                let cause = format!(
                    "these are counts in {height} rows and {width} columns, and either could be the neurons"
                );
                return Err(Error::new(cause, format_args!("Say which: {CHOICE}")));
            }
            _ => {
                let (neurons, bins) = (height.min(width), height.max(width));
                import.warn(format!(
                    "The counts are taken as {neurons} neurons in {bins} bins. {CHOICE}."
                ));
                height <= width
            }
        })
    }

    fn add_to(mut self, import: &mut Import) -> Result<()> {
        (import.reading.format, import.spikes.is_binned) = (Format::Binned, true);
        let by_row = self.are_rows_neurons(import)?;
        if self.is_activity && import.options.activity_above.is_none() {
            if (if by_row { self.height } else { self.width }) > MAX_NEURONS {
                return Err(limits::over_limit(format_args!("{MAX_NEURONS} neurons")));
            }
            self.keep_above_levels(by_row, import);
        }
        let Labelling { time, id, index, groups, trial } = &self.labelling;
        let time = time.filter(|_| !by_row);
        let has_times = time.is_some() || (by_row && self.header_times().is_some());
        import.choose_clock(match &self.unit {
            Some(unit) if time.is_some() => unit.clone(),
            _ if has_times => import.unnamed_unit(false),
            _ => Err(margins::no_bin_rate(self.is_activity)),
        })?;
        let line = |row: usize| {
            let width = if row < self.labels.height() { self.labels.width(row) } else { 0 };
            Line::Stored(&self.labels, row, width)
        };
        // Rows that have no times count from the start of their trial.
        let mut trial_starts = Vec::new();
        for row in (0..self.height).filter(|_| !by_row && !trial.is_empty()) {
            let goes_on =
                row > 0 && trial.iter().all(|&it| line(row).get(it) == line(row - 1).get(it));
            let start = if goes_on { trial_starts[row - 1] } else { row };
            limits::push(&mut trial_starts, start)?;
        }
        for &(row, column, count) in &self.filled {
            let (row, column) = (row as usize, column as usize);
            let (line, heading) = (line(row), self.header.get(column).map(|it| Cell::Text(it)));
            let (neuron, bin) = if by_row {
                let id = id
                    .or(*index)
                    .map_or(Cell::counting(row + import.first_number), |it| line.get(it));
                (
                    margins::neuron(line, groups, id, import)?,
                    heading.filter(|_| has_times).unwrap_or(Cell::counting(column)),
                )
            } else {
                let bin = Cell::counting(row - trial_starts.get(row).unwrap_or(&0));
                let id = heading.unwrap_or(Cell::counting(column + import.first_number));
                (import.spikes.ids.of(id)?, time.map_or(bin, |it| line.get(it)))
            };
            margins::enter_trial(line, trial, import)?;
            let time_ns = import.times.ns(bin)?;
            (0..count).try_for_each(|_| import.spikes.push(time_ns, neuron))?;
        }
        Ok(())
    }
}
