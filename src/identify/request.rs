//! What the options leave open, and the untrained networks that they allow.

use super::record::{EXACT, Log};
use crate::base::limits::MAX_REGRESSORS;
use crate::base::order::sort_by;
use crate::dynamics::Stability;
use crate::models::MeanFormula;
use crate::models::gp::{Kernel, Trend};
use crate::models::network::{Layout, Network};
use crate::signals::{Family, Lags, Spread};

pub(crate) struct Request<'a> {
    pub logs: &'a [Log<'a>],
    /// Of each signal: outputs, inputs and disturbances.
    pub spreads: Vec<Spread>,
    pub inputs: usize,
    /// For each output, the step between two values of its sensor, or 0.
    pub resolutions: Vec<f64>,
    /// For each signal, the lags that were given, or else those that a formula reads.
    pub lags: Vec<Lags>,
    pub are_lags_given: bool,
    pub family: Option<Family>,
    pub kernel: Option<Kernel>,
    /// For each output.
    pub trends: Vec<Trend>,
    pub formulas: Vec<Option<MeanFormula>>,
    pub knowledge: Knowledge,
    pub seed: u64,
}

/// What the user states of the plant.
pub(crate) struct Knowledge {
    /// For each output and drive, the sign of the effect, or 0.
    pub signs: Vec<Vec<f64>>,
    pub stability: Option<Stability>,
}

impl Request<'_> {
    pub fn outputs(&self) -> usize {
        self.trends.len()
    }

    /// For each output, the variance of its sensor's rounding.
    pub(super) fn least_sensor(&self) -> Vec<f64> {
        let each = self.resolutions.iter().zip(&self.spreads);
        Vec::from_iter(each.map(|(step, spread)| {
            // In steps that other units cannot change.
            let step = (step / spread.std * 65_536.0).round() / 65_536.0;
            step * step / 12.0 + EXACT
        }))
    }

    pub(super) fn may_move_lags(&self) -> bool {
        !self.are_lags_given && self.formulas.iter().all(Option::is_none)
    }

    pub(super) fn has_linear_trends(&self) -> bool {
        self.trends.iter().all(|&trend| trend == Trend::Linear)
    }

    pub(super) fn allows_hidden_states(&self) -> bool {
        match self.family {
            Some(Family::StateSpace) => true,
            Some(Family::Narx) => false,
            _ => self.has_linear_trends() && !self.are_lags_given,
        }
    }

    /// A process model has lags, a mean and a shape of its own.
    pub(super) fn allows_processes(&self) -> bool {
        let is_open = matches!(self.family, None | Some(Family::Linear)) && self.kernel.is_none();
        is_open && self.may_move_lags() && self.has_linear_trends()
    }

    /// Nothing can hold the exact GP to what is stated of the plant.
    pub(super) fn allows_exact_gp(&self) -> bool {
        let Knowledge { signs, stability } = &self.knowledge;
        let is_free = stability.is_none() && signs.iter().flatten().all(|&sign| sign == 0.0);
        let is_open = matches!(self.family, None | Some(Family::Narx));
        is_free && is_open && self.may_move_lags() && self.has_linear_trends()
    }

    pub(super) fn allows_ridges(&self) -> bool {
        self.family != Some(Family::Linear)
    }

    /// Whether a network may be the result, and not only a step on the way to it.
    pub(super) fn accepts(&self, network: &Network) -> bool {
        let is_nonlinear = network.ridges > 0;
        match self.family {
            Some(Family::StateSpace) => is_nonlinear && network.layout.hidden > 0,
            Some(Family::Narx) => is_nonlinear,
            _ => is_nonlinear || self.kernel.is_none(),
        }
    }

    /// Reads `counts[0]` values of each output, and of each drive `counts[1]` from each of its
    /// `delays` on. None if that takes too many regressors.
    pub(super) fn network(
        &self,
        hidden: usize,
        counts: [usize; 2],
        delays: &[Vec<usize>],
    ) -> Option<Network> {
        let outputs = self.outputs();
        let ages = |(signal, given): (usize, &Lags)| {
            let wanted = match signal.checked_sub(outputs) {
                _ if self.are_lags_given => Vec::new(),
                None => Vec::from_iter(0..counts[0]),
                Some(drive) => delays[drive]
                    .iter()
                    .flat_map(|&delay| delay..delay + counts[1])
                    .collect(),
            };
            let mut ages = Vec::from_iter(
                wanted
                    .into_iter()
                    .chain(given.delay..given.delay + given.count),
            );
            sort_by(&mut ages, Ord::cmp);
            ages.dedup();
            ages
        };
        self.network_on(Layout {
            outputs,
            inputs: self.inputs,
            hidden,
            ages: self.lags.iter().enumerate().map(ages).collect(),
        })
    }

    /// None if it takes too many regressors.
    pub(super) fn network_on(&self, layout: Layout) -> Option<Network> {
        let regressors: usize = layout.lags().iter().map(|lags| lags.count).sum();
        if regressors > MAX_REGRESSORS || layout.window() * layout.outputs < layout.values() {
            return None;
        }
        let mut network = Network::new(
            layout,
            &self.spreads,
            self.kernel.unwrap_or(Kernel::SquaredExponential),
        );
        network.trends.clone_from(&self.trends);
        for (output, formula) in self.formulas.iter().enumerate() {
            network.formulas[output] = formula
                .as_ref()
                .map(|formula| formula.on_taps(&network.taps));
        }
        let has_mean = |(&trend, formula): (&Trend, &Option<MeanFormula>)| {
            trend == Trend::Linear || formula.is_some()
        };
        if self.trends.iter().zip(&self.formulas).all(has_mean) {
            return Some(network);
        }
        // With no linear trend, gentle ridges stand in for it: one along each argument, and one
        // flat.
        let width = network.taps.len() + 1;
        let gentle =
            |along: usize| Vec::from_iter((0..width).map(|at| if at == along { 0.2 } else { 0.0 }));
        Some(network.with_ridges(&Vec::from_iter((0..width).map(gentle))))
    }
}
