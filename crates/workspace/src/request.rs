//! From what the user named (a preset, overrides, files) to a run that is ready to go.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::files;
use firstsight_base::preset::{
    self, Action, Change, Document, Parameter, Preset, ReadOptions, RecordingFile,
};
use firstsight_base::recording::Reading;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Setup, State};
use firstsight_read::{ReadFailure, earlier_options};

/// A failure also tells what was found in the spike file.
type Attempt<T> = std::result::Result<T, Box<ReadFailure>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// A built-in name or a file.
    pub preset: Option<PathBuf>,
    pub seed: Option<u64>,
    /// Each is `KEY=VALUE`.
    pub overrides: Vec<String>,
    pub input: Option<PathBuf>,
    pub read: ReadOptions,
    /// Whether `input` is read without the preset's reading settings.
    pub own_reading: bool,
    pub labels: Option<PathBuf>,
}

/// Reads the files that the preset names, if any.
pub fn open_input(preset: &Preset) -> Result<Input> {
    attempt_input(preset).map_err(|failure| failure.error)
}

fn attempt_input(preset: &Preset) -> Attempt<Input> {
    let Some(file) = &preset.recording else { return Ok(Input::Generated) };
    let recording = firstsight_read::attempt(&file.path, &file.read)?;
    let labels = file.labels.as_deref().map(|path| firstsight_read::labels(path, &recording));
    let labels = labels.transpose()?.unwrap_or_default();
    Ok(Input::Recorded { recording: Arc::new(recording), labels: Arc::new(labels) })
}

/// The preset with the options that give the reading on which an earlier release made a snapshot,
/// and that reading.
fn as_read_earlier(
    preset: &Preset,
    today: Option<&Reading>,
    state: &State,
) -> Option<(Preset, Input)> {
    let given = &preset.recording.as_ref()?.read;
    let uncorrected = ReadOptions { uncorrected: true, ..given.clone() };
    [uncorrected].into_iter().chain(today.map(|it| earlier_options(it, given))).find_map(
        |options| {
            let mut earlier = preset.clone();
            earlier.recording.as_mut()?.read = options;
            let input = open_input(&earlier).ok().filter(|it| state.was_made_on(it))?;
            Some((earlier, input))
        },
    )
}

impl Request {
    pub fn for_preset(name_or_path: &Path) -> Self {
        Self { preset: Some(name_or_path.to_owned()), ..Self::default() }
    }

    /// Tells a preset, by its `.ron` or its built-in name, from a spike file.
    pub fn for_file(path: &Path) -> Self {
        let is_ron =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
        let is_name =
            path.extension().is_none() && path.components().count() == 1 && !path.exists();
        if is_ron || is_name {
            Self::for_preset(path)
        } else {
            Self { input: Some(path.to_owned()), ..Self::default() }
        }
    }

    fn document(&self) -> Result<Document> {
        let default = || Ok(Document { preset: Preset::default(), state: None });
        self.preset.as_deref().map_or_else(default, Document::open)
    }

    /// The preset from its start, with any saved state left aside, and what the user should know.
    pub fn settings_only(&self) -> Result<(Preset, Vec<String>)> {
        let Document { mut preset, state } = self.document()?;
        let mut notes = self.name_files(&mut preset)?;
        self.override_start(&mut preset)?;
        notes.extend(state.map(|_| {
            "The preset is a snapshot, but each trial runs its settings from the start, without the neurons that it has learned. `run --preset SNAPSHOT --seed N` keeps them.".to_owned()
        }));
        Ok((preset, notes))
    }

    pub fn open(&self) -> Result<Setup> {
        self.attempt().map_err(|failure| failure.error)
    }

    pub(crate) fn attempt(&self) -> Attempt<Setup> {
        let Document { mut preset, state } = self.document()?;
        let saved = preset.clone();
        let mut notes = self.name_files(&mut preset)?;
        let Some(text) = state else {
            self.override_start(&mut preset)?;
            let input = attempt_input(&preset)?;
            return Ok(Setup::new(preset, input)?.with_notes(notes));
        };
        let state: State = text.parse()?;
        state.check(&saved).map_err(|error| text.locate(error))?;
        let mut input = attempt_input(&preset);
        let today = input.as_ref().ok();
        if today.is_none_or(|it| !state.was_made_on(it))
            && self.read == ReadOptions::default()
            && let Some((earlier, same)) = as_read_earlier(
                &preset,
                today.and_then(Input::recording).map(|it| &it.reading),
                &state,
            )
        {
            (preset, input) = (earlier, Ok(same));
            notes.push("The snapshot was made when this file was read more plainly, such as without its trials, and it is read that way again. Open the file itself for today's reading.".to_owned());
        }
        let input = input?;
        let is_same_input = state.was_made_on(&input);
        if is_same_input && self.seed.is_none_or(|seed| seed == saved.seed) {
            self.override_at(&mut preset, state.time_ns())?;
            let setup = Setup::from_state(state, preset, input).map_err(|e| text.locate(e))?;
            return Ok(setup.with_notes(notes));
        }
        if !is_same_input && self.input.is_none() {
            return Err(text.locate(Error::new(
                "the spike file has changed since the snapshot was saved",
                "Put the old file back, or name the new one with --input to keep the neurons and start again",
            )).into());
        }
        preset.settings = saved.settings_at(state.time_ns());
        preset.changes.clear();
        preset.learned =
            Some(Arc::new(state.into_learned(&saved, &input).map_err(|error| text.locate(error))?));
        self.override_start(&mut preset)?;
        let setup = Setup::new(preset, input)?;
        let kept = setup.history.growth(i64::MAX).alive;
        notes.push(format!("The input is not the snapshot's, so its {kept} learned neurons start a new clock and history."));
        Ok(setup.with_notes(notes))
    }

    /// Gives what the user should know.
    fn name_files(&self, preset: &mut Preset) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        if let Some(path) = &self.input {
            let file = preset.recording.get_or_insert_with(RecordingFile::default);
            let is_other = file.path != *path && !files::is_same_file(&file.path, path);
            if self.own_reading {
                file.read = ReadOptions::default();
            }
            if is_other && file.read != ReadOptions::default() {
                notes.push(format!(
                    "{} is read with the preset's settings ({}), unless a flag overrules one.",
                    path.display(),
                    file.read.describe()
                ));
            }
            if is_other && file.labels.take().is_some() && self.labels.is_none() {
                notes.push("The preset's labels belong to another spike file, and are left out. --labels names this one's.".to_owned());
            }
            file.path.clone_from(path);
        }
        let Some(file) = &mut preset.recording else {
            if self.labels.is_some() || self.read != ReadOptions::default() {
                let cause = "labels and ways of reading belong to a spike file, and none is named";
                return Err(Error::new(cause, "Add --input FILE"));
            }
            return Ok(notes);
        };
        file.read = self.read.clone().over(std::mem::take(&mut file.read));
        let is_asked =
            self.read.label_column.is_some() || self.input.is_some() && file.labels.is_none();
        let own = file.read.label_column.as_ref().filter(|_| is_asked).map(|_| file.path.clone());
        file.labels = self.labels.clone().or(own).or(file.labels.take());
        Ok(notes)
    }

    pub(crate) fn override_start(&self, preset: &mut Preset) -> Result<()> {
        self.each_override(|key, value| preset.set(key, value))?;
        preset.seed = self.seed.unwrap_or(preset.seed);
        preset.check()
    }

    /// A snapshot's past is fixed, so overrides become changes at its present.
    fn override_at(&self, preset: &mut Preset, at_ns: i64) -> Result<()> {
        self.each_override(|key, value| {
            let parameter = Parameter::find(key)?;
            preset.add_change(Change {
                at_ns,
                action: Action::set(parameter, parameter.parse(value)?)?,
            });
            Ok(())
        })?;
        preset.check()
    }

    fn each_override(&self, mut apply: impl FnMut(&str, &str) -> Result<()>) -> Result<()> {
        self.overrides.iter().try_for_each(|text| {
            let applied = preset::split_assignment(text).and_then(|(key, value)| apply(key, value));
            applied.map_err(|error| {
                error.at(format_args!("--set {}", firstsight_base::error::excerpt(text)))
            })
        })
    }
}
