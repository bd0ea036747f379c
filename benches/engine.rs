//! The engine against the plain version and Brian 2. See `docs/performance.md`.

fn main() -> Result<(), firstsight_base::error::Error> {
    firstsight::bench::engine(env!("CARGO_BIN_EXE_firstsight").as_ref())
}
