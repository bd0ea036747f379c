//! The files that are built into the program, so that it runs anywhere.

macro_rules! bundled {
    ($($part:literal),*) => { include_str!(concat!(env!("BUNDLE_FROM_SRC"), "/", $($part),*)) };
}

macro_rules! presets {
    ($($name:literal),*) => { &[$(BuiltIn { name: $name, text: bundled!("presets/", $name, ".ron") }),*] };
}

pub static ICON_SVG: &str = bundled!("assets/icon.svg");
pub static EXAMPLE_CSV: &str = bundled!("assets/example.csv");

pub const BUILT_IN: &[BuiltIn] = presets!(
    "intermittent",
    "dense",
    "static",
    "static-dense",
    "continual",
    "lifelong",
    "consolidated"
);

pub struct BuiltIn {
    pub name: &'static str,
    pub(crate) text: &'static str,
}

impl BuiltIn {
    /// The comment on the file's first line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['/', ' '])
    }
}
