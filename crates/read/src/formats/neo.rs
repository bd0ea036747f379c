//! Neo's blocks in MATLAB and NIX files, which PyNN writes. Each segment is read as a trial.

use std::collections::HashSet;

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::Format;

use crate::containers::array::Array;
use crate::containers::tree::Node;
use crate::gather::import::Import;
use crate::values::names::unit_in;

struct Train {
    times: Array,
    unit: Option<String>,
    /// Its annotations.
    notes: Node,
    name: Option<String>,
}

pub fn is_matlab(root: &Node) -> bool {
    root.get("block/segments").is_some()
}

pub fn read_matlab(root: &Node, import: &mut Import) -> Result<()> {
    let train = |node: &Node| {
        let notes = node.get("annotations").unwrap_or_else(Node::empty);
        Ok(Train {
            times: node.array("times")?,
            unit: node.text_at("times_units"),
            notes,
            name: node.text_at("name"),
        })
    };
    let segment = |node: &Node| {
        let trains = node.get("spiketrains").unwrap_or_else(Node::empty);
        Ok((node.text_at("name"), trains.items().iter().map(train).collect::<Result<_>>()?))
    };
    let segments = root.get("block/segments").unwrap_or_else(Node::empty);
    read_segments(segments.items().iter().map(segment).collect::<Result<_>>()?, import)
}

pub fn is_nix(root: &Node) -> bool {
    root.text_at("@format").is_some_and(|format| format == "nix")
}

pub fn read_nix(root: &Node, import: &mut Import) -> Result<()> {
    let is_uncorrected = import.options.uncorrected;
    let members = |node: &Node, path: &str, kind: &str| {
        let Some(Node::Record(group)) = node.get(path) else { return Ok(Vec::new()) };
        // Their names are random, and only the order in which they were made is Neo's.
        let names = if is_uncorrected { group.names()? } else { group.names_as_made()? };
        let all = names.iter().filter_map(|name| group.get(name));
        Ok::<Vec<Node>, Error>(
            all.filter(|it| it.text_at("@type").is_some_and(|it| it == kind)).collect(),
        )
    };
    let train = |node: &Node| {
        let notes = node.get("metadata/properties").unwrap_or_else(Node::empty);
        Ok(Train {
            times: node.array("positions/data")?,
            unit: node.text_at("positions/@unit"),
            name: notes.text_at("neo_name"),
            notes,
        })
    };
    let mut segments = Vec::new();
    for block in members(root, "data", "neo.block")? {
        for segment in members(&block, "groups", "neo.segment")? {
            let trains = members(&segment, "multi_tags", "neo.spiketrain")?
                .iter()
                .map(train)
                .collect::<Result<_>>()?;
            segments.push((segment.text_at("metadata/properties/neo_name"), trains));
        }
    }
    read_segments(segments, import)
}

fn read_segments(segments: Vec<(Option<String>, Vec<Train>)>, import: &mut Import) -> Result<()> {
    import.reading.format = Format::Neo;
    import.reading.name_arrays("times", "spiketrain");
    let has_trials = segments.len() > 1;
    let are_distinct = |names: Vec<Option<&String>>| {
        let filled = names.iter().flatten().filter(|name| !name.is_empty());
        filled.collect::<HashSet<_>>().len() == names.len()
    };
    let are_segments_named = are_distinct(segments.iter().map(|it| it.0.as_ref()).collect());
    for (number, (name, trains)) in segments.iter().enumerate() {
        if has_trials {
            import.enter_trial(
                &name.clone().filter(|_| are_segments_named).unwrap_or_else(|| number.to_string()),
            )?;
        }
        let are_named = are_distinct(trains.iter().map(|train| train.name.as_ref()).collect());
        let noted =
            |key: &str| trains.iter().map(|train| train.notes.text_at(key)).collect::<Vec<_>>();
        let keys =
            ["id", "unit_id", "channel_id"].into_iter().filter(|_| !import.options.uncorrected);
        let noted_ids =
            keys.map(noted).find(|ids| are_distinct(ids.iter().map(Option::as_ref).collect()));
        for (place, train) in trains.iter().enumerate().filter(|it| it.1.times.len() > 0) {
            let unknown = || Error::new("a spike train has no known unit", "Give --time-unit");
            import.choose_clock(
                train
                    .unit
                    .as_ref()
                    .and_then(|it| unit_in(it, "Its unit"))
                    .unwrap_or_else(|| Err(unknown())),
            )?;
            import.spikes.check_room(train.times.len())?;
            import.spikes.ids.enter(train.notes.text_at("source_population").into_iter().collect());
            let id =
                train.notes.text_at("source_index").or(train.name.clone().filter(|_| are_named));
            let id = id
                .or_else(|| noted_ids.as_ref()?[place].clone())
                .unwrap_or_else(|| place.to_string());
            import.add_train(&id, &*train.times.values()?, 0..train.times.len() as usize)?;
        }
    }
    Ok(())
}
