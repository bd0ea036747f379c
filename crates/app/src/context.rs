//! What a panel gets: everything to read, and a way to ask for changes.

use std::cell::RefCell;

use egui::Ui;
use firstsight_live::Session;
use firstsight_workspace::Workspace;

use super::digest::Digest;
use super::message::Message;
use super::view::View;
use super::widgets;

pub struct Context<'a> {
    pub workspace: &'a Workspace,
    /// The live run's.
    pub session: &'a Session,
    pub view: &'a View,
    pub digest: &'a Digest,
    outbox: RefCell<Vec<Message>>,
}

impl<'a> Context<'a> {
    pub fn new(workspace: &'a Workspace, view: &'a View, digest: &'a Digest) -> Self {
        Self { workspace, session: &workspace.session, view, digest, outbox: RefCell::default() }
    }

    pub fn send(&self, message: Message) {
        self.outbox.borrow_mut().push(message);
    }

    pub fn send_all(&self, messages: impl IntoIterator<Item = Message>) {
        messages.into_iter().for_each(|message| self.send(message));
    }

    pub fn button(&self, ui: &mut Ui, text: &str, tip: &str, message: Message) {
        self.send_all(widgets::button(ui, text, tip).then_some(message));
    }

    pub fn into_messages(self) -> Vec<Message> {
        self.outbox.into_inner()
    }
}
