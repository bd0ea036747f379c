//! Files of named arrays: a program's own format, or else whatever holds spikes in them.

use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};

use super::{neo, nwb, python, sonata, spike_interface, structs};
use crate::containers::folder::file_name;
use crate::containers::guard::guarded;
use crate::containers::tree::Node;
use crate::containers::{hdf5, hdf5_data, mat73};
use crate::gather::import::Import;
use crate::layouts::variables;

pub fn read(path: &Path, root: &Node, import: &mut Import) -> Result<()> {
    let wanted = variables::wanted(&import.options);
    if wanted.iter().all(|name| ["spikes", "spikes.times"].contains(&name.as_str()))
        && structs::is_cell_explorer(root)
    {
        import.reading.variable = Some("spikes".to_owned());
        structs::read_cell_explorer(root, import)
    } else if !wanted.is_empty() {
        variables::read(path, root, import)
    } else if python::is_archive(root) {
        python::read(root, import)
    } else if structs::is_pynapple(root) {
        structs::read_pynapple(root, import)
    } else if spike_interface::is_archive(root) {
        spike_interface::read_archive(root, import)
    } else if neo::is_matlab(root) {
        neo::read_matlab(root, import)
    } else {
        variables::read(path, root, import)
    }
}

pub fn read_mat73(path: &Path, import: &mut Import) -> Result<()> {
    guarded("MATLAB file", || read(path, &mat73::open(path)?, import))
}

pub fn read_hdf5(path: &Path, import: &mut Import) -> Result<()> {
    guarded(hdf5_data::KIND, || {
        let (group, links) = hdf5::open_root(path)?;
        let outcome = read_groups(path, &hdf5::node_of(group), import);
        let (found, missing): (Vec<_>, Vec<_>) = links.list().into_iter().partition(|link| link.1);
        import.reading.files.extend(found.into_iter().map(|link| link.0));
        let Some(name) = missing.first().map(|link| excerpt(&file_name(&link.0))) else {
            return outcome;
        };
        if outcome.is_err() && import.reading.variables.is_empty() {
            return Err(Error::new(
                format_args!("it links to {name}, which is not beside it"),
                "Copy that file there too",
            ));
        }
        import.warn(format!(
            "It links to {name}, which is not beside it. Any spikes in that file are missing."
        ));
        outcome
    })
}

fn read_groups(path: &Path, root: &Node, import: &mut Import) -> Result<()> {
    if neo::is_nix(root) {
        return neo::read_nix(root, import);
    }
    let tables = nwb::tables(root);
    if !tables.is_empty() {
        return nwb::read(root, &tables, import);
    }
    let populations = sonata::populations(root);
    if !populations.is_empty() && import.options.variable.is_none() {
        return sonata::read(populations, import);
    }
    if root.get("@neurodata_type").is_some() && import.options.variable.is_none() {
        return Err(Error::new(
            "this NWB file has no units table with spike times",
            "Choose a file of sorted spikes, not one of voltages or other signals",
        ));
    }
    read(path, root, import)
}
