//! The charts of the Patterns view. Each is made again only when what it shows has changed.

use std::sync::Arc;

use firstsight_base::recording::{Labels, Recording};
use firstsight_figure::{Chart, patterns};
use firstsight_pattern::{Pattern, PatternList};
use firstsight_workspace::Workspace;

use super::browser::Browser;

/// All that the charts are made from.
#[derive(Clone)]
pub struct Subject {
    pub recording: Arc<Recording>,
    pub list: Arc<PatternList>,
    labels: Option<Arc<Labels>>,
    /// With its pattern's place in the list. `None` if there is no pattern.
    pub browser: Option<(Browser, usize)>,
}

impl Subject {
    pub fn new(workspace: &Workspace, browser: Browser) -> Option<Self> {
        let (recording, list) =
            (workspace.session.run.input.recording()?.clone(), workspace.listed.clone());
        let labels = workspace.shown_labels().cloned();
        Some(Self { recording, browser: browser.within(&list), list, labels })
    }

    pub fn labels(&self) -> &Labels {
        static NONE: Labels = Labels { names: Vec::new(), occurrences: Vec::new() };
        self.labels.as_deref().unwrap_or(&NONE)
    }

    pub fn pattern(&self) -> Option<&Pattern> {
        Some(&self.list[self.browser?.1])
    }

    pub fn overview(&self) -> [Chart; 2] {
        patterns::overview(&self.recording, &self.list, self.labels())
    }

    pub fn spikes(&self) -> Option<Chart> {
        let (Browser { occurrence, lengths, has_all_neurons, .. }, place) = self.browser?;
        let (shown, others) =
            ((&self.list[place], occurrence), has_all_neurons.then_some(&*self.list));
        Some(patterns::occurrence_chart(&self.recording, self.labels(), shown, lengths, others))
    }

    /// The mean, the aligned occurrences, and the score.
    pub fn portrait(&self) -> Option<[Chart; 3]> {
        let (recording, it) = (&self.recording, self.pattern()?);
        Some([
            patterns::mean_chart(recording, it),
            patterns::aligned_chart(recording, it),
            patterns::score_chart(it),
        ])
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
        let data = |it: &Subject| (Arc::as_ptr(&it.recording), it.labels.as_ref().map(Arc::as_ptr));
        let Some(mut gallery) = old.filter(|old| data(&old.subject) == data(&subject)) else {
            let (overview, spikes, portrait) =
                (subject.overview(), subject.spikes(), subject.portrait());
            return Self { subject, overview, spikes, portrait };
        };
        let old = &gallery.subject;
        let is_new_list = !Arc::ptr_eq(&old.list, &subject.list) && old.list != subject.list;
        if is_new_list {
            gallery.overview = subject.overview();
        }
        if is_new_list || old.browser != subject.browser {
            gallery.spikes = subject.spikes();
            let shape = |it: &Pattern| (it.number, it.members.clone(), it.occurrences.clone());
            if old.pattern().map(shape) != subject.pattern().map(shape) {
                gallery.portrait = subject.portrait();
            }
        }
        Self { subject, ..gallery }
    }
}
