//! How a spike file was read, with a way to overrule each choice.

use egui::Ui;

use crate::app::App;
use crate::app::message::Message;
use crate::simulation::Request;

pub struct Import {}

impl Import {
    pub fn of_live_run(_: &App) -> Option<Self> {
        None
    }
    pub fn after_failure(_: &Request, _: &App) -> Option<Self> {
        None
    }
    pub fn ui(&mut self, _: &App, _: &mut Ui, _: &mut Vec<Message>) {}
}
