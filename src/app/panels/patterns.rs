//! How soon each pattern was answered, and switches to take patterns away and bring them back.

use egui::{RichText, ScrollArea, Ui};

use super::controls::obstacle_ui;
use crate::app::message::Message;
use crate::app::{App, theme, widgets};
use crate::figure::{Ink, pattern_label};
use crate::history::{ANSWER_STREAK, Learning};
use crate::input::PatternId;
use crate::preset::Action;

pub fn patterns_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let standings = &app.digest.ours;
    widgets::hint(
        ui,
        format!(
            "A neuron answers a pattern once it hits {ANSWER_STREAK} occurrences running, with no spike in between."
        ),
    );
    if standings
        .patterns
        .iter()
        .any(|(pattern, learning)| pattern.added_index().is_some() && learning.answer.is_none())
    {
        ui.push_id("obstacle", |ui| obstacle_ui(app, ui, &app.session.settings(), messages));
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        if standings.patterns.is_empty() {
            widgets::hint(
                ui,
                app.digest.latency.empty_note(&app.session.run.history).unwrap_or_default(),
            );
        }
        for &(pattern, learning) in &standings.patterns {
            ui.separator();
            ui.horizontal(|ui| {
                switch_ui(app, ui, pattern, messages);
                ui.weak(format!("{} occurrences", learning.occurrences));
            });
            let successful =
                standings.successful().filter(|row| row.score.pattern == Some(pattern)).count();
            ui.label(
                RichText::new(format!(
                    "{} Successful neurons now: {successful}.",
                    describe(learning)
                ))
                .size(11.5),
            );
            if let Some(latest) = latest_answer(app, pattern) {
                widgets::hint(ui, latest);
            }
        }
    });
}

fn switch_ui(app: &App, ui: &mut Ui, pattern: PatternId, messages: &mut Vec<Message>) {
    let run = &app.session.run;
    let label = widgets::title(pattern_label(&run.history, pattern))
        .color(theme::ink(ui, Ink::Pattern(pattern)));
    if run.input.recording().is_some() {
        ui.label(label);
        return;
    }
    let name = pattern.generated_name();
    let switches =
        run.preset.changes_until(app.session.now_ns).iter().rev().find_map(|change| match &change
            .action
        {
            Action::SwitchPattern { name: other, on } if *other == name => Some(*on),
            _ => None,
        });
    let mut on = switches.unwrap_or(true);
    if ui
        .checkbox(&mut on, label)
        .on_hover_text("Switch it off, and later on again, to see whether it is forgotten.")
        .changed()
    {
        messages.push(Message::Act(Action::SwitchPattern { name, on }));
    }
}

fn describe(learning: Learning) -> String {
    match learning.answer {
        Some(answer) if answer.occurrence == 2 => {
            format!("Neuron {} answered after 1 occurrence.", answer.neuron)
        }
        Some(answer) => format!(
            "Neuron {} answered after {} occurrences.",
            answer.neuron,
            answer.occurrence - 1
        ),
        None => "No neuron has answered it yet.".to_owned(),
    }
}

/// Whether it is still known: who spiked in its last whole occurrence.
fn latest_answer(app: &App, pattern: PatternId) -> Option<String> {
    let (history, now_ns) = (&app.session.run.history, app.digest.ours.time_ns);
    let last = history
        .occurrences(i64::MIN..now_ns)
        .rev()
        .take(2000)
        .find(|o| o.pattern == pattern && o.end_ns <= now_ns)?;
    let spikes = history
        .events(last.start_ns..last.end_ns)
        .iter()
        .filter(|event| event.kind == crate::EventKind::Spike)
        .count();
    Some(format!(
        "Last at {:.2} s, with {spikes} output spikes.",
        crate::time::seconds(last.start_ns)
    ))
}
