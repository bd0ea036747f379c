//! The values of an HDF5 dataset.

use std::cell::OnceCell;
use std::rc::Rc;

use firstsight_base::error::{Error, Result, excerpt};
use hdf5_reader::{
    ByteOrder, Dataset, Datatype, H5Type, SliceInfo, SliceInfoElem, StringSize, VarLenKind,
};

use super::array::{Array, Element, Values, element_count};
use super::tree::Node;
use super::{guard, limits};
use crate::values::number::Number;

pub const KIND: &str = "HDF5 file";
/// Numbers are read in blocks of this many, to bound the memory.
const BLOCK: u64 = 1 << 20;

pub fn damaged(detail: impl ToString) -> Error {
    let detail = detail.to_string();
    match detail.split_once("unsupported filter: ") {
        Some((_, filter)) => Error::new(
            format_args!(
                "the data are packed with an HDF5 filter that cannot be read: {}",
                excerpt(filter)
            ),
            "Repack the file with gzip or LZF, as `h5repack -f GZIP=4 IN OUT` does",
        ),
        None => guard::damaged(KIND, detail),
    }
}

pub fn node_of(dataset: Dataset) -> Result<Node> {
    let (shape, kind) = (dataset.shape().to_vec(), dataset.dtype().clone());
    let array = match &kind {
        Datatype::FloatingPoint { size: 2, .. } => {
            let records = Rc::new(Records { dataset, bytes: OnceCell::new() });
            Records::column(&records, &kind, 0).ok_or_else(|| damaged("an unknown type"))?
        }
        Datatype::FixedPoint { .. } | Datatype::FloatingPoint { .. } => {
            let mut array = Array::lazy(shape, move |count| numbers(&dataset, count).map(Rc::new));
            array.kind = element_of(&kind).map_or("", Element::name);
            array
        }
        Datatype::Compound { fields, .. } => {
            let records = Rc::new(Records { dataset, bytes: OnceCell::new() });
            let columns = fields.iter().filter_map(|field| {
                let column =
                    Records::column(&records, &field.datatype, field.byte_offset as usize)?;
                Some((field.name.clone(), Node::Array(column)))
            });
            return Ok(Node::record(columns.collect()));
        }
        Datatype::Enum { base, .. } => {
            let records = Rc::new(Records { dataset, bytes: OnceCell::new() });
            Records::column(&records, base, 0).ok_or_else(|| damaged("an unknown enumeration"))?
        }
        Datatype::VarLen { base, kind, .. }
            if element_of(base)
                .is_some_and(|it| it.size > 1 || matches!(kind, VarLenKind::Sequence)) =>
        {
            return ragged(&dataset, base);
        }
        Datatype::String { .. } | Datatype::VarLen { .. } => {
            let mut texts = Array::lazy(shape, move |_| {
                limits::check_nesting(0, element_count(dataset.shape()) as usize / 10)?;
                Values::of_texts(dataset.read_strings().map_err(damaged)?).map(Rc::new)
            });
            texts.is_text = true;
            texts
        }
        _ => return Err(damaged(format_args!("`{}` does not hold numbers", dataset.name()))),
    };
    Ok(Node::Array(array))
}

fn element_of(kind: &Datatype) -> Option<Element> {
    let (letter, size, order) = match *kind {
        Datatype::FixedPoint { size, signed, byte_order } => {
            (if signed { b'i' } else { b'u' }, size, byte_order)
        }
        Datatype::FloatingPoint { size, byte_order } => (b'f', size, byte_order),
        _ => return None,
    };
    Element::new(letter, size.into(), order == ByteOrder::BigEndian)
}

pub fn raw_bytes(dataset: &Dataset) -> Result<Vec<u8>> {
    let length = dataset.raw_byte_len().map_err(damaged)?;
    limits::check_unpacked(length as u64)?;
    let mut bytes = limits::collect(std::iter::repeat_n(0, length))?;
    dataset.read_raw_bytes_into(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// A dataset of records, which is read whole when one of its columns is first wanted.
struct Records {
    dataset: Dataset,
    bytes: OnceCell<Result<Vec<u8>>>,
}

impl Records {
    fn column(records: &Rc<Self>, kind: &Datatype, offset: usize) -> Option<Array> {
        let (element, size) = match kind {
            Datatype::String { size: StringSize::Fixed(size), .. } => (None, *size as usize),
            _ => element_of(kind).map(|element| (Some(element), element.size))?,
        };
        let record_size =
            records.dataset.raw_element_size().ok().filter(|&it| it >= (offset + size).max(1))?;
        let shared = records.clone();
        let mut array = Array::lazy(records.dataset.shape().to_vec(), move |count| {
            let bytes = shared.bytes.get_or_init(|| raw_bytes(&shared.dataset));
            let mut values = Values::default();
            for record in
                bytes.as_ref().map_err(Error::clone)?.chunks_exact(record_size).take(count as usize)
            {
                let bytes = &record[offset..offset + size];
                match element {
                    Some(element) => values.push(element.decode(bytes))?,
                    None => values.push_text(&String::from_utf8_lossy(bytes))?,
                }
            }
            Ok(Rc::new(values))
        });
        (array.is_text, array.kind) = (element.is_none(), element.map_or("", Element::name));
        Some(array)
    }
}

/// Lists of unequal length.
fn ragged(dataset: &Dataset, base: &Datatype) -> Result<Node> {
    let element = element_of(base).ok_or_else(|| damaged("lists of an unknown type"))?;
    limits::check_nesting(0, element_count(dataset.shape()) as usize)?;
    let (references, dataset) = (raw_bytes(dataset)?, Rc::new(dataset.clone()));
    let list = |reference: &[u8]| {
        let length = reference.first_chunk().map_or(0, |bytes| u32::from_le_bytes(*bytes));
        let (reference, dataset) = (reference.to_vec(), dataset.clone());
        let mut array = Array::lazy(vec![length.into()], move |count| {
            let bytes =
                dataset.resolve_vlen_reference_bytes(&reference, element.size).map_err(damaged)?;
            Values::read(&mut &bytes[..], count, element).map(Rc::new)
        });
        array.kind = element.name();
        Node::Array(array)
    };
    let lists: Rc<[Node]> =
        references.chunks_exact(dataset.vlen_reference_size()).map(list).collect();
    // Its order is row by row, so a matrix of lists comes out turned.
    Ok(Node::Cells(dataset.shape().last().map_or(1, |&side| side as usize), lists))
}

pub fn numbers(dataset: &Dataset, count: u64) -> Result<Values> {
    fn whole<T: Into<i128>>(number: T) -> Number {
        Number::Whole(number.into())
    }
    match *dataset.dtype() {
        Datatype::FloatingPoint { size: 4, .. } => {
            read(dataset, count, |n: f32| Number::Real(n.into()))
        }
        Datatype::FloatingPoint { size: 8, .. } => read(dataset, count, Number::Real),
        Datatype::FixedPoint { size, signed, .. } => match (size, signed) {
            (1, true) => read(dataset, count, whole::<i8>),
            (2, true) => read(dataset, count, whole::<i16>),
            (4, true) => read(dataset, count, whole::<i32>),
            (_, true) => read(dataset, count, whole::<i64>),
            (1, false) => read(dataset, count, whole::<u8>),
            (2, false) => read(dataset, count, whole::<u16>),
            (4, false) => read(dataset, count, whole::<u32>),
            (_, false) => read(dataset, count, whole::<u64>),
        },
        _ => Err(damaged(format_args!("`{}` does not hold numbers", dataset.name()))),
    }
}

fn read<T: H5Type + Copy>(
    dataset: &Dataset,
    count: u64,
    convert: impl Fn(T) -> Number,
) -> Result<Values> {
    let (shape, mut values) = (dataset.shape(), Values::default());
    while (values.len() as u64) < count {
        let block = match shape {
            [] => dataset.read_array::<T>(),
            _ => dataset.read_slice::<T>(&block_from(shape, values.len() as u64, count.min(BLOCK))),
        };
        let block = block.map_err(damaged)?;
        let block = block
            .as_slice()
            .filter(|it| !it.is_empty())
            .ok_or_else(|| damaged("an empty block"))?;
        block.iter().try_for_each(|&number| values.push(convert(number)))?;
    }
    Ok(values)
}

/// Up to `most` elements that follow each other from the one numbered `first`, as a box.
fn block_from(shape: &[u64], first: u64, most: u64) -> SliceInfo {
    let mut is_cut = false;
    let side = |(axis, &length): (usize, &u64)| {
        let stride = element_count(&shape[axis + 1..]).max(1);
        let start = first / stride % length.max(1);
        let end = if is_cut { length } else { length.min(start + (most / stride).max(1)) };
        is_cut |= stride <= most;
        SliceInfoElem::Slice { start, end, step: 1 }
    };
    SliceInfo { selections: shape.iter().enumerate().map(side).collect() }
}
