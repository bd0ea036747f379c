//! NWB's units table: all trains end to end in `spike_times`, and the end of each in an index.

use std::collections::HashSet;

use hdf5_reader::group::Group;

use super::clock::{Clock, UnitChoice};
use super::hdf5::{List, damaged};
use super::ids::MAX_NEURONS;
use super::number::Number;
use super::{Format, Import};
use crate::error::{Error, Result};

pub fn read(units: &Group, import: &mut Import<'_>) -> Result<()> {
    import.reading.format = Format::Nwb;
    import.reading.name_arrays(&["spike_times", "id"]);
    let times = List::open(units, &["spike_times"])?;
    import.spikes.check_room(times.length)?;
    let trains = trains(units, times.length)?;
    let mut seen = HashSet::new();
    // The ids should be unique, but published files number their units by electrode too.
    let ids_repeat = trains.iter().any(|train| !seen.insert(train.0));
    if ids_repeat {
        import.warn("Several units have the same id, so each is named ROW:ID, with rows from 0.");
    }
    let row_name = |row: usize| if ids_repeat { row.to_string() } else { String::new() };
    let rows = trains.into_iter().enumerate();
    let mut trains = rows.map(|(row, (id, end))| (row, row_name(row), id, end)).peekable();
    let reason = "NWB files have their times in seconds.";
    let clock = import.choose_clock(Ok(UnitChoice::stated(Clock::SECONDS, reason)))?;
    for block in times.blocks() {
        for (at, time) in block.clone().zip(times.numbers(block)?) {
            while trains.next_if(|&(.., end)| end <= at).is_some() {}
            let (row, row_name, id, _) = trains.peek().ok_or_else(unfit_index)?;
            import.reading.offer_sample(|| vec![time.to_string(), id.to_string()]);
            let neuron = import.spikes.ids.of_number((*row, row_name), Number::Whole(*id))?;
            import.spikes.push(clock.number_ns(time)?, neuron)?;
        }
    }
    Ok(())
}

/// Each unit's id, and where its train ends.
fn trains(units: &Group, spikes: u64) -> Result<Vec<(i128, u64)>> {
    let (ids, ends) = (List::open(units, &["id"])?, List::open(units, &["spike_times_index"])?);
    if ids.length != ends.length {
        return Err(unfit_index());
    }
    if ids.length > MAX_NEURONS as u64 {
        let cause = format!("there are more than the limit of {MAX_NEURONS} units");
        return Err(Error::new(cause, "Keep fewer units"));
    }
    let pairs = ids.numbers(0..ids.length)?.into_iter().zip(ends.numbers(0..ends.length)?);
    let train = |(id, end): (Number, Number)| Some((id.whole()?, end.whole()?.try_into().ok()?));
    let trains: Vec<(i128, u64)> =
        pairs.map(train).collect::<Option<_>>().ok_or_else(unfit_index)?;
    if !trains.is_sorted_by_key(|train| train.1) || trains.last().map_or(0, |last| last.1) != spikes
    {
        return Err(unfit_index());
    }
    Ok(trains)
}

fn unfit_index() -> Error {
    damaged("spike_times_index does not fit the units and their spike_times")
}
