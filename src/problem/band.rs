//! Output limits that change with time, and come with each request as parameters.

use super::definition::Problem;
use super::situation::Situation;

impl Problem {
    /// Where `Situation::ahead` holds a band's limit for the end of each step.
    pub(super) fn limits_of(&self, band: usize) -> usize {
        self.setpoint_of(self.layout.outputs + self.layout.inputs) + band
    }

    /// How many series `Situation::ahead` holds.
    pub fn series(&self) -> usize {
        self.limits_of(self.bands.len())
    }

    /// A step ends where the next begins, so its prediction must meet the stricter of their limits.
    /// Otherwise a room that is to be warm from 7:00 would be so one step later.
    pub fn write_bands(&self, situation: &mut Situation) {
        for (index, band) in self.bands.iter().enumerate() {
            let (given, limits) = situation.ahead.split_at_mut(self.limits_of(index));
            let given = &given[band.parameter];
            limits[0].clone_from(given);
            for (limit, next) in limits[0].iter_mut().zip(&given[1..]) {
                *limit = band.side * (band.side * *limit).min(band.side * next);
            }
        }
    }

    /// The value nearest to this one that an output's limits and its band allow now.
    pub fn within_limits(&self, output: usize, value: f64, situation: &Situation) -> f64 {
        let limits = &self.output_limits[output];
        let mut value = value.max(limits.min).min(limits.max);
        for band in self.bands.iter().filter(|it| it.output == output) {
            let limit = situation.ahead[band.parameter][0];
            value = band.side * (band.side * value).min(band.side * limit);
        }
        value
    }
}
