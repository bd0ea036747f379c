//! The same spikes, in each container and layout, read the same.

use super::*;

/// Every file in the folder is held against its `table.csv`.
fn assert_all_alike(folder: &str, at_least: usize) {
    let expected = read_path(&sample_path(folder).join("table.csv"), "").expect("a table");
    let summary = |it: &Recording| {
        (trains_of(it), it.coverage.trials.iter().map(|it| it.span_ns.clone()).collect::<Vec<_>>())
    };
    let paths: Vec<PathBuf> =
        sample_path(folder).read_dir().expect("samples").flatten().map(|it| it.path()).collect();
    let mut wrong = Vec::new();
    for path in &paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let outcome = read_path(path, if name.contains("@10") { "--sample-rate 10" } else { "" });
        if outcome.as_ref().map(summary) != Ok(summary(&expected)) {
            wrong.push(format!("{name}: {}", listed(&outcome)));
        }
    }
    assert!(paths.len() >= at_least && wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn spikes_read_the_same_from_every_container_and_layout() {
    assert_all_alike("same", 100);
}

#[test]
fn trials_read_the_same_from_every_container_and_layout() {
    assert_all_alike("trials", 12);
}
