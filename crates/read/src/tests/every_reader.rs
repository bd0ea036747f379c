//! The same spikes, in each container and layout, read the same.

use super::*;

/// What a file calls the five neurons, each of which has spikes of its own.
fn ids_in(file: &str) -> &'static str {
    match file.split('.').next().unwrap_or_default() {
        "named" => "unit0 unit1 unit2 unit3 unit4",
        "structs" => "a b c d e",
        "arrays" | "texts" => "cell_0 cell_1 cell_2 cell_3 cell_4",
        "nested" => "1:1 1:3 3:1 3:2 3:3",
        "neuroscope" => "1:2 1:3 1:4 2:2 2:3",
        "linked" => "units:0 units:1 probe:0 probe:1 probe:2",
        "pairs" | "two_rows" | "parallel" | "neo" => "0 1 2 3 4",
        _ if file.ends_with(".mat") => "1 2 3 4 5",
        _ => "0 1 2 3 4",
    }
}

/// Every file in the folder is held against its `table.csv`, id by id.
fn assert_all_alike(folder: &str, at_least: usize) {
    let expected = read_path(&sample_path(folder).join("table.csv"), "").expect("a table");
    let summary = |it: &Recording, file: &str| {
        let trials: Vec<_> = it.coverage.trials.iter().map(|it| it.span_ns.clone()).collect();
        (trains_by_id(it, ids_in(file)), trials)
    };
    let paths: Vec<PathBuf> =
        sample_path(folder).read_dir().expect("samples").flatten().map(|it| it.path()).collect();
    let mut wrong = Vec::new();
    for path in &paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let outcome = read_path(path, if name.contains("@10") { "--sample-rate 10" } else { "" });
        if outcome.as_ref().map(|it| summary(it, &name)) != Ok(summary(&expected, "table.csv")) {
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
