//! Formats that are one struct with known fields: CellExplorer's `spikes`, and pynapple's `TsGroup`.

use std::collections::HashSet;

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::{Clock, Format, UnitChoice};

use super::sorter;
use crate::containers::tree::Node;
use crate::gather::import::Import;

pub fn is_cell_explorer(root: &Node) -> bool {
    root.get("spikes/UID").is_some() && matches!(root.get("spikes/times"), Some(Node::Cells(..)))
}

/// `times` has a cell of seconds for each unit, and `UID` their ids.
pub fn read_cell_explorer(root: &Node, import: &mut Import) -> Result<()> {
    import.reading.format = Format::CellExplorer;
    import.reading.name_arrays("spikes.times", "spikes.UID");
    import.choose_clock(Ok(UnitChoice::of_format(Format::CellExplorer.name(), Clock::SECONDS)))?;
    let (trains, ids) =
        (root.get("spikes/times").unwrap_or_else(Node::empty), root.array("spikes/UID")?.values()?);
    let unfit = || {
        Error::new(
            "spikes.times is not a list of times for each of spikes.UID",
            "Name the spikes with --variable",
        )
    };
    if trains.items().len() != ids.len() {
        return Err(unfit());
    }
    let ids: Vec<String> = ids.cells().map(|id| id.to_string()).collect();
    let ids_repeat = ids.iter().collect::<HashSet<_>>().len() < ids.len();
    for (row, (train, id)) in trains.items().iter().zip(&ids).enumerate() {
        let train = train.as_list().ok_or_else(unfit)?;
        import.spikes.check_room(train.len())?;
        import.spikes.ids.enter(ids_repeat.then(|| (row + 1).to_string()).into_iter().collect());
        import.add_train(id, &*train.values()?, 0..train.len() as usize)?;
    }
    Ok(())
}

pub fn is_pynapple(root: &Node) -> bool {
    root.text_at("type").is_some_and(|kind| kind == "TsGroup")
}

/// `start` and `end` give the time that was observed.
pub fn read_pynapple(root: &Node, import: &mut Import) -> Result<()> {
    import.reading.format = Format::Pynapple;
    import.reading.name_arrays("t", "index");
    let (times, ids) = (root.array("t")?, root.array("index")?);
    if times.len() != ids.len() {
        return Err(Error::new("`t` and `index` differ in length", "Save the group again"));
    }
    sorter::add_pairs(
        &times,
        &ids,
        Ok(UnitChoice::of_format(Format::Pynapple.name(), Clock::SECONDS)),
        import,
    )?;
    let (starts, ends) = (root.array("start")?.values()?, root.array("end")?.values()?);
    let spans_ns =
        starts.cells().zip(ends.cells()).filter_map(|(start, end)| import.span_ns(start, end));
    import.spikes.observed_ns = spans_ns.collect();
    Ok(())
}
