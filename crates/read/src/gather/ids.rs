//! The ids of neurons and of trials: from the file's spelling to an index, and back to a name.

use std::collections::{HashMap, HashSet};

use firstsight_base::error::{Error, Result, excerpt};

use crate::values::cell::{Cell, SPREADSHEET_ERRORS};
use crate::values::number::{Decimal, Number};

pub const MAX_NEURONS: usize = 200_000;
pub const MAX_ID_BYTES: usize = 256;

/// These maps are looked up for every spike.
type FastMap<Key> = HashMap<Key, u32, foldhash::fast::RandomState>;

/// Indices count from 0 in order of first appearance.
#[derive(Default)]
pub struct Ids {
    /// Among ids such as `1.1` or `4,704`, those such as `1.0` or `4,000` are not floats.
    pub have_fractions: bool,
    /// Goes before every id that is met now: a file, a table or a population.
    scope: Vec<String>,
    /// For each index, the groups that it lies in and then its id.
    keys: Vec<Vec<String>>,
    by_key: FastMap<Vec<String>>,
    by_spelling: FastMap<Box<[u8]>>,
    by_number: FastMap<u64>,
    spelling: Vec<u8>,
}

impl Ids {
    pub fn enter(&mut self, scope: Vec<String>) {
        if scope != self.scope {
            (self.scope, self.by_spelling, self.by_number) =
                (scope, FastMap::default(), FastMap::default());
        }
    }

    #[inline]
    pub fn of(&mut self, id: Cell<'_>) -> Result<u32> {
        // Most ids are plain numbers, which are quicker to look up than text.
        let number = match id {
            Cell::Text(text) => plain_number(text),
            Cell::Number(Number::Whole(whole)) => whole.try_into().ok(),
            Cell::Number(_) => None,
        };
        let Some(number) = number else { return self.within(std::iter::empty(), id) };
        if let Some(&index) = self.by_number.get(&number) {
            return Ok(index);
        }
        let index = self.add(Vec::new(), id)?;
        self.by_number.insert(number, index);
        Ok(index)
    }

    pub fn within<'a>(
        &mut self,
        groups: impl Iterator<Item = Cell<'a>> + Clone,
        id: Cell<'a>,
    ) -> Result<u32> {
        self.spelling.clear();
        for cell in groups.clone().chain([id]) {
            // UTF-8 never holds these three marks.
            match cell {
                Cell::Text(text) => self.spelling.extend_from_slice(text.as_bytes()),
                Cell::Number(Number::Whole(whole)) => {
                    self.spelling.extend([0xfd].into_iter().chain(whole.to_le_bytes()))
                }
                Cell::Number(Number::Real(real)) => {
                    self.spelling.extend([0xfe].into_iter().chain(real.to_le_bytes()))
                }
            }
            self.spelling.push(0xff);
        }
        if let Some(&index) = self.by_spelling.get(&self.spelling[..]) {
            return Ok(index);
        }
        let group = |cell: Cell<'_>| match cell {
            Cell::Text(text) => unguard(text).to_owned(),
            Cell::Number(number) => {
                number.whole().map_or_else(|| number.to_string(), |it| it.to_string())
            }
        };
        let index = self.add(groups.map(group).collect(), id)?;
        if self.by_spelling.len() < 2 * MAX_NEURONS {
            self.by_spelling.insert(self.spelling[..].into(), index);
        }
        Ok(index)
    }

    fn add(&mut self, groups: Vec<String>, id: Cell<'_>) -> Result<u32> {
        let id = match id {
            Cell::Text(text) => plain_id(text, self.have_fractions)?,
            Cell::Number(number) => id_of_number(number, self.have_fractions)?,
        };
        let key = [self.scope.clone(), groups, vec![id]].concat();
        let is_damaged =
            |c: char| (c.is_control() && c != '\t') || c == char::REPLACEMENT_CHARACTER;
        if let Some(text) = key.iter().find(|it| it.len() > MAX_ID_BYTES || it.contains(is_damaged))
        {
            let cause = format!(
                "the id `{}` is over {MAX_ID_BYTES} bytes long, or has a line break or a damaged character",
                excerpt(text)
            );
            return Err(Error::new(
                cause,
                "Correct it, or name the file's encoding with --encoding",
            ));
        }
        if let Some(&index) = self.by_key.get(&key) {
            return Ok(index);
        }
        if self.keys.len() == MAX_NEURONS {
            return Err(Error::new(
                format_args!("there are more than the limit of {MAX_NEURONS} different ids"),
                "Check which columns hold the ids (--id-column) and the trials (--trial-column)",
            ));
        }
        self.by_key.insert(key.clone(), self.keys.len() as u32);
        self.keys.push(key);
        Ok(self.keys.len() as u32 - 1)
    }

    pub fn count(&self) -> usize {
        self.keys.len()
    }

    /// Without its groups.
    pub fn bare(&self, index: usize) -> &str {
        self.keys[index].last().map_or("", String::as_str)
    }

    pub fn are_ascii(&self) -> bool {
        self.keys.iter().flatten().all(|part| part.is_ascii())
    }

    /// The group that lies `back` places before the id; 0 is the id itself.
    fn part(key: &[String], back: usize) -> &str {
        key.len().checked_sub(back + 1).map_or("", |at| &key[at])
    }

    /// Which groups are needed to tell the ids apart, by their places back from the id, outermost first.
    pub fn needed(&self) -> Vec<usize> {
        let depth = self.keys.iter().map(Vec::len).max().unwrap_or(0);
        let mut needed: Vec<usize> = (0..depth).rev().collect();
        for back in (1..depth).rev() {
            let fewer: Vec<usize> = needed.iter().copied().filter(|&other| other != back).collect();
            let shorter = |key: &'_ Vec<String>| {
                fewer.iter().map(|&back| Self::part(key, back)).collect::<Vec<_>>().join("\n")
            };
            if self.keys.iter().map(shorter).collect::<HashSet<_>>().len() == self.keys.len() {
                needed = fewer;
            }
        }
        needed
    }

    /// Whether the ids lie in more than one group at this place.
    pub fn varies(&self, back: usize) -> bool {
        self.keys.windows(2).any(|pair| Self::part(&pair[0], back) != Self::part(&pair[1], back))
    }

    /// By index. A group goes in front only if it is needed.
    pub fn names(&self) -> Vec<String> {
        let (needed, mut taken) = (self.needed(), HashSet::new());
        let name = |key: &Vec<String>| {
            let parts =
                needed.iter().filter(|&&back| back < key.len()).map(|&back| Self::part(key, back));
            let mut name = parts.collect::<Vec<_>>().join(":");
            // Ids with colons of their own could come out alike.
            while !taken.insert(name.clone()) {
                name.push('′');
            }
            name
        };
        self.keys.iter().map(name).collect()
    }
}

fn id_of_number(number: Number, may_be_fraction: bool) -> Result<String> {
    const EXACT_UP_TO: f64 = (1_u64 << 53) as f64;
    match (number, number.whole()) {
        (Number::Real(real), _) if real.is_nan() => plain_id("", false),
        (Number::Real(real), _) if real.abs() > EXACT_UP_TO => Err(Error::new(
            format_args!("the id {real:e} has lost its last digits, as long numbers do as floats"),
            "Export the ids again, as whole numbers or as text",
        )),
        (_, Some(whole)) => Ok(whole.to_string()),
        _ if may_be_fraction => Ok(number.to_string()),
        _ => Err(Error::new(
            format_args!("the id {number} is not a whole number"),
            "Export the file again",
        )),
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
pub fn plain_id(id: &str, is_text: bool) -> Result<String> {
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

/// Undoes the apostrophe with which [`firstsight_base::files::csv_text`] guards a formula.
pub fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(text)
}
