//! NWB's units tables: all trains end to end in `spike_times`, and the end of each in an index.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::{Clock, Format, UnitChoice, joined, total_ns};

use crate::containers::hdf5_data::damaged;
use crate::containers::limits::MAX_PARTS;
use crate::containers::tree::Node;
use crate::gather::conditions::{Condition, Stretch};
use crate::gather::ids::MAX_NEURONS;
use crate::gather::import::Import;
use crate::layouts::variables;
use crate::values::cell::Cell;
use crate::values::names::Name;

/// Every units table with its path, `/units` first. One that two links lead to is listed once.
pub fn tables(root: &Node) -> Vec<(String, Node)> {
    const MAX_DEPTH: usize = 5;
    const WITHOUT_UNITS: [&str; 3] = ["specifications", "stimulus", "general"];
    let (mut found, mut visited) = (Vec::new(), HashSet::new());
    let mut level = vec![(String::new(), root.clone())];
    for _ in 0..=MAX_DEPTH {
        let mut next = Vec::new();
        for (path, node) in level {
            let Node::Record(record) = &node else { continue };
            if record.identity().is_none_or(|it| !visited.insert(it))
                || WITHOUT_UNITS.contains(&path.as_str())
            {
                continue;
            }
            let names = record.names().unwrap_or_default();
            if names.iter().any(|name| name == "spike_times_index") {
                found.push((path, node));
                continue;
            }
            let within = |name: &String| {
                Some((
                    format!("{path}/{name}").trim_start_matches('/').to_owned(),
                    record.get(name)?,
                ))
            };
            next.extend(
                names.iter().filter_map(within).filter(|it| matches!(it.1, Node::Record(_))),
            );
        }
        next.sort_by_key(|it| it.0 != "units");
        level = next;
    }
    found
}

pub fn read(root: &Node, tables: &[(String, Node)], import: &mut Import) -> Result<()> {
    import.reading.format = Format::Nwb;
    import.reading.name_arrays("spike_times", "id");
    let names: Vec<String> = tables.iter().map(|table| table.0.clone()).collect();
    let chosen = if import.options.variable.is_none() && tables.len() > 1 {
        import.warn(format!(
            "All {} units tables are read: {}. If they are sortings of the same spikes, choose one with --variable.",
            tables.len(),
            variables::list(&names)
        ));
        import.reading.variables = names;
        (0..tables.len()).collect()
    } else {
        variables::choose_among(&names, "units tables", import)?
    };
    import.choose_clock(Ok(UnitChoice::of_format("NWB", Clock::SECONDS)))?;
    for (path, table) in chosen.into_iter().map(|at| &tables[at]) {
        let is_unique = |name: &str| {
            tables.iter().filter(|it| it.0.rsplit('/').next() == Some(name)).count() == 1
        };
        let name = path.rsplit('/').next().filter(|name| is_unique(name)).unwrap_or(path);
        read_table(name, table, import)?;
    }
    if let Some(trials) = root.get("intervals/trials").filter(|_| import.spikes.trials.count() == 0)
    {
        // The spikes can be read without them, and asking for one that is missing is an error later.
        read_conditions(&trials, import).ok();
    }
    if let Some(invalid) = root.get("intervals/invalid_times") {
        let (starts, stops) =
            (invalid.array("start_time")?.values()?, invalid.array("stop_time")?.values()?);
        let spans_ns = starts
            .cells()
            .zip(stops.cells())
            .filter_map(|(start, stop)| import.span_ns(start, stop));
        import.spikes.invalid_ns = spans_ns.collect();
    }
    Ok(())
}

fn read_table(name: &str, table: &Node, import: &mut Import) -> Result<()> {
    let times = table.array("spike_times")?;
    import.spikes.check_room(times.len())?;
    let trains = rows_of(table, "spike_times_index", times.len())?;
    let column = |name: &str| {
        let values =
            table.array(name).ok().filter(|it| it.len() == trains.len() as u64)?.values().ok()?;
        Some(values.cells().map(|cell| cell.to_string()).collect::<Vec<_>>())
    };
    let mut ids = match table.get("id") {
        Some(_) => column("id").ok_or_else(unfit_index)?,
        None => (0..trains.len()).map(|row| row.to_string()).collect(),
    };
    // Neo gives a neuron a row in each segment.
    let segments = column("segment")
        .filter(|all| table.get("_name").is_some() && all.iter().any(|it| *it != all[0]));
    let segments = segments.filter(|_| !import.options.has_no_trials());
    if let Some(segments) = &segments {
        ids = neo_ids(segments, column("_name").filter(|_| !import.options.uncorrected));
    }
    // The ids should be unique, but published files number their units by electrode too.
    let ids_repeat = segments.is_none() && ids.iter().collect::<HashSet<_>>().len() < ids.len();
    if ids_repeat {
        import.warn("Several units have the same id, so each is named ROW:ID, with rows from 0.");
    }
    let Node::Record(record) = table else { return Ok(()) };
    let mut headings = record.names()?;
    headings.retain(|name| Name::new(name).is_quality() || name == "group");
    headings.sort_by_key(|name| (name != "quality", name != "group"));
    let is_verdicts =
        |all: &Vec<String>| all.iter().any(|it| ["good", "mua", "noise"].contains(&it.as_str()));
    let qualities = headings
        .iter()
        .find_map(|name| column(name).filter(|all| name != "group" || is_verdicts(all)));

    let times = times.values()?;
    for (row, (id, places)) in ids.iter().zip(&trains).enumerate() {
        import.spikes.ids.enter(
            [name.to_owned()].into_iter().chain(ids_repeat.then(|| row.to_string())).collect(),
        );
        segments.iter().try_for_each(|segments| import.enter_trial(&segments[row]))?;
        if let Some((neuron, qualities)) =
            import.add_train(id, &times, places.clone())?.zip(qualities.as_ref())
        {
            import.spikes.mark(neuron, &qualities[row]);
        }
    }
    if table.get("obs_intervals").is_some() && segments.is_none() {
        // The spikes can be read without them.
        if let Err(error) = read_observed(table, import) {
            import.warn(format!("obs_intervals is not used, as {error}"));
        }
    }
    Ok(())
}

/// By their names, or by their places in their segments if a segment has a name twice.
fn neo_ids(segments: &[String], names: Option<Vec<String>>) -> Vec<String> {
    // Neo calls a train that has no name after its segment and its place there.
    let own = |(name, segment): (&String, &String)| {
        let made_up = name
            .strip_prefix(segment.as_str())
            .and_then(|it| it.trim_start_matches([' ', ':']).strip_prefix("spiketrain"));
        made_up.unwrap_or(name).to_owned()
    };
    let names: Vec<String> = names.iter().flatten().zip(segments).map(own).collect();
    if names.iter().zip(segments).filter(|it| !it.0.is_empty()).collect::<HashSet<_>>().len()
        == segments.len()
    {
        return names;
    }
    let mut rows_so_far: HashMap<&String, usize> = HashMap::new();
    segments
        .iter()
        .map(|it| rows_so_far.entry(it).and_modify(|rows| *rows += 1).or_default().to_string())
        .collect()
}

/// Each column of the trials table that has one value in a row.
fn read_conditions(table: &Node, import: &mut Import) -> Result<()> {
    const MAX_COLUMNS: usize = 100;
    let (starts, stops) = (table.array("start_time")?, table.array("stop_time")?);
    if starts.len() > MAX_PARTS as u64 / 10 {
        return Ok(());
    }
    let (starts, stops) = (starts.values()?, stops.values()?);
    let spans_ns: Vec<_> = starts
        .cells()
        .zip(stops.cells())
        .map(|(start, stop)| import.span_ns(start, stop))
        .collect();
    let is_own = |name: &str| {
        !["id", "start_time", "stop_time"].contains(&name)
            && !name.ends_with("_index")
            && table.get(&format!("{name}_index")).is_none()
    };
    for (name, column) in table.fields()?.into_iter().filter(|it| is_own(&it.0)).take(MAX_COLUMNS) {
        let Some(Ok(kinds)) =
            column.as_list().filter(|it| it.len() == spans_ns.len() as u64).map(|it| it.values())
        else {
            continue;
        };
        // Trials that follow each other at once must not overlap.
        let trial = |(span_ns, kind): (&Option<Range<i64>>, Cell<'_>)| {
            span_ns.as_ref().map(|it| (Stretch::Span(it.start..it.end - 1), kind.to_string()))
        };
        let trials = spans_ns.iter().zip(kinds.cells()).filter_map(trial).collect();
        import.conditions.push(Condition { name: format!("intervals.trials.{name}"), trials });
    }
    Ok(())
}

/// The time in which any unit was observed counts as observed.
fn read_observed(table: &Node, import: &mut Import) -> Result<()> {
    let intervals = table.array("obs_intervals")?;
    if intervals.len() > 10 * MAX_PARTS as u64 {
        return Err(Error::new("it is too long", "Keep fewer units"));
    }
    let (rows, ends) =
        (rows_of(table, "obs_intervals_index", intervals.len() / 2)?, intervals.values()?);
    let (mut all, mut shortest_ns) = (Vec::new(), i64::MAX);
    for places in rows.into_iter().filter(|places| !places.is_empty()) {
        let own = joined(
            places
                .filter_map(|at| import.span_ns(ends.cell(2 * at), ends.cell(2 * at + 1)))
                .collect(),
        );
        shortest_ns = shortest_ns.min(total_ns(&own));
        if own != all {
            all = joined([all, own].concat());
        }
    }
    if shortest_ns < total_ns(&all) / 10 * 9 {
        import.warn(
            "Some units were observed for only part of the time in which others were. \
             All of it counts as observed, so their rates read too low.",
        );
    }
    import.spikes.observed_ns.extend(all);
    Ok(())
}

/// Each unit's places in a column of `length` values.
fn rows_of(table: &Node, index: &str, length: u64) -> Result<Vec<Range<usize>>> {
    let ends = table.array(index)?;
    if ends.len() > MAX_NEURONS as u64 {
        let cause = format!("there are more than the limit of {MAX_NEURONS} units");
        return Err(Error::new(cause, "Keep fewer units"));
    }
    let (ends, mut start) = (ends.values()?, 0);
    let row = |at| {
        ends.index(at)
            .filter(|&end| end >= start)
            .map(|end| std::mem::replace(&mut start, end)..end)
    };
    let rows: Option<Vec<_>> = (0..ends.len()).map(row).collect();
    rows.filter(|_| start as u64 == length).ok_or_else(unfit_index)
}

fn unfit_index() -> Error {
    damaged("spike_times_index does not fit the units and their spike_times")
}
