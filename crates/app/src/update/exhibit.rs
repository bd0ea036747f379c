//! Writes what the Patterns view shows, as a figure or a table.

use std::path::Path;

use firstsight_base::error::Result;
use firstsight_base::files;
use firstsight_figure::{Figure, found, tables};

use crate::choices::{Exhibit, Format};
use crate::gallery::Subject;

/// `source` names the spike file.
pub fn write(
    subject: &Subject,
    source: &str,
    exhibit: Exhibit,
    format: Format,
    path: &Path,
) -> Result<()> {
    let (recording, findings) = (&subject.recording, &subject.findings);
    let figure = || figure(subject, found::provenance(source, findings), exhibit);
    match (exhibit, format) {
        (Exhibit::Detections, _) => files::write_atomically(path, |out| {
            found::tables::write_detections(out, recording, findings)
        }),
        (Exhibit::Members, _) => files::write_atomically(path, |out| {
            found::tables::write_members(out, recording, findings)
        }),
        (_, Format::Svg) => figure().save_svg(path),
        (_, Format::Png(size_px)) => figure().save_png(path, size_px),
        (_, Format::Csv) => {
            let mut charts = figure().charts;
            // A table has no footer in which to say so.
            for chart in charts.iter_mut().filter(|_| findings.is_curated()) {
                chart.title += " (curated)";
            }
            files::write_atomically(path, |out| tables::write_charts(out, &charts))
        }
    }
}

fn figure(subject: &Subject, provenance: String, exhibit: Exhibit) -> Figure {
    let Some(place) = subject.browser.map(|it| it.place).filter(|_| exhibit.is_of_one_pattern())
    else {
        return Figure::panels(provenance, 1, subject.overview().into());
    };
    let mut chart = match exhibit {
        Exhibit::Spikes => subject.spikes(),
        Exhibit::Mean => subject.mean(),
        Exhibit::Aligned => subject.aligned(),
        Exhibit::Score => subject.score(),
        _ => {
            return found::summary(
                &subject.recording,
                &subject.findings,
                subject.known(),
                place,
                provenance,
            );
        }
    };
    chart
        .iter_mut()
        .for_each(|chart| chart.title += &format!(" · {}", subject.findings.title(place)));
    Figure::panels(provenance, 1, chart.into_iter().collect())
}
