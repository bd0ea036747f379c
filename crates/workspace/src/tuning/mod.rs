//! What other settings would do: the curves under the sliders, and sweeps.

pub mod curves;
pub mod probe;
pub mod sweeps;
