//! A first look, told with a neuron that the running simulation has really built.

use egui::Ui;

use super::message::Message;
use super::navigate::Direction;

use super::{App, theme, widgets};
use crate::error::Result;
use crate::figure::Ink;
use crate::history::Life;
use crate::input::Input;
use crate::live::{Pace, Run};
use crate::preset::{Preset, Trigger};
use crate::simulation::Setup;
use crate::time::{self, MS};

const STEPS: usize = 6;
/// The first that needs a neuron to tell of.
const FIRST_HERO_STEP: usize = 2;

pub struct Tour {
    step: usize,
    hero: Option<Hero>,
}

/// Built during an occurrence, it answered the very next one.
#[derive(Clone, Copy)]
struct Hero {
    number: u32,
    built_ns: i64,
    answer_ns: i64,
}

impl Hero {
    fn find(run: &Run) -> Option<Self> {
        let history = &run.history;
        let candidate = |life: &Life| {
            // An early one would have nothing before it on the screen.
            let built_ns =
                life.built_ns.filter(|&built_ns| built_ns > history.start_ns() + 100 * MS)?;
            let cradle = history.occurrences_at(built_ns, 0).next()?;
            let next = history
                .occurrences(cradle.end_ns..history.end_ns())
                .find(|next| next.pattern == cradle.pattern)?;
            let answer_ns = *life
                .spikes_ns
                .first()
                .filter(|spike_ns| (next.start_ns..next.end_ns).contains(spike_ns))?;
            (life.spikes_ns.len() >= 2).then_some(Self { number: life.number, built_ns, answer_ns })
        };
        history.alive(history.end_ns()).into_iter().find_map(candidate)
    }
}

impl Tour {
    pub fn suits(setup: &Setup) -> bool {
        setup.checkpoint.time_ns() == 0
            && setup.input.recording().is_none()
            && setup.preset().settings.construction.trigger == Trigger::Proxy
    }

    /// On the live run if it can show the way, and otherwise on the paper's.
    pub fn start(app: &mut App) -> Result<()> {
        if app.session.run.input.recording().is_some()
            || app.session.settings().construction.trigger != Trigger::Proxy
        {
            app.start(&Setup::new(Preset::default(), Input::Generated)?);
        }
        (app.view.shows_experiments, app.view.maximised) = (false, None);
        app.tour = Some(Self { step: 0, hero: None });
        stage(app, 0, None);
        Ok(())
    }

    pub fn turn(app: &mut App, direction: Direction) -> Result<()> {
        let Some(tour) = &mut app.tour else { return Ok(()) };
        tour.step = tour.step.saturating_add_signed(direction.sign() as isize);
        let (step, hero) = (tour.step, tour.hero);
        if step == STEPS {
            return Self::end(app);
        }
        stage(app, step, hero);
        Ok(())
    }

    pub fn end(app: &mut App) -> Result<()> {
        app.tour = None;
        stage(app, 1, None);
        app.prefer(|preferences| preferences.has_seen_tour = true)
    }
}

fn stage(app: &mut App, step: usize, hero: Option<Hero>) {
    let settings = app.session.settings();
    let (usual_ns, tau_ns) = (app.view.usual_span_ns, settings.membrane_tau_ns());
    app.select(hero.map(|hero| hero.number).filter(|_| (3..5).contains(&step)));
    (app.view.shows_patterns, app.view.shows_potential) = (step > 0, (2..5).contains(&step));
    let Some(Hero { built_ns, answer_ns, .. }) = hero.filter(|_| step >= FIRST_HERO_STEP) else {
        app.view.span_ns = usual_ns;
        app.session.set_pace(Pace::default());
        if app.session.now_ns < app.session.run.history.end_ns() {
            app.session.seek(app.session.run.history.end_ns());
        }
        return;
    };
    let pruned_ns = app.session.run.history.start_ns() + settings.trial_ns();
    let (span_ns, stretch_ns) = match step {
        2 => (12 * tau_ns, built_ns - 5 * tau_ns..built_ns),
        3 => (12 * tau_ns, built_ns - tau_ns / 2..built_ns + tau_ns),
        4 => (
            (answer_ns - built_ns) * 5 / 4 + 10 * tau_ns,
            built_ns + tau_ns..answer_ns + 4 * tau_ns,
        ),
        _ => (usual_ns, pruned_ns - usual_ns / 4..pruned_ns + usual_ns * 3 / 4),
    };
    app.view.span_ns = span_ns;
    app.play_stretch(stretch_ns, 2.5);
}

fn words(app: &App, step: usize, hero: Option<Hero>) -> (&'static str, String) {
    let settings = app.session.settings();
    let (number, wait_ms) = hero
        .map_or((0, 0.0), |hero| (hero.number, time::milliseconds(hero.answer_ns - hero.built_ns)));
    match step {
        0 => ("The input looks like noise", format!("{} inputs are firing. Neither their spikes nor their rate shows anything that repeats.", settings.input.count)),
        1 => ("Here are the patterns", format!("Now and then some inputs replay the same {} ms, coloured here. The network is never told when.", settings.input.segment_ms)),
        2 => ("The proxy fires", "The proxy listens to every input alike. When no neuron has answered for a while, its potential reaches the threshold.".to_owned()),
        3 => ("A neuron is built", format!("Neuron {number} gets weight 1 from the {} inputs that fired last (ringed), and 0 from the rest.", settings.construction.total_weight)),
        4 => ("It answers the next occurrence", format!("It was built during a pattern, and {wait_ms:.0} ms later it fires in that pattern's next band: learned at first sight.")),
        _ => ("The others are pruned", format!("Those built on noise stay silent, and after {} s they are removed (×). Now try the sliders, or New pattern.", time::seconds(settings.trial_ns()))),
    }
}

pub fn tour_ui(app: &mut App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let Some(tour) = &mut app.tour else { return };
    tour.hero = tour.hero.or_else(|| Hero::find(&app.session.run));
    let (step, hero) = (tour.step, tour.hero);
    let (heading, text) = words(app, step, hero);
    let can_go_on = step + 1 < FIRST_HERO_STEP || hero.is_some();
    let is_enter = ui.memory(|memory| memory.focused().is_none())
        && app.dialog.is_none()
        && ui.input(|input| input.key_pressed(egui::Key::Enter));
    widgets::callout(ui, theme::ink(ui, Ink::Accent), |ui| {
        ui.horizontal(|ui| {
            ui.label(widgets::title(heading).size(14.0));
            ui.weak(format!("{} of {STEPS}", step + 1));
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let next = ui.add_enabled(
                    can_go_on,
                    egui::Button::new(if step + 1 == STEPS { "Finish" } else { "Next" })
                        .selected(true),
                );
                let next = next
                    .on_hover_text("Go on (Enter).")
                    .on_disabled_hover_text("Waiting for a neuron to learn a pattern.");
                messages.extend(
                    (next.clicked() || is_enter && can_go_on)
                        .then_some(Message::TourStep(Direction::Forward)),
                );
                messages.extend(
                    (step > 0 && widgets::button(ui, "Back", "See the last step again."))
                        .then_some(Message::TourStep(Direction::Back)),
                );
                messages.extend(
                    widgets::button(ui, "Skip tour", "Help has the tour, for later (Esc).")
                        .then_some(Message::EndTour),
                );
            });
        });
        ui.label(text);
    });
}
