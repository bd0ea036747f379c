//! A p-value from a score and those of its surrogates.

/// Less than this says no more than that chance never came near.
pub const LEAST_P: f64 = 1e-6;

/// The rank gives it, down to one over the number of scores. Beyond the highest surrogate the
/// tail is taken as exponential, with the scale of the upper half and its uncertainty. A score is
/// a log likelihood ratio, so that scale is at least one nat.
pub fn p_value(score: f32, by_chance: &[f32]) -> f64 {
    let mut sorted: Vec<f64> = by_chance.iter().map(|&it| it.into()).collect();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let beaten_by = sorted.partition_point(|&other| other >= score.into());
    let by_rank = (beaten_by + 1) as f64 / (sorted.len() + 1) as f64;
    let upper = sorted.len() / 2;
    if beaten_by > 0 || upper == 0 {
        return by_rank;
    }
    let excess = sorted[..upper].iter().map(|it| it - sorted[upper]).sum::<f64>().max(upper as f64);
    by_rank * libm::pow(1.0 + (f64::from(score) - sorted[0]) / excess, -(upper as f64))
}
