//! What is on show. It is plain data, and none of it is the user's work.

mod focus;
mod input_rows;
mod notices;
mod tour;

use std::path::PathBuf;

use firstsight_workspace::{RunId, Sweep, Workspace};

pub use focus::Focus;
pub use input_rows::InputRows;
pub use notices::{Notices, Remedy, Tone};
pub use tour::{Hero, Tour};

use super::browser::Browser;
use super::choices::{Export, FileUse, LatencyStyle, Page, Pane, SweepForm, Tab};
use super::listen_form::ListenForm;
use super::preferences::Preferences;

pub struct View {
    pub focus: Focus,
    pub preferences: Preferences,
    pub page: Page,
    pub browser: Browser,
    pub maximised: Option<Pane>,
    pub tab: Tab,
    /// For one run alone, and for two that are compared.
    pub latency_styles: [LatencyStyle; 2],
    pub renaming: Option<RunId>,
    pub sweep_form: SweepForm,
    /// With `None`, the latest.
    pub chosen_sweep: Option<usize>,
    pub notices: Notices,
    pub dialog: Option<Dialog>,
    pub tour: Option<Tour>,
}

/// Whatever covers the plots.
#[derive(Clone, PartialEq)]
pub enum Dialog {
    Help,
    Import,
    Export(Export),
    Listen(Box<ListenForm>),
    /// While the system's own dialog is open.
    SystemFiles(FileUse),
    /// With the folder to start in, and the name to offer.
    Files(FileUse, PathBuf, Option<String>),
    Replace(Export, PathBuf),
}

impl View {
    pub fn new(workspace: &Workspace, preferences: Preferences) -> Self {
        Self {
            focus: Focus::new(workspace),
            preferences,
            page: Page::Live,
            browser: Browser::default(),
            maximised: None,
            tab: Self::usual_tab(workspace),
            latency_styles: [LatencyStyle::AtWork, LatencyStyle::OverTime],
            renaming: None,
            sweep_form: SweepForm::new(&workspace.session.run.preset.settings),
            chosen_sweep: None,
            notices: Notices::default(),
            dialog: None,
            tour: None,
        }
    }

    pub fn usual_tab(workspace: &Workspace) -> Tab {
        let settings = &workspace.session.run.preset.settings;
        if settings.offers().patterns {
            Tab::Learned
        } else if settings.memory.sleep {
            Tab::Memory
        } else {
            Tab::default()
        }
    }

    pub fn latency_style(&self, workspace: &Workspace) -> LatencyStyle {
        self.latency_styles[usize::from(workspace.rival.is_some())]
    }

    /// Of the learner's neurons, only a shown pattern's has one to plot.
    pub fn has_potential(&self, workspace: &Workspace) -> bool {
        let run = &workspace.session.run;
        let selected = self.focus.selected.and_then(|it| run.history.pattern_of(it));
        run.offers().weights || selected.is_some_and(|it| it.showing().is_some())
    }

    pub fn is_open(&self, pane: Pane, workspace: &Workspace) -> bool {
        match pane {
            Pane::Potential => self.focus.shows_potential && self.has_potential(workspace),
            Pane::ComparedOutput => workspace.rival.is_some(),
            _ => !self.preferences.closed_panes.contains(&pane),
        }
    }

    /// The one on show, with its index.
    pub fn sweep<'a>(&self, workspace: &'a Workspace) -> Option<(usize, &'a Sweep)> {
        let last = workspace.sweeps.len().checked_sub(1)?;
        let index = self.chosen_sweep.map_or(last, |index| index.min(last));
        Some((index, &workspace.sweeps[index]))
    }
}
