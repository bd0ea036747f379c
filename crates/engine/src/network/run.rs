//! Takes input spikes in bulk while no event is possible, and one by one otherwise.

use std::ops::Range;

use fearless_simd::{dispatch, f32x16, prelude::*};
use firstsight_base::preset::Trigger;
use firstsight_base::recording::Spike;

use super::gains::{BATCH, Ceiling, Decay, Gains};
use super::{Event, Network};

/// A longer run has a looser ceiling, so shorter ones are tried when a neuron nears its threshold.
const RUN_LENGTHS: [usize; 3] = [64, 16, 4];
/// Weights of up to 400 KB stay in the second-level cache, and fetching them ahead only costs.
const CACHED_ROWS: usize = 6400;

/// Spikes that share one reference instant, and their gains.
pub(super) struct Batch<'a> {
    pub start_ns: i64,
    pub spikes: &'a [Spike],
    pub gains: &'a mut Gains,
}

impl Batch<'_> {
    #[inline(always)]
    pub fn time_ns(&self, spike: usize) -> i64 {
        self.start_ns + i64::from(self.spikes[spike].offset_ns())
    }
}

impl Network {
    /// Takes sorted `spikes`, whose offsets count from `start_ns`, and appends what happens.
    pub fn run(&mut self, start_ns: i64, spikes: &[Spike], events: &mut Vec<Event>) {
        if spikes.is_empty() {
            return;
        }
        if self.rules.is_sparse() {
            self.run_sparse(start_ns, spikes, events);
        } else {
            dispatch!(self.level, simd => self.run_with(simd, start_ns, spikes, events));
        }
    }

    #[inline(always)]
    fn run_with<S: Simd>(
        &mut self,
        simd: S,
        start_ns: i64,
        mut rest: &[Spike],
        events: &mut Vec<Event>,
    ) {
        let mut gains = Gains::new();
        while let Some(first) = rest.first() {
            self.keep_reference_near(start_ns + i64::from(first.offset_ns()));
            let origin_ns = start_ns - self.reference_ns;
            let is_near = |spike: &Spike| {
                origin_ns + i64::from(spike.offset_ns()) < self.rules.reference_span_ns
            };
            gains.note_inputs(rest);
            let spikes;
            (spikes, rest) = rest.split_at(match &rest[..rest.len().min(BATCH)] {
                batch if batch.last().is_some_and(is_near) => batch.len(),
                batch => batch.partition_point(is_near),
            });
            gains.prepare(simd, spikes, origin_ns, &self.rules);
            let mut batch = Batch { start_ns, spikes, gains: &mut gains };
            let mut next = 0;
            while next < spikes.len() {
                let mut run = self.quiet_run(simd, &batch, next);
                if run.is_empty() {
                    self.step(simd, batch.time_ns(next), batch.gains.decay(next), events);
                    run.end += 1;
                }
                next = run.end;
                self.take_spikes(simd, &mut batch, run);
            }
        }
    }

    /// The reference moves only to the times of spikes, so pauses have no effect on it.
    pub(super) fn keep_reference_near(&mut self, now_ns: i64) {
        if now_ns - self.reference_ns >= self.rules.reference_span_ns {
            let decay = Decay::over(now_ns - self.reference_ns, &self.rules);
            self.population.decay(decay);
            self.proxy = self.proxy.decayed(decay);
            self.memory.iter_mut().for_each(|memory| memory.decay(decay));
            self.reference_ns = now_ns;
            self.refresh_lanes();
        }
    }

    /// Spikes from `first` on at which nothing can be pruned, fire or be built. It may be empty.
    #[inline(always)]
    fn quiet_run<S: Simd>(&self, simd: S, batch: &Batch<'_>, first: usize) -> Range<usize> {
        'lengths: for length in RUN_LENGTHS {
            let run = first..(first + length).min(batch.spikes.len());
            let last_ns = batch.time_ns(run.end - 1);
            if last_ns >= self.due_ns.min(self.screening_ns) {
                continue;
            }
            let ceiling = Ceiling::new(batch.gains, run.clone());
            if self.may_construct(last_ns) {
                let proxy = ceiling
                    .of(f32x16::splat(simd, self.proxy.slow), f32x16::splat(simd, self.proxy.fast));
                if self.rules.trigger != Trigger::Proxy
                    || proxy.simd_gt(self.rules.threshold).any_true()
                {
                    continue;
                }
            }
            for block in &self.population.blocks {
                if block.may_fire(simd, &ceiling) {
                    continue 'lengths;
                }
            }
            return run;
        }
        first..first
    }

    /// Steps 5 and 6: depresses each spike's synapses, then adds it to every neuron and the proxy.
    #[inline(always)]
    pub(super) fn take_spikes<S: Simd>(
        &mut self,
        simd: S,
        batch: &mut Batch<'_>,
        run: Range<usize>,
    ) {
        let Gains { previous_ns, slow, fast, .. } = &mut *batch.gains;
        let (mut proxy, proxy_weight) = (self.proxy, self.rules.proxy_weight);
        let (last_input_ns, reference_ns) = (self.last_input_ns.as_mut_slice(), self.reference_ns);
        let mut earliest_ns = f32::INFINITY;
        let spikes = batch.spikes[run.clone()].iter().zip(&mut previous_ns[run.clone()]);
        for ((spike, previous_ns), (slow, fast)) in
            spikes.zip(slow[run.clone()].iter().zip(&fast[run.clone()]))
        {
            let time_ns = batch.start_ns + i64::from(spike.offset_ns());
            let before_ns = (std::mem::replace(&mut last_input_ns[spike.input()], time_ns)
                - reference_ns) as f32;
            earliest_ns = if earliest_ns < before_ns { earliest_ns } else { before_ns };
            *previous_ns = before_ns;
            proxy.slow += proxy_weight * slow;
            proxy.fast -= proxy_weight * fast;
        }
        self.proxy = proxy;
        if let Some(memory) = &mut self.memory {
            let gains = slow[run.clone()].iter().zip(&fast[run.clone()]);
            for (spike, (slow, fast)) in batch.spikes[run.clone()].iter().zip(gains) {
                let drive = &mut memory.drive[spike.input()];
                (drive.slow, drive.fast) = (drive.slow + slow, drive.fast - fast);
            }
        }
        let is_cached = self.population.blocks.len() * self.last_input_ns.len() <= CACHED_ROWS;
        for block in &mut self.population.blocks {
            if is_cached {
                block.take_spikes::<S, false>(simd, batch.gains, run.clone(), earliest_ns);
            } else {
                block.take_spikes::<S, true>(simd, batch.gains, run.clone(), earliest_ns);
            }
        }
    }
}
