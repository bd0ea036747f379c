//! What a network with sleeping neurons holds beside those that are awake.

use fearless_simd::Simd;
use firstsight_base::time::NEVER_NS;

use super::call::Call;
use super::gains::Decay;
use super::population::Potential;
use super::rules::Rules;
use super::screen::Recent;
use super::store::Store;

pub struct Memory {
    pub store: Store,
    /// For each input, the potential that its spikes give through weight 1.
    pub drive: Vec<Potential>,
    /// What all spikes' lateral inhibition adds up to, in thresholds.
    pub inhibition: Potential,
    pub screened_ns: i64,
    /// The last spike of any neuron.
    pub answered_ns: i64,
    /// How many neurons have gone to keep within the budget.
    pub crowded_out: u64,
    /// Room to work in.
    pub recent: Recent,
}

impl Clone for Memory {
    fn clone(&self) -> Self {
        Self {
            store: self.store.clone(),
            drive: self.drive.clone(),
            recent: Recent::default(),
            ..*self
        }
    }
}

impl Memory {
    pub fn new(inputs: usize) -> Self {
        Self {
            store: Store::new(inputs),
            drive: vec![Potential::default(); inputs],
            inhibition: Potential::default(),
            screened_ns: NEVER_NS,
            answered_ns: NEVER_NS,
            crowded_out: 0,
            recent: Recent::default(),
        }
    }

    /// The first input spike from then on brings the next screening.
    pub fn due_ns(&self, rules: &Rules) -> i64 {
        (self.screened_ns.div_euclid(rules.memory.screen_ns) + 1) * rules.memory.screen_ns
    }

    /// The numbers of the sleepers that the recent input wakes, in order.
    #[inline(always)]
    pub fn called<S: Simd>(
        &mut self,
        simd: S,
        last_input_ns: &[i64],
        now_ns: i64,
        rules: &Rules,
    ) -> Vec<u32> {
        self.recent.gather(last_input_ns, now_ns - rules.memory.recent_ns);
        let mut call = Call::new(&self.recent, &rules.memory, now_ns, self.answered_ns);
        self.store.glance(
            simd,
            &self.recent,
            rules,
            #[inline(always)]
            |sleeper| call.consider(sleeper),
        );
        call.into_numbers()
    }

    /// Moves the potentials to a later reference.
    pub fn decay(&mut self, decay: Decay) {
        for potential in self.drive.iter_mut().chain([&mut self.inhibition]) {
            *potential = potential.decayed(decay);
        }
    }

    /// The potential that these weights would have now, had their neuron never slept.
    pub fn potential_of(&self, weights: &[f32], inhibited_threshold: f32) -> Potential {
        let Potential { slow, fast } = self.inhibition;
        let (mut slow, mut fast) =
            (f64::from(slow * inhibited_threshold), f64::from(fast * inhibited_threshold));
        for (drive, &weight) in self.drive.iter().zip(weights) {
            slow += f64::from(drive.slow * weight);
            fast += f64::from(drive.fast * weight);
        }
        Potential { slow: slow as f32, fast: fast as f32 }
    }
}
