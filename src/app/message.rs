//! Everything that the user can ask for, and the one place that carries it out.

use std::path::PathBuf;

use egui::Context;

use super::App;
use super::export::Export;
use super::input_rows::InputRows;
use super::navigate::{Direction, Landmark};
use super::panels::Dialog;
use super::preferences::Preferences;
use super::tour::Tour;
use super::view::{Plot, Tab};
use crate::error::{Error, Result};
use crate::experiment::Key;
use crate::live::Pace;
use crate::preset::{Action, Effect, Parameter};
use crate::simulation::{Obstacle, Request};

#[derive(Clone)]
pub enum Message {
    TogglePlay,
    SetSpeed(f64),
    ChangeSpeed(Direction),
    Step(Direction),
    /// Pauses there.
    Seek(i64),
    /// Runs there at top speed, and keeps playing if it was.
    RunTo(i64),
    /// By this share of the span.
    Pan(f64),
    /// The span is multiplied by `factor` around the share `anchor` of it.
    Zoom {
        factor: f64,
        anchor: f64,
    },
    ResetZoom,
    Jump(Landmark, Direction),
    ReplayBirth,
    Restart,
    NewSeed,
    SetSeed(u64),
    KeepGoing,

    Set {
        parameter: &'static Parameter,
        value: f64,
        is_same_drag: bool,
    },
    Act(Action),
    Undo,
    Redo,
    CompareWithStatic,
    /// Runs up to this time and shows the comparison.
    CompareFutures(i64),
    SwitchToRival,
    DropRival,

    Select(Option<u32>),
    SelectNext(Direction),
    ToggleReveal,
    TogglePatterns,
    TogglePotential,
    ToggleExperiments,
    ChooseInputs,
    Maximise(Plot),
    ShowTab(Tab),
    Prefer(Box<Preferences>),
    /// Closes whatever covers the plots.
    Escape,

    Show(DialogKind),
    Open(PathBuf),
    OpenRequest(Box<Request>),
    OpenLabels(PathBuf),
    OpenExample,
    OpenTrial(Key),
    CancelOpening,
    Discover,
    CancelDiscovery,
    Export(Export, PathBuf),
    RestoreLastRun,
    DiscardLastRun,
    StartTour,
    TourStep(Direction),
    EndTour,
    Refuse(Error),
    Quit,
}

#[derive(Clone, Copy)]
pub enum DialogKind {
    Open,
    OpenLabels,
    Import,
    Export(Export),
    SaveAs(Export),
    Help,
}

impl Message {
    pub fn set(key: &str, value: f64) -> Option<Self> {
        Parameter::find(key).ok().map(|parameter| Self::Set {
            parameter,
            value,
            is_same_drag: false,
        })
    }
}

impl App {
    pub(super) fn update(&mut self, ctx: &Context, message: Message) {
        if let Err(error) = self.apply(ctx, message) {
            self.notices.error(&error);
        }
    }

    fn apply(&mut self, ctx: &Context, message: Message) -> Result<()> {
        let (session, view) = (&mut self.session, &mut self.view);
        match message {
            Message::TogglePlay => self.toggle_play(),
            Message::SetSpeed(speed) => session.set_pace(Pace { speed, ..session.pace() }),
            Message::ChangeSpeed(direction) => self.change_speed(direction),
            Message::Step(direction) => self.step(direction),
            Message::Seek(time_ns) => self.pause_at(time_ns),
            Message::RunTo(time_ns) => session.seek(time_ns),
            Message::Pan(share) => self.pan(share),
            Message::Zoom { factor, anchor } => self.zoom(factor, anchor),
            Message::ResetZoom => view.span_ns = view.usual_span_ns,
            Message::Jump(landmark, direction) => self.jump(landmark, direction),
            Message::ReplayBirth => self.replay_birth(),
            Message::Restart => self.restart(None)?,
            Message::NewSeed => self.restart(Some(self.session.run.preset.seed.wrapping_add(1)))?,
            Message::SetSeed(seed) => self.restart(Some(seed))?,
            Message::KeepGoing => {
                session.set(Parameter::find("input.epochs")?, crate::preset::NONE, false)?;
                session.set_playing(true);
            }

            Message::Set { parameter, value, .. } if parameter.effect == Effect::AtRestart => {
                view.pending.retain(|(other, _)| *other != parameter);
                view.pending.extend(
                    (parameter.get(&session.settings()) != value)
                        .then_some((parameter, parameter.check(value)?)),
                );
            }
            Message::Set { parameter, value, is_same_drag } => {
                session.set(parameter, value, is_same_drag)?;
                // Discovery must not replace what the user has begun to tune.
                (view.is_edited, self.discovering.takes_settings) = (true, false);
            }
            Message::Act(action) if session.run.input.recording().is_none() => {
                session.act(action)?;
                (view.tab, view.is_edited) = (Tab::Patterns, true);
            }
            Message::Act(_) => self.notices.news("Patterns can be added only to generated input."),
            Message::Undo => session.undo()?,
            Message::Redo => session.redo()?,
            Message::CompareWithStatic => {
                session.compare_with_static();
                view.tab = Tab::Compare;
            }
            Message::CompareFutures(time_ns) => {
                session.set_playing(false);
                session.seek(time_ns);
                view.tab = Tab::Compare;
            }
            Message::SwitchToRival => {
                session.switch_to_rival();
                self.select(None);
            }
            Message::DropRival => session.set_rival(None),

            Message::Select(number) => self.select(number),
            Message::SelectNext(direction) => self.select_next(direction),
            Message::ToggleReveal => self.toggle_reveal(),
            Message::TogglePatterns => view.shows_patterns ^= true,
            Message::TogglePotential => view.shows_potential ^= true,
            Message::ToggleExperiments => view.shows_experiments ^= true,
            Message::ChooseInputs => {
                let (choice, count) = (view.input_choice.trim(), view.chosen_rows.row_of.len());
                view.chosen_rows = match &view.sorted_rows {
                    Some(rows) if choice.eq_ignore_ascii_case("sorted") => rows.clone(),
                    _ => InputRows::parse(choice, &session.run.input, count)?,
                };
                (view.revealed, view.wants_reveal) = (None, false);
            }
            Message::Maximise(plot) => {
                view.maximised = Some(plot).filter(|&plot| view.maximised != Some(plot))
            }
            Message::ShowTab(tab) => view.tab = tab,
            Message::Prefer(preferences) => {
                ctx.set_theme(preferences.theme);
                self.prefer(|old| *old = *preferences)?;
            }
            Message::Escape => self.escape()?,

            Message::Show(kind) => self.dialog = Dialog::new(kind, self),
            Message::Open(path) => self.open_path(&path),
            Message::OpenRequest(request) => self.open(*request),
            Message::OpenLabels(path) => self.open_labels(path)?,
            Message::OpenExample => self.open_example()?,
            Message::OpenTrial(key) => self.open_trial(key)?,
            Message::CancelOpening => self.opening = None,
            Message::Discover => self.discover(true)?,
            Message::CancelDiscovery => self.discovering.cancel(),
            Message::Export(export, path) => self.export(export, path)?,
            Message::RestoreLastRun => self.restore_last_run(),
            Message::DiscardLastRun => {
                self.recovery.iter_mut().for_each(|recovery| recovery.forget_orphan())
            }
            Message::StartTour => Tour::start(self)?,
            Message::TourStep(direction) => Tour::turn(self, direction)?,
            Message::EndTour => Tour::end(self)?,
            Message::Refuse(error) => return Err(error),
            Message::Quit => ctx.send_viewport_cmd(egui::ViewportCommand::Close),
        }
        Ok(())
    }

    fn escape(&mut self) -> Result<()> {
        if self.tour.is_some() {
            return Tour::end(self);
        }
        if self.view.maximised.take().is_none() && !std::mem::take(&mut self.view.shows_experiments)
        {
            self.notices.clear();
            self.select(None);
        }
        Ok(())
    }

    pub(super) fn prefer(&mut self, change: impl FnOnce(&mut Preferences)) -> Result<()> {
        change(&mut self.preferences);
        self.home.as_deref().map_or(Ok(()), |home| self.preferences.save(home))
    }

    /// What keeps neurons from being built now.
    pub(super) fn obstacle(&self) -> Option<Obstacle> {
        let (run, now_ns) = (&self.session.run, self.session.now_ns);
        Obstacle::find(
            &self.session.settings(),
            run.history.growth(now_ns),
            run.input.count(&run.preset),
            self.view.proxy_peak,
        )
    }
}
