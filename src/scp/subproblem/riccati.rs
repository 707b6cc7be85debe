//! Factorises the Hessian by the unknowns as `RᵀR`, in time linear in the horizon.
//!
//! It is the Riccati recursion that Rao, Wright and Rawlings use for MPC (J. Optimization Theory
//! and Applications 99, 1998), taken a node at a time. A node that follows from earlier ones is
//! substituted into the front, and a free one is a pivot of Cholesky's method. The sweeps run under
//! the feedback that this gives, so an unstable plant costs no accuracy.

use super::definition::Subproblem;
use super::front::{Front, add_multiple, inner};
use super::lagrangian::{Lagrangian, reach, smooth_factor, std_norm};
use super::settings::SETTINGS;
use super::stages::{Anchored, Node, NodeKind, Stages};
use crate::base::linalg::{dot, larger, zero};
use crate::problem::Cone;

#[derive(Clone, Debug, Default)]
pub(super) struct Riccati {
    /// For each node, its derivatives by the front. A free node's are the feedback.
    columns: Vec<f64>,
    /// For each node: one over the root of a free one's pivot, and otherwise 0.
    inverse_roots: Vec<f64>,
    /// For each node, whether its column has an entry.
    is_linked: Vec<bool>,
    /// The slots without curvature of their own, and how much they were given.
    pub flat: Vec<(usize, f64)>,
    /// [`Lagrangian::trusted_gain`] where it was factorised.
    trusted_gain: f64,
    front: Front,
    /// One number for each position of the front.
    row: Vec<f64>,
    transformed: Vec<f64>,
    changes: Vec<f64>,
}

impl Riccati {
    /// The Lagrangian's Hessian at `point`, plus each row's square times its entry of `weights`,
    /// which may be empty. A direction with less than the `least` curvature, in its scale, gets
    /// that much: a proximal step, which the next one takes further.
    pub fn factorise(
        &mut self,
        subproblem: &Subproblem,
        lagrangian: &Lagrangian,
        point: &[f64],
        weights: &[f64],
        least: f64,
    ) -> Option<()> {
        self.eliminate(subproblem, lagrangian, point, weights, least, f64::INFINITY)
    }

    /// Whether the subproblem is convex at its nominal plan, where the `lagrangian` is.
    pub fn is_convex(&mut self, subproblem: &Subproblem, lagrangian: &Lagrangian) -> bool {
        let least = SETTINGS.flattest * subproblem.program.fine_scale;
        let point = &subproblem.nominal.values;
        let found = self.eliminate(subproblem, lagrangian, point, &[], least, 1e-3);
        found.is_some()
    }

    /// [`Self::factorise`], which gives up at a pivot below `-tolerated` times the least.
    fn eliminate(
        &mut self,
        subproblem: &Subproblem,
        lagrangian: &Lagrangian,
        point: &[f64],
        weights: &[f64],
        least: f64,
        tolerated: f64,
    ) -> Option<()> {
        let stages = subproblem.stages;
        let program = subproblem.program;
        let limits = weights.get(program.rows.len()..).unwrap_or_default();
        self.reset(stages);
        self.trusted_gain = lagrangian.trusted_gain(subproblem, point);
        for (index, node) in stages.nodes.iter().enumerate().rev() {
            self.add_anchored(subproblem, node, weights);
            let is_linked = self.link(subproblem, lagrangian, point, node);
            let column = &mut self.columns[node.column.clone()];
            let row = &mut self.row[..column.len()];
            let mut pivot = self.front.take(node.position, row);
            if let Some([upper, lower]) = limits.as_chunks::<2>().0.get(node.slot) {
                pivot += upper + lower;
            }
            self.is_linked[index] = is_linked;
            self.inverse_roots[index] = 0.0;
            if let NodeKind::Free = node.kind {
                let floor = least / program.scales[node.slot].powi(2);
                if !pivot.is_finite() || pivot < -tolerated * floor {
                    return None;
                } else if pivot < floor {
                    // A negative pivot is rounding, and the rest of its row is no more exact.
                    let floor = larger(floor, -4.0 * pivot);
                    self.flat.push((node.slot, floor - pivot));
                    pivot = floor;
                }
                let inverse_root = 1.0 / pivot.sqrt();
                for (gain, entry) in column.iter_mut().zip(row.iter_mut()) {
                    *entry *= inverse_root;
                    *gain = -*entry * inverse_root;
                }
                self.front.subtract_outer(row);
                self.inverse_roots[index] = inverse_root;
            } else if is_linked {
                add_multiple(row, 0.5 * pivot, column);
                self.front.add_outers(column, row);
            }
        }
        Some(())
    }

    #[inline]
    fn reset(&mut self, stages: &Stages) {
        self.front.reset(stages.width);
        self.row.resize(stages.width, 0.0);
        zero(&mut self.columns, stages.entries);
        self.inverse_roots.resize(stages.nodes.len(), 0.0);
        self.is_linked.resize(stages.nodes.len(), false);
        self.flat.clear();
    }

    #[inline]
    fn add_anchored(&mut self, subproblem: &Subproblem, node: &Node, weights: &[f64]) {
        let program = subproblem.program;
        for &anchored in subproblem.stages.anchored_at(node) {
            let weight = match anchored {
                Anchored::Square(index) => 2.0 * program.squares[index].0,
                Anchored::Row(index) => match weights.get(index) {
                    Some(&weight) => weight,
                    None => continue,
                },
            };
            if let NodeKind::Sum { .. } = node.kind {
                self.front.add_diagonal(node.position, weight);
            } else {
                let terms = program.terms(anchored.form(program));
                self.front
                    .add_square(terms, &subproblem.stages.positions, weight);
            }
        }
    }

    /// Writes a node's derivatives by the front, and adds its curvature. Returns false for a node
    /// that is a constant.
    #[inline]
    fn link(
        &mut self,
        subproblem: &Subproblem,
        lagrangian: &Lagrangian,
        point: &[f64],
        node: &Node,
    ) -> bool {
        let positions = &subproblem.stages.positions;
        let column = &mut self.columns[node.column.clone()];
        match node.kind {
            NodeKind::Free => {}
            NodeKind::Mean { step, value } => {
                let slopes = subproblem.nominal.slopes(step, value);
                for (i, slot) in subproblem.simulator.wiring.moving(step) {
                    column[positions[slot]] += slopes[i];
                }
                if value == 0 && subproblem.curvature.is_on() {
                    let moving = subproblem.simulator.wiring.moving(step);
                    let places = moving.map(|(i, slot)| (i, positions[slot]));
                    let hessian = subproblem.curvature.hessian(step);
                    self.front.add_block(hessian, slopes.len(), places, 1.0);
                }
            }
            NodeKind::Std { step, output } => {
                return self.link_std(subproblem, lagrangian, point, node, (step, output));
            }
            NodeKind::Smooth(cone) => self.link_cone(subproblem, lagrangian, point, node, cone),
            NodeKind::Sum { term, previous } => {
                let (slot, coefficient) = subproblem.program.terms[term];
                column[positions[slot]] = coefficient;
                if let Some(previous) = previous {
                    column[positions[previous]] = 1.0;
                }
            }
        }
        true
    }

    /// For `t = √(ξᵀVξ)` the gradient is `Vξ/t`, and the Hessian `(V − ∇t·∇tᵀ)/t`.
    #[inline]
    fn link_std(
        &mut self,
        subproblem: &Subproblem,
        lagrangian: &Lagrangian,
        point: &[f64],
        node: &Node,
        (step, output): (usize, usize),
    ) -> bool {
        let nominal = &subproblem.nominal;
        let prediction = step * subproblem.simulator.layout.outputs + output;
        if !nominal.has_covariance[prediction] {
            return false;
        }
        let positions = &subproblem.stages.positions;
        let column = &mut self.columns[node.column.clone()];
        let side = nominal.side();
        let inverse = 1.0 / std_norm(subproblem, point, node.slot);
        let moving = subproblem.simulator.wiring.moving(step);
        for (i, slot) in moving.clone() {
            column[positions[slot]] += inverse * lagrangian.pulls[prediction * side + 1 + i];
        }
        let weight = lagrangian.cone_weights[node.slot] * inverse;
        if weight > 0.0 {
            let of_slopes = &nominal.covariance(step, output)[side + 1..];
            let places = moving.map(|(i, slot)| (i, positions[slot]));
            self.front.add_block(of_slopes, side, places, weight);
            self.front.add_diagonal(node.position, -weight);
        }
        true
    }

    /// A norm or a square of the formulas.
    #[inline]
    fn link_cone(
        &mut self,
        subproblem: &Subproblem,
        lagrangian: &Lagrangian,
        point: &[f64],
        node: &Node,
        index: usize,
    ) {
        let program = subproblem.program;
        let positions = &subproblem.stages.positions;
        let column = &mut self.columns[node.column.clone()];
        let cone = &program.cones[index];
        let factor = smooth_factor(program, index, point).unwrap_or(0.0);
        let weight = (lagrangian.cone_weights[node.slot] * factor).max(0.0);
        for &form in program.cone_arguments(cone) {
            let outer = factor * program.value(form, point);
            for &(slot, coefficient) in program.terms(form) {
                column[positions[slot]] += outer * coefficient;
            }
            self.front
                .add_square(program.terms(form), positions, weight);
        }
        if let Cone::Norm(_) = cone {
            self.front.add_diagonal(node.position, -weight);
        }
    }

    /// `R⁻ᵀg`, an entry an unknown, for the derivatives `by_slot` of a linear function of the plan.
    pub fn sweep_back(&mut self, stages: &Stages, by_slot: &[f64], transformed: &mut Vec<f64>) {
        let front = &mut self.row;
        let mut unknown = stages.unknowns.len();
        front.fill(0.0);
        transformed.resize(unknown, 0.0);
        let links = self.inverse_roots.iter().zip(&self.is_linked);
        for (node, (&inverse_root, &is_linked)) in stages.nodes.iter().zip(links).rev() {
            let own = by_slot.get(node.slot).copied().unwrap_or(0.0);
            let total = own + std::mem::take(&mut front[node.position]);
            if inverse_root != 0.0 {
                unknown -= 1;
                transformed[unknown] = total * inverse_root;
            }
            if is_linked && total != 0.0 {
                add_multiple(front, total, &self.columns[node.column.clone()]);
            }
        }
    }

    /// By slot, the derivative of such a function while the later unknowns follow the feedback. At an
    /// optimum that is the costate, found without an unstable plant's growth.
    pub fn write_costates(&mut self, stages: &Stages, by_slot: &[f64], costates: &mut Vec<f64>) {
        let front = &mut self.row;
        front.fill(0.0);
        costates.resize(stages.positions.len(), 0.0);
        for (node, &is_linked) in stages.nodes.iter().zip(&self.is_linked).rev() {
            let own = by_slot.get(node.slot).copied().unwrap_or(0.0);
            costates[node.slot] = own + std::mem::take(&mut front[node.position]);
            if is_linked {
                add_multiple(
                    front,
                    costates[node.slot],
                    &self.columns[node.column.clone()],
                );
            }
        }
    }

    /// The change of every slot where the unknowns change by `R⁻¹·transformed`.
    pub fn sweep_forward(&mut self, stages: &Stages, transformed: &[f64], changes: &mut Vec<f64>) {
        let front = &mut self.row;
        let mut unknown = 0;
        front.fill(0.0);
        changes.resize(stages.positions.len(), 0.0);
        let links = self.inverse_roots.iter().zip(&self.is_linked);
        for (node, (&inverse_root, &is_linked)) in stages.nodes.iter().zip(links) {
            let mut change = 0.0;
            if is_linked {
                change = inner(front, &self.columns[node.column.clone()]);
            }
            if inverse_root != 0.0 {
                change += inverse_root * transformed[unknown];
                unknown += 1;
            }
            front[node.position] = change;
            changes[node.slot] = change;
        }
    }

    /// Whether the factors can vouch for a bound that is twice Newton's gain.
    pub fn is_trusted(&self, bound: f64) -> bool {
        bound <= 2.0 * self.trusted_gain
    }

    /// How far the Lagrangian at `point` can be above its least value. The answer is only as sharp
    /// as it must be to fall below `enough`.
    ///
    /// Newton's step would gain `½‖R⁻ᵀg‖²`, and that counts where it is at most `trusted`. What
    /// curvature was made up hides a slope, which is charged over the slot's reach.
    pub fn stationarity(
        &mut self,
        subproblem: &Subproblem,
        lagrangian: &mut Lagrangian,
        point: &[f64],
        trusted: f64,
        enough: f64,
    ) -> f64 {
        let stages = subproblem.stages;
        let mut transformed = std::mem::take(&mut self.transformed);
        let mut changes = std::mem::take(&mut self.changes);
        self.sweep_back(stages, &lagrangian.gradient, &mut transformed);
        // Twice the gain, as the curvature may be that of an earlier point.
        let mut bound = dot(&transformed, &transformed);
        let trusted = trusted.min(lagrangian.trusted_gain(subproblem, point));
        if !self.is_trusted(bound) || bound > 2.0 * trusted {
            bound = f64::INFINITY;
        } else if !self.flat.is_empty() {
            self.sweep_forward(stages, &transformed, &mut changes);
            for &(slot, added) in &self.flat {
                bound += added * changes[slot].abs() * reach(subproblem, slot);
            }
        }
        self.transformed = transformed;
        self.changes = changes;
        if bound <= enough {
            bound
        } else {
            bound.min(lagrangian.slope_bound(subproblem))
        }
    }
}
