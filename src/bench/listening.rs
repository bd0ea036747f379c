//! The window on a live stream: how soon a trigger leaves, and its memory over many hours.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use firstsight_app::{Listen, ListenForm, Message, SourceKind};
use firstsight_base::error::{Error, Result};
use firstsight_base::files::read_text;
use firstsight_base::footprint::peak_memory_mb;
use firstsight_stream::mock::{self, Broadcaster, NetworkEvents, RATE_HZ};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::measure::report;
use super::screen::Screen;

const BLOCK_S: f64 = 1024.0 / RATE_HZ;

/// Poisson trains, a second at a time. Two sequences of a fifth of the neurons come by turns, and last 100 ms.
fn spikes(
    neurons: u32,
    rate_hz: f64,
    seconds: u32,
    each_second: u32,
) -> impl Iterator<Item = (f64, u32)> {
    let (mut random, members) = (Xoshiro256PlusPlus::seed_from_u64(1), neurons / 5);
    (0..seconds).flat_map(move |second| {
        let mut spikes: Vec<(f64, u32)> = (0..(f64::from(neurons) * rate_hz) as u32)
            .map(|_| (random.random(), random.random_range(0..neurons)))
            .collect();
        for turn in 0..each_second {
            let start_s =
                (f64::from(turn) + 0.01 + 0.5 * random.random::<f64>()) / f64::from(each_second);
            let first = (second * each_second + turn) % 2 * members;
            for member in 0..members {
                let time_s = start_s
                    + 0.1 * f64::from(member) / f64::from(members)
                    + 0.002 * random.random::<f64>();
                spikes.extend(
                    (random.random::<f64>() < 0.8)
                        .then_some((time_s, (first + member) * 7 % neurons)),
                );
            }
        }
        spikes.sort_by(|one, other| one.0.total_cmp(&other.0));
        spikes
            .into_iter()
            .map(move |it| (((it.0 + f64::from(second)) * RATE_HZ).floor() / RATE_HZ, it.1))
    })
}

fn listening_screen(form: ListenForm, folder: &Path) -> Result<Screen> {
    let mut screen = Screen::new("continual")?;
    let form = ListenForm { folder: folder.display().to_string(), ..form };
    screen.settle(Message::Listen(Listen::Start(Box::new(form))));
    screen.wait_until(|it| it.app.state.workspace.listening.is_some());
    Ok(screen)
}

fn scratch() -> Result<tempfile::TempDir> {
    tempfile::tempdir().map_err(|error| Error::writing(&std::env::temp_dir(), &error))
}

fn percentiles_ms(mut times_s: Vec<f64>) -> String {
    times_s.sort_by(f64::total_cmp);
    let [median, high, most] =
        [50, 99, 100].map(|percent| 1e3 * times_s[(times_s.len() - 1) * percent / 100]);
    format!("median {median:.2} ms, 99th percentile {high:.2} ms, most {most:.2} ms")
}

/// Sends blocks in real time, as Open Ephys does. Gives each spike's time, and when it was sent.
fn broadcast(mut rig: Broadcaster) -> Vec<(f64, Instant)> {
    let (all, began, mut sent) =
        (spikes(400, 10.0, 200, 3).collect::<Vec<_>>(), Instant::now(), Vec::new());
    let block_of = |spike: &(f64, u32)| (spike.0 / BLOCK_S).floor();
    for block in all.chunk_by(|one, other| block_of(one) == block_of(other)) {
        let mut block = block.to_vec();
        block.sort_by_key(|spike| spike.1);
        std::thread::sleep(
            Duration::from_secs_f64((block_of(&block[0]) + 1.0) * BLOCK_S)
                .saturating_sub(began.elapsed()),
        );
        for (time_s, neuron) in block {
            sent.push((time_s, Instant::now()));
            rig.spike(time_s, &neuron.to_string());
        }
    }
    sent
}

pub fn trigger_delay() -> Result<()> {
    let (folder, events, (server, port)) = (scratch()?, NetworkEvents::handling(), mock::server(0));
    let (broadcaster, network_events) =
        (format!("127.0.0.1:{port}"), format!("127.0.0.1:{}", events.port));
    let form =
        ListenForm { broadcaster, network_events, least_interval_ms: 0, ..ListenForm::default() };
    let wait_s = f64::from(form.wait_ms) / 1e3;
    let mut screen = listening_screen(form, folder.path())?;
    for pattern in 1..=8 {
        screen.settle(Message::Listen(Listen::Arm(pattern, Some(1))));
    }
    let rig = std::thread::spawn(move || broadcast(Broadcaster::accept(&server)));
    screen.wait_until(|it| {
        it.session().run.input.tape().is_some() && it.session().now_ns > 30_000_000_000
    });
    screen.report_frames("a frame, with 400 neurons at 10 Hz live");
    screen.wait_until(|_| rig.is_finished());
    screen.app.close();
    let (sent, log) = (
        rig.join().unwrap_or_default(),
        read_text(&folder.path().join("stream-001/triggers.csv"), 1 << 24)?,
    );
    let rises = log
        .lines()
        .map(|row| row.split(',').collect::<Vec<_>>())
        .filter(|row| row[3].ends_with("State=1"));
    let (rises, unsent): (Vec<_>, Vec<_>) = rises.partition(|row| row[5] == "handled");
    let received = events.timed_requests().into_iter().filter(|it| it.1.ends_with("State=1"));
    let (mut inner_s, mut outer_s, mut waits_s) = (Vec::new(), Vec::new(), Vec::new());
    for (row, (received_at, _)) in rises.iter().zip(received) {
        let [time_s, delay_ms] = [0, 6].map(|column| row[column].parse().unwrap_or(f64::NAN));
        let own = sent.iter().find(|it| (it.0 - time_s).abs() < 1e-7);
        // The first spike that is later by more than the wait decides it.
        let deciding = sent.iter().find(|it| it.0 > time_s + wait_s + 1e-7);
        let Some((own, deciding)) = own.zip(deciding) else { continue };
        inner_s.push(delay_ms / 1e3);
        outer_s.push(received_at.saturating_duration_since(deciding.1).as_secs_f64());
        waits_s.push(deciding.1.saturating_duration_since(own.1).as_secs_f64());
    }
    report("pulses, and those not sent", format_args!("{}, {}", inner_s.len(), unsent.len()));
    report("from reading the message to leaving", percentiles_ms(inner_s));
    report("from the rig's sending to its receiving", percentiles_ms(outer_s));
    report("the wait for order, before that", percentiles_ms(waits_s));
    Ok(())
}

/// As fast as it can be learned, and more than the window holds.
pub fn half_a_day() -> Result<()> {
    const HOURS: u32 = 12;
    let (folder, (server, port)) = (scratch()?, mock::server(0));
    let form = ListenForm {
        kind: SourceKind::Text,
        server: format!("127.0.0.1:{port}"),
        ..ListenForm::default()
    };
    let mut screen = listening_screen(form, folder.path())?;
    std::thread::spawn(move || {
        let mut out = BufWriter::new(server.accept()?.0);
        spikes(100, 6.0, HOURS * 3600 + 1, 1)
            .try_for_each(|(time_s, neuron)| writeln!(out, "{time_s:.5},{neuron}"))
    });
    for hour in 1..=HOURS {
        let until_ns = i64::from(hour) * 3600 * 1_000_000_000;
        screen.wait_until(|it| {
            it.session().run.input.tape().is_some() && it.session().run.history.end_ns() >= until_ns
        });
        let from_s = screen.session().run.history.start_ns() / 1_000_000_000;
        report(
            format_args!("peak memory after {hour} h"),
            format_args!(
                "{:.0} MB, history from {from_s} s",
                peak_memory_mb(std::process::id()).unwrap_or(f64::NAN)
            ),
        );
    }
    Ok(())
}
