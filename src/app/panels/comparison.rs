//! This run beside its rival, at the same moment.

use egui::{Grid, RichText, ScrollArea, Ui};

use crate::app::digest::{NeuronRow, Standings};
use crate::app::message::Message;
use crate::app::{App, theme, widgets};
use crate::figure::{Ink, pattern_label};
use crate::time::seconds;

pub fn comparison_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let session = &app.session;
    if session.is_comparing() {
        ui.horizontal(|ui| (ui.spinner(), ui.label("Running the static network…")));
        return;
    }
    let Some((rival, theirs)) = session.rival.as_ref().zip(app.digest.rival.as_ref()) else {
        widgets::hint(
            ui,
            "There is nothing to compare with yet. Rewind and move a slider to start a branch, or choose Compare with static.",
        );
        return;
    };
    ui.horizontal_wrapped(|ui| {
        let tip = "Make the other run the live one, and keep this one to compare with.";
        messages.extend(
            widgets::button(ui, &format!("Go to {}", rival.name), tip)
                .then_some(Message::SwitchToRival),
        );
        let end_ns = rival.run.history.end_ns();
        if end_ns > session.now_ns {
            let label = format!("Run to {:.0} s", seconds(end_ns));
            messages.extend(
                widgets::button(ui, &label, "Run as far as the other run went.")
                    .then_some(Message::CompareFutures(end_ns)),
            );
        }
        messages.extend(
            widgets::button(ui, "Drop", "Forget the other run.").then_some(Message::DropRival),
        );
    });
    let both = [&app.digest.ours, theirs];
    ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(11.5));
        Grid::new("comparison").striped(true).spacing([10.0, 1.0]).min_row_height(18.0).show(
            ui,
            |ui| {
                ui.label("");
                ui.label(RichText::new("this run").color(theme::ink(ui, Ink::Accent)));
                ui.label(RichText::new(&rival.name).color(theme::ink(ui, Ink::Contrast)));
                ui.end_row();
                scores_ui(ui, both);
                let settings = [(&session.run, both[0]), (&rival.run, both[1])]
                    .map(|(run, at)| run.preset.settings_at(at.time_ns));
                for (parameter, _) in
                    settings[0].differences(&settings[1]).filter(|_| !rival.is_static())
                {
                    row_ui(
                        ui,
                        parameter.label.into(),
                        settings.map(|settings| parameter.describe(parameter.get(&settings))),
                    );
                }
                ui.weak("Answered after");
                ui.end_row();
                for &(pattern, _) in both[0].patterns.iter().rev() {
                    let label = RichText::new(pattern_label(&session.run.history, pattern))
                        .color(theme::ink(ui, Ink::Pattern(pattern)));
                    let wait = |standings: &Standings| match standings
                        .patterns
                        .iter()
                        .find(|other| other.0 == pattern)
                    {
                        Some((_, learning)) => learning
                            .answer
                            .map_or(format!("not in {}", learning.occurrences), |a| {
                                (a.occurrence - 1).to_string()
                            }),
                        None => "–".to_owned(),
                    };
                    row_ui(ui, label, both.map(wait));
                }
            },
        );
        widgets::hint(
            ui,
            "Answered after: the occurrences that passed before a neuron answered the pattern.",
        );
    });
}

fn scores_ui(ui: &mut Ui, both: [&Standings; 2]) {
    let mean = |standings: &Standings, value: fn(&NeuronRow) -> f64| {
        standings.active().map(value).sum::<f64>() / standings.active().count().max(1) as f64
    };
    let learned = |standings: &Standings| {
        standings
            .successful()
            .map(|row| row.score.pattern)
            .collect::<std::collections::BTreeSet<_>>()
            .len()
    };
    let mut row =
        |label: &str, cell: &dyn Fn(&Standings) -> String| row_ui(ui, label.into(), both.map(cell));
    row("Time", &|standings| format!("{:.1} s", seconds(standings.time_ns)));
    row("Alive", &|standings| standings.growth.alive.to_string());
    row("Constructed", &|standings| standings.growth.constructed.to_string());
    row("Active", &|standings| standings.active().count().to_string());
    row("Successful", &|standings| standings.successful().count().to_string());
    row("Patterns covered", &|standings| learned(standings).to_string());
    row("Mean hits", &|standings| {
        format!("{:.0}%", 100.0 * mean(standings, |row| row.score.hit_share()))
    });
    row("Mean false alarms", &|standings| {
        format!("{:.2} Hz", mean(standings, |row| row.score.false_alarm_hz))
    });
}

fn row_ui(ui: &mut Ui, label: RichText, cells: [String; 2]) {
    ui.label(label);
    cells.into_iter().for_each(|cell| drop(ui.label(cell)));
    ui.end_row();
}
