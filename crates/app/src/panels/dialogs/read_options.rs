//! A way to overrule each choice that the reader made. Only those that can apply are shown.

use clap::ValueEnum;
use egui::{ComboBox, DragValue, Grid, TextEdit, Ui};
use firstsight_base::error::excerpt;
use firstsight_base::preset::{ReadOptions, TimeUnit};
use firstsight_base::recording::{Format, Reading};

const FIELD_WIDTH: f32 = 160.0;
const ENCODINGS: [&str; 7] =
    ["UTF-8", "UTF-16LE", "windows-1250", "windows-1251", "windows-1252", "Shift_JIS", "GBK"];

pub fn options_ui(ui: &mut Ui, options: &mut ReadOptions, reading: &Reading) {
    Grid::new("options").num_columns(2).min_col_width(120.0).spacing([10.0, 3.0]).show(ui, |ui| {
        arrangement_ui(ui, options, reading);
        time_ui(ui, options, reading);
        if matches!(reading.format, Format::Binned | Format::Suite2p)
            || options.activity_above.is_some()
        {
            let names = [
                "Activity above",
                "For deconvolved calcium: each frame above this level is one spike.",
            ];
            number_ui(ui, names, &mut options.activity_above, 0.0, "");
        }
        let has_table = reading.layout.is_some() && !reading.trial_columns.is_empty();
        if !reading.conditions.is_empty() || has_table || options.label_column.is_some() {
            let names =
                reading.conditions.iter().chain(reading.columns.iter().filter(|_| has_table));
            let names: std::collections::BTreeSet<&String> = names.collect();
            choice_ui(
                ui,
                ["Labels", "The trials' conditions, which then serve as labels."],
                &mut options.label_column,
                names.into_iter().map(|it| (it.clone(), it.clone())),
            );
        }
        let hint = "Ids, ranges such as 3-7, or patterns such as A1:*, with commas between them.";
        list_ui(ui, "Only neurons", &mut options.neurons, "all", hint);
        list_ui(ui, "Leave out", &mut options.exclude, "none", hint);
    });
    qualities_ui(ui, options, reading);
    let has_siblings = matches!(reading.format, Format::Nest2 | Format::Nest3 | Format::Neuroscope);
    if (has_siblings && reading.files.len() > 1) || options.single_file {
        ui.checkbox(&mut options.single_file, "This file alone")
            .on_hover_text("Leave out the other files of its recording.");
    }
    let keeps = match reading.format {
        Format::Phy | Format::Alf | Format::Neuroscope => "Keep noise clusters",
        Format::WaveClus => "Keep unsorted spikes",
        Format::Suite2p => "Keep regions that are no cells",
        Format::Nwb => "Keep invalid times",
        _ => return,
    };
    ui.checkbox(&mut options.keep_noise, keeps)
        .on_hover_text("Read what the file marks as bad too.");
}

fn arrangement_ui(ui: &mut Ui, options: &mut ReadOptions, reading: &Reading) {
    let as_is = |name: &str| (name.to_owned(), name.to_owned());
    if reading.variables.len() > 1 || options.variable.is_some() {
        let names = reading.variables.iter().map(|name| as_is(name));
        choice_ui(
            ui,
            ["Variable", "The variable, sheet, table or folder that holds the spikes."],
            &mut options.variable,
            names,
        );
    }
    let columns =
        || (1..).map(|number: usize| number.to_string()).zip(reading.columns.iter().cloned());
    let or_none = || columns().chain([as_is("none")]);
    if reading.layout.is_some() {
        choice_ui(
            ui,
            ["Layout", "How the spikes are arranged."],
            &mut options.layout,
            by_flag_names(),
        );
        choice_ui(
            ui,
            ["Time column", "The column of spike times."],
            &mut options.time_column,
            columns(),
        );
        choice_ui(
            ui,
            ["Id column", "The column of neuron ids."],
            &mut options.id_column,
            or_none(),
        );
        let names = ["Population column", "The column that tells apart neurons with the same id."];
        choice_ui(ui, names, &mut options.population_column, or_none());
    }
    if !reading.levels.is_empty() {
        let level = |(number, size): (usize, _)| {
            (number.to_string(), format!("level {number}, of {size} cells"))
        };
        let levels = (1..).zip(&reading.levels).map(level).chain([as_is("none")]);
        choice_ui(
            ui,
            ["Trials", "The level of the cells that counts trials."],
            &mut options.trial_column,
            levels,
        );
    } else if reading.layout.is_some() {
        choice_ui(
            ui,
            ["Trial column", "The column that names each spike's trial."],
            &mut options.trial_column,
            or_none(),
        );
    }
    if reading.separator.is_some() {
        choice_ui(
            ui,
            ["Separator", "What separates the cells."],
            &mut options.separator,
            by_flag_names(),
        );
        choice_ui(
            ui,
            ["Encoding", "How the letters are stored."],
            &mut options.encoding,
            ENCODINGS.map(as_is),
        );
    }
}

fn time_ui(ui: &mut Ui, options: &mut ReadOptions, reading: &Reading) {
    let units = TimeUnit::value_variants().iter().map(|&unit| (unit, unit.name().to_owned()));
    if choice_ui(ui, ["Time unit", "The unit of the times."], &mut options.time_unit, units) {
        options.sample_rate_hz = None;
    }
    let names = ["Samples at", "The times count samples, frames or bins, at this many a second."];
    let usual_hz = match reading.format {
        Format::Suite2p => 30.0,
        Format::Binned => 1000.0,
        _ => 30_000.0,
    };
    if number_ui(ui, names, &mut options.sample_rate_hz, usual_hz, " Hz") {
        options.time_unit = None;
    }
    number_ui(
        ui,
        ["From", "Leave out the spikes before this time."],
        &mut options.from_s,
        0.0,
        " s",
    );
    let to_s = options.from_s.unwrap_or(0.0) + 60.0;
    number_ui(ui, ["To", "Leave out the spikes from this time on."], &mut options.to_s, to_s, " s");
}

fn qualities_ui(ui: &mut Ui, options: &mut ReadOptions, reading: &Reading) {
    if reading.qualities.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.weak("Only the qualities");
        for (name, count) in &reading.qualities {
            let mut is_on = options.quality.iter().any(|it| it.eq_ignore_ascii_case(name));
            let tick = ui.checkbox(&mut is_on, format!("{name} ({count})"));
            if tick.on_hover_text("With none ticked, the usual neurons are kept.").changed() {
                options.quality.retain(|it| !it.eq_ignore_ascii_case(name));
                options.quality.extend(is_on.then(|| name.clone()));
            }
        }
    });
}

fn by_flag_names<T: ValueEnum>() -> Vec<(T, String)> {
    let named = |value: &T| Some((value.clone(), value.to_possible_value()?.get_name().to_owned()));
    T::value_variants().iter().filter_map(named).collect()
}

/// `None` leaves the choice to the reader. Gives whether a value was chosen just now.
fn choice_ui<T: PartialEq + Clone>(
    ui: &mut Ui,
    [label, tip]: [&str; 2],
    value: &mut Option<T>,
    choices: impl IntoIterator<Item = (T, String)>,
) -> bool {
    let choices = choices.into_iter().map(|(value, name)| (Some(value), excerpt(&name)));
    let choices: Vec<_> = [(None, "automatic".to_owned())].into_iter().chain(choices).collect();
    let (before, shown) = (value.clone(), choices.iter().find(|choice| choice.0 == *value));
    let text = shown.map_or("as it was given", |choice| &choice.1);
    ui.weak(label);
    let menu = ComboBox::from_id_salt(label)
        .width(FIELD_WIDTH)
        .truncate()
        .selected_text(text)
        .show_ui(ui, |ui| {
            choices
                .iter()
                .for_each(|(choice, name)| drop(ui.selectable_value(value, choice.clone(), name)));
        });
    menu.response.on_hover_text(tip).accessible_name(format!("Choose {}", label.to_lowercase()));
    ui.end_row();
    value.is_some() && *value != before
}

/// Gives whether it was switched on just now.
fn number_ui(
    ui: &mut Ui,
    [label, tip]: [&str; 2],
    value: &mut Option<f64>,
    first: f64,
    unit: &str,
) -> bool {
    let mut is_on = value.is_some();
    let is_switched = ui.checkbox(&mut is_on, label).on_hover_text(tip).changed();
    let mut number = value.unwrap_or(first);
    let field = DragValue::new(&mut number).suffix(unit).update_while_editing(false);
    ui.add_enabled(is_on, field).accessible_name(format!("{label} value"));
    ui.end_row();
    *value = is_on.then_some(number);
    is_switched && is_on
}

fn list_ui(ui: &mut Ui, label: &str, list: &mut Vec<String>, if_empty: &str, tip: &str) {
    let mut text = list.join(",");
    ui.weak(label);
    let field = TextEdit::singleline(&mut text)
        .id_salt(label)
        .desired_width(FIELD_WIDTH - 8.0)
        .hint_text(if_empty);
    let field = ui.add(field).on_hover_text(tip);
    if field.changed() {
        *list = text.split(',').filter(|_| !text.is_empty()).map(str::to_owned).collect();
    }
    field.accessible_name(format!("{label} list"));
    ui.end_row();
}
