//! The work on disk: its folder, the list of its files, and the thread that writes them.

mod archive;
pub mod folder;
pub mod keeper;
pub mod lock;
pub mod manifest;
mod owner;
