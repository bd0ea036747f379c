//! Writes what the Patterns view shows, as a figure or a table.

use std::path::Path;

use firstsight_base::error::Result;
use firstsight_base::files;
use firstsight_figure::{Figure, patterns, tables};

use crate::choices::{Exhibit, Format};
use crate::gallery::Subject;

pub fn write(
    subject: &Subject,
    provenance: String,
    exhibit: Exhibit,
    format: Format,
    path: &Path,
) -> Result<()> {
    let (recording, list) = (&subject.recording, &subject.list);
    let figure = || figure(subject, provenance, exhibit);
    match (exhibit, format) {
        (Exhibit::Detections, _) => files::write_atomically(path, |out| {
            patterns::tables::write_detections(out, list, &recording.coverage)
        }),
        (Exhibit::Members, _) => files::write_atomically(path, |out| {
            patterns::tables::write_members(out, list, &recording.names)
        }),
        (_, Format::Svg) => figure().save_svg(path),
        (_, Format::Png(size_px)) => figure().save_png(path, size_px),
        (_, Format::Csv) => {
            let mut charts = figure().charts;
            // A table has no footer in which to say so.
            for chart in charts.iter_mut().filter(|_| list.is_curated()) {
                chart.title += " (curated)";
            }
            files::write_atomically(path, |out| tables::write_charts(out, &charts))
        }
    }
}

fn figure(subject: &Subject, provenance: String, exhibit: Exhibit) -> Figure {
    let Some(pattern) = subject.pattern().filter(|_| exhibit.is_of_one_pattern()) else {
        return Figure::panels(provenance, 1, subject.overview().into());
    };
    let mut chart = match exhibit {
        Exhibit::Spikes => subject.spikes().unwrap_or_default(),
        Exhibit::Mean => patterns::mean_chart(&subject.recording, pattern),
        Exhibit::Aligned => patterns::aligned_chart(&subject.recording, pattern),
        Exhibit::Score => patterns::score_chart(pattern),
        _ => return patterns::summary(&subject.recording, subject.labels(), pattern, provenance),
    };
    chart.title += &format!(" · {}", pattern.title());
    Figure::panels(provenance, 1, vec![chart])
}
