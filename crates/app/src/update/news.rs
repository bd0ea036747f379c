//! Brings the view in line with the workspace, and turns its news into notices.

use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::files::is_same_file;
use firstsight_base::preset::ReadOptions;
use firstsight_base::time::seconds;
use firstsight_live::Pace;
use firstsight_workspace::{News, Request, RunId};

use super::state::AppState;
use crate::browser::Browser;
use crate::choices::{Page, SweepForm, Tab, speed_near};
use crate::message::Message;
use crate::view::{Dialog, Focus, Tone, View};
use crate::widgets::count_of;

impl AppState {
    pub(super) fn follow_workspace(&mut self) {
        if std::mem::replace(&mut self.focused_serial, self.workspace.serial)
            != self.workspace.serial
        {
            self.refocus();
            self.view.notices.dismiss_all(Tone::News);
            // Warnings are about the spike file, and hold for every run on it.
            let recording = self.workspace.live().record.recording.clone();
            if std::mem::replace(&mut self.focused_recording, recording.clone()) != recording
                || recording.is_none()
            {
                self.view.notices.dismiss_all(Tone::Warning);
                self.view.browser = Browser::default();
            }
            if self.view.page != Page::Patterns || recording.is_none() {
                self.view.page = Page::Live;
            }
            self.view.renaming = None;
            let start = &self.workspace.session.run.preset.settings;
            if !self.view.sweep_form.ranges.iter().all(|it| start.offers().parameter(it.parameter))
            {
                self.view.sweep_form = SweepForm::new(start);
            }
            let is_learner = self.view.focus.is_learning;
            if [Tab::default(), Tab::Learned].contains(&self.view.tab)
                || is_learner && self.view.tab == Tab::Memory
            {
                self.view.tab = View::usual_tab(&self.workspace);
            }
            if self.view.tour.take().is_some() {
                let seen = self.prefer(|preferences| preferences.has_seen_tour = true);
                self.report(seen);
            }
        }
        for news in self.workspace.take_news() {
            let told = self.tell(news);
            self.report(told);
        }
        let run = &self.workspace.session.run;
        self.view.focus.follow_inputs(&run.input, run.input.count(&run.preset));
        let patterns = Focus::patterns_of(&self.workspace);
        if let Some(learned) = patterns.filter(|_| self.view.focus.is_learning) {
            self.view.focus.follow(learned);
        } else if patterns.map(Arc::as_ptr) != self.view.focus.patterns.as_ref().map(Arc::as_ptr) {
            self.refocus();
        }
        let (workspace, view) = (&mut self.workspace, &mut self.view);
        view.maximised = view.maximised.filter(|&pane| view.is_open(pane, workspace));
        let run = &workspace.session.run;
        workspace.session.set_watch(view.focus.watch(&run.preset, &run.input));
        workspace.set_view_state(view.focus.view_state());
        workspace.show_curves(
            view.preferences.shows_curves && view.preferences.shows_controls,
            self.home.as_deref(),
        );
    }

    fn refocus(&mut self) {
        let shows_patterns = self.view.focus.shows_patterns || self.view.tour.is_some();
        (self.view.focus, self.revealing) = (Focus::new(&self.workspace), None);
        self.view.focus.shows_patterns = shows_patterns;
    }

    fn tell(&mut self, news: News) -> Result<()> {
        let notices = &mut self.view.notices;
        match news {
            News::Error(error) => notices.error(&error),
            News::Warning(text) => notices.lasting(Tone::Warning, text, Vec::new()),
            News::ReadingWarning(text) => {
                notices.lasting(Tone::Warning, text, vec![("Review…", Message::ShowImport)])
            }
            News::StreamWarning(text) => {
                notices.dismiss(&std::mem::replace(&mut self.stream_warning, text.clone()));
                notices.lasting(Tone::Warning, text, Vec::new())
            }
            News::Remark(text) => notices.news(text),
            News::Deleted(text) => notices.news_with(text, vec![("Undo", Message::RestoreDeleted)]),
            News::Unread => self.view.dialog = Some(Dialog::Import),
            News::Opened(path) => self.note_opened(&path)?,
            News::Saved(path) => self.tell_of_saved(&path)?,
            News::Learning => self.tell_of_learning(),
            News::Listened { folder, mishaps } => {
                let text = format!(
                    "Listening has ended, with {mishaps}. The spikes are in {}.",
                    folder.display()
                );
                notices.lasting(Tone::News, text, Vec::new())
            }
            News::FindingsOpened => self.view.page = Page::Patterns,
            News::Branched { trunk } => self.tell_of_branch(trunk),
            News::Found { has_restarted, was_too_sparse } => {
                self.tell_of_findings(has_restarted, was_too_sparse)
            }
        }
        Ok(())
    }

    /// Remembers how a spike file was read, or offers what served for the last one like it.
    fn note_opened(&mut self, path: &Path) -> Result<()> {
        self.prefer(|preferences| preferences.remember(path))?;
        let run = &self.workspace.session.run;
        let file = run.preset.recording.clone().filter(|it| is_same_file(&it.path, path));
        let Some((file, shape)) = file.zip(run.input.recording().map(|it| it.reading.shape)) else {
            return Ok(());
        };
        if let Some(read) =
            self.view.preferences.reading_of(shape).filter(|_| file.read == ReadOptions::default())
        {
            let text = format!("The last file of this shape was read with {}.", read.as_flags());
            let request = Request {
                input: Some(file.path),
                read: read.clone(),
                labels: file.labels,
                ..Request::default()
            };
            self.view.notices.lasting(
                Tone::News,
                text,
                vec![("Read it that way", Message::OpenRequest(Box::new(request)))],
            );
        }
        self.prefer(|preferences| preferences.remember_reading(shape, &file.read))
    }

    fn tell_of_learning(&mut self) {
        /// The span on view scrolls by in about this long.
        const CROSSING_S: f64 = 4.0;
        let session = &mut self.workspace.session;
        if session.pace() == Pace::default() {
            let speed = speed_near(seconds(self.view.focus.span_ns) / CROSSING_S).max(1.0);
            session.set_pace(Pace { speed, ..Pace::default() });
        }
        self.view.tab = Tab::Learned;
    }

    fn tell_of_branch(&mut self, trunk: RunId) {
        let record = &self.workspace.live().record;
        let at_s = record.branch.as_ref().map_or(0.0, |branch| seconds(branch.at_ns));
        let text = format!("Run {} branches from {trunk} at {at_s:.2} s", record.id);
        match self.workspace.inherited().len() {
            0 => self.view.notices.news(format!("{text}. {trunk} stays as it was.")),
            count => {
                let text = format!("{text}, and inherits its {}.", count_of(count, "later change"));
                let remedies = vec![
                    ("Show", Message::ShowTab(Tab::Changes)),
                    ("Drop", Message::DropInherited),
                ];
                self.view.notices.lasting(Tone::News, text, remedies);
            }
        }
    }

    fn tell_of_findings(&mut self, has_restarted: bool, was_too_sparse: bool) {
        /// The span on view scrolls by in about this long: sooner, the rarer the patterns are.
        const CROSSING_S: [f64; 2] = [4.0, 12.0];
        let Some(dataset) = self.workspace.dataset() else { return };
        let (Some(findings), patterns) =
            (dataset.findings().cloned(), dataset.searched_patterns().clone())
        else {
            return;
        };
        let is_learner = self.view.focus.is_learning;
        if !is_learner {
            self.refocus();
        }
        let session = &mut self.workspace.session;
        let is_suited = session.run.preset.settings == findings.settings;
        if is_suited && session.pace() == Pace::default() {
            let span_s = seconds(self.view.focus.span_ns);
            let occurrences: usize = patterns.iter().map(|it| it.runs().count()).sum();
            let length_s = session
                .run
                .input
                .recording()
                .map_or(0.0, |it| seconds(it.last_ns() - it.first_ns()));
            let in_span = occurrences as f64 * span_s / length_s.max(span_s);
            let crossing_s = if occurrences == 0 {
                CROSSING_S[1]
            } else {
                (2.0 * in_span).clamp(CROSSING_S[0], CROSSING_S[1])
            };
            let speed = speed_near(span_s / crossing_s);
            session.set_pace(Pace { speed, ..Pace::default() });
        }
        let notices = &mut self.view.notices;
        // The Patterns view shows all of this itself.
        if self.view.page == Page::Patterns {
            return;
        }
        let remarks = findings.warnings.iter().chain(&findings.notes);
        remarks.for_each(|note| notices.lasting(Tone::Warning, note, Vec::new()));
        let look =
            (!patterns.is_empty()).then_some(("Look at them", Message::ShowPage(Page::Patterns)));
        if is_learner {
            let found = count_of(patterns.len(), "pattern");
            let text = format!("The search, which has hindsight, has ended: {found} beat chance.");
            return notices.news_with(text, look.into_iter().collect());
        }
        let found = match patterns.len() {
            0 => "No pattern beats chance in this recording.".to_owned(),
            1 => "One pattern beats chance, and the inputs are sorted by it.".to_owned(),
            count => format!("{count} patterns beat chance, and the inputs are sorted by them."),
        };
        if has_restarted {
            let why = if was_too_sparse {
                "The input is too sparse for the paper's threshold, so the"
            } else {
                "The"
            };
            notices.lasting(
                Tone::News,
                format!("{found} {why} network starts again with settings chosen from the spikes."),
                look.into_iter().collect(),
            );
        } else {
            let remedy = (!is_suited)
                .then_some(("Add a run with settings to suit", Message::AddSuitedNetwork));
            notices.lasting(Tone::News, found, look.into_iter().chain(remedy).collect());
        }
    }
}
