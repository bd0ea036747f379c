//! The files of particular programs, and how each is recognised.

pub mod alf;
pub mod auryn;
pub mod folders;
pub mod neo;
pub mod nest;
pub mod neuroscope;
pub mod nwb;
pub mod phy;
pub mod python;
pub mod sonata;
pub mod sorter;
pub mod spike_interface;
pub mod structs;
pub mod suite2p;
pub mod text;
pub mod trees;
pub mod wave_clus;
