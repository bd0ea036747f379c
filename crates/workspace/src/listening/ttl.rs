//! TTL events as labels: each lasts while its line is high.

use std::collections::BTreeMap;
use std::sync::Arc;

use firstsight_base::files::csv_text;
use firstsight_base::preset::Example;
use firstsight_base::recording::{Labels, Occurrence, PatternId};
use firstsight_base::time::ExactSeconds;

use super::plan::ExampleLines;
use super::writing::{RowSender, Table};

/// Later ones go only to the file.
const MAX_HELD: usize = 200_000;

#[derive(Default)]
pub struct TtlLabels {
    pub labels: Arc<Labels>,
    /// When each line that is high rose.
    rises_ns: BTreeMap<String, i64>,
    /// How many each line has given.
    examples: BTreeMap<u16, usize>,
}

impl TtlLabels {
    pub fn take_edge(&mut self, line: String, time_ns: i64, is_high: bool, tables: &RowSender) {
        // A second rise means that the fall was missed, so the first has no known length.
        if let Some(start_ns) = self.rises_ns.remove(&line) {
            self.add(&line, start_ns, if is_high { start_ns } else { time_ns }, tables);
        }
        self.rises_ns.extend(is_high.then_some((line, time_ns)));
    }

    /// Nothing is known of the lines from this time on.
    pub fn end_all(&mut self, time_ns: i64, tables: &RowSender) {
        for (line, start_ns) in
            self.rises_ns.extract_if(.., |_, it| *it < time_ns).collect::<Vec<_>>()
        {
            self.add(&line, start_ns, time_ns, tables);
        }
    }

    /// The example that this edge makes known, if any. It comes before [`Self::take_edge`].
    pub fn example(
        &mut self,
        line: &str,
        time_ns: i64,
        is_high: bool,
        wanted: &ExampleLines,
    ) -> Option<Example> {
        // The rig's messages count lines from 0.
        let number = line
            .rsplit('/')
            .next()?
            .parse::<u16>()
            .ok()?
            .checked_add(1)
            .filter(|it| wanted.numbers.contains(it))?;
        let span_ns = match wanted.length_ns {
            Some(length_ns) => is_high.then_some(time_ns..time_ns + length_ns)?,
            None => *self.rises_ns.get(line).filter(|_| !is_high)?..time_ns,
        };
        let count = self.examples.entry(number).or_default();
        *count += 1;
        let is_wanted = *count <= wanted.first.unwrap_or(Example::MAX_PER_PATTERN);
        is_wanted.then(|| Example { name: ExampleLines::name(number), span_ns, is_wrong: false })
    }

    pub fn last_rise_ns(&self) -> Option<i64> {
        self.rises_ns.values().max().copied()
    }

    fn add(&mut self, line: &str, start_ns: i64, end_ns: i64, tables: &RowSender) {
        let end_ns = end_ns.max(start_ns + 1);
        tables.write(Table::Labels, |out| {
            writeln!(out, "{},{},{}", ExactSeconds(start_ns), ExactSeconds(end_ns), csv_text(line))
        });
        if self.labels.occurrences.len() < MAX_HELD {
            let Labels { names, occurrences } = Arc::make_mut(&mut self.labels);
            let place = names.iter().position(|it| it == line).unwrap_or(names.len());
            names.extend((place == names.len()).then(|| line.to_owned()));
            let occurrence = Occurrence { start_ns, end_ns, pattern: PatternId(place as u32) };
            occurrences
                .insert(occurrences.partition_point(|it| it.start_ns <= start_ns), occurrence);
        }
    }
}
