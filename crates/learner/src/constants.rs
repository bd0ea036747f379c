//! The tuned numbers that decide what is learned and when it fires. A change to one changes the
//! firings of saved learners. Sizes and limits of arithmetic stay beside their code.

use firstsight_base::time::SECOND;

// Which spikes count.

/// Past this many spikes a train's counts are halved, so that they follow a drift.
pub const REMEMBERED_SPIKES: f32 = 400.0;
/// The weight, in spikes, of the belief that a train has no bursts.
pub const PRIOR_SPIKES: f32 = 2.0;
/// A spike is part of a burst if it was this many times likelier than its input's average one.
pub const BURST_FACTOR: f32 = 2.0;
/// An input that gives more of the spikes than this tells too little.
pub const MAX_INPUT_SHARE: f32 = 0.3;
/// The spike of a burst that tells that it is a long one.
pub const TELLING_SPIKE: u32 = 4;
/// The wait for a train's first spike, and for any later one, counts as this long at most. The input
/// may have been absent, and all its spikes would then pass for one burst.
pub const LONGEST_WAITS_NS: [i64; 2] = [30 * SECOND, 300 * SECOND];
/// A silence of all inputs that is longer than this is a gap that nobody declared.
pub const LONGEST_SILENCE_NS: i64 = 60 * SECOND;
/// A first sight is kept this long. A longer memory gives chance more moments to match.
pub const HORIZON_NS: i64 = 300 * SECOND;

// Noticing a repeat.

/// The shares of the spikes that may be copies: from a faint pattern's to one's that stands alone.
pub const COPIED_SHARES: [f32; 4] = [0.06, 0.16, 0.35, 0.7];
/// In tolerances. At a shorter lag, a burst passes for a repeat of itself.
pub const MIN_LAG: i64 = 6;
/// In tolerances. A score may still rise, so a repeat is given this long to end.
pub const WAIT: i64 = 5;
/// In tolerances. A longer repeat is left to a coarser layer.
pub const MAX_LENGTH: i64 = 200;
/// A tolerance of time costs as much as this many spikes, so that far-off spikes of a quiet population do not add up.
pub const TIME_COST: f32 = 0.08;
/// An echo must beat the log of the tries in a second, less this. Chance then gives about one a second.
pub const LENIENCE_NATS: f32 = 1.0;
/// A few spikes of rare inputs can score well, but are too few to fit a template to.
pub const MIN_MATCHES: usize = 4;

// Fitting a template.

/// A template is fitted to the latest so many sights, so that it follows a drift.
pub const MAX_VIEWS: usize = 24;
/// What is longer would be a slow change of rates, and costs more spikes to keep.
pub const MAX_LENGTH_S: f32 = 12.0;
/// How often a member may be expected to spike: an unreliable one, and a reliable one.
pub const HIT_SHARES: [f32; 2] = [0.35, 0.8];
/// An input stays on trial with these log odds of being a member, since later sights may tell.
pub const KEPT_NATS: f32 = -0.7;
/// Past these log odds, 20 to 1, it counts towards the members that a pattern needs.
pub const SURE_NATS: f32 = 3.0;
/// Evidence with this share of the density of its thickest half is a tail, and is cut off.
pub const THIN_SHARE: f32 = 0.4;
/// A template that was given is refined only once there are this many sights to do it from.
pub const SIGHTS_TO_OVERRULE: usize = 12;

// Firing.

/// No one spike multiplies the odds by more, however rare its input.
pub const MAX_ODDS: f32 = 400.0;
/// One pair of spikes is no pattern, however rare its inputs.
pub const MIN_HITS: usize = 3;
/// Real spikes hold scraps of a strong pattern, which beat chance but are no occurrence.
pub const LEAST_SHARE_OF_USUAL: f32 = 0.25;
/// No one sight gives more evidence, so that it takes two beyond the first two to confirm.
pub const MAX_EVIDENCE_NATS: f32 = 12.0;

// Which neurons stay.

/// The evidence that makes a pattern. Repeats come by chance each second, so it is high.
pub const CONFIRMING_NATS: f32 = 20.0;
/// Each costs time at every spike. Beyond this, the least promising one makes room.
pub const MAX_ON_TRIAL: usize = 64;
/// Of a neuron's sights, this share must come with another's for the two to be one.
pub const TOGETHER: f32 = 0.6;
/// Without members in common, it takes this many sights to tell.
pub const MIN_SIGHTS: usize = 4;
/// Smaller groups of neurons fire together in most real recordings.
pub const MIN_SURE_MEMBERS: usize = 5;
/// Twins share this much. It is below 1 since weak members come and go.
pub const ALIKE: f32 = 0.8;
/// A neuron that fires within so many lengths of another, at a steady lag, has a piece of it.
pub const MAX_LENGTHS: f32 = 2.5;
/// The chance that is allowed of shifted trains landing together in a pattern's number.
pub const GROUP_CHANCE: f64 = 0.01;
