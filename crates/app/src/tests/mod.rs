//! The window, driven by its accessible names and its keys as a user would drive it.

mod files;
mod learner;
mod listening;
mod memory;
mod patterns;
mod rewind;
mod sliders;
mod views;
mod workbench;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use firstsight_base::preset::Preset;
use firstsight_base::testing::wait_until;
use firstsight_base::time;
use firstsight_engine::network::{Event, EventKind};
use firstsight_live::Session;
use firstsight_workspace::Opened;

use super::App;
use super::choices::Export;
use super::message::Message;
use super::update::AppState;

struct Window(Harness<'static, Option<App>>);

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    /// Paused at the start, so that what a test does happens at a known time.
    fn paused(preset: Preset) -> Self {
        Self::launch(Some(preset), None, |app| app.state.workspace.session.set_playing(false))
    }

    /// Paused and with no tour, on the work that `home` keeps.
    fn at_home(preset: Option<Preset>, home: &Path) -> Self {
        Self::launch(preset, Some(home), |app| {
            app.state.view.tour = None;
            app.state.workspace.session.set_playing(false);
        })
    }

    fn launch(preset: Option<Preset>, home: Option<&Path>, prepare: fn(&mut App)) -> Self {
        let home = home.map(Path::to_owned);
        let frame = move |ui: &mut egui::Ui, app: &mut Option<App>| match app {
            Some(app) => {
                app.keep_up(&ui.ctx().clone());
                app.frame(ui);
            }
            // Fonts that are installed in one frame can be used in the next.
            None => {
                let first = preset.clone().map(Opened::of_preset);
                let app = app.insert(App::new(ui.ctx(), first, home.clone()).unwrap());
                // They would take most of every test's time.
                app.state.view.preferences.shows_curves = false;
                prepare(app);
            }
        };
        let builder = Harness::builder().with_size([1280.0, 720.0]).with_max_steps(u64::MAX);
        let mut window = Self(builder.build_ui_state(frame, None));
        window.settle();
        window
    }

    fn quit(mut self) {
        self.app_mut().close();
    }

    fn state(&self) -> &AppState {
        &self.app().state
    }

    fn session(&self) -> &Session {
        &self.state().workspace.session
    }

    fn titles(&self) -> Vec<String> {
        self.state().workspace.runs().iter().map(|entry| entry.title()).collect()
    }

    fn app(&self) -> &App {
        self.0.state().as_ref().unwrap()
    }

    fn app_mut(&mut self) -> &mut App {
        self.0.state_mut().as_mut().unwrap()
    }

    #[track_caller]
    fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        wait_until(|| {
            self.0.step();
            is_done(self)
        });
        self.0.run_steps(2);
    }

    /// Waits for every thread to finish what it has been asked.
    fn settle(&mut self) {
        self.0.run_steps(2);
        self.wait_until(|window| window.state().is_settled());
    }

    fn send(&mut self, message: Message) {
        let ctx = self.0.ctx.clone();
        self.app_mut().state.update(&ctx, message);
        self.settle();
    }

    fn run_to(&mut self, time_s: f64) {
        self.send(Message::RunTo(time::from_seconds(time_s)));
    }

    #[track_caller]
    fn click(&mut self, name: &str) {
        self.0.get_by_label(name).click();
        self.settle();
    }

    /// Clicks at these shares of its width and height.
    #[track_caller]
    fn click_in(&mut self, role: egui::Role, name: &str, shares: [f32; 2]) {
        let area = self.0.get_by_role_and_label(role, name).rect();
        self.click_at(area.lerp_inside(shares));
    }

    fn click_at(&mut self, pos: egui::Pos2) {
        self.0.event(egui::Event::PointerMoved(pos));
        for pressed in [true, false] {
            let (button, modifiers) = (egui::PointerButton::Primary, Modifiers::NONE);
            self.0.event(egui::Event::PointerButton { pos, button, pressed, modifiers });
        }
        self.settle();
    }

    #[track_caller]
    fn type_in(&mut self, name: &str, text: &str) {
        self.0.get_by_label(name).focus();
        self.0.run_steps(2);
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(egui::Event::Text(text.to_owned()));
        self.press(Key::Enter);
    }

    fn press(&mut self, key: Key) {
        self.press_with(Modifiers::NONE, key);
    }

    fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn drop_file(&mut self, path: &Path) {
        self.hand_over(path);
        self.settle();
    }

    /// Drops it, and waits for nothing.
    fn hand_over(&mut self, path: &Path) {
        self.0.input_mut().dropped_files.push(Arc::new(Dropped(path.to_owned())));
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    fn events(&self) -> Vec<Event> {
        self.session().run.history.events(i64::MIN..i64::MAX).to_vec()
    }

    fn count(&self, kind: EventKind) -> usize {
        self.events().iter().filter(|event| event.kind == kind).count()
    }
}
