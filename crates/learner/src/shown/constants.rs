//! The tuned numbers of shown patterns. A score is in standard deviations of what independent inputs give.

// Weights.

/// Added to each input's variance, so that one spike of a nearly silent input does not outweigh all others.
pub const VARIANCE_FLOOR: f32 = 0.1;
/// What one sample alone holds counts this much. Where all agree, up to 1 is added.
pub const LONE_SHARE: f32 = 0.6;
/// A window counts as if it deviated at least this much of what the quietest sample does. Otherwise
/// two spikes that fit, in a window with no others, would have a high cosine.
pub const LEAST_ACTIVITY: f32 = 0.7;
/// Every level counts as if it had scored this much on the examples, since one example tells nothing.
pub const PRIOR_SCORE: f32 = 1.0;
/// Counterexamples together count against this share of the examples. More would undo what they have in common.
pub const AGAINST_SHARE: f32 = 0.5;
/// In lengths. Usual counts are halved after so many, so that they follow a drift.
pub const REMEMBERED_LENGTHS: f32 = 512.0;

// Firing.

/// An occurrence's length over the usual one, and what its score is multiplied by, as each is another chance.
pub const STRETCHES: [(f32, f32); 5] =
    [(1.0, 1.0), (0.85, 0.92), (1.18, 0.92), (0.7, 0.85), (1.4, 0.85)];
/// Other speeds are tried from this share of the threshold on, as they raise the usual one's score too.
pub const STRETCHING_SHARE: f32 = 0.3;
/// Independent inputs pass this about once in a few hundred lengths.
pub const LEAST_SCORE: f32 = 3.2;
/// Real recordings hold scraps of a pattern that pass that, so it also takes this share of the usual score.
pub const SHARE_OF_USUAL: f32 = 0.6;
/// The same two where each trial is one chance, and faint answers are wanted.
pub const LEAST_TRIAL_SCORE: f32 = 0.5;
pub const TRIAL_SHARE_OF_USUAL: f32 = 0.25;
/// That low share is for choosing among rivals as a trial ends. Before then it is this.
pub const EARLY_SHARE_OF_USUAL: f32 = 0.4;
/// The usual score is the median of the best few of the latest so many, so false ones do not drag it down.
pub const BEST_SCORES: usize = 5;
pub const LATEST_SCORES: usize = 64;
/// How much of an occurrence has come, in quarters; the share of the threshold that it then
/// needs; and its lead over any rival, which may have the same start. The whole comes first.
pub const STAGES: [(usize, f32, f32); 3] = [(4, 1.0, 1.0), (3, 0.95, 1.25), (2, 0.85, 1.25)];
/// A firing is not checked against what follows, so it needs this much more than the least score.
pub const FIRING_MARGIN: f32 = 1.15;
/// In lengths: the wait for a higher peak, and how near a rival's peak must be to compete.
pub const WAIT_LENGTHS: f32 = 0.6;
pub const RIVAL_LENGTHS: f32 = 0.7;

// Learning more.

/// An example is moved only if it then scores this much, and this many times as much as it did.
pub const ALIGNED_SCORE: f32 = 2.5;
pub const ALIGNED_GAIN: f32 = 1.5;
/// It learns from its own occurrences only while its scores spread no more than this. Where they
/// do, other states resemble the pattern, and it would drift towards them.
pub const REFINING_DEVIATION: f32 = 1.3;
/// A sure occurrence has so many times that spread, this share of the usual score, and this lead over any rival.
pub const SURE_DEVIATIONS: f32 = 4.5;
pub const SURE_SHARE: f32 = 0.8;
pub const SURE_LEAD: f32 = 1.3;
/// It keeps the latest so many, to follow a drift.
pub const SURE_SAMPLES: usize = 16;
/// Beyond the shifted trains' mean. It is high, since each of dozens of patterns is tested several times.
pub const CONFIRMING_DEVIATIONS: f32 = 7.0;
