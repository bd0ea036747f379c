//! The window's own work, with no display. See `docs/performance.md`.

fn main() -> Result<(), firstsight_base::error::Error> {
    firstsight::bench::window()
}
