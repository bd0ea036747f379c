//! A window of 1920 by 1080 that does all of a frame but painting it.

use std::time::Duration;

use egui::{Context, RawInput, Rect};
use firstsight_app::{App, Message};
use firstsight_base::error::Result;
use firstsight_live::Session;
use firstsight_workspace::{Opened, Request};

use super::measure::{report, timed_s};

const FRAME: Duration = Duration::from_micros(16_667);

pub struct Screen {
    pub ctx: Context,
    pub app: App,
}

impl Screen {
    pub fn new(preset: &str) -> Result<Self> {
        Self::opening(&Request::for_preset(preset.as_ref()))
    }

    pub fn opening(request: &Request) -> Result<Self> {
        let (ctx, first) = (Context::default(), Opened::read(request)?);
        Ok(Self { app: App::new(&ctx, Some(first), None)?, ctx })
    }

    pub fn session(&self) -> &Session {
        &self.app.state.workspace.session
    }

    /// Gives its work in seconds, and waits out the rest of the frame.
    pub fn frame(&mut self) -> f64 {
        let screen_rect = Some(Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1920.0, 1080.0)));
        let (work_s, _) = timed_s(|| {
            let mut output =
                self.ctx.run_ui(RawInput { screen_rect, ..RawInput::default() }, |ui| {
                    self.app.keep_up(&ui.ctx().clone());
                    self.app.frame(ui);
                });
            output.textures_delta.clear();
            self.ctx.tessellate(output.shapes, output.pixels_per_point)
        });
        std::thread::sleep(FRAME.saturating_sub(Duration::from_secs_f64(work_s)));
        work_s
    }

    /// Gives the seconds that it took.
    pub fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) -> f64 {
        let (wait_s, ()) = timed_s(|| {
            while !is_done(self) {
                self.frame();
            }
        });
        wait_s
    }

    /// Gives the seconds until every panel shows the result.
    pub fn settle(&mut self, message: Message) -> f64 {
        self.app.state.update(&self.ctx, message);
        self.wait_until(|screen| screen.session().is_settled())
    }

    /// Waits for every other thread too.
    pub fn finish(&mut self, message: Message) -> f64 {
        self.settle(message)
            + self.wait_until(|screen| screen.app.state.is_settled() && screen.curves(4, true))
    }

    /// Whether this many outcome curves are there, in outline or finished.
    pub fn curves(&self, count: usize, must_be_finished: bool) -> bool {
        self.app.state.workspace.curves.as_ref().is_some_and(|curves| {
            curves.all.iter().filter(|curve| !curve.is_stale).count() >= count
                && (!must_be_finished || curves.are_finished())
        })
    }

    pub fn report_frames(&mut self, what: &str) {
        let mut work_s: Vec<f64> = (0..300).map(|_| self.frame()).collect();
        report(what, spread_ms(&mut work_s));
    }
}

pub fn spread_ms(times_s: &mut [f64]) -> String {
    times_s.sort_by(f64::total_cmp);
    let [median, high, most] =
        [50, 95, 100].map(|percent| 1e3 * times_s[(times_s.len() - 1) * percent / 100]);
    format!("median {median:.1} ms, 95th percentile {high:.1} ms, most {most:.1} ms")
}
