//! What `run --out` writes. Rows are streamed, so nothing is lost when the history drops its past.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::files::{self, AtomicFile};
use firstsight_base::preset::Preset;
use firstsight_base::recording::Coverage;
use firstsight_base::time;
use firstsight_engine::history::History;
use firstsight_engine::input::Input;
use firstsight_engine::network::{Event, EventKind};
use firstsight_engine::simulation::Simulation;
use firstsight_figure::{
    Chart, Figure, LatencyGrid, OutputRaster, RasterStyle, add_gaps, growth_chart, split_growth,
    tables,
};

pub struct RunFiles {
    folder: PathBuf,
    preset: Arc<Preset>,
    input: Input,
    events: AtomicFile,
    /// Every neuron's latency rows, as nobody knows yet which will be left at the end.
    spool: BufWriter<File>,
    spooled_bytes: u64,
    /// For each living neuron, its spikes so far and where in the spool its life begins.
    living: BTreeMap<u32, (usize, u64)>,
}

impl RunFiles {
    /// Every file that is written.
    pub fn paths(folder: &Path) -> Vec<PathBuf> {
        let tables = ["events.csv", "latencies.csv", "weights.csv"].map(|name| folder.join(name));
        let figures = ["raster", "latency", "growth"].map(|name| Figure::paths_in(folder, name));
        [&tables, figures.as_flattened()].concat()
    }

    /// Starts with the history that a snapshot brought.
    pub fn create(folder: &Path, simulation: &Simulation) -> Result<Self> {
        files::create_folder(folder)?;
        let mut events = AtomicFile::create(&folder.join("events.csv"))?;
        let input = simulation.engine.input.clone();
        events.write(|out| tables::write_header(out, tables::EVENTS_HEADER, input.coverage()))?;
        let spool =
            tempfile::tempfile_in(folder).map_err(|error| Error::writing(folder, &error))?;
        let history = simulation.history();
        let first = history.alive(history.start_ns());
        let mut files = Self {
            folder: folder.to_owned(),
            preset: simulation.engine.runner.preset.clone(),
            input,
            events,
            spool: BufWriter::new(spool),
            spooled_bytes: 0,
            living: first.iter().map(|life| (life.number, (life.forgotten_spikes, 0))).collect(),
        };
        files.append(history, history.events(i64::MIN..i64::MAX))?;
        Ok(files)
    }

    pub fn append(&mut self, history: &History, events: &[Event]) -> Result<()> {
        self.events.write(|out| tables::write_events(out, events, self.input.coverage()))?;
        self.spool_latencies(history, events).map_err(|error| Error::writing(&self.folder, &error))
    }

    fn spool_latencies(&mut self, history: &History, events: &[Event]) -> io::Result<()> {
        let mut row = Vec::new();
        let grace_ns =
            time::from_milliseconds(self.preset.settings_at(history.end_ns()).scoring.grace_ms);
        for event in events {
            if event.kind != EventKind::Spike {
                self.living.remove(&event.neuron);
                continue;
            }
            let (spikes, _) = self.living.entry(event.neuron).or_insert((0, self.spooled_bytes));
            *spikes += 1;
            row.clear();
            tables::write_latency(
                &mut row,
                history,
                self.input.coverage(),
                grace_ns,
                (event.neuron, *spikes),
                event.time_ns,
            )?;
            // A label may hold a line break, so a zero byte ends each row.
            row.retain(|&byte| byte != 0);
            row.push(0);
            self.spool.write_all(&row)?;
            self.spooled_bytes += row.len() as u64;
        }
        Ok(())
    }

    pub fn finish(self, simulation: &Simulation) -> Result<()> {
        let Self { folder, events, spool, living, .. } = self;
        events.commit()?;
        files::write_atomically(&folder.join("latencies.csv"), |out| {
            write_survivors(out, spool, &living, simulation.engine.input.coverage())
        })?;
        let (network, input) = (simulation.engine.runner.model.network(), &simulation.engine.input);
        files::write_atomically(&folder.join("weights.csv"), |out| {
            writeln!(out, "{}", tables::WEIGHTS_HEADER)?;
            let Some(network) = network else { return Ok(()) };
            // Thousands of sleepers that have never spiked would take hundreds of megabytes.
            let proven = network.all_neurons().filter(|neuron| neuron.has_own_weights());
            let numbers: BTreeSet<u32> =
                network.neurons().iter().chain(proven).map(|neuron| neuron.number).collect();
            numbers.into_iter().try_for_each(|n| {
                tables::write_weights(out, input, n, &network.weights(n).unwrap_or_default())
            })
        })?;
        write_figures(&folder, simulation)
    }
}

/// Copies the rows of the neurons that are left, in order of time.
fn write_survivors(
    out: &mut dyn Write,
    spool: BufWriter<File>,
    living: &BTreeMap<u32, (usize, u64)>,
    coverage: &Coverage,
) -> io::Result<()> {
    tables::write_header(out, tables::LATENCIES_HEADER, coverage)?;
    let mut spool = spool.into_inner()?;
    spool.rewind()?;
    let mut at_byte = 0;
    for row in BufReader::new(spool).split(0) {
        let row = row?;
        let neuron = row
            .split(|&byte| byte == b',')
            .next()
            .and_then(|cell| str::from_utf8(cell).ok()?.parse().ok());
        // Earlier rows under the same number are a cancelled neuron's.
        if neuron
            .and_then(|neuron: u32| living.get(&neuron))
            .is_some_and(|&(_, from_byte)| at_byte >= from_byte)
        {
            out.write_all(&row)?;
        }
        at_byte += row.len() as u64 + 1;
    }
    Ok(())
}

fn write_figures(folder: &Path, simulation: &Simulation) -> Result<()> {
    let (mut history, preset) = (Cow::Borrowed(simulation.history()), simulation.preset());
    if let Some(learner) = simulation.engine.runner.model.learner() {
        let slack_ns = history.can_score().then_some(0);
        history.to_mut().set_patterns(learner.knowledge().patterns.with_merges(), slack_ns);
    }
    let history = &*history;
    let span_ns = history.start_ns()..history.end_ns().max(history.start_ns() + 1);
    let settings = preset.settings_at(span_ns.end);
    let raster = |title: &str, end_ns: i64| {
        let (shown_ns, style) = (span_ns.start..end_ns, RasterStyle::default());
        let mut chart =
            OutputRaster::new(history, &settings, shown_ns.clone(), end_ns, style).chart;
        add_gaps(&mut chart, simulation.engine.input.coverage(), shown_ns, false);
        Chart { title: title.to_owned(), ..chart }
    };
    let opening_ns = span_ns.start + 300 * settings.membrane_tau_ns();
    let [opening, whole] = if span_ns.start > simulation.engine.input.start_ns() {
        let from_s = time::seconds(span_ns.start);
        [
            format!("Output at {from_s:.0} s, where the kept history starts"),
            format!("Output from {from_s:.0} s to the end"),
        ]
    } else {
        ["Output at the start", "Output over the whole run"].map(String::from)
    };
    let opening = (opening_ns < span_ns.end).then(|| raster(&opening, opening_ns));
    let rasters = opening.into_iter().chain([raster(&whole, span_ns.end)]).collect();
    Figure::panels(preset.provenance(), 1, rasters).save_in(folder, "raster")?;
    LatencyGrid::new(history, &settings, span_ns.clone())
        .figure(history, &settings, preset.provenance())
        .save_in(folder, "latency")?;
    let growth = split_growth(growth_chart(history, preset, span_ns));
    Figure::panels(preset.provenance(), 1, growth).save_in(folder, "growth")
}
