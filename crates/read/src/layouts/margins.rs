//! The cells of a row that say whose spikes it holds, in which trial, and how many.

use firstsight_base::error::{Error, Result, excerpt};

use crate::containers::table::Line;
use crate::gather::import::Import;
use crate::gather::spikes::NO_TRIAL;
use crate::values::cell::Cell;
use crate::values::clock::no_rate;

#[inline]
pub fn neuron<'a>(
    line: Line<'a>,
    groups: &[usize],
    id: Cell<'a>,
    import: &mut Import,
) -> Result<u32> {
    match groups {
        [] => import.spikes.ids.of(id),
        _ => import.spikes.ids.within(groups.iter().map(|&column| line.get(column)), id),
    }
}

/// The last column is the trial's own. A row may have none.
#[inline]
pub fn enter_trial(line: Line<'_>, columns: &[usize], import: &mut Import) -> Result<()> {
    let Some((&own, outer)) = columns.split_last() else { return Ok(()) };
    let (trial, trials) = (line.get(own), &mut import.spikes.trials);
    import.spikes.trial = match outer {
        _ if trial.is_padding() => NO_TRIAL,
        [] => trials.of(trial)?,
        _ => trials.within(outer.iter().map(|&column| line.get(column)), trial)?,
    };
    Ok(())
}

/// An empty bin has none.
#[inline]
pub fn count_in(cell: Cell<'_>) -> Result<u32> {
    const MOST: f64 = 1e6;
    match cell.to_f64() {
        Some(count) if count == f64::from(count as u32) && count <= MOST => Ok(count as u32),
        _ if cell.is_padding() => Ok(0),
        _ => Err(Error::new(
            format_args!("`{}` is not a count of spikes", excerpt(&cell.to_string())),
            "Give whole numbers from 0, or for deconvolved activity give --activity-above",
        )),
    }
}

/// An empty frame has none.
#[inline]
pub fn activity_in(cell: Cell<'_>) -> Result<f64> {
    let no_number = || {
        Error::new(
            format_args!("`{}` is not a number", excerpt(&cell.to_string())),
            "Correct it, or leave it empty",
        )
    };
    if cell.is_padding() { Ok(0.0) } else { cell.to_f64().ok_or_else(no_number) }
}

pub fn no_bin_rate(is_activity: bool) -> Error {
    no_rate(if is_activity {
        "this is activity in frames, such as deconvolved calcium"
    } else {
        "these are counts in bins or frames"
    })
}
