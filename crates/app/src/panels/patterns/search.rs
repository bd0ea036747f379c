//! What to ask of the next search, and its progress.

use egui::{Grid, Id, ProgressBar, Ui};
use firstsight_base::error::Result;
use firstsight_base::time::seconds;
use firstsight_discovery::Options;

use crate::context::Context;
use crate::gallery::Subject;
use crate::message::Message;
use crate::view::InputRows;
use crate::widgets;

pub fn search_ui(cx: &Context<'_>, ui: &mut Ui, subject: &Subject, searched: Option<f64>) {
    let Some(findings) = cx.workspace.dataset().and_then(|it| it.latest_findings()) else {
        return cx.button(
            ui,
            "Search",
            "Look for patterns in the spikes, with hindsight.",
            Message::SearchAgain,
        );
    };
    let options = findings.next_options();
    ui.add_enabled_ui(searched.is_none(), |ui| {
        Grid::new("search").num_columns(2).show(ui, |ui| form_ui(cx, ui, subject, options));
    });
    ui.horizontal(|ui| {
        if let Some(share) = searched {
            cx.button(
                ui,
                "Cancel",
                "Stop the search. The findings from before it stay.",
                Message::CancelDiscovery,
            );
            ui.add(ProgressBar::new(share as f32).show_percentage())
                .accessible_name("Search progress");
            return;
        }
        let tip =
            "Names and verdicts stay with the patterns that are found again. It can be undone.";
        cx.button(ui, "Search again", tip, Message::SearchAgain);
        if *options != findings.options {
            widgets::hint(ui, "to apply your changes");
        }
    });
}

fn form_ui(cx: &Context<'_>, ui: &mut Ui, subject: &Subject, options: &Options) {
    let field_ui = |ui: &mut Ui,
                    [name, tip]: [&str; 2],
                    present: String,
                    width: f32,
                    change: &dyn Fn(&mut Options, &str) -> Result<()>| {
        let (field, typed) = widgets::form_field(ui, Id::unique(name), &present, width);
        field.accessible_name(name).on_hover_text(tip);
        cx.send_all(typed.map(|text| {
            let mut options = options.clone();
            let outcome = change(&mut options, text.trim()).and_then(|()| options.check());
            outcome.map_or_else(
                |error| Message::Refuse(error.at(name)),
                |()| Message::AskOfNextSearch(options),
            )
        }));
    };
    let text =
        |length_ns: Option<i64>| length_ns.map(|it| seconds(it).to_string()).unwrap_or_default();
    let length = |text: &str| (!text.is_empty()).then(|| Options::parse_length(text)).transpose();
    ui.weak("Length");
    ui.horizontal(|ui| {
        let words = ["Least length", "Leave out shorter patterns. Empty allows any."];
        field_ui(ui, words, text(options.min_length_ns), 52.0, &|it, text| {
            length(text).map(|ns| it.min_length_ns = ns)
        });
        ui.weak("to");
        let words = ["Greatest length", "Look for no longer patterns. Empty allows any."];
        field_ui(ui, words, text(options.max_length_ns), 52.0, &|it, text| {
            length(text).map(|ns| it.max_length_ns = ns)
        });
        ui.weak("s");
    });
    ui.end_row();

    ui.weak("Leave out");
    let names = &subject.recording.names;
    let run = |inputs: &[u32]| match inputs {
        [first, .., last] => format!("{}-{}", names[*first as usize], names[*last as usize]),
        _ => names[inputs[0] as usize].clone(),
    };
    let runs: Vec<String> =
        options.left_out.chunk_by(|one, next| one + 1 == *next).map(run).collect();
    let words = ["Neurons to leave out", "Ids or ranges of ids, such as 3, 10-14."];
    field_ui(ui, words, runs.join(", "), 180.0, &|it, text| {
        let input = &cx.session.run.input;
        let parse = || InputRows::parse(text, input, &input.in_order(names.len()));
        it.left_out = if text.is_empty() { Vec::new() } else { parse()?.inputs };
        it.left_out.sort_unstable();
        Ok(())
    });
    ui.end_row();
}
