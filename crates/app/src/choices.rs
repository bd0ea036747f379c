//! The things among which the user chooses. Views and messages are both made of them.

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Kind, Parameter, Settings};
use firstsight_experiment::trials::{Metric, SweepAxis};
use firstsight_experiment::tuning::main_parameters;
use firstsight_figure::Quiz;
use firstsight_live::{Run, Session};
use firstsight_workspace::Workspace;
use serde::{Deserialize, Serialize};

pub const SPEEDS: [f64; 14] =
    [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, f64::INFINITY];

/// One that the slider has, short of top speed.
pub fn speed_near(wanted: f64) -> f64 {
    SPEEDS.into_iter().find(|&speed| speed >= (wanted * 0.8).min(100.0)).unwrap_or(1.0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Back,
    Forward,
}

impl Direction {
    pub fn sign(self) -> i64 {
        if self == Self::Back { -1 } else { 1 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landmark {
    Construction,
    Occurrence,
    /// Of the selected neuron.
    Spike,
}

impl Landmark {
    pub fn name(self) -> &'static str {
        ["construction", "occurrence", "spike"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Plot {
    Input,
    Output,
    Potential,
    Latency,
    Growth,
    Weights,
    Recall,
    Experiment,
    Found(Exhibit),
    /// A table of what the live run has learned.
    Learned(Exhibit),
}

/// What the Patterns view exports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Exhibit {
    Detections,
    Members,
    Summary,
    Lanes,
    Spikes,
    Mean,
    Aligned,
    Score,
}

impl Exhibit {
    pub const ALL: [Self; 8] = [
        Self::Detections,
        Self::Members,
        Self::Summary,
        Self::Lanes,
        Self::Spikes,
        Self::Mean,
        Self::Aligned,
        Self::Score,
    ];

    pub fn is_of_one_pattern(self) -> bool {
        !matches!(self, Self::Detections | Self::Members | Self::Lanes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Live,
    Patterns,
    Experiments,
}

impl Plot {
    pub const ALL: [Self; 8] = [
        Self::Input,
        Self::Output,
        Self::Potential,
        Self::Latency,
        Self::Growth,
        Self::Weights,
        Self::Recall,
        Self::Experiment,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "Input",
            Self::Output => "Output",
            Self::Potential => "Potential",
            Self::Latency => "Latency",
            Self::Growth => "Growth",
            Self::Weights => "Weights",
            Self::Recall => "Recall",
            Self::Experiment => "Experiment",
            Self::Found(exhibit) | Self::Learned(exhibit) => {
                ["Detections", "Members", "Summary", "Lanes", "Spikes", "Mean", "Aligned", "Score"]
                    [exhibit as usize]
            }
        }
    }

    pub fn is_offered(self, run: &Run) -> bool {
        run.offers().weights || !matches!(self, Self::Weights | Self::Potential | Self::Recall)
    }

    pub fn is_only_a_table(self) -> bool {
        matches!(self, Self::Found(Exhibit::Detections | Exhibit::Members) | Self::Learned(_))
    }

    pub fn refuse_empty(self, workspace: &Workspace) -> Result<()> {
        let Session { run, now_ns, .. } = &workspace.session;
        match self {
            _ if !self.is_offered(run) => Err(Error::new(
                "the one-pass learner has no such plot",
                "Export its members, in the Learned tab",
            )),
            Self::Weights if workspace.session.inspected.is_none() => {
                Err(Error::new("there are no weights to export", "Select a living neuron"))
            }
            Self::Recall if Quiz::latest(&run.history, &run.preset, *now_ns).is_none() => {
                Err(Error::new("there is no quiz to export", "Press Quiz in the Memory tab"))
            }
            Self::Experiment if workspace.sweeps.is_empty() => {
                Err(Error::new("there is no experiment to export", "Run one first"))
            }
            Self::Found(_)
                if workspace.dataset().is_none_or(|it| it.share_searched().is_some()) =>
            {
                Err(Error::new(
                    "there are no findings to export",
                    "Open a spike file, and let its search end",
                ))
            }
            Self::Found(exhibit) if workspace.listed.is_empty() && exhibit.is_of_one_pattern() => {
                Err(Error::new("no pattern was found", "Export the lanes or a table"))
            }
            _ => Ok(()),
        }
    }
}

/// A plot that can be moved, resized and closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Pane {
    Input,
    Output,
    /// Of the run that the live one is compared with.
    ComparedOutput,
    Potential,
    Latency,
}

impl Pane {
    pub const ALL: [Self; 5] =
        [Self::Input, Self::Output, Self::ComparedOutput, Self::Potential, Self::Latency];

    pub fn plot(self) -> Plot {
        [Plot::Input, Plot::Output, Plot::Output, Plot::Potential, Plot::Latency][self as usize]
    }

    pub fn name(self) -> &'static str {
        if self == Self::ComparedOutput { "Compared output" } else { self.plot().name() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Neurons,
    Patterns,
    Memory,
    /// In Memory's place, for the one-pass learner.
    Learned,
    Changes,
    Compare,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LatencyStyle {
    /// The grid of the neurons and patterns of the scoring window.
    #[default]
    AtWork,
    All,
    OverTime,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Export {
    /// The settings, the seed and the timed changes.
    Preset,
    Snapshot,
    Workspace,
    /// These two are the commands' `learner.ron` and `findings.json`.
    Learner,
    Findings,
    Plot {
        plot: Plot,
        format: Format,
        is_whole_run: bool,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Format {
    #[default]
    Svg,
    Png([u32; 2]),
    Csv,
}

impl Export {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Preset | Self::Snapshot | Self::Learner => "ron",
            Self::Findings => "json",
            Self::Workspace => firstsight_base::files::WORKSPACE_EXTENSION,
            Self::Plot { format: Format::Svg, .. } => "svg",
            Self::Plot { format: Format::Png(_), .. } => "png",
            Self::Plot { format: Format::Csv, .. } => "csv",
        }
    }
}

/// What a file is being chosen for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileUse {
    Open,
    OpenFolder,
    OpenLabels,
    /// As if it were live.
    Play,
    /// A spike file in which to detect the live run's patterns.
    Apply,
    Save(Export),
}

impl FileUse {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a spike file, a preset or a workspace",
            Self::OpenFolder => "Open a folder of spike files",
            Self::OpenLabels => "Open labels",
            Self::Play => "Play a spike file as if it were live",
            Self::Apply => "Apply the patterns to another recording",
            Self::Save(_) => "Save as",
        }
    }
}

/// The sweep that Run would start.
#[derive(Clone, PartialEq)]
pub struct SweepForm {
    pub ranges: Vec<SweepRange>,
    pub count: u64,
    pub duration_s: f64,
    pub metric: Metric,
}

#[derive(Clone, Copy, PartialEq)]
pub struct SweepRange {
    pub parameter: &'static Parameter,
    pub ends: [f64; 2],
    pub values: usize,
}

impl SweepForm {
    /// Of the parameter that matters most in a run that starts with these settings.
    pub fn new(start: &Settings) -> Self {
        let ranges =
            main_parameters(start).iter().take(1).map(|it| SweepRange::around(it, start)).collect();
        Self { ranges, count: 5, duration_s: 75.0, metric: Metric::Successful }
    }

    pub fn axes(&self) -> Result<Vec<SweepAxis>> {
        self.ranges
            .iter()
            .map(|range| SweepAxis::spaced(range.parameter, range.ends, range.values))
            .collect()
    }
}

impl SweepRange {
    /// A fifth to each side of the present value, or the slider's range if that is 0 or none.
    pub fn around(parameter: &'static Parameter, settings: &Settings) -> Self {
        let is_whole = !matches!(parameter.kind, Kind::Real { .. });
        let ends = [0.8, 1.2].map(|factor| parameter.get(settings) * factor);
        let ends = if is_whole { ends.map(f64::round) } else { ends };
        let is_usable = ends[0] < ends[1] && ends.iter().all(|&end| parameter.check(end).is_ok());
        Self { parameter, ends: if is_usable { ends } else { parameter.slider.into() }, values: 7 }
    }
}
