//! Long arrays of numbers inside RON: little-endian, zlib-compressed, then Base64.
//!
//! Every bit survives, and zlib's checksum catches damage.

use std::io::{Read, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};
use serde::{Deserialize, Deserializer, Serializer, de, ser};

/// Above anything that a run can hold in one array.
const MAX_UNPACKED_BYTES: u64 = 96 << 20;

pub trait Number: Copy {
    fn append_to(self, bytes: &mut Vec<u8>);
    fn read_all(bytes: &[u8]) -> Option<Vec<Self>>;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Number for $number {
            fn append_to(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }

            fn read_all(bytes: &[u8]) -> Option<Vec<Self>> {
                let (whole, rest) = bytes.as_chunks();
                rest.is_empty().then(|| whole.iter().copied().map(Self::from_le_bytes).collect())
            }
        }
    )*};
}
numbers!(u8, u32, i64, f32);

pub fn serialize<T: Number, S: Serializer>(values: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    let mut bytes = Vec::with_capacity(size_of_val(values));
    values.iter().for_each(|value| value.append_to(&mut bytes));
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    let compressed = encoder.write_all(&bytes).and_then(|()| encoder.finish());
    serializer.serialize_str(&BASE64_STANDARD.encode(compressed.map_err(ser::Error::custom)?))
}

pub fn deserialize<'de, T, C, D>(deserializer: D) -> Result<C, D::Error>
where
    T: Number,
    C: From<Vec<T>> + std::ops::Deref<Target = [T]>,
    D: Deserializer<'de>,
{
    let damaged = || de::Error::custom("a packed array is damaged");
    let text = String::deserialize(deserializer)?;
    let compressed = BASE64_STANDARD.decode(text).map_err(|_| damaged())?;
    let mut bytes = Vec::new();
    let mut decoder = ZlibDecoder::new(compressed.as_slice()).take(MAX_UNPACKED_BYTES);
    decoder.read_to_end(&mut bytes).map_err(|_| damaged())?;
    if decoder.limit() == 0 || !allowance::spend(bytes.len()) {
        return Err(de::Error::custom("the packed arrays are larger than any run's"));
    }
    T::read_all(&bytes).map(C::from).ok_or_else(damaged)
}

pub use allowance::limited;

/// Bounds what one file may unpack to in all. Serde passes no context, hence the thread-local.
mod allowance {
    use std::cell::Cell;

    const MAX_TOTAL_BYTES: usize = 320 << 20;

    thread_local!(static LEFT_BYTES: Cell<usize> = const { Cell::new(0) });

    /// Packed arrays can be read only inside `read`.
    pub fn limited<T>(read: impl FnOnce() -> T) -> T {
        LEFT_BYTES.set(MAX_TOTAL_BYTES);
        let result = read();
        LEFT_BYTES.set(0);
        result
    }

    pub(super) fn spend(bytes: usize) -> bool {
        LEFT_BYTES.get().checked_sub(bytes).map(|left| LEFT_BYTES.set(left)).is_some()
    }
}
