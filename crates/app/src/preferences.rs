//! What the app remembers between launches. The sizes of the side panels are in egui's own memory.

use std::path::{Path, PathBuf};

use egui::ThemePreference;
use firstsight_base::error::{Error, Result};
use firstsight_base::files;
use firstsight_base::preset::ReadOptions;
use firstsight_figure::RowOrder;
use serde::{Deserialize, Serialize};

use super::choices::{Format, Pane};
use super::listen_form::ListenForm;

const FILE_NAME: &str = "preferences.ron";
const MAX_RECENT_FILES: usize = 10;
const MAX_READINGS: usize = 50;

/// A field that is missing has its default, and one that is unknown is passed over, so that
/// every release reads every other's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: ThemePreference,
    pub has_seen_tour: bool,
    pub row_order: RowOrder,
    pub shows_controls: bool,
    pub shows_neurons: bool,
    /// The latest first.
    pub recent_files: Vec<PathBuf>,
    pub shows_curves: bool,
    pub export_format: Format,
    pub layout: Layout,
    pub closed_panes: Vec<Pane>,
    pub listen_form: ListenForm,
    /// How files of each shape were last read, the latest first.
    pub readings: Vec<(u64, ReadOptions)>,
}

/// How the plots are arranged. Each part of a row or a column has its share of the room.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Layout {
    Pane(Pane),
    Row(Vec<(f32, Self)>),
    Column(Vec<(f32, Self)>),
    Tabs(Vec<Self>),
}

impl Default for Layout {
    fn default() -> Self {
        let shares = [1.15, 1.1, 1.1, 0.8, 1.2];
        Self::Column(shares.into_iter().zip(Pane::ALL.map(Self::Pane)).collect())
    }
}

impl Layout {
    fn panes(&self) -> Vec<Pane> {
        match self {
            Self::Pane(pane) => vec![*pane],
            Self::Row(parts) | Self::Column(parts) => {
                parts.iter().flat_map(|part| part.1.panes()).collect()
            }
            Self::Tabs(parts) => parts.iter().flat_map(Self::panes).collect(),
        }
    }

    /// Whether it has each pane once.
    pub fn is_whole(&self) -> bool {
        let panes = self.panes();
        panes.len() == Pane::ALL.len() && Pane::ALL.iter().all(|pane| panes.contains(pane))
    }
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            theme: ThemePreference::System,
            has_seen_tour: false,
            row_order: RowOrder::default(),
            shows_controls: true,
            shows_neurons: true,
            recent_files: Vec::new(),
            shows_curves: true,
            export_format: Format::default(),
            layout: Layout::default(),
            closed_panes: Vec::new(),
            listen_form: ListenForm::default(),
            readings: Vec::new(),
        }
    }
}

impl Preferences {
    pub fn load(home: Option<&Path>) -> Result<Self> {
        let Some(path) = home.map(|home| home.join(FILE_NAME)).filter(|path| path.exists()) else {
            return Ok(Self::default());
        };
        ron::from_str(&files::read_text(&path, 1 << 20)?).map_err(|error| {
            let cause = format!("the preferences cannot be read: {}", error.code);
            Error::new(cause, "The defaults are in use, and the next change replaces the file")
                .at_line(&path, error.span.start.line)
        })
    }

    pub fn save(&self, home: &Path) -> Result<()> {
        files::create_folder(home)?;
        files::write_atomically(&home.join(FILE_NAME), |out| {
            let text = ron::ser::to_string_pretty(self, ron::ser::PrettyConfig::new());
            writeln!(out, "{}", text.map_err(std::io::Error::other)?)
        })
    }

    pub fn reading_of(&self, shape: u64) -> Option<&ReadOptions> {
        self.readings.iter().find(|it| it.0 == shape).map(|it| &it.1)
    }

    /// Which neurons and times were kept belongs to the one file, and is left out.
    pub fn remember_reading(&mut self, shape: u64, options: &ReadOptions) {
        let options = ReadOptions {
            neurons: Vec::new(),
            exclude: Vec::new(),
            from_s: None,
            to_s: None,
            uncorrected: false,
            ..options.clone()
        };
        if shape != 0 && options != ReadOptions::default() {
            self.readings.retain(|it| it.0 != shape);
            self.readings.insert(0, (shape, options));
            self.readings.truncate(MAX_READINGS);
        }
    }

    pub fn remember(&mut self, path: &Path) {
        // RON holds only paths that are text.
        let Some(path) =
            firstsight_base::files::real_path(path).ok().filter(|path| path.to_str().is_some())
        else {
            return;
        };
        self.recent_files.retain(|other| *other != path);
        self.recent_files.insert(0, path);
        self.recent_files.truncate(MAX_RECENT_FILES);
    }
}
