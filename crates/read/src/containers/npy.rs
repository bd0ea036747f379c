//! NumPy's `.npy`: an array of numbers, texts or records.

use std::io::Read;
use std::path::Path;
use std::rc::Rc;

use firstsight_base::error::{Error, Result, excerpt};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use super::array::{Array, Element, Values, each_record};
use super::source::{SourceFile, pickle};
use super::tree::Node;

const MAX_HEADER_BYTES: u64 = 1 << 16;
const MAX_RECORD_BYTES: usize = 1 << 20;
/// The time that the header's parser takes doubles with each bracket within another.
const MAX_BRACKET_DEPTH: i32 = 6;

/// Gives the array's bytes from their start, as often as it is called.
pub type Opener = Rc<dyn Fn(&mut dyn FnMut(&mut dyn Read) -> Result<()>) -> Result<()>>;

pub fn open_file(path: &Path) -> Result<Node> {
    let owned = path.to_owned();
    let opener: Opener = Rc::new(move |read| {
        read(&mut SourceFile::open(&owned)?.into_bytes()).map_err(|error| error.in_file(&owned))
    });
    open(opener).map_err(|error| error.in_file(path))
}

/// A file that holds one list.
pub fn open_list(path: &Path) -> Result<Array> {
    match open_file(path)? {
        Node::Array(array) if array.is_list() => Ok(array),
        _ => Err(unusable("the array is not one list of numbers").in_file(path)),
    }
}

pub fn open(opener: Opener) -> Result<Node> {
    let mut header = None;
    opener(&mut |bytes| read_header(bytes).map(|found| header = Some(found)))?;
    let header = header.ok_or_else(not_an_array)?;
    if header.uses_pickled_array() {
        return Err(pickle("the array holds objects, such as trains of unequal length, as"));
    }
    let (dtype, shape) = (header.dtype(), header.shape().to_vec());
    let size = dtype.num_bytes().filter(|size| (1..=MAX_RECORD_BYTES).contains(size));
    let unknown = || unusable(&format!("its type, {}, cannot be read", excerpt(&dtype.descr())));
    let size = size.ok_or_else(unknown)?;
    let array_of = |kind: &TypeStr, offset: usize| {
        let (field, opener) = (Field::new(kind, offset)?, opener.clone());
        let mut array = Array::lazy(shape.clone(), move |count| {
            let mut values = Values::default();
            opener(&mut |bytes| {
                read_header(bytes)?;
                each_record(bytes, count, size, |record| field.add(record, &mut values))
            })?;
            Ok(Rc::new(values))
        });
        (array.is_column_major, array.is_text) =
            (header.order() == Order::Fortran, field.element.is_none());
        array.kind = field.element.map_or("", Element::name);
        array.unit = kind.time_units().map(|unit| unit.to_str().to_owned());
        Some(Node::Array(array))
    };
    match &dtype {
        DType::Plain(kind) => array_of(kind, 0).ok_or_else(unknown),
        DType::Record(fields) => {
            let (mut columns, mut offset) = (Vec::new(), 0);
            for field in fields {
                if let DType::Plain(kind) = &field.dtype {
                    columns.extend(array_of(kind, offset).map(|array| (field.name.clone(), array)));
                }
                offset += field.dtype.num_bytes().unwrap_or(0);
            }
            Ok(Node::record(columns))
        }
        DType::Array(..) => Err(unknown()),
    }
}

/// One value's place in a record.
#[derive(Clone, Copy)]
struct Field {
    offset: usize,
    size: usize,
    /// `None` for text.
    element: Option<Element>,
    /// For text, one character.
    letter: Element,
}

impl Field {
    fn new(kind: &TypeStr, offset: usize) -> Option<Self> {
        let (size, is_big_endian) = (kind.num_bytes()?, kind.endianness() == Endianness::Big);
        let number = |letter| Element::new(letter, size, is_big_endian).map(Some);
        let (element, letter_size) = match kind.type_char() {
            TypeChar::Bool | TypeChar::Uint => (number(b'u')?, 1),
            TypeChar::Int | TypeChar::TimeDelta | TypeChar::DateTime => (number(b'i')?, 1),
            TypeChar::Float => (number(b'f')?, 1),
            TypeChar::ByteStr => (None, 1),
            TypeChar::UnicodeStr => (None, 4),
            _ => return None,
        };
        Some(Self {
            offset,
            size,
            element,
            letter: Element::new(b'u', letter_size, is_big_endian)?,
        })
    }

    #[inline]
    fn add(&self, record: &[u8], values: &mut Values) -> Result<()> {
        let bytes = &record[self.offset..self.offset + self.size];
        match self.element {
            Some(element) => values.push(element.decode(bytes)),
            None if self.letter.size == 1 => values.push_text(&String::from_utf8_lossy(bytes)),
            None => {
                let letter = |bytes| char::from_u32(self.letter.decode(bytes).to_f64() as u32);
                values.push_text(&bytes.chunks_exact(4).filter_map(letter).collect::<String>())
            }
        }
    }
}

/// The header is checked and tidied before it is parsed.
fn read_header(bytes: &mut dyn Read) -> Result<NpyHeader> {
    let text = header_text(bytes).ok_or_else(not_an_array)?;
    let (mut tidy, mut depth) = (String::new(), 0);
    for letter in text.chars() {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        if depth > MAX_BRACKET_DEPTH {
            return Err(unusable("its records are nested too deeply"));
        }
        // Python 2 ends a long integer with L.
        let is_suffix = letter == 'L'
            && tidy.ends_with(|c: char| c.is_ascii_digit())
            && tidy.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with(['(', ' ', ',']);
        tidy.extend((!is_suffix).then_some(letter));
    }
    let whole =
        [b"\x93NUMPY\x02\x00", &(tidy.len() as u32).to_le_bytes()[..], tidy.as_bytes()].concat();
    NpyHeader::from_reader(&whole[..])
        .map_err(|_| unusable(&format!("its header cannot be read ({})", excerpt(&tidy))))
}

fn header_text(bytes: &mut dyn Read) -> Option<String> {
    let (mut opening, mut length) = ([0; 8], [0; 8]);
    bytes.read_exact(&mut opening).ok()?;
    let length_bytes = match opening.strip_prefix(b"\x93NUMPY")? {
        [1, _] => 2,
        [2 | 3, _] => 4,
        _ => return None,
    };
    bytes.read_exact(&mut length[..length_bytes]).ok()?;
    let length = Some(u64::from_le_bytes(length)).filter(|&length| length <= MAX_HEADER_BYTES)?;
    let mut header = Vec::new();
    bytes.take(length).read_to_end(&mut header).ok()?;
    Some(String::from_utf8_lossy(&header).into_owned())
}

fn not_an_array() -> Error {
    unusable("this is not a NumPy array")
}

fn unusable(cause: &str) -> Error {
    Error::new(cause, "Copy the file again, or save it again with numpy.save")
}
