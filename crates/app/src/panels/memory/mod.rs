//! The Memory tab: how many neurons sleep, what they remember, and tests of that.

mod map;
mod quiz;
mod showing;

use egui::{ProgressBar, ScrollArea, Ui};
use firstsight_engine::network::Census;
use firstsight_figure::Ink;

use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, theme};

pub fn memory_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (session, height) = (cx.session, ui.available_height());
    ScrollArea::vertical().id_salt("memory").auto_shrink(false).show(ui, |ui| {
        counts_ui(cx, ui);
        let is_generated = session.run.input.is_generated();
        if let Some(census) = &session.census {
            budget_ui(cx, ui, census);
        } else if !session.run.preset.settings.memory.sleep {
            widgets::hint(
                ui,
                "No neuron sleeps in this run, so a pattern is kept only if it soon comes back.",
            );
            if is_generated {
                cx.button(
                    ui,
                    "Open lifelong",
                    LIFELONG_TIP,
                    Message::open_lifelong(session.run.preset.seed),
                );
            }
        }
        ui.separator();
        if is_generated {
            showing::showing_ui(cx, ui);
            ui.separator();
        }
        map::map_ui(cx, ui, (height - 400.0).clamp(130.0, 320.0));
        if is_generated {
            ui.separator();
            quiz::quiz_ui(cx, ui);
        }
    });
}

pub const LIFELONG_TIP: &str =
    "Add a run whose neurons sleep in memory, and wake when their pattern comes.";

fn counts_ui(cx: &Context<'_>, ui: &mut Ui) {
    let session = cx.session;
    let alive = session.run.history.growth(session.now_ns).alive as usize;
    let is_unknown = session.census.is_none() && session.run.preset.settings.memory.sleep;
    let awake = session
        .census
        .as_ref()
        .map_or(if is_unknown { 0 } else { alive }, |census| census.awake.len());
    let counts = [
        (awake, "awake", theme::ink(ui, Ink::Accent), "Neurons that are being simulated."),
        (
            alive.saturating_sub(awake),
            "asleep",
            ui.visuals().text_color(),
            "Neurons in memory, which are only held against the input.",
        ),
        (
            cx.digest.remembered.kept,
            "kept",
            theme::success(ui),
            "Of both, those that have passed their trial.",
        ),
    ];
    ui.columns_const(|columns: &mut [Ui; 3]| {
        for (ui, (count, name, colour, tip)) in columns.iter_mut().zip(counts) {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.label(widgets::title(count.to_string()).size(21.0).color(colour)).on_hover_text(tip);
            widgets::caption(ui, name).on_hover_text(tip);
        }
    });
}

fn budget_ui(cx: &Context<'_>, ui: &mut Ui, census: &Census) {
    let (used_mb, budget_mb) =
        (census.used_bytes as f64 / 1e6, cx.session.settings().memory.budget_mb);
    let colour = if census.crowded_out > 0 {
        ui.visuals().warn_fg_color
    } else {
        theme::ink(ui, Ink::Accent)
    };
    ui.add(ProgressBar::new((used_mb / budget_mb) as f32).desired_height(4.0).fill(colour));
    let forgotten =
        (census.crowded_out > 0).then(|| format!("; {} forgotten to fit", census.crowded_out));
    widgets::caption(
        ui,
        format!("{used_mb:.1} of {budget_mb} MB{}", forgotten.unwrap_or_default()),
    )
    .on_hover_text(
        "At the budget, the neurons that have gone longest without a spike are forgotten.",
    );
}
