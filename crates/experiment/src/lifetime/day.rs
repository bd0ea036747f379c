//! A long life on the thread that the window uses, with its history and its checkpoints.

use std::sync::Arc;
use std::time::{Duration, Instant};

use firstsight_base::error::Result;
use firstsight_base::footprint::peak_memory_mb;
use firstsight_base::preset::Preset;
use firstsight_base::time::{SECOND, seconds};
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Setup;
use firstsight_live::{Pace, Run, Session, Waker, Watch};

use super::marker::Marker;
use super::schedule::{RARE_GAP_NS, Schedule};

const HOUR_NS: i64 = 3600 * SECOND;
const REWINDS: u32 = 30;

pub struct Day {
    /// The whole process's.
    pub peak_memory_mb: Option<f64>,
    /// Of the rare patterns at its end.
    pub answered: usize,
    pub marker: Marker,
    /// Infinite if the history does not hold the last hour.
    pub slowest_rewind_s: f64,
    pub neurons: u32,
}

/// Times within a span to rewind to. The golden ratio spreads them evenly, and keeps each far from the last.
pub fn scattered_ns(count: u32, span_ns: i64) -> impl Iterator<Item = i64> {
    (1..=count).map(move |at| ((f64::from(at) * 0.618_034).fract() * span_ns as f64) as i64)
}

pub fn live(network: &Preset, length_ns: i64, go_on: &dyn Fn(f64) -> Result<()>) -> Result<Day> {
    let mut schedule = Schedule::within(network, (length_ns - 2 * RARE_GAP_NS).max(0));
    let (test, end_ns) = (schedule.add_rare(), schedule.end_ns());
    let inputs = schedule.preset.settings.input.count as usize;
    let (run, wake): (_, Waker) =
        (Run::new(Setup::new(schedule.preset, Input::Generated)?), Arc::new(|| {}));
    let mut session = Session::new(run, 0, Pace { is_playing: false, ..Pace::default() }, &wake);
    session.set_watch(Watch { span_ns: 2 * SECOND, ..Watch::nothing(inputs) });
    let mut marker = Marker::default();
    let mut go_to = |session: &mut Session, time_ns: i64| {
        let began = Instant::now();
        session.seek(time_ns);
        while !session.is_settled() {
            std::thread::sleep(Duration::from_millis(2));
            session.poll()?;
            session.failure.take().map_or(Ok(()), Err)?;
            marker.follow(&session.run.history);
            go_on(seconds(session.run.history.end_ns()) / seconds(end_ns))?;
        }
        Result::Ok(began.elapsed().as_secs_f64())
    };
    go_to(&mut session, end_ns)?;
    let reach_ns = HOUR_NS.min(end_ns);
    let mut slowest_rewind_s =
        if session.run.history.start_ns() <= end_ns - reach_ns { 0.0 } else { f64::INFINITY };
    for back_ns in scattered_ns(REWINDS, reach_ns) {
        slowest_rewind_s = go_to(&mut session, end_ns - back_ns)?.max(slowest_rewind_s);
    }
    Ok(Day {
        peak_memory_mb: peak_memory_mb(std::process::id()),
        answered: marker.answered(test),
        marker,
        slowest_rewind_s,
        neurons: session.run.history.growth(end_ns).alive,
    })
}
