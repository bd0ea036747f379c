//! From a preset to a RON file that people can read and edit.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{Action, PARAMETERS, Preset, RecordingFile, VERSION, syntax};
use crate::error::Result;
use crate::files;
use crate::time::ExactSeconds;

/// Writes a snapshot's state as one RON value.
type StateWriter<'a> = &'a dyn Fn() -> io::Result<String>;

impl Preset {
    pub fn save_snapshot(&self, path: &Path, state: &impl Serialize) -> Result<()> {
        self.save_with_state(path, Some(&|| nested(state)))
    }

    pub(super) fn save_with_state(
        &self,
        path: &Path,
        state: Option<StateWriter<'_>>,
    ) -> Result<()> {
        let folder =
            absolute(&files::through_link(path)).parent().map(Path::to_owned).unwrap_or_default();
        files::write_atomically(path, |out| {
            writeln!(
                out,
                "// A firstsight preset. A field that is left out has the paper's value."
            )?;
            writeln!(out, "(\n    version: {VERSION},\n    seed: {},", self.seed)?;
            if state.is_some() {
                // A snapshot's figures name the preset that the run began with.
                writeln!(out, "    name: {},", nested(&self.name)?)?;
            }
            self.write_settings(out)?;
            self.write_changes(out)?;
            if let Some(file) = &self.recording {
                writeln!(out, "    recording: {},", nested(&file.seen_from(&folder))?)?;
            }
            if let Some(learned) = &self.learned {
                writeln!(out, "    learned: {},", nested(learned)?)?;
            }
            if let Some(state) = state {
                writeln!(out, "    state: {},", state()?)?;
            }
            writeln!(out, ")")
        })
    }

    fn write_settings(&self, out: &mut dyn Write) -> io::Result<()> {
        for group in PARAMETERS.chunk_by(|a, b| a.group() == b.group()) {
            let is_unused = match group[0].group() {
                "memory" => self.settings.memory == Default::default(),
                "learner" => self.settings.learner == Default::default(),
                _ => false,
            };
            if is_unused {
                continue;
            }
            writeln!(out, "    {}: (", group[0].group())?;
            for parameter in group {
                let value = parameter.format(parameter.get(&self.settings));
                writeln!(out, "        {}: {value},", parameter.field())?;
            }
            writeln!(out, "    ),")?;
        }
        Ok(())
    }

    fn write_changes(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.changes.is_empty() {
            return Ok(());
        }
        writeln!(out, "    changes: [")?;
        for change in &self.changes {
            let action = match &change.action {
                Action::Set(parameter, value) => {
                    format!("set: \"{}\", to: {}", parameter.key, parameter.format(*value))
                }
                Action::Show(name) => format!("show: \"{name}\""),
                Action::Quiz => "quiz: true".to_owned(),
                Action::Example(it) => {
                    let [from_s, to_s] = [it.span_ns.start, it.span_ns.end].map(ExactSeconds);
                    let key = if it.is_wrong { "counterexample" } else { "example" };
                    format!("{key}: {}, from_s: {from_s}, to_s: {to_s}", nested(&it.name)?)
                }
                Action::NewPattern => "new_pattern: true".to_owned(),
                Action::SwitchPattern { name, on } => format!("pattern: \"{name}\", on: {on}"),
            };
            writeln!(out, "        (at_s: {}, {action}),", ExactSeconds(change.at_ns))?;
        }
        writeln!(out, "    ],")
    }
}

impl RecordingFile {
    /// Files inside `folder` get relative paths, so that the folder can move as a whole.
    fn seen_from(&self, folder: &Path) -> Self {
        let relative = |path: &PathBuf| {
            let path = absolute(path);
            path.strip_prefix(folder).map(portable).unwrap_or(path)
        };
        Self {
            path: relative(&self.path),
            labels: self.labels.as_ref().map(relative),
            ..self.clone()
        }
    }
}

/// Windows reads `/` too, and no other system reads `\`.
fn portable(relative: &Path) -> PathBuf {
    let text = relative.to_str().map(|text| text.replace(std::path::MAIN_SEPARATOR, "/"));
    text.map_or_else(|| relative.to_owned(), PathBuf::from)
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

/// A value as RON, indented to sit in a top-level field.
fn nested(value: &impl Serialize) -> io::Result<String> {
    let style =
        ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n    ").compact_arrays(true);
    syntax::options().to_string_pretty(value, style).map_err(io::Error::other)
}
