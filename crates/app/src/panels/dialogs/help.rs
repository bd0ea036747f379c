//! The shortcuts, and where the state comes from.

use egui::{Grid, Ui};

use crate::{shortcuts, widgets};

pub fn help_ui(ui: &mut Ui, takes_drops: bool) {
    ui.set_width(760.0);
    ui.heading(concat!("firstsight ", env!("CARGO_PKG_VERSION")));
    widgets::hint(
        ui,
        "The state is from Lightheart, Grainger and Lu, “Continual One-Shot Learning of Hidden Spike-Patterns with Neural \
         Network Simulation Expansion and STDP Convergence Predictions”.",
    );
    ui.separator();
    let shortcuts = shortcuts::all();
    ui.columns(2, |columns| {
        for (index, (ui, half)) in
            columns.iter_mut().zip(shortcuts.chunks(shortcuts.len().div_ceil(2))).enumerate()
        {
            Grid::new(("shortcuts", index)).striped(true).spacing([12.0, 2.0]).show(ui, |ui| {
                for shortcut in half {
                    ui.label(shortcut.description);
                    let keys: Vec<String> =
                        shortcut.keys.iter().take(2).map(|(keys, _)| name(ui, keys)).collect();
                    ui.label(widgets::title(keys.join("    ")));
                    ui.end_row();
                }
            });
        }
    });
    ui.separator();
    widgets::hint(
        ui,
        "Tab moves between the controls, Space or Enter presses one, and the arrows move a slider. On a plot, drag to rewind and scroll to zoom.",
    );
    if takes_drops {
        widgets::hint(ui, "Drop a file on the window to open it.");
    }
    if widgets::button(ui, "Close", "Close this (Esc).") {
        ui.close();
    }
}

fn name(ui: &Ui, keys: &egui::KeyboardShortcut) -> String {
    let symbol = keys.logical_key.symbol_or_name();
    let words = ui.ctx().format_shortcut(keys);
    if symbol.len() == 1 { words.replace(keys.logical_key.name(), symbol) } else { words }
}
