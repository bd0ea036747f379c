//! A path field, for a desktop that has no file dialog of its own.

use std::path::{Path, PathBuf};

use egui::{Button, Key, ScrollArea, TextEdit, Ui};
use egui_material_icons::icons;
use firstsight_base::error::Error;

use crate::choices::FileUse;
use crate::widgets::{self, cancel_ui};

/// Of a larger folder, the rest can still be typed.
const MAX_ENTRIES: usize = 20_000;
const MAX_RECENT: usize = 6;
const ROW_HEIGHT: f32 = 20.0;

pub struct FileChooser {
    purpose: FileUse,
    /// The name to offer. `None` when opening.
    suggestion: Option<String>,
    folder: PathBuf,
    entries: Vec<Entry>,
    name: String,
    problem: Option<Error>,
    wants_focus: bool,
}

struct Entry {
    is_file: bool,
    name: String,
    path: PathBuf,
}

impl FileChooser {
    pub fn new(purpose: FileUse, folder: PathBuf, suggestion: Option<String>) -> Self {
        let mut chooser = Self {
            purpose,
            name: suggestion.clone().unwrap_or_default(),
            suggestion,
            folder: folder.clone(),
            entries: Vec::new(),
            problem: None,
            wants_focus: true,
        };
        chooser.enter(&folder);
        chooser
    }

    fn enter(&mut self, folder: &Path) {
        let listing = firstsight_base::files::real_path(folder)
            .and_then(|folder| Ok((folder.read_dir()?, folder)));
        let (listing, folder) = match listing {
            Ok(opened) => opened,
            Err(error) => return self.problem = Some(Error::reading(folder, &error)),
        };
        let entry = |found: std::fs::DirEntry| Entry {
            is_file: !found.path().is_dir(),
            name: found.file_name().to_string_lossy().into_owned(),
            path: found.path(),
        };
        self.entries = listing.flatten().take(MAX_ENTRIES).map(entry).collect();
        self.entries.retain(|entry| !entry.name.starts_with('.'));
        self.entries.sort_by_cached_key(|entry| (entry.is_file, entry.name.to_lowercase()));
        (self.folder, self.problem, self.wants_focus) = (folder, None, true);
        if self.suggestion.is_none() {
            self.name.clear();
        }
    }

    /// What the name field points at. It may hold a whole path.
    fn typed_path(&self) -> PathBuf {
        let name = self.name.trim();
        // A listed name that is not valid text can be reached only through its entry.
        if let Some(entry) = self.entries.iter().find(|entry| entry.name == self.name) {
            return entry.path.clone();
        }
        match (Path::new(name).strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(name),
        }
    }

    /// Gives the file, or goes into the folder.
    fn confirm(&mut self) -> Option<PathBuf> {
        let path = self.typed_path();
        self.wants_focus = true;
        if path.is_dir() {
            self.name = self.suggestion.clone().unwrap_or_default();
            self.enter(&path);
            return None;
        }
        let needed = if self.suggestion.is_some() { path.parent()? } else { &path };
        self.problem = needed.metadata().err().map(|error| Error::reading(needed, &error));
        self.problem.is_none().then_some(path)
    }

    /// Gives the choice once it is made.
    pub fn ui(&mut self, ui: &mut Ui, recent: &[PathBuf]) -> Option<PathBuf> {
        ui.set_width(600.0);
        ui.heading(self.purpose.title());
        ui.horizontal(|ui| {
            let up = widgets::icon_button(ui, icons::ICON_ARROW_UPWARD, "Up", "Go up a folder.");
            let home =
                widgets::icon_button(ui, icons::ICON_HOME, "Home", "Go to your home folder.");
            let parent = self.folder.parent().filter(|_| up.clicked()).map(Path::to_owned);
            if let Some(folder) = parent.or(std::env::home_dir().filter(|_| home.clicked())) {
                self.enter(&folder);
            }
            ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
        });
        let mut is_confirmed = self.list_ui(ui);
        let field = TextEdit::singleline(&mut self.name).hint_text("A name, or a whole path");
        let field = ui.add(field.desired_width(f32::INFINITY)).accessible_name("File name");
        is_confirmed |= field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if self.wants_focus && !ui.is_sizing_pass() {
            self.wants_focus = false;
            field.request_focus();
            widgets::select_all(ui, field.id, &self.name);
        }
        if let Some(problem) = &self.problem {
            ui.colored_label(ui.visuals().error_fg_color, problem.to_string());
        }
        let mut chosen = None;
        if self.suggestion.is_none() && !recent.is_empty() {
            ui.horizontal_wrapped(|ui| {
                ui.weak("Recent");
                for path in recent.iter().take(MAX_RECENT) {
                    let name = firstsight_base::error::excerpt(
                        &path.file_name().unwrap_or_default().to_string_lossy(),
                    );
                    if widgets::button(ui, &name, &path.display().to_string()) {
                        chosen = Some(path.clone());
                    }
                }
            });
            ui.separator();
        }
        ui.horizontal(|ui| {
            let verb = if self.suggestion.is_some() { "Save" } else { "Open" };
            is_confirmed |= widgets::primary_button(ui, verb, "Take this name (Enter).");
            let tip = "Read the whole folder as one recording, such as Kilosort's or NEST's.";
            let takes_folder = matches!(
                self.purpose,
                FileUse::Open | FileUse::OpenFolder | FileUse::Play | FileUse::Apply
            );
            if takes_folder && widgets::button(ui, "Open this folder", tip) {
                chosen = Some(self.folder.clone());
            }
            cancel_ui(ui);
        });
        chosen.or_else(|| is_confirmed.then(|| self.confirm())?)
    }

    /// Whether a file was double-clicked.
    fn list_ui(&mut self, ui: &mut Ui) -> bool {
        let mut clicked = None;
        let frame = egui::Frame::new().fill(ui.visuals().extreme_bg_color).corner_radius(5);
        frame.inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().button_padding.y = 1.0;
            let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            let list = list.min_scrolled_height(280.0).max_height(280.0);
            list.show_rows(ui, ROW_HEIGHT, self.entries.len(), |ui, rows| {
                for index in rows {
                    let Entry { is_file, name, .. } = &self.entries[index];
                    let icon = if *is_file { icons::ICON_DRAFT } else { icons::ICON_FOLDER };
                    let row = (icon.rich_text().weak(), name.as_str(), egui::Atom::grow());
                    let row = Button::selectable(*name == self.name, row).truncate();
                    let row = ui.add_sized([ui.available_width(), ROW_HEIGHT], row);
                    if row.clicked() {
                        clicked = Some((index, row.double_clicked() && *name == self.name));
                    }
                }
                self.entries.is_empty().then(|| widgets::hint(ui, "This folder is empty."));
            });
        });
        let Some((index, is_double)) = clicked else { return false };
        let entry = &self.entries[index];
        if entry.is_file {
            (self.name, self.wants_focus) = (entry.name.clone(), true);
            return is_double;
        }
        self.enter(&entry.path.clone());
        false
    }
}
