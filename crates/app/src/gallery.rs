//! The charts of the Patterns view. Each is made again only when what it shows has changed.

use std::sync::Arc;

use firstsight_base::recording::{Labels, Recording};
use firstsight_discovery::{Findings, Pattern};
use firstsight_figure::Chart;
use firstsight_figure::found::{self, Known};
use firstsight_learner::Knowledge;
use firstsight_workspace::{Dataset, Workspace};

use super::browser::Browser;

/// All that the charts are made from.
#[derive(Clone)]
pub struct Subject {
    pub recording: Arc<Recording>,
    pub findings: Arc<Findings>,
    labels: Option<(Arc<Labels>, u32)>,
    /// What the live run has learned by now.
    pub knowledge: Arc<Knowledge>,
    /// `None` if there is no pattern.
    pub browser: Option<Browser>,
}

impl Subject {
    pub fn new(workspace: &Workspace, browser: Browser) -> Option<Self> {
        let (dataset, recording) =
            (workspace.dataset()?, workspace.session.run.input.recording()?.clone());
        let findings = dataset.search.latest_findings()?.clone();
        let labels = dataset
            .shown_labels()
            .map(|set| (set.labels.clone(), Dataset::first_label_id_beside(&findings)));
        Some(Self {
            recording,
            browser: browser.within(&findings),
            findings,
            labels,
            knowledge: workspace.session.knowledge.clone(),
        })
    }

    pub fn known(&self) -> Option<Known<'_>> {
        self.labels.as_ref().map(|(labels, first_id)| Known { labels, first_id: *first_id })
    }

    pub fn overview(&self) -> [Chart; 2] {
        found::overview(&self.recording, &self.findings, self.known(), &self.knowledge.patterns)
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

    fn pattern(&self) -> Option<&Pattern> {
        Some(&self.findings.patterns[self.browser?.place])
    }

    pub fn mean(&self) -> Option<Chart> {
        Some(found::mean_chart(&self.recording, self.pattern()?))
    }

    pub fn aligned(&self) -> Option<Chart> {
        Some(found::aligned_chart(&self.recording, self.pattern()?))
    }

    pub fn score(&self) -> Option<Chart> {
        Some(found::score_chart(&self.findings, self.browser?.place))
    }

    fn portrait(&self) -> Option<[Chart; 3]> {
        Some([self.mean()?, self.aligned()?, self.score()?])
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
        });
        let (old, new) = (&gallery.subject.knowledge, &subject.knowledge);
        if !Arc::ptr_eq(old, new) && old.patterns != new.patterns {
            gallery.overview = subject.overview();
        }
        if was != Some(subject.browser) {
            gallery.spikes = subject.spikes();
        }
        if was.flatten().map(|it| it.place) != subject.browser.map(|it| it.place) {
            gallery.portrait = subject.portrait();
        }
        Self { subject, ..gallery }
    }
}
