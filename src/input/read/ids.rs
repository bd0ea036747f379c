//! Neurons' ids: from the file's spelling to an index, and back to a name.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use super::lines::SPREADSHEET_ERRORS;
use super::number::{Decimal, Number};
use crate::error::{Error, Result, excerpt};

pub const MAX_NEURONS: usize = 200_000;
const MAX_ID_BYTES: usize = 256;

/// These maps are looked up for every spike.
type FastMap<Key> = HashMap<Key, u32, foldhash::fast::RandomState>;

/// Indices count from 0 in order of first appearance.
#[derive(Default)]
pub struct Ids {
    /// Among ids such as `1.1` or `4,704`, those such as `1.0` or `4,000` are not floats.
    pub have_fractions: bool,
    by_name: FastMap<(String, String)>,
    by_spelling: FastMap<Box<str>>,
    by_plain_number: FastMap<u64>,
    by_number: FastMap<(usize, i128)>,
    spelling: String,
}

impl Ids {
    #[inline]
    pub fn of_text(&mut self, population: &str, id: &str) -> Result<u32> {
        // Most ids are plain numbers, which are quicker to look up than text.
        match plain_number(id).filter(|_| population.is_empty()) {
            Some(number) => match self.by_plain_number.get(&number) {
                Some(&index) => Ok(index),
                None => {
                    let index = self.add("", id)?;
                    self.by_plain_number.insert(number, index);
                    Ok(index)
                }
            },
            None => self.of_spelling(population, id),
        }
    }

    fn of_spelling(&mut self, population: &str, id: &str) -> Result<u32> {
        let spelling = if population.is_empty() {
            id
        } else {
            self.spelling.clear();
            self.spelling.extend([population, "\n", id]);
            &self.spelling
        };
        if let Some(&index) = self.by_spelling.get(spelling) {
            return Ok(index);
        }
        let spelling = spelling.into();
        let index = self.add(unguard(population), &plain_id(id, self.have_fractions)?)?;
        if self.by_spelling.len() < 2 * MAX_NEURONS {
            self.by_spelling.insert(spelling, index);
        }
        Ok(index)
    }

    /// The population is given by its number and its name.
    #[inline]
    pub fn of_number(&mut self, population: (usize, &str), id: Number) -> Result<u32> {
        let not_whole = || {
            Error::new(format_args!("the id {id} is not a whole number"), "Export the file again")
        };
        let key = (population.0, id.whole().ok_or_else(not_whole)?);
        if let Some(&index) = self.by_number.get(&key) {
            return Ok(index);
        }
        let index = self.add(population.1, &key.1.to_string())?;
        self.by_number.insert(key, index);
        Ok(index)
    }

    fn add(&mut self, population: &str, id: &str) -> Result<u32> {
        for text in [population, id] {
            let is_damaged =
                |c: char| (c.is_control() && c != '\t') || c == char::REPLACEMENT_CHARACTER;
            if text.len() > MAX_ID_BYTES || text.contains(is_damaged) {
                let cause = format!(
                    "the id `{}` is over {MAX_ID_BYTES} bytes long, or has a line break or a damaged character",
                    excerpt(text)
                );
                return Err(Error::new(
                    cause,
                    "Correct it, or name the file's encoding with --encoding",
                ));
            }
        }
        let next = self.by_name.len() as u32;
        let index = *self.by_name.entry((population.to_owned(), id.to_owned())).or_insert(next);
        if self.by_name.len() > MAX_NEURONS {
            let cause = format!("there are more than the limit of {MAX_NEURONS} different ids");
            return Err(Error::new(
                cause,
                "Check which column holds the ids (--id-column), or keep fewer neurons",
            ));
        }
        Ok(index)
    }

    pub fn are_ascii(&self) -> bool {
        self.by_name.keys().all(|(population, id)| population.is_ascii() && id.is_ascii())
    }

    /// Whether an id occurs in more than one population.
    pub fn overlap(&self) -> bool {
        self.by_name.keys().map(|key| &key.1).collect::<HashSet<_>>().len() < self.by_name.len()
    }

    /// By index. The population goes in front only if the ids alone are ambiguous.
    pub fn into_names(self) -> Vec<String> {
        let overlap = self.overlap();
        let mut names = vec![String::new(); self.by_name.len()];
        for ((population, id), index) in self.by_name {
            names[index as usize] = if overlap { format!("{population}:{id}") } else { id };
        }
        names
    }
}

/// Its value, if it is digits alone, with no leading zero.
#[inline]
fn plain_number(id: &str) -> Option<u64> {
    match id.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] => id.parse().ok(),
        _ => None,
    }
}

/// Text stays as it is. A whole number that was saved as a float, such as `3.0`, becomes `3`.
fn plain_id(id: &str, is_text: bool) -> Result<String> {
    const MISSING: [&str; 5] = ["", "nan", "na", "n/a", "null"];
    /// Spreadsheets round only numbers with more digits than this.
    const EXACT_DIGITS: i32 = 5;
    if MISSING.iter().chain(&SPREADSHEET_ERRORS).any(|missing| id.eq_ignore_ascii_case(missing)) {
        return Err(Error::new("the neuron's id is missing", "Fill it in, or remove the row"));
    }
    let is_float = |number: &Decimal| !is_text && number.mark.is_some() && number.is_whole();
    match Decimal::parse(id).filter(is_float) {
        Some(number) if number.unwritten_digits() > EXACT_DIGITS && id.contains(['e', 'E']) => {
            Err(Error::new(
                format_args!(
                    "the id `{}` has lost its last digits, as long numbers do in a spreadsheet",
                    excerpt(id)
                ),
                "Export the ids again, as text",
            ))
        }
        Some(number) if number.unwritten_digits() == 0 || id.contains(['e', 'E']) => {
            Ok(number.shifted(0).map_or_else(|| id.to_owned(), |whole| whole.to_string()))
        }
        _ => Ok(unguard(id).to_owned()),
    }
}

/// Undoes the apostrophe with which [`crate::files::csv_text`] guards a formula.
pub fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(text)
}

/// Numbers in order of size, alone or within words: `-1`, `2`, `10`, `n2`, `n10`.
pub fn natural_order(one: &str, other: &str) -> Ordering {
    fn parts(text: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| {
            if !run[0].is_ascii_digit() {
                return (true, 0, run);
            }
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            (false, digits.len(), digits)
        })
    }
    let negative = |text: &str| text.parse::<i128>().map_or(0, |number| number.min(0));
    let by_parts = || parts(one).cmp(parts(other));
    negative(one).cmp(&negative(other)).then_with(by_parts).then_with(|| one.cmp(other))
}
