use std::fmt::{self, Debug, Display};

/// A failure that a user can act on. Its message names the place, the cause and the fix.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(pub(crate) firstsight_base::error::Error);

impl Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&self.0, formatter)
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, formatter)
    }
}

impl std::error::Error for Error {}
