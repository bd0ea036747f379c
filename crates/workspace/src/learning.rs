//! A run of the one-pass learner on a spike file or a stream.

use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Document, Learned, LearnerSettings, Preset};
use firstsight_base::recording::Tape;
use firstsight_discovery::Findings;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Setup, State, explain_density};
use firstsight_figure::patterns::tables::FILES;

use crate::examples::add_examples;
use crate::request::{Request, open_input};

const PRESET_NAME: &str = "learner";
pub const LEARNING_FILES: [&str; 4] = ["firings.csv", FILES[0], FILES[1], "learner.ron"];

/// `request` names a spike file and no preset. `start` is a saved learner or a file of findings.
/// `examples` is a file of them, and how many of each name to take.
pub fn learning_setup(
    request: &Request,
    start: Option<&Path>,
    examples: Option<(&Path, Option<usize>)>,
) -> Result<Setup> {
    let (mut preset, _) = request.settings_only()?;
    let input = open_input(&preset)?;
    start_from(&mut preset, request, start, &input)?;
    let recording = input.recording().map(Arc::as_ref);
    let warnings = examples
        .map(|(path, first)| add_examples(&mut preset, path, first, recording))
        .transpose()?;
    let mut setup = with_learner(preset, input)
        .map_err(|error| start.into_iter().fold(error, Error::in_file))?;
    setup.notes.extend(warnings.into_iter().flatten());
    Ok(setup)
}

/// Holds these patterns on the spike file that `request` names.
pub(crate) fn applying_setup(
    request: &Request,
    learned: Learned,
    settings: LearnerSettings,
) -> Result<Setup> {
    let (mut preset, _) = request.settings_only()?;
    let input = open_input(&preset)?;
    preset.settings.learner = LearnerSettings { hold: true, ..settings };
    preset.learned = Some(Arc::new(Learned { learner: Vec::new(), ..learned }));
    with_learner(preset, input)
}

/// The same for a stream. `request` holds only overrides.
pub fn listening_preset(request: &Request, start: Option<&Path>) -> Result<Preset> {
    let (mut preset, _) = request.settings_only()?;
    start_from(&mut preset, request, start, &Input::Streamed(Arc::new(Tape::new(Vec::new(), 0))))?;
    Ok(for_learner(preset))
}

fn for_learner(mut preset: Preset) -> Preset {
    (preset.name, preset.settings.learner.on) = (PRESET_NAME.to_owned(), true);
    preset
}

fn start_from(
    preset: &mut Preset,
    request: &Request,
    start: Option<&Path>,
    input: &Input,
) -> Result<()> {
    let Some(path) = start else { return Ok(()) };
    let (learned, settings) = saved_start(path, input)?;
    // Whether to hold is asked for anew each time.
    preset.settings.learner = LearnerSettings { hold: false, ..settings };
    preset.learned = Some(Arc::new(learned));
    request.override_start(preset)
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

pub(crate) fn with_learner(preset: Preset, input: Input) -> Result<Setup> {
    Setup::new(for_learner(preset), input)
}

fn saved_start(path: &Path, input: &Input) -> Result<(Learned, LearnerSettings)> {
    if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json")) {
        return Ok((
            Findings::load_learned(path, input.recording().map(Arc::as_ref))?,
            LearnerSettings::default(),
        ));
    }
    let Document { preset, state } = Document::load(path)?;
    let refusal = || {
        let fix =
            "Name the learner.ron that `learn` wrote, or the findings.json that `discover` wrote";
        Error::new("it holds no patterns of the one-pass learner", fix).in_file(path)
    };
    if !preset.settings.offers().patterns {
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
