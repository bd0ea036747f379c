//! How a spike file is read, with a way to overrule each choice.

use clap::ValueEnum;
use egui::{ComboBox, DragValue, Grid, RichText, ScrollArea, Ui};

use crate::app::context::Context;
use crate::app::message::Message;
use crate::app::widgets::cancel_ui;
use crate::app::widgets::{self, theme};
use crate::error::excerpt;
use crate::figure::Ink;
use crate::input::Reading;
use crate::preset::{ReadOptions, TimeUnit};
use crate::workspace::Sighting;

const MAX_COLUMNS_SHOWN: usize = 12;

pub fn import_ui(cx: &Context<'_>, ui: &mut Ui) {
    let Some(preview) = &cx.workspace.preview else { return ui.close() };
    let request = &preview.request;
    ui.set_width(620.0);
    let name = request.input.as_deref().and_then(|path| path.file_name());
    ui.heading(excerpt(&name.unwrap_or_default().to_string_lossy()));
    if let Some(sighting) = &preview.sighting {
        let mut options = request.read.clone();
        sighting_ui(ui, sighting, &mut options);
        cx.send_all((options != request.read).then(|| Message::SetReadOptions(Box::new(options))));
    }
    ui.add_space(8.0);
    let is_readable = preview.sighting.as_ref().is_some_and(|sighting| sighting.contents.is_ok());
    ui.horizontal(|ui| {
        let open = |ui: &mut Ui| {
            widgets::primary_button(ui, "Open", "Add a run on the file, read in this way.")
        };
        if ui.add_enabled_ui(is_readable && !preview.is_reading(), open).inner {
            cx.send(Message::OpenRequest(Box::new(request.clone())));
            ui.close();
        }
        cancel_ui(ui);
        preview.is_reading().then(|| ui.weak("Reading…"));
    });
}

fn sighting_ui(
    ui: &mut Ui,
    Sighting { reading, contents, warnings }: &Sighting,
    options: &mut ReadOptions,
) {
    let files = (reading.files.len() > 1).then(|| format!(", {} files", reading.files.len()));
    widgets::hint(ui, format!("Format: {}{}", reading.format.name(), files.unwrap_or_default()));
    ScrollArea::horizontal().show(ui, |ui| sample_ui(ui, reading));
    ui.separator();
    Grid::new("options").spacing([10.0, 5.0]).show(ui, |ui| options_ui(ui, options, reading));
    ui.separator();
    if let Some(unit) = &reading.unit {
        let text = RichText::new(format!("Times are {}. {}", unit.clock, unit.reason));
        let is_doubtful = warnings.iter().any(|warning| warning.starts_with(&unit.reason));
        ui.label(if is_doubtful { text.color(ui.visuals().warn_fg_color) } else { text });
    }
    match contents {
        Ok(contents) => ui.label(contents),
        Err(error) => ui.colored_label(ui.visuals().error_fg_color, error.to_string()),
    };
    let reason = reading.unit.as_ref().map(|unit| unit.reason.as_str());
    for warning in
        warnings.iter().filter(|warning| reason.is_none_or(|it| !warning.starts_with(it)))
    {
        ui.colored_label(ui.visuals().warn_fg_color, warning);
    }
}

fn sample_ui(ui: &mut Ui, reading: &Reading) {
    Grid::new("sample").striped(true).spacing([18.0, 1.0]).min_row_height(16.0).show(ui, |ui| {
        for (column, name) in reading.columns.iter().enumerate().take(MAX_COLUMNS_SHOWN) {
            ui.label(match reading.role(column) {
                Some(role) => {
                    widgets::title(format!("{name} [{role}]")).color(theme::ink(ui, Ink::Accent))
                }
                None => RichText::new(name).weak(),
            });
        }
        ui.end_row();
        for row in &reading.sample_rows {
            row.iter().take(MAX_COLUMNS_SHOWN).for_each(|cell| drop(ui.monospace(cell)));
            ui.end_row();
        }
    });
}

fn options_ui(ui: &mut Ui, options: &mut ReadOptions, reading: &Reading) {
    let units = TimeUnit::value_variants().iter().map(|&unit| (unit, unit.name().to_owned()));
    if choice_ui(ui, "Time unit", &mut options.time_unit, units) {
        options.sample_rate_hz = None;
    }
    if number_ui(ui, "Samples at", &mut options.sample_rate_hz, 30_000.0, " Hz") {
        options.time_unit = None;
    }
    ui.end_row();
    if reading.layout.is_some() {
        let columns =
            || (1..).map(|number: usize| number.to_string()).zip(reading.columns.iter().cloned());
        choice_ui(ui, "Time column", &mut options.time_column, columns());
        choice_ui(ui, "Id column", &mut options.id_column, columns());
        ui.end_row();
        let none = ("none".to_owned(), "none".to_owned());
        choice_ui(ui, "Population column", &mut options.population_column, columns().chain([none]));
        choice_ui(ui, "Layout", &mut options.layout, by_flag_names());
        ui.end_row();
        choice_ui(ui, "Separator", &mut options.separator, by_flag_names());
        let encodings = [
            "UTF-8",
            "UTF-16LE",
            "windows-1250",
            "windows-1251",
            "windows-1252",
            "Shift_JIS",
            "GBK",
        ];
        choice_ui(
            ui,
            "Encoding",
            &mut options.encoding,
            encodings.map(|name| (name.to_owned(), name.to_owned())),
        );
        ui.end_row();
    }
    number_ui(ui, "From", &mut options.from_s, 0.0, " s");
    number_ui(ui, "To", &mut options.to_s, options.from_s.unwrap_or(0.0) + 60.0, " s");
    ui.end_row();
    if reading.files.len() > 1 && reading.layout.is_some() || options.single_file {
        ui.checkbox(&mut options.single_file, "This file alone");
    } else if reading.files.iter().any(|file| file.extension().is_some_and(|it| it == "npy")) {
        ui.checkbox(&mut options.keep_noise, "Keep noise clusters");
    }
}

fn by_flag_names<T: ValueEnum>() -> Vec<(T, String)> {
    let named = |value: &T| Some((value.clone(), value.to_possible_value()?.get_name().to_owned()));
    T::value_variants().iter().filter_map(named).collect()
}

/// `None` leaves the choice to the reader. Gives whether a value was chosen just now.
fn choice_ui<T: PartialEq + Clone>(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<T>,
    choices: impl IntoIterator<Item = (T, String)>,
) -> bool {
    let choices = choices.into_iter().take(100).map(|(value, name)| (Some(value), name));
    let choices: Vec<_> = [(None, "automatic".to_owned())].into_iter().chain(choices).collect();
    let (before, shown) = (value.clone(), choices.iter().find(|choice| choice.0 == *value));
    let text = shown.map_or("as it was given", |choice| &choice.1);
    ui.weak(label);
    let menu = ComboBox::from_id_salt(label).width(150.0).selected_text(text).show_ui(ui, |ui| {
        choices
            .iter()
            .for_each(|(choice, name)| drop(ui.selectable_value(value, choice.clone(), name)));
    });
    menu.response.accessible_name(format!("Choose {}", label.to_lowercase()));
    value.is_some() && *value != before
}

/// Gives whether it was switched on just now.
fn number_ui(ui: &mut Ui, label: &str, value: &mut Option<f64>, first: f64, unit: &str) -> bool {
    let mut is_on = value.is_some();
    let is_switched = ui.checkbox(&mut is_on, label).changed();
    let mut number = value.unwrap_or(first);
    let field = DragValue::new(&mut number).suffix(unit).update_while_editing(false);
    ui.add_enabled(is_on, field).accessible_name(format!("{label} value"));
    *value = is_on.then_some(number);
    is_switched && is_on
}
