//! Results go to standard output; progress and warnings to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use indicatif::{ProgressBar, ProgressStyle, WeakProgressBar};

/// Prints a result. A reader that has left, as `head` does, is no error.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// Prints a result as one line of JSON.
pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let failed =
        |error| Error::new(format_args!("the result is not JSON: {error}"), "Leave out --json");
    print(serde_json::to_string(value).map_err(failed)?)
}

/// Prints a warning or a remark.
pub fn tell(text: impl Display) {
    // There is nowhere left to report a failure of standard error.
    writeln!(io::stderr(), "{text}").ok();
}

/// Whether a program follows the progress on standard error, as the Python package does.
pub fn is_followed() -> bool {
    std::env::var_os("FIRSTSIGHT_PROGRESS").is_some()
}

/// Draws only on a terminal. With no `length` it has no end.
pub fn progress_bar(length: Option<u64>) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => {
            (ProgressBar::new(length), "{bar:30.cyan/blue} {percent:>3}%  {eta} left  {wide_msg}")
        }
        None => (ProgressBar::new_spinner(), "{spinner} {wide_msg}"),
    };
    if let Some(length) = length.filter(|_| is_followed()) {
        tell_progress(bar.downgrade(), length);
    }
    bar.with_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    )
}

/// As lines, for a program that draws a bar of its own.
fn tell_progress(bar: WeakProgressBar, length: u64) {
    let follow = move || {
        let mut told = None;
        while let Some(position) = bar.upgrade().map(|bar| bar.position()) {
            let percent = (100.0 * position as f64 / length.max(1) as f64) as u8;
            if told.replace(percent) != Some(percent) {
                tell(format_args!("progress: {percent}%"));
            }
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
    };
    std::thread::Builder::new().spawn(follow).ok();
}

/// Rows of cells as aligned columns. Those numbered in `left_aligned` hold words.
pub fn table(rows: &[Vec<String>], left_aligned: &[usize]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if left_aligned.contains(&column) {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// The first few of a list of ids.
pub fn first_of(ids: &[&str]) -> String {
    const SHOWN: usize = 20;
    let names = ids.iter().take(SHOWN).map(|id| excerpt(id)).collect::<Vec<_>>().join(" ");
    match ids.len().saturating_sub(SHOWN) {
        0 => names,
        more => format!("{names} … and {more} more"),
    }
}
