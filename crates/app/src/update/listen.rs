//! Listening to a stream, and its triggers.

use std::path::PathBuf;

use firstsight_base::error::{Result, excerpt};
use firstsight_base::preset::Parameter;
use firstsight_stream::Origin;

use super::state::AppState;
use crate::listen_form::ListenForm;

impl AppState {
    /// As the preferences' form says. `file` is for playing.
    pub(super) fn listen(&mut self, file: Option<PathBuf>) -> Result<()> {
        let form = self.view.preferences.listen_form.clone();
        let parent = form.parent_folder(
            &self.home.clone().unwrap_or_else(|| std::env::temp_dir().join("firstsight")),
        );
        let (rig, path) = (form.rig()?, file.unwrap_or_default());
        let file_name = excerpt(&path.file_name().unwrap_or_default().to_string_lossy());
        let name = rig.as_ref().map_or(file_name, Origin::name);
        self.view.dialog = None;
        self.workspace.listen(name.clone(), parent, move || {
            if let Some(rig) = rig {
                return form.plan(rig);
            }
            let speed = form.speed.max(*ListenForm::SPEEDS.start()).min(*ListenForm::SPEEDS.end());
            form.plan(Origin::playback(name, &path, speed)?)
        })
    }

    pub(super) fn hold_listener(&mut self, is_held: bool) -> Result<()> {
        let Some(listening) = &mut self.workspace.listening else { return Ok(()) };
        listening.set(Parameter::find("learner.hold")?, is_held.into())
    }

    pub(super) fn arm(&mut self, pattern: u32, number: Option<u16>) -> Result<()> {
        let line = number.map(|it| self.view.preferences.listen_form.line(it)).transpose()?;
        self.workspace.listening.iter_mut().for_each(|it| it.arm(pattern, line.clone()));
        Ok(())
    }
}
