//! Cuts a recording into two halves that are each spread over all of it.

use std::ops::Range;

use rand::Rng;

use super::trains::Trains;
use crate::constants::BLOCKS;

/// Of each two blocks in turn, chance gives one to either half. Short trials are never cut.
pub fn halves(trains: &Trains, random: &mut impl Rng) -> [Vec<Range<i32>>; 2] {
    let (grain, block) = (trains.grain(), (trains.length / BLOCKS).max(1));
    let (mut halves, mut passed) = ([Vec::<Range<i32>>::new(), Vec::new()], 0);
    let flips: Vec<bool> = (0..=BLOCKS).map(|_| random.next_u32() & 1 == 1).collect();
    for stretch in &trains.stretches {
        let length = stretch.len() as i32;
        let pieces = ((length + block / 2) / block).clamp(1, (length / grain).max(1));
        let edge = |piece: i32| {
            stretch.start
                + (i64::from(length / grain) * i64::from(piece) / i64::from(pieces)) as i32 * grain
        };
        for piece in (0..pieces).map(|piece| edge(piece)..edge(piece + 1)) {
            let number = ((passed + piece.len() as i32 / 2) / block) as usize;
            passed += piece.len() as i32;
            let half = &mut halves
                [usize::from(flips[(number / 2).min(BLOCKS as usize)] ^ (number % 2 == 1))];
            match half.last_mut() {
                Some(last) if last.end == piece.start => last.end = piece.end,
                _ => half.push(piece),
            }
        }
    }
    halves
}
