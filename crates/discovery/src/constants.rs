//! The tuned numbers that decide what the search finds. Sizes, and budgets that only bound its
//! time, stay beside their code.

use firstsight_base::time::MS;

// Cleaning.

/// No circuit makes half of all units spike within this time, but a knock on the rig does.
pub const ARTEFACT_NS: i64 = MS;
/// One spike that is sorted into two units lies this near itself.
pub const DOUBLE_NS: i64 = MS / 2;
/// Two units that share this much of the smaller one's spikes would pass for a pattern.
pub const DOUBLE_SHARE: f64 = 0.15;
/// A rate is believed over the one around it from this many standard deviations on.
pub const GAIN_DEVIATIONS: f32 = 3.0;
/// With more, a block's edges would cut many long patterns in two.
pub const BLOCKS: i32 = 24;

// Fitting.

/// Two neurons are a correlation, which most recordings are full of.
pub const MIN_MEMBERS: usize = 3;
/// A template can be made to fit any three moments.
pub const MIN_OCCURRENCES: usize = 4;
/// A wider window, as a share of the recording, would follow slow changes of rate.
pub const MIN_WINDOWS: i32 = 48;
/// For each width, what it takes to describe a window: about ln(2 BINS / width).
pub const COST_NATS: [f32; 6] = [4.2, 3.9, 3.4, 2.9, 2.4, 2.0];
/// A guess at the share of the spikes that belong to the pattern and will come again.
pub const RETURNING: f32 = 0.1;
/// Ends whose score comes at less than this share of the body's rate are chance's members.
pub const LEAST_RATE_SHARE: f32 = 0.45;
/// The longest that loose members may make a pattern, over the span that holds four fifths of them.
pub const MOST_SPANS: f64 = 1.85;
/// In a faint occurrence, each member spikes this much less often beyond chance.
pub const FAINTNESS: f32 = 0.5;
/// An occurrence may be this much faster or slower, as runs on a track are.
pub const NEAR_DOUBLINGS: f32 = 1.2;
/// Replays are 3 to 38 times as fast as behaviour, which leaves a gap to the speeds above.
pub const REPLAY_DOUBLINGS: [f32; 2] = [1.5, 5.25];
/// In a replay, most members stay silent.
pub const REPLAY_SHARE: f32 = 0.3;
/// Of the replays that are reported, at most this share is expected by chance.
pub const FALSE_SHARE: f32 = 0.1;

// Telling patterns apart.

/// Of a piece's occurrences, this share beyond chance comes at one lag from the other's.
pub const TOGETHER: f64 = 0.6;
/// A fast pattern is a slow one's replays if so many of its members and occurrences are. Some are missed.
pub const REPLAYED_SHARE: f32 = 0.8;
/// Between two variants, in standard deviations. Cutting one even spread in two gives 3.5.
pub const VARIANT_DISTANCE: f32 = 4.0;
/// Likewise, for the neurons that had no part in the cut. Chance reaches this once in a billion.
pub const VARIANT_DEVIATIONS: f32 = 6.0;
/// Between the nearest two conditions, in standard deviations. Nearer ones blend into one.
pub const CONDITION_DISTANCE: f64 = 2.4;
/// Where an occurrence has less from each member, even narrow windows say little of an order.
pub const FAINT_MEMBER_NATS: f32 = 0.35;
/// No one count weighs more, in standard deviations.
pub const MOST_DEVIATIONS: f64 = 4.0;
/// What a neuron's higher rate must add for it to be a member.
pub const MEMBER_NATS: f64 = 4.0;
/// A condition whose halves differ this much more than its neighbours is a piece of a drift.
pub const DRIFT_RATIO: f64 = 1.5;

// Testing against chance.

/// The chance, at most, of any false pattern in a recording.
pub const LEVEL: f64 = 0.02;
/// The share of that level which conditions get, since they are a second chance to pass.
pub const CONDITIONS_LEVEL: f64 = 0.001;
/// A candidate with less has never passed.
pub const LEAST_NATS: f32 = 8.0;
/// Likewise where the whole search is run again on surrogates, which is slow.
pub const SHORT_LEAST_NATS: f32 = 20.0;
/// A round ends when this many candidates running have failed: the rest score less.
pub const MISSES: u32 = 3;
/// A neuron keeps time at a lag if chance would give that once in e to this power, in a length.
pub const LOCKED_NATS: f32 = 4.0;
/// Anchors fit the members better than they fit other neurons, which are undercounted.
pub const UNDERCOUNT: f64 = 1.5;
/// A shift leaves a neuron as faithful as it was. Stimuli that take turns on a beat fall short of this.
pub const RIVAL_SHARE: f32 = 0.6;
/// A preferred phase fills a window at most so many times as often as chance does.
pub const MILD_RATIO: f32 = 5.5;
/// Between the beats that ratio falls below the first of these, and in the next it is above the second.
pub const TROUGH_RATIO: f32 = 0.7;
/// A rhythm comes back, which one event does not.
pub const BEAT_RATIO: f32 = 1.4;
/// Of the pairs' excess at their own lag, these shares are lacking between the beats, and back in the next.
pub const PAIR_SHARES: [f32; 2] = [0.25, 0.35];
/// Each must also be so many standard deviations.
pub const PAIR_DEVIATIONS: f32 = 4.0;
/// Occurrences that score less each were mostly picked from the noise, and say little of a rhythm.
pub const FAINT_OCCURRENCE_NATS: f32 = 4.0;
