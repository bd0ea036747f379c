//! Examples that the user gives the live run's learner, and taking its patterns to another recording.

use std::ops::Range;
use std::path::PathBuf;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Action, Change, Example};
use firstsight_engine::simulation::member_ids;

use crate::learning::applying_setup;
use crate::loading::{Arrival, Loading, Opened};
use crate::news::News;
use crate::request::Request;
use crate::state::Workspace;

impl Workspace {
    /// With no name, it starts a pattern of its own.
    pub fn show_example(
        &mut self,
        name: Option<String>,
        span_ns: Range<i64>,
        is_wrong: bool,
    ) -> Result<()> {
        self.settle_changes()?;
        let (run, known) = (&self.session.run, &self.session.knowledge.patterns);
        if !run.offers().patterns {
            return Err(Error::new(
                "the paper's network learns from no examples",
                "Choose Learn in one pass",
            ));
        }
        let showings: Vec<_> = known.iter().filter_map(|it| it.showing()).collect();
        let given = || run.preset.examples_in(i64::MIN..i64::MAX).map(|it| &it.1.name);
        let is_free =
            |name: &String| given().chain(showings.iter().map(|it| &it.key)).all(|it| it != name);
        let name =
            name.or_else(|| (1..).map(|it| format!("#{it}")).find(is_free)).unwrap_or_default();
        // An example acts as time goes on from its change, and the run may be paused or at its end.
        let at_ns = self.session.now_ns - 1;
        let mut example = Example {
            name: name.clone(),
            span_ns: span_ns.start..span_ns.end.min(at_ns),
            is_wrong,
        };
        let warning = match run.input.recording() {
            Some(recording) => example.fit(recording, Some(at_ns))?,
            None => example.fit_coverage(run.input.coverage())?,
        };
        let own = showings.iter().find(|it| it.key == name);
        let is_here = |it: &Range<i64>| example.span_ns.contains(&it.start.midpoint(it.end));
        if is_wrong && own.is_none_or(|it| it.examples_ns.iter().all(is_here)) {
            return Err(Error::new(
                "that is the pattern's only example",
                "Undo it, or reject the pattern on its card",
            ));
        } else if own.is_none() && showings.len() >= Example::MAX_PATTERNS {
            return Err(Error::new(
                "the learner has as many shown patterns as it can keep",
                "Start a new run",
            ));
        }
        self.news.extend(warning.map(News::Warning));
        // The view was stopped to choose the example, and that must not make a branch.
        let is_listened = self.is_listened();
        match self.listening.as_mut().filter(|_| is_listened) {
            Some(listening) => {
                listening.show(example);
                self.session.go_live();
            }
            None => {
                let preset = self
                    .session
                    .run
                    .preset
                    .what_if(Change { at_ns, action: Action::Example(example) })?;
                self.replace_changes(preset.changes)?;
            }
        }
        Ok(())
    }

    /// Adds a run on another spike file that holds the live run's patterns, and compares the two.
    pub fn apply_to(&mut self, path: PathBuf) {
        let (source, run, now_ns) =
            (self.runs.live_id, self.session.run.clone(), self.session.now_ns);
        let (numbering, name) = (
            self.numbering(source),
            path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        );
        // Or the new run might take its place.
        self.runs.live_mut().record.is_touched = true;
        let work = move || {
            let (mut engine, ids) = (run.engine_at(now_ns), member_ids(&run.preset, &run.input));
            numbering.write_into(&mut engine);
            let refusal =
                || Error::new("this run has no learner", "Learn the recording in one pass");
            let learner = engine.runner.model.learner().ok_or_else(refusal)?;
            let request = Request { input: Some(path.clone()), ..Request::default() };
            let settings = run.preset.settings_at(now_ns).learner;
            let setup = applying_setup(&request, learner.as_learned(ids), settings)
                .map_err(|it| it.in_file(&path))?;
            Ok(Arrival::Applied(Box::new(Opened::as_it_is(&request, setup)), source))
        };
        self.loading.push_back(Loading::start(name, &self.wake, work));
    }
}
