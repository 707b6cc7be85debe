//! The subproblem as all of its solvers read it: linGP-MPC with the exact penalty, the paper's
//! (16).

use super::curvature::Curvature;
use super::settings::SETTINGS;
use super::stages::Stages;
use crate::base::linalg::{axpy, larger, smaller};
use crate::problem::{Form, Problem, Program, RowKind};
use crate::scp::deadline::Deadline;
use crate::scp::simulator::Simulator;
use crate::scp::trajectory::Trajectory;

pub(in crate::scp) struct Subproblem<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    pub simulator: &'a Simulator<'a>,
    pub stages: &'a Stages,
    /// Mutable because covariances are computed when first needed.
    pub nominal: &'a mut Trajectory,
    /// Whether standard deviations count. Otherwise they are zero, and far from mattering.
    pub has_stds: bool,
    /// By slot, added to the linGP's means and standard deviations. Empty for none.
    pub shifts: &'a [f64],
    pub curvature: &'a mut Curvature,
    /// ρ, in each slot's scale.
    pub radius: f64,
    /// λ.
    pub penalty: f64,
    /// How far above the optimum a solution's cost should be at most.
    pub tolerance: f64,
    /// How far above it may be, where rounding keeps a solver from `tolerance`.
    pub acceptable: f64,
    pub deadline: Deadline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::scp) enum Failure {
    OutOfTime,
    /// Only Clarabel can tell.
    Unbounded,
    Numerical,
    /// The stage-wise solvers gave up, and there is no other.
    #[cfg(not(feature = "clarabel"))]
    NeedsClarabel,
}

/// Adds `max(low·form, high·form)` to the cost, so its multiplier lies between the two. That covers
/// a kink of the cost, a penalised inequality (`low` is 0) or equality, and a hard inequality
/// (`high` is infinite).
#[derive(Clone, Copy, Debug)]
pub(super) struct PenaltyRow {
    pub form: Form,
    pub low: f64,
    pub high: f64,
    pub scale: f64,
}

impl PenaltyRow {
    /// Its value is uncertain by this much from rounding.
    #[inline]
    pub fn noise(&self) -> f64 {
        1e-12 * self.scale + 1e-15 * smaller(self.form.constant.abs(), f64::MAX)
    }

    /// By how much its cost exceeds what its multiplier charges: its share of the duality gap.
    #[inline]
    pub fn gap(&self, value: f64, multiplier: f64) -> f64 {
        let slope = if value > 0.0 { self.high } else { self.low };
        if multiplier == slope || value.abs() <= 10.0 * self.noise() {
            0.0
        } else if slope.is_finite() {
            (slope - multiplier) * value
        } else if value <= SETTINGS.mendable * self.scale {
            multiplier * value
        } else {
            f64::INFINITY
        }
    }
}

impl Subproblem<'_> {
    /// The program's rows, then the limits and the trust region as two rows a slot. The order is
    /// the same in every subproblem of a step, so a missing limit stays, with a constant of −∞.
    pub(super) fn write_rows(&self, rows: &mut Vec<PenaltyRow>) {
        let program = self.program;
        let layout = self.simulator.layout;
        let weight = self.penalty * program.cost_scale;
        rows.clear();
        rows.extend(program.rows.iter().map(|row| {
            let (low, high) = match row.kind {
                RowKind::Kink { low, high } => (low, high),
                RowKind::AtMost => (0.0, weight / row.scale),
                RowKind::Equal => (-weight / row.scale, weight / row.scale),
                RowKind::Hard => (0.0, f64::INFINITY),
            };
            PenaltyRow {
                form: row.form,
                low,
                high,
                scale: row.scale,
            }
        }));
        let variables = layout.variable_slots();
        for slot in 0..layout.mean_slots().end {
            let unlimited = (f64::NEG_INFINITY, f64::INFINITY);
            let (mut min, mut max) = program.bounds.get(slot).copied().unwrap_or(unlimited);
            let scale = program.scales[slot];
            // The variables enter no GP, so the trust region (13) leaves them out.
            if !variables.contains(&slot) {
                let centre = self.nominal.values[slot];
                min = larger(min, centre - self.radius * scale);
                max = smaller(max, centre + self.radius * scale);
            }
            let row = |start: usize, constant: f64| PenaltyRow {
                form: Form {
                    start,
                    end: start + 1,
                    constant,
                },
                low: 0.0,
                high: f64::INFINITY,
                scale,
            };
            rows.extend([row(2 * slot, -max), row(2 * slot + 1, min)]);
        }
    }

    /// Adds the curvature's gradient at `point`, and returns its value there.
    pub(super) fn add_curvature(&mut self, point: &[f64], gradient: &mut [f64]) -> f64 {
        self.curvature
            .add(self.simulator.wiring, &self.nominal.values, point, gradient)
    }

    /// Whether a point's means are within the trust region.
    pub(super) fn confines_means(&self, point: &[f64]) -> bool {
        let mut slots = self.simulator.layout.mean_slots();
        slots.all(|it| {
            (point[it] - self.nominal.values[it]).abs() <= self.radius * self.program.scales[it]
        })
    }

    /// Whether a duality gap is within the tolerance, or is acceptable and has stopped halving.
    #[inline]
    pub(super) fn is_solved_by(&self, gap: f64, last_gap: f64) -> bool {
        gap <= self.tolerance || gap <= self.acceptable && gap > 0.5 * last_gap
    }

    #[inline]
    pub(super) fn shift(&self, slot: usize) -> f64 {
        self.shifts.get(slot).copied().unwrap_or(0.0)
    }

    /// The nominal inputs and variables, with the means that follow.
    pub(super) fn start(&self, point: &mut Vec<f64>) {
        point.clone_from(&self.nominal.values);
        if !self.shifts.is_empty() {
            self.predict_means(point);
        }
    }

    /// Moves a point's unknowns and means by `length` times their `changes`.
    pub(super) fn advance(&self, point: &mut [f64], length: f64, changes: &[f64]) {
        let means_end = self.simulator.layout.mean_slots().end;
        let cones = self.program.first_cone..self.program.size();
        axpy(&mut point[..means_end], length, changes);
        axpy(&mut point[cones.clone()], length, &changes[cones]);
    }

    /// Sets a plan's means to the linGPs'.
    pub(super) fn predict_means(&self, values: &mut [f64]) {
        let layout = self.simulator.layout;
        for step in 0..layout.horizon {
            for (value, mean) in layout.means_at(step).enumerate() {
                let linear = self
                    .simulator
                    .linear_mean(self.nominal, values, step, value);
                values[mean] = linear + self.shift(mean);
            }
        }
    }

    /// Sets the standard deviations that are cones to the linGPs', and leaves each one's `V̂ξ` in
    /// `pulls`. The others keep their nominal values.
    pub(super) fn predict_stds(&self, values: &mut [f64], pulls: &mut Vec<f64>) {
        let layout = self.simulator.layout;
        let side = self.nominal.side();
        for (prediction, slot) in self.cones_of_stds() {
            pulls.resize(layout.predictions() * side, 0.0);
            let place = (prediction / layout.outputs, prediction % layout.outputs);
            let pulls = &mut pulls[prediction * side..][..side];
            let linear = self
                .simulator
                .linear_std(self.nominal, values, place, pulls);
            values[slot] = linear + self.shift(slot);
        }
    }

    /// The predictions whose standard deviation is a cone, and not a constant, with its slot.
    #[inline]
    pub(super) fn cones_of_stds(&self) -> impl Iterator<Item = (usize, usize)> {
        let slots = self.simulator.layout.std_slots();
        let has_covariance = &self.nominal.has_covariance;
        let each = slots.enumerate();
        each.filter(|&(prediction, _)| has_covariance[prediction])
    }
}
