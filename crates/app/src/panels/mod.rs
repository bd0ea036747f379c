//! The window's layout, and a file for each panel.

mod answers;
mod curation;
mod dialogs;
mod experiments;
mod header;
mod learned;
mod listening;
mod live;
mod memory;
mod menus;
mod notices;
mod patterns;
mod top_bar;

use egui::{CentralPanel, Frame, Margin, Panel, Ui};

use super::choices::{Page, Tab};
use super::context::Context;
use super::message::Message;
use super::widgets;

/// The little that panels keep for themselves from frame to frame.
#[derive(Default)]
pub struct Panels {
    /// Wayland delivers no dropped files, so the window must not offer it there.
    pub takes_drops: bool,
    stage: live::Stage,
    dialogs: dialogs::Dialogs,
}

impl Panels {
    pub fn ui(&mut self, cx: &Context<'_>, ui: &mut Ui) {
        let (view, fill) = (cx.view, ui.visuals().panel_fill);
        let frame = |x, y| Frame::new().fill(fill).inner_margin(Margin::symmetric(x, y));
        Panel::top("top bar").frame(frame(8, 6)).show(ui, |ui| top_bar::top_bar_ui(cx, ui));
        if view.page == Page::Patterns {
            let list = Panel::left("found").frame(frame(12, 8)).resizable(false).exact_size(290.0);
            if cx.digest.gallery.is_some() {
                list.show(ui, |ui| patterns::side_ui(cx, ui));
            }
        } else if view.page == Page::Experiments {
            let form =
                Panel::left("experiment").frame(frame(12, 8)).resizable(false).exact_size(290.0);
            form.show(ui, |ui| experiments::form_ui(cx, ui));
        } else if view.maximised.is_none() && view.preferences.shows_controls {
            let controls = Panel::left("controls")
                .frame(frame(10, 8))
                .default_size(252.0)
                .size_range(232.0..=400.0);
            controls.show(ui, |ui| {
                live::runs_ui(cx, ui);
                cx.workspace.listening.iter().for_each(|it| listening::controls_ui(cx, ui, it));
                ui.separator();
                live::controls_ui(cx, ui);
            });
        }
        let timeline = Panel::bottom("timeline").frame(frame(10, 4)).resizable(true);
        if view.page != Page::Patterns {
            timeline
                .default_size(108.0)
                .size_range(100.0..=320.0)
                .show(ui, |ui| live::timeline_ui(cx, ui));
        }
        if view.page == Page::Live && view.maximised.is_none() && view.preferences.shows_neurons {
            let side = Panel::right("neurons")
                .frame(frame(10, 8))
                .default_size(316.0)
                .size_range(300.0..=480.0);
            side.show(ui, |ui| side_ui(cx, ui));
        }
        CentralPanel::no_frame().frame(frame(10, 6)).show(ui, |ui| {
            notices::notices_ui(cx, ui);
            live::tour_ui(cx, ui);
            match view.page {
                Page::Live => {
                    live::verdict_ui(cx, ui);
                    self.stage.ui(cx, ui);
                }
                Page::Patterns => patterns::plots_ui(cx, ui),
                Page::Experiments => experiments::results_ui(cx, ui),
            }
        });
        self.dialogs.ui(cx, ui.ctx(), self.takes_drops);
        drop_target_ui(cx, ui);
    }
}

fn side_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (of_labels, of_run) = if cx.session.run.offers().patterns {
        (
            (Tab::Patterns, "Labels", "What the patterns are scored against."),
            (Tab::Learned, "Learned", "The patterns that the learner has confirmed."),
        )
    } else {
        (
            (
                Tab::Patterns,
                "Answers",
                "How soon each pattern was learned, and what is scored against.",
            ),
            (
                Tab::Memory,
                "Memory",
                "What is remembered. Show a pattern once, or quiz the network.",
            ),
        )
    };
    let tabs = [
        (Tab::Neurons, "Neurons", "Each living neuron's scores."),
        of_labels,
        of_run,
        (Tab::Changes, "Changes", "This run's timed changes, to edit or remove."),
        (Tab::Compare, "Compare", "This run beside another."),
    ];
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (0.0, 4.0);
        cx.send_all(widgets::choice(ui, cx.view.tab, &tabs).map(Message::ShowTab));
    });
    ui.separator();
    match cx.view.tab {
        Tab::Neurons => {
            let share = if cx.view.focus.selected.is_some() { 0.3 } else { 0.88 };
            live::neurons_ui(cx, ui, share * ui.available_height());
            ui.separator();
            live::inspector_ui(cx, ui);
        }
        Tab::Patterns => answers::answers_ui(cx, ui),
        Tab::Memory => memory::memory_ui(cx, ui),
        Tab::Learned => learned::learned_ui(cx, ui),
        Tab::Changes => live::changes_ui(cx, ui),
        Tab::Compare => live::comparison_ui(cx, ui),
    }
}

fn drop_target_ui(cx: &Context<'_>, ui: &Ui) {
    ui.input(|input| {
        cx.send_all(
            input.raw.dropped_files.iter().map(|file| Message::Open(file.path().to_owned())),
        )
    });
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui
            .ctx()
            .layer_painter(egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("drop")));
        let (area, font) = (ui.ctx().content_rect(), egui::FontId::proportional(22.0));
        painter.rect_filled(area, 0, ui.visuals().panel_fill.gamma_multiply(0.85));
        let text = "Drop a spike file, its labels, a preset or a workspace";
        painter.text(
            area.center(),
            egui::Align2::CENTER_CENTER,
            text,
            font,
            ui.visuals().text_color(),
        );
    }
}
