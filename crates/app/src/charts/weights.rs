//! A neuron's weights, at birth and now.

use firstsight_figure::{Axis, Chart, Glyph, Ink, Shape};
use firstsight_live::Inspected;

pub fn weight_histogram(neuron: &Inspected) -> Chart {
    const BINS: usize = 20;
    let bars = |weights: &[f32], inset: f64| -> Vec<[f64; 4]> {
        let mut counts = [0.0; BINS];
        weights
            .iter()
            .for_each(|weight| counts[((weight * BINS as f32) as usize).min(BINS - 1)] += 1.0);
        let edge = |bins: f64| bins / BINS as f64;
        counts
            .into_iter()
            .zip(0..)
            .map(|(count, bin)| {
                [edge(f64::from(bin) + inset), edge(f64::from(bin + 1) - inset), 0.0, count]
            })
            .collect()
    };
    let (birth, now) = (bars(&neuron.birth_weights, 0.04), bars(&neuron.weights, 0.18));
    let y = Axis::fitting("Synapses", birth.iter().chain(&now).map(|bar| bar[3]));
    let mut chart = Chart::new(
        format!("Weights of neuron {}", neuron.number),
        Axis::new("Weight", [-0.03, 1.03]),
        y,
    );
    chart.add("at birth", Ink::Faint, 0.45, Shape::Boxes(birth));
    chart.add("now", Ink::Accent, 1.0, Shape::Boxes(now));
    chart
}

pub fn weight_change(neuron: &Inspected) -> Chart {
    let mut pairs: Vec<(f32, f32)> =
        neuron.birth_weights.iter().copied().zip(neuron.weights.iter().copied()).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let points = |weight: fn(&(f32, f32)) -> f32| -> Vec<[f64; 2]> {
        pairs.iter().enumerate().map(|(rank, pair)| [rank as f64, weight(pair).into()]).collect()
    };
    // The inside of a level stretch adds nothing to a line.
    let birth = points(|pair| pair.0);
    let corners =
        birth.chunk_by(|a, b| a[1] == b[1]).flat_map(|level| [level[0], level[level.len() - 1]]);
    let x = Axis::whole(
        "Input, by weight at birth",
        [-0.03, 1.05].map(|share| share * pairs.len() as f64),
    );
    let mut chart = Chart::new("At birth against now", x, Axis::new("Weight", [-0.06, 1.06]));
    chart.add("at birth", Ink::Faint, 0.8, Shape::line(3.0, corners.collect()));
    chart.add("now", Ink::Accent, 0.9, Shape::marks(Glyph::Dot, 1.6, points(|pair| pair.1)));
    chart
}
