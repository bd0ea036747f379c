//! Input into network, with checkpoints from which it can go on exactly.

use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_base::recording::{Segment, Spike};

use super::learner::Learner;
use super::player::{Player, Threads};
use crate::history::Records;
use crate::input::{GeneratorPosition, Input};

pub struct Engine {
    pub input: Input,
    pub learner: Learner,
    pub(super) player: Player,
}

/// An engine at one instant.
#[derive(Clone)]
pub struct Checkpoint {
    pub learner: Learner,
    pub(super) position: Option<GeneratorPosition>,
}

impl Checkpoint {
    pub fn start(preset: Arc<Preset>, input: &Input) -> Result<Self> {
        Ok(Self { learner: Learner::new(preset, input)?, position: None })
    }

    pub fn time_ns(&self) -> i64 {
        self.learner.now_ns
    }

    pub fn size_bytes(&self) -> usize {
        self.learner.network.size_bytes()
            + self.learner.one_pass.as_ref().map_or(0, |it| it.learner.size_bytes())
            + self.position.as_ref().map_or(0, GeneratorPosition::size_bytes)
    }
}

impl Engine {
    /// `preset` may differ from the checkpoint's own in its changes from that instant on.
    pub fn resume(checkpoint: &Checkpoint, preset: Arc<Preset>, input: Input) -> Self {
        let player =
            Player::new(&input, &preset, checkpoint.time_ns(), checkpoint.position.as_ref());
        let mut learner = checkpoint.learner.clone();
        learner.set_preset(preset);
        Self { input, learner, player }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { learner: self.learner.clone(), position: self.player.position() }
    }

    /// The input alone, from here on.
    pub fn into_player(self) -> Player {
        self.player
    }

    pub fn now_ns(&self) -> i64 {
        self.learner.now_ns
    }

    /// Takes a preset that differs only in its changes from now on.
    pub fn set_preset(&mut self, preset: Arc<Preset>) {
        self.player.set_changes(&preset);
        self.learner.set_preset(preset);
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
            watch(segment, segment.between(self.learner.now_ns, until_ns));
            self.learner.hear(segment, until_ns, records);
        });
    }
}
