//! The sliders: the four that matter most, and the rest in folded groups.

use egui::{CollapsingHeader, ScrollArea, Ui};

use super::parameter::parameter_ui;
use crate::app::message::{DialogKind, Message};
use crate::app::{App, widgets};
use crate::preset::{Action, Effect, NONE, PARAMETERS, Parameter, Settings, Trigger};
use crate::simulation::Obstacle;

const THRESHOLD: [&str; 1] = ["neuron.threshold"];
const CONSTRUCTION: [&str; 2] = ["construction.total_weight", "construction.inhibition_window_ms"];
const PRUNING: [&str; 2] = ["pruning.min_spikes", "pruning.window_s"];

pub fn controls_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let mut settings = app.session.settings();
    app.view.pending.iter().for_each(|(parameter, value)| parameter.set(&mut settings, *value));
    let sliders = |ui: &mut Ui, keys: &[&str], messages: &mut Vec<Message>| {
        for parameter in PARAMETERS.iter().filter(|parameter| keys.contains(&parameter.key)) {
            parameter_ui(ui, parameter, parameter.get(&settings), messages);
        }
    };
    if !app.view.pending.is_empty() {
        remedy_ui(
            ui,
            "Some changes wait for a restart.",
            "Restart with them",
            Some(Message::Restart),
            messages,
        );
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        sliders(ui, &THRESHOLD, messages);
        sliders(ui, &CONSTRUCTION, messages);
        ui.separator();
        pruning_switch_ui(ui, &settings, messages);
        sliders(ui, &PRUNING, messages);
        obstacle_ui(app, ui, &settings, messages);
        sparse_notes_ui(ui, &settings);
        ui.separator();
        challenge_ui(app, ui, messages);
        ui.separator();
        let is_main = |key: &str| {
            THRESHOLD.iter().chain(&CONSTRUCTION).chain(&PRUNING).any(|main| *main == key)
        };
        for group in PARAMETERS.chunk_by(|a, b| a.group() == b.group()) {
            let rest: Vec<&Parameter> =
                group.iter().filter(|parameter| !is_main(parameter.key)).collect();
            group_ui(app, ui, &rest, &settings, messages);
        }
    });
}

fn group_ui(
    app: &App,
    ui: &mut Ui,
    parameters: &[&'static Parameter],
    settings: &Settings,
    messages: &mut Vec<Message>,
) {
    let Some(group) = parameters.first().map(|parameter| parameter.group()) else { return };
    CollapsingHeader::new(group[..1].to_uppercase() + &group[1..]).show_unindented(ui, |ui| {
        if group == "input" && app.session.run.input.recording().is_some() {
            widgets::hint(ui, "These shape the generated input, and a spike file is playing. Choose a built-in preset to use them.");
            return;
        }
        for effect in [Effect::AtOnce, Effect::AtRestart] {
            for (index, parameter) in parameters.iter().filter(|parameter| parameter.effect == effect).enumerate() {
                if effect == Effect::AtRestart && index == 0 {
                    widgets::hint(ui, "These need a restart:");
                }
                parameter_ui(ui, parameter, parameter.get(settings), messages);
            }
        }
    });
}

fn pruning_switch_ui(ui: &mut Ui, settings: &Settings, messages: &mut Vec<Message>) {
    let mut is_on = settings.pruning.min_spikes > 0;
    if ui
        .checkbox(&mut is_on, "Pruning")
        .on_hover_text("Remove new neurons that spike too seldom, as the paper does.")
        .changed()
    {
        messages.extend(Message::set(
            PRUNING[0],
            if is_on { Settings::default().pruning.min_spikes.into() } else { 0.0 },
        ));
    }
}

/// Says why the construction sliders can have no effect now.
pub fn obstacle_ui(app: &App, ui: &mut Ui, settings: &Settings, messages: &mut Vec<Message>) {
    match app.obstacle() {
        Some(obstacle @ Obstacle::LimitSpent(_)) => {
            remedy_ui(
                ui,
                &obstacle.explain(),
                "Lift the limit",
                Message::set("construction.limit", NONE),
                messages,
            );
        }
        Some(obstacle @ Obstacle::AtCap(_)) if settings.pruning.min_spikes == 0 => {
            let remedy = Message::set(PRUNING[0], Settings::default().pruning.min_spikes.into());
            remedy_ui(ui, &obstacle.explain(), "Turn pruning on", remedy, messages);
        }
        Some(obstacle @ Obstacle::AtCap(_)) => {
            remedy_ui(ui, &obstacle.explain(), "", None, messages)
        }
        _ if settings.construction.trigger == Trigger::Off => {
            let text = "This network builds no neurons, so total weight, inhibition window and pruning have no effect.";
            remedy_ui(
                ui,
                text,
                "Turn construction on",
                Message::set("construction.trigger", 0.0),
                messages,
            );
        }
        _ => {}
    }
}

/// The options for sparse input change what the main sliders mean.
fn sparse_notes_ui(ui: &mut Ui, settings: &Settings) {
    let sparse = settings.sparse;
    if sparse.time_scale != 1.0 {
        let trial_s = crate::time::seconds(settings.trial_ns());
        widgets::hint(
            ui,
            format!("Times are stretched {}×, so a trial lasts {trial_s:.1} s.", sparse.time_scale),
        );
    }
    if settings.construction.trigger == Trigger::Count {
        widgets::hint(
            ui,
            "Total weight has no effect: under Sparse, the count window chooses the inputs.",
        );
    }
    if sparse.threshold_share > 0.0 {
        widgets::hint(ui, "New neurons have their own thresholds: see Sparse.");
    }
}

fn remedy_ui(
    ui: &mut Ui,
    text: &str,
    label: &str,
    remedy: Option<Message>,
    messages: &mut Vec<Message>,
) {
    widgets::callout(ui, ui.visuals().warn_fg_color, |ui| {
        ui.label(egui::RichText::new(text).size(11.5));
        messages.extend(remedy.filter(|_| ui.button(label).clicked()));
    });
}

fn challenge_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    ui.vertical_centered_justified(|ui| {
        if app.session.run.input.recording().is_some() {
            let tip = "Choose settings from the spikes alone, and learn the patterns live.";
            messages.extend(widgets::button(ui, "Discover", tip).then_some(Message::Discover));
            let tip = "See the columns, the unit and the rates, and overrule them.";
            let review = widgets::button(ui, "How it was read…", tip);
            messages.extend(review.then_some(Message::Show(DialogKind::Import)));
        } else {
            let tip =
                "Add a fresh pattern to the running input, and see how soon it is answered (N).";
            messages.extend(
                widgets::button(ui, "New pattern", tip).then_some(Message::Act(Action::NewPattern)),
            );
        }
        let tip = "Run nine random neurons with STDP alone on the same input (C).";
        messages.extend(
            widgets::button(ui, "Compare with static", tip).then_some(Message::CompareWithStatic),
        );
    });
}
