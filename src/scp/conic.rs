//! The subproblem as a second-order cone program, solved by Clarabel. It handles every subproblem,
//! and is the oracle for the active-set solver.
//!
//! The unknowns are the slots' changes from the nominal plan, each in its scale, and a slack for
//! each penalised row.

use super::subproblem::{Failure, Row, Subproblem};
use crate::clock::now_ms;
use crate::linalg::Matrix;
use crate::problem::{Cone, Form};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};

/// A row further than this from binding, in its scale, is left out: it would stall the solver.
const OUT_OF_REACH: f64 = 1e6;

/// Writes the optimal inputs and variables to `solution`.
pub(super) fn solve(subproblem: &mut Subproblem, solution: &mut Vec<f64>) -> Result<(), Failure> {
    let program = subproblem.program;
    let layout = subproblem.simulator.layout;
    let mut is_read = vec![false; program.size()];
    program
        .terms
        .iter()
        .for_each(|&(slot, _)| is_read[slot] = true);
    subproblem
        .simulator
        .add_covariances(subproblem.nominal, &is_read[layout.std_slots()]);

    let mut builder = Builder::new(subproblem);
    builder.add_costs();
    builder.add_dynamics(&is_read);
    builder.add_cones();
    let mut rows = Vec::new();
    subproblem.write_rows(&mut rows);
    rows.iter().for_each(|row| builder.add_row(row));

    let tolerance = (subproblem.tolerance / program.cost_scale).clamp(1e-11, 1e-8);
    let changes = match builder.solve(tolerance) {
        Err(Failure::Numerical) => builder.solve(1e-6)?,
        result => result?,
    };
    solution.clone_from(&subproblem.nominal.values);
    for slot in 0..layout.chosen {
        solution[slot] += changes[slot] * program.scales[slot];
    }
    Ok(())
}

/// Entries of a sparse matrix. Repeated ones add up.
#[derive(Default)]
struct Triplets(Vec<(usize, usize, f64)>);

impl Triplets {
    fn matrix(&self, rows: usize, columns: usize) -> CscMatrix<f64> {
        let entries = self.0.iter();
        let i = entries.clone().map(|entry| entry.0).collect();
        let j = entries.clone().map(|entry| entry.1).collect();
        CscMatrix::new_from_triplets(rows, columns, i, j, entries.map(|entry| entry.2).collect())
    }
}

/// Minimise `½xᵀPx + qᵀx` with `b − Ax` in the cones.
struct Builder<'a> {
    subproblem: &'a Subproblem<'a>,
    p: Triplets,
    q: Vec<f64>,
    a: Triplets,
    b: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl<'a> Builder<'a> {
    fn new(subproblem: &'a Subproblem<'a>) -> Self {
        let q = vec![0.0; subproblem.program.size()];
        Self {
            subproblem,
            p: Triplets::default(),
            q,
            a: Triplets::default(),
            b: Vec::new(),
            cones: Vec::new(),
        }
    }

    fn nominal(&self, form: Form) -> f64 {
        self.subproblem
            .program
            .value(form, &self.subproblem.nominal.values)
    }

    /// `factor·form` in the unknowns, without its nominal value.
    fn scaled(&self, form: Form, factor: f64) -> Vec<(usize, f64)> {
        let program = self.subproblem.program;
        program
            .terms(form)
            .iter()
            .map(|&(slot, c)| (slot, factor * c * program.scales[slot]))
            .collect()
    }

    /// The next entry of a cone: `constant + Σ coefficient·x`.
    fn push(&mut self, constant: f64, terms: &[(usize, f64)]) {
        self.a.0.extend(
            terms
                .iter()
                .map(|&(unknown, coefficient)| (self.b.len(), unknown, -coefficient)),
        );
        self.b.push(constant);
    }

    fn push_form(&mut self, form: Form, factor: f64) {
        self.push(factor * self.nominal(form), &self.scaled(form, factor));
    }

    fn add_linear_cost(&mut self, form: Form, factor: f64) {
        for (unknown, coefficient) in self.scaled(form, factor / self.subproblem.program.cost_scale)
        {
            self.q[unknown] += coefficient;
        }
    }

    fn add_costs(&mut self) {
        let program = self.subproblem.program;
        self.add_linear_cost(program.linear_cost, 1.0);
        for &(weight, form) in &program.squares {
            self.add_linear_cost(form, 2.0 * weight * self.nominal(form));
            // A square of a long sum gets an unknown of its own, or P would be dense.
            let mut terms = self.scaled(form, (2.0 * weight / program.cost_scale).sqrt());
            if terms.len() > 4 {
                terms.push((self.q.len(), -1.0));
                self.push(0.0, &terms);
                self.cones.push(SupportedConeT::ZeroConeT(1));
                terms = vec![(self.q.len(), 1.0)];
                self.q.push(0.0);
            }
            for &(i, a) in &terms {
                self.p.0.extend(
                    terms
                        .iter()
                        .filter(|&&(j, _)| i <= j)
                        .map(|&(j, b)| (i, j, a * b)),
                );
            }
        }
    }

    /// `ỹ = m̂ᵀξ`, and `σ ≥ ‖Rξ‖` with `RᵀR = V̂`.
    fn add_dynamics(&mut self, is_read: &[bool]) {
        let Subproblem {
            program,
            simulator,
            nominal,
            shifts,
            ..
        } = self.subproblem;
        let layout = simulator.layout;
        let scales = &program.scales;
        for (step, output) in (0..layout.horizon)
            .flat_map(|step| (0..layout.values).map(move |output| (step, output)))
        {
            let prediction = step * layout.outputs + output;
            let mean = layout.mean(step, output);
            let moving: Vec<(usize, usize)> = simulator.wiring.moving(step).collect();
            let slopes = nominal.slopes(step, output);
            let through = moving
                .iter()
                .map(|&(i, slot)| (slot, slopes[i] * scales[slot] / scales[mean]));
            self.push(
                shifts[mean] / scales[mean],
                &through.chain([(mean, -1.0)]).collect::<Vec<_>>(),
            );
            self.cones.push(SupportedConeT::ZeroConeT(1));
            if output >= layout.outputs {
                continue;
            }
            let std = layout.std(step, output);
            if !is_read[std] {
                self.push(0.0, &[(std, 1.0)]);
                self.cones.push(SupportedConeT::ZeroConeT(1));
                continue;
            }
            let covariance = nominal.covariance(step, output);
            let axes: Vec<(usize, f64)> = [(0, 1.0)]
                .into_iter()
                .chain(moving.iter().map(|&(i, slot)| (1 + i, scales[slot])))
                .collect();
            let mut scaled = Matrix::from_fn(axes.len(), axes.len(), |a, b| {
                covariance(axes[a].0, axes[b].0) * axes[a].1 * axes[b].1 / scales[std].powi(2)
            });
            scaled[(0, 0)] += nominal.carried[prediction] / scales[std].powi(2);
            let root = semidefinite_root(scaled);
            self.push(
                (nominal.values[std] - shifts[std]) / scales[std],
                &[(std, 1.0)],
            );
            for row in &root {
                self.push(
                    row[0],
                    &moving
                        .iter()
                        .zip(&row[1..])
                        .map(|(&(_, slot), &entry)| (slot, entry))
                        .collect::<Vec<_>>(),
                );
            }
            self.close_norm(root.len());
        }
    }

    fn close_norm(&mut self, arguments: usize) {
        let cone = if arguments == 0 {
            SupportedConeT::NonnegativeConeT
        } else {
            SupportedConeT::SecondOrderConeT
        };
        self.cones.push(cone(1 + arguments));
    }

    fn add_cones(&mut self) {
        let program = self.subproblem.program;
        for (index, cone) in program.cones.iter().enumerate() {
            let slot = program.first_cone + index;
            let scale = program.scales[slot];
            let nominal = self.subproblem.nominal.values[slot] / scale;
            match cone {
                Cone::Max(_) => {}
                Cone::Norm(arguments) => {
                    self.push(nominal, &[(slot, 1.0)]);
                    program
                        .cone_arguments(cone)
                        .iter()
                        .for_each(|&form| self.push_form(form, 1.0 / scale));
                    self.close_norm(arguments.len());
                }
                // t ≥ a² is ‖(t − c, 2√c·a)‖ ≤ t + c for any c > 0, and is best conditioned with c
                // near t.
                Cone::Square(form) => {
                    let c = nominal.max(1.0);
                    self.push(nominal + c, &[(slot, 1.0)]);
                    self.push(nominal - c, &[(slot, 1.0)]);
                    self.push_form(*form, 2.0 * (c / scale).sqrt());
                    self.close_norm(2);
                }
            }
        }
    }

    /// `max(low·v, high·v) = low·v + (high − low)·slack`, with `slack ≥ 0` and `slack ≥ v`.
    fn add_row(&mut self, row: &Row) {
        let value = self.nominal(row.form) / row.scale;
        self.add_linear_cost(
            row.form,
            if value > OUT_OF_REACH && row.high.is_finite() {
                row.high
            } else {
                row.low
            },
        );
        if value.abs() > OUT_OF_REACH || row.form.start == row.form.end {
            return;
        }
        let mut terms = self.scaled(row.form, -1.0 / row.scale);
        if row.high.is_finite() {
            let slack = [(self.q.len(), 1.0)];
            self.q
                .push((row.high - row.low) * row.scale / self.subproblem.program.cost_scale);
            terms.extend(slack);
            self.push(0.0, &slack);
        }
        self.push(-value, &terms);
        self.cones.push(SupportedConeT::NonnegativeConeT(
            1 + usize::from(row.high.is_finite()),
        ));
    }

    fn solve(&self, tolerance: f64) -> Result<Vec<f64>, Failure> {
        // Clarabel does not check for NaN.
        let entries = self.p.0.iter().chain(&self.a.0).map(|entry| &entry.2);
        if !entries
            .chain(&self.q)
            .chain(&self.b)
            .all(|value| value.abs() < 1e100)
        {
            return Err(Failure::Numerical);
        }
        let settings = DefaultSettings {
            verbose: false,
            max_iter: 100,
            tol_gap_abs: tolerance,
            tol_gap_rel: tolerance,
            tol_feas: tolerance.max(1e-10),
            ..DefaultSettings::default()
        };
        let p = self.p.matrix(self.q.len(), self.q.len());
        let a = self.a.matrix(self.b.len(), self.q.len());
        let mut solver = DefaultSolver::new(&p, &self.q, &a, &self.b, &self.cones, settings)
            .or(Err(Failure::Numerical))?;
        let deadline = self.subproblem.deadline;
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| {
            deadline.is_finite() && now_ms() >= deadline
        });
        solver.solve();
        // After any other status the vector is a certificate or a guess, and no plan.
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved
                if solver.solution.x.iter().all(|x| x.is_finite()) =>
            {
                Ok(solver.solution.x)
            }
            SolverStatus::CallbackTerminated => Err(Failure::OutOfTime),
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => {
                Err(Failure::Unbounded)
            }
            _ => Err(Failure::Numerical),
        }
    }
}

/// The rows of `R` with `RᵀR = matrix`, by pivoted Cholesky: `V̂` can be singular, or indefinite
/// from rounding.
fn semidefinite_root(mut matrix: Matrix) -> Vec<Vec<f64>> {
    let size = matrix.nrows();
    let mut rows = Vec::new();
    let mut negligible = 0.0;
    while rows.len() < size {
        let pivot = (0..size).fold(0, |best, i| {
            if matrix[(i, i)] > matrix[(best, best)] {
                i
            } else {
                best
            }
        });
        let largest = matrix[(pivot, pivot)];
        if largest.is_nan() || largest <= negligible {
            break;
        }
        negligible = f64::max(negligible, 1e-14 * largest);
        let row: Vec<f64> = (0..size)
            .map(|i| matrix[(i, pivot)] / largest.sqrt())
            .collect();
        matrix = Matrix::from_fn(size, size, |i, j| matrix[(i, j)] - row[i] * row[j]);
        rows.push(row);
    }
    rows
}
