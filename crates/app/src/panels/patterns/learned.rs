//! What the live run has learned in one pass, beside what the search found.

use egui::{RichText, Ui};
use firstsight_base::time::seconds;
use firstsight_discovery::Agreement;
use firstsight_figure::Ink;

use crate::context::Context;
use crate::gallery::Subject;
use crate::message::Message;
use crate::widgets::{self, theme};

pub fn learned_ui(cx: &Context<'_>, ui: &mut Ui, Subject { findings, knowledge, .. }: &Subject) {
    ui.separator();
    if !cx.session.run.preset.settings.learner.on {
        let tip = "Add a run of the learner that needs no hindsight, to compare with the search.";
        return cx.button(ui, "Learn in one pass", tip, Message::Learn);
    }
    ui.label(widgets::title(format!("Learned live, by {:.0} s", seconds(cx.session.now_ns))));
    let mut found = findings.labels();
    found.names = (0..found.names.len()).map(|place| findings.title(place)).collect();
    found.occurrences.retain(|it| it.start_ns < cx.session.now_ns);
    for pattern in &knowledge.patterns {
        let best = Agreement::with_best_label(&pattern.detections_ns(), &found, 0);
        let words = match best.filter(|it| it.1.precision >= 0.5) {
            Some((name, it)) => format!("marks {:.0}% of {name}", 100.0 * it.recall),
            None => "is none of the search's".to_owned(),
        };
        ui.horizontal(|ui| {
            let colour = theme::ink(ui, Ink::Pattern(pattern.id()));
            ui.label(widgets::title(format!("live {}", pattern.number)).color(colour));
            ui.add(egui::Label::new(RichText::new(words).size(11.5)).truncate());
        });
    }
    knowledge.patterns.is_empty().then(|| widgets::hint(ui, "Nothing is confirmed yet."));
    if let Some(end_ns) = cx.session.run.end_ns().filter(|_| !cx.session.is_at_end()) {
        cx.button(
            ui,
            "Hear the rest",
            "Run the learner to the end at top speed.",
            Message::RunTo(end_ns),
        );
    }
}
