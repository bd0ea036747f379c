//! How a spike file is read: its first rows, a raster of the reading, and what to know of it.

use egui::{Grid, RichText, ScrollArea, Ui, vec2};
use firstsight_base::error::excerpt;
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::{Outline, Reading};
use firstsight_figure::{Axis, Chart, Ink};
use firstsight_workspace::ReadAttempt;

use super::read_options::options_ui;
use super::variables::variables_ui;
use crate::context::Context;
use crate::message::Message;
use crate::widgets::chart::chart_ui;
use crate::widgets::{self, cancel_ui, theme};

const MAX_COLUMNS_SHOWN: usize = 12;
const OPTIONS_WIDTH: f32 = 310.0;
const READING_WIDTH: f32 = 600.0;
const RASTER_HEIGHT: f32 = 180.0;
const NOTES_HEIGHT: f32 = 105.0;

pub fn import_ui(cx: &Context<'_>, ui: &mut Ui) {
    let Some(preview) = &cx.workspace.preview else { return ui.close() };
    let request = &preview.request;
    ui.set_width(OPTIONS_WIDTH + READING_WIDTH + 20.0);
    let name = request.input.as_deref().and_then(|path| path.file_name());
    ui.heading(excerpt(&name.unwrap_or_default().to_string_lossy()));
    if let Some(attempt) = &preview.attempt {
        let (reading, mut options) = (&attempt.reading, request.read.clone());
        let files = (reading.files.len() > 1).then(|| format!(", {} files", reading.files.len()));
        widgets::hint(
            ui,
            format!("Format: {}{}", reading.description(), files.unwrap_or_default()),
        );
        ui.add_space(4.0);
        ui.horizontal_top(|ui| {
            let down = egui::Layout::top_down(egui::Align::Min);
            ui.allocate_ui_with_layout(vec2(OPTIONS_WIDTH, 0.0), down, |ui| {
                ui.set_width(OPTIONS_WIDTH);
                options_ui(ui, &mut options, reading);
            });
            ui.allocate_ui_with_layout(vec2(READING_WIDTH, 500.0), down, |ui| {
                let outline = preview
                    .outline
                    .as_ref()
                    .filter(|it| !it.variables.is_empty() && reading.container != Some("Parquet"));
                offers_ui(cx, ui, outline, attempt, &mut options);
                match outline {
                    Some(outline) => variables_ui(ui, outline, &mut options, reading),
                    None => sample_ui(ui, reading),
                }
                sighting_ui(ui, attempt);
            });
        });
        cx.send_all((options != request.read).then(|| Message::SetReadOptions(Box::new(options))));
    }
    ui.add_space(8.0);
    let is_readable = preview.attempt.as_ref().is_some_and(|attempt| attempt.contents.is_ok());
    ui.horizontal(|ui| {
        let open = |ui: &mut Ui| {
            widgets::primary_button(ui, "Open", "Add a run on the file, read in this way.")
        };
        if ui.add_enabled_ui(is_readable && !preview.is_reading(), open).inner {
            cx.send(Message::OpenRequest(Box::new(request.clone())));
            ui.close();
        }
        cancel_ui(ui);
        ui.add_enabled_ui(request.read != ReadOptions::default(), |ui| {
            for (label, text) in [
                ("Copy as flags", request.read.as_flags()),
                ("Copy as Python", request.read.as_keywords()),
            ] {
                let tip = if text.is_empty() { "This reading needs none." } else { &text };
                if widgets::button(ui, label, tip) {
                    ui.ctx().copy_text(text);
                }
            }
        });
        preview.is_reading().then(|| ui.weak("Reading…"));
    });
}

/// Whole readings to try: the one that served for the last file like it, and after a failure the likeliest.
fn offers_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    outline: Option<&Outline>,
    attempt: &ReadAttempt,
    options: &mut ReadOptions,
) {
    let last = cx.view.preferences.reading_of(attempt.reading.shape).filter(|it| *it != options);
    let likely = outline
        .iter()
        .flat_map(|it| &it.suggestions)
        .filter(|_| attempt.contents.is_err() && options.axes.is_empty());
    let offers: Vec<(&str, &ReadOptions)> = last
        .map(|it| ("As last time: ", it))
        .into_iter()
        .chain(likely.take(3).map(|it| ("", it)))
        .collect();
    if offers.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.weak("Try");
        for (prefix, offer) in offers {
            let text = RichText::new(format!("{prefix}{}", excerpt(&offer.as_flags()))).size(11.5);
            if ui.button(text).on_hover_text(offer.as_flags()).clicked() {
                let clock = ReadOptions {
                    time_unit: options.time_unit,
                    sample_rate_hz: options.sample_rate_hz,
                    ..ReadOptions::default()
                };
                *options = offer.clone().over(clock);
            }
        }
    });
}

fn sighting_ui(ui: &mut Ui, ReadAttempt { reading, contents, warnings, raster }: &ReadAttempt) {
    let blank = || {
        let axis = |title| Axis::named(title, [0.0, 1.0], Vec::new());
        let empty_note = Some("The spikes show here once the file can be read.".to_owned());
        Chart {
            empty_note,
            ..Chart::new("The spikes as they are read", axis("Time (s)"), axis("Neuron"))
        }
    };
    let blank = raster.is_none().then(blank);
    if let Some(chart) = raster.as_ref().or(blank.as_ref()) {
        widgets::hint(ui, &chart.title);
        chart_ui(ui, "Raster of the reading", chart, RASTER_HEIGHT, true);
    }
    let notes = ScrollArea::vertical().id_salt("notes").max_height(NOTES_HEIGHT).auto_shrink(false);
    notes.show(ui, |ui| {
        match contents {
            Ok(contents) => ui.label(contents),
            Err(error) => ui.colored_label(ui.visuals().error_fg_color, error.to_string()),
        };
        if let Some(unit) = &reading.unit {
            let text = RichText::new(format!("Times are {}. {}", unit.clock, unit.reason));
            let is_doubtful = warnings.iter().any(|warning| warning.starts_with(&unit.reason));
            ui.label(if is_doubtful { text.color(ui.visuals().warn_fg_color) } else { text });
        }
        let reason = reading.unit.as_ref().map(|unit| unit.reason.as_str());
        for warning in
            warnings.iter().filter(|warning| reason.is_none_or(|it| !warning.starts_with(it)))
        {
            ui.colored_label(ui.visuals().warn_fg_color, warning);
        }
    });
}

fn sample_ui(ui: &mut Ui, reading: &Reading) {
    ScrollArea::horizontal().id_salt("rows").show(ui, |ui| {
        ui.set_min_height(110.0);
        rows_ui(ui, reading);
    });
}

fn rows_ui(ui: &mut Ui, reading: &Reading) {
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
