//! The selected neuron: its life in a line, and its weights.

use egui::{ScrollArea, Ui};
use firstsight_base::preset::Settings;
use firstsight_base::time::{self, seconds};
use firstsight_engine::history::{History, Life};
use firstsight_figure::pattern_label;

use crate::choices::Plot;
use crate::context::Context;
use crate::message::Message;
use crate::panels::header::header_ui;
use crate::widgets::chart::{chart_ui, legend_ui};
use crate::{charts, widgets};

pub fn inspector_ui(cx: &Context<'_>, ui: &mut Ui) {
    let session = cx.session;
    if !session.run.offers().weights {
        widgets::hint(ui, "A confirmed neuron's members are on its card, in the Learned tab.");
        return;
    }
    let Some(number) = cx.view.focus.selected else {
        widgets::hint(
            ui,
            "Select a neuron here, in the output raster or in the latency grid to look inside it.",
        );
        return;
    };
    ui.horizontal(|ui| {
        ui.label(widgets::title(format!("Neuron {number}")).size(14.0));
        let reveal = ui.add(egui::Button::new("Reveal").selected(cx.view.focus.wants_reveal));
        let reveal = reveal.on_hover_text("Order the input raster by what this neuron has learned (V).");
        cx.send_all(reveal.clicked().then_some(Message::ToggleReveal));
        let tip = "Watch it being built in slow motion, with the spikes that it was built from ringed (G).";
        cx.send_all(widgets::button(ui, "Replay birth", tip).then_some(Message::ReplayBirth));
    });
    ScrollArea::vertical().id_salt("inspector").auto_shrink(false).show(ui, |ui| {
        let story = session
            .run
            .history
            .life(number)
            .map(|life| story(&session.run.history, life, session.now_ns, &session.settings()));
        let state = session.census.as_ref().zip(session.inspected.as_ref());
        let state =
            state.map_or(
                "",
                |(census, _)| if census.awake.contains(&number) { " Awake." } else { " Asleep." },
            );
        let story = story.map(|story| story + state);
        ui.label(
            egui::RichText::new(
                story.unwrap_or("It was cancelled, or is not in this history.".to_owned()),
            )
            .size(11.5),
        );
        let Some(neuron) = session.inspected.as_ref().filter(|neuron| neuron.number == number)
        else {
            widgets::hint(ui, "It has no weights at this moment.");
            return;
        };
        let (histogram, change) = (charts::weight_histogram(neuron), charts::weight_change(neuron));
        header_ui(cx, ui, Plot::Weights, |ui| legend_ui(ui, &histogram, |_| true));
        let height = (ui.available_height() / 2.0 - 6.0).clamp(96.0, 220.0);
        chart_ui(ui, "Weight histogram", &histogram, height, true);
        chart_ui(ui, "Weights at birth against now", &change, height, true);
    });
}

/// What had happened to it by `now_ns`.
fn story(history: &History, life: &Life, now_ns: i64, settings: &Settings) -> String {
    let at = |time_ns| format!("{:.3} s", seconds(time_ns));
    let grace_ns = time::from_milliseconds(settings.scoring.grace_ms);
    let mut story = match life.built_ns {
        None => "There from the start.".to_owned(),
        Some(built_ns) if built_ns >= now_ns => {
            return format!("Not built yet: that happens at {}.", at(built_ns));
        }
        Some(built_ns) if built_ns < history.start_ns() || !history.can_score() => {
            format!("Built at {}.", at(built_ns))
        }
        Some(built_ns) => match history.latency_ms(life.number, built_ns, 0) {
            Some((pattern, ms)) => format!(
                "Built at {}, {ms:.0} ms into {}.",
                at(built_ns),
                pattern_label(history, pattern)
            ),
            None => format!("Built at {}, outside any pattern.", at(built_ns)),
        },
    };
    let spikes_ns = life.spikes_in(i64::MIN..now_ns);
    let first_hit = spikes_ns.iter().find_map(|&time_ns| {
        Some((time_ns, history.latency_ms(life.number, time_ns, grace_ns)?.0))
    });
    if let Some((time_ns, pattern)) = first_hit.filter(|_| life.forgotten_spikes == 0) {
        story += &format!(" First hit at {}, on {}.", at(time_ns), pattern_label(history, pattern));
    }
    let (count, needed) = (life.spike_count(now_ns), life.spikes_to_pass(settings));
    let passed_ns = life.passed_ns(settings).filter(|&passed_ns| passed_ns < now_ns);
    story
        + &match (life.pruned_ns.filter(|&pruned_ns| pruned_ns < now_ns), passed_ns) {
            (Some(pruned_ns), _)
                if settings.memory.sleep
                    && (passed_ns.is_some()
                        || life.built_ns.is_some_and(|built_ns| {
                            pruned_ns - built_ns < settings.trial_ns()
                        })) =>
            {
                format!(" Forgotten at {}, to keep the memory within its budget.", at(pruned_ns))
            }
            (Some(pruned_ns), _) => {
                format!(" Pruned at {}: {count} spikes in its trial were too few.", at(pruned_ns))
            }
            (None, Some(i64::MIN)) => format!(" {count} spikes so far."),
            (None, Some(passed_ns)) => format!(" Passed its trial at {}.", at(passed_ns)),
            (None, None) => format!(" On trial, with {count} of {needed} spikes."),
        }
}
