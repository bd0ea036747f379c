//! File → Listen: where the spikes come from, and where triggers would go.

use egui::{DragValue, Grid, TextEdit, Ui};
use firstsight_workspace::listening::Plan;

use crate::context::Context;
use crate::listen_form::{ListenForm, SourceKind};
use crate::message::{Listen, Message};
use crate::widgets::{self, cancel_ui};

const LABEL_WIDTH: f32 = 124.0;

pub fn listen_ui(cx: &Context<'_>, ui: &mut Ui, shown: &ListenForm) {
    ui.set_width(500.0);
    let mut form = shown.clone();
    ui.heading("Listen to a running experiment");
    widgets::hint(
        ui,
        "The learner meets the stream cold. Every spike is written to disk as it comes.",
    );
    ui.add_space(6.0);
    let grid = |id| Grid::new(id).num_columns(2).min_col_width(LABEL_WIDTH).spacing([14.0, 8.0]);
    grid("source").show(ui, |ui| source_ui(ui, &mut form));
    ui.add_space(8.0);
    ui.label(widgets::title("Triggers"));
    widgets::hint(
        ui,
        "None is sent, and nothing connects here, until you arm one on a pattern's card.",
    );
    ui.add_space(2.0);
    grid("triggers").show(ui, |ui| triggers_ui(ui, &mut form));
    let refusal = form.rig().err();
    refusal
        .iter()
        .for_each(|error| drop(ui.colored_label(ui.visuals().warn_fg_color, error.to_string())));
    ui.add_space(8.0);
    cx.send_all(
        (form != *shown).then(|| Message::Listen(Listen::ShowForm(Some(Box::new(form.clone()))))),
    );
    ui.horizontal(|ui| {
        ui.add_enabled_ui(refusal.is_none(), |ui| {
            let (text, tip) = match form.kind {
                SourceKind::File => ("Choose a file…", "Choose the spike file, and play it."),
                _ => ("Listen", "Connect, or wait until the source is there."),
            };
            let form = Box::new(form);
            cx.send_all(
                widgets::primary_button(ui, text, tip)
                    .then(|| Message::Listen(Listen::Start(form.clone()))),
            );
            if form.kind == SourceKind::File {
                cx.button(
                    ui,
                    "Play the example",
                    "Play the example recording.",
                    Message::Listen(Listen::PlayExample(form)),
                );
            }
        });
        cancel_ui(ui);
    });
}

fn source_ui(ui: &mut Ui, form: &mut ListenForm) {
    ui.label("Source");
    let kinds = [
        (SourceKind::OpenEphys, "Open Ephys", "Its Event Broadcaster, set to JSON."),
        (
            SourceKind::Text,
            "Text over TCP",
            "A server that sends a line of time_s,neuron for each spike.",
        ),
        (SourceKind::File, "A file, as if live", "To try this without a rig."),
    ];
    form.kind =
        ui.horizontal(|ui| widgets::choice(ui, form.kind, &kinds)).inner.unwrap_or(form.kind);
    ui.end_row();
    match form.kind {
        SourceKind::OpenEphys => text_ui(
            ui,
            ["Event Broadcaster", "HOST:PORT", "Where Open Ephys sends its spikes."],
            &mut form.broadcaster,
        ),
        SourceKind::Text => {
            text_ui(ui, ["Server", "HOST:PORT", "Where the server listens."], &mut form.server)
        }
        SourceKind::File => {
            let speed =
                DragValue::new(&mut form.speed).range(ListenForm::SPEEDS).speed(0.1).suffix("×");
            number_ui(ui, ["Playing speed", "The file's seconds in a real one."], speed);
        }
    }
    let wait = DragValue::new(&mut form.wait_ms).range(0..=Plan::MAX_WAIT_MS).suffix(" ms");
    number_ui(
        ui,
        [
            "Wait for order",
            "How long to wait for spikes that come out of order; announcements are that much later.",
        ],
        wait,
    );
    let tip = "A learner.ron, a snapshot of the learner or a findings.json, whose patterns are known from the start.";
    text_ui(ui, ["Start from", "nothing", tip], &mut form.start_from);
    text_ui(
        ui,
        [
            "Keep spikes in",
            "the app's own folder",
            "Each stream gets a new folder inside this one.",
        ],
        &mut form.folder,
    );
}

fn triggers_ui(ui: &mut Ui, form: &mut ListenForm) {
    text_ui(
        ui,
        ["Network Events", "HOST:PORT", "Where Open Ephys takes requests for TTL pulses."],
        &mut form.network_events,
    );
    let rows = [
        (["Pulse length", "How long a line stays high."], &mut form.pulse_ms),
        (
            [
                "Least interval",
                "The least time between two pulses of one line, on the stream's clock.",
            ],
            &mut form.least_interval_ms,
        ),
        (
            ["Greatest age", "No pulse is sent for spikes that have waited longer than this."],
            &mut form.max_age_ms,
        ),
    ];
    for (words, value_ms) in rows {
        number_ui(ui, words, DragValue::new(value_ms).range(0..=600_000).suffix(" ms"));
    }
}

fn text_ui(ui: &mut Ui, [name, empty, tip]: [&str; 3], text: &mut String) {
    ui.label(name).on_hover_text(tip);
    let field = ui.add(TextEdit::singleline(text).hint_text(empty).desired_width(340.0));
    field.accessible_name(format!("{name} value")).on_hover_text(tip);
    ui.end_row();
}

fn number_ui(ui: &mut Ui, [name, tip]: [&str; 2], field: DragValue<'_>) {
    ui.label(name).on_hover_text(tip);
    ui.add(field).accessible_name(format!("{name} value")).on_hover_text(tip);
    ui.end_row();
}
