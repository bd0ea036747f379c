//! Spike files and labels to recordings. Whatever is guessed on the way is written into the
//! recording's `reading`. Only this crate knows HDF5, MATLAB, NumPy and spreadsheets.
//!
//! It must never know a network, the search or a window.
//!
//! Imports go one way: `values`, `containers`, `gather`, `layouts`, `formats`.

mod containers;
mod earlier;
mod formats;
mod gather;
#[cfg(any(test, feature = "fuzz"))]
mod invariants;
mod layouts;
mod open;
mod stream_text;
#[cfg(test)]
mod tests;
mod values;

#[cfg(feature = "fuzz")]
pub use containers::lzf::unpack as unpack_lzf;
pub use earlier::options as earlier_options;
pub use gather::notes::{
    GAP as GAP_NOTE, HEADER as NOTES_HEADER, LATE as LATE_NOTE, path_beside as notes_beside,
};
#[cfg(any(test, feature = "fuzz"))]
pub use invariants::check_readers;
pub use open::{ReadFailure, attempt, inspect, labels, recording};
pub use stream_text::{StreamLine, StreamText, stream_id};
