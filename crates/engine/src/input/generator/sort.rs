//! Sorts a segment's spikes, whose times are close to uniform.

use firstsight_base::recording::{Segment, Spike};

const DIGIT_BITS: u32 = 10;
const BUCKETS: usize = 1 << DIGIT_BITS;

/// Two radix passes order the top bits of the time, and an insertion pass settles the few ties.
pub fn sort_segment(segment: &mut Segment, spare: &mut Vec<Spike>) {
    let (length_ns, spikes) =
        ((segment.end_ns - segment.start_ns) as u32, segment.spikes.as_mut_slice());
    let low_shift = (u32::BITS - length_ns.leading_zeros()).saturating_sub(2 * DIGIT_BITS);
    let low = |spike: Spike| (spike.offset_ns() >> low_shift) as usize % BUCKETS;
    let high = |spike: Spike| (spike.offset_ns() >> (low_shift + DIGIT_BITS)) as usize % BUCKETS;
    let (mut low_counts, mut high_counts) = ([0; BUCKETS], [0; BUCKETS]);
    for &spike in spikes.iter() {
        low_counts[low(spike)] += 1;
        high_counts[high(spike)] += 1;
    }
    spare.resize(spikes.len(), Spike::default());
    scatter(spikes, spare, &mut low_counts, low);
    scatter(spare, spikes, &mut high_counts, high);
    for index in 1..spikes.len() {
        let mut at = index;
        while at > 0 && spikes[at] < spikes[at - 1] {
            spikes.swap(at, at - 1);
            at -= 1;
        }
    }
}

#[inline(always)]
fn scatter(
    from: &[Spike],
    to: &mut [Spike],
    counts: &mut [u32; BUCKETS],
    digit: impl Fn(Spike) -> usize,
) {
    let mut start = 0;
    for count in counts.iter_mut() {
        start += std::mem::replace(count, start);
    }
    for &spike in from {
        let next = &mut counts[digit(spike)];
        to[*next as usize] = spike;
        *next += 1;
    }
}
