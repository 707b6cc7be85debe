//! A problem from a model's signals and the options.

use super::bounds::Variable;
use super::definition::Problem;
use super::layout::Layout;
use super::options::ControllerOptions;
use super::weights::CostWeights;
use crate::base::error::{Result, refuse};
use crate::base::limits::MAX_SIGNALS;
use crate::dynamics::Shape;
use crate::signals::{Role, Spread, Structure};

impl Problem {
    /// With the inputs free to move at every step.
    pub fn new(
        structure: &Structure,
        shape: &Shape,
        horizon: usize,
        weights: &CostWeights,
        options: &ControllerOptions,
    ) -> Result<Self> {
        let names = all_names(structure, options)?;
        let variables = options
            .variables
            .iter()
            .map(|(name, given)| Variable::checked(&format!("variables.{name}"), given))
            .collect::<Result<Vec<_>>>()?;
        let outputs = structure.with_role(Role::Output);
        let mut depths = vec![1; names.len()];
        for (depth, signal) in depths.iter_mut().zip(&structure.signals) {
            *depth = signal.lags.depth().max(1);
        }
        // Learning pairs the newest readings with all that came before them.
        depths[..outputs.len()]
            .iter_mut()
            .for_each(|depth| *depth += 1);
        let mut problem = Self {
            layout: Layout::new(&vec![1; horizon], shape, &variables),
            names,
            inputs: Vec::new(),
            output_limits: Vec::new(),
            bands: Vec::new(),
            variables,
            value_scales: shape.spreads[..shape.values]
                .iter()
                .map(Spread::scale)
                .collect(),
            is_tracked: Vec::new(),
            needs_reference: Vec::new(),
            has_formula_cost: false,
            sigmas: 0.0,
            depths,
            statements: Vec::new(),
        };
        problem.add_shorthand(structure, weights, options)?;
        problem.add_formulas(options)?;
        let has_aim = problem.is_tracked.contains(&true)
            || problem.has_output_limits()
            || (0..outputs.len()).any(|output| problem.is_in_formula(output));
        if !options.prices.is_empty() && !has_aim {
            refuse!(
                InvalidOption,
                "With prices, no output is tracked by default, so nothing would be controlled. \
                 Give an output a band, a min, a max or a weight."
            );
        }
        Ok(problem)
    }
}

fn all_names(structure: &Structure, options: &ControllerOptions) -> Result<Vec<String>> {
    let parameters = options.parameter_names();
    if options.variables.len().max(parameters.len()) > MAX_SIGNALS {
        refuse!(
            TooLarge,
            "There are more than {MAX_SIGNALS} variables or parameters, which is the limit."
        );
    }
    let mut names = Vec::from_iter(structure.names().into_iter().map(String::from));
    for name in options
        .variables
        .keys()
        .map(String::as_str)
        .chain(parameters)
    {
        if names.iter().any(|it| it == name) {
            refuse!(
                InvalidOption,
                "\"{name}\" is used twice among the signals, variables and parameters. Rename one."
            );
        }
        names.push(name.into());
    }
    Ok(names)
}
