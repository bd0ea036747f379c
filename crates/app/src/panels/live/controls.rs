//! The sliders: the four that matter most, and the rest in folded groups.

use egui::{CollapsingHeader, ScrollArea, Ui};
use firstsight_base::preset::{Action, Effect, PARAMETERS, Parameter, Settings};
use firstsight_experiment::tuning::{main_parameters, slider_range};

use super::obstacle::{obstacle_ui, why_dead};
use super::outcome;
use super::parameter::Control;
use crate::context::Context;
use crate::message::Message;
use crate::widgets;

pub fn controls_ui(cx: &Context<'_>, ui: &mut Ui) {
    let settings = cx.workspace.settings_as_set();
    let mut main = main_parameters(&cx.session.run.preset.settings);
    let offers = cx.session.run.offers();
    main.extend(Parameter::find("pruning.window_s").ok().filter(|it| offers.parameter(it)));
    // The listener's own switch is beside its status.
    let is_here = |it: &&Parameter| it.key != "learner.hold" || !cx.workspace.is_listened();
    if cx.workspace.pending().next().is_some() {
        widgets::callout(ui, ui.visuals().warn_fg_color, |ui| {
            ui.label(egui::RichText::new("Some changes wait for a restart.").size(11.5));
            cx.button(
                ui,
                "Restart with them",
                "Add a run that starts with them.",
                Message::Restart,
            );
        });
    }
    obstacle_ui(cx, ui, &settings);
    ScrollArea::vertical().id_salt("controls").auto_shrink(false).show(ui, |ui| {
        if offers.tuning {
            outcome::key_ui(cx, ui);
        }
        for parameter in main.iter().copied().filter(is_here) {
            if parameter.key == "pruning.min_spikes" {
                let mut is_on = settings.pruning.min_spikes > 0;
                let switch = ui.checkbox(&mut is_on, "Pruning");
                let switch = switch
                    .on_hover_text("Remove new neurons that spike too seldom, as the paper does.");
                cx.send_all(switch.changed().then_some(Message::SetPruning(is_on)));
            }
            control_ui(cx, ui, parameter, &settings);
        }
        if cx.session.run.input.tape().is_none() {
            ui.separator();
            challenge_ui(cx, ui);
        }
        ui.separator();
        for group in PARAMETERS.chunk_by(|a, b| a.group() == b.group()) {
            let rest: Vec<&Parameter> =
                group.iter().filter(|it| offers.parameter(it) && !main.contains(it)).collect();
            group_ui(cx, ui, &rest, &settings);
        }
    });
}

fn control_ui(cx: &Context<'_>, ui: &mut Ui, parameter: &'static Parameter, settings: &Settings) {
    let control = Control {
        parameter,
        value: parameter.get(settings),
        range: slider_range(parameter, &cx.session.run),
        stretch: parameter.stretch(settings),
        why_dead: why_dead(cx, parameter, settings),
    };
    ui.push_id(parameter.key, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(2.0, 0.0);
        ui.multiply_opacity(if control.why_dead.is_some() { 0.38 } else { 1.0 });
        control.ui(cx, ui);
        let mut curves = cx.workspace.curves.iter().flat_map(|curves| &curves.all);
        if let Some(curve) = curves.find(|curve| curve.parameter == parameter) {
            outcome::curve_ui(cx, ui, curve, settings);
            let is_first =
                cx.workspace.curves.as_ref().is_some_and(|it| it.first == Some(parameter));
            cx.send_all(
                (!is_first && ui.ui_contains_pointer()).then_some(Message::PointAt(parameter)),
            );
        }
    });
}

fn group_ui(cx: &Context<'_>, ui: &mut Ui, parameters: &[&'static Parameter], settings: &Settings) {
    let Some(group) = parameters.first().map(|parameter| parameter.group()) else { return };
    CollapsingHeader::new(group[..1].to_uppercase() + &group[1..]).show_unindented(ui, |ui| {
        if group == "input" && !cx.session.run.input.is_generated() {
            widgets::hint(ui, "These shape the generated input, and a spike file is playing. Choose a built-in preset to use them.");
            return;
        }
        for effect in [Effect::AtOnce, Effect::AtRestart] {
            for (index, parameter) in parameters.iter().filter(|parameter| parameter.effect == effect).enumerate() {
                if effect == Effect::AtRestart && index == 0 {
                    widgets::hint(ui, "These need a restart:");
                }
                control_ui(cx, ui, parameter, settings);
            }
        }
    });
}

fn challenge_ui(cx: &Context<'_>, ui: &mut Ui) {
    ui.horizontal_wrapped(|ui| {
        if cx.session.run.input.recording().is_some() {
            let mut label = "Run the paper's network";
            if !cx.session.run.offers().patterns {
                let tip =
                    "Add a run of the learner that needs no settings, and hears each spike once.";
                cx.button(ui, "Learn in one pass", tip, Message::Learn);
                label = "Suit the settings";
            }
            let tip = "Add a run of the paper's network, with settings that the search has chosen.";
            cx.button(ui, label, tip, Message::AddSuitedNetwork);
            cx.button(
                ui,
                "How it was read…",
                "See the columns, the unit and the rates, and overrule them.",
                Message::ShowImport,
            );
        } else {
            let tip =
                "Add a fresh pattern to the running input, and see how soon it is answered (N).";
            cx.button(ui, "New pattern", tip, Message::Act(Action::NewPattern));
            let tip =
                "Open an example recording, and watch its patterns being learned in one pass.";
            cx.button(ui, "Learn a recording", tip, Message::OpenExample);
        }
        if cx.session.run.offers().weights {
            let tip = "Run nine random neurons with STDP alone on the same input (C).";
            cx.button(ui, "Compare with static", tip, Message::CompareWithStatic);
        }
    });
}
