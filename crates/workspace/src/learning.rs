//! A run of the one-pass learner on a spike file.

use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Document, Learned, LearnerSettings, Preset};
use firstsight_base::recording::Recording;
use firstsight_discovery::Findings;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Setup, State, explain_density};

use crate::request::{Request, open_input};

const PRESET_NAME: &str = "learner";

/// `request` names a spike file and no preset. `start` is a saved learner or a file of findings.
pub fn learning_setup(request: &Request, start: Option<&Path>) -> Result<Setup> {
    let (mut preset, _) = request.settings_only()?;
    let input = open_input(&preset)?;
    if let Some((path, recording)) = start.zip(input.recording()) {
        let (learned, settings) = saved_start(path, &input, recording)?;
        // Whether to hold is asked for anew each time.
        preset.settings.learner = LearnerSettings { hold: false, ..settings };
        preset.learned = Some(Arc::new(learned));
        request.override_start(&mut preset)?;
    }
    with_learner(preset, input).map_err(|error| start.into_iter().fold(error, Error::in_file))
}

/// A spike file that is opened with no settings gets the learner, unless it is of the paper's kind.
pub(crate) fn as_usual(request: &Request, setup: Setup) -> Result<Setup> {
    let is_bare =
        request.input.is_some() && request.preset.is_none() && request.overrides.is_empty();
    if is_bare && explain_density(setup.preset(), &setup.input).is_none() {
        return with_learner(Preset::clone(setup.preset()), setup.input);
    }
    Ok(setup)
}

pub(crate) fn with_learner(mut preset: Preset, input: Input) -> Result<Setup> {
    (preset.name, preset.settings.learner.on) = (PRESET_NAME.to_owned(), true);
    Setup::new(preset, input)
}

fn saved_start(
    path: &Path,
    input: &Input,
    recording: &Recording,
) -> Result<(Learned, LearnerSettings)> {
    if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json")) {
        return Ok((Findings::load_learned(path, recording)?, LearnerSettings::default()));
    }
    let Document { preset, state } = Document::load(path)?;
    let refusal = || {
        let fix =
            "Name the learner.ron that `learn` wrote, or the findings.json that `discover` wrote";
        Error::new("it holds no patterns of the one-pass learner", fix).in_file(path)
    };
    if !preset.settings.learner.on {
        return Err(refusal());
    }
    let Some(text) = state else {
        return Ok((
            Arc::unwrap_or_clone(preset.learned.ok_or_else(refusal)?),
            preset.settings.learner,
        ));
    };
    let state: State = text.parse()?;
    state.check(&preset).map_err(|error| text.locate(error))?;
    let settings = preset.settings_at(state.time_ns()).learner;
    Ok((state.into_learned(&preset, input).map_err(|error| text.locate(error))?, settings))
}
