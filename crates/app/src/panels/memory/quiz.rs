//! The last quiz: its score, and recall against age.

use egui::Ui;
use firstsight_base::time::seconds;

use crate::choices::Plot;
use crate::context::Context;
use crate::message::Message;
use crate::panels::header::header_ui;
use crate::widgets;
use crate::widgets::chart::chart_ui;

pub fn quiz_ui(cx: &Context<'_>, ui: &mut Ui) {
    let quiz = cx.digest.remembered.quiz.as_ref();
    header_ui(cx, ui, Plot::Recall, |ui| {
        cx.button(
            ui,
            "Quiz",
            "Present every pattern so far once, and count those that their own neurons answer (Q).",
            Message::Quiz,
        );
        if let Some(quiz) = quiz.filter(|quiz| quiz.span_ns.end > cx.session.now_ns) {
            cx.button(
                ui,
                "Skip to its end",
                "Run the rest of the quiz at top speed.",
                Message::RunTo(quiz.span_ns.end),
            );
        }
    });
    let Some((quiz, chart)) = quiz.zip(cx.digest.remembered.quiz_chart.as_ref()) else {
        return drop(widgets::hint(
            ui,
            "A quiz presents every pattern so far, and plots recall against age.",
        ));
    };
    let left = quiz.to_come;
    let state = if left > 0 {
        format!("; {left} to come")
    } else {
        format!(" at {:.1} s", seconds(quiz.span_ns.start))
    };
    ui.label(format!("{} of {} answered{state}", quiz.answered(), quiz.answers.len()))
        .on_hover_text("A pattern is answered if a neuron that was built during an earlier occurrence spikes in it.");
    chart_ui(ui, "Recall against age", chart, ui.available_height().clamp(120.0, 220.0), true);
}
