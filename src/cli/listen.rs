//! `firstsight listen`: one pass over a live stream, with announcements and triggers.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;
use firstsight_base::interrupt;
use firstsight_base::preset::{Example, ReadOptions};
use firstsight_base::recording::{Labels, Recording};
use firstsight_base::time::{parse_seconds, seconds};
use firstsight_live::Waker;
use firstsight_stream::{Line, Origin, Pulse, TriggerRules};
use firstsight_workspace::listening::{
    Ending, ExampleLines, Listener, Plan, Report, SPIKES_FILE, Status,
};
use firstsight_workspace::{LEARNING_FILES, Request, add_examples, expect, listening_preset};
use indicatif::ProgressBar;
use serde_json::json;

use super::console;
use super::learned_report::Pass;
use super::options::LearnerFlags;
use super::pattern_report::PatternReport;

/// The JSON result lists no more.
const MAX_WARNINGS: usize = 100;

#[derive(clap::Args)]
pub struct Arguments {
    /// - for standard input, tcp://HOST:PORT, or open-ephys://HOST:PORT
    #[arg(value_name = "SOURCE")]
    source: String,
    #[command(flatten)]
    learner: LearnerFlags,
    /// Writes spikes.csv as it comes, and the files of `learn`, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Ends with the result as one more line of JSON
    #[arg(long)]
    json: bool,
    /// How long to wait for spikes that come out of order, up to 2000
    #[arg(long, value_name = "MS", default_value_t = Plan::WAIT_MS, value_parser = clap::value_parser!(u32).range(..=i64::from(Plan::MAX_WAIT_MS)))]
    wait_ms: u32,
    /// Announces only this far above the threshold for firing: later and surer, or below 0 sooner
    #[arg(long, value_name = "NATS", default_value_t = Plan::CERTAINTY_NATS, allow_negative_numbers = true, value_parser = parse_certainty)]
    certainty: f32,
    /// Each pulse of this TTL line, counted from 1, is an example of the pattern "line LINE"; may be repeated
    #[arg(long, value_name = "LINE", groups = ["teacher", "knowledge"], value_parser = clap::value_parser!(u16).range(1..=256))]
    example_line: Vec<u16>,
    /// How long such an example lasts from its rise; without it, while the line is high
    #[arg(long, value_name = "SECONDS", requires = "example_line", value_parser = parse_example_length)]
    example_s: Option<i64>,
    /// Pulses that line when the pattern of that number or name is announced; may be repeated
    #[arg(long, value_name = "PATTERN=open-ephys://HOST:PORT/LINE", value_parser = parse_trigger, help_heading = "Triggers")]
    trigger: Vec<(String, Line)>,
    /// The least time between two pulses of one line, on the stream's clock
    #[arg(long, value_name = "MS", default_value_t = TriggerRules::LEAST_INTERVAL_MS, help_heading = "Triggers")]
    least_interval_ms: u32,
    /// Sends no pulse for spikes that have waited longer than this
    #[arg(long, value_name = "MS", default_value_t = TriggerRules::MAX_AGE_MS, help_heading = "Triggers")]
    max_age_ms: u32,
    /// How long a line stays high
    #[arg(long, value_name = "MS", default_value_t = TriggerRules::PULSE_MS, help_heading = "Triggers")]
    pulse_ms: u32,
    #[command(flatten)]
    read: ReadOptions,
}

fn parse_certainty(text: &str) -> Result<f32> {
    let cause = format!("`{}` is no number from -10 to 1000", excerpt(text));
    let nats = text.trim().parse().ok().filter(|nats| (-10.0..=1000.0).contains(nats));
    nats.ok_or_else(|| Error::new(cause, "Try 4 for fewer stray announcements"))
}

fn parse_example_length(text: &str) -> Result<i64> {
    let length_ns = parse_seconds(text.trim()).filter(|it| Example::LENGTHS_NS.contains(it));
    length_ns.ok_or_else(|| {
        Error::new(
            format_args!("`{}` is no length of an example", excerpt(text)),
            "Give 0.001 to 120 seconds",
        )
    })
}

/// The pattern is a number or a name.
fn parse_trigger(text: &str) -> Result<(String, Line)> {
    match text.rsplit_once('=').filter(|it| it.0.chars().any(char::is_alphabetic)) {
        Some((name, line)) => {
            Ok((name.trim().to_owned(), Line::parse_trigger(&format!("1={line}"))?.1))
        }
        None => Line::parse_trigger(text).map(|(number, line)| (number.to_string(), line)),
    }
}

impl Arguments {
    fn plan(&self) -> Result<Plan> {
        let (origin, learner) = (Origin::parse(&self.source, &self.read)?, &self.learner);
        let request = Request { overrides: learner.overrides(), ..Request::default() };
        let mut preset = listening_preset(&request, learner.start_from.as_deref())?;
        learner
            .examples()
            .map(|(path, first)| add_examples(&mut preset, path, first, None))
            .transpose()?;
        if !self.example_line.is_empty() {
            if !self.source.to_lowercase().starts_with("open-ephys") {
                return Err(Error::new(
                    "only Open Ephys sends TTL lines",
                    "Give the spans with --examples FILE",
                ));
            }
            expect(
                &mut preset,
                self.example_line.iter().map(|&it| ExampleLines::name(it)).collect(),
            )?;
        }
        let inputs: Vec<PathBuf> = learner
            .start_from
            .iter()
            .chain(&learner.scoring.labels)
            .chain(&learner.examples)
            .cloned()
            .collect();
        let outputs: Vec<PathBuf> =
            self.out.iter().flat_map(|it| LEARNING_FILES.map(|name| it.join(name))).collect();
        files::protect_inputs(&inputs, &outputs, "Give --out another folder")?;
        let mut plan = Plan {
            folder: self.out.clone(),
            wait: Duration::from_millis(self.wait_ms.into()),
            certainty_nats: self.certainty,
            rules: TriggerRules::from_ms(self.least_interval_ms, self.max_age_ms, self.pulse_ms),
            example_lines: ExampleLines {
                numbers: self.example_line.clone(),
                length_ns: self.example_s,
                first: learner.first,
            },
            ..Plan::new(origin, preset)
        };
        for (pattern, line) in &self.trigger {
            let named =
                || plan.first_patterns().into_iter().find(|it| it.1.name.as_ref() == Some(pattern));
            let number = pattern.parse().ok().or_else(|| Some(named()?.0)).ok_or_else(|| {
                let cause = format!(
                    "a trigger is for “{}”, but no pattern has that name",
                    excerpt(pattern)
                );
                Error::new(cause, "Give a number, or a name from --examples or --start-from")
            })?;
            plan.triggers.push((number, line.clone()));
        }
        plan.check().map(|()| plan)
    }

    /// A stream has no trials, and that is all that labels ask of their recording.
    fn labels(&self) -> Result<Option<Labels>> {
        let read =
            |path: &PathBuf| firstsight_read::labels(path, &Recording::from_spikes(vec![(0, 0)]));
        self.learner.scoring.labels.as_ref().map(read).transpose()
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (plan, labels) = (arguments.plan()?, arguments.labels()?);
    let mut speaker = Speaker {
        source: plan.origin.name(),
        bar: console::progress_bar(None),
        warnings: Vec::new(),
        output_failure: None,
    };
    interrupt::catch(|| {});
    let wake: Waker = Arc::new(|| {});
    let mut listener = Listener::start(plan, &wake)?;
    if arguments.out.is_none() {
        speaker.tell("Without --out DIR, no spike is kept.");
    }
    let ending = loop {
        let (first, ending) =
            (listener.reports.recv_timeout(Duration::from_millis(50)), listener.poll());
        first
            .into_iter()
            .chain(listener.reports.try_iter())
            .for_each(|report| speaker.take(report));
        if let Some(ending) = ending {
            break ending;
        }
        // Triggers must not go on with nobody there to see them.
        speaker.output_failure.iter().for_each(|_| listener.stop());
        speaker.bar.set_message(status_line(&listener.status()));
    };
    speaker.bar.finish_and_clear();
    conclude(arguments, speaker, ending?, labels)
}

fn status_line(status: &Status) -> String {
    let Status { inputs, rate_hz, lag, .. } = status;
    format!(
        "{inputs} inputs, {rate_hz:.0} spikes/s, {} ms behind; {}",
        lag.as_millis(),
        status.mishaps()
    )
}

fn conclude(
    arguments: &Arguments,
    speaker: Speaker,
    ending: Ending,
    labels: Option<Labels>,
) -> Result<()> {
    let Ending { status, span_ns, knowledge, ids, labels: of_ttl, failure } = ending;
    let Some(span_ns) = span_ns else {
        let silence =
            Error::new("no spike was heard", "Check what it sends, and any warning above");
        return Err(failure.unwrap_or(silence.at(speaker.source)));
    };
    let (title, warnings) = (format!("listen {}", speaker.source), speaker.warnings);
    let report =
        PatternReport::new(&ids, labels.as_ref().unwrap_or(&of_ttl), &arguments.learner.scoring);
    let (spikes, neurons) = (status.spikes, status.inputs);
    let pass =
        Pass { title, spikes, neurons, span_ns, on_trial: 0, warnings, report }.knowing(knowledge);
    if arguments.json {
        let mut result = pass.json();
        let Status { late, bad, gaps, .. } = status;
        for (key, value) in [
            ("event", json!("result")),
            ("late", json!(late)),
            ("bad", json!(bad)),
            ("gaps", json!(gaps)),
        ] {
            result[key] = value;
        }
        console::print_json(&result)?;
    } else {
        console::tell(pass.summary(arguments.out.as_deref(), SPIKES_FILE));
    }
    console::tell(format_args!("In all: {}.", status.mishaps()));
    // A reader that has left, as `head` does, is no error.
    let unprinted = speaker.output_failure.filter(|it| it.kind() != io::ErrorKind::BrokenPipe);
    failure
        .or(unprinted.map(|it| Error::writing("standard output".as_ref(), &it)))
        .map_or(Ok(()), Err)
}

/// Events go to standard output, and all else to standard error.
struct Speaker {
    source: String,
    bar: ProgressBar,
    warnings: Vec<String>,
    output_failure: Option<io::Error>,
}

impl Speaker {
    fn take(&mut self, report: Report) {
        match report {
            Report::Announced(it) => {
                let nats = (f64::from(it.nats) * 10.0).round() / 10.0;
                self.print(
                    "pattern",
                    it.time_ns,
                    it.pattern,
                    &format!(
                        r#","nats":{},"also":{},"confirmed":{}"#,
                        json!(nats),
                        json!(it.also),
                        it.is_confirmed
                    ),
                );
            }
            Report::Confirmed { time_ns, pattern } => self.print("confirmed", time_ns, pattern, ""),
            Report::Pulse(pulse) => self.log(&pulse),
            Report::State(state) if state.is_a_fault() => self.warn(state.describe(&self.source)),
            Report::State(state) => self.tell(state.describe(&self.source)),
            Report::Remark(text) => self.tell(text),
            Report::Warning(text) => self.warn(text),
            Report::Error(error) => self.tell(format_args!("error: {error} Listening goes on.")),
            Report::Batch(_) | Report::Changed(_) | Report::Labels(_) => {}
        }
    }

    fn print(&mut self, event: &str, time_ns: i64, pattern: u32, more: &str) {
        let line = format!(
            r#"{{"event":"{event}","time_s":{},"pattern":{pattern}{more}}}"#,
            json!(seconds(time_ns))
        );
        let outcome = self
            .bar
            .suspend(|| writeln!(io::stdout(), "{line}").and_then(|()| io::stdout().flush()));
        self.output_failure = self.output_failure.take().or(outcome.err());
    }

    fn log(&mut self, pulse: &Pulse) {
        let Pulse { time_ns, pattern, line, outcome, .. } = pulse;
        if let Some(trouble) = pulse.trouble() {
            self.warn(format!("At {:.3} s, {trouble}", seconds(*time_ns)));
        } else {
            let reply = Some(pulse.reply()).filter(|it| !it.is_empty()).unwrap_or(outcome.words());
            self.tell(format_args!(
                "trigger: at {:.3} s, pattern {pattern}, {line}: {reply}",
                seconds(*time_ns)
            ));
        }
    }

    fn warn(&mut self, text: String) {
        self.tell(format_args!("warning: {text}"));
        self.warnings.extend((self.warnings.len() < MAX_WARNINGS).then_some(text));
    }

    fn tell(&self, text: impl std::fmt::Display) {
        self.bar.suspend(|| console::tell(text));
    }
}
