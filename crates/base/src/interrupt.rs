//! Ctrl-C, SIGQUIT, SIGTERM and SIGHUP as a request to stop, so that the work so far can be written.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::files;

/// Shells report a signal as this plus its number.
const SIGNAL_STATUS: u8 = 128;
const CTRL_C_STATUS: u8 = SIGNAL_STATUS + 2;
const QUIT_STATUS: u8 = SIGNAL_STATUS + 3;
const TERMINATED_STATUS: u8 = SIGNAL_STATUS + 15;

static STATUS: AtomicU8 = AtomicU8::new(0);
static EXIT_DELAYS: AtomicUsize = AtomicUsize::new(0);

/// While one lives, even a second Ctrl-C waits a few seconds before it ends the process.
pub struct ExitDelay(());

impl ExitDelay {
    pub fn begin() -> Self {
        EXIT_DELAYS.fetch_add(1, Relaxed);
        Self(())
    }

    fn wait_for_all() {
        let deadline = Instant::now() + Duration::from_secs(5);
        while EXIT_DELAYS.load(Relaxed) > 0 && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Drop for ExitDelay {
    fn drop(&mut self) {
        EXIT_DELAYS.fetch_sub(1, Relaxed);
    }
}

/// The exit status, once a stop has been asked for.
pub fn status() -> Option<u8> {
    Some(STATUS.load(Relaxed)).filter(|&status| status != 0)
}

pub fn is_requested() -> bool {
    status().is_some()
}

/// Calls `notify` at each request. Ctrl-C after an earlier request exits at once.
pub fn catch(notify: impl Fn() + Send + Sync + 'static) {
    let request = Arc::new(move |status| {
        let is_first = STATUS.compare_exchange(0, status, Relaxed, Relaxed).is_ok();
        // Only a person repeats a signal out of impatience: `timeout` and shells send theirs twice.
        if !is_first && [CTRL_C_STATUS, QUIT_STATUS].contains(&status) {
            ExitDelay::wait_for_all();
            files::exit_tidily(status);
        }
        notify();
    });
    if let Some(when) = std::env::var_os("FIRSTSIGHT_QUIT_ON_INPUT") {
        let request = request.clone();
        on_quit_line(when == "end", move || request(TERMINATED_STATUS));
    }
    #[cfg(unix)]
    unix::catch(request.clone());
    // Without a handler, Ctrl-C still ends the process, and files are still written atomically.
    ctrlc::set_handler(move || request(CTRL_C_STATUS)).ok();
}

/// Stands in for SIGTERM, which Windows lacks. The input's end need be no request, as a window may
/// outlive the program that opened it.
fn on_quit_line(is_end_a_request: bool, request: impl FnOnce() + Send + 'static) {
    let listen = move || {
        if std::io::stdin().lines().map_while(Result::ok).any(|line| line.trim() == "quit")
            || is_end_a_request
        {
            request();
        }
    };
    std::thread::Builder::new().name("input".to_owned()).spawn(listen).ok();
}

#[cfg(unix)]
mod unix {
    use std::io::IsTerminal;
    use std::sync::Arc;

    use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTERM, SIGXFSZ};

    pub fn catch(request: Arc<impl Fn(u8) + Send + Sync + 'static>) {
        // Past a limit on a file's size, writing then fails, as it does on a full disk.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).ok();
        let wanted = [SIGTERM, SIGQUIT].into_iter().chain((!is_under_nohup()).then_some(SIGHUP));
        let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
        let listen = move || {
            signals.forever().for_each(|signal| request(super::SIGNAL_STATUS + signal as u8));
        };
        std::thread::Builder::new().name("signals".to_owned()).spawn(listen).ok();
    }

    /// Linux lists the ignored signals. Elsewhere, `nohup` shows by taking the terminal away.
    fn is_under_nohup() -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        match ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
            Some(mask) => mask >> (SIGHUP - 1) & 1 == 1,
            None => !std::io::stdout().is_terminal() && !std::io::stderr().is_terminal(),
        }
    }
}
