//! Says why a slider can have no effect now, and offers the remedy.

use egui::Ui;

use crate::app::context::Context;
use crate::app::message::Message;
use crate::app::widgets;
use crate::preset::{NONE, Parameter, Settings, Trigger};
use crate::simulation::Obstacle;

/// What keeps the parameter from having any effect now.
pub fn why_dead(
    cx: &Context<'_>,
    parameter: &Parameter,
    settings: &Settings,
) -> Option<&'static str> {
    let (trigger, key) = (settings.construction.trigger, parameter.key);
    let stopped = match cx.workspace.obstacle() {
        _ if trigger == Trigger::Off => Some("construction is off"),
        Some(Obstacle::LimitSpent(_)) => Some("the construction limit is spent"),
        Some(Obstacle::AtCap(_)) => Some("the neuron cap is reached"),
        Some(Obstacle::TooSparse { .. }) if key != "construction.proxy_weight" => {
            Some("the input never takes the proxy to the threshold")
        }
        _ => None,
    };
    let needs = |wanted: Trigger, reason| (trigger != wanted).then_some(reason).or(stopped);
    match key {
        "construction.total_weight" if trigger == Trigger::Count => {
            Some("the count window chooses the inputs")
        }
        "construction.proxy_weight" => needs(Trigger::Proxy, "the trigger is not the proxy"),
        "construction.clock_start_ms" | "construction.clock_period_ms" => {
            needs(Trigger::Clock, "the trigger is not the clock")
        }
        "sparse.min_inputs" | "sparse.count_window_ms" => {
            needs(Trigger::Count, "the trigger is not the count")
        }
        "construction.total_weight"
        | "construction.inhibition_window_ms"
        | "construction.cancel_window_ms"
        | "sparse.threshold_share" => stopped,
        "pruning.window_s" if settings.pruning.min_spikes == 0 => Some("pruning is off"),
        "pruning.min_spikes" | "pruning.window_s" => stopped.filter(|_| {
            // Raising the spikes to survive can still prune a neuron that has few.
            let most = if key == "pruning.window_s" {
                settings.pruning.min_spikes as usize
            } else {
                parameter.slider.1 as usize
            };
            let alive = cx.session.run.history.alive(cx.session.now_ns);
            alive
                .iter()
                .all(|life| life.built_ns.is_none() || life.spike_count(cx.session.now_ns) >= most)
        }),
        _ => None,
    }
}

pub fn obstacle_ui(cx: &Context<'_>, ui: &mut Ui, settings: &Settings) {
    let (text, remedy) = match cx.workspace.obstacle() {
        Some(obstacle @ Obstacle::LimitSpent(_)) => (
            obstacle.explain(),
            Message::set("construction.limit", NONE).map(|it| ("Lift the limit", it)),
        ),
        Some(obstacle @ Obstacle::AtCap(_)) => {
            let remedy = (settings.pruning.min_spikes == 0)
                .then_some(("Turn pruning on", Message::SetPruning(true)));
            (obstacle.explain(), remedy.or(Some(("Restart", Message::Restart))))
        }
        _ if settings.construction.trigger == Trigger::Off => (
            "This network builds no neurons, so the dimmed sliders have no effect.".to_owned(),
            Message::set("construction.trigger", 0.0).map(|it| ("Turn construction on", it)),
        ),
        _ => return,
    };
    widgets::callout(ui, ui.visuals().warn_fg_color, |ui| {
        ui.label(egui::RichText::new(text).size(11.5));
        if let Some((label, message)) = remedy {
            cx.button(ui, label, "Let neurons be built again.", message);
        }
    });
}
