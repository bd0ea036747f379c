//! From a RON file to a preset.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::parameter::unknown;
use super::syntax::{self, Node};
use super::{
    Action, Change, Example, Learned, PARAMETERS, Parameter, Preset, RecordingFile, VERSION,
};
use crate::error::{Error, Result, excerpt};
use crate::{files, time};

const MAX_FILE_BYTES: u64 = 256 << 20;
const MAX_CHANGES: usize = 200_000;
const TOP_KEYS: [&str; 7] = ["version", "name", "seed", "changes", "recording", "learned", "state"];
const SAVE_AGAIN: &str = "Save the file again from the run that made it";

/// A preset file: the preset, and the state of a run if it is a snapshot.
pub struct Document {
    pub preset: Preset,
    pub state: Option<StateText>,
}

/// A snapshot's state, left for `simulation` to read.
pub struct StateText {
    path: PathBuf,
    line: usize,
    text: String,
}

impl StateText {
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        syntax::parse(&self.text, SAVE_AGAIN)
            .map_err(|(line, error)| error.at_line(&self.path, self.line + line - 1))
    }

    pub fn locate(&self, error: Error) -> Error {
        error.at_line(&self.path, self.line)
    }
}

impl Document {
    /// A built-in preset by its name, or a file.
    pub fn open(name_or_path: &Path) -> Result<Self> {
        let is_bare = name_or_path.extension().is_none() && name_or_path.components().count() == 1;
        if !is_bare || name_or_path.is_file() {
            return Self::load(name_or_path);
        }
        Ok(Self { preset: Preset::built_in(&name_or_path.to_string_lossy())?, state: None })
    }

    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path, MAX_FILE_BYTES)?, path)
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let fields = Node::root(text, path)?.fields()?;
        // A newer file's other fields may mean nothing to this release.
        if let Some((_, node)) = fields.iter().find(|(name, _)| name == "version") {
            check_version(node.text).map_err(|error| node.locate(error))?;
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut preset = Preset { name, ..Preset::default() };
        let mut state = None;
        let mut setting_nodes = Vec::new();
        let mut change_nodes = Vec::new();
        for (name, node) in fields {
            let here = |error| node.locate(error);
            match name.as_str() {
                "version" => {}
                "name" => preset.name = excerpt(&node.parse::<String>("Put the name in quotes")?),
                "seed" => preset.seed = parse_seed(node.text).map_err(here)?,
                "changes" => (preset.changes, change_nodes) = read_changes(node)?,
                "recording" => preset.recording = Some(read_recording(node, path)?),
                "learned" => {
                    let learned: Learned = node.parse(SAVE_AGAIN)?;
                    learned.check().map_err(here)?;
                    preset.learned = Some(Arc::new(learned));
                }
                "state" => {
                    let (path, text) = (path.to_owned(), node.text.to_owned());
                    state = Some(StateText { path, line: node.line(), text });
                }
                group if PARAMETERS.iter().any(|parameter| parameter.group() == group) => {
                    for (field, node) in node.fields()? {
                        let key = format!("{group}.{field}");
                        preset.set(&key, node.text).map_err(|error| node.locate(error))?;
                        setting_nodes.push((key, node));
                    }
                }
                other => {
                    let keys = PARAMETERS.iter().flat_map(|p| [p.group(), p.key]).chain(TOP_KEYS);
                    return Err(here(unknown("key", other, keys)));
                }
            }
        }
        if let Some((conflict, change)) = preset.conflict() {
            let given = |key: &&str| setting_nodes.iter().find(|(given, _)| given == key);
            let node = change.map(|index| change_nodes[index]);
            return Err(match node.or_else(|| Some(conflict.keys.iter().find_map(given)?.1)) {
                Some(node) => node.locate(conflict.error),
                None => conflict.error.in_file(path),
            });
        }
        Ok(Self { preset, state })
    }
}

fn check_version(text: &str) -> Result<()> {
    match text.parse() {
        Ok(1..=VERSION) => Ok(()),
        Ok(newer @ 1..) => Err(Error::new(
            format_args!(
                "the file has format version {newer}, and this release reads up to {VERSION}"
            ),
            "Open it with a newer firstsight",
        )),
        _ => Err(Error::new(
            format_args!("version cannot be `{}`", excerpt(text)),
            format_args!("Use {VERSION}, or leave it out"),
        )),
    }
}

pub fn parse_seed(text: &str) -> Result<u64> {
    text.trim().replace('_', "").parse().map_err(|_| {
        let fix = format!("Use a whole number from 0 to {}", u64::MAX);
        Error::new(format_args!("seed cannot be `{}`", excerpt(text)), fix)
    })
}

fn read_recording(node: Node<'_>, preset_path: &Path) -> Result<RecordingFile> {
    let mut file: RecordingFile = node.parse("Write `recording: (path: \"spikes.csv\")`")?;
    let target = files::through_link(preset_path);
    for name in file.labels.iter_mut().chain([&mut file.path]) {
        let [beside_file, beside_link] =
            [&target, preset_path].map(|path| path.parent().unwrap_or(Path::new("")).join(&name));
        // A preset that the first release saved through a link counts from the link's folder.
        *name =
            if !beside_file.exists() && beside_link.exists() { beside_link } else { beside_file };
    }
    Ok(file)
}

/// The changes in time order, each with its place in the file.
fn read_changes(list: Node<'_>) -> Result<(Vec<Change>, Vec<Node<'_>>)> {
    let nodes = list.items()?;
    if nodes.len() > MAX_CHANGES {
        let cause = format!("there are {} changes", nodes.len());
        return Err(list.locate(Error::new(cause, format_args!("Keep at most {MAX_CHANGES}"))));
    }
    let read = |node| Ok((read_change(node).map_err(|error| node.locate(error))?, node));
    let mut changes = nodes.into_iter().map(read).collect::<Result<Vec<_>>>()?;
    changes.sort_by_key(|(change, _)| change.at_ns);
    Ok(changes.into_iter().unzip())
}

fn read_change(node: Node<'_>) -> Result<Change> {
    const KEYS: [&str; 12] = [
        "at_s",
        "set",
        "to",
        "new_pattern",
        "pattern",
        "on",
        "show",
        "quiz",
        "example",
        "counterexample",
        "from_s",
        "to_s",
    ];
    let fields = node.fields()?;
    if let Some((name, _)) = fields.iter().find(|(name, _)| !KEYS.contains(&name.as_str())) {
        return Err(unknown("key", name, KEYS.into_iter()));
    }
    let text_of = |key| Some(fields.iter().find(|(name, _)| name == key)?.1.text.trim_matches('"'));
    let [at_s, set, to, new_pattern, pattern, on, show, quiz, .., from_s, to_s] = KEYS.map(text_of);
    let at_ns = at_s.and_then(time::parse_seconds).ok_or_else(|| {
        Error::new("the change has no valid at_s", "Give its time in seconds, such as `at_s: 12.5`")
    })?;
    if let Some((key, name)) = fields.iter().find(|it| it.0.ends_with("example")) {
        let fix =
            "Write `example: \"NAME\", from_s: 12.4, to_s: 15.9`, with an at_s of to_s or later";
        let span_ns = from_s.and_then(time::parse_seconds).zip(to_s.and_then(time::parse_seconds));
        let span_ns = span_ns.filter(|it| it.1 <= at_ns && fields.len() == 4);
        let (start_ns, end_ns) = span_ns
            .ok_or_else(|| Error::new("the example has no span that is over by then", fix))?;
        let example = Example {
            name: name.parse(fix)?,
            span_ns: start_ns..end_ns,
            is_wrong: key != "example",
        };
        return example.check_length().map(|()| Change { at_ns, action: Action::Example(example) });
    }
    let is_alone = fields.len() == 2;
    let action = match (set, to, new_pattern, pattern, on.map(str::parse)) {
        _ if is_alone && quiz == Some("true") => Action::Quiz,
        _ if let Some(name) =
            show.filter(|name| is_alone && is_pattern_name(name) && name.len() <= 9) =>
        {
            Action::Show(name.to_uppercase())
        }
        _ if show.or(quiz).is_some() => {
            let fix =
                "Write `show: \"S1\"` with a pattern's name, or `quiz: true`, beside at_s alone";
            return Err(Error::new("the change does not say what to show", fix));
        }
        (Some(key), Some(value), None, None, None) => {
            let parameter = Parameter::find(key)?;
            Action::set(parameter, parameter.parse(value)?)?
        }
        (None, None, Some("true"), None, None) => Action::NewPattern,
        (None, None, None, Some(name), Some(Ok(on))) if is_pattern_name(name) => {
            Action::SwitchPattern { name: name.to_uppercase(), on }
        }
        _ => {
            return Err(Error::new(
                "the change does not say what to do",
                "Add `set: \"KEY\", to: VALUE`, or `new_pattern: true`, or `pattern: \"2\", on: false`",
            ));
        }
    };
    Ok(Change { at_ns, action })
}

fn is_pattern_name(name: &str) -> bool {
    name.strip_prefix(['N', 'n', 'S', 's']).unwrap_or(name).parse::<std::num::NonZeroU32>().is_ok()
}
