//! Every recording's dossier, by its key.

use std::path::PathBuf;
use std::sync::Arc;

use firstsight_base::preset::Preset;
use firstsight_engine::input::Input;

use super::dossier::Dossier;
use crate::live::Run;

#[derive(Default)]
pub struct Shelf {
    dossiers: Vec<Dossier>,
}

impl Shelf {
    pub fn all(&self) -> &[Dossier] {
        &self.dossiers
    }

    pub fn all_mut(&mut self) -> &mut [Dossier] {
        &mut self.dossiers
    }

    pub fn get(&self, key: Option<&String>) -> Option<&Dossier> {
        self.dossiers.iter().find(|dossier| Some(&dossier.key) == key)
    }

    pub fn get_mut(&mut self, key: Option<&String>) -> Option<&mut Dossier> {
        self.dossiers.iter_mut().find(|dossier| Some(&dossier.key) == key)
    }

    /// Joins it to what is known of the same recording.
    pub fn add(&mut self, dossier: Dossier) {
        match self.get_mut(Some(&dossier.key)) {
            Some(known) => known.absorb(dossier),
            None => self.dossiers.push(dossier),
        }
    }

    /// Takes spikes that have just been read, and their labels.
    pub fn take_read(&mut self, key: &str, input: &Input, preset: &Preset) {
        let Input::Recorded { recording, labels } = input else { return };
        let dossier = self.get_or_new(key);
        dossier.unsaved = Some(dossier.share(recording));
        dossier.add_sources(input.files(preset));
        if let Some(path) = preset.recording.as_ref().and_then(|file| file.labels.as_ref()) {
            dossier.add_labels(Dossier::label_set(path, labels.clone()));
        }
    }

    /// Gives the input the one copy of its spikes, and the patterns that its runs are scored against.
    pub fn shared_input(&mut self, key: Option<&String>, input: Input) -> Input {
        let Some((key, recording)) = key.zip(input.recording()) else { return input };
        let dossier = self.get_or_new(key);
        Input::Recorded {
            recording: dossier.share(recording),
            labels: dossier.scoring(false).0.clone(),
        }
    }

    pub fn get_or_new(&mut self, key: &str) -> &mut Dossier {
        let index =
            self.dossiers.iter().position(|dossier| dossier.key == key).unwrap_or_else(|| {
                self.dossiers.push(Dossier::new(key.to_owned()));
                self.dossiers.len() - 1
            });
        &mut self.dossiers[index]
    }

    /// As [`Self::shared_input`], for a run that has begun.
    pub fn shared_run(&mut self, key: Option<&String>, mut run: Run) -> Run {
        let shared = self.shared_input(key, run.input.clone());
        if let (Input::Recorded { recording, .. }, Some(own)) = (&mut run.input, shared.recording())
        {
            *recording = Arc::clone(own);
        }
        let is_learner = run.preset.settings.learner.on;
        if let Some((labels, file)) = self.get(key).map(|it| it.scoring(is_learner)) {
            run.set_labels(labels, file);
        }
        run
    }

    pub fn input_files(&self) -> Vec<PathBuf> {
        let labels = self.dossiers.iter().flat_map(|it| &it.label_sets).map(|set| set.path.clone());
        let named = self.dossiers.iter().flat_map(|dossier| dossier.sources.iter().cloned());
        labels.chain(named).collect()
    }
}
