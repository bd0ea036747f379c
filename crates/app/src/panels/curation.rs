//! What a card and the Patterns view both say of a pattern, and what can be done with it there.

use egui::{Id, ScrollArea, Ui};
use firstsight_base::time::seconds;
use firstsight_figure::patterns::marking_text;
use firstsight_pattern::{Agreement, Curation, Pattern, parse_slack};

use crate::choices::{Export, FileUse};
use crate::context::Context;
use crate::message::Message;
use crate::widgets;

pub fn verdict_ui(cx: &Context<'_>, ui: &mut Ui, pattern: &Pattern) {
    let curate = |curation| Message::Curate(pattern.number, curation);
    if !cx.workspace.can_curate(pattern.number) {
        return drop(widgets::hint(ui, "It can be named once the search has ended."));
    }
    ui.horizontal(|ui| {
        ui.weak("Name");
        let (id, present) =
            (Id::unique(("pattern name", pattern.number)), pattern.verdict.name.as_deref());
        let (field, typed) =
            widgets::form_field(ui, id, present.unwrap_or_default(), ui.available_width() - 8.0);
        field
            .accessible_name("Pattern name")
            .on_hover_text("Its name in the plots and the exports.");
        cx.send_all(typed.map(Curation::Rename).map(curate));
    });
    ui.horizontal(|ui| {
        if !pattern.stands() {
            return cx.button(
                ui,
                "Restore",
                "Make it a pattern of its own again.",
                curate(Curation::Restore),
            );
        }
        cx.button(
            ui,
            "Reject",
            "Leave it out of the plots, the scores and the exports.",
            curate(Curation::Reject),
        );
        let is_host =
            |it: &&Pattern| it.number != pattern.number && cx.workspace.can_curate(it.number);
        let hosts: Vec<&Pattern> = cx.workspace.listed.standing().filter(is_host).collect();
        let menu = |ui: &mut Ui| {
            ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
                for host in &hosts {
                    let tip = "That one gets its members and occurrences.";
                    cx.button(ui, &host.title(), tip, curate(Curation::MergeInto(host.number)));
                }
            });
        };
        let response = ui
            .add_enabled_ui(!hosts.is_empty(), |ui| ui.menu_button("Merge into", menu).response)
            .inner;
        response
            .on_hover_text("Count it as a part of another pattern.")
            .on_disabled_hover_text("There is no other pattern.");
    });
}

/// Why it does not stand, if it does not.
pub fn absence(pattern: &Pattern) -> Option<String> {
    let merged = pattern.verdict.merged_into.map(|host| format!("part of {host}"));
    merged.or(pattern.verdict.is_rejected.then(|| "rejected".to_owned()))
}

/// The label that it marks best in the span, if there are labels.
pub fn marking(
    cx: &Context<'_>,
    pattern: &Pattern,
    span_ns: std::ops::Range<i64>,
) -> Option<String> {
    let (labels, slack_ns) = (cx.workspace.shown_labels()?, cx.workspace.slack_ns());
    let best = Agreement::best(pattern.agreements(&labels.occurrences, span_ns, slack_ns));
    Some(marking_text(best.map(|(label, it)| (labels.name(label), it)), slack_ns))
}

/// A way to open labels, and their slack.
pub fn labels_ui(cx: &Context<'_>, ui: &mut Ui) {
    ui.horizontal(|ui| {
        let tip = "Known occurrences, as start_s,end_s,pattern. They only score.";
        if cx.workspace.dataset().is_some() {
            cx.button(ui, "Open labels…", tip, Message::ChooseFile(FileUse::OpenLabels));
        }
        if cx.workspace.shown_labels().is_none() {
            return;
        }
        ui.weak("Slack");
        let (field, typed) = widgets::form_field(
            ui,
            Id::unique("slack"),
            &seconds(cx.workspace.slack_ns()).to_string(),
            44.0,
        );
        field
            .accessible_name("Slack value")
            .on_hover_text("How far outside a label a pattern's occurrence still counts.");
        cx.send_all(
            typed.map(|text| parse_slack(&text).map_or_else(Message::Refuse, Message::SetSlack)),
        );
        ui.weak("s");
    });
}

pub fn learner_button(cx: &Context<'_>, ui: &mut Ui) {
    let tip = "Export learner.ron, with your names and verdicts, to start from on other spikes.";
    cx.button(ui, "Learner…", tip, Message::ChooseFile(FileUse::Save(Export::Learner)));
}
