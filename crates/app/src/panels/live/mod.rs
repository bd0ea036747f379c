//! The panels of the Live view.

mod changes;
mod comparison;
mod controls;
mod examples;
mod inspector;
mod lanes;
mod latency;
mod latency_grid;
mod neurons;
mod obstacle;
mod outcome;
mod parameter;
mod rasters;
mod runs;
mod stage;
mod timed;
mod timeline;
mod tour;
mod verdict;

pub use changes::changes_ui;
pub use comparison::comparison_ui;
pub use controls::controls_ui;
pub use inspector::inspector_ui;
pub use neurons::neurons_ui;
pub use obstacle::obstacle_ui;
pub use runs::runs_ui;
pub use stage::Stage;
pub use timeline::timeline_ui;
pub use tour::tour_ui;
pub use verdict::verdict_ui;
