//! The Experiments view: a form, and the curve or heat map that fills in.

use egui::{ComboBox, DragValue, Grid, ScrollArea, Ui};
use firstsight_base::preset::{Kind, PARAMETERS, Settings};
use firstsight_experiment::trials::{Metric, sweep_chart};
use firstsight_experiment::tuning::main_parameters;
use firstsight_workspace::Sweep;

use crate::choices::{Plot, SweepForm, SweepRange};
use crate::context::Context;
use crate::message::Message;
use crate::panels::header::header_ui;
use crate::widgets;
use crate::widgets::chart::{self, chart_ui, legend_ui};

pub fn form_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (preset, input) = (cx.workspace.preset_as_set(), &cx.session.run.input);
    let mut form = cx.view.sweep_form.clone();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.label(widgets::title("Sweep the live settings").size(14.0));
        widgets::hint(ui, preset.with_seed(preset.description()));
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
            let others = main_parameters(&cx.session.run.preset.settings).into_iter();
            let other =
                others.filter(|_| has_second).find(|&other| other != form.ranges[0].parameter);
            form.ranges.truncate(1);
            form.ranges.extend(other.map(|other| SweepRange::around(other, &preset.settings)));
        }
        if preset.has_seed() || input.is_generated() {
            ui.separator();
        }
        Grid::new("trials").show(ui, |ui| {
            if preset.has_seed() {
                field_ui(
                    ui,
                    "Trials of each",
                    "Each has the next seed.",
                    DragValue::new(&mut form.count).range(1..=100),
                );
            }
            if input.is_generated() {
                field_ui(
                    ui,
                    "Trial length",
                    "The paper's is 675 s.",
                    DragValue::new(&mut form.duration_s).range(1.0..=10_000.0).suffix(" s"),
                );
            }
        });
        ui.separator();
        cx.send_all((form != cx.view.sweep_form).then_some(Message::EditSweep(form)));
        let is_free = !cx.workspace.sweeps.iter().any(Sweep::is_running);
        let run = |ui: &mut Ui| {
            widgets::primary_button(
                ui,
                "Run",
                "Add this sweep, and run its trials in the background.",
            )
        };
        cx.send_all(ui.add_enabled_ui(is_free, run).inner.then_some(Message::StartSweep));
        for (index, sweep) in cx.workspace.sweeps.iter().enumerate().rev() {
            ui.separator();
            ui.push_id(("sweep", index), |ui| sweep_ui(cx, ui, index, sweep, is_free));
        }
    });
}

fn field_ui(ui: &mut Ui, label: &str, tip: &str, field: DragValue<'_>) {
    let label = ui.label(label);
    ui.add(field).labelled_by(label.id).on_hover_text(tip);
    ui.end_row();
}

fn range_ui(ui: &mut Ui, ordinal: &str, range: &mut SweepRange, settings: &Settings) {
    let chosen = ComboBox::from_id_salt("parameter")
        .width(ui.available_width())
        .height(420.0)
        .selected_text(range.parameter.label)
        .show_ui(ui, |ui| {
            for parameter in PARAMETERS
                .iter()
                .filter(|it| !matches!(it.kind, Kind::Choice(_)) && settings.offers().parameter(it))
            {
                if ui
                    .selectable_label(parameter == range.parameter, parameter.label)
                    .on_hover_text(parameter.help)
                    .clicked()
                {
                    *range = SweepRange::around(parameter, settings);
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

fn sweep_ui(cx: &Context<'_>, ui: &mut Ui, index: usize, sweep: &Sweep, is_free: bool) {
    let is_shown = cx.view.sweep(cx.workspace).is_some_and(|shown| shown.0 == index);
    let name = ui.add(
        egui::Button::selectable(is_shown, format!("{}. {}", index + 1, sweep.name())).truncate(),
    );
    cx.send_all(
        name.on_hover_text(&sweep.results.design.description)
            .clicked()
            .then_some(Message::ShowSweep(index)),
    );
    let [done, total] = sweep.trials();
    let state = match sweep.seconds_left() {
        Some(left_s) => format!("about {left_s:.0} s left"),
        None if sweep.is_running() => "starting".to_owned(),
        None if done >= total => "done".to_owned(),
        None => "stopped".to_owned(),
    };
    if sweep.is_running() {
        ui.add(egui::ProgressBar::new(done as f32 / total as f32).desired_height(6.0));
    }
    ui.horizontal_wrapped(|ui| {
        ui.label(format!("{done} of {total} trials, {state}"));
        if sweep.is_running() {
            return cx.button(
                ui,
                "Stop",
                "Stop, and keep the trials that have ended.",
                Message::StopSweep(index),
            );
        }
        if done < total && is_free {
            cx.button(ui, "Go on", "Run the trials that are left.", Message::ResumeSweep(index));
        }
        let name = format!("Delete sweep {}", index + 1);
        let delete = widgets::icon_button(
            ui,
            egui_material_icons::icons::ICON_DELETE,
            &name,
            "Delete this sweep; it can be undone.",
        );
        cx.send_all(delete.clicked().then_some(Message::DeleteSweep(index)));
    });
}

pub fn results_ui(cx: &Context<'_>, ui: &mut Ui) {
    let form = &cx.view.sweep_form;
    let Some((index, sweep)) = cx.view.sweep(cx.workspace) else {
        let note = "Choose one or two parameters and press Run. The live run goes on meanwhile.";
        return chart::note_ui(ui, ui.available_rect_before_wrap(), note);
    };
    let (chart, targets) = sweep_chart(&sweep.results, form.metric);
    header_ui(cx, ui, Plot::Experiment, |ui| {
        let metrics = [Metric::Successful, Metric::Active, Metric::Neurons, Metric::Constructed]
            .map(|metric| (metric, metric.name(), metric.title()));
        let chosen = widgets::choice(ui, form.metric, &metrics);
        cx.send_all(chosen.map(|metric| Message::EditSweep(SweepForm { metric, ..form.clone() })));
        ui.separator();
        legend_ui(ui, &chart, |_| true);
        widgets::caption(ui, "Click a point to add that trial as a run.");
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
            "{}\nmean {mean}\nClick to add seed {} as a run.",
            sweep.results.design.condition_name(key.condition),
            key.seed
        );
        cx.send_all(
            drawn
                .response
                .on_hover_text_at_pointer(text)
                .clicked()
                .then_some(Message::OpenTrial(index, key)),
        );
    }
}
