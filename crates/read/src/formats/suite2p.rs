//! suite2p: `spks` has a row of deconvolved activity for each region, and `iscell` says which are cells.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::AxisRole;
use firstsight_base::recording::Format;

use crate::containers::folder::find;
use crate::containers::npy;
use crate::containers::tree::Node;
use crate::gather::import::Import;
use crate::layouts::candidates::{Candidate, Form, Part};
use crate::layouts::{axes, nested};

pub const VARIABLE: &str = "spks";
const FILES: [&str; 2] = ["spks.npy", "iscell.npy"];

pub fn is_it(root: &Node) -> bool {
    root.array(VARIABLE).is_ok_and(|it| it.shape.len() == 2) && root.get("iscell").is_some()
}

pub fn is_among(files: &[PathBuf]) -> bool {
    FILES.iter().all(|name| find(files, &[name]).is_some())
}

pub fn is_key_file(path: &Path) -> bool {
    find(&[path.to_owned()], &FILES).is_some()
}

/// Its `ops.npy` has the frame rate, but is a pickle.
pub fn open_folder(files: &[PathBuf], import: &mut Import) -> Result<Node> {
    import.reading.container = Some("NumPy");
    import.reading.files = FILES.iter().filter_map(|name| find(files, &[name]).cloned()).collect();
    let named = [VARIABLE, "iscell"].into_iter().zip(&import.reading.files);
    Ok(Node::record(
        named
            .map(|(name, path)| Ok((name.to_owned(), npy::open_file(path)?)))
            .collect::<Result<_>>()?,
    ))
}

pub fn read(root: &Node, import: &mut Import) -> Result<()> {
    let (activity, verdicts) = (root.array(VARIABLE)?, root.array("iscell")?);
    let regions = activity.shape.first().copied().filter(|&it| {
        activity.shape.len() == 2 && it > 0 && [it, it.saturating_mul(2)].contains(&verdicts.len())
    });
    let regions = regions.ok_or_else(|| {
        Error::new(
            "iscell does not have a row for each row of spks",
            "Take both from the same run of suite2p",
        )
    })?;
    let parts = vec![Part { place: Default::default(), form: Form::Matrix(activity) }];
    let candidate = Candidate {
        name: VARIABLE.to_owned(),
        parts,
        rate_hz: root.number_at("ops/fs"),
        unit: None,
    };
    nested::note_units(&candidate, import);
    let outcome = axes::read(&candidate, &[AxisRole::Neuron, AxisRole::Time], Vec::new(), import);
    (import.reading.format, import.reading.variable) = (Format::Suite2p, Some(VARIABLE.to_owned()));
    outcome?;
    let (step, verdicts) =
        (if verdicts.is_column_major { 1 } else { verdicts.len() / regions }, verdicts.values()?);
    for neuron in 0..import.spikes.ids.count() {
        let region = import
            .spikes
            .ids
            .bare(neuron)
            .parse::<usize>()
            .unwrap_or_default()
            .saturating_sub(import.first_number);
        let is_cell = verdicts.cell(region * step as usize).to_f64() != Some(0.0);
        import.spikes.mark(neuron as u32, if is_cell { "cell" } else { "noise" });
    }
    import.spikes.leaves_out_noise = true;
    Ok(())
}
