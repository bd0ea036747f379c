//! The outcome curves: for each main slider, what its other values would do on this input.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use firstsight_base::error::Result;
use firstsight_base::preset::{Parameter, Preset, Settings, Trigger};
use firstsight_live::{Run, Task, Waker};

use super::memo::{self, Memo};
use super::probe::{Outcome, Probe};
use super::sliders::{main_parameters, slider_range};
use super::trace::{Slider, Trace};
use crate::trials::available_threads;

/// Settings must hold still this long, so that a drag starts no simulations.
const PATIENCE: Duration = Duration::from_millis(250);
const MAX_THREADS: usize = 4;

pub struct Curve {
    pub parameter: &'static Parameter,
    pub range: [f64; 2],
    /// In order of value.
    pub points: Vec<(f64, Outcome)>,
    pub working_range: Option<[f64; 2]>,
    /// Whether the points were made with other settings than the present ones.
    pub is_stale: bool,
}

/// What the curves are made from.
#[derive(Clone)]
pub struct Basis {
    pub probe: Arc<Probe>,
    pub settings: Settings,
    pub sliders: Vec<Slider>,
}

impl Basis {
    pub fn new(run: &Run, settings: Settings) -> Self {
        let probe =
            Probe::new(Preset { settings, ..Preset::clone(&run.preset) }, run.input.clone());
        Self { probe: Arc::new(probe), settings, sliders: sliders(run, &settings) }
    }

    fn with(&self, slider: &Slider, value: f64) -> Settings {
        let mut settings = self.settings;
        slider.parameter.set(&mut settings, value);
        settings
    }

    fn trace(&self, slider: &Slider, memo: &Memo) -> Trace {
        slider.trace(|value| memo.get(self.probe.key(&self.with(slider, value))))
    }

    /// What is yet to be simulated: the present settings, all of the `first` curve, and then the
    /// others in outline before any in detail.
    pub fn wanted(&self, memo: &Memo, first: Option<&Parameter>) -> Vec<Settings> {
        let mut traces: Vec<_> = self.sliders.iter().map(|it| (it, self.trace(it, memo))).collect();
        traces.sort_by_key(|(slider, trace)| (Some(slider.parameter) != first, trace.has_outline));
        let present = memo.get(self.probe.key(&self.settings)).is_none().then_some(self.settings);
        let others = traces
            .iter()
            .flat_map(|(slider, trace)| trace.wanted.iter().map(|&value| self.with(slider, value)));
        present.into_iter().chain(others).collect()
    }
}

fn sliders(run: &Run, settings: &Settings) -> Vec<Slider> {
    let slider = |parameter: &'static Parameter| Slider {
        parameter,
        range: slider_range(parameter, run),
        first_value: parameter.get(&run.preset.settings),
        needs_every_pattern: run.input.is_generated(),
    };
    // Where nothing is built, the others have no effect.
    let is_live =
        |it: &&Parameter| settings.construction.trigger != Trigger::Off || it.group() == "neuron";
    main_parameters(&run.preset.settings).into_iter().filter(is_live).map(slider).collect()
}

/// What the window and the threads share.
#[derive(Default)]
struct Desk {
    memo: Memo,
    /// The keys that a thread is at.
    claimed: Vec<u64>,
    first: Option<&'static Parameter>,
    has_news: bool,
}

fn lock(desk: &Mutex<Desk>) -> MutexGuard<'_, Desk> {
    desk.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Curves {
    pub all: Vec<Curve>,
    /// Of the present settings, and whether that is as good as the curves ask.
    pub present: Option<(Outcome, bool)>,
    /// Where each simulation ends.
    pub end_ns: i64,
    /// The slider whose curve is made before the others.
    pub first: Option<&'static Parameter>,
    basis: Option<Basis>,
    is_finished: bool,
    due: Option<Instant>,
    desk: Arc<Mutex<Desk>>,
    file: Option<PathBuf>,
    threads: Vec<Task<()>>,
}

impl Curves {
    /// `file` keeps outcomes from launch to launch.
    pub fn new(file: Option<PathBuf>) -> Self {
        let desk = Desk { memo: Memo::load(file.as_deref()), ..Desk::default() };
        Self {
            all: Vec::new(),
            present: None,
            end_ns: 0,
            first: None,
            basis: None,
            is_finished: false,
            due: None,
            desk: Arc::new(Mutex::new(desk)),
            file,
            threads: Vec::new(),
        }
    }

    /// `settings` are the run's present ones.
    pub fn poll(
        &mut self,
        run: &Run,
        settings: Settings,
        must_wait: bool,
        wake: &Waker,
    ) -> Result<()> {
        // A curve is many short simulations, and the one-pass learner needs a whole recording.
        if !settings.offers().tuning {
            (self.all, self.present, self.basis, self.due) = (Vec::new(), None, None, None);
            self.threads.clear();
            return Ok(());
        }
        let has_moved = self.follow(run, settings);
        let mut failure = Ok(());
        self.threads.retain(|thread| {
            let Some(outcome) = thread.poll() else { return true };
            failure = failure.clone().and(outcome);
            false
        });
        let shared = self.desk.clone();
        let mut desk = lock(&shared);
        desk.first = self.first;
        if std::mem::take(&mut desk.has_news) || has_moved {
            self.redraw(&desk.memo);
        }
        drop(desk);
        self.due = self.due.map(|due| if must_wait { Instant::now() + PATIENCE } else { due });
        if let Some(basis) = &self.basis
            && self.due.take_if(|due| Instant::now() >= *due).is_some()
        {
            let spawn = |_| {
                let (basis, desk, file, waker) =
                    (basis.clone(), shared.clone(), self.file.clone(), wake.clone());
                Task::spawn("curves", wake, move |is_cancelled| {
                    if let Some((file, entries)) =
                        file.zip(work(&basis, &desk, &waker, is_cancelled))
                    {
                        memo::save(&file, &entries);
                    }
                    Ok(())
                })
            };
            self.threads = (0..available_threads().min(MAX_THREADS)).map(spawn).collect();
        }
        failure
    }

    /// Whether the basis has changed.
    fn follow(&mut self, run: &Run, settings: Settings) -> bool {
        let sliders = sliders(run, &settings);
        let known =
            self.basis.as_ref().filter(|it| it.probe.serves(&run.preset, &settings, &run.input));
        let basis = match known {
            Some(basis) if basis.settings == settings && basis.sliders == sliders => return false,
            Some(basis) => Basis { probe: basis.probe.clone(), settings, sliders },
            None => Basis::new(run, settings),
        };
        // An old curve is worth showing, faintly, only for the same sliders on much the same input.
        let is_alike = self.basis.as_ref().is_some_and(|old| {
            old.sliders == basis.sliders && (known.is_some() || old.settings != settings)
        });
        if !is_alike {
            let blank = |it: &Slider| Curve {
                parameter: it.parameter,
                range: it.range,
                points: Vec::new(),
                working_range: None,
                is_stale: true,
            };
            self.all = basis.sliders.iter().map(blank).collect();
        }
        self.due = Some(Instant::now() + if is_alike { PATIENCE } else { Duration::ZERO });
        (self.end_ns, self.basis) = (basis.probe.end_ns(), Some(basis));
        self.threads.clear();
        true
    }

    fn redraw(&mut self, memo: &Memo) {
        let Some(basis) = &mut self.basis else { return };
        let present = memo.get(basis.probe.key(&basis.settings));
        (self.is_finished, self.present) =
            (present.is_some(), present.flatten().map(|it| (it, true)));
        for (slider, curve) in basis.sliders.iter().zip(&mut self.all) {
            let trace = basis.trace(slider, memo);
            self.is_finished &= trace.wanted.is_empty();
            curve.is_stale = !trace.has_outline;
            if trace.has_outline {
                self.present
                    .iter_mut()
                    .for_each(|(outcome, works)| *works &= slider.judge(&trace.points)(outcome));
                (curve.working_range, curve.points) =
                    (slider.working_range(&trace.points), trace.points);
            }
        }
        if self.is_finished {
            (self.due, basis.probe) = (None, Arc::new(basis.probe.unloaded()));
        }
    }

    /// When [`Self::poll`] next has something to start.
    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// And saved.
    pub fn are_finished(&self) -> bool {
        self.basis.is_some() && self.is_finished && self.threads.is_empty()
    }
}

/// Simulates until nothing is wanted. The thread that finds the last outcome gives those to save.
fn work(
    basis: &Basis,
    desk: &Mutex<Desk>,
    wake: &Waker,
    is_cancelled: &AtomicBool,
) -> Option<Vec<(u64, Option<Outcome>)>> {
    /// A frame for each outcome could cost more than the outcome.
    const WAKE_GAP: Duration = Duration::from_millis(100);
    let (mut woken, mut is_latest) = (Instant::now(), false);
    let mut held = lock(desk);
    while !is_cancelled.load(Relaxed) {
        let wanted = basis.wanted(&held.memo, held.first);
        if wanted.is_empty() {
            return is_latest.then(|| held.memo.own());
        }
        let mut keyed = wanted.into_iter().map(|it| (basis.probe.key(&it), it));
        let job = keyed.find(|job| !held.claimed.contains(&job.0));
        held.claimed.extend(job.map(|job| job.0));
        drop(held);
        let Some((key, settings)) = job else {
            // What another thread is at may lead to more.
            std::thread::sleep(Duration::from_millis(5));
            (held, is_latest) = (lock(desk), false);
            continue;
        };
        let claim = Claim { desk, key };
        let outcome = basis.probe.outcome(settings, is_cancelled);
        if outcome.is_some() || !is_cancelled.load(Relaxed) {
            let mut held = lock(desk);
            held.memo.insert(key, outcome);
            held.has_news = true;
        }
        drop(claim);
        if woken.elapsed() > WAKE_GAP {
            woken = Instant::now();
            wake();
        }
        (held, is_latest) = (lock(desk), true);
    }
    None
}

/// Gives a key back even after a panic, so that no thread waits for it for ever.
struct Claim<'a> {
    desk: &'a Mutex<Desk>,
    key: u64,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        lock(self.desk).claimed.retain(|&key| key != self.key);
    }
}
