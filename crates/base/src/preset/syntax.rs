//! RON taken apart into pieces of the original text, so that every error can name its line.

use std::path::Path;

use ron::value::RawValue;
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, MapAccess, Visitor};

use crate::error::{Error, Result, excerpt};
use crate::packed;

/// Saved files nest five deep. RON's look-ahead is slow on much more.
const MAX_DEPTH: usize = 12;

/// One value in a file.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    path: &'a Path,
    file: &'a str,
    pub text: &'a str,
}

impl<'a> Node<'a> {
    pub fn root(file: &'a str, path: &'a Path) -> Result<Self> {
        let root = Self { path, file, text: file };
        if file.trim().is_empty() {
            let fix = "The shortest preset is `()`, which has the paper's values";
            return Err(Error::new("the file is empty", fix).in_file(path));
        }
        root.check_brackets()?;
        Ok(root)
    }

    pub fn line(&self) -> usize {
        // `text` is always a slice of `file`.
        let offset = self.text.as_ptr() as usize - self.file.as_ptr() as usize;
        1 + self.file[..offset].bytes().filter(|&byte| byte == b'\n').count()
    }

    pub fn locate(&self, error: Error) -> Error {
        error.at_line(self.path, self.line())
    }

    /// The `name: value` pairs of a struct, with names in lower case.
    pub fn fields(&self) -> Result<Vec<(String, Node<'a>)>> {
        let Fields(fields) = self.parse_borrowed("Write `(name: value, name: value)`")?;
        let mut names = std::collections::BTreeSet::new();
        let checked = fields.into_iter().map(|(name, raw)| {
            let node = self.child(raw);
            if names.insert(name.clone()) {
                return Ok((name, node));
            }
            let cause = format!("`{}` is given twice", excerpt(&name));
            Err(node.locate(Error::new(cause, "Remove one of them")))
        });
        checked.collect()
    }

    pub fn items(&self) -> Result<Vec<Node<'a>>> {
        let items: Vec<&RawValue> = self.parse_borrowed("Write `[item, item]`")?;
        Ok(items.into_iter().map(|raw| self.child(raw)).collect())
    }

    pub fn parse<T: DeserializeOwned>(&self, fix: &str) -> Result<T> {
        self.parse_borrowed(fix)
    }

    fn parse_borrowed<T: Deserialize<'a>>(&self, fix: &str) -> Result<T> {
        parse(self.text, fix)
            .map_err(|(line, error)| error.at_line(self.path, self.line() + line - 1))
    }

    fn child(&self, raw: &'a RawValue) -> Self {
        Self { text: raw.trim().get_ron(), ..*self }
    }

    /// Refuses deep nesting and a cut-off file before the parser spends time on them.
    fn check_brackets(&self) -> Result<()> {
        let bytes = self.file.as_bytes();
        let (mut depth, mut index) = (0, 0);
        let past = |from: usize, end: &str| {
            self.file[from..].find(end).map_or(bytes.len(), |at| from + at + end.len() - 1)
        };
        while let Some(&byte) = bytes.get(index) {
            match (byte, bytes.get(index + 1)) {
                (b'/', Some(b'/')) => index = past(index, "\n"),
                (b'/', Some(b'*')) => index = past(index + 2, "*/"),
                (b'"', _) => {
                    index += 1;
                    while bytes.get(index).is_some_and(|&byte| byte != b'"') {
                        index += if bytes[index] == b'\\' { 2 } else { 1 };
                    }
                }
                (b'(' | b'[' | b'{', _) if depth == MAX_DEPTH => {
                    let cause = format!("brackets are nested more than {MAX_DEPTH} deep");
                    let here = Self { text: &self.file[index..], ..*self };
                    return Err(here.locate(Error::new(cause, "Check that this is a preset")));
                }
                (b'(' | b'[' | b'{', _) => depth += 1,
                (b')' | b']' | b'}', _) => depth = depth.saturating_sub(1),
                _ => {}
            }
            index += 1;
        }
        if depth > 0 {
            let cause = "the file ends inside a bracket or a quote";
            let fix = "Close it, or copy the file again if it was cut short";
            return Err(Error::new(cause, fix).at_line(self.path, self.file.lines().count()));
        }
        Ok(())
    }
}

/// `Some(…)` may be left out, in what is read and what is written.
pub fn options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

/// Fails with the line within `text`.
pub fn parse<'a, T: Deserialize<'a>>(
    text: &'a str,
    fix: &str,
) -> std::result::Result<T, (usize, Error)> {
    packed::limited(|| options().from_str(text)).map_err(|error| {
        let detail: String = error.code.to_string().chars().take(200).collect();
        (error.span.end.line, Error::new(format_args!("this cannot be read ({detail})"), fix))
    })
}

struct Fields<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Fields<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_struct("Preset", &[], Fields(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("named fields in round brackets")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(Name(name)) = map.next_key()? {
            self.0.push((name, map.next_value()?));
        }
        Ok(self)
    }
}

struct Name(String);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_identifier(Name(String::new()))
    }
}

impl Visitor<'_> for Name {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a field's name")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> std::result::Result<Self, E> {
        Ok(Name(name.to_lowercase()))
    }
}
