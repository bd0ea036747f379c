//! Arrays of numbers or texts, each held in the narrowest type that fits it.

use std::collections::HashMap;
use std::io::Read;
use std::rc::Rc;

use firstsight_base::error::{Error, Result};

use super::limits::{self, MAX_ELEMENTS, over_limit};
use crate::values::cell::Cell;
use crate::values::number::Number;

/// An array is judged by this many of its first values.
pub const GLIMPSE: u64 = 2000;

/// How a binary file stores one number.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    /// NumPy's letter: `i`, `u` or `f`.
    kind: u8,
    pub size: usize,
    is_big_endian: bool,
}

impl Element {
    pub fn new(kind: u8, size: usize, is_big_endian: bool) -> Option<Self> {
        let is_known = matches!((kind, size), (b'i' | b'u', 1) | (b'i' | b'u' | b'f', 2 | 4 | 8));
        is_known.then_some(Self { kind, size, is_big_endian })
    }

    /// As NumPy calls it.
    pub fn name(self) -> &'static str {
        let names = match self.kind {
            b'u' => ["uint8", "uint16", "uint32", "uint64"],
            b'i' => ["int8", "int16", "int32", "int64"],
            _ => ["", "float16", "float32", "float64"],
        };
        names[self.size.ilog2() as usize]
    }

    /// `bytes` has its size.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> Number {
        let mut bits = match *bytes {
            [a, b, c, d, e, f, g, h] => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            _ => bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        };
        let unused_bits = 64 - 8 * self.size;
        if self.is_big_endian {
            bits = bits.swap_bytes() >> unused_bits;
        }
        match (self.kind, self.size) {
            (b'u', _) => Number::Whole(bits.into()),
            (b'i', _) => Number::Whole((((bits << unused_bits) as i64) >> unused_bits).into()),
            (_, 2) => Number::Real(half_float(bits as u16)),
            (_, 4) => Number::Real(f32::from_bits(bits as u32).into()),
            _ => Number::Real(f64::from_bits(bits)),
        }
    }
}

fn half_float(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => libm::scalbn(fraction, -24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => libm::scalbn(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// Shows `visit` each of `count` records of `size` bytes. Memory is taken only as they arrive.
pub fn each_record(
    bytes: &mut dyn Read,
    count: u64,
    size: usize,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let in_block = (((1 << 16) / size.max(1)).max(1) as u64).min(count);
    let (mut block, mut left) = (vec![0; in_block as usize * size], count);
    while left > 0 && size > 0 {
        let block = &mut block[..left.min(in_block) as usize * size];
        bytes.read_exact(block).map_err(|error| {
            let cause =
                format!("the file is too short for its {count} numbers, or damaged ({error})");
            Error::new(cause, "Copy it again")
        })?;
        block.chunks_exact(size).try_for_each(&mut visit)?;
        left -= left.min(in_block);
    }
    Ok(())
}

enum Store {
    Bytes(Vec<u8>),
    Short(Vec<i32>),
    Signed(Vec<i64>),
    Unsigned(Vec<u64>),
    Real(Vec<f64>),
}

/// MATLAB keeps ids and counts as doubles, which here take a half or an eighth of that room.
pub struct Values {
    store: Store,
    /// If it holds texts, the store holds indices into these.
    texts: Vec<Rc<str>>,
    places: HashMap<Rc<str>, usize>,
}

impl Default for Values {
    fn default() -> Self {
        Self { store: Store::Bytes(Vec::new()), texts: Vec::new(), places: HashMap::new() }
    }
}

impl Values {
    pub fn read(bytes: &mut dyn Read, count: u64, element: Element) -> Result<Self> {
        let mut values = Self::default();
        values.read_more(bytes, count, element).map(|()| values)
    }

    pub fn read_more(&mut self, bytes: &mut dyn Read, count: u64, element: Element) -> Result<()> {
        each_record(bytes, count, element.size, |bytes| self.push(element.decode(bytes)))
    }

    pub fn of_texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let mut values = Self::default();
        texts.into_iter().try_for_each(|text| values.push_text(text.as_ref()))?;
        Ok(values)
    }

    pub fn len(&self) -> usize {
        match &self.store {
            Store::Bytes(all) => all.len(),
            Store::Short(all) => all.len(),
            Store::Signed(all) => all.len(),
            Store::Unsigned(all) => all.len(),
            Store::Real(all) => all.len(),
        }
    }

    #[inline]
    pub fn push(&mut self, number: Number) -> Result<()> {
        let short = match number {
            Number::Whole(whole) => i32::try_from(whole).ok(),
            Number::Real(real) => Some(real as i32).filter(|&short| f64::from(short) == real),
        };
        match (&mut self.store, number, short) {
            (Store::Real(all), ..) => limits::push(all, number.to_f64()),
            (Store::Bytes(all), _, Some(byte @ 0..=255)) => limits::push(all, byte as u8),
            (Store::Short(all), _, Some(short)) => limits::push(all, short),
            (Store::Signed(all), Number::Whole(whole), _) if whole <= i64::MAX.into() => {
                limits::push(all, whole as i64)
            }
            (Store::Unsigned(all), Number::Whole(whole), _) => limits::push(all, whole as u64),
            _ => self.widen_for(number, short.is_some()),
        }
    }

    #[cold]
    fn widen_for(&mut self, number: Number, is_short: bool) -> Result<()> {
        let wholes = || (0..self.len()).map(|at| self.number(at).whole().unwrap_or_default());
        self.store = match (number, &self.store) {
            (_, Store::Bytes(_)) if is_short => {
                Store::Short(limits::collect(wholes().map(|it| it as i32))?)
            }
            (Number::Real(_), _) => Store::Real(limits::collect(wholes().map(|it| it as f64))?),
            (Number::Whole(whole), _) if whole > i64::MAX.into() => {
                Store::Unsigned(limits::collect(wholes().map(|it| it as u64))?)
            }
            _ => Store::Signed(limits::collect(wholes().map(|it| it as i64))?),
        };
        self.push(number)
    }

    pub fn push_text(&mut self, text: &str) -> Result<()> {
        let text = text.trim_matches(|c: char| c == '\0' || c.is_whitespace());
        let place = self.places.get(text).copied().unwrap_or(self.texts.len());
        if place == self.texts.len() {
            limits::check_nesting(0, place)?;
            self.texts.push(text.into());
            self.places.insert(self.texts[place].clone(), place);
        }
        self.push(Number::Whole(place as i128))
    }

    #[inline]
    fn number(&self, at: usize) -> Number {
        match &self.store {
            Store::Bytes(all) => Number::Whole(all[at].into()),
            Store::Short(all) => Number::Whole(all[at].into()),
            Store::Signed(all) => Number::Whole(all[at].into()),
            Store::Unsigned(all) => Number::Whole(all[at].into()),
            Store::Real(all) => Number::Real(all[at]),
        }
    }

    #[inline]
    pub fn cell(&self, at: usize) -> Cell<'_> {
        match self.number(at) {
            Number::Whole(place) if !self.texts.is_empty() => {
                Cell::Text(&self.texts[place as usize])
            }
            number => Cell::Number(number),
        }
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = Cell<'_>> {
        (0..self.len()).map(|at| self.cell(at))
    }

    /// An element that is a place in another array.
    pub fn index(&self, at: usize) -> Option<usize> {
        self.number(at).whole()?.try_into().ok()
    }
}

/// Gives at least so many of the first values, in the order in which they are stored.
type Loader = dyn Fn(u64) -> Result<Rc<Values>>;

/// Its values are read only when they are asked for.
#[derive(Clone)]
pub struct Array {
    pub shape: Vec<u64>,
    pub is_column_major: bool,
    pub is_text: bool,
    /// The type of its numbers, where the container tells it.
    pub kind: &'static str,
    /// As the file states it.
    pub unit: Option<String>,
    loader: Rc<Loader>,
}

impl Array {
    pub fn lazy(shape: Vec<u64>, loader: impl Fn(u64) -> Result<Rc<Values>> + 'static) -> Self {
        Self {
            shape,
            is_column_major: false,
            is_text: false,
            kind: "",
            unit: None,
            loader: Rc::new(loader),
        }
    }

    pub fn held(shape: Vec<u64>, values: Values) -> Self {
        let (is_text, values) = (!values.texts.is_empty(), Rc::new(values));
        Self { is_text, ..Self::lazy(shape, move |_| Ok(values.clone())) }
    }

    pub fn list(values: Values) -> Self {
        Self::held(vec![values.len() as u64], values)
    }

    pub fn len(&self) -> u64 {
        element_count(&self.shape)
    }

    /// Its sides, without those of length 1.
    pub fn sides(&self) -> Vec<u64> {
        self.shape.iter().copied().filter(|&side| side != 1).collect()
    }

    pub fn is_list(&self) -> bool {
        self.len() == 0 || self.sides().len() <= 1
    }

    pub fn values(&self) -> Result<Rc<Values>> {
        if self.len() > MAX_ELEMENTS {
            return Err(over_limit(format_args!(
                "{} million numbers in an array",
                MAX_ELEMENTS / 1_000_000
            )));
        }
        let values = (self.loader)(self.len())?;
        if values.len() as u64 != self.len() {
            return Err(Error::new(
                "an array's shape does not fit its values",
                "Copy the file again",
            ));
        }
        Ok(values)
    }

    /// Its first numbers, to judge it by. None if they cannot be read.
    pub fn glimpse(&self) -> Vec<f64> {
        let values = self.first_values();
        let numbers = values.cells().take(GLIMPSE as usize).filter_map(Cell::to_f64);
        numbers.filter(|number| number.is_finite()).collect()
    }

    /// There may be more than were asked for.
    pub fn first_values(&self) -> Rc<Values> {
        (self.loader)(self.len().min(GLIMPSE)).unwrap_or_default()
    }
}

pub fn element_count(shape: &[u64]) -> u64 {
    shape.iter().fold(1, |count, &side| count.saturating_mul(side))
}
