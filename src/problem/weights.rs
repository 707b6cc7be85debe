//! The weights that the options state.

use super::allowed::Allowed;
use super::options::ControllerOptions;
use super::settings::SETTINGS;
use crate::base::error::{Result, check_names};
use crate::signals::{Role, Structure};

/// Checked, in the log's units, and with defaults for what is left out.
#[derive(Clone, Debug, Default)]
pub(crate) struct CostWeights {
    pub outputs: Vec<f64>,
    pub moves: Vec<f64>,
    /// On each input's distance from its `target`, or without one from its steady value.
    pub targets: Vec<f64>,
}

impl CostWeights {
    pub fn stated(structure: &Structure, options: &ControllerOptions) -> Result<Self> {
        let names = structure.names();
        let [outputs, inputs] = [Role::Output, Role::Input].map(|it| &names[structure.range(it)]);
        check_names(&mut options.outputs.keys(), outputs, "outputs", "output")?;
        check_names(&mut options.inputs.keys(), inputs, "inputs", "input")?;
        check_names(&mut options.bands.keys(), outputs, "bands", "output")?;
        check_names(&mut options.prices.keys(), inputs, "prices", "input")?;
        // These defaults would make the plan depend on the currency.
        let unpriced = f64::from(options.prices.is_empty());
        let mut weights = Self::default();
        for signal in &structure.signals {
            let name = &signal.name;
            let checked = |option: &str, given: Option<f64>, default: f64| match given {
                Some(weight) => Allowed::NonNegative
                    .check(&format!("{}s.{name}.{option}", signal.role.name()), weight),
                None => Ok(default * signal.spread.scale().powi(-2)),
            };
            if signal.role == Role::Output {
                let given = options.outputs.get(name).and_then(|output| output.weight);
                weights.outputs.push(checked("weight", given, unpriced)?);
            } else if signal.role == Role::Input {
                let given = options.inputs.get(name).copied().unwrap_or_default();
                let for_target = given.target.map_or(0.0, |_| SETTINGS.target_weight);
                let moves = checked(
                    "moveWeight",
                    given.move_weight,
                    unpriced * SETTINGS.move_weight,
                )?;
                weights.moves.push(moves);
                weights
                    .targets
                    .push(checked("targetWeight", given.target_weight, for_target)?);
            }
        }
        Ok(weights)
    }
}
