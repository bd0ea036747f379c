//! What the app has to tell the user, in a strip under the top bar.

use std::time::{Duration, Instant};

use egui::Ui;
use egui_material_icons::icons;

use super::message::Message;
use super::{App, theme, widgets};
use crate::error::Error;
use crate::figure::Ink;
use crate::simulation::Obstacle;

const MAX_NOTICES: usize = 3;
const NEWS_LIFE: Duration = Duration::from_secs(6);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Error,
    Warning,
    News,
}

struct Notice {
    kind: Kind,
    text: String,
    expires: Option<Instant>,
    remedy: Option<Remedy>,
}

/// A button's label, and what it asks for.
type Remedy = (&'static str, Message);

#[derive(Default)]
pub struct Notices(Vec<Notice>);

impl Notices {
    pub fn error(&mut self, error: &Error) {
        self.add(Kind::Error, error.to_string(), None, None);
    }

    pub fn warning(&mut self, text: impl Into<String>) {
        self.warning_with(text, None);
    }

    pub fn warning_with(&mut self, text: impl Into<String>, remedy: Option<Remedy>) {
        self.add(Kind::Warning, text.into(), None, remedy);
    }

    /// It stays until it is dismissed.
    pub fn lasting_news(&mut self, text: impl Into<String>, remedy: Option<Remedy>) {
        self.add(Kind::News, text.into(), None, remedy);
    }

    pub fn news(&mut self, text: impl Into<String>) {
        self.add(Kind::News, text.into(), Some(Instant::now() + NEWS_LIFE), None);
    }

    fn add(&mut self, kind: Kind, text: String, expires: Option<Instant>, remedy: Option<Remedy>) {
        self.0.retain(|notice| notice.text != text);
        self.0.drain(..(self.0.len() + 1).saturating_sub(MAX_NOTICES));
        self.0.push(Notice { kind, text, expires, remedy });
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

pub fn notices_ui(app: &mut App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let mut standing = |kind, text: String, remedies: Vec<Remedy>| {
        messages.extend(strip_ui(ui, kind, &text, remedies, false).0)
    };
    if let Some(failure) = &app.session.failure {
        standing(
            Kind::Error,
            format!("The simulation has stopped: {failure}"),
            vec![("Restart it", Message::Restart)],
        );
    }
    if app.recovery.as_ref().is_some_and(|recovery| recovery.orphan.is_some()) {
        let remedies =
            vec![("Restore", Message::RestoreLastRun), ("Discard", Message::DiscardLastRun)];
        standing(
            Kind::Warning,
            "firstsight did not close properly. The last run can be restored.".to_owned(),
            remedies,
        );
    }
    if let Some(opening) = app.opening.as_ref().filter(|opening| opening.is_slow()) {
        standing(
            Kind::News,
            format!("Reading {}…", opening.name()),
            vec![("Cancel", Message::CancelOpening)],
        );
    }
    let sparse = app.obstacle().filter(|obstacle| matches!(obstacle, Obstacle::TooSparse { .. }));
    let sparse = sparse.map(|obstacle| obstacle.explain() + " ").unwrap_or_default();
    if let Some(share) = app.discovering.share_done() {
        let work = if app.discovering.takes_settings {
            "Choosing settings from the spikes alone"
        } else {
            "Looking for patterns"
        };
        let text = format!("{sparse}{work}… {:.0}%", 100.0 * share);
        standing(Kind::News, text, vec![("Cancel", Message::CancelDiscovery)]);
    } else if !sparse.is_empty() {
        standing(Kind::Warning, sparse, vec![("Discover patterns", Message::Discover)]);
    }
    if app.opening.is_some() || app.discovering.share_done().is_some() {
        ui.ctx().request_repaint_after(Duration::from_millis(200));
    }
    app.notices.0.retain(|notice| {
        let left = notice.expires.map(|expires| expires.saturating_duration_since(Instant::now()));
        left.inspect(|&left| ui.ctx().request_repaint_after(left));
        if left == Some(Duration::ZERO) {
            return false;
        }
        let remedies = notice.remedy.iter().cloned().collect();
        let (chosen, is_dismissed) = strip_ui(ui, notice.kind, &notice.text, remedies, true);
        let stays = !is_dismissed && chosen.is_none();
        messages.extend(chosen);
        stays
    });
}

/// Gives the remedy that was chosen, and whether the strip was dismissed.
fn strip_ui(
    ui: &mut Ui,
    kind: Kind,
    text: &str,
    remedies: Vec<Remedy>,
    can_dismiss: bool,
) -> (Option<Message>, bool) {
    let (icon, colour) = match kind {
        Kind::Error => (icons::ICON_ERROR, ui.visuals().error_fg_color),
        Kind::Warning => (icons::ICON_WARNING, ui.visuals().warn_fg_color),
        Kind::News => (icons::ICON_INFO, theme::ink(ui, Ink::Accent)),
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
