//! Finds the root package's `presets` and `assets`, which are built into the program.

fn main() {
    // A package of this crate holds copies in place of its two links. A checkout on Windows has
    // neither, and reaches up for them.
    let root = if std::path::Path::new("presets").is_dir() { ".." } else { "../../.." };
    println!("cargo::rustc-env=BUNDLE_FROM_SRC={root}");
    println!("cargo::rerun-if-changed=build.rs");
}
