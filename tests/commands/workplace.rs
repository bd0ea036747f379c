//! A temporary folder in which commands are run.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_firstsight");
/// A fifth of the paper's size, which behaves alike.
pub const SMALL: &str =
    "--set input.count=400 --set neuron.threshold=110 --set construction.total_weight=80";

pub struct Workplace(tempfile::TempDir);

pub struct Outcome {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Workplace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn with_file(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let place = Self::new();
        place.write(name, contents);
        place
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).expect("a writable folder");
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect(name)
    }

    /// `arguments` are separated by spaces. It has no display.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    #[cfg(unix)]
    pub fn signal(&self, child: &std::process::Child, name: &str) {
        let status = self.command("sh", "-c").arg(format!("kill -{name} {}", child.id())).status();
        assert!(status.is_ok_and(|status| status.success()));
    }

    /// With this file on its standard input.
    pub fn run_on(&self, name: &str, arguments: &str) -> Outcome {
        let input = std::fs::File::open(self.path(name)).expect("a file");
        self.command(BINARY, arguments).stdin(input).output().expect("the program starts").into()
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.command(BINARY, arguments).output().expect("the program starts").into()
    }
}

impl From<Output> for Outcome {
    fn from(done: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).expect("UTF-8");
        Self { status: done.status.code(), output: text(done.stdout), errors: text(done.stderr) }
    }
}

impl Outcome {
    #[track_caller]
    pub fn success(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.errors);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.status, Some(0), "{}", self.errors);
        serde_json::from_str(&self.output).expect("JSON alone on standard output")
    }

    /// Each line of standard output.
    pub fn json_lines(&self) -> Vec<Value> {
        self.output
            .lines()
            .map(|line| serde_json::from_str(line).expect("a line of JSON"))
            .collect()
    }

    /// It failed, with no panic, and said all of these.
    #[track_caller]
    pub fn assert_refusal(&self, phrases: &[&str]) {
        assert!(matches!(self.status, Some(1 | 2)), "{:?}: {}", self.status, self.errors);
        for phrase in phrases {
            assert!(self.errors.contains(phrase), "`{phrase}` is not in: {}", self.errors);
        }
    }
}

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Waits for another process. The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_until(mut is_done: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_done() {
        assert!(began.elapsed().as_secs() < 180, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}
