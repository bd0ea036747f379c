//! What differs from one desktop to the next.

use firstsight_base::error::Result;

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

/// winit loads the keyboard's libraries when a window opens, and panics if they are missing.
pub fn check_libraries() -> Result<()> {
    #[cfg(target_os = "linux")]
    {
        let missing = if !is_wayland() && xkbcommon_dl::x11::xkbcommon_x11_option().is_none() {
            Some(["libxkbcommon-x11", "libxkbcommon-x11-0"])
        } else {
            xkbcommon_dl::xkbcommon_option().is_none().then_some(["libxkbcommon", "libxkbcommon0"])
        };
        if let Some([library, debian]) = missing {
            return Err(firstsight_base::error::Error::new(
                format_args!("the library {library} is missing"),
                format_args!(
                    "Install the package {debian} (Debian, Ubuntu) or {library} (Fedora, Arch)"
                ),
            ));
        }
    }
    Ok(())
}

pub fn window_options() -> eframe::NativeOptions {
    let mut viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_title(APP_ID)
        // With its title bar and a task bar, this fits a screen of 1600×900.
        .with_inner_size([1440.0, 790.0])
        .with_min_inner_size([960.0, 600.0]);
    if let Ok(icon) = firstsight_figure::rasterise(firstsight_base::bundled::ICON_SVG, [128, 128]) {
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
