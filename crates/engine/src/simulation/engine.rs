//! Input into network, with checkpoints from which it can go on exactly.

use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_base::recording::{Segment, Spike};

use super::model::Model;
use super::one_pass::OnePass;
use super::player::{Player, Threads};
use super::runner::Runner;
use crate::history::Records;
use crate::input::{GeneratorPosition, Input};

pub struct Engine {
    pub input: Input,
    pub runner: Runner,
    pub(super) player: Player,
}

/// An engine at one instant.
#[derive(Clone)]
pub struct Checkpoint {
    pub runner: Runner,
    pub(super) position: Option<GeneratorPosition>,
}

impl Checkpoint {
    pub fn start(preset: Arc<Preset>, input: &Input) -> Result<Self> {
        Ok(Self { runner: Runner::new(preset, input)?, position: None })
    }

    /// Of a one-pass learner that has heard so many of the input's spikes elsewhere.
    pub fn of_learner(
        learner: firstsight_learner::Learner,
        preset: Arc<Preset>,
        input: &Input,
        spikes: u64,
    ) -> Self {
        let (now_ns, model) = (learner.now_ns(), Model::Learner(OnePass::of(learner, input)));
        Self { runner: Runner::resume(preset, model, now_ns, spikes), position: None }
    }

    /// From a stream to its recording. `None` if that lacks one of the stream's ids.
    pub fn moved(&self, [old, new]: [&Input; 2]) -> Option<Self> {
        let Runner { preset, model: Model::Learner(one_pass), now_ns, .. } = &self.runner else {
            return None;
        };
        let model = Model::Learner(one_pass.clone().moved(preset, [old, new])?);
        let spikes = new.recording()?.times_ns.partition_point(|it| it < now_ns) as u64;
        Some(Self {
            runner: Runner::resume(preset.clone(), model, *now_ns, spikes),
            position: None,
        })
    }

    pub fn time_ns(&self) -> i64 {
        self.runner.now_ns
    }

    pub fn size_bytes(&self) -> usize {
        self.runner.model.size_bytes()
            + self.position.as_ref().map_or(0, GeneratorPosition::size_bytes)
    }
}

impl Engine {
    /// `preset` may differ from the checkpoint's own in its changes from that instant on.
    pub fn resume(checkpoint: &Checkpoint, preset: Arc<Preset>, input: Input) -> Self {
        let player =
            Player::new(&input, &preset, checkpoint.time_ns(), checkpoint.position.as_ref());
        let mut runner = checkpoint.runner.clone();
        runner.set_preset(preset);
        let mut engine = Self { input, runner, player };
        engine.notice_gaps();
        engine
    }

    /// Takes the same stream, which has grown.
    pub fn follow(&mut self, input: Input) {
        self.player = Player::new(&input, &self.runner.preset, self.now_ns(), None);
        self.input = input;
        self.notice_gaps();
    }

    fn notice_gaps(&mut self) {
        if let (Some(_), Model::Learner(one_pass)) = (self.input.tape(), &mut self.runner.model) {
            one_pass.follow(&self.input);
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { runner: self.runner.clone(), position: self.player.position() }
    }

    /// The input alone, from here on.
    pub fn into_player(self) -> Player {
        self.player
    }

    pub fn now_ns(&self) -> i64 {
        self.runner.now_ns
    }

    /// Takes a preset that differs only in its changes from now on.
    pub fn set_preset(&mut self, preset: Arc<Preset>) {
        self.player.set_changes(&preset);
        self.runner.set_preset(preset);
    }

    /// Runs up to `until_ns`, and shows `watch` the input spikes on the way.
    pub fn advance(
        &mut self,
        until_ns: i64,
        threads: Threads,
        records: &mut Records,
        mut watch: impl FnMut(&Segment, &[Spike]),
    ) {
        self.player.play(until_ns, threads, |segment, until_ns| {
            watch(segment, segment.between(self.runner.now_ns, until_ns));
            self.runner.hear(segment, until_ns, records);
        });
    }
}
