//! Named arrays within each other, as NumPy, MATLAB and HDF5 files hold them.

use std::rc::Rc;

use firstsight_base::error::{Error, Result, excerpt};

use super::array::{Array, Values};
use crate::values::cell::Cell;

#[derive(Clone)]
pub enum Node {
    Array(Array),
    Sparse(Rc<Sparse>),
    /// A cell array or an array of structs, with this many rows, column by column.
    Cells(usize, Rc<[Node]>),
    Record(Rc<dyn Record>),
    /// Something that cannot be read, and why.
    Unread(Error),
}

/// A struct, a group or an archive.
pub trait Record {
    fn names(&self) -> Result<Vec<String>>;

    /// As they were made, where the file tells that.
    fn names_as_made(&self) -> Result<Vec<String>> {
        self.names()
    }

    /// `@name` is an attribute, which `names` leaves out.
    fn get(&self, name: &str) -> Option<Node>;

    /// The same for a group that is reached by two links.
    fn identity(&self) -> Option<(usize, u64)> {
        None
    }

    fn fields(&self) -> Result<Vec<(String, Node)>> {
        let field = |name: String| self.get(&name).map(|node| (name, node));
        Ok(self.names()?.into_iter().filter_map(field).collect())
    }
}

impl Record for Vec<(String, Node)> {
    fn names(&self) -> Result<Vec<String>> {
        Ok(self.iter().map(|field| field.0.clone()).collect())
    }

    fn get(&self, name: &str) -> Option<Node> {
        self.iter().find(|field| field.0 == name).map(|field| field.1.clone())
    }

    fn fields(&self) -> Result<Vec<(String, Node)>> {
        Ok(self.clone())
    }
}

/// A matrix that lists, column by column, the rows and values that are not zero.
pub struct Sparse {
    pub height: u64,
    pub column_starts: Array,
    pub rows: Array,
    /// Empty if all are 1.
    pub values: Array,
}

impl Sparse {
    pub fn width(&self) -> u64 {
        self.column_starts.len().saturating_sub(1)
    }

    /// Visits each value with its row and column.
    pub fn for_each(
        &self,
        mut visit: impl FnMut([usize; 2], Cell<'_>) -> Result<()>,
    ) -> Result<()> {
        let (starts, rows, values) =
            (self.column_starts.values()?, self.rows.values()?, self.values.values()?);
        let unfit = || Error::new("the sparse matrix is damaged", "Copy the file again");
        for column in 0..self.width() as usize {
            let places = starts.index(column).zip(starts.index(column + 1));
            let (start, end) = places
                .filter(|&(start, end)| start <= end && end <= rows.len())
                .ok_or_else(unfit)?;
            for at in start..end {
                let row =
                    rows.index(at).filter(|&row| (row as u64) < self.height.min(u32::MAX.into()));
                visit(
                    [row.ok_or_else(unfit)?, column],
                    if at < values.len() { values.cell(at) } else { Cell::counting(1) },
                )?;
            }
        }
        Ok(())
    }
}

impl Node {
    pub fn record(fields: Vec<(String, Node)>) -> Self {
        Self::Record(Rc::new(fields))
    }

    pub fn empty() -> Self {
        Self::Array(Array::list(Values::default()))
    }

    pub fn of_text(text: &str) -> Result<Self> {
        Values::of_texts([text]).map(Array::list).map(Self::Array)
    }

    /// What lies at `path`, whose names `/` separates.
    pub fn get(&self, path: &str) -> Option<Self> {
        path.split('/').try_fold(self.clone(), |node, name| match node {
            Self::Record(record) => record.get(name),
            _ => None,
        })
    }

    /// None, unless it is a record.
    pub fn fields(&self) -> Result<Vec<(String, Self)>> {
        match self {
            Self::Record(record) => record.fields(),
            _ => Ok(Vec::new()),
        }
    }

    /// The cells, or a lone record as the only one.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Cells(_, items) => items,
            Self::Record(_) => std::slice::from_ref(self),
            _ => &[],
        }
    }

    pub fn array(&self, path: &str) -> Result<Array> {
        match self.get(path) {
            Some(Self::Array(array)) => Ok(array),
            Some(Self::Unread(error)) => Err(error),
            _ => Err(Error::new(
                format_args!("there is no array `{}`", excerpt(path)),
                "Choose a file that holds spike times, or export it again",
            )),
        }
    }

    /// A list of numbers or texts. Cells that each hold one count as such a list.
    pub fn as_list(&self) -> Option<Array> {
        match self {
            Self::Array(array) if array.is_list() => Some(array.clone()),
            Self::Cells(_, items) => {
                let mut values = Values::default();
                for item in items.iter() {
                    let Self::Array(Array { is_text: true, .. }) = item else { return None };
                    values.push_text(&item.text()?).ok()?;
                }
                Some(Array::list(values))
            }
            _ => None,
        }
    }

    /// Its only value, written out.
    pub fn text(&self) -> Option<String> {
        let Self::Array(array) = self else { return None };
        let values = Some(array).filter(|array| array.len() == 1)?.values().ok()?;
        Some(values.cell(0).to_string())
    }

    pub fn text_at(&self, path: &str) -> Option<String> {
        self.get(path)?.text()
    }

    pub fn number_at(&self, path: &str) -> Option<f64> {
        self.text_at(path)?.parse().ok()
    }
}

/// MATLAB's rows of characters, which it stores column by column.
pub fn matlab_texts(codes: &Values, rows: usize) -> Result<Node> {
    let rows = rows.clamp(1, codes.len().max(1));
    let row = |row: usize| {
        let units = (row..codes.len()).step_by(rows).map(|at| codes.index(at).unwrap_or(0) as u16);
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    };
    Values::of_texts((0..rows).map(row)).map(Array::list).map(Node::Array)
}

pub fn matlab_object() -> Node {
    Node::Unread(Error::new(
        "it is a MATLAB object, such as a table or a string, which only MATLAB can read",
        "Save it with writetable, or as a struct or a cell array",
    ))
}
