//! The one error type: where it went wrong, why, and what to do.

use std::fmt::Display;
use std::io;
use std::path::Path;

/// A failure that a user can act on. Its message names the place, the cause and the fix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}. {fix}.", .place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
pub struct Error {
    place: Option<String>,
    cause: String,
    fix: String,
    /// Lines that help with the fix, for where there is room to show them.
    details: Option<Box<str>>,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// `cause` starts in lower case and `fix` with a capital; neither ends in a full stop.
    pub fn new(cause: impl Display, fix: impl Display) -> Self {
        Self { place: None, cause: cause.to_string(), fix: fix.to_string(), details: None }
    }

    pub fn with_details(self, details: String) -> Self {
        Self { details: (!details.is_empty()).then(|| details.into()), ..self }
    }

    pub fn details(&self) -> Option<&str> {
        self.details.as_deref()
    }

    /// Names the place, unless a more exact one is named already.
    pub fn at(mut self, place: impl Display) -> Self {
        self.place.get_or_insert_with(|| place.to_string());
        self
    }

    pub fn in_file(self, path: &Path) -> Self {
        self.at(path.display())
    }

    pub fn at_line(self, path: &Path, line: usize) -> Self {
        self.at(format_args!("{}, line {line}", path.display()))
    }

    pub fn reading(path: &Path, error: &io::Error) -> Self {
        let fix = match error.kind() {
            io::ErrorKind::NotFound => "Check the file's name and folder",
            io::ErrorKind::PermissionDenied => "Give yourself permission to read it",
            io::ErrorKind::IsADirectory => "Name a file inside it",
            _ => "Check that the file is whole, or copy it again",
        };
        Self::new(format_args!("cannot be read: {error}"), fix).in_file(path)
    }

    pub fn writing(path: &Path, error: &io::Error) -> Self {
        let fix = match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                "Free some space, or choose another disk"
            }
            io::ErrorKind::NotFound => "Create the folder first, or choose another",
            _ => "Choose a place that you can write to",
        };
        Self::new(format_args!("cannot be written: {error}"), fix).in_file(path)
    }
}

/// Shortens users' text for a message, so that one huge cell cannot flood the terminal.
pub fn excerpt(text: &str) -> String {
    shortened(text, 60)
}

/// On one line, and ending in an ellipsis if it had more characters than this.
pub fn shortened(text: &str, max_chars: usize) -> String {
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let mut short: String = text.chars().take(max_chars).map(visible).collect();
    if text.chars().nth(max_chars).is_some() {
        short.push('…');
    }
    short
}
