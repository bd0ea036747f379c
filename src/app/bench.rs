//! The window's own work: all of a frame but painting it.

use std::time::Duration;

use egui::{Context, RawInput, Rect};

use super::App;
use super::message::Message;
use crate::bench::{is_chosen, peak_memory_mb, report, timed_s};
use crate::error::{Error, Result};
use crate::simulation::Request;
use crate::time::{SECOND, seconds};

const FRAME: Duration = Duration::from_micros(16_667);
const END_NS: i64 = 675 * SECOND;

struct Screen {
    ctx: Context,
    app: App,
}

impl Screen {
    fn new(preset: &str) -> Result<Self> {
        let ctx = Context::default();
        Ok(Self { app: App::new(&ctx, Request::for_preset(preset.as_ref()).open()?, None), ctx })
    }

    /// Gives its work in seconds, and waits out the rest of the frame.
    fn frame(&mut self) -> f64 {
        let screen_rect = Some(Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1920.0, 1080.0)));
        let (work_s, _) = timed_s(|| {
            let mut output =
                self.ctx.run_ui(RawInput { screen_rect, ..RawInput::default() }, |ui| {
                    self.app.logic(&ui.ctx().clone());
                    self.app.ui(ui);
                });
            output.textures_delta.clear();
            self.ctx.tessellate(output.shapes, output.pixels_per_point)
        });
        std::thread::sleep(FRAME.saturating_sub(Duration::from_secs_f64(work_s)));
        work_s
    }

    /// Gives the seconds until every panel shows the result.
    fn settle(&mut self, message: Message) -> f64 {
        let (wait_s, ()) = timed_s(|| {
            self.app.update(&self.ctx, message);
            while !self.app.session.is_settled() {
                self.frame();
            }
        });
        wait_s
    }

    fn report_frames(&mut self, what: &str) {
        let mut work_s: Vec<f64> = (0..300).map(|_| self.frame()).collect();
        report(what, spread_ms(&mut work_s));
    }
}

fn spread_ms(times_s: &mut [f64]) -> String {
    times_s.sort_by(f64::total_cmp);
    let [median, high, most] =
        [50, 95, 100].map(|percent| 1e3 * times_s[(times_s.len() - 1) * percent / 100]);
    format!("median {median:.1} ms, 95th percentile {high:.1} ms, most {most:.1} ms")
}

/// Prints the window's figures.
pub fn window() -> Result<()> {
    if is_chosen("dense") {
        dense_run()?;
    }
    if is_chosen("continual") {
        endless_run()?;
    }
    Ok(())
}

fn dense_run() -> Result<()> {
    let mut screen = Screen::new("dense")?;
    screen.settle(Message::RunTo(END_NS - 11 * SECOND));
    screen.report_frames("a frame at the end of a dense run");
    let active = screen.app.digest.ours.neurons.first().map(|row| row.number);
    screen.settle(Message::Select(active));
    screen.report_frames("the same, with a neuron selected");
    screen.settle(Message::RunTo(END_NS));

    let folder =
        tempfile::tempdir().map_err(|error| Error::writing(&std::env::temp_dir(), &error))?;
    let path = folder.path().join("dense.ron");
    let (save_s, saved) = timed_s(|| screen.app.session.run.clone().save_snapshot(&path, END_NS));
    saved?;
    let (open_s, opened) = timed_s(|| Request::for_preset(&path).open());
    opened?;
    let size_mb = path.metadata().map_or(f64::NAN, |file| file.len() as f64 / 1e6);
    report(
        "its snapshot at 675 s",
        format_args!("saves in {save_s:.3} s, opens in {open_s:.3} s; {size_mb:.1} MB"),
    );
    report_rewinds(&mut screen, "rewinding anywhere in it");
    Ok(())
}

fn report_rewinds(screen: &mut Screen, what: &str) {
    // The golden ratio spreads the times evenly, and keeps each far from the last.
    let to_ns = |jump: u32| ((f64::from(jump) * 0.618_034).fract() * END_NS as f64) as i64;
    let mut waits_s: Vec<f64> =
        (1..=100).map(|jump| screen.settle(Message::Seek(to_ns(jump)))).collect();
    report(what, spread_ms(&mut waits_s));
}

/// Goes on until the history has dropped its oldest part several times.
fn endless_run() -> Result<()> {
    let mut screen = Screen::new("continual")?;
    screen.settle(Message::RunTo(END_NS));
    report_rewinds(&mut screen, "rewinding in 675 s of continual");
    screen.settle(Message::SetSpeed(f64::INFINITY));
    screen.settle(Message::TogglePlay);
    let mut work_s = Vec::new();
    while screen.app.session.now_ns < 4 * 3600 * SECOND {
        work_s.push(screen.frame());
    }
    report("a frame of continual at top speed", spread_ms(&mut work_s));
    let (memory_mb, session) =
        (peak_memory_mb(std::process::id()).unwrap_or(f64::NAN), &screen.app.session);
    let kept_s = seconds(session.now_ns - session.run.history.start_ns());
    report(
        "peak memory after four hours of it",
        format_args!("{memory_mb:.0} MB, with {kept_s:.0} s of history"),
    );
    Ok(())
}
