//! What the settings do, and what others would: advice, and the curves under the sliders.

mod advice;
pub mod curves;
pub mod memo;
pub mod probe;
mod review;
mod sliders;
mod trace;

pub use advice::{Advice, Remedy, symptom};
pub use review::{Review, tuned_ns};
pub use sliders::{main_parameters, slider_range};
