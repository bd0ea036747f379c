//! Every recording's dataset, by its key.

use std::path::PathBuf;
use std::sync::Arc;

use firstsight_base::preset::Preset;
use firstsight_engine::input::Input;
use firstsight_live::Run;

use super::dataset::Dataset;

#[derive(Default)]
pub struct Datasets {
    datasets: Vec<Dataset>,
}

impl Datasets {
    pub fn all(&self) -> &[Dataset] {
        &self.datasets
    }

    pub fn all_mut(&mut self) -> &mut [Dataset] {
        &mut self.datasets
    }

    pub fn get(&self, key: Option<&String>) -> Option<&Dataset> {
        self.datasets.iter().find(|dataset| Some(&dataset.key) == key)
    }

    pub fn get_mut(&mut self, key: Option<&String>) -> Option<&mut Dataset> {
        self.datasets.iter_mut().find(|dataset| Some(&dataset.key) == key)
    }

    /// Joins it to what is known of the same recording.
    pub fn add(&mut self, dataset: Dataset) {
        match self.get_mut(Some(&dataset.key)) {
            Some(known) => known.absorb(dataset),
            None => self.datasets.push(dataset),
        }
    }

    /// Takes spikes that have just been read, and their labels.
    pub fn take_read(&mut self, key: &str, input: &Input, preset: &Preset) {
        let Input::Recorded { recording, labels } = input else { return };
        let dataset = self.get_or_new(key);
        dataset.unsaved = Some(dataset.share(recording));
        dataset.add_sources(input.files(preset));
        if let Some(path) = preset.recording.as_ref().and_then(|file| file.labels.as_ref()) {
            dataset.add_labels(Dataset::label_set(path, labels.clone()));
        }
    }

    /// Gives the input the one copy of its spikes, and the patterns that its runs are scored against.
    pub fn shared_input(&mut self, key: Option<&String>, input: Input) -> Input {
        let Some((key, recording)) = key.zip(input.recording()) else { return input };
        let dataset = self.get_or_new(key);
        Input::Recorded { recording: dataset.share(recording), labels: dataset.scoring().0.clone() }
    }

    pub fn get_or_new(&mut self, key: &str) -> &mut Dataset {
        let index =
            self.datasets.iter().position(|dataset| dataset.key == key).unwrap_or_else(|| {
                self.datasets.push(Dataset::new(key.to_owned()));
                self.datasets.len() - 1
            });
        &mut self.datasets[index]
    }

    /// As [`Self::shared_input`], for a run that has begun.
    pub fn shared_run(&mut self, key: Option<&String>, mut run: Run) -> Run {
        let shared = self.shared_input(key, run.input.clone());
        if let (Input::Recorded { recording, .. }, Some(own)) = (&mut run.input, shared.recording())
        {
            *recording = Arc::clone(own);
        }
        if let Some((labels, file)) = self.get(key).map(|it| it.scoring()) {
            run.set_labels(labels, file);
        }
        run
    }

    pub fn input_files(&self) -> Vec<PathBuf> {
        let labels = self.datasets.iter().flat_map(|it| &it.label_sets).map(|set| set.path.clone());
        let named = self.datasets.iter().flat_map(|dataset| dataset.sources.iter().cloned());
        labels.chain(named).collect()
    }
}
