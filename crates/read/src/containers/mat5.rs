//! MATLAB's level 5 files, which versions 5 to 7 write: tagged elements within each other.

use std::io::{self, BufReader, Read, Take};
use std::rc::Rc;

use firstsight_base::error::{Error, Result};
use flate2::read::ZlibDecoder;

use super::array::{Array, Element, GLIMPSE, Values, element_count};
use super::guard;
use super::limits::{self, check_nesting, check_unpacked};
use super::tree::{Node, Sparse, matlab_object, matlab_texts};

const HEADER_BYTES: usize = 128;
/// Of a list of names or sides.
const MAX_SMALL_BYTES: u64 = 16 << 20;

/// The types of elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;

/// The classes of matrices. Those from 6 to 15 hold numbers.
/// Of numbers, from class 6 on.
const CLASSES: [&str; 10] =
    ["double", "single", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"];
const CELL: usize = 1;
const STRUCT: usize = 2;
const CHARACTERS: usize = 4;
const SPARSE: usize = 5;
const OPAQUE: usize = 17;
const COMPLEX_FLAG: usize = 0x800;

struct Parser {
    is_big_endian: bool,
    parts: usize,
    unpacked_bytes: u64,
}

/// What is left of a matrix.
type Body<'a> = Take<&'a mut dyn Read>;

/// By a variable's name, and whether it is a plain list.
pub type IsWanted<'a> = &'a dyn Fn(&str, bool) -> bool;

/// The variables. Those that are not wanted are passed over.
pub fn open(bytes: impl Read, is_wanted: IsWanted<'_>) -> Result<Node> {
    let (mut bytes, mut header) = (BufReader::new(bytes), [0; HEADER_BYTES]);
    bytes.read_exact(&mut header).map_err(damaged)?;
    let mut parser = Parser { is_big_endian: header.ends_with(b"MI"), parts: 0, unpacked_bytes: 0 };
    let mut variables = Vec::new();
    while !io::BufRead::fill_buf(&mut bytes).map_err(damaged)?.is_empty() {
        let [kind, size] = parser.tag(&mut bytes)?;
        let mut element = (&mut bytes as &mut dyn Read).take(size.into());
        if kind == COMPRESSED {
            let mut unpacked = BufReader::new(ZlibDecoder::new(&mut element));
            let size = parser.tag(&mut unpacked)?[1];
            let mut body = (&mut unpacked as &mut dyn Read).take(size.into());
            if let Some(variable) = parser.variable(&mut body, is_wanted)? {
                variables.push(variable);
                // The checksum comes last.
                skip(&mut unpacked.take(u64::from(size) + 8))?;
            }
        } else if kind == MATRIX {
            variables.extend(parser.variable(&mut element, is_wanted)?);
        }
        skip(&mut element)?;
        if element.limit() > 0 {
            return Err(damaged("it ends early"));
        }
        check_nesting(0, variables.len())?;
    }
    Ok(Node::record(variables))
}

fn damaged(detail: impl ToString) -> Error {
    guard::damaged("MATLAB file", detail)
}

fn skip(bytes: &mut dyn Read) -> Result<()> {
    io::copy(bytes, &mut io::sink()).map(drop).map_err(damaged)
}

struct Opening {
    flags: usize,
    shape: Vec<u64>,
    name: String,
}

impl Parser {
    fn tag(&self, bytes: &mut dyn Read) -> Result<[u32; 2]> {
        let mut words = [[0; 4]; 2];
        bytes.read_exact(words.as_flattened_mut()).map_err(damaged)?;
        Ok(words.map(if self.is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes }))
    }

    /// The next element's numbers. Text gives its UTF-16 units.
    fn values(&self, body: &mut Body<'_>, max_bytes: u64) -> Result<Values> {
        self.values_if(body, max_bytes, |_| true)
    }

    /// Gives only the first values, unless `is_wanted` likes them.
    fn values_if(
        &self,
        body: &mut Body<'_>,
        max_bytes: u64,
        is_wanted: impl Fn(&Values) -> bool,
    ) -> Result<Values> {
        let [first, second] = self.tag(body)?;
        // Up to four bytes lie within the tag.
        let (kind, small_size) = (first & 0xffff, u64::from(first >> 16));
        let small = if self.is_big_endian { second.to_be_bytes() } else { second.to_le_bytes() };
        let size = if small_size > 0 { small_size } else { second.into() };
        if size > max_bytes || (small_size == 0 && size > body.limit()) {
            return Err(damaged("an element is larger than its place"));
        }
        let bytes: &mut dyn Read = if small_size > 0 { &mut &small[..] } else { body };
        let (letter, width) = match kind {
            1 => (b'i', 1),
            2 | UTF8 => (b'u', 1),
            3 => (b'i', 2),
            4 | 17 => (b'u', 2),
            5 => (b'i', 4),
            6 | 18 => (b'u', 4),
            7 => (b'f', 4),
            9 => (b'f', 8),
            12 => (b'i', 8),
            13 => (b'u', 8),
            _ => (0, 1),
        };
        let element = Element::new(letter, width, self.is_big_endian);
        let element = element.ok_or_else(|| damaged(format_args!("an element of type {kind}")))?;
        let count = size / width as u64;
        let mut values = Values::read(bytes, count.min(GLIMPSE), element)?;
        let rest = count - count.min(GLIMPSE);
        if is_wanted(&values) {
            values.read_more(bytes, rest, element)?;
        } else {
            skip(&mut bytes.take(rest * width as u64))?;
        }
        if kind == UTF8 && size <= MAX_SMALL_BYTES {
            let units: Vec<u8> =
                text_of(&values).encode_utf16().flat_map(u16::to_le_bytes).collect();
            let unit = Element::new(b'u', 2, false).unwrap_or(element);
            values = Values::read(&mut &units[..], units.len() as u64 / 2, unit)?;
        }
        if small_size == 0 {
            skip(&mut body.take(size.next_multiple_of(8) - size + size % width as u64))?;
        }
        Ok(values)
    }

    fn opening(&self, body: &mut Body<'_>) -> Result<Opening> {
        let first_of = |values: Values| (values.len() > 0).then(|| values.index(0)).flatten();
        let flags = first_of(self.values(body, 8)?).ok_or_else(|| damaged("no flags"))?;
        let mut shape = Vec::new();
        if flags & 0xff != OPAQUE {
            let sides = self.values(body, 256)?;
            let sides = (0..sides.len()).map(|at| sides.index(at).map(|side| side as u64));
            shape = sides.collect::<Option<_>>().ok_or_else(|| damaged("a negative side"))?;
        }
        Ok(Opening { flags, shape, name: text_of(&self.values(body, 4096)?) })
    }

    fn variable(
        &mut self,
        body: &mut Body<'_>,
        is_wanted: IsWanted<'_>,
    ) -> Result<Option<(String, Node)>> {
        let opening = self.opening(body)?;
        let is_list = ![CELL, STRUCT].contains(&(opening.flags & 0xff))
            && opening.shape.iter().filter(|&&side| side > 1).count() <= 1;
        // The variable with no name holds the insides of objects.
        if opening.name.is_empty() || !is_wanted(&opening.name, is_list) {
            return Ok(None);
        }
        self.unpacked_bytes += body.limit();
        check_unpacked(self.unpacked_bytes)?;
        Ok(Some((opening.name.clone(), self.contents(body, opening, 0)?)))
    }

    /// A matrix within a cell array or a struct.
    fn inner(&mut self, outer: &mut Body<'_>, depth: usize) -> Result<Node> {
        let [kind, size] = self.tag(outer)?;
        if kind != MATRIX || u64::from(size) > outer.limit() {
            return Err(damaged("a cell is not a matrix that fits its place"));
        }
        if size == 0 {
            return Ok(Node::empty());
        }
        let mut body = (outer as &mut dyn Read).take(size.into());
        let opening = self.opening(&mut body)?;
        let node = self.contents(&mut body, opening, depth + 1)?;
        skip(&mut body)?;
        Ok(node)
    }

    fn count_parts(&mut self, count: u64, depth: usize) -> Result<usize> {
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        self.parts = self.parts.saturating_add(count);
        check_nesting(depth, self.parts).map(|()| count)
    }

    fn contents(&mut self, body: &mut Body<'_>, opening: Opening, depth: usize) -> Result<Node> {
        let Opening { flags, shape, .. } = opening;
        let (count, height) = (element_count(&shape), shape.first().copied().unwrap_or(0));
        Ok(match flags & 0xff {
            _ if flags & COMPLEX_FLAG != 0 => Node::Unread(damaged("complex numbers")),
            CELL => {
                let cells = (0..self.count_parts(count, depth)?).map(|_| self.inner(body, depth));
                Node::Cells(height as usize, cells.collect::<Result<_>>()?)
            }
            STRUCT => {
                let names = self.field_names(body)?;
                self.count_parts(count.saturating_mul(names.len().max(1) as u64), depth)?;
                let mut structs = Vec::new();
                for _ in 0..count {
                    let fields =
                        names.iter().map(|name| Ok((name.clone(), self.inner(body, depth)?)));
                    limits::push(&mut structs, Node::record(fields.collect::<Result<_>>()?))?;
                }
                if count == 1 {
                    structs.remove(0)
                } else {
                    Node::Cells(height as usize, structs.into())
                }
            }
            CHARACTERS => matlab_texts(&self.values(body, u64::MAX)?, height as usize)?,
            SPARSE => {
                let mut next = || self.values(body, u64::MAX).map(Array::list);
                let (rows, column_starts) = (next()?, next()?);
                // A logical one says that its values are doubles, and stores bytes. All are true.
                let is_logical = flags & 0x200 != 0;
                let values = if is_logical { Array::list(Values::default()) } else { next()? };
                Node::Sparse(Rc::new(Sparse { height, column_starts, rows, values }))
            }
            6..=15 => {
                // Waveforms would fill the memory, and no counts have three sides and a sign.
                let is_flat = shape.iter().filter(|&&side| side > 1).count() <= 2;
                let is_kept = |first: &Values| {
                    is_flat
                        || !first.cells().take(GLIMPSE as usize).any(|it| it.to_f64() < Some(0.0))
                };
                let values = Rc::new(self.values_if(body, u64::MAX, is_kept)?);
                if is_kept(&values) && values.len() as u64 != count {
                    return Err(damaged("a matrix has the wrong number of values"));
                }
                let mut array =
                    Array::lazy(shape, move |wanted| match wanted <= values.len() as u64 {
                        true => Ok(values.clone()),
                        false => Err(Error::new(
                            "it has three sides and negative numbers, as waveforms do",
                            "Choose counts or spike times",
                        )),
                    });
                array.kind = CLASSES[(flags & 0xff) - 6];
                array.is_column_major = true;
                Node::Array(array)
            }
            _ => matlab_object(),
        })
    }

    fn field_names(&self, body: &mut Body<'_>) -> Result<Vec<String>> {
        let lengths = self.values(body, 4)?;
        let length = (lengths.len() > 0).then(|| lengths.index(0)).flatten().unwrap_or(0);
        let letters = bytes_of(&self.values(body, MAX_SMALL_BYTES)?);
        let name = |padded: &[u8]| {
            String::from_utf8_lossy(padded.split(|&byte| byte == 0).next().unwrap_or(padded))
                .into_owned()
        };
        Ok(letters.chunks(length.max(1)).map(name).collect())
    }
}

fn bytes_of(values: &Values) -> Vec<u8> {
    values.cells().map(|cell| cell.to_f64().unwrap_or(0.0) as i32 as u8).collect()
}

fn text_of(values: &Values) -> String {
    String::from_utf8_lossy(&bytes_of(values)).into_owned()
}
