//! Numbers for names, in the order in which they come.

use std::collections::HashMap;

use firstsight_base::error::{Error, Result};

pub struct Names {
    pub all: Vec<String>,
    numbers: HashMap<String, u32>,
    limit: usize,
    /// What they name, in the plural.
    kind: &'static str,
}

impl Names {
    pub fn new(known: Vec<String>, limit: usize, kind: &'static str) -> Self {
        Self { numbers: known.iter().cloned().zip(0..).collect(), all: known, limit, kind }
    }

    pub fn number(&mut self, name: &str) -> Result<u32> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        if self.all.len() >= self.limit {
            let cause = format!(
                "there are more {} than the limit of {}, and further ones are refused",
                self.kind, self.limit
            );
            return Err(Error::new(cause, "Send fewer, or check that the names are not times"));
        }
        self.numbers.insert(name.to_owned(), self.all.len() as u32);
        self.all.push(name.to_owned());
        Ok(self.all.len() as u32 - 1)
    }
}
