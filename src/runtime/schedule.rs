//! A reference, a forecast or a tariff: values that each hold from their time until the next one's.

use super::clock::check_time;
use crate::base::error::{Result, refuse, shown};
use crate::base::limits::{MAX_MAGNITUDE, MAX_ROWS};
use crate::base::order::sort_by;

/// In order of time, with at least one value. The first also holds before its time, and the last
/// for ever. NaN is a hole, through which the value before it holds.
#[derive(Clone, Debug)]
pub(super) struct Schedule(Vec<(f64, f64)>);

pub(super) struct Series {
    pub values: Vec<f64>,
    pub has_hole: bool,
}

impl Schedule {
    pub fn new(name: &str, points: &[(f64, f64)]) -> Result<Self> {
        if points.len() > MAX_ROWS {
            refuse!(
                TooLarge,
                "The schedule of \"{name}\" has over {MAX_ROWS} entries."
            );
        }
        for &(time_ms, value) in points {
            check_time(time_ms)?;
            check_value(name, value)?;
        }
        if points.iter().all(|point| point.1.is_nan()) {
            refuse!(
                InvalidRequest,
                "The schedule of \"{name}\" is empty. Give at least one value."
            );
        }
        let mut points = points.to_vec();
        sort_by(&mut points, |a, b| a.0.total_cmp(&b.0));
        Ok(Self(points))
    }

    /// It counts as long past, so any reading is newer.
    pub fn constant(value: f64) -> Self {
        Self(vec![(0.0, value)])
    }

    pub fn points(&self) -> &[(f64, f64)] {
        &self.0
    }

    pub fn has_hole(&self) -> bool {
        self.0.iter().any(|point| point.1.is_nan())
    }

    pub fn end_ms(&self) -> f64 {
        self.0.last().map_or(f64::NEG_INFINITY, |point| point.0)
    }

    /// One value a period from `first_ms` on.
    pub fn sampled(&self, first_ms: f64, period_ms: f64, steps: usize) -> Series {
        let mut known = self.0.iter().map(|point| point.1).filter(|it| !it.is_nan());
        let mut held = known.next().unwrap_or_default();
        let (mut index, mut has_hole) = (0, false);
        let mut values = Vec::with_capacity(steps);
        for step in 0..steps {
            let time = first_ms + step as f64 * period_ms;
            while let Some(&(_, value)) = self.0.get(index + 1).filter(|next| next.0 <= time) {
                index += 1;
                held = if value.is_nan() { held } else { value };
            }
            has_hole |= self.0[index].1.is_nan();
            values.push(held);
        }
        Series { values, has_hole }
    }
}

/// NaN passes: it stands for no value.
pub(super) fn check_value(name: &str, value: f64) -> Result<()> {
    if value.abs() > MAX_MAGNITUDE {
        refuse!(
            InvalidRequest,
            "\"{name}\" is given {}. It must be a finite number within ±1e50.",
            shown(value)
        );
    }
    Ok(())
}
