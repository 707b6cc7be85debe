//! Chooses who solves a subproblem.

use super::active_set::ActiveSet;
#[cfg(feature = "clarabel")]
use super::conic;
use super::definition::{Failure, Subproblem};
use super::interior::Interior;
use super::lagrangian::Lagrangian;
use super::riccati::Riccati;
use super::settings::SETTINGS;
use crate::base::limits::is_sized;
use crate::base::linalg::larger;
use crate::problem::{Layout, Merit, Program, RowKind, SubproblemSolver};
use crate::scp::duals::Duals;
use crate::scp::report::SolvedBy;

/// What is known of a subproblem's solution. Its plan is in the workspace.
#[derive(Clone, Copy)]
pub(in crate::scp) struct Proposal {
    pub merit: Merit,
    /// By how much the optimum could be better.
    pub gap: f64,
    pub solver: SolvedBy,
}

#[derive(Clone, Debug, Default)]
pub(in crate::scp) struct Solvers {
    lagrangian: Lagrangian,
    riccati: Riccati,
    active_set: ActiveSet,
    interior: Interior,
    /// Whether the active-set method has given up in this step. The subproblems of a step are
    /// alike, so it would again.
    prefers_interior: bool,
    /// Whether the trust region has held back a mean of the interior-point method's in this step.
    confines_means: bool,
    /// By slot, at the last solution. Empty where that is not known.
    costates: Vec<f64>,
    scratch: Vec<f64>,
}

impl Solvers {
    /// Forgets the last step.
    pub fn restart(&mut self) {
        self.lagrangian.restart();
        self.active_set.restart();
        self.interior.restart();
        (self.prefers_interior, self.confines_means) = (false, false);
        self.costates.clear();
    }

    /// Takes over the last step's multipliers, once they are shifted.
    pub fn resume(&mut self, duals: &Duals, layout: &Layout, penalty: f64) {
        if !duals.costates.is_empty() {
            self.costates.resize(layout.chosen, 0.0);
            self.costates.extend(&duals.costates);
        }
        if !duals.multipliers.is_empty() {
            self.interior.resume(&duals.multipliers, penalty);
            self.prefers_interior = true;
        }
    }

    /// What [`Self::resume`] takes at the next step.
    pub fn hand_over(&self, duals: &mut Duals, layout: &Layout, program: &Program) {
        let costates = self.costates.get(layout.mean_slots());
        let multipliers = self
            .interior
            .multipliers()
            .get(..program.rows.len() + 2 * layout.chosen);
        let multipliers = multipliers.filter(|_| self.prefers_interior && costates.is_some());
        for (kept, found) in [
            (&mut duals.costates, costates),
            (&mut duals.multipliers, multipliers),
        ] {
            kept.clear();
            kept.extend(found.filter(|it| is_sized(it)).unwrap_or_default());
        }
    }

    /// For each mean's slot, what a unit added to it would cost at the last solution. Empty unless a
    /// stage-wise solver has found one in this step.
    pub fn costates(&self) -> &[f64] {
        &self.costates
    }

    /// Gives the subproblem the model's curvature, under the last solution's multipliers. Where that is
    /// not convex, it `takes_part` of it or none.
    pub fn bend(&mut self, subproblem: &mut Subproblem, takes_part: bool, point: &mut Vec<f64>) {
        subproblem.curvature.switch_off();
        if self.costates.is_empty() {
            return;
        }
        let lagrangian = &mut self.lagrangian;
        subproblem.write_rows(&mut lagrangian.rows);
        subproblem.start(point);
        lagrangian.evaluate(subproblem, point, |_, _| false);
        self.scratch.clear();
        self.scratch.resize(lagrangian.rows.len(), 0.0);
        lagrangian.differentiate(subproblem, point, &self.scratch);
        subproblem
            .curvature
            .take(subproblem.simulator, subproblem.nominal, &self.costates);
        if subproblem.curvature.is_on() && !self.riccati.is_convex(subproblem, lagrangian) {
            match takes_part {
                true => subproblem.curvature.keep_convex_part(),
                false => subproblem.curvature.switch_off(),
            }
        }
    }

    /// The largest multiplier of a constraint that the last solution kept, in the cost's units over
    /// the row's scale. It is 0 where that is not known.
    pub fn largest_multiplier(&self, program: &Program) -> f64 {
        let multipliers = if self.prefers_interior {
            self.interior.multipliers()
        } else {
            self.active_set.multipliers()
        };
        let rows = program.rows.iter().zip(&self.lagrangian.values);
        let kept = rows.zip(multipliers).filter(|((row, value), _)| {
            matches!(row.kind, RowKind::AtMost | RowKind::Equal)
                && value.abs() < SETTINGS.binding * row.scale
        });
        kept.map(|((row, _), multiplier)| multiplier.abs() * row.scale)
            .fold(0.0, larger)
    }

    /// Writes the solution to `point`.
    pub fn solve(
        &mut self,
        subproblem: &mut Subproblem,
        choice: SubproblemSolver,
        point: &mut Vec<f64>,
    ) -> Result<Proposal, Failure> {
        subproblem.write_rows(&mut self.lagrangian.rows);
        self.costates.clear();
        if choice == SubproblemSolver::Auto
            && subproblem.stages.is_narrow()
            && let Some(gap) = self.solve_by_stages(subproblem, point)
        {
            let gradient = &self.lagrangian.gradient;
            self.riccati
                .write_costates(subproblem.stages, gradient, &mut self.costates);
            let mut merit = self.finish(subproblem, point);
            self.scratch.resize(point.len(), 0.0);
            merit.cost += subproblem.add_curvature(point, &mut self.scratch);
            let solver = SolvedBy::ActiveSet;
            return Ok(Proposal { merit, gap, solver });
        } else if subproblem.deadline.has_passed() {
            return Err(Failure::OutOfTime);
        } else if subproblem.curvature.is_on() {
            subproblem.curvature.switch_off();
            return self.solve(subproblem, choice, point);
        }
        self.solve_as_cone_program(subproblem, point)
    }

    #[cfg(not(feature = "clarabel"))]
    fn solve_as_cone_program(
        &mut self,
        _: &mut Subproblem,
        _: &mut [f64],
    ) -> Result<Proposal, Failure> {
        Err(Failure::NeedsClarabel)
    }

    #[cfg(feature = "clarabel")]
    fn solve_as_cone_program(
        &mut self,
        subproblem: &mut Subproblem,
        point: &mut Vec<f64>,
    ) -> Result<Proposal, Failure> {
        let program = subproblem.program;
        let most_gain = conic::solve(subproblem, &self.lagrangian.rows, point)?;
        let merit = self.finish(subproblem, point);
        let penalised = |merit: Merit| program.penalised(merit, subproblem.penalty);
        let gain = penalised(subproblem.nominal.merit) - penalised(merit);
        Ok(Proposal {
            merit,
            gap: (most_gain - gain).max(0.0),
            solver: SolvedBy::Clarabel,
        })
    }

    /// As [`ActiveSet::bound_gain`], after [`Self::solve`] has returned [`SolvedBy::ActiveSet`].
    pub fn bound_gain(
        &mut self,
        subproblem: &mut Subproblem,
        point: &mut Vec<f64>,
        tolerable: f64,
    ) -> f64 {
        if self.prefers_interior {
            return f64::INFINITY;
        }
        subproblem.write_rows(&mut self.lagrangian.rows);
        subproblem.start(point);
        self.active_set.bound_gain(
            subproblem,
            &mut self.lagrangian,
            &mut self.riccati,
            point,
            tolerable,
        )
    }

    fn solve_by_stages(
        &mut self,
        subproblem: &mut Subproblem,
        point: &mut Vec<f64>,
    ) -> Option<f64> {
        let Self {
            lagrangian,
            riccati,
            ..
        } = self;
        if !self.prefers_interior {
            subproblem.start(point);
            let gap = self
                .active_set
                .solve(subproblem, lagrangian, riccati, point);
            if gap.is_some() {
                return gap;
            }
            self.active_set.restart();
        }
        // Most of the rows are the means' trust region, which seldom binds.
        if !self.confines_means {
            let rows = subproblem.program.rows.len() + 2 * subproblem.simulator.layout.chosen;
            lagrangian.rows.truncate(rows);
            let gap = self.interior.solve(subproblem, lagrangian, riccati, point);
            if gap.is_some() && subproblem.confines_means(point) {
                self.prefers_interior = true;
                return gap;
            }
            self.confines_means = true;
            self.interior.restart();
            subproblem.write_rows(&mut lagrangian.rows);
        }
        let gap = self.interior.solve(subproblem, lagrangian, riccati, point);
        self.prefers_interior = gap.is_some();
        gap
    }

    /// Puts a solution inside the hard limits, and completes it.
    fn finish(&mut self, subproblem: &Subproblem, point: &mut Vec<f64>) -> Merit {
        let program = subproblem.program;
        let slots = point.iter_mut().zip(&program.bounds).zip(&program.scales);
        for ((value, &(min, max)), scale) in slots {
            if *value - min < SETTINGS.on_limit * scale {
                *value = min;
            } else if max - *value < SETTINGS.on_limit * scale {
                *value = max;
            }
        }
        subproblem.problem.project(program, point);
        // An unstable plant would multiply that rounding, so it keeps the solver's means.
        if !subproblem.simulator.is_unstable {
            subproblem.predict_means(point);
        }
        subproblem.predict_stds(point, &mut self.lagrangian.pulls);
        program.evaluate(point)
    }
}
