//! The charts of the Patterns view. Each is made again only when what it shows has changed.

use std::sync::Arc;

use super::browser::Browser;
use crate::discovery::Findings;
use crate::figure::Chart;
use crate::figure::found::{self, Known};
use crate::input::{Labels, Recording};
use crate::workspace::Workspace;

/// All that the charts are made from.
#[derive(Clone)]
pub struct Subject {
    pub recording: Arc<Recording>,
    pub findings: Arc<Findings>,
    labels: Option<(Arc<Labels>, u32)>,
    /// `None` if there is no pattern.
    pub browser: Option<Browser>,
}

impl Subject {
    pub fn new(workspace: &Workspace, browser: Browser) -> Option<Self> {
        let (dossier, recording) =
            (workspace.dossier()?, workspace.session.run.input.recording()?.clone());
        let findings = dossier.latest_findings()?.clone();
        let labels =
            dossier.shown_labels().map(|set| (set.labels.clone(), findings.patterns.len() as u32));
        Some(Self { recording, browser: browser.within(&findings), findings, labels })
    }

    pub fn known(&self) -> Option<Known<'_>> {
        self.labels.as_ref().map(|(labels, first_id)| Known { labels, first_id: *first_id })
    }

    pub fn overview(&self) -> [Chart; 2] {
        found::overview(&self.recording, &self.findings, self.known())
    }

    pub fn spikes(&self) -> Option<Chart> {
        let Browser { place, occurrence, lengths, has_all_neurons } = self.browser?;
        Some(found::occurrence_chart(
            &self.recording,
            &self.findings,
            self.known(),
            [place, occurrence],
            (lengths, has_all_neurons),
        ))
    }

    /// The mean, the occurrences aligned, and the score.
    pub fn portrait(&self) -> Option<[Chart; 3]> {
        let place = self.browser?.place;
        let (recording, pattern) = (&self.recording, &self.findings.patterns[place]);
        Some([
            found::mean_chart(recording, pattern),
            found::aligned_chart(recording, pattern),
            found::score_chart(&self.findings, place),
        ])
    }

    fn has_data_of(&self, other: &Self) -> bool {
        let labels = |it: &Self| it.labels.as_ref().map(|labels| Arc::as_ptr(&labels.0));
        Arc::ptr_eq(&self.findings, &other.findings) && labels(self) == labels(other)
    }
}

pub struct Gallery {
    pub subject: Subject,
    pub overview: [Chart; 2],
    pub spikes: Option<Chart>,
    pub portrait: Option<[Chart; 3]>,
    /// Which label the chosen pattern marks best, in words.
    pub label_match: Option<String>,
}

impl Gallery {
    pub fn refreshed(old: Option<Self>, subject: Subject) -> Self {
        let old = old.filter(|old| old.subject.has_data_of(&subject));
        let was = old.as_ref().map(|old| old.subject.browser);
        let mut gallery = old.unwrap_or_else(|| Self {
            subject: subject.clone(),
            overview: subject.overview(),
            spikes: None,
            portrait: None,
            label_match: None,
        });
        if was != Some(subject.browser) {
            gallery.spikes = subject.spikes();
        }
        if was.flatten().map(|it| it.place) != subject.browser.map(|it| it.place) {
            gallery.portrait = subject.portrait();
            let chosen = subject.browser.map(|it| &subject.findings.patterns[it.place]);
            gallery.label_match = chosen
                .zip(subject.known())
                .map(|(pattern, known)| found::match_text(pattern, known.labels));
        }
        Self { subject, ..gallery }
    }
}
