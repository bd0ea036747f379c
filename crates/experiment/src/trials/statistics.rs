//! Means, their errors, and quantiles.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    /// `None` with fewer than two trials.
    pub standard_error: Option<f64>,
}

impl Estimate {
    pub fn mean(values: impl Iterator<Item = f64>) -> Option<Self> {
        Self::pooled(values.map(|value| (value, 1.0)))
    }

    /// The ratio of the sums of each trial's part and whole. Neurons of one trial are not
    /// independent, so the error comes from the spread between trials.
    pub fn pooled(trials: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let trials: Vec<(f64, f64)> = trials.collect();
        let (count, whole) = (trials.len() as f64, trials.iter().map(|trial| trial.1).sum::<f64>());
        let value = trials.iter().map(|trial| trial.0).sum::<f64>() / whole;
        let squares: f64 = trials.iter().map(|(part, whole)| (part - value * whole).powi(2)).sum();
        let standard_error =
            (count > 1.0).then(|| (squares * count / (count - 1.0)).sqrt() / whole);
        (whole > 0.0).then_some(Self { value, standard_error })
    }

    pub fn exact(value: f64) -> Self {
        Self { value, standard_error: None }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            standard_error: self.standard_error.map(|error| error * factor),
        }
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:.2}", self.value)?;
        self.standard_error.map_or(Ok(()), |error| write!(formatter, " ± {error:.2}"))
    }
}

/// Interpolates in a sorted list that is not empty.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (low, high) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    low + (high - low) * place.fract()
}
