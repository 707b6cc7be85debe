//! Mehrotra's predictor-corrector interior-point method (SIAM J. Optimization 2, 1992), for
//! subproblems in which many rows bind. It takes about as many iterations at any horizon, each with
//! one stage-wise factorisation.
//!
//! A row's value is `excess − slack`, and its multiplier `μ` lies between `low` and `high`. The
//! products `slack·(μ − low)` and `excess·(high − μ)` go to zero together. A hard row has no
//! excess.

use super::definition::{PenaltyRow, Subproblem};
use super::lagrangian::{Lagrangian, add_rows, write_row_changes};
use super::riccati::Riccati;
use super::settings::SETTINGS;
use crate::base::linalg::{larger, smaller, zero};

/// A positive primal and dual value whose product goes to zero, and their changes along a step.
#[derive(Clone, Copy, Debug, Default)]
struct Pair {
    primal: f64,
    dual: f64,
    primal_change: f64,
    /// What the step should add to the product, over `dual`.
    aim: f64,
    inverse_dual: f64,
}

/// The slack or the excess of a row.
#[derive(Clone, Copy, Debug)]
struct Side {
    row: usize,
    /// +1 for a slack, whose dual rises with `μ`, and −1 for an excess.
    sign: f64,
    pair: Pair,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Interior {
    sides: Vec<Side>,
    /// By row.
    multipliers: Vec<f64>,
    weights: Vec<f64>,
    /// `value + slack − excess`.
    residuals: Vec<f64>,
    /// The multiplier's change where the row's value stays.
    pushes: Vec<f64>,
    multiplier_changes: Vec<f64>,
    /// By slot.
    gradient: Vec<f64>,
    changes: Vec<f64>,
    transformed: Vec<f64>,
    /// The λ of this step's last solution, to which `multipliers` belong.
    solved_under: Option<f64>,
}

impl Interior {
    /// Forgets the multipliers, so that a step's result does not depend on unsaved state.
    pub fn restart(&mut self) {
        self.solved_under = None;
    }

    /// The next solve starts warm from these.
    pub fn resume(&mut self, multipliers: &[f64], penalty: f64) {
        multipliers.clone_into(&mut self.multipliers);
        self.solved_under = Some(penalty);
    }

    /// By row, at the last solution.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// Writes the optimum to `point`, and returns its duality gap. At the deadline it returns the
    /// point so far, with an infinite gap.
    pub fn solve(
        &mut self,
        subproblem: &mut Subproblem,
        lagrangian: &mut Lagrangian,
        riccati: &mut Riccati,
        point: &mut Vec<f64>,
    ) -> Option<f64> {
        let mut gap = None;
        let has_last = self.solved_under.take() == Some(subproblem.penalty);
        for is_warm in [true, false].into_iter().skip(usize::from(!has_last)) {
            subproblem.start(point);
            lagrangian.evaluate(subproblem, point, is_near);
            let iterations = if !is_warm {
                self.start_cold(subproblem, lagrangian);
                SETTINGS.max_iterations
            } else if self.start_warm(subproblem, lagrangian, point).is_some() {
                SETTINGS.max_warm_iterations
            } else {
                continue;
            };
            gap = self.follow_path(subproblem, lagrangian, riccati, point, iterations);
            if gap.is_some() {
                self.solved_under = Some(subproblem.penalty);
                break;
            }
        }
        gap
    }

    fn follow_path(
        &mut self,
        subproblem: &mut Subproblem,
        lagrangian: &mut Lagrangian,
        riccati: &mut Riccati,
        point: &mut [f64],
        iterations: usize,
    ) -> Option<f64> {
        let least = SETTINGS.flattest * subproblem.program.fine_scale;
        let mut last_gap = f64::INFINITY;
        for iteration in 0..iterations {
            if subproblem.deadline.has_passed() {
                return (iteration > 0).then_some(f64::INFINITY);
            }
            self.measure(subproblem, lagrangian);
            lagrangian.differentiate(subproblem, point, &self.multipliers);
            let mut gap = lagrangian.complementarity(&self.multipliers);
            if iteration > 0 && gap <= subproblem.acceptable {
                let enough = subproblem.tolerance - gap;
                let trusted = 0.5 * self.products().fold(f64::INFINITY, smaller);
                gap += riccati.stationarity(subproblem, lagrangian, point, trusted, enough);
                if subproblem.is_solved_by(gap, last_gap) {
                    return Some(gap);
                }
            }
            last_gap = gap;
            riccati.factorise(subproblem, lagrangian, point, &self.weights, least)?;
            let length = self.predict_and_correct(subproblem, lagrangian, riccati)?;
            for Side { row, sign, pair } in &mut self.sides {
                pair.primal += length * pair.primal_change;
                pair.dual += length * *sign * self.multiplier_changes[*row];
            }
            subproblem.advance(point, length, &self.changes);
            lagrangian.evaluate(subproblem, point, is_near);
        }
        None
    }

    /// Every product starts at the cost's scale and its share of the penalties, with no slack so small that it blocks a step.
    fn start_cold(&mut self, subproblem: &Subproblem, lagrangian: &Lagrangian) {
        let program = subproblem.program;
        let broken =
            subproblem.penalty * subproblem.nominal.merit.violation / lagrangian.rows.len() as f64;
        let product = program.cost_scale * (1.0 + broken);
        let count = lagrangian.rows.len();
        // A limit that a linear cost pushes against starts with the multiplier that holds it.
        self.pushes.clear();
        self.pushes.resize(count, 0.0);
        for &(slot, coefficient) in program.terms(program.linear_cost) {
            if slot < program.bounds.len() {
                let row = program.rows.len() + 2 * slot + usize::from(coefficient > 0.0);
                self.pushes[row] += coefficient.abs();
            }
        }
        self.sides.clear();
        for (index, row, value) in rows_in_reach(lagrangian) {
            let range = row.high - row.low;
            let dual = if row.low == -row.high {
                0.5 * range
            } else {
                let centred = product / larger(row.scale, -value);
                smaller(0.5 * range, centred + self.pushes[index])
            };
            self.add_side(index, 1.0, product / dual, dual);
            // The excess of a row that cannot be mended would take many short steps to grow.
            let excess = larger(product / (range - dual), value);
            self.add_side(index, -1.0, excess, range - dual);
        }
    }

    /// From the last solution's multipliers, as far back along the path as they miss being optimal.
    /// Declines where they miss by much.
    fn start_warm(
        &mut self,
        subproblem: &mut Subproblem,
        lagrangian: &mut Lagrangian,
        point: &[f64],
    ) -> Option<()> {
        let unit = subproblem.program.cost_scale * lasting(subproblem, &self.multipliers);
        for (multiplier, row) in self.multipliers.iter_mut().zip(&lagrangian.rows) {
            *multiplier = multiplier.max(row.low).min(row.high);
        }
        lagrangian.differentiate(subproblem, point, &self.multipliers);
        let sides =
            rows_in_reach(lagrangian).map(|(_, row, _)| 1 + usize::from(row.high.is_finite()));
        let sides: usize = sides.sum();
        let mut miss = SETTINGS.warm_slope_share * lagrangian.slope_bound(subproblem);
        for (index, row, value) in rows_in_reach(lagrangian) {
            let multiplier = self.multipliers[index];
            miss += smaller(multiplier.abs(), row.high - multiplier) * value.abs();
        }
        let product = larger(miss, subproblem.tolerance) * SETTINGS.warm_caution / sides as f64;
        (product < SETTINGS.warmest * unit).then_some(())?;
        let nearest = (product / unit).sqrt();
        self.sides.clear();
        for (index, row, value) in rows_in_reach(lagrangian) {
            let range = row.high - row.low;
            let centred = |primal: f64| product / larger(nearest * row.scale, primal);
            let mut below = larger(self.multipliers[index] - row.low, centred(-value));
            let mut above = larger(row.high - self.multipliers[index], centred(value));
            if below < above {
                below = smaller(below, 0.5 * range);
                above = range - below;
            } else {
                above = smaller(above, 0.5 * range);
                below = range - above;
            }
            // A row that the new linearisation has moved a little is left to the residual.
            let primal =
                |own: f64, dual: f64| larger(product / dual, smaller(own, 10.0 * product / dual));
            self.add_side(index, 1.0, primal(-value, below), below);
            self.add_side(index, -1.0, primal(value, above), above);
        }
        Some(())
    }

    /// A side whose dual is infinite does not exist.
    #[inline]
    fn add_side(&mut self, row: usize, sign: f64, primal: f64, dual: f64) {
        let pair = Pair {
            primal,
            dual,
            ..Pair::default()
        };
        if dual.is_finite() {
            self.sides.push(Side { row, sign, pair });
        }
    }

    /// The rows' multipliers, residuals and weights.
    fn measure(&mut self, subproblem: &Subproblem, lagrangian: &Lagrangian) {
        let rows = &lagrangian.rows;
        self.multipliers.clear();
        // A row that takes no part stays on its side.
        let slope = |(row, &value): (&PenaltyRow, &f64)| match value > 0.0
            && row.form.start == row.form.end
        {
            true => row.high,
            false => row.low,
        };
        self.multipliers
            .extend(rows.iter().zip(&lagrangian.values).map(slope));
        for list in [&mut self.weights, &mut self.residuals] {
            zero(list, rows.len());
        }
        for Side { row, sign, pair } in &mut self.sides {
            if *sign > 0.0 {
                self.multipliers[*row] += pair.dual;
                self.residuals[*row] = lagrangian.values[*row];
            }
            pair.inverse_dual = 1.0 / pair.dual;
            self.weights[*row] += pair.primal * pair.inverse_dual;
            self.residuals[*row] += *sign * pair.primal;
        }
        let unit = subproblem.program.fine_scale;
        for ((weight, row), multiplier) in self.weights.iter_mut().zip(rows).zip(&self.multipliers)
        {
            if *weight > 0.0 {
                let stiffest = SETTINGS.stiffest * (unit + multiplier.abs() * row.scale);
                *weight = stiffest / (*weight * stiffest + row.scale * row.scale);
            }
        }
    }

    fn products(&self) -> impl Iterator<Item = f64> {
        let pairs = self.sides.iter().map(|side| &side.pair);
        pairs.map(|pair| pair.primal * pair.dual)
    }

    /// Finds the step, and returns how much of it to take.
    fn predict_and_correct(
        &mut self,
        subproblem: &Subproblem,
        lagrangian: &Lagrangian,
        riccati: &mut Riccati,
    ) -> Option<f64> {
        // The predictor is the affine-scaling step, which aims every product at zero.
        let mut total = 0.0;
        for Side { pair, .. } in &mut self.sides {
            pair.aim = -pair.primal;
            total += pair.primal * pair.dual;
        }
        let length = self.direction(subproblem, lagrangian, riccati).min(1.0);
        let mut reached = 0.0;
        for Side { row, sign, pair } in &self.sides {
            let dual = pair.dual + length * sign * self.multiplier_changes[*row];
            reached += (pair.primal + length * pair.primal_change) * dual;
        }
        // Mehrotra's centring parameter, σ = (gap after the predictor / gap)³.
        let centring = (reached / total).powi(3).min(1.0);
        // Products far below the tolerance would only spoil the factorisation.
        let target = (centring * total).max(0.1 * subproblem.tolerance) / self.sides.len() as f64;
        // The corrector also cancels the product of the predictor's two changes.
        for Side { row, sign, pair } in &mut self.sides {
            let second_order = length * pair.primal_change * *sign * self.multiplier_changes[*row];
            pair.aim = (target - second_order) * pair.inverse_dual - pair.primal;
        }
        let longest = self.direction(subproblem, lagrangian, riccati);
        let length = (longest * SETTINGS.boundary_share.max(1.0 - centring).min(0.99999)).min(1.0);
        (length > 1e-12).then_some(length)
    }

    /// Newton's step toward the pairs' aims. Returns the longest multiple that keeps them positive.
    fn direction(
        &mut self,
        subproblem: &Subproblem,
        lagrangian: &Lagrangian,
        riccati: &mut Riccati,
    ) -> f64 {
        let program = subproblem.program;
        self.pushes.clone_from(&self.residuals);
        for Side { row, sign, pair } in &self.sides {
            self.pushes[*row] += sign * pair.aim;
        }
        for (push, weight) in self.pushes.iter_mut().zip(&self.weights) {
            *push *= weight;
        }
        self.gradient.clone_from(&lagrangian.gradient);
        add_rows(program, &self.pushes, &mut self.gradient);
        riccati.sweep_back(subproblem.stages, &self.gradient, &mut self.transformed);
        self.transformed
            .iter_mut()
            .for_each(|entry| *entry = -*entry);
        riccati.sweep_forward(subproblem.stages, &self.transformed, &mut self.changes);

        let changes = &mut self.multiplier_changes;
        changes.resize(self.pushes.len(), 0.0);
        write_row_changes(program, &self.changes, changes);
        for ((change, push), weight) in changes.iter_mut().zip(&self.pushes).zip(&self.weights) {
            *change = push + weight * *change;
        }
        let mut fastest = 0.0;
        for Side { row, sign, pair } in &mut self.sides {
            let growth = *sign * changes[*row] * pair.inverse_dual;
            pair.primal_change = pair.aim - pair.primal * growth;
            if -growth > fastest {
                fastest = -growth;
            }
            if -pair.primal_change > fastest * pair.primal {
                fastest = -pair.primal_change / pair.primal;
            }
        }
        1.0 / fastest
    }
}

/// How many times the cost's scale the penalties that stay make the multipliers.
fn lasting(subproblem: &Subproblem, multipliers: &[f64]) -> f64 {
    let each = subproblem.program.rows.iter().zip(multipliers);
    let sum: f64 = each
        .map(|(row, multiplier)| multiplier.abs() * row.scale)
        .sum();
    1.0 + sum / (subproblem.program.cost_scale * multipliers.len() as f64)
}

fn is_near(_row: usize, scaled_value: f64) -> bool {
    scaled_value > -SETTINGS.near_binding
}

/// The rows that take part, each with its index and value.
fn rows_in_reach(lagrangian: &Lagrangian) -> impl Iterator<Item = (usize, &PenaltyRow, f64)> {
    let rows = lagrangian.rows.iter().zip(&lagrangian.values).enumerate();
    rows.map(|(index, (row, &value))| (index, row, value))
        .filter(|(_, row, value)| {
            *value >= -SETTINGS.out_of_reach * row.scale && row.form.start < row.form.end
        })
}
