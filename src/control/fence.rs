//! Keeps a plan where the model knows the plant: between its stops, and under a price within its log.
//!
//! An optimiser seeks out a model's errors, and those are largest beyond the log. Tracking holds a plan
//! near its references, and a price does not.

use super::policy::Policy;
use super::settings::SETTINGS;
use crate::model::Model;
use crate::problem::{Form, Problem, Program, Row, RowKind};

/// A value that an output's planned means pass only at a high cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fence {
    pub output: usize,
    /// 1 for the highest value, and −1 for the lowest.
    pub side: f64,
    pub level: f64,
    /// Whether the plant itself stops there. Otherwise the log does.
    pub is_stop: bool,
    /// Once the output is past this, the fence would only drag at it.
    given_up: f64,
}

impl Fence {
    /// At each stop, and at the log's edge for an output of which the user has said nothing.
    pub fn all(model: &Model, problem: &Problem, policy: Policy) -> Vec<Self> {
        let mut fences = Vec::new();
        for (output, limits) in problem.output_limits.iter().enumerate() {
            let spread = &model.shape().spreads[output];
            let is_open = policy.log_keeping
                && spread.period == 0.0
                && !problem.is_tracked[output]
                && !problem.is_in_formula(output);
            let ([low, high], (lowest, highest)) =
                (model.structure.stops_of(output), spread.operating_range());
            for (side, limit, stop, edge, given_up) in [
                (-1.0, limits.min, low, spread.min, lowest),
                (1.0, limits.max, high, spread.max, highest),
            ] {
                let is_stop = stop.is_finite() && side * limit > side * stop;
                let mut bands = problem.bands.iter();
                let has_band = bands.any(|it| it.output == output && it.side == side);
                if is_stop || is_open && limit.is_infinite() && !has_band {
                    fences.push(Self {
                        output,
                        side,
                        level: if is_stop { stop } else { edge },
                        is_stop,
                        given_up,
                    });
                }
            }
        }
        fences
    }

    pub fn stands_at(&self, value: f64) -> bool {
        self.side * value <= self.side * self.given_up
    }

    /// How far a value is past it.
    pub fn excess(&self, value: f64) -> f64 {
        self.side * (value - self.level)
    }

    /// Adds a hinge for each of so many `steps`.
    pub fn raise(&self, program: &mut Program, problem: &Problem, steps: usize) {
        let scale = problem.value_scales[self.output];
        let weight = match self.is_stop {
            true => SETTINGS.stop_weight * program.full_scale,
            false => SETTINGS.fence_weight * program.cost_scale,
        };
        for step in 0..steps {
            let start = 2 * problem.layout.mean(step, self.output) + usize::from(self.side < 0.0);
            program.rows.push(Row {
                form: Form {
                    start,
                    end: start + 1,
                    constant: -self.side * self.level,
                },
                kind: RowKind::Kink {
                    low: 0.0,
                    high: weight / scale,
                },
                scale,
                leeway: 0.0,
                statement: usize::MAX,
                step,
                has_variables: false,
            });
        }
    }
}
