//! What the app has to tell the user, in strips above the plots.

use std::time::{Duration, Instant};

use egui::Ui;
use egui_material_icons::icons;
use firstsight_engine::simulation::Obstacle;
use firstsight_figure::Ink;

use crate::choices::Page;
use crate::context::Context;
use crate::message::Message;
use crate::view::{Remedy, Tone};
use crate::widgets::{self, theme};

/// A file that is read sooner than this is not mentioned.
const SLOW: Duration = Duration::from_millis(150);

pub fn notices_ui(cx: &Context<'_>, ui: &mut Ui) {
    standing_ui(cx, ui);
    for notice in cx.view.notices.current() {
        if let Some(expires) = notice.expires {
            ui.ctx().request_repaint_after(expires.saturating_duration_since(Instant::now()));
        }
        let (chosen, is_dismissed) =
            strip_ui(ui, notice.tone, &notice.text, notice.remedies.clone(), true);
        // Looking at what a notice tells of leaves its other remedies on offer.
        let is_done = chosen.as_ref().map_or(is_dismissed, |it| !matches!(it, Message::ShowTab(_)));
        cx.send_all(is_done.then(|| Message::Dismiss(notice.text.clone())));
        cx.send_all(chosen);
    }
}

/// Those that last as long as their cause.
fn standing_ui(cx: &Context<'_>, ui: &mut Ui) {
    let workspace = cx.workspace;
    let mut standing =
        |tone, text: String, remedies| cx.send_all(strip_ui(ui, tone, &text, remedies, false).0);
    if let Some(failure) = &cx.session.failure {
        standing(
            Tone::Error,
            format!("The simulation has stopped: {failure}"),
            vec![("Restart it", Message::Restart)],
        );
    }
    if let Some(failure) = workspace.keeping_failure() {
        standing(Tone::Error, format!("Your work is not being kept: {failure}"), Vec::new());
    }
    if let Some(listening) = &workspace.listening {
        if listening.run.is_none() {
            standing(
                Tone::News,
                format!(
                    "{} Its run begins with the first spike.",
                    listening.status.state.describe(&listening.source)
                ),
                Vec::new(),
            );
        }
        if listening.status.writing_failure.is_some() {
            standing(
                Tone::Error,
                "The stream's files are not being written. Learning and triggers go on.".to_owned(),
                Vec::new(),
            );
        }
    }
    if let Some(loading) = workspace.loading().filter(|loading| loading.began.elapsed() > SLOW) {
        standing(
            Tone::News,
            format!("Reading {}…", loading.name),
            vec![("Cancel", Message::CancelLoading)],
        );
    }
    let sparse =
        workspace.obstacle().filter(|obstacle| matches!(obstacle, Obstacle::TooSparse { .. }));
    let sparse = sparse.map(|obstacle| obstacle.explain() + " ").unwrap_or_default();
    let searched = workspace.dataset().and_then(|it| it.share_searched());
    if cx.view.page == Page::Patterns {
        // It shows the search itself, and no run.
    } else if let Some(share) = searched {
        let is_awaited = workspace.live().record.awaits_findings;
        let work = if is_awaited {
            "Choosing settings from the spikes alone"
        } else {
            "Looking for patterns"
        };
        standing(
            Tone::News,
            format!("{sparse}{work}… {:.0}%", 100.0 * share),
            vec![("Cancel", Message::CancelDiscovery)],
        );
    } else if !sparse.is_empty() {
        standing(
            Tone::Warning,
            sparse,
            vec![("Choose settings that suit it", Message::AddSuitedNetwork)],
        );
    }
    if workspace.loading().is_some() || searched.is_some() || cx.session.share_replayed().is_some()
    {
        ui.ctx().request_repaint_after(Duration::from_millis(200));
    }
}

/// Gives the remedy that was chosen, and whether the strip was dismissed.
fn strip_ui(
    ui: &mut Ui,
    tone: Tone,
    text: &str,
    remedies: Vec<Remedy>,
    can_dismiss: bool,
) -> (Option<Message>, bool) {
    let (icon, colour) = match tone {
        Tone::Error => (icons::ICON_ERROR, ui.visuals().error_fg_color),
        Tone::Warning => (icons::ICON_WARNING, ui.visuals().warn_fg_color),
        Tone::News => (icons::ICON_INFO, theme::ink(ui, Ink::Accent)),
    };
    let (mut chosen, mut is_dismissed) = (None, false);
    widgets::callout(ui, colour, |ui| {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), |ui| {
            is_dismissed = can_dismiss
                && widgets::icon_button(
                    ui,
                    icons::ICON_CLOSE,
                    "Dismiss",
                    "Dismiss this notice (Esc).",
                )
                .clicked();
            for (label, message) in remedies.into_iter().rev() {
                if ui.button(label).clicked() {
                    chosen = Some(message);
                }
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Min), |ui| {
                ui.label(icon.rich_text().size(16.0).color(colour));
                ui.vertical(|ui| {
                    ui.add_space(2.5);
                    ui.add(egui::Label::new(text).wrap().selectable(true));
                });
            });
        });
    });
    (chosen, is_dismissed)
}
