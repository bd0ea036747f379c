//! Disks that cannot sync or lock, and libraries that are missing.

use std::process::Command;

use crate::workplace::{BINARY, Outcome, SMALL, Workplace, in_project};

/// Gives the command one of the faults in `faults.c`.
pub fn with_fault(place: &Workplace, mut command: Command, [fault, value]: [&str; 2]) -> Command {
    let library = place.path("faults.so");
    if !library.exists() {
        // Rust links with this compiler, so it is there.
        let mut compiler = place.command("cc", "-shared -fPIC -o faults.so");
        compiler.arg(in_project("tests/commands/faults.c")).arg("-ldl");
        Outcome::from(compiler.output().expect("a C compiler")).success();
    }
    command.env("LD_PRELOAD", library).env(fault, value);
    command
}

fn run(place: &Workplace, arguments: &str, fault: [&str; 2]) -> Outcome {
    with_fault(place, place.command(BINARY, arguments), fault).output().expect("it starts").into()
}

#[test]
fn a_disk_that_cannot_sync_takes_saves_and_results() {
    // EINVAL, ENOTTY, ENOSYS and ENOTSUP.
    for number in ["22", "25", "38", "95"] {
        let (place, fault) = (Workplace::new(), ["FAIL_SYNC", number]);
        let saved =
            run(&place, &format!("run {SMALL} --until 1 --save a.ron --json"), fault).json();
        assert_eq!(place.run("run --preset a.ron --until 1 --json").json(), saved);
    }
    let place = Workplace::new();
    run(&place, &format!("trials {SMALL} --count 2 --until 1 --out out"), ["FAIL_SYNC", "22"])
        .success();
    assert_eq!(place.read("out/results.jsonl").lines().count(), 2);
}

#[test]
fn a_sync_that_reports_lost_data_leaves_the_old_file() {
    // EIO and ENOSPC.
    for number in ["5", "28"] {
        let place = Workplace::with_file("a.ron", "old");
        run(&place, &format!("run {SMALL} --until 1 --save a.ron"), ["FAIL_SYNC", number])
            .assert_refusal(&["a.ron", "cannot be written"]);
        assert_eq!(place.read("a.ron"), "old");
    }
}

#[cfg(feature = "gui")]
#[test]
fn a_missing_keyboard_library_is_named_with_its_package() {
    let place = Workplace::with_file("a.firstsight", "");
    let mut command = place.command(BINARY, "a.firstsight");
    command.env("DISPLAY", "no-such-display").env("XDG_DATA_HOME", place.path("data"));
    let mut command = with_fault(&place, command, ["HIDE_LIBRARY", "libxkbcommon-x11"]);
    Outcome::from(command.output().expect("it starts"))
        .assert_refusal(&["Install the package libxkbcommon-x11-0"]);
}
