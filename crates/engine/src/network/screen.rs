//! Finds the sleepers that the recent input resembles.
//!
//! A sleeper's *key* has a bit for each input whose weight is over a half. A first look at a few of
//! its inputs turns nearly every key away, and is taken for 512 keys at once: a page has a row of
//! bits for each input, and the rows of the recent inputs are added up column by column.
//! The few are the first in a scattered order, as a pattern may lie on neighbouring inputs alone.

use fearless_simd::{prelude::*, u64x8};

use super::rules::MemoryRules;

/// How many of a key's inputs the first look is at. Their count fits seven bits.
const GLANCE: usize = 127;
/// The share of the deviations to wake that the first look asks for.
const GLANCE_SHARE: f64 = 0.4;
const COUNT_BITS: usize = 7;
const PAGE_SLOTS: usize = 512;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Row([u64; PAGE_SLOTS / 64]);

impl Row {
    fn flip(&mut self, slot: usize) {
        self.0[slot % PAGE_SLOTS / 64] ^= 1 << (slot % 64);
    }
}

#[derive(Default)]
struct Page {
    /// In the scattered order, as far as any key's first look reaches.
    rows: Vec<Row>,
    /// The keys that are too short for a first look.
    short: Row,
}

/// The inputs that spiked within the screening window.
#[derive(Default)]
pub struct Recent {
    words: Vec<u64>,
    count: u32,
    all_inputs: usize,
}

impl Recent {
    #[inline(always)]
    pub fn gather(&mut self, last_input_ns: &[i64], from_ns: i64) {
        let word = |times_ns: &[i64]| {
            times_ns
                .iter()
                .enumerate()
                .fold(0, |word, (bit, &time_ns)| word | u64::from(time_ns >= from_ns) << bit)
        };
        self.words.clear();
        let (whole, rest) = last_input_ns.as_chunks::<64>();
        whole.iter().for_each(|times_ns| self.words.push(word(times_ns)));
        self.words.extend((!rest.is_empty()).then(|| word(rest)));
        self.count = self.words.iter().map(|word| word.count_ones()).sum();
        self.all_inputs = last_input_ns.len();
    }

    /// The count that `size` inputs, drawn at random, would have to pass to be this far above chance,
    /// or this share of the way from chance to all of them.
    #[inline(always)]
    pub fn count_to_pass(&self, size: usize, deviations: f64, most_share: f64) -> f64 {
        let (size, all) = (size as f64, self.all_inputs as f64);
        let share = f64::from(self.count) / all;
        let variance = size * share * (1.0 - share) * (all - size).max(0.0) / (all - 1.0).max(1.0);
        size * share + (deviations * variance.sqrt()).min(most_share * size * (1.0 - share))
    }

    #[inline(always)]
    pub fn shared_with(&self, key: &[u64]) -> u32 {
        key.iter().zip(&self.words).map(|(ours, theirs)| (ours & theirs).count_ones()).sum()
    }
}

#[inline(always)]
fn has_bit(words: &[u64], index: u32) -> bool {
    words[index as usize / 64] >> (index % 64) & 1 == 1
}

#[inline(always)]
fn for_each_bit(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &word) in words.iter().enumerate() {
        let mut left = word;
        while left != 0 {
            visit(64 * index + left.trailing_zeros() as usize);
            left &= left - 1;
        }
    }
}

/// The first looks of keys in numbered slots.
pub struct Screen {
    /// The inputs, scattered.
    order: Vec<u32>,
    pages: Vec<Page>,
    /// Room to work in.
    rows: Vec<u32>,
}

impl Screen {
    pub fn new(inputs: usize) -> Self {
        /// 2^32 over the golden ratio, which spreads any run of inputs evenly.
        const STRIDE: u32 = 0x9E37_79B9;
        let mut order: Vec<u32> = (0..inputs as u32).collect();
        order.sort_unstable_by_key(|input| input.wrapping_mul(STRIDE));
        Self { order, pages: Vec::new(), rows: vec![0; inputs + 1] }
    }

    /// Notes the rows of the inputs in `bits`, until there are `most` or the row is `reach`, and
    /// gives how many there are. It has no branch on a bit, which could not be predicted.
    #[inline(always)]
    fn find_rows(&mut self, bits: &[u64], reach: usize, most: usize) -> usize {
        let mut count = 0;
        for (row, &input) in (0..).zip(&self.order[..reach]) {
            self.rows[count] = row;
            count += usize::from(has_bit(bits, input));
            if count == most {
                break;
            }
        }
        count
    }

    /// Puts a key of `size` inputs into an empty slot, or takes it out again.
    pub fn flip(&mut self, slot: usize, key: &[u64], size: usize) {
        self.pages.resize_with(self.pages.len().max(slot / PAGE_SLOTS + 1), Page::default);
        if size < GLANCE {
            return self.pages[slot / PAGE_SLOTS].short.flip(slot);
        }
        self.find_rows(key, self.order.len(), GLANCE);
        let rows = &mut self.pages[slot / PAGE_SLOTS].rows;
        rows.resize(rows.len().max(self.rows[GLANCE - 1] as usize + 1), Row::default());
        self.rows[..GLANCE].iter().for_each(|&row| rows[row as usize].flip(slot));
    }

    /// Visits the slots whose keys pass the first look.
    #[inline(always)]
    pub fn glance<S: Simd>(
        &mut self,
        simd: S,
        recent: &Recent,
        rules: &MemoryRules,
        mut visit: impl FnMut(usize),
    ) {
        let to_pass = recent
            .count_to_pass(GLANCE, GLANCE_SHARE * rules.wake_deviations, rules.wake_share)
            .min(GLANCE as f64) as usize;
        let reach = self.pages.iter().map(|page| page.rows.len()).max().unwrap_or(0);
        let count = self.find_rows(&recent.words, reach, usize::MAX);
        for (index, page) in self.pages.iter().enumerate() {
            let inputs = &self.rows
                [..self.rows[..count].partition_point(|&it| (it as usize) < page.rows.len())];
            let counts = count_columns(simd, &page.rows, inputs);
            // From the lowest bit up, a higher bit overrules what the lower ones said.
            let mut passed = u64x8::splat(simd, 0);
            for (bit, count) in counts.into_iter().enumerate() {
                passed = if to_pass >> bit & 1 == 1 { count & passed } else { count | passed };
            }
            passed |= u64x8::load_array_ref(simd, &page.short.0);
            for_each_bit(
                &*passed,
                #[inline(always)]
                |slot| visit(index * PAGE_SLOTS + slot),
            );
        }
    }
}

/// For each column, the bits of how many of these rows have it set, the lowest first.
#[inline(always)]
fn count_columns<S: Simd>(simd: S, rows: &[Row], inputs: &[u32]) -> [u64x8<S>; COUNT_BITS] {
    let mut counts = [u64x8::splat(simd, 0); COUNT_BITS];
    let (eights, rest) = inputs.as_chunks::<8>();
    for eight in eights {
        let mut fours = [counts[0]; 2];
        for (four, inputs) in fours.iter_mut().zip(eight.as_chunks::<4>().0) {
            let low =
                add_two(&mut counts[0], load(simd, rows, inputs[0]), load(simd, rows, inputs[1]));
            let high =
                add_two(&mut counts[0], load(simd, rows, inputs[2]), load(simd, rows, inputs[3]));
            *four = add_two(&mut counts[1], low, high);
        }
        let carry = add_two(&mut counts[2], fours[0], fours[1]);
        add_one(&mut counts[3..], carry);
    }
    for &input in rest {
        add_one(&mut counts, load(simd, rows, input));
    }
    counts
}

#[inline(always)]
fn load<S: Simd>(simd: S, rows: &[Row], input: u32) -> u64x8<S> {
    u64x8::load_array_ref(simd, &rows[input as usize].0)
}

/// A full adder in every column. Gives the carries.
#[inline(always)]
fn add_two<S: Simd>(sum: &mut u64x8<S>, one: u64x8<S>, other: u64x8<S>) -> u64x8<S> {
    let half = one ^ other;
    let carry = (one & other) | (half & *sum);
    *sum ^= half;
    carry
}

#[inline(always)]
fn add_one<S: Simd>(bits: &mut [u64x8<S>], mut carry: u64x8<S>) {
    for bit in bits {
        (*bit, carry) = (*bit ^ carry, *bit & carry);
    }
}
