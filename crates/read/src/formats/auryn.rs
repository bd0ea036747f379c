//! Auryn writes a file for each MPI rank: `NAME.RANK.ras`.

use std::path::Path;

use crate::containers::folder::{file_name, files_in};
use crate::gather::import::Import;

/// The name without its rank.
fn run_of(path: &Path) -> Option<String> {
    let name = file_name(path);
    let (run, rank) = name.strip_suffix(".ras")?.rsplit_once('.')?;
    rank.parse::<u32>().is_ok().then(|| run.to_owned())
}

/// They are not joined unasked, because people number separate runs in the same way.
pub fn mention_other_ranks(path: &Path, import: &mut Import) {
    let Some(run) = run_of(path) else { return };
    let files = files_in(path.parent().unwrap_or(path)).unwrap_or_default();
    let mut of_run = files.iter().filter(|file| run_of(file).as_ref() == Some(&run));
    if let Some(other) = of_run.find(|file| file.file_name() != path.file_name()) {
        import.warn(format!(
            "{} is not read. If the files {run}.*.ras are the ranks of one run, join them first.",
            file_name(other)
        ));
    }
}
