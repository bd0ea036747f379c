//! What the app has told the user and is still showing.

use std::time::{Duration, Instant};

use firstsight_base::error::Error;

use crate::message::Message;

const MAX_NOTICES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Error,
    Warning,
    News,
}

/// A button's label, and what it asks for.
pub type Remedy = (&'static str, Message);

pub struct Notice {
    pub tone: Tone,
    pub text: String,
    pub expires: Option<Instant>,
    pub remedies: Vec<Remedy>,
}

#[derive(Default)]
pub struct Notices(Vec<Notice>);

impl Notices {
    pub fn error(&mut self, error: &Error) {
        self.lasting(Tone::Error, error.to_string(), Vec::new());
    }

    /// It stays until it is dismissed.
    pub fn lasting(&mut self, tone: Tone, text: impl Into<String>, remedies: Vec<Remedy>) {
        self.add(Notice { tone, text: text.into(), expires: None, remedies });
    }

    pub fn news(&mut self, text: impl Into<String>) {
        self.news_with(text, Vec::new());
    }

    /// It goes by itself, later if there is something to choose.
    pub fn news_with(&mut self, text: impl Into<String>, remedies: Vec<Remedy>) {
        let life = Duration::from_secs(if remedies.is_empty() { 6 } else { 12 });
        self.add(Notice {
            tone: Tone::News,
            text: text.into(),
            expires: Some(Instant::now() + life),
            remedies,
        });
    }

    fn add(&mut self, notice: Notice) {
        self.dismiss(&notice.text);
        // Passing news makes way for the next, so that the plots keep their room.
        self.0.retain(|old| old.expires.is_none() || notice.expires.is_none());
        self.0.drain(..(self.0.len() + 1).saturating_sub(MAX_NOTICES));
        self.0.push(notice);
    }

    pub fn dismiss(&mut self, text: &str) {
        self.0.retain(|notice| notice.text != text);
    }

    pub fn dismiss_all(&mut self, tone: Tone) {
        self.0.retain(|notice| notice.tone != tone);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn current(&self) -> impl Iterator<Item = &Notice> {
        self.0.iter().filter(|notice| notice.expires.is_none_or(|expires| Instant::now() < expires))
    }
}
