//! SpikeInterface's saved sortings. Each segment has its own clock, and is read as a trial.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;
use firstsight_base::recording::{Clock, Format, UnitChoice};

use super::sorter;
use crate::containers::folder::find;
use crate::containers::npy;
use crate::containers::tree::Node;
use crate::gather::import::Import;
use crate::values::cell::Cell;
use crate::values::clock::{check_rate, no_rate};

const FOLDER_FILES: [&str; 2] = ["spikes.npy", "numpysorting_info.json"];

fn unit_at(rate_hz: Option<f64>) -> Result<UnitChoice> {
    let rate_hz = rate_hz.ok_or_else(|| no_rate("the times are samples"))?;
    check_rate(rate_hz)?;
    let clock = Clock::Ticks { rate_hz };
    Ok(UnitChoice::stated(clock, format!("By its sampling_frequency, the times are {clock}.")))
}

fn unfit() -> Error {
    Error::new("the sorting's arrays do not fit each other", "Save it again")
}

pub fn is_archive(root: &Node) -> bool {
    root.get("spike_indexes_seg0").is_some()
}

pub fn read_archive(root: &Node, import: &mut Import) -> Result<()> {
    (import.reading.format, import.spikes.has_own_clocks) = (Format::SpikeInterface, true);
    import.reading.name_arrays("spike_indexes", "spike_labels");
    let segments =
        (0..).take_while(|it| root.get(&format!("spike_indexes_seg{it}")).is_some()).count();
    for segment in 0..segments {
        let [times, ids] =
            ["indexes", "labels"].map(|name| root.array(&format!("spike_{name}_seg{segment}")));
        let (times, ids) = (times?, ids?);
        if times.len() != ids.len() {
            return Err(unfit());
        }
        if segments > 1 {
            import.enter_trial(&segment.to_string())?;
        }
        sorter::add_pairs(&times, &ids, unit_at(root.number_at("sampling_frequency")), import)?;
    }
    Ok(())
}

pub fn is_key_file(path: &Path) -> bool {
    find(&[path.to_owned()], &FOLDER_FILES).is_some()
        && path.with_file_name(FOLDER_FILES[1]).is_file()
}

pub fn is_among(files: &[PathBuf]) -> bool {
    FOLDER_FILES.iter().all(|name| find(files, &[name]).is_some())
}

pub fn read_folder(files: &[PathBuf], import: &mut Import) -> Result<()> {
    (import.reading.format, import.spikes.has_own_clocks) = (Format::SpikeInterface, true);
    import.reading.name_arrays("sample_index", "unit");
    let [spikes, details] =
        FOLDER_FILES.map(|name| find(files, &[name]).cloned().unwrap_or_default());
    import.reading.files = vec![spikes.clone(), details.clone()];
    let facts: serde_json::Value = serde_json::from_str(&files::read_text(&details, 64 << 20)?)
        .map_err(|error| {
            Error::new(format_args!("this is not JSON: {error}"), "Save the sorting again")
                .in_file(&details)
        })?;
    let id =
        |value: &serde_json::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let ids: Vec<String> = facts["unit_ids"].as_array().ok_or_else(unfit)?.iter().map(id).collect();
    let records = npy::open_file(&spikes)?;
    let [times, units, segments] =
        ["sample_index", "unit_index", "segment_index"].map(|name| records.array(name));
    let times = times?;
    import.spikes.check_room(times.len())?;
    let (times, units, segments) = (times.values()?, units?.values()?, segments?.values()?);
    import.choose_clock(unit_at(facts["sampling_frequency"].as_f64()))?;
    let has_trials = facts["num_segments"].as_u64() > Some(1) && !import.options.has_no_trials();
    let neurons: Vec<u32> =
        ids.iter().map(|id| import.spikes.ids.of(Cell::Text(id))).collect::<Result<_>>()?;
    for (at, time) in times.cells().enumerate() {
        let unit = units.index(at).filter(|&unit| unit < ids.len()).ok_or_else(unfit)?;
        import.reading.offer_sample(|| vec![time.to_string(), excerpt(&ids[unit])]);
        if has_trials {
            import.spikes.trial = import.spikes.trials.of(segments.cell(at))?;
        }
        import.add(time, neurons[unit])?;
    }
    let property = |name: &&str| {
        npy::open_list(&spikes.with_file_name("properties").join(name))
            .and_then(|it| it.values())
            .ok()
    };
    for (quality, &neuron) in ["quality.npy", "KSLabel.npy"]
        .iter()
        .find_map(property)
        .iter()
        .flat_map(|it| it.cells())
        .zip(&neurons)
    {
        import.spikes.mark(neuron, &quality.to_string());
    }
    Ok(())
}
