//! The product through its binary. One test program, as each takes a while to link.

mod discover;
mod examples;
mod experiments;
#[cfg(target_os = "linux")]
mod faults;
mod formats;
mod learn;
mod library;
mod lifelong;
mod listen;
#[cfg(unix)]
mod live_rig;
mod losing_nothing;
mod planted;
mod real_spikes;
mod recordings;
mod run;
#[cfg(all(feature = "gui", target_os = "linux"))]
mod window;
mod workplace;
