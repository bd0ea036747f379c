//! Reading spike files and labels. Whatever is guessed on the way is written into a [`Reading`].
//!
//! Imports go one way: `values`, `containers`, `gather`, `layouts`, `formats`.

mod containers;
mod earlier;
mod formats;
mod gather;
#[cfg(any(test, feature = "bench"))]
mod invariants;
mod layouts;
mod open;
pub(super) mod reading;
#[cfg(test)]
mod tests;
mod values;

#[cfg(feature = "bench")]
pub use containers::lzf::unpack as unpack_lzf;
pub use earlier::options as earlier_options;
#[cfg(any(test, feature = "bench"))]
pub use invariants::check_readers;
pub use open::ReadFailure;
