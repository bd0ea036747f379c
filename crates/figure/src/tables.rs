//! The CSV files. Their headers are fixed, as scripts rely on them.

use std::io::{self, Write};

use firstsight_base::files::csv_text;
use firstsight_base::recording::Coverage;
use firstsight_base::time::ExactSeconds;
use firstsight_engine::history::History;
use firstsight_engine::input::Input;
use firstsight_engine::network::Event;
use firstsight_learner as learner;

use super::{Chart, Shape};

pub const EVENTS_HEADER: &str = "time_s,event,neuron";
pub const FIRINGS_HEADER: &str = "time_s,neuron,pattern";
pub const LATENCIES_HEADER: &str = "neuron,spike,time_s,pattern,latency_ms";
pub const WEIGHTS_HEADER: &str = "neuron,input,weight";

/// A recording with trials adds two columns to every table of times.
pub fn write_header(out: &mut dyn Write, header: &str, coverage: &Coverage) -> io::Result<()> {
    writeln!(out, "{header}{}", if coverage.trials.is_empty() { "" } else { ",trial,trial_time_s" })
}

/// Ends a row, with those two columns if there are trials.
pub fn end_row(out: &mut dyn Write, coverage: &Coverage, time_ns: i64) -> io::Result<()> {
    match coverage.trial_at(time_ns) {
        Some(trial) => {
            writeln!(out, ",{},{}", csv_text(&trial.name), ExactSeconds(time_ns - trial.zero_ns))
        }
        None if coverage.trials.is_empty() => writeln!(out),
        None => writeln!(out, ",,"),
    }
}

/// Each is a time, and an index into `names`.
pub fn write_spikes(
    out: &mut dyn Write,
    mut spikes: impl Iterator<Item = (i64, u32)>,
    names: &[String],
    coverage: &Coverage,
) -> io::Result<()> {
    write_header(out, "time_s,neuron", coverage)?;
    let names: Vec<String> = names.iter().map(|name| csv_text(name)).collect();
    spikes.try_for_each(|(time_ns, input)| {
        write!(out, "{},{}", ExactSeconds(time_ns), names[input as usize])?;
        end_row(out, coverage, time_ns)
    })
}

pub fn write_events(out: &mut dyn Write, events: &[Event], coverage: &Coverage) -> io::Result<()> {
    let write = |e: &Event| {
        write!(out, "{},{},{}", ExactSeconds(e.time_ns), e.kind.name(), e.neuron)?;
        end_row(out, coverage, e.time_ns)
    };
    events.iter().try_for_each(write)
}

pub fn write_firings(
    out: &mut dyn Write,
    events: &[learner::Event],
    coverage: &Coverage,
) -> io::Result<()> {
    events.iter().filter(|it| it.kind == learner::EventKind::Fired).try_for_each(|it| {
        let pattern = it.pattern.map(|number| number.to_string()).unwrap_or_default();
        write!(out, "{},{},{pattern}", ExactSeconds(it.time_ns), it.neuron)?;
        end_row(out, coverage, it.time_ns)
    })
}

/// The row of a neuron's `spike`th spike.
pub fn write_latency(
    out: &mut dyn Write,
    history: &History,
    coverage: &Coverage,
    grace_ns: i64,
    (neuron, spike): (u32, usize),
    time_ns: i64,
) -> io::Result<()> {
    write!(out, "{neuron},{spike},{},", ExactSeconds(time_ns))?;
    match history.latency_ms(neuron, time_ns, grace_ns) {
        Some((pattern, latency_ms)) => {
            write!(out, "{},{latency_ms:.6}", csv_text(&history.pattern_name(pattern)))?
        }
        None => write!(out, ",")?,
    }
    end_row(out, coverage, time_ns)
}

pub fn write_weights(
    out: &mut dyn Write,
    input: &Input,
    neuron: u32,
    weights: &[f32],
) -> io::Result<()> {
    let write =
        |(index, weight)| writeln!(out, "{neuron},{},{weight}", csv_text(&input.name(index)));
    weights.iter().enumerate().try_for_each(write)
}

/// Any charts' named layers, a row for each point. A box, stroke or area runs from `x` and `y` to
/// `x_end` and `y_end`; a cell that is empty there reaches the plot's edge.
pub fn write_charts(out: &mut dyn Write, charts: &[Chart]) -> io::Result<()> {
    writeln!(out, "plot,series,x_title,x,x_end,y_title,y,y_end,value")?;
    const NONE: f64 = f64::NAN;
    for chart in charts {
        for layer in chart.layers.iter().filter(|layer| !layer.name.is_empty()) {
            let rows: Vec<[f64; 5]> = match &layer.shape {
                Shape::Marks { points, .. } | Shape::Line { points, .. } => {
                    points.iter().map(|&[x, y]| [x, NONE, y, NONE, NONE]).collect()
                }
                Shape::Area(points) => {
                    points.iter().map(|&[x, low, high]| [x, NONE, low, high, NONE]).collect()
                }
                Shape::Strokes { ends: boxes, .. } | Shape::Boxes(boxes) => {
                    boxes.iter().map(|&[x0, x1, y0, y1]| [x0, x1, y0, y1, NONE]).collect()
                }
                Shape::Cells(cells) => {
                    cells.iter().map(|&([x0, x1, y0, y1], value)| [x0, x1, y0, y1, value]).collect()
                }
                Shape::Labels(_) => Vec::new(),
            };
            let [plot, series, x_title, y_title] =
                [&chart.title, &layer.name, &chart.x.title, &chart.y.title]
                    .map(|text| csv_text(text));
            for row in rows {
                let [x, x_end, y, y_end, value] =
                    row.map(|v| if v.is_finite() { v.to_string() } else { String::new() });
                writeln!(
                    out,
                    "{plot},{series},{x_title},{x},{x_end},{y_title},{y},{y_end},{value}"
                )?;
            }
        }
    }
    Ok(())
}
