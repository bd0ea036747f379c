//! Moving through time and among the neurons.

use firstsight_base::time::{MS, SECOND};
use firstsight_engine::network::EventKind;
use firstsight_live::{Pace, Task, reveal_order};

use super::state::AppState;
use crate::choices::{Direction, Landmark, SPEEDS, speed_near};
use crate::view::InputRows;

impl AppState {
    pub(super) fn toggle_play(&mut self) {
        let session = &mut self.workspace.session;
        if session.is_at_end() {
            session.seek(i64::MIN);
        } else if session.target_ns() > session.now_ns {
            session.seek(session.now_ns);
            return session.set_playing(false);
        }
        // In a stream's past, top speed would show nothing of it.
        let is_behind = session.run.history.end_ns() - session.now_ns > 2 * SECOND;
        if session.run.input.is_growing() && session.pace().speed.is_infinite() && is_behind {
            session.set_pace(Pace { speed: 1.0, ..session.pace() });
        }
        session.set_playing(!session.pace().is_playing);
    }

    pub(super) fn change_speed(&mut self, direction: Direction) {
        let pace = self.workspace.session.pace();
        let next = match direction {
            Direction::Back => SPEEDS.into_iter().rfind(|&speed| speed < pace.speed),
            Direction::Forward => SPEEDS.into_iter().find(|&speed| speed > pace.speed),
        };
        self.workspace.session.set_pace(Pace { speed: next.unwrap_or(pace.speed), ..pace });
    }

    /// Stays within the history.
    pub(super) fn pause_at(&mut self, time_ns: i64) {
        self.workspace.session.set_playing(false);
        self.workspace.session.seek(time_ns.min(self.workspace.session.run.history.end_ns()));
    }

    /// A fortieth of the span: one segment at the usual zoom.
    pub(super) fn step(&mut self, direction: Direction) {
        self.workspace.session.set_playing(false);
        self.workspace.session.seek(
            self.workspace.session.target_ns() + direction.sign() * (self.view.focus.span_ns / 40),
        );
    }

    pub(super) fn pan(&mut self, share: f64) {
        self.pause_at(
            self.workspace
                .session
                .now_ns
                .saturating_add((self.view.focus.span_ns as f64 * share) as i64),
        );
    }

    /// While it plays, the present stays at the right whatever the anchor.
    pub(super) fn zoom(&mut self, factor: f64, anchor: f64) {
        let (history, before_ns) = (
            &self.workspace.session.run.history,
            self.view.focus.window_ns(&self.workspace.session),
        );
        let longest_ns = ((history.end_ns() - history.start_ns()) / 20 * 21)
            .max(10 * SECOND)
            .max(self.view.focus.span_ns);
        let anchor_ns = (before_ns.start + (self.view.focus.span_ns as f64 * anchor) as i64)
            .min(self.workspace.session.now_ns);
        let span_ns = ((self.view.focus.span_ns as f64 * factor) as i64).clamp(MS, longest_ns);
        let factor =
            span_ns as f64 / std::mem::replace(&mut self.view.focus.span_ns, span_ns) as f64;
        if !self.workspace.session.pace().is_playing {
            self.pause_at(
                anchor_ns + ((self.workspace.session.now_ns - anchor_ns) as f64 * factor) as i64,
            );
        }
    }

    pub(super) fn jump(&mut self, landmark: Landmark, direction: Direction) {
        match self.find(landmark, direction) {
            Some(time_ns) => self.pause_at(time_ns),
            None if landmark == Landmark::Spike && self.view.focus.selected.is_none() => {
                self.view.notices.news("Select a neuron first.")
            }
            None => {
                let side = if direction == Direction::Back { "earlier" } else { "later" };
                self.view.notices.news(format!("The history has no {side} {}.", landmark.name()));
            }
        }
    }

    /// The first moment that shows it whole.
    fn find(&self, landmark: Landmark, direction: Direction) -> Option<i64> {
        let (history, now_ns) =
            (&self.workspace.session.run.history, self.workspace.session.now_ns);
        let span_ns = if direction == Direction::Back {
            history.start_ns()..now_ns - 1
        } else {
            now_ns..history.end_ns()
        };
        let nearest = |times_ns: &mut dyn DoubleEndedIterator<Item = i64>| match direction {
            Direction::Back => times_ns.next_back(),
            Direction::Forward => times_ns.next(),
        };
        let last_instant_ns = match landmark {
            Landmark::Construction => {
                let stands = |number, time_ns| {
                    history.life(number).is_some_and(|life| life.built_ns == Some(time_ns))
                };
                let built = history
                    .events(span_ns)
                    .iter()
                    .filter(|e| e.kind == EventKind::Construct && stands(e.neuron, e.time_ns));
                nearest(&mut built.map(|event| event.time_ns))
            }
            Landmark::Occurrence => {
                let ends_ns =
                    history.occurrences(span_ns.clone()).map(|occurrence| occurrence.end_ns - 1);
                nearest(&mut ends_ns.filter(|end_ns| span_ns.contains(end_ns)))
            }
            Landmark::Spike => nearest(
                &mut history.life(self.view.focus.selected?)?.spikes_in(span_ns).iter().copied(),
            ),
        };
        last_instant_ns.map(|time_ns| time_ns + 1)
    }

    /// Plays the selected neuron's construction in slow motion, and stops just after.
    pub(super) fn replay_birth(&mut self) {
        let life = self
            .view
            .focus
            .selected
            .and_then(|number| self.workspace.session.run.history.life(number));
        let Some(built_ns) = life.and_then(|life| life.built_ns) else {
            return self.view.notices.news("Select a neuron that was built first.");
        };
        if self.view.focus.is_learning {
            let span_ns = self.view.focus.span_ns;
            return self.play_stretch(built_ns - span_ns / 4..built_ns + span_ns / 8, 2.5);
        }
        let tau_ns = self.workspace.session.settings().membrane_tau_ns();
        self.view.focus.span_ns = 12 * tau_ns;
        self.play_stretch(built_ns - 4 * tau_ns..built_ns + tau_ns, 2.5);
    }

    /// Takes about `real_s` over it.
    pub(super) fn play_stretch(&mut self, span_ns: std::ops::Range<i64>, real_s: f64) {
        let speed =
            speed_near(firstsight_base::time::seconds(span_ns.end - span_ns.start) / real_s);
        self.workspace.session.seek(span_ns.start);
        self.workspace.session.set_pace(Pace {
            is_playing: true,
            speed,
            until_ns: Some(span_ns.end),
        });
    }

    pub(super) fn select(&mut self, number: Option<u32>) {
        self.view.focus.shows_potential = number.is_some()
            && (self.view.focus.shows_potential || self.view.focus.selected.is_none());
        self.view.focus.selected = number;
        if number.is_none() {
            (self.view.focus.revealed, self.view.focus.wants_reveal) = (None, false);
        }
        self.revealing = None;
    }

    pub(super) fn select_next(&mut self, direction: Direction) {
        let rows = &self.digest.ours.neurons;
        let place = rows.iter().position(|row| Some(row.number) == self.view.focus.selected);
        let next =
            place.map_or(Some(0), |place| place.checked_add_signed(direction.sign() as isize));
        if let Some(row) = next.and_then(|place| rows.get(place)) {
            self.select(Some(row.number));
        }
    }

    pub(super) fn toggle_reveal(&mut self) {
        if self.view.focus.selected.is_none() {
            return self.view.notices.news("Select a neuron first.");
        }
        if self.view.focus.is_learning {
            return self
                .view
                .notices
                .news("The rows sort themselves as the learner confirms patterns.");
        }
        (self.view.focus.wants_reveal, self.view.focus.revealed, self.revealing) =
            (!self.view.focus.wants_reveal, None, None);
    }

    /// Reveal follows the selection.
    pub(super) fn poll_reveal(&mut self) {
        let Some(number) = self.view.focus.selected.filter(|_| self.view.focus.wants_reveal) else {
            return;
        };
        match Task::finish(&mut self.revealing) {
            Some(Ok(order)) if order.is_empty() => {
                (self.view.focus.wants_reveal, self.view.focus.revealed) = (false, None);
                self.view.notices.news(format!("No input keeps time with neuron {number} yet."));
            }
            Some(Ok(order)) => {
                let rows =
                    InputRows::new(order, self.view.focus.rows().row_of.len(), "Input, by lag");
                self.view.focus.revealed = Some((number, rows));
            }
            Some(Err(error)) => {
                self.view.focus.wants_reveal = false;
                self.view.notices.error(&error);
            }
            None if self.revealing.is_none()
                && self
                    .view
                    .focus
                    .revealed
                    .as_ref()
                    .is_none_or(|revealed| revealed.0 != number) =>
            {
                let Some(neuron) = self
                    .workspace
                    .session
                    .inspected
                    .clone()
                    .filter(|neuron| neuron.number == number)
                else {
                    return;
                };
                let (run, now_ns) =
                    (self.workspace.session.run.clone(), self.workspace.session.now_ns);
                self.revealing = Some(Task::spawn("reveal", &self.wake, move |_| {
                    Ok(reveal_order(&run, &neuron, now_ns))
                }));
            }
            None => {}
        }
    }
}
