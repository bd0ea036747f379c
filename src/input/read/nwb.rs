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
    let mut trains = trains(units, times.length)?.into_iter().peekable();
    let reason = "NWB files have their times in seconds.";
    let clock = import.choose_clock(Ok(UnitChoice::stated(Clock::SECONDS, reason)))?;
    for block in times.blocks() {
        for (at, time) in block.clone().zip(times.numbers(block)?) {
            while trains.next_if(|&(_, end)| end <= at).is_some() {}
            let &(id, _) = trains.peek().ok_or_else(unfit_index)?;
            import.reading.offer_sample(|| vec![time.to_string(), id.to_string()]);
            let neuron = import.spikes.ids.of_number((0, ""), Number::Whole(id))?;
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
    let mut seen = HashSet::new();
    if let Some((id, _)) = trains.iter().find(|train| !seen.insert(train.0)) {
        let cause = format!("several units have the id {id}, so their spikes would be mixed");
        return Err(Error::new(cause, "Give each unit its own id"));
    }
    Ok(trains)
}

fn unfit_index() -> Error {
    damaged("spike_times_index does not fit the units and their spike_times")
}
