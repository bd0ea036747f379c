//! Says why a slider can have no effect now, and offers the remedy.

use egui::Ui;
use firstsight_base::preset::{NONE, Parameter, Settings, Trigger};
use firstsight_engine::simulation::{Obstacle, explain_crowding};

use crate::context::Context;
use crate::message::Message;
use crate::panels::memory::LIFELONG_TIP;
use crate::widgets;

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
        "learner.trial_s" => settings.learner.hold.then_some("learning is held"),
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
        "memory.sleep" | "memory.plastic_spikes" => None,
        _ if parameter.group() == "memory" => {
            (!settings.memory.sleep).then_some("no neuron sleeps")
        }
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
    /// Twice as many as `continual` has on trial, so that it runs at half its first speed.
    const MANY_NEURONS: u32 = 300;
    let (session, alive) = (cx.session, cx.session.run.history.growth(cx.session.now_ns).alive);
    let is_endless = session.run.input.is_generated() && settings.input.fresh_epochs;
    let lifelong = (is_endless && !settings.memory.sleep && settings.pruning.min_spikes > 0)
        .then(|| ("Open lifelong", Message::open_lifelong(session.run.preset.seed)));
    let crowded_out = session.census.as_ref().map_or(0, |census| census.crowded_out);
    let (text, remedy) = match cx.workspace.obstacle() {
        Some(obstacle @ Obstacle::LimitSpent(_)) => (
            obstacle.explain(),
            Message::set("construction.limit", NONE).map(|it| ("Lift the limit", it)),
        ),
        Some(obstacle @ Obstacle::AtCap(_)) => {
            let remedy = (settings.pruning.min_spikes == 0)
                .then_some(("Turn pruning on", Message::SetPruning(true)));
            (obstacle.explain(), remedy.or(lifelong).or(Some(("Restart", Message::Restart))))
        }
        _ if settings.construction.trigger == Trigger::Off => (
            "This network builds no neurons, so the dimmed sliders have no effect.".to_owned(),
            Message::set("construction.trigger", 0.0).map(|it| ("Turn construction on", it)),
        ),
        _ if crowded_out > 0 => (explain_crowding(crowded_out), None),
        _ if alive >= MANY_NEURONS && lifelong.is_some() => (
            format!(
                "Over {MANY_NEURONS} neurons are simulated all the time, and each new pattern slows this run further. In lifelong they sleep until they are needed."
            ),
            lifelong,
        ),
        _ => return,
    };
    widgets::callout(ui, ui.visuals().warn_fg_color, |ui| {
        ui.label(egui::RichText::new(text).size(11.5));
        if let Some((label, message)) = remedy {
            let tip = if matches!(message, Message::OpenRequest(_)) {
                LIFELONG_TIP
            } else {
                "Let neurons be built again."
            };
            cx.button(ui, label, tip, message);
        }
    });
}
