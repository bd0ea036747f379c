//! Finds a recording's patterns in the background, then lets the network learn them live.

use super::App;

#[derive(Default)]
pub struct Discovering {}

impl Discovering {
    pub fn share_done(&self) -> Option<f64> {
        None
    }

    pub fn cancel(&mut self) {}
}

impl App {
    pub(super) fn discover(&mut self) {}

    pub(super) fn poll_discovery(&mut self) {}
}
