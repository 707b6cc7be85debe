//! A NARX GP as dynamics: its state is the signals' latest values, and each output has a GP.

use crate::dynamics::{Batch, Dynamics, Hessian, Shape, Weighted, write_difference_hessian};
use crate::models::formula::{MeanFormula, known_part};
use crate::models::gp::{Gp, KernelCache, OnlineGp, Posterior};

/// For each output, a GP on the regressors, of what its formula leaves.
#[derive(Clone, Debug)]
pub(crate) struct Narx<G> {
    pub(super) shape: Shape,
    pub gps: Vec<G>,
    pub(super) formulas: Vec<Option<MeanFormula>>,
}

/// What its batch holds: a cache for each output.
type Caches = Vec<KernelCache>;

/// One output's next value: a GP, on top of a formula where there is one.
struct Predictor<'a> {
    posterior: &'a Posterior,
    formula: Option<&'a MeanFormula>,
}

impl Predictor<'_> {
    fn known_part(&self, x: &[f64]) -> f64 {
        known_part(self.formula, x)
    }

    /// `∂mean/∂xᵢ`, after [`Posterior::mean`] at the same `x`. A formula's vertical tangent counts
    /// as flat.
    fn slope(&self, x: &[f64], batch: &mut KernelCache, point: usize, i: usize) -> f64 {
        let of_formula = |formula: &MeanFormula| formula.evaluate(x, Some(i)).slope;
        let known = self.formula.map_or(0.0, of_formula);
        self.posterior.slope(batch, point, i) + if known.is_finite() { known } else { 0.0 }
    }

    /// Where the formula has no value, the nearest regressors in the logged range, on which it had
    /// one. Noise takes a reading of an empty tank below zero, and the loop must go on.
    fn within_domain(&self, x: &[f64]) -> Option<Vec<f64>> {
        let pairs = x.iter().zip(&self.posterior.basis.prior.frame.regressors);
        let nearest = pairs.map(|(value, spread)| value.clamp(spread.min, spread.max));
        (!self.known_part(x).is_finite()).then(|| nearest.collect())
    }
}

impl AsRef<Posterior> for Gp {
    fn as_ref(&self) -> &Posterior {
        &self.posterior
    }
}

impl AsRef<Posterior> for OnlineGp {
    fn as_ref(&self) -> &Posterior {
        &self.posterior
    }
}

impl<G: AsRef<Posterior>> Narx<G> {
    fn posterior(&self, output: usize) -> &Posterior {
        self.gps[output].as_ref()
    }

    fn predictor(&self, output: usize) -> Predictor<'_> {
        Predictor {
            posterior: self.posterior(output),
            formula: self.formulas[output].as_ref(),
        }
    }

    /// At arguments on the turn that the GPs know, where an output wraps.
    fn evaluate_on_turn(&self, x: &[f64], batch: &mut Batch, point: usize, values: &mut [f64]) {
        let caches = batch.contents::<Caches>();
        for (output, value) in values.iter_mut().enumerate().take(self.gps.len()) {
            let predictor = self.predictor(output);
            let (earlier, rest) = caches.split_at_mut(output);
            let batch = &mut rest[0];
            let learned = match batch.twin {
                Some(twin) => {
                    let twin = (self.posterior(twin), &earlier[twin]);
                    predictor.posterior.mean_from_twin(twin, batch, point)
                }
                None => predictor.posterior.mean(x, batch, point),
            };
            *value = learned + predictor.known_part(x);
            if !value.is_finite()
                && let Some(nearest) = predictor.within_domain(x)
            {
                *value = learned + predictor.known_part(&nearest);
            }
        }
    }
}

impl<G: AsRef<Posterior>> Dynamics for Narx<G> {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn batch(&self, points: usize) -> Batch {
        let mut caches = Caches::new();
        for (output, gp) in self.gps.iter().enumerate() {
            let (basis, mut cache) = (&gp.as_ref().basis, gp.as_ref().batch(points));
            cache.twin =
                (0..output).find(|&other| self.posterior(other).basis.shares_kernel_with(basis));
            caches.push(cache);
        }
        Batch::new(caches)
    }

    fn footprint(&self) -> usize {
        self.gps.iter().map(|gp| 4 * gp.as_ref().basis.size()).sum()
    }

    fn start(&self, past: &dyn Fn(usize, usize) -> f64, state: &mut [f64]) {
        for signal in 0..self.shape.spreads.len() {
            for (age, entry) in state[self.shape.register(signal)].iter_mut().enumerate() {
                *entry = past(signal, age);
            }
        }
    }

    fn evaluate(&self, x: &[f64], batch: &mut Batch, point: usize, values: &mut [f64]) {
        if !self.shape.is_periodic() {
            return self.evaluate_on_turn(x, batch, point, values);
        }
        let mut x = x.to_vec();
        let turns = self.shape.wrap(&mut x, &|_| (0.0, 1.0));
        self.evaluate_on_turn(&x, batch, point, values);
        values
            .iter_mut()
            .zip(turns)
            .for_each(|(value, turns)| *value += turns);
    }

    fn jacobian(
        &self,
        x: &[f64],
        batch: &mut Batch,
        point: usize,
        wanted: &[usize],
        jacobian: &mut [f64],
    ) {
        let caches = batch.contents::<Caches>();
        for (output, slopes) in jacobian.chunks_mut(x.len()).enumerate() {
            let batch = &mut caches[output];
            let predictor = self.predictor(output);
            if predictor.formula.is_none() {
                predictor.posterior.gradient(batch, point, slopes);
                continue;
            }
            let nearest = predictor.within_domain(x);
            for &i in wanted {
                slopes[i] = predictor.slope(nearest.as_deref().unwrap_or(x), batch, point, i);
            }
        }
    }

    fn hessian(&self, at: Weighted, batch: &mut Batch, spare: &mut Batch, hessian: Hessian) {
        write_difference_hessian(self, at, [batch, spare], hessian);
    }

    fn variances(&self, batch: &mut Batch, value: usize, variances: &mut [f64]) {
        let posterior = self.posterior(value);
        posterior.variances(&mut batch.contents::<Caches>()[value], variances);
    }

    fn covariances(
        &self,
        batch: &mut Batch,
        output: usize,
        wanted: &[(usize, &[usize])],
        covariances: &mut [f64],
    ) {
        let posterior = self.posterior(output);
        posterior.covariances(&mut batch.contents::<Caches>()[output], wanted, covariances);
    }

    fn is_affine(&self) -> bool {
        self.formulas.iter().all(Option::is_none)
            && self.gps.iter().all(|gp| gp.as_ref().is_affine())
    }

    fn slope_std_bound(&self, output: usize, argument: usize) -> f64 {
        self.posterior(output).slope_std_bound(argument)
    }

    fn domain_fault(&self, x: &[f64]) -> Option<(usize, String)> {
        (0..self.gps.len()).find_map(|output| {
            let predictor = self.predictor(output);
            let nearest = predictor.within_domain(x)?;
            Some(predictor.formula?.domain_fault(x, &nearest))
        })
    }
}
