//! File types, which give tables and named arrays and know nothing of spikes.

pub mod array;
pub mod cells;
pub mod delimited;
pub mod folder;
pub mod grid;
pub mod guard;
pub mod hdf5;
pub mod hdf5_data;
pub mod heading;
pub mod limits;
pub mod lines;
pub mod lzf;
pub mod mat5;
pub mod mat73;
mod merged;
pub mod npy;
pub mod parquet;
pub mod sheet;
pub mod source;
pub mod table;
pub mod tree;
pub mod zipped;
