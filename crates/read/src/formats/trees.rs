//! Files of named arrays: a program's own format, or else whatever holds spikes in them.

use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::Format;

use super::{neo, nwb, python, sonata, spike_interface, structs, suite2p, wave_clus};
use crate::containers::array::Array;
use crate::containers::folder::file_name;
use crate::containers::guard::guarded;
use crate::containers::table::Table;
use crate::containers::tree::Node;
use crate::containers::{hdf5, hdf5_data, mat73, parquet};
use crate::gather::import::Import;
use crate::layouts::{outline, pointing, tabular, variables};
use crate::values::names::{Name, unit_in};

pub fn read(path: &Path, root: &Node, import: &mut Import) -> Result<()> {
    outlined(root, import, |import| read_tree(path, root, import))
}

/// Notes the tree's shape, and its outline where that is wanted or will help with a failure.
pub fn outlined(
    root: &Node,
    import: &mut Import,
    read: impl FnOnce(&mut Import) -> Result<()>,
) -> Result<()> {
    import.reading.shape = outline::shape_of_tree(root);
    let outcome = read(import);
    if outcome.is_err() || import.wants_outline {
        import.reading.outline = outline::of_tree(root, import);
    }
    outcome
}

fn read_tree(path: &Path, root: &Node, import: &mut Import) -> Result<()> {
    let wanted = variables::wanted(&import.options);
    let is_only = |name: &str| {
        !import.options.uncorrected
            && wanted.iter().all(|it| it == name)
            && import.options.time_column.is_none()
    };
    if pointing::is_explicit(&import.options) {
        variables::read(path, root, import)
    } else if is_only(wave_clus::VARIABLE) && wave_clus::is_it(root) {
        wave_clus::read(root, None, import)
    } else if is_only(suite2p::VARIABLE) && suite2p::is_it(root) {
        suite2p::read(root, import)
    } else if let Some(table) = python::without_observed(root) {
        variables::read(path, &table, import)?;
        python::read_observed(root, import)
    } else if wanted.iter().all(|name| ["spikes", "spikes.times"].contains(&name.as_str()))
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
        let root = hdf5::node_of(group);
        let outcome = outlined(&root, import, |import| read_groups(path, &root, import));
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
    if pointing::is_explicit(&import.options) {
        return variables::read(path, root, import);
    }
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
    read_tree(path, root, import)
}

/// Plain columns are a table, in their order. With lists among them they are variables.
pub fn read_parquet(path: &Path, import: &mut Import) -> Result<()> {
    guarded(parquet::KIND, || {
        let root = parquet::open(path)?;
        let plain =
            |(name, node)| if let Node::Array(array) = node { Some((name, array)) } else { None };
        let columns: Option<Vec<(String, Array)>> = root.fields()?.into_iter().map(plain).collect();
        let Some(mut columns) = columns.filter(|it| !it.is_empty()) else {
            return read(path, &root, import);
        };
        // Pandas saves an index with no name last.
        if columns.len() > 2 && columns.last().is_some_and(|it| it.0 == "__index_level_0__") {
            columns.rotate_right(1);
            columns[0].0.clear();
        }
        outlined(&root, import, |import| {
            let times =
                columns.iter().filter(|it| it.1.unit.is_some() || Name::new(&it.0).time_rank() > 0);
            import.unit_nearby =
                times.filter_map(|it| unit_in(it.1.unit.as_ref()?, "The column's type")).next();
            import.spikes.check_room(columns[0].1.len())?;
            let values: Vec<_> = columns.iter().map(|it| it.1.values()).collect::<Result<_>>()?;
            let names = columns.iter().map(|it| it.0.clone()).collect();
            tabular::read(
                Table::of_grid(path, Some(names), Box::new(values)),
                Format::Table,
                import,
            )
        })
    })
}
