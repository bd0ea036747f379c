//! Guesses at occurrences from two inputs that often spike at one delay from each other.
//!
//! A pattern of a few neurons among many is too faint for a neuron built on one occurrence.

use crate::prepare::trains::Trains;

/// Delays are counted in this many cells, and a window is two cells side by side.
const CELLS: usize = 32;
const CELL_BINS: i32 = 2;

struct Pair {
    evidence: f32,
    leader: usize,
    partner: usize,
    /// The first of the window's two cells.
    cell: usize,
}

/// For each of the `count` least likely pairs, the ticks at which it occurs. Inputs take turns
/// as the leader until `budget` delays have been counted.
pub fn coincidences(
    trains: &Trains,
    level: u32,
    count: usize,
    budget: usize,
    place: f64,
) -> Vec<Vec<i32>> {
    let cell_width = (CELL_BINS << level).max(trains.grain());
    let reach = cell_width * CELLS as i32 / 2;
    let onsets = trains.onsets(2 * cell_width);
    let inputs = onsets.by_input.len();
    let (mut counts, mut pairs, mut spent) = (vec![[0_i16; CELLS]; inputs], Vec::new(), 0);
    let spikes_around = onsets.by_time.len() as f32 * 2.0 * reach as f32 / trains.length as f32;
    for leader in turns(inputs, place) {
        let leading = &onsets.by_input[leader];
        // A fast leader would take the whole budget, and tells least.
        if leading.len() as f32 * (spikes_around + CELLS as f32) > budget as f32 / 4.0 {
            continue;
        }
        let mut crowd = [0_u32; CELLS];
        for &tick in leading {
            let around = onsets.within(tick - reach..tick + reach);
            for other in around {
                let cell = ((other.tick - tick + reach) >> cell_width.ilog2()) as usize % CELLS;
                let count = &mut counts[other.input as usize][cell];
                *count = count.saturating_add(1);
                crowd[cell] += u32::from(usize::from(other.input) != leader);
            }
            spent += around.len() + CELLS;
        }
        let windows = (leading.len() as f32 * 2.0 * cell_width as f32) / trains.length as f32;
        let with = |partner: usize| {
            let cells = &counts[partner];
            let window = |cell: usize| cells[cell].saturating_add(cells[cell + 1]);
            let most = cells
                .iter()
                .zip(&cells[1..])
                .fold(0, |most, (a, b)| a.saturating_add(*b).max(most));
            let expected = windows * onsets.by_input[partner].len() as f32;
            let excess = f32::from(most) - expected;
            if trains.neuron_of(partner as u32) == trains.neuron_of(leader as u32)
                || most < 4
                || excess < 3.0 * expected.sqrt()
            {
                return None;
            }
            let cell = (0..CELLS - 1).find(|&cell| window(cell) == most)?;
            let share = onsets.by_input[partner].len() as f32
                / (onsets.by_time.len() - leading.len()) as f32;
            let expected =
                expected.max(share * ((crowd[cell] + crowd[cell + 1]) as f32 - f32::from(most)));
            let excess = Some(f32::from(most) - expected).filter(|&excess| excess > 0.0)?;
            let evidence = f32::from(most) * libm::logf(f32::from(most) / expected) - excess;
            Some(Pair { evidence, leader, partner, cell })
        };
        pairs.extend((0..inputs).filter_map(with).max_by(|a, b| a.evidence.total_cmp(&b.evidence)));
        counts.fill([0; CELLS]);
        spent += inputs * CELLS / 4;
        if spent > budget {
            break;
        }
    }
    pairs.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
    let occurrences = |pair: &Pair| {
        let (following, delay) =
            (&onsets.by_input[pair.partner], pair.cell as i32 * cell_width - reach);
        let is_followed = |tick: &i32| {
            let next = following.get(following.partition_point(|&other| other < tick + delay));
            next.is_some_and(|&next| next < tick + delay + 2 * cell_width)
        };
        onsets.by_input[pair.leader].iter().copied().filter(is_followed).collect()
    };
    pairs.iter().take(count).map(occurrences).collect()
}

/// Every input once, in an order that is spread over all rates. `place` says where it starts.
fn turns(inputs: usize, place: f64) -> impl Iterator<Item = usize> {
    /// A prime above any number of inputs.
    const STRIDE: u64 = 1_000_003;
    let first = (place * inputs as f64) as u64;
    (first..).take(inputs).map(move |turn| (turn * STRIDE % inputs as u64) as usize)
}
