//! HDF5 files: opening them safely, and reading their lists of numbers.

use std::ops::Range;
use std::path::Path;
use std::sync::Once;
use std::{panic, thread};

use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, Datatype, H5Type, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem};

use super::number::Number;
use super::{Import, nwb, sonata};
use crate::error::{Error, Result, excerpt};

const THREAD_NAME: &str = "hdf5-reader";
/// Lists are read in blocks of this many numbers, to bound the memory.
const BLOCK: u64 = 1 << 20;

pub fn read(path: &Path, import: &mut Import<'_>) -> Result<()> {
    import.reading.files.push(path.to_owned());
    guarded(|| {
        let options = OpenOptions::default().with_max_read_bytes(64 << 20);
        let file = Hdf5File::open_with_options(path, options).map_err(damaged)?;
        let root = file.root_group().map_err(damaged)?;
        let (groups, datasets) = root.member_names().map_err(damaged)?;
        let has = |name: &str| groups.iter().any(|group| group == name);
        if has("units") {
            nwb::read(&root.group("units").map_err(damaged)?, import)
        } else if has("spikes") {
            sonata::read(&root.group("spikes").map_err(damaged)?, import)
        } else {
            let members = excerpt(&[groups, datasets].concat().join(", "));
            let cause =
                format!("there is neither NWB's /units nor SONATA's /spikes, only `{members}`");
            Err(Error::new(
                cause,
                "Choose a file of sorted spikes, not one of voltages or other signals",
            ))
        }
    })
}

/// Turns a panic of the HDF5 library, which a damaged file can cause, into an error.
pub fn guarded(work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if thread::current().name() != Some(THREAD_NAME) {
                report(info);
            }
        }));
    });
    thread::scope(|scope| {
        let builder = thread::Builder::new().name(THREAD_NAME.to_owned()).stack_size(64 << 20);
        let no_thread = |error| {
            Error::new(format_args!("no thread can be started: {error}"), "Close other programs")
        };
        let worker = builder.spawn_scoped(scope, work).map_err(no_thread)?;
        worker.join().unwrap_or_else(|_| Err(damaged("its structure is inconsistent")))
    })
}

pub fn damaged(detail: impl ToString) -> Error {
    let detail: String = detail.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    let cause =
        format!("the HDF5 file is damaged, or uses a feature that cannot be read ({detail})");
    Error::new(cause, "Copy it again, unpack it if it is gzipped, or export its spikes as CSV")
}

/// A one-dimensional dataset of numbers.
pub struct List {
    pub dataset: Dataset,
    pub length: u64,
}

impl List {
    /// The first of `names` that the group has.
    pub fn open(group: &Group, names: &[&str]) -> Result<Self> {
        let present = group.member_names().map_err(damaged)?.1;
        let Some(name) = names.iter().find(|name| present.iter().any(|other| other == *name))
        else {
            let cause = format!("the group `{}` has no `{}`", excerpt(group.name()), names[0]);
            return Err(Error::new(cause, "Choose a file that holds spike times"));
        };
        let dataset = group.dataset(name).map_err(damaged)?;
        match *dataset.shape() {
            [length] => Ok(Self { dataset, length }),
            _ => Err(damaged(format_args!("`{name}` is not a list"))),
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = Range<u64>> {
        (0..self.length).step_by(BLOCK as usize).map(|start| start..self.length.min(start + BLOCK))
    }

    pub fn numbers(&self, range: Range<u64>) -> Result<Vec<Number>> {
        match *self.dataset.dtype() {
            Datatype::FloatingPoint { size: 4, .. } => {
                self.read(range, |n: f32| Number::Real(n.into()))
            }
            Datatype::FloatingPoint { size: 8, .. } => self.read(range, Number::Real),
            Datatype::FixedPoint { size, signed, .. } => match (size, signed) {
                (1, true) => self.read(range, whole::<i8>),
                (2, true) => self.read(range, whole::<i16>),
                (4, true) => self.read(range, whole::<i32>),
                (_, true) => self.read(range, whole::<i64>),
                (1, false) => self.read(range, whole::<u8>),
                (2, false) => self.read(range, whole::<u16>),
                (4, false) => self.read(range, whole::<u32>),
                (_, false) => self.read(range, whole::<u64>),
            },
            _ => Err(damaged(format_args!("`{}` does not hold numbers", self.dataset.name()))),
        }
    }

    fn read<T: H5Type + Copy>(
        &self,
        range: Range<u64>,
        convert: impl Fn(T) -> Number,
    ) -> Result<Vec<Number>> {
        if range.is_empty() {
            return Ok(Vec::new());
        }
        let selections = vec![SliceInfoElem::Slice { start: range.start, end: range.end, step: 1 }];
        let array = self.dataset.read_slice::<T>(&SliceInfo { selections }).map_err(damaged)?;
        Ok(array.iter().copied().map(convert).collect())
    }
}

fn whole<T: Into<i128>>(number: T) -> Number {
    Number::Whole(number.into())
}
