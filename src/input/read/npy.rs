//! A NumPy `.npy` file that holds one list of numbers, read as a stream.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use super::number::Number;
use crate::error::{Error, Result, excerpt};

const MAX_HEADER_BYTES: u64 = 1 << 16;

pub struct Array {
    pub length: u64,
    path: PathBuf,
    bytes: BufReader<File>,
    element: Element,
}

#[derive(Clone, Copy)]
struct Element {
    /// NumPy's letter: `i`, `u` or `f`.
    kind: u8,
    size: usize,
    is_big_endian: bool,
}

impl Array {
    pub fn open(path: &Path) -> Result<Self> {
        let failed = |error| Error::reading(path, &error);
        let unusable = |cause: &str| {
            Error::new(cause, "Copy the file again, or save it again with numpy.save").in_file(path)
        };
        let file = File::open(path).map_err(failed)?;
        let file_bytes = file.metadata().map_err(failed)?.len();
        let mut bytes = BufReader::with_capacity(1 << 16, file);
        let header =
            read_header(&mut bytes).ok_or_else(|| unusable("this is not a NumPy array"))?;
        let (Some(element), Some(length)) = (element_of(&header), length_of(&header)) else {
            let cause = format!("the array is not one list of numbers ({})", excerpt(&header));
            return Err(unusable(&cause));
        };
        let data_bytes = file_bytes.saturating_sub(bytes.stream_position().map_err(failed)?);
        if length > data_bytes / element.size as u64 {
            return Err(unusable(&format!("the file is too short for its {length} numbers")));
        }
        Ok(Self { length, path: path.to_owned(), bytes, element })
    }

    #[inline]
    pub fn next_number(&mut self) -> Result<Number> {
        let Element { kind, size, is_big_endian } = self.element;
        let mut bytes = [0; 8];
        self.bytes
            .read_exact(&mut bytes[..size])
            .map_err(|error| Error::reading(&self.path, &error))?;
        if is_big_endian {
            bytes[..size].reverse();
        }
        let (bits, unused_bits) = (u64::from_le_bytes(bytes), 64 - 8 * size);
        Ok(match (kind, size) {
            (b'u', _) => Number::Whole(bits.into()),
            (b'i', _) => Number::Whole((((bits << unused_bits) as i64) >> unused_bits).into()),
            (_, 4) => Number::Real(f32::from_bits(bits as u32).into()),
            _ => Number::Real(f64::from_bits(bits)),
        })
    }
}

/// A Python dictionary, such as `{'descr': '<u8', 'fortran_order': False, 'shape': (9, 1)}`.
fn read_header(bytes: &mut impl Read) -> Option<String> {
    let (mut opening, mut length) = ([0; 8], [0; 8]);
    bytes.read_exact(&mut opening).ok()?;
    let length_bytes = match opening.strip_prefix(b"\x93NUMPY")? {
        [1, _] => 2,
        [2 | 3, _] => 4,
        _ => return None,
    };
    bytes.read_exact(&mut length[..length_bytes]).ok()?;
    let length = Some(u64::from_le_bytes(length)).filter(|&length| length <= MAX_HEADER_BYTES)?;
    let mut header = String::new();
    bytes.take(length).read_to_string(&mut header).ok()?;
    Some(header.replace('"', "'").replace(' ', ""))
}

fn element_of(header: &str) -> Option<Element> {
    let code = header.split_once("'descr':'")?.1.split_once('\'')?.0;
    let &[order, kind, size] = code.as_bytes() else { return None };
    let is_known =
        matches!((kind, size), (b'i' | b'u', b'1' | b'2') | (b'i' | b'u' | b'f', b'4' | b'8'));
    is_known.then(|| Element { kind, size: usize::from(size - b'0'), is_big_endian: order == b'>' })
}

/// MATLAB saves a list as a matrix of one column or one row.
fn length_of(header: &str) -> Option<u64> {
    let shape = header.split_once("'shape':(")?.1.split_once(')')?.0;
    // Python 2 ends a long integer with L.
    let sides = shape.split_terminator(',').map(|side| side.trim_end_matches('L').parse().ok());
    match sides.collect::<Option<Vec<u64>>>()?[..] {
        [length] | [length, 1] | [1, length] => Some(length),
        _ => None,
    }
}
