//! Opens the native window.

use super::App;
use crate::error::{Error, Result};
use crate::simulation::Setup;

const APP_ID: &str = "firstsight";

pub fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos"))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

/// Returns when the window closes.
pub fn launch(setup: Setup) -> Result<()> {
    let mut viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_title(APP_ID)
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([960.0, 600.0]);
    if let Ok(icon) = crate::figure::rasterise(include_str!("../../assets/icon.svg"), [128, 128]) {
        viewport =
            viewport.with_icon(egui::IconData { rgba: icon.take(), width: 128, height: 128 });
    }
    let options =
        eframe::NativeOptions { viewport, dithering: false, ..eframe::NativeOptions::default() };
    let create = |creation: &eframe::CreationContext<'_>| -> Box<dyn eframe::App> {
        Box::new(App::new(&creation.egui_ctx, setup, eframe::storage_dir(APP_ID)))
    };
    eframe::run_native(APP_ID, options, Box::new(|creation| Ok(create(creation)))).map_err(
        |error| {
            Error::new(
                format_args!("the window cannot be opened: {error}"),
                "Check the display and its OpenGL driver",
            )
        },
    )
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        Self::logic(self, ctx);
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        Self::ui(self, ui);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.close();
    }
}
