//! The window's own work, with no display. See `docs/performance.md`.

fn main() -> Result<(), firstsight::Error> {
    firstsight::bench::window()
}
