//! The Experiments view: a form, and the curve or heat map that fills in.

use egui::{ComboBox, DragValue, Grid, ScrollArea, Ui};

use super::stage::header_ui;
use crate::app::draw::{self, chart_ui, legend_ui};
use crate::app::experiments::{Range, Sweep};
use crate::app::message::Message;
use crate::app::view::Plot;
use crate::app::{App, widgets};
use crate::experiment::{Metric, sweep_chart};
use crate::preset::{Kind, PARAMETERS, Preset, Settings};

pub fn form_ui(app: &mut App, ui: &mut Ui) {
    // Every trial starts with the sliders as they stand.
    let mut preset =
        Preset { settings: app.session.settings(), changes: Vec::new(), ..app.preset_as_set() };
    app.view
        .pending
        .iter()
        .for_each(|(parameter, value)| parameter.set(&mut preset.settings, *value));
    let (form, input) = (&mut app.experiments, &app.session.run.input);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.label(widgets::title("Sweep the live settings").size(14.0));
        widgets::hint(ui, format!("{}, from seed {}", preset.description(), preset.seed));
        for (index, range) in form.ranges.iter_mut().enumerate() {
            ui.separator();
            ui.push_id(index, |ui| {
                range_ui(ui, ["First", "Second"][index], range, &preset.settings)
            });
        }
        let mut has_second = form.ranges.len() == 2;
        if ui
            .checkbox(&mut has_second, "A second parameter")
            .on_hover_text("Two parameters give a heat map.")
            .changed()
        {
            let others = PARAMETERS.iter().filter(|other| {
                ["construction.total_weight", "neuron.threshold"].contains(&other.key)
            });
            let other = others
                .rev()
                .find(|&other| other != form.ranges[0].parameter)
                .filter(|_| has_second);
            form.ranges.truncate(1);
            form.ranges.extend(other.map(|other| Range::around(other, &preset.settings)));
        }
        ui.separator();
        Grid::new("trials").show(ui, |ui| {
            field_ui(
                ui,
                "Trials of each",
                "Each has the next seed.",
                DragValue::new(&mut form.count).range(1..=100),
            );
            if input.recording().is_none() {
                field_ui(
                    ui,
                    "Trial length",
                    "The paper's is 675 s.",
                    DragValue::new(&mut form.duration_s).range(1.0..=10_000.0).suffix(" s"),
                );
            }
        });
        ui.separator();
        if let Some(sweep) = form.sweep.as_ref().filter(|sweep| sweep.is_running()) {
            widgets::button(ui, "Cancel", "Stop, and keep the trials that have ended.")
                .then(|| sweep.progress.cancel());
        } else if widgets::primary_button(ui, "Run", "Run the trials in the background.") {
            match form.plan(preset, input) {
                Ok(plan) => form.start(plan, &app.wake),
                Err(error) => app.notices.error(&error),
            }
        }
        form.sweep.iter().for_each(|sweep| progress_ui(ui, sweep));
    });
}

fn field_ui(ui: &mut Ui, label: &str, tip: &str, field: DragValue<'_>) {
    let label = ui.label(label);
    ui.add(field).labelled_by(label.id).on_hover_text(tip);
    ui.end_row();
}

fn range_ui(ui: &mut Ui, ordinal: &str, range: &mut Range, settings: &Settings) {
    let chosen = ComboBox::from_id_salt("parameter")
        .width(ui.available_width())
        .height(420.0)
        .selected_text(range.parameter.label)
        .show_ui(ui, |ui| {
            for parameter in
                PARAMETERS.iter().filter(|parameter| !matches!(parameter.kind, Kind::Choice(_)))
            {
                if ui
                    .selectable_label(parameter == range.parameter, parameter.label)
                    .on_hover_text(parameter.help)
                    .clicked()
                {
                    *range = Range::around(parameter, settings);
                }
            }
        });
    chosen
        .response
        .accessible_name(format!("{ordinal} parameter"))
        .on_hover_text(range.parameter.help);
    let (parameter, tip) = (range.parameter, format!("Use {}.", range.parameter.valid_range()));
    Grid::new("range").show(ui, |ui| {
        for (label, end) in ["From", "To"].into_iter().zip(&mut range.ends) {
            field_ui(
                ui,
                label,
                &tip,
                DragValue::new(end)
                    .speed((parameter.slider.1 - parameter.slider.0) / 400.0)
                    .suffix(parameter.unit_suffix()),
            );
        }
        field_ui(
            ui,
            "Values",
            "How many values, evenly spaced.",
            DragValue::new(&mut range.values).range(2..=25).speed(0.1),
        );
    });
}

fn progress_ui(ui: &mut Ui, sweep: &Sweep) {
    let (total, done) = (sweep.plan.design.keys().count(), sweep.results.all().len());
    let share = sweep.progress.simulations_done() / total as f64;
    let state = match (sweep.is_running(), done == total) {
        (true, _) if share > 0.0 => format!(
            "about {:.0} s left",
            sweep.began.elapsed().as_secs_f64() * (1.0 - share) / share
        ),
        (true, _) => "starting".to_owned(),
        (false, true) => "done".to_owned(),
        (false, false) => "cancelled".to_owned(),
    };
    ui.add(egui::ProgressBar::new(share as f32).desired_height(6.0));
    ui.label(format!("{done} of {total} trials, {state}"));
}

pub fn results_ui(app: &mut App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let form = &mut app.experiments;
    let Some(sweep) = &form.sweep else {
        return draw::note_ui(
            ui,
            ui.available_rect_before_wrap(),
            "Choose one or two parameters and press Run. The live run goes on meanwhile.",
        );
    };
    let (chart, targets) = sweep_chart(&sweep.results, form.metric);
    header_ui(ui, Plot::Experiment, None, messages, |ui, _| {
        let metrics = [Metric::Successful, Metric::Active, Metric::Neurons, Metric::Constructed]
            .map(|metric| (metric, metric.name(), metric.title()));
        form.metric = widgets::choice(ui, form.metric, &metrics).unwrap_or(form.metric);
        ui.separator();
        legend_ui(ui, &chart, |_| true);
        widgets::hint(ui, "Click a point to open that trial live.");
    });
    let drawn = chart_ui(ui, "Sweep", &chart, ui.available_height(), true);
    let Some(pointer) = drawn.response.hover_pos().or(drawn.response.interact_pointer_pos()) else {
        return;
    };
    let distances = targets.iter().map(|&(point, key)| (drawn.position(&chart, point), key));
    let reach = if chart.scale.is_some() { f32::INFINITY } else { 60.0 };
    let nearest = distances
        .filter(|near| near.0.distance(pointer) < reach)
        .min_by(|a, b| a.0.distance(pointer).total_cmp(&b.0.distance(pointer)));
    if let Some((position, key)) = nearest {
        ui.painter().circle_stroke(position, 7.0, (2.0, ui.visuals().strong_text_color()));
        let mean = sweep
            .results
            .mean(key.condition, form.metric, None)
            .map(|mean| mean.to_string())
            .unwrap_or_default();
        let text = format!(
            "{}\nmean {mean}\nClick to open seed {} live.",
            sweep.plan.design.condition_name(key.condition),
            key.seed
        );
        messages.extend(
            drawn
                .response
                .on_hover_text_at_pointer(text)
                .clicked()
                .then_some(Message::OpenTrial(key)),
        );
    }
}
