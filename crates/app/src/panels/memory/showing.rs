//! Showing a pattern once, and what came of the last showing.

use egui::{RichText, Ui};
use firstsight_base::recording::Occurrence;
use firstsight_base::time::{SECOND, milliseconds, seconds};
use firstsight_engine::history::History;
use firstsight_engine::network::EventKind;

use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, count_of};

/// Keeps what is below from jumping as the story changes.
const STORY_HEIGHT: f32 = 46.0;

pub fn showing_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (history, now_ns, showings) =
        (&cx.session.run.history, cx.session.now_ns, &cx.digest.remembered.showings);
    let last = showings[..showings.partition_point(|showing| showing.0 < now_ns)].last();
    ui.horizontal_wrapped(|ui| {
        let tip = "Present a new pattern a single time (M).";
        cx.send_all(
            widgets::primary_button(ui, "Show once", tip).then_some(Message::ShowOnce(None)),
        );
        // A showing that waits for the end of one wait would be put off by the next.
        ui.add_enabled_ui(cx.session.target_ns() <= now_ns, |ui| {
            let tip = "Let 90 simulated seconds pass, at top speed.";
            cx.button(ui, "Wait 90 s", tip, Message::RunTo(now_ns + 90 * SECOND));
        });
        if let Some(&(_, pattern)) = last {
            let label = format!("Show {} again", pattern.generated_name());
            cx.button(ui, &label, "Present it one more time.", Message::ShowOnce(Some(pattern)));
        }
    });
    let occurrence = last.and_then(|&(start_ns, _)| history.occurrences_at(start_ns, 0).next());
    ui.scope(|ui| {
        ui.set_min_height(STORY_HEIGHT);
        let Some(occurrence) = occurrence.filter(|it| it.start_ns >= history.start_ns()) else {
            return drop(widgets::hint(
                ui,
                "Show a new pattern once, wait, and show it again to see whether a neuron answers.",
            ));
        };
        let (story, neuron) = story(history, occurrence, now_ns, cx.session.census.is_some());
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.label(RichText::new(story).size(11.5));
        if ui
            .link(RichText::new("Look at that moment").size(11.5))
            .on_hover_text("Rewind to it, with its neuron selected.")
            .clicked()
        {
            cx.send(Message::Seek(now_ns.min(occurrence.end_ns + cx.view.focus.span_ns / 4)));
            cx.send(Message::Select(neuron));
        }
    });
}

/// With the neuron that it tells of.
fn story(
    history: &History,
    occurrence: &Occurrence,
    now_ns: i64,
    does_sleep: bool,
) -> (String, Option<u32>) {
    let Occurrence { start_ns, end_ns, pattern } = *occurrence;
    let before = history.occurrences(i64::MIN..start_ns).rfind(|other| other.pattern == pattern);
    let gap = before.map(|before| format!(", after {:.1} s", seconds(start_ns - before.start_ns)));
    let came = format!(
        "Pattern {} came at {:.2} s{}",
        pattern.generated_name(),
        seconds(start_ns),
        gap.unwrap_or_default()
    );
    if let Some(spike) = history.recall(occurrence).filter(|spike| spike.time_ns < now_ns) {
        // One that spiked a moment ago may not have gone back to sleep.
        let is_rested = history
            .life(spike.neuron)
            .is_some_and(|life| life.spikes_in(start_ns - SECOND..start_ns).is_empty());
        let verb = if does_sleep && is_rested { "woke and answered" } else { "answered" };
        let latency_ms = milliseconds(spike.time_ns - start_ns);
        return (
            format!("{came}. Neuron {} {verb} {latency_ms:.0} ms into it.", spike.neuron),
            Some(spike.neuron),
        );
    }
    if now_ns < end_ns {
        return (format!("{came}."), None);
    }
    let is_lasting = |event: &&firstsight_engine::network::Event| {
        event.kind == EventKind::Construct
            && history.life(event.neuron).is_some_and(|life| life.built_ns == Some(event.time_ns))
    };
    let built: Vec<u32> = history
        .events(start_ns..end_ns)
        .iter()
        .filter(is_lasting)
        .map(|event| event.neuron)
        .collect();
    let missed = if before.is_some() { "No neuron answered, and it" } else { "It" };
    (format!("{came}. {missed} built {}.", count_of(built.len(), "neuron")), built.last().copied())
}
