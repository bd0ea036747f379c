//! The window. Panels draw the state and push [`Message`]s; one `update` applies them.

#[cfg(feature = "bench")]
pub mod bench;
mod charts;
mod digest;
mod discovering;
mod draw;
mod experiments;
mod export;
mod input_rows;
mod launch;
mod message;
mod navigate;
mod notices;
mod opening;
mod panels;
mod preferences;
mod recovery;
mod shortcuts;
#[cfg(test)]
mod tests;
mod theme;
mod tour;
mod view;
mod widgets;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, Ui};

pub use launch::{has_display, launch};

use crate::live::{Pace, Session, Task, Waker};
use crate::simulation::Setup;
use digest::Digest;
use discovering::Discovering;
use experiments::Experiments;
use message::Message;
use notices::Notices;
use panels::Dialog;
use preferences::Preferences;
use recovery::Recovery;
use tour::Tour;
use view::View;

pub struct App {
    session: Session,
    view: View,
    digest: Digest,
    preferences: Preferences,
    /// Where preferences and the recovery file live. `None` keeps nothing.
    home: Option<PathBuf>,
    recovery: Option<Recovery>,
    notices: Notices,
    dialog: Option<Dialog>,
    tour: Option<Tour>,
    experiments: Experiments,
    discovering: Discovering,
    opening: Option<opening::Opening>,
    /// Each gives the file that it wrote.
    writing: Vec<Task<PathBuf>>,
    revealing: Option<Task<Vec<u32>>>,
    title: String,
    wake: Waker,
}

impl App {
    pub fn new(ctx: &Context, setup: Setup, home: Option<PathBuf>) -> Self {
        let repainted = ctx.clone();
        let wake: Waker = Arc::new(move || repainted.request_repaint());
        let mut notices = Notices::default();
        let preferences = Preferences::load(home.as_deref()).unwrap_or_else(|error| {
            notices.error(&error);
            Preferences::default()
        });
        theme::install(ctx, preferences.theme);
        let view = View::new(&setup);
        let mut app = Self {
            session: Session::new(
                setup.clone(),
                view.watch(setup.preset(), &setup.input),
                Pace::default(),
                &wake,
            ),
            view,
            digest: Digest::default(),
            preferences,
            recovery: home.as_deref().and_then(Recovery::new),
            home,
            notices,
            dialog: None,
            tour: None,
            experiments: Experiments::default(),
            discovering: Discovering::default(),
            opening: None,
            writing: Vec::new(),
            revealing: None,
            title: String::new(),
            wake,
        };
        app.welcome(&setup);
        if !app.preferences.has_seen_tour && app.home.is_some() && Tour::suits(&setup) {
            app.update(ctx, Message::StartTour);
        }
        app
    }

    /// Keeps up with the threads. It runs while the window is minimised too.
    pub fn logic(&mut self, ctx: &Context) {
        if let Err(error) = self.session.poll() {
            self.notices.error(&error);
        }
        self.poll_opening();
        if let Err(error) = self.poll_discovery() {
            self.notices.error(&error);
        }
        self.poll_reveal();
        self.poll_writing();
        if let Err(error) = self.experiments.poll() {
            self.notices.error(&error);
        }
        if let Some(Err(error)) =
            self.recovery.as_mut().map(|recovery| recovery.keep(&self.session, &self.wake))
        {
            self.notices.error(&error);
        }
        let title = format!("firstsight – {}", self.run_name());
        if title != self.title {
            ctx.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    pub fn ui(&mut self, ui: &mut Ui) {
        let mut messages = Vec::new();
        self.digest.refresh(&self.session, &self.view);
        shortcuts::read(ui.ctx(), self.dialog.is_some(), &mut messages);
        if let Some(path) =
            ui.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))
        {
            messages.push(Message::Open(path));
        }
        panels::window_ui(self, ui, &mut messages);
        if !messages.is_empty() {
            ui.ctx().request_repaint();
        }
        messages.into_iter().for_each(|message| self.update(ui.ctx(), message));
        self.session.set_watch(self.view.watch(&self.session.run.preset, &self.session.run.input));
    }

    /// The recording's file, or the preset.
    fn run_name(&self) -> String {
        let preset = &self.session.run.preset;
        let file = preset.recording.as_ref().and_then(|file| file.path.file_name());
        file.map_or(preset.name.clone(), |name| crate::error::excerpt(&name.to_string_lossy()))
    }

    /// Lets files that are being written finish.
    pub fn close(&mut self) {
        self.writing.drain(..).for_each(|task| drop(task.wait()));
        self.recovery.take().into_iter().for_each(Recovery::discard);
    }
}
