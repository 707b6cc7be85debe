//! The range and the scale of a signal.

/// Where a quantity lies in the training data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spread {
    pub min: f64,
    pub max: f64,
    pub mean: f64,
    pub std: f64,
    /// After how much the quantity wraps, or 0. The other fields are then of one turn.
    pub period: f64,
}

impl Spread {
    /// The operating box reaches this share of the range past the data on each side.
    const MARGIN: f64 = 0.2;

    pub fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let (count, sum, min, max) = values.clone().fold(
            (0.0, 0.0, f64::MAX, f64::MIN),
            |(count, sum, min, max), value| {
                (count + 1.0, sum + value, min.min(value), max.max(value))
            },
        );
        let mean = sum / count;
        let std = (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
        Self {
            min,
            max,
            mean,
            std: if max > min { std } else { 0.0 },
            period: 0.0,
        }
    }

    /// The unit in which this quantity is scaled. A constant has no spread, and takes its size.
    pub fn scale(&self) -> f64 {
        let mut sizes = [self.std, self.mean.abs()].into_iter();
        sizes.find(|&size| size > 0.0).unwrap_or(1.0)
    }

    pub fn operating_range(&self) -> (f64, f64) {
        let margin = Self::MARGIN * (self.max - self.min);
        (self.min - margin, self.max + margin)
    }

    pub fn covers(&self, value: f64) -> bool {
        let (min, max) = self.operating_range();
        (min..=max).contains(&(value - self.turns(value)))
    }

    /// The whole periods by which a value lies past the turn that the range is of.
    pub fn turns(&self, value: f64) -> f64 {
        self.turns_from(0.5 * (self.min + self.max), value)
    }

    /// The value that is the same on the circle, and nearest to `near`.
    pub fn nearest(&self, value: f64, near: f64) -> f64 {
        value - self.turns_from(near, value)
    }

    fn turns_from(&self, origin: f64, value: f64) -> f64 {
        if self.period == 0.0 {
            return 0.0;
        }
        let turns = self.period * ((value - origin) / self.period).round();
        if turns.is_finite() { turns } else { 0.0 }
    }

    pub fn is_sound(&self) -> bool {
        let values = [self.min, self.max, self.mean, self.std];
        let sized = values.iter().all(|value| value.abs() <= 1e60);
        sized && self.min <= self.max && self.std >= 0.0 && self.scale() >= 1e-60
    }
}
