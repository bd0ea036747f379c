//! The words of the tour.

use egui::Ui;
use firstsight_base::time;
use firstsight_figure::Ink;

use crate::choices::Direction;
use crate::context::Context;
use crate::message::Message;
use crate::view::{Hero, Tour};
use crate::widgets::{self, theme};

fn words(cx: &Context<'_>, step: usize, hero: Option<Hero>) -> (&'static str, String) {
    let settings = cx.session.settings();
    let (number, wait_ms) = hero
        .map_or((0, 0.0), |hero| (hero.number, time::milliseconds(hero.answer_ns - hero.built_ns)));
    match step {
        0 => ("The input looks like noise", format!("{} inputs are firing. Neither their spikes nor their rate shows anything that repeats.", settings.input.count)),
        1 => ("Here are the patterns", format!("Now and then some inputs replay the same {} ms, coloured here. The network is never told when.", settings.input.segment_ms)),
        2 => ("The proxy fires", "The proxy listens to every input alike. When no neuron has answered for a while, its potential reaches the threshold.".to_owned()),
        3 => ("A neuron is built", format!("Neuron {number} gets weight 1 from the {} inputs that fired last (ringed), and 0 from the rest.", settings.construction.total_weight)),
        4 => ("It answers the next occurrence", format!("It was built during a pattern, and {wait_ms:.0} ms later it fires in that pattern's next band: learned at first sight.")),
        5 => ("Passed, or cancelled", format!("A new neuron is on trial, and has passed once it has spiked {} times: then it is kept. If another neuron fires within {} ms of its birth, that input is known already, and it is cancelled (○).", settings.pruning.min_spikes, settings.construction.cancel_window_ms)),
        _ => ("The others are pruned", format!("Those built on noise stay silent, and after {} s they are removed (×). Try New pattern, or the sliders: the curve under each shows what its other values would do. Or see the same done on sparse spikes, like those of a recording.", time::seconds(settings.trial_ns()))),
    }
}

pub fn tour_ui(cx: &Context<'_>, ui: &mut Ui) {
    let Some(Tour { step, hero }) = cx.view.tour else { return };
    let (heading, text) = words(cx, step, hero);
    let can_go_on = step + 1 < Tour::FIRST_HERO_STEP || hero.is_some();
    let is_enter = ui.memory(|memory| memory.focused().is_none())
        && cx.view.dialog.is_none()
        && ui.input(|input| input.key_pressed(egui::Key::Enter));
    widgets::callout(ui, theme::ink(ui, Ink::Accent), |ui| {
        ui.horizontal(|ui| {
            ui.label(widgets::title(heading).size(14.0));
            ui.weak(format!("{} of {}", step + 1, Tour::STEPS));
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let next = ui.add_enabled(
                    can_go_on,
                    egui::Button::new(if step + 1 == Tour::STEPS { "Finish" } else { "Next" })
                        .selected(true),
                );
                let next = next
                    .on_hover_text("Go on (Enter).")
                    .on_disabled_hover_text("Waiting for a neuron to learn a pattern.");
                cx.send_all(
                    (next.clicked() || is_enter && can_go_on)
                        .then_some(Message::TourStep(Direction::Forward)),
                );
                if step + 1 == Tour::STEPS {
                    let tip = "Watch an example recording's patterns being learned in one pass.";
                    cx.button(ui, "Now on a recording", tip, Message::OpenExample);
                }
                cx.send_all(
                    (step > 0 && widgets::button(ui, "Back", "See the last step again."))
                        .then_some(Message::TourStep(Direction::Back)),
                );
                cx.send_all(
                    widgets::button(ui, "Skip tour", "Help has the tour, for later (Esc).")
                        .then_some(Message::EndTour),
                );
            });
        });
        ui.label(text);
    });
}
