//! Everything that a panel may ask for.

use std::ops::Range;
use std::path::PathBuf;

use firstsight_base::error::Error;
use firstsight_base::preset::{Action, Parameter, ReadOptions};
use firstsight_base::recording::PatternId;
use firstsight_discovery::Options;
use firstsight_experiment::trials::Key;
use firstsight_pattern::Curation;
use firstsight_workspace::{ChangeEdit, Request, RunId, Unread};

use super::browser::Browser;
use super::choices::{
    Direction, Export, FileUse, Landmark, LatencyStyle, Page, Pane, Plot, SweepForm, Tab,
};
use super::listen_form::ListenForm;
use super::preferences::Preferences;

#[derive(Clone)]
pub enum Message {
    TogglePlay,
    SetSpeed(f64),
    ChangeSpeed(Direction),
    Step(Direction),
    /// Pauses there.
    Seek(i64),
    /// Of the history, or of a pattern's occurrences.
    GoToEnd(Direction),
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
    KeepGoing,

    /// The pointer has come to this slider, whose curve is then made first.
    PointAt(&'static Parameter),
    Set {
        parameter: &'static Parameter,
        value: f64,
        is_same_drag: bool,
    },
    SetPruning(bool),
    Act(Action),
    /// With `None`, a new pattern.
    ShowOnce(Option<PatternId>),
    Quiz,
    EditChange(Range<usize>, ChangeEdit),
    DropInherited,
    Undo,
    Redo,

    Restart,
    NewSeed,
    SetSeed(u64),
    SwitchTo(RunId),
    /// With `None`, the live run.
    StartRenaming(Option<RunId>),
    /// An empty name leaves the old one.
    Rename(RunId, String),
    DeleteRun(RunId),
    ClearWorkspace,
    RestoreDeleted,
    CompareWith(RunId),
    CompareWithStatic,
    /// Runs both runs up to this time and shows the comparison.
    CompareFutures(i64),
    EndComparison,

    Select(Option<u32>),
    /// A stretch of the input, to become an example.
    ChooseSpan(Option<std::ops::Range<i64>>),
    /// With no name, it starts a pattern of its own.
    ShowExample {
        name: Option<String>,
        span_ns: std::ops::Range<i64>,
        is_wrong: bool,
    },
    SelectNext(Direction),
    ToggleReveal,
    TogglePatterns,
    ShowPage(Page),
    /// That page, or from it the live one.
    TogglePage(Page),
    ChooseInputs(String),
    TogglePane(Pane),
    Maximise(Pane),
    ShowTab(Tab),
    ShowLatency(LatencyStyle),
    Prefer(Box<Preferences>),
    /// Closes whatever covers the plots.
    Escape,
    Dismiss(String),

    EditSweep(SweepForm),
    StartSweep,
    ShowSweep(usize),
    StopSweep(usize),
    ResumeSweep(usize),
    DeleteSweep(usize),
    OpenTrial(usize, Key),

    ShowHelp,
    ShowImport,
    /// With the format that was used last.
    ShowExportOf(Plot),
    /// Of the main plot of the page on show.
    ShowExportOfPage,
    ShowExport(Export),
    SetReadOptions(Box<ReadOptions>),
    CloseDialog,
    ChooseFile(FileUse),
    /// In place of the system's dialog.
    TypePath(FileUse),
    /// `may_replace` if the user has agreed to replace a file of this very name.
    TakeFile {
        purpose: FileUse,
        path: PathBuf,
        may_replace: bool,
    },
    Open(PathBuf),
    OpenRequest(Box<Request>),
    ShowUnread(Box<Unread>),
    OpenExample,
    CancelLoading,
    Export(Export, PathBuf),

    /// Adds a run of the one-pass learner on the live recording.
    Learn,
    /// Adds a run of the paper's network, with settings that suit what the search finds.
    AddSuitedNetwork,
    CancelDiscovery,
    SearchAgain,
    AskOfNextSearch(Options),
    Curate(u32, Curation),
    SetSlack(i64),
    Browse(Browser),
    /// A label set by its index, or with `None` the findings.
    ScoreBy(Option<usize>),
    UnloadLabels(usize),

    Listen(Listen),

    StartTour,
    TourStep(Direction),
    EndTour,
    Refuse(Error),
    Quit,
    QuitUnsaved,
}

#[derive(Clone)]
pub enum Listen {
    /// With `None`, as it was last used.
    ShowForm(Option<Box<ListenForm>>),
    /// For a file, it asks which.
    Start(Box<ListenForm>),
    PlayExample(Box<ListenForm>),
    Stop,
    GoLive,
    Hold(bool),
    SetCertainty(f32),
    /// A pattern's line, or with `None` no trigger.
    Arm(u32, Option<u16>),
}

impl Message {
    pub fn open_lifelong(seed: u64) -> Self {
        Self::OpenRequest(Box::new(Request {
            seed: Some(seed),
            ..Request::for_preset("lifelong".as_ref())
        }))
    }

    pub fn set(key: &str, value: f64) -> Option<Self> {
        Parameter::find(key).ok().map(|parameter| Self::Set {
            parameter,
            value,
            is_same_drag: false,
        })
    }
}
