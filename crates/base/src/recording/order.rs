//! The order of ids.

use std::cmp::Ordering;

/// Numbers in order of size, alone or within words: `-1`, `2`, `10`, `n2`, `n10`.
pub fn natural_order(one: &str, other: &str) -> Ordering {
    fn parts(text: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| {
            if !run[0].is_ascii_digit() {
                return (true, 0, run);
            }
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            (false, digits.len(), digits)
        })
    }
    let negative = |text: &str| text.parse::<i128>().map_or(0, |number| number.min(0));
    let by_parts = || parts(one).cmp(parts(other));
    negative(one).cmp(&negative(other)).then_with(by_parts).then_with(|| one.cmp(other))
}

/// Places in `names`, in the natural order of the names.
pub fn in_natural_order(names: &[String]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..names.len() as u32).collect();
    order.sort_by(|&one, &other| natural_order(&names[one as usize], &names[other as usize]));
    order
}
