//! Writes presets, figures and tables on another thread, from a copy of what is on screen.

use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::view::{Plot, View};
use super::{App, charts};
use crate::error::{Error, Result};
use crate::experiment::sweep_chart;
use crate::figure::{Chart, Figure, LatencyGrid, OutputRaster, RasterStyle, tables};
use crate::files::{self, csv_text};
use crate::live::{Detail, Inspected, Rival, Run, Task, Watch};
use crate::time::{self, ExactSeconds};

/// A hundred of the paper's inputs for 675 s, and some to spare.
const MAX_INPUT_SPIKES: f64 = 5e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Export {
    /// The settings, the seed and the timed changes.
    Preset,
    Snapshot,
    Plot {
        plot: Plot,
        format: Format,
        is_whole_run: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Svg,
    Png([u32; 2]),
    Csv,
}

impl Export {
    pub fn plot(plot: Plot) -> Self {
        Self::Plot {
            plot,
            format: Format::Svg,
            is_whole_run: matches!(plot, Plot::Latency | Plot::Growth),
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Preset | Self::Snapshot => "ron",
            Self::Plot { format: Format::Svg, .. } => "svg",
            Self::Plot { format: Format::Png(_), .. } => "png",
            Self::Plot { format: Format::Csv, .. } => "csv",
        }
    }
}

type Writer = Box<dyn FnOnce(&Path) -> Result<()> + Send>;

/// All that a plot is made from.
struct Scene {
    run: Run,
    rival: Option<Rival>,
    view: View,
    style: RasterStyle,
    inspected: Option<Inspected>,
    experiment: Option<(Chart, String)>,
    /// The axis, and the part of it that has been simulated.
    axis_ns: Range<i64>,
    span_ns: Range<i64>,
}

impl App {
    pub(super) fn export(&mut self, export: Export, path: PathBuf) -> Result<()> {
        let (run, now_ns) = (self.session.run.clone(), self.session.now_ns);
        let write: Writer = match export {
            Export::Preset => Box::new(move |path| run.preset.save(path)),
            Export::Snapshot => Box::new(move |path| run.save_snapshot(path, now_ns)),
            Export::Plot { plot, format, is_whole_run } => {
                self.refuse_empty(plot)?;
                let scene = self.scene(is_whole_run);
                Box::new(move |path| scene.write(plot, format, path))
            }
        };
        self.writing.push(Task::spawn("export", &self.wake, move |_| write(&path).map(|()| path)));
        Ok(())
    }

    pub(super) fn refuse_empty(&self, plot: Plot) -> Result<()> {
        match plot {
            Plot::Weights if self.session.inspected.is_none() => {
                Err(Error::new("there are no weights to export", "Select a living neuron"))
            }
            Plot::Experiment if self.experiments.sweep.is_none() => {
                Err(Error::new("there is no experiment to export", "Run one first"))
            }
            _ => Ok(()),
        }
    }

    fn scene(&self, is_whole_run: bool) -> Scene {
        let (session, history) = (&self.session, &self.session.run.history);
        let whole_ns = history.start_ns()..history.end_ns().max(history.start_ns() + 1);
        let axis_ns = if is_whole_run { whole_ns } else { self.view.window_ns(session) };
        let end_ns = if is_whole_run { history.end_ns() } else { session.now_ns };
        let sweep = self.experiments.sweep.as_ref();
        Scene {
            run: session.run.clone(),
            rival: session.rival.clone(),
            view: self.view.clone(),
            style: RasterStyle {
                order: self.preferences.row_order,
                selected: self.view.selected,
                max_marks: None,
            },
            inspected: session.inspected.clone(),
            experiment: sweep.map(|sweep| {
                (sweep_chart(&sweep.results, self.experiments.metric).0, sweep.results.provenance())
            }),
            span_ns: axis_ns.start..end_ns,
            axis_ns,
        }
    }

    pub(super) fn poll_writing(&mut self) {
        let mut finished = Vec::new();
        self.writing.retain(|task| task.poll().map(|outcome| finished.push(outcome)).is_none());
        for outcome in finished {
            let remembered = outcome.and_then(|path| {
                self.notices.news(format!("Saved {}", path.display()));
                let is_preset = path.extension().is_some_and(|extension| extension == "ron");
                if is_preset {
                    self.prefer(|preferences| preferences.remember(&path))
                } else {
                    Ok(())
                }
            });
            remembered.unwrap_or_else(|error| self.notices.error(&error));
        }
    }
}

impl Scene {
    fn write(&self, plot: Plot, format: Format, path: &Path) -> Result<()> {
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
        let (Run { preset, input, .. }, rows) = (&self.run, self.view.rows());
        let mut watch = self.view.watch(preset, input);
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
        let Self { run, view, axis_ns, span_ns, .. } = self;
        let (settings, mut provenance) =
            (run.preset.settings_at(span_ns.end), run.preset.provenance());
        let moment = charts::Moment {
            run,
            view,
            detail,
            inspected: self.inspected.as_ref(),
            axis_ns: axis_ns.clone(),
            now_ns: span_ns.end,
        };
        let charts = match plot {
            Plot::Input => vec![moment.input_raster(), moment.population_rate()],
            Plot::Output => vec![
                OutputRaster::new(
                    &run.history,
                    &settings,
                    axis_ns.clone(),
                    span_ns.end,
                    self.style,
                )
                .chart,
            ],
            Plot::Potential => vec![moment.potential()],
            Plot::Latency => {
                return LatencyGrid::new(&run.history, &settings, span_ns.clone()).figure(
                    &run.history,
                    &settings,
                    provenance,
                );
            }
            Plot::Growth => vec![charts::growth(run, self.rival.as_ref(), axis_ns.clone())],
            Plot::Weights => self
                .inspected
                .iter()
                .flat_map(|neuron| {
                    [charts::weight_histogram(neuron), charts::weight_change(neuron)]
                })
                .collect(),
            Plot::Experiment => {
                provenance =
                    self.experiment.as_ref().map_or(provenance, |experiment| experiment.1.clone());
                self.experiment.iter().map(|experiment| experiment.0.clone()).collect()
            }
        };
        Figure::panels(provenance, 1, charts)
    }

    fn write_table(&self, plot: Plot, detail: &Detail, out: &mut dyn Write) -> io::Result<()> {
        let Run { history, input, preset, .. } = &self.run;
        match (plot, &self.inspected) {
            (Plot::Input, _) => {
                writeln!(out, "time_s,neuron")?;
                let names: Vec<String> =
                    (0..input.count(preset)).map(|index| csv_text(&input.name(index))).collect();
                detail.spikes.iter().try_for_each(|spike| {
                    writeln!(out, "{},{}", ExactSeconds(spike.time_ns), names[spike.input as usize])
                })
            }
            (Plot::Output, _) => {
                writeln!(out, "{}", tables::EVENTS_HEADER)?;
                tables::write_events(out, history.events(self.span_ns.clone()))
            }
            (Plot::Latency, _) => {
                writeln!(out, "{}", tables::LATENCIES_HEADER)?;
                let grace_ns =
                    time::from_milliseconds(preset.settings_at(self.span_ns.end).scoring.grace_ms);
                history.alive(self.span_ns.end).into_iter().try_for_each(|life| {
                    let mut spikes = life
                        .spikes_in(self.span_ns.clone())
                        .iter()
                        .zip(life.spike_count(self.span_ns.start) + 1..);
                    spikes.try_for_each(|(&time_ns, spike)| {
                        tables::write_latency(out, history, grace_ns, (life.number, spike), time_ns)
                    })
                })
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
