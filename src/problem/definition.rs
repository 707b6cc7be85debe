//! What a problem is made of, and what can be asked of it.

use super::bounds::{Band, Input, OutputLimits, Variable};
use super::layout::{Layout, Quantity};
use super::program::Program;
use crate::base::expr::{Node, Term};
use crate::base::limits::MAX_MAGNITUDE;
use crate::base::linalg::{larger, smaller};
use crate::dynamics::Shape;
use std::ops::Range;

/// The paper's GP-MPC problem, but for the dynamics.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// Outputs, inputs, disturbances, variables, parameters.
    pub names: Vec<String>,
    pub layout: Layout,
    pub inputs: Vec<Input>,
    pub output_limits: Vec<OutputLimits>,
    pub bands: Vec<Band>,
    pub variables: Vec<Variable>,
    /// How much each output and hidden state varies.
    pub value_scales: Vec<f64>,
    /// For each output, whether its distance from the reference costs.
    pub is_tracked: Vec<bool>,
    pub needs_reference: Vec<bool>,
    pub has_formula_cost: bool,
    /// The standard deviations that an output keeps from its limits.
    pub sigmas: f64,
    /// For each name, how many past values the model or a formula reads. At least 1.
    pub depths: Vec<usize>,
    pub(super) statements: Vec<Statement>,
}

/// A cost or a constraint, at some steps of the horizon.
#[derive(Clone, Debug)]
pub(super) struct Statement {
    /// The formula as written, or the shorthand option's path.
    pub label: String,
    /// The option that holds the formula. Empty for shorthand.
    pub option: String,
    pub term: Term,
    pub purpose: Purpose,
    pub steps: Range<usize>,
    /// It stands at the last step that counts, and only there.
    pub is_terminal: bool,
    /// Its convexity rests on the sign of a parameter, and is checked at every step.
    pub depends_on_signs: bool,
    /// It concerns an input's move, so it stands only where a block starts.
    pub is_on_moves: bool,
    /// The output whose `min` or `max` it is.
    pub limit_of: Option<usize>,
}

impl Statement {
    pub fn new(label: String, term: Term, purpose: Purpose, steps: Range<usize>) -> Self {
        Self {
            label,
            option: String::new(),
            term,
            purpose,
            steps,
            is_terminal: false,
            depends_on_signs: false,
            is_on_moves: false,
            limit_of: None,
        }
    }

    /// Its steps, where only the first so many are `counted`. The inputs' moves cost after those too,
    /// so that a plan holds them.
    pub fn steps_within(&self, counted: usize) -> Range<usize> {
        match (self.is_terminal, self.is_on_moves) {
            (true, _) => counted - 1..counted,
            (_, true) => self.steps.clone(),
            _ => self.steps.start..counted,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Cost,
    /// `term ≤ 0`, with the exact penalty.
    AtMost,
    /// `term = 0`, with the exact penalty.
    Equal,
    /// `term ≤ 0`, as part of the set U.
    Hard,
}

impl Problem {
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
        let (mut min, mut max) = program.bounds[slot];
        if follows_a_move && min < max {
            let (low, high) = self.inputs[slot % inputs].reach(values[slot - inputs]);
            min = smaller(larger(min, low), high);
            max = larger(smaller(max, high), low);
        }
        let raised = larger(larger(-MAX_MAGNITUDE, min), values[slot]);
        values[slot] = smaller(smaller(MAX_MAGNITUDE, max), raised);
    }

    /// Where `Situation::ahead` holds what the costs pull an output or an input toward.
    pub fn setpoint_of(&self, name: usize) -> usize {
        self.names.len() + name
    }

    /// The output whose `min` or `max` a statement is.
    pub fn limit_in(&self, statement: usize) -> Option<usize> {
        self.statements.get(statement)?.limit_of
    }

    /// Holds the inputs through blocks of these lengths, which add up to the horizon.
    pub fn block_moves(&mut self, lengths: &[usize], shape: &Shape) {
        self.layout = Layout::new(lengths, shape, &self.variables);
    }

    pub fn has_levels(&self) -> bool {
        self.inputs.iter().any(|input| input.switching.is_some())
    }

    /// Whether a formula, a price or a band reads one.
    pub fn has_parameters(&self) -> bool {
        let parameters = self.layout.first_variable + self.variables.len()..self.names.len();
        let mut is_read = !self.bands.is_empty();
        for statement in &self.statements {
            statement.term.visit_known(&mut |expr| {
                is_read |=
                    matches!(expr.node, Node::Name { name, .. } if parameters.contains(&name));
            });
        }
        is_read
    }

    /// Whether a formula reads an output's mean.
    pub fn is_in_formula(&self, output: usize) -> bool {
        let mut is_read = false;
        for Statement { term, .. } in self.statements.iter().filter(|it| !it.option.is_empty()) {
            term.visit(false, &mut |term, _| {
                is_read |= matches!(term, &Term::Value { name, .. } if name == output)
            });
        }
        is_read
    }

    /// Whether an output has a `min`, a `max`, a band or a `terminalBand`.
    pub fn has_output_limits(&self) -> bool {
        let mut is_read = false;
        for Statement { term, .. } in self.statements.iter().filter(|it| it.option.is_empty()) {
            term.visit(false, &mut |term, _| {
                is_read |= matches!(term, Term::Std { .. })
            });
        }
        is_read
    }

    /// Whether holding the inputs through blocks could break a formula that free ones would meet, or
    /// miss what it asks for at one step and not the next.
    pub fn needs_free_inputs(&self) -> bool {
        self.varying_formulas().next().is_some()
    }

    /// The first of those two alone.
    pub fn constrains_free_inputs(&self) -> bool {
        self.varying_formulas()
            .any(|it| it.purpose != Purpose::Cost)
    }

    fn varying_formulas(&self) -> impl Iterator<Item = &Statement> {
        let varies = move |statement: &&Statement| {
            let mut reads_input = false;
            let mut varies = statement.purpose == Purpose::Equal || self.has_parameters();
            statement.term.visit(false, &mut |term, _| {
                if let &Term::Value { name, lag } = term
                    && let Quantity::Input(_) = self.layout.quantity(name)
                {
                    reads_input = true;
                    varies |= lag > 0;
                }
            });
            statement.term.visit_known(&mut |expr| {
                varies |= matches!(expr.node, Node::Name { .. } | Node::Reference { .. })
            });
            reads_input && varies
        };
        self.statements
            .iter()
            .filter(|statement| !statement.option.is_empty())
            .filter(varies)
    }

    pub fn label(&self, statement: usize) -> &str {
        &self.statements[statement].label
    }
}
