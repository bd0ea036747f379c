//! How soon each pattern was answered, with its switch; and what a recording's runs are scored against.

use egui::{RichText, ScrollArea, Ui};
use firstsight_base::preset::Action;
use firstsight_base::recording::PatternId;
use firstsight_engine::history::{ANSWER_STREAK, Learning};
use firstsight_figure::{Ink, pattern_label};
use firstsight_workspace::Dataset;

use super::curation::labels_ui;
use super::live::obstacle_ui;
use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, count_of, theme};

const MAX_LABELS: usize = 12;

pub fn answers_ui(cx: &Context<'_>, ui: &mut Ui) {
    let standings = &cx.digest.ours;
    let is_waiting = |(pattern, learning): &(PatternId, Learning)| {
        pattern.added_index().is_some() && learning.answered_by.is_none()
    };
    if standings.patterns.iter().any(is_waiting) && !cx.view.preferences.shows_controls {
        obstacle_ui(cx, ui, &cx.session.settings());
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if let Some(dataset) = cx.workspace.dataset() {
            dataset_ui(cx, ui, dataset);
            ui.separator();
        } else if cx.workspace.shown_labels().is_some() {
            widgets::hint(ui, "The cards count hits on the TTL events. Short pulses need some slack.");
            labels_ui(cx, ui);
        }
        if cx.session.run.is_self_scored() {
            widgets::hint(ui, "The plots hold the learner against its own patterns. That proves nothing.");
        }
        if cx.session.run.offers().patterns {
            return;
        }
        widgets::hint(ui, format!("A neuron answers a pattern once it hits {ANSWER_STREAK} occurrences running, with no spike in between."));
        if standings.patterns.is_empty() {
            widgets::hint(
                ui,
                standings.latency.empty_note(&cx.session.run.history).unwrap_or_default(),
            );
        }
        for &(pattern, learning) in &standings.patterns {
            ui.separator();
            ui.horizontal(|ui| {
                switch_ui(cx, ui, pattern);
                ui.weak(count_of(learning.occurrences, "occurrence"));
            });
            let successful = standings.successful().filter(|row| row.score.pattern == Some(pattern));
            let successful = standings.if_telling(successful.count());
            ui.label(
                RichText::new(format!(
                    "{} Successful neurons {}: {successful}.",
                    describe(learning),
                    standings.window_text()
                ))
                .size(11.5),
            );
            if let Some(latest) = latest_answer(cx, pattern) {
                widgets::hint(ui, latest);
            }
        }
    });
}

fn switch_ui(cx: &Context<'_>, ui: &mut Ui, pattern: PatternId) {
    let run = &cx.session.run;
    let label = widgets::title(pattern_label(&run.history, pattern))
        .color(theme::ink(ui, Ink::Pattern(pattern)));
    if !run.input.is_generated() || pattern.shown_index().is_some() {
        ui.label(label);
        return;
    }
    let name = pattern.generated_name();
    let switches = run.preset.changes_until(cx.session.now_ns).iter().rev().find_map(|change| {
        match &change.action {
            Action::SwitchPattern { name: other, on } if *other == name => Some(*on),
            _ => None,
        }
    });
    let mut on = switches.unwrap_or(true);
    if ui
        .checkbox(&mut on, label)
        .on_hover_text("Switch it off, and later on again, to see whether it is forgotten.")
        .changed()
    {
        cx.send(Message::Act(Action::SwitchPattern { name, on }));
    }
}

fn describe(Learning { answered_by, chances, while_stopped, is_cut, .. }: Learning) -> String {
    let stopped = (while_stopped > 0)
        .then(|| format!(", not counting {while_stopped} while construction was stopped"));
    let (chances, stopped) = (count_of(chances, "occurrence"), stopped.unwrap_or_default());
    match answered_by {
        Some(neuron) if is_cut => {
            format!("Neuron {neuron} answers it; its first occurrences are before the history.")
        }
        Some(neuron) => format!("Neuron {neuron} answered after {chances}{stopped}."),
        None => format!("No neuron has answered it in {chances}{stopped}."),
    }
}

/// The findings and each set of labels, of which one is what runs are scored against.
fn dataset_ui(cx: &Context<'_>, ui: &mut Ui, dataset: &Dataset) {
    let source_ui = |ui: &mut Ui, index: Option<usize>, text: String| {
        let radio = ui.radio(dataset.scored_by == index, widgets::title(text));
        cx.send_all(
            radio
                .on_hover_text("Score the neurons against these.")
                .clicked()
                .then_some(Message::ScoreBy(index)),
        );
    };
    source_ui(ui, None, "Found in the spikes".to_owned());
    let found = count_of(dataset.searched_patterns().standing().count(), "pattern");
    let words = match dataset.findings() {
        _ if cx.session.run.offers().patterns => "The learner's own patterns.".to_owned(),
        None if dataset.share_searched().is_some() => "The search is under way.".to_owned(),
        None => "It has not been searched. The Patterns view does that.".to_owned(),
        Some(_) => format!("The search's {found}, as the Patterns view has them."),
    };
    widgets::hint(ui, words);
    for (index, set) in dataset.label_sets.iter().enumerate() {
        ui.horizontal(|ui| {
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let unload = ui.button("Unload").accessible_name(format!("Unload {}", set.name()));
                cx.send_all(
                    unload
                        .on_hover_text("Take these labels away; it can be undone.")
                        .clicked()
                        .then_some(Message::UnloadLabels(index)),
                );
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    source_ui(ui, Some(index), set.name())
                });
            });
        });
        for (id, name) in (0..).zip(&set.labels.names).take(MAX_LABELS) {
            let count = set.labels.occurrences.iter().filter(|it| it.pattern.0 == id).count();
            ui.horizontal_wrapped(|ui| {
                let name = RichText::new(firstsight_base::error::excerpt(name)).size(11.5);
                ui.label(name.color(theme::ink(ui, Ink::Pattern(PatternId(id)))));
                ui.label(RichText::new(count_of(count, "occurrence")).size(11.5));
            });
        }
        if set.labels.names.len() > MAX_LABELS {
            widgets::hint(ui, format!("and {} more", set.labels.names.len() - MAX_LABELS));
        }
    }
    labels_ui(cx, ui);
}

/// Whether it is still known: who spiked in its last whole occurrence.
fn latest_answer(cx: &Context<'_>, pattern: PatternId) -> Option<String> {
    let (history, now_ns) = (&cx.session.run.history, cx.digest.ours.time_ns);
    let last = history
        .occurrences(i64::MIN..now_ns)
        .rev()
        .take(2000)
        .find(|o| o.pattern == pattern && o.end_ns <= now_ns)?;
    let spikes = history
        .events(
            last.start_ns
                ..last.end_ns
                    + firstsight_base::time::from_milliseconds(
                        cx.session.settings().scoring.grace_ms,
                    ),
        )
        .iter()
        .filter(|event| event.kind == firstsight_engine::network::EventKind::Spike)
        .count();
    Some(format!(
        "Last at {:.2} s, with {}.",
        firstsight_base::time::seconds(last.start_ns),
        count_of(spikes, "output spike")
    ))
}
