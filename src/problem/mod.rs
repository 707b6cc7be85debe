//! Options and formulas → one description of the convex costs and constraints.
//!
//! A [`Problem`] is built once. Each step lowers it, with that step's [`Situation`], to a
//! [`Program`] of plain numbers, which both the penalised cost and the subproblem are read from.

mod formulas;
mod layout;
mod lower;
mod options;
mod program;
mod scales;
mod shorthand;
mod situation;
mod solver_options;

pub use options::{ControllerOptions, InputOptions, OutputOptions, Uncertainty, VariableOptions};
pub use solver_options::{SolverOptions, SubproblemSolver};

pub(crate) use layout::{Layout, Quantity};
pub(crate) use options::Allowed;
pub(crate) use program::{Cone, Form, Merit, Program, RowKind};
pub(crate) use shorthand::{Input, Variable};
pub(crate) use situation::Situation;

use crate::dynamics::Shape;
use crate::error::{Result, refuse};
use crate::expr::Term;
use crate::gp::Spread;
use crate::limits::{MAX_HORIZON, MAX_MAGNITUDE, MAX_SIGNALS};
use crate::model::{Latency, Role, Structure};
use std::ops::Range;

/// The paper's GP-MPC problem, but for the dynamics.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// Outputs, inputs, disturbances, variables, parameters.
    pub names: Vec<String>,
    pub layout: Layout,
    pub inputs: Vec<Input>,
    pub variables: Vec<Variable>,
    /// How much each output and hidden state varies.
    pub value_scales: Vec<f64>,
    /// For each output, whether its distance from the reference costs.
    pub is_tracked: Vec<bool>,
    pub needs_reference: Vec<bool>,
    pub has_formula_cost: bool,
    /// For each name, how many past values the model or a formula reads. At least 1.
    pub depths: Vec<usize>,
    statements: Vec<Statement>,
}

/// A cost or a constraint, at some steps of the horizon.
#[derive(Clone, Debug)]
struct Statement {
    /// The formula as written, or the shorthand option's path.
    label: String,
    /// The option that holds the formula. Empty for shorthand.
    option: String,
    term: Term,
    purpose: Purpose,
    steps: Range<usize>,
    /// Its convexity rests on the sign of a parameter, and is checked at every step.
    depends_on_signs: bool,
    /// It concerns an input's move, so it stands only where a block starts.
    is_on_moves: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    Cost,
    /// `term ≤ 0`, with the exact penalty.
    AtMost,
    /// `term = 0`, with the exact penalty.
    Equal,
    /// `term ≤ 0`, as part of the set U.
    Hard,
}

impl Problem {
    pub fn new(
        structure: &Structure,
        shape: &Shape,
        latency: Latency,
        options: &ControllerOptions,
    ) -> Result<Self> {
        let horizon = options.horizon.unwrap_or(default_horizon(latency));
        if horizon == 0 {
            refuse!(
                InvalidOption,
                "horizon must be a whole number from 1 to {MAX_HORIZON}, not 0."
            );
        } else if horizon > MAX_HORIZON {
            refuse!(
                TooLarge,
                "horizon is {horizon}. The limit is {MAX_HORIZON}."
            );
        }
        let names = all_names(structure, options)?;
        let variables = shorthand::variables(options)?;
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
            variables,
            value_scales: shape.spreads[..shape.values]
                .iter()
                .map(Spread::scale)
                .collect(),
            is_tracked: vec![false; outputs.len()],
            needs_reference: vec![false; outputs.len()],
            has_formula_cost: false,
            depths,
            statements: Vec::new(),
        };
        problem.add_shorthand(structure, options)?;
        problem.add_formulas(options)?;
        Ok(problem)
    }

    /// Moves a plan's inputs and variables into the sets U and Z, step by step. What is not a
    /// number goes to a limit.
    pub fn project(&self, program: &Program, values: &mut [f64]) {
        (0..program.bounds.len()).for_each(|slot| self.limit(program, slot, values));
    }

    /// [`Self::project`] for one slot, after those before it.
    #[inline]
    pub fn limit(&self, program: &Program, slot: usize, values: &mut [f64]) {
        let inputs = self.layout.inputs;
        let follows_a_move = slot >= inputs && self.layout.input_slots().contains(&slot);
        let (min, max) = if follows_a_move {
            self.inputs[slot % inputs].reach(values[slot - inputs])
        } else {
            program.bounds[slot]
        };
        values[slot] = values[slot]
            .max(min.max(-MAX_MAGNITUDE))
            .min(max.min(MAX_MAGNITUDE));
    }

    pub fn label(&self, statement: usize) -> &str {
        &self.statements[statement].label
    }
}

/// The paper's 12 steps, and more for a late answer. A wrong-way swing pays off only over several
/// times its length.
pub(crate) fn default_horizon(latency: Latency) -> usize {
    MAX_HORIZON.min(12 + latency.dead_time + 4 * latency.wrong_way)
}

fn all_names(structure: &Structure, options: &ControllerOptions) -> Result<Vec<String>> {
    if options.variables.len().max(options.parameters.len()) > MAX_SIGNALS {
        refuse!(
            TooLarge,
            "There are more than {MAX_SIGNALS} variables or parameters, which is the limit."
        );
    }
    let mut names: Vec<String> = structure
        .signals
        .iter()
        .map(|signal| signal.name.clone())
        .collect();
    for name in options.variables.keys().chain(&options.parameters) {
        if names.contains(name) {
            refuse!(
                InvalidOption,
                "\"{name}\" is used twice among the signals, variables and parameters. Rename one."
            );
        }
        names.push(name.clone());
    }
    Ok(names)
}
