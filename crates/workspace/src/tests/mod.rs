//! The rules of the workspace, with no window.

mod advice;
mod curves;
mod keeping;
mod listening;
mod recordings;
mod request;
mod runs;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use firstsight_base::preset::{Parameter, Preset};
use firstsight_base::testing::{small_preset, wait_until};
use firstsight_base::time;
use firstsight_engine::network::Event;
use firstsight_engine::simulation::Simulation;
use firstsight_live::Waker;

use super::{News, Opened, RunId, Workspace};

fn launch(home: Option<&Path>, preset: Option<Preset>) -> Workspace {
    let wake: Waker = Arc::new(|| {});
    let mut workspace = Workspace::launch(home, preset.map(Opened::of_preset), &wake).unwrap();
    workspace.settle();
    workspace
}

fn small(home: Option<&Path>) -> Workspace {
    launch(home, Some(small_preset("continual", "pruning.window_s=1")))
}

fn unbroken(preset: &Preset, until_ns: i64) -> Vec<Event> {
    let mut simulation = Simulation::generated(preset).unwrap();
    simulation.run_until(time::seconds(until_ns));
    simulation.events().collect()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().flatten().map(|entry| entry.path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

impl Workspace {
    /// Pauses, so that what a test does next happens at a known time.
    #[track_caller]
    fn settle(&mut self) {
        wait_until(|| {
            self.session.set_playing(false);
            self.poll();
            self.session.set_playing(false);
            self.is_settled()
        });
    }

    fn go_to(&mut self, time_s: f64) {
        self.session.seek(time::from_seconds(time_s));
        self.settle();
    }

    fn tune(&mut self, key: &str, value: f64) {
        self.set(Parameter::find(key).unwrap(), value, false).unwrap();
        self.settle();
    }

    fn watch(&mut self, id: RunId) {
        self.switch_to(id).unwrap();
        self.settle();
    }

    fn events(&self) -> Vec<Event> {
        self.session.run.history.events(i64::MIN..i64::MAX).to_vec()
    }

    fn titles(&self) -> Vec<String> {
        self.runs().iter().map(|entry| entry.title()).collect()
    }

    fn errors(&mut self) -> String {
        let text =
            |news| if let News::Error(error) = news { error.to_string() } else { String::new() };
        self.take_news().into_iter().map(text).collect()
    }

    /// Each run's name, timed changes and events.
    fn contents(&mut self) -> Vec<(String, usize, Vec<Event>)> {
        self.end_comparison();
        self.take_news();
        let ids: Vec<RunId> = self.runs().iter().map(|entry| entry.record.id).collect();
        let read = |id| {
            self.watch(id);
            assert_eq!((self.errors(), self.live().record.id), (String::new(), id));
            (self.live().record.name.clone(), self.session.run.preset.changes.len(), self.events())
        };
        ids.into_iter().map(read).collect()
    }

    /// As a crash would, once what is on its way to disk has got there.
    fn crash_after_saving(mut self) {
        wait_until(|| {
            self.poll();
            self.next_due().is_none() && self.is_settled()
        });
    }

    fn quit(mut self) {
        self.save_now().unwrap();
    }
}
