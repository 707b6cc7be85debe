//! The model's share of the Lagrangian's Hessian, which makes an iteration a Newton step.
//!
//! Under a linear cost the paper's subproblem has no curvature, so its solutions lie on the trust
//! region's edge and zigzag. This adds `½·Δxᵀ(Σ costate·∇²f)Δx` at each step. Where the whole is then
//! not convex, each step's concave part is left out (Nocedal and Wright, Numerical Optimization,
//! section 18.4).

use crate::base::limits::is_sized;
use crate::base::linalg::axpy;
use crate::dynamics::{Batch, Hessian, Weighted};
use crate::scp::simulator::Simulator;
use crate::scp::trajectory::{Trajectory, Wiring};

/// A quadratic in the distance from the nominal plan. It is zero while it has no Hessians.
#[derive(Clone, Debug, Default)]
pub(in crate::scp) struct Curvature {
    /// For each step, a row of all arguments an argument. Only the lower triangle is read.
    hessians: Vec<f64>,
    /// What makes each of those convex by itself.
    repairs: Vec<f64>,
    /// The model's arguments.
    width: usize,
    is_part: bool,
    spare: Option<Batch>,
    scratch: Vec<f64>,
}

impl Curvature {
    pub fn is_on(&self) -> bool {
        !self.hessians.is_empty()
    }

    /// Whether it is only the convex part.
    pub fn is_part(&self) -> bool {
        self.is_on() && self.is_part
    }

    pub fn switch_off(&mut self) {
        self.hessians.clear();
    }

    /// Takes it along a plan, unless it is out of all size there. `costates` are by slot.
    pub(super) fn take(&mut self, simulator: &Simulator, plan: &mut Trajectory, costates: &[f64]) {
        let (dynamics, layout) = (simulator.dynamics, simulator.layout);
        let width = dynamics.shape().arguments();
        (self.width, self.is_part) = (width, false);
        let spare = self.spare.get_or_insert_with(|| dynamics.batch(1));
        for list in [&mut self.hessians, &mut self.repairs] {
            list.clear();
            list.resize(layout.horizon * width * width, 0.0);
        }
        let repairs = self.repairs.chunks_mut(width * width);
        for (step, (exact, repair)) in self
            .hessians
            .chunks_mut(width * width)
            .zip(repairs)
            .enumerate()
        {
            let at = Weighted {
                arguments: &plan.arguments[step * width..][..width],
                point: step,
                wanted: &simulator.wiring.free[step],
                weights: &costates[layout.means_at(step)],
            };
            dynamics.hessian(at, &mut plan.batch, spare, Hessian { exact, repair });
        }
        if !is_sized(&self.hessians) {
            self.switch_off();
        }
    }

    pub(super) fn keep_convex_part(&mut self) {
        axpy(&mut self.hessians, 1.0, &self.repairs);
        self.is_part = true;
    }

    /// A step's Hessian, a row of all arguments an argument.
    #[inline]
    pub(super) fn hessian(&self, step: usize) -> &[f64] {
        &self.hessians[step * self.width * self.width..]
    }

    /// Adds its gradient at `point`, and returns its value there.
    pub(super) fn add(
        &mut self,
        wiring: &Wiring,
        nominal: &[f64],
        point: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        let mut value = 0.0;
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.resize(2 * self.width, 0.0);
        let (changes, pulls) = scratch.split_at_mut(self.width);
        for step in (0..wiring.free.len()).take_while(|_| self.is_on()) {
            let (hessian, free) = (self.hessian(step), &wiring.free[step]);
            for (count, (i, slot)) in wiring.moving(step).enumerate() {
                let (row, change) = (&hessian[i * self.width..], point[slot] - nominal[slot]);
                let mut pull = row[i] * change;
                for ((&j, earlier), its_pull) in
                    free[..count].iter().zip(&*changes).zip(&mut *pulls)
                {
                    pull += row[j] * earlier;
                    *its_pull += row[j] * change;
                }
                (changes[count], pulls[count]) = (change, pull);
            }
            for ((&slot, change), pull) in wiring.slots[step].iter().zip(&*changes).zip(&*pulls) {
                gradient[slot] += pull;
                value += 0.5 * change * pull;
            }
        }
        self.scratch = scratch;
        value
    }
}
