//! All that is known when a step begins.

use crate::base::expr::{Dual, Expr, Node, evaluate};

#[derive(Clone, Debug, Default)]
pub(crate) struct Situation {
    /// For each name, newest first: entry 0 is `name[-1]` at the first step.
    pub past: Vec<Vec<f64>>,
    /// For each name, a value a step: an output's reference, a disturbance's forecast, a
    /// parameter. Otherwise empty. After the names come the outputs' and the inputs' setpoints, and
    /// then the bands' limits.
    pub ahead: Vec<Vec<f64>>,
    /// Of a batch, this one included.
    pub steps_left: Option<usize>,
}

impl Situation {
    /// The steps of a horizon at which costs and constraints count.
    pub fn counted(&self, horizon: usize) -> usize {
        self.steps_left.map_or(horizon, |left| left.min(horizon))
    }

    /// `name[-lag]` at a step, where that is in the past or given.
    pub fn value(&self, name: usize, step: usize, lag: usize) -> f64 {
        match step.checked_sub(lag) {
            Some(step) => self.ahead[name][step],
            None => self.past[name][lag - step - 1],
        }
    }

    /// The value of a formula without anything that the optimiser chooses.
    #[inline]
    pub fn evaluate(&self, expr: &Expr, step: usize, horizon: usize) -> f64 {
        match expr.node {
            Node::Number(value) => value,
            Node::Name { name, lag } => self.value(name, step, lag),
            _ => evaluate(expr, &|node| Dual::from(self.leaf(node, step, horizon))).value,
        }
    }

    fn leaf(&self, node: &Node, step: usize, horizon: usize) -> f64 {
        match node {
            &Node::Name { name, lag } => self.value(name, step, lag),
            &Node::Reference { name } => self.ahead[name][step],
            Node::Total(inner) => (0..self.counted(horizon))
                .map(|step| self.evaluate(inner, step, horizon))
                .sum(),
            _ => f64::NAN,
        }
    }
}
