//! How many sorts of episode there are: a mixture of Gaussians with one covariance, in the
//! directions along which neurons vary together. One cloud, however long, stays one.

use rand::Rng;

use crate::constants::CONDITION_DISTANCE;

/// For each neuron or direction, its value in each episode.
pub type Rows = Vec<Vec<f64>>;

const LEAST_NEURONS: usize = 4;
const MOST_DIRECTIONS: usize = 12;
const MOST_SORTS: usize = 32;
const LEAST_EPISODES: f64 = 6.0;
/// More sorts are tried until so many in a row have done no better.
const PATIENCE: usize = 5;
const STARTS: usize = 8;

struct Fit {
    /// The log likelihood, less what it takes to describe the sorts.
    nats: f64,
    distance: f64,
    sorts: Vec<Vec<usize>>,
}

/// The episodes of each sort, in order. `None` if all are of one.
pub fn sorts(neurons: &Rows, random: &mut impl Rng) -> Option<Vec<Vec<usize>>> {
    let points = points(neurons, random)?;
    let cost = cost_of_a_sort(&points);
    let (mut best, mut misses) = (fit(&points, 1, random)?, 0);
    for count in 2..=MOST_SORTS {
        // Within a sort, a much fainter cut is the animal's state, unless it is beyond doubt.
        let is_better = |it: &Fit| {
            let is_fainter = best.sorts.len() > 1 && it.distance < 0.5 * best.distance;
            let doubt =
                if is_fainter { 2.0 * cost * (count - best.sorts.len()) as f64 } else { 0.0 };
            it.distance >= CONDITION_DISTANCE && it.nats > best.nats + doubt
        };
        match fit(&points, count, random).filter(is_better) {
            Some(better) => (best, misses) = (better, 0),
            None if misses == PATIENCE => break,
            None => misses += 1,
        }
    }
    Some(best.sorts).filter(|it| (2..MOST_SORTS).contains(&it.len()))
}

/// Some cut of the episodes, whether they are of several sorts or not.
pub fn rough_sorts(neurons: &Rows, random: &mut impl Rng) -> Option<Vec<Vec<usize>>> {
    let points = points(neurons, random)?;
    let count = points[0].len() + 1;
    Some(grouped(&k_means(&points, count, random), count))
        .map(|it| it.into_iter().filter(|it| !it.is_empty()).collect())
}

fn cost_of_a_sort(points: &Rows) -> f64 {
    (points[0].len() + 1) as f64 / 2.0 * libm::log(points.len() as f64)
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

fn distance_squared(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| (a - b) * (a - b)).sum()
}

fn share(random: &mut impl Rng) -> f64 {
    (random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
}

/// Each episode's place along the strongest direction, which is then taken out of the rows.
fn take_strongest(neurons: &mut Rows, random: &mut impl Rng) -> Vec<f64> {
    let mut places: Vec<f64> = neurons[0].iter().map(|_| share(random) - 0.5).collect();
    let mut size = 0.0;
    for _ in 0..40 {
        let mut next = vec![0.0; places.len()];
        neurons.iter().for_each(|own| add(&mut next, dot(own, &places), own));
        size = dot(&next, &next).sqrt().max(f64::MIN_POSITIVE);
        places = next.into_iter().map(|it| it / size).collect();
    }
    for own in neurons {
        let along = dot(own, &places);
        add(own, -along, &places);
    }
    places.into_iter().map(|it| it * size.sqrt()).collect()
}

/// For each episode, its place along each direction that is stronger than any among shuffled counts.
fn points(neurons: &Rows, random: &mut impl Rng) -> Option<Rows> {
    let episodes = neurons.get(LEAST_NEURONS - 1)?.len();
    let (mut shuffled, mut left) = (neurons.clone(), neurons.clone());
    shuffled.iter_mut().for_each(|own| own.sort_by_cached_key(|_| random.next_u64()));
    let by_chance = take_strongest(&mut shuffled, random);
    let directions = (0..MOST_DIRECTIONS).map(|_| take_strongest(&mut left, random));
    let directions: Rows =
        directions.take_while(|it| dot(it, it) > 1.1 * dot(&by_chance, &by_chance)).collect();
    (!directions.is_empty())
        .then(|| (0..episodes).map(|at| directions.iter().map(|it| it[at]).collect()).collect())
}

fn grouped(sort_of: &[usize], count: usize) -> Vec<Vec<usize>> {
    (0..count).map(|sort| (0..sort_of.len()).filter(|&at| sort_of[at] == sort).collect()).collect()
}

/// The place of the least value, and that value.
fn least(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// Each point's sort, from the best of several starts that lie far apart.
fn k_means(points: &Rows, count: usize, random: &mut impl Rng) -> Vec<usize> {
    let nearest = |centres: &Rows| -> Vec<(usize, f64)> {
        points
            .iter()
            .map(|point| least(centres.iter().map(|it| distance_squared(it, point))))
            .collect()
    };
    let from_start = |_| {
        let (mut centres, mut weights) = (Rows::new(), vec![1e9; points.len()]);
        while centres.len() < count {
            let mut left = share(random) * weights.iter().sum::<f64>();
            let drawn = weights.iter().position(|weight| {
                left -= weight;
                left <= 0.0
            });
            let centre = points[drawn.unwrap_or(0)].clone();
            weights
                .iter_mut()
                .zip(points)
                .for_each(|(weight, it)| *weight = weight.min(distance_squared(it, &centre)));
            centres.push(centre);
        }
        for _ in 0..12 {
            let (homes, mut sizes) = (nearest(&centres), vec![0.0; count]);
            for (point, (home, _)) in points.iter().zip(homes) {
                sizes[home] += 1.0;
                centres[home]
                    .iter_mut()
                    .zip(point)
                    .for_each(|(mean, value)| *mean += (value - *mean) / sizes[home]);
            }
        }
        let (homes, misses): (Vec<usize>, Vec<f64>) = nearest(&centres).into_iter().unzip();
        (homes, misses.iter().sum::<f64>())
    };
    (0..STARTS)
        .map(from_start)
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|it| it.0)
        .unwrap_or_default()
}

/// The lower triangle whose product with its transpose is this covariance.
fn cholesky(covariance: &Rows) -> Rows {
    let mut lower = Rows::new();
    for (place, row) in covariance.iter().enumerate() {
        let mut own = whitened(&lower, &row[..place]);
        own.push((row[place] - dot(&own, &own)).max(1e-6).sqrt());
        lower.push(own);
    }
    lower
}

fn whitened(lower: &Rows, point: &[f64]) -> Vec<f64> {
    let mut white = Vec::with_capacity(point.len() + 1);
    lower
        .iter()
        .zip(point)
        .for_each(|(row, value)| white.push((value - dot(row, &white)) / row[white.len()]));
    white
}

/// `None` if a sort is too small.
fn fit(points: &Rows, count: usize, random: &mut impl Rng) -> Option<Fit> {
    let (episodes, directions) = (points.len() as f64, points[0].len());
    let one_hot = |home: usize| (0..count).map(|sort| f64::from(sort == home)).collect();
    let mut chances: Rows = k_means(points, count, random).into_iter().map(one_hot).collect();
    let (mut nats, mut centres) = (0.0, Rows::new());
    for _ in 0..15 {
        let sizes: Vec<f64> =
            (0..count).map(|sort| chances.iter().map(|it| it[sort]).sum()).collect();
        sizes.iter().all(|&size| size >= LEAST_EPISODES.max(episodes / 100.0)).then_some(())?;
        let (mut means, mut covariance) =
            (vec![vec![0.0; directions]; count], vec![vec![0.0; directions]; directions]);
        let mut add_square = |factor: f64, point: &[f64]| {
            covariance
                .iter_mut()
                .zip(point)
                .for_each(|(row, value)| add(row, factor * value, point))
        };
        for (point, chances) in points.iter().zip(&chances) {
            add_square(1.0 / episodes, point);
            (0..count).for_each(|sort| add(&mut means[sort], chances[sort] / sizes[sort], point));
        }
        means.iter().zip(&sizes).for_each(|(mean, size)| add_square(-size / episodes, mean));
        let lower = cholesky(&covariance);
        centres = means.iter().map(|mean| whitened(&lower, mean)).collect();
        nats = -episodes
            * lower.iter().enumerate().map(|(place, row)| libm::log(row[place])).sum::<f64>();
        for (point, chances) in points.iter().zip(&mut chances) {
            let white = whitened(&lower, point);
            let halves: Vec<f64> =
                centres.iter().map(|it| distance_squared(it, &white) / 2.0).collect();
            let nearest = least(halves.iter().copied()).1;
            *chances = halves
                .iter()
                .zip(&sizes)
                .map(|(half, size)| size / episodes * libm::exp(nearest - half))
                .collect();
            let total: f64 = chances.iter().sum();
            chances.iter_mut().for_each(|it| *it /= total);
            nats += libm::log(total) - nearest;
        }
    }
    let pairs = (0..count).flat_map(|one| (0..one).map(move |other| (one, other)));
    let distance =
        least(pairs.map(|(one, other)| distance_squared(&centres[one], &centres[other]))).1.sqrt();
    let homes: Vec<usize> = chances.iter().map(|own| least(own.iter().map(|it| -it)).0).collect();
    let sorts = grouped(&homes, count);
    let is_whole = sorts.iter().all(|it| it.len() as f64 >= LEAST_EPISODES);
    is_whole.then(|| Fit { nats: nats - count as f64 * cost_of_a_sort(points), distance, sorts })
}
