//! What the settings do, and what others would: advice, the curves under the sliders, and sweeps.

pub mod advice;
pub mod curves;
pub mod memo;
pub mod probe;
pub mod review;
pub mod sliders;
pub mod sweeps;
pub mod trace;
