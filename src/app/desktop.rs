//! What differs from one desktop to the next.

pub const APP_ID: &str = "firstsight";

fn is_set(name: &str) -> bool {
    std::env::var_os(name).is_some_and(|value| !value.is_empty())
}

/// `WAYLAND_DISPLAY` often outlives its compositor, as in a terminal multiplexer.
#[cfg(all(unix, not(target_os = "macos")))]
pub fn is_wayland() -> bool {
    let is_served = |name| {
        let folder = std::env::var_os("XDG_RUNTIME_DIR").unwrap_or_default();
        std::os::unix::net::UnixStream::connect(std::path::Path::new(&folder).join(name)).is_ok()
    };
    is_set("WAYLAND_SOCKET") || std::env::var_os("WAYLAND_DISPLAY").is_some_and(is_served)
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
pub fn is_wayland() -> bool {
    false
}

pub fn has_display() -> bool {
    cfg!(any(windows, target_os = "macos")) || is_set("DISPLAY") || is_wayland()
}

pub fn window_options() -> eframe::NativeOptions {
    let mut viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_title(APP_ID)
        // With its title bar and a task bar, this fits a screen of 1600×900.
        .with_inner_size([1440.0, 790.0])
        .with_min_inner_size([960.0, 600.0]);
    if let Ok(icon) = crate::figure::rasterise(include_str!("../../assets/icon.svg"), [128, 128]) {
        viewport =
            viewport.with_icon(egui::IconData { rgba: icon.take(), width: 128, height: 128 });
    }
    eframe::NativeOptions {
        viewport,
        dithering: false,
        #[cfg(target_os = "linux")]
        event_loop_builder: Some(Box::new(|builder| {
            if !is_wayland() {
                winit::platform::x11::EventLoopBuilderExtX11::with_x11(builder);
            }
        })),
        ..eframe::NativeOptions::default()
    }
}

/// Windows gives a command a console. One that only this process uses closes when it is left.
pub fn leave_console() {
    #[cfg(windows)]
    winsafe::FreeConsole().ok();
}
