//! Stages each step of the tour on the live run.

use firstsight_base::error::Result;
use firstsight_base::preset::Trigger;
use firstsight_live::Pace;

use super::state::AppState;
use crate::choices::{Direction, Page};
use crate::view::{Hero, Tour};

impl AppState {
    /// At the first launch, if the live run can show the way.
    pub fn offer_tour(&mut self) {
        let session = &self.workspace.session;
        let suits = session.run.history.end_ns() == 0
            && session.run.input.is_generated()
            && !session.settings().memory.sleep
            && session.settings().construction.trigger == Trigger::Proxy;
        if suits && self.home.is_some() && !self.view.preferences.has_seen_tour {
            self.start_tour();
        }
    }

    pub(super) fn start_tour(&mut self) {
        (self.view.page, self.view.maximised) = (Page::Live, None);
        self.view.tour = Some(Tour { step: 0, hero: None });
        self.stage(0, None);
    }

    pub(super) fn find_hero(&mut self) {
        if let Some(tour) = &mut self.view.tour {
            tour.hero = tour.hero.or_else(|| Hero::find(&self.workspace.session.run));
        }
    }

    pub(super) fn turn_tour(&mut self, direction: Direction) -> Result<()> {
        let Some(tour) = &mut self.view.tour else { return Ok(()) };
        tour.step = tour.step.saturating_add_signed(direction.sign() as isize);
        let Tour { step, hero } = *tour;
        if step == Tour::STEPS {
            return self.end_tour();
        }
        self.stage(step, hero);
        Ok(())
    }

    pub(super) fn end_tour(&mut self) -> Result<()> {
        self.view.tour = None;
        self.stage(1, None);
        self.prefer(|preferences| preferences.has_seen_tour = true)
    }

    fn stage(&mut self, step: usize, hero: Option<Hero>) {
        self.select(hero.map(|hero| hero.number).filter(|_| (3..6).contains(&step)));
        let (session, focus) = (&mut self.workspace.session, &mut self.view.focus);
        let (settings, history) = (session.settings(), &session.run.history);
        let (usual_ns, tau_ns) = (focus.usual_span_ns, settings.membrane_tau_ns());
        (focus.shows_patterns, focus.shows_potential) = (step > 0, (2..5).contains(&step));
        let Some(Hero { built_ns, answer_ns, .. }) = hero.filter(|_| step >= Tour::FIRST_HERO_STEP)
        else {
            let end_ns = history.end_ns();
            focus.span_ns = usual_ns;
            session.set_pace(Pace::default());
            if session.now_ns < end_ns {
                session.seek(end_ns);
            }
            return;
        };
        let pruned_ns = history.start_ns() + settings.trial_ns();
        let (span_ns, stretch_ns) = match step {
            2 => (12 * tau_ns, built_ns - 5 * tau_ns..built_ns),
            3 => (12 * tau_ns, built_ns - tau_ns / 2..built_ns + tau_ns),
            4 => (
                (answer_ns - built_ns) * 5 / 4 + 10 * tau_ns,
                built_ns + tau_ns..answer_ns + 4 * tau_ns,
            ),
            5 => (usual_ns, answer_ns + 4 * tau_ns..answer_ns + usual_ns),
            _ => (usual_ns, pruned_ns - usual_ns / 4..pruned_ns + usual_ns * 3 / 4),
        };
        focus.span_ns = span_ns;
        self.play_stretch(stretch_ns, 2.5);
    }
}
