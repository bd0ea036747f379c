//! The window. Panels draw what a context shows them and send messages; `update` applies them.
//!
//! It must never know a file's format or the command line, and never wait for a simulation.

mod browser;
mod charts;
mod choices;
mod context;
mod desktop;
mod digest;
mod gallery;
mod listen_form;
mod message;
mod panels;
mod preferences;
mod remembered;
mod shortcuts;
#[cfg(test)]
mod tests;
mod update;
mod view;
mod widgets;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use egui::{Ui, ViewportCommand};
use firstsight_base::error::{Error, Result};
use firstsight_base::interrupt;
use firstsight_live::Waker;
use firstsight_workspace::{Opened, Workspace};

pub use desktop::has_display;
pub use listen_form::{ListenForm, SourceKind};
pub use message::{Listen, Message};

use context::Context;
use panels::Panels;
use update::AppState;

pub struct App {
    pub state: AppState,
    panels: Panels,
    title: String,
    /// Whether the work has been saved for the last time.
    is_closed: bool,
}

/// Returns when the window closes. `first` and what `opening` opens are added to the work that was kept.
pub fn launch(first: Option<Opened>, opening: Vec<Message>, on_open: impl FnOnce()) -> Result<()> {
    desktop::check_libraries()?;
    let create = |creation: &eframe::CreationContext<'_>| -> Result<Box<dyn eframe::App>> {
        let ctx = creation.egui_ctx.clone();
        let mut app = App::new(&ctx, first, eframe::storage_dir(desktop::APP_ID))?;
        app.state.has_system_dialogs = true;
        app.panels.takes_drops = !desktop::is_wayland();
        opening.into_iter().for_each(|message| app.state.update(&ctx, message));
        interrupt::catch(move || ctx.request_repaint());
        on_open();
        desktop::leave_console();
        Ok(Box::new(app))
    };
    let creator = Box::new(|creation: &eframe::CreationContext<'_>| Ok(create(creation)?));
    eframe::run_native(desktop::APP_ID, desktop::window_options(), creator).map_err(|error| {
        Error::new(
            format_args!("the window cannot be opened: {error}"),
            "Check the display and its OpenGL driver",
        )
    })
}

impl App {
    /// With no `home`, nothing is kept.
    pub fn new(ctx: &egui::Context, first: Option<Opened>, home: Option<PathBuf>) -> Result<Self> {
        let repainted = ctx.clone();
        let wake: Waker = Arc::new(move || repainted.request_repaint());
        let mut state =
            AppState::new(Workspace::launch(home.as_deref(), first, &wake)?, home, wake);
        widgets::theme::install(ctx, state.view.preferences.theme);
        state.offer_tour();
        Ok(Self { state, panels: Panels::default(), title: String::new(), is_closed: false })
    }

    /// Keeps up with the threads. It runs while the window is minimised too.
    pub fn keep_up(&mut self, ctx: &egui::Context) {
        if self.is_closed {
            return;
        }
        self.state.poll();
        if let Some(due) = self.state.workspace.next_due() {
            ctx.request_repaint_after(due.saturating_duration_since(Instant::now()));
        }
        let title = format!("firstsight – {}", self.state.workspace.live().record.name);
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        if interrupt::is_requested() {
            self.close();
            ctx.send_viewport_cmd(ViewportCommand::Close);
        } else if ctx.input(|input| input.viewport().close_requested()) {
            self.is_closed = self.state.save_to_quit();
            if !self.is_closed {
                ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            }
        }
    }

    pub fn frame(&mut self, ui: &mut Ui) {
        let AppState { workspace, view, digest, .. } = &mut self.state;
        digest.refresh(workspace, view);
        if view.focus.slide.is_some() {
            ui.ctx().request_repaint();
        }
        let cx = Context::new(workspace, view, digest);
        cx.send_all(shortcuts::read(ui.ctx(), view.dialog.is_some()));
        self.panels.ui(&cx, ui);
        for message in cx.into_messages() {
            ui.ctx().request_repaint();
            self.state.update(ui.ctx(), message);
        }
    }

    /// Saves the work, where there is no way left to ask the user.
    pub fn close(&mut self) {
        if !std::mem::replace(&mut self.is_closed, true)
            && let Err(error) = self.state.save_everything()
        {
            let outcome = "The next launch has the last save that went well.";
            writeln!(std::io::stderr(), "error: {error} {outcome}").ok();
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        self.keep_up(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.frame(ui);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.close();
    }
}
