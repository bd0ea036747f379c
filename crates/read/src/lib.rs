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
#[cfg(test)]
mod tests;
mod values;

#[cfg(feature = "fuzz")]
pub use containers::lzf::unpack as unpack_lzf;
pub use earlier::options as earlier_options;
#[cfg(any(test, feature = "fuzz"))]
pub use invariants::check_readers;
pub use open::{ReadFailure, attempt, labels, recording};
