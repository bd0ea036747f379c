//! The real window, on a virtual display.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::faults::with_fault;
use crate::workplace::{BINARY, Outcome, SMALL, Workplace, wait_until};

const FIND_WINDOW: &str = "search --onlyvisible --name firstsight.*continual";

/// Ends with the test, however that ends.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

struct Desktop {
    place: Workplace,
    display: String,
    _server: Process,
}

impl Desktop {
    fn new() -> Self {
        let place = Workplace::new();
        let mut server =
            place.command("Xvfb", "-displayfd 1 -nolisten tcp -noreset -screen 0 1440x900x24");
        let mut server = Process(server.stdout(Stdio::piped()).spawn().expect("Xvfb"));
        let number = BufReader::new(server.0.stdout.take().expect("a pipe")).lines().next();
        Self {
            display: format!(":{}", number.expect("a display").expect("its number")),
            place,
            _server: server,
        }
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = self.place.command(program, arguments);
        command.env("DISPLAY", &self.display).env("XDG_DATA_HOME", self.place.path("data"));
        // As a compositor that has gone leaves it.
        command.env("WAYLAND_DISPLAY", "wayland-gone").env("XDG_RUNTIME_DIR", self.place.path(""));
        command
    }

    fn xdotool(&self, arguments: &str) -> Outcome {
        Outcome::from(self.command("xdotool", arguments).output().expect("xdotool"))
    }

    fn launch(&self, arguments: &str) -> Process {
        wait_until(|| self.xdotool(FIND_WINDOW).status != Some(0));
        let app = Process(self.command(BINARY, arguments).spawn().expect("it starts"));
        wait_until(|| self.xdotool(FIND_WINDOW).status == Some(0));
        app
    }

    fn press(&self, keys: &str) {
        self.xdotool(&format!("{FIND_WINDOW} windowfocus --sync key {keys}")).success();
    }

    /// The snapshot of each run that is kept, with the time that it has reached.
    fn kept(&self) -> Vec<(PathBuf, i64)> {
        let mut runs = Vec::new();
        for folder in
            self.place.path("data/firstsight/workspaces").read_dir().into_iter().flatten().flatten()
        {
            let manifest =
                std::fs::read_to_string(folder.path().join("workspace.ron")).unwrap_or_default();
            let values = |key: &'static str| {
                manifest
                    .lines()
                    .filter_map(move |line| line.trim().strip_prefix(key))
                    .map(|it| it.trim_matches([' ', '"', ',']))
            };
            let ends_ns = values("end_ns:").map(|text| text.parse().expect("a time"));
            runs.extend(values("file:").map(|name| folder.path().join(name)).zip(ends_ns));
        }
        runs
    }

    /// It goes on to the result of a run that was never stopped.
    fn assert_is_run_of(&self, (snapshot, end_ns): &(PathBuf, i64), flags: &str) {
        std::fs::copy(snapshot, self.place.path("kept.ron")).expect("a whole file");
        let until = format!("--until {} --json", end_ns / 1_000_000_000 + 2);
        let resumed = self.place.run(&format!("run --preset kept.ron {until}")).json();
        assert_eq!(resumed, self.place.run(&format!("run {flags} {until}")).json());
    }
}

fn status_of(mut app: Process) -> Option<i32> {
    wait_until(|| app.0.try_wait().is_ok_and(|status| status.is_some()));
    app.0.wait().expect("it has ended").code()
}

#[test]
#[ignore = "needs Xvfb, xdotool and an OpenGL driver"]
fn the_window_keeps_its_run_through_a_quit_and_a_signal() {
    let desktop = Desktop::new();
    let app = desktop.launch("--seed 3");
    wait_until(|| desktop.kept().first().is_some_and(|run| run.1 > 0));
    desktop.press("ctrl+q");
    assert_eq!(status_of(app), Some(0));
    let first = desktop.kept();
    desktop.assert_is_run_of(&first[0], "--preset continual --seed 3");

    let app = desktop.launch("");
    wait_until(|| desktop.kept().first().is_some_and(|run| run.1 > first[0].1));
    desktop
        .command("sh", "-c")
        .arg(format!("kill -TERM {}", app.0.id()))
        .status()
        .expect("a shell");
    assert_eq!((status_of(app), desktop.kept().len()), (Some(143), 1));
    desktop.assert_is_run_of(&desktop.kept()[0], "--preset continual --seed 3");
}

#[test]
#[ignore = "needs Xvfb, xdotool and an OpenGL driver"]
fn a_kill_at_any_moment_leaves_whole_what_was_kept() {
    let (desktop, flags) = (Desktop::new(), format!("--preset continual {SMALL}"));
    let app = desktop.launch(&flags);
    wait_until(|| !desktop.kept().is_empty());
    drop(app);
    let (mut reached_ns, mut state) = (0, 1_u64);
    for round in 0..10 {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let app = desktop.launch("");
        let folder = desktop.kept()[0].0.parent().expect("a folder").to_owned();
        let files = || folder.read_dir().map_or(0, Iterator::count);
        if round % 2 == 0 {
            // A save has begun once there is a fourth file, and has ended once the run's is another.
            let before = desktop.kept();
            wait_until(|| files() > 3 || desktop.kept() != before);
        } else {
            std::thread::sleep(Duration::from_millis((state >> 33) % 3000));
        }
        drop(app);
        let kept = desktop.kept();
        assert!(kept.len() == 1 && kept[0].1 >= reached_ns, "round {round}: {kept:?}");
        desktop.assert_is_run_of(&kept[0], &flags);
        reached_ns = kept[0].1;
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and an OpenGL driver"]
fn without_locks_two_windows_keep_their_own_work_and_the_next_has_both() {
    const NO_LOCKS: [&str; 2] = ["FAIL_LOCK", "37"];
    let desktop = Desktop::new();
    let launch = |flags: &str| {
        let mut command = with_fault(&desktop.place, desktop.command(BINARY, flags), NO_LOCKS);
        Process(command.spawn().expect("it starts"))
    };
    let folders = || {
        let runs = desktop.kept().into_iter();
        runs.filter_map(|run| Some(run.0.parent()?.to_owned())).collect::<BTreeSet<_>>().len()
    };
    let first = launch(&format!("--preset continual {SMALL} --seed 3"));
    wait_until(|| !desktop.kept().is_empty());
    let second = launch(&format!("--preset continual {SMALL} --seed 4"));
    wait_until(|| folders() == 2);
    drop((first, second));
    let _third = launch("");
    wait_until(|| folders() == 1);
    let seeds = desktop.kept().into_iter().map(|(path, _)| {
        let text = std::fs::read_to_string(path).expect("a whole file");
        text.lines().find(|line| line.contains("seed:")).expect("a seed").trim().to_owned()
    });
    assert_eq!(seeds.collect::<BTreeSet<_>>(), ["seed: 3,".into(), "seed: 4,".into()].into());
}
