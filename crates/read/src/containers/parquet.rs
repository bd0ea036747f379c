//! Parquet's columns as arrays. Whatever uses one runs under [`super::guard::guarded`].

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::rc::Rc;

use firstsight_base::error::{Error, Result};
use parquet::basic::{Compression, ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::array::{Array, Values};
use super::guard;
use super::limits::{self, MAX_SPIKES};
use super::tree::Node;
use crate::values::cell::Cell;
use crate::values::number::Number;

pub const KIND: &str = "Parquet file";
const ROWS_AT_ONCE: usize = 2048;

type Reader = SerializedFileReader<File>;

fn damaged(detail: impl ToString) -> Error {
    guard::damaged(KIND, detail)
}

/// A record with an array for each column, or a cell for each row where a column holds lists.
pub fn open(path: &Path) -> Result<Node> {
    let file = File::open(path).map_err(|error| Error::reading(path, &error))?;
    let reader = Rc::new(Reader::new(file).map_err(damaged)?);
    let chunks = || reader.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks().any(|it| {
        matches!(it.compression(), Compression::ZSTD(_) | Compression::BROTLI(_) | Compression::LZO)
    }) {
        let cause =
            "this Parquet file is packed with Zstandard, Brotli or LZO, which cannot be read";
        return Err(Error::new(cause, "Save it again with compression='snappy'"));
    }
    limits::check_unpacked(
        chunks().fold(0, |sum: u64, it| sum.saturating_add(it.uncompressed_size() as u64)),
    )?;
    let facts = reader.metadata().file_metadata();
    let rows = u64::try_from(facts.num_rows()).map_err(damaged)?;
    let durations = duration_units(facts).unwrap_or_default();
    let field = |(index, column): (usize, &std::sync::Arc<ColumnDescriptor>)| {
        let (parts, is_lists) = (column.path().parts(), column.max_rep_level() > 0);
        let node = if is_lists {
            lists(&reader, index, column)
        } else {
            let mut array = plain(&reader, index, column, rows);
            array.unit = array.unit.or_else(|| durations.get(column.name()).cloned());
            Ok(Node::Array(array))
        };
        (
            parts[..if is_lists { 1 } else { parts.len() }].join("."),
            node.unwrap_or_else(Node::Unread),
        )
    };
    Ok(Node::record(facts.schema_descr().columns().iter().enumerate().map(field).collect()))
}

/// By column. Parquet has no type for durations, so pandas notes them beside the table.
fn duration_units(facts: &FileMetaData) -> Option<HashMap<String, String>> {
    let note = facts.key_value_metadata()?.iter().find(|it| it.key == "pandas")?;
    let note: serde_json::Value = serde_json::from_str(note.value.as_ref()?).ok()?;
    let unit = |column: &serde_json::Value| {
        let unit =
            column["numpy_type"].as_str()?.strip_prefix("timedelta64[")?.strip_suffix(']')?;
        Some((column["field_name"].as_str()?.to_owned(), unit.to_owned()))
    };
    Some(note["columns"].as_array()?.iter().filter_map(unit).collect())
}

fn plain(reader: &Rc<Reader>, index: usize, column: &ColumnDescriptor, rows: u64) -> Array {
    let reader = reader.clone();
    let array = Array::lazy(vec![rows], move |count| {
        let mut values = Values::default();
        each_value(&reader, index, count, &mut |_, cell| put(&mut values, cell))?;
        Ok(Rc::new(values))
    });
    described(array, column)
}

fn lists(reader: &Reader, index: usize, column: &ColumnDescriptor) -> Result<Node> {
    let mut rows: Vec<Values> = Vec::new();
    each_value(reader, index, u64::MAX, &mut |starts_a_row, cell| {
        if starts_a_row {
            limits::check_nesting(0, rows.len())?;
            limits::push(&mut rows, Values::default())?;
        }
        rows.last_mut().filter(|_| !cell.is_padding()).map_or(Ok(()), |row| put(row, cell))
    })?;
    Ok(Node::Cells(
        1,
        rows.into_iter().map(|it| Node::Array(described(Array::list(it), column))).collect(),
    ))
}

fn put(values: &mut Values, cell: Cell<'_>) -> Result<()> {
    match cell {
        Cell::Text(text) => values.push_text(text),
        Cell::Number(number) => values.push(number),
    }
}

fn described(mut array: Array, column: &ColumnDescriptor) -> Array {
    array.is_text = column.physical_type() == Type::BYTE_ARRAY;
    array.kind = match column.physical_type() {
        Type::BOOLEAN => "bool",
        Type::INT32 => "int32",
        Type::INT64 => "int64",
        Type::FLOAT => "float32",
        Type::DOUBLE => "float64",
        _ => "",
    };
    let unit = match column.logical_type_ref() {
        Some(LogicalType::Time(it)) => Some(it.unit),
        Some(LogicalType::Timestamp(it)) => Some(it.unit),
        _ => None,
    };
    array.unit = unit.map(|unit| match unit {
        TimeUnit::MILLIS => "ms".to_owned(),
        TimeUnit::MICROS => "us".to_owned(),
        TimeUnit::NANOS => "ns".to_owned(),
    });
    array
}

/// Hears whether a value starts a row, and the value.
type Visit<'a> = &'a mut dyn FnMut(bool, Cell<'_>) -> Result<()>;

/// Of at least the first `rows` rows. A missing number is NaN, and a missing text is empty.
fn each_value(reader: &Reader, index: usize, rows: u64, visit: Visit<'_>) -> Result<()> {
    let column = reader.metadata().file_metadata().schema_descr().column(index);
    let is_unsigned =
        matches!(column.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    let divisor = (column.converted_type() == ConvertedType::DECIMAL)
        .then(|| 10_f64.powi(column.type_scale()));
    let whole = |signed: i64, unsigned: u64| {
        let whole = if is_unsigned { unsigned.into() } else { signed.into() };
        Cell::Number(divisor.map_or(Number::Whole(whole), |it| Number::Real(whole as f64 / it)))
    };
    let real = |real: f64| Cell::Number(Number::Real(real));
    let mut walk = Walk { defined: column.max_def_level(), rows_left: rows, seen: 0, visit };
    for group in 0..reader.num_row_groups() {
        let chunk = reader
            .get_row_group(group)
            .and_then(|it| it.get_column_reader(index))
            .map_err(damaged)?;
        let nan = real(f64::NAN);
        match chunk {
            ColumnReader::BoolColumnReader(it) => {
                walk.take(it, nan, |&it| Cell::counting(it.into()))
            }
            ColumnReader::Int32ColumnReader(it) => {
                walk.take(it, nan, |&it| whole(it.into(), (it as u32).into()))
            }
            ColumnReader::Int64ColumnReader(it) => walk.take(it, nan, |&it| whole(it, it as u64)),
            ColumnReader::FloatColumnReader(it) => walk.take(it, nan, |&it| real(it.into())),
            ColumnReader::DoubleColumnReader(it) => walk.take(it, nan, |&it| real(it)),
            ColumnReader::ByteArrayColumnReader(it) => {
                walk.take(it, Cell::EMPTY, |it| Cell::Text(it.as_utf8().unwrap_or("\u{fffd}")))
            }
            _ => Err(damaged(format_args!("the type of `{}`", column.name()))),
        }?;
    }
    Ok(())
}

struct Walk<'a> {
    /// The level of a value that is there.
    defined: i16,
    rows_left: u64,
    seen: u64,
    visit: Visit<'a>,
}

impl Walk<'_> {
    fn take<T: DataType>(
        &mut self,
        mut chunk: ColumnReaderImpl<T>,
        missing: Cell<'_>,
        cell_of: impl Fn(&T::T) -> Cell<'_>,
    ) -> Result<()> {
        while self.rows_left > 0 {
            let (mut definitions, mut repeats, mut values) = (Vec::new(), Vec::new(), Vec::new());
            let read = chunk.read_records(
                ROWS_AT_ONCE,
                Some(&mut definitions),
                Some(&mut repeats),
                &mut values,
            );
            let (rows, _, levels) = read.map_err(damaged)?;
            if levels == 0 {
                break;
            }
            (self.rows_left, self.seen) =
                (self.rows_left.saturating_sub(rows as u64), self.seen + levels as u64);
            if self.seen > MAX_SPIKES {
                return Err(limits::over_limit(format_args!(
                    "{} million values in a column",
                    MAX_SPIKES / 1_000_000
                )));
            }
            let mut values = values.iter();
            for at in 0..levels {
                let is_there = definitions.get(at).is_none_or(|&level| level == self.defined);
                let cell = is_there.then(|| values.next()).flatten().map_or(missing, &cell_of);
                (self.visit)(repeats.get(at).is_none_or(|&level| level == 0), cell)?;
            }
        }
        Ok(())
    }
}
