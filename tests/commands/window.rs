//! The real window, on a virtual display.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use crate::workplace::{BINARY, Outcome, Workplace, wait_until};

/// Ends with the test, however that ends.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and an OpenGL driver"]
fn the_window_runs_saves_a_snapshot_and_quits() {
    let place = Workplace::new();
    let mut server = place.command("Xvfb", "-displayfd 1 -nolisten tcp -screen 0 1440x900x24");
    let mut server = Process(server.stdout(Stdio::piped()).spawn().expect("Xvfb"));
    let number = BufReader::new(server.0.stdout.take().expect("a pipe")).lines().next();
    let display = format!(":{}", number.expect("a display").expect("its number"));
    let on_display = |program, arguments: &str| {
        let mut command = place.command(program, arguments);
        command.env("DISPLAY", &display).env("XDG_DATA_HOME", place.path("data"));
        command
    };
    let xdotool = |arguments: &str| {
        Outcome::from(on_display("xdotool", arguments).output().expect("xdotool"))
    };

    let mut app = Process(on_display(BINARY, "dense --seed 3").spawn().expect("it starts"));
    let search = "search --onlyvisible --name firstsight.*dense";
    wait_until(|| xdotool(search).status == Some(0));
    let recovery = place.path("data/firstsight/recovery");
    let snapshot = || {
        let paths = recovery.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        paths.into_iter().find(|path| path.extension().is_some_and(|extension| extension == "ron"))
    };
    wait_until(|| snapshot().is_some());
    std::fs::copy(snapshot().expect("a snapshot"), place.path("live.ron")).expect("a copy");
    place.run("run --preset live.ron --until 0").assert_refusal(&["before the run's start"]);
    let resumed = place.run("run --preset live.ron --until 60 --json").json();
    assert_eq!(resumed, place.run("run --preset dense --seed 3 --until 60 --json").json());

    xdotool(&format!("{search} windowfocus --sync key ctrl+q")).success();
    wait_until(|| app.0.try_wait().is_ok_and(|status| status.is_some()));
    assert!(app.0.wait().is_ok_and(|status| status.success()) && snapshot().is_none());
}
