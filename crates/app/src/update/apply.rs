//! Carries out each message, and keeps up with the threads.

use egui::{Context, ViewportCommand};
use firstsight_base::error::Result;
use firstsight_base::preset::{Action, NONE, Parameter};
use firstsight_live::Pace;

use super::state::AppState;
use crate::choices::Plot;
use crate::choices::{Export, FileUse, Page, Pane, Tab};
use crate::listen_form::SourceKind;
use crate::message::{Listen, Message};
use crate::view::{Dialog, Tone};

impl AppState {
    pub fn update(&mut self, ctx: &Context, message: Message) {
        let outcome = self.apply(ctx, message);
        self.follow_workspace();
        self.report(outcome);
    }

    pub fn poll(&mut self) {
        self.follow_workspace();
        self.workspace.poll();
        self.follow_workspace();
        let chosen = self.poll_choosing();
        self.report(chosen);
        self.poll_reveal();
        self.poll_writing();
        self.find_hero();
    }

    pub fn save_everything(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        for task in self.writing.drain(..) {
            outcome = outcome.and(task.wait().transpose().map(drop));
        }
        self.workspace.save_now().and(outcome)
    }

    /// False if something could not be saved, and the user must be asked.
    pub fn save_to_quit(&mut self) -> bool {
        let Err(error) = self.save_everything() else { return true };
        let elsewhere = Message::ChooseFile(FileUse::Save(Export::Snapshot));
        let remedies =
            vec![("Save this run elsewhere…", elsewhere), ("Quit anyway", Message::QuitUnsaved)];
        self.view.notices.lasting(
            Tone::Error,
            format!("Quitting now would lose work. {error}"),
            remedies,
        );
        self.may_lose_work
    }

    fn apply(&mut self, ctx: &Context, message: Message) -> Result<()> {
        let Some(message) = self.on_patterns_page(message) else { return Ok(()) };
        let (workspace, view) = (&mut self.workspace, &mut self.view);
        let session = &mut workspace.session;
        match message {
            Message::GoToEnd(direction)
                if direction.sign() > 0 && session.run.input.is_growing() =>
            {
                session.go_live()
            }
            Message::GoToEnd(direction) => {
                let time_ns = if direction.sign() < 0 { i64::MIN } else { i64::MAX };
                self.apply(ctx, Message::Seek(time_ns))?
            }
            Message::ShowExportOfPage => self.apply(ctx, Message::ShowExportOf(Plot::Output))?,
            Message::TogglePlay => self.toggle_play(),
            Message::SetSpeed(speed) => session.set_pace(Pace { speed, ..session.pace() }),
            Message::ChangeSpeed(direction) => self.change_speed(direction),
            Message::Step(direction) => self.step(direction),
            Message::Seek(time_ns) => self.pause_at(time_ns),
            Message::RunTo(time_ns) => session.seek(time_ns),
            Message::Pan(share) => self.pan(share),
            Message::Zoom { factor, anchor } => self.zoom(factor, anchor),
            Message::ResetZoom => view.focus.span_ns = view.focus.usual_span_ns,
            Message::Jump(landmark, direction) => self.jump(landmark, direction),
            Message::ReplayBirth => self.replay_birth(),
            Message::KeepGoing => {
                workspace.set(Parameter::find("input.epochs")?, NONE, false)?;
                workspace.session.set_playing(true);
            }

            Message::Set { parameter, value, is_same_drag } => {
                workspace.set(parameter, value, is_same_drag)?
            }
            Message::PointAt(parameter) => {
                workspace.curves.iter_mut().for_each(|it| it.first = Some(parameter))
            }
            Message::SetPruning(is_on) => workspace.set_pruning(is_on)?,
            Message::Act(action) => workspace.act(action).map(|()| view.tab = Tab::Patterns)?,
            Message::ShowOnce(pattern) => {
                workspace.show_once(pattern).and_then(|()| self.watch_memory())?
            }
            Message::Quiz => workspace.act(Action::Quiz).and_then(|()| self.watch_memory())?,
            Message::EditChange(gesture, edit) => workspace.edit_change(gesture, edit)?,
            Message::DropInherited => workspace.drop_inherited()?,
            Message::Undo => workspace.undo()?,
            Message::Redo => workspace.redo()?,

            Message::Restart => workspace.restart(None)?,
            Message::NewSeed => {
                workspace.restart(Some(workspace.session.run.preset.seed.wrapping_add(1)))?
            }
            Message::SetSeed(seed) => workspace.restart(Some(seed))?,
            Message::SwitchTo(id) => workspace.switch_to(id)?,
            Message::StartRenaming(id) => {
                (view.renaming, view.page, view.maximised) =
                    (id.or(Some(workspace.live().record.id)), Page::Live, None);
                self.prefer(|preferences| preferences.shows_controls = true)?;
            }
            Message::Rename(id, name) => {
                workspace.rename(id, &name);
                view.renaming = None;
            }
            Message::DeleteRun(id) => workspace.delete(id)?,
            Message::ClearWorkspace => workspace.clear()?,
            Message::RestoreDeleted => workspace.restore_deleted(),
            Message::CompareWith(id) => {
                workspace.compare_with(id).map(|()| view.tab = Tab::Compare)?
            }
            Message::CompareWithStatic => {
                workspace.compare_with_static().map(|()| view.tab = Tab::Compare)?
            }
            Message::CompareFutures(time_ns) => {
                session.set_playing(false);
                session.seek(time_ns);
                workspace.rival.iter_mut().for_each(|rival| rival.is_following = true);
                view.tab = Tab::Compare;
            }
            Message::EndComparison | Message::TogglePane(Pane::ComparedOutput) => {
                workspace.end_comparison()
            }

            Message::Select(number) => self.select(number),
            Message::ChooseSpan(span_ns) => {
                // The raster must hold still under the pointer.
                if span_ns.is_some() {
                    workspace.session.set_playing(false);
                }
                view.focus.chosen_ns = span_ns;
            }
            Message::ShowExample { name, span_ns, is_wrong } => {
                view.focus.chosen_ns = None;
                workspace.show_example(name, span_ns, is_wrong)?;
                view.tab = Tab::Learned;
            }
            Message::SelectNext(direction) => self.select_next(direction),
            Message::ToggleReveal => self.toggle_reveal(),
            Message::TogglePatterns => view.focus.shows_patterns ^= true,
            Message::ShowPage(page) => view.page = page,
            Message::TogglePage(page) => {
                view.page = if view.page == page { Page::Live } else { page }
            }
            Message::ChooseInputs(choice) => {
                view.focus.choose_inputs(&choice, &session.run.input)?
            }
            Message::TogglePane(Pane::Potential) if !view.has_potential(workspace) => {
                view.notices.news("Select a pattern that you have shown, to plot its potential.")
            }
            Message::TogglePane(Pane::Potential) => view.focus.shows_potential ^= true,
            Message::TogglePane(pane) => self.prefer(|preferences| {
                let closed = &mut preferences.closed_panes;
                if closed.extract_if(.., |other| *other == pane).count() == 0 {
                    closed.push(pane);
                }
            })?,
            Message::Maximise(pane) => {
                view.maximised = Some(pane).filter(|&pane| view.maximised != Some(pane));
                self.prefer(|preferences| preferences.closed_panes.retain(|other| *other != pane))?;
            }
            Message::ShowTab(tab) => {
                view.tab = tab;
                self.prefer(|preferences| preferences.shows_neurons = true)?;
            }
            Message::ShowLatency(style) => {
                view.latency_styles[usize::from(workspace.rival.is_some())] = style
            }
            Message::Prefer(preferences) => {
                ctx.set_theme(preferences.theme);
                self.prefer(|old| *old = *preferences)?;
            }
            Message::Escape => self.escape()?,
            Message::Dismiss(text) => view.notices.dismiss(&text),

            Message::EditSweep(form) => view.sweep_form = form,
            Message::StartSweep => {
                let form = &view.sweep_form;
                workspace.start_sweep(form.axes()?, form.count, form.duration_s)?;
                view.chosen_sweep = None;
            }
            Message::ShowSweep(index) => view.chosen_sweep = Some(index),
            Message::StopSweep(index) => workspace.stop_sweep(index),
            Message::ResumeSweep(index) => workspace.take_up_sweep(index, None),
            Message::DeleteSweep(index) => workspace.delete_sweep(index),
            Message::OpenTrial(index, key) => workspace.take_up_sweep(index, Some(key)),

            Message::ShowHelp => view.dialog = Some(Dialog::Help),
            Message::ShowImport => {
                workspace.start_preview();
                view.dialog = workspace.preview.as_ref().map(|_| Dialog::Import);
            }
            Message::ShowExportOf(plot) => self.show_export_of(plot),
            Message::ShowExport(export) => {
                view.dialog = Some(Dialog::Export(export));
                if let Export::Plot { plot, format, .. } = export
                    && !plot.is_only_a_table()
                {
                    self.prefer(|preferences| preferences.export_format = format)?;
                }
            }
            Message::SetReadOptions(options) => {
                workspace
                    .preview
                    .iter_mut()
                    .for_each(|preview| preview.request.read = (*options).clone());
            }
            Message::CloseDialog => {
                (view.dialog, workspace.preview, self.choosing) = (None, None, None)
            }
            Message::ChooseFile(purpose) => self.choose_file(purpose),
            Message::TypePath(purpose) => self.type_path(purpose),
            Message::TakeFile { purpose, path, may_replace } => {
                self.take_file(purpose, path, may_replace)?
            }
            Message::Open(path) => workspace.open_path(&path)?,
            Message::OpenRequest(request) => workspace.open(*request),
            Message::ShowUnread(unread) => workspace.show_unread(*unread),
            Message::OpenExample => {
                self.write_example().and_then(|it| self.workspace.open_path(&it))?
            }
            Message::CancelLoading => workspace.cancel_loading(),
            Message::Export(export, path) => self.export(export, path)?,

            Message::Learn => workspace.learn()?,
            Message::AddSuitedNetwork => workspace.add_suited_network(),
            Message::CancelDiscovery => workspace.cancel_discovery(),
            Message::SearchAgain => workspace.search_again(),
            Message::AskOfNextSearch(options) => workspace.ask_of_next_search(options),
            Message::Curate(number, curation) => workspace.curate(number, curation),
            Message::SetSlack(slack_ns) => workspace.set_slack(slack_ns),
            Message::Browse(browser) => view.browser = browser,
            Message::ScoreBy(index) => workspace.score_by(index),
            Message::UnloadLabels(index) => workspace.unload_labels(index),

            Message::Listen(message) => self.apply_listen(message)?,

            Message::StartTour => {
                workspace.add_first_preset()?;
                self.follow_workspace();
                self.start_tour();
            }
            Message::TourStep(direction) => self.turn_tour(direction)?,
            Message::EndTour => self.end_tour()?,
            Message::Refuse(error) => return Err(error),
            Message::Quit => ctx.send_viewport_cmd(ViewportCommand::Close),
            Message::QuitUnsaved => {
                self.may_lose_work = true;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
        Ok(())
    }

    fn apply_listen(&mut self, message: Listen) -> Result<()> {
        if let Listen::Start(form) | Listen::PlayExample(form) = &message {
            self.prefer(|preferences| preferences.listen_form = (**form).clone())?;
        }
        match message {
            Listen::ShowForm(form) => {
                let last = || Box::new(self.view.preferences.listen_form.clone());
                self.view.dialog = Some(Dialog::Listen(form.unwrap_or_else(last)));
            }
            Listen::Start(form) if form.kind == SourceKind::File => self.choose_file(FileUse::Play),
            Listen::Start(_) => self.listen(None)?,
            Listen::PlayExample(_) => self.listen(Some(self.write_example()?))?,
            Listen::Stop => self.workspace.listening.iter_mut().for_each(|it| it.stop()),
            Listen::GoLive => self.workspace.go_live().map(|()| self.view.page = Page::Live)?,
            Listen::Hold(is_held) => self.hold_listener(is_held)?,
            Listen::SetCertainty(nats) => {
                self.workspace.listening.iter_mut().for_each(|it| it.set_certainty(nats))
            }
            Listen::Arm(pattern, line) => self.arm(pattern, line)?,
        }
        Ok(())
    }

    fn watch_memory(&mut self) -> Result<()> {
        self.workspace.session.set_playing(true);
        self.view.tab = Tab::Memory;
        self.prefer(|preferences| preferences.shows_neurons = true)
    }

    fn escape(&mut self) -> Result<()> {
        if self.view.tour.is_some() {
            return self.end_tour();
        }
        if self.view.focus.chosen_ns.take().is_none()
            && self.view.maximised.take().is_none()
            && std::mem::replace(&mut self.view.page, Page::Live) == Page::Live
        {
            self.view.notices.clear();
            self.select(None);
        }
        Ok(())
    }
}
