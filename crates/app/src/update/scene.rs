//! Writes a plot as a figure or a table, from a copy of what is on screen.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use firstsight_base::error::{Error, Result};
use firstsight_base::files::{self, csv_text};
use firstsight_base::time;
use firstsight_engine::simulation::member_ids;
use firstsight_experiment::trials::sweep_chart;
use firstsight_figure::patterns;
use firstsight_figure::{
    Chart, Figure, LatencyGrid, OutputRaster, Quiz, RasterStyle, add_gaps, latency_over_time,
    split_growth, tables,
};
use firstsight_live::{Detail, Inspected, Run, Watch};
use firstsight_pattern::PatternList;
use firstsight_workspace::{Numbering, RunId, Workspace};

use crate::charts;
use crate::choices::{Exhibit, Format, LatencyStyle, Plot};
use crate::view::{Focus, View};

/// A hundred of the paper's inputs for 675 s, and some to spare.
const MAX_INPUT_SPIKES: f64 = 5e6;

/// All that a plot is made from.
pub struct Scene {
    run: Run,
    rival: Option<(RunId, Run)>,
    /// Of the live run, and of the compared one if there is one.
    titles: Vec<String>,
    numberings: Vec<Numbering>,
    focus: Focus,
    style: RasterStyle,
    is_latency_over_time: bool,
    inspected: Option<Inspected>,
    quiz: Option<Quiz>,
    experiment: Option<(Chart, String)>,
    /// The axis, and the part of it that has been simulated.
    axis_ns: Range<i64>,
    span_ns: Range<i64>,
}

impl Scene {
    pub fn new(workspace: &Workspace, view: &View, is_whole_run: bool) -> Self {
        let (session, history) = (&workspace.session, &workspace.session.run.history);
        let whole_ns = history.start_ns()..history.end_ns().max(history.start_ns() + 1);
        let axis_ns = if is_whole_run { whole_ns } else { view.focus.window_ns(session) };
        let end_ns = if is_whole_run { history.end_ns() } else { session.now_ns };
        let rival = workspace.rival.as_ref();
        let entries = [Some(workspace.live()), rival.and_then(|rival| workspace.entry(rival.id))];
        Self {
            run: session.run.clone(),
            rival: rival.map(|rival| (rival.id, rival.session.run.clone())),
            titles: entries.into_iter().flatten().map(|entry| entry.title()).collect(),
            numberings: entries
                .into_iter()
                .flatten()
                .map(|it| workspace.numbering(it.record.id))
                .collect(),
            focus: view.focus.at_rest(),
            style: RasterStyle {
                order: view.preferences.row_order,
                selected: view.focus.selected,
                max_marks: None,
            },
            is_latency_over_time: view.latency_style(workspace) == LatencyStyle::OverTime,
            inspected: session.inspected.clone(),
            quiz: Quiz::latest(history, &session.run.preset, session.now_ns),
            experiment: view.sweep(workspace).map(|(_, sweep)| {
                (sweep_chart(&sweep.results, view.sweep_form.metric).0, sweep.results.provenance())
            }),
            span_ns: axis_ns.start..end_ns,
            axis_ns,
        }
    }

    /// A chart for the live run, and one for the run that it is compared with.
    fn paired(&self, chart_of: impl Fn(&Run, i64, bool) -> Chart) -> Vec<Chart> {
        let runs = [&self.run].into_iter().chain(self.rival.as_ref().map(|rival| &rival.1));
        let titled = |(index, (run, title)): (usize, (&Run, &String))| {
            let chart = chart_of(run, self.span_ns.end.min(run.history.end_ns()), index == 0);
            let title = if self.rival.is_some() {
                format!("{} of {title}", chart.title)
            } else {
                chart.title.clone()
            };
            Chart { title, ..chart }
        };
        runs.zip(&self.titles).enumerate().map(titled).collect()
    }

    /// Takes what the learner knows at the end of the span, which may not be the moment on view.
    fn catch_up(&mut self) {
        let runs = [&mut self.run].into_iter().chain(self.rival.as_mut().map(|rival| &mut rival.1));
        for (run, numbering) in runs.zip(self.numberings.drain(..)) {
            numbering.show_in(run, self.span_ns.end.min(run.history.end_ns()));
        }
        if self.focus.is_learning {
            self.focus.follow(self.run.history.patterns());
            self.focus = self.focus.at_rest();
        }
    }

    pub fn write(mut self, plot: Plot, format: Format, path: &Path) -> Result<()> {
        self.catch_up();
        let detail = self.detail(plot)?;
        match format {
            Format::Svg => self.figure(plot, &detail).save_svg(path),
            Format::Png(size_px) => self.figure(plot, &detail).save_png(path, size_px),
            Format::Csv => {
                files::write_atomically(path, |out| self.write_table(plot, &detail, out))
            }
        }
    }

    fn detail(&self, plot: Plot) -> Result<Detail> {
        let (Run { preset, input, .. }, rows) = (&self.run, self.focus.rows());
        let mut watch = self.focus.watch(preset, input);
        match plot {
            Plot::Input => {
                let spikes =
                    MAX_INPUT_SPIKES * rows.row_of.len() as f64 / rows.inputs.len().max(1) as f64;
                if self.span_ns.end - self.span_ns.start > input.time_for_spikes_ns(preset, spikes)
                {
                    let cause =
                        format!("the export would hold over {MAX_INPUT_SPIKES} input spikes");
                    return Err(Error::new(cause, "Show fewer inputs, or export a shorter range"));
                }
            }
            Plot::Potential => {
                watch = Watch { inputs: vec![false; rows.row_of.len()].into(), ..watch }
            }
            _ => return Ok(Detail::default()),
        }
        Ok(self.run.detail(self.span_ns.clone(), &watch))
    }

    fn figure(&self, plot: Plot, detail: &Detail) -> Figure {
        let Self { run, focus, axis_ns, span_ns, .. } = self;
        let (settings, mut provenance) =
            (run.preset.settings_at(span_ns.end), run.preset.provenance());
        let moment = charts::Moment {
            run,
            focus,
            detail,
            inspected: self.inspected.as_ref(),
            axis_ns: axis_ns.clone(),
            now_ns: span_ns.end,
        };
        let charts = match plot {
            Plot::Input => vec![moment.input_raster(), moment.population_rate()],
            Plot::Output => self.paired(|run, now_ns, is_live| {
                if run.offers().patterns {
                    let of_run = (&*run.history, run.input.coverage());
                    return patterns::lanes(
                        of_run,
                        axis_ns.clone(),
                        now_ns,
                        None,
                        !run.is_self_scored(),
                    )
                    .0;
                }
                let style =
                    RasterStyle { selected: self.style.selected.filter(|_| is_live), ..self.style };
                let mut chart = OutputRaster::new(
                    &run.history,
                    &run.preset.settings_at(now_ns),
                    axis_ns.clone(),
                    now_ns,
                    style,
                )
                .chart;
                add_gaps(&mut chart, run.input.coverage(), axis_ns.clone(), false);
                chart
            }),
            Plot::Latency if self.is_latency_over_time => self.paired(|run, now_ns, _| {
                let settings = run.preset.settings_at(now_ns);
                let longest_ns =
                    run.history.pattern_lengths_ns(span_ns.clone()).into_values().max();
                let longest_ms =
                    time::milliseconds(longest_ns.unwrap_or(time::MS)) + settings.scoring.grace_ms;
                latency_over_time(&run.history, &settings, axis_ns.clone(), now_ns, longest_ms)
            }),
            Plot::Potential => vec![moment.potential()],
            Plot::Latency => {
                return LatencyGrid::new(&run.history, &settings, span_ns.clone()).figure(
                    &run.history,
                    &settings,
                    provenance,
                );
            }
            Plot::Growth => split_growth(charts::growth(
                run,
                self.rival.as_ref().map(|(id, run)| (*id, run)),
                axis_ns.clone(),
            )),
            Plot::Weights => self
                .inspected
                .iter()
                .flat_map(|neuron| {
                    [charts::weight_histogram(neuron), charts::weight_change(neuron)]
                })
                .collect(),
            Plot::Found(_) | Plot::Learned(_) => Vec::new(),
            Plot::Recall => self.quiz.iter().map(Quiz::chart).collect(),
            Plot::Experiment => {
                provenance =
                    self.experiment.as_ref().map_or(provenance, |experiment| experiment.1.clone());
                self.experiment.iter().map(|experiment| experiment.0.clone()).collect()
            }
        };
        let is_paired = matches!(plot, Plot::Output | Plot::Latency | Plot::Growth);
        if let Some((id, rival)) = self.rival.as_ref().filter(|_| is_paired) {
            provenance +=
                &rival.preset.with_seed(format!(" · against {id}: {}", rival.preset.description()));
        }
        Figure::panels(provenance, 1, charts)
    }

    fn write_table(&self, plot: Plot, detail: &Detail, out: &mut dyn Write) -> io::Result<()> {
        let Run { history, input, preset, .. } = &self.run;
        let coverage = input.coverage();
        match (plot, &self.inspected) {
            (Plot::Input, _) => {
                let names: Vec<String> =
                    (0..input.count(preset)).map(|it| input.name(it)).collect();
                tables::write_spikes(
                    out,
                    detail.spikes.iter().map(|it| (it.time_ns, it.input)),
                    &names,
                    coverage,
                )
            }
            (Plot::Output, _) => {
                tables::write_header(out, tables::EVENTS_HEADER, coverage)?;
                tables::write_events(out, history.events(self.span_ns.clone()), coverage)
            }
            (Plot::Latency, _) => {
                tables::write_header(out, tables::LATENCIES_HEADER, coverage)?;
                let grace_ns =
                    time::from_milliseconds(preset.settings_at(self.span_ns.end).scoring.grace_ms);
                history.alive(self.span_ns.end).into_iter().try_for_each(|life| {
                    let mut spikes = life
                        .spikes_in(self.span_ns.clone())
                        .iter()
                        .zip(life.spike_count(self.span_ns.start) + 1..);
                    spikes.try_for_each(|(&time_ns, spike)| {
                        tables::write_latency(
                            out,
                            history,
                            coverage,
                            grace_ns,
                            (life.number, spike),
                            time_ns,
                        )
                    })
                })
            }
            (Plot::Learned(sheet), _) => {
                let list = PatternList::clone(history.patterns()).since(self.span_ns.start);
                match sheet {
                    Exhibit::Members => {
                        patterns::tables::write_members(out, &list, &member_ids(preset, input))
                    }
                    _ => patterns::tables::write_detections(out, &list, coverage),
                }
            }
            (Plot::Weights, Some(neuron)) => {
                writeln!(out, "{},birth_weight", tables::WEIGHTS_HEADER)?;
                neuron.weights.iter().zip(neuron.birth_weights.iter()).enumerate().try_for_each(
                    |(index, (now, birth))| {
                        writeln!(
                            out,
                            "{},{},{now},{birth}",
                            neuron.number,
                            csv_text(&input.name(index))
                        )
                    },
                )
            }
            _ => tables::write_charts(out, &self.figure(plot, detail).charts),
        }
    }
}
