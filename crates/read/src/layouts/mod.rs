//! Ways of arranging spikes, each of which works in every container.

mod activity;
pub mod axes;
pub mod binned;
pub mod candidates;
pub mod content;
pub mod detect;
pub mod label_table;
pub mod margins;
mod marks;
pub mod nested;
pub mod outline;
pub mod per_file;
pub mod pointed;
pub mod pointing;
pub mod roles;
pub mod signals;
pub mod spike_table;
pub mod tabular;
pub mod trains;
pub mod trial_lists;
pub mod units;
pub mod variables;
