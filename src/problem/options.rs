//! What a controller can be told. What is left out takes its default.

use super::levels::Levels;
use crate::base::error::{ErrorCode, Result};
use crate::base::json::{self, Json, Named};
use serde::{Deserialize, Serialize};

/// At horizon step j, an input's name is its value during the step; an output's name is its
/// predicted mean at the end of the step, and `std(name)` its standard deviation. `name[-1]` is one
/// step earlier: at j = 0 the input last applied, the output just measured, or the variable's
/// current value. `name with spaces` goes in backticks. `terminal_cost` counts at the last step.
///
/// ```text
/// cost = Σⱼ [ Σ weight·(output − reference)² + Σ moveWeight·(input − input[-1])² + cost ] + terminalCost
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct ControllerOptions {
    /// Steps planned ahead, 1 to 1,000. Default: chosen from the model, with a cost to go after it.
    /// A given one gets no such cost.
    pub horizon: Option<usize>,
    /// Above 1 for a calmer and more robust loop, below for a faster one: it scales the default
    /// move weights by its square, and the estimator's pace by its inverse. Above 0.01 and up to
    /// 100. Default 1.
    pub caution: Option<f64>,
    /// Limits and costs, by input.
    pub inputs: Named<InputOptions>,
    /// Weights and limits, by output.
    pub outputs: Named<OutputOptions>,
    /// For an output, the parameters that hold limits which change with time, as a comfort band does:
    /// `{ room: { min: "coldest" } }`. They need not be listed in `parameters`.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub bands: Named<BandOptions>,
    /// For an input, the parameter that holds its price: `{ heater: "price" }`. Each step then costs the
    /// price times the input, and the default of every `weight` and `moveWeight` is 0.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub prices: Named<String>,
    /// How many standard deviations the output limits keep clear. Default 2.
    pub sigmas: Option<f64>,
    /// The paper's z: quantities that the controller chooses, and that the GP does not model.
    pub variables: Named<VariableOptions>,
    /// Names whose values come with each request: a price, a comfort limit.
    pub parameters: Vec<String>,
    /// Formulas such as `u <= peak`, which hold at every step.
    pub constraints: Vec<String>,
    /// Formulas that hold at the last step.
    pub terminal_constraints: Vec<String>,
    /// A convex formula, added to the cost at every step.
    pub cost: Option<String>,
    /// A convex formula, added to the cost at the last step.
    pub terminal_cost: Option<String>,
    /// "zeroVariance" is the paper's: each step's own latent variance. "propagated" carries noise and
    /// earlier steps' variance forward. Left out of JSON, it is "propagated" where a model from the
    /// automatic fit has an output limit, and otherwise "zeroVariance".
    pub uncertainty: Uncertainty,
    /// Takes the default `uncertainty` as left out, which a struct cannot otherwise say.
    #[serde(skip)]
    pub open_uncertainty: bool,
    /// Estimate and cancel a lasting model error or unmeasured load. Default true.
    pub offset_free: Option<bool>,
    /// Replaces the Kalman filter: the raw readings are the state, and this share (up to 1) of each
    /// prediction error enters the offset.
    pub offset_gain: Option<f64>,
    /// Keep the model up to date from the running loop, in bounded memory. Default false.
    pub learning: bool,
    /// For an output or a disturbance, the least and the most that its sensor can truly read, as in
    /// `{ temp: [-20, 60] }`. Any other reading is treated as lost. Default: judged from the model.
    pub valid_ranges: Named<[f64; 2]>,
    /// The constants of Algorithm 1.
    pub solver: super::SolverOptions,
}

/// One input's limits and costs, in its own units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct InputOptions {
    /// Hard. Default: the smallest value in the training data. -Infinity or -1e9 means no limit.
    pub min: Option<f64>,
    /// Hard. Default: the largest value in the training data. Infinity or 1e9 means no limit.
    pub max: Option<f64>,
    /// Hard limit on the change from one step to the next, for the first move too. Default: none.
    pub max_move: Option<f64>,
    /// Cost of a squared move. Default: 0.1 over the input's variance in the training data, or as
    /// much more as tuning finds that a calm loop needs.
    pub move_weight: Option<f64>,
    /// What acted before the first step, unless `applied` or a history says so. Default: 0, moved
    /// inside the limits.
    pub initial: Option<f64>,
    /// Where the input should rest, as far as the references leave a choice.
    pub target: Option<f64>,
    /// The cost of a squared distance from `target`, or without one from the steady state. Default
    /// with a target: 0.01 over the input's variance in the training data.
    pub target_weight: Option<f64>,
    /// The only values that the input can take, 2 to 16 of them: `[0, 100]` for a relay.
    pub levels: Option<Levels>,
    /// With `levels`: the samples for which a level is held at the least. Default 1.
    pub min_hold: Option<usize>,
    /// With `levels` or `minRunning`: the cost of one switch. Default 0.
    pub switch_cost: Option<f64>,
    /// The least power at which it runs, as for a heat pump. It is then either off, at `min`, or
    /// from this up to `max`.
    pub min_running: Option<f64>,
    /// With `levels` or `minRunning`: the samples for which it runs at the least. Off is its lowest
    /// value. Default 1.
    pub min_on: Option<usize>,
    /// The same for the samples that it stays off.
    pub min_off: Option<usize>,
}

/// One output's weight and limits, in its own units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct OutputOptions {
    /// Cost of a squared tracking error. Default: 1 over the output's variance in the training
    /// data. 0 needs no reference.
    pub weight: Option<f64>,
    /// `min ≤ mean − sigmas·std` at every step.
    pub min: Option<f64>,
    /// `mean + sigmas·std ≤ max` at every step.
    pub max: Option<f64>,
    /// `|mean − reference| + sigmas·std ≤ terminal_band` at the last step.
    pub terminal_band: Option<f64>,
    /// Makes `min` and `max` soft: the cost of a squared excess at each step.
    pub limit_weight: Option<f64>,
}

/// The names of the parameters that limit an output. A step's value holds from its start to its end.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(deny_unknown_fields, default)]
pub struct BandOptions {
    /// The output stays above this parameter, as it does above its own `min`.
    pub min: Option<String>,
    /// The output stays below this parameter, as it does below its own `max`.
    pub max: Option<String>,
}

/// A quantity that the controller chooses, and that the model does not know.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct VariableOptions {
    /// Hard.
    pub min: Option<f64>,
    /// Hard.
    pub max: Option<f64>,
    /// Its value before the first step. Default: 0, moved inside the limits.
    pub initial: Option<f64>,
    /// One value a step (the default), or with false one for the horizon.
    pub per_step: Option<bool>,
}

/// What a plan's standard deviations hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Uncertainty {
    /// The paper's: each step's own latent variance.
    #[default]
    ZeroVariance,
    /// Also measurement noise and earlier steps' variance, carried through the linearized dynamics.
    Propagated,
}

impl ControllerOptions {
    /// From JSON, in which `uncertainty` may be left open.
    pub(crate) fn from_tree(tree: &Json, what: &str, code: ErrorCode) -> Result<Self> {
        Ok(Self {
            open_uncertainty: tree.get("uncertainty").is_none(),
            ..tree.read(what, code)?
        })
    }

    /// What [`Self::from_tree`] reads.
    pub(crate) fn to_tree(&self) -> Json {
        let mut tree =
            Json::parse(&json::write(self), "", ErrorCode::InvalidOption).unwrap_or(Json::Null);
        if self.open_uncertainty && self.uncertainty == Uncertainty::default() {
            tree.merge(Json::Object(vec![("uncertainty".into(), Json::Null)]));
        }
        tree
    }

    /// Those that are listed, and then those that only a band or a price names.
    pub(crate) fn parameter_names(&self) -> Vec<&str> {
        let mut names = Vec::from_iter(self.parameters.iter().map(String::as_str));
        let mut add = |name| names.extend((!names.contains(&name)).then_some(name));
        for band in self.bands.values() {
            band.min.iter().for_each(|name| add(name.as_str()));
            band.max.iter().for_each(|name| add(name.as_str()));
        }
        self.prices.values().for_each(|name| add(name.as_str()));
        names
    }

    /// An error has no price until one is stated, so beside prices nothing is tracked by default.
    pub(crate) fn is_tracked(&self, output: &str) -> bool {
        let weight = self.outputs.get(output).and_then(|it| it.weight);
        weight.map_or(self.prices.is_empty(), |weight| weight != 0.0)
    }

    /// With each switched input free between its lowest and its highest level.
    pub(crate) fn without_levels(&self) -> Self {
        let mut relaxed = self.clone();
        for input in relaxed.inputs.values_mut() {
            *input = InputOptions {
                min: input
                    .levels
                    .map_or(input.min, |levels| levels.first().copied()),
                max: input
                    .levels
                    .map_or(input.max, |levels| levels.last().copied()),
                levels: None,
                min_hold: None,
                switch_cost: None,
                min_running: None,
                min_on: None,
                min_off: None,
                ..*input
            };
        }
        relaxed
    }

    /// With the largest number for each infinite limit, so that JSON can hold it.
    pub(crate) fn storable(mut self) -> Self {
        let inputs = self
            .inputs
            .values_mut()
            .flat_map(|input| [&mut input.min, &mut input.max, &mut input.max_move]);
        let outputs = self
            .outputs
            .values_mut()
            .flat_map(|output| [&mut output.min, &mut output.max, &mut output.terminal_band]);
        let variables = self
            .variables
            .values_mut()
            .flat_map(|variable| [&mut variable.min, &mut variable.max]);
        for limit in self.valid_ranges.values_mut().flatten() {
            *limit = limit.clamp(f64::MIN, f64::MAX);
        }
        for limit in inputs
            .chain(outputs)
            .chain(variables)
            .chain([&mut self.solver.time_budget_ms])
            .flatten()
        {
            *limit = limit.clamp(f64::MIN, f64::MAX);
        }
        self
    }
}
