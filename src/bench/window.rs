//! The window's own work: all of a frame but painting it.

use firstsight_app::Message;
use firstsight_base::error::{Error, Result};
use firstsight_base::footprint::peak_memory_mb;
use firstsight_base::time::{SECOND, seconds};
use firstsight_experiment::lifetime::scattered_ns;
use firstsight_workspace::{Request, RunId};

use super::listening::{half_a_day, trigger_delay};
use super::measure::{is_chosen, report, timed_s};
use super::screen::{Screen, spread_ms};

const END_NS: i64 = 675 * SECOND;

type Part = fn() -> Result<()>;

/// Prints the window's figures.
pub fn window() -> Result<()> {
    let parts: [(&str, Part); 8] = [
        ("dense", dense_run),
        ("compared", compared_runs),
        ("curves", outcome_curves),
        ("continual", endless_run),
        ("lifelong", thousand_patterns),
        ("twenty", twenty_runs),
        ("triggers", trigger_delay),
        ("stream", half_a_day),
    ];
    parts.into_iter().filter(|part| is_chosen(part.0)).try_for_each(|part| part.1())
}

fn compared_runs() -> Result<()> {
    for preset in ["dense", "continual"] {
        let mut screen = Screen::new(preset)?;
        screen.finish(Message::RunTo(END_NS - 20 * SECOND));
        screen.report_frames(&format!("a frame of {preset} alone"));
        screen.finish(Message::Seek(END_NS / 2));
        Message::set("neuron.threshold", 530.0).map(|message| screen.finish(message));
        screen.finish(Message::CompareFutures(END_NS - 12 * SECOND));
        screen.settle(Message::TogglePlay);
        screen.report_frames("the same, compared with its branch");
    }
    Ok(())
}

/// Those of a preset's own seed come with the program, and another's are worked out.
fn outcome_curves() -> Result<()> {
    for (preset, seed) in [("continual", 1), ("continual", 2), ("dense", 1), ("dense", 2)] {
        let request = Request { seed: Some(seed), ..Request::for_preset(preset.as_ref()) };
        let (launch_s, screen) = timed_s(|| Screen::opening(&request));
        let mut screen = screen?;
        let first_s = launch_s + screen.wait_until(|screen| screen.curves(1, false));
        let all_s = first_s + screen.wait_until(|screen| screen.curves(4, false));
        let finished_s = all_s + screen.wait_until(|screen| screen.curves(4, true));
        let speed = seconds(screen.session().now_ns) / finished_s;
        report(
            format_args!("outcome curves of {preset}, seed {seed}"),
            format_args!(
                "first {first_s:.1} s, all {all_s:.1} s, in detail {finished_s:.1} s; the live run at {speed:.2}×"
            ),
        );
    }
    Ok(())
}

/// Three new patterns come every five seconds.
fn thousand_patterns() -> Result<()> {
    let mut screen = Screen::new("lifelong")?;
    let request = Request {
        overrides: vec!["input.epoch_s=5".to_owned()],
        ..Request::for_preset("lifelong".as_ref())
    };
    screen.finish(Message::OpenRequest(Box::new(request)));
    screen.finish(Message::RunTo(1670 * SECOND));
    screen.report_frames("a frame of lifelong, with 1000 patterns");
    screen.settle(Message::Quiz);
    screen.settle(Message::RunTo(screen.session().now_ns + 80 * SECOND));
    screen.report_frames("the same, during a quiz");
    Ok(())
}

/// Its memory is the whole process's, so run this part alone.
fn twenty_runs() -> Result<()> {
    let mut screen = Screen::new("continual")?;
    for seed in 1..=20 {
        screen.settle(Message::SetSeed(seed));
        screen.finish(Message::RunTo(END_NS));
    }
    screen.finish(Message::CompareWith(RunId(18)));
    let (switch_s, ()) = timed_s(|| {
        screen.settle(Message::SwitchTo(RunId(0)));
        screen.wait_until(|it| {
            it.app.state.workspace.live().record.id == RunId(0) && it.session().is_settled()
        });
    });
    screen.finish(Message::TogglePlay);
    let (runs, memory_mb) =
        (screen.app.state.workspace.runs().len(), peak_memory_mb(std::process::id()));
    report(
        format_args!("{runs} runs of 675 s of continual"),
        format_args!(
            "peak memory {:.0} MB; a parked one is on view in {switch_s:.2} s",
            memory_mb.unwrap_or(f64::NAN)
        ),
    );
    Ok(())
}

fn dense_run() -> Result<()> {
    let mut screen = Screen::new("dense")?;
    screen.finish(Message::RunTo(END_NS - 11 * SECOND));
    screen.report_frames("a frame at the end of a dense run");
    let active = screen.app.state.digest.ours.neurons.first().map(|row| row.number);
    screen.settle(Message::Select(active));
    screen.report_frames("the same, with a neuron selected");
    screen.settle(Message::RunTo(END_NS));

    let folder =
        tempfile::tempdir().map_err(|error| Error::writing(&std::env::temp_dir(), &error))?;
    let path = folder.path().join("dense.ron");
    let (save_s, saved) =
        timed_s(|| screen.session().run.clone().save_snapshot(&path, END_NS, |_| {}));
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
    let mut waits_s: Vec<f64> =
        scattered_ns(100, END_NS).map(|to_ns| screen.settle(Message::Seek(to_ns))).collect();
    report(what, spread_ms(&mut waits_s));
}

/// Goes on until the history has dropped its oldest part several times.
fn endless_run() -> Result<()> {
    let mut screen = Screen::new("continual")?;
    screen.finish(Message::RunTo(END_NS));
    report_rewinds(&mut screen, "rewinding in 675 s of continual");
    screen.settle(Message::SetSpeed(f64::INFINITY));
    screen.settle(Message::TogglePlay);
    let mut work_s = Vec::new();
    while screen.session().now_ns < 4 * 3600 * SECOND {
        work_s.push(screen.frame());
    }
    report("a frame of continual at top speed", spread_ms(&mut work_s));
    let (memory_mb, session) =
        (peak_memory_mb(std::process::id()).unwrap_or(f64::NAN), screen.session());
    let kept_s = seconds(session.now_ns - session.run.history.start_ns());
    report(
        "peak memory after four hours of it",
        format_args!("{memory_mb:.0} MB, with {kept_s:.0} s of history"),
    );
    Ok(())
}
