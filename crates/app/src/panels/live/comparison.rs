//! The live run beside another: their scores at the same moment, and the settings that differ.

use egui::{Grid, RichText, ScrollArea, Ui};
use firstsight_base::time::seconds;
use firstsight_figure::{Ink, pattern_label};
use firstsight_live::Run;
use firstsight_workspace::gestures;

use crate::context::Context;
use crate::digest::{NeuronRow, Standings};
use crate::message::Message;
use crate::widgets::{self, count_of, theme};

pub fn comparison_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (workspace, session) = (cx.workspace, cx.session);
    let Some((rival, theirs)) = workspace.rival.as_ref().zip(cx.digest.rival.as_ref()) else {
        return choices_ui(cx, ui);
    };
    let (id, runs, both) =
        (rival.id, [&session.run, &rival.session.run], [&cx.digest.ours, theirs]);
    ui.horizontal_wrapped(|ui| {
        cx.button(
            ui,
            &format!("Go to {id}"),
            "Make the other run the live one, and compare it with this.",
            Message::SwitchTo(id),
        );
        let end_ns = runs[1].history.end_ns().min(runs[0].end_ns().unwrap_or(i64::MAX));
        if end_ns > session.now_ns + cx.view.focus.span_ns {
            let label = format!("Run to {:.0} s", seconds(end_ns));
            cx.button(
                ui,
                &label,
                "Run as far as the other run went.",
                Message::CompareFutures(end_ns),
            );
        } else if !rival.is_following {
            let label = format!("Run {id} up to here");
            cx.button(
                ui,
                &label,
                "Simulate the other run on to the present.",
                Message::CompareFutures(session.now_ns),
            );
        }
        cx.button(
            ui,
            "End",
            "End the comparison; both runs stay in the list.",
            Message::EndComparison,
        );
    });
    let is_answering = runs.iter().all(|it| !it.offers().patterns);
    ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(11.5));
        let grid = Grid::new("comparison").striped(true).spacing([10.0, 1.0]).min_row_height(18.0);
        grid.min_col_width(62.0).max_col_width(130.0).show(ui, |ui| {
            ui.label(widgets::title("What differs"));
            ui.label(widgets::title(workspace.live().record.id.to_string()).color(theme::ink(ui, Ink::Accent)));
            ui.label(widgets::title(id.to_string()).color(theme::ink(ui, Ink::Contrast)));
            ui.end_row();
            differences_ui(ui, runs, both);
            heading_ui(ui, "Scores");
            scores_ui(ui, both);
            if is_answering {
                heading_ui(ui, "Answered after");
                answers_ui(ui, runs, both);
            }
        });
        if !is_answering {
            return;
        }
        widgets::hint(ui, "Answered after: the occurrences that passed before a neuron answered the pattern, while one could be built.");
    });
}

fn choices_ui(cx: &Context<'_>, ui: &mut Ui) {
    widgets::hint(
        ui,
        "Choose a run to show beside the live one. Rewind and move a slider to add a branch.",
    );
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for entry in cx
            .workspace
            .runs()
            .iter()
            .filter(|entry| entry.record.id != cx.workspace.live().record.id)
        {
            let button = ui
                .add(egui::Button::new(entry.title()).truncate())
                .on_hover_text(&entry.record.description);
            cx.send_all(button.clicked().then_some(Message::CompareWith(entry.record.id)));
        }
        if cx.session.run.offers().weights {
            let tip = "Add a run of nine random neurons with STDP alone, on the same input (C).";
            cx.button(ui, "The static network", tip, Message::CompareWithStatic);
        }
    });
}

fn heading_ui(ui: &mut Ui, text: &str) {
    ui.label(widgets::title(text));
    ui.end_row();
}

/// The settings are those at the moment on view.
fn differences_ui(ui: &mut Ui, runs: [&Run; 2], both: [&Standings; 2]) {
    let input = |run: &Run| {
        run.preset.recording.as_ref().map_or("generated".to_owned(), |_| run.preset.source_name())
    };
    let learned = |run: &Run| {
        run.preset.learned.as_ref().map_or(0, |learned| learned.neurons.len()).to_string()
    };
    let mut rows = vec![
        ("Input", runs.map(input)),
        ("Seed", runs.map(|run| run.preset.seed.to_string())),
        ("Neurons carried over", runs.map(learned)),
    ];
    rows.retain(|(_, cells)| cells[0] != cells[1]);
    let settings = [0, 1].map(|side| runs[side].preset.settings_at(both[side].time_ns));
    for (parameter, _) in settings[0].differences(&settings[1]) {
        rows.push((
            parameter.label,
            settings.map(|it| parameter.describe(parameter.get(&it) * parameter.stretch(&it))),
        ));
    }
    if let Some(from_ns) = runs[0].preset.first_difference_ns(&runs[1].preset.changes) {
        let later = |run: &Run| {
            let is_later = |gesture: &&std::ops::Range<usize>| {
                run.preset.changes[gesture.end - 1].at_ns >= from_ns
            };
            count_of(gestures(&run.preset).iter().filter(is_later).count(), "change")
        };
        row_ui(ui, format!("From {:.2} s on", seconds(from_ns)).into(), runs.map(later));
    } else if rows.is_empty() {
        rows.push(("Nothing", Default::default()));
    }
    rows.into_iter().for_each(|(label, cells)| row_ui(ui, label.into(), cells));
}

fn answers_ui(ui: &mut Ui, runs: [&Run; 2], both: [&Standings; 2]) {
    let is_same_input = match runs.map(|run| run.input.recording()) {
        [Some(ours), Some(theirs)] => std::sync::Arc::ptr_eq(ours, theirs),
        _ => {
            runs.iter().all(|it| it.input.is_generated())
                || runs.iter().all(|it| it.input.tape().is_some())
        }
    };
    for &(pattern, _) in both[0].patterns.iter().rev() {
        let label = RichText::new(pattern_label(&runs[0].history, pattern))
            .color(theme::ink(ui, Ink::Pattern(pattern)));
        let wait = |side: usize| match both[side].patterns.iter().find(|other| other.0 == pattern) {
            Some((_, learning)) if learning.is_cut => "unknown".to_owned(),
            Some((_, learning)) if learning.answered_by.is_some() => learning.chances.to_string(),
            Some((_, learning)) => format!("not in {}", learning.chances),
            None => "–".to_owned(),
        };
        row_ui(ui, label, [wait(0), if is_same_input { wait(1) } else { "–".to_owned() }]);
    }
}

fn scores_ui(ui: &mut Ui, both: [&Standings; 2]) {
    let mean = |standings: &Standings, value: fn(&NeuronRow) -> f64| {
        let count =
            Some(standings.active().count()).filter(|&count| count > 0 && standings.can_score)?;
        Some(standings.active().map(value).sum::<f64>() / count as f64)
    };
    let scored = |standings: &Standings, count: usize| {
        if standings.can_score { standings.if_telling(count) } else { "–".to_owned() }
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
    row("At", &|standings| format!("{:.1} s", seconds(standings.time_ns)));
    row("Over the last", &|standings| format!("{:.1} s", standings.window_s));
    row("Alive", &|standings| standings.growth.alive.to_string());
    row("Constructed", &|standings| standings.growth.constructed.to_string());
    row("Active", &|standings| standings.active().count().to_string());
    row("Successful", &|standings| scored(standings, standings.successful().count()));
    row("Patterns covered", &|standings| scored(standings, learned(standings)));
    row("Mean hits", &|standings| {
        mean(standings, |row| row.score.hit_share())
            .map_or("–".to_owned(), |share| format!("{:.0}%", 100.0 * share))
    });
    row("Mean false alarms", &|standings| {
        mean(standings, |row| row.score.false_alarm_hz)
            .map_or("–".to_owned(), |hz| format!("{hz:.*} Hz", standings.false_alarm_decimals))
    });
}

fn row_ui(ui: &mut Ui, label: RichText, cells: [String; 2]) {
    ui.label(label);
    cells.into_iter().for_each(|cell| drop(ui.label(cell)));
    ui.end_row();
}
