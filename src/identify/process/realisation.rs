//! A process model as a sampled state-space system. Its states are a chain of stages, each with a
//! gain of 1. Stage 0 is the output, and the drives enter at the chain's other end.

use super::form::{HIGHEST_ORDER, Load, Parameter, Process};
use super::settings::SETTINGS;
use crate::dynamics::Stability;
use nalgebra::{Matrix3, Matrix4, Matrix6, Vector3, Vector4};

/// The load's place among the states, after the stages.
pub(super) const LOAD: usize = HIGHEST_ORDER;

/// `state⁺ = transition·state + Σ entry·signal + noise`. Unused states have only zeros.
pub(super) struct Realisation {
    pub transition: Matrix4<f64>,
    /// Entry `j` gives the transfer function `(Ts)ʲ/D(s)`, where `T` is the plant's own time.
    pub entries: [Vector4<f64>; HIGHEST_ORDER],
    /// Where the bend of the output's losses enters.
    pub loss_entry: Vector4<f64>,
    /// The load is in its own standard deviations. This is the variance of what a step adds to it.
    pub load_noise: f64,
    pub sensor_noise: f64,
    /// Of the coefficient of each entry.
    pub prior_stds: [f64; HIGHEST_ORDER],
}

impl Realisation {
    /// An integrator moves by its input in the `typical_time`.
    pub fn new(process: &Process, typical_time: f64) -> Self {
        let chain = Chain::new(process, typical_time);
        // Van Loan, IEEE Transactions on Automatic Control 23(3), 1978: the exponential of
        // [A I; 0 0] holds the transition over a sample, and its integral.
        let mut block = Matrix6::zeros();
        block.fixed_view_mut::<3, 3>(0, 0).copy_from(&chain.slopes);
        block.fixed_view_mut::<3, 3>(0, 3).fill_with_identity();
        let exponential = block.exp();
        let held = |entry: Vector3<f64>| (exponential.fixed_view::<3, 3>(0, 3) * entry).push(0.0);
        // s·C(sI − A)⁻¹b = C(sI − A)⁻¹Ab for as long as Cb = 0.
        let lead = |entry: Vector3<f64>| chain.slopes * entry * chain.own_time;
        let first = lead(chain.entry);
        let entries = [chain.entry, first, lead(first)].map(held);

        let form = &process.form;
        let mut transition = Matrix4::zeros();
        for (row, column) in (0..form.order).flat_map(|i| (0..form.order).map(move |j| (i, j))) {
            transition[(row, column)] = exponential[(row, column)];
        }
        let mut load_noise = 0.0;
        if form.load != Load::None {
            let lead = f64::from(form.order > 1) * process.size(Parameter::LoadLead);
            let effect = (entries[0] + entries[1] * lead) * process.size(Parameter::LoadSize);
            let lasts = f64::from(form.load == Load::Lasting);
            let persistence = lasts * (-1.0 / process.size(Parameter::LoadTime)).exp();
            transition.set_column(LOAD, &effect);
            transition[(LOAD, LOAD)] = persistence;
            load_noise = 1.0 - persistence * persistence;
        }
        // As a pole slows toward an integrator, what each entry does within the log must keep its
        // prior. Otherwise the evidence would count against slow poles, once for every zero.
        let slowness = 1.0 + chain.total_time / typical_time;
        let power = |zeros: usize| 1.0 - zeros as f64 / form.order as f64;
        Self {
            transition,
            loss_entry: -(entries[0] + entries[1] * (chain.quick_time / chain.own_time)),
            entries,
            load_noise,
            sensor_noise: process.size(Parameter::Sensor).powi(2),
            prior_stds: std::array::from_fn(|at| SETTINGS.gain_std * slowness.powf(power(at))),
        }
    }
}

/// Where the states of a plant lie that has long been left alone.
pub(super) struct Settled {
    /// Times an entry, the state under a signal that is 1.
    pub gains: Matrix4<f64>,
    /// That the load brings about.
    pub covariance: Matrix4<f64>,
}

impl Realisation {
    /// Where a signal enters through so many zeros. It takes one of the `coefficients` for its gain,
    /// and one for each zero.
    pub fn entry(
        &self,
        zeros: usize,
        coefficients: &mut dyn Iterator<Item = &f64>,
    ) -> Vector4<f64> {
        let each = self.entries[..=zeros].iter().zip(coefficients);
        each.map(|(entry, size)| entry * *size).sum()
    }

    /// The sums `Σ Φᵏ` and `Σ Φᵏ·Q·Φᵏᵀ`, by doubling. An output that is not stable settles nowhere,
    /// and is left out.
    pub fn settled(&self, stability: Stability) -> Settled {
        const DOUBLINGS: usize = 26;
        let mut power = self.transition;
        if stability != Stability::Stable {
            power.fill_row(0, 0.0);
        }
        let (mut gains, mut covariance) = (Matrix4::identity(), Matrix4::zeros());
        covariance[(LOAD, LOAD)] = self.load_noise;
        for _ in 0..DOUBLINGS {
            gains += power * gains;
            covariance += power * covariance * power.transpose();
            power *= power;
            if power.norm_squared() < 1e-24 {
                break;
            }
        }
        Settled { gains, covariance }
    }
}

/// `d stages/dt = slopes·stages + entry·signal`.
struct Chain {
    slopes: Matrix3<f64>,
    entry: Vector3<f64>,
    /// The geometric mean of the time constants, and their sum.
    own_time: f64,
    total_time: f64,
    /// About the sum of all but the slowest. A loss acts on the slowest alone, past these.
    quick_time: f64,
}

impl Chain {
    fn new(process: &Process, typical_time: f64) -> Self {
        let form = &process.form;
        let mut slopes = Matrix3::zeros();
        // Each stage moves toward the next one, and the last toward the signal.
        let mut times = Vec::new();
        match form.stability {
            Stability::Stable => {}
            Stability::Integrating => times.push(typical_time),
            Stability::Unstable => {
                times.push(process.size(Parameter::GrowthTime));
                slopes[(0, 0)] = 1.0 / times[0];
            }
        }
        // The coefficients of s and s² in the stable poles' polynomial.
        let (mut total_time, mut second) = (0.0, 0.0);
        if form.has_pair() {
            let (time, damping) = (
                process.size(Parameter::PairTime),
                process.size(Parameter::Damping),
            );
            // Two equal lags have a damping of 1, and feedback between them gives any other.
            let (at, coupling) = (times.len(), 2.0 * (1.0 - damping) / time);
            slopes[(at, at)] = -1.0 / time;
            slopes[(at + 1, at)] = -coupling;
            slopes[(at + 1, at + 1)] = coupling - 1.0 / time;
            times.extend([time; 2]);
            (total_time, second) = (2.0 * damping * time, time * time);
        }
        if form.has_lag() {
            let time = process.size(Parameter::LagTime);
            slopes[(times.len(), times.len())] = -1.0 / time;
            times.push(time);
            second += total_time * time;
            total_time += time;
        }
        let mut entry = Vector3::zeros();
        for (at, time) in times.iter().enumerate() {
            match at + 1 < times.len() {
                true => slopes[(at, at + 1)] = 1.0 / time,
                false => entry[at] = 1.0 / time,
            }
        }
        Self {
            slopes,
            entry,
            own_time: times.iter().product::<f64>().powf(1.0 / times.len() as f64),
            total_time,
            quick_time: second / total_time.max(f64::MIN_POSITIVE),
        }
    }
}
